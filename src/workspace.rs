//! What the user has opened: a project's configurations, each with its model and its database.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::db::Target;
use crate::diagnostic::{Diagnostic, Place};
use crate::hql::Compiler;
use crate::java::Library;
use crate::mapping::{self, Naming};
use crate::model::{Generation, Model};
use crate::project::named::{self, Named};
use crate::project::{self, Candidate, Configuration, Project, Settings};
use crate::sandbox::Sandbox;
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
    pub profile: Option<String>,
    pub sandbox: bool,
    /// Queries will be run, so a sandbox is worth building.
    pub connects: bool,
}

/// One configuration, read and bound.
pub struct Unit {
    pub name: String,
    /// Its path from the project's root; empty for a bare folder of mappings.
    pub file: String,
    /// The persistence unit or bean within the file.
    pub part: Option<String>,
    /// What hibernaut.toml says of it.
    pub named: Named,
    pub settings: Settings,
    pub profiles: Vec<String>,
    /// The naming strategy in force, for people to read.
    pub naming: String,
    pub model: Model,
    pub generation: Generation,
    /// Where the generation is from, for people to read.
    pub generation_origin: String,
    /// Absent if neither the URL nor the settings name a database that we know.
    pub known_dialect: Option<&'static Dialect>,
    pub target: Result<Target, Diagnostic>,
    /// The scratch database that the target points at, if it does.
    pub sandbox: Option<Sandbox>,
    pub diagnostics: Vec<Diagnostic>,
}

