//! Finding templates, in the user's folders and then among the built-in ones, and rendering them.

use std::path::{Component, Path, PathBuf};

use minijinja::{Environment, Error, ErrorKind, Value};

use super::java::source_text as java;
use super::{Exporter, Properties, fault};
use crate::base::diagnostic::Diagnostic;
use crate::base::{template, text};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../../templates/", $name)))),*] };
}

pub const BUILT_IN: &[(&str, &str)] = built_in![
    "cfg/hibernate.cfg.xml.j2",
    "dao/entity-manager.java.j2",
    "dao/session.java.j2",
    "dao/spring-data.java.j2",
    "doc/entity.html.j2",
    "doc/index.html.j2",
    "doc/page.html.j2",
    "doc/site.css",
    "doc/site.js",
    "doc/table.html.j2",
    "hbm/enum-type.java.j2",
    "hbm/mapping.hbm.xml.j2",
    "java/accessors.j2",
    "java/class.j2",
    "java/constructors.j2",
    "java/enum.j2",
    "java/equality.j2",
    "java/fields.j2",
    "java/file.java.j2",
    "java/to-string.j2",
    "orm/converter.java.j2",
    "orm/orm.xml.j2",
    "xml/element.xml.j2",
];

/// Imports the macro libraries, and then includes the template that is wanted.
const ENTRY: &str = "<libraries>";

pub struct Templates {
    environment: Environment<'static>,
    folders: Vec<PathBuf>,
    has_libraries: bool,
}

pub fn needs_porting(what: &str) -> Diagnostic {
    fault(format!("only Java can run {what}")).with_help("docs/porting.md says how to port it")
}

/// FreeMarker's or Velocity's, by a file's name.
pub fn foreign_language(name: &str) -> Option<&'static str> {
    match name.rsplit_once('.')?.1.to_lowercase().as_str() {
        "ftl" | "ftlh" | "ftlx" => Some("FreeMarker"),
        "vm" | "vtl" => Some("Velocity"),
        _ => None,
    }
}

fn find(folders: &[PathBuf], name: &str) -> Option<PathBuf> {
    let stays_inside = Path::new(name)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    folders
        .iter()
        .filter(|_| stays_inside)
        .map(|folder| folder.join(name))
        .find(|file| file.is_file())
}

/// `macros.NAME` is ours, and `hibernatetool.NAME.toolclass` that of Hibernate Tools.
fn library_name(property: &str) -> Option<&str> {
    property.strip_prefix("macros.").or_else(|| {
        property
            .strip_prefix("hibernatetool.")?
            .strip_suffix(".toolclass")
    })
}

/// Templates that were written to override those of Hibernate Tools would be passed over in
/// silence.
fn check_folder(folder: &Path, exporter: Exporter) -> Result<(), Diagnostic> {
    if !folder.is_dir() {
        return Err(fault(format!(
            "there is no template folder `{}`",
            folder.display()
        )));
    }
    let theirs = folder.join(if exporter == Exporter::Java {
        "pojo"
    } else {
        exporter.name()
    });
    let files = walkdir::WalkDir::new(theirs)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let foreign = files
        .filter_map(|file| {
            Some((
                foreign_language(file.file_name().to_str()?)?,
                file.into_path(),
            ))
        })
        .next();
    foreign.map_or(Ok(()), |(language, file)| {
        Err(needs_porting(&format!(
            "the {language} template `{}`",
            file.display()
        )))
    })
}

impl Templates {
    /// `folders` override the built-in templates. `root` is searched too, but only for the user's
    /// own.
    pub fn new(
        mut folders: Vec<PathBuf>,
        root: &Path,
        exporter: Exporter,
        properties: &Properties,
    ) -> Result<Self, Diagnostic> {
        folders
            .iter()
            .try_for_each(|folder| check_folder(folder, exporter))?;
        let mut entry = String::new();
        let libraries = properties
            .0
            .iter()
            .filter_map(|(key, file)| Some((Some(library_name(key)?), file.as_str())));
        let own = properties
            .get("template_name")
            .filter(|_| exporter == Exporter::Template)
            .map(|file| (None, file));
        for (name, file) in libraries.chain(own) {
            if let Some(language) = foreign_language(file) {
                return Err(needs_porting(&format!("the {language} template `{file}`")));
            }
            let is_known =
                find(&folders, file).is_some() || BUILT_IN.iter().any(|(known, _)| *known == file);
            let elsewhere = Some(root.join(file)).filter(|path| !is_known && path.is_file());
            folders.extend(
                elsewhere
                    .as_ref()
                    .and_then(|path| path.parent())
                    .map(Path::to_owned),
            );
            match name {
                _ if is_known || elsewhere.is_some() => {}
                Some(_) if text::simple_name(file).starts_with(char::is_uppercase) => {
                    return Err(needs_porting(&format!("the tool class `{file}`")));
                }
                _ => return Err(fault(format!("there is no template `{file}`"))),
            }
            let file = if is_known {
                file
            } else {
                Self::file_name(file)
            };
            entry.extend(name.map(|name| {
                format!(
                    "{{% import {file:?} as {} %}}",
                    crate::base::names::identifier(name)
                )
            }));
        }
        let (mut environment, has_libraries, searched) =
            (template::environment(), !entry.is_empty(), folders.clone());
        entry += "{% include template %}";
        environment.set_loader(move |name| match find(&searched, name) {
            _ if name == ENTRY => Ok(Some(entry.clone())),
            Some(file) => crate::base::bounded::read(&file)
                .map(|bytes| Some(text::unix_lines(&text::decode(&bytes))))
                .map_err(|reason| {
                    Error::new(
                        ErrorKind::InvalidOperation,
                        format!("cannot read `{name}`: {reason}"),
                    )
                }),
            None => Ok(BUILT_IN
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, source)| (*source).to_owned())),
        });
        for (name, value) in &properties.0 {
            environment.add_global(
                name.clone(),
                properties
                    .flag(name)
                    .map_or_else(|| Value::from(value), Value::from),
            );
        }
        environment.add_global(
            "properties",
            Value::from(minijinja::value::Serde(
                &properties
                    .0
                    .iter()
                    .collect::<std::collections::BTreeMap<_, _>>(),
            )),
        );
        environment.add_function("imports", java::imports_mark);
        environment.add_filter("imported", java::imported);
        environment.add_filter("javadoc", java::javadoc);
        environment.add_filter("java_string", java::string);
        Ok(Self {
            environment,
            folders,
            has_libraries,
        })
    }

    /// One page may list a whole model.
    pub fn with_fuel_for(mut self, entities: usize) -> Self {
        self.environment.set_fuel(template::fuel(entities));
        self
    }

    fn file_name(path: &str) -> &str {
        path.rsplit('/').next().unwrap_or(path)
    }

    pub fn render(&self, name: &str, facts: Value) -> Result<String, Diagnostic> {
        let is_known = || {
            find(&self.folders, name).is_some() || BUILT_IN.iter().any(|(known, _)| *known == name)
        };
        let name = if self.folders.is_empty() || is_known() {
            name
        } else {
            Self::file_name(name)
        };
        let rendered = match self.has_libraries {
            true => self
                .environment
                .get_template(ENTRY)
                .and_then(|entry| entry.render(minijinja::context! { template => name, ..facts })),
            false => self
                .environment
                .get_template(name)
                .and_then(|template| template.render(facts)),
        };
        let file_of = |name: &str| {
            find(&self.folders, name).map_or(name.to_owned(), |file| file.display().to_string())
        };
        rendered.map_err(|error| template::diagnose(&error, file_of))
    }
}
