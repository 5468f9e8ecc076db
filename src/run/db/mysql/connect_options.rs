//! From the options of a URL, and those of MySQL's own client, to those of sqlx.

use std::{env, fs};

use sqlx::mysql::{MySqlConnectOptions, MySqlSslMode};

use super::MySql;
use crate::base::text;
use crate::run::db::ConnectOptions;
use crate::run::db::server::{Host, Tls};

const DEFAULT_PORT: u16 = 3306;
const CLIENT_GROUPS: [&str; 3] = ["[client]", "[mysql]", "[client-mariadb]"];

pub fn build(driver: &MySql, host: &Host, login: &ConnectOptions<'_>) -> MySqlConnectOptions {
    let server = &driver.server;
    // The zone and the SQL mode stay as the server has them, which is what the application gets.
    let mut options = MySqlConnectOptions::new()
        .host(&host.name)
        .port(host.port.unwrap_or(DEFAULT_PORT))
        .ssl_mode(ssl_mode(driver))
        .timezone(None)
        .pipes_as_concat(false)
        .no_engine_substitution(false);

    if let Some(user) = login.user.map(str::to_owned).or_else(default_user) {
        options = options.username(&user);
    }
    if let Some(password) = login.password.map(str::to_owned).or_else(default_password)
        && !password.is_empty()
    {
        options = options.password(&password);
    }
    if let Some(database) = &server.database {
        options = options.database(database);
    }
    if let Some(path) = server.any_option(&["socket", "localsocket"]) {
        options = options.socket(path);
    }
    if let Some(path) = server.root_certificate() {
        options = options.ssl_ca(path);
    }
    if let Some(path) = server.option("sslcert") {
        options = options.ssl_client_cert(path);
    }
    if let Some(path) = server.option("sslkey") {
        options = options.ssl_client_key(path);
    }
    options
}

fn ssl_mode(driver: &MySql) -> MySqlSslMode {
    match driver.server.tls.unwrap_or_else(|| tls_from_flags(driver)) {
        Tls::Off => MySqlSslMode::Disabled,
        Tls::IfOffered => MySqlSslMode::Preferred,
        Tls::Required => MySqlSslMode::Required,
        Tls::VerifyAuthority => MySqlSslMode::VerifyCa,
        Tls::VerifyHost => MySqlSslMode::VerifyIdentity,
    }
}

/// What the options older than `sslMode` ask for. MariaDB's driver verifies a certificate where
/// MySQL's does not.
fn tls_from_flags(MySql { server, is_mariadb }: &MySql) -> Tls {
    let is_on = |name| server.flag(name) == Some(true);
    match server.flag("usessl") {
        Some(false) => Tls::Off,
        Some(true) if *is_mariadb => {
            if is_on("trustservercertificate") {
                Tls::Required
            } else if is_on("disablesslhostnameverification") {
                Tls::VerifyAuthority
            } else {
                Tls::VerifyHost
            }
        }
        _ if is_on("verifyservercertificate") => Tls::VerifyAuthority,
        _ if is_on("requiressl") => Tls::Required,
        _ => Tls::IfOffered,
    }
}

fn default_user() -> Option<String> {
    from_option_file("user").or_else(|| env::var("USER").ok())
}

fn default_password() -> Option<String> {
    env::var("MYSQL_PWD")
        .ok()
        .or_else(|| from_option_file("password"))
}

/// The last value for `name` in the client's groups of `~/.my.cnf`.
fn from_option_file(name: &str) -> Option<String> {
    let text = text::decode(&fs::read(env::home_dir()?.join(".my.cnf")).ok()?);
    let mut group = "";
    let mut found = None;
    for line in text.lines().map(str::trim) {
        match line.split_once('=') {
            Some((key, value)) if key.trim() == name && CLIENT_GROUPS.contains(&group) => {
                found = Some(unquote(value.trim()).to_owned());
            }
            None if line.starts_with('[') => group = line,
            _ => {}
        }
    }
    found
}

fn unquote(value: &str) -> &str {
    ['"', '\'']
        .into_iter()
        .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(value)
}
