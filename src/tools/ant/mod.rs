//! Reads a build file as Ant would, as far as it takes to know what its `<hibernatetool>` tasks are
//! to do.

mod build_properties;
mod file_sets;
mod hibernatetool;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use hibernatetool::Task;
use indexmap::IndexMap;

use crate::base::diagnostic::{Diagnostic, Place, Source};
use crate::base::text;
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
    depth: usize,
}

/// Ant pays no heed to letter case in the names of attributes and nested elements, and we none to
/// hyphens either.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['-', '_'], "")
}

fn children<'e>(element: &'e Element, name: &'e str) -> impl Iterator<Item = &'e Element> {
    element
        .children
        .iter()
        .filter(move |child| plain(&child.name) == name)
}

fn read_text(file: &Path) -> Result<String, String> {
    crate::base::bounded::read(file)
        .map(|bytes| text::decode(&bytes))
        .map_err(|reason| format!("cannot read `{}`: {reason}", file.display()))
}

fn read_project(file: &Path) -> Result<Element, Diagnostic> {
    let source = Source::new(
        file.display().to_string(),
        read_text(file).map_err(|reason| Diagnostic::error(Place::Nowhere, reason))?,
    );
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
    let (root, mut steps) = (read_project(file)?, Vec::new());
    let mut build = Build {
        properties: defined.iter().cloned().collect(),
        task_names: vec!["hibernatetool".to_owned()],
        ..Build::default()
    };
    let folder = std::path::absolute(file)
        .unwrap_or(file.to_owned())
        .with_file_name("");
    let base = folder.join(
        build
            .properties
            .get("basedir")
            .cloned()
            .or(build.attribute(&root, "basedir"))
            .unwrap_or_default(),
    );
    build.base = base.canonicalize().unwrap_or(base);
    build
        .properties
        .insert("basedir".to_owned(), build.base.display().to_string());
    build.define_usual(file, &root);
    build.read_file(&root, &folder, &mut steps)?;
    let usual = Vec::from_iter(build.attribute(&root, "default"));
    for name in if targets.is_empty() { &usual } else { targets } {
        build.run_target(name, &root, &mut Vec::new(), &mut Vec::new(), &mut steps)?;
    }
    Ok(steps)
}

impl Build {
    fn attribute(&self, element: &Element, name: &str) -> Option<String> {
        element
            .attributes()
            .iter()
            .find(|(own, _)| plain(own) == name)
            .map(|(_, value)| self.expanded(value))
    }

    fn deeper(&self, at: &Element) -> Result<Self, Diagnostic> {
        let endless = || {
            Diagnostic::error(
                &at.location,
                format!("this `<{}>` leads back to itself", at.name),
            )
        };
        (self.depth < MAX_DEPTH)
            .then(|| Self {
                depth: self.depth + 1,
                ..self.clone()
            })
            .ok_or_else(endless)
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
        for element in root
            .children
            .iter()
            .filter(|element| element.name != "target")
        {
            match self
                .attribute(element, "file")
                .filter(|_| element.name == "import")
                .map(|file| folder.join(file))
            {
                Some(file) if !file.exists() && self.is_on(element, "optional") => {}
                Some(file) => {
                    *self = self.deeper(element)?;
                    self.read_file(
                        &read_project(&file)?,
                        file.parent().unwrap_or(folder),
                        steps,
                    )?;
                    self.depth -= 1;
                }
                None => self.run_task(element, steps)?,
            }
        }
        Ok(())
    }

    /// Each target runs once, after those that it depends on.
    fn run_target(
        &mut self,
        name: &str,
        asker: &Element,
        open: &mut Vec<String>,
        done: &mut Vec<String>,
        steps: &mut Vec<Step>,
    ) -> Result<(), Diagnostic> {
        let unknown = || {
            Diagnostic::error(&asker.location, format!("there is no target `{name}`"))
                .suggesting(name, self.targets.keys().map(String::as_str))
        };
        let target = self.targets.get(name).cloned().ok_or_else(unknown)?;
        if open.iter().any(|other| other == name) {
            return Err(Diagnostic::error(
                &target.location,
                format!(
                    "the targets depend on each other: {} → {name}",
                    open.join(" → ")
                ),
            ));
        }
        if done.iter().any(|other| other == name) {
            return Ok(());
        }
        open.push(name.to_owned());
        for needed in target
            .attribute("depends")
            .unwrap_or_default()
            .split(',')
            .map(str::trim)
            .filter(|needed| !needed.is_empty())
        {
            self.run_target(needed, &target, open, done, steps)?;
        }
        done.extend(open.pop());
        if self.is_wanted(&target) {
            steps.push(Step::Target(name.to_owned()));
            target
                .children
                .iter()
                .try_for_each(|task| self.run_task(task, steps))?;
        }
        Ok(())
    }

    fn run_task(&mut self, task: &Element, steps: &mut Vec<Step>) -> Result<(), Diagnostic> {
        if steps.len() > MAX_STEPS {
            return Err(Diagnostic::error(
                &task.location,
                format!("this build has more than {MAX_STEPS} steps"),
            ));
        }
        let is_ours = |build: &Self| {
            build
                .attribute(task, "classname")
                .is_some_and(|class| class.ends_with(".HibernateToolTask"))
        };
        self.note_references(task);
        match plain(&task.name).as_str() {
            "property" => self.define(task)?,
            "loadproperties" => self
                .attribute(task, "srcfile")
                .iter()
                .try_for_each(|file| self.define_from(task, file, ""))?,
            "path" | "fileset" | "patternset" | "propertyset" | "description" => {}
            "taskdef" if is_ours(self) => self
                .task_names
                .extend(self.attribute(task, "name").as_deref().map(plain)),
            "sequential" => task
                .children
                .iter()
                .try_for_each(|inner| self.run_task(inner, steps))?,
            "antcall" => {
                let mut called = self.deeper(task)?;
                called.properties.extend(
                    children(task, "param").filter_map(|it| {
                        self.attribute(it, "name").zip(self.attribute(it, "value"))
                    }),
                );
                called.run_target(
                    &self.attribute(task, "target").unwrap_or_default(),
                    task,
                    &mut Vec::new(),
                    &mut Vec::new(),
                    steps,
                )?;
            }
            name if self.task_names.iter().any(|ours| ours == name) => {
                steps.push(Step::Tool(Box::new(self.task(task)?)))
            }
            _ => steps.push(Step::Skipped(task.name.clone())),
        }
        Ok(())
    }

    fn note_references(&mut self, element: &Element) {
        self.references.extend(
            self.attribute(element, "id")
                .map(|id| (id, element.clone())),
        );
        element
            .children
            .iter()
            .for_each(|child| self.note_references(child));
    }
}
