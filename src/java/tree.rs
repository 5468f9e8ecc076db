//! Java source as a syntax tree. Any text has one: what makes no sense is an `ERROR` node.

use std::cell::RefCell;
use std::ops::ControlFlow;

pub use tree_sitter::{Node, Tree};
use tree_sitter::{ParseOptions, ParseState, Parser};

use crate::diagnostic::Span;

/// A tree takes up to a hundred times the memory of its text.
const MAX_SIZE: usize = 4 << 20;
/// The parser reports its progress every hundred steps. Sound code takes far less than a step a byte, but recovering
/// from one fault after another has no such bound.
const MAX_REPORTS: usize = 30_000;

/// None only past those limits.
pub fn parse(text: &str) -> Option<Tree> {
    let text = Some(text.as_bytes()).filter(|text| text.len() <= MAX_SIZE)?;
    let mut reports = 0..MAX_REPORTS;
    let mut go_on = |_: &ParseState| reports.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    PARSER.with_borrow_mut(|parser| {
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
        let options = ParseOptions::new().progress_callback(&mut go_on);
        parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or_default(), None, Some(options))
    })
}

/// Without punctuation and comments.
pub fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| !child.kind().ends_with("comment")).collect()
}

pub fn child<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    node.named_children(&mut node.walk()).find(|child| child.kind() == kind)
}

pub fn span(node: Node<'_>) -> Span {
    Span::new(node.start_byte(), node.end_byte())
}
