//! What a driver must supply. Reconnecting, the log and the wording of faults are done above it.

use std::any::Any;
use std::ops::ControlFlow;

use super::{DriverResult, Monitor};
use crate::compile::sql::{Dialect, Statement};
use crate::model::catalog::Catalog;
use crate::model::value::Value;

/// Takes a row, and says whether more are wanted.
pub type Sink<'a> = &'a mut dyn FnMut(Vec<Value>) -> ControlFlow<()>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// The database itself must refuse every change.
    Read,
    Write,
}

pub struct ConnectOptions<'a> {
    pub user: Option<&'a str>,
    pub password: Option<&'a str>,
    pub access: Access,
    pub monitor: &'a Monitor,
}

/// A way to reach one database. It holds what it has read from the URL, in whatever form suits it,
/// and does nothing until it is asked to connect.
pub trait Driver: DynEq + Send + Sync {
    fn dialect(&self) -> &'static Dialect;

    /// The database as messages name it, such as `ann@db:5432/shop`. It never shows a password.
    fn name(&self, user: Option<&str>) -> String;

    fn connect(&self, options: &ConnectOptions<'_>) -> DriverResult<Box<dyn Connection>>;
}

/// An open connection. Each method blocks, and returns soon after the monitor's cancel is
/// requested. Dropping it rolls back whatever has not been committed.
pub trait Connection: Send {
    /// Like [`Driver::name`], with only the host that has answered.
    fn name(&self) -> &str;

    /// False once it has been lost, or closed in order to stop a statement.
    fn is_open(&self) -> bool;

    fn ping(&mut self) -> DriverResult<()>;

    /// Hands the rows to `sink` as they arrive, until it wants no more.
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<()>;

    /// The names of the result's columns. The statement is not run.
    fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>>;

    /// Returns how many rows changed. Outside a transaction, the change is committed at once.
    fn execute(&mut self, statement: &Statement) -> DriverResult<u64>;

    /// The arguments are those of [`Database::catalog`](super::Database::catalog), which also fills
    /// in the catalog's version and dialect.
    fn catalog(&mut self, schemas: &[String], progress: &dyn Fn(&str)) -> DriverResult<Catalog>;

    fn begin(&mut self) -> DriverResult<()>;

    fn set_savepoint(&mut self) -> DriverResult<()>;

    /// Undoes what was done since the latest savepoint, and leaves the transaction open.
    fn roll_back_to_savepoint(&mut self) -> DriverResult<()>;

    fn commit(&mut self) -> DriverResult<()>;

    fn roll_back(&mut self) -> DriverResult<()>;
}

/// Equality between drivers of unknown types. A driver gets it by deriving `PartialEq`.
pub trait DynEq: Any {
    fn dyn_eq(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> DynEq for T {
    fn dyn_eq(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}
