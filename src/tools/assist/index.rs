//! What a project has, whatever its configurations say: its classes by name, and its XML files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Format, Outline};
use crate::base::text::{decode, simple_name};
use crate::base::{names, parallel};
use crate::compile::embedded::Classes;
use crate::read::java::{Class, ClassKind, Library, Member, TypeRef};
use crate::read::project::{ClassPath, Project, Resource};
use crate::workspace::Options;

/// Folders whose contents a build puts at the top of the class path, the likelier first.
const ROOTS: [&str; 4] = ["resources", "java", "classes", "src"];

pub struct Index {
    pub project: Arc<Project>,
    pub options: Options,
    pub classes: Arc<Classes>,
    /// Top-level classes with their files, by name.
    pub(super) listed: Vec<(String, Resource)>,
    /// Paths from the root, the configurations first.
    pub files: Vec<(String, Format)>,
}

/// The name by which a class loader knows a file. Both paths are from the project's root, and where
/// there is none of the usual folders, the configuration's own is taken to be the top.
pub(super) fn resource_name<'f>(file: &'f str, configuration: &str) -> &'f str {
    let below = |root: &&str| {
        let start = file.strip_prefix(&format!("{root}/"));
        start.or_else(|| {
            file.split_once(&format!("/{root}/"))
                .map(|(_, below)| below)
        })
    };
    let beside = || file.strip_prefix(&configuration[..=configuration.rfind('/')?]);
    ROOTS.iter().find_map(below).or_else(beside).unwrap_or(file)
}

/// The type of a collection's elements, or else the type itself.
pub(super) fn element_type(ty: &TypeRef) -> &TypeRef {
    match ty.arguments.last() {
        Some(element) if ty.name.starts_with("java.util.") => element,
        _ => ty,
    }
}

/// Only a source file outside the usual folders has to be read for its package.
fn class_name(file: &Resource, tops: &[PathBuf], path: &ClassPath) -> Option<String> {
    let inside = tops
        .iter()
        .find_map(|top| file.path.strip_prefix(top).ok())
        .unwrap_or(&file.path)
        .to_str()?;
    let (stem, extension) = inside.rsplit_once('.')?;
    let name = match (extension, stem.split_once("src/main/java/")) {
        (_, Some((_, below))) => below.replace('/', "."),
        ("class", None) => stem
            .rsplit_once("classes/")
            .map_or(stem, |(_, below)| below)
            .replace('/', "."),
        _ => {
            let text = decode(&path.bytes(file).ok()?);
            let package = text
                .lines()
                .find_map(|line| line.trim_start().strip_prefix("package ")?.split_once(';'));
            names::in_package(
                package.map_or("", |(name, _)| name.trim()),
                stem.rsplit('/').next()?,
            )
        }
    };
    Some(name).filter(|name| !name.contains(['$', '-']))
}

fn list_classes(project: &Project, options: &Options, path: &ClassPath) -> Vec<(String, Resource)> {
    let named = project
        .candidates
        .iter()
        .flat_map(|candidate| candidate.named.list("classpath"));
    let mut tops: Vec<PathBuf> = named
        .map(|entry| project.root().join(entry))
        .chain(options.classpath.iter().cloned())
        .filter_map(|entry| entry.canonicalize().ok())
        .collect();

    let mut code = project.files_ending(&[".java", ".class"]);
    if !tops.is_empty() {
        let (whole, _) = project.read(&project.whole(), None);
        code.extend(whole.classes.files);
    }
    tops.push(project.root().to_owned());

    let found = parallel::map(&code, |file| {
        Some((class_name(file, &tops, path)?, file.clone()))
    });
    let mut listed: Vec<(String, Resource)> = found.into_iter().flatten().collect();
    listed.sort_by(|(one, _), (other, _)| one.cmp(other));
    listed.dedup_by(|(one, _), (other, _)| one == other);
    listed
}

