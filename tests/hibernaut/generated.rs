//! What is generated, as real Hibernate judges it, and as we read it back.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::conformance::checked_cases;
use crate::reverse::{ODD_KEYS, ODD_TYPES};
use crate::support::{Engine, Folder, Run, Scratch, judge, load, model_folder, ran_again_in_utc};

const FLAVOURS: [&str; 3] = ["java,dao,cfg", "java,hbm,cfg", "java,orm,cfg"];

/// Code that has been generated, and the database that it should fit.
struct Trial {
    name: String,
    folder: Folder,
    url: String,
    /// Of each entity's rows, as our own queries count them.
    counts: Option<BTreeMap<String, i64>>,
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
        let converter = "public static class Shouting implements jakarta.persistence.AttributeConverter<String, String> {
            public String convertToDatabaseColumn(String it) { return it; } public String convertToEntityAttribute(String it) { return it; } }";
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
    let (folder, major) = (generate(&source, exporters, version), version.to_string());
    // orm.xml has no words for a restriction, so it has more rows.
    let counts = (!exporters.contains("orm") || source.contains(&"--reverse")).then(|| {
        let model = folder
            .run(&[&["model", "--format", "json"], &*source].concat())
            .json();
        let count = |name: &str| {
            let query = format!("select count(*) from {name}");
            folder
                .run(
                    &[
                        &["query", "--format", "json", "--hibernate", &major, &query],
                        &*source,
                    ]
                    .concat(),
                )
                .json()["rows"][0][0]
                .as_i64()
                .unwrap()
        };
        let entry = |it: &serde_json::Value| {
            (
                it["class"]
                    .as_str()
                    .unwrap()
                    .rsplit(['.', '$'])
                    .next()
                    .unwrap()
                    .to_owned(),
                count(it["name"].as_str().unwrap()),
            )
        };
        model["entities"]
            .as_array()
            .unwrap()
            .iter()
            .map(entry)
            .collect()
    });
    Trial {
        name: format!("{name} as {exporters} on {}", scratch.engine.name()),
        folder,
        url: scratch.jdbc_url(),
        counts,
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
    trials
        .iter()
        .for_each(|trial| _ = java.arg(trial.folder.path()).arg(&trial.url));
    let run = Run::of(&mut java);
    assert_eq!(run.out.lines().count(), trials.len(), "{}", run.err);
    let fault = |(trial, line): (&Trial, &str)| {
        let wanted = trial
            .counts
            .as_ref()
            .map(|counts| format!("{counts:?}").replace('"', "").replace(": ", "="));
        (line.starts_with("failed") || wanted.as_ref().is_some_and(|wanted| wanted != line))
            .then(|| format!("{}: {line}\n  want {wanted:?}", trial.name))
    };
    let faults: Vec<String> = trials
        .iter()
        .zip(run.out.lines())
        .filter_map(fault)
        .collect();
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
            (0..2).for_each(|_| {
                _ = generate(
                    &[&source[..], &["--set", "export=true", "--set", "drop=true"]].concat(),
                    "ddl",
                    7,
                )
            });
            let update = generate(&[&source[..], &["--set", "update=true"]].concat(), "ddl", 7);
            assert_eq!(
                fs::read_to_string(update.path().join("schema.sql")).unwrap(),
                "",
                "{model} on {}",
                engine.name()
            );
            // Only restrictions speak of these.
            let unmapped = [
                ("harbour", "voyage add deleted integer"),
                ("museum", "artist add withdrawn integer"),
            ];
            unmapped
                .iter()
                .filter(|(own, _)| *own == model)
                .for_each(|(_, column)| _ = scratch.execute(&format!("alter table {column}")));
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
        assert!(
            checked_cases(Engine::Sqlite, model, "cases.jsonl", folder.path()) > 100,
            "{model} as {exporters}"
        );
    }
}

/// Generating from what was generated changes nothing more.
#[test]
fn mappings_come_to_rest() {
    let files = |folder: &Path| {
        let entries = walkdir::WalkDir::new(folder)
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        entries
            .map(|it| {
                (
                    it.path().strip_prefix(folder).unwrap().to_owned(),
                    fs::read_to_string(it.path()).unwrap(),
                )
            })
            .collect::<BTreeMap<_, _>>()
    };
    for model in ["harbour", "museum"] {
        let first = generate(&["--project", &project(model)], "hbm", 7);
        assert!(load(first.path(), None, 7).diagnostics.is_empty());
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
