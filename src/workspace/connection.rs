//! Which database a configuration uses, and as whom.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Options, fault};
use crate::base::diagnostic::Diagnostic;
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{self, Configuration};
use crate::run::db::Target;

pub const DATA_SOURCE: &str = "hibernate.connection.datasource";

impl Options {
    pub(super) fn target(
        &self,
        configuration: &Configuration,
        named: &Named,
        root: &Path,
    ) -> Result<Target, Diagnostic> {
        let settings = &configuration.settings;
        if is_sqlite_file(&self.project) && self.url.is_none() {
            return Ok(Target::sqlite(self.project.clone()));
        }
        let without_url = |reason: String| {
            fault(reason).with_help("name a database with --url, or use --sandbox")
        };
        let mut target = match (
            &self.url,
            named
                .get("url")
                .map(|url| (url, root))
                .or(settings.url().map(|url| (url, &*configuration.module))),
        ) {
            (Some(url), _) => Target::parse(url, Path::new("")).map_err(fault)?,
            (None, Some((url, folder))) => {
                if let Some(placeholder) = project::unfilled(url) {
                    return Err(without_url(format!(
                        "the project's URL needs a value for `${{{placeholder}}}`"
                    )));
                }
                Target::parse(url, folder).map_err(without_url)?
            }
            (None, None) if settings.get(DATA_SOURCE).is_some() => {
                return Err(without_url(
                    "the project's database is a data source of its application server".to_owned(),
                ));
            }
            (None, None) => return Err(without_url("the project names no database".to_owned())),
        };
        target.user = target.user.or(named.get("user").map(str::to_owned));
        if self.user.is_some() && self.user != target.user && target.user.is_some() {
            target.password = None;
        }
        target.user = self
            .user
            .clone()
            .or(target.user)
            .or(settings.user().map(str::to_owned));
        // The project's password is for the project's user, and is not tried for another.
        let own = settings.password().filter(|_| {
            settings
                .user()
                .is_none_or(|user| Some(user) == target.user.as_deref())
        });
        let from_environment = env::var("HIBERNAUT_PASSWORD").ok();
        target.password = match self.url {
            Some(_) => target.password.or(from_environment),
            None => from_environment.or(target.password),
        }
        .or(own.map(str::to_owned));
        Ok(target)
    }
}

/// Such a database lives only inside its application, so the sandbox stands in for it.
pub fn is_in_memory(url: &str) -> bool {
    [
        "jdbc:h2:mem:",
        "jdbc:hsqldb:mem:",
        "jdbc:derby:memory:",
        "jdbc:sqlite::memory:",
    ]
    .iter()
    .any(|start| url.starts_with(start))
}

pub fn is_sqlite_file(path: &Path) -> bool {
    let mut magic = [0; 15];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut magic))
            .is_ok()
        && magic == *b"SQLite format 3"
}
