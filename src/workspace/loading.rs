//! From a configuration that has been found to a [`Unit`].

use std::sync::Arc;

use super::database_choice::{DATA_SOURCE, is_in_memory};
use super::{Options, Unit, fault};
use crate::base::diagnostic::{Diagnostic, Kind, Place, Source};
use crate::base::parallel;
use crate::compile::sql::{self, Dialect};
use crate::model::{HibernateVersion, Model};
use crate::read::java::Library;
use crate::read::mapping::{self, Naming};
use crate::read::project::hibernaut_toml::{self, Named};
use crate::read::project::{Candidate, Configuration, Project, Settings};
use crate::read::xml;
use crate::run::db::Target;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ModelFrom {
    /// The mappings, unless hibernaut.toml or the flags ask for reverse engineering.
    AsConfigured,
    Database,
}

impl Options {
    /// Some projects put their configuration together in code, and have only a stub or a template
    /// of one in a file. Where there is no mapping at all but there is a database, the model
    /// comes from that.
    pub fn load(&self, project: &Project, candidate: &Candidate) -> Unit {
        let unit = self.load_exactly(project, candidate, ModelFrom::AsConfigured);
        let has_model = !unit.model.entities.is_empty() || unit.reverse.is_some();
        let is_fault_in_file = |it: &Diagnostic| it.is_error() && it.location().is_some();
        if has_model || self.is_literal || unit.diagnostics.iter().any(is_fault_in_file) {
            return unit;
        }

        let mut candidates = project.candidates.iter();
        let is_only_one = candidates.all(|other| other.for_tests || other.name == candidate.name);
        if is_only_one && !unit.file.is_empty() && self.config.is_none() {
            let mut whole = self.load_exactly(project, &project.whole(), ModelFrom::AsConfigured);
            if !whole.model.entities.is_empty() {
                let note = format!("{} maps nothing, so the whole project is read", unit.file);
                whole
                    .diagnostics
                    .push(Diagnostic::warning(Place::Nowhere, note));
                whole.name = unit.name;
                return whole;
            }
        }

        if unit.target.is_ok() && unit.sandbox.is_none() {
            self.load_exactly(project, candidate, ModelFrom::Database)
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
        Ok(parallel::map(&candidates, |candidate| {
            self.load(project, candidate)
        }))
    }

    /// A configuration bound again with the text of one of its mapping files as it stands in an
    /// editor. None if the text is no such file, or cannot be read by itself.
    pub fn with_draft(&self, project: &Project, unit: &Unit, draft: &Arc<Source>) -> Option<Unit> {
        let root = xml::parse(draft, &|_| Err(String::new())).ok()?;
        if !["hibernate-mapping", "entity-mappings"].contains(&root.name.as_str()) {
            return None;
        }

        let is_own = |it: &&Candidate| it.name == unit.name && it.file == unit.file;
        let own = project.candidates.iter().find(is_own).cloned();
        let candidate = own.unwrap_or_else(|| project.whole());
        let (mut configuration, class_path) = project.read(&candidate, self.profile.as_deref());
        let mappings = &mut configuration.mappings;
        match mappings
            .iter_mut()
            .find(|it| it.location.source.name == draft.name)
        {
            Some(saved) => *saved = root,
            None => mappings.push(root),
        }

        let library = Library::new(class_path);
        let (model, diagnostics) =
            mapping::bind(&configuration, library, &unit.naming, unit.version);
        Some(Unit {
            diagnostics,
            ..unit.with_model(model)
        })
    }

    fn load_exactly(&self, project: &Project, candidate: &Candidate, from: ModelFrom) -> Unit {
        let (configuration, class_path) = project.read(candidate, self.profile.as_deref());
        let named = Named {
            values: [self.overrides.clone(), candidate.named.values.clone()].concat(),
            ..candidate.named.clone()
        };
        let mut unit = self.unit_without_model(project, candidate, &configuration, &named, from);

        if unit.reverse.is_some() {
            unit.read_saved_catalog(project);
        } else {
            bind_mappings(&mut unit, &configuration, Library::new(class_path));
        }

        let is_embedded = match self.url_of(&named, &configuration.settings) {
            Some(url) => is_in_memory(url),
            None => configuration.has_embedded_database && unit.settings.get(DATA_SOURCE).is_none(),
        };
        if (self.sandbox || is_embedded) && !unit.awaits_catalog() {
            unit.known_dialect = Some(&sql::SQLITE);
            if self.connects {
                unit.move_to_sandbox(&configuration);
            }
        }
        unit
    }

    /// `named` is what hibernaut.toml says, under the flags.
    fn unit_without_model(
        &self,
        project: &Project,
        candidate: &Candidate,
        configuration: &Configuration,
        named: &Named,
        from: ModelFrom,
    ) -> Unit {
        let settings = &configuration.settings;
        let (version, version_origin) = self.version(named, configuration);

        let mut diagnostics = project.diagnostics.clone();
        let mut of_configuration = configuration.diagnostics.clone();
        let mut reverse = None;
        if from == ModelFrom::Database || named.asks_for_reverse() {
            reverse = Some(self.reverse(project, named, settings, version, &mut diagnostics));
            // The mappings that it lists may be the very ones that are yet to be generated.
            of_configuration.retain(|it| it.kind != Kind::MissingFile);
        }
        diagnostics.extend(of_configuration);
        let naming = Naming::of(configuration, named, version, &mut diagnostics);

        let target = self.target(configuration, named, project.root());
        Unit {
            name: candidate.name.clone(),
            root: project.root().to_owned(),
            file: candidate.file.clone(),
            part: candidate.origin.part().map(str::to_owned),
            named: candidate.named.clone(),
            settings: settings.clone(),
            profiles: configuration.profiles.clone(),
            naming,
            model: Model::default(),
            version,
            version_origin,
            known_dialect: dialect(target.as_ref().ok(), self.url_of(named, settings), settings),
            target,
            sandbox: None,
            filters: self.filters.clone(),
            catalog: None,
            reverse,
            diagnostics,
        }
    }

    fn url_of<'a>(&'a self, named: &'a Named, settings: &'a Settings) -> Option<&'a str> {
        self.url.as_deref().or(named.get("url")).or(settings.url())
    }

    /// Also gives where it is from, for people to read.
    fn version(&self, named: &Named, configuration: &Configuration) -> (HibernateVersion, String) {
        if let Some(version) = self.version {
            return (version, "--hibernate".to_owned());
        }
        if let Some(Ok(major @ 3..=7)) = named.get("hibernate").map(str::parse) {
            return (HibernateVersion(major), hibernaut_toml::FILE.to_owned());
        }
        configuration.version.clone().unwrap_or((
            HibernateVersion::NEWEST,
            "the newest, as the build names none".to_owned(),
        ))
    }
}

fn bind_mappings(unit: &mut Unit, configuration: &Configuration, library: Library) {
    let (model, faults) = mapping::bind(configuration, library, &unit.naming, unit.version);
    unit.model = model;
    unit.diagnostics.extend(faults);

    if unit.model.entities.is_empty() && !unit.diagnostics.iter().any(Diagnostic::is_error) {
        let folder = configuration.module.display();
        let nothing = fault(format!("there are no mappings or entities in `{folder}`"));
        unit.diagnostics.push(nothing.with_help(
            "name a project with --project or a database with --url, or try `hibernaut demo`",
        ));
    }
}

/// That of the URL, which `hibernate.dialect` may make more exact or stand in for.
fn dialect(
    target: Option<&Target>,
    url: Option<&str>,
    settings: &Settings,
) -> Option<&'static Dialect> {
    let scheme = url.and_then(|url| url.trim_start_matches("jdbc:").split(':').next());
    let of_url = target
        .map(Target::dialect)
        .or(scheme.and_then(Dialect::named));
    let of_setting = settings.get("hibernate.dialect").and_then(Dialect::named);
    of_url.map(|it| it.refined_by(of_setting)).or(of_setting)
}
