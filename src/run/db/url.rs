//! Connection URLs, as JDBC drivers and as the databases' own clients spell them.

use std::fmt;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::base::secret;
use crate::compile::sql::{self, Dialect};

/// Where and as whom to connect. It shows without its password.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub address: Address,
    pub user: Option<String>,
    pub password: Option<String>,
    /// As a Java application would have it, without a password.
    pub jdbc_url: String,
    /// A warning for each option that matters and cannot be honoured.
    pub ignored: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub enum Address {
    Postgres(Server),
    MySql(Server),
    Sqlite(PathBuf),
}

#[derive(Clone, Default, PartialEq)]
pub struct Server {
    /// Tried in turn.
    pub hosts: Vec<(String, Option<u16>)>,
    pub database: Option<String>,
    /// With names in lower case and without `-` or `_`.
    options: Vec<(String, String)>,
    /// MariaDB's driver verifies a certificate where MySQL's does not.
    pub is_mariadb: bool,
}

/// How far a connection is protected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tls {
    Off,
    IfOffered,
    Required,
    VerifyAuthority,
    VerifyHost,
}

/// Drivers that only wrap another one.
const WRAPPERS: [&str; 3] = ["p6spy:", "log4jdbc:", "otel:"];

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

impl Target {
    pub fn sqlite(file: PathBuf) -> Self {
        Self {
            jdbc_url: format!("jdbc:sqlite:{}", file.display()),
            address: Address::Sqlite(file),
            user: None,
            password: None,
            ignored: Vec::new(),
        }
    }

    /// A SQLite file's relative path starts at `folder`.
    pub fn parse(url: &str, folder: &Path) -> Result<Self, String> {
        let (is_jdbc, native) = url
            .trim()
            .strip_prefix("jdbc:")
            .map_or((false, url.trim()), |native| (true, native));
        let native = WRAPPERS
            .iter()
            .find_map(|wrapper| native.strip_prefix(wrapper))
            .unwrap_or(native);
        let (scheme, rest) = native
            .split_once(':')
            .ok_or("a URL starts with `jdbc:postgresql:`, `jdbc:mysql:`, `jdbc:mariadb:` or `jdbc:sqlite:`")?;
        let address = match scheme.to_ascii_lowercase().as_str() {
            "postgresql" | "postgres" => Address::Postgres,
            "mysql" | "mariadb" => Address::MySql,
            "sqlite" => {
                let file = sqlite_path(rest, is_jdbc)?;
                return Ok(Self {
                    jdbc_url: format!("jdbc:sqlite:{}", file.display()),
                    ..Self::sqlite(folder.join(file))
                });
            }
            other => {
                return Err(format!(
                    "Hibernaut cannot connect to `{other}` databases, only to PostgreSQL, MySQL, MariaDB and SQLite"
                ));
            }
        };
        let (mut server, login) = Server::parse(rest, is_jdbc)?;
        server.is_mariadb = scheme.eq_ignore_ascii_case("mariadb");
        let (user, password) = login.map_or((None, None), |login| match login.split_once(':') {
            Some((user, password)) => (Some(decoded(user)), Some(decoded(password))),
            None => (Some(decoded(login)), None),
        });
        let is_store = |name: &&String| name.contains("keystore") || name.contains("truststore");
        let stores = server
            .options
            .iter()
            .map(|(name, _)| name)
            .filter(is_store)
            .take(1);
        Ok(Self {
            user: server.option("user").map(str::to_owned).or(user),
            password: server.option("password").map(str::to_owned).or(password),
            ignored: stores
                .map(|_| {
                    "Java key stores are not read; name a PEM file with `sslrootcert`".to_owned()
                })
                .collect(),
            jdbc_url: secret::removed(&match login {
                _ if is_jdbc && login.is_none() => url.trim().to_owned(),
                _ => format!(
                    "jdbc:{}:{}",
                    if scheme == "postgres" {
                        "postgresql"
                    } else {
                        scheme
                    },
                    rest.replacen(&format!("{}@", login.unwrap_or_default()), "", 1)
                ),
            }),
            address: address(server),
        })
    }

