//! Java classes, annotations and constants, from source or bytecode alike. What JPA means by them
//! is not known here. A class is read when it is first asked for.

mod bytecode;
mod class;
mod declarations;
mod file;
mod imports;
pub mod interpreter;

pub mod parse_tree;
mod strip;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use class::{Annotation, Class, ClassKind, Literal, Member, TypeRef};
use declarations::Unit;
pub use file::File;
use imports::Scope;
pub use imports::binary_name;
pub use parse_tree as syntax;

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::read::project::{ClassPath, Resource};

/// Packages whose classes are never worth a search through the dependencies.
const PLATFORM: [&str; 5] = [
    "java.",
    "javax.",
    "jakarta.",
    "kotlin.",
    "org.hibernate.type.",
];

/// The type variables of a class, with what each stands for.
pub type Variables = Vec<(String, TypeRef)>;

pub struct Library {
    path: ClassPath,
    units: Mutex<HashMap<Resource, Arc<Unit>>>,
    /// The file of each class that has been looked for, or read along with another.
    homes: Mutex<HashMap<String, Option<Arc<Unit>>>>,
    classes: Mutex<HashMap<String, Option<Arc<Class>>>>,
    known: OnceLock<Vec<Arc<Unit>>>,
    faults: Mutex<Vec<Diagnostic>>,
}

