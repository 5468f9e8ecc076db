//! New hbm.xml files: which classes they are for, where they go, and the configuration that lists
//! them.

use std::fs;
use std::path::Path;

use indexmap::IndexSet;

use super::java_fields::{id_of, related};
use super::mapping_writer::Writer;
use super::{Created, RESOURCES, create, from_root, refuse_existing, resources};
use crate::base::atomic;
use crate::base::diagnostic::nearest;
use crate::base::names::{self, in_package, package_of};
use crate::base::platform::Readers;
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
    pub fn make(&self, index: &Index, unit: Option<&Unit>) -> Result<Created, String> {
        let empty = Model::default();
        let model = match unit {
            Some(unit) if unit.reverse.is_none() => &unit.model,
            _ => &empty,
        };
        let classes = self.chosen(index, model)?;
        let mut writer = Writer {
            index,
            model,
            version: unit.map_or(HibernateVersion::NEWEST, |unit| unit.version),
            classes: &classes,
            notes: Vec::new(),
        };
        let (files, texts): (Vec<_>, Vec<_>) = self.drafts(&mut writer)?.into_iter().unzip();
        for (file, text) in files.iter().zip(&texts) {
            create(index, file, text, Readers::Anyone)?;
        }

        // Hibernate refuses a class that is listed both by its annotations and by a file.
        let mut to_list = Vec::new();
        for (file, class) in files.iter().zip(&classes) {
            if model.find(class).is_none() {
                to_list.push(file);
            }
        }
        let mut notes = writer.notes;
        if let Some(unit) = unit
            && !self.is_unlisted
            && !to_list.is_empty()
        {
            match add_to_configuration(index, unit, model, &to_list) {
                Ok(note) => notes.extend(note),
                Err(fault) => notes.push(format!("{} is not changed: {fault}", unit.file)),
            }
        }
        Ok(Created { files, notes })
    }

    /// The path and the text of each class's file.
    fn drafts(&self, writer: &mut Writer<'_>) -> Result<Vec<(String, String)>, String> {
        let (index, nothing_given) = (writer.index, Self::default());
        let mut drafts = Vec::new();
        for (position, class) in writer.classes.iter().enumerate() {
            let given = if position == 0 { self } else { &nothing_given };
            let file = match given.file.as_str() {
                "" => usual_file(index, class),
                file => from_root(index, Path::new(file)),
            };
            if !file.ends_with(".hbm.xml") {
                return Err("the file's name must end in `.hbm.xml`".to_owned());
            }
            refuse_existing(index, &file)?;
            drafts.push((file, writer.mapping(class, &given.table, &given.id)?));
        }
        Ok(drafts)
    }

    /// By their full names.
    fn chosen(&self, index: &Index, model: &Model) -> Result<Vec<String>, String> {
        let mut names: Vec<&str> = self.classes.iter().map(String::as_str).collect();
        if names.is_empty()
            && let Some(file) = Path::new(&self.file).file_name()
        {
            names.extend(file.to_str().and_then(|it| it.strip_suffix(".hbm.xml")));
        }

        let is_unmapped = |class: &str| model.find(class).is_none();
        let mut classes: IndexSet<String> = IndexSet::new();
        for name in names {
            let in_package_named = || index.class_names().filter(|it| package_of(it) == name);
            if in_package_named().next().is_some() {
                let mappable =
                    in_package_named().filter(|it| is_unmapped(it) && id_of(index, it).is_some());
                classes.extend(mappable.map(str::to_owned));
                continue;
            }
            let class = if name.contains('.') || self.package.is_empty() {
                index.full_name(name)
            } else {
                in_package(&self.package, name)
            };
            refuse_unmappable(index, model, &class)?;
            classes.insert(class);
        }

        // The set grows as it is gone through.
        let mut next = 0;
        while self.with_related && next < classes.len() {
            let more = related(index, &classes[next]);
            classes.extend(more.into_iter().filter(|class| is_unmapped(class)));
            next += 1;
        }
        if classes.is_empty() {
            return Err("name a class that is not mapped yet".to_owned());
        }
        Ok(classes.into_iter().collect())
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

/// Adds the files to a cfg.xml, and says so. One that lists nothing though there are entities is
/// left alone, as its application adds them in code.
fn add_to_configuration(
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
