//! What is generated, as real Hibernate judges it, and as we read it back.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::conformance::Report;
use crate::reverse::{ODD_KEYS, ODD_TYPES};
use crate::support::cases::Recording;
use crate::support::{
    Engine, Folder, Run, Scratch, files_under, judge, load, model_folder, ran_again_in_utc,
};

const FLAVOURS: [&str; 3] = ["java,dao,cfg", "java,hbm,cfg", "java,orm,cfg"];

/// Code that has been generated, and the database that it should fit.
struct Trial {
    name: String,
    folder: Folder,
    url: String,
    /// Of each class's rows, as our own queries count them.
    counts: BTreeMap<String, i64>,
    /// orm.xml has no words for a restriction, so Hibernate may find more rows.
    may_have_more_rows: bool,
}

fn generate(source: &[&str], exporters: &str, version: u8) -> Folder {
    let (folder, version) = (Folder::with(&[]), version.to_string());
    folder
        .run(
            &[
                &[
                    "generate",
                    "--out",
                    ".",
                    "--exporter",
                    exporters,
                    "--hibernate",
                    &version,
                ],
                source,
            ]
            .concat(),
        )
        .ok();
    // What is code in campus, and no mapping.
    let (laptop, original) = (
        "campus/services/Laptop.java",
        model_folder("campus").join("src/main/java"),
    );
    if let Ok(text) = fs::read_to_string(folder.path().join(laptop)) {
        let converter = "public static class Shouting implements \
            jakarta.persistence.AttributeConverter<String, String> {
            public String convertToDatabaseColumn(String it) { return it; } \
            public String convertToEntityAttribute(String it) { return it; } }";
        folder.write(
            laptop,
            format!(
                "{}{converter}}}",
                text.trim_end().strip_suffix('}').unwrap()
            ),
        );
        folder.write(
            "campus/common/Rules.java",
            fs::read(original.join("campus/common/Rules.java")).unwrap(),
        );
    }
    folder
}

fn trial(name: &str, source: &[&str], exporters: &str, version: u8, scratch: &Scratch) -> Trial {
    let source = [source, &["--url", &scratch.url]].concat();
    let folder = generate(&source, exporters, version);
    let ask = |arguments: &[&str]| {
        folder
            .run(&[arguments, &["--format", "json"], &source].concat())
            .json()
    };

    let mut counts = BTreeMap::new();
    for entity in ask(&["model"])["entities"].as_array().unwrap() {
        let class = entity["class"].as_str().unwrap().rsplit(['.', '$']).next();
        let query = format!("select count(*) from {}", entity["name"].as_str().unwrap());
        let answer = ask(&["query", "--hibernate", &version.to_string(), &query]);
        counts.insert(
            class.unwrap().to_owned(),
            answer["rows"][0][0].as_i64().unwrap(),
        );
    }
    assert!(!counts.is_empty(), "{name} has no entities");

    let loses_sql = exporters.contains("orm") && !source.contains(&"--reverse");
    if loses_sql {
        // This one is a subselect, for which orm.xml has no words either.
        counts.remove("DepartmentLoad");
    }

    Trial {
        name: format!("{name} as {exporters} on {}", scratch.engine.name()),
        folder,
        url: scratch.jdbc_url(),
        counts,
        may_have_more_rows: loses_sql,
    }
}

impl Trial {
    /// The judge's line is `{Class=count, …}`, or says why Hibernate failed.
    fn agrees_with(&self, line: &str) -> bool {
        let Some(entries) = line
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'))
        else {
            return false;
        };
        let theirs: BTreeMap<&str, i64> = entries
            .split(", ")
            .filter_map(|entry| entry.split_once('='))
            .map(|(class, count)| (class, count.parse().unwrap()))
            .collect();
        let fits = |(ours, theirs): (&i64, &i64)| {
            ours == theirs || self.may_have_more_rows && ours < theirs
        };
        self.counts.keys().eq(theirs.keys()) && self.counts.values().zip(theirs.values()).all(fits)
    }
}

fn boots(version: u8, trials: &[Trial]) {
    let classpath = format!("{0}/classes:{0}/lib{version}/*", judge().display());
    let mut java = Command::new("java");
    java.args([
        "-XX:TieredStopAtLevel=1",
        "-Duser.timezone=UTC",
        "-cp",
        &classpath,
        "Boot",
    ]);
    for trial in trials {
        java.arg(trial.folder.path()).arg(&trial.url);
    }
    let run = Run::of(&mut java);
    assert_eq!(run.out.lines().count(), trials.len(), "{}", run.err);

    let mut faults = Vec::new();
    for (trial, line) in trials.iter().zip(run.out.lines()) {
        if !trial.agrees_with(line) {
            faults.push(format!("{}: {line}\n  want {:?}", trial.name, trial.counts));
        }
    }
    assert!(
        faults.is_empty(),
        "Hibernate {version}:\n{}\n{}",
        faults.join("\n"),
        run.err
            .lines()
            .filter(|line| line.contains("error") || line.contains("warning"))
            .collect::<String>()
    );
}

fn project(model: &str) -> String {
    model_folder(model).display().to_string()
}

