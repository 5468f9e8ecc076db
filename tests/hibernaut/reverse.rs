//! Reverse engineering: catalogs, the default strategy beside Hibernate Tools', reveng.xml, and
//! strategies of macros.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::{Value as Json, json};

use crate::support::{Engine, Folder, Run, Scratch, judge};

pub const ODD_KEYS: &str = include_str!("../fixtures/odd-keys.sql");
pub const ODD_TYPES: &str = include_str!("../fixtures/odd-types.sql");

fn model(folder: &Folder, arguments: &[&str]) -> Json {
    folder
        .run(&[&["model", "--format", "json"], arguments].concat())
        .json()
}

fn names(model: &Json) -> BTreeSet<String> {
    fn add(owner: &str, properties: &Json, names: &mut BTreeSet<String>) {
        for property in properties.as_array().into_iter().flatten() {
            let path = format!("{owner}.{}", property["name"].as_str().unwrap());
            add(&path, &property["properties"], names);
            names.insert(path);
        }
    }
    let mut names = BTreeSet::new();
    for it in model["entities"].as_array().unwrap() {
        add(it["class"].as_str().unwrap(), &it["properties"], &mut names);
    }
    names
}

fn classes(model: &Json) -> Vec<&str> {
    model["entities"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entity| entity["class"].as_str().unwrap())
        .collect()
}

fn with_rules(rules: &str) -> Folder {
    Folder::with(&[(
        "r.xml",
        &format!("<hibernate-reverse-engineering>\n{rules}\n</hibernate-reverse-engineering>"),
    )])
}

const RULES: &str = r#"<table-filter match-name="x_.*" exclude="true"/><table-filter match-name=".*_status" package="post"/><table-filter match-name=".*"/>
    <table name="person" class="staff.Worker"><primary-key property="number"><generator class="increment"/></primary-key>
      <column name="x_y" property="spot" type="long"/><column name="URL" exclude="true"/>
      <foreign-key constraint-name="fk_boss"><many-to-one property="chief"/><set property="team"/></foreign-key>
      <foreign-key constraint-name="fk_mentor"><many-to-one exclude="true"/><set exclude="true"/></foreign-key>
      <foreign-key constraint-name="made_up" foreign-table="delivery"><column-ref local-column="person" foreign-column="id"/></foreign-key></table>
    <table name="passport"><foreign-key constraint-name="fk_holder"><one-to-one property="holder"/><inverse-one-to-one property="papers"/></foreign-key></table>
    <table name="plain_log"><primary-key><key-column name="note" property="text"/></primary-key></table>"#;

#[test]
#[ignore = "needs PostgreSQL, a JDK and Maven"]
fn names_equal_those_of_hibernate_tools() {
    // On PostgreSQL it fails on a table whose name has capitals.
    let schema = ODD_KEYS
        .replace("ORDER_BOX", "order_box")
        .replace("batchDay", "batch_day");
    let (database, folder) = (
        Scratch::new(Engine::Postgres, &schema),
        with_rules(&RULES.replace(
            "<table-filter",
            "<table-filter match-catalog='.*' match-schema='.*'",
        )),
    );
    let class_path = format!("{0}/classes:{0}/libtools/*", judge().display());
    for (without, rules) in [
        ("", false),
        ("many-to-many,one-to-one", false),
        ("basic-composite-ids", false),
        ("", true),
    ] {
        let mut java = Command::new("java");
        java.args(["-cp", &class_path, "Names", &database.jdbc_url(), without]);
        if rules {
            java.arg(folder.path().join("r.xml"));
        }
        let theirs: BTreeSet<String> = Run::of(&mut java).ok().lines().map(str::to_owned).collect();
        let mut arguments = vec!["--url", &database.url];
        if !without.is_empty() {
            arguments.extend(["--without", without]);
        }
        if rules {
            arguments.extend(["--reveng", "r.xml"]);
        }
        let ours = names(&model(&folder, &arguments));
        let differences: Vec<&String> = ours.symmetric_difference(&theirs).collect();
        let kept = [
            "Delivery.orderBoxByFkLastBox",
            "Licence.personById",
            "Passport.person",
        ];
        assert_eq!(
            differences,
            if without == "basic-composite-ids" {
                &kept[..]
            } else {
                &[]
            },
            "{without} {rules}"
        );
        assert!(theirs.len() > 60);
    }
}

