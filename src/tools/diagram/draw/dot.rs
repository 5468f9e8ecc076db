//! Graphviz's language. Nodes go by their numbers, so a user's names appear only within labels.

use std::fmt::Write;

use super::scene::heading;
use crate::base::text::escape_markup;
use crate::tools::diagram::{Edge, End, Graph, Kind, Node, Tip};

const PREAMBLE: &str = "digraph mappings {
  graph [rankdir=RL, nodesep=0.4, ranksep=1.0];
  node [shape=plain, fontname=\"monospace\", fontsize=11];
  edge [dir=both, color=\"#566074\", fontname=\"monospace\", fontsize=10];
";

/// Graphviz reads `\N` and the like as its own even in HTML.
fn markup(text: &str) -> String {
    escape_markup(text).replace('\\', "\\\\")
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}

fn label(node: &Node) -> String {
    let head = |kind: Kind, span: usize, text: &str, note: &str| {
        let text = if text.is_empty() {
            String::new()
        } else {
            format!("<b>{}</b>", markup(text))
        };
        let note = if note.is_empty() {
            String::new()
        } else {
            format!(" {}", markup(note))
        };
        format!(
            "<td colspan=\"{span}\" align=\"left\" bgcolor=\"#{:06x}\">{text}{note}</td>",
            heading(kind).1
        )
    };
    let table = if node.has_columns() {
        head(Kind::Table, 1, &node.table, "")
    } else {
        String::new()
    };
    let mut rows = format!(
        "    <tr>{}{table}</tr>\n",
        head(node.kind, 2, &node.title, &node.note)
    );
    for row in &node.rows {
        let name = format!("{}{}", if row.is_key { "# " } else { "" }, row.name);
        let cells = [&name, &row.ty]
            .into_iter()
            .chain(node.has_columns().then_some(&row.column));
        let cells: String = cells
            .map(|text| format!("<td align=\"left\">{}</td>", markup(text)))
            .collect();
        let _ = writeln!(rows, "    <tr>{cells}</tr>");
    }
    format!(
        "<<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"3\" color=\"#8b95a7\">\n{rows}  </table>>"
    )
}

fn attributes(edge: &Edge) -> String {
    let end = |end: End, which: &str| {
        let arrow = match end.tip {
            Tip::Plain => "none",
            Tip::Owner => "dot",
            Tip::Arrow => "vee",
            Tip::Superclass => "empty",
            Tip::Whole => "diamond",
        };
        let count = (!end.count.is_empty()).then(|| format!("{which}label={}", quoted(end.count)));
        [format!("arrow{which}={arrow}")].into_iter().chain(count)
    };
    let label = (!edge.label.is_empty()).then(|| format!("label={}", quoted(&edge.label)));
    end(edge.from, "tail")
        .chain(end(edge.to, "head"))
        .chain(label)
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn write(graph: &Graph) -> String {
    let mut dot = PREAMBLE.to_owned();
    for (position, node) in graph.nodes.iter().enumerate() {
        let _ = writeln!(dot, "  n{position} [label={}];", label(node));
    }
    for edge in &graph.edges {
        let _ = writeln!(
            dot,
            "  n{} -> n{} [{}];",
            edge.from.node,
            edge.to.node,
            attributes(edge)
        );
    }
    dot + "}\n"
}
