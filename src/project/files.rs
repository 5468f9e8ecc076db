//! The files of a project and of its class path, whether in folders or in archives.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use zip::ZipArchive;

use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Location, Source};
use crate::text;

const MAX_FILE_SIZE: u64 = 64 << 20;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Resource {
    /// The archive that holds it, if any.
    pub archive: Option<PathBuf>,
    /// Absolute, or from the archive's root.
    pub path: PathBuf,
}

impl Resource {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { archive: None, path: path.into() }
    }

    pub fn file_name(&self) -> &str {
        self.path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }

    /// What is on disk: the file, or its archive.
    pub fn on_disk(&self) -> &Path {
        self.archive.as_deref().unwrap_or(&self.path)
    }

    pub fn sibling(&self, relative: &str) -> Self {
        Self { archive: self.archive.clone(), path: normalized(&self.path.with_file_name(relative)) }
    }

    pub fn is_for_tests(&self, root: &Path) -> bool {
        let inside = self.path.strip_prefix(root).unwrap_or(&self.path);
        inside.iter().any(|folder| folder == "test" || folder == "tests")
    }

    /// How many leading folders two resources share.
    pub fn nearness(&self, other: &Self) -> usize {
        let full = |resource: &Self| resource.archive.clone().unwrap_or_default().join(&resource.path);
        full(self).iter().zip(full(other).iter()).take_while(|(a, b)| a == b).count()
    }
}

pub fn is_archive(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["jar", "war", "zip"].iter().any(|known| extension.eq_ignore_ascii_case(known))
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

/// Reads resources, and remembers which, so that a change to any of them can be noticed.
pub struct Files {
    pub root: PathBuf,
    /// Folders outside the root that the user has put on the class path.
    pub classpath: Vec<PathBuf>,
    archives: RefCell<HashMap<PathBuf, ZipArchive<BufReader<File>>>>,
    opened: RefCell<Vec<PathBuf>>,
    /// About files whose text may have been misread.
    pub warnings: RefCell<Vec<Diagnostic>>,
}

impl Files {
    pub fn new(root: PathBuf, classpath: Vec<PathBuf>) -> Self {
        Self { root, classpath, archives: RefCell::default(), opened: RefCell::default(), warnings: RefCell::default() }
    }

    /// Every file on disk that has been read.
    pub fn opened(&self) -> Vec<PathBuf> {
        let mut opened = self.opened.borrow().clone();
        opened.sort();
        opened.dedup();
        opened
    }

    pub fn name(&self, resource: &Resource) -> String {
        let relative = |path: &Path| path.strip_prefix(&self.root).unwrap_or(path).display().to_string();
        match &resource.archive {
            Some(archive) => format!("{}!/{}", relative(archive), resource.path.display()),
            None => relative(&resource.path),
        }
    }

    pub fn entries(&self, archive: &Path) -> io::Result<Vec<Resource>> {
        self.with_archive(archive, |zip| {
            let entry = |name: &str| Resource { archive: Some(archive.to_owned()), path: PathBuf::from(name) };
            let mut entries: Vec<Resource> = zip.file_names().flatten().map(|name| entry(&name)).collect();
            entries.sort();
            Ok(entries)
        })
    }

    fn with_archive<T>(
        &self,
        path: &Path,
        read: impl FnOnce(&mut ZipArchive<BufReader<File>>) -> io::Result<T>,
    ) -> io::Result<T> {
        match self.archives.borrow_mut().entry(path.to_owned()) {
            Entry::Occupied(open) => read(open.into_mut()),
            Entry::Vacant(unopened) => read(unopened.insert(ZipArchive::new(BufReader::new(open_file(path)?))?)),
        }
    }

    pub fn read(&self, resource: &Resource) -> io::Result<Arc<Source>> {
        self.opened.borrow_mut().push(resource.on_disk().to_owned());
        let bytes = match &resource.archive {
            Some(archive) => {
                let name = resource.path.to_string_lossy().replace('\\', "/");
                self.with_archive(archive, |zip| read_limited(zip.by_name(&name)?))?
            }
            None => read_limited(open_file(&resource.path)?)?,
        };
        let (text, doubt) = text::decode_checked(&bytes);
        let source = Source::new(self.name(resource), text);
        // Java reads properties as Latin-1 too, and nothing outside ASCII matters in a build file.
        if let Some(doubt) = doubt.filter(|_| [".hbm.xml", ".cfg.xml"].iter().any(|end| source.name.ends_with(end))) {
            let warning = Diagnostic::warning(&Location::new(&source, 0), format!("this file {doubt}"));
            self.warnings.borrow_mut().push(warning.with_help("name its encoding in the XML declaration"));
        }
        Ok(source)
    }

    pub fn read_reporting(&self, resource: &Resource) -> Result<Arc<Source>, Diagnostic> {
        self.read(resource).map_err(|fault| {
            Diagnostic::error(&Location::unread(self.name(resource)), format!("cannot read this file: {fault}"))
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
                None => resource.sibling(address.trim_start_matches("file://").trim_start_matches("file:")),
            };
            let real = included.on_disk().canonicalize().map_err(|fault| fault.to_string())?;
            if !self.classpath.iter().chain([&self.root]).any(|allowed| real.starts_with(allowed)) {
                return Err("it lies outside the project".to_owned());
            }
            self.read(&included).map_err(|fault| fault.to_string())
        })
    }
}

/// Refuses pipes and devices, which could block or never end.
fn open_file(path: &Path) -> io::Result<File> {
    if path.metadata()?.is_file() { File::open(path) } else { Err(io::Error::other("it is not a regular file")) }
}

fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(8 << 10);
    reader.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_SIZE {
        return Err(io::Error::other(format!("it is larger than {} MiB", MAX_FILE_SIZE >> 20)));
    }
    Ok(bytes)
}
