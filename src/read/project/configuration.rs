//! Reading one configuration, whatever its kind, into settings, mapping files and a choice of
//! classes.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::application::{DATA_SCRIPTS, MAPPING_FILES, SCHEMA_SCRIPTS};
use super::build_files::{BUILD_FILES, Build, is_module, version_of_jar};
use super::inventory::{is_code, is_mapping};
use super::persistence_xml::is_factory;
use super::resources::Resource;
use super::settings::{Settings, environment_name};
use super::{Candidate, ClassPath, Framework, Origin, Project, hibernaut_toml, properties_file};
use crate::base::diagnostic::{Diagnostic, Kind, Location, Source};
use crate::base::platform;
use crate::model::HibernateVersion;
use crate::read::xml::Element;

pub struct Configuration {
    pub settings: Settings,
    /// The root elements of its mapping files.
    pub mappings: Vec<Element>,
    pub classes: Classes,
    pub framework: Option<Framework>,
    /// The Spring or Quarkus profiles in force.
    pub profiles: Vec<String>,
    /// The version that the build depends on, and the file that says so.
    pub version: Option<(HibernateVersion, String)>,
    /// The framework would start an in-memory database, as the build has one and no URL is set.
    pub has_embedded_database: bool,
    /// Where the application runs, and so where its relative paths start.
    pub module: PathBuf,
    /// The scripts that fill a new database, and those that tell the order of its columns.
    pub data_scripts: Vec<Arc<Source>>,
    pub schema_scripts: Vec<Arc<Source>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Which classes may be entities.
#[derive(Default)]
pub struct Classes {
    /// By name, with the place where each is named.
    pub listed: Vec<(String, Location)>,
    /// Source and class files to search, the configuration's own module first.
    pub files: Vec<Resource>,
    /// If there are any, only searched classes in or below these count.
    pub packages: Vec<String>,
    /// Packages whose own annotations count, though they may hold no entity.
    pub annotated_packages: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scan {
    Nothing,
    Module,
    /// Also the modules that have no configuration of their own.
    Project,
}

impl Project {
    pub fn read(&self, candidate: &Candidate, profile: Option<&str>) -> (Configuration, ClassPath) {
        let anchor = candidate
            .origin
            .file()
            .cloned()
            .unwrap_or_else(|| Resource::file(self.root().join("*")));
        let build = Build::around(
            anchor.on_disk().parent().unwrap_or(self.root()),
            &self.files,
        );
        let (settings, placeholders, profiles, mappings, classes, diagnostics) = Default::default();
        let module = self.module_of(&anchor).to_owned();
        let mut reader = Reader {
            project: self,
            anchor,
            module,
            settings,
            placeholders,
            profiles,
            mappings,
            classes,
            scan: Scan::Nothing,
            diagnostics,
        };

        self.files.take_warnings();
        reader.read_origin(
            &candidate.origin,
            profile.or(candidate.named.get("profile")),
        );
        let in_toml = Location::unread(hibernaut_toml::FILE);
        candidate
            .named
            .get("properties")
            .inspect(|file| reader.read_properties(&Resource::file(self.root().join(file))));
        candidate.named.list("mappings").for_each(|file| {
            reader.add_found(file, reader.on_disk(file).map(|file| vec![file]), &in_toml)
        });
        reader.fill_placeholders(&build);
        reader.mappings.extend(reader.listed_in(MAPPING_FILES, ""));
        reader.choose_classes();
        let mappings = reader.read_mappings();
        let scripts = |setting, usual| {
            reader
                .listed_in(setting, usual)
                .iter()
                .filter_map(|file| self.files.read(file).ok())
                .collect()
        };
        let (data_scripts, schema_scripts) = (
            scripts(DATA_SCRIPTS, "import.sql,data.sql"),
            scripts(SCHEMA_SCRIPTS, "schema.sql"),
        );

        let Reader {
            anchor,
            module,
            settings,
            profiles,
            classes,
            mut diagnostics,
            ..
        } = reader;
        diagnostics.extend(self.files.take_warnings());
        let framework = match candidate.origin {
            Origin::Application(_, framework) => Some(framework),
            Origin::Folder => build
                .framework
                .filter(|framework| *framework == Framework::Quarkus || self.uses_spring_data()),
            _ => None,
        };
        let version = build
            .version()
            .map(|(version, file)| (version, file.to_owned()))
            .or_else(|| self.version_elsewhere());
        let has_embedded_database = framework.is_some() && build.has_embedded_database();
        let configuration = Configuration {
            settings,
            mappings,
            classes,
            framework,
            profiles,
            version,
            has_embedded_database,
            module,
            data_scripts,
            schema_scripts,
            diagnostics,
        };
        (
            configuration,
            ClassPath::new(&self.files, &self.inventory, anchor, build.dependencies()),
        )
    }

