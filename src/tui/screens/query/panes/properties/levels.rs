//! What the properties pane lists for one entity, component, collection or row.

use crate::model::value::Value;
use crate::model::{EntityId, Mapping, Model, Property};
use crate::run::query::{Cell, Instance};
use crate::tui::screens::query::panes::results::{ResultPage, cell_role};
use crate::tui::theme::Role;
use crate::tui::widgets::Cursor;

/// Where an entry leads.
pub enum Link {
    /// A value, or something that is already loaded.
    Cell(Cell),
    Collection(LazyCollection),
}

/// A collection that was not fetched, or the rest of one.
#[derive(Clone)]
pub struct LazyCollection {
    pub owner: EntityId,
    pub id: Cell,
    /// From the owner, through any components.
    pub path: Vec<String>,
    /// How many elements to pass over.
    pub skip: u64,
}

pub struct Entry {
    pub label: String,
    pub text: String,
    pub role: Role,
    pub link: Link,
}

impl Entry {
    fn of(label: String, cell: &Cell, model: &Model) -> Self {
        let mut text = cell.preview(model);
        // An entity's first text is often its name, and says more than its id.
        if let Cell::Entity(instance) = cell {
            let is_name = |member: &&Cell| {
                matches!(member, Cell::Value(Value::Text(_))) && **member != instance.id
            };
            if let Some(name) = cell
                .members()
                .iter()
                .map(|(_, member)| member)
                .find(is_name)
            {
                text = format!("{text}  {}", name.preview(model));
            }
        }
        Self {
            label,
            text,
            role: cell_role(cell),
            link: Link::Cell(cell.clone()),
        }
    }

    pub fn lazy(label: String, text: String, collection: LazyCollection) -> Self {
        Self {
            label,
            text,
            role: Role::Link,
            link: Link::Collection(collection),
        }
    }
}

pub struct Level {
    pub title: String,
    pub entries: Vec<Entry>,
    pub cursor: Cursor,
}

impl Level {
    fn new(title: String, entries: Vec<Entry>) -> Self {
        Self {
            title,
            entries,
            cursor: Cursor::default(),
        }
    }

    /// The entity that an item of the row is, or else the whole row.
    pub fn of_row(page: &ResultPage, row: usize, item: usize) -> Self {
        let (cells, model) = (&page.rows[row], page.model());
        if let Some(entity @ Cell::Entity(_)) = cells.get(item) {
            return Self::of("", entity, model);
        }
        let columns = page.query.plans.iter().take(1).flat_map(|it| &it.columns);
        let entries = columns
            .zip(cells)
            .map(|(column, cell)| Entry::of(column.name.clone(), cell, model));
        Self::new(
            format!("Row {}", page.skipped + row as u64 + 1),
            entries.collect(),
        )
    }

    /// An entity has a title of its own.
    pub fn of(title: &str, cell: &Cell, model: &Model) -> Self {
        match cell {
            Cell::Entity(instance) => {
                let mut entries = Vec::new();
                for (_, property) in model.properties(instance.entity) {
                    add_property(instance, property, cell, &[], model, &mut entries);
                }
                Self::new(cell.summary(model), entries)
            }
            Cell::Collection(elements) => Self::of_elements(title, elements.in_order(), 0, model),
            _ => {
                let members = cell.members().iter();
                let entries =
                    members.map(|(name, member)| Entry::of(name.to_string(), member, model));
                Self::new(title.to_owned(), entries.collect())
            }
        }
    }

    /// Each element is labelled by its key, or else by its number.
    pub fn of_elements<'c>(
        title: &str,
        elements: impl IntoIterator<Item = (Option<&'c Cell>, &'c Cell)>,
        skipped: u64,
        model: &Model,
    ) -> Self {
        let mut entries = Vec::new();
        for ((key, element), number) in elements.into_iter().zip(skipped + 1..) {
            let label = key.map_or(number.to_string(), |key| key.preview(model));
            entries.push(Entry::of(label, element, model));
        }
        Self::new(title.to_owned(), entries)
    }
}

/// With a component unfolded, and also a collection that has yet to be loaded. `owner` is the
/// entity, or the component at the end of `path`.
fn add_property(
    instance: &Instance,
    property: &Property,
    owner: &Cell,
    path: &[String],
    model: &Model,
    entries: &mut Vec<Entry>,
) {
    for property in property.flattened() {
        let label = format!("{}{}", "  ".repeat(path.len()), property.name);
        let path = [path, std::slice::from_ref(&property.name)].concat();
        match (owner.member(&property.name), &property.mapping) {
            (None, Mapping::Collection(_)) => {
                let collection = LazyCollection {
                    owner: instance.entity,
                    id: instance.id.clone(),
                    path,
                    skip: 0,
                };
                entries.push(Entry::lazy(
                    label,
                    model.type_label(&property.mapping),
                    collection,
                ));
            }
            (Some(cell), Mapping::Component(component)) => {
                let mut entry = Entry::of(label, cell, model);
                if !cell.is_null() {
                    entry.text.clear();
                }
                entries.push(entry);
                for member in &component.properties {
                    add_property(instance, member, cell, &path, model, entries);
                }
            }
            (Some(cell), _) => entries.push(Entry::of(label, cell, model)),
            (None, _) => {}
        }
    }
}
