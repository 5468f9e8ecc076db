//! Java source as a syntax tree. Any text has one: what makes no sense is an `ERROR` node.

use std::cell::RefCell;

use tree_sitter::Parser;
pub use tree_sitter::{Node, Tree};

use crate::diagnostic::Span;

pub fn parse(text: &str) -> Option<Tree> {
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    PARSER.with_borrow_mut(|parser| {
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
        parser.parse(text, None)
    })
}

/// Without punctuation and comments.
pub fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| !child.kind().ends_with("comment")).collect()
}

pub fn child<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    children(node).into_iter().find(|child| child.kind() == kind)
}

pub fn span(node: Node<'_>) -> Span {
    Span::new(node.start_byte(), node.end_byte())
}
