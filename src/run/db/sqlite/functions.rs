//! The functions that SQLite lacks, or knows only for ASCII or for floats. This is the crate's only
//! unsafe code.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::{ptr, slice};

use libsqlite3_sys as ffi;
use sqlx::sqlite::LockedSqliteHandle;

use crate::model::Kind;
use crate::model::value::Moment;
use crate::model::value::{Value, hex};

/// Takes its arguments as text (bytes in hex), none of them null. None makes the result null.
type Body = fn(&[String]) -> Option<Value>;

/// In characters, for what padding and repeating may build.
const LONGEST: usize = 1 << 24;

static FUNCTIONS: &[(&CStr, c_int, Body)] = &[
    (c"upper", 1, |text| {
        Some(Value::Text(text[0].to_uppercase()))
    }),
    (c"lower", 1, |text| {
        Some(Value::Text(text[0].to_lowercase()))
    }),
    (c"reverse", 1, |text| {
        Some(Value::Text(text[0].chars().rev().collect()))
    }),
    (c"repeat", 2, |parts| {
        let times =
            length(&parts[1]).filter(|times| times.saturating_mul(parts[0].len()) <= LONGEST)?;
        Some(Value::Text(parts[0].repeat(times)))
    }),
    (c"lpad", 3, |parts| {
        padding(parts).map(|(text, filler)| Value::Text(filler + &text))
    }),
    (c"rpad", 3, |parts| {
        padding(parts).map(|(text, filler)| Value::Text(text + &filler))
    }),
    (c"floor", 1, |x| whole(&x[0], f64::floor)),
    (c"ceiling", 1, |x| whole(&x[0], f64::ceil)),
    (c"truncate", 1, |x| whole(&x[0], f64::trunc)),
    (c"truncate", 2, |x| to_digits(x, f64::trunc)),
    (c"round", 2, |x| to_digits(x, f64::round)),
    (c"sqrt", 1, |x| real(&x[0], f64::sqrt)),
    (c"exp", 1, |x| real(&x[0], f64::exp)),
    (c"ln", 1, |x| real(&x[0], f64::ln)),
    (c"log10", 1, |x| real(&x[0], f64::log10)),
    (c"sin", 1, |x| real(&x[0], f64::sin)),
    (c"cos", 1, |x| real(&x[0], f64::cos)),
    (c"tan", 1, |x| real(&x[0], f64::tan)),
    (c"asin", 1, |x| real(&x[0], f64::asin)),
    (c"acos", 1, |x| real(&x[0], f64::acos)),
    (c"atan", 1, |x| real(&x[0], f64::atan)),
    (c"degrees", 1, |x| real(&x[0], f64::to_degrees)),
    (c"radians", 1, |x| real(&x[0], f64::to_radians)),
    (c"power", 2, |x| {
        x[1].parse()
            .ok()
            .and_then(|exponent| real(&x[0], |base| base.powf(exponent)))
    }),
    (c"atan2", 2, |x| {
        x[1].parse()
            .ok()
            .and_then(|across| real(&x[0], |up| up.atan2(across)))
    }),
    (c"as_date", 1, |stored| moment(&stored[0], Kind::Date)),
    (c"as_time", 1, |stored| moment(&stored[0], Kind::Time)),
    (c"as_timestamp", 1, |stored| {
        moment(&stored[0], Kind::Timestamp)
    }),
    (c"as_instant", 1, |stored| moment(&stored[0], Kind::Instant)),
    (c"as_uuid", 1, |stored| {
        Value::parse_as(&stored[0], &Kind::Uuid.into()).ok()
    }),
    (c"sinh", 1, |x| real(&x[0], f64::sinh)),
    (c"cosh", 1, |x| real(&x[0], f64::cosh)),
    (c"tanh", 1, |x| real(&x[0], f64::tanh)),
    (c"add_months", 2, |x| {
        Moment::parse(&x[0])?
            .plus_months(x[1].parse().ok()?)?
            .stored(Kind::Timestamp)
            .map(Value::Text)
    }),
    (c"add_seconds", 2, |x| {
        Moment::parse(&x[0])?
            .plus_seconds(x[1].parse().ok()?)?
            .stored(Kind::Timestamp)
            .map(Value::Text)
    }),
    (c"months_between", 2, |x| {
        Moment::parse(&x[0])?
            .months_until(&Moment::parse(&x[1])?)
            .map(Value::Integer)
    }),
    (c"format_moment", 2, |x| {
        Moment::parse(&x[0])?.formatted(&x[1]).map(Value::Text)
    }),
    (c"pi", 0, |_| Some(Value::Float(std::f64::consts::PI))),
];

