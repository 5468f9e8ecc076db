//! Writing an edited query back. Only the words that differ are touched, so the rest keeps its
//! layout and escapes.

use similar::{Algorithm, DiffTag};

use super::{Classes, Found, Spelled, Style};
use crate::base::diagnostic::{Location, Source, Span};
use crate::compile::hql::{self, is_name_part};
use crate::model::Model;

/// A file as it was read, and as it would be.
pub struct Rewrite {
    pub file: String,
    pub before: String,
    pub after: String,
}

/// Names, runs of space, and single signs.
fn words(text: &str) -> Vec<&str> {
    let class = |c: char| (is_name_part(c), c.is_whitespace());
    let mut words: Vec<&str> = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let run = rest
            .find(|c| class(c) != class(first))
            .unwrap_or(rest.len());
        let word;
        (word, rest) = rest.split_at(if class(first) == (false, false) {
            first.len_utf8()
        } else {
            run
        });
        words.push(word);
    }
    words
}

impl Found {
    /// As the console shows it.
    pub fn opened(&self, model: &Model) -> Result<Spelled, String> {
        Ok(self.prepared(model)?.dedented())
    }

    /// The file that spells it need not be the one that it was found in.
    pub fn rewritten(
        &self,
        edited: &str,
        model: &Model,
        classes: &Classes,
    ) -> Result<Rewrite, String> {
        let old = self.opened(model)?;
        let (start, _) = old
            .place(Span::new(0, 1))
            .filter(|_| !old.is_assembled)
            .ok_or("its text comes from several places")?;
        let (before, (own, theirs)) = (&start.source.text, (words(&old.text), words(edited)));
        let offset = |words: &[&str], position: usize| {
            words[..position]
                .iter()
                .map(|word| word.len())
                .sum::<usize>()
        };
        let mut after = before.clone();
        for operation in similar::capture_diff_slices(Algorithm::Myers, &own, &theirs)
            .iter()
            .rev()
        {
            let (tag, removed, added) = operation.as_tag_tuple();
            let span = Span::new(offset(&own, removed.start), offset(&own, removed.end));
            if let Some((at, length)) = old.place(span).filter(|_| tag != DiffTag::Equal) {
                after.replace_range(
                    at.offset..at.offset + length,
                    &self.escaped(&theirs[added].concat(), &at, &start, &old.text),
                );
            }
        }
        let rewrite = Rewrite {
            file: start.source.name.clone(),
            before: before.clone(),
            after,
        };
        let is_own_file = rewrite.file == self.location.source.name;
        if is_own_file && !reads_back(&rewrite, edited, model, classes) {
            return Err("it cannot be written there so that it reads the same".to_owned());
        }
        Ok(rewrite)
    }

    /// `text` as it must be spelled `at` a place in the query that begins at `start`.
    fn escaped(&self, text: &str, at: &Location, start: &Location, whole: &str) -> String {
        let file = &at.source.text;
        let line = |offset: usize| &file[file[..offset].rfind('\n').map_or(0, |it| it + 1)..];
        let margin =
            |line: &str| line[..line.len() - line.trim_start_matches([' ', '\t']).len()].to_owned();
        let (before, ending) = (
            &file[..at.offset],
            if file.contains("\r\n") { "\r\n" } else { "\n" },
        );
        let new_line = format!("{ending}{}", margin(line(start.offset)));
        let in_ascii = |text: String| match line(start.offset)
            .lines()
            .take(whole.lines().count())
            .any(|it| it.contains("\\u"))
        {
            true => text
                .encode_utf16()
                .map(|unit| {
                    u8::try_from(unit)
                        .ok()
                        .filter(u8::is_ascii)
                        .map_or(format!("\\u{unit:04x}"), |it| char::from(it).into())
                })
                .collect(),
            false => text,
        };
        match self.style {
            Style::Code => text.replace('\n', &new_line),
            Style::Xml if before.rfind("<![CDATA[") > before.rfind("]]>") => text
                .replace("]]>", "]]]]><![CDATA[>")
                .replace('\n', &new_line),
            Style::Xml => {
                let greater = if file.contains("&gt;") { "&gt;" } else { ">" };
                text.replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', greater)
                    .replace('\n', &new_line)
            }
            Style::Java if before.matches("\"\"\"").count() % 2 == 1 => {
                in_ascii(text.replace('\\', "\\\\").replace("\"\"\"", "\\\"\"\""))
                    .replace('\n', &new_line)
            }
            Style::Java => {
                let (own, gap) = (
                    line(at.offset),
                    if whole.contains('\n') { "\\n" } else { " " },
                );
                let indent = if own.trim_start().starts_with(['+', '"']) {
                    margin(own)
                } else {
                    margin(own) + "        "
                };
                in_ascii(text.replace('\\', "\\\\").replace('"', "\\\""))
                    .replace('\n', &format!("{gap}\"{ending}{indent}+ \""))
            }
        }
    }
}

/// Whether the file would then hold a query with the same words.
fn reads_back(rewrite: &Rewrite, edited: &str, model: &Model, classes: &Classes) -> bool {
    let words = |text: &str| {
        hql::tokens(text)
            .iter()
            .map(|token| token.text.to_owned())
            .collect::<Vec<_>>()
    };
    let found = super::find(&Source::new(&rewrite.file, &rewrite.after), classes);
    found.iter().any(|it| {
        it.style == Style::Code
            || it
                .opened(model)
                .is_ok_and(|own| words(&own.text) == words(edited))
    })
}
