//! Which classes a configuration maps, and their persistent attributes.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::annotations::Annotated;
use super::orm_xml::Document;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::text::simple_name;
use crate::model::{EntityId, Model};
use crate::read::java::{
    Annotation, Class, ClassKind, Library, Literal, Member, TypeRef, Variables, binary_name,
};
use crate::read::mapping::Context;
use crate::read::project::{Configuration, Framework};
use crate::read::xml::Element;

/// A file with none of these, in source or in bytecode, is not worth parsing.
const MARKERS: [&str; 11] = [
    "@Entity",
    "persistence.Entity\n",
    "persistence.Entity(",
    "persistence.Entity\r",
    "persistence.Entity ",
    "persistence/Entity;",
    "autoApply",
    "SpringBootApplication",
    "EntityScan",
    SCANS_IN_CODE[0],
    SCANS_IN_CODE[1],
];

/// A class with one of these chooses the packages itself.
const SCANS_IN_CODE: [&str; 2] = ["setPackagesToScan", "EntityManagerFactoryBuilder"];

/// A persistent field or property, with its type as the entity's own type arguments make it.
#[derive(Clone)]
pub struct Attribute {
    pub name: String,
    pub ty: TypeRef,
    pub annotations: Vec<Annotation>,
    pub location: Location,
}

/// A class and its mapped superclasses, the topmost first.
pub type Chain = Vec<(Arc<Class>, Variables)>;

pub struct Declared {
    pub class: Arc<Class>,
    pub is_partial: bool,
    /// JPA's entity name.
    pub name: String,
    /// A position among the declared entities, always an earlier one.
    pub parent: Option<usize>,
    pub chain: Chain,
    /// Its hierarchy is mapped through getters.
    pub uses_getters: bool,
}

pub struct Catalog<'a> {
    library: &'a Library,
    /// The classes that orm.xml has changed.
    overlays: HashMap<String, Arc<Class>>,
    pub entities: Vec<Declared>,
    /// Of the entities, by class.
    positions: HashMap<String, usize>,
    /// The class of each converter that applies by itself, by the type that it converts.
    pub automatic_converters: HashMap<String, String>,
    /// The annotations of packages, and what orm.xml has outside its classes.
    pub globals: Vec<Annotation>,
}

impl<'a> Catalog<'a> {
    pub fn gather(
        context: Context<'a>,
        configuration: &Configuration,
        documents: &[&Element],
        in_hbm: &HashSet<&str>,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let library = context.library;
        let mut catalog = Self {
            library,
            overlays: HashMap::new(),
            entities: Vec::new(),
            positions: HashMap::new(),
            automatic_converters: HashMap::new(),
            globals: Vec::new(),
        };
        let mut classes = library.mentioning(&configuration.classes.files, &MARKERS);
        let mut packages = configuration.classes.packages.clone();
        let scans_in_code = |class: &Arc<Class>| {
            SCANS_IN_CODE
                .iter()
                .any(|word| class.location.source.text.contains(word))
        };
        if configuration.framework == Some(Framework::SpringBoot)
            && !classes.iter().any(scans_in_code)
        {
            packages.extend(scanned_by_spring(&classes));
        }
        classes.retain(|class| {
            packages.is_empty()
                || packages.iter().any(|package| {
                    package.is_empty() || class.name.starts_with(&format!("{package}."))
                })
        });
        let listed = &configuration.classes.listed;
        for ((name, at), found) in listed
            .iter()
            .zip(crate::base::parallel::map(listed, |(name, _)| {
                library.class(&binary_name(name))
            }))
        {
            let fault = || {
                Diagnostic::error(at, format!("cannot find the class `{name}`"))
                    .with_help("name its folder or jar with --classpath")
            };
            faults.extend(found.is_none().then(fault));
            classes.extend(found);
        }
        for root in documents {
            classes.extend(catalog.read_orm(root));
        }
        let mut packages: Vec<&str> = classes
            .iter()
            .map(|class| class.package())
            .chain(configuration.classes.described.iter().map(String::as_str))
            .collect();
        packages.sort_unstable();
        packages.dedup();
        catalog.globals.extend(
            packages
                .into_iter()
                .flat_map(|package| library.package_annotations(package)),
        );
        let mut seen = HashSet::new();
        for class in classes.iter().filter(|class| {
            seen.insert(class.name.clone()) && !in_hbm.contains(class.name.as_str())
        }) {
            let converts = class
                .interfaces
                .iter()
                .find(|interface| interface.name.ends_with("AttributeConverter"))
                .and_then(|it| it.arguments.first());
            if let Some(converted) = converts.filter(|_| {
                class
                    .annotations
                    .jpa("Converter")
                    .is_some_and(|it| it.flag("autoApply") == Some(true))
            }) {
                catalog
                    .automatic_converters
                    .insert(converted.name.clone(), class.name.clone());
            }
            catalog.declare(&TypeRef::named(&class.name), faults);
        }
        catalog
    }