const DATA_SOURCE: &str = "hibernate.connection.datasource";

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

    /// The one that `--config` names, or the default, or the only one, or the only one that is not for tests.
    pub fn choose<'p>(&self, project: &'p Project) -> Result<&'p Candidate, Diagnostic> {
        let all = project.candidates.as_slice();
        let among =
            |wanted: &dyn Fn(&Candidate) -> bool| all.iter().filter(|candidate| wanted(candidate)).collect::<Vec<_>>();
        let (best, others) = match &self.config {
            Some(name) => (among(&|candidate| candidate.name == *name), among(&|candidate| candidate.answers_to(name))),
            None if all.iter().any(|candidate| candidate.is_default) => {
                (among(&|candidate| candidate.is_default), Vec::new())
            }
            None => (among(&|candidate| !candidate.for_tests), among(&|_| true)),
        };
        let listed: Vec<String> = all
            .iter()
            .map(|candidate| {
                format!(
                    "{} ({})",
                    candidate.name,
                    if candidate.file.is_empty() { "every entity" } else { &candidate.file }
                )
            })
            .collect();
        let help = format!("choose with --config: {}", listed.join(", "));
        match (best.as_slice(), others.as_slice(), &self.config) {
            ([only], ..) | ([], [only], _) => Ok(only),
            (_, [], Some(name)) => Err(fault(format!("there is no configuration `{name}`")).with_help(help)),
            _ => Err(fault("this project has several configurations").with_help(help)),
        }
    }

    /// Some projects put their configuration together in code, and have only a stub or a template of one in a file.
    pub fn load(&self, project: &Project, candidate: &Candidate) -> Unit {
        let unit = self.load_exactly(project, candidate);
        let is_only_one = project.candidates.iter().all(|other| other.for_tests || other.name == candidate.name);
        if !unit.model.entities.is_empty()
            || !is_only_one
            || unit.file.is_empty()
            || self.config.is_some()
            || unit.diagnostics.iter().any(|it| it.is_error() && it.location().is_some())
        {
            return unit;
        }
        let mut whole = self.load_exactly(project, &project.whole());
        whole.diagnostics.push(Diagnostic::warning(
            Place::Nowhere,
            format!("{} maps nothing, so the whole project is read", unit.file),
        ));
        if whole.model.entities.is_empty() { unit } else { Unit { name: unit.name, ..whole } }
    }

    fn load_exactly(&self, project: &Project, candidate: &Candidate) -> Unit {
        let (configuration, class_path) = project.read(candidate, self.profile.as_deref());
        let named = &candidate.named;
        let chosen =
            named.get("hibernate").and_then(|major| major.parse().ok()).filter(|major| (3..=7).contains(major));
        let (generation, generation_origin) = match (self.generation, chosen, configuration.generation.clone()) {
            (Some(generation), ..) => (generation, "--hibernate".to_owned()),
            (_, Some(major), _) => (Generation(major), named::FILE.to_owned()),
            (.., detected) => {
                detected.unwrap_or((Generation::NEWEST, "the newest, as the build names none".to_owned()))
            }
        };
        let mut diagnostics = [project.diagnostics.clone(), configuration.diagnostics.clone()].concat();
        let naming = Naming::of(&configuration, named, generation, &mut diagnostics);
        let (model, binding_faults) = mapping::bind(&configuration, Library::new(class_path), &naming, generation);
        diagnostics.extend(binding_faults);
        if model.entities.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
            let help = "name a project with --project, or try `hibernaut demo`";
            diagnostics.push(
                fault(format!("there are no mappings or entities in `{}`", configuration.module.display()))
                    .with_help(help),
            );
        }
        let settings = &configuration.settings;
        let url = self.url.as_deref().or(named.get("url")).or(settings.url());
        let is_sandboxed = self.sandbox
            || url.map_or(configuration.has_embedded_database && settings.get(DATA_SOURCE).is_none(), is_in_memory);
        let sandbox = (is_sandboxed && self.connects)
            .then(|| Sandbox::build(&model, &configuration.schema_scripts, &configuration.data_scripts));
        let (target, sandbox) = match sandbox {
            Some(Ok((sandbox, skipped))) => {
                diagnostics.extend(skipped);
                (Ok(Target::sqlite(sandbox.path())), Some(sandbox))
            }
            Some(Err(reason)) => (Err(fault(format!("cannot make the sandbox: {reason}"))), None),
            None => (self.target(&configuration, named, project.root()), None),
        };
        let scheme = url.and_then(|url| url.trim_start_matches("jdbc:").split(':').next());
        let named_dialect = scheme.into_iter().chain(settings.get("hibernate.dialect")).find_map(Dialect::named);
        let known_dialect =
            is_sandboxed.then_some(&sql::SQLITE).or(target.as_ref().ok().map(Target::dialect)).or(named_dialect);
        let (name, file, part) =
            (candidate.name.clone(), candidate.file.clone(), candidate.origin.part().map(str::to_owned));
        let Configuration { settings, profiles, .. } = configuration;
        let (named, naming) = (named.clone(), naming.to_string());
        Unit {
            name,
            file,
            part,
            named,
            settings,
            profiles,
            naming,
            model,
            generation,
            generation_origin,
            known_dialect,
            target,
            sandbox,
            diagnostics,
        }
    }

    fn target(&self, configuration: &Configuration, named: &Named, root: &Path) -> Result<Target, Diagnostic> {
        let settings = &configuration.settings;
        let without_url = |reason: String| fault(reason).with_help("name a database with --url, or use --sandbox");
        let mut target = match (
            &self.url,
            named.get("url").map(|url| (url, root)).or(settings.url().map(|url| (url, &*configuration.module))),
        ) {
            (Some(url), _) => Target::parse(url, Path::new("")).map_err(fault)?,
            (None, Some((url, folder))) => {
                if let Some(placeholder) = project::unfilled(url) {
                    return Err(without_url(format!("the project's URL needs a value for `${{{placeholder}}}`")));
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

/// Such a database lives only inside its application, so the sandbox stands in for it.
fn is_in_memory(url: &str) -> bool {
    ["jdbc:h2:mem:", "jdbc:hsqldb:mem:", "jdbc:derby:memory:", "jdbc:sqlite::memory:"]
        .iter()
        .any(|start| url.starts_with(start))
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
