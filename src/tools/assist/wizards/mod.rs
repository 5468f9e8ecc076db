//! The wizards: a first hibernate.cfg.xml, and mappings for Java classes. No file is ever replaced.

mod java_fields;
mod mapping_collections;
mod mapping_writer;
mod new_configuration;
mod new_mappings;
mod vendor;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

pub use new_configuration::NewConfiguration;
pub use new_mappings::NewMappings;
pub use vendor::{VENDORS, Vendor};

use super::Index;
use crate::base::platform::{self, Readers};

/// Where Maven and Gradle look for resources.
const RESOURCES: &str = "src/main/resources/";

#[derive(Default)]
pub struct Created {
    /// Paths from the project's root.
    pub files: Vec<String>,
    /// What else was done, and what is left to the user.
    pub notes: Vec<String>,
}

/// The project's folder for resources, with its slash; empty for the root.
fn resources(index: &Index) -> &'static str {
    let is_built = ["src/main", "pom.xml", "build.gradle", "build.gradle.kts"]
        .iter()
        .any(|it| index.root().join(it).exists());
    if is_built { RESOURCES } else { "" }
}

fn from_root(index: &Index, file: &Path) -> String {
    file.strip_prefix(index.root())
        .unwrap_or(file)
        .display()
        .to_string()
}

fn refuse_existing(index: &Index, file: &str) -> Result<(), String> {
    match index.root().join(file).symlink_metadata() {
        Ok(_) => Err(format!("`{file}` exists already")),
        Err(_) => Ok(()),
    }
}

fn create(index: &Index, file: &str, text: &str, readers: Readers) -> Result<(), String> {
    let path = index.root().join(file);
    let created = fs::create_dir_all(path.parent().unwrap_or(index.root()))
        .and_then(|()| platform::create_file(&path, readers))
        .and_then(|mut new| {
            new.write_all(text.as_bytes())
                .inspect_err(|_| _ = fs::remove_file(&path))
        });
    created.map_err(|fault| match fault.kind() {
        ErrorKind::AlreadyExists if path.exists() => format!("`{file}` exists already"),
        _ => format!("cannot make `{file}`: {fault}"),
    })
}
