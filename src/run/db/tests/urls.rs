//! The forms of URL that are accepted, and what is read from each.

use std::path::Path;

use crate::run::db::Target;

fn parse(url: &str) -> Target {
    Target::parse(url, Path::new("/app")).unwrap()
}

#[test]
fn takes_urls_as_projects_write_them() {
    for (url, shown) in [
        (
            "jdbc:postgresql://db:6432/shop?user=ann&ssl=true",
            "ann@db:6432/shop",
        ),
        ("jdbc:postgresql:shop", "localhost/shop"),
        (
            "jdbc:postgresql://[::1]:5433,b/my%20shop",
            "::1:5433,b/my shop",
        ),
        (
            "jdbc:p6spy:mysql://db/shop?useSSL=false&amp;user=ann",
            "ann@db/shop",
        ),
        ("jdbc:mariadb:sequential://a,b/shop", "a,b/shop"),
        ("postgres://ann:p%40ss@db/shop", "ann@db/shop"),
        (
            "jdbc:sqlite:data/100%25.db?foreign_keys=on",
            "/app/data/100%25.db",
        ),
        ("jdbc:sqlite:file:/var/a%20b.db?mode=ro", "/var/a b.db"),
        ("sqlite:///var/shop.db", "/var/shop.db"),
    ] {
        assert_eq!(parse(url).to_string(), shown);
    }
}

#[test]
fn passwords_keep_their_odd_characters() {
    assert_eq!(
        parse("postgres://ann:p@s/s:%23+@db/shop")
            .password
            .as_deref(),
        Some("p@s/s:#+")
    );
    assert_eq!(
        parse("jdbc:mysql://db/shop?password=a%26b=c@d")
            .password
            .as_deref(),
        Some("a&b=c@d")
    );
}

#[test]
fn says_why_a_url_will_not_do() {
    let reason = |url| Target::parse(url, Path::new("")).err().unwrap();
    assert!(reason("jdbc:h2:mem:test").contains("`h2`"));
    assert!(reason("jdbc:sqlite::memory:").contains("in-memory"));
    assert!(reason("jdbc:postgresql://db/shop?sslmode=verify").contains("TLS mode"));
    assert!(!reason("postgres://ann:hunter?2@db/shop").contains("hunter"));
}

#[test]
fn takes_odd_hosts_and_paths() {
    for (url, shown) in [
        (
            "jdbc:postgresql://a:5432,b,c:5433/shop",
            "a:5432,b,c:5433/shop",
        ),
        ("jdbc:mysql:replication://a,b/shop", "a,b/shop"),
        ("jdbc:postgresql://:5433/shop", "localhost:5433/shop"),
        ("jdbc:postgresql://db:/shop", "db/shop"),
        ("jdbc:postgresql:///", "localhost/"),
        ("jdbc:postgresql:/shop", "localhost/shop"),
        ("jdbc:postgresql://DB_1.Example/Shop", "DB_1.Example/Shop"),
        ("jdbc:postgresql://bücher/größe", "bücher/größe"),
        (
            "jdbc:postgresql://[fe80::1%25eth0]:5433/shop",
            "fe80::1%eth0:5433/shop",
        ),
        (
            "jdbc:postgresql://[0:0:0:0:0:0:0:1]/shop",
            "0:0:0:0:0:0:0:1/shop",
        ),
        (
            "jdbc:postgresql://${HOST:localhost}:5432/shop",
            "${HOST:localhost}:5432/shop",
        ),
        (
            "jdbc:mysql://address=(host=a)(port=1)/shop",
            "address=(host=a)(port=1)/shop",
        ),
        ("postgres://%2Fvar%2Frun/shop", "/var/run/shop"),
        ("jdbc:postgresql://db/a/../b#c", "db/a/../b#c"),
        ("postgres://ann%40corp@db/shop", "ann@corp@db/shop"),
        ("jdbc:otel:mariadb://db/shop", "db/shop"),
        (" MySQL://db/shop ", "db/shop"),
        ("jdbc:sqlite:../a b#c.db", "/app/../a b#c.db"),
        ("jdbc:sqlite:file:data/a%20b.db", "/app/data/a b.db"),
        ("sqlite://data/shop.db", "/app/data/shop.db"),
        ("sqlite:shop.db", "/app/shop.db"),
    ] {
        assert_eq!(parse(url).to_string(), shown);
    }
}

