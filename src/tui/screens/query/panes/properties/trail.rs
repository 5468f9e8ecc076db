//! The properties of the selected entity, and the trail of associations that have been followed
//! from it.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use crate::base::text::width;
use crate::model::value::Value;
use crate::model::{EntityId, Mapping, Model, Property};
use crate::run::query::{Cell, Instance};
use crate::tui::screens::query::panes::results::{Fetched, role};
use crate::tui::screens::query::panes::{Filter, Results};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Motion, draw_line, frame_pane, line, note, padded, row};
use crate::workspace::Unit;

/// Where an entry leads.
#[derive(Clone)]
pub enum Link {
    /// A value, or something that is already loaded.
    Cell(Cell),
    /// A collection that was not fetched: its owner, the path to it, and how many elements to pass
    /// over.
    Collection {
        owner: EntityId,
        id: Cell,
        path: Vec<String>,
        skip: u64,
    },
}

pub struct Entry {
    pub label: String,
    text: String,
    role: &'static str,
    pub link: Link,
}

/// One entity, component, collection or row.
pub struct Level {
    pub title: String,
    pub entries: Vec<Entry>,
    cursor: Cursor,
}

impl Entry {
    fn of(label: String, cell: &Cell, model: &Model) -> Self {
        // An entity's first text is often its name, and says more than its id.
        let is_telling = |member: &&Cell| {
            matches!(member, Cell::Value(Value::Text(_)))
                && matches!(cell, Cell::Entity(it) if it.id != **member)
        };
        let name = cell
            .members()
            .iter()
            .map(|(_, member)| member)
            .find(is_telling);
        let text = [cell]
            .into_iter()
            .chain(name)
            .map(|shown| shown.preview(model))
            .collect::<Vec<_>>()
            .join("  ");
        Self {
            label,
            text,
            role: role(cell),
            link: Link::Cell(cell.clone()),
        }
    }
}

impl Level {
    pub fn of(title: &str, cell: &Cell, model: &Model) -> Self {
        match cell {
            Cell::Entity(instance) => {
                let mut entries = Vec::new();
                let properties = model
                    .properties(instance.entity)
                    .flat_map(|(_, property)| property.flattened());
                add_properties(
                    instance,
                    properties.collect(),
                    Some(cell),
                    &[],
                    model,
                    &mut entries,
                );
                Self {
                    title: cell.summary(model),
                    entries,
                    cursor: Cursor::default(),
                }
            }
            Cell::Collection(elements) => Self::of_elements(title, elements.in_order(), 0, model),
            _ => Self::of_cells(
                title,
                cell.members()
                    .iter()
                    .map(|(name, member)| (name.to_string(), member)),
                model,
            ),
        }
    }

    pub fn of_elements<'c>(
        title: &str,
        elements: impl IntoIterator<Item = (Option<&'c Cell>, &'c Cell)>,
        skipped: u64,
        model: &Model,
    ) -> Self {
        let labelled = elements
            .into_iter()
            .zip(skipped + 1..)
            .map(|((key, element), number)| {
                (
                    key.map_or(number.to_string(), |key| key.preview(model)),
                    element,
                )
            });
        Self::of_cells(title, labelled, model)
    }

    fn of_cells<'c>(
        title: &str,
        cells: impl Iterator<Item = (String, &'c Cell)>,
        model: &Model,
    ) -> Self {
        Self {
            title: title.to_owned(),
            entries: cells
                .map(|(label, cell)| Entry::of(label, cell, model))
                .collect(),
            cursor: Cursor::default(),
        }
    }

    /// Ends the list with an entry that loads more of it.
    pub fn continued_by(mut self, link: Link) -> Self {
        self.entries.push(Entry {
            label: "…".to_owned(),
            text: "more".to_owned(),
            role: "link",
            link,
        });
        self
    }
}

/// In the mapping's order, with components unfolded and with the collections that have yet to be
/// loaded.
fn add_properties(
    instance: &Instance,
    properties: Vec<&Property>,
    owner: Option<&Cell>,
    path: &[String],
    model: &Model,
    entries: &mut Vec<Entry>,
) {
    for property in properties {
        let label = format!("{}{}", "  ".repeat(path.len()), property.name);
        let path = [path, std::slice::from_ref(&property.name)].concat();
        match (
            owner.and_then(|owner| owner.member(&property.name)),
            &property.mapping,
        ) {
            (None, Mapping::Collection(_)) => {
                let link = Link::Collection {
                    owner: instance.entity,
                    id: instance.id.clone(),
                    path,
                    skip: 0,
                };
                entries.push(Entry {
                    label,
                    text: model.type_label(&property.mapping),
                    role: "link",
                    link,
                });
            }
            (Some(cell), Mapping::Component(component)) => {
                let entry = Entry::of(label, cell, model);
                entries.push(Entry {
                    text: if cell.is_null() {
                        entry.text.clone()
                    } else {
                        String::new()
                    },
                    ..entry
                });
                add_properties(
                    instance,
                    component
                        .properties
                        .iter()
                        .flat_map(Property::flattened)
                        .collect(),
                    Some(cell),
                    &path,
                    model,
                    entries,
                );
            }
            (Some(cell), _) => entries.push(Entry::of(label, cell, model)),
            (None, _) => {}
        }
    }
}

#[derive(Default)]
pub struct Inspector {
    /// The page, row and item that the trail starts from.
    origin: Option<(Arc<Fetched>, usize, usize)>,
    trail: Vec<Level>,
    pub filter: Filter,
}

