//! Reads a build file as Ant would, as far as it takes to know what its `<hibernatetool>` tasks are
//! to do.

mod build_properties;
mod configuration_element;
mod exporter_element;
mod file_sets;
mod hibernatetool;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use hibernatetool::Task;
use indexmap::IndexMap;

use crate::base::diagnostic::{Diagnostic, Place, Source};
use crate::base::{bounded, text};
use crate::read::xml::{self, Element};

/// Of `<antcall>`, `<import>` and references, which may lead in a circle.
const MAX_DEPTH: usize = 30;
const MAX_STEPS: usize = 100_000;

pub enum Step {
    /// The name of a target that begins.
    Target(String),
    /// The name of a task that is not ours.
    Skipped(String),
    Tool(Box<Task>),
}

/// The state of a build at one point in its run.
#[derive(Clone, Default)]
struct Build {
    base: PathBuf,
    /// The first value that a property is given is the one that it keeps.
    properties: IndexMap<String, String>,
    /// Paths and sets, by their ids.
    references: HashMap<String, Element>,
    targets: IndexMap<String, Rc<Element>>,
    /// What `<taskdef>` has called our task.
    task_names: Vec<String>,
    /// How many calls, imports and references have led here.
    depth: usize,
}

/// Ant ignores letter case in the names of attributes and nested elements. We ignore hyphens and
/// underscores too.
fn normalised(name: &str) -> String {
    name.to_lowercase().replace(['-', '_'], "")
}

fn children<'e>(element: &'e Element, name: &'e str) -> impl Iterator<Item = &'e Element> {
    element
        .children
        .iter()
        .filter(move |child| normalised(&child.name) == name)
}

fn read_text(file: &Path) -> Result<String, String> {
    bounded::read(file)
        .map(|bytes| text::decode(&bytes))
        .map_err(|reason| format!("cannot read `{}`: {reason}", file.display()))
}

fn read_project(file: &Path) -> Result<Element, Diagnostic> {
    let text = read_text(file).map_err(|reason| Diagnostic::error(Place::Nowhere, reason))?;
    let source = Source::new(file.display().to_string(), text);
    let folder = file.parent().unwrap_or(file);
    let include = |name: &str| {
        let name = name.trim_start_matches("file:");
        let is_inside = Path::new(name).is_relative() && !name.contains("..");
        if is_inside {
            read_text(&folder.join(name)).map(|text| Source::new(name, text))
        } else {
            Err("it lies outside the build's folder".to_owned())
        }
    };
    let root = xml::parse(&source, &include)?;
    if root.name == "project" {
        Ok(root)
    } else {
        Err(Diagnostic::error(
            &root.location,
            format!("expected `<project>`, found `<{}>`", root.name),
        ))
    }
}

/// Nothing is run here, so that a build which cannot be finished is not begun. With no targets, the
/// default one is meant.
pub fn steps(
    file: &Path,
    targets: &[String],
    defined: &[(String, String)],
) -> Result<Vec<Step>, Diagnostic> {
    let root = read_project(file)?;
    let mut build = Build {
        properties: defined.iter().cloned().collect(),
        task_names: vec!["hibernatetool".to_owned()],
        ..Build::default()
    };
    let absolute = std::path::absolute(file).unwrap_or(file.to_owned());
    let folder = absolute.with_file_name("");
    build.set_base(&root, &folder);
    build.define_built_in(file, &root);

    let mut steps = Vec::new();
    build.read_file(&root, &folder, &mut steps)?;
    let default = build.attribute(&root, "default");
    let targets = if targets.is_empty() {
        default.as_slice()
    } else {
        targets
    };
    for name in targets {
        build.run_target(name, &root, &mut Visited::default(), &mut steps)?;
    }
    Ok(steps)
}

/// The targets that have been reached on the way to one that was asked for.
#[derive(Default)]
struct Visited {
    /// Those that wait for their dependencies, the outermost first.
    waiting: Vec<String>,
    done: Vec<String>,
}

impl Build {
    fn attribute(&self, element: &Element, name: &str) -> Option<String> {
        element
            .attributes()
            .iter()
            .find(|(own, _)| normalised(own) == name)
            .map(|(_, value)| self.expanded(value))
    }

    fn set_base(&mut self, root: &Element, folder: &Path) {
        let defined = self.properties.get("basedir").cloned();
        let base = folder.join(
            defined
                .or(self.attribute(root, "basedir"))
                .unwrap_or_default(),
        );
        self.base = base.canonicalize().unwrap_or(base);
        self.properties
            .insert("basedir".to_owned(), self.base.display().to_string());
    }

