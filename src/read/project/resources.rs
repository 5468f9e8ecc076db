//! The files of a project and of its class path, whether in folders or in archives.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use zip::ZipArchive;

use crate::base::bounded;
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::read::xml::{self, Element};

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Resource {
    /// The archive that holds it, if any.
    pub archive: Option<PathBuf>,
    /// Absolute, or from the archive's root.
    pub path: PathBuf,
}

impl Resource {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            archive: None,
            path: path.into(),
        }
    }

    pub fn file_name(&self) -> &str {
        self.path
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or_default()
    }

    /// What is on disk: the file, or its archive.
    pub fn on_disk(&self) -> &Path {
        let Some(archive) = &self.archive else {
            return &self.path;
        };
        archive
            .to_str()
            .and_then(|path| path.split_once(INSIDE))
            .map_or(archive, |(outermost, _)| Path::new(outermost))
    }

    pub fn sibling(&self, relative: &str) -> Self {
        Self {
            archive: self.archive.clone(),
            path: normalized(&self.path.with_file_name(relative)),
        }
    }

    pub fn is_for_tests(&self, root: &Path) -> bool {
        let inside = self.path.strip_prefix(root).unwrap_or(&self.path);
        // Below `main`, such a name is a Java package.
        inside
            .iter()
            .take_while(|folder| *folder != "main")
            .any(|folder| folder == "test" || folder == "tests" || folder == "testFixtures")
    }

    /// How many leading folders two resources share.
    pub fn nearness(&self, other: &Self) -> usize {
        let full = |resource: &Self| {
            resource
                .archive
                .clone()
                .unwrap_or_default()
                .join(&resource.path)
        };
        full(self)
            .iter()
            .zip(full(other).iter())
            .take_while(|(a, b)| a == b)
            .count()
    }
}

pub fn is_archive(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["jar", "war", "zip"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

/// Resolves `.` and `..` without asking the disk.
pub fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.pop() => {}
            other => normal.push(other),
        }
    }
    normal
}

/// Between an archive's path and that of an archive inside it.
const INSIDE: &str = "!/";
/// Open archives hold file descriptors, of which a process has only so many.
const MAX_OPEN_ARCHIVES: usize = 200;

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}
type Archive = ZipArchive<Box<dyn Seekable>>;

/// Reads resources, and remembers which, so that a change to any of them can be noticed.
pub struct Files {
    pub root: PathBuf,
    /// Folders and jars that the user has put on the class path.
    pub classpath: Vec<PathBuf>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    archives: HashMap<PathBuf, Archive>,
    opened: HashSet<PathBuf>,
    /// About files whose text may have been misread.
    warnings: Vec<Diagnostic>,
}

impl State {
    fn entry(&mut self, archive: &Path, name: &str) -> io::Result<Vec<u8>> {
        let entry = self.archive(archive)?.by_name(name)?;
        let size = entry.size();
        bounded::read_from(entry, size)
    }

    fn archive(&mut self, path: &Path) -> io::Result<&mut Archive> {
        if !self.archives.contains_key(path) {
            let contents: Box<dyn Seekable> = match path.to_string_lossy().rsplit_once(INSIDE) {
                Some((outer, inner)) => Box::new(Cursor::new(self.entry(Path::new(outer), inner)?)),
                None => Box::new(BufReader::new(bounded::open(path)?.0)),
            };
            if self.archives.len() >= MAX_OPEN_ARCHIVES {
                self.archives.clear();
            }
            self.archives
                .insert(path.to_owned(), ZipArchive::new(contents)?);
        }
        self.archives
            .get_mut(path)
            .ok_or(io::ErrorKind::NotFound.into())
    }
}

impl Files {
    pub fn new(root: PathBuf, classpath: Vec<PathBuf>) -> Self {
        Self {
            root,
            classpath,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, resource: &Resource) {
        self.state().opened.insert(resource.on_disk().to_owned());
    }

    /// Every file on disk that has been noted.
    pub fn opened(&self) -> Vec<PathBuf> {
        self.state().opened.iter().cloned().collect()
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.state().warnings);
        // Several threads have found them, in no fixed order.
        warnings.sort_by_cached_key(ToString::to_string);
        warnings
    }

