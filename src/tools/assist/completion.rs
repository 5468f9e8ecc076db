//! What can stand at the cursor: elements and attributes here, and values in `values`.

use std::collections::HashSet;
use std::sync::Arc;

use super::scope::{Scope, Value};
use super::{Assistant, Meaning, Node, Outline, Spot, TEXT, element_edits};
use crate::base::diagnostic::{Source, Span};
use crate::base::fuzzy;
use crate::base::text::simple_name;
use crate::read::xml::{is_name_part, unescaped};

const MOST_OFFERS: usize = 300;
/// Stands for the cursor. No one types a character for private use.
const MARK: &str = "\u{e000}";

#[derive(Debug, Default)]
pub struct Completion {
    /// What a chosen offer takes the place of. It may go on past the cursor.
    pub replaces: Span,
    /// The best first.
    pub offers: Vec<Offer>,
    /// Why what would be offered is not, or not yet.
    pub lack: Option<Lack>,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Lack {
    #[error("reading the database's tables…")]
    Reading,
    #[error("{0}")]
    Unreachable(String),
    /// The document names no class or table here, or one that does not exist.
    #[error("{0}")]
    Unknown(String),
}

#[derive(Debug, Clone)]
pub struct Offer {
    pub label: String,
    pub detail: String,
    pub sort: Sort,
    /// What is written, before and after the place where the cursor goes.
    pub text: (String, String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Element,
    Attribute,
    Keyword,
    Function,
    Alias,
    Package,
    Class,
    Property,
    Table,
    Column,
    File,
    Value,
}

impl Offer {
    pub(super) fn new(sort: Sort, label: impl Into<String>, detail: impl Into<String>) -> Self {
        let label = label.into();
        Self {
            text: (label.clone(), String::new()),
            label,
            detail: detail.into(),
            sort,
        }
    }

    pub(super) fn writing(self, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self {
            text: (before.into(), after.into()),
            ..self
        }
    }
}

impl Assistant {
    pub fn complete(&self, document: &Arc<Source>, offset: usize) -> Completion {
        let offset = document.text.floor_char_boundary(offset);
        let in_markup = || {
            let outline = Outline::of(if document.name.ends_with(".xml") {
                &document.text
            } else {
                ""
            });
            self.scope(document, &outline)?
                .complete(&outline.spot(offset), offset)
        };
        in_markup()
            .or_else(|| self.complete_query(document, offset))
            .unwrap_or_default()
    }

    /// For a value that is typed into a form, and is not in the document yet. The element is the
    /// one at an offset. What is replaced is a part of `typed`, and the offers are as a form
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
        let Completion {
            replaces,
            offers,
            lack,
        } = self.complete(&draft, offset);
        let item = unescaped(draft.text.get(replaces.start..offset)?);
        let plain = |offer: Offer| Offer {
            text: (unescaped(&offer.text.0).into_owned(), String::new()),
            ..offer
        };
        let replaces = Span::new(typed.strip_suffix(&*item)?.len(), typed.len());
        Some(Completion {
            replaces,
            offers: offers.into_iter().map(plain).collect(),
            lack,
        })
    }
}

impl Scope<'_> {
    fn complete(&self, spot: &Spot<'_>, offset: usize) -> Option<Completion> {
        let text = &self.document.text;
        let (replaces, offers) = match (spot, self.value_at(spot, offset)) {
            (
                Spot::Content(_),
                Some(Value {
                    meaning: Meaning::Text,
                    ..
                }),
            )
            | (Spot::Elsewhere, _) => return None,
            (_, Some(value)) => {
                let replaces = item_at(text, &value, offset);
                let offered = self.values(&value, &text[replaces.start..offset]);
                let quote = value.missing_quote.map(String::from).unwrap_or_default();
                let close = |offer: Offer| Offer {
                    text: (offer.text.0 + &quote, offer.text.1),
                    ..offer
                };
                (
                    replaces,
                    offered.map(|offers| offers.into_iter().map(close).collect()),
                )
            }
            (Spot::Name(node), _) => {
                let is_new = !node.is_finished && node.attributes.is_empty();
                (
                    node.name_span,
                    Ok(self.elements(node.parent(), node.tag.start, is_new.then_some(""))),
                )
            }
            (Spot::Content(node), _) => {
                let start = text[..offset].trim_end_matches(is_name_part).len();
                (
                    Span::new(start, offset),
                    Ok(self.elements(Some(*node), offset, Some("<"))),
                )
            }
            (Spot::EndName(node, typed), _) => {
                let (name, closer) = (
                    node.name_span.of(text),
                    if text[typed.end..].starts_with('>') {
                        ""
                    } else {
                        ">"
                    },
                );
                (
                    *typed,
                    Ok(vec![
                        Offer::new(Sort::Element, name, "").writing(format!("{name}{closer}"), ""),
                    ]),
                )
            }
            (Spot::Attribute(node, name), _) => (*name, Ok(self.attributes(*node, *name)?)),
            (Spot::Value(..), None) => return None,
        };
        let lack = offers.as_ref().err().cloned();
        Some(Completion {
            replaces,
            offers: ranked(&text[replaces.start..offset], offers.unwrap_or_default()),
            lack,
        })
    }

