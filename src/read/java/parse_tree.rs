//! Java source as a syntax tree. Any text has one: what makes no sense is an `ERROR` node.

use std::cell::RefCell;
use std::ops::ControlFlow;

pub use tree_sitter::{Node, Tree};
use tree_sitter::{ParseOptions, ParseState, Parser, Point, Range};

use crate::base::diagnostic::Span;

/// A tree takes up to a hundred times the memory of its text.
const MAX_SIZE: usize = 4 << 20;
/// The parser reports its progress every hundred steps. Sound code takes far less than a step a
/// byte, but recovering from one fault after another has no such bound.
const MAX_REPORTS: usize = 30_000;

thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));

/// None only for a text that is past those limits.
pub fn parse(text: &str) -> Option<Tree> {
    if text.len() > MAX_SIZE {
        return None;
    }

    let text = text.as_bytes();
    let mut reports = 0;
    let mut on_progress = |_: &ParseState| {
        reports += 1;
        if reports > MAX_REPORTS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    PARSER.with_borrow_mut(|parser| {
        parser
            .set_language(&tree_sitter_java::LANGUAGE.into())
            .ok()?;
        parser.set_included_ranges(&between_blanks(text)).ok()?;
        let options = ParseOptions::new().progress_callback(&mut on_progress);
        parser.parse_with_options(
            &mut |at, _| text.get(at..).unwrap_or_default(),
            None,
            Some(options),
        )
    })
}

/// The ranges that the parser needs to read. Stripped source has long runs of blanks, which it
/// would read one by one. A node is only ever asked for bytes, so the rows need only ascend.
fn between_blanks(text: &[u8]) -> Vec<Range> {
    let range = |start_byte: usize, end_byte: usize| Range {
        start_byte,
        end_byte,
        start_point: Point::new(start_byte, 0),
        end_point: Point::new(end_byte, 0),
    };
    let long_run = memchr::memmem::Finder::new(&[b' '; 32]);
    let mut ranges = Vec::new();
    let mut start = 0;
    while let Some(distance) = long_run.find(&text[start..]) {
        let run = start + distance;
        let length = text[run..].iter().take_while(|byte| **byte == b' ').count();
        // One blank is kept at each end, as the run may be inside a string.
        ranges.push(range(start, run + 1));
        start = run + length - 1;
    }
    ranges.push(range(start, text.len()));
    ranges
}

/// Without punctuation and comments.
pub fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk())
        .filter(|child| !child.kind().ends_with("comment"))
        .collect()
}

pub fn child<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    node.named_children(&mut node.walk())
        .find(|child| child.kind() == kind)
}

/// From the parent outwards.
pub fn ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(node.parent(), Node::parent)
}

/// The node and all that is below it, in the order of the text.
pub fn descendants(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut cursor = node.walk();
    let rest = std::iter::from_fn(move || {
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return None;
                }
            }
        }
        Some(cursor.node())
    });
    std::iter::once(node).chain(rest.fuse())
}

pub fn span(node: Node<'_>) -> Span {
    Span::new(node.start_byte(), node.end_byte())
}
