//! The tables and columns that we derive, against those of real Hibernate's own schema export; from
//! source and from bytecode.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use hibernaut::compile::sql::Schema;

use crate::conformance::Report;
use crate::support::cases::Recording;
use crate::support::{
    Engine, Folder, Run, files_under, jar, judge, load, model_folder, ran_again_in_utc, root,
};

const SPRING: &str = "hibernate.implicit_naming_strategy=org.springframework.boot.orm.jpa.hibernate.SpringImplicitNamingStrategy,\
    hibernate.physical_naming_strategy=org.hibernate.boot.model.naming.CamelCaseToUnderscoresNamingStrategy";
const IMPLICIT: [&str; 4] = ["JpaCompliant", "LegacyJpa", "LegacyHbm", "ComponentPath"];

/// A project's sources, and its classes as javac compiles them against one version of Hibernate.
struct CompiledProject {
    sources: Folder,
    classes: Folder,
    version: u8,
    judge: PathBuf,
}

impl CompiledProject {
    fn new(roots: &[PathBuf], version: u8) -> Self {
        let judge = judge();
        let (sources, classes) = (Folder::with(&[]), Folder::with(&[]));
        let mut java = Vec::new();
        for root in roots {
            for file in files_under(root) {
                let name = file.strip_prefix(root).unwrap().to_str().unwrap();
                let mut text = fs::read_to_string(&file).unwrap();
                // The application's own class would need all of Spring Boot.
                if text.contains("SpringApplication") {
                    continue;
                }
                if version < 6 {
                    text = text.replace("jakarta.", "javax.");
                }
                sources.write(name, &text);
                if name.ends_with(".java") {
                    java.push(sources.path().join(name));
                } else {
                    classes.write(name, text);
                }
            }
        }

        Run::of(
            Command::new("javac")
                .arg("-cp")
                .arg(judge.join(format!("lib{version}/*")))
                .arg("-d")
                .arg(classes.path())
                .args(java),
        )
        .ok();
        Self {
            sources,
            classes,
            version,
            judge,
        }
    }

    /// Each run is settings between commas.
    fn agrees_with_hibernate(&self, runs: &[String]) {
        let class_path = format!(
            "{0}/classes:{0}/lib{1}/*:{2}",
            self.judge.display(),
            self.version,
            self.classes.path().display()
        );
        let mut java = Command::new("java");
        java.args([
            "--add-opens",
            "java.base/java.lang=ALL-UNNAMED",
            "-cp",
            &class_path,
            "Schema",
        ])
        .arg(self.classes.path())
        .args(runs);
        let exported = Run::of(&mut java).ok();
        assert_eq!(exported.matches("====").count(), runs.len());
        let mut differences = Vec::new();
        for (settings, ddl) in runs.iter().zip(exported.split("====")) {
            let theirs = columns_in(ddl);
            assert!(theirs.len() > 40, "{ddl}");
            for project in [&self.sources, &self.classes] {
                let ours = self.our_columns(project, settings);
                if ours != theirs {
                    let missing: Vec<_> = theirs.difference(&ours).collect();
                    let extra: Vec<_> = ours.difference(&theirs).collect();
                    differences.push(format!(
                        "{} {settings}\n  missing {missing:?}\n  extra {extra:?}",
                        self.version
                    ));
                }
            }
        }
        differences.dedup();
        assert!(differences.is_empty(), "{}", differences.join("\n"));
    }

    fn our_columns(&self, project: &Folder, settings: &str) -> BTreeSet<String> {
        project.write("hibernate.properties", settings.replace(',', "\n"));
        let unit = load(
            &project.path().join("hibernate.properties"),
            None,
            self.version,
        );
        for fault in &unit.diagnostics {
            assert!(
                fault.message.starts_with("only Java can run `c"),
                "{fault:?}"
            );
        }

        let schema = Schema::of(&unit.model, unit.version, unit.dialect());
        let mut columns = BTreeSet::new();
        for table in schema.tables() {
            for field in &table.fields {
                columns
                    .insert(format!("{}.{}", table.table, field.column.name.text).to_lowercase());
            }
        }
        columns
    }
}

