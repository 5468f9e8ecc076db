//! What can stand at the cursor: elements and attributes here, and values in `values`.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::Arc;

use super::scope::{Scope, Value};
use super::vocabulary::Shape;
use super::{Assistant, CursorContext, Meaning, Node, Outline, TEXT, element_edits, outline_of};
use super::{Completion, Suggestion, SuggestionKind, Unavailable};
use crate::base::diagnostic::{Source, Span};
use crate::base::fuzzy;
use crate::base::text::simple_name;
use crate::read::xml::{is_name_part, unescaped};

const MAX_SUGGESTIONS: usize = 300;
/// Stands for the cursor. No one types a character for private use.
const MARK: &str = "\u{e000}";

/// How much of an element a suggestion inserts.
#[derive(Clone, Copy)]
enum Insert {
    Name,
    /// All but the `<`, which has been typed.
    AfterBracket,
    Whole,
}

impl Assistant {
    pub fn complete(&self, document: &Arc<Source>, offset: usize) -> Completion {
        let offset = document.text.floor_char_boundary(offset);
        let in_xml = || {
            let outline = outline_of(document);
            self.scope(document, &outline)?
                .complete(&outline.context_at(offset), offset)
        };
        in_xml()
            .or_else(|| self.complete_query(document, offset))
            .unwrap_or_default()
    }

    /// For a value that is typed into a form, and is not in the document yet. The element is the
    /// one at an offset. What is replaced is a part of `typed`, and the suggestions are as a form
    /// shows them, with nothing escaped.
    pub fn complete_slot(
        &self,
        document: &Source,
        element: usize,
        slot: &str,
        typed: &str,
    ) -> Option<Completion> {
        let outline = Outline::of(&document.text);
        let (marked, start) =
            element_edits::set(outline.around(element)?, slot, &format!("{typed}{MARK}"))?;
        let offset = start + marked[start..].find(MARK)?;
        let draft = Source::new(
            &document.name,
            marked[..offset].to_owned() + &marked[offset + MARK.len()..],
        );

        let mut completion = self.complete(&draft, offset);
        let item = unescaped(draft.text.get(completion.replaces.start..offset)?);
        completion.replaces = Span::new(typed.strip_suffix(&*item)?.len(), typed.len());
        for suggestion in &mut completion.suggestions {
            suggestion.before_cursor = unescaped(&suggestion.before_cursor).into_owned();
            suggestion.after_cursor.clear();
        }
        Some(completion)
    }
}

impl Scope<'_> {
    fn complete(&self, context: &CursorContext<'_>, offset: usize) -> Option<Completion> {
        let (replaces, suggestions) = match self.value_at(context, offset) {
            // Free text may be a query.
            Some(value)
                if value.meaning == Meaning::Text
                    && matches!(context, CursorContext::Content(_)) =>
            {
                return None;
            }
            Some(value) => {
                let item = item_at(&self.document.text, &value, offset);
                (item, self.values_with_quote(&value, item.start, offset))
            }
            None => {
                let (name, suggestions) = self.names(context, offset)?;
                (name, Ok(suggestions))
            }
        };

        let typed = &self.document.text[replaces.start..offset];
        let (suggestions, unavailable) = match suggestions {
            Ok(suggestions) => (ranked(typed, suggestions), None),
            Err(reason) => (Vec::new(), Some(reason)),
        };
        Some(Completion {
            replaces,
            suggestions,
            unavailable,
        })
    }

    /// Each also closes the value, if that is still open.
    fn values_with_quote(
        &self,
        value: &Value<'_>,
        start: usize,
        cursor: usize,
    ) -> Result<Vec<Suggestion>, Unavailable> {
        let mut suggestions = self.values(value, &self.document.text[start..cursor])?;
        for suggestion in &mut suggestions {
            suggestion.before_cursor.extend(value.missing_quote);
        }
        Ok(suggestions)
    }

    /// The names of elements or attributes, and the text that they replace.
    fn names(&self, context: &CursorContext<'_>, offset: usize) -> Option<(Span, Vec<Suggestion>)> {
        let text = &self.document.text;
        match *context {
            CursorContext::Name(node) => {
                let is_new = !node.is_finished && node.attributes.is_empty();
                let insert = if is_new {
                    Insert::AfterBracket
                } else {
                    Insert::Name
                };
                let elements = self.elements(node.parent(), node.tag.start, insert);
                Some((node.name_span, elements))
            }
            CursorContext::Content(node) => {
                let start = text[..offset].trim_end_matches(is_name_part).len();
                let elements = self.elements(Some(node), offset, Insert::Whole);
                Some((Span::new(start, offset), elements))
            }
            CursorContext::EndName(node, typed) => {
                let name = node.name_span.of(text);
                let mut suggestion = Suggestion::new(SuggestionKind::Element, name, "");
                if !text[typed.end..].starts_with('>') {
                    suggestion.before_cursor.push('>');
                }
                Some((typed, vec![suggestion]))
            }
            CursorContext::Attribute(node, name) => Some((name, self.attributes(node, name)?)),
            CursorContext::Value(..) | CursorContext::Elsewhere => None,
        }
    }

    fn elements(&self, parent: Option<Node<'_>>, at: usize, insert: Insert) -> Vec<Suggestion> {
        let names = match parent {
            Some(parent) => self.likely_children(parent, at),
            None => vec![self.format.root()],
        };

        let mut suggestions = Vec::new();
        for name in names {
            let Some(shape) = self.format.shape_under(parent.map_or("", Node::name), name) else {
                continue;
            };
            let end = if parent.is_none() || is_container(name, shape) {
                format!("></{name}>")
            } else {
                "/>".to_owned()
            };
            let (before, after) = around_cursor(shape, &end);
            let suggestion = Suggestion::new(SuggestionKind::Element, name, "");
            suggestions.push(match insert {
                Insert::Name => suggestion,
                Insert::AfterBracket => suggestion.inserting(format!("{name}{before}"), after),
                Insert::Whole => suggestion.inserting(format!("<{name}{before}"), after),
            });
        }
        suggestions
    }

    /// Those that belong at `at` come first. Among them, what is needed and missing, and then what
    /// a mapping has most of, which are the groups with most names.
    fn likely_children(&self, parent: Node<'_>, at: usize) -> Vec<&'static str> {
        let Some(shape) = self.format.shape(parent) else {
            return Vec::new();
        };
        let mut reached = 0;
        for child in parent.children().filter(|child| child.tag.start < at) {
            reached = shape.rank(child.name(), reached).unwrap_or(reached);
        }

        let mut names: Vec<&str> = shape.children().collect();
        names.sort_by_key(|name| {
            let priority = shape.rank(name, reached).map(|rank| {
                let group = &shape.groups[rank];
                (group.is_missing_from(parent), group.names.len())
            });
            Reverse(priority)
        });
        names
    }

    fn attributes(&self, node: Node<'_>, typed: Span) -> Option<Vec<Suggestion>> {
        let text = &self.document.text;
        let is_free = |name: &str| {
            node.attributes
                .iter()
                .all(|it| it.name == typed || it.name.of(text) != name)
        };
        let rest = &text[typed.end..];
        let suggestions = self
            .format
            .shape(node)?
            .attributes()
            .filter(|slot| is_free(&slot.name))
            .map(|slot| {
                let suggestion = Suggestion::new(
                    SuggestionKind::Attribute,
                    &slot.name,
                    if slot.is_required { "needed" } else { "" },
                );
                if rest.starts_with('=') {
                    suggestion
                } else {
                    suggestion.inserting(format!("{}=\"", slot.name), "\"")
                }
            });
        Some(suggestions.collect())
    }
}

