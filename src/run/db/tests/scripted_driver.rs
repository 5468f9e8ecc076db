//! A driver with no sqlx, no async code and no SQL, which shows what any driver gets for free.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use crate::base::journal::Journal;
use crate::compile::sql::{self, Dialect, Statement};
use crate::model::catalog::{Catalog, FORMAT_VERSION};
use crate::model::value::Value;
use crate::run::db::{
    Cancel, ConnectOptions, Connection, Database, Driver, DriverError, DriverResult, Fault, Sink,
    Target,
};

#[derive(Default)]
struct Script {
    calls: Vec<String>,
    /// The next call of this name finds that the connection has ended.
    dies_at: Option<&'static str>,
}

#[derive(Clone, Default)]
struct Scripted(Arc<Mutex<Script>>);

impl Scripted {
    fn database(&self, cancel: &Cancel) -> Database {
        let target = Target::new(self.clone(), "jdbc:scripted:".to_owned());
        Database::new(target, cancel.clone(), Journal::default())
    }

    fn die_at(&self, call: &'static str) {
        self.0.lock().unwrap().dies_at = Some(call);
    }

    /// The calls so far, except for pings.
    fn calls(&self) -> Vec<String> {
        let mut calls = self.0.lock().unwrap().calls.clone();
        calls.retain(|call| call != "ping");
        calls
    }

    fn call(&self, name: &str) -> DriverResult<()> {
        let mut script = self.0.lock().unwrap();
        script.calls.push(name.to_owned());
        match script.dies_at.take_if(|call| *call == name) {
            Some(_) => Err(DriverError::Disconnected("it has died".to_owned())),
            None => Ok(()),
        }
    }
}

impl PartialEq for Scripted {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Driver for Scripted {
    fn dialect(&self) -> &'static Dialect {
        &sql::POSTGRESQL
    }

    fn name(&self, _user: Option<&str>) -> String {
        "the script".to_owned()
    }

    fn connect(&self, options: &ConnectOptions<'_>) -> DriverResult<Box<dyn Connection>> {
        if options.password == Some("wrong") {
            return Err(DriverError::from_sql_state("28000", "who?".to_owned()));
        }
        self.call(&format!("connect {:?}", options.access))?;
        Ok(Box::new(self.clone()))
    }
}

impl Connection for Scripted {
    fn name(&self) -> &str {
        "the script"
    }

    fn is_open(&self) -> bool {
        true
    }

    fn ping(&mut self) -> DriverResult<()> {
        self.call("ping")
    }

    /// Its rows never end.
    fn read(&mut self, _: &Statement, sink: Sink<'_>) -> DriverResult<()> {
        self.call("read")?;
        while sink(vec![Value::Null]).is_continue() {}
        Ok(())
    }

    fn columns(&mut self, _: &Statement) -> DriverResult<Vec<String>> {
        self.call("columns").map(|()| Vec::new())
    }

    fn execute(&mut self, _: &Statement) -> DriverResult<u64> {
        self.call("execute").map(|()| 1)
    }

    fn catalog(&mut self, _: &[String], _: &dyn Fn(&str)) -> DriverResult<Catalog> {
        self.call("catalog").map(|()| Catalog::default())
    }

    fn begin(&mut self) -> DriverResult<()> {
        self.call("begin")
    }

    fn set_savepoint(&mut self) -> DriverResult<()> {
        self.call("savepoint")
    }

    fn roll_back_to_savepoint(&mut self) -> DriverResult<()> {
        self.call("undo")
    }

    fn commit(&mut self) -> DriverResult<()> {
        self.call("commit")
    }

    fn roll_back(&mut self) -> DriverResult<()> {
        self.call("roll back")
    }
}

fn read_one_row(database: &mut Database) -> Result<(), Fault> {
    database.read(&Statement::default(), &mut |_| ControlFlow::Break(()))
}

#[test]
fn it_connects_when_first_needed_and_again_after_a_loss() {
    let driver = Scripted::default();
    let mut database = driver.database(&Cancel::default());
    assert!(driver.calls().is_empty());

    driver.die_at("read");
    assert_eq!(
        read_one_row(&mut database),
        Err(Fault::Lost("it has died".to_owned()))
    );
    driver.die_at("ping");
    assert_eq!(read_one_row(&mut database), Ok(()));
    assert_eq!(
        driver.calls(),
        ["connect Read", "read", "connect Read", "read"]
    );
}

#[test]
fn a_failure_to_connect_is_told_from_a_refused_login() {
    let driver = Scripted::default();
    let mut database = driver.database(&Cancel::default());

    driver.die_at("connect Read");
    let fault = read_one_row(&mut database).unwrap_err();
    assert_eq!(
        fault.to_string(),
        "cannot connect to the script: it has died"
    );

    database.set_password("wrong".to_owned());
    assert_eq!(
        read_one_row(&mut database),
        Err(Fault::Login("who?".to_owned()))
    );
}

#[test]
fn a_cancel_ends_the_rows() {
    let cancel = Cancel::default();
    let mut database = Scripted::default().database(&cancel);
    let outcome = database.read(&Statement::default(), &mut |_| {
        cancel.request();
        ControlFlow::Continue(())
    });
    assert_eq!(outcome, Err(Fault::Cancelled));
}

#[test]
fn a_transaction_is_the_drivers_own_and_is_never_continued_on_a_new_connection() {
    let driver = Scripted::default();
    let mut database = driver.database(&Cancel::default());
    database.start_writing();
    database.begin().unwrap();
    database.set_savepoint().unwrap();
    database.execute(&Statement::default()).unwrap();
    database.roll_back_to_savepoint().unwrap();

    driver.die_at("ping");
    assert_eq!(database.commit(), Err(Fault::transaction_lost()));
    assert_eq!(database.commit(), Err(Fault::transaction_lost()));
    assert_eq!(
        driver.calls(),
        ["connect Write", "begin", "savepoint", "execute", "undo"]
    );
}

#[test]
fn the_catalog_needs_no_query() {
    let driver = Scripted::default();
    let mut database = driver.database(&Cancel::default());
    let catalog = database.catalog(&[], &|_| {}).unwrap();
    assert_eq!(catalog.version, FORMAT_VERSION);
    assert_eq!(driver.calls(), ["connect Read", "catalog"]);
}
