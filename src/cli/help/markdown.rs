//! The manual's Markdown as plain text, which reads the same in a terminal and in a pipe.
//!
//! It knows what the manual uses: headings, paragraphs, lists, tables, fenced code, links and bold.

use std::iter::Peekable;
use std::str::Lines;

use super::Topic;
use crate::base::text::width;
use crate::cli::padded;

/// Code is never wrapped, so its lines may be longer.
const LINE_WIDTH: usize = 80;
const INDENT: &str = "    ";
const COLUMN_GAP: &str = "  ";
/// A table that leaves its last column less room than this is shown row by row.
const NARROWEST_COLUMN: usize = 36;

pub fn to_plain_text(markdown: &str) -> String {
    let mut lines = markdown.lines().peekable();
    let mut blocks = Vec::new();
    while let Some(line) = lines.next() {
        let line = line.trim();
        if line.is_empty() || line.starts_with("<!--") {
            continue;
        }
        blocks.push(if line.starts_with("```") {
            code(&mut lines)
        } else if line.starts_with('#') {
            heading(line)
        } else if line.starts_with('|') {
            table(line, &mut lines)
        } else if list_marker(line).is_some() {
            list(line, &mut lines)
        } else {
            wrapped(&inline(&paragraph(line, &mut lines)), "", "")
        });
    }
    blocks.join("\n")
}

fn code(lines: &mut Peekable<Lines<'_>>) -> String {
    let mut text = String::new();
    for line in lines.take_while(|line| line.trim() != "```") {
        text += format!("{INDENT}{line}").trim_end();
        text.push('\n');
    }
    text
}

fn heading(line: &str) -> String {
    let (marks, title) = line.split_once(' ').unwrap_or((line, ""));
    let title = inline(title);
    let rule = match marks {
        "#" => "=",
        "##" => "-",
        _ => ".",
    };
    format!("{title}\n{}\n", rule.repeat(width(&title)))
}

/// `first` and the lines that continue it, as one line.
fn paragraph(first: &str, lines: &mut Peekable<Lines<'_>>) -> String {
    let continues = |line: &&str| {
        let line = line.trim();
        !line.is_empty() && !line.starts_with("```") && list_marker(line).is_none()
    };
    let mut text = first.to_owned();
    while let Some(line) = lines.next_if(continues) {
        text.push(' ');
        text += line.trim();
    }
    text
}

/// The `- ` or `1. ` that starts an item of a list.
fn list_marker(line: &str) -> Option<&str> {
    let (word, _) = line.split_once(' ')?;
    let number = word.strip_suffix('.').map(str::parse::<u8>);
    if word == "-" || matches!(number, Some(Ok(_))) {
        Some(&line[..=word.len()])
    } else {
        None
    }
}

fn list<'a>(first: &'a str, lines: &mut Peekable<Lines<'a>>) -> String {
    let mut text = String::new();
    let mut line = first;
    while let Some(marker) = list_marker(line) {
        let item = inline(&paragraph(&line[marker.len()..], lines));
        text += &wrapped(&item, marker, &" ".repeat(marker.len()));

        let next_item = lines.next_if(|line| list_marker(line.trim()).is_some());
        line = next_item.unwrap_or_default().trim();
    }
    text
}

fn table(header: &str, lines: &mut Peekable<Lines<'_>>) -> String {
    let header = cells(header);
    let _rule = lines.next();
    let mut rows = Vec::new();
    while let Some(line) = lines.next_if(|line| line.starts_with('|')) {
        rows.push(cells(line));
    }

    let mut widths: Vec<usize> = header.iter().map(|cell| width(cell)).collect();
    for row in &rows {
        for (widest, cell) in widths.iter_mut().zip(row) {
            *widest = width(cell).max(*widest);
        }
    }

    // Only the last column is wrapped.
    let last = widths.pop().unwrap_or_default();
    let used: usize = widths.iter().map(|cells| cells + COLUMN_GAP.len()).sum();
    let room = LINE_WIDTH.saturating_sub(used);
    if room < last.min(NARROWEST_COLUMN) {
        return row_by_row(&header, &rows);
    }
    widths.push(last.min(room));

    let rule: Vec<String> = widths.iter().map(|cells| "-".repeat(*cells)).collect();
    let all_rows = [&header, &rule].into_iter().chain(&rows);
    all_rows.map(|row| aligned(row, &widths)).collect()
}

fn cells(line: &str) -> Vec<String> {
    // An escaped bar is part of its cell.
    let line = line.trim().replace("\\|", "\0");
    let line = line.strip_prefix('|').unwrap_or(&line);
    line.split_terminator('|')
        .map(|cell| inline(&cell.trim().replace('\0', "|")))
        .collect()
}

