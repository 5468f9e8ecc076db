//! The structured view: a document's elements, beside the attributes of the one that holds the
//! cursor.

use std::sync::Arc;

use ratatui::layout::Position;

use super::open_file::Document;
use crate::base::diagnostic::{Severity, Source, Span};
use crate::tools::assist::{Format, Meaning, Node, Offer, Outline, TEXT, unescaped};
use crate::tui::keys::Key;
use crate::tui::screens::query::panes::{self, Filter, List};
use crate::tui::widgets::{Field, Motion, padded};

/// The column of the attributes' names.
pub const LABEL: usize = 20;

#[derive(Default)]
pub struct Structure {
    /// Each by the offset at which it starts.
    pub elements: List<usize>,
    /// The names of those that the element has or may have, and [`TEXT`].
    pub attributes: List<String>,
    pub is_on_attributes: bool,
    pub entry: Option<Entry>,
    /// What the lists were made from.
    shown: Option<Basis>,
}

#[derive(PartialEq)]
struct Basis {
    source: Arc<Source>,
    cursor: usize,
    folded: Vec<usize>,
    faults: Vec<Span>,
    shows_passwords: bool,
}

/// A value that is being typed.
pub struct Entry {
    pub slot: String,
    pub field: Field,
    /// Until then, all of the old value is selected.
    pub is_touched: bool,
}

impl Entry {
    pub fn typed(&self) -> &str {
        if self.is_touched {
            self.field.text()
        } else {
            ""
        }
    }

    pub fn key(&mut self, key: Key) -> bool {
        self.field
            .key(key)
            .then(|| self.is_touched = true)
            .is_some()
    }

    pub fn paste(&mut self, text: &str) {
        self.field.paste(text);
        self.is_touched = true;
    }

    pub fn accept(&mut self, replaces: Span, offer: &Offer) {
        let kept = self.typed().get(..replaces.start).unwrap_or_default();
        (self.field, self.is_touched) = (Field::new(&format!("{kept}{}", offer.text.0)), true);
    }
}

/// The element that holds the cursor, or else the root.
pub fn selected<'o>(outline: &'o Outline<'o>, document: &Document) -> Option<Node<'o>> {
    outline.around(document.buffer.cursor()).or(outline.node(0))
}

pub fn span_of(node: Node<'_>, slot: &str) -> Option<Span> {
    if slot == TEXT {
        node.text_span()
    } else {
        node.value_span(slot)
    }
}

impl Document {
    /// On one line, and with no password in it.
    fn value(&self, node: Node<'_>, slot: &str) -> String {
        let shown = span_of(node, slot)
            .map(|span| self.shown(span))
            .unwrap_or_default();
        unescaped(&shown)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The theme role of the gravest fault that starts in a part.
    fn gravity(&self, part: Span) -> Option<&'static str> {
        let from = self
            .faults
            .partition_point(|fault| fault.span.start < part.start);
        let within = self.faults[from..]
            .iter()
            .take_while(|fault| fault.span.start < part.end);
        within
            .map(|fault| fault.diagnostic.severity)
            .min()
            .map(Severity::name)
    }

    fn element_line(&self, node: Node<'_>) -> panes::Entry<usize> {
        let (start, is_folded) = (node.tag.start, self.folded.contains(&node.tag.start));
        let has_children = node.children().next().is_some();
        let marker = if !has_children {
            ' '
        } else if is_folded {
            '▸'
        } else {
            '▾'
        };
        let own = if has_children && !is_folded {
            node.tag
        } else {
            Span::new(start, node.end())
        };
        let names = node
            .element()
            .attributes
            .iter()
            .map(|it| it.name.of(node.outline.text));
        let mut telling: Vec<&str> = names
            .filter(|name| !name.contains(':') && *name != "xmlns")
            .collect();
        telling.sort_by_key(|name| *name != "name");
        let values = telling
            .into_iter()
            .take(2)
            .chain([TEXT])
            .map(|slot| self.value(node, slot));
        let values: Vec<String> = values.filter(|value| !value.is_empty()).collect();
        let sign = if self.gravity(own).is_some() {
            " ●"
        } else {
            ""
        };
        let label = format!("{}{marker} {}{sign}", " ".repeat(node.depth), node.name());
        let line =
            panes::Entry::new(start).with(label, self.gravity(own).unwrap_or("syntax.keyword"));
        values
            .into_iter()
            .take(2)
            .zip(["", "muted"])
            .fold(line.joined(), |line, (value, role)| line.with(value, role))
    }

