//! Reading files that someone else has made, which may be huge, or no files at all.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const MAX_FILE_SIZE: u64 = 64 << 20;

/// Refuses pipes and devices, which could block or never end. Also gives the size.
pub fn open(path: &Path) -> io::Result<(File, u64)> {
    let facts = path.metadata()?;
    if facts.is_file() {
        Ok((File::open(path)?, facts.len()))
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, size) = open(path)?;
    read_from(file, size)
}

/// None if there is no such file.
pub fn read_if_there(path: &Path) -> io::Result<Option<Vec<u8>>> {
    read(path).map(Some).or_else(|fault| {
        if fault.kind() == io::ErrorKind::NotFound {
            Ok(None)
        } else {
            Err(fault)
        }
    })
}

/// The `expected` size may be wrong, as an archive's word for it can be.
pub fn read_from(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let checked = |size: u64| match size {
        ..=MAX_FILE_SIZE => Ok(size as usize),
        _ => Err(io::Error::other(format!(
            "it is larger than {} MiB",
            MAX_FILE_SIZE >> 20
        ))),
    };
    let mut bytes = Vec::with_capacity(checked(expected)? + 1);
    checked(reader.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}
