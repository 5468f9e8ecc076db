//! Our SQL and DDL for H2 and HSQLDB, run on them through JDBC.

use std::fs;

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use hibernaut::compile::hql::{Language, Writes};
use hibernaut::compile::sql::{Change, Dialect, LINE, Schema, Script, Statement};
use hibernaut::model::value::{Value, from_hex};
use hibernaut::run::db::{Fault, Sink};
use hibernaut::run::query::Reader;
use hibernaut::workspace::Unit;
use serde_json::Value as Json;

use crate::conformance::{RECORDINGS, Subject, checked_on, tally};
use crate::support::pipe::Pipe;
use crate::support::{load, model_folder, ran_again_in_utc};

/// With what is left to do after a rollback.
struct Jdbc(Pipe, Vec<Statement>);

impl Jdbc {
    fn empty(name: &str) -> Self {
        // The models have a column called `value`, and expect text to be as it is elsewhere.
        let options = if name == "h2" {
            ";NON_KEYWORDS=VALUE,KEY"
        } else {
            ";sql.pad_space=false;sql.char_literal=false"
        };
        Self(
            Pipe::to(
                "Jdbc",
                "lib7",
                &[format!("jdbc:{name}:mem:test{options}").as_ref()],
            ),
            Vec::new(),
        )
    }

    fn of_model(name: &str, model: &str) -> Self {
        let (mut database, read) = (Self::empty(name), |file| {
            fs::read_to_string(model_folder(model).join(file))
        });
        let script = match read("sql/postgres.sql") {
            Ok(dump) => portable(&dump),
            Err(_) => read("schema.sql").unwrap() + &read("data.sql").unwrap(),
        };
        for span in Language::Sql.statements(&script) {
            database.ask(&Statement::plain(span.of(&script))).unwrap();
        }
        database.ask(&Statement::plain("commit")).unwrap();
        database
    }

    fn ask(&mut self, statement: &Statement) -> Result<Json, Fault> {
        let bound = statement.binds.iter().map(|bind| {
            let kind = if bind.value == Value::Null {
                "Null".to_owned()
            } else {
                format!("{:?}", bind.kind)
            };
            format!(" {kind} {}", BASE64_STANDARD.encode(bind.value.to_string()))
        });
        let line = BASE64_STANDARD.encode(&statement.text) + &bound.collect::<String>();
        self.0.ask(&line).map_err(Fault::Refused)
    }
}

/// The tables and rows of a dump of PostgreSQL's.
fn portable(dump: &str) -> String {
    let kept = dump
        .split(";\n")
        .filter_map(|part| Some(&part[part.find("CREATE TABLE").or(part.find("INSERT INTO"))?..]));
    let script: String = kept
        .map(|part| {
            part.split_once(",\n    CONSTRAINT")
                .map_or(format!("{part};\n"), |(own, _)| format!("{own});\n"))
        })
        .collect();
    // The texts of large objects come after the rows that refer to them.
    let ids = dump.split("lo_open('").skip(1).map(|part| {
        (
            part.split('\'').next().unwrap(),
            part.split("'\\x")
                .nth(1)
                .unwrap()
                .split('\'')
                .next()
                .unwrap(),
        )
    });
    let text = |digits| String::from_utf8(from_hex(digits).unwrap()).unwrap();
    let script = ids.fold(script, |script, (id, digits)| {
        script.replace(&format!(" {id}"), &format!(" '{}'", text(digits)))
    });
    script
        .replace(" oid", " varchar(4000)")
        .replace("+00'", "+00:00'")
        .replace(" text", " varchar(4000)")
}

impl Reader for Jdbc {
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        let value = |cell: &Json| match cell {
            Json::Null => Value::Null,
            Json::Bool(truth) => Value::Boolean(*truth),
            Json::Number(number) => number
                .as_i64()
                .map_or(Value::Float(number.as_f64().unwrap()), Value::Integer),
            Json::String(text) => Value::text(text),
            _ => cell["exact"]
                .as_str()
                .and_then(Value::exact_number)
                .unwrap_or_else(|| {
                    Value::Bytes(from_hex(cell["bytes"].as_str().unwrap()).unwrap())
                }),
        };
        let rows = self.ask(statement)?;
        let _ = rows
            .as_array()
            .unwrap()
            .iter()
            .try_for_each(|row| sink(row.as_array().unwrap().iter().map(value).collect()));
        Ok(())
    }
}

impl Subject for Jdbc {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault> {
        let mut changed = self.ask(&writes.steps[0].write(unit.dialect(), LINE))?;
        if let Some(count) = &writes.count {
            changed = self.ask(&count.write(unit.dialect()))?[0][0].take();
        }
        // Dropping a temporary table would commit.
        for step in &writes.steps[1..] {
            match step {
                Change::Forget => self.1.push(step.write(unit.dialect(), LINE)),
                _ => _ = self.ask(&step.write(unit.dialect(), LINE))?,
            }
        }
        Ok(changed.as_u64().unwrap())
    }

    fn roll_back(&mut self) {
        for statement in [
            vec![Statement::plain("rollback")],
            std::mem::take(&mut self.1),
        ]
        .concat()
        {
            self.ask(&statement).unwrap();
        }
    }
}

fn unit(name: &str, model: &str, version: u8) -> Unit {
    Unit {
        known_dialect: Dialect::named(name),
        ..load(&model_folder(model), None, version)
    }
}

fn conforms(name: &str) {
    if ran_again_in_utc() {
        return;
    }
    let checked = |(model, file): (&str, &str)| {
        let mut database = Jdbc::of_model(name, model);
        [3, 5, 6, 7]
            .map(|version| {
                checked_on(
                    &mut database,
                    name,
                    &unit(name, model, version),
                    model,
                    file,
                )
            })
            .concat()
    };
    assert!(tally(RECORDINGS.map(checked).concat()) > 1700);
}

#[test]
#[ignore = "needs Java"]
fn on_h2() {
    conforms("h2");
}

#[test]
#[ignore = "needs Java"]
fn on_hsqldb() {
    conforms("hsqldb");
}

#[test]
#[ignore = "needs Java"]
fn ddl_makes_tables_that_can_be_queried_and_drops_them() {
    for name in ["h2", "hsqldb"] {
        let (unit, mut database) = (unit(name, "campus", 7), Jdbc::empty(name));
        let (schema, mut script) = (
            Schema::of(&unit.model, unit.version, unit.dialect()),
            Script::new(unit.dialect(), true),
        );
        script.create(&schema);
        let created = script.statements.len();
        script.drop(&schema);
        let query = |entity: &hibernaut::model::Entity| {
            unit.compiler()
                .compile(&format!("from {}", entity.name), None)
                .sql(unit.dialect(), LINE)
        };
        script
            .statements
            .splice(created..created, unit.model.entities.iter().map(query));
        for sql in &script.statements {
            database
                .ask(&Statement::plain(sql))
                .unwrap_or_else(|fault| panic!("{name}: {sql}: {fault}"));
        }
        let left = "select count(*) from information_schema.tables where table_schema = 'PUBLIC'";
        assert_eq!(database.ask(&Statement::plain(left)).unwrap()[0][0], 0);
    }
}
