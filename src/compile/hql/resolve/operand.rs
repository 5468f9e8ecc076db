//! What an expression denotes. It stays an entity or a property until its use shows which columns
//! and joins it needs.

use super::Resolver;
use super::temporal::Term;
use crate::base::diagnostic::{self, Diagnostic, Span};
use crate::compile::hql::syntax::Name;
use crate::compile::hql::typed::{
    Expr, MappedTable, Node, ParameterUse, Query, SourceId, TableRef,
};
use crate::compile::sql::fragment;
use crate::model::value::Value;
use crate::model::{Collection, EntityId, Link, Mapping, Model, Property, Selectable, Type};

#[derive(Clone)]
pub enum Operand<'m> {
    Value(Expr<'m>),
    Entity(EntityRef),
    /// A component, an association or a collection, not yet joined.
    Attribute(Attribute<'m>),
    /// `type(x)` or `x.class`.
    Class(Class<'m>),
    /// An entity's name, which only a class can be compared with.
    EntityName(EntityId),
    Row(Vec<Operand<'m>>),
    Subquery(Box<Query<'m>>, Meaning<'m>),
    /// `elements(c)` or `indices(c)`: a join in some places and a subquery in others.
    Each(Attribute<'m>, Part),
    /// A derived source, or a component that one holds: its parts by name.
    Tuple(Vec<(String, Operand<'m>)>),
    /// An entity of which a derived source holds the key.
    Reference(EntityId, Vec<Expr<'m>>),
    /// The sum of these.
    Duration(Vec<Term<'m>>),
    /// A name that may be an enum's constant, and the error to report if it is not.
    Unknown(Name, Box<Diagnostic>),
    Invalid,
}

/// The rows of an entity source, seen as this entity or, after `treat`, as a subclass.
#[derive(Clone, Copy)]
pub struct EntityRef {
    pub source: SourceId,
    pub entity: EntityId,
}

/// A property of one source, or a member or an element of one.
#[derive(Clone)]
pub struct Attribute<'m> {
    pub name: &'m str,
    pub mapping: &'m Mapping,
    pub table_ref: TableRef,
    /// The mapping's own columns, or those of a foreign key that holds the same values.
    pub columns: Vec<&'m Selectable>,
}

/// The class of a row.
#[derive(Clone)]
pub struct Class<'m> {
    pub expr: Expr<'m>,
    /// The value that stands for each entity.
    pub labels: Vec<(Value, EntityId)>,
    /// Written as `.class`, which up to Hibernate 5 selects the stored value rather than a class.
    pub is_property: bool,
    /// In a joined hierarchy with no discriminator, the source whose tables tell the class.
    pub by_tables: Option<SourceId>,
}

/// A joined collection, for `index()` and `key()` of its alias.
#[derive(Clone, Copy)]
pub struct JoinedCollection<'m> {
    pub name: &'m str,
    pub collection: &'m Collection,
    /// The table that holds its key and its index.
    pub table_ref: TableRef,
}

/// Either half of a collection's entry. A map's key is its index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Element,
    Index,
}

/// What some columns stand for together.
#[derive(Clone)]
pub enum Meaning<'m> {
    Values,
    Entity(EntityId),
    Component(&'m Mapping),
    Class(Vec<(Value, EntityId)>),
}

impl<'m> Operand<'m> {
    pub fn as_entity(&self) -> Option<EntityRef> {
        match self {
            Self::Entity(instance) => Some(*instance),
            _ => None,
        }
    }

    pub fn as_parameter(&self) -> Option<&ParameterUse> {
        match self {
            Self::Value(value) => value.as_parameter(),
            _ => None,
        }
    }

    pub fn is_parameter(&self) -> bool {
        self.as_parameter().is_some()
    }

    /// Whether it takes its meaning from what it is compared with.
    pub fn is_adaptable(&self) -> bool {
        match self {
            Self::Value(value) => value.is_constant(),
            Self::Row(parts) => parts.iter().all(Self::is_adaptable),
            Self::EntityName(_) | Self::Unknown(..) => true,
            _ => false,
        }
    }

    pub fn subquery(query: Query<'m>, meaning: Meaning<'m>) -> Self {
        Self::Subquery(Box::new(query), meaning)
    }
}

impl EntityRef {
    /// The table with the entity's own properties.
    pub fn primary_table(self) -> TableRef {
        TableRef::primary(self.source, self.entity)
    }
}

impl<'m> Class<'m> {
    pub fn new(expr: Expr<'m>, labels: Vec<(Value, EntityId)>) -> Self {
        Self {
            expr,
            labels,
            is_property: false,
            by_tables: None,
        }
    }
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
    pub fn new(name: &'m str, mapping: &'m Mapping, table_ref: TableRef) -> Self {
        Self {
            name,
            mapping,
            table_ref,
            columns: mapping.columns(),
        }
    }

    pub fn of(source: SourceId, owner: EntityId, property: &'m Property) -> Self {
        Self::new(
            &property.name,
            &property.mapping,
            TableRef {
                source,
                mapped_table: MappedTable::of(owner, property),
            },
        )
    }

    pub fn is_to_one(&self) -> bool {
        matches!(self.mapping, Mapping::ToOne(_))
    }

    pub fn is_collection(&self) -> bool {
        matches!(self.mapping, Mapping::Collection(_))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.table_ref.source == other.table_ref.source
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
            table_ref: self.table_ref,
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
    pub fn find_named(self, name: &str) -> Option<Self> {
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

    pub fn member_named(&self, name: &str) -> Option<Self> {
        self.members()
            .into_iter()
            .find_map(|it| it.find_named(name))
    }
}

impl<'m> Resolver<'m, '_> {
    /// A basic property of one column is a plain value at once.
    pub(super) fn operand_of(&mut self, attribute: Attribute<'m>) -> Operand<'m> {
        match attribute.mapping {
            Mapping::Basic(basic) => {
                let is_builtin = basic.type_name.as_deref().and_then(Type::named).is_some();
                if !is_builtin && basic.ty.enumeration().is_none() {
                    let columns = attribute.columns.iter().copied();
                    self.converted_columns
                        .extend(columns.map(std::ptr::from_ref));
                }
                if attribute.columns.len() == 1 {
                    return Operand::Value(Expr::row(self.values(&attribute)));
                }
            }
            Mapping::ToOne(to_one) if to_one.referenced.is_none() => {
                self.scope.named_to_ones.push(attribute.clone())
            }
            _ => {}
        }
        Operand::Attribute(attribute)
    }

    /// A typed value for each of its columns.
    pub(super) fn values(&mut self, attribute: &Attribute<'m>) -> Vec<Expr<'m>> {
        let mut types = self.model.column_types(attribute.mapping).into_iter();
        let value = |column: &&'m Selectable| {
            self.column_value(
                attribute.table_ref,
                column,
                types.next().unwrap_or_default(),
            )
        };
        attribute.columns.iter().map(value).collect()
    }

    /// A column or a formula.
    pub(super) fn column_value(
        &mut self,
        table_ref: TableRef,
        column: &'m Selectable,
        ty: Type,
    ) -> Expr<'m> {
        if let Some(sql) = column.sql() {
            self.check_contained(sql);
        }
        Expr::new(Node::Column(table_ref, column), ty)
    }

    /// Reports that an operand is not of the kind that is needed, unless it has an error of its
    /// own.
    pub(super) fn reject(&mut self, operand: Operand<'m>, span: Span, predicate: &str) {
        match operand {
            Operand::Invalid => {}
            Operand::Unknown(_, error) => self.report(*error),
            _ => {
                self.error_about(span, predicate);
            }
        }
    }

    pub(super) fn fragment(&mut self, table_ref: TableRef, sql: &'m str) -> Expr<'m> {
        self.check_contained(sql);
        Expr::new(Node::Fragment(table_ref, sql), Type::default())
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
