//! The `ddl` exporter's update of a database that already has tables.

use crate::exporters::{assert_has, generate};
use crate::support::{Engine, Folder, Scratch};

fn updates(engine: Engine) {
    let scratch = Scratch::new(
        engine,
        "create table item (id bigint primary key, old integer); insert into item values (1, 7)",
    );
    let folder = Folder::mapping(
        "<class name='Item' table='item'><id name='id' type='long'/>\
        <property name='name' type='string' not-null='true' index='by_name'/>\
        <many-to-one name='box' class='Box'/></class>
        <class name='Box' table='box' check='id &gt; 0'><id name='id' type='long'>\
        <generator class='sequence'/></id><many-to-one name='best' class='Item' unique='true'/>\
        </class>",
    );
    let url = format!("--url={}", scratch.url);
    assert_has(
        &generate(&folder, "ddl", &["update=true", "export=true", &url]).refused(),
        &["--allow-writes"],
    );
    let run = generate(
        &folder,
        "ddl",
        &[
            "update=true",
            "drop=true",
            "export=true",
            "--allow-writes",
            "format=false",
            "delimiter= GO",
            &url,
        ],
    );
    assert_eq!(run.code, 0, "{}", run.err);
    assert_has(&run.err, &["`item.name` is added without `not null`"]);
    assert_has(
        &folder.read("out/schema.sql"),
        &[
            "alter table item add column name varchar(255) GO\n",
            "create index by_name on item (name)",
            "references box (id)",
            "check (id > 0)",
        ],
    );
    assert_eq!(
        scratch.execute("select count(*) from item where old = 7"),
        Some(1)
    );
    generate(&folder, "ddl", &["update=true", &url]).ok();
    assert_eq!(folder.read("out/schema.sql"), "");

    let again = |halts: &str| {
        generate(
            &folder,
            "ddl",
            &["export=true", "--allow-writes", halts, &url],
        )
        .err
        .matches("the database refused `")
        .count()
    };
    assert!(again("haltonerror=true") == 1 && again("haltonerror=false") > 2);
}

#[test]
fn an_update_only_adds_on_sqlite() {
    updates(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL and MariaDB"]
fn an_update_only_adds_on_servers() {
    updates(Engine::Postgres);
    updates(Engine::Mariadb);
}
