//! New hbm.xml files: which classes they are for, where they go, and the configuration that lists
//! them.

use std::fs;
use std::path::Path;

use super::mapping_writer::{Writer, related};
use super::{Made, RESOURCES, create, from_root, refuse_existing, resources};
use crate::base::atomic;
use crate::base::diagnostic::nearest;
use crate::base::names::{self, in_package, package_of};
use crate::base::text::{self, simple_name};
use crate::model::{HibernateVersion, Model};
use crate::read::java::ClassKind;
use crate::read::xml::Markup;
use crate::tools::assist::index::resource_name;
use crate::tools::assist::{Format, Index, Outline, element_edits};
use crate::workspace::Unit;

/// What is empty is not given.
#[derive(Clone, Default)]
pub struct NewMappings {
    /// A class that the project lacks gets a skeleton, and a package stands for its classes.
    pub classes: Vec<String>,
    /// For classes that are named without one.
    pub package: String,
    /// Also map the classes that these refer to.
    pub with_related: bool,
    /// These three are for the first class. The file is from the project's root, or absolute.
    pub file: String,
    pub table: String,
    pub id: String,
    /// Leave the configuration as it is.
    pub is_unlisted: bool,
}

impl NewMappings {
    /// It reads Java, so it may take a while. Nothing is written unless all can be.
    pub fn make(&self, index: &Index, unit: Option<&Unit>) -> Result<Made, String> {
        let nothing = Model::default();
        let model = unit
            .filter(|unit| unit.reverse.is_none())
            .map_or(&nothing, |unit| &unit.model);
        let classes = self.chosen(index, model)?;
        let version = unit.map_or(HibernateVersion::NEWEST, |unit| unit.version);
        let mut writer = Writer {
            index,
            model,
            version,
            classes: &classes,
            notes: Vec::new(),
        };
        let mut drafts = Vec::new();
        for (position, class) in classes.iter().enumerate() {
            let [file, table, id] =
                [&self.file, &self.table, &self.id].map(|it| if position == 0 { it } else { "" });
            let file = if file.is_empty() {
                usual_file(index, class)
            } else {
                from_root(index, Path::new(file))
            };
            if !file.ends_with(".hbm.xml") {
                return Err("the file's name must end in `.hbm.xml`".to_owned());
            }
            refuse_existing(index, &file)?;
            drafts.push((file, writer.mapping(class, table, id)?));
        }
        let mut made = Made {
            files: Vec::new(),
            notes: writer.notes,
        };
        for (file, text) in drafts {
            create(index, &file, &text, false)?;
            made.files.push(file);
        }
        // Hibernate refuses a class that is listed both by its annotations and by a file.
        let unmapped = made
            .files
            .iter()
            .zip(&classes)
            .filter(|(_, class)| model.find(class).is_none());
        let files: Vec<&String> = unmapped.map(|(file, _)| file).collect();
        if let Some(unit) = unit.filter(|_| !self.is_unlisted && !files.is_empty()) {
            made.notes
                .extend(list(index, unit, model, &files).unwrap_or_else(|fault| {
                    Some(format!("{} is not changed: {fault}", unit.file))
                }));
        }
        Ok(made)
    }

    /// By their full names, each after its superclass.
    fn chosen(&self, index: &Index, model: &Model) -> Result<Vec<String>, String> {
        let of_file = Path::new(&self.file)
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".hbm.xml"));
        let named: Vec<&str> = self
            .classes
            .iter()
            .map(String::as_str)
            .chain(of_file.filter(|_| self.classes.is_empty()))
            .collect();
        let mut classes: Vec<String> = Vec::new();
        for name in named {
            let is_mappable = |class: &&str| {
                package_of(class) == name
                    && model.find(class).is_none()
                    && super::mapping_writer::id_of(index, class).is_some()
            };
            if index.class_names().any(|class| package_of(class) == name) {
                classes.extend(index.class_names().filter(is_mappable).map(str::to_owned));
                continue;
            }
            let class = match name.contains('.') || self.package.is_empty() {
                true => index.full_name(name),
                false => in_package(&self.package, name),
            };
            refuse_unmappable(index, model, &class)?;
            classes.push(class);
        }
        let mut next = 0;
        while let Some(class) = classes.get(next).filter(|_| self.with_related) {
            let mut more = related(index, class);
            more.retain(|class| model.find(class).is_none() && !classes.contains(class));
            classes.extend(more);
            next += 1;
        }
        let distinct: indexmap::IndexSet<String> = classes.into_iter().collect();
        if distinct.is_empty() {
            Err("name a class that is not mapped yet".to_owned())
        } else {
            Ok(distinct.into_iter().collect())
        }
    }
}

