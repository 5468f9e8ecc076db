//! The part of Java's own library that the interpreter has: strings, numbers, dates and
//! collections.

use super::java_value::{Collection, Scalar, Spanned, Temporal, TemporalClass, Value, flatten};
use super::{Call, Outcome};
use crate::base::text::simple_name;

const MONTHS: &str =
    "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER";

/// The value of a static field. Its name may have a package.
pub fn constant(name: &str) -> Option<Scalar> {
    let (class, field) = name.rsplit_once('.')?;
    Some(match (simple_name(class), field) {
        ("Boolean", "TRUE") => Scalar::Boolean(true),
        ("Boolean", "FALSE") => Scalar::Boolean(false),
        ("BigDecimal", "ZERO") => Scalar::BigDecimal("0".to_owned()),
        ("BigDecimal", "ONE") => Scalar::BigDecimal("1".to_owned()),
        ("BigDecimal", "TEN") => Scalar::BigDecimal("10".to_owned()),
        ("Integer", "MAX_VALUE") => Scalar::Integer(i32::MAX.into()),
        ("Long", "MAX_VALUE") => Scalar::Integer(i64::MAX),
        _ => return None,
    })
}

/// 1 for `Month.JANUARY`.
pub fn month_number(name: &str) -> Option<usize> {
    let position = MONTHS.split(' ').position(|it| it == simple_name(name))?;
    Some(position + 1)
}

/// None for a method that is not known.
pub fn call<O: Clone>(receiver: &Value<O>, call: &Call<'_, O>) -> Outcome<Option<Value<O>>> {
    match receiver {
        Value::External(class) => Ok(static_method(simple_name(class), call)),
        Value::Text(text) => Ok(string_method(text, call.name).map(Value::Text)),
        Value::Collection(collection) => collection_method(collection, call),
        _ => Ok(None),
    }
}

fn static_method<O: Clone>(class: &str, call: &Call<'_, O>) -> Option<Value<O>> {
    if let Some(class) = temporal_class(class) {
        let temporal = Scalar::Temporal(temporal(class, call)?);
        return Some(Value::Scalar(temporal, call.span));
    }

    Some(match (class, call.name, call.arguments.as_slice()) {
        ("ArrayList" | "LinkedList" | "HashSet" | "LinkedHashSet" | "TreeSet", "new", given) => {
            // A number, or what a host has made of one, is only the capacity.
            let mut copied = given.to_vec();
            copied.retain(|it| !matches!(it.value, Value::Scalar(..) | Value::Object(_)));
            Value::collection(flatten(&copied))
        }
        ("List" | "Set" | "EnumSet" | "ImmutableList" | "ImmutableSet", "of", items)
        | (_, "asList" | "singleton" | "singletonList" | "newArrayList", items)
        | (_, "emptyList" | "emptySet", items) => Value::collection(flatten(items)),
        // A UUID is kept as its text.
        ("UUID", "fromString", [only]) => only.value.clone(),
        ("String", "valueOf", [only]) => Value::Text(only.value.to_literal()?.to_java_string()?),
        (
            "Long" | "Integer" | "Short" | "Double" | "Float" | "Boolean" | "BigDecimal"
            | "BigInteger",
            "new" | "valueOf" | "parseLong" | "parseInt",
            [only],
        ) => match boxed(class, only) {
            Some(scalar) => Value::Scalar(scalar, call.span),
            None => only.value.clone(),
        },
        _ => return None,
    })
}

/// None if the argument is not a number or a boolean that the code spells out.
fn boxed<O>(class: &str, argument: &Spanned<O>) -> Option<Scalar> {
    let text = argument.value.to_text()?;
    if let Ok(truth) = text.parse() {
        Some(Scalar::Boolean(truth))
    } else if !text.parse().is_ok_and(f64::is_finite) {
        None
    } else if class == "BigDecimal" {
        Some(Scalar::BigDecimal(text))
    } else {
        Some(Scalar::Numeral(text))
    }
}

fn temporal_class(name: &str) -> Option<TemporalClass> {
    Some(match name {
        "LocalDate" => TemporalClass::LocalDate,
        "LocalTime" => TemporalClass::LocalTime,
        "LocalDateTime" => TemporalClass::LocalDateTime,
        "Instant" => TemporalClass::Instant,
        "Date" => TemporalClass::Date,
        "Time" => TemporalClass::Time,
        "Timestamp" => TemporalClass::Timestamp,
        _ => return None,
    })
}

fn temporal<O>(class: TemporalClass, call: &Call<'_, O>) -> Option<Temporal> {
    let parts: Option<Vec<String>> = call.arguments.iter().map(|it| it.value.to_text()).collect();
    let text = match (call.name, parts.as_deref()) {
        ("now", _) | ("new", Some([])) => None,
        ("parse" | "valueOf", Some([text])) => Some(text.clone()),
        ("of", Some(fields)) => {
            let separators: &[&str] = match class {
                TemporalClass::LocalTime | TemporalClass::Time => &["", ":", ":"],
                _ => &["", "-", "-", " ", ":", ":"],
            };
            let padded = |(separator, field)| format!("{separator}{field:0>2}");
            Some(separators.iter().zip(fields).map(padded).collect())
        }
        _ => return None,
    };
    Some(Temporal { class, text })
}

fn string_method(text: &str, name: &str) -> Option<String> {
    Some(match name {
        "toLowerCase" => text.to_lowercase(),
        "toUpperCase" => text.to_uppercase(),
        "trim" => text.trim_matches(|c| c <= ' ').to_owned(),
        "strip" => text.trim().to_owned(),
        _ => return None,
    })
}

/// Unlike Java's, `add` returns the collection, so that a host can use one for a list whose calls
/// are chained.
fn collection_method<O: Clone>(
    collection: &Collection<O>,
    call: &Call<'_, O>,
) -> Outcome<Option<Value<O>>> {
    let this = Value::Collection(collection.clone());
    match call.name {
        "add" | "addAll" => {
            let span = call.arguments.first().map_or(call.span, |first| first.span);
            collection.extend(flatten(&call.arguments), span)?;
            Ok(Some(this))
        }
        "toArray" => Ok(Some(this)),
        "size" => {
            let size = Scalar::Integer(this.item_count() as i64);
            Ok(Some(Value::Scalar(size, call.span)))
        }
        _ => Ok(None),
    }
}
