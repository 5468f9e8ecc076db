//! The little of Java's own library that queries' values are made with: numbers, dates, strings and
//! collections.

use super::draft::{Binding, Form, Term};
use super::host::{Call, Machine, Object, Value};
use crate::base::text::simple_name;
use crate::read::java::interpreter::statements::Outcome;

const CONSTANTS: [(&str, &str); 7] = [
    ("Boolean.TRUE", "true"),
    ("Boolean.FALSE", "false"),
    ("BigDecimal.ZERO", "0BD"),
    ("BigDecimal.ONE", "1BD"),
    ("BigDecimal.TEN", "10BD"),
    ("Integer.MAX_VALUE", "2147483647"),
    ("Long.MAX_VALUE", "9223372036854775807"),
];

/// Each class with the word before its literals, and the function that gives the present one.
const TEMPORALS: [(&str, &str, &str); 7] = [
    ("LocalDate", "date", "local date"),
    ("Date", "date", "current_timestamp"),
    ("LocalTime", "time", "local time"),
    ("Time", "time", "current_time"),
    ("LocalDateTime", "datetime", "local datetime"),
    ("Timestamp", "datetime", "current_timestamp"),
    ("Instant", "instant", "current instant"),
];

const MONTHS: &str =
    "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER";

pub fn constant(name: &str) -> Option<&'static str> {
    CONSTANTS
        .iter()
        .find(|(java, _)| name.ends_with(java))
        .map(|(_, hql)| *hql)
}

/// The digits of a number or the text of a string, if the code spells it out.
pub fn spelled(object: &Object) -> Option<String> {
    match &object.value {
        Value::Text(text) => Some(text.clone()),
        Value::Foreign(name) => MONTHS
            .split(' ')
            .position(|month| month == simple_name(name))
            .map(|at| (at + 1).to_string()),
        Value::Term(term) => match &*term.form {
            Form::Plain(text) => Some(text.clone()),
            _ => None,
        },
        _ => None,
    }
}

impl Machine<'_> {
    pub(super) fn library_function(
        &mut self,
        owner: &str,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let (class, span) = (simple_name(owner), call.span);
        let plain = |text: String| Some(Value::Term(Term::plain(text, span)));
        let parts: Option<Vec<String>> = call.arguments.iter().map(spelled).collect();
        if let Some((_, word, now)) = TEMPORALS.iter().find(|(name, ..)| *name == class) {
            return Ok(match (call.name, parts.as_deref()) {
                ("now", _) | ("new", Some([])) => plain((*now).to_owned()),
                ("parse" | "valueOf", Some([text])) => {
                    plain(format!("{word} '{}'", text.replace('\'', "")))
                }
                ("of", Some(parts)) => {
                    let separators = if *word == "time" { "::" } else { "-- ::" }
                        .chars()
                        .map(String::from);
                    let parts = parts
                        .iter()
                        .zip([String::new()].into_iter().chain(separators));
                    plain(format!(
                        "{word} '{}'",
                        parts
                            .map(|(part, before)| format!("{before}{part:0>2}"))
                            .collect::<String>()
                    ))
                }
                _ => None,
            });
        }
        Ok(match (class, call.name, call.arguments.as_slice()) {
            ("ArrayList" | "LinkedList" | "HashSet" | "LinkedHashSet" | "TreeSet", "new", from) => {
                let from: Vec<Object> = from
                    .iter()
                    .filter(|it| !matches!(it.value, Value::Term(_)))
                    .cloned()
                    .collect();
                Some(self.collection(self.spread(&from)))
            }
            ("List" | "Set" | "EnumSet" | "ImmutableList" | "ImmutableSet", "of", items)
            | (
                _,
                "asList" | "singleton" | "singletonList" | "newArrayList" | "emptyList"
                | "emptySet",
                items,
            ) => Some(self.collection(self.spread(items))),
            ("UUID", "fromString", [only]) | ("String", "valueOf", [only]) => {
                Some(only.value.clone())
            }
            (
                "Long" | "Integer" | "Short" | "Double" | "Float" | "Boolean" | "BigDecimal"
                | "BigInteger",
                "new" | "valueOf" | "parseLong" | "parseInt",
                [only],
            ) => {
                let is_literal = |text: &String| {
                    text.parse::<f64>().is_ok_and(f64::is_finite) || text.parse::<bool>().is_ok()
                };
                let suffix = if class == "BigDecimal" { "BD" } else { "" };
                spelled(only)
                    .filter(is_literal)
                    .map_or(Some(only.value.clone()), |text| plain(text + suffix))
            }
            _ => None,
        })
    }

    pub(super) fn collection_method(
        &mut self,
        list: usize,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        match call.name {
            "add" | "addAll" => {
                // A projection list takes an alias with each.
                let added = match call.arguments.as_slice() {
                    [
                        projection,
                        Object {
                            value: Value::Text(_),
                            ..
                        },
                    ] => {
                        vec![self.aliased(projection, call.text(1)?.0)?]
                    }
                    items => self.spread(items),
                };
                if self.heap[list].len() + added.len() > 1 << 16 {
                    return Err(call.argument(0)?.is_not("a smaller collection"));
                }
                self.heap[list].extend(added);
            }
            "size" => {
                return Ok(Some(Value::Term(Term::plain(
                    self.heap[list].len().to_string(),
                    call.span,
                ))));
            }
            "toArray" => {}
            _ => return Ok(None),
        }
        Ok(Some(Value::Collection(list)))
    }

    /// Those of strings and dates.
    pub(super) fn value_method(
        &mut self,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let mut operands = vec![self.term(receiver)?];
        let step = |prefix: &str| {
            Some(
                call.name
                    .strip_prefix(prefix)?
                    .strip_suffix('s')?
                    .to_lowercase(),
            )
        };
        let (template, binding) = match (call.name, step("plus"), step("minus")) {
            ("toLowerCase", ..) => ("lower($0)", Binding::Atom),
            ("toUpperCase", ..) => ("upper($0)", Binding::Atom),
            ("trim" | "strip", ..) => ("trim($0)", Binding::Atom),
            ("atStartOfDay", ..) => ("cast($0 as LocalDateTime)", Binding::Atom),
            (_, Some(unit), None) | (_, None, Some(unit)) => {
                operands.extend([
                    self.term(call.argument(0)?)?,
                    Term::plain(unit, call.name_span),
                ]);
                (
                    if call.name.starts_with('p') {
                        "$0 + $1 $2"
                    } else {
                        "$0 - $1 $2"
                    },
                    Binding::Sum,
                )
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::Term(Term::of(
            template, binding, operands, call.span,
        ))))
    }
}
