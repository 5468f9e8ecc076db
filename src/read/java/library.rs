//! The classes of a project and its dependencies. Each is read when it is first asked for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::declarations::{self, Unit};
use super::imports::Scope;
use super::{Annotation, Class, Literal, TypeRef, bytecode};
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::parallel::{self, lock};
use crate::base::text;
use crate::read::project::{ClassPath, Resource};

/// Packages whose classes are never worth a search through the dependencies.
const PLATFORM_PACKAGES: [&str; 5] = [
    "java.",
    "javax.",
    "jakarta.",
    "kotlin.",
    "org.hibernate.type.",
];

/// The packages that known.java has classes of.
const BUILT_IN_PACKAGES: [&str; 4] = [
    "java.time.",
    "io.quarkus.",
    "org.springframework.",
    "org.hibernate.",
];

/// The type variables of a class, with what each stands for.
pub type Variables = Vec<(String, TypeRef)>;

/// Where a class is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    /// In the project, and on the class path that the user has given.
    Project,
    WithDependencies,
}

pub struct Library {
    path: ClassPath,
    units_by_file: Mutex<HashMap<Resource, Arc<Unit>>>,
    /// For each class that has been looked for, or read along with another.
    units_by_class: Mutex<HashMap<String, Option<Arc<Unit>>>>,
    /// With their names resolved.
    classes: Mutex<HashMap<String, Option<Arc<Class>>>>,
    built_in: OnceLock<Vec<Arc<Unit>>>,
    faults: Mutex<Vec<Diagnostic>>,
}

impl Library {
    pub fn new(path: ClassPath) -> Self {
        Self {
            path,
            units_by_file: Mutex::default(),
            units_by_class: Mutex::default(),
            classes: Mutex::default(),
            built_in: OnceLock::new(),
            faults: Mutex::default(),
        }
    }

    /// The warnings about files that could not be read.
    pub fn take_faults(&self) -> Vec<Diagnostic> {
        let mut faults = std::mem::take(&mut *lock(&self.faults));
        // Several threads have found them, in no fixed order.
        faults.sort_by_cached_key(ToString::to_string);
        faults.dedup();
        faults
    }

    /// The classes of those files that hold one of these words. They are read on every core.
    pub fn mentioning(&self, files: &[Resource], words: &[&str]) -> Vec<Arc<Class>> {
        let units = parallel::map(files, |file| match self.path.bytes(file) {
            Ok(bytes) if text::mentions(&bytes, words) => Some(self.unit(file, Some(bytes))),
            _ => None,
        });

        let mut names = Vec::new();
        for unit in units.iter().flatten() {
            self.register(unit);
            names.extend(unit.classes.iter().map(|class| &class.name));
        }
        let classes = parallel::map(&names, |name| self.class(name));
        classes.into_iter().flatten().collect()
    }

    /// Reads, on every core, classes that will soon be asked for.
    pub fn prefetch(&self, names: &[&str]) {
        parallel::map(names, |name| self.class(name));
    }

    /// `bytes` are the file's, if the caller has read them already.
    fn unit(&self, file: &Resource, bytes: Option<Vec<u8>>) -> Arc<Unit> {
        if let Some(cached) = lock(&self.units_by_file).get(file) {
            return Arc::clone(cached);
        }

        let name = self.path.note_as_read(file);
        let read = match bytes.map_or_else(|| self.path.bytes(file), Ok) {
            Ok(bytes) if name.ends_with(".class") => read_compiled(&name, &bytes),
            Ok(bytes) => self.read_source(&name, &bytes),
            Err(error) => Err(error.to_string()),
        };
        let unit = Arc::new(read.unwrap_or_else(|reason| {
            let message = format!("cannot read this class: {reason}");
            lock(&self.faults).push(Diagnostic::warning(&Location::unread(&name), message));
            Unit::default()
        }));
        lock(&self.units_by_file).insert(file.clone(), Arc::clone(&unit));
        unit
    }

    fn read_source(&self, name: &str, bytes: &[u8]) -> Result<Unit, String> {
        let (source, encoding_warning) = Source::decode(name, bytes);
        let unit = declarations::parse(&source).ok_or("it is too large or too tangled")?;
        // Old sources are often in a code page, which matters only outside comments and methods.
        if let Some(warning) = encoding_warning
            && !declarations::is_ascii(&source.text)
        {
            lock(&self.faults).push(warning);
        }
        Ok(unit)
    }

    /// A class stays with the first unit that was found to declare it.
    fn register(&self, unit: &Arc<Unit>) {
        let mut units = lock(&self.units_by_class);
        for class in &unit.classes {
            let slot = units.entry(class.name.clone()).or_default();
            slot.get_or_insert_with(|| Arc::clone(unit));
        }
    }

    fn built_in_unit(&self, class: &str) -> Option<Arc<Unit>> {
        if !is_in_any(class, &BUILT_IN_PACKAGES) {
            return None;
        }
        let units = self.built_in.get_or_init(|| {
            let packages = include_str!("known.java").split("\npackage ").skip(1);
            packages
                .map(|text| Source::new("(built in)", format!("package {text}")))
                .filter_map(|source| declarations::parse(&source).map(Arc::new))
                .collect()
        });
        units.iter().find(|it| it.class(class).is_some()).cloned()
    }