    pub fn dialect(&self) -> &'static Dialect {
        match self.address {
            Address::Postgres(_) => &sql::POSTGRESQL,
            Address::MySql(Server {
                is_mariadb: true, ..
            }) => &sql::MARIADB,
            Address::MySql(_) => &sql::MYSQL,
            Address::Sqlite(_) => &sql::SQLITE,
        }
    }

    pub(super) fn server(&self) -> Option<&Server> {
        match &self.address {
            Address::Postgres(server) | Address::MySql(server) => Some(server),
            Address::Sqlite(_) => None,
        }
    }

    /// The same target once for each of its hosts.
    pub(super) fn each_host(&self) -> Vec<Self> {
        let Some(server) = self.server() else {
            return vec![self.clone()];
        };
        let only = |host: &(String, Option<u16>)| {
            let mut target = self.clone();
            if let Address::Postgres(server) | Address::MySql(server) = &mut target.address {
                server.hosts = vec![host.clone()];
            }
            target
        };
        server.hosts.iter().map(only).collect()
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let server = match &self.address {
            Address::Sqlite(path) => return path.display().fmt(f),
            Address::Postgres(server) | Address::MySql(server) => server,
        };
        self.user.iter().try_for_each(|user| write!(f, "{user}@"))?;
        let host = |(host, port): &(String, Option<u16>)| {
            port.map_or(host.clone(), |port| format!("{host}:{port}"))
        };
        let hosts: Vec<String> = server.hosts.iter().map(host).collect();
        write!(
            f,
            "{}/{}",
            hosts.join(","),
            secret::masked(server.database.as_deref().unwrap_or_default())
        )
    }
}

fn sqlite_path(rest: &str, is_jdbc: bool) -> Result<PathBuf, String> {
    let path = rest.split('?').next().unwrap_or_default();
    let is_uri = !is_jdbc || path.starts_with("file:");
    let path = path.strip_prefix("file:").unwrap_or(path);
    let path = if is_uri {
        decoded(path.strip_prefix("//").unwrap_or(path))
    } else {
        path.to_owned()
    };
    if path.is_empty() || path == ":memory:" || rest.contains("mode=memory") {
        return Err("an in-memory database lives only inside its application".to_owned());
    }
    Ok(PathBuf::from(path))
}

impl Server {
    /// Also returns the `user:password` before the hosts, if there is one.
    fn parse(rest: &str, is_jdbc: bool) -> Result<(Self, Option<&str>), String> {
        let (location, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (login, hosts, database) = match location.split_once("//") {
            Some((_, after)) => {
                let (login, after) = after
                    .rsplit_once('@')
                    .map_or((None, after), |(login, after)| (Some(login), after));
                let (hosts, database) = after.split_once('/').unwrap_or((after, ""));
                (login, hosts, database)
            }
            None => (None, "", location.trim_start_matches('/')),
        };
        let option = |option: &str| {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            let value = if is_jdbc {
                value.replace('+', " ")
            } else {
                value.to_owned()
            };
            // A properties file may hold a URL that was copied from XML with its `&amp;`.
            (
                name.trim_start_matches("amp;")
                    .replace(['-', '_'], "")
                    .to_ascii_lowercase(),
                decoded(&value),
            )
        };
        let server = Self {
            hosts: hosts.split(',').map(host).collect::<Result<_, _>>()?,
            database: Some(decoded(database)).filter(|database| !database.is_empty()),
            options: query
                .split('&')
                .filter(|option| !option.is_empty())
                .map(option)
                .collect(),
            is_mariadb: false,
        };
        server.tls()?;
        Ok((server, login))
    }

    /// The last value given for any of these names, which are between spaces.
    pub(super) fn option(&self, names: &str) -> Option<&str> {
        self.options
            .iter()
            .rev()
            .find(|(name, _)| names.split(' ').any(|known| known == name))
            .map(|(_, value)| value.as_str())
    }

    pub(super) fn flag(&self, names: &str) -> Option<bool> {
        self.option(names)
            .map(|value| value.is_empty() || value == "1" || value.eq_ignore_ascii_case("true"))
    }

    /// What `sslmode` says, in the spelling of any driver.
    pub(super) fn tls(&self) -> Result<Option<Tls>, String> {
        let mode = |mode: &str| match mode.replace('_', "-").to_ascii_lowercase().as_str() {
            "disable" | "disabled" | "false" => Ok(Tls::Off),
            "allow" | "prefer" | "preferred" => Ok(Tls::IfOffered),
            "require" | "required" | "trust" => Ok(Tls::Required),
            "verify-ca" => Ok(Tls::VerifyAuthority),
            "verify-full" | "verify-identity" | "true" => Ok(Tls::VerifyHost),
            _ => Err(format!("`{mode}` is not a TLS mode")),
        };
        self.option("sslmode").map(mode).transpose()
    }

    pub(super) fn root_certificate(&self) -> Option<&str> {
        self.option("sslrootcert sslca serversslcert")
    }
}

fn host(text: &str) -> Result<(String, Option<u16>), String> {
    let (name, port) = match text.rsplit_once(':') {
        Some((name, port)) if !port.contains(']') => {
            (name, Some(port).filter(|port| !port.is_empty()))
        }
        _ => (text, None),
    };
    // What stands in the port's place is not repeated, as it may be part of a password with a stray
    // `?`.
    let port = port
        .map(str::parse)
        .transpose()
        .map_err(|_| "the URL's port is not a number")?;
    Ok((
        if name.is_empty() {
            "localhost".to_owned()
        } else {
            decoded(name.trim_matches(['[', ']']))
        },
        port,
    ))
}
