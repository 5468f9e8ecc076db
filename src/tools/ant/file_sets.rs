//! Paths, file sets and property sets.

use std::path::PathBuf;

use super::{Build, children, normalised};
use crate::base::diagnostic::Diagnostic;
use crate::read::project::matches_ant_pattern;
use crate::read::xml::Element;

/// Its files are listed when its task runs, as an earlier task may make them.
#[derive(Clone, Default)]
pub struct FileSet {
    path: PathBuf,
    /// With none, the path itself is meant.
    includes: Vec<String>,
    excludes: Vec<String>,
}

impl FileSet {
    fn at(path: PathBuf) -> Self {
        Self {
            path,
            ..Self::default()
        }
    }

    pub fn files(&self) -> Vec<PathBuf> {
        if self.includes.is_empty() {
            return if self.path.exists() {
                vec![self.path.clone()]
            } else {
                Vec::new()
            };
        }
        let entries = walkdir::WalkDir::new(&self.path)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .filter(|entry| entry.path().is_file());
        let is_chosen = |file: &PathBuf| {
            let name = file
                .strip_prefix(&self.path)
                .unwrap_or(file)
                .to_string_lossy();
            let matches = |patterns: &[String]| {
                patterns
                    .iter()
                    .any(|pattern| matches_ant_pattern(pattern, &name))
            };
            matches(&self.includes) && !matches(&self.excludes)
        };
        entries
            .map(walkdir::DirEntry::into_path)
            .filter(is_chosen)
            .collect()
    }
}

