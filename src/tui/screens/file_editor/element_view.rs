//! The element view, which the user knows as the structured view: a file's elements, beside the
//! attributes of the one that holds the cursor.

use std::sync::Arc;

use ratatui::layout::Position;

use super::open_file::OpenFile;
use crate::base::diagnostic::{Source, Span};
use crate::read::xml::{Node, Outline, unescaped};
use crate::tools::assist::{Format, Meaning, Suggestion, TEXT};
use crate::tui::key_press::Key;
use crate::tui::theme::Role;
use crate::tui::widgets::{Field, FilterEdit, List, ListEntry, Motion, padded};

/// The column of the attributes' names.
pub const LABEL_WIDTH: usize = 20;

#[derive(Default)]
pub struct ElementView {
    /// Each by the offset at which it starts.
    pub elements: List<usize>,
    /// The names of those that the element has or may have, and [`TEXT`].
    pub attributes: List<String>,
    pub is_on_attributes: bool,
    pub editing: Option<ValueEdit>,
    /// What the lists were made from.
    shown: Option<Inputs>,
}

#[derive(PartialEq)]
struct Inputs {
    source: Arc<Source>,
    cursor: usize,
    folded: Vec<usize>,
    faults: Vec<Span>,
    shows_passwords: bool,
}

/// A value that is being typed.
pub struct ValueEdit {
    pub slot: String,
    pub field: Field,
    /// Until then, all of the old value is selected.
    pub is_touched: bool,
}

impl ValueEdit {
    pub fn typed(&self) -> &str {
        if self.is_touched {
            self.field.text()
        } else {
            ""
        }
    }

    pub fn key(&mut self, key: Key) -> bool {
        let is_taken = self.field.key(key);
        self.is_touched |= is_taken;
        is_taken
    }

    pub fn paste(&mut self, text: &str) {
        self.field.paste(text);
        self.is_touched = true;
    }

    pub fn accept(&mut self, replaces: Span, suggestion: &Suggestion) {
        let kept = self.typed().get(..replaces.start).unwrap_or_default();
        self.field = Field::new(&format!("{kept}{}", suggestion.before_cursor));
        self.is_touched = true;
    }
}

/// The element that holds the cursor, or else the root.
pub fn selected<'o>(outline: &'o Outline<'o>, file: &OpenFile) -> Option<Node<'o>> {
    outline.around(file.buffer.cursor()).or(outline.node(0))
}

pub fn span_of(node: Node<'_>, slot: &str) -> Option<Span> {
    if slot == TEXT {
        node.text_span()
    } else {
        node.value_span(slot)
    }
}

impl OpenFile {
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
    fn fault_role(&self, part: Span) -> Option<Role> {
        let from = self
            .faults
            .partition_point(|fault| fault.span.start < part.start);
        let within = self.faults[from..]
            .iter()
            .take_while(|fault| fault.span.start < part.end);
        within
            .map(|fault| fault.diagnostic.severity)
            .min()
            .map(Role::from)
    }

    fn element_line(&self, node: Node<'_>) -> ListEntry<usize> {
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
        let sign = if self.fault_role(own).is_some() {
            " ●"
        } else {
            ""
        };
        let label = format!("{}{marker} {}{sign}", " ".repeat(node.depth), node.name());
        let line =
            ListEntry::new(start).with(label, self.fault_role(own).unwrap_or(Role::SyntaxKeyword));
        let mut line = line.joined();
        for (value, role) in values.into_iter().zip([Role::Plain, Role::Muted]) {
            line = line.with(value, role);
        }
        line
    }

    /// In the vocabulary's order, so that none moves when it gets a value. Any that it does not
    /// know come last.
    fn attribute_lines(&self, format: Format, node: Node<'_>) -> Vec<ListEntry<String>> {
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
                .and_then(|whole| self.fault_role(whole))
                .unwrap_or(Role::SyntaxAttribute);
            let label = padded(if name == TEXT { "(text)" } else { name }, LABEL_WIDTH);
            let line = ListEntry::new(name.to_owned());
            match slot.map(|slot| (slot.is_required, &slot.meaning)) {
                _ if !value.is_empty() => line.with(label, role).with(value, Role::Plain),
                Some((true, _)) => line.with(label, role).with("needed", Role::Warning),
                Some((_, Meaning::OneOf(choices))) => line
                    .with(label, Role::Muted)
                    .with(choices.join(" | "), Role::Muted),
                _ => line.with(label, Role::Muted).with("", Role::Plain),
            }
        };
        names.into_iter().map(line).collect()
    }
}

