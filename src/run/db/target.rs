//! Where and as whom to connect.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::url::DatabaseUrl;
use super::{DRIVERS, Driver, sqlite};
use crate::compile::sql::Dialect;

/// A driver's reading of a URL, in which relative paths start at the given folder. It gives None
/// for a URL that is another driver's.
pub type Parser = fn(&DatabaseUrl<'_>, &Path) -> Result<Option<Target>, String>;

/// A database and a login. It is displayed without its password.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub address: Address,
    pub user: Option<String>,
    pub password: Option<String>,
    /// The URL as a Java application would have it, without a password.
    pub jdbc_url: String,
    /// A warning for each option that matters and cannot be honoured.
    pub ignored: Vec<String>,
}

impl Target {
    /// A target with no login.
    pub fn new(driver: impl Driver, jdbc_url: String) -> Self {
        Self {
            address: Address(Arc::new(driver)),
            user: None,
            password: None,
            jdbc_url,
            ignored: Vec::new(),
        }
    }

    pub fn sqlite(file: PathBuf) -> Self {
        sqlite::file_target(&file, Path::new(""))
    }

    /// A database file's relative path starts at `folder`.
    pub fn parse(url: &str, folder: &Path) -> Result<Self, String> {
        let url = DatabaseUrl::parse(url)?;
        for parse in DRIVERS {
            if let Some(target) = parse(&url, folder)? {
                return Ok(target);
            }
        }
        Err(format!(
            "Hibernaut cannot connect to `{}` databases, \
             only to PostgreSQL, MySQL, MariaDB and SQLite",
            url.scheme.to_ascii_lowercase()
        ))
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.address.driver().dialect()
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address.driver().name(self.user.as_deref()))
    }
}

/// Where a database is, which only its driver can read. Equal addresses lead to the same database.
#[derive(Clone)]
pub struct Address(Arc<dyn Driver>);

impl Address {
    pub(super) fn driver(&self) -> &dyn Driver {
        &*self.0
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.driver().dyn_eq(other.driver())
    }
}