/// `table.column` for each column of each `create table`.
fn columns_in(ddl: &str) -> BTreeSet<String> {
    let mut columns = BTreeSet::new();
    for line in ddl.to_lowercase().replace('"', "").lines() {
        let Some((table, body)) = line
            .strip_prefix("create table ")
            .and_then(|rest| rest.split_once(" ("))
        else {
            continue;
        };
        let mut depth = 0;
        let parts = body.split(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        });
        let names = parts
            .filter_map(|part| part.split_whitespace().next())
            .filter(|name| !["primary", "unique", "check", "constraint"].contains(name));
        columns.extend(names.map(|name| format!("{table}.{name}")));
    }
    columns
}

fn orchard(version: u8) -> CompiledProject {
    CompiledProject::new(&[root().join("tests/fixtures/orchard")], version)
}

fn every_strategy() -> Vec<String> {
    IMPLICIT
        .iter()
        .map(|name| {
            format!(
                "hibernate.implicit_naming_strategy=org.hibernate.boot.model.naming.ImplicitNamingStrategy{name}Impl"
            )
        })
        .chain([SPRING.to_owned()])
        .collect()
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn hibernate_3() {
    orchard(3).agrees_with_hibernate(&["EJB3", "Improved"].map(|name| {
        format!("hibernate.ejb.naming_strategy=org.hibernate.cfg.{name}NamingStrategy")
    }));
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn hibernate_5() {
    orchard(5).agrees_with_hibernate(&every_strategy());
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn hibernate_6() {
    orchard(6).agrees_with_hibernate(&every_strategy());
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn hibernate_7() {
    orchard(7).agrees_with_hibernate(&every_strategy());
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn hibernates_own_annotations_and_orm_xml() {
    for version in [6, 7] {
        CompiledProject::new(&[root().join("tests/fixtures/cellar")], version)
            .agrees_with_hibernate(&every_strategy());
    }
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn classes_are_found_in_boot_jars_wars_and_local_caches() {
    let base = "package org.acme; @jakarta.persistence.MappedSuperclass public class Base { \
        @jakarta.persistence.Id long serial; }";
    let cat = "package shop; @jakarta.persistence.Entity class Cat extends org.acme.Base { \
        String name; }";
    let sources = Folder::with(&[("Base.java", base), ("Cat.java", cat)]);
    let compiled = CompiledProject::new(&[sources.path().to_owned()], 7);
    let class = |name: &str| fs::read(compiled.classes.path().join(name)).unwrap();
    let library = jar(&[("org/acme/Base.class", class("org/acme/Base.class"))]);
    let expected = "select c.serial, c.name from Cat c";
    for (archive, top) in [("app.jar", "BOOT-INF"), ("app.war", "WEB-INF")] {
        let folder = Folder::with(&[]);
        let (classes, lib) = (
            format!("{top}/classes/shop/Cat.class"),
            format!("{top}/lib/base-1.jar"),
        );
        folder.write(
            archive,
            jar(&[(&classes, class("shop/Cat.class")), (&lib, library.clone())]),
        );
        assert_eq!(folder.sql(&["--project", archive, "from Cat c"]), expected);
    }
    for cache in [
        ".m2/repository/org/acme/base/1",
        ".gradle/caches/modules-2/files-2.1/org.acme/base/1/0a1b",
    ] {
        let folder = Folder::with(&[
            (
                "build.gradle",
                "dependencies { implementation 'org.acme:base:1' }",
            ),
            ("src/main/java/shop/Cat.java", cat),
        ]);
        folder.write(&format!("{cache}/base-1.jar"), &library);
        assert_eq!(folder.sql(&["from Cat c"]), expected);
    }
    let kotlin = Folder::with(&[("src/main/kotlin/Cat.kt", "@Entity class Cat")]);
    for name in ["shop/Cat.class", "org/acme/Base.class"] {
        kotlin.write(&format!("build/classes/kotlin/main/{name}"), class(name));
    }
    assert_eq!(kotlin.sql(&["from Cat c"]), expected);
}

#[test]
#[ignore = "needs a JDK and Maven"]
fn campus_has_hibernates_schema_and_its_rows_from_compiled_classes() {
    if ran_again_in_utc() {
        return;
    }
    let compiled = CompiledProject::new(
        &["java", "resources"].map(|part| model_folder("campus").join("src/main").join(part)),
        7,
    );
    let mut report = Report::default();
    report.check_project(
        Engine::Sqlite,
        Recording::new("campus", "cases.jsonl"),
        compiled.classes.path(),
    );
    report.assert_passed(150);
    compiled.agrees_with_hibernate(&[SPRING.to_owned()]);
}
