//! Writes expressions, with parentheses only where they are needed.

use super::Writer;
use crate::compile::sql::ast::{
    Arithmetic, Bind, Comparison, Expr, Operator, Order, Quantifier, Select,
};
use crate::compile::sql::{EXCLUDED, Feature, Upsert, fragment};
use crate::model::Kind;
use crate::model::value::{Value, hex};

/// SQLite refuses an expression more than 1,000 deep, and to it `a or b or c` is three deep.
const LONGEST_CHAIN: usize = 200;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    /// Operators on which databases disagree, such as `||`.
    Other,
    Sum,
    Product,
    Sign,
    Term,
}

impl Writer<'_> {
    fn precedence(&self, expr: &Expr) -> Precedence {
        let (operator, operands) = match expr {
            Expr::Apply(operator, operands) => (operator, operands),
            Expr::Fragment { sql, .. } => return fragment_precedence(sql),
            Expr::Literal(value, _) if value.is_number() && value.to_string().starts_with('-') => {
                return Precedence::Sign;
            }
            _ => return Precedence::Term,
        };
        match operator {
            Operator::Or | Operator::Spliced => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Not => Precedence::Not,
            Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => Precedence::Sum,
            Operator::Arithmetic(_) => Precedence::Product,
            Operator::Negate => Precedence::Sign,
            Operator::Call(name)
            | Operator::Aggregate {
                name,
                distinct: false,
            } => {
                match (
                    self.dialect.spelling(name, operands.len()),
                    operands.first(),
                ) {
                    (Some("$0"), Some(only)) => self.precedence(only),
                    (Some(template), _)
                        if ["#|", "#+"].contains(&template)
                            || fragment::outermost(template).len() > 2 =>
                    {
                        Precedence::Other
                    }
                    _ => Precedence::Term,
                }
            }
            Operator::Case { .. }
            | Operator::Row
            | Operator::Aggregate { .. }
            | Operator::Cast(_)
            | Operator::Filtered
            | Operator::Over(_)
            | Operator::Sorted(_)
            | Operator::Exists
            | Operator::Unguarded => Precedence::Term,
            _ => Precedence::Comparison,
        }
    }

    /// In parentheses if it holds together less tightly than `floor`.
    pub fn operand(&mut self, expr: &Expr, floor: Precedence) {
        let needs_parentheses = self.precedence(expr) < floor;
        self.push(if needs_parentheses { "(" } else { "" });
        self.expr(expr);
        self.push(if needs_parentheses { ")" } else { "" });
    }

    pub fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Column { table, name }
                if table == EXCLUDED
                    && self.dialect.changes.upsert == Some(Upsert::OnDuplicateKey) =>
            {
                self.template(
                    "values($0)",
                    &[Expr::Column {
                        table: String::new(),
                        name: name.clone(),
                    }],
                );
            }
            Expr::Column { table, name } => {
                self.push(table);
                self.push(if table.is_empty() { "" } else { "." });
                self.name(name);
            }
            Expr::Fragment { table, sql } => self.fragment(sql, Some(table)),
            Expr::Literal(value, kind) => self.literal(value, *kind),
            Expr::Bind(bind) => self.mark(bind),
            Expr::NullLike(column) if self.dialect.types_unions_pairwise => {
                self.short_subquery(column)
            }
            Expr::NullLike(_) => self.push("null"),
            Expr::Subquery(select) => self.subquery(std::slice::from_ref(select)),
            Expr::Verbatim(sql) => self.push(sql),
            Expr::Apply(operator, operands) => self.apply(operator, operands),
        }
    }

    pub fn literal(&mut self, value: &Value, kind: Kind) {
        match value {
            Value::Text(text) => {
                let kind = if kind == Kind::Binary {
                    Kind::Text
                } else {
                    kind
                };

                let text = if self.dialect.backslash_escapes {
                    &text.replace('\\', "\\\\")
                } else {
                    text
                };
                let (before, after) = (self.dialect.literals)(kind);
                self.push(&format!("{before}{}{after}", text.replace('\'', "''")));
            }
            Value::Bytes(bytes) => {
                let (open, close) = (self.dialect.literals)(Kind::Binary);
                self.push(&format!("{open}{}{close}", hex(bytes)));
            }
            Value::Boolean(truth) if !self.dialect.has(Feature::Booleans) => {
                self.push(if *truth { "1" } else { "0" })
            }
            other => self.push(&other.to_string()),
        }
    }

    /// Where marks are numbered, uses of one value share a number, so that `group by` sees the same
    /// expression.
    fn mark(&mut self, bind: &Bind) {
        let recent = self.out.binds.iter().enumerate().rev().take(64);
        let shared = recent
            .filter(|_| self.dialect.numbers_marks)
            .find(|(_, known)| *known == bind);
        let index = shared.map_or(self.out.binds.len(), |(index, _)| index);
        if index == self.out.binds.len() {
            self.out.binds.push(bind.clone());
        }
        let start = self.out.text.len();
        self.push(&if self.dialect.numbers_marks {
            format!("${}", index + 1)
        } else {
            "?".to_owned()
        });
        self.out.marks.push((start..self.out.text.len(), index));
    }

    fn apply(&mut self, operator: &Operator, operands: &[Expr]) {
        let not =
            |negated: &bool, word: &str| format!(" {}{word} ", if *negated { "not " } else { "" });
        match (operator, operands) {
            (Operator::And, _) => self.chain(operands, " and ", Precedence::And),
            (Operator::Or, _) => self.chain(operands, " or ", Precedence::And),
            (Operator::Not, _) => self.template("not #0", operands),
            (Operator::Unguarded, _) => self.template("$0", operands),
            (Operator::Negate, _) => self.template("-#0", operands),
            (Operator::Compare(comparison), _) => {
                self.infix(operands, &[&format!(" {} ", comparison.symbol())])
            }
            (Operator::Between { negated }, _) => {
                self.infix(operands, &[&not(negated, "between"), " and "])
            }
            (Operator::Like { negated }, _) => {
                self.infix(operands, &[&not(negated, "like"), " escape "])
            }
            (Operator::IsNull { negated }, [value]) => {
                self.operand(value, Precedence::Other);
                self.push(if *negated { " is not null" } else { " is null" });
            }
            (Operator::Arithmetic(arithmetic), [left, right]) => {
                let is_sum = matches!(arithmetic, Arithmetic::Add | Arithmetic::Subtract);
                self.operand(
                    left,
                    if is_sum {
                        Precedence::Sum
                    } else {
                        Precedence::Product
                    },
                );
                self.push(&format!(" {} ", arithmetic.symbol()));
                self.operand(
                    right,
                    if is_sum {
                        Precedence::Product
                    } else {
                        Precedence::Sign
                    },
                );
            }
            (Operator::In { negated }, [_]) => self.push(if *negated { "1 = 1" } else { "1 = 0" }),
            (Operator::In { negated }, [value, list @ ..]) => {
                self.operand(value, Precedence::Other);
                self.push(&not(negated, "in"));
                self.template("($*)", list);
            }
            (Operator::InQuery { negated }, [value, Expr::Subquery(rows)]) => {
                self.against_rows(value, &not(negated, "in"), rows);
            }
            (Operator::Quantified(comparison, quantifier), [value, Expr::Subquery(rows)]) => {
                self.quantified(value, *comparison, *quantifier, rows);
            }
            (Operator::Filtered, _) => self.template("$0 filter (where $1)", operands),
            (Operator::Spliced, _) => operands.iter().for_each(|piece| match piece {
                Expr::Verbatim(_) | Expr::Fragment { .. } => self.expr(piece),
                value => self.operand(value, Precedence::Term),
            }),
            (Operator::Sorted(directions), _) => {
                let order: Vec<Order> = operands
                    .iter()
                    .zip(directions)
                    .map(|(expr, direction)| Order {
                        expr: expr.clone(),
                        direction: *direction,
                    })
                    .collect();
                self.separated(&order, ", ", |writer, order| writer.order(order, &[]));
            }
            (
                Operator::Over(frame),
                [
                    function,
                    Expr::Apply(_, partition),
                    sorted @ Expr::Apply(_, order),
                ],
            ) => {
                self.expr(function);
                self.push(" over (");
                self.template(
                    if partition.is_empty() {
                        ""
                    } else {
                        "partition by $* "
                    },
                    partition,
                );
                self.template(
                    if order.is_empty() { "" } else { "order by $0 " },
                    std::slice::from_ref(sorted),
                );
                self.push(frame);
                self.out.text.truncate(self.out.text.trim_end().len());
                self.push(")");
            }
            (Operator::Exists, _) => self.template("exists $0", operands),
            (Operator::Case { has_subject }, _) => self.case(*has_subject, operands),
            (Operator::Aggregate { name, .. }, []) => self.push(&format!("{name}(*)")),
            (
                Operator::Call(name)
                | Operator::Aggregate {
                    name,
                    distinct: false,
                },
                _,
            ) => {
                self.call(name, operands);
            }
            (
                Operator::Aggregate {
                    name,
                    distinct: true,
                },
                _,
            ) if let Some(template) = self.dialect.spelling(name, operands.len()) => {
                self.template(&template.replacen('(', "(distinct ", 1), operands);
            }
            (
                Operator::Aggregate {
                    name,
                    distinct: true,
                },
                _,
            ) => {
                self.push(name);
                self.template("(distinct $*)", operands);
            }
            (Operator::Cast(kind), _) => match (self.dialect.casts)(*kind) {
                template if template.contains(['$', '#']) => self.template(template, operands),
                name => self.template(&format!("cast($0 as {name})"), operands),
            },
            _ => self.template("($*)", operands),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) {
        match self.dialect.spelling(name, arguments.len()) {
            Some(template) => self.template(template, arguments),
            None => {
                self.push(name);
                self.template("($*)", arguments);
            }
        }
    }

    fn chain(&mut self, operands: &[Expr], word: &str, floor: Precedence) {
        if operands.len() <= LONGEST_CHAIN {
            return self.separated(operands, word, |writer, operand| {
                writer.operand(operand, floor)
            });
        }
        let parts: Vec<&[Expr]> = operands.chunks(LONGEST_CHAIN).collect();
        self.separated(&parts, word, |writer, part| {
            writer.push("(");
            writer.chain(part, word, floor);
            writer.push(")");
        });
    }

    fn infix(&mut self, operands: &[Expr], words: &[&str]) {
        for (operand, word) in operands.iter().zip([""].iter().chain(words)) {
            self.push(word);
            self.operand(operand, Precedence::Other);
        }
    }

    fn case(&mut self, has_subject: bool, operands: &[Expr]) {
        let (subject, branches) = operands.split_at(usize::from(has_subject).min(operands.len()));
        self.template(if has_subject { "case $0" } else { "case" }, subject);
        let is_long = branches.len() > 4;
        let start = |writer: &mut Self| {
            if is_long {
                writer.line("")
            } else {
                writer.push(" ")
            }
        };
        self.indented(|writer| {
            for branch in branches.chunks(2) {
                start(writer);
                writer.template(
                    if branch.len() == 2 {
                        "when $0 then $1"
                    } else {
                        "else $0"
                    },
                    branch,
                );
            }
        });
        start(self);
        self.push("end");
    }

    fn against_rows(&mut self, value: &Expr, operator: &str, rows: &Select) {
        self.operand(value, Precedence::Other);
        self.push(operator);
        if rows.is_limited() && !self.dialect.has(Feature::LimitInSubquery) {
            self.subquery(&[rows.clone().wrapped()]);
        } else {
            self.subquery(std::slice::from_ref(rows));
        }
    }

    fn quantified(
        &mut self,
        value: &Expr,
        comparison: Comparison,
        quantifier: Quantifier,
        rows: &Select,
    ) {
        let word = if quantifier == Quantifier::Any {
            "any"
        } else {
            "all"
        };
        match quantifier {
            Quantifier::Any if comparison.is_membership(quantifier) => {
                self.against_rows(value, " in ", rows)
            }
            Quantifier::All if comparison.is_membership(quantifier) => {
                self.against_rows(value, " not in ", rows)
            }
            _ if self.dialect.has(Feature::Quantifiers) => {
                self.against_rows(value, &format!(" {} {word} ", comparison.symbol()), rows)
            }
            _ => self.expr(
                &rows
                    .clone()
                    .quantified_by_aggregates(value, comparison, quantifier),
            ),
        }
    }

    pub fn template(&mut self, template: &str, arguments: &[Expr]) {
        let mut rest = template;
        while let Some(at) = rest.find(['$', '#']) {
            self.push(&rest[..at]);
            let floor = if rest[at..].starts_with('#') {
                Precedence::Term
            } else {
                Precedence::Or
            };
            match rest.as_bytes().get(at + 1) {
                Some(b'*') => self.separated(arguments, ", ", Self::expr),
                Some(b'|') => self.separated(arguments, " || ", |writer, part| {
                    writer.operand(part, floor)
                }),
                Some(b'+') => {
                    self.separated(arguments, " + ", |writer, part| writer.operand(part, floor))
                }
                digit => {
                    let argument = digit
                        .and_then(|digit| arguments.get(usize::from(digit.wrapping_sub(b'0'))));
                    argument
                        .into_iter()
                        .for_each(|argument| self.operand(argument, floor));
                }
            }
            rest = rest.get(at + 2..).unwrap_or_default();
        }
        self.push(rest);
    }
}

fn fragment_precedence(sql: &str) -> Precedence {
    let outermost = fragment::outermost(sql);
    let has = |words: &[&str]| {
        outermost
            .iter()
            .any(|token| words.contains(&token.as_str()))
    };
    match outermost.as_slice() {
        [_] => Precedence::Term,
        [name, end] if end == ")" && name.starts_with(char::is_alphabetic) && name != "not" => {
            Precedence::Term
        }
        _ if has(&["or", "xor", "|"]) => Precedence::Or,
        _ if has(&["and", "not", "is", "in", "like", "between", "=", "<", ">"]) => Precedence::And,
        _ => Precedence::Other,
    }
}
