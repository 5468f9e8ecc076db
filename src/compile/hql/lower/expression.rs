//! Expressions. Most become the same operator over their lowered operands.

use super::Lowering;
use crate::compile::hql::typed::{self, Node, TableRef};
use crate::compile::sql::{Bind, Expr, Feature, Function, Operator, Select};
use crate::model::value::Value;
use crate::model::{Column, Identifier, Kind, Selectable};

impl<'m> Lowering<'m, '_> {
    pub fn all(&mut self, exprs: &[typed::Expr<'m>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// As a value or as a condition, whichever it is by nature.
    pub(super) fn value_or_condition(&mut self, expr: &typed::Expr<'m>) -> Expr {
        match &expr.node {
            Node::Column(table_ref, column) => self.column(*table_ref, column),
            Node::Output(source, column) => self.derived_column(*source, *column),
            Node::Unmapped(table_ref, name) => {
                let column = Column::named(Identifier::parse(name));
                self.column(*table_ref, &Selectable::Column(column))
            }
            Node::Verbatim(sql) => Expr::Verbatim(sql.clone()),
            Node::Fragment(table_ref, sql) => self.fragment(*table_ref, sql),
            Node::UnionClass(source) => self.union_class(*source),
            // Only the driver knows how the database stores a UUID.
            Node::Literal(Value::Text(uuid))
                if expr.ty.kind == Kind::Uuid && self.arguments.is_some() =>
            {
                Expr::Bind(Bind {
                    name: uuid.clone(),
                    value: Value::text(uuid),
                    kind: Kind::Uuid,
                })
            }
            Node::Literal(value) => Expr::Literal(value.clone(), expr.ty.kind),
            Node::Parameter(parameter) => self.bind(parameter, &expr.ty),
            Node::Subquery(query) => Expr::subquery(self.normalized_select(query)),
            Node::Apply(operator, operands) => self.apply(operator, operands),
        }
    }

    fn apply(&mut self, operator: &Operator, operands: &[typed::Expr<'m>]) -> Expr {
        let lowered = match (operator, operands) {
            (Operator::And | Operator::Or | Operator::Not, _) => self.conditions(operands),
            (Operator::In { .. }, [value, list @ ..]) => self.in_list(value, list),
            (Operator::Spliced, _) => self.spliced(operands),
            (Operator::Case { has_subject: false }, _) if !self.dialect.has(Feature::Booleans) => {
                return self.searched_case(operands);
            }
            (Operator::Filtered, [aggregate, condition]) => {
                return self.filtered(aggregate, condition);
            }
            (Operator::Over(_), [call, window @ ..]) => {
                return self.windowed(operator, call, window);
            }
            (Operator::Call(function), _) => return self.call(function, operands),
            (Operator::Aggregate { function, distinct }, _) => {
                self.require_function(function);
                if *function == Function::Listagg && *distinct {
                    self.require(Feature::DistinctListagg, "`distinct` in `listagg`");
                }
                self.operands(operands)
            }
            (Operator::InQuery { negated }, [value, rows])
                if !self.dialect.has(Feature::RowValues)
                    && let (Node::Apply(Operator::Row, parts), Node::Subquery(rows)) =
                        (&value.node, &rows.node) =>
            {
                let has_row = self.select(rows).wrapped().has_row(self.all(parts));
                return if *negated { has_row.negated() } else { has_row };
            }
            (Operator::IsNull { .. }, _) => self.all(operands),
            _ => self.operands(operands),
        };
        Expr::Apply(operator.clone(), lowered)
    }

    fn call(&mut self, function: &Function, arguments: &[typed::Expr<'m>]) -> Expr {
        if let (Function::Format, [moment, pattern]) = (function, arguments)
            && let Some(Value::Text(pattern)) = pattern.as_literal()
            && moment.ty.kind.is_temporal()
        {
            return self.formatted_date(moment, pattern);
        }

        self.require_function(function);
        let mut arguments = self.operands(arguments);
        // A pattern that is known to have no backslash needs no guard against one.
        if *function == Function::UnescapedPattern
            && let Some(pattern) = arguments.pop_if(|pattern| !may_have_backslash(pattern))
        {
            return pattern;
        }
        Expr::call(function.clone(), arguments)
    }

    /// A parameter in the list gives as many items as it has values.
    fn in_list(&mut self, value: &typed::Expr<'m>, list: &[typed::Expr<'m>]) -> Vec<Expr> {
        let mut lowered = vec![self.normalized(value)];
        for item in list {
            match item.as_parameter() {
                Some(parameter) => lowered.extend(self.bind_list(parameter, &item.ty)),
                None => lowered.push(self.expr(item)),
            }
        }
        lowered
    }

    /// A parameter among the pieces gives all its values, with commas between them.
    fn spliced(&mut self, pieces: &[typed::Expr<'m>]) -> Vec<Expr> {
        let mut lowered = Vec::new();
        for piece in pieces {
            let Some(parameter) = piece.as_parameter() else {
                lowered.push(self.expr(piece));
                continue;
            };
            for (position, bind) in self.bind_list(parameter, &piece.ty).into_iter().enumerate() {
                if position > 0 {
                    lowered.push(Expr::Verbatim(", ".to_owned()));
                }
                lowered.push(bind);
            }
        }
        lowered
    }

    /// UUID keys that are matched with each other are stored alike, so they are not normalized.
    fn operands(&mut self, operands: &[typed::Expr<'m>]) -> Vec<Expr> {
        let is_uuid = |value: &typed::Expr<'m>| value.ty.kind == Kind::Uuid;
        let are_keys = operands
            .iter()
            .all(|it| is_uuid(it) && it.source().is_some());
        let has_key_subquery = operands
            .iter()
            .any(|it| is_uuid(it) && matches!(it.node, Node::Subquery(_)));
        if are_keys || has_key_subquery {
            return self.all(operands);
        }
        operands.iter().map(|it| self.normalized(it)).collect()
    }

    pub(super) fn normalized(&mut self, value: &typed::Expr<'m>) -> Expr {
        let lowered = self.expr(value);
        match self.normalizer(value) {
            Some(function) => Expr::call(function, vec![lowered]),
            None => lowered,
        }
    }

    /// A subquery whose dates and times can be compared with others.
    pub(super) fn normalized_select(&mut self, query: &typed::Query<'m>) -> Select {
        let mut select = self.select(query);
        // The items of these may no longer be the query's own columns.
        if query.set.is_some() || query.with_ties {
            return select;
        }
        for (item, (column, _)) in select.items.iter_mut().zip(&query.columns) {
            if column.ty.kind.is_temporal()
                && let Some(function) = self.normalizer(column)
            {
                item.expr = Expr::call(function, vec![item.expr.clone()]);
            }
        }
        select
    }

    /// Where a column's values may be stored in either of two ways, they pass through a function
    /// that the driver adds. SQL that is only shown is left without it, so that it runs anywhere.
    fn normalizer(&self, value: &typed::Expr<'m>) -> Option<Function> {
        if !self.dialect.has_loose_types || self.arguments.is_none() || value.source().is_none() {
            return None;
        }
        match value.ty.stored_kind() {
            Kind::Date => Some(Function::AsDate),
            Kind::Time => Some(Function::AsTime),
            Kind::Timestamp => Some(Function::AsTimestamp),
            Kind::Instant | Kind::OffsetTimestamp => Some(Function::AsInstant),
            Kind::Uuid => Some(Function::AsUuid),
            _ => None,
        }
    }

    pub(super) fn column(&mut self, table_ref: TableRef, column: &Selectable) -> Expr {
        match (column.sql(), column.column()) {
            (None, Some(column)) => Expr::Column {
                table: self.table_for(table_ref, [column.name.clone()]),
                name: column.name.clone(),
            },
            (sql, _) => self.fragment(table_ref, sql.unwrap_or_default()),
        }
    }
}

fn may_have_backslash(pattern: &Expr) -> bool {
    match pattern {
        Expr::Literal(value, _) | Expr::Bind(Bind { value, .. }) => {
            matches!(value, Value::Text(text) if text.contains('\\'))
        }
        Expr::Apply(_, operands) => operands.iter().any(may_have_backslash),
        _ => true,
    }
}