#[test]
fn finds_the_login_before_the_host_or_among_the_options() {
    for (url, shown, password) in [
        (
            "postgres://ann:a/b#c@d e@db/shop",
            "ann@db/shop",
            "a/b#c@d e",
        ),
        ("postgres://ann:@db/shop", "ann@db/shop", ""),
        (
            "postgres://ann:x@db/shop?user=bob&password=a+b%20c",
            "bob@db/shop",
            "a+b c",
        ),
        (
            "jdbc:mysql://db/shop?user=ann&password=a+b%2B#c%zz",
            "ann@db/shop",
            "a b+#c%zz",
        ),
        ("jdbc:mysql://ann:x@db/shop?a=1", "ann@db/shop", "x"),
        (
            "jdbc:mysql://db/shop?User=ann&&amp;user=bob&password",
            "bob@db/shop",
            "",
        ),
    ] {
        let target = parse(url);
        assert_eq!(target.to_string(), shown);
        assert_eq!(target.password.as_deref(), Some(password), "{url}");
    }
}

#[test]
fn gives_the_url_that_an_application_would_have() {
    for (url, jdbc_url) in [
        ("jdbc:otel:mariadb://db/shop", "jdbc:otel:mariadb://db/shop"),
        (
            "postgres://%2Fvar%2Frun/shop",
            "jdbc:postgresql://%2Fvar%2Frun/shop",
        ),
        (
            "postgres://ann:a/b#c@d e@db/shop",
            "jdbc:postgresql://db/shop",
        ),
        ("postgres://ann:@db/shop", "jdbc:postgresql://db/shop"),
        ("postgres://ann%40corp@db/shop", "jdbc:postgresql://db/shop"),
        (
            "postgres://ann:x@db/shop?user=bob&password=a+b%20c",
            "jdbc:postgresql://db/shop?user=bob",
        ),
        (
            "jdbc:mysql://db/shop?user=ann&password=a+b%2B#c%zz",
            "jdbc:mysql://db/shop?user=ann",
        ),
        ("jdbc:mysql://ann:x@db/shop?a=1", "jdbc:mysql://db/shop?a=1"),
        (" MySQL://db/shop ", "jdbc:MySQL://db/shop"),
        ("jdbc:sqlite:file:data/a%20b.db", "jdbc:sqlite:data/a b.db"),
        ("sqlite://data/shop.db", "jdbc:sqlite:data/shop.db"),
        ("sqlite:shop.db", "jdbc:sqlite:shop.db"),
    ] {
        assert_eq!(parse(url).jdbc_url, jdbc_url);
    }
}

#[test]
fn warns_once_of_key_stores() {
    let target = parse("jdbc:mysql://db/shop?trustCertificateKeyStoreUrl=a&key_store=b");
    assert_eq!(
        target.ignored,
        ["Java key stores are not read; name a PEM file with `sslrootcert`"]
    );
}

#[test]
fn refuses_what_cannot_be_reached() {
    for (url, reason) in [
        (
            "jdbc:sqlite:file:shop?mode=memory",
            "an in-memory database lives only inside its application",
        ),
        (
            "jdbc:postgresql://db:65536/shop",
            "the URL's port is not a number",
        ),
    ] {
        assert_eq!(Target::parse(url, Path::new("")).err().unwrap(), reason);
    }
}

/// This is why the part before the options is not left to `Url::parse`.
#[test]
fn takes_forms_that_the_url_crate_does_not() {
    for url in [
        "postgres://a:5432,b:5433/shop",
        "postgres://:5433/shop",
        "postgres://ann:a/b@db/shop",
        "postgres://ann:a#b@db/shop",
        "postgres://[fe80::1%25eth0]/shop",
        "postgres://${HOST:localhost}:5432/shop",
    ] {
        assert!(url::Url::parse(url).is_err(), "{url}");
        assert!(parse(url).to_string().ends_with("/shop"), "{url}");
    }

    let relative = url::Url::parse("file:data/shop.db").unwrap();
    assert_eq!(relative.path(), "/data/shop.db");
    assert_eq!(
        parse("jdbc:sqlite:file:data/shop.db").to_string(),
        "/app/data/shop.db"
    );
}

#[test]
fn addresses_are_equal_whatever_the_login() {
    let address = |url| parse(url).address;
    assert!(address("postgres://ann@db/shop") == address("jdbc:postgresql://db/shop"));
    assert!(address("postgres://db/shop") != address("postgres://db/stock"));
    assert!(address("postgres://db/shop") != address("mysql://db/shop"));
}
