//! What is not alike in every database: conditions as values, and the features that some lack.

use super::Lowering;
use crate::compile::hql::typed::{self, Node};
use crate::compile::sql::{Arithmetic, Expr, Feature, Operator, Select};
use crate::model::Kind;
use crate::model::value::Value;

fn when(condition: Expr, value: Expr) -> Expr {
    Expr::Apply(
        Operator::Case { has_subject: false },
        vec![condition, value],
    )
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn require(&mut self, feature: Feature, what: &str) {
        if !self.dialect.has(feature) {
            self.fault(format!("{} has no {what}", self.dialect.name));
        }
    }

    pub(super) fn expr(&mut self, expr: &typed::Expr<'m>) -> Expr {
        match self.bare(expr) {
            Expr::Apply(operator, operands)
                if operator.is_predicate() && !self.dialect.has(Feature::Booleans) =>
            {
                let holds = Expr::Apply(operator, operands);
                let branches = vec![
                    holds.clone(),
                    Expr::integer(1),
                    Expr::Apply(Operator::Not, vec![holds]),
                    Expr::integer(0),
                ];
                Expr::Apply(Operator::Case { has_subject: false }, branches)
            }
            value => value,
        }
    }

    pub(super) fn condition(&mut self, expr: &typed::Expr<'m>) -> Expr {
        let is_sql = matches!(
            expr.node,
            Node::Fragment(..) | Node::Apply(Operator::Spliced, _)
        );
        match self.bare(expr) {
            lowered if self.dialect.has(Feature::Booleans) || is_sql => lowered,
            Expr::Apply(operator, operands) if operator.is_predicate() => {
                Expr::Apply(operator, operands)
            }
            value => value.equals(Expr::integer(1)),
        }
    }

    pub(super) fn conditions(&mut self, conditions: &[typed::Expr<'m>]) -> Vec<Expr> {
        conditions
            .iter()
            .map(|condition| self.condition(condition))
            .collect()
    }

    /// None where the operator and its operands are lowered one by one.
    pub(super) fn unlike_elsewhere(
        &mut self,
        operator: &Operator,
        operands: &[typed::Expr<'m>],
    ) -> Option<Expr> {
        let lowered = match (operator, operands) {
            (Operator::And | Operator::Or | Operator::Not, _) => self.conditions(operands),
            (Operator::Case { has_subject: false }, _) if !self.dialect.has(Feature::Booleans) => {
                let part = |(position, part)| {
                    if position % 2 == 0 && position + 1 < operands.len() {
                        self.condition(part)
                    } else {
                        self.expr(part)
                    }
                };
                operands.iter().enumerate().map(part).collect()
            }
            (Operator::Filtered, [aggregate, condition]) => {
                let (mut aggregate, condition) = (self.expr(aggregate), self.condition(condition));
                match &mut aggregate {
                    Expr::Apply(_, arguments) if !self.dialect.has(Feature::AggregateFilter) => {
                        let first = if arguments.is_empty() {
                            Expr::integer(1)
                        } else {
                            arguments.remove(0)
                        };
                        arguments.insert(0, when(condition, first));
                        return Some(aggregate);
                    }
                    _ => vec![aggregate, condition],
                }
            }
            (Operator::Spliced, _) => {
                let piece = |piece: &typed::Expr<'m>| match &piece.node {
                    Node::Parameter(slot) => {
                        let binds = self
                            .bind_list(slot, &piece.ty)
                            .into_iter()
                            .flat_map(|bind| [Expr::Verbatim(", ".to_owned()), bind]);
                        binds.skip(1).collect()
                    }
                    _ => vec![self.expr(piece)],
                };
                operands.iter().flat_map(piece).collect()
            }
            (Operator::Over(_), [function, rest @ ..]) => {
                self.require(Feature::WindowFunctions, "window functions");
                let (mut function, rest) = (self.expr(function), self.all(rest));
                // The default of `lag` is for where there is no row, and not for where that row has
                // a null.
                if let Expr::Apply(Operator::Call(name), arguments) = &mut function
                    && !self.dialect.has(Feature::LagDefault)
                    && let [value, rows, default] = arguments.clone().as_slice()
                {
                    let over = |value: &Expr| {
                        Expr::Apply(
                            operator.clone(),
                            [
                                vec![Expr::call(name, vec![value.clone(), rows.clone()])],
                                rest.clone(),
                            ]
                            .concat(),
                        )
                    };
                    return Some(Expr::Apply(
                        Operator::Case { has_subject: false },
                        vec![
                            over(&Expr::integer(1)).null_test(false),
                            default.clone(),
                            over(value),
                        ],
                    ));
                }
                [vec![function], rest].concat()
            }
            (
                Operator::Call(name),
                [
                    moment,
                    typed::Expr {
                        node: Node::Literal(Value::Text(pattern)),
                        ..
                    },
                ],
            ) if name == "format" && moment.ty.kind.is_temporal() => {
                let own = self.dialect.date_pattern(pattern).map_err(|letters| {
                    self.fault(format!(
                        "{} has nothing for `{letters}` in a date's pattern",
                        self.dialect.name
                    ))
                });
                [
                    self.operands(std::slice::from_ref(moment), true),
                    vec![Expr::Literal(
                        Value::Text(own.unwrap_or_default()),
                        Kind::Text,
                    )],
                ]
                .concat()
            }
            (Operator::Call(name) | Operator::Aggregate { name, .. }, _) => {
                match Feature::of_function(name) {
                    Some(feature @ Feature::OrderedSetAggregates) => {
                        self.require(feature, "such ordered aggregate")
                    }
                    Some(feature) => self.require(feature, &format!("`{name}`")),
                    None => {}
                }
                if name == "listagg"
                    && matches!(operator, Operator::Aggregate { distinct: true, .. })
                {
                    self.require(Feature::DistinctListagg, "`distinct` in `listagg`");
                }
                return None;
            }
            (
                Operator::InQuery { negated },
                [
                    typed::Expr {
                        node: Node::Apply(Operator::Row, parts),
                        ..
                    },
                    typed::Expr {
                        node: Node::Subquery(rows),
                        ..
                    },
                ],
            ) if !self.dialect.has(Feature::RowValues) => {
                let (mut rows, parts) = (self.select(rows).wrapped(), self.all(parts));
                rows.filter = rows
                    .items
                    .iter()
                    .zip(parts)
                    .map(|(item, part)| item.expr.clone().equals(part))
                    .collect();
                return Some(if *negated {
                    Expr::Apply(Operator::Not, vec![Expr::exists(rows)])
                } else {
                    Expr::exists(rows)
                });
            }
            _ => return None,
        };
        Some(Expr::Apply(operator.clone(), lowered))
    }

    pub(super) fn limited(&mut self, mut select: Select, query: &typed::Query<'m>) -> Select {
        let (mut limit, offset) = (
            query.limit.as_ref().map(|limit| self.expr(limit)),
            query.offset.as_ref().map(|offset| self.expr(offset)),
        );
        if let Some(percentage) = limit.take_if(|_| query.limit_is_percentage) {
            self.require(Feature::FetchPercent, "limit by a percentage");
            let mut count = Select {
                common: Vec::new(),
                ..select.clone()
            }
            .count(None);
            let share = |count: Expr| {
                Expr::Apply(
                    Operator::Arithmetic(Arithmetic::Multiply),
                    vec![count, percentage.clone()],
                )
            };
            let share = |count| {
                Expr::Apply(
                    Operator::Arithmetic(Arithmetic::Divide),
                    vec![
                        share(count),
                        Expr::Literal(Value::Float(100.0), Kind::Double),
                    ],
                )
            };
            count.items.iter_mut().for_each(|item| {
                item.expr = Expr::Apply(
                    Operator::Cast(Kind::Long),
                    vec![Expr::call("ceiling", vec![share(item.expr.clone())])],
                )
            });
            limit = Some(Expr::Subquery(Box::new(count)));
        }
        (select.limit, select.offset, select.keeps_ties) = (limit, offset, query.keeps_ties);
        if select.keeps_ties && select.order.is_empty() {
            // Every row ties with the last.
            (select.limit, select.keeps_ties) = (None, false);
        }
        if select.keeps_ties && !self.dialect.has(Feature::FetchWithTies) {
            self.require(Feature::WindowFunctions, "window functions");
            return select.without_ties();
        }
        select
    }
}
