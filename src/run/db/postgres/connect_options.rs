//! From the options of a URL to those of sqlx.

use std::path::PathBuf;

use sqlx::ConnectOptions as _;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use crate::run::db::ConnectOptions;
use crate::run::db::server::{Host, Server, Tls};

pub fn build(
    server: &Server,
    host: &Host,
    login: &ConnectOptions<'_>,
) -> sqlx::Result<PgConnectOptions> {
    let port = host.port.map(|port| port.to_string());
    let parameters = [
        ("host", server.option("host").or(Some(&host.name))),
        ("port", port.as_deref()),
        ("dbname", server.database.as_deref().or(login.user)),
        ("user", login.user),
        ("password", login.password),
        ("sslcert", server.option("sslcert")),
        ("sslkey", server.option("sslkey")),
        ("options", server.option("options")),
        ("application_name", Some("hibernaut")),
    ];
    let given = parameters
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)));
    // sqlx consults the password file only for options that come from a URL.
    let url = Url::parse_with_params("postgres:///", given).map_err(sqlx::Error::config)?;
    let mut options = PgConnectOptions::from_url(&url)?.statement_cache_capacity(0);

    if let Some(mode) = ssl_mode(server) {
        options = options.ssl_mode(mode);
    }
    if let Some(file) = root_certificate(server) {
        options = options.ssl_root_cert(file);
    }
    Ok(options)
}

/// None where the URL does not say.
fn ssl_mode(server: &Server) -> Option<PgSslMode> {
    let tls = match server.tls {
        Some(tls) => tls,
        None if server.flag("ssl") == Some(true) => Tls::VerifyHost,
        None => return None,
    };
    let skips_checks = server
        .option("sslfactory")
        .is_some_and(|factory| factory.ends_with("NonValidatingFactory"));
    Some(match tls {
        Tls::Off => PgSslMode::Disable,
        Tls::IfOffered => PgSslMode::Prefer,
        Tls::Required => PgSslMode::Require,
        Tls::VerifyAuthority | Tls::VerifyHost if skips_checks => PgSslMode::Require,
        Tls::VerifyAuthority => PgSslMode::VerifyCa,
        Tls::VerifyHost => PgSslMode::VerifyFull,
    })
}

fn root_certificate(server: &Server) -> Option<PathBuf> {
    if let Some(file) = server.root_certificate() {
        return Some(file.into());
    }
    let default = std::env::home_dir()?.join(".postgresql/root.crt");
    default.is_file().then_some(default)
}
