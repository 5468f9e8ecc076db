//! Opening the diagram, and going on from a box to its mapping, its class or a query.

use std::sync::Arc;

use ratatui::layout::Position;

use super::Board;
use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::model::{Component, Element, EntityId, Mapping, Model};
use crate::read::java::{Library, TypeRef};
use crate::tui::app::{App, Focus};
use crate::tui::screens::query::panes::{Node, Step, Subject};
use crate::tui::widgets::Motion;
use crate::workspace::Unit;

/// More than this is no use on a terminal, and would keep the next frame waiting.
const MOST_BOXES: usize = 200;

/// The entity that declares the last of the steps, and the path to that within it.
fn destination(model: &Model, mut entity: EntityId, steps: &[Step]) -> (EntityId, String) {
    let mut path: Vec<&str> = Vec::new();
    for step in steps {
        if let Some(target) = model
            .property_at(entity, &path.join("."))
            .and_then(|it| it.mapping.target())
        {
            (entity, path) = (target, Vec::new());
        }
        path.push(&step.name);
    }
    let first = path.first().copied();
    let declarer = model
        .properties(entity)
        .find(|(_, it)| it.flattened().iter().any(|it| Some(&*it.name) == first));
    (declarer.map_or(entity, |(id, _)| id), path.join("."))
}

/// `a`, `a.b` and `a.b.c`.
fn prefixes(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('.')
        .map(|(end, _)| &path[..end])
        .chain(Some(path).filter(|path| !path.is_empty()))
}

/// The class whose fields are the members of what a path leads to.
fn class_at(model: &Model, entity: EntityId, path: &str) -> Option<String> {
    let Some(property) = model.property_at(entity, path) else {
        return model[entity].class.clone();
    };
    let stored = match &property.mapping {
        Mapping::Collection(collection) if let Element::Stored(element) = &collection.element => {
            element
        }
        other => other,
    };
    if let Mapping::Component(Component { class, .. }) = stored {
        class.clone()
    } else {
        None
    }
}

fn declaration(library: &Library, class: &str, field: Option<&str>) -> Option<Location> {
    let (lineage, _) = library.lineage(&TypeRef {
        name: class.to_owned(),
        ..TypeRef::default()
    });
    let members = lineage
        .iter()
        .flat_map(|(class, _)| &class.members)
        .filter(|it| Some(&*it.name) == field);
    let member = members
        .min_by_key(|member| member.is_getter)
        .map(|member| member.location.clone());
    member.or_else(|| Some(library.class(class)?.location.clone()))
}

/// What is selected, in the model's terms.
struct Target {
    unit: Arc<Unit>,
    entity: EntityId,
    /// Empty for the entity itself.
    path: String,
    is_row: bool,
}

impl App {
    pub(super) fn on_board(&mut self, change: impl FnOnce(&mut Board)) {
        self.diagram.as_mut().map(change);
    }

    /// Back to the diagram as it was left, unless it is new or the key is pressed in the tree.
    pub(super) fn show_diagram(&mut self) {
        let node = self
            .tree
            .selected()
            .filter(|node| matches!(node.subject, Subject::Path(..)));
        let is_in_use = |node: &Node| self.configuration.as_ref() == Some(&node.unit.name);
        if node.is_some_and(|node| {
            self.focus == Focus::Tree || self.diagram.is_none() && is_in_use(node)
        }) {
            self.diagram_for_node();
        } else {
            self.open_board();
        }
    }

    fn open_board(&mut self) {
        let width = self
            .layout
            .0
            .iter()
            .map(|(_, area)| area.right())
            .max()
            .unwrap_or(u16::MAX);
        self.diagram.get_or_insert_with(|| Board::new(width));
        self.focus = Focus::Diagram;
        self.refresh_diagram();
    }

    /// Also makes the node's configuration the one in use.
    pub(super) fn diagram_for_node(&mut self) {
        let Some(Node {
            unit,
            subject: Subject::Path(entity, steps),
            ..
        }) = self.tree.selected().cloned()
        else {
            return self.tell("Choose an entity or a property to see its diagram.");
        };
        let (entity, path) = destination(&unit.model, entity, &steps);
        self.configuration = Some(unit.name.clone());
        self.open_board();
        self.on_board(|board| {
            if board.state.are_tables {
                board.switch_tables();
            }
            if let Some(node) = board.graph.find(&unit.model[entity].full_name) {
                board.focus_on(node);
                board.select_property(&path);
            }
            // The first step would lead back to a diagram that was never seen.
            if board.canvas.is_empty() {
                board.past.clear();
            }
        });
    }