fn list_files(project: &Project, path: &ClassPath) -> Vec<(String, Format)> {
    let mut paths = BTreeSet::from_iter(project.files_read());
    paths.retain(|file| file.extension() == Some("xml".as_ref()));
    for file in project.files_ending(&[".xml"]) {
        if file.archive.is_none() && Format::of_name(file.file_name()).is_some() {
            paths.insert(file.path);
        }
    }

    let with_format = |file: &PathBuf| {
        let name = file.strip_prefix(project.root()).unwrap_or(file).to_str()?;
        let format = Format::of_name(name).or_else(|| {
            let text = decode(&path.bytes(&Resource::file(file)).ok()?);
            Format::of(name, &Outline::of(&text))
        })?;
        Some((name.to_owned(), format))
    };
    let existing = paths.iter().filter(|file| file.is_file());
    let mut files: Vec<_> = existing.filter_map(with_format).collect();
    files.sort_by_key(|(_, format)| !format.has_settings());
    files
}

impl Index {
    /// Files that have no usual name are listed if they have been read by now.
    pub fn of(project: Arc<Project>, options: &Options) -> Self {
        let path = project.class_path();
        Self {
            listed: list_classes(&project, options, &path),
            files: list_files(&project, &path),
            classes: Arc::new(Classes::new(Library::new(path))),
            options: options.clone(),
            project,
        }
    }

    pub fn root(&self) -> &Path {
        self.project.root()
    }

    /// What a database or a configuration for this project might be called.
    pub fn usual_name(&self) -> String {
        let folder = self
            .root()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let words: Vec<&str> = folder
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        if words.is_empty() {
            "main".to_owned()
        } else {
            words.join("_")
        }
    }

    pub(super) fn library(&self) -> &Library {
        &self.classes.library
    }

    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.listed.iter().map(|(name, _)| name.as_str())
    }

    /// The one that a file is named after. Its path is from the project's root.
    pub fn class_in(&self, file: &str) -> Option<&str> {
        let path = self.root().join(file);
        self.listed
            .iter()
            .find(|(_, own)| own.path == path)
            .map(|(name, _)| name.as_str())
    }

    /// Only one of the project's own: a half-typed name is not worth a search through its
    /// dependencies.
    pub(super) fn class(&self, name: &str) -> Option<Arc<Class>> {
        if !self.library().has(name) {
            return None;
        }
        self.library().class(name)
    }

    /// The classes within the one whose name `typed` starts with.
    pub(super) fn nested(&self, typed: &str) -> Vec<String> {
        let outer = typed.split_once('$').map(|(outer, _)| outer);
        let files = self
            .listed
            .iter()
            .filter(|(name, _)| Some(name.as_str()) == outer)
            .map(|(_, file)| file.clone());
        self.library()
            .mentioning(&files.collect::<Vec<_>>(), &[""])
            .iter()
            .map(|class| class.name.clone())
            .collect()
    }

    /// The only class of this simple name, or else the name as it is.
    pub(super) fn full_name(&self, name: &str) -> String {
        let namesakes: Vec<&str> = self
            .class_names()
            .filter(|own| simple_name(own) == name)
            .collect();
        if let [only] = namesakes.as_slice() {
            (*only).to_owned()
        } else {
            name.to_owned()
        }
    }

    /// None for a class that the project lacks. A superclass's come first, and a field stands for
    /// its getter too.
    pub(super) fn properties(&self, class: &str) -> Option<Properties> {
        self.class(class)?;
        let (lineage, missing) = self.library().lineage(&TypeRef::named(class));
        let mut members: Vec<Member> = Vec::new();
        for (class, variables) in lineage.iter().rev() {
            let (getters, fields): (Vec<_>, Vec<_>) =
                class.members.iter().partition(|member| member.is_getter);
            for member in fields
                .into_iter()
                .chain(getters)
                .filter(|member| !member.is_static)
            {
                match members.iter_mut().find(|known| known.name == member.name) {
                    Some(known) => known.annotations.extend(member.annotations.iter().cloned()),
                    None => members.push(Member {
                        ty: member.ty.substituted(variables),
                        ..member.clone()
                    }),
                }
            }
        }
        let is_interface = lineage
            .first()
            .is_some_and(|(class, _)| class.kind == ClassKind::Interface);
        Some(Properties {
            members,
            is_complete: missing.is_none() && !is_interface,
        })
    }
}

pub(super) struct Properties {
    pub members: Vec<Member>,
    /// Nothing that the class inherits from is missing from the project.
    pub is_complete: bool,
}