impl ElementView {
    /// The selected element is the one that holds the cursor, so that both views and undo agree on
    /// the place.
    pub fn update(&mut self, file: &mut OpenFile) {
        let inputs = |file: &OpenFile| Inputs {
            source: Arc::clone(&file.source),
            cursor: file.buffer.cursor(),
            folded: file.folded.clone(),
            faults: file.faults.iter().map(|fault| fault.span).collect(),
            shows_passwords: file.shows_passwords,
        };
        let Some(format) = file.format else { return };
        if self.shown == Some(inputs(file)) {
            return;
        }

        let source = Arc::clone(&file.source);
        let outline = Outline::of(&source.text);
        let node = selected(&outline, file);
        file.folded.retain(|at| {
            node.is_none_or(|node| node.lineage().skip(1).all(|it| it.tag.start != *at))
        });
        let is_in_view = |node: &Node<'_>| {
            node.lineage()
                .skip(1)
                .all(|it| !file.folded.contains(&it.tag.start))
        };
        let lines = outline
            .nodes()
            .filter(is_in_view)
            .map(|node| file.element_line(node));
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
            .map(|node| file.attribute_lines(format, node))
            .unwrap_or_default();
        self.attributes
            .show(title, "This element takes no attributes.", lines);
        self.shown = Some(inputs(file));
    }

    fn take_cursor_along(&mut self, file: &mut OpenFile) {
        if let Some(start) = self
            .elements
            .selected()
            .filter(|start| **start != file.buffer.cursor())
        {
            file.jump_to(*start);
            self.attributes.edit_filter(FilterEdit::Clear);
            self.attributes.cursor.selected = 0;
        }
    }

    /// Right unfolds, and else goes to the attributes. Left folds, and else goes to the parent.
    pub fn apply(&mut self, motion: Motion, file: &mut OpenFile) {
        let source = Arc::clone(&file.source);
        let outline = Outline::of(&source.text);
        let Some(node) = selected(&outline, file) else {
            return;
        };
        let is_folded = file.folded.contains(&node.tag.start);
        match motion {
            Motion::Left if self.is_on_attributes => self.is_on_attributes = false,
            _ if self.is_on_attributes => self.attributes.apply(motion),
            Motion::Right if is_folded => file.folded.retain(|start| *start != node.tag.start),
            Motion::Right | Motion::Open => self.is_on_attributes = true,
            Motion::Left if !is_folded && node.children().next().is_some() => {
                file.folded.push(node.tag.start)
            }
            Motion::Left => file.jump_to(node.parent().unwrap_or(node).tag.start),
            _ => {
                self.elements.apply(motion);
                self.take_cursor_along(file);
            }
        }
    }

    pub fn click(&mut self, side: usize, at: Position, file: &mut OpenFile) -> bool {
        let had_keys = std::mem::replace(&mut self.is_on_attributes, side == 1) == (side == 1);
        if self.is_on_attributes {
            return self.attributes.click(at) && had_keys;
        }
        let was_selected = self.elements.click(at);
        self.take_cursor_along(file);
        was_selected && had_keys
    }

    /// What is selected stays so, if it passes the filter.
    pub fn edit_filter(&mut self, edit: FilterEdit<'_>, file: &mut OpenFile) -> bool {
        if self.is_on_attributes {
            let selected = self.attributes.selected().cloned();
            let is_changed = self.attributes.edit_filter(edit);
            self.attributes
                .select(|name| Some(name) == selected.as_ref());
            return is_changed;
        }
        let selected = self.elements.selected().copied();
        let is_changed = self.elements.edit_filter(edit);
        if is_changed {
            self.elements.cursor.selected = 0;
            self.elements.select(|start| Some(*start) == selected);
            self.take_cursor_along(file);
        }
        is_changed
    }
}
