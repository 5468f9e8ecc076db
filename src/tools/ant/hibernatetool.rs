//! One `<hibernatetool>`: its configuration and its exporters.

use std::path::{Path, PathBuf};

use super::configuration_element::{Configuration, ConfigurationKind};
use super::exporter_element::EXPORTER_ELEMENTS;
use super::file_sets::FileSet;
use super::{Build, normalised};
use crate::base::diagnostic::{Diagnostic, Location, Place};
use crate::read::project::{Candidate, Origin, Project, Resource, unfilled};
use crate::read::xml::Element;
use crate::tools::generate::Job;
use crate::workspace::{Options, Unit};

const ATTRIBUTES: [&str; 4] = ["destdir", "templatepath", "classpath", "classpathref"];

/// Ant gives these to every element.
const ANT_ATTRIBUTES: [&str; 3] = ["id", "description", "taskname"];

pub struct Task {
    pub location: Location,
    base: PathBuf,
    classpath: Vec<FileSet>,
    configuration: Configuration,
    pub jobs: Vec<Job>,
    pub warnings: Vec<Diagnostic>,
}

/// Points a diagnostic at an element, unless it has a place of its own.
pub(super) fn placed_at(element: &Element, mut diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.place == Place::Nowhere {
        diagnostic.place = Place::from(&element.location);
    }
    diagnostic
}

pub(super) fn check_attributes(element: &Element, known: &[&str]) -> Result<(), Diagnostic> {
    for (written, _) in element.attributes() {
        let name = normalised(written);
        if !known.contains(&name.as_str()) && !ANT_ATTRIBUTES.contains(&name.as_str()) {
            let message = format!("`<{}>` has no attribute `{written}`", element.name);
            let unknown = Diagnostic::error(&element.location, message);
            return Err(unknown.suggesting(&name, known.iter().copied()));
        }
    }
    Ok(())
}

impl Build {
    /// The file or the folder that an attribute names.
    pub(super) fn file(
        &self,
        element: &Element,
        name: &str,
    ) -> Result<Option<PathBuf>, Diagnostic> {
        let Some(written) = self.attribute(element, name) else {
            return Ok(None);
        };
        if let Some(property) = unfilled(&written) {
            let message = format!("the property `{property}` is not set");
            let unset = Diagnostic::error(&element.location, message);
            return Err(unset.with_help(format!("give it with -D{property}=…")));
        }
        Ok(Some(self.base.join(written)))
    }

    pub(super) fn task(&self, tool: &Element) -> Result<Task, Diagnostic> {
        check_attributes(tool, &ATTRIBUTES)?;
        let error = |message: &str| Diagnostic::error(&tool.location, message);

        let mut configurations = Vec::new();
        let mut others = Vec::new();
        for element in &tool.children {
            match ConfigurationKind::of(element) {
                Some(kind) => configurations.push((element, kind)),
                None => others.push(element),
            }
        }
        let [(element, kind)] = configurations[..] else {
            return Err(error("this task needs exactly one configuration"));
        };
        let mut task = Task {
            location: tool.location.clone(),
            base: self.base.clone(),
            configuration: self.configuration(element, kind)?,
            classpath: self.path(tool)?,
            jobs: Vec::new(),
            warnings: Vec::new(),
        };
        if kind == ConfigurationKind::Ejb3 {
            task.warn(
                element,
                "`<ejb3configuration>` is the old name of `<jpaconfiguration>`",
            );
        }

        for element in others {
            match normalised(&element.name).as_str() {
                "classpath" | "templatepath" | "property" | "propertyset" => {}
                "hbmlint" => task.warn(
                    element,
                    "`<hbmlint>` is skipped; `hibernaut check` does its work",
                ),
                name => {
                    let known = EXPORTER_ELEMENTS.iter().find(|it| it.name == name);
                    let known = known.ok_or_else(|| unknown_exporter(element))?;
                    let job = self.job(tool, element, known);
                    task.jobs
                        .push(job.map_err(|fault| placed_at(element, fault))?);
                }
            }
        }
        if task.jobs.is_empty() && task.warnings.is_empty() {
            return Err(error("this task has no exporter"));
        }
        Ok(task)
    }
}

fn unknown_exporter(element: &Element) -> Diagnostic {
    let message = format!("there is no exporter `<{}>`", element.name);
    let known = EXPORTER_ELEMENTS.iter().map(|it| it.name);
    Diagnostic::error(&element.location, message).suggesting(&element.name, known)
}

impl Task {
    fn warn(&mut self, element: &Element, message: &str) {
        self.warnings
            .push(Diagnostic::warning(&element.location, message));
    }

    /// `given` holds what the command line says, such as a URL.
    pub fn load(&self, given: &Options) -> Result<Unit, Diagnostic> {
        let mut classpath = given.classpath.clone();
        classpath.extend(self.classpath.iter().flat_map(FileSet::files));
        classpath.retain(|entry| entry.is_dir() || is_archive(entry));
        let options = Options {
            project: self.base.clone(),
            classpath,
            is_literal: true,
            ..given.clone()
        };
        let project = options.open()?;

        let configuration = &self.configuration;
        let files = configuration.mappings.iter().flat_map(FileSet::files);
        let mappings: Vec<String> = files.map(|file| file.display().to_string()).collect();
        let mut named = configuration.named.clone();
        named.set("mappings", &mappings.join(","));
        let origin = match (configuration.kind, &configuration.file) {
            (ConfigurationKind::Jpa | ConfigurationKind::Ejb3, _) => {
                self.persistence_unit(&project)?
            }
            (_, Some(file)) => Origin::Xml(Resource::file(file)),
            (_, None) => Origin::Listed,
        };
        let candidate = Candidate {
            origin,
            named,
            ..project.whole()
        };
        Ok(options.load(&project, &candidate))
    }

    fn persistence_unit(&self, project: &Project) -> Result<Origin, Diagnostic> {
        let wanted = self.configuration.named.get("unit");
        let units: Vec<&Candidate> = project
            .candidates
            .iter()
            .filter(|it| matches!(it.origin, Origin::Unit(..)) && it.named.name.is_empty())
            .filter(|it| wanted.map_or(!it.for_tests, |name| it.origin.part() == Some(name)))
            .collect();
        let error = |message: &str| Diagnostic::error(&self.location, message);
        match (units.as_slice(), wanted) {
            ([only], _) | ([only, ..], Some(_)) => Ok(only.origin.clone()),
            ([], Some(name)) => Err(error(&format!("there is no persistence unit `{name}`"))),
            ([], None) => Err(error("there is no META-INF/persistence.xml")),
            _ => Err(error("there are several persistence units")
                .with_help("name one with `persistenceunit`")),
        }
    }
}

fn is_archive(file: &Path) -> bool {
    file.extension()
        .is_some_and(|it| it == "jar" || it == "war")
}
