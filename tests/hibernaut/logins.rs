//! Logging in to real servers: TLS, and each place that a password may come from.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::servers::{ONE_ROW, thing};
use crate::support::{Engine, Run, Scratch};
use crate::terminal::Console;

/// The server's address as JDBC spells it, with no user or password.
fn jdbc(scratch: &Scratch, scheme: &str) -> String {
    format!(
        "jdbc:{scheme}://{}",
        scratch
            .url
            .rsplit('@')
            .next()
            .unwrap()
            .replace("127.0.0.1", "localhost")
    )
}

#[derive(PartialEq)]
enum Tls {
    Off,
    On,
    /// The connection is refused, since the test servers' certificate is self-signed.
    Untrusted,
}

fn honours_tls(scratch: &Scratch, scheme: &str, is_encrypted: &str, options: &[(&str, Tls)]) {
    let folder = thing(&format!(
        "<property name='safe' type='boolean' formula=\"{is_encrypted}\"/>"
    ));
    for (option, expected) in options {
        let option = option.replace(
            "CERTIFICATE",
            &std::env::var("HIBERNAUT_TEST_CERTIFICATE").unwrap(),
        );
        let url = format!(
            "{}?user=hibernaut&password=test-secret&{option}",
            jdbc(scratch, scheme)
        );
        match expected {
            Tls::On | Tls::Off => assert_eq!(
                folder.rows(&url, &["select safe from Thing"]),
                json!([[*expected == Tls::On]]),
                "{option}"
            ),
            Tls::Untrusted => folder
                .run(&["query", "--url", &url, "from Thing"])
                .refused_with("invalid peer certificate"),
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_honours_tls_options() {
    let options = [
        ("sslmode=disable", Tls::Off),
        ("sslmode=require", Tls::On),
        ("ssl=true", Tls::Untrusted),
        (
            "ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory",
            Tls::On,
        ),
        ("sslmode=verify-full&sslrootcert=CERTIFICATE", Tls::On),
    ];
    honours_tls(
        &Scratch::new(Engine::Postgres, ONE_ROW),
        "postgresql",
        "(select s.ssl from pg_stat_ssl s where s.pid = pg_backend_pid())",
        &options,
    );
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_honours_tls_options() {
    let scratch = Scratch::new(Engine::Mariadb, ONE_ROW);
    let is_encrypted = "(select s.variable_value != '' from information_schema.session_status s \
        where s.variable_name = 'SSL_CIPHER')";
    honours_tls(
        &scratch,
        "mysql",
        is_encrypted,
        &[
            ("useSSL=false", Tls::Off),
            ("sslMode=REQUIRED", Tls::On),
            ("verifyServerCertificate=true", Tls::Untrusted),
        ],
    );
    honours_tls(
        &scratch,
        "mariadb",
        is_encrypted,
        &[
            ("sslMode=trust", Tls::On),
            ("useSsl=true", Tls::Untrusted),
            ("sslMode=verify-full&serverSslCert=CERTIFICATE", Tls::On),
        ],
    );
}

const ODD_PASSWORD: &str = "p@ss/w&rd?#%41 +";

fn logs_in(scratch: &Scratch, scheme: &str, password_file: (&str, &str)) {
    let (folder, url, query) = (
        thing(""),
        jdbc(scratch, scheme),
        ["query", "--format", "csv", "from Thing"],
    );
    let arguments = [&query[..], &["--url", &url, "--user", &scratch.name]].concat();
    folder.run(&arguments).refused_with("HIBERNAUT_PASSWORD");
    assert_eq!(
        Run::of(
            folder
                .command(&arguments)
                .env("HIBERNAUT_PASSWORD", ODD_PASSWORD)
        )
        .ok(),
        "id\n1\n"
    );

    let mut console = Console::start(&folder, &["--url", &url, "--user", &scratch.name], &[]);
    console.press("from Thing t\x12");
    console.see("Password for");
    console.press(ODD_PASSWORD);
    console.see(&"•".repeat(ODD_PASSWORD.len()));
    console.press("\r");
    console.see("1–1 of 1");
    assert!(!console.all_output().contains("p@ss"));

    folder.write(
        password_file.0,
        password_file.1.replace("PASSWORD", ODD_PASSWORD),
    );
    std::fs::set_permissions(
        folder.path().join(password_file.0),
        std::fs::Permissions::from_mode(0o600),
    )
    .unwrap();
    assert_eq!(folder.run(&arguments).ok(), "id\n1\n");

    let own = thing("");
    let setting = |name: &str, value: &str| format!("hibernate.connection.{name}={value}\n");
    own.write(
        "hibernate.properties",
        setting("url", &url)
            + &setting("username", &scratch.name)
            + &setting("password", ODD_PASSWORD),
    );
    let run = own.run(&[&query[..], &["--log-level", "debug"]].concat());
    assert!(
        run.out == "id\n1\n" && run.err.contains("connected to") && !run.err.contains("p@ss"),
        "{}",
        run.err
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_takes_a_password_from_anywhere() {
    let scratch = Scratch::new(Engine::Postgres, ONE_ROW);
    scratch.execute(&format!(
        "create user {0} password '{ODD_PASSWORD}'; grant select on thing to {0}",
        scratch.name
    ));
    logs_in(&scratch, "postgresql", (".pgpass", "*:*:*:*:PASSWORD\n"));
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_takes_a_password_from_anywhere() {
    let scratch = Scratch::new(Engine::Mariadb, ONE_ROW);
    scratch.execute(&format!(
        "create user {0} identified by '{ODD_PASSWORD}'; grant select on thing to {0}",
        scratch.name
    ));
    logs_in(
        &scratch,
        "mysql",
        (".my.cnf", "[client]\npassword = \"PASSWORD\"\n"),
    );
}