impl Build {
    /// What a `refid` stands for, with a build that knows how far such references have led.
    fn follow_reference(
        &self,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<(Self, Element)>, Diagnostic> {
        let Some(id) = self.attribute(element, attribute) else {
            return Ok(None);
        };
        let unknown = || {
            Diagnostic::error(&element.location, format!("nothing has the id `{id}`"))
                .suggesting(&id, self.references.keys().map(String::as_str))
        };
        Ok(Some((
            self.deeper(element)?,
            self.references.get(&id).ok_or_else(unknown)?.clone(),
        )))
    }

    fn add_patterns(&self, element: &Element, set: &mut FileSet) -> Result<(), Diagnostic> {
        if let Some((build, referred)) = self.follow_reference(element, "refid")? {
            return build.add_patterns(&referred, set);
        }
        set.includes.extend(self.patterns(element, "include"));
        set.excludes.extend(self.patterns(element, "exclude"));
        for inner in children(element, "patternset") {
            self.add_patterns(inner, set)?;
        }
        Ok(())
    }

    /// Those of the nested elements named `kind`, and of the attribute that is its plural.
    fn patterns(&self, element: &Element, kind: &str) -> Vec<String> {
        let listed = self
            .attribute(element, &format!("{kind}s"))
            .unwrap_or_default();
        let listed = listed
            .split([',', ' '])
            .filter(|it| !it.is_empty())
            .map(str::to_owned);
        let nested = children(element, kind)
            .filter(|it| self.is_enabled(it))
            .filter_map(|it| self.attribute(it, "name"));

        let mut patterns = Vec::new();
        for pattern in listed.chain(nested) {
            let mut pattern = pattern.replace('\\', "/");
            if pattern.ends_with('/') {
                pattern += "**";
            }
            patterns.push(pattern);
        }
        patterns
    }

    pub(super) fn file_set(&self, element: &Element) -> Result<FileSet, Diagnostic> {
        if let Some((build, referred)) = self.follow_reference(element, "refid")? {
            return build.file_set(&referred);
        }
        if let Some(file) = self.attribute(element, "file") {
            return Ok(FileSet::at(self.base.join(file)));
        }
        let folder = self.attribute(element, "dir").unwrap_or_default();
        let mut set = FileSet::at(self.base.join(folder));
        self.add_patterns(element, &mut set)?;
        if set.includes.is_empty() {
            set.includes.push("**".to_owned());
        }
        Ok(set)
    }

    /// The entries of a list such as `lib/a.jar:classes`.
    pub(super) fn split_paths(&self, paths: &str) -> Vec<FileSet> {
        paths
            .split([':', ';'])
            .filter(|it| !it.is_empty())
            .map(|name| FileSet::at(self.base.join(name)))
            .collect()
    }

    pub(super) fn path(&self, element: &Element) -> Result<Vec<FileSet>, Diagnostic> {
        if normalised(&element.name) == "fileset" {
            return Ok(vec![self.file_set(element)?]);
        }
        let mut entries: Vec<FileSet> = ["location", "path", "classpath"]
            .iter()
            .filter_map(|name| self.attribute(element, name))
            .flat_map(|paths| self.split_paths(&paths))
            .collect();
        for attribute in ["refid", "classpathref"] {
            // A path that a skipped task would have made, such as Ivy's, holds only libraries.
            if let Ok(Some((build, referred))) = self.follow_reference(element, attribute) {
                entries.extend(build.path(&referred)?);
            }
        }
        for inner in &element.children {
            if let "path" | "pathelement" | "fileset" | "classpath" =
                normalised(&inner.name).as_str()
            {
                entries.extend(self.path(inner)?);
            }
        }
        Ok(entries)
    }

    pub(super) fn property_set(
        &self,
        element: &Element,
    ) -> Result<Vec<(String, String)>, Diagnostic> {
        if let Some((build, referred)) = self.follow_reference(element, "refid")? {
            return build.property_set(&referred);
        }
        let references: Vec<PropertyRef> = children(element, "propertyref")
            .map(|it| self.property_ref(it))
            .collect::<Result<_, _>>()?;
        let is_negated = self.is_on(element, "negate");
        let mut chosen = Vec::new();
        for (name, value) in &self.properties {
            if references.iter().any(|it| it.matches(name)) != is_negated {
                chosen.push((name.clone(), value.clone()));
            }
        }
        for inner in children(element, "propertyset") {
            chosen.extend(self.property_set(inner)?);
        }
        let mut mappers = children(element, "mapper").chain(children(element, "globmapper"));
        if let Some(mapper) = mappers.next() {
            self.rename(&mut chosen, mapper)?;
        }
        Ok(chosen)
    }

    fn property_ref(&self, element: &Element) -> Result<PropertyRef, Diagnostic> {
        if self.attribute(element, "regex").is_some() {
            let unsupported = Diagnostic::unsupported(&element.location, "a `regex` here");
            return Err(unsupported.with_help("use `prefix` or `name`"));
        }
        Ok(PropertyRef {
            name: self.attribute(element, "name"),
            prefix: self.attribute(element, "prefix"),
            is_builtin: self.attribute(element, "builtin").is_some(),
        })
    }

    fn rename(
        &self,
        properties: &mut [(String, String)],
        mapper: &Element,
    ) -> Result<(), Diagnostic> {
        let from = self.attribute(mapper, "from").unwrap_or_default();
        let to = self.attribute(mapper, "to").unwrap_or_default();
        let Some((start, end)) = from.split_once('*') else {
            return Err(Diagnostic::unsupported(
                &mapper.location,
                "any mapper but `glob`",
            ));
        };
        for (name, _) in properties {
            if let Some(middle) = name.strip_prefix(start).and_then(|it| it.strip_suffix(end)) {
                *name = to.replacen('*', middle, 1);
            }
        }
        Ok(())
    }
}

/// A `<propertyref>`.
struct PropertyRef {
    name: Option<String>,
    prefix: Option<String>,
    /// Any of Ant's built-in sets is taken to mean all properties.
    is_builtin: bool,
}

impl PropertyRef {
    fn matches(&self, name: &str) -> bool {
        self.is_builtin
            || self.name.as_deref() == Some(name)
            || self.prefix.as_ref().is_some_and(|it| name.starts_with(it))
    }
}
