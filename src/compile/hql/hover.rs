//! What the name at some place in a query stands for.

use super::resolve::{Referent, Resolver};
use super::{Compiler, parser};
use crate::base::diagnostic::{Location, Span};
use crate::model::{Mapping, Property};

pub struct Description {
    pub span: Span,
    pub name: String,
    /// Its type, and where it is stored.
    pub detail: String,
    pub location: Location,
}

/// The property that has this very mapping, at any depth.
fn property_with<'m>(properties: &'m [Property], mapping: &Mapping) -> Option<&'m Property> {
    let own = properties
        .iter()
        .find(|property| std::ptr::eq(&raw const property.mapping, mapping));
    own.or_else(|| {
        properties
            .iter()
            .find_map(|property| property_with(property.mapping.members(), mapping))
    })
}

impl Compiler<'_> {
    pub fn describe(&self, statement: &str, offset: usize) -> Option<Description> {
        let mut resolver = Resolver::new(*self, statement, None);
        resolver.hover_offset = Some(offset);
        resolver.statement(&parser::parse(statement).query);

        match resolver.hovered? {
            (span, Referent::Entity(id)) => {
                let entity = &self.model[id];
                Some(Description {
                    span,
                    name: entity.full_name.clone(),
                    detail: format!("table {}", entity.table),
                    location: entity.location.clone(),
                })
            }
            (span, Referent::Property(mapping)) => self.describe_property(span, mapping),
        }
    }

    fn describe_property(&self, span: Span, mapping: &Mapping) -> Option<Description> {
        let model = self.model;
        let mut entities = model.entities.iter();
        let (entity, property) =
            entities.find_map(|it| Some((it, property_with(&it.properties, mapping)?)))?;
        let other_table = match mapping {
            Mapping::Collection(collection) => collection
                .table
                .as_ref()
                .or(mapping.target().map(|target| &model[target].table)),
            _ => property
                .secondary
                .and_then(|at| Some(&entity.secondary_tables.get(at)?.table)),
        };

        let mut detail = model.type_label(mapping);
        let columns: Vec<String> = property
            .stored_in()
            .iter()
            .map(ToString::to_string)
            .collect();
        if !columns.is_empty() {
            let table = other_table.unwrap_or(&entity.table);
            detail += &format!(", in {table}({})", columns.join(", "));
        }
        Some(Description {
            span,
            name: format!("{}.{}", entity.name, property.name),
            detail,
            location: property.location.clone(),
        })
    }
}