/// Whether an element is usually written with an end tag.
fn is_container(name: &str, shape: &Shape) -> bool {
    let is_for_children = shape.slots.is_empty() || ["entity", "embeddable"].contains(&name);
    shape.slot(TEXT).is_some()
        || shape
            .groups
            .iter()
            .any(|group| is_for_children || group.is_required || group.names.len() > 4)
}

/// What follows a new element's name, before and after the cursor. The cursor goes into its first
/// attribute, or else between its tags.
fn around_cursor(shape: &Shape, end: &str) -> (String, String) {
    match (shape.attributes().next(), end.strip_prefix('>')) {
        (Some(first), _) if first.is_required || is_usually_given(&first.meaning) => {
            (format!(" {}=\"", first.name), format!("\"{end}"))
        }
        (_, Some(end_tag)) => (">".to_owned(), end_tag.to_owned()),
        (_, None) => (String::new(), end.to_owned()),
    }
}

/// An element is seldom written without such an attribute, even if it may be.
fn is_usually_given(meaning: &Meaning) -> bool {
    use Meaning::{Class, Column, Entity, Package, Property, Resource, Table};
    matches!(
        meaning,
        Class | Column | Entity | Package | Property | Resource | Table
    )
}

/// The whole value, or in a list, the item at the cursor.
fn item_at(text: &str, value: &Value<'_>, offset: usize) -> Span {
    if !matches!(value.meaning, Meaning::SomeOf(_) | Meaning::Column) {
        return value.span;
    }
    let typed = text[value.span.start..offset]
        .rsplit(',')
        .next()
        .unwrap_or_default()
        .trim_start();
    Span::new(
        offset - typed.len(),
        text[offset..value.span.end]
            .find(',')
            .map_or(value.span.end, |at| offset + at),
    )
}

/// Those that start with what is typed come first. A class counts by its simple name too.
fn ranked(typed: &str, mut suggestions: Vec<Suggestion>) -> Vec<Suggestion> {
    let (typed, mut seen) = (typed.trim_start_matches('`'), HashSet::new());
    suggestions.retain(|suggestion| seen.insert(suggestion.label.clone()));
    let mut suggestions = fuzzy::rank(typed, suggestions, |suggestion| &suggestion.label);
    let starts = |name: &str| {
        name.get(..typed.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(typed))
    };
    suggestions.sort_by_key(|suggestion| {
        !starts(&suggestion.label) && !starts(simple_name(&suggestion.label))
    });
    suggestions.truncate(MAX_SUGGESTIONS);
    suggestions
}