    pub(in crate::tui) fn refresh_diagram(&mut self) {
        if let Some(unit) = self
            .unit()
            .filter(|_| self.focus == Focus::Diagram)
            .cloned()
        {
            self.on_board(|board| board.follow(&unit));
        }
    }

    pub(in crate::tui) fn move_in_diagram(&mut self, motion: Motion) {
        self.on_board(|board| board.apply(motion));
    }

    /// Whether what was clicked was selected already.
    pub(in crate::tui) fn click_in_diagram(&mut self, at: Position) -> bool {
        self.diagram.as_mut().is_some_and(|board| board.click(at))
    }

    pub(in crate::tui) fn drag_in_diagram(&mut self, to: Position) {
        self.on_board(|board| board.drag(to));
    }

    pub(super) fn add_neighbours(&mut self) {
        match self.diagram.as_mut().map(Board::add_neighbours) {
            Some((0, _)) => self.tell("All its neighbours are shown."),
            Some((added, rest @ 1..)) => self.tell(format!("Added {added}; it has {rest} more.")),
            _ => {}
        }
    }

    pub(super) fn show_whole_model(&mut self) {
        match self
            .diagram
            .as_ref()
            .map_or(0, |board| board.graph.wholes().count())
        {
            ..=MOST_BOXES => self.on_board(Board::show_all),
            count => self.tell(format!(
                "{} are too many here; `hibernaut diagram` draws them.",
                counted(count, "box", "boxes")
            )),
        }
    }

    fn target(&mut self) -> Option<Target> {
        let board = self.diagram.as_ref()?;
        let (node, row) = board
            .subject()
            .map(|(node, row)| (&board.graph.nodes[node], row))?;
        let row = row
            .map(|row| &node.rows[row].path)
            .filter(|path| !path.is_empty());
        let Some(entity) = node.entity else {
            self.tell("No entity is mapped to this table.");
            return None;
        };
        Some(Target {
            unit: board.unit.clone()?,
            entity,
            path: row.unwrap_or(&node.path).clone(),
            is_row: row.is_some(),
        })
    }

    pub(super) fn query_box(&mut self) {
        let Some(Target {
            unit, entity, path, ..
        }) = self.target()
        else {
            return;
        };
        let step = |prefix| {
            let property = unit.model.property_at(entity, prefix)?;
            Some(Step {
                name: property.name.clone(),
                is_collection: matches!(property.mapping, Mapping::Collection(_)),
            })
        };
        let subject = Subject::Path(entity, prefixes(&path).map_while(step).collect());
        if let Some((title, language, query)) = (Node {
            subject,
            ..Node::configuration(&unit)
        })
        .query()
        {
            self.open_tab(Some(&title), language, &query);
        }
    }

    pub(super) fn show_box_mapping(&mut self) {
        let Some(Target {
            unit, entity, path, ..
        }) = self.target()
        else {
            return;
        };
        self.show_source(
            unit.model
                .property_at(entity, &path)
                .map_or(&unit.model[entity].location, |it| &it.location),
        );
    }

    /// The class is looked for on another thread, as that may read jars.
    pub(super) fn show_box_source(&mut self) {
        let Some(Target {
            unit,
            entity,
            path,
            is_row,
        }) = self.target()
        else {
            return;
        };
        let (owner, field) = match path.rsplit_once('.').unwrap_or(("", &path)) {
            (owner, field) if is_row => (owner, Some(field.to_owned())),
            _ => (path.as_str(), None),
        };
        let classes = self
            .tree
            .queries
            .as_ref()
            .and_then(|queries| queries.classes.clone());
        let class =
            class_at(&unit.model, entity, owner).or_else(|| unit.model[entity].class.clone());
        let Some(class) = class else {
            return self.tell("The mapping names no class for this.");
        };
        let Some(classes) = classes else {
            return self.tell("The project's classes have not been read.");
        };
        let find = move || declaration(&classes.library, &class, field.as_deref()).ok_or(class);
        self.mailbox.spawn(find, |app, found| match found {
            Ok(location) => app.show_source(&location),
            Err(class) => app.tell(format!("The class {class} is not in the project.")),
        });
    }
}
