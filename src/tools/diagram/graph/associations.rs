//! Edges for the properties that lead to entities. The two sides of one association make one edge.

use std::collections::HashMap;

use super::{Edge, End, Multiplicity, Relation, Tip};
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

/// Whether they are the same columns, in any order.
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

    fn targets_per_owner(&self) -> Multiplicity {
        let to_one = match self.mapping {
            Mapping::Collection(_) => return Multiplicity::Many,
            Mapping::ToOne(to_one) => to_one,
            _ => return Multiplicity::Optional,
        };
        let is_required = match &to_one.link {
            Link::OwnerId { constrained } => *constrained,
            Link::ForeignKey {
                columns,
                may_dangle,
            } => !may_dangle && (self.is_key || self.table.is_none() && is_required(columns)),
        };
        if is_required {
            Multiplicity::One
        } else {
            Multiplicity::Optional
        }
    }

    fn owners_per_target(&self, model: &Model) -> Multiplicity {
        let key = self.foreign_key();
        let is_unique = matches!(key, [only] if only.column().is_some_and(|column| column.unique));
        match self.mapping {
            Mapping::Collection(it) if it.table.is_none() && is_required(&it.key) => {
                Multiplicity::One
            }
            Mapping::ToOne(_) if are_same(model.key_columns(self.owner), key) => {
                Multiplicity::Optional
            }
            _ if key.is_empty() || is_unique => Multiplicity::Optional,
            _ => Multiplicity::Many,
        }
    }

    /// Whether `other`, which leads the opposite way, reads the link that this one holds.
    fn is_mirrored_by(&self, other: &Self, model: &Model) -> bool {
        let name = |reference: &Self| reference.table.map(|table| table.name.text.to_lowercase());
        match (self.mapping, other.mapping) {
            (_, Mapping::Collection(collection)) => {
                name(self) == name(other) && are_same(self.foreign_key(), &collection.key)
            }
            (Mapping::ToOne(own), Mapping::ToOne(theirs))
                if matches!(theirs.link, Link::OwnerId { .. }) =>
            {
                match (&theirs.referenced, &own.link) {
                    (Some(path), _) => *path == self.path,
                    (None, Link::OwnerId { .. }) => own.referenced.is_none(),
                    (None, Link::ForeignKey { columns, .. }) => {
                        are_same(model.key_columns(self.owner), columns)
                    }
                }
            }
            _ => false,
        }
    }

    fn end(&self, multiplicity: Multiplicity) -> End {
        End::at(
            self.node,
            Some(self.row),
            if self.owns() { Tip::Owner } else { Tip::Plain },
            multiplicity,
        )
    }
}

pub fn edges(model: &Model, references: &[Reference<'_>]) -> Vec<Edge> {
    let partners = partners(model, references);
    let mut edges = Vec::new();
    for (position, near) in references.iter().enumerate() {
        let name = simple_name(&near.path);
        let Some(other) = partners[position] else {
            edges.push(Edge {
                relation: Relation::Association,
                from: near.end(near.owners_per_target(model)),
                to: End::at(near.target.0, None, Tip::Arrow, near.targets_per_owner()),
                label: name.to_owned(),
            });
            continue;
        };
        // The edge starts at the side that owns the association, or else at the first.
        let far = &references[other];
        if (!near.owns(), position) < (!far.owns(), other) {
            edges.push(Edge {
                relation: Relation::Association,
                from: near.end(far.targets_per_owner()),
                to: far.end(near.targets_per_owner()),
                label: format!("{name} / {}", simple_name(&far.path)),
            });
        }
    }
    edges
}

/// For each reference, the position of the other side of its association.
fn partners(model: &Model, references: &[Reference<'_>]) -> Vec<Option<usize>> {
    let mut between: HashMap<(EntityId, EntityId), Vec<usize>> = HashMap::new();
    for (position, reference) in references.iter().enumerate() {
        between
            .entry((reference.owner, reference.target))
            .or_default()
            .push(position);
    }

    let mut partners = vec![None; references.len()];
    for (position, reference) in references.iter().enumerate() {
        if partners[position].is_some() {
            continue;
        }
        let opposite = between.get(&(reference.target, reference.owner));
        let partner = opposite.into_iter().flatten().copied().find(|other| {
            *other != position
                && partners[*other].is_none()
                && reference.is_mirrored_by(&references[*other], model)
        });
        if let Some(other) = partner {
            partners[position] = Some(other);
            partners[other] = Some(position);
        }
    }
    partners
}
