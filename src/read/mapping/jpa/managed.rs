//! JPA's managed classes: the entities of a configuration, with their mapped superclasses,
//! embeddables and converters.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::annotations::Annotated;
use super::attributes::Access;
use super::orm_xml::Document;
use super::{CLASSPATH_HELP, scanning};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::simple_name;
use crate::model::{EntityId, Model};
use crate::read::java::{Annotation, Class, ClassKind, Library, TypeRef, Variables};
use crate::read::project::Configuration;
use crate::read::xml::Element;

/// A class and its mapped superclasses, the topmost first.
pub type Chain = Vec<(Arc<Class>, Variables)>;

pub struct EntityClass {
    pub class: Arc<Class>,
    /// One of its superclasses cannot be found.
    pub is_partial: bool,
    /// JPA's entity name.
    pub name: String,
    /// A position among the entity classes, always an earlier one.
    pub parent: Option<usize>,
    pub chain: Chain,
    /// That of its hierarchy.
    pub access: Access,
}

impl EntityClass {
    /// Those of each class of its chain, the topmost first.
    pub fn annotations(&self) -> impl DoubleEndedIterator<Item = &[Annotation]> {
        self.chain
            .iter()
            .map(|(class, _)| class.annotations.as_slice())
    }

    /// What is found on the class itself, or else on the nearest mapped superclass.
    pub fn inherited<'c, T>(&'c self, find: impl Fn(&'c [Annotation]) -> Option<T>) -> Option<T> {
        self.annotations().rev().find_map(find)
    }
}

pub struct ManagedClasses<'a> {
    library: &'a Library,
    /// The classes that orm.xml has changed.
    overlays: HashMap<String, Arc<Class>>,
    pub entities: Vec<EntityClass>,
    /// Of the entities, by class.
    positions: HashMap<String, usize>,
    /// The class of each converter that applies by itself, by the type that it converts.
    pub automatic_converters: HashMap<String, String>,
    /// The annotations of packages, and what orm.xml has outside its classes.
    pub globals: Vec<Annotation>,
}

impl<'a> ManagedClasses<'a> {
    /// A class that hbm.xml maps is left to it.
    pub fn gather(
        library: &'a Library,
        configuration: &Configuration,
        orm_documents: &[&Element],
        in_hbm: &HashSet<&str>,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut managed = Self {
            library,
            overlays: HashMap::new(),
            entities: Vec::new(),
            positions: HashMap::new(),
            automatic_converters: HashMap::new(),
            globals: Vec::new(),
        };
        let mut classes = scanning::classes(library, configuration, faults);
        for root in orm_documents {
            classes.extend(managed.read_orm_xml(root));
        }

        let mut packages: BTreeSet<&str> = classes.iter().map(|class| class.package()).collect();
        packages.extend(
            configuration
                .classes
                .annotated_packages
                .iter()
                .map(String::as_str),
        );
        for package in packages {
            managed.globals.extend(library.package_annotations(package));
        }

        let mut seen = HashSet::new();
        for class in &classes {
            if !seen.insert(&class.name) || in_hbm.contains(class.name.as_str()) {
                continue;
            }
            if let Some(converted) = automatically_converted(class) {
                managed
                    .automatic_converters
                    .insert(converted.name.clone(), class.name.clone());
            }
            managed.add_hierarchy(&TypeRef::named(&class.name), faults);
        }
        managed
    }

    fn read_orm_xml(&mut self, root: &Element) -> Vec<Arc<Class>> {
        let document = Document(root);
        let mut classes = Vec::new();
        for element in &root.children {
            match (element.name.as_str(), element.attribute("class")) {
                ("entity" | "mapped-superclass" | "embeddable", Some(name)) => {
                    let name = document.qualified(name);
                    let class = Arc::new(document.overlay(element, &name, self.class(&name)));
                    self.overlays.insert(name, Arc::clone(&class));
                    classes.push(class);
                }
                (
                    "named-query" | "named-native-query" | "sequence-generator" | "table-generator",
                    _,
                ) => self.globals.push(document.annotation(element)),
                _ => {}
            }
        }
        classes
    }

