//! Random queries of each shape, with their joins and subqueries.

use hibernaut::base::text::simple_name;
use hibernaut::model::{CollectionKind, Element, Mapping};

use super::ValueType::{self, Integer};
use super::{Generator, VALUE_TYPES, value_type};

impl Generator<'_> {
    fn root(&mut self) -> String {
        let (entity, alias) = (
            self.pick(&self.model.ids().collect::<Vec<_>>()).unwrap(),
            self.alias(),
        );
        self.entities.push((alias.clone(), entity));
        format!("{} {alias}", self.model[entity].name)
    }

    /// A join names only the innermost query's aliases, and no path in it joins by itself.
    fn join(&mut self) -> Option<String> {
        let may_join = std::mem::replace(&mut self.may_join, false);
        let kind = self.word("join|join|left join|left join");
        let outer: Vec<_> = self.entities.drain(..self.innermost).collect();
        let join = if self.one_in(8) {
            self.entity_join(&kind)
        } else {
            self.association_join(&kind)
        };
        self.entities.splice(..0, outer);
        self.may_join = may_join;
        join
    }

    fn entity_join(&mut self, kind: &str) -> Option<String> {
        let root = self.root();
        // Hibernate keeps wrong rows where the condition is on another of the entity's tables.
        let (model, entity) = (self.model, self.entities.last().unwrap().1);
        let kind = if model[entity].parent.is_some() {
            "join"
        } else {
            kind
        };
        if model
            .lineage(entity)
            .any(|id| !model[id].secondary_tables.is_empty())
        {
            self.entities.pop();
            return None;
        }

        let was_negated = std::mem::replace(&mut self.is_negated, true);
        let condition = self.fill("%w = %w|%t = %t|%p", Integer, 0);
        self.is_negated = was_negated;
        Some(format!("{kind} {root} on {condition}"))
    }

    fn association_join(&mut self, kind: &str) -> Option<String> {
        let (path, mapping) =
            self.path(|it| matches!(it, Mapping::ToOne(_) | Mapping::Collection(_)))?;
        let alias = self.alias();
        self.declare(&alias, mapping);

        // Hibernate takes the owner for the element's reference to it, even where there is no
        // element.
        let has_owner_in_id = path.ends_with(".enrolments") || path.ends_with(".card");
        let kind = if has_owner_in_id { "join" } else { kind };
        let mut join = format!("{kind} {path} {alias}");

        // Hibernate reads a composite id from the owner, whatever the condition says.
        let is_composite = matches!(mapping, Mapping::ToOne(_)) && mapping.columns().len() > 1;
        if self.one_in(4) && !is_composite {
            join += " on ";
            join += &self.fill("%s > %l|%s is not null|%s <> %l", Integer, 0);
        }
        Some(join)
    }

    /// Brings a joined alias into scope, with the values that can be read from it.
    fn declare(&mut self, alias: &str, mapping: &Mapping) {
        if let Some(target) = mapping.target() {
            self.entities.push((alias.to_owned(), target));
        }
        let Mapping::Collection(collection) = mapping else {
            return;
        };

        let mut add = |expression: String, mapping: &Mapping| {
            if let Some(ty) = value_type(mapping) {
                self.values.push((expression, ty));
            }
        };
        if let Element::Stored(element) = &collection.element {
            add(alias.to_owned(), element);
            for member in element.members() {
                add(format!("{alias}.{}", member.name), &member.mapping);
            }
        }
        if let Some(index) = &collection.index {
            let function = if collection.kind == CollectionKind::Map {
                "key"
            } else {
                "index"
            };
            add(format!("{function}({alias})"), index);
        }
    }

    /// The `from` and the `where`.
    fn body(&mut self, depth: usize) -> String {
        let mut text = format!("from {}", self.root());
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]).unwrap() {
            if let Some(join) = self.join() {
                text += &format!(" {join}");
            }
        }
        if self.one_in(4) {
            text
        } else {
            format!("{text} where {}", self.predicate(depth))
        }
    }

    fn scoped(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        let (entities, values) = (self.entities.len(), self.values.len());
        let own = std::mem::replace(&mut self.innermost, entities);
        let text = make(self);
        self.entities.truncate(entities);
        self.values.truncate(values);
        self.innermost = own;
        text
    }

    pub(super) fn subquery(
        &mut self,
        item: impl FnOnce(&mut Self) -> String,
        depth: usize,
    ) -> String {
        self.scoped(|it| {
            let body = it.body(depth);
            format!("(select {} {body})", item(it))
        })
    }

    fn select(&mut self, types: &[ValueType]) -> String {
        self.scoped(|it| {
            let body = it.body(2);
            let items: Vec<String> = types
                .iter()
                .enumerate()
                .map(|(at, ty)| format!("{} as c{at}", it.value(*ty, 2)))
                .collect();
            format!(
                "select {}{} {body}",
                it.word("|||distinct "),
                items.join(", ")
            )
        })
    }

    fn aggregate(&mut self) -> String {
        let total = self.fill(
            "count(*)|count(%t)|count(distinct %w)|sum(%w)|sum(%n)|min(%t)|max(%d)|max(%w)|\
                 min(%m)|!avg(%w)",
            Integer,
            0,
        );
        if self.one_in(6) {
            format!(
                "{total} filter (where {})",
                self.fill("%w > 3|%t is not null", Integer, 0)
            )
        } else {
            total
        }
    }

    pub fn query(&mut self) -> String {
        self.aliases = 0;
        self.is_portable = true;
        let types: Vec<ValueType> = (0..self.random.usize(1..4))
            .map(|_| self.pick(&VALUE_TYPES).unwrap())
            .collect();

        match self.random.u32(..16) {
            0..=2 => self.scoped(|it| it.entity_query(types[0])),
            3..=5 => self.scoped(|it| it.grouped_query(types[0])),
            6 => {
                let left = self.select(&types);
                let operator = self.word("union|union all|intersect|except|except all");
                format!("{left} {operator} {}", self.select(&types))
            }
            7 => {
                let columns: Vec<String> = (0..types.len()).map(|at| format!("t.c{at}")).collect();
                let inner = self.select(&types);
                format!(
                    "select {} from ({inner}) t where t.c0 is not null",
                    columns.join(", ")
                )
            }
            8 => {
                let inner = self.select(&types);
                format!("with w as ({inner}) select t.c0, count(*) from w t group by t.c0")
            }
            9 => self.limited_query(&types),
            10 => self.scoped(Self::window_query),
            _ => self.select(&types),
        }
    }

    /// Selects an entity or a component, and perhaps a value beside it.
    fn entity_query(&mut self, ty: ValueType) -> String {
        let body = self.body(2);
        let (mut items, _) = self.pick(&self.entities.clone()).unwrap();
        if let Some((path, _)) =
            self.path(|it| matches!(it, Mapping::ToOne(_) | Mapping::Component(_)))
            && self.one_in(3)
        {
            // Hibernate drops a repeated null in place of a composite id. It also takes another
            // alias's join of the same association for this one.
            let is_joined = body.contains(&format!(".{} a", simple_name(&path)));
            if !path.ends_with(".id") && !is_joined {
                items = path;
            }
        }
        if self.one_in(2) {
            items += &format!(", {}", self.value(ty, 1));
        }
        format!("select {items} {body}")
    }

    fn grouped_query(&mut self, ty: ValueType) -> String {
        let body = self.body(1);
        let mut key = self.column(ty);
        if key.is_some() && self.one_in(4) {
            key = None;
        }
        let totals = format!("{}, {}", self.aggregate(), self.aggregate());
        let having = self.fill("||| having count(*) > 1| having max(%w) >= %l", Integer, 0);
        match key {
            Some(key) => format!("select {key}, {totals} {body} group by {key}{having}"),
            None => format!("select {totals} {body}"),
        }
    }

    fn limited_query(&mut self, types: &[ValueType]) -> String {
        let directions = "nulls first|nulls last|desc nulls first|desc nulls last";
        let keys: Vec<String> = (0..types.len())
            .map(|at| format!("c{at} {}", self.word(directions)))
            .collect();
        let select = self.select(types);
        let limit = self.word("limit 3|limit 4 offset 2|offset 5|fetch first 2 rows with ties");
        format!("{select} order by {} {limit}", keys.join(", "))
    }

    fn window_query(&mut self) -> String {
        let body = self.body(1);
        let value = self.value(Integer, 0);
        let windows = "rank() over (order by %w nulls last)|count(*) over (partition by %t)|\
            sum(%w) over (partition by %w)|\
            dense_rank() over (partition by %w order by %t desc nulls first)";
        format!("select {value}, {} {body}", self.fill(windows, Integer, 0))
    }
}
