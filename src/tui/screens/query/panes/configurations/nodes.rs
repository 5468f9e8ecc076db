//! The nodes of the configurations tree. They are made only as they are unfolded, so associations
//! can go on without end.

use std::sync::Arc;

use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::model::{EntityId, Mapping, Property};
use crate::tui::open_project::CodeQueries;
use crate::tui::widgets::file_name;
use crate::workspace::Unit;

#[derive(Clone)]
pub struct Node {
    pub unit: Arc<Unit>,
    pub subject: Subject,
    pub label: String,
    pub detail: String,
    pub location: Option<Location>,
    pub has_children: bool,
    /// Its detail tells of queries that do not compile.
    pub has_errors: bool,
}

#[derive(Clone, PartialEq)]
pub enum Subject {
    Configuration,
    Settings,
    Entities,
    Queries,
    Filters,
    Filter,
    /// An entity, or the property at the end of some steps from it.
    Path(EntityId, Vec<Step>),
    Query(usize),
    /// The project's own queries, or those of the file that starts at a position among them.
    Code(CodeQueries, Option<usize>),
    Embedded(CodeQueries, usize),
    Database,
    Schema(String),
    /// By its position in the catalog.
    Table(usize),
    Fact,
}

#[derive(Clone, PartialEq)]
pub struct Step {
    pub name: String,
    pub is_collection: bool,
}

impl Node {
    pub fn configuration(unit: &Arc<Unit>) -> Self {
        let detail = match unit.diagnostics.len() {
            0 => file_name(&unit.file).to_owned(),
            count => counted(count, "problem", "problems"),
        };
        Self {
            unit: Arc::clone(unit),
            subject: Subject::Configuration,
            label: unit.name.clone(),
            detail,
            location: None,
            has_children: true,
            has_errors: false,
        }
    }

    pub(super) fn child(
        &self,
        subject: Subject,
        label: &str,
        detail: impl ToString,
        location: Option<&Location>,
    ) -> Self {
        let has_children = !matches!(
            subject,
            Subject::Fact | Subject::Filter | Subject::Query(_) | Subject::Embedded(..)
        );
        Self {
            unit: Arc::clone(&self.unit),
            subject,
            label: label.to_owned(),
            detail: detail.to_string(),
            location: location.cloned(),
            has_children,
            has_errors: false,
        }
    }

    pub fn children(&self) -> Vec<Self> {
        match &self.subject {
            Subject::Configuration => self.sections(),
            Subject::Settings => self.settings(),
            Subject::Entities => sorted(self.entities()),
            Subject::Queries => sorted(self.named_queries()),
            Subject::Filters => sorted(self.filters()),
            Subject::Path(entity, steps) => self.properties(*entity, steps),
            Subject::Database | Subject::Schema(_) | Subject::Table(_) => self.in_catalog(),
            Subject::Code(queries, None) => self.code_files(queries),
            Subject::Code(queries, Some(first)) => self.queries_of_file(queries, *first),
            Subject::Query(_) | Subject::Embedded(..) | Subject::Filter | Subject::Fact => {
                Vec::new()
            }
        }
    }

    fn entities(&self) -> Vec<Self> {
        let model = &self.unit.model;
        let mut nodes = Vec::new();
        for id in model.ids() {
            let entity = &model[id];
            let detail = match entity.parent {
                Some(parent) => format!("extends {}", model[parent].name),
                None => entity.table.to_string(),
            };
            let subject = Subject::Path(id, Vec::new());
            nodes.push(self.child(subject, &entity.name, detail, Some(&entity.location)));
        }
        nodes
    }

    fn named_queries(&self) -> Vec<Self> {
        let mut nodes = Vec::new();
        for (position, query) in self.unit.model.queries.iter().enumerate() {
            let detail = if query.native { "SQL" } else { "" };
            let subject = Subject::Query(position);
            nodes.push(self.child(subject, &query.name, detail, Some(&query.location)));
        }
        nodes
    }

    fn filters(&self) -> Vec<Self> {
        let mut nodes = Vec::new();
        for filter in &self.unit.model.filters {
            let condition = filter.condition.as_deref().unwrap_or_default();
            nodes.push(self.child(Subject::Filter, &filter.name, condition, None));
        }
        nodes
    }

    fn sections(&self) -> Vec<Self> {
        let model = &self.unit.model;
        let counts = [
            (Subject::Entities, "Entities", model.entities.len()),
            (Subject::Queries, "Named queries", model.queries.len()),
            (Subject::Filters, "Filters", model.filters.len()),
        ];
        let mut nodes = vec![self.child(Subject::Settings, "Settings", "", None)];
        for (subject, label, count) in counts {
            if count > 0 {
                nodes.push(self.child(subject, label, count, None));
            }
        }
        nodes.push(self.child(Subject::Database, "Database", "", None));
        nodes
    }

    fn settings(&self) -> Vec<Self> {
        let unit = &self.unit;
        let database = unit
            .target
            .as_ref()
            .map_or_else(|fault| fault.summary(), ToString::to_string);
        let rules = match &unit.reverse {
            Some(reverse) if reverse.file.is_file() => reverse.file.display().to_string(),
            _ => String::new(),
        };
        let facts = [
            (
                "Hibernate",
                format!("{} ({})", unit.version.0, unit.version_origin),
            ),
            ("Naming", unit.naming.to_string()),
            ("Rules", rules),
            ("Profiles", unit.profiles.join(", ")),
            ("Database", database),
        ];

        let mut nodes = Vec::new();
        for (label, detail) in facts {
            if !detail.is_empty() {
                nodes.push(self.child(Subject::Fact, label, detail, None));
            }
        }
        for (name, value, at) in unit.settings.shown() {
            let label = name.trim_start_matches("hibernate.");
            nodes.push(self.child(Subject::Fact, label, value, Some(at)));
        }
        nodes
    }

    fn properties(&self, entity: EntityId, steps: &[Step]) -> Vec<Self> {
        let model = &self.unit.model;
        let of_entity = |entity: EntityId| {
            model
                .properties(entity)
                .flat_map(|(_, property)| property.flattened())
                .collect::<Vec<_>>()
        };
        let below = |property: &'_ Property| property.mapping.target().map(of_entity);
        let mut properties = of_entity(entity);
        for step in steps {
            let Some(owner) = properties
                .iter()
                .copied()
                .find(|property| property.name == step.name)
            else {
                return Vec::new();
            };
            properties = below(owner).unwrap_or_else(|| {
                owner
                    .mapping
                    .members()
                    .iter()
                    .flat_map(Property::flattened)
                    .collect()
            });
        }
        let node = |property: &Property| {
            let step = Step {
                name: property.name.clone(),
                is_collection: matches!(property.mapping, Mapping::Collection(_)),
            };
            let subject = Subject::Path(entity, [steps, &[step]].concat());
            let has_children =
                property.mapping.target().is_some() || !property.mapping.members().is_empty();
            Self {
                has_children,
                ..self.child(
                    subject,
                    &property.name,
                    model.type_label(&property.mapping),
                    Some(&property.location),
                )
            }
        };
        properties.into_iter().map(node).collect()
    }
}

fn sorted(mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort_by_cached_key(|node| node.label.to_lowercase());
    nodes
}
