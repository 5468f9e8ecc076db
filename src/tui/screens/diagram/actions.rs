//! Opening the diagram, and going on from a box to its mapping, its class or a query.

use std::sync::Arc;

use super::arrange::Added;
use super::{DiagramScreen, WIDE};
use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::model::{Element, EntityId, Mapping, Model};
use crate::read::java::{Library, TypeRef};
use crate::tui::context::Context;
use crate::tui::open_project::ProjectRequest;
use crate::tui::request::Request;
use crate::tui::screens::query::QueryScreen;
use crate::tui::screens::query::panes::configurations::{Node, Step, Subject};
use crate::workspace::Unit;

/// More than this is no use on a terminal, and would keep the next frame waiting.
const MOST_BOXES: usize = 200;

/// What is selected, in the model's terms.
pub struct Target {
    unit: Arc<Unit>,
    entity: EntityId,
    /// Empty for the entity itself.
    path: String,
    is_row: bool,
}

impl DiagramScreen {
    /// Back to the diagram as it was left, unless it is new or the key is pressed in the tree.
    pub(super) fn show(&mut self, cx: &mut Context<'_>) {
        let node = cx.screen().and_then(QueryScreen::selected_node);
        let is_on_tree = cx.shown_screen().is_some_and(QueryScreen::is_on_tree);
        let starts_from = |node: &Node| {
            let is_in_use = cx.project.configuration() == Some(&node.unit.name);
            matches!(node.subject, Subject::Path(..))
                && (is_on_tree || !self.has_been_shown && is_in_use)
        };
        if node.is_some_and(starts_from) {
            self.show_selected_node(cx);
        } else {
            self.open(cx.project.unit(), cx);
        }
    }

    fn open(&mut self, unit: Option<&Arc<Unit>>, cx: &mut Context<'_>) {
        if !self.has_been_shown {
            self.has_been_shown = true;
            self.state.view.has_columns = cx.width() >= WIDE;
        }
        cx.show();
        if let Some(unit) = unit {
            self.take_model(unit);
        }
    }

    /// Also makes the node's configuration the one in use.
    pub(super) fn show_selected_node(&mut self, cx: &mut Context<'_>) {
        let node = cx.screen().and_then(QueryScreen::selected_node);
        let Some(Node {
            unit,
            subject: Subject::Path(entity, steps),
            ..
        }) = node
        else {
            return cx.tell("Choose an entity or a property to see its diagram.");
        };
        self.open(cx.project.unit_named(&unit.name), cx);
        cx.request(ProjectRequest::Use(unit.name.clone()));

        if self.state.are_tables {
            self.switch_tables();
        }
        let (entity, path) = destination(&unit.model, *entity, steps);
        if let Some(node) = self.graph.find(&unit.model[entity].full_name) {
            self.focus_on(node);
            self.select_property(&path);
        }
        // The first step would lead back to a diagram that was never seen.
        if self.canvas.is_empty() {
            self.past.clear();
        }
    }

    pub(super) fn add_neighbours_and_tell(&mut self, cx: &mut Context<'_>) {
        match self.add_neighbours() {
            Added { count: 0, .. } => cx.tell("All its neighbours are shown."),
            Added { left: 0, .. } => {}
            Added { count, left } => cx.tell(format!("Added {count}; it has {left} more.")),
        }
    }

    pub(super) fn show_whole_model(&mut self, cx: &mut Context<'_>) {
        let count = self.graph.roots().count();
        if count <= MOST_BOXES {
            return self.show_all();
        }
        let boxes = counted(count, "box", "boxes");
        cx.tell(format!(
            "{boxes} are too many here; `hibernaut diagram` draws them."
        ));
    }

    /// Does something with what is selected, if that stands for an entity.
    pub(super) fn with_target(&self, cx: &mut Context<'_>, action: fn(Target, &mut Context<'_>)) {
        let (Some((node, row)), Some(unit)) = (self.subject(), self.unit.clone()) else {
            return;
        };
        let node = &self.graph.nodes[node];
        let Some(entity) = node.entity else {
            return cx.tell("No entity is mapped to this table.");
        };
        let row = row
            .map(|row| &node.rows[row].path)
            .filter(|path| !path.is_empty());
        action(
            Target {
                unit,
                entity,
                path: row.unwrap_or(&node.path).clone(),
                is_row: row.is_some(),
            },
            cx,
        );
    }
}

pub fn write_query(
    Target {
        unit, entity, path, ..
    }: Target,
    cx: &mut Context<'_>,
) {
    let step = |prefix| {
        let property = unit.model.property_at(entity, prefix)?;
        Some(Step {
            name: property.name.clone(),
            is_collection: matches!(property.mapping, Mapping::Collection(_)),
        })
    };
    let mut node = Node::configuration(&unit);
    node.subject = Subject::Path(entity, prefixes(&path).map_while(step).collect());
    if let Some(tab) = node.query() {
        cx.request(tab);
    }
}

pub fn show_mapping(target: Target, cx: &mut Context<'_>) {
    let model = &target.unit.model;
    let location = match model.property_at(target.entity, &target.path) {
        Some(property) => &property.location,
        None => &model[target.entity].location,
    };
    cx.request(Request::ShowSource(location.clone()));
}

/// The class is looked for on another thread, as that may read jars.
pub fn show_class(target: Target, cx: &mut Context<'_>) {
    let (model, path) = (&target.unit.model, target.path.as_str());
    let (owner, field) = if target.is_row {
        let (owner, field) = path.rsplit_once('.').unwrap_or(("", path));
        (owner, Some(field.to_owned()))
    } else {
        (path, None)
    };
    let class =
        class_at(model, target.entity, owner).or_else(|| model[target.entity].class.clone());
    let Some(class) = class else {
        return cx.tell("The mapping names no class for this.");
    };
    let Some(classes) = cx
        .project
        .code_queries
        .as_ref()
        .and_then(|it| it.classes.clone())
    else {
        return cx.tell("The project's classes have not been read.");
    };
    cx.mailbox.spawn(
        move || match declaration(&classes.library, &class, field.as_deref()) {
            Some(location) => Request::ShowSource(location),
            None => Request::tell(format!("The class {class} is not in the project.")),
        },
    );
}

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
    let mapping = match &property.mapping {
        Mapping::Collection(collection) if let Element::Stored(element) = &collection.element => {
            element
        }
        other => other,
    };
    if let Mapping::Component(component) = mapping {
        component.class.clone()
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
