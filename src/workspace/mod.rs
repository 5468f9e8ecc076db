//! What the user has opened: a project's configurations, each with its model and its database.

mod connection;
mod reverse_engineering;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use connection::{DATA_SOURCE, is_in_memory, is_sqlite_file};
pub use reverse_engineering::{Reverse, USUAL_FILE};
pub use watch::watch;

use crate::base::diagnostic::{Diagnostic, Kind, Place, Source};
use crate::compile::hql::Compiler;
use crate::compile::sql::{self, Dialect};
use crate::model::catalog::Catalog;
use crate::model::{HibernateVersion, Model};
use crate::read::java::Library;
use crate::read::mapping::{self, Naming};
use crate::read::project::hibernaut_toml::{self, Named};
use crate::read::project::{Candidate, Configuration, Project, Settings};
use crate::read::xml;
use crate::run::db::Target;
use crate::run::sandbox::Sandbox;

/// The user's say in what is opened.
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

/// One configuration, read and bound.
#[derive(Clone)]
pub struct Unit {
    pub name: String,
    /// The project's folder.
    pub root: PathBuf,
    /// Its path from the project's root; empty for a bare folder of mappings.
    pub file: String,
    /// The persistence unit or bean within the file.
    pub part: Option<String>,
    /// What hibernaut.toml says of it.
    pub named: Named,
    pub settings: Settings,
    pub profiles: Vec<String>,
    pub naming: Naming,
    pub model: Model,
    pub version: HibernateVersion,
    /// Where the version is from, for people to read.
    pub version_origin: String,
    /// Absent if neither the URL nor the settings name a database that we know.
    pub known_dialect: Option<&'static Dialect>,
    pub target: Result<Target, Diagnostic>,
    /// The scratch database that the target points at, if it does.
    pub sandbox: Option<Arc<Sandbox>>,
    pub filters: Vec<String>,
    /// Once it has been read.
    pub catalog: Option<Arc<Catalog>>,
    /// Set if the model comes from the catalog.
    pub reverse: Option<Reverse>,
    pub diagnostics: Vec<Diagnostic>,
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
        let among = |wanted: &dyn Fn(&Candidate) -> bool| {
            all.iter()
                .filter(|candidate| wanted(candidate))
                .collect::<Vec<_>>()
        };
        let (best, others) = match &self.config {
            Some(name) => (
                among(&|candidate| candidate.name == *name),
                among(&|candidate| candidate.answers_to(name)),
            ),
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
                    if candidate.file.is_empty() {
                        "every entity"
                    } else {
                        &candidate.file
                    }
                )
            })
            .collect();
        let help = format!("choose with --config: {}", listed.join(", "));
        match (best.as_slice(), others.as_slice(), &self.config) {
            ([only], ..) | ([], [only], _) => Ok(only),
            (_, [], Some(name)) => {
                Err(fault(format!("there is no configuration `{name}`")).with_help(help))
            }
            _ => Err(fault("this project has several configurations").with_help(help)),
        }
    }

    /// Some projects put their configuration together in code, and have only a stub or a template
    /// of one in a file. Where there is no mapping at all but there is a database, the model
    /// comes from that.
    pub fn load(&self, project: &Project, candidate: &Candidate) -> Unit {
        let unit = self.load_exactly(project, candidate, false);
        let is_faulty = unit
            .diagnostics
            .iter()
            .any(|it| it.is_error() && it.location().is_some());
        if !unit.model.entities.is_empty() || unit.reverse.is_some() || is_faulty || self.is_literal
        {
            return unit;
        }
        let is_only_one = project
            .candidates
            .iter()
            .all(|other| other.for_tests || other.name == candidate.name);
        if is_only_one && !unit.file.is_empty() && self.config.is_none() {
            let mut whole = self.load_exactly(project, &project.whole(), false);
            let note = format!("{} maps nothing, so the whole project is read", unit.file);
            whole
                .diagnostics
                .push(Diagnostic::warning(Place::Nowhere, note));
            if !whole.model.entities.is_empty() {
                return Unit {
                    name: unit.name,
                    ..whole
                };
            }
        }
        if unit.target.is_ok() && unit.sandbox.is_none() {
            self.load_exactly(project, candidate, true)
        } else {
            unit
        }
    }

    /// The one that `--config` names, or else all that are not for tests, since a query may be for
    /// any of them.
    pub fn load_for_checking(&self, project: &Project) -> Result<Vec<Unit>, Diagnostic> {
        let mut candidates: Vec<&Candidate> = project
            .candidates
            .iter()
            .filter(|it| !it.for_tests)
            .collect();
        if self.config.is_some() || candidates.is_empty() {
            candidates = vec![self.choose(project)?];
        }
        Ok(crate::base::parallel::map(&candidates, |candidate| {
            self.load(project, candidate)
        }))
    }

    /// A configuration bound again with the text of one of its mapping files as it stands in an
    /// editor. None if the text is no such file, or cannot be read by itself.
    pub fn with_draft(&self, project: &Project, unit: &Unit, draft: &Arc<Source>) -> Option<Unit> {
        let root = xml::parse(draft, &|_| Err(String::new())).ok()?;
        let is_mapping = ["hibernate-mapping", "entity-mappings"].contains(&root.name.as_str());
        let own = project
            .candidates
            .iter()
            .find(|it| it.name == unit.name && it.file == unit.file && is_mapping);
        let candidate = own
            .cloned()
            .or_else(|| is_mapping.then(|| project.whole()))?;
        let (mut configuration, class_path) = project.read(&candidate, self.profile.as_deref());
        match configuration
            .mappings
            .iter_mut()
            .find(|saved| saved.location.source.name == draft.name)
        {
            Some(saved) => *saved = root,
            None => configuration.mappings.push(root),
        }
        let (model, diagnostics) = mapping::bind(
            &configuration,
            Library::new(class_path),
            &unit.naming,
            unit.version,
        );
        Some(Unit {
            diagnostics,
            ..unit.with_model(model)
        })
    }

    fn version(&self, named: &Named, configuration: &Configuration) -> (HibernateVersion, String) {
        let chosen = named
            .get("hibernate")
            .and_then(|major| major.parse().ok())
            .filter(|major| (3..=7).contains(major));
        match (self.version, chosen, configuration.version.clone()) {
            (Some(version), ..) => (version, "--hibernate".to_owned()),
            (_, Some(major), _) => (HibernateVersion(major), hibernaut_toml::FILE.to_owned()),
            (.., detected) => detected.unwrap_or((
                HibernateVersion::NEWEST,
                "the newest, as the build names none".to_owned(),
            )),
        }
    }

    fn load_exactly(
        &self,
        project: &Project,
        candidate: &Candidate,
        implies_reverse: bool,
    ) -> Unit {
        let (configuration, class_path) = project.read(candidate, self.profile.as_deref());
        let named = Named {
            values: [self.overrides.clone(), candidate.named.values.clone()].concat(),
            ..candidate.named.clone()
        };
        let (version, version_origin) = self.version(&named, &configuration);
        let (settings, mut diagnostics) = (&configuration.settings, project.diagnostics.clone());
        let reverse = (implies_reverse || named.asks_for_reverse())
            .then(|| self.reverse(project, &named, settings, version, &mut diagnostics));
        // The mappings that a configuration lists may be the very ones that are yet to be
        // generated.
        let matters = |it: &&Diagnostic| reverse.is_none() || it.kind != Kind::MissingFile;
        diagnostics.extend(configuration.diagnostics.iter().filter(matters).cloned());
        let naming = Naming::of(&configuration, &named, version, &mut diagnostics);
        let (model, binding_faults) = if reverse.is_some() {
            Default::default()
        } else {
            mapping::bind(&configuration, Library::new(class_path), &naming, version)
        };
        diagnostics.extend(binding_faults);
        if model.entities.is_empty()
            && reverse.is_none()
            && !diagnostics.iter().any(Diagnostic::is_error)
        {
            let nothing = fault(format!(
                "there are no mappings or entities in `{}`",
                configuration.module.display()
            ));
            diagnostics.push(nothing.with_help(
                "name a project with --project or a database with --url, or try `hibernaut demo`",
            ));
        }
        let url = self.url.as_deref().or(named.get("url")).or(settings.url());
        let scheme = url.and_then(|url| url.trim_start_matches("jdbc:").split(':').next());
        let target = self.target(&configuration, &named, project.root());
        let of_url = target
            .as_ref()
            .ok()
            .map(Target::dialect)
            .or(scheme.and_then(Dialect::named));
        let of_setting = settings.get("hibernate.dialect").and_then(Dialect::named);
        let mut unit = Unit {
            name: candidate.name.clone(),
            root: project.root().to_owned(),
            file: candidate.file.clone(),
            part: candidate.origin.part().map(str::to_owned),
            named: candidate.named.clone(),
            settings: settings.clone(),
            profiles: configuration.profiles.clone(),
            naming,
            model,
            version,
            version_origin,
            known_dialect: of_url
                .map(|dialect| dialect.refined_by(of_setting))
                .or(of_setting),
            target,
            sandbox: None,
            filters: self.filters.clone(),
            catalog: None,
            reverse,
            diagnostics,
        };
        if let Some(file) = unit
            .reverse
            .as_ref()
            .and_then(|reverse| reverse.saved_catalog.as_ref())
        {
            match project
                .read_text(file)
                .and_then(|source| Catalog::parse(&source))
            {
                Ok(catalog) => unit.take_catalog(Arc::new(catalog)),
                Err(fault) => unit.diagnostics.push(fault),
            }
        }
        let is_embedded = url.map_or(
            configuration.has_embedded_database && settings.get(DATA_SOURCE).is_none(),
            is_in_memory,
        );
        if (self.sandbox || is_embedded) && !unit.awaits_catalog() {
            unit.known_dialect = Some(&sql::SQLITE);
            if self.connects {
                unit.move_to_sandbox(&configuration);
            }
        }
        unit
    }
}

impl Unit {
    fn move_to_sandbox(&mut self, configuration: &Configuration) {
        match Sandbox::build(
            &self.model,
            &configuration.schema_scripts,
            &configuration.data_scripts,
        ) {
            Ok((sandbox, skipped)) => {
                self.diagnostics.extend(skipped);
                (self.target, self.sandbox) =
                    (Ok(Target::sqlite(sandbox.path())), Some(Arc::new(sandbox)));
            }
            Err(reason) => self.target = Err(fault(format!("cannot make the sandbox: {reason}"))),
        }
    }

    /// For work that may not need the database at all, and that asks for `target` itself if it
    /// does.
    pub fn target_or_none(&self) -> Target {
        self.target
            .clone()
            .unwrap_or_else(|_| Target::sqlite(PathBuf::new()))
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.known_dialect.unwrap_or(&sql::POSTGRESQL)
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler {
            model: &self.model,
            version: self.version,
            dialect: self.dialect(),
            filters: &self.filters,
        }
    }
}
