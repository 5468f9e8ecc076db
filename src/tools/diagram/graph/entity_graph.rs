//! The graph of entities and components, with the column of each property beside it.

use super::associations::{self, Reference};
use super::{Edge, End, Graph, Kind, Node, Relation, Row, Tip};
use crate::base::text::{clip, simple_name};
use crate::model::{
    Component, DiscriminatorValue, Element, EntityId, Inheritance, Mapping, Model, Property, Role,
    Selectable, Table,
};

/// In cells: enough to recognise it by.
const WIDEST_FORMULA: usize = 22;

struct Builder<'m> {
    model: &'m Model,
    /// An entity's position among them is that in the model.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    references: Vec<Reference<'m>>,
}

/// Where the properties at hand go.
#[derive(Clone)]
struct Site<'m> {
    entity: EntityId,
    node: usize,
    /// What comes before a property's name: in its path, and in its row.
    path: String,
    prefix: String,
    /// Their table, where it is not the one that heads the node.
    table: Option<&'m Table>,
    is_key: bool,
}

impl Graph {
    pub fn of_entities(model: &Model) -> Self {
        let node = |id: EntityId| {
            let entity = &model[id];
            let has_no_table = entity.is_abstract
                && entity
                    .children
                    .iter()
                    .any(|child| matches!(model[*child].inheritance, Inheritance::Union));
            let table = match entity.table.subselect {
                _ if has_no_table => String::new(),
                Some(_) => "(subselect)".to_owned(),
                None => entity.table.to_string(),
            };
            let note = if entity.is_abstract { "abstract" } else { "" }.to_owned();
            Node {
                table,
                note,
                ..Node::new(
                    entity.full_name.clone(),
                    Kind::Entity,
                    &entity.name,
                    Some(id),
                )
            }
        };
        let nodes = model.ids().map(node).collect();
        let mut builder = Builder {
            model,
            nodes,
            edges: Vec::new(),
            references: Vec::new(),
        };
        model.ids().for_each(|id| builder.entity(id));
        builder
            .edges
            .extend(associations::edges(model, &builder.references));
        Self::new(builder.nodes, builder.edges)
    }
}

fn spelled<'s>(
    table: Option<&Table>,
    columns: impl IntoIterator<Item = &'s Selectable>,
) -> Vec<String> {
    let spell = |column: &Selectable| match (column, table) {
        (Selectable::Formula(sql), _) => clip(
            &format!("= {}", sql.split_whitespace().collect::<Vec<_>>().join(" ")),
            WIDEST_FORMULA,
        ),
        (_, Some(table)) => format!("{}.{column}", table.name.text),
        (_, None) => column.to_string(),
    };
    columns.into_iter().map(spell).collect()
}

impl<'m> Builder<'m> {
    fn entity(&mut self, id: EntityId) {
        let (model, entity) = (self.model, &self.model[id]);
        if let Some(parent) = entity.parent {
            let (from, to) = (
                End::at(id.0, None, Tip::Plain, ""),
                End::at(parent.0, None, Tip::Superclass, ""),
            );
            self.edges.push(Edge {
                relation: Relation::Inheritance,
                from,
                to,
                label: String::new(),
            });
        }
        if let Inheritance::Joined { key } = &entity.inheritance {
            self.add_row(
                id.0,
                Row {
                    is_key: true,
                    name: "(key)".to_owned(),
                    ..Row::default()
                },
                spelled(None, key),
            );
        }
        let site = Site {
            entity: id,
            node: id.0,
            path: String::new(),
            prefix: String::new(),
            table: None,
            is_key: false,
        };
        entity
            .properties
            .iter()
            .for_each(|property| self.property(&site, property));
        if let Some(discriminator) = &model[model.root(id)].discriminator {
            let value = match &entity.discriminator_value {
                DiscriminatorValue::Is(value) => format!("'{value}'"),
                DiscriminatorValue::Null => "null".to_owned(),
                DiscriminatorValue::Other => "any other".to_owned(),
            };
            let ty = if entity.is_abstract {
                String::new()
            } else {
                value
            };
            let row = Row {
                name: "(class)".to_owned(),
                ty,
                ..Row::default()
            };
            self.add_row(id.0, row, spelled(None, &discriminator.columns));
        }
    }

    /// Each column after the first takes a row of its own, which keeps boxes narrow.
    fn add_row(&mut self, node: usize, row: Row, columns: Vec<String>) -> usize {
        let (rows, mut columns) = (&mut self.nodes[node].rows, columns.into_iter());
        let position = rows.len();
        rows.push(Row {
            column: columns.next().unwrap_or_default(),
            ..row
        });
        rows.extend(columns.map(|column| Row {
            column,
            ..Row::default()
        }));
        position
    }

