//! The calls into SQLite that sqlx does not wrap. This is the crate's only unsafe code.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::{ptr, slice};

use libsqlite3_sys as sys;
use sqlx::sqlite::LockedSqliteHandle;

use super::sql_functions::{Body, FUNCTIONS};
use crate::model::value::{Value, hex};

pub fn install_functions(handle: &mut LockedSqliteHandle<'_>) {
    let database = handle.as_raw_handle().as_ptr();
    for (name, arity, body) in FUNCTIONS {
        // SAFETY: the handle is locked, and the name and the body are static.
        unsafe {
            sys::sqlite3_create_function_v2(
                database,
                name.as_ptr(),
                *arity,
                sys::SQLITE_UTF8 | sys::SQLITE_DETERMINISTIC,
                ptr::from_ref(body).cast_mut().cast(),
                Some(call),
                None,
                None,
                None,
            )
        };
    }
}

/// Turns off two features that are unsafe even on a read-only connection.
pub fn restrict(handle: &mut LockedSqliteHandle<'_>) {
    let database = handle.as_raw_handle().as_ptr();
    // SAFETY: the handle is locked, and the option takes an int and a pointer that may be null.
    unsafe {
        // `attach` and `vacuum into` could write other files.
        sys::sqlite3_limit(database, sys::SQLITE_LIMIT_ATTACHED, 0);
        // A misspelt quoted column would be taken for a string.
        sys::sqlite3_db_config(
            database,
            sys::SQLITE_DBCONFIG_DQS_DML,
            0,
            ptr::null_mut::<c_int>(),
        );
    }
}

unsafe extern "C" fn call(
    context: *mut sys::sqlite3_context,
    count: c_int,
    values: *mut *mut sys::sqlite3_value,
) {
    // SAFETY: SQLite passes `count` values, which last until the call returns.
    let argument = |position: usize| unsafe { as_text(*values.add(position)) };
    let count = usize::try_from(count).unwrap_or(0);
    let arguments: Option<Vec<String>> = (0..count).map(argument).collect();

    // SAFETY: the user data is the body that `install_functions` gave, and SQLite copies transient
    // text before it returns.
    unsafe {
        let body = *sys::sqlite3_user_data(context).cast::<Body>();
        match arguments.and_then(|arguments| body(&arguments)) {
            Some(Value::Integer(integer)) => sys::sqlite3_result_int64(context, integer),
            Some(Value::Float(float)) => sys::sqlite3_result_double(context, float),
            Some(Value::Text(text)) => match c_int::try_from(text.len()) {
                Ok(length) => sys::sqlite3_result_text(
                    context,
                    text.as_ptr().cast(),
                    length,
                    sys::SQLITE_TRANSIENT(),
                ),
                Err(_) => sys::sqlite3_result_error_toobig(context),
            },
            _ => sys::sqlite3_result_null(context),
        }
    }
}

/// Bytes are given in hex, and null is None.
///
/// # Safety
///
/// `value` must be an argument of a function call that has not returned.
unsafe fn as_text(value: *mut sys::sqlite3_value) -> Option<String> {
    // SAFETY: the value is live, and its text lasts as long as it does.
    unsafe {
        let storage_class = sys::sqlite3_value_type(value);
        let start = match storage_class {
            sys::SQLITE_FLOAT => return Some(sys::sqlite3_value_double(value).to_string()),
            sys::SQLITE_BLOB => sys::sqlite3_value_blob(value).cast(),
            _ => sys::sqlite3_value_text(value),
        };
        if start.is_null() {
            return None;
        }
        let length = usize::try_from(sys::sqlite3_value_bytes(value)).ok()?;
        let bytes = slice::from_raw_parts(start, length);
        Some(match storage_class {
            sys::SQLITE_BLOB => hex(bytes),
            _ => String::from_utf8_lossy(bytes).into_owned(),
        })
    }
}