fn every_flavour_boots(version: u8) {
    let [harbour, campus] =
        ["harbour", "campus"].map(|model| Scratch::of_model(Engine::Postgres, model));
    let [keys, types] = [ODD_KEYS, ODD_TYPES].map(|script| Scratch::new(Engine::Postgres, script));
    let mut trials = Vec::new();
    for exporters in FLAVOURS {
        trials.push(trial(
            "harbour",
            &["--project", &project("harbour")],
            exporters,
            version,
            &harbour,
        ));
        for (name, scratch) in [
            ("campus", &campus),
            ("odd keys", &keys),
            ("odd types", &types),
        ] {
            trials.push(trial(
                name,
                &["--reverse", "--package", "shop"],
                exporters,
                version,
                scratch,
            ));
        }
    }
    if version >= 6 {
        trials.extend(FLAVOURS.map(|exporters| {
            trial(
                "campus's classes",
                &["--project", &project("campus")],
                exporters,
                version,
                &campus,
            )
        }));
    }
    boots(version, &trials);
}

#[test]
#[ignore = "needs Java and PostgreSQL"]
fn hibernate_5_takes_what_is_generated() {
    every_flavour_boots(5);
}

#[test]
#[ignore = "needs Java and PostgreSQL"]
fn hibernate_7_takes_what_is_generated() {
    every_flavour_boots(7);
}

#[test]
#[ignore = "needs Java, PostgreSQL and MariaDB"]
fn our_ddl_loads_is_valid_and_leaves_nothing_to_update() {
    let (mut trials, mut databases) = (Vec::new(), Vec::new());
    for engine in [Engine::Sqlite, Engine::Postgres, Engine::Mariadb] {
        for model in ["harbour", "museum", "campus"] {
            let (scratch, project) = (Scratch::new(engine, "select 1"), project(model));
            let source = [
                "--project",
                &project,
                "--url",
                &scratch.url,
                "--allow-writes",
                "--set",
                "haltonerror=true",
            ];
            // The second time, there is something to drop.
            for _ in 0..2 {
                generate(
                    &[&source[..], &["--set", "export=true", "--set", "drop=true"]].concat(),
                    "ddl",
                    7,
                );
            }
            let update = generate(&[&source[..], &["--set", "update=true"]].concat(), "ddl", 7);
            assert_eq!(
                update.read("schema.sql"),
                "",
                "{model} on {}",
                engine.name()
            );
            // Only restrictions speak of these.
            match model {
                "harbour" => scratch.execute("alter table voyage add deleted integer"),
                "museum" => scratch.execute("alter table artist add withdrawn integer"),
                _ => None,
            };
            trials.push(trial(
                model,
                &["--project", &project],
                FLAVOURS[0],
                7,
                &scratch,
            ));
            databases.push(scratch);
        }
    }
    boots(7, &trials);
}

#[test]
fn round_trips_keep_the_meaning() {
    if ran_again_in_utc() {
        return;
    }
    for (model, exporters) in [
        ("harbour", "hbm"),
        ("harbour", "java"),
        ("museum", "hbm"),
        ("campus", "java"),
        ("campus", "java,hbm"),
    ] {
        let folder = generate(&["--project", &project(model)], exporters, 7);
        println!("{model} as {exporters}");
        let mut report = Report::default();
        report.check_project(
            Engine::Sqlite,
            Recording::new(model, "cases.jsonl"),
            folder.path(),
        );
        report.assert_passed(100);
    }
}

/// Generating from what was generated changes nothing more.
#[test]
fn mappings_come_to_rest() {
    let files = |folder: &Path| {
        let entry = |file: PathBuf| {
            (
                file.strip_prefix(folder).unwrap().to_owned(),
                fs::read_to_string(&file).unwrap(),
            )
        };
        BTreeMap::from_iter(files_under(folder).into_iter().map(entry))
    };
    for model in ["harbour", "museum"] {
        let first = generate(&["--project", &project(model)], "hbm", 7);
        let unit = load(first.path(), None, 7);
        assert_eq!(unit.diagnostics, []);
        assert_eq!(
            unit.model.entities.len(),
            load(&model_folder(model), None, 7).model.entities.len()
        );
        assert_eq!(
            files(generate(&["--project", first.path().to_str().unwrap()], "hbm", 7).path()),
            files(first.path())
        );
    }
}

#[test]
#[ignore = "needs PostgreSQL and MariaDB"]
fn a_database_is_copied_by_its_ddl() {
    for script in [ODD_KEYS, ODD_TYPES] {
        let original = Scratch::new(Engine::Postgres, script);
        for engine in [Engine::Postgres, Engine::Mariadb, Engine::Sqlite] {
            let folder = generate(
                &[
                    "--url",
                    &original.url,
                    "--set",
                    &format!("dialect={}", engine.name()),
                ],
                "ddl",
                7,
            );
            // Only PostgreSQL has a second schema for the second table of this name.
            let ddl = folder.read("schema.sql");
            let statements = ddl.split_inclusive(";\n\n").filter(|it| {
                engine == Engine::Postgres
                    || !it.contains("sample_id integer,\n    primary key (id)")
                        && !it.contains("alter table tag")
            });
            let copy = Scratch::new(engine, &statements.collect::<String>());
            assert_eq!(
                copy.execute(if script == ODD_KEYS {
                    "select count(*) from delivery"
                } else {
                    "select count(*) from remark"
                }),
                Some(0)
            );
        }
    }
}