    fn property(&mut self, site: &Site<'m>, property: &'m Property) {
        let (model, mapping) = (self.model, &property.mapping);
        let secondary = property
            .secondary
            .and_then(|position| model[site.entity].secondary_tables.get(position));
        let table = secondary.map(|secondary| &secondary.table).or(site.table);
        let site = Site {
            table,
            is_key: site.is_key || property.role == Role::Id,
            ..site.clone()
        };
        let (path, name) = (
            format!("{}{}", site.path, property.name),
            format!("{}{}", site.prefix, property.name),
        );
        match mapping {
            Mapping::Component(group) if group.inline => {
                return group
                    .properties
                    .iter()
                    .for_each(|member| self.property(&site, member));
            }
            // A composite id stays in its entity's box, where a reader looks for the key.
            Mapping::Component(id) if site.is_key => {
                let site = Site {
                    path: format!("{path}."),
                    prefix: format!("{name}."),
                    ..site
                };
                return id
                    .properties
                    .iter()
                    .for_each(|member| self.property(&site, member));
            }
            _ => {}
        }
        let label = model.type_label(mapping);
        let ty = label.strip_prefix("→ ").unwrap_or(&label).to_owned();
        let row = Row {
            is_key: site.is_key,
            name,
            ty,
            column: String::new(),
            path: path.clone(),
        };
        let row = self.add_row(site.node, row, self.columns(mapping, table));
        let (stored, table, count) = match mapping {
            Mapping::Collection(collection) => match &collection.element {
                Element::Stored(element) => (element, collection.table.as_ref(), "*"),
                Element::OneToMany(_) => (mapping, None, "*"),
            },
            _ => (mapping, table, ""),
        };
        let from = End::at(site.node, Some(row), Tip::Owner, count);
        match (stored, mapping.target()) {
            (Mapping::Component(component), _) => self.component(
                Site {
                    path,
                    table,
                    ..site
                },
                from,
                property,
                component,
            ),
            (Mapping::Any(any), _) => {
                self.edges
                    .extend(any.targets.iter().map(|(_, target)| Edge {
                        relation: Relation::Association,
                        // The other way round, so that the lines to all its targets leave the row
                        // as one.
                        from: End::at(
                            target.0,
                            None,
                            Tip::Arrow,
                            if count.is_empty() { "0..1" } else { count },
                        ),
                        to: End { count: "*", ..from },
                        label: property.name.clone(),
                    }))
            }
            (_, Some(target)) => {
                let (owner, is_key) = (site.entity, site.is_key);
                self.references.push(Reference {
                    owner,
                    target,
                    node: site.node,
                    row,
                    path,
                    mapping,
                    table,
                    is_key,
                });
            }
            _ => {}
        }
    }

    /// The inverse side of an association has none of its own.
    fn columns(&self, mapping: &Mapping, table: Option<&Table>) -> Vec<String> {
        match mapping {
            Mapping::Component(_) => Vec::new(),
            Mapping::Collection(collection) if collection.inverse => Vec::new(),
            Mapping::Collection(collection) => {
                let table = collection
                    .table
                    .as_ref()
                    .or(mapping.target().map(|target| &self.model[target].table));
                let element = match &collection.element {
                    Element::Stored(Mapping::Component(_)) | Element::OneToMany(_) => Vec::new(),
                    Element::Stored(element) => element.columns(),
                };
                let row_id = collection.row_id.iter().flat_map(|id| &id.columns);
                let index = collection.index.iter().flat_map(Mapping::columns);
                spelled(
                    table,
                    row_id.chain(&collection.key).chain(index).chain(element),
                )
            }
            _ => spelled(table, mapping.columns()),
        }
    }

    /// Each use of a component has a box, as each has columns of its own.
    fn component(
        &mut self,
        site: Site<'m>,
        from: End,
        property: &Property,
        component: &'m Component,
    ) {
        let (node, entity) = (self.nodes.len(), &self.model[site.entity]);
        let title = component
            .class
            .as_deref()
            .map_or(property.name.as_str(), simple_name);
        let table = site
            .table
            .map_or_else(|| self.nodes[site.node].table.clone(), Table::to_string);
        let key = format!("{}#{}", entity.full_name, site.path);
        let blank = Node::new(key, Kind::Component, title, Some(site.entity));
        self.nodes.push(Node {
            table,
            holder: Some(site.node),
            path: site.path.clone(),
            ..blank
        });
        self.edges.push(Edge {
            relation: Relation::Composition,
            from: End {
                tip: Tip::Whole,
                count: "",
                ..from
            },
            to: End::at(node, None, Tip::Plain, from.count),
            label: property.name.clone(),
        });
        let site = Site {
            node,
            path: format!("{}.", site.path),
            prefix: String::new(),
            table: None,
            ..site
        };
        component
            .properties
            .iter()
            .for_each(|member| self.property(&site, member));
    }
}
