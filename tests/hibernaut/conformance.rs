//! Our rows against those that real Hibernate gave, for every version and on every database.
//! Each query is also read in pages and counted, and all three must agree.

use std::fs;
use std::path::Path;

use hibernaut::compile::hql::{Compiled, Language, Writes};
use hibernaut::compile::sql::Window;
use hibernaut::run::db::{Database, Fault};
use hibernaut::run::query::{Reader, Runnable, transaction};
use hibernaut::workspace::Unit;
use serde_json::{Value as Json, json};

use crate::support::cases::{Case, Expected, RECORDINGS, Recording};
use crate::support::rows::{self, same_rows};
use crate::support::{Engine, Scratch, connect, load, model_folder, ran_again_in_utc};

pub const VERSIONS: [u8; 4] = [3, 5, 6, 7];

#[test]
fn on_sqlite() {
    conforms(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_postgresql() {
    conforms(Engine::Postgres);
}

#[test]
#[ignore = "needs MariaDB"]
fn on_mariadb() {
    conforms(Engine::Mariadb);
}

fn conforms(engine: Engine) {
    if ran_again_in_utc() {
        return;
    }
    let mut report = Report::default();
    for recording in RECORDINGS {
        report.check_project(engine, recording, &model_folder(recording.model));
    }
    report.assert_passed(1700);
}

/// How many cases have been checked, and those that failed.
#[derive(Default)]
pub struct Report {
    checked: usize,
    failures: Vec<String>,
}

impl Report {
    /// Checks a recording for every version, with the mappings in `project`.
    pub fn check_project(&mut self, engine: Engine, recording: Recording, project: &Path) {
        let scratch = Scratch::of_model(engine, recording.model);
        for version in VERSIONS {
            let unit = load(project, Some(&scratch.url), version);
            self.check_unit(recording, &unit, &mut connect(&unit), engine.name());
        }
    }

    /// Checks the cases that the unit's Hibernate version has answered.
    pub fn check_unit(
        &mut self,
        recording: Recording,
        unit: &Unit,
        database: &mut dyn Writable,
        database_name: &str,
    ) {
        let faults = &unit.diagnostics;
        assert!(!faults.iter().any(|fault| fault.is_error()), "{faults:?}");

        let version = unit.version.0;
        for case in recording.cases() {
            assert!(
                !case.hibernate.is_empty(),
                "no version answers {}",
                case.query
            );
            if !case.hibernate.contains(&version) {
                continue;
            }
            self.checked += 1;
            if let Err(failure) = check(&case, unit, database, database_name) {
                let Recording { model, file } = recording;
                let Case { id, query, .. } = case;
                self.failures.push(format!(
                    "{model}/{file} {id} (Hibernate {version}): {query}\n  {failure}"
                ));
            }
        }
    }

    #[track_caller]
    pub fn assert_passed(&self, more_than: usize) {
        let Self { checked, failures } = self;
        assert!(
            failures.is_empty(),
            "{} of {checked} differ:\n{}",
            failures.len(),
            failures.join("\n")
        );
        assert!(*checked > more_than, "only {checked} cases ran");
    }
}

/// A database that a case can change, until the change is rolled back.
pub trait Writable: Reader {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault>;
    fn roll_back(&mut self);
}

impl Writable for Database {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault> {
        transaction::change(self, unit.dialect(), writes)
    }

    fn roll_back(&mut self) {
        transaction::roll_back(self);
    }
}

fn check(
    case: &Case,
    unit: &Unit,
    database: &mut dyn Writable,
    database_name: &str,
) -> Result<(), String> {
    let outcome = match case.expected(unit.version.0, database_name) {
        Expected::Recorded(rows) => check_rows(case, rows, unit, database),
        Expected::Corrected(rows) => match same_rows(case.recorded_rows(), rows, case.ordered) {
            Ok(()) => Err("the right rows are those that Hibernate gave".to_owned()),
            Err(_) => check_rows(case, rows, unit, database),
        },
        Expected::Invalid { error, at } => check_invalid(case, error, at, unit),
        Expected::Unsupported(words) => match answer(case, unit, database) {
            Err(refusal) if refusal.contains(words) => Ok(()),
            Err(refusal) => Err(format!("want `{words}`, got `{refusal}`")),
            Ok(_) => Err(format!("want `{words}`, got rows")),
        },
    };
    database.roll_back();
    outcome
}

fn check_invalid(case: &Case, error: &str, at: &str, unit: &Unit) -> Result<(), String> {
    let compiled = compile(case, &case.query, unit);
    let Some(first) = compiled.diagnostics.iter().find(|fault| fault.is_error()) else {
        return Err(format!("want `{error}`, but it is accepted"));
    };
    let place = first.span().and_then(|span| case.query.get(span.range()));
    if first.message == error && place == Some(at) {
        Ok(())
    } else {
        let message = &first.message;
        Err(format!(
            "want `{error}` at {at:?}, got `{message}` at {place:?}"
        ))
    }
}

fn check_rows(
    case: &Case,
    want: &[Json],
    unit: &Unit,
    database: &mut dyn Writable,
) -> Result<(), String> {
    let Answer {
        changed,
        query,
        rows,
    } = answer(case, unit, database)?;
    let count = changed.map(|count| json!([count]));
    let got: Vec<Json> = count.into_iter().chain(rows.iter().cloned()).collect();
    same_rows(want, &got, case.ordered).map_err(|difference| format!("want {difference}"))?;

    let runnable = Runnable {
        compiler: unit.compiler(),
        plans: &query.plans,
    };
    check_pages(case, runnable, rows, database)
}

/// Two pages hold all the rows, and the count is theirs.
fn check_pages(
    case: &Case,
    runnable: Runnable<'_>,
    mut whole: Vec<Json>,
    database: &mut dyn Writable,
) -> Result<(), String> {
    let plan = &runnable.plans[0];
    if plan.limit_drops_repeats() {
        whole = without_repeats(whole);
    }

    let size = whole.len() as u64 / 2 + 1;
    let mut paged = Vec::new();
    for skip in [0, size] {
        let take = Some(size);
        paged.extend(rows::read(runnable, database, Window { skip, take })?);
    }
    // Without an order, a database may cut the pages of one query from different sequences.
    let is_paged_by_owner = plan.columns.iter().any(|it| it.shape.has_collection());
    if case.ordered || is_paged_by_owner {
        same_rows(&whole, &paged, case.ordered)
            .map_err(|difference| format!("in pages, want {difference}"))?;
    }

    let counted = runnable
        .count(database)
        .map_err(|fault| fault.to_string())?;
    let (whole, paged) = (whole.len() as u64, paged.len() as u64);
    if paged == whole && counted == whole {
        Ok(())
    } else {
        Err(format!("{whole} rows, {paged} in pages, {counted} counted"))
    }
}

fn without_repeats(rows: Vec<Json>) -> Vec<Json> {
    let mut distinct = Vec::new();
    for row in rows {
        if !distinct.contains(&row) {
            distinct.push(row);
        }
    }
    distinct
}

struct Answer {
    /// The count of the change that comes before the query, if one does.
    changed: Option<u64>,
    query: Compiled,
    rows: Vec<Json>,
}

/// Runs a case. The error is the compiler's refusal, or the database's.
fn answer(case: &Case, unit: &Unit, database: &mut dyn Writable) -> Result<Answer, String> {
    let accepted = |text| {
        let compiled = compile(case, text, unit);
        match compiled.diagnostics.iter().find(|fault| fault.is_error()) {
            Some(error) => Err(error.summary()),
            None => Ok(compiled),
        }
    };

    let (changed, query) = match case.query.split_once(" ;; ") {
        Some((change, query)) => {
            let writes = accepted(change)?.writes.ok_or("it changes nothing")?;
            let changed = database.change(unit, &writes);
            (Some(changed.map_err(|fault| fault.to_string())?), query)
        }
        None => (None, case.query.as_str()),
    };

    let query = accepted(query)?;
    let runnable = Runnable {
        compiler: unit.compiler(),
        plans: &query.plans,
    };
    let rows = rows::read(runnable, database, Window::default())?;
    Ok(Answer {
        changed,
        query,
        rows,
    })
}

fn compile(case: &Case, text: &str, unit: &Unit) -> Compiled {
    let language = Language::Hql.or_detected(text);
    unit.compiler()
        .compile_as(language, text, Some(&case.arguments()))
}

#[test]
fn a_case_fails_when_what_it_expects_is_wrong() {
    let scratch = Scratch::of_model(Engine::Sqlite, "harbour");
    let unit = load(&model_folder("harbour"), Some(&scratch.url), 7);
    let mut database = connect(&unit);
    let mut outcome = |query: &str, members: &str| {
        let line = format!(r#"{{"id": "", "hibernate": [7], "query": "{query}", {members}}}"#);
        let case = serde_json::from_str(&line).unwrap();
        check(&case, &unit, &mut database, "sqlite").err()
    };

    let ports = "select p.id from Port p where p.id < 3 order by p.id";
    let bug = |right| format!(r#""rows": [[1]], "bug": [7], "right": {{"rows": {right}}}"#);
    let except = |what| format!(r#""rows": [[1]], "except": [{{"on": ["sqlite"], {what}}}]"#);
    assert_eq!(outcome(ports, &bug("[[2], [1]]")), None);
    for (members, failure) in [
        (r#""rows": [[1], [3]]"#, "want a row [3], got [2]"),
        (
            r#""rows": [[1, null], [2]]"#,
            "want a row [1,null], got [1]",
        ),
        (
            r#""rows": [[2], [1]], "ordered": true"#,
            "want a row [2], got [1]",
        ),
        (&bug("[[1], [3]]"), "want a row [3], got [2]"),
        (
            &bug("[[1]]"),
            "the right rows are those that Hibernate gave",
        ),
        (
            &except(r#""why": "", "right": {"rows": []}"#),
            "want 0 rows, got 2",
        ),
        (&except(r#""error": "no""#), "want `no`, got rows"),
    ] {
        assert_eq!(outcome(ports, members).as_deref(), Some(failure));
    }

    let invalid = |error, at| format!(r#""invalid": true, "error": "{error}", "at": "{at}""#);
    let no_ship = "there is no entity `Ship`";
    assert_eq!(outcome("from Ship", &invalid(no_ship, "Ship")), None);
    for (query, at, failure) in [
        ("from Ship", "from", "at Some(\"Ship\")"),
        ("from Ship where", "Ship", "got `expected an expression"),
        ("from Port", "Ship", "it is accepted"),
    ] {
        let told = outcome(query, &invalid(no_ship, at)).unwrap();
        assert!(told.contains(failure), "{told}");
    }
}

/// A query that is added to an `.hql` file tests nothing until it has been recorded.
#[test]
fn every_listed_query_has_been_recorded() {
    for recording in [
        Recording::new("campus", "modern.jsonl"),
        Recording::new("campus", "upgrade.jsonl"),
        Recording::new("harbour", "modern.jsonl"),
        Recording::new("harbour", "more.jsonl"),
        Recording::new("harbour", "upgrade.jsonl"),
        Recording::new("museum", "cases.jsonl"),
    ] {
        let file = model_folder(recording.model).join(recording.file);
        let text = fs::read_to_string(file.with_extension("hql")).unwrap();
        let listed: Vec<&str> = text
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with("# "))
            .map(|line| line.split(" -- ").next().unwrap())
            .collect();

        let mut cases = recording.cases();
        cases.dedup_by(|one, other| one.id == other.id);
        let recorded: Vec<String> = cases.into_iter().map(|case| case.query).collect();
        assert_eq!(listed, recorded, "{}", file.display());
    }
}