fn associations_give_the_rows_of_sql(engine: Engine) {
    let (database, folder) = (Scratch::new(engine, ODD_KEYS), Folder::with(&[]));
    let cases = [
        (
            "select p.personByBoss.firstName from Person p",
            json!([["Ada"]]),
        ),
        (
            "select p.firstName, f.firstName from Person p join p.personsForB f",
            json!([["Ada", "Bo"]]),
        ),
        (
            "select p.firstName, f.firstName from Person p join p.personsForA f",
            json!([["Bo", "Ada"]]),
        ),
        (
            "select p.firstName from Person p join p.passport x",
            json!([["Bo"]]),
        ),
        (
            "select p.firstName from Person p where p.passport is null",
            json!([["Ada"]]),
        ),
        (
            "select b.id.serial, d.id.shift from OrderBox b join b.batchDays d",
            json!([[8, 4]]),
        ),
        (
            "select b.person.firstName from BatchDay d join d.orderBoxes b",
            json!([["Bo"]]),
        ),
        (
            "select d.orderBoxByFkFirstBox.boxLid.colour, d.orderBoxByFkLastBox.person.id \
             from Delivery d",
            json!([["red", 2]]),
        ),
        (
            "select b.id.serial, s.label from OrderBox b join b.boxSwitches s",
            json!([[8, "on"]]),
        ),
        (
            "select m.person.firstName from MailStatus m",
            json!([["Bo"]]),
        ),
        (
            "select p.id, m.id from Person p join p.mailStatuses m",
            json!([[2, 5]]),
        ),
    ];
    for (query, rows) in cases {
        assert_eq!(folder.rows(&database.url, &[query]), rows, "{query}");
        assert_eq!(
            folder
                .rows(&database.url, &[query, "--without", "basic-composite-ids"])
                .as_array()
                .unwrap()
                .len(),
            1,
            "{query}"
        );
    }
    let keyless = folder.rows(
        &database.url,
        &["from PlainLog l order by l.id.note nulls first"],
    );
    assert_eq!(
        [&keyless[0][0]["id"], &keyless[1][0]["id"]],
        [
            &json!({"note": null, "personId": 1}),
            &json!({"note": "seen", "personId": null})
        ]
    );

    let statements = |folder: &Folder| {
        folder
            .run(&["model", "--url", &database.url, "--log-level", "info"])
            .err
            .matches(" ms\n")
            .count()
    };
    let before = statements(&folder);
    database.execute("create table one_more (id integer primary key)");
    assert!(
        (1..10).contains(&before) && statements(&folder) == before,
        "{before}"
    );

    folder.write(
        "saved.json",
        folder.run(&["catalog", "--url", &database.url]).ok(),
    );
    assert_eq!(
        model(&folder, &["--catalog", "saved.json"]),
        model(&folder, &["--url", &database.url])
    );
}

