//! `@Inheritance` and the discriminator.

use super::Binder;
use super::annotations::Annotated;
use super::managed::EntityClass;
use crate::model::{Basic, Column, EntityId, Inheritance, Kind, Selectable};

fn strategy(root: &EntityClass) -> Option<&str> {
    root.inherited(|it| it.jpa("Inheritance"))?
        .constant("strategy")
}

fn is_single_table(strategy: Option<&str>) -> bool {
    matches!(strategy, None | Some("SINGLE_TABLE"))
}

impl Binder<'_> {
    /// That of an entity with this parent. A joined subclass gets its key with the ids.
    pub(super) fn inheritance(&self, parent: Option<EntityId>) -> Inheritance {
        let Some(parent) = parent else {
            return Inheritance::Root;
        };
        match self
            .entity_class(self.model.root(parent))
            .and_then(strategy)
        {
            Some("JOINED") => Inheritance::Joined { key: Vec::new() },
            Some("TABLE_PER_CLASS") => Inheritance::Union,
            _ => Inheritance::SingleTable,
        }
    }

    /// A root has one if it declares one, or if its hierarchy is in a single table.
    pub(super) fn discriminator(&mut self, id: EntityId, root: &EntityClass) -> Option<Basic> {
        let annotations = root.class.annotations.as_slice();
        let column = annotations.jpa("DiscriminatorColumn");
        let formula = annotations.hibernate("DiscriminatorFormula");
        let declared = formula.or(column);

        let position = Some(id.0 - self.first_id);
        let has_children = self.classes.entities.iter().any(|it| it.parent == position);
        let own_inheritance = annotations.jpa("Inheritance");
        let is_needed = has_children && is_single_table(strategy(root))
            || own_inheritance.is_some_and(|it| is_single_table(it.constant("strategy")));
        if declared.is_none() && !is_needed {
            return None;
        }

        let kind = match declared.and_then(|it| it.constant("discriminatorType")) {
            Some("INTEGER") => Kind::Integer,
            _ => Kind::Text,
        };
        let name = self.text(column, "name").unwrap_or("DTYPE");
        let stored = match self.text(formula, "value") {
            Some(sql) => Selectable::Formula(sql.to_owned()),
            None => Selectable::Column(Column::named(self.context.naming.column(name))),
        };
        Some(Basic {
            type_name: None,
            ty: kind.into(),
            columns: vec![stored],
        })
    }
}
