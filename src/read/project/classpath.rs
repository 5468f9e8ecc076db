//! Where a class's file is: in the project, on the user's class path, in a library, or in a local
//! Maven or Gradle cache.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{env, io};

use walkdir::WalkDir;

use super::build_files::is_module;
use super::inventory::Inventory;
use super::resources::{Files, Resource};

/// Jars of one group that are opened in search of a class.
const MAX_CACHED_JARS: usize = 400;

/// Those of a Maven artifact.
pub struct Coordinates {
    pub group: String,
    pub artifact: String,
    /// Empty where the build does not say.
    pub version: String,
}

impl Coordinates {
    /// As folders, these would lead out of a cache.
    fn escapes(&self) -> bool {
        [&self.group, &self.artifact, &self.version]
            .iter()
            .any(|part| part.contains(".."))
    }
}

pub struct ClassPath {
    files: Arc<Files>,
    inventory: Arc<Inventory>,
    /// Of two classes of one name, the one nearer to this is taken.
    anchor: Resource,
    dependencies: Vec<Coordinates>,
    /// The build around the project, where that has other modules.
    siblings: OnceLock<Option<Inventory>>,
    cached_jars: Mutex<HashMap<PathBuf, Vec<PathBuf>>>,
}

fn source_path(class: &str) -> String {
    format!(
        "{}.java",
        class.split('$').next().unwrap_or(class).replace('.', "/")
    )
}

fn compiled_path(class: &str) -> String {
    format!("{}.class", class.replace('.', "/"))
}

impl ClassPath {
    pub(super) fn new(
        files: &Arc<Files>,
        inventory: &Arc<Inventory>,
        anchor: Resource,
        dependencies: Vec<Coordinates>,
    ) -> Self {
        Self {
            files: Arc::clone(files),
            inventory: Arc::clone(inventory),
            anchor,
            dependencies,
            siblings: OnceLock::new(),
            cached_jars: Mutex::default(),
        }
    }

    pub fn bytes(&self, file: &Resource) -> io::Result<Vec<u8>> {
        self.files.bytes(file)
    }

    /// Also notes that a change to the file matters.
    pub fn note_as_read(&self, file: &Resource) -> String {
        self.files.note(file);
        self.files.name(file)
    }

    pub fn has_file_for(&self, class: &str) -> bool {
        [source_path(class), compiled_path(class)]
            .iter()
            .any(|path| {
                self.inventory
                    .listed(Path::new(path), &self.anchor)
                    .is_some()
            })
    }

    /// Files that may hold the class, the likeliest first. A source file need not lie in its
    /// package's folder.
    pub fn likely_files(&self, class: &str) -> Vec<Resource> {
        let (source, compiled) = (source_path(class), compiled_path(class));
        let exact: Vec<Resource> = [&source, &compiled]
            .iter()
            .filter_map(|path| self.inventory.listed(Path::new(path), &self.anchor))
            .collect();
        if !exact.is_empty() {
            return exact;
        }

        let misplaced = self.inventory.listed(
            Path::new(Path::new(&source).file_name().unwrap_or_default()),
            &self.anchor,
        );
        misplaced
            .filter(|file| !file.path.iter().any(|folder| folder == "java"))
            .into_iter()
            .collect()
    }

    /// This may walk folders and open many jars.
    pub fn search_everywhere(&self, class: &str) -> Option<Resource> {
        let (source, compiled) = (source_path(class), compiled_path(class));
        let in_sibling = || {
            self.siblings
                .get_or_init(|| self.list_siblings())
                .as_ref()?
                .listed(Path::new(&source), &self.anchor)
        };
        let is_in = |jar: PathBuf| {
            Some(Resource {
                archive: Some(jar),
                path: PathBuf::from(&compiled),
            })
            .filter(|entry| self.files.exists(entry))
        };
        self.inventory
            .built(Path::new(&compiled), &self.anchor, &self.files)
            .or_else(in_sibling)
            .or_else(|| {
                self.inventory
                    .in_libraries(Path::new(&compiled), &self.anchor, &self.files)
            })
            .or_else(|| {
                self.cache_folders(class)
                    .iter()
                    .flat_map(|folder| self.jars_under(folder))
                    .find_map(is_in)
            })
    }

    fn list_siblings(&self) -> Option<Inventory> {
        let is_build = |folder: &&Path| {
            is_module(folder)
                || ["settings.gradle", "settings.gradle.kts"]
                    .iter()
                    .any(|name| folder.join(name).is_file())
        };
        let top = self
            .files
            .root
            .ancestors()
            .skip(1)
            .take_while(is_build)
            .last()?;
        Some(Inventory::take(top, &self.files, &mut Vec::new()))
    }

    /// The declared dependencies whose group the class is in, then for indirect ones the whole of
    /// that group's folder.
    fn cache_folders(&self, class: &str) -> Vec<PathBuf> {
        let home = env::home_dir().unwrap_or_default();
        let maven = home.join(".m2/repository");
        let gradle = env::var_os("GRADLE_USER_HOME")
            .map_or(home.join(".gradle"), PathBuf::from)
            .join("caches/modules-2/files-2.1");

        let mut declared: Vec<_> = self
            .dependencies
            .iter()
            .filter(|it| !it.escapes())
            .collect();
        declared.sort_by_key(|dependency| !class.starts_with(&dependency.group));
        let mut folders = Vec::new();
        for Coordinates {
            group,
            artifact,
            version,
        } in declared
        {
            for of_group in [maven.join(group.replace('.', "/")), gradle.join(group)] {
                folders.push(of_group.join(artifact).join(version));
            }
        }

        let group: Vec<&str> = class.split('.').take(2).collect();
        folders.push(maven.join(group.join("/")));
        let prefix = group.join(".");
        for entry in std::fs::read_dir(&gradle).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(&prefix) {
                folders.push(entry.path());
            }
        }
        folders
    }

    /// Later versions first, as far as names tell.
    fn jars_under(&self, folder: &Path) -> Vec<PathBuf> {
        let list = || {
            let files = WalkDir::new(folder)
                .sort_by(|a, b| b.file_name().cmp(a.file_name()))
                .into_iter()
                .flatten()
                .map(|file| file.into_path());
            files
                .filter(|file| file.extension() == Some("jar".as_ref()))
                .take(MAX_CACHED_JARS)
                .collect()
        };
        self.cached_jars
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(folder.to_owned())
            .or_insert_with(list)
            .clone()
    }
}
