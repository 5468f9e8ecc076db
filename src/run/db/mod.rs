//! Database connections that can be cancelled, and that are read-only until told otherwise.
//!
//! Callers give a [`Target`] to a [`Database`]. Every call blocks, so a caller that must not wait
//! gives it a thread. To add a driver, implement [`Driver`] and [`Connection`] in a module of its
//! own, and list it in `DRIVERS`.

mod cancel;
mod driver;
mod error;
mod monitor;
mod mysql;
mod postgres;
mod server;
mod session;
mod sqlite;
mod sqlx_adapter;
mod target;
#[cfg(test)]
mod tests;
mod url;

pub use cancel::Cancel;
pub use driver::{Access, ConnectOptions, Connection, Driver, Sink};
pub use error::{DriverError, DriverResult, Fault, Refusal, RefusalKind};
pub use monitor::Monitor;
pub use session::Database;
pub use sqlite::create as create_sqlite;
pub use target::{Address, Target};

/// Each is shown a URL in turn, and the first that knows its scheme takes it.
const DRIVERS: &[target::Parser] = &[postgres::target, mysql::target, sqlite::target];
