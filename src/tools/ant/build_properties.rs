//! A build's properties: defining them, filling them in, and testing them.

use std::env;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::{Build, read_text};
use crate::base::diagnostic::Diagnostic;
use crate::base::platform;
use crate::read::project::{self, properties_file};
use crate::read::xml::Element;

/// A value stops growing here, as each line of a file can double the one before.
const MAX_VALUE_SIZE: usize = 1 << 20;

fn is_true(value: &str) -> bool {
    ["true", "yes", "on"].contains(&value.to_lowercase().as_str())
}

impl Build {
    /// One that has no value stays as it is written. `$$` is a dollar sign.
    pub(super) fn expanded(&self, text: &str) -> String {
        let mut expanded = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('$') {
            if expanded.len() < MAX_VALUE_SIZE
                && let Some((name, after)) =
                    after.strip_prefix('{').and_then(|it| it.split_once('}'))
                && let Some(value) = self.properties.get(name)
            {
                expanded = expanded + before + value;
                rest = after;
            } else {
                expanded = expanded + before + "$";
                rest = after.strip_prefix('$').unwrap_or(after);
            }
        }
        expanded + rest
    }

    fn set(&mut self, name: String, value: String) {
        self.properties.entry(name).or_insert(value);
    }

    pub(super) fn define_built_in(&mut self, file: &Path, root: &Element) {
        let text = |path: PathBuf| path.display().to_string();
        let built_in = [
            ("ant.file", std::path::absolute(file).ok().map(text)),
            (
                "ant.project.name",
                root.attribute("name").map(str::to_owned),
            ),
            ("user.home", platform::user_home()),
            ("user.name", env::var("USER").ok()),
            ("user.dir", env::current_dir().ok().map(text)),
            ("java.io.tmpdir", Some(text(env::temp_dir()))),
            ("file.separator", Some("/".to_owned())),
            ("path.separator", Some(":".to_owned())),
        ];
        for (name, value) in built_in {
            if let Some(value) = value {
                self.set(name.to_owned(), value);
            }
        }
    }

    pub(super) fn define(&mut self, property: &Element) -> Result<(), Diagnostic> {
        let dotted = |prefix: String| format!("{}.", prefix.trim_end_matches('.'));
        if let Some(name) = self.attribute(property, "name") {
            let location = self
                .attribute(property, "location")
                .map(|path| self.base.join(path).display().to_string());
            let value = self
                .attribute(property, "value")
                .or(location)
                .unwrap_or_else(|| self.expanded(property.text()));
            self.set(name, value);
        }
        if let Some(prefix) = self.attribute(property, "environment").map(dotted) {
            for (name, value) in env::vars_os() {
                self.set(
                    format!("{prefix}{}", name.display()),
                    value.display().to_string(),
                );
            }
        }
        // Ant ignores a file that is not there.
        if let Some(file) = self.attribute(property, "file")
            && self.base.join(&file).exists()
        {
            let prefix = self.attribute(property, "prefix").map(dotted);
            self.define_from(property, &file, &prefix.unwrap_or_default())?;
        }
        Ok(())
    }

    /// A value may use one that comes later in its file.
    pub(super) fn define_from(
        &mut self,
        at: &Element,
        file: &str,
        prefix: &str,
    ) -> Result<(), Diagnostic> {
        let text = read_text(&self.base.join(file))
            .map_err(|reason| Diagnostic::error(&at.location, reason))?;
        let own: IndexMap<String, String> = properties_file::parse(&text)
            .into_iter()
            .map(|entry| (entry.key, entry.value))
            .collect();
        let lookup = |name: &str| self.properties.get(name).or(own.get(name)).cloned();
        let filled: Vec<(String, String)> = own
            .iter()
            .map(|(name, value)| (format!("{prefix}{name}"), project::expand(value, &lookup)))
            .collect();
        for (name, value) in filled {
            self.set(name, value);
        }
        Ok(())
    }

    pub(super) fn flag(&self, element: &Element, name: &str) -> Option<bool> {
        self.attribute(element, name).map(|value| is_true(&value))
    }

    pub(super) fn is_on(&self, element: &Element, name: &str) -> bool {
        self.flag(element, name) == Some(true)
    }

    /// By its `if` and `unless`, which hold a truth value or the name of a property that must be
    /// set.
    pub(super) fn is_enabled(&self, element: &Element) -> bool {
        let holds = |test: String| is_true(&test) || self.properties.contains_key(&test);
        self.attribute(element, "if").is_none_or(holds)
            && !self.attribute(element, "unless").is_some_and(holds)
    }
}
