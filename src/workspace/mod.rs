//! What the user has opened: a project's configurations, each with its model and its database.

mod database_choice;
mod loading;
mod reverse_engineering;
mod unit;
mod watch;

use std::path::PathBuf;

use database_choice::is_sqlite_file;
pub use reverse_engineering::{Reverse, USUAL_FILE};
pub use unit::Unit;
pub use watch::watch;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::model::HibernateVersion;
use crate::read::project::{Candidate, Project};

/// What to open, and how: the command line's flags.
#[derive(Clone, Default)]
pub struct Options {
    pub project: PathBuf,
    pub config: Option<String>,
    pub classpath: Vec<PathBuf>,
    pub url: Option<String>,
    pub user: Option<String>,
    pub version: Option<HibernateVersion>,
    pub profile: Option<String>,
    /// Keys of a configuration, in place of what hibernaut.toml has for them.
    pub overrides: Vec<(&'static str, String)>,
    /// A reveng.xml as it stands in the editor.
    pub draft: Option<(PathBuf, String)>,
    pub sandbox: bool,
    pub allows_writes: bool,
    /// The mapped filters to switch on.
    pub filters: Vec<String>,
    /// Nothing is taken from the project unasked, as a build file says all that it wants.
    pub is_literal: bool,
    /// Queries will be run, so a sandbox is worth building.
    pub connects: bool,
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message)
}

impl Options {
    pub fn open(&self) -> Result<Project, Diagnostic> {
        if is_sqlite_file(&self.project) {
            let mut folder = self.project.canonicalize().unwrap_or(self.project.clone());
            let name = folder
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            folder.pop();
            return Ok(Project::bare(folder, name));
        }
        Project::open(&self.project, &self.classpath)
    }

    /// The folder of hibernaut.toml, which is found without reading the project.
    pub fn root(&self) -> Result<PathBuf, Diagnostic> {
        if self.project.is_dir() {
            return self.project.canonicalize().map_err(|reason| {
                fault(format!(
                    "cannot open `{}`: {reason}",
                    self.project.display()
                ))
            });
        }
        Ok(self.open()?.root().to_owned())
    }

    /// The one that `--config` names, or the default, or the only one, or the only one that is not
    /// for tests.
    pub fn choose<'p>(&self, project: &'p Project) -> Result<&'p Candidate, Diagnostic> {
        let all = project.candidates.as_slice();
        let among = |is_wanted: &dyn Fn(&Candidate) -> bool| {
            all.iter().filter(|it| is_wanted(it)).collect::<Vec<_>>()
        };
        let (best, others) = match &self.config {
            Some(name) => (
                among(&|it| it.name == *name),
                among(&|it| it.answers_to(name)),
            ),
            None if all.iter().any(|it| it.is_default) => (among(&|it| it.is_default), Vec::new()),
            None => (among(&|it| !it.for_tests), among(&|_| true)),
        };

        let message = match (best.as_slice(), others.as_slice(), &self.config) {
            ([only], ..) | ([], [only], _) => return Ok(only),
            (_, [], Some(name)) => format!("there is no configuration `{name}`"),
            _ => "this project has several configurations".to_owned(),
        };
        let choices: Vec<String> = all.iter().map(name_and_file).collect();
        Err(fault(message).with_help(format!("choose with --config: {}", choices.join(", "))))
    }
}

fn name_and_file(candidate: &Candidate) -> String {
    match candidate.file.as_str() {
        "" => format!("{} (every entity)", candidate.name),
        file => format!("{} ({file})", candidate.name),
    }
}
