//! Picking JPA's and Hibernate's annotations out from among the others.

use crate::read::java::Annotation;

const JPA: [&str; 2] = ["jakarta.persistence", "javax.persistence"];
const HIBERNATE: &str = "org.hibernate.annotations";

/// Both packages have these, so under two wildcards only an explicit import can mean Hibernate's.
const IN_BOTH: [&str; 8] = [
    "Entity",
    "Table",
    "OrderBy",
    "NamedQuery",
    "NamedQueries",
    "NamedNativeQuery",
    "MapKey",
    "AccessType",
];

fn is_jpa(annotation: &Annotation) -> bool {
    JPA.iter().any(|package| annotation.is_from(package))
}

fn is_hibernate(annotation: &Annotation) -> bool {
    annotation.is_from(HIBERNATE)
        && !(is_jpa(annotation) && IN_BOTH.contains(&annotation.name.as_str()))
}

/// Names are without the `@` and the package.
pub trait Annotated {
    fn jpa(&self, name: &str) -> Option<&Annotation>;
    fn hibernate(&self, name: &str) -> Option<&Annotation>;
    /// From either package, JPA's first.
    fn either(&self, name: &str) -> Option<&Annotation> {
        self.jpa(name).or_else(|| self.hibernate(name))
    }
    /// From either package, whether it is repeated or inside its container.
    fn each(&self, name: &str) -> Vec<&Annotation>;
    /// A text that Hibernate's versions put in different places: each is an annotation's name and
    /// the name of its value.
    fn hibernate_text(&self, places: &[(&str, &str)]) -> Option<&str>;
}

impl Annotated for [Annotation] {
    fn jpa(&self, name: &str) -> Option<&Annotation> {
        self.iter()
            .find(|annotation| annotation.name == name && is_jpa(annotation))
    }

    fn hibernate(&self, name: &str) -> Option<&Annotation> {
        self.iter()
            .find(|annotation| annotation.name == name && is_hibernate(annotation))
    }

    fn each(&self, name: &str) -> Vec<&Annotation> {
        let (stem, ending) = name
            .strip_suffix('y')
            .map_or((name, "s"), |stem| (stem, "ies"));
        let mut found = Vec::new();
        for one in self
            .iter()
            .filter(|it| it.name.starts_with(stem) && (is_jpa(it) || is_hibernate(it)))
        {
            if one.name == name {
                found.push(one);
            } else if one.name[stem.len()..] == *ending {
                found.extend(one.nested("value"));
            }
        }
        found
    }

    fn hibernate_text(&self, places: &[(&str, &str)]) -> Option<&str> {
        places
            .iter()
            .find_map(|(annotation, value)| self.hibernate(annotation)?.text(value))
    }
}

/// Two of an annotation's values, such as a parameter's name and its type.
pub fn text_pair(annotation: &Annotation, first: &str, second: &str) -> Option<(String, String)> {
    Some((
        annotation.text(first)?.to_owned(),
        annotation.text(second)?.to_owned(),
    ))
}

/// The annotations that are the value `name` of one that may be absent.
pub fn nested<'a>(annotation: Option<&'a Annotation>, name: &str) -> Vec<&'a Annotation> {
    annotation.map_or_else(Vec::new, |outer| outer.nested(name).collect())
}