    /// A copy of the build for what `at` calls, imports or refers to.
    fn deeper(&self, at: &Element) -> Result<Self, Diagnostic> {
        if self.depth >= MAX_DEPTH {
            let message = format!("this `<{}>` leads back to itself", at.name);
            return Err(Diagnostic::error(&at.location, message));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self.clone()
        })
    }

    fn read_file(
        &mut self,
        root: &Element,
        folder: &Path,
        steps: &mut Vec<Step>,
    ) -> Result<(), Diagnostic> {
        for target in children(root, "target") {
            self.targets
                .entry(target.attribute("name").unwrap_or_default().to_owned())
                .or_insert_with(|| Rc::new(target.clone()));
        }
        for element in &root.children {
            match (element.name.as_str(), self.attribute(element, "file")) {
                ("target", _) => {}
                ("import", Some(file)) => self.import(element, &folder.join(file), steps)?,
                _ => self.run_task(element, steps)?,
            }
        }
        Ok(())
    }

    fn import(
        &mut self,
        element: &Element,
        file: &Path,
        steps: &mut Vec<Step>,
    ) -> Result<(), Diagnostic> {
        if !file.exists() && self.is_on(element, "optional") {
            return Ok(());
        }
        *self = self.deeper(element)?;
        self.read_file(&read_project(file)?, &file.with_file_name(""), steps)?;
        self.depth -= 1;
        Ok(())
    }

    /// Each target runs once, after those that it depends on.
    fn run_target(
        &mut self,
        name: &str,
        caller: &Element,
        visited: &mut Visited,
        steps: &mut Vec<Step>,
    ) -> Result<(), Diagnostic> {
        let Some(target) = self.targets.get(name).cloned() else {
            let unknown =
                Diagnostic::error(&caller.location, format!("there is no target `{name}`"));
            return Err(unknown.suggesting(name, self.targets.keys().map(String::as_str)));
        };
        if visited.waiting.iter().any(|other| other == name) {
            let chain = visited.waiting.join(" → ");
            let message = format!("the targets depend on each other: {chain} → {name}");
            return Err(Diagnostic::error(&target.location, message));
        }
        if visited.done.iter().any(|other| other == name) {
            return Ok(());
        }

        visited.waiting.push(name.to_owned());
        let dependencies = target.attribute("depends").unwrap_or_default().split(',');
        for dependency in dependencies.map(str::trim).filter(|it| !it.is_empty()) {
            self.run_target(dependency, &target, visited, steps)?;
        }
        visited.waiting.pop();
        visited.done.push(name.to_owned());

        if self.is_enabled(&target) {
            steps.push(Step::Target(name.to_owned()));
            self.run_tasks_in(&target, steps)?;
        }
        Ok(())
    }

    fn run_tasks_in(&mut self, parent: &Element, steps: &mut Vec<Step>) -> Result<(), Diagnostic> {
        for task in &parent.children {
            self.run_task(task, steps)?;
        }
        Ok(())
    }

    fn run_task(&mut self, task: &Element, steps: &mut Vec<Step>) -> Result<(), Diagnostic> {
        if steps.len() > MAX_STEPS {
            let message = format!("this build has more than {MAX_STEPS} steps");
            return Err(Diagnostic::error(&task.location, message));
        }
        self.record_references(task);
        match normalised(&task.name).as_str() {
            "property" => self.define(task)?,
            "loadproperties" => {
                if let Some(file) = self.attribute(task, "srcfile") {
                    self.define_from(task, &file, "")?;
                }
            }
            "path" | "fileset" | "patternset" | "propertyset" | "description" => {}
            "taskdef" if self.defines_our_task(task) => {
                if let Some(name) = self.attribute(task, "name") {
                    self.task_names.push(normalised(&name));
                }
            }
            "sequential" => self.run_tasks_in(task, steps)?,
            "antcall" => self.call(task, steps)?,
            name if self.task_names.iter().any(|ours| ours == name) => {
                steps.push(Step::Tool(Box::new(self.task(task)?)));
            }
            _ => steps.push(Step::Skipped(task.name.clone())),
        }
        Ok(())
    }

    fn defines_our_task(&self, taskdef: &Element) -> bool {
        let class = self.attribute(taskdef, "classname");
        class.is_some_and(|class| class.ends_with(".HibernateToolTask"))
    }

    /// What the called target defines is lost when it ends.
    fn call(&self, antcall: &Element, steps: &mut Vec<Step>) -> Result<(), Diagnostic> {
        let mut called = self.deeper(antcall)?;
        for param in children(antcall, "param") {
            if let (Some(name), Some(value)) = (
                self.attribute(param, "name"),
                self.attribute(param, "value"),
            ) {
                called.properties.insert(name, value);
            }
        }
        let target = self.attribute(antcall, "target").unwrap_or_default();
        called.run_target(&target, antcall, &mut Visited::default(), steps)
    }

    fn record_references(&mut self, element: &Element) {
        if let Some(id) = self.attribute(element, "id") {
            self.references.insert(id, element.clone());
        }
        for child in &element.children {
            self.record_references(child);
        }
    }
}