    /// Spring Boot may be in a build for other reasons than to start Hibernate.
    fn uses_spring_data(&self) -> bool {
        self.inventory
            .own(|file| BUILD_FILES.contains(&file.file_name()))
            .iter()
            .any(|file| self.mentions(file, &["data-jpa", "data.jpa"]))
    }

    fn module_of<'r>(&'r self, file: &'r Resource) -> &'r Path {
        let mut folders = file
            .on_disk()
            .ancestors()
            .skip(1)
            .take_while(|above| above.starts_with(self.root()));
        folders
            .find(|folder| is_module(folder))
            .unwrap_or(self.root())
    }

    /// The version that another module depends on, or that of a Hibernate jar among the project's
    /// files.
    fn version_elsewhere(&self) -> Option<(HibernateVersion, String)> {
        let builds = self
            .inventory
            .own(|file| file.archive.is_none() && BUILD_FILES.contains(&file.file_name()));
        let of_module = |file: &Resource| {
            let build = Build::around(file.path.parent()?, &self.files);
            build
                .version()
                .map(|(version, file)| (version, file.to_owned()))
        };
        let jars = self
            .inventory
            .own(|resource| version_of_jar(resource.file_name()).is_some());
        let of_jar =
            |jar: &Resource| Some((version_of_jar(jar.file_name())?, self.files.name(jar)));
        builds
            .iter()
            .find_map(of_module)
            .or_else(|| jars.iter().find_map(of_jar))
            .or_else(|| self.version_of_imports())
    }

    /// Hibernate 6 and later know only `jakarta.persistence`.
    fn version_of_imports(&self) -> Option<(HibernateVersion, String)> {
        let is_entity = |file: &Resource| {
            self.files.bytes(file).ok().filter(|it| {
                crate::base::text::mentions(it, &["persistence.Entity;", "persistence.*;"])
            })
        };
        let first = self.files_ending(&[".java"]).iter().find_map(is_entity)?;
        crate::base::text::decode(&first)
            .contains("import javax.persistence.")
            .then(|| {
                (
                    HibernateVersion(5),
                    "its entities use javax.persistence".to_owned(),
                )
            })
    }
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
    pub classes: Classes,
    pub scan: Scan,
    pub diagnostics: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn read_origin(&mut self, origin: &Origin, profile: Option<&str>) {
        match origin {
            Origin::Xml(file) => {
                self.read_default_properties();
                self.read_hibernate_xml(file);
            }
            Origin::Properties(file) => {
                self.read_properties(file);
                self.take_everything();
            }
            Origin::Unit(file, name) | Origin::Bean(file, name) => {
                let Some(root) = self.read_xml(file) else {
                    return;
                };
                let is_named = |part: &&Element| {
                    part.attribute("id")
                        .or(part.attribute("name"))
                        .unwrap_or_default()
                        == name
                };
                match root
                    .children
                    .iter()
                    .filter(|part| part.name == "persistence-unit" || is_factory(part))
                    .find(is_named)
                {
                    Some(bean) if is_factory(bean) => self.read_bean(&root, bean),
                    Some(unit) => self.read_unit(file, unit),
                    None => self.diagnostics.push(Diagnostic::error(
                        &root.location,
                        format!("there is no unit `{name}` here"),
                    )),
                }
            }
            Origin::Application(file, framework) => {
                self.read_default_properties();
                self.read_application(file, *framework, profile);
                self.scan = Scan::Project;
                self.mappings.extend(
                    self.find("META-INF/orm.xml")
                        .filter(|found| self.is_visible(found)),
                );
            }
            Origin::Mapping(file) => _ = self.mappings.insert(file.clone()),
            Origin::Folder => self.take_everything(),
            Origin::Listed => self.read_default_properties(),
        }
    }

    /// As in Hibernate, any other settings replace those of hibernate.properties.
    pub fn read_default_properties(&mut self) {
        let listed = self
            .project
            .inventory
            .listed(Path::new("hibernate.properties"), &self.anchor);
        listed
            .filter(|found| self.belongs(found))
            .inspect(|defaults| self.read_properties(defaults));
    }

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

    fn choose_classes(&mut self) {
        let (project, scan) = (self.project, self.scan);
        if scan == Scan::Nothing {
            return;
        }
        let others = project
            .candidates
            .iter()
            .filter(|other| !other.for_tests)
            .filter_map(|other| other.origin.file());
        let configured: Vec<&Path> = others
            .map(|file| project.module_of(file))
            .filter(|module| !self.module.starts_with(module))
            .collect();
        let is_shared = |file: &Resource| {
            scan == Scan::Project
                && self.is_visible(file)
                && !configured
                    .iter()
                    .any(|module| file.on_disk().starts_with(module))
        };
        let mut files = project
            .inventory
            .own(|file| is_code(file) && (self.belongs(file) || is_shared(file)));
        files.sort_by_key(|file| !self.belongs(file));
        let (kotlin, java): (Vec<Resource>, Vec<Resource>) = files
            .into_iter()
            .partition(|file| file.file_name().ends_with(".kt"));
        self.classes.files.extend(java);
        self.add_kotlin(&kotlin);
        self.classes.files.extend(
            project
                .inventory
                .on_classpath(|file| is_code(file) && !file.file_name().ends_with(".kt")),
        );
        self.classes
            .files
            .extend(project.inventory.nested_modules(&project.files));
    }

