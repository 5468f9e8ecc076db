//! The SQL that gives an inserted row its id.

use super::Lowering;
use crate::compile::sql::{Arithmetic, Expr, Function, Relation, Select};
use crate::model::{EntityId, Generator, Strategy, Table};

impl Lowering<'_, '_> {
    /// `number` counts the rows from 1. None if an error has been reported.
    pub(super) fn generated_id(&mut self, entity: EntityId, number: Expr) -> Option<Expr> {
        let root = self.model.root(entity);
        let id = match &self.model[root].generator {
            Some(Generator::Sequence { name, .. }) => self.next_value(name),
            Some(Generator::Uuid) => Some(Expr::call(Function::RandomUuid, Vec::new())),
            Some(Generator::Other { strategy, .. }) if strategy == "increment" => {
                Some(self.greatest_id(root)?.arithmetic(Arithmetic::Add, number))
            }
            None | Some(Generator::Foreign(_)) => {
                let name = &self.model[entity].name;
                self.error(format!(
                    "the id of `{name}` is not generated, so it must be given"
                ));
                return None;
            }
            _ => None,
        };
        if id.is_none() {
            self.unsupported("an insert that leaves the id to this generator");
        }
        id
    }

    fn next_value(&self, sequence: &str) -> Option<Expr> {
        let template = self.dialect.changes.next_value?;
        let name = self.dialect.table_name(&Table::parse(sequence));
        Some(Expr::Verbatim(template.replace("$0", &name)))
    }

    /// A subquery for the greatest id in a hierarchy, which is 0 if it has no rows.
    fn greatest_id(&self, root: EntityId) -> Option<Expr> {
        let model = self.model;
        let id = Expr::unqualified(self.primary_table(root).key_names().pop()?);
        let mut classes = vec![root];
        if model.strategy(root) == Strategy::Union {
            classes = model.with_subclasses(root);
            classes.retain(|class| !model[*class].is_abstract);
        }

        let greatest_of = |class: EntityId| Select {
            items: vec![Expr::aggregate(Function::Max, vec![id.clone()]).named("id")],
            from: Some(Relation::table(&model[class].table).into_from()),
            ..Select::default()
        };
        let ids = Relation::Derived {
            branches: classes.into_iter().map(greatest_of).collect(),
            alias: "ids".to_owned(),
        };
        let greatest = Expr::aggregate(Function::Max, vec![Expr::column("ids", "id")]);
        let or_zero = Expr::call(Function::Coalesce, vec![greatest, Expr::integer(0)]);
        Some(Expr::subquery(Select {
            from: Some(ids.into_from()),
            ..Select::of([or_zero])
        }))
    }
}
