//! A file that is being edited, as it is on disk.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::base::{atomic, bounded, text};
use crate::model::value::hex;
use crate::tui::store::Draft;

pub struct DiskFile {
    pub path: PathBuf,
    /// Its path from the project's root.
    pub name: String,
    /// What it held when it was last read or written; empty if there is no file.
    bytes: Vec<u8>,
    /// The digest of what the edits at hand started from, which for a resumed draft may be older
    /// than that.
    base: String,
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    bounded::read_if_there(path).map(Option::unwrap_or_default)
}

fn digest(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
}

impl DiskFile {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        let name = path
            .strip_prefix(root)
            .unwrap_or(path)
            .display()
            .to_string();
        read(path).map(|bytes| Self {
            path: path.to_owned(),
            name,
            base: digest(&bytes),
            bytes,
        })
    }

    pub fn resume(draft: &Draft) -> io::Result<Self> {
        let Draft {
            path, name, base, ..
        } = draft.clone();
        Ok(Self {
            bytes: read(&path)?,
            path,
            name,
            base,
        })
    }

    /// None for a path that JSON cannot hold.
    pub fn draft(&self, text: &str) -> Option<Draft> {
        let path = self.path.to_str()?.into();
        Some(Draft {
            path,
            name: self.name.clone(),
            base: self.base.clone(),
            text: text.to_owned(),
        })
    }

    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }

    pub fn has_changed(&self) -> bool {
        read(&self.path).is_ok_and(|bytes| digest(&bytes) != self.base)
    }

    pub fn read_again(&mut self) -> io::Result<()> {
        self.take(read(&self.path)?);
        Ok(())
    }

    fn take(&mut self, bytes: Vec<u8>) {
        self.base = digest(&bytes);
        self.bytes = bytes;
    }

    /// In the encoding that the file has. A line with bytes that it does not allow keeps them,
    /// unless it is changed.
    pub fn write(&mut self, text: &str) -> io::Result<()> {
        if self
            .path
            .metadata()
            .is_ok_and(|file| file.permissions().readonly())
        {
            return Err(io::Error::other("the file is read-only"));
        }
        let as_read = text::encode_like(&self.bytes, &self.text());
        let wanted = text::encode_like(&self.bytes, text);

        // Only XML has character references.
        if !self.name.ends_with(".xml")
            && text::decode(&wanted).matches("&#").count() > text.matches("&#").count()
        {
            return Err(io::Error::other(
                "the file's encoding lacks one of its characters",
            ));
        }

        let stray: HashMap<_, _> = lines(&as_read)
            .zip(lines(&self.bytes))
            .filter(|(read, own)| read != own)
            .collect();
        let bytes: Vec<u8> = lines(&wanted)
            .flat_map(|line| *stray.get(line).unwrap_or(&line))
            .copied()
            .collect();
        atomic::write(&self.path, &bytes)?;
        self.take(bytes);
        Ok(())
    }
}
