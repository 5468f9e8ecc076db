//! What the commands of the element view do.

use std::collections::HashSet;
use std::sync::Arc;

use super::element_view::{ValueEdit, selected, span_of};
use super::{FilesMessage, FilesScreen, View};
use crate::base::diagnostic::Span;
use crate::read::xml::{Node, Outline, unescaped};
use crate::tools::assist::element_edits::{self, Changed};
use crate::tools::assist::{Format, TEXT, secrets};
use crate::tui::command::Common;
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Picker};
use crate::tui::screen::Screen;
use crate::tui::widgets::{Direction, Field, FilterEdit, Motion, Trigger};

impl FilesScreen {
    /// Works on the selected element, if the file in view has one.
    fn with_element<T>(
        &mut self,
        cx: &mut Context<'_>,
        work: impl FnOnce(&mut Self, &mut Context<'_>, Format, Node<'_>) -> T,
    ) -> Option<T> {
        self.refresh(cx);
        let file = self.file()?;
        let (source, format) = (Arc::clone(&file.source), file.format?);
        let outline = Outline::of(&source.text);
        let node = selected(&outline, file)?;
        Some(work(self, cx, format, node))
    }

    /// One step for undo. Returns whether the change was made.
    fn apply_change(&mut self, changed: Changed, cx: &mut Context<'_>) -> bool {
        let (Some((text, start)), Some(file)) = (changed, self.file_mut()) else {
            cx.warn("The XML is malformed, so it can be changed only as text.");
            return false;
        };
        file.buffer.set_text(&text, start);
        self.refresh(cx);
        true
    }

    pub(super) fn move_among_elements(&mut self, motion: Motion, cx: &mut Context<'_>) {
        if motion == Motion::Open && self.element_view.is_on_attributes {
            self.begin_value(cx);
        } else if let Some(file) = self.files.get_mut(self.active) {
            self.element_view.apply(motion, file);
        }
    }

    /// A value that a field of one line cannot hold as it is, is edited in the text.
    pub(super) fn begin_value(&mut self, cx: &mut Context<'_>) {
        self.with_element(cx, |screen, _, format, node| {
            let Some(slot) = screen.element_view.attributes.selected().cloned() else {
                return;
            };
            let file = &mut screen.files[screen.active];
            let span = span_of(node, &slot).unwrap_or(Span::new(node.tag.start, node.tag.start));
            let raw = span.of(node.outline.text);
            let has_entity = raw.contains('&') && unescaped(raw) == raw;
            if raw.contains(['\n', '<']) || has_entity || slot == TEXT && has_children(node) {
                file.jump_to(span.start);
                screen.view = View::Text;
                return;
            }

            let mut field = Field::new(&unescaped(raw)).selected();
            if file.is_masked(span) || !file.shows_passwords && is_for_secret(format, node, &slot) {
                field = field.masked();
            }
            file.buffer.move_to(node.tag.start);
            screen.element_view.is_on_attributes = true;
            screen.element_view.editing = Some(ValueEdit {
                slot,
                field,
                is_touched: false,
            });
            screen.assistance.want_completions(Trigger::Typing);
        });
    }

    pub(super) fn finish_value(&mut self, cx: &mut Context<'_>) {
        let Some(value) = self.element_view.editing.take() else {
            return;
        };
        self.assistance.close_completions();
        if value.is_touched {
            self.with_element(cx, |screen, cx, _, node| {
                screen.apply_change(
                    element_edits::set(node, &value.slot, value.field.text()),
                    cx,
                )
            });
        }
    }

    /// An element that holds others is likelier to get one more, and any other a neighbour.
    pub(super) fn choose_element(&mut self, cx: &mut Context<'_>) {
        self.with_element(cx, |_, cx, format, node| {
            let within = child_choices(format, node, node, "within");
            let beside = match node.parent() {
                Some(parent) => child_choices(format, parent, node, "beside"),
                None => Vec::new(),
            };
            let (mut choices, rest) = if has_children(node) {
                (within, beside)
            } else {
                (beside, within)
            };
            choices.extend(rest);
            cx.open(Picker::new("Add an element", choices));
        });
    }