/// One spelling for a date or time, whether it is stored as text or as Java's milliseconds.
fn moment(stored: &str, kind: Kind) -> Option<Value> {
    let shown = stored
        .parse()
        .map_or_else(|_| Value::text(stored), Value::Integer)
        .read_as(&kind.into())
        .to_string();
    Some(Value::parse_as(&shown, &kind.into()).unwrap_or_else(|_| Value::text(stored)))
}

fn real(argument: &str, function: impl Fn(f64) -> f64) -> Option<Value> {
    Some(function(argument.parse().ok()?))
        .filter(|result| result.is_finite())
        .map(Value::Float)
}

/// The number is shifted as text, so that 0.29 does not become 28.999….
fn to_digits(parts: &[String], rounding: fn(f64) -> f64) -> Option<Value> {
    let digits: i32 = parts[1].parse().ok()?;
    real(
        &format!("{}e{digits}", parts[0].parse::<f64>().ok()?),
        |shifted| rounding(shifted) / 10_f64.powi(digits),
    )
}

fn whole(argument: &str, rounding: fn(f64) -> f64) -> Option<Value> {
    argument
        .parse()
        .ok()
        .map(Value::Integer)
        .or_else(|| real(argument, rounding))
}

fn length(argument: &str) -> Option<usize> {
    usize::try_from(argument.parse::<i64>().ok()?.max(0))
        .ok()
        .filter(|length| *length <= LONGEST)
}

/// The text cut to the length, and the filler that makes up the rest.
fn padding(parts: &[String]) -> Option<(String, String)> {
    let length = length(&parts[1])?;
    let missing = length.saturating_sub(parts[0].chars().count());
    Some((
        parts[0].chars().take(length).collect(),
        parts[2].chars().cycle().take(missing).collect(),
    ))
}

/// Also closes two doors that a read-only connection leaves open.
pub fn install(handle: &mut LockedSqliteHandle<'_>) {
    let database = handle.as_raw_handle().as_ptr();
    for (name, arity, body) in FUNCTIONS {
        let (flags, body) = (
            ffi::SQLITE_UTF8 | ffi::SQLITE_DETERMINISTIC,
            ptr::from_ref(body).cast_mut().cast(),
        );
        // SAFETY: the handle is locked, and the name and the body are static.
        unsafe {
            ffi::sqlite3_create_function_v2(
                database,
                name.as_ptr(),
                *arity,
                flags,
                body,
                Some(call),
                None,
                None,
                None,
            )
        };
    }
    // SAFETY: the handle is locked, and the option takes an int and a pointer that may be null.
    unsafe {
        // `attach` and `vacuum into` could write other files.
        ffi::sqlite3_limit(database, ffi::SQLITE_LIMIT_ATTACHED, 0);
        // A misspelt quoted column would be taken for a string.
        ffi::sqlite3_db_config(
            database,
            ffi::SQLITE_DBCONFIG_DQS_DML,
            0,
            ptr::null_mut::<c_int>(),
        );
    }
}

unsafe extern "C" fn call(
    context: *mut ffi::sqlite3_context,
    count: c_int,
    values: *mut *mut ffi::sqlite3_value,
) {
    let argument = |position: usize| {
        // SAFETY: SQLite passes `count` values, and a value's text lasts until the call returns.
        unsafe {
            let value = *values.add(position);
            if ffi::sqlite3_value_type(value) == ffi::SQLITE_FLOAT {
                return Some(ffi::sqlite3_value_double(value).to_string());
            }
            let is_blob = ffi::sqlite3_value_type(value) == ffi::SQLITE_BLOB;
            let text = if is_blob {
                ffi::sqlite3_value_blob(value).cast()
            } else {
                ffi::sqlite3_value_text(value)
            };
            let length = usize::try_from(ffi::sqlite3_value_bytes(value)).ok()?;
            let bytes = (!text.is_null()).then(|| slice::from_raw_parts(text, length))?;
            Some(if is_blob {
                hex(bytes)
            } else {
                String::from_utf8_lossy(bytes).into_owned()
            })
        }
    };
    let arguments: Option<Vec<String>> = (0..usize::try_from(count).unwrap_or(0))
        .map(argument)
        .collect();
    // SAFETY: the user data is the body that `install` gave, and SQLite copies transient text
    // before it returns.
    unsafe {
        let body = *ffi::sqlite3_user_data(context).cast::<Body>();
        match arguments.and_then(|arguments| body(&arguments)) {
            Some(Value::Integer(integer)) => ffi::sqlite3_result_int64(context, integer),
            Some(Value::Float(float)) => ffi::sqlite3_result_double(context, float),
            Some(Value::Text(text)) => match c_int::try_from(text.len()) {
                Ok(length) => ffi::sqlite3_result_text(
                    context,
                    text.as_ptr().cast(),
                    length,
                    ffi::SQLITE_TRANSIENT(),
                ),
                Err(_) => ffi::sqlite3_result_error_toobig(context),
            },
            _ => ffi::sqlite3_result_null(context),
        }
    }
}
