//! Reading one configuration: hibernate.cfg.xml, hibernate.properties, or a bare folder of mappings.

use std::env;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::build::{BUILD_FILES, Build, generation_of_jar, is_module};
use super::files::{Resource, normalized};
use super::scan::is_mapping;
use super::settings::{Settings, environment_name};
use super::xml::Element;
use super::{Origin, Project, properties};
use crate::diagnostic::{Diagnostic, Location};
use crate::model::Generation;
use crate::text::counted;

pub struct Configuration {
    pub settings: Settings,
    /// The root elements of its mapping files.
    pub mappings: Vec<Element>,
    /// The generation that the build depends on, and the file that says so.
    pub generation: Option<(Generation, String)>,
    /// Where the application runs, and so where its relative paths start.
    pub module: PathBuf,
    pub diagnostics: Vec<Diagnostic>,
}

impl Project {
    pub fn read(&self, origin: &Origin) -> Configuration {
        let anchor = origin.file().cloned().unwrap_or_else(|| Resource::file(self.files.root.join("*")));
        let folder = anchor.on_disk().parent().unwrap_or(&self.files.root).to_owned();
        let module = folder.ancestors().take_while(|above| above.starts_with(&self.files.root)).find(|f| is_module(f));
        let module = module.unwrap_or(&self.files.root).to_owned();
        let mut reader =
            Reader { project: self, anchor, module, settings: Settings::default(), diagnostics: Vec::new() };

        self.files.warnings.take();
        let resources = reader.read_origin(origin);
        let build = Build::around(&folder, &self.files);
        let outside = |name: &str| {
            let variable = |name: &str| env::var(name).ok();
            let from_environment =
                variable(name.trim_start_matches("env.")).or_else(|| variable(&environment_name(name)));
            from_environment.or_else(|| build.properties.get(name).cloned()).or_else(|| match name {
                "user.home" => variable("HOME"),
                "user.dir" | "basedir" | "project.basedir" => Some(reader.module.display().to_string()),
                _ => None,
            })
        };
        let unfilled = reader.settings.fill_placeholders(&outside);
        reader.diagnostics.extend(unfilled);
        let mappings = resources.iter().filter_map(|resource| reader.read_xml(resource)).collect();
        let generation = build.generation().map(|(generation, file)| (generation, file.to_owned()));
        let Reader { settings, module, mut diagnostics, .. } = reader;
        diagnostics.extend(self.files.warnings.take());
        Configuration {
            settings,
            mappings,
            generation: generation.or_else(|| self.generation_elsewhere()),
            module,
            diagnostics,
        }
    }

    /// The generation that another module depends on, or that of a Hibernate jar among the project's files.
    fn generation_elsewhere(&self) -> Option<(Generation, String)> {
        let builds = self.inventory.own(|file| file.archive.is_none() && BUILD_FILES.contains(&file.file_name()));
        let of_module = |file: &Resource| {
            let build = Build::around(file.path.parent()?, &self.files);
            build.generation().map(|(generation, file)| (generation, file.to_owned()))
        };
        let jars = self.inventory.own(|resource| generation_of_jar(resource.file_name()).is_some());
        let of_jar = |jar: &Resource| Some((generation_of_jar(jar.file_name())?, self.files.name(jar)));
        builds.iter().find_map(of_module).or_else(|| jars.iter().find_map(of_jar))
    }
}

struct Reader<'p> {
    project: &'p Project,
    /// The configuration's file, near which resources are looked for first.
    anchor: Resource,
    module: PathBuf,
    settings: Settings,
    diagnostics: Vec<Diagnostic>,
}

