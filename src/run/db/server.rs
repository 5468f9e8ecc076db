//! The address of a database on a server, in the form that PostgreSQL and MySQL share.

use std::fmt;

use super::url::{DatabaseUrl, decode};
use super::{Driver, Target};
use crate::base::secret;

#[derive(Clone, PartialEq)]
pub struct Server {
    /// They are tried in turn. There is at least one.
    pub hosts: Vec<Host>,
    pub database: Option<String>,
    /// What `sslmode` says.
    pub tls: Option<Tls>,
    options: Vec<(String, String)>,
}

impl Server {
    /// Reads a URL into a target, whose driver `new_driver` makes.
    pub fn target<D: Driver>(
        url: &DatabaseUrl<'_>,
        new_driver: impl FnOnce(Self) -> D,
    ) -> Result<Target, String> {
        let location = url.server_location();
        let hosts = location.hosts.split(',').map(Host::parse);
        let mut server = Self {
            hosts: hosts.collect::<Result<_, _>>()?,
            database: Some(decode(location.database)).filter(|name| !name.is_empty()),
            tls: None,
            options: url.options(),
        };
        server.tls = server.option("sslmode").map(Tls::parse).transpose()?;

        let (user, password) = match location.login.map(|login| login.split_once(':')) {
            Some(Some((user, password))) => (Some(user), Some(password)),
            _ => (location.login, None),
        };
        let option = |name| server.option(name).map(str::to_owned);
        Ok(Target {
            user: option("user").or(user.map(decode)),
            password: option("password").or(password.map(decode)),
            ignored: server.ignored_options(),
            ..Target::new(new_driver(server), jdbc_url(url, location.login))
        })
    }

    /// The last value given for an option, whose name is in lower case and without `-` or `_`.
    pub fn option(&self, name: &str) -> Option<&str> {
        self.any_option(&[name])
    }

    /// The same for an option that has several names.
    pub fn any_option(&self, names: &[&str]) -> Option<&str> {
        let mut options = self.options.iter();
        let (_, value) = options.rfind(|(name, _)| names.contains(&name.as_str()))?;
        Some(value)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        let value = self.option(name)?;
        Some(value.is_empty() || value == "1" || value.eq_ignore_ascii_case("true"))
    }

    pub fn root_certificate(&self) -> Option<&str> {
        self.any_option(&["sslrootcert", "sslca", "serversslcert"])
    }

    /// `user@hosts/database`, for all of its hosts or for one.
    pub fn name(&self, user: Option<&str>, hosts: &[Host]) -> String {
        let user = user.map(|user| format!("{user}@")).unwrap_or_default();
        let hosts: Vec<String> = hosts.iter().map(Host::to_string).collect();
        let database = secret::masked(self.database.as_deref().unwrap_or_default());
        format!("{user}{}/{database}", hosts.join(","))
    }

    fn ignored_options(&self) -> Vec<String> {
        let is_store = |name: &str| name.contains("keystore") || name.contains("truststore");
        if self.options.iter().any(|(name, _)| is_store(name)) {
            vec!["Java key stores are not read; name a PEM file with `sslrootcert`".to_owned()]
        } else {
            Vec::new()
        }
    }
}

/// The URL in JDBC's form, which has no login before the hosts. Any password is cut out.
fn jdbc_url(url: &DatabaseUrl<'_>, login: Option<&str>) -> String {
    if url.is_jdbc && login.is_none() {
        return secret::removed(url.text);
    }
    let scheme = match url.scheme {
        "postgres" => "postgresql",
        other => other,
    };
    let login = format!("{}@", login.unwrap_or_default());
    let rest = url.rest.replacen(&login, "", 1);
    secret::removed(&format!("jdbc:{scheme}:{rest}"))
}

#[derive(Clone, PartialEq)]
pub struct Host {
    pub name: String,
    pub port: Option<u16>,
}

impl Host {
    fn parse(text: &str) -> Result<Self, String> {
        let (name, port) = match text.rsplit_once(':') {
            // A colon between brackets is part of an IPv6 address.
            Some((name, port)) if !port.contains(']') => (name, port),
            _ => (text, ""),
        };
        let name = match name {
            "" => "localhost".to_owned(),
            _ => decode(name.trim_matches(['[', ']'])),
        };
        // The message does not quote the port, which may be part of a password with a stray `?`.
        let port = match port {
            "" => None,
            _ => Some(port.parse().map_err(|_| "the URL's port is not a number")?),
        };
        Ok(Self { name, port })
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port {
            Some(port) => write!(f, "{}:{port}", self.name),
            None => f.write_str(&self.name),
        }
    }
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

impl Tls {
    /// Takes the words of any driver.
    fn parse(mode: &str) -> Result<Self, String> {
        match mode.replace('_', "-").to_ascii_lowercase().as_str() {
            "disable" | "disabled" | "false" => Ok(Self::Off),
            "allow" | "prefer" | "preferred" => Ok(Self::IfOffered),
            "require" | "required" | "trust" => Ok(Self::Required),
            "verify-ca" => Ok(Self::VerifyAuthority),
            "verify-full" | "verify-identity" | "true" => Ok(Self::VerifyHost),
            _ => Err(format!("`{mode}` is not a TLS mode")),
        }
    }
}
