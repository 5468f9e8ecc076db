//! The drivers say why a statement was refused as data.

use std::ops::ControlFlow;
use std::path::Path;

use crate::base::journal::Journal;
use crate::compile::sql::{Bind, Statement};
use crate::model::Kind;
use crate::model::value::Value;
use crate::run::db::{self, Cancel, Database, Fault, Refusal, RefusalKind, Target};

fn open(target: Target) -> Database {
    Database::new(target, Cancel::default(), Journal::default())
}

fn open_server(variable: &str, database: &str) -> Database {
    let url = format!("{}/{database}", std::env::var(variable).unwrap());
    open(Target::parse(&url, Path::new("")).unwrap())
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(outcome: Result<T, Fault>) -> Refusal {
    match outcome {
        Err(Fault::Refused(refusal)) => refusal,
        other => panic!("{other:?}"),
    }
}

fn tells_a_write_from_a_mistake(mut database: Database, write: &str) {
    let mut kind = |sql| refusal(database.execute(&Statement::plain(sql))).kind;
    assert_eq!(kind(write), RefusalKind::ReadOnly);
    assert_eq!(kind("select nothing_of_the_kind"), RefusalKind::Other);
}

#[test]
fn sqlite_tells_a_write_from_a_mistake() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("shop.db");
    db::create_sqlite(&file, ["create table thing (id integer)"]).unwrap();
    tells_a_write_from_a_mistake(open(Target::sqlite(file)), "insert into thing values (1)");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_tells_a_write_from_a_mistake() {
    let database = open_server("HIBERNAUT_TEST_POSTGRES", "postgres");
    tells_a_write_from_a_mistake(database, "create temporary table thing (id integer)");
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_tells_a_write_from_a_mistake() {
    let database = open_server("HIBERNAUT_TEST_MARIADB", "");
    tells_a_write_from_a_mistake(database, "drop database if exists hibernaut_never_made");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_points_into_the_text_that_it_was_given() {
    let text = "select 'größe', $1 + missing";
    let mark = text.find("$1").unwrap();
    let statement = Statement {
        text: text.to_owned(),
        binds: vec![Bind {
            name: "n".to_owned(),
            value: Value::Integer(1),
            kind: Kind::Long,
        }],
        marks: vec![(mark..mark + 2, 0)],
    };

    let mut database = open_server("HIBERNAUT_TEST_POSTGRES", "postgres");
    let read = database.read(&statement, &mut |_| ControlFlow::Continue(()));
    assert_eq!(refusal(read).position, text.find("missing"));
    assert_eq!(
        refusal(database.columns(&statement)).position,
        text.find("missing")
    );
    assert_eq!(
        refusal(database.execute(&statement)).position,
        text.find("missing")
    );
}
