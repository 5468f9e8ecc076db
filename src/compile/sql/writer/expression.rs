//! Writes expressions, with parentheses only where they are needed.

use super::Writer;
use crate::compile::sql::{
    Arithmetic, Bind, Comparison, Direction, EXCLUDED, Expr, Feature, Function, Operator, Order,
    Quantifier, Select, Upsert, fragment,
};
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

impl Precedence {
    /// The loosest that each of some conditions may be, with `and` between them.
    pub fn among_conditions(count: usize) -> Self {
        if count > 1 { Self::And } else { Self::Or }
    }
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
            Operator::Call(function)
            | Operator::Aggregate {
                function,
                distinct: false,
            } => self.call_precedence(function, operands),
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

    fn call_precedence(&self, function: &Function, arguments: &[Expr]) -> Precedence {
        match (
            self.dialect.template(function, arguments.len()),
            arguments.first(),
        ) {
            (Some("$0"), Some(only)) => self.precedence(only),
            (Some("#|" | "#+"), _) => Precedence::Other,
            // More than a name and its parentheses.
            (Some(template), _) if fragment::outermost(template).len() > 2 => Precedence::Other,
            _ => Precedence::Term,
        }
    }

    /// In parentheses if it holds together less tightly than `floor`.
    pub fn operand(&mut self, expr: &Expr, floor: Precedence) {
        if self.precedence(expr) < floor {
            self.push("(");
            self.expr(expr);
            self.push(")");
        } else {
            self.expr(expr);
        }
    }

