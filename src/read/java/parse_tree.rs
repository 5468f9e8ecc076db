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

/// None only past those limits.
pub fn parse(text: &str) -> Option<Tree> {
    let text = Some(text.as_bytes()).filter(|text| text.len() <= MAX_SIZE)?;
    let mut reports = 0..MAX_REPORTS;
    let mut go_on = |_: &ParseState| {
        reports
            .next()
            .map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
    };
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    PARSER.with_borrow_mut(|parser| {
        parser
            .set_language(&tree_sitter_java::LANGUAGE.into())
            .ok()?;
        parser.set_included_ranges(&between_blanks(text)).ok()?;
        let options = ParseOptions::new().progress_callback(&mut go_on);
        parser.parse_with_options(
            &mut |at, _| text.get(at..).unwrap_or_default(),
            None,
            Some(options),
        )
    })
}

/// An outline has long runs of blanks, which the parser would read one by one. Only bytes are ever
/// asked of a node, so its rows need only ascend.
fn between_blanks(text: &[u8]) -> Vec<Range> {
    let range = |start_byte: usize, end_byte: usize| Range {
        start_byte,
        end_byte,
        start_point: Point::new(start_byte, 0),
        end_point: Point::new(end_byte, 0),
    };
    let (run, mut ranges, mut start) = (memchr::memmem::Finder::new(&[b' '; 32]), Vec::new(), 0);
    while let Some(found) = run.find(&text[start..]) {
        // A blank stays at each end, for what is between two quotes.
        let blank = start + found;
        ranges.push(range(start, blank + 1));
        start = blank
            + text[blank..]
                .iter()
                .take_while(|byte| **byte == b' ')
                .count()
            - 1;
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

pub fn span(node: Node<'_>) -> Span {
    Span::new(node.start_byte(), node.end_byte())
}
