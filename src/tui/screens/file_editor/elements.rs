//! What the commands of the structured view do.

use std::sync::Arc;

use super::element_view::{Entry, selected, span_of};
use crate::base::diagnostic::Span;
use crate::tools::assist::structure::{self, Changed};
use crate::tools::assist::{Format, Node, Outline, TEXT, secrets, unescaped};
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::{Choice, Picker};
use crate::tui::widgets::{Field, Motion};

const MALFORMED: &str = "The XML is malformed, so it can be changed only as text.";

/// Whether a value would be a password there.
fn is_for_secret(format: Format, node: Node<'_>, slot: &str) -> bool {
    structure::set(node, slot, "x").is_some_and(|(text, start)| {
        let span = Outline::of(&text)
            .around(start)
            .and_then(|node| span_of(node, slot));
        span.is_some_and(|span| secrets(format, &text).contains(&span))
    })
}

impl App {
    fn with_element<T>(
        &mut self,
        work: impl FnOnce(&mut Self, Format, Node<'_>) -> T,
    ) -> Option<T> {
        self.refresh();
        let document = self.files.document()?;
        let (source, format) = (Arc::clone(&document.source), document.format?);
        let outline = Outline::of(&source.text);
        let node = selected(&outline, document)?;
        Some(work(self, format, node))
    }

    /// One step for undo. Returns whether the change was made.
    fn change_structure(&mut self, changed: Changed) -> bool {
        let Some(((text, start), document)) = changed.zip(self.files.document_mut()) else {
            self.warn(MALFORMED);
            return false;
        };
        document.buffer.set_text(&text, start);
        self.refresh();
        true
    }

    pub(in crate::tui) fn move_in_structure(&mut self, motion: Motion) {
        let files = &mut self.files;
        match files.documents.get_mut(files.active) {
            Some(_) if motion == Motion::Open && files.structure.is_on_attributes => {
                self.begin_entry()
            }
            Some(document) => files.structure.apply(motion, document),
            None => {}
        }
    }

    pub(in crate::tui) fn switch_side(&mut self) {
        self.files.structure.is_on_attributes ^= true;
    }

    /// A value that a field of one line cannot hold as it is, is edited in the text.
    pub(super) fn begin_entry(&mut self) {
        self.with_element(|app, format, node| {
            let files = &mut app.files;
            let (slot, document) = (
                files.structure.attributes.selected()?.clone(),
                &mut files.documents[files.active],
            );
            let span = span_of(node, &slot).unwrap_or(Span::new(node.tag.start, node.tag.start));
            let (raw, is_text) = (span.of(node.outline.text), slot == TEXT);
            let has_entity = raw.contains('&') && unescaped(raw) == raw;
            if raw.contains(['\n', '<'])
                || has_entity
                || is_text && node.children().next().is_some()
            {
                document.jump_to(span.start);
                app.focus = Focus::Files;
                return None;
            }
            let is_masked = document.is_masked(span)
                || !document.shows_passwords && is_for_secret(format, node, &slot);
            let field = Field::new(&unescaped(raw)).selected();
            document.buffer.move_to(node.tag.start);
            files.structure.is_on_attributes = true;
            files.structure.entry = Some(Entry {
                slot,
                field: if is_masked { field.masked() } else { field },
                is_touched: false,
            });
            files.advice.ask_completion(false);
            Some(())
        });
    }

    pub(super) fn finish_entry(&mut self) {
        let Some(Entry {
            slot,
            field,
            is_touched,
        }) = self.files.structure.entry.take()
        else {
            return;
        };
        self.files.advice.close_completion();
        if is_touched {
            self.with_element(|app, _, node| {
                app.change_structure(structure::set(node, &slot, field.text()))
            });
        }
    }

    /// An element that holds others is likelier to get one more, and any other a neighbour.
    pub fn add_element(&mut self) {
        self.with_element(|app, format, node| {
            let choices = |parent: Node<'_>, aside: String| {
                let (parent_start, mut names) = (
                    parent.tag.start,
                    format.shape(parent)?.children().collect::<Vec<_>>(),
                );
                let mut seen = std::collections::HashSet::new();
                names.retain(|name| seen.insert(*name));
                names.sort_by_key(|name| (*name != node.name(), parent.child(name).is_none()));
                let choice = |name: &'static str| {
                    Choice::new(name, &aside, move |app| {
                        app.insert_element(parent_start, name)
                    })
                };
                Some(names.into_iter().map(choice).collect::<Vec<_>>())
            };
            let within = choices(node, format!("within <{}>", node.name()));
            let beside = node
                .parent()
                .and_then(|parent| choices(parent, format!("beside <{}>", node.name())));
            let both = if node.children().next().is_some() {
                [within, beside]
            } else {
                [beside, within]
            };
            app.open(Picker::new(
                "Add an element",
                both.into_iter().flatten().flatten().collect(),
            ));
        });
    }

    /// Its first attribute is asked for at once.
    fn insert_element(&mut self, parent: usize, name: &str) {
        let is_added = self.with_element(|app, format, node| {
            let parent = node.outline.around(parent);
            let near =
                Some(node).filter(|node| parent.is_some_and(|parent| parent.index != node.index));
            app.change_structure(
                parent.and_then(|parent| structure::add(format, parent, name, near)),
            )
        });
        if is_added == Some(true) {
            let structure = &mut self.files.structure;
            structure.elements.filter.clear();
            structure.elements.filtered();
            structure.attributes.filter.clear();
            structure.attributes.filtered();
            structure.attributes.cursor.selected = 0;
            self.begin_entry();
        }
    }

    pub fn remove_element(&mut self) {
        self.with_element(|app, _, node| {
            let structure = &app.files.structure;
            match structure.attributes.selected().cloned() {
                Some(slot) if structure.is_on_attributes => {
                    _ = app.change_structure(structure::set(node, &slot, ""))
                }
                None if structure.is_on_attributes => {}
                _ if node.parent().is_none() => app.tell("The root element stays."),
                _ if app.change_structure(structure::remove(node)) => {
                    app.tell(format!(
                        "Removed <{}>. {} brings it back.",
                        node.name(),
                        app.keymap.mention("undo")
                    ));
                }
                _ => {}
            }
        });
    }

    pub fn move_element(&mut self, is_up: bool) {
        self.with_element(|app, _, node| {
            let mut siblings = node.parent().into_iter().flat_map(Node::children);
            if siblings.any(|sibling| {
                if is_up {
                    sibling.index < node.index
                } else {
                    sibling.index > node.index
                }
            }) {
                app.change_structure(structure::shift(node, is_up));
            }
        });
    }

    /// In the structured view, the selected attribute stands for the cursor.
    pub(super) fn pointed_offset(&mut self) -> Option<usize> {
        let structure = &self.files.structure;
        let slot = structure
            .attributes
            .selected()
            .filter(|_| self.focus == Focus::Structure && structure.is_on_attributes);
        let of_slot = slot
            .cloned()
            .and_then(|slot| self.with_element(|_, _, node| span_of(node, &slot))?);
        of_slot
            .map(|span| span.start)
            .or(Some(self.files.document()?.buffer.cursor()))
    }
}