impl Inspector {
    /// Starts again from the selected cell's entity, or from its row if it has none.
    pub fn follow(&mut self, results: &Results) {
        let Some((fetched, row, column)) = results.selected() else {
            return *self = Self::default();
        };
        if self.origin.as_ref().is_some_and(|(known, at, item)| {
            Arc::ptr_eq(known, fetched) && (*at, *item) == (row, column.item)
        }) {
            return;
        }
        let (cells, model) = (&fetched.rows[row], &fetched.request.unit.model);
        let level = match cells.get(column.item) {
            Some(entity @ Cell::Entity(_)) => Level::of("", entity, model),
            _ => {
                let names = fetched
                    .request
                    .plans
                    .iter()
                    .take(1)
                    .flat_map(|plan| &plan.columns)
                    .map(|column| column.name.clone());
                Level::of_cells(
                    &format!("Row {}", fetched.skipped + row as u64 + 1),
                    names.zip(cells),
                    model,
                )
            }
        };
        *self = Self {
            origin: Some((Arc::clone(fetched), row, column.item)),
            trail: vec![level],
            filter: Filter::default(),
        };
    }

    pub fn has_content(&self) -> bool {
        !self.trail.is_empty()
    }

    pub fn unit(&self) -> Option<Arc<Unit>> {
        self.origin
            .as_ref()
            .map(|(fetched, ..)| Arc::clone(&fetched.request.unit))
    }

    /// Tells one place on one trail from all others, so that a late answer is not put in the wrong
    /// one.
    pub fn place(&self) -> (Option<(usize, usize)>, Vec<String>) {
        (
            self.origin.as_ref().map(|(_, row, item)| (*row, *item)),
            self.trail.iter().map(|level| level.title.clone()).collect(),
        )
    }

    fn passing(&self) -> Vec<&Entry> {
        let wanted = self.filter.wanted();
        let passes = |entry: &&Entry| {
            format!("{} {}", entry.label, entry.text)
                .to_lowercase()
                .contains(&wanted)
        };
        self.trail
            .last()
            .into_iter()
            .flat_map(|level| &level.entries)
            .filter(passes)
            .collect()
    }

    pub fn selected(&self) -> Option<&Entry> {
        self.passing()
            .get(self.trail.last()?.cursor.selected)
            .copied()
    }

    /// Selects the entry of this name, if there is one.
    pub fn select(&mut self, label: &str) {
        let position = self
            .passing()
            .iter()
            .position(|entry| entry.label.trim() == label);
        self.trail
            .last_mut()
            .into_iter()
            .zip(position)
            .for_each(|(level, position)| level.cursor.selected = position);
    }

    pub fn filtered(&mut self) {
        self.apply(Motion::Top);
    }

    pub fn enter(&mut self, level: Level) {
        let selected = self.selected().map(|entry| entry.label.trim().to_owned());
        if self.filter.clear() {
            self.select(&selected.unwrap_or_default());
        }
        self.trail.push(level);
    }

    /// Puts more elements in place of the entry that led to them.
    pub fn extend(&mut self, more: Level) {
        if let Some(level) = self.trail.last_mut() {
            level.entries.pop();
            level.entries.extend(more.entries);
        }
    }

    /// Whether there was anywhere to go back to.
    pub fn back(&mut self) -> bool {
        self.filter.clear();
        self.trail.len() > 1 && self.trail.pop().is_some()
    }

    pub fn apply(&mut self, motion: Motion) {
        let length = self.passing().len();
        self.trail
            .last_mut()
            .into_iter()
            .for_each(|level| level.cursor.apply(motion, length));
    }

    pub fn click(&mut self, at: Position) -> bool {
        let length = self.passing().len();
        self.trail
            .last_mut()
            .is_some_and(|level| level.cursor.click(at, length))
    }

    /// As much of the trail's end as fits.
    fn title(&self, room: usize) -> String {
        let titles: Vec<&str> = self
            .trail
            .iter()
            .map(|level| level.title.as_str())
            .collect();
        let from = |first: usize| {
            format!(
                "{}{}",
                if first == 0 {
                    "Properties · "
                } else {
                    "… › "
                },
                titles[first..].join(" › ")
            )
        };
        let fitting = (0..titles.len())
            .map(from)
            .find(|title| width(title) <= room);
        fitting.unwrap_or_else(|| (*titles.last().unwrap_or(&"Properties")).to_owned())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = frame_pane(
            frame,
            area,
            &self.title(usize::from(area.width).saturating_sub(4)),
            is_focused,
            theme,
        );
        let list = self.filter.draw(frame, inside, is_focused, theme);
        let Some(mut cursor) = self.trail.last().map(|level| level.cursor.clone()) else {
            return;
        };
        let entries = self.passing();
        if entries.is_empty() {
            note(
                frame,
                list.inner(Margin::new(1, 0)),
                "Empty.",
                "muted",
                theme,
            );
        }
        let labels = entries
            .iter()
            .map(|entry| width(&entry.label))
            .max()
            .unwrap_or(0)
            .min(usize::from(list.width) / 2);
        for (position, index) in cursor.visible(list, entries.len()).enumerate() {
            let Entry {
                label, text, role, ..
            } = entries[index];
            let pieces = [
                (" ", ""),
                (&*padded(label, labels), ""),
                (if *role == "link" { " ▸ " } else { "   " }, "muted"),
                (text, role),
            ];
            let selection = cursor.selection(index, is_focused).filter(|_| is_focused);
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                selection,
                theme,
            );
        }
        self.trail
            .last_mut()
            .into_iter()
            .for_each(|level| level.cursor = cursor.clone());
    }
}
