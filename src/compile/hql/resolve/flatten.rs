//! Any operand as the columns that identify it.

use super::operand::{Attribute, Meaning, Operand};
use super::{Resolver, all_of};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::typed::{Expr, Node, Query};
use crate::compile::sql::JoinKind;
use crate::model::Mapping;

/// An operand as the columns that identify it.
#[derive(Clone)]
pub struct Flat<'m> {
    pub parts: Vec<Expr<'m>>,
    pub meaning: Meaning<'m>,
    /// The subquery that selects the parts, if they are not the current query's own.
    pub query: Option<Box<Query<'m>>>,
}

impl<'m> Flat<'m> {
    pub fn new(parts: Vec<Expr<'m>>, meaning: Meaning<'m>) -> Self {
        Self {
            parts,
            meaning,
            query: None,
        }
    }

    fn value(value: Expr<'m>) -> Self {
        Self::new(vec![value], Meaning::Values)
    }

    /// A value, a row or a subquery.
    pub fn into_expr(self) -> Expr<'m> {
        let Some(query) = self.query else {
            return Expr::row(self.parts);
        };
        let ty = self.parts.into_iter().next().map(|part| part.ty);
        Expr::new(Node::Subquery(query), ty.unwrap_or_default())
    }

    pub fn into_columns(self) -> Vec<Expr<'m>> {
        if self.query.is_some() {
            vec![self.into_expr()]
        } else {
            self.parts
        }
    }
}

impl<'m> Resolver<'m, '_> {
    /// None if an error has been reported.
    pub(super) fn flatten(&mut self, operand: Operand<'m>, span: Span) -> Option<Flat<'m>> {
        Some(match operand {
            Operand::Invalid => return None,
            Operand::Unknown(name, error) => {
                let Some(ty) = self.enum_named(&name.text) else {
                    self.report(*error);
                    return None;
                };
                Flat::value(self.enum_constant(&name, &ty)?)
            }
            Operand::Value(value) => Flat::value(value),
            Operand::Duration(terms) => Flat::value(self.duration_value(terms, span)),
            Operand::Entity(instance) => {
                Flat::new(self.key(instance.source), Meaning::Entity(instance.entity))
            }
            Operand::Reference(entity, key) => Flat::new(key, Meaning::Entity(entity)),
            Operand::Class(class) => Flat::new(vec![class.expr], Meaning::Class(class.labels)),
            Operand::Attribute(attribute) => self.flatten_attribute(&attribute, span)?,
            Operand::Row(parts) => self.flatten_row(parts, span)?,
            Operand::Tuple(members) => {
                let parts = members.into_iter().map(|(_, member)| member).collect();
                self.flatten_row(parts, span)?
            }
            Operand::Subquery(query, meaning) => Flat {
                parts: query.columns.iter().map(|(part, _)| part.clone()).collect(),
                meaning,
                query: Some(query),
            },
            Operand::Each(collection, part) => {
                let rows = self.table_subquery(&collection, part, span);
                self.flatten(rows, span)?
            }
            Operand::EntityName(_) => {
                let message = format!("{} is an entity's name, not a value", self.quote(span));
                let help = "give the entity an alias in `from`, and use that";
                self.report(Diagnostic::error(span, message).with_help(help));
                return None;
            }
        })
    }

    fn flatten_row(&mut self, parts: Vec<Operand<'m>>, span: Span) -> Option<Flat<'m>> {
        let parts = all_of(parts.into_iter().map(|part| self.flatten(part, span)))?;
        let columns = parts.into_iter().flat_map(Flat::into_columns).collect();
        Some(Flat::new(columns, Meaning::Values))
    }

    fn flatten_attribute(&mut self, attribute: &Attribute<'m>, span: Span) -> Option<Flat<'m>> {
        match attribute.mapping {
            Mapping::ToOne(to_one) => {
                if !self.joins_for_key(to_one)
                    && let Some(key) = self.key_attribute(attribute, to_one)
                {
                    return Some(Flat::new(self.values(&key), Meaning::Entity(to_one.target)));
                }
                let target = self.implicit_join(attribute, JoinKind::Inner, span);
                self.flatten(target, span)
            }
            Mapping::Collection(_) => {
                let message = format!("{} is a collection, not a value", self.quote(span));
                let help = "join it, or use `size()`, `elements()`, `is empty` or `member of`";
                self.report(Diagnostic::error(span, message).with_help(help));
                None
            }
            _ if attribute.columns.is_empty() => {
                self.error_about(span, "has no column");
                None
            }
            mapping => Some(Flat::new(
                self.values(attribute),
                Meaning::Component(mapping),
            )),
        }
    }
}
