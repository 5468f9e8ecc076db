//! Changes to data and native SQL, on every database.

use hibernaut::compile::hql::Language;
use hibernaut::compile::sql::Window;
use hibernaut::run::db::{Database, Fault};
use hibernaut::run::query::{Runnable, transaction};
use serde_json::json;

use crate::support::rows;
use crate::support::{Engine, Folder, Scratch, connect, load, model_folder};

/// What the database says of a column named `missing`.
fn no_such_column(engine: Engine) -> &'static str {
    match engine {
        Engine::Sqlite => "no such column: missing",
        Engine::Postgres => "column \"missing\" does not exist",
        Engine::Mariadb => "Unknown column 'missing'",
    }
}

#[track_caller]
fn assert_foreign_key_refuses(message: &str) {
    assert!(
        message.contains("the database refused")
            && message.to_lowercase().contains("foreign key constraint"),
        "{message}"
    );
}

fn from_the_command_line(engine: Engine) {
    let (scratch, folder, project) = (
        Scratch::of_model(engine, "harbour"),
        Folder::with(&[]),
        model_folder("harbour"),
    );
    let own = ["--project", project.to_str().unwrap()];
    let rows = |arguments: &[&str]| folder.rows(&scratch.url, &[&own, arguments].concat());
    let run = |arguments: &[&str]| {
        folder.run(&[&["query", "--url", &scratch.url], &own[..], arguments].concat())
    };
    let fines = || scratch.execute("select count(*) from fine").unwrap();

    for write in [
        &["delete from Fine"][..],
        &[
            "--sql",
            "delete from fine where id in (select id from fine)",
        ],
        &["--sql", "drop table fine"],
    ] {
        run(write).refused_with("--allow-writes");
    }
    assert_eq!(fines(), 8);
    let native =
        "select code, name as \"Name\", id + :more as sum from port where id in (:ids) order by id";
    let result = run(&[
        "--sql",
        native,
        "--param",
        "more=10",
        "--param",
        "ids=1",
        "--param",
        "ids=2",
        "--first-result",
        "1",
        "--format",
        "json",
    ])
    .json();
    assert_eq!(
        (&result["columns"], result["rows"][0][2].as_f64()),
        (&json!(["code", "Name", "sum"]), Some(12.0))
    );
    assert_eq!(
        run(&[
            "--sql",
            "select id from port where id < 0",
            "--format",
            "csv"
        ])
        .ok()
        .trim(),
        "id"
    );
    let scan = match engine {
        Engine::Sqlite => "SCAN p",
        Engine::Postgres => "Seq Scan on port p",
        Engine::Mariadb => "Using where",
    };
    let plan = run(&["--explain", "from Port p where p.name = 'x'"]).ok();
    assert!(plan.contains(scan), "{plan}");
    run(&["--sql", "select missing from port"]).refused_with(no_such_column(engine));

    // The second table refuses what the first has taken.
    let spoilt = "insert into Sailor (id, name, mentor.id) values (900, 'Nemo', 901)";
    if engine != Engine::Mariadb {
        assert_foreign_key_refuses(&run(&["--allow-writes", spoilt]).refused());
        assert_eq!(
            scratch.execute("select count(*) from party where id = 900"),
            Some(0)
        );
    }
    assert_eq!(
        rows(&[
            "--allow-writes",
            "delete from Fine f where f.id <> :kept",
            "--param",
            "kept=-1"
        ]),
        json!([[8]])
    );
    assert_eq!(fines(), 0);
    assert_eq!(
        rows(&[
            "--allow-writes",
            "--sql",
            "update port set name = 'x' where id < 3"
        ]),
        json!([[2]])
    );
}

fn in_a_transaction(engine: Engine) {
    let scratch = Scratch::of_model(engine, "harbour");
    let unit = load(&model_folder("harbour"), Some(&scratch.url), 7);

    let change = |database: &mut Database, hql: &str| {
        transaction::change(
            database,
            unit.dialect(),
            &unit.compiler().compile(hql, None).writes.unwrap(),
        )
    };
    let read = |database: &mut Database, language, text: &str| {
        let plans = unit
            .compiler()
            .compile_as(language, text, Some(&Default::default()))
            .plans;
        rows::read(
            Runnable {
                compiler: unit.compiler(),
                plans: &plans,
            },
            database,
            Window::default(),
        )
    };
    let (mut database, charges) = (connect(&unit), "select count(*) from Charge");

    assert_eq!(change(&mut database, "delete from Charge"), Ok(23));
    let refusal = change(&mut database, "delete from Vessel").unwrap_err();
    assert_foreign_key_refuses(&refusal.to_string());
    let refusal = read(&mut database, Language::Sql, "select missing").unwrap_err();
    assert!(refusal.contains(no_such_column(engine)), "{refusal}");
    assert_eq!(
        change(
            &mut database,
            "update Sailor set name = 'x', grade = 'y' where id = 13"
        ),
        Ok(1)
    );
    assert_eq!(
        read(&mut database, Language::Hql, charges),
        Ok(vec![json!([0])])
    );
    assert_eq!(
        read(&mut connect(&unit), Language::Hql, charges),
        Ok(vec![json!([23])])
    );
    drop(database);

    let mut database = connect(&unit);
    assert_eq!(change(&mut database, "delete from Fine"), Ok(8));
    transaction::commit(&mut database).unwrap();
    assert_eq!(
        read(&mut connect(&unit), Language::Hql, charges),
        Ok(vec![json!([15])])
    );
    let rolled_back = "what had not been committed is rolled back".to_owned();
    assert_eq!(
        transaction::commit(&mut database),
        Err(Fault::Lost(rolled_back))
    );
}

#[test]
fn on_sqlite() {
    from_the_command_line(Engine::Sqlite);
    in_a_transaction(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_postgresql() {
    from_the_command_line(Engine::Postgres);
    in_a_transaction(Engine::Postgres);
}

#[test]
#[ignore = "needs MariaDB"]
fn on_mariadb() {
    from_the_command_line(Engine::Mariadb);
    in_a_transaction(Engine::Mariadb);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_database_refuses_a_write_that_passes_for_a_read() {
    let script = "create table t (id int primary key); insert into t values (1);
        create function purge() returns int language sql as 'delete from t returning id'";
    let (scratch, folder) = (Scratch::new(Engine::Postgres, script), Folder::with(&[]));
    folder
        .run(&["query", "--url", &scratch.url, "--sql", "select purge()"])
        .refused_with("read-only");
    assert_eq!(scratch.execute("select count(*) from t"), Some(1));
}

#[test]
fn a_mapped_filter_is_switched_on_with_its_parameters() {
    let folder = Folder::mapping(
        "<class name='Item'><id name='id' type='long'/><filter name='above' condition='id > \
         :least'/></class>
        <filter-def name='above'><filter-param name='least' type='long'/></filter-def>
        <sql-query name='all'>select {i.*} from {h-schema}Item i where id = :id</sql-query>",
    );
    let scratch = Scratch::new(
        Engine::Sqlite,
        "create table Item (id int); insert into Item values (1), (2), (3)",
    );
    let query = "select i.id from Item i";
    assert_eq!(
        folder.rows(
            &scratch.url,
            &[query, "--filter", "above", "--param", "above.least=2"]
        ),
        json!([[3]])
    );
    assert_eq!(
        folder.rows(&scratch.url, &["--named", "all", "--param", "id=2"]),
        json!([[2]])
    );
    folder
        .run(&["translate", query, "--filter", "abov"])
        .refused_with("did you mean `above`");
}
