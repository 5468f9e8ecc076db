//! What an expression denotes. It stays an entity or a property until its use shows which columns
//! and joins it needs.

use super::Resolver;
use super::temporal::Term;
use crate::base::diagnostic::{self, Diagnostic};
use crate::compile::hql::syntax::Name;
use crate::compile::hql::typed::{Expr, Home, Node, Place, Query, SourceId};
use crate::compile::sql::fragment;
use crate::model::value::Value;
use crate::model::{Collection, EntityId, Link, Mapping, Model, Property, Selectable, Type};

#[derive(Clone)]
pub enum Operand<'m> {
    Value(Expr<'m>),
    Entity(Instance),
    /// A component, an association or a collection, not yet joined.
    Attribute(Attribute<'m>),
    /// `type(x)` or `x.class`.
    Class(Class<'m>),
    /// An entity's name, which only a class can be compared with.
    EntityName(EntityId),
    Row(Vec<Operand<'m>>),
    Subquery(Box<Query<'m>>, Sort<'m>),
    /// `elements(c)` or `indices(c)`: a join in some places and a subquery in others.
    Each(Attribute<'m>, Part),
    /// A derived source, or a component that one holds: its parts by name.
    Tuple(Vec<(String, Operand<'m>)>),
    /// An entity of which a derived source holds the key.
    Reference(EntityId, Vec<Expr<'m>>),
    /// The sum of these.
    Duration(Vec<Term<'m>>),
    /// A name that may be an enum's constant, and the fault to report if it is not.
    Unknown(Name, Box<Diagnostic>),
    Invalid,
}

/// The rows of an entity source, seen as this entity or, after `treat`, as a subclass.
#[derive(Clone, Copy)]
pub struct Instance {
    pub source: SourceId,
    pub entity: EntityId,
}

#[derive(Clone)]
pub struct Attribute<'m> {
    pub name: &'m str,
    pub mapping: &'m Mapping,
    pub place: Place,
    /// The mapping's own columns, or those of a foreign key that holds the same values.
    pub columns: Vec<&'m Selectable>,
}

#[derive(Clone)]
pub struct Class<'m> {
    pub expr: Expr<'m>,
    /// The value that stands for each entity.
    pub labels: Vec<(Value, EntityId)>,
    /// Written as `.class`, which up to Hibernate 5 selects the stored value rather than a class.
    pub is_property: bool,
    /// The entity whose class it is, if that is told by which tables have a row.
    pub by_tables: Option<SourceId>,
}

/// A joined collection, for `index()` and `key()` of its alias.
#[derive(Clone, Copy)]
pub struct Membership<'m> {
    pub name: &'m str,
    pub collection: &'m Collection,
    /// The table that holds its key and its index.
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Element,
    Index,
}

/// What some columns stand for together.
#[derive(Clone)]
pub enum Sort<'m> {
    Values,
    Entity(EntityId),
    Component(&'m Mapping),
    Class(Vec<(Value, EntityId)>),
}

/// For each of a mapping's columns, the names that lead to it. A foreign key has those of what it
/// refers to.
pub fn column_paths(model: &Model, mapping: &Mapping) -> Vec<Vec<String>> {
    let under = |member: &Property| -> Vec<Vec<String>> {
        column_paths(model, &member.mapping)
            .into_iter()
            .map(|path| [vec![member.name.clone()], path].concat())
            .collect()
    };
    match mapping {
        Mapping::Component(component) => component.properties.iter().flat_map(under).collect(),
        Mapping::ToOne(to_one) if matches!(to_one.link, Link::ForeignKey { .. }) => model
            .referenced(to_one.target, to_one.referenced.as_deref())
            .iter()
            .flat_map(|key| column_paths(model, &key.mapping))
            .collect(),
        other => vec![Vec::new(); other.columns().len()],
    }
}

impl<'m> Attribute<'m> {
    pub fn new(name: &'m str, mapping: &'m Mapping, place: Place) -> Self {
        Self {
            name,
            mapping,
            place,
            columns: mapping.columns(),
        }
    }

    pub fn of(source: SourceId, owner: EntityId, property: &'m Property) -> Self {
        Self::new(
            &property.name,
            &property.mapping,
            Place {
                source,
                home: Home::of(owner, property),
            },
        )
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.place.source == other.place.source
            && std::ptr::eq(self.mapping, other.mapping)
            && self.columns == other.columns
    }

    /// A component's members, each with its share of the columns.
    pub fn members(&self) -> Vec<Self> {
        let Mapping::Component(component) = self.mapping else {
            return Vec::new();
        };
        let mut columns = self.columns.iter().copied();
        let member = |property: &'m Property| Self {
            name: &property.name,
            mapping: &property.mapping,
            place: self.place,
            columns: columns
                .by_ref()
                .take(property.mapping.columns().len())
                .collect(),
        };
        component.properties.iter().map(member).collect()
    }

    /// Itself or, if it is an inline group, the members that stand in its place.
    pub fn flattened(self) -> Vec<Self> {
        if self.mapping.is_inline() {
            self.members()
                .into_iter()
                .flat_map(Self::flattened)
                .collect()
        } else {
            vec![self]
        }
    }

    /// The one that has this name: a member that stands in its place, or else itself.
    pub fn answering_to(self, name: &str) -> Option<Self> {
        let members = if self.mapping.is_inline() {
            self.clone().flattened()
        } else {
            Vec::new()
        };
        members
            .into_iter()
            .chain([self])
            .find(|attribute| attribute.name == name)
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn operand_of(&mut self, attribute: Attribute<'m>) -> Operand<'m> {
        if matches!(attribute.mapping, Mapping::Basic(basic) if basic.type_name.as_deref().is_none_or(|name| Type::named(name).is_none()) && basic.ty.enumeration().is_none())
        {
            self.converted
                .extend(attribute.columns.iter().copied().map(std::ptr::from_ref));
        }
        match (attribute.mapping, attribute.columns.len()) {
            (Mapping::Basic(_), 1) => Operand::Value(Expr::row(self.values(&attribute))),
            (mapping, _) => {
                self.scope.named.extend(
                    matches!(mapping, Mapping::ToOne(to_one) if to_one.referenced.is_none())
                        .then(|| attribute.clone()),
                );
                Operand::Attribute(attribute)
            }
        }
    }

    pub(super) fn values(&mut self, attribute: &Attribute<'m>) -> Vec<Expr<'m>> {
        let mut types = self.model.column_types(attribute.mapping).into_iter();
        let value = |column: &&'m Selectable| {
            column.sql().inspect(|sql| self.check_contained(sql));
            Expr::new(
                Node::Column(attribute.place, column),
                types.next().unwrap_or_default(),
            )
        };
        attribute.columns.iter().map(value).collect()
    }

    pub(super) fn fragment(&mut self, place: Place, sql: &'m str) -> Expr<'m> {
        self.check_contained(sql);
        Expr::new(Node::Fragment(place, sql), Type::default())
    }

    pub(super) fn check_contained(&mut self, sql: &str) {
        if !fragment::is_contained(sql) {
            let message = format!(
                "the mapping's SQL `{sql}` has a `;`, or an unmatched quote or parenthesis"
            );
            self.report(Diagnostic::error(diagnostic::Place::Nowhere, message));
        }
    }

    /// The id, in the first table of the source.
    pub(super) fn id_of(&self, source: SourceId) -> Option<Attribute<'m>> {
        let entity = self.entity_of(source)?;
        let id = self.model.id_property(entity)?;
        Some(Attribute {
            columns: self.model.key_columns(entity),
            ..Attribute::of(source, entity, id)
        })
    }

    pub(super) fn key(&mut self, source: SourceId) -> Vec<Expr<'m>> {
        self.id_of(source)
            .map_or_else(Vec::new, |id| self.values(&id))
    }
}
