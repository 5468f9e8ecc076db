//! A class diagram in Mermaid's language.

use std::collections::HashSet;
use std::fmt::Write;

use crate::base::names;
use crate::tools::diagram::{Edge, Graph, Kind, Multiplicity, Node, Relation, Row, Tip};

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
    let [near, far] = edge.ends().map(|end| match end.multiplicity {
        Multiplicity::Unstated => String::new(),
        stated => format!(" \"{}\"", stated.label()),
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

fn class(node: &Node, identifier: &str) -> String {
    let mut class = format!("class {identifier}");
    let title = if node.table.is_empty() {
        node.title.clone()
    } else {
        format!("{} → {}", node.title, node.table)
    };
    if title != identifier {
        class += &format!("[\"{}\"]", escaped(&title));
    }

    let mut lines = Vec::new();
    if let Some(stereotype) = node.stereotype {
        lines.push(format!("<<{}>>", stereotype.name()));
    } else if node.kind == Kind::Component {
        lines.push("<<embeddable>>".to_owned());
    }
    lines.extend(
        node.rows
            .chunk_by(|_, next| next.name.is_empty())
            .map(member),
    );
    if !lines.is_empty() {
        class += &format!(" {{\n    {}\n  }}", lines.join("\n    "));
    }
    class
}

pub fn write(graph: &Graph) -> String {
    let identifiers = identifiers(graph);
    let mut text = "classDiagram\n  direction LR\n".to_owned();
    for (node, identifier) in graph.nodes.iter().zip(&identifiers) {
        let _ = writeln!(text, "  {}", class(node, identifier));
    }
    for edge in &graph.edges {
        let _ = writeln!(text, "  {}", relation(edge, &identifiers));
    }
    text
}
