//! A class diagram in Mermaid's language.

use std::collections::HashSet;
use std::fmt::Write;

use crate::base::names;
use crate::tools::diagram::{Edge, Graph, Kind, Node, Relation, Row, Tip};

/// Any punctuation that could mean something to Mermaid, Markdown or HTML goes by its number.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    let letters: Vec<char> = text.chars().collect();
    for (position, letter) in letters.iter().enumerate() {
        let is_in_word = position > 0
            && [position - 1, position + 1]
                .iter()
                .all(|it| letters.get(*it).is_some_and(|c| c.is_alphanumeric()));
        // A line that has this word and a space is taken for the statement.
        let is_keyword = *letter == ' ' && escaped.ends_with("direction");
        match letter {
            '_' if is_in_word => escaped.push('_'),
            ' ' | '.' | ',' | '/' if !is_keyword => escaped.push(*letter),
            _ if !letter.is_ascii() || letter.is_ascii_alphanumeric() => escaped.push(*letter),
            _ => _ = write!(escaped, "#{};", u32::from(*letter)),
        }
    }
    escaped
}

/// Mermaid's keywords start in lower case, so these never do.
fn identifiers(graph: &Graph) -> Vec<String> {
    let mut taken = HashSet::new();
    let identifier = |node: &Node| {
        let word: String = node
            .title
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
            .collect();
        let word = if word.starts_with(char::is_alphabetic) {
            names::capitalised(&word)
        } else {
            format!("N{word}")
        };
        let word = names::unique(&word, |word| taken.contains(word));
        taken.insert(word.clone());
        word
    };
    graph.nodes.iter().map(identifier).collect()
}

/// A property's row, and those that go on with its columns.
fn member(rows: &[Row]) -> String {
    let columns: Vec<&str> = rows
        .iter()
        .map(|row| row.column.as_str())
        .filter(|column| !column.is_empty())
        .collect();
    let columns = if columns.is_empty() {
        String::new()
    } else {
        format!(" → {}", columns.join(", "))
    };
    let key = if rows[0].is_key { " PK" } else { "" };
    escaped(format!("{} {}{key}{columns}", rows[0].name, rows[0].ty).trim_end())
}

fn relation(edge: &Edge, identifiers: &[String]) -> String {
    let [from, to] = edge.ends().map(|end| &identifiers[end.node]);
    let [near, far] = edge.ends().map(|end| {
        if end.count.is_empty() {
            String::new()
        } else {
            format!(" \"{}\"", end.count)
        }
    });
    let arrow = match (edge.relation, edge.from.tip, edge.to.tip) {
        (Relation::Inheritance, ..) => return format!("{to} <|-- {from}"),
        (Relation::Composition, ..) => "*--",
        (_, Tip::Arrow, _) => "<--",
        (_, _, Tip::Arrow) => "-->",
        _ => "--",
    };
    format!("{from}{near} {arrow}{far} {to} : {}", escaped(&edge.label))
}

pub fn write(graph: &Graph) -> String {
    let (mut text, identifiers) = (
        "classDiagram\n  direction LR\n".to_owned(),
        identifiers(graph),
    );
    for (node, identifier) in graph.nodes.iter().zip(&identifiers) {
        let title = if node.table.is_empty() {
            node.title.clone()
        } else {
            format!("{} → {}", node.title, node.table)
        };
        let label = if title == *identifier {
            String::new()
        } else {
            format!("[\"{}\"]", escaped(&title))
        };
        let stereotype = node
            .note
            .split(' ')
            .find(|word| word.starts_with(char::is_alphabetic));
        let stereotype = stereotype.or((node.kind == Kind::Component).then_some("embeddable"));
        let members = node
            .rows
            .chunk_by(|_, next| next.name.is_empty())
            .map(member);
        let lines = stereotype
            .map(|word| format!("<<{word}>>"))
            .into_iter()
            .chain(members);
        let body: String = lines.map(|line| format!("    {line}\n")).collect();
        let body = if body.is_empty() {
            body
        } else {
            format!(" {{\n{body}  }}")
        };
        let _ = writeln!(text, "  class {identifier}{label}{body}");
    }
    graph
        .edges
        .iter()
        .for_each(|edge| _ = writeln!(text, "  {}", relation(edge, &identifiers)));
    text
}
