//! Our rows against real Hibernate's, for queries made at random. Hibernate reads PostgreSQL; we
//! read every database.
//!
//! `HIBERNAUT_QUERIES` sets how many there are for each model, and `HIBERNAUT_SEED` which.

use hibernaut::base::journal::Journal;
use hibernaut::compile::hql::Arguments;
use hibernaut::compile::sql::Window;
use hibernaut::run::db::{Cancel, Database};
use hibernaut::run::query::Runnable;

use crate::support::generator::Generator;
use crate::support::pipe::Pipe;
use crate::support::rows::{self, same_rows};
use crate::support::{Engine, Scratch, judge, load, model_folder, ran_again_in_utc};

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

fn agrees(model: &str) {
    if ran_again_in_utc() {
        return;
    }
    // Text must compare alike in all three.
    let scratch = |engine| {
        Scratch::new(
            engine,
            &Scratch::script(engine, model).replace("utf8mb4_general_ci", "utf8mb4_bin"),
        )
    };
    let scratches = [Engine::Postgres, Engine::Sqlite, Engine::Mariadb].map(scratch);
    let (folder, url) = (model_folder(model), scratches[0].jdbc_url());
    let mut hibernate = Pipe::to(
        "Answers",
        "classes",
        &[judge().join("lib7").as_ref(), folder.as_ref(), url.as_ref()],
    );
    let units = scratches
        .each_ref()
        .map(|scratch| load(&folder, Some(&scratch.url), 7));
    let mut databases = units.each_ref().map(|unit| {
        Database::new(
            unit.target.clone().unwrap(),
            Cancel::default(),
            Journal::default(),
        )
        .unwrap()
    });
    let (mut generator, total) = (
        Generator::new(&units[0].model, setting("HIBERNAUT_SEED", 1)),
        setting("HIBERNAUT_QUERIES", 300),
    );
    let (mut answered, mut faults) = (0, Vec::new());
    for _ in 0..total {
        let query = generator.query();
        let Ok(expected) = hibernate.ask(&query) else {
            continue;
        };
        answered += 1;
        let mut each = units
            .iter()
            .zip(&mut databases)
            .take(if generator.is_portable { 3 } else { 1 });
        let fault = each.find_map(|(unit, database)| {
            let compiled = unit.compiler().compile(&query, Some(&Arguments::default()));
            let rows = match compiled.diagnostics.iter().find(|fault| fault.is_error()) {
                Some(fault) => Err(fault.summary()),
                None => rows::read(
                    Runnable {
                        compiler: unit.compiler(),
                        plans: &compiled.plans,
                    },
                    database,
                    Window::default(),
                ),
            };
            let difference = rows
                .and_then(|rows| same_rows(expected.as_array().unwrap(), &rows, false))
                .err()?;
            Some(format!("{query}\n  {}: {difference}", unit.dialect().name))
        });
        faults.extend(fault);
    }
    faults.sort_by_key(String::len);
    println!("{model}: Hibernate answered {answered} of {total}");
    assert!(
        faults.is_empty(),
        "{} of {answered} differ:\n{}",
        faults.len(),
        faults.join("\n")
    );
    assert!(
        answered * 10 > total * 8,
        "Hibernate answered only {answered} of {total}"
    );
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
