//! A build's properties: defining them, filling them in, and testing them.

use std::env;
use std::path::Path;

use super::{Build, read_text};
use crate::base::diagnostic::Diagnostic;
use crate::base::platform;
use crate::read::project::properties_file;
use crate::read::xml::Element;

/// A value stops growing here, as each line of a file can double the one before.
const MAX_VALUE_SIZE: usize = 1 << 20;

fn is_true(value: &str) -> bool {
    ["true", "yes", "on"].contains(&value.to_lowercase().as_str())
}

impl Build {
    /// One that has no value stays as it is written. `$$` is a dollar sign.
    pub(super) fn expanded(&self, text: &str) -> String {
        let (mut expanded, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once('$') {
            let named = after
                .strip_prefix('{')
                .and_then(|inside| inside.split_once('}'))
                .filter(|_| expanded.len() < MAX_VALUE_SIZE);
            let filled =
                named.and_then(|(name, after)| Some((self.properties.get(name)?.as_str(), after)));
            let value;
            (value, rest) = filled.unwrap_or(("$", after.strip_prefix('$').unwrap_or(after)));
            expanded = expanded + before + value;
        }
        expanded + rest
    }

    fn set(&mut self, name: String, value: String) {
        self.properties.entry(name).or_insert(value);
    }

    pub(super) fn define_usual(&mut self, file: &Path, root: &Element) {
        let usual = [
            (
                "ant.file",
                std::path::absolute(file)
                    .ok()
                    .map(|file| file.display().to_string()),
            ),
            (
                "ant.project.name",
                root.attribute("name").map(str::to_owned),
            ),
            ("user.home", platform::user_home()),
            ("user.name", env::var("USER").ok()),
            (
                "user.dir",
                env::current_dir()
                    .ok()
                    .map(|folder| folder.display().to_string()),
            ),
            (
                "java.io.tmpdir",
                Some(env::temp_dir().display().to_string()),
            ),
            ("file.separator", Some("/".to_owned())),
            ("path.separator", Some(":".to_owned())),
        ];
        usual
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .for_each(|(name, value)| self.set(name.to_owned(), value));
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
            env::vars_os().for_each(|(name, value)| {
                self.set(
                    format!("{prefix}{}", name.display()),
                    value.display().to_string(),
                )
            });
        }
        match self
            .attribute(property, "file")
            .filter(|file| self.base.join(file).exists())
        {
            Some(file) => self.define_from(
                property,
                &file,
                &self
                    .attribute(property, "prefix")
                    .map(dotted)
                    .unwrap_or_default(),
            ),
            // Ant passes over a file that is not there.
            None => Ok(()),
        }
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
        let own: indexmap::IndexMap<String, String> = properties_file::parse(&text)
            .into_iter()
            .map(|entry| (entry.key, entry.value))
            .collect();
        let lookup = |name: &str| self.properties.get(name).or(own.get(name)).cloned();
        let filled: Vec<(String, String)> = own
            .iter()
            .map(|(name, value)| {
                (
                    format!("{prefix}{name}"),
                    crate::read::project::expand(value, &lookup),
                )
            })
            .collect();
        filled
            .into_iter()
            .for_each(|(name, value)| self.set(name, value));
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
    pub(super) fn is_wanted(&self, element: &Element) -> bool {
        let holds = |test: String| is_true(&test) || self.properties.contains_key(&test);
        self.attribute(element, "if").is_none_or(holds)
            && !self.attribute(element, "unless").is_some_and(holds)
    }
}