    /// Its first attribute is asked for at once.
    pub(super) fn insert_element(&mut self, parent: usize, name: &str, cx: &mut Context<'_>) {
        let is_added = self.with_element(cx, |screen, cx, format, node| {
            let changed = node.outline.around(parent).and_then(|parent| {
                let sibling = (parent.index != node.index).then_some(node);
                element_edits::add(format, parent, name, sibling)
            });
            screen.apply_change(changed, cx)
        });
        if is_added == Some(true) {
            let view = &mut self.element_view;
            view.elements.edit_filter(FilterEdit::Clear);
            view.attributes.edit_filter(FilterEdit::Clear);
            view.attributes.cursor.selected = 0;
            self.begin_value(cx);
        }
    }

    pub(super) fn remove_element(&mut self, cx: &mut Context<'_>) {
        self.with_element(cx, |screen, cx, _, node| {
            if screen.element_view.is_on_attributes {
                if let Some(slot) = screen.element_view.attributes.selected() {
                    screen.apply_change(element_edits::set(node, slot, ""), cx);
                }
            } else if node.parent().is_none() {
                cx.tell("The root element stays.");
            } else if screen.apply_change(element_edits::remove(node), cx) {
                let undo = cx.keymap.mention(Common::Undo);
                cx.tell(format!("Removed <{}>. {undo} brings it back.", node.name()));
            }
        });
    }

    pub(super) fn move_element(&mut self, direction: Direction, cx: &mut Context<'_>) {
        self.with_element(cx, |screen, cx, _, node| {
            let mut siblings = node.parent().into_iter().flat_map(Node::children);
            let can_move = siblings.any(|sibling| match direction {
                Direction::Previous => sibling.index < node.index,
                Direction::Next => sibling.index > node.index,
            });
            if can_move {
                screen.apply_change(
                    if direction == Direction::Previous {
                        element_edits::move_up(node)
                    } else {
                        element_edits::move_down(node)
                    },
                    cx,
                );
            }
        });
    }

    /// In the element view, the selected attribute stands for the cursor.
    pub(super) fn pointed_offset(&mut self, cx: &mut Context<'_>) -> Option<usize> {
        if self.view == View::Elements
            && self.element_view.is_on_attributes
            && let Some(slot) = self.element_view.attributes.selected().cloned()
            && let Some(Some(span)) = self.with_element(cx, |_, _, _, node| span_of(node, &slot))
        {
            return Some(span.start);
        }
        Some(self.file()?.buffer.cursor())
    }
}

fn has_children(node: Node<'_>) -> bool {
    node.children().next().is_some()
}

/// Whether a value would be a password there.
fn is_for_secret(format: Format, node: Node<'_>, slot: &str) -> bool {
    let Some((text, start)) = element_edits::set(node, slot, "x") else {
        return false;
    };
    let span = Outline::of(&text)
        .around(start)
        .and_then(|node| span_of(node, slot));
    span.is_some_and(|span| secrets(format, &text).contains(&span))
}

/// The elements that `parent` may hold: first one like the selected, then those that it has.
fn child_choices(
    format: Format,
    parent: Node<'_>,
    selected: Node<'_>,
    relation: &str,
) -> Vec<Choice> {
    let Some(shape) = format.shape(parent) else {
        return Vec::new();
    };
    let mut seen = HashSet::new();
    let mut names: Vec<&'static str> = shape.children().filter(|it| seen.insert(*it)).collect();
    names.sort_by_key(|name| (*name != selected.name(), parent.child(name).is_none()));

    let note = format!("{relation} <{}>", selected.name());
    let choice = |name| {
        let insert = FilesMessage::InsertElement {
            parent: parent.tag.start,
            name,
        };
        Choice::new(name, insert).noting(&note)
    };
    names.into_iter().map(choice).collect()
}
