//! The record, in each output folder, of the hash of every file as it was generated. It tells a
//! file that the user has edited from one that is only out of date.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs, io};

use sha2::{Digest, Sha256};

use super::cannot_write;
use crate::base::diagnostic::Diagnostic;
use crate::base::{bounded, text};
use crate::model::value::hex;

pub const MANIFEST: &str = ".hibernaut-generated";
const HEADER: &str = "version 1";
/// Between a hash and the name of its file.
const SEPARATOR: &str = "  ";

#[derive(PartialEq)]
pub struct Manifest {
    hashes: BTreeMap<String, String>,
}

impl Manifest {
    /// It is empty if the folder has none that can be read.
    pub fn read(folder: &Path) -> Self {
        let bytes = bounded::read(&folder.join(MANIFEST)).unwrap_or_default();
        let hashes = text::decode(&bytes)
            .lines()
            .filter_map(|line| line.split_once(SEPARATOR))
            .map(|(hash, name)| (name.to_owned(), hash.to_owned()))
            .collect();
        Self { hashes }
    }

    pub fn hash_of(&self, name: &str) -> Option<&String> {
        self.hashes.get(name)
    }

    pub fn record(&mut self, name: &str, contents: &[u8]) {
        self.hashes.insert(name.to_owned(), hash(contents));
    }
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADER}")?;
        for (name, hash) in &self.hashes {
            writeln!(f, "{hash}{SEPARATOR}{name}")?;
        }
        Ok(())
    }
}

/// It ignores the kind of line end, as a checkout may change that, which is no edit.
pub fn hash(contents: &[u8]) -> String {
    let mut hasher = Sha256::new();
    for line in contents.split_inclusive(|byte| *byte == b'\n') {
        if let Some(start) = line.strip_suffix(b"\r\n") {
            hasher.update(start);
            hasher.update(b"\n");
        } else {
            hasher.update(line);
        }
    }
    hex(&hasher.finalize())
}

/// `None` if there is no such file.
pub fn hash_on_disk(path: &Path) -> Result<Option<String>, Diagnostic> {
    match fs::read(path) {
        Ok(contents) => Ok(Some(hash(&contents))),
        Err(reason) if reason.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(reason) => Err(cannot_write(path, &reason)),
    }
}