    fn unit_declaring(&self, class: &str, search: Search) -> Option<Arc<Unit>> {
        match lock(&self.units_by_class).get(class) {
            Some(Some(unit)) => return Some(Arc::clone(unit)),
            Some(None) if search == Search::Project => return None,
            _ => {}
        }

        let read_if_declaring = |file: Resource| {
            let unit = self.unit(&file, None);
            unit.class(class)?;
            Some(unit)
        };
        let in_project = self
            .path
            .likely_files(class)
            .into_iter()
            .find_map(read_if_declaring);
        let mut found = in_project.or_else(|| self.built_in_unit(class));
        if found.is_none()
            && search == Search::WithDependencies
            && class.contains('.')
            && !is_in_any(class, &PLATFORM_PACKAGES)
        {
            found = self
                .path
                .search_everywhere(class)
                .and_then(read_if_declaring);
        }

        match &found {
            Some(unit) => self.register(unit),
            None => _ = lock(&self.units_by_class).insert(class.to_owned(), None),
        }
        found
    }

    /// Whether the project has such a class. A file of the right name is proof enough, and saves
    /// parsing it.
    pub fn has(&self, name: &str) -> bool {
        !name.contains('$') && self.path.has_file_for(name)
            || self.unit_declaring(name, Search::Project).is_some()
    }

    /// Whether the project or one of its dependencies has such a class.
    pub(super) fn has_anywhere(&self, name: &str) -> bool {
        self.unit_declaring(name, Search::WithDependencies)
            .is_some()
    }

    /// Looks from inside a class, with its file's imports.
    pub(super) fn in_scope_of<T>(
        &self,
        class: &str,
        depth: usize,
        look: impl FnOnce(&Scope<'_>) -> Option<T>,
    ) -> Option<T> {
        let unit = self.unit_declaring(class, Search::WithDependencies)?;
        look(&Scope {
            library: self,
            unit: &unit,
            class: unit.class(class)?,
            depth,
        })
    }

    /// By its binary name.
    pub fn class(&self, name: &str) -> Option<Arc<Class>> {
        if let Some(cached) = lock(&self.classes).get(name) {
            return cached.clone();
        }
        let class = self.in_scope_of(name, 0, |scope| Some(Arc::new(scope.resolved_class())));
        lock(&self.classes).insert(name.to_owned(), class.clone());
        class
    }

    /// Those of the project's own package-info.java.
    pub fn package_annotations(&self, package: &str) -> Vec<Annotation> {
        let name = format!("{package}.package-info");
        if self.path.has_file_for(&name)
            && let Some(class) = self.class(&name)
        {
            return class.annotations.clone();
        }
        Vec::new()
    }

    /// Only the project's own constants, as this is asked at every keystroke of a half-typed name.
    pub fn constant(&self, class: &str, field: &str) -> Option<Literal> {
        if !self.has(class) {
            return None;
        }
        self.in_scope_of(class, 0, |scope| scope.constant_value(field))
    }

    /// A class and its superclasses, each with what its type variables stand for in `ty`. Also
    /// gives the name of the first superclass that is missing.
    pub fn lineage(&self, ty: &TypeRef) -> (Vec<(Arc<Class>, Variables)>, Option<String>) {
        let mut lineage: Vec<(Arc<Class>, Variables)> = Vec::new();
        let mut next = Some(ty.clone());
        while let Some(ty) = next
            && lineage.iter().all(|(seen, _)| seen.name != ty.name)
        {
            let Some(class) = self.class(&ty.name) else {
                let is_jdk = ty.name.starts_with("java.") || ty.name == "Object";
                return (lineage, if is_jdk { None } else { Some(ty.name) });
            };
            let variables = bind_variables(&class, &ty.arguments);
            next = class
                .superclass
                .as_ref()
                .map(|it| it.substituted(&variables));
            lineage.push((class, variables));
        }
        (lineage, None)
    }

    /// The declared type of a property, which may be inherited.
    pub fn property_type(&self, class: &str, property: &str) -> Option<TypeRef> {
        let (lineage, _) = self.lineage(&TypeRef::named(class));
        lineage.iter().find_map(|(class, variables)| {
            let member = class
                .members
                .iter()
                .filter(|it| !it.is_static && it.name.eq_ignore_ascii_case(property))
                .max_by_key(|it| (it.name == property, it.is_getter))?;
            Some(member.ty.substituted(variables))
        })
    }

    /// The names of all the classes and interfaces above one, as far as the project has them.
    pub fn supertypes(&self, class: &str) -> Vec<String> {
        let mut names = vec![class.to_owned()];
        let mut next = 0;
        while let Some(name) = names.get(next) {
            next += 1;
            if self.has(name)
                && let Some(class) = self.class(name)
            {
                for parent in class.superclass.iter().chain(&class.interfaces) {
                    if !names.contains(&parent.name) {
                        names.push(parent.name.clone());
                    }
                }
            }
        }
        names.split_off(1)
    }
}

fn read_compiled(name: &str, bytes: &[u8]) -> Result<Unit, String> {
    Ok(Unit {
        classes: vec![bytecode::parse(bytes, &Location::unread(name))?],
        is_compiled: true,
        ..Unit::default()
    })
}

fn is_in_any(class: &str, packages: &[&str]) -> bool {
    packages.iter().any(|package| class.starts_with(package))
}

/// A variable that has no argument stands for its bound, or else for `Object`.
fn bind_variables(class: &Class, arguments: &[TypeRef]) -> Variables {
    let mut variables = Vec::new();
    for (position, (variable, bound)) in class.type_parameters.iter().enumerate() {
        let actual = match arguments.get(position).or(bound.as_ref()) {
            Some(ty) => ty.clone(),
            None => TypeRef::named("java.lang.Object"),
        };
        variables.push((variable.clone(), actual));
    }
    variables
}
