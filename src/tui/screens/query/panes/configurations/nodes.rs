//! The nodes of the configurations tree. They are made only as they are unfolded, so associations
//! can go on without end.

use std::sync::Arc;

use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::model::{EntityId, Mapping, Property};
use crate::tui::screens::query::panes::Queries;
use crate::workspace::Unit;

#[derive(Clone)]
pub struct Node {
    pub unit: Arc<Unit>,
    pub subject: Subject,
    pub label: String,
    pub detail: String,
    pub location: Option<Location>,
    pub has_children: bool,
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
    Code(Queries, Option<usize>),
    Embedded(Queries, usize),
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
            0 => unit.file.rsplit('/').next().unwrap_or_default().to_owned(),
            count => counted(count, "problem", "problems"),
        };
        Self {
            unit: Arc::clone(unit),
            subject: Subject::Configuration,
            label: unit.name.clone(),
            detail,
            location: None,
            has_children: true,
        }
    }

    pub fn child(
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
        }
    }

    pub fn children(&self) -> Vec<Self> {
        let model = &self.unit.model;
        let mut children: Vec<Self> = match &self.subject {
            Subject::Configuration => return self.sections(),
            Subject::Settings => return self.settings(),
            Subject::Path(entity, steps) => return self.properties(*entity, steps),
            Subject::Database | Subject::Schema(_) | Subject::Table(_) => return self.in_catalog(),
            Subject::Code(queries, first) => return self.in_code(queries, *first),
            Subject::Query(_) | Subject::Embedded(..) | Subject::Filter | Subject::Fact => {
                Vec::new()
            }
            Subject::Entities => {
                let entity = |id: EntityId| {
                    let detail = model[id].parent.map_or_else(
                        || model[id].table.to_string(),
                        |parent| format!("extends {}", model[parent].name),
                    );
                    self.child(
                        Subject::Path(id, Vec::new()),
                        &model[id].name,
                        detail,
                        Some(&model[id].location),
                    )
                };
                model.ids().map(entity).collect()
            }
            Subject::Queries => {
                let queries = model.queries.iter().enumerate();
                queries
                    .map(|(position, query)| {
                        self.child(
                            Subject::Query(position),
                            &query.name,
                            if query.native { "SQL" } else { "" },
                            Some(&query.location),
                        )
                    })
                    .collect()
            }
            Subject::Filters => model
                .filters
                .iter()
                .map(|filter| {
                    self.child(
                        Subject::Filter,
                        &filter.name,
                        filter.condition.as_deref().unwrap_or_default(),
                        None,
                    )
                })
                .collect(),
        };
        children.sort_by_cached_key(|child| child.label.to_lowercase());
        children
    }

    fn sections(&self) -> Vec<Self> {
        let model = &self.unit.model;
        let counts = [
            (Subject::Entities, "Entities", model.entities.len()),
            (Subject::Queries, "Named queries", model.queries.len()),
            (Subject::Filters, "Filters", model.filters.len()),
        ];
        let sections = counts
            .into_iter()
            .filter(|(.., count)| *count > 0)
            .map(|(subject, label, count)| self.child(subject, label, count, None));
        [self.child(Subject::Settings, "Settings", "", None)]
            .into_iter()
            .chain(sections)
            .chain([self.child(Subject::Database, "Database", "", None)])
            .collect()
    }

    fn settings(&self) -> Vec<Self> {
        let unit = &self.unit;
        let database = unit
            .target
            .as_ref()
            .map_or_else(|fault| fault.summary(), ToString::to_string);
        let facts = [
            (
                "Hibernate",
                format!("{} ({})", unit.version.0, unit.version_origin),
            ),
            ("Naming", unit.naming.to_string()),
            (
                "Rules",
                unit.reverse
                    .iter()
                    .filter(|it| it.file.is_file())
                    .map(|it| it.file.display().to_string())
                    .collect(),
            ),
            ("Profiles", unit.profiles.join(", ")),
            ("Database", database),
        ];
        let facts = facts
            .into_iter()
            .filter(|(_, detail)| !detail.is_empty())
            .map(|(label, detail)| self.child(Subject::Fact, label, detail, None));
        let written = unit.settings.shown().map(|(name, value, at)| {
            self.child(
                Subject::Fact,
                name.trim_start_matches("hibernate."),
                value,
                Some(at),
            )
        });
        facts.chain(written).collect()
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
