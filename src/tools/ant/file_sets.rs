//! Paths, file sets and property sets.

use std::path::PathBuf;

use super::{Build, children, plain};
use crate::base::diagnostic::Diagnostic;
use crate::read::project::is_match;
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
    pub fn files(&self) -> Vec<PathBuf> {
        if self.includes.is_empty() {
            return Vec::from_iter(self.path.exists().then(|| self.path.clone()));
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
            let matches =
                |patterns: &[String]| patterns.iter().any(|pattern| is_match(pattern, &name));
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
    fn followed(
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
        if let Some((build, referred)) = self.followed(element, "refid")? {
            return build.add_patterns(&referred, set);
        }
        for (name, patterns) in [
            ("include", &mut set.includes),
            ("exclude", &mut set.excludes),
        ] {
            let listed = self
                .attribute(element, &format!("{name}s"))
                .unwrap_or_default();
            let nested = children(element, name)
                .filter(|it| self.is_wanted(it))
                .filter_map(|it| self.attribute(it, "name"));
            let all = listed
                .split([',', ' '])
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
                .chain(nested)
                .map(|it| it.replace('\\', "/"));
            patterns.extend(all.map(|pattern| {
                if pattern.ends_with('/') {
                    pattern + "**"
                } else {
                    pattern
                }
            }));
        }
        children(element, "patternset").try_for_each(|inner| self.add_patterns(inner, set))
    }

    pub(super) fn file_set(&self, element: &Element) -> Result<FileSet, Diagnostic> {
        if let Some((build, referred)) = self.followed(element, "refid")? {
            return build.file_set(&referred);
        }
        let file = self.attribute(element, "file");
        let mut set = FileSet {
            path: self.base.join(
                file.clone()
                    .or(self.attribute(element, "dir"))
                    .unwrap_or_default(),
            ),
            ..FileSet::default()
        };
        if file.is_none() {
            self.add_patterns(element, &mut set)?;
            set.includes
                .extend(set.includes.is_empty().then(|| "**".to_owned()));
        }
        Ok(set)
    }

    fn listed(&self, paths: &str) -> Vec<FileSet> {
        paths
            .split([':', ';'])
            .filter(|it| !it.is_empty())
            .map(|name| FileSet {
                path: self.base.join(name),
                ..FileSet::default()
            })
            .collect()
    }

    pub(super) fn path(&self, element: &Element) -> Result<Vec<FileSet>, Diagnostic> {
        if plain(&element.name) == "fileset" {
            return Ok(vec![self.file_set(element)?]);
        }
        let mut entries: Vec<FileSet> = ["location", "path", "classpath"]
            .iter()
            .filter_map(|name| self.attribute(element, name))
            .flat_map(|paths| self.listed(&paths))
            .collect();
        for attribute in ["refid", "classpathref"] {
            // A path that a skipped task would have made, such as Ivy's, holds only libraries.
            if let Ok(Some((build, referred))) = self.followed(element, attribute) {
                entries.extend(build.path(&referred)?);
            }
        }
        for inner in element.children.iter().filter(|it| {
            ["path", "pathelement", "fileset", "classpath"].contains(&plain(&it.name).as_str())
        }) {
            entries.extend(self.path(inner)?);
        }
        Ok(entries)
    }

    pub(super) fn property_set(
        &self,
        element: &Element,
    ) -> Result<Vec<(String, String)>, Diagnostic> {
        if let Some((build, referred)) = self.followed(element, "refid")? {
            return build.property_set(&referred);
        }
        let mut references = Vec::new();
        for reference in children(element, "propertyref") {
            if self.attribute(reference, "regex").is_some() {
                return Err(
                    Diagnostic::unsupported(&reference.location, "a `regex` here")
                        .with_help("use `prefix` or `name`"),
                );
            }
            references.push([
                self.attribute(reference, "name"),
                self.attribute(reference, "prefix"),
                self.attribute(reference, "builtin"),
            ]);
        }
        let is_chosen = |name: &str| {
            let refers = |[whole, prefix, builtin]: &[Option<String>; 3]| {
                whole.as_deref() == Some(name)
                    || prefix
                        .as_ref()
                        .is_some_and(|prefix| name.starts_with(prefix))
                    || builtin.is_some()
            };
            references.iter().any(refers) != self.is_on(element, "negate")
        };
        let mut chosen: Vec<(String, String)> = self
            .properties
            .clone()
            .into_iter()
            .filter(|(name, _)| is_chosen(name))
            .collect();
        for inner in children(element, "propertyset") {
            chosen.extend(self.property_set(inner)?);
        }
        let Some(mapper) = children(element, "mapper")
            .chain(children(element, "globmapper"))
            .next()
        else {
            return Ok(chosen);
        };
        let [from, to] =
            ["from", "to"].map(|name| self.attribute(mapper, name).unwrap_or_default());
        let (start, end) = from
            .split_once('*')
            .ok_or_else(|| Diagnostic::unsupported(&mapper.location, "any mapper but `glob`"))?;
        let renamed =
            |name: &str| Some(to.replacen('*', name.strip_prefix(start)?.strip_suffix(end)?, 1));
        Ok(chosen
            .into_iter()
            .map(|(name, value)| (renamed(&name).unwrap_or(name), value))
            .collect())
    }
}