    fn read_orm(&mut self, root: &Element) -> Vec<Arc<Class>> {
        let (document, mut classes) = (Document(root), Vec::new());
        for element in &root.children {
            match (
                element.name.as_str(),
                element
                    .attribute("class")
                    .map(|class| document.qualified(class)),
            ) {
                ("entity" | "mapped-superclass" | "embeddable", Some(name)) => {
                    let class =
                        Arc::new(document.overlay(element, name.clone(), self.class(&name)));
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
        self.overlays
            .get(name)
            .cloned()
            .or_else(|| self.library.class(name))
    }

    fn lineage(&self, ty: &TypeRef) -> (Chain, Option<String>) {
        let (mut lineage, missing) = self.library.lineage(ty);
        lineage.iter_mut().for_each(|(class, _)| {
            *class = self.overlays.get(&class.name).unwrap_or(class).clone()
        });
        match self.overlays.get(&ty.name).filter(|_| lineage.is_empty()) {
            Some(made_up) => (vec![(Arc::clone(made_up), Vec::new())], None),
            None => (lineage, missing),
        }
    }

    /// Declares an entity, after the entities above it. Returns its position.
    fn declare(&mut self, ty: &TypeRef, faults: &mut Vec<Diagnostic>) -> Option<usize> {
        let (lineage, missing) = self.lineage(ty);
        let class = Arc::clone(&lineage.first()?.0);
        class
            .annotations
            .jpa("Entity")
            .filter(|_| class.kind == ClassKind::Class)?;
        let uses_getters = |(class, _): &(Arc<Class>, Variables)| {
            let id = class
                .members
                .iter()
                .filter(|member| is_id(&member.annotations))
                .min_by_key(|member| member.is_getter)?;
            Some(id.is_getter)
        };
        let uses_getters = lineage.iter().rev().find_map(uses_getters).unwrap_or(false);
        let (mut parent, mut chain) = (None, Vec::new());
        for (class, variables) in lineage.into_iter().rev() {
            let entity = class.annotations.jpa("Entity");
            if entity.is_some() || class.annotations.jpa("MappedSuperclass").is_some() {
                chain.push((Arc::clone(&class), variables));
            }
            let Some(entity) = entity else { continue };
            let (name, chain) = (
                entity
                    .text("name")
                    .unwrap_or(simple_name(&class.name))
                    .to_owned(),
                std::mem::take(&mut chain),
            );
            parent = Some(*self.positions.entry(class.name.clone()).or_insert_with(|| {
                if let Some(missing) = missing.as_ref().filter(|_| parent.is_none()) {
                    let warning = Diagnostic::warning(
                        &class.location,
                        format!("cannot find `{missing}`, so what `{name}` inherits from it is left out"),
                    );
                    faults.push(warning.with_help("name its folder or jar with --classpath"));
                }
                self.entities.push(Declared {
                    class: Arc::clone(&class),
                    is_partial: missing.is_some(),
                    name,
                    parent,
                    chain,
                    uses_getters,
                });
                self.entities.len() - 1
            }));
        }
        parent
    }

    /// `first` is the id that the first of them will have.
    pub fn name_entities(&self, first: usize, model: &mut Model, faults: &mut Vec<Diagnostic>) {
        for (position, declared) in self.entities.iter().enumerate() {
            let id = EntityId(first + position);
            model.names.extend([
                (declared.class.name.clone(), id),
                (declared.class.name.replace('$', "."), id),
            ]);
            let earlier = *model.names.entry(declared.name.clone()).or_insert(id);
            if let Some(other) = self
                .entities
                .get(earlier.0.wrapping_sub(first))
                .filter(|_| earlier != id)
            {
                let warning = Diagnostic::warning(
                    &declared.class.location,
                    format!("`{}` already means `{}`", declared.name, other.class.name),
                );
                faults
                    .push(warning.with_help(format!("write `{}` in queries", declared.class.name)));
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

pub fn is_id(annotations: &[Annotation]) -> bool {
    annotations
        .jpa("Id")
        .or(annotations.jpa("EmbeddedId"))
        .is_some()
}

/// An attribute that a subclass declares again takes the place of the inherited one.
pub fn attributes(chain: &Chain, uses_getters: bool) -> Vec<Attribute> {
    let mut attributes: Vec<Attribute> = Vec::new();
    let declared_access = |annotations: &[Annotation]| {
        annotations
            .jpa("Access")
            .and_then(|access| access.constant("value"))
            .map(|access| access == "PROPERTY")
    };
    for (class, variables) in chain {
        let uses_getters = class.kind != ClassKind::Record
            && declared_access(&class.annotations).unwrap_or(uses_getters);
        let is_transient = |member: &Member| {
            member.is_static || member.is_transient || member.annotations.jpa("Transient").is_some()
        };
        // An attribute's own `@Access` outranks its class's, and brings its annotations along from
        // wherever they are.
        let is_singled_out = |member: &Member| {
            declared_access(&member.annotations).is_some() && !is_transient(member)
        };
        let is_persistent = |member: &&Member| {
            let is_outranked = || {
                class.members.iter().any(|twin| {
                    twin.name == member.name
                        && twin.is_getter != member.is_getter
                        && is_singled_out(twin)
                })
            };
            let is_made_up = member.ty.name.is_empty();
            !is_transient(member)
                && (is_singled_out(member)
                    || is_made_up
                    || member.is_getter == uses_getters && !is_outranked())
        };
        for member in class.members.iter().filter(is_persistent) {
            let attribute = Attribute {
                name: member.name.clone(),
                ty: member.ty.substituted(variables),
                annotations: member.annotations.clone(),
                location: member.location.clone(),
            };
            match attributes
                .iter_mut()
                .find(|known| known.name == member.name)
            {
                Some(known) if attribute.annotations.is_empty() => known.ty = attribute.ty,
                Some(known) => *known = attribute,
                None => attributes.push(attribute),
            }
        }
    }
    attributes
}

/// The packages of `@EntityScan`, or else that of the application's class.
fn scanned_by_spring(classes: &[Arc<Class>]) -> Vec<String> {
    let with = |name: &'static str| {
        classes.iter().flat_map(move |class| {
            class
                .annotations
                .iter()
                .filter(move |it| it.name == name)
                .map(move |it| (class, it))
        })
    };
    let packages = |(class, scan): (&Arc<Class>, &Annotation)| {
        let package = |value: &Literal| match value {
            Literal::Class(name) => name.rsplit_once('.').map(|(package, _)| package.to_owned()),
            // A name that could not be worked out must not hide any entity.
            other => Some(
                other
                    .text()
                    .map_or("", |package| package.split(".*").next().unwrap_or(package))
                    .to_owned(),
            ),
        };
        let listed: Vec<String> = ["value", "basePackages", "basePackageClasses"]
            .iter()
            .flat_map(|key| scan.list(key))
            .filter_map(package)
            .collect();
        if listed.is_empty() {
            vec![class.package().to_owned()]
        } else {
            listed
        }
    };
    let scanned: Vec<String> = with("EntityScan").flat_map(packages).collect();
    if scanned.is_empty() {
        with("SpringBootApplication")
            .map(|(class, _)| class.package().to_owned())
            .collect()
    } else {
        scanned
    }
}
