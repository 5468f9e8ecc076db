//! Gives the names in a source file their meaning: imports, wildcards, nested and inherited types,
//! and constants.

use super::Library;
use super::class::{Annotation, Class, Literal, Member, TypeRef};
use super::declarations::Unit;
use super::interpreter::literal_token;

/// Of constants that are made of others, and of supertypes searched. A fork counts as the levels
/// that halving would take, which bounds the whole search and not only its depth.
const MAX_DEPTH: usize = 20;
/// Of the types in one class whose meaning is kept, as they are searched in turn.
const REMEMBERED: usize = 32;

/// What mappings use of the JDK, whose own classes are not at hand.
const JDK: [(&str, &str); 9] = [
    (
        "java.lang",
        "String Object Boolean Byte Short Integer Long Float Double Character Class Number Enum Comparable Cloneable",
    ),
    (
        "java.util",
        "Date Calendar GregorianCalendar UUID Locale Currency TimeZone Collection List Set SortedSet NavigableSet Map SortedMap NavigableMap Optional",
    ),
    (
        "java.util",
        "ArrayList LinkedList HashSet LinkedHashSet TreeSet HashMap LinkedHashMap TreeMap",
    ),
    (
        "java.time",
        "Instant LocalDate LocalTime LocalDateTime OffsetDateTime OffsetTime ZonedDateTime Duration Year ZoneId ZoneOffset DayOfWeek Month",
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
    pub depth: usize,
}

impl Scope<'_> {
    pub fn resolved(&self) -> Class {
        let mut class = self.class.clone();
        class
            .type_parameters
            .iter_mut()
            .filter_map(|(_, bound)| bound.as_mut())
            .chain(&mut class.interfaces)
            .for_each(|ty| self.resolve_type(ty));
        if let Some(parent) = &mut class.superclass {
            parent.name = self.superclass().unwrap_or(parent.name.clone());
            parent
                .arguments
                .iter_mut()
                .for_each(|argument| self.resolve_type(argument));
        }
        class
            .annotations
            .iter_mut()
            .for_each(|annotation| self.resolve_annotation(annotation));
        // A class names few types, each many times.
        let mut known: Vec<(&TypeRef, TypeRef)> = Vec::new();
        for (member, written) in class
            .members
            .iter_mut()
            .zip(&self.class.members)
            .filter(|(it, _)| !it.is_static)
        {
            match known
                .iter()
                .take(REMEMBERED)
                .find(|(ty, _)| **ty == written.ty)
            {
                Some((_, resolved)) => member.ty.clone_from(resolved),
                None => {
                    self.resolve_type(&mut member.ty);
                    known.push((&written.ty, member.ty.clone()));
                }
            }
            member
                .annotations
                .iter_mut()
                .for_each(|annotation| self.resolve_annotation(annotation));
        }
        class
    }

    fn resolve_type(&self, ty: &mut TypeRef) {
        if !ty.is_primitive()
            && self
                .class
                .type_parameters
                .iter()
                .all(|(variable, _)| *variable != ty.name)
        {
            ty.name = self.class_name(&ty.name, true).unwrap_or(ty.name.clone());
        }
        ty.arguments
            .iter_mut()
            .for_each(|argument| self.resolve_type(argument));
    }

    fn wildcards(&self) -> impl Iterator<Item = &str> {
        self.unit
            .imports
            .iter()
            .filter_map(|import| import.strip_suffix(".*"))
    }

    /// A superclass is worth looking for among the dependencies too.
    fn superclass(&self) -> Option<String> {
        let written = &self.class.superclass.as_ref()?.name;
        let in_dependency = || {
            self.wildcards()
                .map(|package| format!("{package}.{written}"))
                .find(|name| self.library.is_anywhere(name))
        };
        self.class_name(written, false).or_else(in_dependency)
    }

    /// The class itself, then those around it.
    fn enclosing(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self.class.name.as_str()), |name| {
            name.rsplit_once('$').map(|(outer, _)| outer)
        })
    }

    /// The binary name for a simple or dotted one.
    pub fn class_name(&self, written: &str, may_be_inherited: bool) -> Option<String> {
        let (first, nested) = written.split_at(written.find('.').unwrap_or(written.len()));
        if first.starts_with(char::is_lowercase) && !nested.is_empty() {
            return Some(binary_name(written));
        }
        let own = || {
            self.enclosing()
                .map(|outer| format!("{outer}${first}"))
                .find(|name| self.unit.classes.iter().any(|class| class.name == *name))
        };
        let imported = || {
            self.unit
                .imports
                .iter()
                .find(|import| import.rsplit('.').next() == Some(first))
                .map(|import| binary_name(import))
        };
        let nearby = || {
            let packages = [self.unit.package.as_str()]
                .into_iter()
                .chain(self.wildcards())
                .chain(["java.lang"]);
            packages
                .map(|package| binary_name(format!("{package}.{first}").trim_start_matches('.')))
                .find(|name| {
                    let in_jdk = |(package, known): &(&str, &str)| {
                        name.rsplit_once('.') == Some((package, first))
                            && known.split(' ').any(|one| one == first)
                    };
                    JDK.iter().any(in_jdk)
                        || self.unit.classes.iter().any(|class| class.name == *name)
                        || self.library.has(name)
                })
        };
        let inherited = || {
            may_be_inherited
                .then(|| {
                    self.in_supertypes(|scope| {
                        Some(format!("{}${first}", scope.class.name))
                            .filter(|name| self.library.has(name))
                    })
                })
                .flatten()
        };
        own()
            .or_else(imported)
            .or_else(nearby)
            .or_else(inherited)
            .map(|name| name + &nested.replace('.', "$"))
    }

    fn forking(&self, ways: usize) -> Scope<'_> {
        Scope {
            depth: self.depth + ways.next_power_of_two().ilog2() as usize,
            ..*self
        }
    }

    /// The first answer from a supertype, or from one of theirs.
    fn in_supertypes<T>(&self, find: impl Fn(&Scope<'_>) -> Option<T> + Copy) -> Option<T> {
        let depth = self
            .forking(self.class.superclass.iter().len() + self.class.interfaces.len())
            .depth;
        let written = self
            .class
            .superclass
            .iter()
            .chain(&self.class.interfaces)
            .filter(|_| depth < MAX_DEPTH);
        let mut names = written
            .filter_map(|parent| self.class_name(&parent.name, false))
            .filter(|name| self.library.has(name));
        names.find_map(|name| {
            self.library.within(&name, depth + 1, |scope| {
                find(scope).or_else(|| scope.in_supertypes(find))
            })
        })
    }

    fn resolve_annotation(&self, annotation: &mut Annotation) {
        let imported = self
            .unit
            .imports
            .iter()
            .find(|import| import.rsplit('.').next() == Some(&annotation.name));
        let full = imported.unwrap_or(&annotation.name).clone();
        (annotation.packages, annotation.name) = match full.rsplit_once('.') {
            Some((package, name)) => (vec![package.to_owned()], name.to_owned()),
            None if self.library.has(&format!("{}.{full}", self.unit.package)) => {
                (vec![self.unit.package.clone()], full)
            }
            None => (self.wildcards().map(str::to_owned).collect(), full),
        };
        annotation
            .values
            .iter_mut()
            .for_each(|(_, value)| *value = self.evaluate(value));
    }

    /// What cannot be worked out stays a name.
    pub fn evaluate(&self, literal: &Literal) -> Literal {
        match literal {
            Literal::Class(name) => {
                Literal::Class(self.class_name(name, true).unwrap_or(name.clone()))
            }
            Literal::Name(dotted) => self.constant(dotted).unwrap_or(literal.clone()),
            Literal::List(items) => {
                Literal::List(items.iter().map(|item| self.evaluate(item)).collect())
            }
            Literal::Annotation(nested) => {
                let mut nested = nested.clone();
                self.resolve_annotation(&mut nested);
                Literal::Annotation(nested)
            }
            Literal::Operation(operator, operands) => {
                let scope = self.forking(
                    operands
                        .iter()
                        .filter(|it| matches!(it, Literal::Name(_) | Literal::Operation(..)))
                        .count(),
                );
                let operands: Vec<Literal> = operands
                    .iter()
                    .map(|operand| scope.evaluate(operand))
                    .collect();
                let result = operands.split_first().and_then(|(first, rest)| {
                    rest.iter().try_fold(first.clone(), |left, right| {
                        literal_token::operate(*operator, left, right)
                    })
                });
                result
                    .or_else(|| {
                        operands
                            .into_iter()
                            .find(|operand| matches!(operand, Literal::Name(_)))
                    })
                    .unwrap_or(Literal::Name(String::new()))
            }
            other => other.clone(),
        }
    }

    fn constant(&self, dotted: &str) -> Option<Literal> {
        self.look_up(dotted, |scope, name| scope.field(name))
    }

    /// The static field that a name means here.
    pub fn declaration(&self, dotted: &str) -> Option<Member> {
        self.look_up(dotted, |scope, name| {
            let own = |scope: &Scope<'_>| {
                scope
                    .class
                    .members
                    .iter()
                    .find(|it| it.is_static && it.name == name)
                    .cloned()
            };
            own(scope).or_else(|| scope.in_supertypes(own))
        })
    }

    fn look_up<T>(&self, dotted: &str, find: impl Fn(&Scope<'_>, &str) -> Option<T>) -> Option<T> {
        let of_class = |class: &str, field: &str| {
            self.library
                .has(class)
                .then(|| {
                    self.library
                        .within(class, self.depth + 1, |scope| find(scope, field))
                })
                .flatten()
        };
        if self.depth >= MAX_DEPTH {
            return None;
        }
        if let Some((class, field)) = dotted.rsplit_once('.') {
            return of_class(&self.class_name(class, true)?, field);
        }
        let imported = self
            .unit
            .imports
            .iter()
            .filter_map(|import| import.rsplit_once('.'))
            .filter(|(_, member)| *member == dotted || *member == "*");
        let is_class =
            |owner: &&str| crate::base::text::simple_name(owner).starts_with(char::is_uppercase);
        let mut owners = self.enclosing().map(str::to_owned).chain(
            imported
                .map(|(owner, _)| owner)
                .filter(is_class)
                .map(binary_name),
        );
        owners.find_map(|owner| of_class(&owner, dotted))
    }

    /// The value of a constant that this class declares or inherits.
    pub fn field(&self, name: &str) -> Option<Literal> {
        let own = |scope: &Scope<'_>| {
            let value = scope
                .class
                .members
                .iter()
                .find(|member| member.is_static && member.name == name)?
                .value
                .as_ref()?;
            Some(scope.evaluate(value)).filter(|value| !matches!(value, Literal::Name(_)))
        };
        own(self).or_else(|| self.in_supertypes(own))
    }
}

/// By convention, the first capitalised part of a dotted name is a class, and any after it are
/// nested.
pub fn binary_name(dotted: &str) -> String {
    let mut name = String::new();
    let mut is_nested = false;
    for part in dotted.split('.') {
        name.extend((!name.is_empty()).then_some(if is_nested { '$' } else { '.' }));
        name += part;
        is_nested |= part.starts_with(char::is_uppercase);
    }
    name
}
