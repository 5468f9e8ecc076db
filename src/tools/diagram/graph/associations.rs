//! Edges for the properties that lead to entities. The two sides of one association make one edge.

use std::collections::HashMap;

use super::{Edge, End, Relation, Tip};
use crate::base::text::simple_name;
use crate::model::{Element, EntityId, Link, Mapping, Model, Selectable, Table, ToOne};

/// A property that leads to an entity, and its row.
pub struct Reference<'m> {
    pub owner: EntityId,
    pub target: EntityId,
    pub node: usize,
    pub row: usize,
    pub path: String,
    pub mapping: &'m Mapping,
    /// The table that links the two, if neither's own does.
    pub table: Option<&'m Table>,
    pub is_key: bool,
}

/// In any order.
fn are_same<'s>(some: impl IntoIterator<Item = &'s Selectable>, others: &[Selectable]) -> bool {
    let names = |columns: Vec<&Selectable>| {
        let mut names: Vec<String> = columns
            .iter()
            .map(|column| column.to_string().to_lowercase())
            .collect();
        names.sort();
        names
    };
    !others.is_empty() && names(some.into_iter().collect()) == names(others.iter().collect())
}

fn is_required(columns: &[Selectable]) -> bool {
    columns
        .iter()
        .all(|it| it.column().is_some_and(|column| !column.nullable))
}

impl Reference<'_> {
    /// Its own, or that from its collection's table to the element.
    fn to_one(&self) -> Option<&ToOne> {
        match self.mapping {
            Mapping::ToOne(to_one) => Some(to_one),
            Mapping::Collection(collection) => match &collection.element {
                Element::Stored(Mapping::ToOne(to_one)) => Some(to_one),
                _ => None,
            },
            _ => None,
        }
    }

    /// The columns that hold the target's id.
    fn foreign_key(&self) -> &[Selectable] {
        match self.to_one() {
            Some(ToOne {
                link: Link::ForeignKey { columns, .. },
                ..
            }) => columns,
            _ => &[],
        }
    }

    /// Whether Hibernate writes the association when this side changes.
    fn owns(&self) -> bool {
        match self.mapping {
            Mapping::Collection(collection) => !collection.inverse,
            Mapping::ToOne(ToOne {
                link: Link::OwnerId { constrained },
                ..
            }) => *constrained,
            _ => true,
        }
    }

    fn targets_per_owner(&self) -> &'static str {
        match self.mapping {
            Mapping::Collection(_) => "*",
            Mapping::ToOne(ToOne {
                link: Link::OwnerId { constrained: true },
                ..
            }) => "1",
            Mapping::ToOne(ToOne {
                link:
                    Link::ForeignKey {
                        columns,
                        may_dangle: false,
                    },
                ..
            }) if self.is_key || self.table.is_none() && is_required(columns) => "1",
            _ => "0..1",
        }
    }

    fn owners_per_target(&self, model: &Model) -> &'static str {
        let key = self.foreign_key();
        let is_unique = matches!(key, [only] if only.column().is_some_and(|column| column.unique));
        match self.mapping {
            Mapping::Collection(it) if it.table.is_none() && is_required(&it.key) => "1",
            Mapping::ToOne(_) if are_same(model.key_columns(self.owner), key) => "0..1",
            _ if key.is_empty() || is_unique => "0..1",
            _ => "*",
        }
    }

    /// Whether `other`, which leads the opposite way, reads the link that this one holds.
    fn is_mirrored_by(&self, other: &Self, model: &Model) -> bool {
        let name = |reference: &Self| reference.table.map(|table| table.name.text.to_lowercase());
        match (self.mapping, other.mapping) {
            (_, Mapping::Collection(collection)) => {
                name(self) == name(other) && are_same(self.foreign_key(), &collection.key)
            }
            (
                Mapping::ToOne(own),
                Mapping::ToOne(ToOne {
                    link: Link::OwnerId { .. },
                    referenced,
                    ..
                }),
            ) => match (referenced, &own.link) {
                (Some(path), _) => *path == self.path,
                (None, Link::OwnerId { .. }) => own.referenced.is_none(),
                (None, Link::ForeignKey { columns, .. }) => {
                    are_same(model.key_columns(self.owner), columns)
                }
            },
            _ => false,
        }
    }

    fn end(&self, count: &'static str) -> End {
        End::at(
            self.node,
            Some(self.row),
            if self.owns() { Tip::Owner } else { Tip::Plain },
            count,
        )
    }
}

pub fn edges(model: &Model, references: &[Reference<'_>]) -> Vec<Edge> {
    let mut between: HashMap<_, Vec<usize>> = HashMap::new();
    for (position, reference) in references.iter().enumerate() {
        between
            .entry((reference.owner, reference.target))
            .or_default()
            .push(position);
    }
    let mut partners = vec![None; references.len()];
    for (position, reference) in references.iter().enumerate() {
        let mut opposite = between
            .get(&(reference.target, reference.owner))
            .into_iter()
            .flatten()
            .copied();
        let is_free = |other: usize| {
            other != position && partners[other].is_none() && partners[position].is_none()
        };
        if let Some(other) =
            opposite.find(|it| is_free(*it) && reference.is_mirrored_by(&references[*it], model))
        {
            (partners[position], partners[other]) = (Some(other), Some(position));
        }
    }
    let edge = |(position, near): (usize, &Reference<'_>)| {
        let (count, name) = (near.targets_per_owner(), simple_name(&near.path));
        let (from, to, label) = match partners[position].map(|other| (other, &references[other])) {
            // The edge starts at the side that owns it.
            Some((other, far)) if (!far.owns(), other) < (!near.owns(), position) => return None,
            Some((_, far)) => (
                near.end(far.targets_per_owner()),
                far.end(count),
                format!("{name} / {}", simple_name(&far.path)),
            ),
            None => {
                let to = End::at(near.target.0, None, Tip::Arrow, count);
                (near.end(near.owners_per_target(model)), to, name.to_owned())
            }
        };
        Some(Edge {
            relation: Relation::Association,
            from,
            to,
            label,
        })
    };
    references.iter().enumerate().filter_map(edge).collect()
}
