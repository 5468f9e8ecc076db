//! Java's numbers, strings and dates in HQL. Operations on them are left to the database, as an
//! operand may be a parameter or the present time.

use super::draft::{Precedence, Term};
use super::host::{Answer, Call, CriteriaHost, Object, Spanned, Value, answer};
use crate::base::diagnostic::Span;
use crate::read::java::interpreter::{
    MAX_STRING_LENGTH, Operator, Scalar, Temporal, TemporalClass,
};

pub fn scalar_to_hql(scalar: &Scalar) -> String {
    match scalar {
        Scalar::Boolean(truth) => truth.to_string(),
        Scalar::Integer(integer) => integer.to_string(),
        Scalar::Float(float) => format!("{float:?}"),
        Scalar::Numeral(digits) => digits.clone(),
        Scalar::BigDecimal(digits) => format!("{digits}BD"),
        Scalar::Temporal(temporal) => temporal_to_hql(temporal),
    }
}

fn temporal_to_hql(temporal: &Temporal) -> String {
    let (keyword, now) = match temporal.class {
        TemporalClass::LocalDate => ("date", "local date"),
        TemporalClass::LocalTime => ("time", "local time"),
        TemporalClass::LocalDateTime => ("datetime", "local datetime"),
        TemporalClass::Instant => ("instant", "current instant"),
        TemporalClass::Date => ("date", "current_timestamp"),
        TemporalClass::Time => ("time", "current_time"),
        TemporalClass::Timestamp => ("datetime", "current_timestamp"),
    };
    match &temporal.text {
        Some(text) => format!("{keyword} '{}'", text.replace('\'', "")),
        None => now.to_owned(),
    }
}

impl CriteriaHost<'_> {
    pub(super) fn operation(
        &mut self,
        operator: Operator,
        operands: &[Spanned],
        span: Span,
    ) -> Answer {
        // The interpreter joins two strings, which may well be the parts of a property's name.
        if let (Operator::Add, [left, right]) = (operator, operands)
            && let (Value::Text(left), Value::Text(right)) = (&left.value, &right.value)
            && left.len() + right.len() < MAX_STRING_LENGTH
        {
            return Ok(None);
        }

        let terms = self.terms(operands)?;
        let (template, precedence) = match operator {
            Operator::Add if operands.iter().any(is_string) => {
                return answer(Term::concatenation(terms, span));
            }
            Operator::Add => ("$0 + $1", Precedence::Sum),
            Operator::Subtract => ("$0 - $1", Precedence::Sum),
            Operator::Multiply => ("$0 * $1", Precedence::Product),
            Operator::Divide => ("$0 / $1", Precedence::Product),
            Operator::Negate => ("-$0", Precedence::Product),
        };
        answer(Term::template(template, precedence, terms, span))
    }

    pub(super) fn string_or_date_method(&mut self, receiver: &Spanned, call: &Call<'_>) -> Answer {
        let this = self.term(receiver)?;
        let template = match call.name {
            "toLowerCase" => "lower($0)",
            "toUpperCase" => "upper($0)",
            "trim" | "strip" => "trim($0)",
            "atStartOfDay" => "cast($0 as LocalDateTime)",
            _ => return self.date_arithmetic(this, call),
        };
        answer(Term::atom(template, vec![this], call.span))
    }

    /// `plusDays`, `minusYears` and the like.
    fn date_arithmetic(&mut self, date: Term, call: &Call<'_>) -> Answer {
        for (prefix, template) in [("plus", "$0 + $1 $2"), ("minus", "$0 - $1 $2")] {
            if let Some(units) = call.name.strip_prefix(prefix)
                && let Some(unit) = units.strip_suffix('s')
            {
                let unit = Term::plain(unit.to_lowercase(), call.name_span);
                let operands = vec![date, self.argument(call, 0)?, unit];
                return answer(Term::template(
                    template,
                    Precedence::Sum,
                    operands,
                    call.span,
                ));
            }
        }
        Ok(None)
    }
}

fn is_string(operand: &Spanned) -> bool {
    match &operand.value {
        Value::Text(_) => true,
        Value::Object(Object::Term(term)) => term.is_concatenation(),
        _ => false,
    }
}