impl Reader<'_> {
    /// Reads the settings, and returns the mapping files. A file that is named twice is read once.
    fn read_origin(&mut self, origin: &Origin) -> IndexSet<Resource> {
        match origin {
            Origin::Xml(file) => {
                // As in Hibernate, the XML's settings replace those of hibernate.properties.
                let defaults = self.find("hibernate.properties").filter(|found| self.belongs(found));
                defaults.inspect(|defaults| self.read_properties(defaults));
                self.read_xml(file).map(|root| self.read_factory(&root)).unwrap_or_default()
            }
            Origin::Properties(file) => {
                self.read_properties(file);
                self.all_mappings()
            }
            Origin::Mapping(file) => IndexSet::from([file.clone()]),
            Origin::Folder => self.all_mappings(),
        }
    }

    /// Whether a resource would be on this configuration's class path, as far as the layout tells.
    fn belongs(&self, resource: &Resource) -> bool {
        let root = &self.project.files.root;
        let in_module = resource.on_disk().starts_with(&self.module) || !resource.on_disk().starts_with(root);
        in_module && (self.anchor.is_for_tests(root) || !resource.is_for_tests(root))
    }

    fn find(&self, name: &str) -> Option<Resource> {
        self.project.inventory.find(name, &self.anchor, &self.project.files)
    }

    fn read_xml(&mut self, resource: &Resource) -> Option<Element> {
        let root = self.project.files.read_xml(resource, &|name| self.find(name));
        root.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    fn read_properties(&mut self, resource: &Resource) {
        match self.project.files.read_reporting(resource) {
            Ok(source) => {
                for entry in properties::parse(&source.text) {
                    self.settings.set(&entry.key, &entry.value, Location::new(&source, entry.offset));
                }
            }
            Err(fault) => self.diagnostics.push(fault),
        }
    }

    fn all_mappings(&self) -> IndexSet<Resource> {
        let inventory = &self.project.inventory;
        let mut own = inventory.own(|resource| is_mapping(resource) && self.belongs(resource));
        if own.is_empty() {
            own = inventory.own(is_mapping);
        }
        own.into_iter().chain(inventory.on_classpath(is_mapping)).collect()
    }

    fn read_factory(&mut self, root: &Element) -> IndexSet<Resource> {
        let Some(factory) = root.child("session-factory") else {
            self.diagnostics.push(Diagnostic::error(&root.location, "there is no `<session-factory>` here"));
            return IndexSet::new();
        };
        for property in factory.children_named("property") {
            let Some(name) = property.attribute("name") else { continue };
            let is_full = ["hibernate.", "jakarta.", "javax."].iter().any(|prefix| name.starts_with(prefix));
            let name = if is_full { name.to_owned() } else { format!("hibernate.{name}") };
            self.settings.set(&name, property.attribute("value").unwrap_or(property.text()), property.location.clone());
        }
        let mappings: Vec<&Element> = factory.children_named("mapping").collect();
        let annotated: Vec<&&Element> =
            mappings.iter().filter(|mapping| mapping.attribute("class").is_some()).collect();
        if let Some(first) = annotated.first() {
            let left_out = format!("{} left out", counted(annotated.len(), "class is", "classes are"));
            self.diagnostics.push(Diagnostic::unsupported(&first.location, "annotated classes").with_help(left_out));
        }
        if mappings.is_empty() {
            // The application must add its mappings in code, so all that are here are the best guess.
            return self.all_mappings();
        }
        mappings.into_iter().flat_map(|mapping| self.mapped_files(mapping)).collect()
    }

    fn mapped_files(&mut self, mapping: &Element) -> Vec<Resource> {
        let (name, found) = if let Some(name) = mapping.attribute("resource") {
            (name, self.find(name).map(|resource| vec![resource]))
        } else if let Some(name) = mapping.attribute("file") {
            (name, self.on_disk(name).map(|file| vec![file]))
        } else if let Some(name) = mapping.attribute("jar") {
            let entries = self.on_disk(name).and_then(|jar| self.project.files.entries(&jar.path).ok());
            (name, entries.map(|entries| entries.into_iter().filter(is_mapping).collect()))
        } else {
            return Vec::new();
        };
        found.unwrap_or_else(|| {
            let known = self.project.inventory.own(is_mapping);
            let file_name = name.rsplit('/').next().unwrap_or(name);
            let fault = Diagnostic::error(&mapping.location, format!("cannot find `{name}`"))
                .with_help("if it lies outside the project, name its folder or jar with --classpath")
                .suggesting(file_name, known.iter().map(Resource::file_name));
            self.diagnostics.push(fault);
            Vec::new()
        })
    }

    /// A path as the running application would open it, or else as a resource.
    fn on_disk(&self, name: &str) -> Option<Resource> {
        let name = name.replace('\\', "/");
        let folder = self.anchor.on_disk().parent().unwrap_or(Path::new(""));
        [self.module.as_path(), &self.project.files.root, folder]
            .iter()
            .map(|base| normalized(&base.join(&name)))
            .find(|path| path.is_file())
            .map(Resource::file)
            .or_else(|| self.find(&name))
    }
}