    /// In the vocabulary's order, so that none moves when it gets a value. Any that it does not
    /// know come last.
    fn attribute_lines(&self, format: Format, node: Node<'_>) -> Vec<panes::Entry<String>> {
        let shape = format.shape(node);
        let known = shape
            .iter()
            .flat_map(|shape| &shape.slots)
            .map(|slot| slot.name.as_str());
        let written = node
            .attributes
            .iter()
            .map(|it| it.name.of(node.outline.text));
        let names: indexmap::IndexSet<&str> = known.chain(written).collect();
        let line = |name: &str| {
            let attribute = node
                .attributes
                .iter()
                .find(|it| it.name.of(node.outline.text) == name);
            let whole = attribute
                .map(|it| it.name.to(it.value.unwrap_or(it.name)))
                .or(span_of(node, name));
            let (value, slot) = (
                self.value(node, name),
                shape.and_then(|shape| shape.slot(name)),
            );
            let role = whole
                .and_then(|whole| self.gravity(whole))
                .unwrap_or("syntax.attribute");
            let label = padded(if name == TEXT { "(text)" } else { name }, LABEL);
            let line = panes::Entry::new(name.to_owned());
            match slot.map(|slot| (slot.is_needed, &slot.meaning)) {
                _ if !value.is_empty() => line.with(label, role).with(value, ""),
                Some((true, _)) => line.with(label, role).with("needed", "warning"),
                Some((_, Meaning::OneOf(choices))) => {
                    line.with(label, "muted").with(choices.join(" | "), "muted")
                }
                _ => line.with(label, "muted").with("", ""),
            }
        };
        names.into_iter().map(line).collect()
    }
}

impl Structure {
    /// The selected element is the one that holds the cursor, so that both views and undo agree on
    /// the place.
    pub fn follow(&mut self, document: &mut Document) {
        let basis = |document: &Document| Basis {
            source: Arc::clone(&document.source),
            cursor: document.buffer.cursor(),
            folded: document.folded.clone(),
            faults: document.faults.iter().map(|fault| fault.span).collect(),
            shows_passwords: document.shows_passwords,
        };
        let Some(format) = document
            .format
            .filter(|_| self.shown != Some(basis(document)))
        else {
            return;
        };
        let source = Arc::clone(&document.source);
        let outline = Outline::of(&source.text);
        let node = selected(&outline, document);
        document.folded.retain(|at| {
            node.is_none_or(|node| node.lineage().skip(1).all(|it| it.tag.start != *at))
        });
        let is_in_view = |node: &Node<'_>| {
            node.lineage()
                .skip(1)
                .all(|it| !document.folded.contains(&it.tag.start))
        };
        let lines = outline
            .nodes()
            .filter(is_in_view)
            .map(|node| document.element_line(node));
        self.elements.show(
            "",
            "This file has no elements. Write the first in its text.",
            lines.collect(),
        );
        self.elements
            .select(|start| node.is_some_and(|node| node.tag.start == *start));
        let title = node
            .map(|node| format!("<{}>", node.name()))
            .unwrap_or_default();
        let lines = node
            .map(|node| document.attribute_lines(format, node))
            .unwrap_or_default();
        self.attributes
            .show(title, "This element takes no attributes.", lines);
        self.shown = Some(basis(document));
    }

    fn take_cursor_along(&mut self, document: &mut Document) {
        if let Some(start) = self
            .elements
            .selected()
            .filter(|start| **start != document.buffer.cursor())
        {
            document.jump_to(*start);
            (self.attributes.cursor.selected, self.attributes.filter) = (0, Filter::default());
        }
    }

    /// Right unfolds, and else goes to the attributes. Left folds, and else goes to the parent.
    pub fn apply(&mut self, motion: Motion, document: &mut Document) {
        let source = Arc::clone(&document.source);
        let outline = Outline::of(&source.text);
        let Some(node) = selected(&outline, document) else {
            return;
        };
        let is_folded = document.folded.contains(&node.tag.start);
        match motion {
            Motion::Left if self.is_on_attributes => self.is_on_attributes = false,
            _ if self.is_on_attributes => self.attributes.apply(motion),
            Motion::Right if is_folded => document.folded.retain(|start| *start != node.tag.start),
            Motion::Right | Motion::Open => self.is_on_attributes = true,
            Motion::Left if !is_folded && node.children().next().is_some() => {
                document.folded.push(node.tag.start)
            }
            Motion::Left => document.jump_to(node.parent().unwrap_or(node).tag.start),
            _ => {
                self.elements.apply(motion);
                self.take_cursor_along(document);
            }
        }
    }

    pub fn click(&mut self, side: usize, at: Position, document: &mut Document) -> bool {
        let had_keys = std::mem::replace(&mut self.is_on_attributes, side == 1) == (side == 1);
        if self.is_on_attributes {
            return self.attributes.click(at) && had_keys;
        }
        let was_selected = self.elements.click(at);
        self.take_cursor_along(document);
        was_selected && had_keys
    }

    pub fn edit_filter(
        &mut self,
        change: impl FnOnce(&mut Filter) -> bool,
        document: &mut Document,
    ) -> bool {
        if self.is_on_attributes {
            let selected = self.attributes.selected().cloned();
            let is_changed = change(&mut self.attributes.filter);
            self.attributes.filtered();
            self.attributes
                .select(|name| Some(name) == selected.as_ref());
            return is_changed;
        }
        let (selected, is_changed) = (
            self.elements.selected().copied(),
            change(&mut self.elements.filter),
        );
        if is_changed {
            self.elements.cursor.selected = 0;
            self.elements.filtered();
            self.elements.select(|start| Some(*start) == selected);
            self.take_cursor_along(document);
        }
        is_changed
    }
}
