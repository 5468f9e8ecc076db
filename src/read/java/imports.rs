//! Gives the type names in a source file their meaning, by its imports and wildcards and by nested
//! and inherited types.

use super::Library;
use super::class::{Annotation, Class, TypeRef};
use super::declarations::Unit;
use crate::base::names::in_package;
use crate::base::text::simple_name;

/// How far a search goes through supertypes, and through constants that are made of others.
pub const MAX_DEPTH: usize = 20;
/// How many resolved types are kept for one class. They are searched one by one.
const MAX_CACHED_TYPES: usize = 32;

/// The packages and classes that mappings use of the JDK and of Hibernate, which are not at hand.
const PLATFORM_CLASSES: [(&str, &str); 8] = [
    (
        "java.lang",
        "String Object Boolean Byte Short Integer Long Float Double Character Class Number Enum \
         Comparable Cloneable",
    ),
    (
        "java.util",
        "Date Calendar GregorianCalendar UUID Locale Currency TimeZone Collection List Set \
         SortedSet NavigableSet Map SortedMap NavigableMap Optional ArrayList LinkedList HashSet \
         LinkedHashSet TreeSet HashMap LinkedHashMap TreeMap",
    ),
    (
        "java.time",
        "Instant LocalDate LocalTime LocalDateTime OffsetDateTime OffsetTime ZonedDateTime \
         Duration Year ZoneId ZoneOffset DayOfWeek Month",
    ),
    ("java.math", "BigDecimal BigInteger"),
    ("java.sql", "Date Time Timestamp Blob Clob NClob"),
    ("java.net", "URL InetAddress"),
    ("java.io", "Serializable"),
    (
        "org.hibernate.type",
        "YesNoConverter TrueFalseConverter NumericBooleanConverter",
    ),
];

/// The inside of one class of a source file.
pub struct Scope<'a> {
    pub library: &'a Library,
    pub unit: &'a Unit,
    pub class: &'a Class,
    /// How much of [`MAX_DEPTH`] has been used to get here.
    pub depth: usize,
}

