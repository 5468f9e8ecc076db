//! What only a real server can show: odd types, read-only, cancel and lost connections.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use hibernaut::base::journal::{Journal, Level};
use hibernaut::compile::sql::Statement;
use hibernaut::model::value::Value;
use hibernaut::run::db::{Cancel, Database, Fault, Target};
use serde_json::json;

use crate::support::{Engine, Folder, Run, Scratch, eventually};
use crate::terminal::signal;

pub const ONE_ROW: &str =
    "create table thing (id bigint primary key); insert into thing values (1);";

pub fn thing(properties: &str) -> Folder {
    Folder::mapping(&format!(
        "<class name='Thing' table='thing'><id name='id' type='long'/>{properties}</class>"
    ))
}

fn untyped(names: &str) -> String {
    names
        .split(' ')
        .map(|name| format!("<property name='{name}'/>"))
        .collect()
}

fn connect(scratch: &Scratch, cancel: &Cancel, journal: Journal) -> Database {
    Database::new(
        Target::parse(&scratch.url, Path::new("")).unwrap(),
        cancel.clone(),
        journal,
    )
}

fn first_value(database: &mut Database, sql: &str) -> Result<Value, Fault> {
    let mut first = Value::Null;
    let outcome = database.read(
        &Statement {
            text: sql.to_owned(),
            ..Statement::default()
        },
        &mut |mut row| {
            first = row.remove(0);
            ControlFlow::Continue(())
        },
    );
    outcome.map(|()| first)
}

/// How many statements that hold this text are running in the test's database.
fn running(scratch: &Scratch, text: &str) -> Option<i64> {
    scratch.execute(&match scratch.engine {
        Engine::Postgres => format!(
            "select count(*) from pg_stat_activity where datname = '{}' \
            and wait_event = 'PgSleep'",
            scratch.name
        ),
        _ => format!(
            "select count(*) from information_schema.processlist where db = '{}' \
            and info like '%{text}%' and id <> connection_id()",
            scratch.name
        ),
    })
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_shows_odd_types_as_text_and_takes_parameters_for_them() {
    let scratch = Scratch::new(
        Engine::Postgres,
        "create type mood as enum ('calm'); create table thing (id bigint, mood mood, tag uuid, \
         code char(5), big numeric, nan numeric,
            never timestamp, bc date, list int[], doc jsonb, span interval, raw bytea, \
            acl aclitem, at timestamptz);
        insert into thing values (1, 'calm', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'ab', \
        12345678901234567890123456789.50, 'NaN',
            'infinity', '0044-03-15 BC', '{1,2}', '{\"a\": 1}', '3 days', '\\x00ff', \
            'hibernaut=r/hibernaut', '2024-05-01 08:15+02')",
    );
    let typed = "<property name='mood' type='string'/><property name='never' type='timestamp'/>\
        <property name='at' type='Instant'/>";
    let folder = thing(&(untyped("tag code big nan bc list doc span raw acl") + typed));
    let query = "select big, nan, never, bc, list, doc, span, raw, acl, at from Thing \
        where mood = :mood and tag = :tag and code = :code and at = :at and id = :id";
    let parameters = [
        "mood=calm",
        "tag=a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
        "code=ab ",
        "at=2024-05-01T06:15:00Z",
        "id=1",
    ];
    let arguments = [
        vec!["query", "--format", "jsonl", "--url", &scratch.url, query],
        parameters.iter().flat_map(|p| ["--param", p]).collect(),
    ]
    .concat();
    assert_eq!(
        Run::of(folder.command(&arguments).env("TZ", "Asia/Tokyo"))
            .ok()
            .trim(),
        r#"[12345678901234567890123456789.50,"NaN","infinity","0044-03-15 BC","{1,2}","{\"a\": 1}","3 days","0x00ff","hibernaut=r/hibernaut","2024-05-01T06:15:00Z"]"#
    );
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_shows_odd_types_as_text() {
    let scratch = Scratch::new(
        Engine::Mariadb,
        "create table thing (id bigint, zero date, half datetime(3), clock time, \
         huge bigint unsigned, flag bit(1), bits bit(12), tiny tinyint(1),
            yr year, pick set('a','b'), doc json, raw varbinary(4), big decimal(40,2), f float);
        insert into thing values (1, '0000-00-00', '2020-00-00 01:02:03.5', '-838:00:00', \
        18446744073709551615, 1, 258, 5,
            1999, 'a,b', '{\"a\": 1}', x'00ff', 12345678901234567890123456789.50, 0.1)",
    );
    let names = "zero half clock huge flag bits tiny yr pick doc raw f";
    let folder = thing(&(untyped(names) + "<property name='big' type='big_decimal'/>"));
    let query = format!(
        "select {}, big, '\\' || id from Thing where big > :less",
        names.replace(' ', ", ")
    );
    let row = folder
        .run(&[
            "query",
            "--format",
            "jsonl",
            "--url",
            &scratch.url,
            &query,
            "--param",
            "less=12345678901234567890123456789.49",
        ])
        .ok();
    assert_eq!(
        row.trim(),
        r#"["0000-00-00","2020-00-00T01:02:03.5","-838:00:00",18446744073709551615,true,258,5,1999,"a,b","{\"a\": 1}","0x00ff",0.1,12345678901234567890123456789.50,"\\1"]"#
    );
}