fn refuse_unmappable(index: &Index, model: &Model, class: &str) -> Result<(), String> {
    let mapped = model
        .find(class)
        .map(|id| &model[id].location)
        .filter(|at| at.source.name.ends_with(".hbm.xml"));
    let namesakes: Vec<&str> = index
        .class_names()
        .filter(|own| simple_name(own) == class)
        .collect();
    match (mapped, index.class(class)) {
        _ if names::qualified_identifier(class) != class => {
            Err(format!("`{class}` is not the name of a Java class"))
        }
        (Some(at), _) => Err(format!(
            "`{class}` is mapped already, in {}",
            at.source.name
        )),
        (_, Some(found)) if found.kind != ClassKind::Class => Err(format!(
            "`{class}` is no plain class, so it cannot be an entity"
        )),
        (_, None) if namesakes.len() > 1 => {
            Err(format!("`{class}` may mean {}", namesakes.join(" or ")))
        }
        _ => Ok(()),
    }
}

/// Says that a class gets only a skeleton.
pub(super) fn skeleton_note(index: &Index, class: &str) -> String {
    let near = nearest(simple_name(class), index.class_names().map(simple_name));
    let hint = near
        .map(|near| format!("; did you mean `{near}`?"))
        .unwrap_or_default();
    format!("the project has no class `{class}`, so its mapping is a skeleton{hint}")
}

/// Beside the class, or at the same place among the resources.
fn usual_file(index: &Index, class: &str) -> String {
    let name = format!("{}.hbm.xml", simple_name(class).replace('$', "_"));
    let source = index
        .class(class)
        .map(|class| class.location.source.name.clone());
    match source.filter(|source| {
        source.ends_with(".java") && !source.contains("!/") && !source.starts_with('/')
    }) {
        Some(source) => Path::new(&source.replacen("src/main/java/", RESOURCES, 1))
            .with_file_name(name)
            .display()
            .to_string(),
        None if resources(index).is_empty() => name,
        None => Path::new(RESOURCES)
            .join(package_of(class).replace('.', "/"))
            .join(name)
            .display()
            .to_string(),
    }
}

/// Adds the files to a cfg.xml, and says so. One that lists nothing though there are entities gets
/// them in code.
fn list(
    index: &Index,
    unit: &Unit,
    model: &Model,
    files: &[&String],
) -> Result<Option<String>, String> {
    if !index
        .files
        .contains(&(unit.file.clone(), Format::Configuration))
    {
        return Ok(None);
    }
    let path = index.root().join(&unit.file);
    let bytes = fs::read(&path).map_err(|fault| fault.to_string())?;
    let mut text = text::decode(&bytes);
    if text::encode_like(&bytes, &text) != bytes {
        return Err("it has bytes that its encoding does not allow".to_owned());
    }
    if !model.entities.is_empty()
        && Outline::of(&text)
            .nodes()
            .all(|node| node.name() != "mapping")
    {
        return Ok(None);
    }
    for file in files {
        text = with_mapping(&text, resource_name(file, &unit.file)).ok_or("it is malformed")?;
    }
    atomic::write(&path, text::encode_like(&bytes, &text)).map_err(|fault| fault.to_string())?;
    Ok(Some(format!(
        "{} now lists {}",
        unit.file,
        if files.len() == 1 { "it" } else { "them" }
    )))
}

fn with_mapping(text: &str, resource: &str) -> Option<String> {
    let outline = Outline::of(text);
    let factory = outline.node(0)?.child("session-factory")?;
    if factory
        .children()
        .any(|child| child.attribute("resource").as_deref() == Some(resource))
    {
        return Some(text.to_owned());
    }
    let (text, at) = element_edits::add(Format::Configuration, factory, "mapping", None)?;
    let mut markup = Markup { text };
    markup.set(at, "resource", resource).map(|()| markup.text)
}