    /// Kotlin is read from its compiled classes.
    fn add_kotlin(&mut self, sources: &[Resource]) {
        let files = &self.project.files;
        let has_entity = |file: &&Resource| {
            files
                .bytes(file)
                .is_ok_and(|bytes| crate::base::text::decode(&bytes).contains("@Entity"))
        };
        let Some(first) = sources.iter().find(has_entity) else {
            return;
        };
        let compiled = self.project.inventory.all_built(files, |file| {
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
        self.classes.files.extend(compiled);
    }

    fn fill_placeholders(&mut self, build: &Build) {
        let variable = |name: &str| env::var(name).ok();
        let outside = |name: &str| {
            let from_environment = variable(name.trim_start_matches("env."))
                .or_else(|| variable(&environment_name(name)));
            let from_files = || {
                self.placeholders
                    .get(name)
                    .map(str::to_owned)
                    .or_else(|| build.properties.get(name).cloned())
            };
            from_environment.or_else(from_files).or_else(|| match name {
                "user.home" => platform::user_home(),
                "user.dir" | "basedir" | "project.basedir" => {
                    Some(self.module.display().to_string())
                }
                _ => None,
            })
        };
        let unfilled = self.settings.fill_placeholders(&outside);
        self.diagnostics.extend(unfilled);
    }

    /// The resources that a setting lists, or else the usual ones.
    fn listed_in(&self, setting: &str, usual: &str) -> Vec<Resource> {
        match self.settings.get(setting).or(self
            .settings
            .get("jakarta.persistence.sql-load-script-source")
            .filter(|_| setting == DATA_SCRIPTS))
        {
            Some(list) => list
                .split(',')
                .flat_map(|location| self.matching(location))
                .collect(),
            None => {
                let is_at_root = |file: &Resource| {
                    file.path.parent().is_some_and(|folder| {
                        ["resources", "classes", "src"]
                            .iter()
                            .any(|root| folder.ends_with(root))
                            || Some(folder) == self.anchor.path.parent()
                    })
                };
                usual
                    .split(',')
                    .filter_map(|name| self.project.inventory.listed(Path::new(name), &self.anchor))
                    .filter(|file| self.belongs(file) && is_at_root(file))
                    .collect()
            }
        }
    }

    /// Tests' files are only for tests' configurations.
    pub fn is_visible(&self, resource: &Resource) -> bool {
        self.anchor.is_for_tests(self.project.root()) || !resource.is_for_tests(self.project.root())
    }

    /// Whether a resource would be in this configuration's own module, as far as the layout tells.
    pub fn belongs(&self, resource: &Resource) -> bool {
        let in_module = resource.on_disk().starts_with(&self.module)
            || !resource.on_disk().starts_with(self.project.root());
        in_module && self.is_visible(resource)
    }

    pub fn find(&self, name: &str) -> Option<Resource> {
        self.project
            .inventory
            .find(name, &self.anchor, &self.project.files)
    }

    pub fn add_resource(&mut self, name: &str, at: &Location) {
        self.add_found(name, self.find(name).map(|resource| vec![resource]), at);
    }

    pub fn add_found(&mut self, name: &str, found: Option<Vec<Resource>>, at: &Location) {
        if found.is_none() {
            let known = self.project.inventory.own(is_mapping);
            let fault = Diagnostic::error(at, format!("cannot find `{name}`"))
                .with_kind(Kind::MissingFile)
                .with_help(
                    "if it lies outside the project, name its folder or jar with --classpath",
                );
            self.diagnostics.push(fault.suggesting(
                name.rsplit('/').next().unwrap_or(name),
                known.iter().map(Resource::file_name),
            ));
        }
        self.mappings.extend(found.into_iter().flatten());
    }

    fn read_mappings(&mut self) -> Vec<Element> {
        let files: Vec<&Resource> = self.mappings.iter().collect();
        let roots = crate::base::parallel::map(&files, |file| {
            self.project.files.read_xml(file, &|name| self.find(name))
        });
        roots
            .into_iter()
            .filter_map(|root| root.map_err(|fault| self.diagnostics.push(fault)).ok())
            .collect()
    }

    pub fn read_xml(&mut self, resource: &Resource) -> Option<Element> {
        let root = self
            .project
            .files
            .read_xml(resource, &|name| self.find(name));
        root.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    pub fn read_properties(&mut self, resource: &Resource) {
        match self.project.files.read_reporting(resource) {
            Ok(source) => {
                for entry in properties_file::parse(&source.text) {
                    self.settings.set(
                        &entry.key,
                        &entry.value,
                        Location::new(&source, entry.offset),
                    );
                }
            }
            Err(fault) => self.diagnostics.push(fault),
        }
    }
}
