//! Writing a file so that it is either whole and new, or as it was.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that takes its place only when it is finished, and vanishes otherwise.
pub struct AtomicFile {
    file: NamedTempFile,
    destination: PathBuf,
}

impl AtomicFile {
    /// A link is followed rather than replaced, and an existing file's permissions are kept.
    pub fn create(path: &Path) -> io::Result<Self> {
        let destination = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let create = |path: &Path| fs::File::create_new(path);
        let file = tempfile::Builder::new()
            .prefix(".hibernaut")
            .make_in(destination.parent().unwrap_or(&destination), create)?;
        if let Ok(existing) = destination.metadata() {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { file, destination })
    }

    pub fn file(&self) -> &fs::File {
        self.file.as_file()
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(&self.destination)?;
        Ok(())
    }
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let pending = AtomicFile::create(path)?;
    pending.file().write_all(contents.as_ref())?;
    pending.finish()
}
