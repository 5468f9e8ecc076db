//! The SQL functions that SQLite lacks, or knows only for ASCII or for floats.

use std::f64::consts::PI;
use std::ffi::{CStr, c_int};

use crate::model::Kind;
use crate::model::value::{Moment, Value};

/// Takes its arguments as text (bytes in hex), none of them null. None makes the result null.
pub type Body = fn(&[String]) -> Option<Value>;

/// The longest text that padding and repeating may build.
const MAX_LENGTH: usize = 1 << 24;

/// The name, the number of arguments and the body of each.
pub static FUNCTIONS: &[(&CStr, c_int, Body)] = &[
    (c"upper", 1, |x| Some(Value::Text(x[0].to_uppercase()))),
    (c"lower", 1, |x| Some(Value::Text(x[0].to_lowercase()))),
    (c"reverse", 1, |x| Some(reverse(&x[0]))),
    (c"repeat", 2, |x| repeat(&x[0], &x[1])),
    (c"lpad", 3, |x| pad(Side::Left, &x[0], &x[1], &x[2])),
    (c"rpad", 3, |x| pad(Side::Right, &x[0], &x[1], &x[2])),
    (c"floor", 1, |x| whole(&x[0], f64::floor)),
    (c"ceiling", 1, |x| whole(&x[0], f64::ceil)),
    (c"truncate", 1, |x| whole(&x[0], f64::trunc)),
    (c"truncate", 2, |x| to_digits(&x[0], &x[1], f64::trunc)),
    (c"round", 2, |x| to_digits(&x[0], &x[1], f64::round)),
    (c"sqrt", 1, |x| unary(&x[0], f64::sqrt)),
    (c"exp", 1, |x| unary(&x[0], f64::exp)),
    (c"ln", 1, |x| unary(&x[0], f64::ln)),
    (c"log10", 1, |x| unary(&x[0], f64::log10)),
    (c"sin", 1, |x| unary(&x[0], f64::sin)),
    (c"cos", 1, |x| unary(&x[0], f64::cos)),
    (c"tan", 1, |x| unary(&x[0], f64::tan)),
    (c"asin", 1, |x| unary(&x[0], f64::asin)),
    (c"acos", 1, |x| unary(&x[0], f64::acos)),
    (c"atan", 1, |x| unary(&x[0], f64::atan)),
    (c"sinh", 1, |x| unary(&x[0], f64::sinh)),
    (c"cosh", 1, |x| unary(&x[0], f64::cosh)),
    (c"tanh", 1, |x| unary(&x[0], f64::tanh)),
    (c"degrees", 1, |x| unary(&x[0], f64::to_degrees)),
    (c"radians", 1, |x| unary(&x[0], f64::to_radians)),
    (c"power", 2, |x| binary(&x[0], &x[1], f64::powf)),
    (c"atan2", 2, |x| binary(&x[0], &x[1], f64::atan2)),
    (c"pi", 0, |_| Some(Value::Float(PI))),
    (c"as_date", 1, |x| temporal(&x[0], Kind::Date)),
    (c"as_time", 1, |x| temporal(&x[0], Kind::Time)),
    (c"as_timestamp", 1, |x| temporal(&x[0], Kind::Timestamp)),
    (c"as_instant", 1, |x| temporal(&x[0], Kind::Instant)),
    (c"as_uuid", 1, |x| uuid(&x[0])),
    (c"add_months", 2, |x| add_months(&x[0], &x[1])),
    (c"add_seconds", 2, |x| add_seconds(&x[0], &x[1])),
    (c"months_between", 2, |x| months_between(&x[0], &x[1])),
    (c"format_moment", 2, |x| format_moment(&x[0], &x[1])),
];

fn reverse(text: &str) -> Value {
    Value::Text(text.chars().rev().collect())
}

fn repeat(text: &str, times: &str) -> Option<Value> {
    let times = parse_length(times)?;
    if times.saturating_mul(text.len()) > MAX_LENGTH {
        return None;
    }
    Some(Value::Text(text.repeat(times)))
}

enum Side {
    Left,
    Right,
}

/// Text that is too long is cut to the length.
fn pad(side: Side, text: &str, length: &str, filler: &str) -> Option<Value> {
    let length = parse_length(length)?;
    let missing = length.saturating_sub(text.chars().count());
    let text = text.chars().take(length);
    let padding = filler.chars().cycle().take(missing);
    Some(Value::Text(match side {
        Side::Left => padding.chain(text).collect(),
        Side::Right => text.chain(padding).collect(),
    }))
}

fn parse_length(argument: &str) -> Option<usize> {
    let length = usize::try_from(argument.parse::<i64>().ok()?.max(0)).ok()?;
    (length <= MAX_LENGTH).then_some(length)
}

fn unary(argument: &str, function: impl Fn(f64) -> f64) -> Option<Value> {
    let result = function(argument.parse().ok()?);
    result.is_finite().then_some(Value::Float(result))
}

fn binary(first: &str, second: &str, function: fn(f64, f64) -> f64) -> Option<Value> {
    let second = second.parse().ok()?;
    unary(first, |first| function(first, second))
}

/// An integer stays one.
fn whole(argument: &str, rounding: fn(f64) -> f64) -> Option<Value> {
    match argument.parse() {
        Ok(integer) => Some(Value::Integer(integer)),
        Err(_) => unary(argument, rounding),
    }
}

/// The number is shifted as text, so that 0.29 does not become 28.999….
fn to_digits(number: &str, digits: &str, rounding: fn(f64) -> f64) -> Option<Value> {
    let number: f64 = number.parse().ok()?;
    let digits: i32 = digits.parse().ok()?;
    let shifted = format!("{number}e{digits}");
    unary(&shifted, |shifted| rounding(shifted) / 10_f64.powi(digits))
}

/// One form for a date or time, whether it is stored as text or as Java's milliseconds.
fn temporal(stored: &str, kind: Kind) -> Option<Value> {
    let value = match stored.parse() {
        Ok(millis) => Value::Integer(millis),
        Err(_) => Value::text(stored),
    };
    let text = value.read_as(&kind.into()).to_string();
    Some(Value::parse_as(&text, &kind.into()).unwrap_or_else(|_| Value::text(stored)))
}

fn uuid(stored: &str) -> Option<Value> {
    Value::parse_as(stored, &Kind::Uuid.into()).ok()
}

fn add_months(moment: &str, months: &str) -> Option<Value> {
    let sum = Moment::parse(moment)?.plus_months(months.parse().ok()?)?;
    sum.stored(Kind::Timestamp).map(Value::Text)
}

fn add_seconds(moment: &str, seconds: &str) -> Option<Value> {
    let sum = Moment::parse(moment)?.plus_seconds(seconds.parse().ok()?)?;
    sum.stored(Kind::Timestamp).map(Value::Text)
}

fn months_between(from: &str, to: &str) -> Option<Value> {
    let months = Moment::parse(from)?.months_until(&Moment::parse(to)?)?;
    Some(Value::Integer(months))
}

fn format_moment(moment: &str, pattern: &str) -> Option<Value> {
    Moment::parse(moment)?.formatted(pattern).map(Value::Text)
}
