//! Which database a configuration uses, and as whom.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Options, fault};
use crate::base::diagnostic::Diagnostic;
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{self, Configuration, Settings};
use crate::run::db::Target;

pub const DATA_SOURCE: &str = "hibernate.connection.datasource";

impl Options {
    pub(super) fn target(
        &self,
        configuration: &Configuration,
        named: &Named,
        root: &Path,
    ) -> Result<Target, Diagnostic> {
        let mut target = match &self.url {
            Some(url) => Target::parse(url, Path::new("")).map_err(fault)?,
            None if is_sqlite_file(&self.project) => {
                return Ok(Target::sqlite(self.project.clone()));
            }
            None => projects_database(configuration, named, root).map_err(|reason| {
                fault(reason).with_help("name a database with --url, or use --sandbox")
            })?,
        };
        self.fill_login(&mut target, named, &configuration.settings);
        Ok(target)
    }

    /// A password is only ever tried for the user that it comes with.
    fn fill_login(&self, target: &mut Target, named: &Named, settings: &Settings) {
        let given_user = target.user.take().or(named.get("user").map(str::to_owned));
        let mut of_url = target.password.take();
        if self.user.is_some() && given_user.is_some() && self.user != given_user {
            of_url = None;
        }
        let user = self.user.clone().or(given_user);
        target.user = user.or(settings.user().map(str::to_owned));

        let of_project = match settings.user() {
            Some(user) if Some(user) != target.user.as_deref() => None,
            _ => settings.password().map(str::to_owned),
        };
        let of_environment = env::var("HIBERNAUT_PASSWORD").ok();
        target.password = match self.url {
            Some(_) => of_url.or(of_environment).or(of_project),
            None => of_environment.or(of_url).or(of_project),
        };
    }
}

/// That of hibernaut.toml, or else that of the configuration's settings.
fn projects_database(
    configuration: &Configuration,
    named: &Named,
    root: &Path,
) -> Result<Target, String> {
    let settings = &configuration.settings;
    let (url, folder) = match (named.get("url"), settings.url()) {
        (Some(url), _) => (url, root),
        (None, Some(url)) => (url, configuration.module.as_path()),
        (None, None) if settings.get(DATA_SOURCE).is_some() => {
            let reason = "the project's database is a data source of its application server";
            return Err(reason.to_owned());
        }
        (None, None) => return Err("the project names no database".to_owned()),
    };

    match project::unfilled(url) {
        Some(name) => Err(format!("the project's URL needs a value for `${{{name}}}`")),
        None => Target::parse(url, folder),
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
