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

fn holding<'m>(properties: &'m [Property], mapping: &Mapping) -> Option<&'m Property> {
    let own = properties
        .iter()
        .find(|property| std::ptr::eq(&raw const property.mapping, mapping));
    own.or_else(|| {
        properties
            .iter()
            .find_map(|property| holding(property.mapping.members(), mapping))
    })
}

impl Compiler<'_> {
    pub fn describe(&self, statement: &str, offset: usize) -> Option<Description> {
        let (model, mut resolver) = (self.model, Resolver::new(*self, statement, None));
        resolver.sought = Some((offset, None));
        resolver.statement(&parser::parse(statement).query);
        Some(match resolver.sought?.1? {
            (span, Referent::Entity(id)) => {
                let (name, location) = (model[id].full_name.clone(), model[id].location.clone());
                Description {
                    span,
                    name,
                    detail: format!("table {}", model[id].table),
                    location,
                }
            }
            (span, Referent::Property(mapping)) => {
                let (entity, property) = model
                    .entities
                    .iter()
                    .find_map(|it| Some((it, holding(&it.properties, mapping)?)))?;
                let table = match mapping {
                    Mapping::Collection(own) => own
                        .table
                        .as_ref()
                        .or(mapping.target().map(|target| &model[target].table)),
                    _ => property
                        .secondary
                        .and_then(|at| Some(&entity.secondary_tables.get(at)?.table)),
                };
                let columns: Vec<String> = property
                    .stored_in()
                    .iter()
                    .map(ToString::to_string)
                    .collect();
                let place = format!(
                    ", in {}({})",
                    table.unwrap_or(&entity.table),
                    columns.join(", ")
                );
                let detail =
                    model.type_label(mapping) + if columns.is_empty() { "" } else { &place };
                Description {
                    span,
                    name: format!("{}.{}", entity.name, property.name),
                    detail,
                    location: property.location.clone(),
                }
            }
        })
    }
}
