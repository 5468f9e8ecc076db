//! What reading any kind of configuration needs: its settings, mappings and classes so far.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::application::{DATA_SCRIPTS, MAPPING_FILES, SCHEMA_SCRIPTS};
use super::build_files::Build;
use super::configuration::ClassSelection;
use super::inventory::{is_code, is_mapping};
use super::resources::Resource;
use super::settings::{Settings, environment_name};
use super::spring_beans::{id_or_name, is_factory};
use super::{Candidate, Origin, Project, hibernaut_toml, properties_file};
use crate::base::diagnostic::{Diagnostic, Kind, Location, Source};
use crate::base::{parallel, platform};
use crate::read::xml::Element;

/// Where annotated classes are looked for, besides those that are listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scan {
    Nothing,
    Module,
    /// Also the modules that have no configuration of their own.
    Project,
}

pub(super) struct Reader<'p> {
    pub project: &'p Project,
    /// The configuration's file, near which resources are looked for first.
    pub anchor: Resource,
    pub module: PathBuf,
    pub settings: Settings,
    /// The application's other properties, which settings may refer to.
    pub placeholders: Settings,
    pub profiles: Vec<String>,
    /// A file that is named twice is read once.
    pub mappings: IndexSet<Resource>,
    pub classes: ClassSelection,
    pub scan: Scan,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'p> Reader<'p> {
    pub fn new(project: &'p Project, anchor: Resource) -> Self {
        Self {
            project,
            module: project.module_of(&anchor).to_owned(),
            anchor,
            settings: Settings::default(),
            placeholders: Settings::default(),
            profiles: Vec::new(),
            mappings: IndexSet::new(),
            classes: ClassSelection::default(),
            scan: Scan::Nothing,
            diagnostics: Vec::new(),
        }
    }

    /// Its own file first, and then what hibernaut.toml adds.
    pub fn read_candidate(&mut self, candidate: &Candidate, profile: Option<&str>, build: &Build) {
        let named = &candidate.named;
        self.read_origin(&candidate.origin, profile.or(named.get("profile")));
        if let Some(file) = named.get("properties") {
            self.read_properties(&Resource::file(self.project.root().join(file)));
        }
        for file in named.list("mappings") {
            self.add_file(file, &Location::unread(hibernaut_toml::FILE));
        }

        self.fill_placeholders(build);
        if let Some(list) = self.settings.get(MAPPING_FILES) {
            self.mappings.extend(self.matching_any(list));
        }
        self.choose_classes();
    }

    fn read_origin(&mut self, origin: &Origin, profile: Option<&str>) {
        match origin {
            Origin::Xml(file) => {
                self.read_default_properties();
                self.read_cfg_xml(file);
            }
            Origin::Properties(file) => {
                self.read_properties(file);
                self.take_everything();
            }
            Origin::Unit(file, name) | Origin::Bean(file, name) => self.read_part(file, name),
            Origin::Application(file, framework) => {
                self.read_default_properties();
                self.read_application(file, *framework, profile);
            }
            Origin::Mapping(file) => _ = self.mappings.insert(file.clone()),
            Origin::Folder => self.take_everything(),
            Origin::Listed => self.read_default_properties(),
        }
    }

    /// A persistence unit or a factory bean.
    fn read_part(&mut self, file: &Resource, name: &str) {
        let Some(root) = self.read_xml(file) else {
            return;
        };
        let is_wanted = |part: &&Element| {
            (part.name == "persistence-unit" || is_factory(part))
                && id_or_name(part).unwrap_or_default() == name
        };

        match root.children.iter().find(is_wanted) {
            Some(bean) if is_factory(bean) => self.read_bean(&root, bean),
            Some(unit) => self.read_unit(file, unit),
            None => {
                let message = format!("there is no unit `{name}` here");
                self.diagnostics
                    .push(Diagnostic::error(&root.location, message));
            }
        }
    }

    pub fn read_xml(&mut self, resource: &Resource) -> Option<Element> {
        let files = &self.project.files;
        let root = files.read_xml(resource, &|name| self.find(name));
        self.or_report(root)
    }

    pub fn parse_mappings(&mut self) -> Vec<Element> {
        let files: Vec<&Resource> = self.mappings.iter().collect();
        let roots = parallel::map(&files, |file| {
            self.project.files.read_xml(file, &|name| self.find(name))
        });
        roots
            .into_iter()
            .filter_map(|root| self.or_report(root))
            .collect()
    }

    fn or_report<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|fault| self.diagnostics.push(fault)).ok()
    }
}

