//! The queries that load an association when it is opened.

use std::sync::Arc;

use super::levels::{Entry, LazyCollection, Level};
use super::{Place, PropertiesMessage};
use crate::compile::hql::{Arguments, Compiler};
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, HibernateVersion, Mapping, Model};
use crate::run::query::Cell;
use crate::tui::request::Request;
use crate::tui::screens::query::execution::first_error;
use crate::tui::screens::query::panes::results::BoundQuery;
use crate::tui::tasks::{self, Task, TaskKind};
use crate::workspace::Unit;

/// Elements of a collection that are loaded at a time.
const ELEMENTS: u64 = 200;

pub enum Loaded {
    Level(Level),
    /// They go on from those of the last level.
    MoreElements(Level),
    Nothing,
}

pub fn entity(unit: &Arc<Unit>, entity: EntityId, id: &Cell, title: &str, place: Place) -> Request {
    let hql = format!("from `{}` o where o = :id", unit.model[entity].full_name);
    let title = title.to_owned();
    load(unit, &hql, id, 0, place, move |rows, model| {
        match rows.first().and_then(|row| row.first()) {
            Some(entity) => Loaded::Level(Level::of(&title, entity, model)),
            None => Loaded::Nothing,
        }
    })
}

pub fn elements(
    unit: &Arc<Unit>,
    collection: &LazyCollection,
    title: &str,
    place: Place,
) -> Request {
    let hql = elements_query(&unit.model, collection);
    let (title, skip) = (title.to_owned(), collection.skip);
    let rest = LazyCollection {
        skip: skip + ELEMENTS,
        ..collection.clone()
    };
    load(
        unit,
        &hql,
        &collection.id,
        skip,
        place,
        move |rows, model| {
            let elements =
                rows.iter()
                    .take(ELEMENTS as usize)
                    .filter_map(|row| match row.as_slice() {
                        [element, key, _constant, ..] => Some((Some(key), element)),
                        other => Some((None, other.first()?)),
                    });
            let mut level = Level::of_elements(&title, elements, skip, model);
            if rows.len() as u64 > ELEMENTS {
                level
                    .entries
                    .push(Entry::lazy("…".to_owned(), "more".to_owned(), rest.clone()));
            }
            if skip == 0 {
                Loaded::Level(level)
            } else {
                Loaded::MoreElements(level)
            }
        },
    )
}

/// Runs a query for one id.
fn load(
    unit: &Arc<Unit>,
    hql: &str,
    id: &Cell,
    skip: u64,
    place: Place,
    read_rows: impl Fn(&[Vec<Cell>], &Model) -> Loaded + Send + Sync + 'static,
) -> Request {
    let id = match id {
        // In quotes, so that it is not taken for null.
        Cell::Value(Value::Text(text)) if text == "null" => id.to_json(&unit.model),
        _ => id.full_text(&unit.model),
    };
    let mut arguments = Arguments::default();
    arguments.add("id", id);

    // Loading applies every restriction in every version, as only the newest does for a query's
    // joins.
    let compiler = Compiler {
        version: HibernateVersion::NEWEST,
        ..unit.compiler()
    };
    let compiled = compiler.compile(hql, Some(&arguments));
    if let Some(error) = first_error(&compiled) {
        return Request::warn(error);
    }

    let query = BoundQuery {
        unit: Arc::clone(unit),
        plans: compiled.plans,
    };
    Task::request(TaskKind::Load, unit, tasks::warn_of, move |database, _| {
        let rows = query.rows(database, skip, ELEMENTS)?;
        let loaded = read_rows(&rows, &query.unit.model);
        Ok(PropertiesMessage::Loaded(place.clone(), loaded).into())
    })
}

/// Selects the element, a map's key, and a constant, which keeps a bag's repeated entities from
/// being dropped.
fn elements_query(model: &Model, LazyCollection { owner, path, .. }: &LazyCollection) -> String {
    let property = model.property_at(*owner, &path.join("."));
    let (key, order) = match property.map(|property| &property.mapping) {
        Some(Mapping::Collection(it)) if it.index.is_some() || it.key_property.is_some() => {
            let key = if it.kind == CollectionKind::Map {
                "index(x), "
            } else {
                ""
            };
            (key, " order by index(x)")
        }
        Some(mapping) if mapping.target().is_some() => ("", " order by x"),
        _ => ("", ""),
    };
    let (entity, path) = (&model[*owner].full_name, path.join("`.`"));
    format!("select x, {key}0 from `{entity}` o join o.`{path}` x where o = :id{order}")
}
