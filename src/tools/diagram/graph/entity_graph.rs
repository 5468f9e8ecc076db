//! The graph of entities and components, with the column of each property beside it.

use super::associations::{self, Reference};
use super::{Edge, End, Graph, Kind, Multiplicity, Node, Relation, Row, Stereotype, Tip};
use crate::base::text::{clip, simple_name};
use crate::model::{
    Any, Component, DiscriminatorValue, Element, Entity, EntityId, Inheritance, Mapping, Model,
    Property, Role, Selectable, Table,
};

/// In cells: enough to recognise it by.
const MAX_FORMULA_WIDTH: usize = 22;

struct Builder<'m> {
    model: &'m Model,
    /// An entity's position among them is that in the model.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    references: Vec<Reference<'m>>,
}

/// Where the properties at hand go.
#[derive(Clone)]
struct Scope<'m> {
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
        let mut builder = Builder {
            model,
            nodes: model.ids().map(|id| entity_node(model, id)).collect(),
            edges: Vec::new(),
            references: Vec::new(),
        };
        for id in model.ids() {
            builder.entity(id);
        }
        builder
            .edges
            .extend(associations::edges(model, &builder.references));
        Self::new(builder.nodes, builder.edges)
    }
}

/// Still without its rows.
fn entity_node(model: &Model, id: EntityId) -> Node {
    let entity = &model[id];
    let mut node = Node::new(
        entity.full_name.clone(),
        Kind::Entity,
        &entity.name,
        Some(id),
    );
    if entity.is_abstract {
        node.set_stereotype(Stereotype::Abstract);
    }
    let is_union = |child: &EntityId| matches!(model[*child].inheritance, Inheritance::Union);
    let has_no_table = entity.is_abstract && entity.children.iter().any(is_union);
    node.table = match entity.table.subselect {
        _ if has_no_table => String::new(),
        Some(_) => "(subselect)".to_owned(),
        None => entity.table.to_string(),
    };
    node
}

fn discriminator_row(entity: &Entity) -> Row {
    let value = match &entity.discriminator_value {
        _ if entity.is_abstract => String::new(),
        DiscriminatorValue::Is(value) => format!("'{value}'"),
        DiscriminatorValue::Null => "null".to_owned(),
        DiscriminatorValue::Other => "any other".to_owned(),
    };
    Row {
        name: "(class)".to_owned(),
        ty: value,
        ..Row::default()
    }
}

fn column_labels<'s>(
    table: Option<&Table>,
    columns: impl IntoIterator<Item = &'s Selectable>,
) -> Vec<String> {
    let label = |column: &Selectable| match (column, table) {
        (Selectable::Formula(sql), _) => clip(
            &format!("= {}", sql.split_whitespace().collect::<Vec<_>>().join(" ")),
            MAX_FORMULA_WIDTH,
        ),
        (_, Some(table)) => format!("{}.{column}", table.name.text),
        (_, None) => column.to_string(),
    };
    columns.into_iter().map(label).collect()
}

impl<'m> Builder<'m> {
    fn entity(&mut self, id: EntityId) {
        let (model, entity) = (self.model, &self.model[id]);
        if let Some(parent) = entity.parent {
            self.edges.push(Edge {
                relation: Relation::Inheritance,
                from: End::at(id.0, None, Tip::Plain, Multiplicity::Unstated),
                to: End::at(parent.0, None, Tip::Superclass, Multiplicity::Unstated),
                label: String::new(),
            });
        }
        if let Inheritance::Joined { key } = &entity.inheritance {
            let row = Row {
                is_key: true,
                name: "(key)".to_owned(),
                ..Row::default()
            };
            self.add_row(id.0, row, column_labels(None, key));
        }

        let scope = Scope {
            entity: id,
            node: id.0,
            path: String::new(),
            prefix: String::new(),
            table: None,
            is_key: false,
        };
        self.properties(&scope, &entity.properties);

        if let Some(discriminator) = &model[model.root(id)].discriminator {
            let columns = column_labels(None, &discriminator.columns);
            self.add_row(id.0, discriminator_row(entity), columns);
        }
    }

