//! Finding templates, in the user's folders and then among the built-in ones, and rendering them.
//!
//! This is all that exporters see of templates. They give a `Renderer` facts that are `Serialize`,
//! and get back text or a `Diagnostic`; which engine does the work is decided here.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::java::source_text;
use super::user_template::TEMPLATE_NAME;
use super::{Exporter, Properties, error};
use crate::base::diagnostic::Diagnostic;
use crate::base::template::{Jinja, Library, Loader, SharedFacts};
use crate::base::{bounded, names, text};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../templates/", $name)))),*]
    };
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

/// The templates that one exporter can use.
pub struct Templates {
    engine: Jinja,
    path: Arc<SearchPath>,
}

/// Renders templates that have some facts in common.
pub(super) struct Renderer<'t> {
    templates: &'t Templates,
    shared: SharedFacts,
}

impl Templates {
    /// `folders` override the built-in templates. `root` is searched too, but only for the files
    /// that `properties` name.
    pub fn new(
        folders: Vec<PathBuf>,
        root: &Path,
        exporter: Exporter,
        properties: &Properties,
    ) -> Result<Self, Diagnostic> {
        for folder in &folders {
            check_folder(folder, exporter)?;
        }

        let mut path = SearchPath { folders };
        let libraries = libraries(properties, root, &mut path)?;
        if exporter == Exporter::Template
            && let Some(file) = properties.get(TEMPLATE_NAME.name)
        {
            check_language(file)?;
            path.include(root, file).ok_or_else(|| no_template(file))?;
        }

        let path = Arc::new(path);
        let mut engine = Jinja::new(path.clone(), &libraries);
        add_globals(&mut engine, properties);
        engine.add_function("imports", source_text::imports_mark);
        engine.add_filter("imported", source_text::imported);
        engine.add_filter("javadoc", source_text::javadoc);
        engine.add_filter("java_string", source_text::string);
        Ok(Self { engine, path })
    }

    /// Raises the limit on a template's work to suit a model of so many entities.
    pub fn set_model_size(&mut self, entities: usize) {
        self.engine.set_model_size(entities);
    }

    /// Every template that it renders has the fields of `shared` as variables. They are converted
    /// once, here, so this is the place for anything as large as the model.
    pub(super) fn renderer(&self, shared: impl Serialize) -> Renderer<'_> {
        Renderer {
            templates: self,
            shared: self.engine.share(shared),
        }
    }
}

impl Renderer<'_> {
    /// The fields of `facts` are the template's own variables; `()` gives it none.
    pub fn render(&self, name: &str, facts: impl Serialize) -> Result<String, Diagnostic> {
        let Templates { engine, path } = self.templates;
        engine.render(path.resolve(name), &self.shared, facts)
    }
}

/// Each property is a variable, and all of them are in `properties` too.
fn add_globals(engine: &mut Jinja, properties: &Properties) {
    for (name, value) in &properties.0 {
        match properties.flag(name) {
            Some(flag) => engine.add_global(name, flag),
            None => engine.add_global(name, value),
        }
    }
    let sorted: BTreeMap<_, _> = properties.0.iter().collect();
    engine.add_global("properties", sorted);
}

/// The macro libraries that the properties name. Their folders are added to `path`.
fn libraries(
    properties: &Properties,
    root: &Path,
    path: &mut SearchPath,
) -> Result<Vec<Library>, Diagnostic> {
    let mut libraries = Vec::new();
    for (property, file) in &properties.0 {
        let Some(alias) = library_alias(property) else {
            continue;
        };
        check_language(file)?;
        match path.include(root, file) {
            Some(template) => libraries.push(Library {
                alias: names::identifier(alias),
                template: template.to_owned(),
            }),
            None if text::simple_name(file).starts_with(char::is_uppercase) => {
                return Err(needs_porting(&format!("the tool class `{file}`")));
            }
            None => return Err(no_template(file)),
        }
    }
    Ok(libraries)
}

/// `macros.NAME` is our property for a library, and `hibernatetool.NAME.toolclass` is that of
/// Hibernate Tools.
fn library_alias(property: &str) -> Option<&str> {
    property.strip_prefix("macros.").or_else(|| {
        property
            .strip_prefix("hibernatetool.")?
            .strip_suffix(".toolclass")
    })
}

/// The user's folders, in order. The built-in templates come after them.
struct SearchPath {
    folders: Vec<PathBuf>,
}

impl SearchPath {
    fn find_file(&self, name: &str) -> Option<PathBuf> {
        let stays_inside = Path::new(name)
            .components()
            .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        if !stays_inside {
            return None;
        }
        let mut candidates = self.folders.iter().map(|folder| folder.join(name));
        candidates.find(|file| file.is_file())
    }

    fn has(&self, name: &str) -> bool {
        self.find_file(name).is_some() || built_in(name).is_some()
    }

    /// Makes sure that a file can be loaded, by adding its folder if need be, and returns the name
    /// to load it by. `None` if there is no such file.
    fn include<'f>(&mut self, root: &Path, file: &'f str) -> Option<&'f str> {
        if self.has(file) {
            return Some(file);
        }
        let path = root.join(file);
        if !path.is_file() {
            return None;
        }
        self.folders.extend(path.parent().map(Path::to_owned));
        Some(without_folder(file))
    }

    /// The name to load a file by, which has no folder if `include` has added that.
    fn resolve<'f>(&self, file: &'f str) -> &'f str {
        if self.folders.is_empty() || self.has(file) {
            file
        } else {
            without_folder(file)
        }
    }
}

impl Loader for SearchPath {
    fn load(&self, name: &str) -> io::Result<Option<String>> {
        let Some(file) = self.find_file(name) else {
            return Ok(built_in(name).map(str::to_owned));
        };
        let bytes = bounded::read(&file)?;
        Ok(Some(text::unix_lines(&text::decode(&bytes))))
    }

    fn file_name(&self, name: &str) -> String {
        match self.find_file(name) {
            Some(file) => file.display().to_string(),
            None => name.to_owned(),
        }
    }
}

fn built_in(name: &str) -> Option<&'static str> {
    let (_, source) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
    Some(source)
}

fn without_folder(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn no_template(file: &str) -> Diagnostic {
    error(format!("there is no template `{file}`"))
}

pub fn needs_porting(what: &str) -> Diagnostic {
    error(format!("only Java can run {what}"))
        .with_help("`hibernaut help porting` says how to port it")
}

/// Refuses a template that has no engine here, going by its file's extension.
fn check_language(file: &str) -> Result<(), Diagnostic> {
    let extension = file.rsplit_once('.').map_or("", |(_, end)| end);
    let language = match extension.to_lowercase().as_str() {
        "ftl" | "ftlh" | "ftlx" => "FreeMarker",
        "vm" | "vtl" => "Velocity",
        _ => return Ok(()),
    };
    Err(needs_porting(&format!("the {language} template `{file}`")))
}

/// Refuses templates that were written to override those of Hibernate Tools, which would otherwise
/// be ignored in silence.
fn check_folder(folder: &Path, exporter: Exporter) -> Result<(), Diagnostic> {
    if !folder.is_dir() {
        let message = format!("there is no template folder `{}`", folder.display());
        return Err(error(message));
    }
    let overrides = folder.join(match exporter {
        Exporter::Java => "pojo",
        other => other.name(),
    });
    let files = walkdir::WalkDir::new(overrides).sort_by_file_name();
    for file in files.into_iter().flatten() {
        check_language(&file.path().display().to_string())?;
    }
    Ok(())
}
