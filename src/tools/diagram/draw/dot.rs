//! Graphviz's language. Nodes go by their numbers, so a user's names appear only within labels.

use std::fmt::Write;

use super::scene::heading;
use crate::base::text::escape_markup;
use crate::tools::diagram::{Edge, Graph, Kind, Multiplicity, Node, Tip};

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

fn heading_cell(kind: Kind, span: usize, title: &str, note: &str) -> String {
    let mut text = String::new();
    if !title.is_empty() {
        text += &format!("<b>{}</b>", markup(title));
    }
    if !note.is_empty() {
        text += &format!(" {}", markup(note));
    }
    let colour = heading(kind).rgb;
    format!("<td colspan=\"{span}\" align=\"left\" bgcolor=\"#{colour:06x}\">{text}</td>")
}

fn label(node: &Node) -> String {
    const TABLE: &str =
        r##"<table border="1" cellborder="0" cellspacing="0" cellpadding="3" color="#8b95a7">"##;
    let cell = |text: &str| format!("<td align=\"left\">{}</td>", markup(text));
    let has_columns = node.has_columns();

    let mut header = heading_cell(node.kind, 2, &node.title, &node.note);
    if has_columns {
        header += &heading_cell(Kind::Table, 1, &node.table, "");
    }
    let mut rows = format!("    <tr>{header}</tr>\n");
    for row in &node.rows {
        let mark = if row.is_key { "# " } else { "" };
        let mut cells = cell(&format!("{mark}{}", row.name)) + &cell(&row.ty);
        if has_columns {
            cells += &cell(&row.column);
        }
        let _ = writeln!(rows, "    <tr>{cells}</tr>");
    }
    format!("<{TABLE}\n{rows}  </table>>")
}

fn attributes(edge: &Edge) -> String {
    let mut attributes = Vec::new();
    for (end, which) in [(edge.from, "tail"), (edge.to, "head")] {
        let arrow = match end.tip {
            Tip::Plain => "none",
            Tip::Owner => "dot",
            Tip::Arrow => "vee",
            Tip::Superclass => "empty",
            Tip::Whole => "diamond",
        };
        attributes.push(format!("arrow{which}={arrow}"));
        if end.multiplicity != Multiplicity::Unstated {
            attributes.push(format!("{which}label={}", quoted(end.multiplicity.label())));
        }
    }
    if !edge.label.is_empty() {
        attributes.push(format!("label={}", quoted(&edge.label)));
    }
    attributes.join(", ")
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
