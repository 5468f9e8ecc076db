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

use crate::conformance::{Report, VERSIONS, Writable};
use crate::support::cases::RECORDINGS;
use crate::support::pipe::Pipe;
use crate::support::{load, model_folder, ran_again_in_utc};

struct Jdbc {
    pipe: Pipe,
    /// What drops the temporary tables, which would commit if it ran before the rollback.
    after_rollback: Vec<Statement>,
}

impl Jdbc {
    fn empty(name: &str) -> Self {
        // The models have a column called `value`, and expect text to be as it is elsewhere.
        let options = if name == "h2" {
            ";NON_KEYWORDS=VALUE,KEY"
        } else {
            ";sql.pad_space=false;sql.char_literal=false"
        };
        let url = format!("jdbc:{name}:mem:test{options}");
        Self {
            pipe: Pipe::to("Jdbc", "lib7", &[url.as_ref()]),
            after_rollback: Vec::new(),
        }
    }

    fn of_model(name: &str, model: &str) -> Self {
        let read = |file| fs::read_to_string(model_folder(model).join(file));
        let script = match read("sql/postgres.sql") {
            Ok(dump) => portable(&dump),
            Err(_) => read("schema.sql").unwrap() + &read("data.sql").unwrap(),
        };

        let mut database = Self::empty(name);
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
        self.pipe
            .ask(&line)
            .map_err(|reason| Fault::Refused(reason.into()))
    }
}

/// The tables and rows of a dump of PostgreSQL's.
fn portable(dump: &str) -> String {
    let mut script = String::new();
    for part in dump.split(";\n") {
        let Some(start) = part.find("CREATE TABLE").or(part.find("INSERT INTO")) else {
            continue;
        };
        match part[start..].split_once(",\n    CONSTRAINT") {
            Some((columns, _)) => script += &format!("{columns});\n"),
            None => script += &format!("{};\n", &part[start..]),
        }
    }

    // The texts of large objects come after the rows that refer to them.
    for part in dump.split("lo_open('").skip(1) {
        let (id, rest) = part.split_once('\'').unwrap();
        let (_, digits) = rest.split_once("'\\x").unwrap();
        let (digits, _) = digits.split_once('\'').unwrap();
        let text = String::from_utf8(from_hex(digits).unwrap()).unwrap();
        script = script.replace(&format!(" {id}"), &format!(" '{text}'"));
    }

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
        for row in self.ask(statement)?.as_array().unwrap() {
            if sink(row.as_array().unwrap().iter().map(value).collect()).is_break() {
                break;
            }
        }
        Ok(())
    }
}

impl Writable for Jdbc {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault> {
        let mut changed = self.ask(&writes.steps[0].write(unit.dialect(), LINE))?;
        if let Some(count) = &writes.count {
            changed = self.ask(&count.write(unit.dialect()))?[0][0].take();
        }
        for step in &writes.steps[1..] {
            match step {
                Change::DropTempTable => self.after_rollback.push(step.write(unit.dialect(), LINE)),
                _ => _ = self.ask(&step.write(unit.dialect(), LINE))?,
            }
        }
        Ok(changed.as_u64().unwrap())
    }

    fn roll_back(&mut self) {
        self.ask(&Statement::plain("rollback")).unwrap();
        for statement in std::mem::take(&mut self.after_rollback) {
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
    let mut report = Report::default();
    for recording in RECORDINGS {
        let mut database = Jdbc::of_model(name, recording.model);
        for version in VERSIONS {
            let unit = unit(name, recording.model, version);
            report.check_unit(recording, &unit, &mut database, name);
        }
    }
    report.assert_passed(1700);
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
            Script::formatted(unit.dialect()),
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