/// Nothing is left half-done under these locks, so a poisoned one is as good as any.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Library {
    pub fn new(path: ClassPath) -> Self {
        let (units, homes, classes, known, faults) = Default::default();
        Self {
            path,
            units,
            homes,
            classes,
            known,
            faults,
        }
    }

    /// About files that could not be read.
    pub fn take_faults(&self) -> Vec<Diagnostic> {
        let mut faults = std::mem::take(&mut *lock(&self.faults));
        // Several threads have found them, in no fixed order.
        faults.sort_by_cached_key(ToString::to_string);
        faults.dedup();
        faults
    }

    /// The classes of those files that hold one of these words. Files are read and parsed on every
    /// core.
    pub fn mentioning(&self, files: &[Resource], words: &[&str]) -> Vec<Arc<Class>> {
        let read = |file: &Resource| {
            let bytes = self.path.bytes(file).ok()?;
            crate::base::text::mentions(&bytes, words).then(|| self.unit(file, Some(bytes)))
        };
        let units: Vec<Arc<Unit>> = crate::base::parallel::map(files, read)
            .into_iter()
            .flatten()
            .collect();
        let names: Vec<&String> = units
            .iter()
            .flat_map(|unit| &unit.classes)
            .map(|class| &class.name)
            .collect();
        units.iter().for_each(|unit| self.register(unit));
        crate::base::parallel::map(&names, |name| self.class(name))
            .into_iter()
            .flatten()
            .collect()
    }

    /// Has classes that will soon be asked for read on every core.
    pub fn read_ahead(&self, names: &[&str]) {
        crate::base::parallel::map(names, |name| self.class(name));
    }

    fn unit(&self, file: &Resource, bytes: Option<Vec<u8>>) -> Arc<Unit> {
        if let Some(known) = lock(&self.units).get(file) {
            return Arc::clone(known);
        }
        let name = self.path.name_as_read(file);
        let read = bytes
            .map_or_else(|| self.path.bytes(file), Ok)
            .map_err(|fault| fault.to_string())
            .and_then(|bytes| {
                if !name.ends_with(".class") {
                    return self.read_source(&name, &bytes);
                }
                bytecode::parse(&bytes, &Location::unread(&name)).map(|class| Unit {
                    classes: vec![class],
                    is_compiled: true,
                    ..Unit::default()
                })
            });
        let unit = Arc::new(read.unwrap_or_else(|fault| {
            lock(&self.faults).push(Diagnostic::warning(
                &Location::unread(&name),
                format!("cannot read this class: {fault}"),
            ));
            Unit::default()
        }));
        lock(&self.units).insert(file.clone(), Arc::clone(&unit));
        unit
    }

    /// Old sources are often in some code page, which matters only outside their comments and
    /// methods.
    fn read_source(&self, name: &str, bytes: &[u8]) -> Result<Unit, String> {
        let (source, doubt) = Source::decode(name, bytes);
        let unit = declarations::parse(&source).ok_or("it is too large or too tangled")?;
        lock(&self.faults).extend(doubt.filter(|_| !declarations::is_ascii(&source.text)));
        Ok(unit)
    }

    fn register(&self, unit: &Arc<Unit>) {
        let mut homes = lock(&self.homes);
        for class in &unit.classes {
            homes
                .entry(class.name.clone())
                .or_default()
                .get_or_insert_with(|| Arc::clone(unit));
        }
    }

    fn built_in(&self, name: &str) -> Option<Arc<Unit>> {
        let parse = |text| {
            declarations::parse(&Source::new("(built in)", format!("package {text}"))).map(Arc::new)
        };
        let is_covered = [
            "java.time.",
            "io.quarkus.",
            "org.springframework.",
            "org.hibernate.",
        ]
        .iter()
        .any(|start| name.starts_with(start));
        let units = is_covered.then(|| {
            self.known.get_or_init(|| {
                include_str!("known.java")
                    .split("\npackage ")
                    .skip(1)
                    .filter_map(parse)
                    .collect()
            })
        })?;
        units
            .iter()
            .find(|unit| unit.classes.iter().any(|class| class.name == name))
            .cloned()
    }

    /// Looks in the project and on the user's class path, and if `thoroughly`, among the
    /// dependencies too.
    fn home(&self, name: &str, thoroughly: bool) -> Option<Arc<Unit>> {
        if let Some(known) = lock(&self.homes)
            .get(name)
            .filter(|known| known.is_some() || !thoroughly)
        {
            return known.clone();
        }
        let holding = |file: Resource| {
            Some(self.unit(&file, None))
                .filter(|unit| unit.classes.iter().any(|class| class.name == name))
        };
        let is_sought = thoroughly
            && name.contains('.')
            && !PLATFORM.iter().any(|package| name.starts_with(package));
        let found = self
            .path
            .near(name)
            .into_iter()
            .find_map(holding)
            .or_else(|| self.built_in(name));
        let found = found.or_else(|| {
            is_sought
                .then(|| self.path.far(name))
                .flatten()
                .and_then(holding)
        });
        match &found {
            Some(unit) => self.register(unit),
            None => _ = lock(&self.homes).insert(name.to_owned(), None),
        }
        found
    }

    /// Whether the project has such a class. A file of the right name is proof enough, and saves
    /// parsing it.
    pub fn has(&self, name: &str) -> bool {
        !name.contains('$') && self.path.has_file_for(name) || self.home(name, false).is_some()
    }

    fn is_anywhere(&self, name: &str) -> bool {
        self.home(name, true).is_some()
    }

    fn within<T>(
        &self,
        name: &str,
        depth: usize,
        look: impl FnOnce(&Scope<'_>) -> Option<T>,
    ) -> Option<T> {
        let unit = self.home(name, true)?;
        look(&Scope {
            library: self,
            unit: &unit,
            class: unit.classes.iter().find(|class| class.name == name)?,
            depth,
        })
    }

    /// By its binary name.
    pub fn class(&self, name: &str) -> Option<Arc<Class>> {
        if let Some(known) = lock(&self.classes).get(name) {
            return known.clone();
        }
        let class = self.within(name, 0, |scope| {
            Some(Arc::new(if scope.unit.is_compiled {
                scope.class.clone()
            } else {
                scope.resolved()
            }))
        });
        lock(&self.classes).insert(name.to_owned(), class.clone());
        class
    }

    /// Those of the project's own package-info.java.
    pub fn package_annotations(&self, package: &str) -> Vec<Annotation> {
        let name = format!("{package}.package-info");
        self.path
            .has_file_for(&name)
            .then(|| self.class(&name))
            .flatten()
            .map(|class| class.annotations.clone())
            .unwrap_or_default()
    }

    /// Only the project's own constants: this is asked at every keystroke of a half-typed name.
    pub fn constant(&self, class: &str, field: &str) -> Option<Literal> {
        self.has(class)
            .then(|| self.within(class, 0, |scope| scope.field(field)))
            .flatten()
    }

    /// A class and its superclasses, each with its type variables as they are for the first. Also
    /// the first that is missing.
    pub fn lineage(&self, ty: &TypeRef) -> (Vec<(Arc<Class>, Variables)>, Option<String>) {
        let mut lineage: Vec<(Arc<Class>, Variables)> = Vec::new();
        let mut next = Some(ty.clone());
        while let Some(ty) =
            next.filter(|ty| lineage.iter().all(|(known, _)| known.name != ty.name))
        {
            let Some(class) = self.class(&ty.name) else {
                return (
                    lineage,
                    Some(ty.name).filter(|name| !name.starts_with("java.") && name != "Object"),
                );
            };
            let bound = |(position, (variable, bound)): (usize, &(String, Option<TypeRef>))| {
                (
                    variable.clone(),
                    ty.arguments
                        .get(position)
                        .or(bound.as_ref())
                        .cloned()
                        .unwrap_or_else(|| TypeRef::named("java.lang.Object")),
                )
            };
            let variables: Variables = class
                .type_parameters
                .iter()
                .enumerate()
                .map(bound)
                .collect();
            next = class
                .superclass
                .as_ref()
                .map(|parent| parent.substituted(&variables));
            lineage.push((class, variables));
        }
        (lineage, None)
    }

    /// The declared type of a property, which may be inherited.
    pub fn property_type(&self, class: &str, property: &str) -> Option<TypeRef> {
        self.lineage(&TypeRef::named(class))
            .0
            .iter()
            .find_map(|(class, variables)| {
                let named = class.members.iter().filter(|member| {
                    !member.is_static && member.name.eq_ignore_ascii_case(property)
                });
                Some(
                    named
                        .max_by_key(|member| (member.name == property, member.is_getter))?
                        .ty
                        .substituted(variables),
                )
            })
    }

    /// The names of all the classes and interfaces above one, as far as the project has them.
    pub fn supertypes(&self, class: &str) -> Vec<String> {
        let mut names = vec![class.to_owned()];
        let mut next = 0;
        while let Some(name) = names.get(next).cloned() {
            for parent in self
                .has(&name)
                .then(|| self.class(&name))
                .flatten()
                .iter()
                .flat_map(|class| class.superclass.iter().chain(&class.interfaces))
            {
                names.extend((!names.contains(&parent.name)).then(|| parent.name.clone()));
            }
            next += 1;
        }
        names.split_off(1)
    }
}