    /// Each column after the first takes a row of its own, which keeps boxes narrow.
    fn add_row(&mut self, node: usize, row: Row, columns: Vec<String>) -> usize {
        let rows = &mut self.nodes[node].rows;
        let mut columns = columns.into_iter();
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

    fn properties(&mut self, scope: &Scope<'m>, properties: &'m [Property]) {
        for property in properties {
            let mut scope = scope.clone();
            scope.is_key |= property.role == Role::Id;
            if let Some(position) = property.secondary
                && let Some(secondary) = self.model[scope.entity].secondary_tables.get(position)
            {
                scope.table = Some(&secondary.table);
            }
            match &property.mapping {
                Mapping::Component(group) if group.inline => {
                    self.properties(&scope, &group.properties)
                }
                // A composite id stays in its entity's box, where a reader looks for the key.
                Mapping::Component(id) if scope.is_key => {
                    scope.path += &format!("{}.", property.name);
                    scope.prefix += &format!("{}.", property.name);
                    self.properties(&scope, &id.properties);
                }
                _ => self.property(scope, property),
            }
        }
    }

    /// Adds its row, and what the row leads to.
    fn property(&mut self, scope: Scope<'m>, property: &'m Property) {
        let mapping = &property.mapping;
        let path = format!("{}{}", scope.path, property.name);
        let row = Row {
            is_key: scope.is_key,
            name: format!("{}{}", scope.prefix, property.name),
            ty: self.type_label(mapping),
            column: String::new(),
            path: path.clone(),
        };
        let row = self.add_row(scope.node, row, self.columns(mapping, scope.table));

        let mut from = End::at(scope.node, Some(row), Tip::Owner, Multiplicity::Unstated);
        let (mut stored, mut table) = (mapping, scope.table);
        if let Mapping::Collection(collection) = mapping {
            from.multiplicity = Multiplicity::Many;
            (stored, table) = match &collection.element {
                Element::Stored(element) => (element, collection.table.as_ref()),
                Element::OneToMany(_) => (mapping, None),
            };
        }
        match (stored, mapping.target()) {
            (Mapping::Component(component), _) => {
                let scope = Scope {
                    path,
                    table,
                    ..scope
                };
                self.component(scope, from, property, component);
            }
            (Mapping::Any(any), _) => self.any(from, property, any),
            (_, Some(target)) => self.references.push(Reference {
                owner: scope.entity,
                target,
                node: scope.node,
                row,
                path,
                mapping,
                table,
                is_key: scope.is_key,
            }),
            _ => {}
        }
    }

    /// An association has no arrow in it, as its line says as much.
    fn type_label(&self, mapping: &Mapping) -> String {
        match mapping {
            Mapping::ToOne(_) | Mapping::Any(_) => self
                .model
                .type_name(mapping)
                .map_or("?", simple_name)
                .to_owned(),
            _ => self.model.type_label(mapping),
        }
    }

    /// The edges run from the targets to the row, so that they meet it as one line.
    fn any(&mut self, row: End, property: &Property, any: &Any) {
        let targets_per_owner = match row.multiplicity {
            Multiplicity::Unstated => Multiplicity::Optional,
            stated => stated,
        };
        for (_, target) in &any.targets {
            self.edges.push(Edge {
                relation: Relation::Association,
                from: End::at(target.0, None, Tip::Arrow, targets_per_owner),
                to: End {
                    multiplicity: Multiplicity::Many,
                    ..row
                },
                label: property.name.clone(),
            });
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
                column_labels(
                    table,
                    row_id.chain(&collection.key).chain(index).chain(element),
                )
            }
            _ => column_labels(table, mapping.columns()),
        }
    }

    /// Each use of a component has a box, as each has columns of its own.
    fn component(
        &mut self,
        scope: Scope<'m>,
        from: End,
        property: &Property,
        component: &'m Component,
    ) {
        let (node, entity) = (self.nodes.len(), &self.model[scope.entity]);
        let title = component
            .class
            .as_deref()
            .map_or(property.name.as_str(), simple_name);
        let table = scope
            .table
            .map_or_else(|| self.nodes[scope.node].table.clone(), Table::to_string);
        let key = format!("{}#{}", entity.full_name, scope.path);
        let blank = Node::new(key, Kind::Component, title, Some(scope.entity));
        self.nodes.push(Node {
            table,
            holder: Some(scope.node),
            path: scope.path.clone(),
            ..blank
        });
        self.edges.push(Edge {
            relation: Relation::Composition,
            from: End {
                tip: Tip::Whole,
                multiplicity: Multiplicity::Unstated,
                ..from
            },
            to: End::at(node, None, Tip::Plain, from.multiplicity),
            label: property.name.clone(),
        });
        let scope = Scope {
            node,
            path: format!("{}.", scope.path),
            prefix: String::new(),
            table: None,
            ..scope
        };
        self.properties(&scope, &component.properties);
    }
}
