//! One walk over a project, and finding class path resources in what it saw.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use walkdir::{DirEntry, WalkDir};

use super::resources::{Files, Resource, is_archive, normalized};
use crate::base::diagnostic::{Diagnostic, Location, Place};

const BUILD_OUTPUT: [&str; 6] = ["target", "build", "out", "bin", "dist", "classes"];
const MAX_ENTRIES: usize = 500_000;

/// Whether a walk enters folders such as `target`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BuildOutput {
    Skipped,
    Included,
}

/// Resources by file name.
#[derive(Default)]
struct Listing(HashMap<String, Vec<Resource>>);

impl Listing {
    fn extend(&mut self, resources: impl IntoIterator<Item = Resource>) {
        for resource in resources
            .into_iter()
            .filter(|resource| is_of_interest(resource.file_name()))
        {
            self.0
                .entry(resource.file_name().to_owned())
                .or_default()
                .push(resource);
        }
    }

    /// Of the resources whose path ends in `name`, the one nearest to `from`.
    fn find(&self, name: &Path, from: &Resource) -> Option<Resource> {
        let namesakes = self.0.get(name.file_name()?.to_str()?)?;
        let matching = namesakes
            .iter()
            .filter(|resource| resource.path.ends_with(name));
        matching
            .min_by_key(|resource| {
                (
                    Reverse(resource.nearness(from)),
                    resource.path.iter().count(),
                )
            })
            .cloned()
    }

    fn all(&self) -> impl Iterator<Item = &Resource> {
        self.0.values().flatten()
    }
}

/// The files of a project and of the user's class path that may matter.
#[derive(Default)]
pub struct Inventory {
    start: PathBuf,
    own: Listing,
    classpath: Listing,
    /// With build output, which is walked only for classes that have no Java source.
    built: OnceLock<Listing>,
    /// The entries of the project's jars, which are opened only when something is nowhere else.
    libraries: OnceLock<Listing>,
}

impl Inventory {
    /// `start` is the project's folder or archive.
    pub fn take(start: &Path, files: &Files, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut own = list(start, files, BuildOutput::Skipped, diagnostics);
        if !own.all().any(|resource| {
            is_mapping(resource) || is_code(resource) || resource.file_name().ends_with(".cfg.xml")
        }) {
            // A deployed application has nothing but build output.
            own = list(start, files, BuildOutput::Included, &mut Vec::new());
        }

        let mut classpath = Listing::default();
        for entry in files.classpath.iter().filter(|entry| *entry != start) {
            classpath.extend(
                list(entry, files, BuildOutput::Included, diagnostics)
                    .0
                    .into_values()
                    .flatten(),
            );
        }
        Self {
            start: start.to_owned(),
            own,
            classpath,
            built: OnceLock::new(),
            libraries: OnceLock::new(),
        }
    }

    /// The project's own resources that pass a test, in path order.
    pub fn own(&self, wanted: impl Fn(&Resource) -> bool) -> Vec<Resource> {
        sorted(self.own.all().filter(|resource| wanted(resource)))
    }

    pub fn on_classpath(&self, wanted: impl Fn(&Resource) -> bool) -> Vec<Resource> {
        sorted(self.classpath.all().filter(|resource| wanted(resource)))
    }

    /// Looks for a class path resource as the build would place it, preferring the module of
    /// `from`.
    pub fn find(&self, name: &str, from: &Resource, files: &Files) -> Option<Resource> {
        let name = normalized(Path::new(name.replace('\\', "/").trim_start_matches('/')));
        let folders = from
            .path
            .ancestors()
            .skip(1)
            .take_while(|folder| folder.starts_with(&files.root));
        let under_ancestor = folders
            .map(|folder| folder.join(&name))
            .find(|path| path.is_file())
            .map(Resource::file);
        under_ancestor
            .or_else(|| self.listed(&name, from))
            .or_else(|| self.in_libraries(&name, from, files))
    }

    /// Without touching the disk.
    pub fn listed(&self, name: &Path, from: &Resource) -> Option<Resource> {
        self.own
            .find(name, from)
            .or_else(|| self.classpath.find(name, from))
    }

    fn with_output(&self, files: &Files) -> &Listing {
        self.built
            .get_or_init(|| list(&self.start, files, BuildOutput::Included, &mut Vec::new()))
    }

    pub fn built(&self, name: &Path, from: &Resource, files: &Files) -> Option<Resource> {
        self.with_output(files).find(name, from)
    }

    pub fn all_built(&self, files: &Files, wanted: impl Fn(&Resource) -> bool) -> Vec<Resource> {
        sorted(
            self.with_output(files)
                .all()
                .filter(|resource| wanted(resource)),
        )
    }