    /// Those that belong at `at` come first. With an `opener`, each is a whole element rather than
    /// a name.
    fn elements(&self, parent: Option<Node<'_>>, at: usize, opener: Option<&str>) -> Vec<Offer> {
        let mut names = vec![self.format.root()];
        if let Some(parent) = parent {
            let Some(shape) = self.format.shape(parent) else {
                return Vec::new();
            };
            let earlier = parent.children().filter(|child| child.tag.start < at);
            let reached = earlier.fold(0, |rank, child| {
                shape.rank(child.name(), rank).unwrap_or(rank)
            });
            let group = |name: &str| shape.rank(name, reached).map(|rank| &shape.groups[rank]);
            names = shape.children().collect();
            // What is needed and missing, then what a mapping has most of, which are the groups
            // with most names.
            names.sort_by_key(|name| {
                group(name).map_or((true, true, 0), |group| {
                    let is_there = group.names.iter().any(|name| parent.child(name).is_some());
                    (
                        false,
                        !group.is_needed || is_there,
                        usize::MAX - group.names.len(),
                    )
                })
            });
        }
        let offer = |name: &str| {
            let shape = self
                .format
                .shape_under(parent.map_or("", Node::name), name)?;
            let Some(opener) = opener else {
                return Some(Offer::new(Sort::Element, name, ""));
            };
            let is_container = shape.slot(TEXT).is_some()
                || shape
                    .groups
                    .iter()
                    .any(|group| group.is_needed || group.names.len() > 4)
                || !shape.groups.is_empty()
                    && (shape.slots.is_empty() || ["entity", "embeddable"].contains(&name))
                || parent.is_none();
            let end = if is_container {
                format!("></{name}>")
            } else {
                "/>".to_owned()
            };
            let (before, after) = match shape
                .attributes()
                .next()
                .filter(|it| it.is_needed || is_telling(&it.meaning))
            {
                Some(first) => (format!(" {}=\"", first.name), format!("\"{end}")),
                None if is_container => (">".to_owned(), end[1..].to_owned()),
                None => (String::new(), end),
            };
            Some(
                Offer::new(Sort::Element, name, "")
                    .writing(format!("{opener}{name}{before}"), after),
            )
        };
        names.into_iter().filter_map(offer).collect()
    }

    fn attributes(&self, node: Node<'_>, typed: Span) -> Option<Vec<Offer>> {
        let text = &self.document.text;
        let is_free = |name: &str| {
            node.attributes
                .iter()
                .all(|it| it.name == typed || it.name.of(text) != name)
        };
        let rest = &text[typed.end..];
        let offers = self
            .format
            .shape(node)?
            .attributes()
            .filter(|slot| is_free(&slot.name))
            .map(|slot| {
                let offer = Offer::new(
                    Sort::Attribute,
                    &slot.name,
                    if slot.is_needed { "needed" } else { "" },
                );
                if rest.starts_with('=') {
                    offer
                } else {
                    offer.writing(format!("{}=\"", slot.name), "\"")
                }
            });
        Some(offers.collect())
    }
}

/// An element is seldom written without such an attribute, even if it may be.
fn is_telling(meaning: &Meaning) -> bool {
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

/// A name with no dot in it is first of all the last part of one.
fn ranked(typed: &str, mut offers: Vec<Offer>) -> Vec<Offer> {
    let (typed, mut seen) = (typed.trim_start_matches('`'), HashSet::new());
    offers.retain(|offer| seen.insert(offer.label.clone()));
    let mut offers = fuzzy::rank(typed, offers, |offer| &offer.label);
    let starts = |name: &str| {
        name.get(..typed.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(typed))
    };
    offers.sort_by_key(|offer| !starts(&offer.label) && !starts(simple_name(&offer.label)));
    offers.truncate(MOST_OFFERS);
    offers
}
