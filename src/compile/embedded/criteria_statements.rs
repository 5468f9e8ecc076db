//! Which statements of a block build one Criteria query.

use std::ops::Range;

use crate::read::java::File;
use crate::read::java::parse_tree::{Node, ancestors, child, children};

/// A statement with one of these may declare a builder, a query or a subquery.
const BUILDING_WORDS: [&str; 4] = ["Criteria", "createQuery(", "TupleQuery(", "ubquery"];
/// A statement with one of these runs a query, unless it also has one of the next.
const RUNNING_WORDS: [&str; 3] = ["Result", ".list(", "executeUpdate("];
const SETTING_WORDS: [&str; 2] = ["setResult", "Results("];

/// The bytes from the first statement that a call depends on to the last that uses its query.
pub fn around(file: &File, call: Node<'_>) -> Option<Range<usize>> {
    let own = ancestors(call).find(|it| it.parent().is_some_and(|up| up.kind() == "block"))?;
    let block = Block {
        file,
        statements: children(own.parent()?),
    };
    let position = block.statements.iter().position(|it| *it == own)?;

    let first = block.first_needed_by(position);
    let last = block.last_using(first, position);
    Some(block.statements[first].start_byte()..block.statements[last].end_byte())
}

/// Its statements are referred to by their positions.
struct Block<'a> {
    file: &'a File,
    statements: Vec<Node<'a>>,
}

impl Block<'_> {
    fn first_needed_by(&self, position: usize) -> usize {
        let mut first = position;
        for earlier in (0..position).rev() {
            if self.has_any(earlier, &BUILDING_WORDS)
                && let Some(variable) = self.declared_by(earlier)
                && (first..=position).any(|later| self.uses(later, variable))
            {
                first = earlier;
            }
        }
        first
    }

    /// Follows the variables that are declared from `first` to `position`, until the query is run.
    fn last_using(&self, first: usize, position: usize) -> usize {
        let mut variables: Vec<&str> = (first..=position)
            .filter_map(|statement| self.declared_by(statement))
            .collect();
        let mut last = position;
        for later in position + 1..self.statements.len() {
            if self.has_any(last, &RUNNING_WORDS) && !self.has_any(last, &SETTING_WORDS) {
                break;
            }
            if variables.iter().any(|variable| self.uses(later, variable)) {
                variables.extend(self.declared_by(later));
                last = later;
            }
        }
        last
    }

    fn declared_by(&self, statement: usize) -> Option<&str> {
        let declarator = child(self.statements[statement], "variable_declarator")?;
        Some(self.file.name_of(declarator))
    }

    fn uses(&self, statement: usize, variable: &str) -> bool {
        let mentions = self.file.mentions(self.statements[statement], variable);
        !mentions.is_empty()
    }

    fn has_any(&self, statement: usize, words: &[&str]) -> bool {
        let text = self.file.text(self.statements[statement]);
        words.iter().any(|word| text.contains(word))
    }
}
