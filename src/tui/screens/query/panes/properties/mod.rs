//! Walking the object graph: each association is loaded, by a query of its own, when it is opened.

pub mod trail;

use std::sync::Arc;

use crate::compile::hql::{Arguments, Compiler};
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, HibernateVersion, Mapping, Model};
use crate::run::query::Cell;
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::Viewer;
use crate::tui::screens::query::panes::{Level, Link, Request};
use crate::tui::screens::query::statement::fetch;
use crate::tui::widgets::Motion;

/// Elements of a collection that are loaded at a time.
const ELEMENTS: u64 = 200;

impl App {
    /// An association is followed at once. For anything else, the focus goes to its entity's
    /// properties.
    pub fn open_cell(&mut self) {
        let Some((fetched, row, column)) = self.results.selected() else {
            return self.no_results();
        };
        let cell = column.of(&fetched.rows[row], &fetched.request.unit.model);
        let is_link = matches!(
            cell.as_deref(),
            Some(Cell::Reference(..) | Cell::Collection(_))
        );
        let name = column.property().unwrap_or(&column.heading).to_owned();
        while self.inspector.back() {}
        self.inspector.select(&name);
        self.focus = Focus::Properties;
        if is_link {
            self.open_property(Motion::Right);
        }
    }

    pub fn move_in_properties(&mut self, motion: Motion) {
        match motion {
            Motion::Open | Motion::Right => self.open_property(motion),
            Motion::Left if !self.inspector.back() => self.focus = Focus::Results,
            _ => self.inspector.apply(motion),
        }
    }

    pub fn copy_property(&mut self) {
        if let (Some(Link::Cell(cell)), Some(unit)) = (
            self.inspector.selected().map(|entry| &entry.link),
            self.inspector.unit(),
        ) {
            self.copy(cell.full_text(&unit.model));
        }
    }

    fn open_property(&mut self, motion: Motion) {
        let (Some(entry), Some(unit)) = (self.inspector.selected(), self.inspector.unit()) else {
            return;
        };
        let (label, model) = (entry.label.trim().to_owned(), &unit.model);
        match entry.link.clone() {
            Link::Cell(value @ Cell::Value(_)) if motion == Motion::Open => {
                self.open(Viewer::of_value(label, value.full_text(model)))
            }
            Link::Cell(Cell::Value(_)) => {}
            Link::Cell(Cell::Reference(entity, id)) => self.load(
                &format!("from `{}` o where o = :id", model[entity].full_name),
                &id,
                0,
                move |app, rows, model| match rows.first().and_then(|row| row.first()) {
                    Some(entity) => app.inspector.enter(Level::of(&label, entity, model)),
                    None => app.warn("It does not exist, or its mapping's `where` hides it."),
                },
            ),
            Link::Cell(loaded) => self.inspector.enter(Level::of(&label, &loaded, model)),
            Link::Collection {
                owner,
                id,
                path,
                skip,
            } => self.load(
                &elements_query(model, owner, &path),
                &id.clone(),
                skip,
                move |app, rows, model| {
                    let elements = rows.iter().take(ELEMENTS as usize).filter_map(|row| {
                        Some((row.get(1).filter(|_| row.len() > 2), row.first()?))
                    });
                    let mut level = Level::of_elements(&label, elements, skip, model);
                    if rows.len() as u64 > ELEMENTS {
                        level = level.continued_by(Link::Collection {
                            owner,
                            id: id.clone(),
                            path: path.clone(),
                            skip: skip + ELEMENTS,
                        });
                    }
                    if skip == 0 {
                        app.inspector.enter(level)
                    } else {
                        app.inspector.extend(level)
                    }
                },
            ),
        }
    }

    /// Runs a query for one id, and shows its rows unless the user has gone elsewhere meanwhile.
    fn load(
        &mut self,
        query: &str,
        id: &Cell,
        skip: u64,
        show: impl Fn(&mut Self, &[Vec<Cell>], &Model) + Send + Sync + 'static,
    ) {
        let Some(unit) = self.inspector.unit() else {
            return;
        };
        let mut arguments = Arguments::default();
        arguments.add(
            "id",
            match id {
                Cell::Value(Value::Text(text)) if text == "null" => id.to_json(&unit.model),
                other => other.full_text(&unit.model),
            },
        );
        // Loading applies every restriction in every version, as only the newest does for a query's
        // joins.
        let compiled = Compiler {
            version: HibernateVersion::NEWEST,
            ..unit.compiler()
        }
        .compile(query, Some(&arguments));
        if let Some(fault) = compiled
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
        {
            return self.warn(sentence(&fault.summary()));
        }
        let (request, show, place) = (
            Request {
                unit: Arc::clone(&unit),
                plans: compiled.plans,
            },
            Arc::new(show),
            self.inspector.place(),
        );
        self.submit("Loading", &unit, Self::mention_fault, move |database| {
            let rows = fetch(&request, database, skip, ELEMENTS)?;
            let (unit, show, place) = (Arc::clone(&request.unit), Arc::clone(&show), place.clone());
            Ok(Box::new(move |app: &mut Self| {
                if app.inspector.place() == place {
                    show(app, &rows, &unit.model);
                }
            }))
        });
    }
}

/// Selects the element, a map's key, and a constant, which keeps a bag's repeated entities from
/// being dropped.
fn elements_query(model: &Model, owner: EntityId, path: &[String]) -> String {
    let mapping = model
        .property_at(owner, &path.join("."))
        .map(|property| &property.mapping);
    let (is_map, order) = match mapping {
        Some(Mapping::Collection(collection))
            if collection.index.is_some() || collection.key_property.is_some() =>
        {
            (collection.kind == CollectionKind::Map, " order by index(x)")
        }
        Some(mapping) if mapping.target().is_some() => (false, " order by x"),
        _ => (false, ""),
    };
    let key = if is_map { "index(x), " } else { "" };
    format!(
        "select x, {key}0 from `{}` o join o.`{}` x where o = :id{order}",
        model[owner].full_name,
        path.join("`.`")
    )
}