    pub fn in_libraries(&self, name: &Path, from: &Resource, files: &Files) -> Option<Resource> {
        self.libraries(files).find(name, from)
    }

    fn libraries(&self, files: &Files) -> &Listing {
        self.libraries.get_or_init(|| {
            let mut listing = Listing::default();
            for jar in sorted(
                self.own
                    .all()
                    .chain(self.classpath.all())
                    .filter(|resource| is_archive(&resource.path)),
            ) {
                listing.extend(files.entries(&jar).unwrap_or_default());
            }
            listing
        })
    }

    /// In a packed application, the classes of its other modules: those in its libraries that share
    /// its top package.
    pub fn nested_modules(&self, files: &Files) -> Vec<Resource> {
        let packages: HashSet<PathBuf> = self.own.all().filter_map(top_package).collect();
        if packages.is_empty() {
            return Vec::new();
        }

        let is_own = |class: &Resource| packages.iter().any(|it| class.path.starts_with(it));
        let classes = self.libraries(files).all().filter(|it| is_code(it));
        sorted(classes.filter(|class| is_own(class)))
    }
}

/// The first two folders of a class below an archive's `classes`.
fn top_package(class: &Resource) -> Option<PathBuf> {
    if class.archive.is_none() || !is_code(class) {
        return None;
    }
    let from_classes = class
        .path
        .parent()?
        .iter()
        .skip_while(|it| *it != "classes");
    let package: PathBuf = from_classes.skip(1).take(2).collect();
    Some(package).filter(|package| !package.as_os_str().is_empty())
}

pub fn is_code(resource: &Resource) -> bool {
    [".java", ".kt", ".class"]
        .iter()
        .any(|end| resource.file_name().ends_with(end))
}

pub fn is_mapping(resource: &Resource) -> bool {
    resource.file_name().ends_with(".hbm.xml")
}

fn sorted<'a>(resources: impl Iterator<Item = &'a Resource>) -> Vec<Resource> {
    let mut resources: Vec<Resource> = resources.cloned().collect();
    resources.sort();
    resources
}

fn is_of_interest(name: &str) -> bool {
    [
        ".xml",
        ".properties",
        ".yml",
        ".yaml",
        ".sql",
        ".java",
        ".kt",
        ".class",
        ".gradle",
        ".kts",
        ".ent",
        ".inc",
        ".hql",
    ]
    .iter()
    .any(|end| name.ends_with(end))
        || is_archive(Path::new(name))
}

fn list(
    start: &Path,
    files: &Files,
    output: BuildOutput,
    diagnostics: &mut Vec<Diagnostic>,
) -> Listing {
    let mut listing = Listing::default();
    if start.is_dir() {
        listing.extend(
            walk(start, output, diagnostics)
                .into_iter()
                .map(Resource::file),
        );
    } else {
        match files.entries(&Resource::file(start)) {
            Ok(entries) => listing.extend(entries),
            Err(fault) => diagnostics.push(Diagnostic::error(
                &Location::unread(files.name(&Resource::file(start))),
                format!("cannot read this archive: {fault}"),
            )),
        }
    }
    listing
}

/// Unreadable folders are passed over, and links to folders are not followed.
fn walk(root: &Path, output: BuildOutput, diagnostics: &mut Vec<Diagnostic>) -> Vec<PathBuf> {
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_noise = name.starts_with('.') || name == "node_modules";
        let is_skipped_output = output == BuildOutput::Skipped
            && entry.file_type().is_dir()
            && is_build_output(entry, root);
        entry.depth() == 0 || !(is_noise || is_skipped_output)
    };

    let mut entries = WalkDir::new(root)
        .into_iter()
        .filter_entry(wanted)
        .flatten();
    let files = entries
        .by_ref()
        .take(MAX_ENTRIES)
        .filter(|entry| !entry.file_type().is_dir());
    let found = files.map(DirEntry::into_path).collect();
    if entries.next().is_some() {
        let message = format!("stopped looking after {MAX_ENTRIES} files");
        diagnostics.push(
            Diagnostic::warning(Place::Nowhere, message)
                .with_help("name a smaller folder with --project"),
        );
    }
    found
}

/// Under `src` such a name is a Java package, and a web application keeps its resources in
/// `WEB-INF/classes`.
fn is_build_output(folder: &DirEntry, root: &Path) -> bool {
    let inside = folder.path().strip_prefix(root).unwrap_or(folder.path());
    BUILD_OUTPUT.iter().any(|name| folder.file_name() == *name)
        && !inside
            .iter()
            .any(|above| above == "src" || above == "WEB-INF")
}