/// Settings.
impl Reader<'_> {
    /// As in Hibernate, any other settings replace those of hibernate.properties.
    pub fn read_default_properties(&mut self) {
        let name = Path::new("hibernate.properties");
        if let Some(file) = self.project.inventory.listed(name, &self.anchor)
            && self.belongs(&file)
        {
            self.read_properties(&file);
        }
    }

    pub fn read_properties(&mut self, resource: &Resource) {
        let Some(source) = self.or_report(self.project.files.read_reporting(resource)) else {
            return;
        };
        for entry in properties_file::parse(&source.text) {
            let at = Location::new(&source, entry.offset);
            self.settings.set(&entry.key, &entry.value, at);
        }
    }

    fn fill_placeholders(&mut self, build: &Build) {
        let of_system = |name: &str| match name {
            "user.home" => platform::user_home(),
            "user.dir" | "basedir" | "project.basedir" => Some(self.module.display().to_string()),
            _ => None,
        };
        let outside = |name: &str| {
            env::var(name.trim_start_matches("env."))
                .or_else(|_| env::var(environment_name(name)))
                .ok()
                .or_else(|| self.placeholders.get(name).map(str::to_owned))
                .or_else(|| build.properties.get(name).cloned())
                .or_else(|| of_system(name))
        };
        let unfilled = self.settings.fill_placeholders(&outside);
        self.diagnostics.extend(unfilled);
    }

    pub fn data_scripts(&self) -> Vec<Arc<Source>> {
        let of_jpa = self
            .settings
            .get("jakarta.persistence.sql-load-script-source");
        self.scripts(
            self.settings.get(DATA_SCRIPTS).or(of_jpa),
            &["import.sql", "data.sql"],
        )
    }

    pub fn schema_scripts(&self) -> Vec<Arc<Source>> {
        self.scripts(self.settings.get(SCHEMA_SCRIPTS), &["schema.sql"])
    }

    /// Those that a setting lists, or else those with the usual names.
    fn scripts(&self, listed: Option<&str>, usual: &[&str]) -> Vec<Arc<Source>> {
        let Project {
            inventory, files, ..
        } = self.project;
        let scripts = match listed {
            Some(list) => self.matching_any(list),
            None => usual
                .iter()
                .filter_map(|name| inventory.listed(Path::new(name), &self.anchor))
                .filter(|file| self.belongs(file) && self.is_at_top_of_classpath(file))
                .collect(),
        };
        scripts
            .iter()
            .filter_map(|it| files.read(it).ok())
            .collect()
    }
}

/// Mappings and classes.
impl Reader<'_> {
    /// For a configuration that does not say what it maps.
    pub fn take_everything(&mut self) {
        let inventory = &self.project.inventory;
        let is_wanted =
            |file: &Resource| is_mapping(file) || file.path.ends_with("META-INF/orm.xml");
        let mut own = inventory.own(|resource| is_wanted(resource) && self.belongs(resource));
        if own.is_empty() {
            own = inventory.own(is_mapping);
        }
        self.mappings
            .extend(own.into_iter().chain(inventory.on_classpath(is_wanted)));
        self.scan = Scan::Project;
    }

    /// A mapping file on the class path.
    pub fn add_resource(&mut self, name: &str, at: &Location) {
        match self.find(name) {
            Some(resource) => _ = self.mappings.insert(resource),
            None => self.report_missing(name, at),
        }
    }

    /// A mapping file by its path.
    pub fn add_file(&mut self, name: &str, at: &Location) {
        match self.on_disk(name) {
            Some(file) => _ = self.mappings.insert(file),
            None => self.report_missing(name, at),
        }
    }

    pub fn report_missing(&mut self, name: &str, at: &Location) {
        let known = self.project.inventory.own(is_mapping);
        let file_name = name.rsplit('/').next().unwrap_or(name);
        let fault = Diagnostic::error(at, format!("cannot find `{name}`"))
            .about(name)
            .with_kind(Kind::MissingFile)
            .with_help("if it lies outside the project, name its folder or jar with --classpath")
            .suggesting(file_name, known.iter().map(Resource::file_name));
        self.diagnostics.push(fault);
    }

    fn choose_classes(&mut self) {
        if self.scan == Scan::Nothing {
            return;
        }
        let Project {
            inventory, files, ..
        } = self.project;
        let is_kotlin = |file: &Resource| file.file_name().ends_with(".kt");

        let configured = self.modules_of_other_configurations();
        let is_shared = |file: &Resource| {
            self.scan == Scan::Project
                && self.is_visible(file)
                && !configured.iter().any(|it| file.on_disk().starts_with(it))
        };
        let mut own = inventory.own(|it| is_code(it) && (self.belongs(it) || is_shared(it)));
        own.sort_by_key(|file| !self.belongs(file));
        let (kotlin, mut chosen): (Vec<_>, Vec<_>) = own.into_iter().partition(is_kotlin);

        chosen.extend(self.compiled_kotlin(&kotlin));
        chosen.extend(inventory.on_classpath(|file| is_code(file) && !is_kotlin(file)));
        chosen.extend(inventory.nested_modules(files));
        self.classes.files.extend(chosen);
    }

    fn modules_of_other_configurations(&self) -> Vec<&Path> {
        let others = self.project.candidates.iter().filter(|it| !it.for_tests);
        others
            .filter_map(|other| Some(self.project.module_of(other.origin.file()?)))
            .filter(|module| !self.module.starts_with(module))
            .collect()
    }

    /// Kotlin is read from its compiled classes.
    fn compiled_kotlin(&mut self, sources: &[Resource]) -> Vec<Resource> {
        let Project {
            inventory, files, ..
        } = self.project;
        let has_entity = |file: &&Resource| self.project.mentions(file, &["@Entity"]);
        let Some(first) = sources.iter().find(has_entity) else {
            return Vec::new();
        };

        let compiled = inventory.all_built(files, |file| {
            file.file_name().ends_with(".class")
                && !file.path.iter().any(|part| part == "test-classes")
                && self.is_visible(file)
        });
        if compiled.is_empty() {
            let warning = Diagnostic::warning(
                &Location::unread(files.name(first)),
                "Kotlin entities are read from their compiled classes, and there are none",
            );
            self.diagnostics
                .push(warning.with_help("build the project first"));
        }
        compiled
    }
}