    pub fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Column { table, name }
                if table == EXCLUDED
                    && self.dialect.changes.upsert == Some(Upsert::OnDuplicateKey) =>
            {
                self.template("values($0)", &[Expr::unqualified(name.clone())]);
            }
            Expr::Column { table, name } => {
                if !table.is_empty() {
                    self.push(table);
                    self.push(".");
                }
                self.name(name);
            }
            Expr::Fragment { table, sql } => self.fragment(sql, Some(table)),
            Expr::Literal(value, kind) => self.literal(value, *kind),
            Expr::Bind(bind) => self.mark(bind),
            Expr::NullLike(column) if self.dialect.types_unions_pairwise => {
                self.short_subquery(column)
            }
            Expr::NullLike(_) => self.push("null"),
            Expr::Subquery(select) => self.subquery(select),
            Expr::Verbatim(sql) => self.push(sql),
            Expr::Apply(operator, operands) => self.apply(operator, operands),
        }
    }

    pub fn literal(&mut self, value: &Value, kind: Kind) {
        match value {
            Value::Text(text) => {
                let (open, close) = match kind {
                    Kind::Binary => (self.dialect.literals)(Kind::Text),
                    _ => (self.dialect.literals)(kind),
                };
                let mut escaped = text.replace('\'', "''");
                if self.dialect.backslash_escapes {
                    escaped = escaped.replace('\\', "\\\\");
                }
                self.push(open);
                self.push(&escaped);
                self.push(close);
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
        let start = self.out.text.len();
        let index;
        if self.dialect.has_numbered_marks {
            index = self
                .recent_bind(bind)
                .unwrap_or_else(|| self.add_bind(bind));
            self.push(&format!("${}", index + 1));
        } else {
            index = self.add_bind(bind);
            self.push("?");
        }
        self.out.marks.push((start..self.out.text.len(), index));
    }

    /// Looks only a short way back, so that a long list does not take quadratic time.
    fn recent_bind(&self, bind: &Bind) -> Option<usize> {
        let mut recent = self.out.binds.iter().enumerate().rev().take(64);
        recent
            .find(|(_, known)| *known == bind)
            .map(|(index, _)| index)
    }

    fn add_bind(&mut self, bind: &Bind) -> usize {
        self.out.binds.push(bind.clone());
        self.out.binds.len() - 1
    }

    fn apply(&mut self, operator: &Operator, operands: &[Expr]) {
        match (operator, operands) {
            (Operator::And, _) => self.chain(operands, " and "),
            (Operator::Or, _) => self.chain(operands, " or "),
            (Operator::Not, _) => self.template("not #0", operands),
            (Operator::Unguarded, _) => self.template("$0", operands),
            (Operator::Negate, _) => self.template("-#0", operands),
            (Operator::Exists, _) => self.template("exists $0", operands),
            (Operator::Filtered, _) => self.template("$0 filter (where $1)", operands),
            (Operator::Compare(comparison), _) => self.infix(operands, &[comparison.symbol()]),
            (Operator::Between { negated: false }, _) => self.infix(operands, &["between", "and"]),
            (Operator::Between { negated: true }, _) => {
                self.infix(operands, &["not between", "and"])
            }
            (Operator::Like { negated: false }, _) => self.infix(operands, &["like", "escape"]),
            (Operator::Like { negated: true }, _) => self.infix(operands, &["not like", "escape"]),
            (Operator::IsNull { negated }, [value]) => {
                self.operand(value, Precedence::Other);
                self.push(if *negated { " is not null" } else { " is null" });
            }
            (Operator::Arithmetic(operator), [left, right]) => {
                self.arithmetic(left, *operator, right)
            }
            // SQL has no empty list.
            (Operator::In { negated }, [_]) => self.push(if *negated { "1 = 1" } else { "1 = 0" }),
            (Operator::In { negated }, [value, list @ ..]) => {
                self.operand(value, Precedence::Other);
                self.template(if *negated { " not in ($*)" } else { " in ($*)" }, list);
            }
            (Operator::InQuery { negated }, [value, Expr::Subquery(rows)]) => {
                self.against_rows(value, if *negated { " not in " } else { " in " }, rows)
            }
            (Operator::Quantified(comparison, quantifier), [value, Expr::Subquery(rows)]) => {
                self.quantified(value, *comparison, *quantifier, rows)
            }
            (Operator::Spliced, _) => self.spliced(operands),
            (Operator::Sorted(directions), _) => self.sorted(operands, directions),
            (Operator::Over(frame), [function, Expr::Apply(_, partition), order]) => {
                self.over(function, partition, order, frame)
            }
            (Operator::Case { has_subject: true }, [subject, branches @ ..]) => {
                self.case(Some(subject), branches)
            }
            (Operator::Case { .. }, _) => self.case(None, operands),
            (Operator::Aggregate { function, .. }, []) => {
                self.push(function.name());
                self.push("(*)");
            }
            (Operator::Aggregate { function, distinct }, _) if *distinct => {
                self.distinct_call(function, operands)
            }
            (Operator::Call(function) | Operator::Aggregate { function, .. }, _) => {
                self.call(function, operands)
            }
            (Operator::Cast(kind), _) => self.cast(operands, *kind),
            _ => self.template("($*)", operands),
        }
    }

    fn arithmetic(&mut self, left: &Expr, operator: Arithmetic, right: &Expr) {
        let (left_floor, right_floor) = match operator {
            Arithmetic::Add | Arithmetic::Subtract => (Precedence::Sum, Precedence::Product),
            Arithmetic::Multiply | Arithmetic::Divide => (Precedence::Product, Precedence::Sign),
        };
        self.operand(left, left_floor);
        self.spaced(operator.symbol());
        self.operand(right, right_floor);
    }

    fn spliced(&mut self, pieces: &[Expr]) {
        for piece in pieces {
            match piece {
                Expr::Verbatim(_) | Expr::Fragment { .. } => self.expr(piece),
                value => self.operand(value, Precedence::Term),
            }
        }
    }

    fn sorted(&mut self, keys: &[Expr], directions: &[Direction]) {
        for (position, (key, &direction)) in keys.iter().zip(directions).enumerate() {
            if position > 0 {
                self.push(", ");
            }
            self.order(
                &Order {
                    expr: key.clone(),
                    direction,
                },
                &[],
            );
        }
    }

    fn over(&mut self, function: &Expr, partition: &[Expr], order: &Expr, frame: &str) {
        self.expr(function);
        self.push(" over (");
        if !partition.is_empty() {
            self.template("partition by $* ", partition);
        }
        if matches!(order, Expr::Apply(_, keys) if !keys.is_empty()) {
            self.template("order by $0 ", std::slice::from_ref(order));
        }
        self.push(frame);
        self.out.text.truncate(self.out.text.trim_end().len());
        self.push(")");
    }

    fn cast(&mut self, operands: &[Expr], kind: Kind) {
        let target = (self.dialect.casts)(kind);
        if target.contains(['$', '#']) {
            return self.template(target, operands);
        }
        self.template("cast($0 as ", operands);
        self.push(target);
        self.push(")");
    }

    fn call(&mut self, function: &Function, arguments: &[Expr]) {
        match self.dialect.template(function, arguments.len()) {
            Some(template) => self.template(template, arguments),
            None => {
                self.push(function.name());
                self.template("($*)", arguments);
            }
        }
    }

    fn distinct_call(&mut self, function: &Function, arguments: &[Expr]) {
        match self.dialect.template(function, arguments.len()) {
            Some(template) => self.template(&template.replacen('(', "(distinct ", 1), arguments),
            None => {
                self.push(function.name());
                self.template("(distinct $*)", arguments);
            }
        }
    }

    /// An `and` or an `or` of any number of conditions. A long one is written in groups.
    fn chain(&mut self, operands: &[Expr], word: &str) {
        if operands.len() <= LONGEST_CHAIN {
            return self.separated(operands, word, |writer, operand| {
                writer.operand(operand, Precedence::And)
            });
        }
        let groups: Vec<&[Expr]> = operands.chunks(LONGEST_CHAIN).collect();
        self.separated(&groups, word, |writer, group| {
            writer.push("(");
            writer.chain(group, word);
            writer.push(")");
        });
    }

    /// The operands with these words between them.
    fn infix(&mut self, operands: &[Expr], words: &[&str]) {
        let Some((first, rest)) = operands.split_first() else {
            return;
        };
        self.operand(first, Precedence::Other);
        for (word, operand) in words.iter().zip(rest) {
            self.spaced(word);
            self.operand(operand, Precedence::Other);
        }
    }

    fn spaced(&mut self, word: &str) {
        self.push(" ");
        self.push(word);
        self.push(" ");
    }

    /// One with more than two `when`s has a line for each.
    fn case(&mut self, subject: Option<&Expr>, branches: &[Expr]) {
        let is_long = branches.len() > 4;
        let separate = |writer: &mut Self| {
            if is_long {
                writer.line("")
            } else {
                writer.push(" ")
            }
        };

        self.push("case");
        if let Some(subject) = subject {
            self.push(" ");
            self.expr(subject);
        }
        self.indented(|writer| {
            for branch in branches.chunks(2) {
                separate(writer);
                match branch {
                    [_, _] => writer.template("when $0 then $1", branch),
                    _ => writer.template("else $0", branch),
                }
            }
        });
        separate(self);
        self.push("end");
    }

    fn against_rows(&mut self, value: &Expr, operator: &str, rows: &Select) {
        self.operand(value, Precedence::Other);
        self.push(operator);
        if rows.is_limited() && !self.dialect.has(Feature::LimitInSubquery) {
            self.subquery(&rows.clone().wrapped());
        } else {
            self.subquery(rows);
        }
    }

    fn quantified(
        &mut self,
        value: &Expr,
        comparison: Comparison,
        quantifier: Quantifier,
        rows: &Select,
    ) {
        if comparison.is_membership(quantifier) {
            let operator = match quantifier {
                Quantifier::Any => " in ",
                Quantifier::All => " not in ",
            };
            self.against_rows(value, operator, rows);
        } else if self.dialect.has(Feature::Quantifiers) {
            let operator = format!(" {} {} ", comparison.symbol(), quantifier.keyword());
            self.against_rows(value, &operator, rows);
        } else {
            let rows = rows.clone();
            self.expr(&rows.quantified_by_aggregates(value, comparison, quantifier));
        }
    }

    /// Fills in a text in the notation of the dialects' `Template`.
    pub fn template(&mut self, template: &str, arguments: &[Expr]) {
        let mut rest = template;
        while let Some(at) = rest.find(['$', '#']) {
            self.push(&rest[..at]);
            let floor = match rest.as_bytes()[at] {
                b'#' => Precedence::Term,
                _ => Precedence::Or,
            };
            let write = |writer: &mut Self, argument: &Expr| writer.operand(argument, floor);
            match rest.as_bytes().get(at + 1) {
                Some(b'*') => self.separated(arguments, ", ", Self::expr),
                Some(b'|') => self.separated(arguments, " || ", write),
                Some(b'+') => self.separated(arguments, " + ", write),
                Some(digit @ b'0'..=b'9') => {
                    if let Some(argument) = arguments.get(usize::from(digit - b'0')) {
                        write(self, argument);
                    }
                }
                _ => {}
            }
            rest = rest.get(at + 2..).unwrap_or_default();
        }
        self.push(rest);
    }
}

/// Judges a mapping's SQL by the operators that it has outside all parentheses.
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