fn aligned(row: &[String], widths: &[usize]) -> String {
    let Some((last, others)) = row.split_last() else {
        return String::new();
    };
    let mut start = String::new();
    for (cell, cells) in others.iter().zip(widths) {
        start += &padded(cell, *cells);
        start += COLUMN_GAP;
    }
    wrapped(last, &start, &" ".repeat(width(&start)))
}

/// Each row as an item of a list, with a line for each cell after its column's title.
fn row_by_row(header: &[String], rows: &[Vec<String>]) -> String {
    let mut text = String::new();
    for row in rows {
        let cells = header.iter().zip(row).filter(|(_, cell)| !cell.is_empty());
        for (position, (title, cell)) in cells.enumerate() {
            let marker = if position == 0 { "- " } else { "  " };
            text += &wrapped(&format!("{title}: {cell}"), marker, INDENT);
        }
    }
    text
}

/// Resolves links and drops the marks of bold text. Code keeps its backticks, as in messages.
fn inline(markdown: &str) -> String {
    let mut text = String::new();
    let mut rest = markdown;
    while let Some(start) = rest.find(['`', '[', '*']) {
        text += &rest[..start];
        rest = &rest[start..];

        if let Some((code, after)) = split_code(rest) {
            text += code;
            rest = after;
        } else if let Some((link, after)) = split_link(rest) {
            text += &link;
            rest = after;
        } else if let Some(after) = rest.strip_prefix("**") {
            rest = after;
        } else {
            text += &rest[..1];
            rest = &rest[1..];
        }
    }
    text + rest
}

/// The code that `text` starts with, in its backticks, and what follows.
fn split_code(text: &str) -> Option<(&str, &str)> {
    let length = text.strip_prefix('`')?.find('`')?;
    Some(text.split_at(length + 2))
}

/// The link that `text` starts with, as a reader at a terminal can follow it, and what follows.
fn split_link(text: &str) -> Option<(String, &str)> {
    let (label, rest) = text.strip_prefix('[')?.split_once(']')?;
    let (target, rest) = rest.strip_prefix('(')?.split_once(')')?;
    let label = inline(label);

    let file = target.split('#').next().unwrap_or_default();
    let link = match file.strip_suffix(".md").and_then(Topic::named) {
        Some(topic) => format!("{label} (`hibernaut help {}`)", topic.name),
        None if target.starts_with("https://") => format!("{label} <{target}>"),
        // A heading of the same page, or a file that an installed binary lacks.
        None => label,
    };
    Some((link, rest))
}

/// Breaks `text` into lines. The first starts with `first_prefix`, and the others with `prefix`.
fn wrapped(text: &str, first_prefix: &str, prefix: &str) -> String {
    let mut lines = String::new();
    let mut line = first_prefix.to_owned();
    for (position, word) in words(text, LINE_WIDTH - width(prefix)).enumerate() {
        if position > 0 && width(&line) + 1 + width(word) > LINE_WIDTH {
            lines += &line;
            lines.push('\n');
            line = prefix.to_owned();
        } else if position > 0 {
            line.push(' ');
        }
        line += word;
    }
    lines + line.trim_end() + "\n"
}

/// Code counts as one word if it fits in `room`, so that a command can be copied whole.
fn words(text: &str, room: usize) -> impl Iterator<Item = &str> {
    let mut is_in_code = false;
    let is_break = move |c| {
        is_in_code ^= c == '`';
        c == ' ' && !is_in_code
    };
    text.split(is_break)
        .flat_map(move |word| {
            let is_too_long = width(word) > room;
            word.split(move |c| c == ' ' && is_too_long)
        })
        .filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::to_plain_text;

    #[test]
    fn a_link_becomes_what_a_reader_can_follow() {
        let text = to_plain_text("[**A**](hql.md#x), [b](#x), [c](https://c.org), `[d](e)`, [f]");
        let expected = "A (`hibernaut help hql`), b, c <https://c.org>, `[d](e)`, [f]\n";
        assert_eq!(text, expected);
    }

    #[test]
    fn prose_is_wrapped_and_code_is_not() {
        let words = "word ".repeat(14);
        let text = to_plain_text(&format!(
            "# Title\n\n- {words}\n  `a b c d e`\n- two\n\n```sh\n# {words}{words}!\n```\n"
        ));
        let item = words.trim_end();
        let expected =
            format!("Title\n=====\n\n- {item}\n  `a b c d e`\n- two\n\n    # {words}{words}!\n");
        assert_eq!(text, expected);
    }

    #[test]
    fn a_table_is_aligned_unless_it_is_too_wide() {
        let narrow = to_plain_text("| A | B |\n| - | - |\n| `\\|>` | 龙井 |\n| | x |");
        assert_eq!(narrow, "A     B\n----  ----\n`|>`  龙井\n      x\n");

        let long = "x".repeat(50);
        let wide = to_plain_text(&format!("| A | B |\n| - | - |\n| {long} | {long} |"));
        assert_eq!(wide, format!("- A: {long}\n  B: {long}\n"));
    }
}