    pub fn name(&self, resource: &Resource) -> String {
        let relative = |path: &Path| {
            path.strip_prefix(&self.root)
                .unwrap_or(path)
                .display()
                .to_string()
        };
        match &resource.archive {
            Some(archive) => format!("{}{INSIDE}{}", relative(archive), resource.path.display()),
            None => relative(&resource.path),
        }
    }

    /// The archive may itself be inside one, as a Spring Boot jar's libraries are.
    pub fn entries(&self, archive: &Resource) -> io::Result<Vec<Resource>> {
        let inner = |outer: &PathBuf| {
            PathBuf::from(format!(
                "{}{INSIDE}{}",
                outer.display(),
                archive.path.display()
            ))
        };
        let path = archive.archive.as_ref().map_or(archive.path.clone(), inner);
        let entry = |name: &str| Resource {
            archive: Some(path.clone()),
            path: PathBuf::from(name),
        };
        let mut entries: Vec<Resource> = self
            .state()
            .archive(&path)?
            .file_names()
            .flatten()
            .map(|name| entry(&name))
            .collect();
        entries.sort();
        Ok(entries)
    }

    pub fn exists(&self, resource: &Resource) -> bool {
        match &resource.archive {
            Some(archive) => self.state().archive(archive).is_ok_and(|zip| {
                zip.index_for_name(&resource.path.to_string_lossy())
                    .is_some()
            }),
            None => resource.path.is_file(),
        }
    }

    pub fn bytes(&self, resource: &Resource) -> io::Result<Vec<u8>> {
        match &resource.archive {
            Some(archive) => self
                .state()
                .entry(archive, &resource.path.to_string_lossy()),
            None => bounded::read(&resource.path),
        }
    }

    pub fn read(&self, resource: &Resource) -> io::Result<Arc<Source>> {
        self.note(resource);
        let (source, doubt) = Source::decode(self.name(resource), &self.bytes(resource)?);
        // Java reads properties as Latin-1 too, and nothing outside ASCII matters in a build file.
        let matters = !source.name.ends_with(".properties") && !source.name.ends_with("pom.xml");
        if matters {
            self.state().warnings.extend(doubt);
        }
        Ok(source)
    }

    pub fn read_reporting(&self, resource: &Resource) -> Result<Arc<Source>, Diagnostic> {
        self.read(resource).map_err(|fault| {
            Diagnostic::error(
                &Location::unread(self.name(resource)),
                format!("cannot read this file: {fault}"),
            )
        })
    }

    /// Parses an XML file. `find` looks up the `classpath://` addresses of its entities.
    pub fn read_xml(
        &self,
        resource: &Resource,
        find: &dyn Fn(&str) -> Option<Resource>,
    ) -> Result<Element, Diagnostic> {
        xml::parse(&self.read_reporting(resource)?, &|address| {
            let included = match address.strip_prefix("classpath:") {
                Some(name) => find(name).ok_or("it is not on the class path")?,
                None if address.contains("://") && !address.starts_with("file:") => {
                    return Err("nothing is fetched from the network".to_owned());
                }
                None => {
                    let path = address.trim_start_matches("file://");
                    resource.sibling(path.trim_start_matches("file:"))
                }
            };
            self.read_included(&included)
                .map_err(|fault| fault.to_string())
        })
    }

    /// Only from the project and its class path, wherever links lead.
    fn read_included(&self, resource: &Resource) -> io::Result<Arc<Source>> {
        let real = resource.on_disk().canonicalize()?;
        let mut allowed = self.classpath.iter().chain([&self.root]);
        if !allowed.any(|folder| real.starts_with(folder)) {
            return Err(io::Error::other("it lies outside the project"));
        }
        self.read(resource)
    }
}
