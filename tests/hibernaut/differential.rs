//! Our rows against real Hibernate's, for queries made at random. Hibernate reads PostgreSQL; we
//! read every database.
//!
//! `HIBERNAUT_QUERIES` sets how many there are for each model, and `HIBERNAUT_SEED` which.

use hibernaut::compile::hql::Arguments;
use hibernaut::compile::sql::Window;
use hibernaut::run::db::Database;
use hibernaut::run::query::Runnable;
use hibernaut::workspace::Unit;
use serde_json::Value as Json;

use crate::support::generator::Generator;
use crate::support::pipe::Pipe;
use crate::support::rows::{self, same_rows};
use crate::support::{
    Engine, Scratch, connect, judge, load, model_folder, ran_again_in_utc, setting,
};

/// A model's data in one database, and our connection to it.
struct Replica {
    unit: Unit,
    database: Database,
    scratch: Scratch,
}

impl Replica {
    fn new(engine: Engine, model: &str) -> Self {
        // Text must compare alike in all three.
        let script = Scratch::script(engine, model).replace("utf8mb4_general_ci", "utf8mb4_bin");
        let scratch = Scratch::new(engine, &script);
        let unit = load(&model_folder(model), Some(&scratch.url), 7);
        Self {
            database: connect(&unit),
            unit,
            scratch,
        }
    }

    fn check(&mut self, query: &str, expected: &[Json]) -> Result<(), String> {
        let compiler = self.unit.compiler();
        let compiled = compiler.compile(query, Some(&Arguments::default()));
        if let Some(error) = compiled.diagnostics.iter().find(|fault| fault.is_error()) {
            return Err(error.summary());
        }
        let runnable = Runnable {
            compiler,
            plans: &compiled.plans,
        };
        let rows = rows::read(runnable, &mut self.database, Window::default())?;
        same_rows(expected, &rows, false)
    }
}

fn agrees(model: &str) {
    if ran_again_in_utc() {
        return;
    }
    let mut replicas = [Engine::Postgres, Engine::Sqlite, Engine::Mariadb]
        .map(|engine| Replica::new(engine, model));
    let (jars, folder) = (judge().join("lib7"), model_folder(model));
    let url = replicas[0].scratch.jdbc_url();
    let mut hibernate = Pipe::to(
        "Answers",
        "classes",
        &[jars.as_ref(), folder.as_ref(), url.as_ref()],
    );
    let unit = load(&folder, None, 7);
    let mut generator = Generator::new(&unit.model, setting("HIBERNAUT_SEED", 1));

    let total = setting("HIBERNAUT_QUERIES", 300);
    let (mut answered, mut with_rows, mut portable) = (0, 0, 0);
    let mut faults = Vec::new();
    for _ in 0..total {
        let query = generator.query();
        let Ok(Json::Array(expected)) = hibernate.ask(&query) else {
            continue;
        };
        answered += 1;
        with_rows += u64::from(!expected.is_empty());
        portable += u64::from(generator.is_portable);

        let asked = if generator.is_portable {
            &mut replicas[..]
        } else {
            &mut replicas[..1]
        };
        for replica in asked {
            if let Err(difference) = replica.check(&query, &expected) {
                faults.push(format!(
                    "{query}\n  {}: {difference}",
                    replica.unit.dialect().name
                ));
                break;
            }
        }
    }

    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} of {answered} differ:\n{}",
        faults.len(),
        faults.join("\n")
    );

    // A query that Hibernate refuses shows nothing, and one that finds no rows shows little.
    let counts =
        format!("of {total}: {answered} answered, {with_rows} with rows, {portable} portable");
    println!("{model}, {counts}");
    assert!(answered * 10 > total * 8, "{counts}");
    assert!(with_rows * 3 > total && portable * 2 > total, "{counts}");
}

#[test]
#[ignore = "needs Java, PostgreSQL and MariaDB"]
fn on_harbour() {
    agrees("harbour");
}

#[test]
#[ignore = "needs Java, PostgreSQL and MariaDB"]
fn on_campus() {
    agrees("campus");
}

#[test]
#[ignore = "needs Java, PostgreSQL and MariaDB"]
fn on_museum() {
    agrees("museum");
}
