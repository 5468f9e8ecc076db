//! What the user has opened: a project's configurations, each with its model and its database.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::db::Target;
use crate::diagnostic::{Diagnostic, Place};
use crate::hql::Compiler;
use crate::mapping;
use crate::model::{Generation, Model};
use crate::project::{self, Candidate, Configuration, Project, Settings};
use crate::sql::{self, Dialect};

/// The user's say in what is opened.
#[derive(Clone, Default)]
pub struct Options {
    pub project: PathBuf,
    pub config: Option<String>,
    pub classpath: Vec<PathBuf>,
    pub url: Option<String>,
    pub user: Option<String>,
    pub generation: Option<Generation>,
}

/// One configuration, read and bound.
pub struct Unit {
    pub name: String,
    /// Its path from the project's root; empty for a bare folder of mappings.
    pub file: String,
    pub settings: Settings,
    pub model: Model,
    pub generation: Generation,
    /// Where the generation is from, for people to read.
    pub generation_origin: String,
    /// Absent if neither the URL nor the settings name a database that we know.
    pub known_dialect: Option<&'static Dialect>,
    pub target: Result<Target, Diagnostic>,
    pub diagnostics: Vec<Diagnostic>,
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message)
}

impl Options {
    pub fn open(&self) -> Result<Project, Diagnostic> {
        if is_sqlite_file(&self.project) {
            return Err(Diagnostic::unsupported(Place::Nowhere, "a database without mappings"));
        }
        Project::open(&self.project, &self.classpath)
    }

    /// The one that `--config` names, or the only one, or the only one that is not for tests.
    pub fn choose<'p>(&self, project: &'p Project) -> Result<&'p Candidate, Diagnostic> {
        let all = project.candidates.as_slice();
        let among =
            |wanted: &dyn Fn(&Candidate) -> bool| all.iter().filter(|candidate| wanted(candidate)).collect::<Vec<_>>();
        let (best, others) = match &self.config {
            Some(name) => (among(&|candidate| candidate.name == *name), among(&|candidate| candidate.answers_to(name))),
            None => (among(&|candidate| !candidate.for_tests), among(&|_| true)),
        };
        let listed: Vec<String> =
            all.iter().map(|candidate| format!("{} ({})", candidate.name, candidate.file)).collect();
        let help = format!("choose with --config: {}", listed.join(", "));
        match (best.as_slice(), others.as_slice(), &self.config) {
            ([only], ..) | ([], [only], _) => Ok(only),
            (_, [], Some(name)) => Err(fault(format!("there is no configuration `{name}`")).with_help(help)),
            _ => Err(fault("this project has several configurations").with_help(help)),
        }
    }

    pub fn load(&self, project: &Project, candidate: &Candidate) -> Unit {
        let configuration = project.read(&candidate.origin);
        let (generation, generation_origin) = match (self.generation, configuration.generation.clone()) {
            (Some(generation), _) => (generation, "--hibernate".to_owned()),
            (None, detected) => {
                detected.unwrap_or((Generation::NEWEST, "the newest, as the build names none".to_owned()))
            }
        };
        let (model, binding_faults) = mapping::bind(&configuration, generation);
        let target = self.target(&configuration);
        let Configuration { settings, diagnostics, .. } = configuration;
        let mut diagnostics = [project.diagnostics.clone(), diagnostics, binding_faults].concat();
        if model.entities.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
            let help = "name a project with --project, or try `hibernaut demo`";
            diagnostics.push(
                fault(format!("there are no hbm.xml mappings in `{}`", project.root().display())).with_help(help),
            );
        }
        let scheme =
            self.url.as_deref().or(settings.url()).and_then(|url| url.trim_start_matches("jdbc:").split(':').next());
        let named = scheme.into_iter().chain(settings.get("hibernate.dialect")).find_map(Dialect::named);
        let known_dialect = target.as_ref().ok().map(Target::dialect).or(named);
        let (name, file) = (candidate.name.clone(), candidate.file.clone());
        Unit { name, file, settings, model, generation, generation_origin, known_dialect, target, diagnostics }
    }

    fn target(&self, configuration: &Configuration) -> Result<Target, Diagnostic> {
        let settings = &configuration.settings;
        let without_url = |reason: String| fault(reason).with_help("name a database with --url");
        let mut target = match (&self.url, settings.url()) {
            (Some(url), _) => Target::parse(url, Path::new("")).map_err(fault)?,
            (None, Some(url)) => {
                if let Some(placeholder) = project::unfilled(url) {
                    return Err(without_url(format!("the project's URL needs a value for `${{{placeholder}}}`")));
                }
                Target::parse(url, &configuration.module).map_err(without_url)?
            }
            (None, None) if settings.get("hibernate.connection.datasource").is_some() => {
                return Err(without_url(
                    "the project's database is a data source of its application server".to_owned(),
                ));
            }
            (None, None) => return Err(without_url("the project names no database".to_owned())),
        };
        if self.user.is_some() && self.user != target.user && target.user.is_some() {
            target.password = None;
        }
        target.user = self.user.clone().or(target.user).or(settings.user().map(str::to_owned));
        // The project's password is for the project's user, and is not tried for another.
        let own =
            settings.password().filter(|_| settings.user().is_none_or(|user| Some(user) == target.user.as_deref()));
        let from_environment = env::var("HIBERNAUT_PASSWORD").ok();
        target.password = match self.url {
            Some(_) => target.password.or(from_environment),
            None => from_environment.or(target.password),
        }
        .or(own.map(str::to_owned));
        Ok(target)
    }
}

fn is_sqlite_file(path: &Path) -> bool {
    let mut magic = [0; 15];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"SQLite format 3"
}

impl Unit {
    pub fn dialect(&self) -> &'static Dialect {
        self.known_dialect.unwrap_or(&sql::POSTGRESQL)
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler { model: &self.model, generation: self.generation, dialect: self.dialect() }
    }
}