fn refuses_to_write(scratch: &Scratch, attempts: &[&str]) {
    let mut database = connect(scratch, &Cancel::default(), Journal::default());
    let outcomes: Vec<_> = attempts
        .iter()
        .map(|sql| first_value(&mut database, sql))
        .collect();
    let reason = match scratch.engine {
        Engine::Sqlite => "attempt to write a readonly database",
        Engine::Postgres => "in a read-only transaction",
        Engine::Mariadb => "in a READ ONLY transaction",
    };
    assert!(
        matches!(outcomes.last(), Some(Err(Fault::Refused(said))) if said.to_string().contains(reason)),
        "{outcomes:?}"
    );
    assert_eq!(
        first_value(&mut database, "select count(*) from thing"),
        Ok(Value::Integer(1))
    );
}

#[test]
fn sqlite_refuses_to_write() {
    refuses_to_write(
        &Scratch::new(Engine::Sqlite, ONE_ROW),
        &["pragma query_only = off", "delete from thing"],
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_refuses_to_write() {
    let wipe = "create function wipe() returns int language sql as 'delete from thing returning 1'";
    let attempts = [
        "select set_config('default_transaction_read_only', 'off', false)",
        "select wipe()",
    ];
    refuses_to_write(
        &Scratch::new(Engine::Postgres, &format!("{ONE_ROW} {wipe}")),
        &attempts,
    );
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_refuses_to_write() {
    let wipe = "create function wipe() returns int begin delete from thing; return 1; end";
    refuses_to_write(
        &Scratch::new(Engine::Mariadb, &format!("{ONE_ROW} {wipe}")),
        &["set session transaction read write", "select wipe()"],
    );
}

#[test]
fn sqlite_stops_a_query_that_is_cancelled() {
    let (scratch, cancel) = (Scratch::new(Engine::Sqlite, ONE_ROW), Cancel::default());
    let asked = cancel.clone();
    let journal = Journal::default().with_listener(move |entry| {
        if entry.text.starts_with("with") {
            asked.request();
        }
    });
    let mut database = connect(&scratch, &cancel, journal);
    let endless =
        "with recursive up(n) as (select 1 union all select n + 1 from up) select count(*) from up";
    assert_eq!(first_value(&mut database, endless), Err(Fault::Cancelled));
    cancel.withdraw();
    assert_eq!(
        first_value(&mut database, "select 1"),
        Ok(Value::Integer(1))
    );
}

fn cancels_and_reconnects(engine: Engine, sleep: &str, own_id: &str, kill: &str) {
    let (scratch, cancel, warnings) = (
        Scratch::new(engine, ONE_ROW),
        Cancel::default(),
        Arc::new(Mutex::new(Vec::new())),
    );
    let heard = Arc::clone(&warnings);
    let journal = Journal::default().with_listener(move |entry| {
        if entry.level == Level::Warn {
            heard.lock().unwrap().push(entry.text.clone());
        }
    });
    let mut database = connect(&scratch, &cancel, journal);
    let mut interrupted = |interruption: &(dyn Fn(&Value) + Sync)| {
        let id = first_value(&mut database, own_id).unwrap();
        let outcome = std::thread::scope(|scope| {
            scope.spawn(|| {
                eventually("the query runs", || running(&scratch, "sleep") == Some(1));
                interruption(&id);
            });
            first_value(&mut database, &format!("select {sleep}(600) from thing"))
        });
        eventually("the server has stopped", || {
            running(&scratch, "sleep") == Some(0)
        });
        cancel.withdraw();
        (outcome, first_value(&mut database, own_id).unwrap() == id)
    };
    assert_eq!(
        interrupted(&|_| cancel.request()),
        (Err(Fault::Cancelled), true),
        "a cancel keeps the connection"
    );
    let (outcome, is_same) =
        interrupted(&|id| _ = scratch.execute(&kill.replace("ID", &id.to_string())));
    assert!(
        matches!(outcome, Err(Fault::Lost(_))) && !is_same,
        "{outcome:?}"
    );

    let idle = first_value(&mut database, own_id).unwrap();
    scratch.execute(&kill.replace("ID", &idle.to_string()));
    assert_ne!(first_value(&mut database, own_id).unwrap(), idle);
    assert_eq!(
        warnings.lock().unwrap().last().unwrap(),
        "the connection was lost, so it is made again"
    );
    ctrl_c_cancels(&scratch, sleep);
}

fn ctrl_c_cancels(scratch: &Scratch, sleep: &str) {
    let folder = thing("");
    let mut command = folder.command(&[
        "query",
        "--url",
        &scratch.url,
        &format!("select {sleep}(600) from Thing"),
    ]);
    let child = command.stderr(Stdio::piped()).spawn().unwrap();
    eventually("the command's query runs", || {
        running(scratch, "sleep") == Some(1)
    });
    signal(child.id(), "INT");
    let ended = child.wait_with_output().unwrap();
    let told = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code() == Some(1) && told.contains("cancelled"),
        "{told}"
    );
    eventually("the server has stopped", || {
        running(scratch, "sleep") == Some(0)
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_cancels_and_reconnects() {
    cancels_and_reconnects(
        Engine::Postgres,
        "pg_sleep",
        "select pg_backend_pid()",
        "select pg_terminate_backend(ID, 5000)",
    );
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_cancels_and_reconnects() {
    cancels_and_reconnects(
        Engine::Mariadb,
        "sleep",
        "select connection_id()",
        "kill ID",
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_finds_tables_by_the_urls_schema_and_reads_past_one_batch() {
    let scratch = Scratch::new(
        Engine::Postgres,
        "create schema stock; create table stock.thing as select generate_series(1, 10001) id",
    );
    let rows = thing("").rows(
        &format!("{}?currentSchema=stock", scratch.url),
        &["select id from Thing order by id"],
    );
    assert_eq!(
        (rows.as_array().unwrap().len(), &rows[10_000]),
        (10_001, &json!([10_001]))
    );
}
