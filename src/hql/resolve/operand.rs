//! What an expression denotes. It stays an entity or a property until its use shows which columns and joins it needs.

use super::Resolver;
use crate::hql::typed::{Expr, Home, Node, Place, Query, SourceId};
use crate::model::{Collection, EntityId, Link, Mapping, Model, Property, Selectable, Type};
use crate::sql::fragment;
use crate::value::Value;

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

/// One column's worth of a mapping: the path of names to it, and its type.
pub struct Leaf {
    pub path: Vec<String>,
    pub ty: Type,
}

/// A foreign key has the leaves of what it refers to.
pub fn leaves<'m>(model: &'m Model, mapping: &'m Mapping) -> Vec<Leaf> {
    let leaf = |ty: &Type| Leaf { path: Vec::new(), ty: ty.clone() };
    match mapping {
        Mapping::Basic(basic) => basic.columns.iter().map(|_| leaf(&basic.ty)).collect(),
        Mapping::Any(any) => vec![leaf(&any.class.ty), leaf(&any.id.ty)],
        Mapping::ToOne(to_one) if matches!(to_one.link, Link::ForeignKey { .. }) => model
            .referenced(to_one.target, to_one.referenced.as_deref())
            .map_or_else(Vec::new, |key| leaves(model, &key.mapping)),
        Mapping::Component(component) => {
            let under =
                |member: &Property, leaf: Leaf| Leaf { path: [vec![member.name.clone()], leaf.path].concat(), ..leaf };
            let of_member =
                |member: &'m Property| leaves(model, &member.mapping).into_iter().map(move |leaf| under(member, leaf));
            component.properties.iter().flat_map(of_member).collect()
        }
        Mapping::ToOne(_) | Mapping::Collection(_) => Vec::new(),
    }
}

impl<'m> Attribute<'m> {
    pub fn new(name: &'m str, mapping: &'m Mapping, place: Place) -> Self {
        Self { name, mapping, place, columns: mapping.columns() }
    }

    pub fn of(source: SourceId, owner: EntityId, property: &'m Property) -> Self {
        Self::new(&property.name, &property.mapping, Place { source, home: Home::of(owner, property) })
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.place.source == other.place.source
            && std::ptr::eq(self.mapping, other.mapping)
            && self.columns == other.columns
    }

    /// A component's members, each with its share of the columns.
    pub fn members(&self) -> Vec<Self> {
        let Mapping::Component(component) = self.mapping else { return Vec::new() };
        let mut columns = self.columns.iter().copied();
        let member = |property: &'m Property| Self {
            name: &property.name,
            mapping: &property.mapping,
            place: self.place,
            columns: columns.by_ref().take(property.mapping.columns().len()).collect(),
        };
        component.properties.iter().map(member).collect()
    }

    /// Itself or, if it is an inline group, the members that stand in its place.
    pub fn flattened(self) -> Vec<Self> {
        if self.mapping.is_inline() {
            self.members().into_iter().flat_map(Self::flattened).collect()
        } else {
            vec![self]
        }
    }

    /// The one that has this name: itself, or a member that stands in its place.
    pub fn answering_to(self, name: &str) -> Option<Self> {
        if self.name == name { Some(self) } else { self.flattened().into_iter().find(|member| member.name == name) }
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn operand_of(&mut self, attribute: Attribute<'m>) -> Operand<'m> {
        match (attribute.mapping, attribute.columns.len()) {
            (Mapping::Basic(_), 1) => Operand::Value(Expr::row(self.values(&attribute))),
            _ => Operand::Attribute(attribute),
        }
    }

    pub(super) fn values(&mut self, attribute: &Attribute<'m>) -> Vec<Expr<'m>> {
        let mut types = leaves(self.model, attribute.mapping).into_iter().map(|leaf| leaf.ty);
        let value = |column: &&'m Selectable| {
            column.sql().inspect(|sql| self.check_contained(sql));
            Expr::new(Node::Column(attribute.place, column), types.next().unwrap_or_default())
        };
        attribute.columns.iter().map(value).collect()
    }

    pub(super) fn fragment(&mut self, place: Place, sql: &'m str) -> Expr<'m> {
        self.check_contained(sql);
        Expr::new(Node::Fragment(place, sql), Type::default())
    }

    pub(super) fn check_contained(&mut self, sql: &str) {
        if !fragment::is_contained(sql) {
            let message = format!("the mapping's SQL `{sql}` has a `;`, or an unmatched quote or parenthesis");
            self.report(crate::diagnostic::Diagnostic::error(crate::diagnostic::Place::Nowhere, message));
        }
    }

    /// The id, in the first table of the source.
    pub(super) fn id_of(&self, source: SourceId) -> Option<Attribute<'m>> {
        let entity = self.entity_of(source)?;
        let id = self.model.id_property(entity)?;
        Some(Attribute { columns: self.model.key_columns(entity), ..Attribute::of(source, entity, id) })
    }

    pub(super) fn key(&mut self, source: SourceId) -> Vec<Expr<'m>> {
        self.id_of(source).map_or_else(Vec::new, |id| self.values(&id))
    }
}
