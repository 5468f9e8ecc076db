//! `Restrictions` and `Subqueries`, and the methods of the criterions that they make.

use crate::base::diagnostic::Diagnostic;
use crate::compile::criteria::draft::{ListKind, Term, TermKind, operand_count};
use crate::compile::criteria::host::{Answer, Call, CriteriaHost, Value, answer};
use crate::compile::criteria::terms::with_nulls;
use crate::read::java::interpreter::{Outcome, flatten};

/// By the part of a method's name that tells the test, in any case.
const TESTS: [(&str, &str); 16] = [
    ("eq", "$0 = $1"),
    ("ne", "$0 <> $1"),
    ("notEq", "$0 <> $1"),
    ("gt", "$0 > $1"),
    ("ge", "$0 >= $1"),
    ("lt", "$0 < $1"),
    ("le", "$0 <= $1"),
    ("like", "$0 like $1"),
    ("ilike", "$0 ilike $1"),
    ("between", "$0 between $1 and $2"),
    ("in", "$0 in $1"),
    ("notIn", "$0 not in $1"),
    ("isNull", "$0 is null"),
    ("isNotNull", "$0 is not null"),
    ("isEmpty", "$0 is empty"),
    ("isNotEmpty", "$0 is not empty"),
];

impl CriteriaHost<'_> {
    pub(super) fn restriction(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let span = call.span;
        let values = call.arguments.get(1..).unwrap_or_default();
        match call.name {
            "and" | "conjunction" | "naturalId" => self.list_of(ListKind::And, call),
            "or" | "disjunction" => self.list_of(ListKind::ClassicOr, call),
            "not" => Ok(Term::test("not $0", vec![self.argument(call, 0)?], span)),
            "sqlRestriction" => {
                // The third argument gives only the values' types.
                let values = self.terms(values.get(..1).unwrap_or_default())?;
                let sql = call.text(0)?.0.to_owned();
                Ok(Term::new(TermKind::Sql(sql, values), span))
            }
            "in" => {
                let mut terms = vec![self.property_argument(call, 0)?];
                terms.extend(self.terms(values)?);
                Ok(self.draft.add_list(ListKind::In, terms, span))
            }
            "idEq" => {
                let mut operands = vec![self.property("id", call.name_span)];
                operands.extend(self.terms(&call.arguments)?);
                test("eq", operands, call)
            }
            "like" | "ilike" => {
                let operands = vec![self.property_argument(call, 0)?, self.like_pattern(call)?];
                test(call.name, operands, call)
            }
            _ => self.comparison(call),
        }
    }

    /// A test of a property, or of its size, against values or another property.
    fn comparison(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let mut left = self.property_argument(call, 0)?;
        if let Some(name) = call.name.strip_suffix("Property") {
            return test(name, vec![left, self.property_argument(call, 1)?], call);
        }

        let values = call.arguments.get(1..).unwrap_or_default();
        let is_null = matches!(values, [only] if matches!(only.value, Value::Null));
        let name = match (call.name, call.name.strip_prefix("size")) {
            ("eqOrIsNull", _) if is_null => "isNull",
            ("eqOrIsNull", _) => "eq",
            ("neOrIsNotNull", _) if is_null => "isNotNull",
            ("neOrIsNotNull", _) => "ne",
            (_, Some(name)) => {
                left = Term::atom("size($0)", vec![left], call.span);
                name
            }
            _ if is_null => return self.comparison_with_null(left, call),
            (name, None) => name,
        };
        test(name, [vec![left], self.terms(values)?].concat(), call)
    }

    /// It is never true. The null is disguised, as Hibernate 5 takes `= null` for `is null`.
    fn comparison_with_null(&mut self, left: Term, call: &Call<'_>) -> Outcome<Term> {
        let warning = Diagnostic::warning(call.span, "a comparison with null is never true");
        self.warnings
            .push(warning.with_help("use `isNull` or `isNotNull`"));
        let null = Term::atom("nullif($0, $0)", vec![left.clone()], call.span);
        test(call.name, vec![left, null], call)
    }

    /// The second argument, with the wildcards that a `MatchMode` adds.
    fn like_pattern(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let value = call.argument(1)?;
        let wildcard_for = |mode: &str| {
            let is_given = call.constants().any(|it| it == mode || it == "ANYWHERE");
            if is_given { "%" } else { "" }
        };
        let (before, after) = (wildcard_for("END"), wildcard_for("START"));
        let span = value.span;
        if let Value::Text(text) = &value.value {
            return Ok(Term::quoted(&format!("{before}{text}{after}"), span));
        }

        let mut pattern = self.term(value)?;
        if !before.is_empty() {
            pattern = Term::concatenation(vec![Term::quoted(before, span), pattern], span);
        }
        if !after.is_empty() {
            pattern = Term::concatenation(vec![pattern, Term::quoted(after, span)], span);
        }
        Ok(pattern)
    }

    pub(super) fn subquery_restriction(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let (name, left) = if let Some(name) = call.name.strip_prefix("property") {
            (name, self.property_argument(call, 0)?)
        } else if let Some(name) = call.name.strip_prefix("properties") {
            (name, self.property_tuple(call)?)
        } else {
            (call.name, self.argument(call, 0)?)
        };
        match name {
            "exists" => Ok(Term::test("exists $0", vec![left], call.span)),
            "notExists" => Ok(Term::test("not exists $0", vec![left], call.span)),
            _ => self.compare_with_subquery(name, left, call),
        }
    }

    /// The properties that the array in the first argument names.
    fn property_tuple(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let names = Call {
            arguments: flatten(call.arguments.get(..1).unwrap_or_default()),
            ..*call
        };
        let properties = (0..names.arguments.len())
            .map(|position| self.property_argument(&names, position))
            .collect::<Outcome<_>>()?;
        Ok(Term::atom("($*)", properties, call.span))
    }

    /// The subquery is the second argument. The test's name may end in `All` or `Some`.
    pub(super) fn compare_with_subquery(
        &mut self,
        name: &str,
        left: Term,
        call: &Call<'_>,
    ) -> Outcome<Term> {
        let (name, template) = match (name.strip_suffix("All"), name.strip_suffix("Some")) {
            (Some(name), _) => (name, "all $0"),
            (_, Some(name)) => (name, "some $0"),
            _ => (name, "$0"),
        };
        let right = Term::atom(template, vec![self.argument(call, 1)?], call.span);
        test(name, vec![left, right], call)
    }

    /// The methods of junctions, comparisons and orders.
    pub fn criterion_method(&mut self, this: &Term, call: &Call<'_>) -> Answer {
        match (call.name, &*this.kind) {
            ("add", TermKind::List(list)) => {
                let added = self.argument(call, 0)?;
                self.draft.lists[*list].terms.push(added);
                answer(this.clone())
            }
            // A part of a natural id.
            ("set", TermKind::List(list)) => {
                let added = self.restriction(&Call {
                    name: "eq",
                    arguments: call.arguments.clone(),
                    ..*call
                })?;
                self.draft.lists[*list].terms.push(added);
                answer(this.clone())
            }
            ("ignoreCase", TermKind::Template(template, precedence, operands)) => {
                let operands = operands.iter().map(lower).collect();
                answer(Term::template(template, *precedence, operands, call.span))
            }
            ("nulls", _) => answer(with_nulls(this.clone(), call)),
            _ => Ok(None),
        }
    }
}

fn lower(term: &Term) -> Term {
    Term::atom("lower($0)", vec![term.clone()], term.span)
}

fn test(name: &str, operands: Vec<Term>, call: &Call<'_>) -> Outcome<Term> {
    let Some((_, template)) = TESTS.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)) else {
        let message = format!("there is no test `{}`", call.name);
        return Err(Box::new(Diagnostic::error(call.name_span, message)));
    };
    if operands.len() < operand_count(template) {
        call.require_more_arguments()?;
    }
    Ok(Term::test(template, operands, call.span))
}