impl Scope<'_> {
    /// The class with full names for its types, and with values for the constants in its
    /// annotations.
    pub fn resolved_class(&self) -> Class {
        let mut class = self.class.clone();
        if self.unit.is_compiled {
            return class;
        }

        let bounds = class.type_parameters.iter_mut().flat_map(|(_, it)| it);
        for ty in bounds.chain(&mut class.interfaces) {
            self.resolve_type(ty);
        }
        if let Some(parent) = &mut class.superclass {
            if let Some(name) = self.superclass_name(&parent.name) {
                parent.name = name;
            }
            for argument in &mut parent.arguments {
                self.resolve_type(argument);
            }
        }
        for annotation in &mut class.annotations {
            self.resolve_annotation(annotation);
        }

        // A class names few types, each many times.
        let mut cache: Vec<(&TypeRef, TypeRef)> = Vec::new();
        for (member, written) in class.members.iter_mut().zip(&self.class.members) {
            if member.is_static {
                continue;
            }
            if let Some((_, resolved)) = cache.iter().find(|(ty, _)| **ty == written.ty) {
                member.ty.clone_from(resolved);
            } else {
                self.resolve_type(&mut member.ty);
                if cache.len() < MAX_CACHED_TYPES {
                    cache.push((&written.ty, member.ty.clone()));
                }
            }
            for annotation in &mut member.annotations {
                self.resolve_annotation(annotation);
            }
        }
        class
    }

    fn resolve_type(&self, ty: &mut TypeRef) {
        let variables = &self.class.type_parameters;
        let is_variable = variables.iter().any(|(name, _)| *name == ty.name);
        if !ty.is_primitive()
            && !is_variable
            && let Some(name) = self.class_name(&ty.name)
        {
            ty.name = name;
        }
        for argument in &mut ty.arguments {
            self.resolve_type(argument);
        }
    }

    pub fn resolve_annotation(&self, annotation: &mut Annotation) {
        let imported = self.import_of(&annotation.name);
        let full = imported.unwrap_or(&annotation.name).to_owned();
        (annotation.packages, annotation.name) = match full.rsplit_once('.') {
            Some((package, name)) => (vec![package.to_owned()], name.to_owned()),
            None if self.library.has(&format!("{}.{full}", self.unit.package)) => {
                (vec![self.unit.package.clone()], full)
            }
            None => (self.wildcards().map(str::to_owned).collect(), full),
        };
        for (_, value) in &mut annotation.values {
            *value = self.fold(value);
        }
    }

    fn import_of(&self, simple: &str) -> Option<&str> {
        let mut imports = self.unit.imports.iter().map(String::as_str);
        imports.find(|import| simple_name(import) == simple)
    }

    fn wildcards(&self) -> impl Iterator<Item = &str> {
        self.unit
            .imports
            .iter()
            .filter_map(|import| import.strip_suffix(".*"))
    }

    /// The class itself, then those around it.
    pub fn enclosing(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self.class.name.as_str()), |name| {
            name.rsplit_once('$').map(|(outer, _)| outer)
        })
    }

    /// A superclass is worth looking for among the dependencies too.
    fn superclass_name(&self, written: &str) -> Option<String> {
        self.uninherited_class_name(written).or_else(|| {
            self.wildcards()
                .map(|package| format!("{package}.{written}"))
                .find(|name| self.library.has_anywhere(name))
        })
    }

    /// The binary name for a simple or a dotted one.
    pub fn class_name(&self, written: &str) -> Option<String> {
        qualify(written, |simple| {
            self.visible_class(simple)
                .or_else(|| self.inherited_class(simple))
        })
    }

    /// For the name of a supertype, which cannot itself be inherited.
    fn uninherited_class_name(&self, written: &str) -> Option<String> {
        qualify(written, |simple| self.visible_class(simple))
    }

    /// In Java's order: a nested class, a single import, then the packages.
    fn visible_class(&self, simple: &str) -> Option<String> {
        let is_in_file = |name: &String| self.unit.class(name).is_some();
        let mut nested = self.enclosing().map(|outer| format!("{outer}${simple}"));
        if let Some(name) = nested.find(is_in_file) {
            return Some(name);
        }
        if let Some(import) = self.import_of(simple) {
            return Some(binary_name(import));
        }

        std::iter::once(self.unit.package.as_str())
            .chain(self.wildcards())
            .chain(["java.lang"])
            .map(|package| binary_name(&in_package(package, simple)))
            .find(|name| is_platform_class(name) || is_in_file(name) || self.library.has(name))
    }

    fn inherited_class(&self, simple: &str) -> Option<String> {
        self.find_in_supertypes(|parent| {
            let name = format!("{}${simple}", parent.class.name);
            self.library.has(&name).then_some(name)
        })
    }

    /// The depth at which each of so many branches starts. A fork costs the levels that halving
    /// would take, which bounds the size of the whole search and not only its depth.
    pub fn depth_after_fork(&self, branches: usize) -> usize {
        self.depth + branches.next_power_of_two().ilog2() as usize
    }

    /// The first answer from a supertype, or from one of theirs.
    pub fn find_in_supertypes<T>(
        &self,
        find: impl Fn(&Scope<'_>) -> Option<T> + Copy,
    ) -> Option<T> {
        let parents = self.class.superclass.iter().chain(&self.class.interfaces);
        let depth = self.depth_after_fork(parents.clone().count());
        if depth >= MAX_DEPTH {
            return None;
        }
        parents
            .filter_map(|parent| self.uninherited_class_name(&parent.name))
            .filter(|name| self.library.has(name))
            .find_map(|name| {
                self.library.in_scope_of(&name, depth + 1, |scope| {
                    find(scope).or_else(|| scope.find_in_supertypes(find))
                })
            })
    }
}

/// Resolves the first part of a name with `find_class`, unless that part is a package.
fn qualify(written: &str, find_class: impl FnOnce(&str) -> Option<String>) -> Option<String> {
    match written.split_once('.') {
        None => find_class(written),
        Some((first, _)) if first.starts_with(char::is_lowercase) => Some(binary_name(written)),
        Some((outer, nested)) => Some(format!(
            "{}${}",
            find_class(outer)?,
            nested.replace('.', "$")
        )),
    }
}

fn is_platform_class(name: &str) -> bool {
    let Some((package, simple)) = name.rsplit_once('.') else {
        return false;
    };
    PLATFORM_CLASSES
        .iter()
        .any(|(own, classes)| *own == package && classes.split(' ').any(|it| it == simple))
}

/// By convention, the first capitalised part of a dotted name is a class, and any after it are
/// nested.
pub fn binary_name(dotted: &str) -> String {
    let mut name = String::new();
    let mut is_nested = false;
    for part in dotted.split('.') {
        if !name.is_empty() {
            name.push(if is_nested { '$' } else { '.' });
        }
        name += part;
        is_nested |= part.starts_with(char::is_uppercase);
    }
    name
}