#[test]
fn on_sqlite() {
    associations_give_the_rows_of_sql(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_postgres() {
    associations_give_the_rows_of_sql(Engine::Postgres);
}

#[test]
#[ignore = "needs MariaDB"]
fn on_mariadb() {
    associations_give_the_rows_of_sql(Engine::Mariadb);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_types_partitions_and_schemas() {
    let (database, folder) = (Scratch::new(Engine::Postgres, ODD_TYPES), Folder::with(&[]));
    let run = folder.run(&["model", "--url", &database.url]);
    insta::assert_snapshot!(run.out + &run.err);
    let rows = |query| folder.rows(&database.url, &[query]);
    assert_eq!(
        rows(
            "select s.rating, s.large, s.tags from Sample s where s.mood = 'cross' \
             and s.rating = 'PG-13'"
        ),
        json!([["PG-13", 9999999999999999999u64, "{x,y}"]])
    );
    assert_eq!(
        rows(
            "select r.reading.sample.made, a.id from Remark r join r.reading.sample.archiveTags a"
        ),
        json!([[1999, 9]])
    );
    let old = folder
        .run(&["model", "--url", &database.url, "--hibernate", "3"])
        .ok();
    assert!(
        !old.contains("LocalDate") && old.contains("pg-uuid"),
        "{old}"
    );
    let generators = model(&folder, &["--url", &database.url]);
    let generator = |name: &str| {
        generators["entities"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == name)
            .unwrap()["generator"]
            .clone()
    };
    assert_eq!(generator("Sample")["strategy"], "identity");
    assert_eq!(
        generator("Tag")["parameters"],
        json!({"sequence_name": "tag_numbers", "increment_size": "5"})
    );
    let only = with_rules(
        "<schema-selection match-schema='arch.*'/><table schema='archive' name='tag' class='Old'/>",
    );
    assert_eq!(
        classes(&model(
            &only,
            &["--url", &database.url, "--reveng", "r.xml"]
        )),
        ["Old"]
    );
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_types_are_never_too_narrow() {
    let table = "create table t (id int unsigned auto_increment primary key, a tinyint(1), \
        b tinyint, c tinyint unsigned, d bigint unsigned,
        e enum('x', 'it''s'), f bit(1), g year, h decimal(1), i datetime default \
        current_timestamp, j longblob, k int as (b + 1)) comment 'All'";
    let database = Scratch::new(Engine::Mariadb, table);
    let model = model(&Folder::with(&[]), &["--url", &database.url]);
    let types: Vec<&str> = model["entities"][0]["properties"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["type"].as_str().unwrap().rsplit('.').next().unwrap())
        .collect();
    assert_eq!(
        types,
        [
            "Long",
            "Boolean",
            "Byte",
            "Short",
            "big_integer",
            "TE",
            "Boolean",
            "Short",
            "Byte",
            "LocalDateTime",
            "binary",
            "Integer"
        ]
    );
    let catalog = Folder::with(&[])
        .run(&["catalog", "--url", &database.url])
        .json();
    let table = &catalog["tables"][0];
    assert_eq!(
        json!([
            table["comment"],
            table["columns"][5]["labels"],
            table["columns"][11]["computed"]
        ]),
        json!(["All", ["x", "it's"], true])
    );
}

#[test]
fn type_mappings_have_the_guides_precedence() {
    let folder = with_rules(
        "<type-mapping><sql-type jdbc-type='NUMERIC' precision='15' \
         hibernate-type='big_decimal'/><sql-type jdbc-type='NUMERIC' not-null='true' \
         hibernate-type='long'/>
        <sql-type jdbc-type='2' not-null='false' hibernate-type='java.lang.Long'/>\
        <sql-type jdbc-type='VARCHAR' length='1' not-null='true' \
        hibernate-type='java.lang.Character'/>
        <sql-type jdbc-type='VARCHAR' hibernate-type='shop.Trimmed'/>\
        <sql-type jdbc-type='VARCHAR' length='1' hibernate-type='char'/>
        <sql-type jdbc-type='VARCHAR' hibernate-type='string'/></type-mapping>",
    );
    let columns = json!([
        {"name": "ID", "type": "integer", "notNull": true}, {"name": "NAME", "type": "varchar", "length": 30},
        {"name": "INITIAL", "type": "varchar", "length": 1}, {"name": "CODE", "type": "varchar", "length": 1, "notNull": true},
        {"name": "SALARY", "type": "numeric", "precision": 15}, {"name": "AGE", "type": "numeric", "precision": 3},
    ]);
    folder.write(
        "c.json",
        json!({"version": 1, "tables": [{"name": "CUSTOMER", "primaryKey": ["ID"], "columns": columns}]}).to_string(),
    );
    let model = model(&folder, &["--catalog", "c.json", "--reveng", "r.xml"]);
    let types: Json = model["entities"][0]["properties"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["type"].clone())
        .collect();
    assert_eq!(
        types,
        json!([
            "int",
            "shop.Trimmed",
            "char",
            "java.lang.Character",
            "big_decimal",
            "java.lang.Long"
        ])
    );
}

#[test]
fn a_rule_that_matches_nothing_is_told_with_the_near_name() {
    let folder = with_rules(
        "<table-filter match-name='PASS.*' exclude='true'/>\n\
         <table-filter match-table='delivry' exclude='true'/>\n<table name='PERSON'/>
<table name='passport'><column name='isued'/><column name='person_id' exclude='true'/>\n\
<foreign-key constraint-name='FK_HOLDER'/>
<foreign-key foreign-table='person'><column-ref local-column='issued' foreign-column='ID'/>\
</foreign-key></table>
<type-mapping><sql-type jdbc-type='VARCHR' hibernate-type='text'/></type-mapping>\n<tabel/>",
    );
    let database = Scratch::new(
        Engine::Sqlite,
        &format!(
            "{ODD_KEYS} create table gone (a); create view broken as select * from gone; \
             drop table gone"
        ),
    );
    let run = folder.run(&["model", "--url", &database.url, "--reveng", "r.xml"]);
    assert!(run.code == 1 && run.out.contains("Passport"));
    insta::assert_snapshot!(run.err);
    folder
        .run(&[
            "query",
            "from Person",
            "--url",
            &database.url,
            "--reveng",
            "none.xml",
        ])
        .refused_with("none.xml:1:1: error: cannot read this file");
}

#[test]
fn the_manuals_strategies_work_and_a_faulty_one_names_its_line() {
    let manual = include_str!("../../docs/reverse-engineering.md");
    let folder = Folder::with(&[(
        "s.j2",
        manual
            .split("```jinja")
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap(),
    )]);
    let database = Scratch::new(
        Engine::Sqlite,
        "create table tbl_cities (CITY_PK integer primary key); \
         create table tbl_boxes (BOX_PK integer primary key, city references tbl_cities)",
    );
    let arguments = [
        "--url",
        &database.url,
        "--strategy",
        "s.j2",
        "--package",
        "shop",
    ];
    assert_eq!(
        Vec::from_iter(names(&model(&folder, &arguments))),
        [
            "shop.Box.city",
            "shop.Box.id",
            "shop.City.boxes",
            "shop.City.id"
        ]
    );
    folder.write(
        "s.j2",
        "{% macro class_name(table, default) %}\n\
        {{ default | nonsense }}{% endmacro %}{% macro clas_name() %}{% endmacro %}",
    );
    let run = folder.run(&[&["model"], &arguments[..]].concat());
    assert!(
        run.out.contains("TblBoxes") && run.err.contains("s.j2:2:14: error: unknown filter"),
        "{}",
        run.err
    );
    folder
        .run(&[
            "translate",
            "from X",
            "--url",
            &database.url,
            "--strategy",
            "com.acme.Naming",
        ])
        .refused_with("only Java can run");
}

#[test]
fn a_sqlite_file_is_a_project_and_its_own_rules_are_found() {
    let folder = Folder::with(&[]);
    folder.write(
        "shop.db",
        std::fs::read(
            Scratch::new(Engine::Sqlite, ODD_KEYS)
                .url
                .trim_start_matches("sqlite:"),
        )
        .unwrap(),
    );
    assert_eq!(
        folder
            .run(&[
                "query",
                "--project",
                "shop.db",
                "--format",
                "csv",
                "select count(*) as n from Person"
            ])
            .ok(),
        "n\n2\n"
    );
    folder
        .run(&[
            "new",
            "reveng",
            "--include",
            "p.*",
            "--exclude",
            "plain_log",
        ])
        .ok();
    folder.run(&["new", "reveng"]).refused_with("File exists");
    assert_eq!(
        classes(&model(&folder, &["--project", "shop.db"])),
        ["Passport", "Person"]
    );
    folder
        .run(&[
            "new",
            "config",
            "db",
            "--default",
            "--url",
            "jdbc:sqlite:shop.db",
            "--reverse",
            "--package",
            "shop",
        ])
        .ok();
    assert_eq!(
        classes(&model(&folder, &[])),
        ["shop.Passport", "shop.Person"]
    );
}