    pub fn class(&self, name: &str) -> Option<Arc<Class>> {
        let overlay = self.overlays.get(name).cloned();
        overlay.or_else(|| self.library.class(name))
    }

    /// A class and then its superclasses, and the first of those that cannot be found.
    fn lineage(&self, ty: &TypeRef) -> (Vec<(Arc<Class>, Variables)>, Option<String>) {
        let (mut lineage, missing) = self.library.lineage(ty);
        if lineage.is_empty()
            && let Some(only_in_xml) = self.overlays.get(&ty.name)
        {
            return (vec![(Arc::clone(only_in_xml), Vec::new())], None);
        }

        for (class, _) in &mut lineage {
            if let Some(overlay) = self.overlays.get(&class.name) {
                *class = Arc::clone(overlay);
            }
        }
        (lineage, missing)
    }

    /// If the class is an entity, adds it after the entities above it.
    fn add_hierarchy(&mut self, ty: &TypeRef, faults: &mut Vec<Diagnostic>) {
        let (lineage, missing) = self.lineage(ty);
        let is_entity = lineage.first().is_some_and(|(class, _)| {
            class.kind == ClassKind::Class && class.annotations.jpa("Entity").is_some()
        });
        if !is_entity {
            return;
        }
        let access = lineage.iter().rev().find_map(|(it, _)| Access::of_id(it));

        let (mut parent, mut above) = (None, Chain::new());
        for (class, variables) in lineage.into_iter().rev() {
            let entity = class.annotations.jpa("Entity");
            if entity.is_some() || class.annotations.jpa("MappedSuperclass").is_some() {
                above.push((Arc::clone(&class), variables));
            }
            let Some(entity) = entity else { continue };
            let chain = std::mem::take(&mut above);
            if let Some(known) = self.positions.get(&class.name) {
                parent = Some(*known);
                continue;
            }

            let name = entity.text("name").unwrap_or(simple_name(&class.name));
            if let (Some(missing), None) = (&missing, parent) {
                let message = format!(
                    "cannot find `{missing}`, so what `{name}` inherits from it is left out"
                );
                faults
                    .push(Diagnostic::warning(&class.location, message).with_help(CLASSPATH_HELP));
            }
            let position = self.entities.len();
            self.positions.insert(class.name.clone(), position);
            self.entities.push(EntityClass {
                class: Arc::clone(&class),
                is_partial: missing.is_some(),
                name: name.to_owned(),
                parent,
                chain,
                access: access.unwrap_or(Access::Field),
            });
            parent = Some(position);
        }
    }

    /// `first_id` is the id that the first of them will have.
    pub fn name_entities(&self, first_id: usize, model: &mut Model, faults: &mut Vec<Diagnostic>) {
        for (position, EntityClass { class, name, .. }) in self.entities.iter().enumerate() {
            let id = EntityId(first_id + position);
            model.names.insert(class.name.clone(), id);
            model.names.insert(class.name.replace('$', "."), id);

            let holder = *model.names.entry(name.clone()).or_insert(id);
            if holder != id
                && let Some(position) = holder.0.checked_sub(first_id)
            {
                let other = &self.entities[position].class.name;
                let message = format!("`{name}` already means `{other}`");
                let help = format!("write `{}` in queries", class.name);
                let warning = Diagnostic::warning(&class.location, message).about(name);
                faults.push(warning.with_help(help));
            }
        }
    }

    /// An embeddable and its mapped superclasses.
    pub fn embeddable_chain(&self, ty: &TypeRef) -> Chain {
        let mut chain = self.lineage(ty).0;
        chain.retain(|(class, _)| {
            class.name == ty.name || class.annotations.jpa("MappedSuperclass").is_some()
        });
        chain.reverse();
        chain
    }
}

/// The Java type of a `@Converter(autoApply = true)`.
fn automatically_converted(class: &Class) -> Option<&TypeRef> {
    if !class.annotations.jpa("Converter")?.flag("autoApply")? {
        return None;
    }
    let mut interfaces = class.interfaces.iter();
    let converter = interfaces.find(|it| it.name.ends_with("AttributeConverter"))?;
    converter.arguments.first()
}
