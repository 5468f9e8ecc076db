//! Finding and reading configurations in the layouts that projects have.

use std::io::ErrorKind;
use std::net::TcpListener;
use std::sync::LazyLock;

use serde_json::Value as Json;

use crate::support::{Engine, Folder, Run, Scratch, jar, mapping};

/// Stands for any web server. It answers nobody, but keeps their calls.
static WEB: LazyLock<TcpListener> = LazyLock::new(|| TcpListener::bind("127.0.0.1:0").unwrap());

fn web_address(file: &str) -> String {
    format!("http://{}/{file}", WEB.local_addr().unwrap())
}

#[track_caller]
fn assert_nothing_was_fetched() {
    WEB.set_nonblocking(true).unwrap();
    assert_eq!(WEB.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

fn class(name: &str) -> String {
    mapping(&format!(
        "<class name='{name}'><id name='id' type='long'/></class>"
    ))
}

fn configuration(body: &str) -> String {
    let dtd = web_address("hibernate-configuration-3.0.dtd");
    let doctype =
        format!(r#"<!DOCTYPE hibernate-configuration PUBLIC "-//Hibernate//EN" "{dtd}">"#);
    format!(
        "{doctype}\n<hibernate-configuration><session-factory>\n{body}\n</session-factory>\
         </hibernate-configuration>"
    )
}

fn model(folder: &Folder, arguments: &[&str]) -> Json {
    folder
        .run(&[&["model", "--format", "json"], arguments].concat())
        .json()
}

#[track_caller]
fn entities(folder: &Folder, arguments: &[&str]) -> String {
    let model = model(folder, arguments);
    assert_eq!(model["diagnostics"].as_array().unwrap(), &[] as &[Json]);
    model["entities"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entity| entity["name"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn maven_gradle_and_ant_layouts_are_found_and_their_output_ignored() {
    let listing = configuration("<mapping resource='shop/build/A.hbm.xml'/>");
    for (build, settings, mappings, output) in [
        (
            "pom.xml",
            "src/main/resources",
            "src/main/java",
            "target/classes",
        ),
        (
            "app/build.gradle",
            "app/src/main/resources",
            "core/src/main/resources",
            "app/build/resources/main",
        ),
        ("build.xml", "etc", "src", "bin"),
    ] {
        let folder = Folder::with(&[
            (build, "<project/>"),
            (&format!("{settings}/hibernate.cfg.xml"), &listing),
            (&format!("{mappings}/shop/build/A.hbm.xml"), &class("A")),
            (&format!("{output}/hibernate.cfg.xml"), &listing),
            (&format!("{output}/shop/build/A.hbm.xml"), &class("Stale")),
        ]);
        assert_eq!(entities(&folder, &[]), "A", "{build}");
    }
    assert_nothing_was_fetched();
}

#[test]
fn mappings_come_by_resource_file_jar_and_class_path() {
    let listing = "<mapping resource='/a/A.hbm.xml'/><mapping file='maps/B.xml'/>\
        <mapping jar='lib/c.jar'/><mapping resource='d/D.hbm.xml'/>\n\
        <mapping resource='e/E.hbm.xml'/>";
    let folder = Folder::with(&[
        ("app/hibernate.cfg.xml", &configuration(listing)),
        ("app/src/a/A.hbm.xml", &class("A")),
        ("app/maps/B.xml", &class("B")),
    ]);
    folder.write("app/lib/c.jar", jar(&[("c/C.hbm.xml", &class("C"))]));
    folder.write("app/lib/d.jar", jar(&[("d/D.hbm.xml", &class("D"))]));
    folder.write("elsewhere/e.jar", jar(&[("e/E.hbm.xml", &class("E"))]));
    for classpath in ["elsewhere/e.jar", "app:elsewhere/*"] {
        assert_eq!(
            entities(&folder, &["--project", "app", "--classpath", classpath]),
            "A B C D E"
        );
    }
    let run = folder.run(&["model", "--project", "app/hibernate.cfg.xml"]);
    assert!(
        run.code == 1
            && run.out.contains("D  (D)")
            && run
                .err
                .starts_with("hibernate.cfg.xml:4:1: error: cannot find `e/E.hbm.xml`"),
        "{}",
        run.err
    );
}

#[test]
fn a_war_is_a_project() {
    let folder = Folder::with(&[]);
    let listing = configuration("<mapping resource='shop/A.hbm.xml'/>");
    folder.write(
        "shop.war",
        jar(&[
            ("WEB-INF/classes/hibernate.cfg.xml", &listing),
            ("WEB-INF/classes/shop/A.hbm.xml", &class("A")),
        ]),
    );
    assert_eq!(entities(&folder, &["--project", "shop.war"]), "A");
}

#[test]
fn settings_follow_hibernates_precedence_and_fill_their_placeholders() {
    let folder = Folder::with(&[
        (
            "pom.xml",
            "<project><properties><db.schema>from_pom</db.schema></properties></project>",
        ),
        (
            "src/hibernate.properties",
            "hibernate.dialect=org.hibernate.dialect.MySQL5Dialect\n\
             hibernate.default_schema=lost\nhibernate.default_catalog=${CATALOG:stock}",
        ),
        (
            "src/hibernate.cfg.xml",
            &configuration(
                "<property name='default_schema'>${db.schema}</property>\
                 <mapping resource='A.hbm.xml'/>",
            ),
        ),
        ("src/A.hbm.xml", &class("A")),
    ]);
    assert_eq!(folder.sql(&["from A x"]), "select x.id from stock.A x");
    assert_eq!(
        folder.sql(&["from A x", "--dialect", "postgresql"]),
        "select x.id from from_pom.A x"
    );
    let from_environment = Run::of(
        folder
            .command(&["translate", "from A x", "--url", "jdbc:postgresql:db"])
            .env("DB_SCHEMA", "own"),
    );
    assert_eq!(from_environment.ok(), "select x.id\nfrom own.A x\n");
}

#[test]
fn the_projects_own_url_is_used_and_a_gap_in_it_names_the_way_out() {
    let database = Scratch::new(
        Engine::Sqlite,
        "create table a (id); insert into a values (7)",
    );
    let folder = Folder::with(&[
        (
            "hibernate.properties",
            "hibernate.connection.url=jdbc:${db.url}",
        ),
        ("A.hbm.xml", &class("A")),
    ]);
    let query = ["query", "--format", "csv", "from A"];
    assert_eq!(
        Run::of(folder.command(&query).env("DB_URL", &database.url)).ok(),
        "id\n7\n"
    );
    let refusal = folder.run(&query).refused();
    assert!(
        refusal.contains("set the environment variable DB_URL") && refusal.contains("--url"),
        "{refusal}"
    );
}

#[test]
fn several_configurations_are_listed_and_chosen() {
    let folder = Folder::with(&[
        (
            "src/main/resources/sales.cfg.xml",
            &configuration("<mapping resource='A.hbm.xml'/>"),
        ),
        (
            "src/test/resources/hibernate.cfg.xml",
            &configuration("<mapping resource='A.hbm.xml'/><mapping resource='B.hbm.xml'/>"),
        ),
        ("src/main/resources/A.hbm.xml", &class("A")),
        ("src/main/resources/B.hbm.xml", &class("B")),
    ]);
    assert_eq!(entities(&folder, &[]), "A", "the one that is not for tests");
    folder.write(
        "src/main/resources/stock.cfg.xml",
        configuration("<mapping resource='B.hbm.xml'/>"),
    );
    let refusal = folder.run(&["model"]).refused();
    assert!(
        refusal.contains("--config: sales (src/main/resources/sales.cfg.xml), stock ("),
        "{refusal}"
    );
    assert_eq!(entities(&folder, &["--config", "stock"]), "B");
    assert_eq!(
        entities(&folder, &["--config", "test/resources/hibernate.cfg.xml"]),
        "A B"
    );
    folder
        .run(&["model", "--config", "none"])
        .refused_with("there is no configuration `none`");
}

#[test]
fn the_version_comes_from_the_build() {
    let dependency = "<dependencies><dependency><artifactId>hibernate-core</artifactId>\
        <version>${orm}</version></dependency></dependencies>";
    let parent = "<project><properties><orm>4.3.11.Final</orm></properties></project>";
    let maven = Folder::with(&[
        ("pom.xml", parent),
        ("core/pom.xml", &format!("<project>{dependency}</project>")),
        ("core/A.hbm.xml", &class("A")),
    ]);
    assert_eq!(model(&maven, &["--project", "core"])["hibernate"], 4);
    assert_eq!(model(&maven, &[])["hibernate"], 4);
    assert_eq!(model(&maven, &["--hibernate", "6"])["hibernate"], 6);
    assert_eq!(
        model(
            &Folder::with(&[("lib/hibernate3.jar", ""), ("A.hbm.xml", &class("A"))]),
            &[]
        )["hibernate"],
        3
    );
    assert_eq!(
        model(&Folder::with(&[("A.hbm.xml", &class("A"))]), &[])["hibernate"],
        7
    );
}

#[test]
fn entities_are_included_from_inside_the_project_only() {
    let including = |address: &str| {
        format!(
            "<!DOCTYPE hibernate-mapping [<!ENTITY more SYSTEM '{address}'>]>\n{}",
            mapping("<class name='A'><id name='id'/>&more;</class>")
        )
    };
    let folder = Folder::with(&[
        ("app/src/common/audit.xml", "<property name='made'/>"),
        ("secret.xml", "<property name='leak'/>"),
    ]);
    for address in ["../common/audit.xml", "classpath://common/audit.xml"] {
        folder.write("app/src/shop/A.hbm.xml", including(address));
        assert_eq!(
            folder.sql(&["--project", "app", "from A x"]),
            "select x.id, x.made from A x"
        );
    }
    std::os::unix::fs::symlink(
        folder.path().join("secret.xml"),
        folder.path().join("app/src/shop/link.xml"),
    )
    .unwrap();
    for (address, reason) in [
        ("../../../secret.xml", "outside the project"),
        ("link.xml", "outside the project"),
        (&web_address("a.xml"), "nothing is fetched"),
    ] {
        folder.write("app/src/shop/A.hbm.xml", including(address));
        folder
            .run(&["translate", "--project", "app", "from A"])
            .refused_with(reason);
    }
    assert_nothing_was_fetched();
}

#[test]
fn a_class_mapped_twice_is_reported_with_both_places() {
    let folder = Folder::with(&[
        ("one/A.hbm.xml", &class("A")),
        ("two/A.hbm.xml", &class("A")),
    ]);
    let fault = model(&folder, &[])["diagnostics"][0].clone();
    let message = "`shop.A` is mapped twice, here and at one/A.hbm.xml:2:1";
    assert_eq!(
        fault,
        serde_json::json!({"severity": "error", "file": "two/A.hbm.xml", "line": 2, "column": 1, "message": message, "rule": null})
    );
}

#[test]
fn a_password_shows_in_no_message() {
    // It hangs up on whoever connects.
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    std::thread::spawn(move || server.incoming().for_each(drop));

    let settings = format!(
        "<property name='connection.url'>jdbc:postgresql://{address}/db?password=hunter2</property>"
    );
    for (body, reason) in [
        (settings.as_str(), "cannot connect to"),
        (
            "<property name='connection.password'>a&hunter2;</property>",
            "the entity `…` is not declared",
        ),
        (
            "<property name='connection.password'>a<hunter2</property>",
            "expected `…`, but `…` was found",
        ),
    ] {
        let folder = Folder::with(&[
            ("hibernate.cfg.xml", &configuration(body)),
            ("A.hbm.xml", &class("A")),
        ]);
        let refusal = folder
            .run(&["query", "from A", "--log-level", "debug"])
            .refused();
        assert!(
            refusal.contains(reason) && !refusal.contains("hunter"),
            "{refusal}"
        );
    }
}
