//! `hibernaut new cfg` and `hibernaut new hbm`.

use serde_json::json;

use crate::support::{Engine, Folder, Scratch};

const CLASSES: [(&str, &str); 5] = [
    (
        "Order",
        "public class Order { static int made; transient int cache; Long id; int version; \
         java.math.BigDecimal total;
            java.time.LocalDate placedOn; State state; Customer customer; Set<String> tags; \
            Map<String, Integer> counts;
            Thread worker; }",
    ),
    (
        "Customer",
        "public class Customer { Long id; String homeURL; Address address; List<Order> \
        orders; }",
    ),
    (
        "Firm",
        "public class Firm extends Customer { String vatNumber; }",
    ),
    ("Address", "public class Address { String city; }"),
    ("State", "public enum State { OPEN, PAID }"),
];

fn shop() -> Folder {
    let folder = Folder::with(&[]);
    for (class, text) in CLASSES {
        folder.write(
            &format!("src/main/java/shop/{class}.java"),
            format!("package shop; import java.util.*; {text}"),
        );
    }
    folder
}

#[test]
fn the_dialect_fills_in_the_driver_and_the_url_for_the_version() {
    for (arguments, expected) in [
        (
            &["--dialect", "postgresql"][..],
            [
                ">org.hibernate.dialect.PostgreSQLDialect<",
                ">org.postgresql.Driver<",
                ">jdbc:postgresql://localhost:5432/",
            ],
        ),
        (
            &["--dialect", "mysql", "--hibernate", "3"],
            [
                ".MySQL5InnoDBDialect<",
                ">com.mysql.",
                ">jdbc:mysql://localhost:3306/",
            ],
        ),
        (
            &["--url", "mariadb://ann@h/d", "--set", "show_sql=true"],
            [".MariaDBDialect<", "username\">ann<", "show_sql\">true<"],
        ),
        (
            &["--url", "jdbc:acme:x?a=1&b=2", "--dialect", "acme.Dialect"],
            [">acme.Dialect<", "a=1&amp;b=2<", "<session-factory>"],
        ),
    ] {
        let folder = Folder::with(&[]);
        folder.run(&[&["new", "cfg"], arguments].concat()).ok();
        let written = folder.read("hibernate.cfg.xml");
        assert!(
            expected.iter().all(|part| written.contains(part)),
            "{written}"
        );
    }
    Folder::with(&[])
        .run(&["new", "cfg", "--dialect", "abacus"])
        .misused("expected a class, or one of PostgreSQL");
}

#[test]
fn a_password_is_written_only_on_request_and_no_file_is_replaced() {
    let (folder, url) = (
        Folder::with(&[]),
        "jdbc:postgresql://h/d?user=ann&password=hunter2",
    );
    let run = folder.run(&["new", "cfg", "--url", url, "--name", "live"]);
    assert!(run.err.contains("the password is left out"), "{}", run.err);
    let written = folder.read("hibernate.cfg.xml");
    assert!(!format!("{}{written}{}", run.err, folder.read("hibernaut.toml")).contains("hunter"));
    folder
        .run(&["new", "cfg", "--dialect", "h2"])
        .refused_with("exists already");
    assert_eq!(folder.read("hibernate.cfg.xml"), written);
    folder
        .run(&["new", "cfg", "own.cfg.xml", "--url", url, "--save-password"])
        .ok();
    assert!(folder.read("own.cfg.xml").contains(">hunter2<"));
}

fn tests_the_connection(engine: Engine) {
    let (folder, database) = (
        Folder::with(&[]),
        Scratch::new(
            engine,
            "create table cat (id int primary key); insert into cat values (7)",
        ),
    );
    let reason = match engine {
        Engine::Sqlite => "_lost: No such file",
        Engine::Postgres => "_lost\" does not exist",
        Engine::Mariadb => "_lost: Unknown database",
    };
    folder
        .run(&[
            "new",
            "cfg",
            "--test",
            "--url",
            &format!("{}_lost", database.url),
        ])
        .refused_with(reason);
    assert!(!folder.path().join("hibernate.cfg.xml").exists());
    let run = folder.run(&[
        "new",
        "cfg",
        "--test",
        "--save-password",
        "--url",
        &database.url,
    ]);
    assert!(run.err.contains("which has 1 table"), "{}", run.err);
    folder.run(&["new", "hbm", "zoo.Cat"]).ok();
    assert_eq!(
        folder
            .run(&["query", "--format", "json", "select c.id from zoo.Cat c"])
            .json()["rows"],
        json!([[7]])
    );
}

#[test]
fn the_connection_is_tested_and_a_skeleton_gives_rows() {
    tests_the_connection(Engine::Sqlite);
}

#[test]
#[ignore = "needs the servers"]
fn the_connection_to_a_server_is_tested_and_a_skeleton_gives_rows() {
    tests_the_connection(Engine::Postgres);
    tests_the_connection(Engine::Mariadb);
}

#[test]
fn mappings_are_filled_in_from_classes_and_listed_in_the_configuration() {
    let folder = shop();
    folder.run(&["new", "cfg", "--dialect", "h2"]).ok();
    let told = [&["Order", "--related", "--table", "orders"][..], &["shop"]]
        .map(|it| folder.run(&[&["new", "hbm"], it].concat()).err);
    let files = [
        "hibernate.cfg.xml",
        "shop/Order.hbm.xml",
        "shop/Customer.hbm.xml",
        "shop/Firm.hbm.xml",
    ];
    let written = files
        .map(|file| folder.read(&format!("src/main/resources/{file}")))
        .concat();
    let lines: Vec<&str> = written
        .lines()
        .filter(|line| !line.contains("jdbc:h2:mem:"))
        .collect();
    insta::assert_snapshot!(told.concat() + &lines.join("\n"));
    assert_eq!(
        folder.run(&["model", "--format", "json"]).json()["diagnostics"],
        json!([])
    );
    let query = "select count(*) from Firm f join f.orders o join o.tags t where f.address.city \
        = t and o.state = 'PAID'";
    assert_eq!(
        folder.run(&["query", "--format", "json", query]).json()["rows"],
        json!([[0]])
    );
}

#[test]
fn what_cannot_be_mapped_is_refused_before_anything_is_written() {
    let folder = shop();
    for (arguments, reason) in [
        (&["Order", "State"][..], "no plain class"),
        (&["Order", "--id", "number"], "no field `number`"),
        (&["Order", "../Up"], "not the name of a Java class"),
    ] {
        let told = folder.run(&[&["new", "hbm"], arguments].concat()).refused();
        assert!(
            told.contains(reason) && !folder.path().join("src/main/resources").exists(),
            "{told}"
        );
    }
    folder.run(&["new", "hbm", "Customer"]).ok();
    folder
        .run(&["new", "hbm", "Customer"])
        .refused_with("mapped already");
}
