//! orm.xml, turned into the annotations that it stands for, so that one binder serves both.

use std::sync::Arc;

use heck::{ToLowerCamelCase, ToUpperCamelCase};

use crate::read::java::{Annotation, Class, ClassKind, Literal, Member, TypeRef};
use crate::read::xml::Element;

/// Attributes that name a class, which may be relative to the file's package.
const CLASS_ATTRIBUTES: [&str; 4] = ["target-entity", "target-class", "converter", "entity"];

/// Elements that stand for an annotation of Hibernate's. All others stand for one of JPA's.
const HIBERNATES: [&str; 4] = ["formula", "sql-restriction", "natural-id", "subselect"];

/// The root element of a file.
pub struct Document<'x>(pub &'x Element);

impl Document<'_> {
    pub fn qualified(&self, class: &str) -> String {
        match self.0.attribute_or_child("package") {
            Some(package) if !class.contains('.') => format!("{package}.{class}"),
            _ => class.to_owned(),
        }
    }

    /// `<join-table name="t"><join-column …/></join-table>` is
    /// `@JoinTable(name = "t", joinColumns = …)`.
    pub fn annotation(&self, element: &Element) -> Annotation {
        let mut values = Vec::new();
        for (name, value) in element.attributes() {
            let class = || Literal::Class(self.qualified(value));
            values.push(match name.as_str() {
                "class" => ("value".to_owned(), class()),
                name if CLASS_ATTRIBUTES.contains(&name) => (name.to_lower_camel_case(), class()),
                name => text_value(&name.to_lower_camel_case(), value),
            });
        }
        if !element.text().is_empty() {
            values.push(text_value("value", element.text()));
        }
        for child in &element.children {
            self.add_nested(child, &mut values);
        }

        let package = if HIBERNATES.contains(&element.name.as_str()) {
            "org.hibernate.annotations"
        } else {
            "jakarta.persistence"
        };
        Annotation {
            name: element.name.to_upper_camel_case().replace("Sql", "SQL"),
            packages: vec![package.to_owned()],
            values,
            location: element.location.clone(),
        }
    }

    /// Join columns are repeated elements in XML, and one list in Java.
    fn add_nested(&self, child: &Element, values: &mut Vec<(String, Literal)>) {
        let name = child
            .name
            .to_lower_camel_case()
            .replace("primaryKeyJoin", "pkJoin");
        let plural = format!("{name}s");
        let nested = || Literal::Annotation(Box::new(self.annotation(child)));

        match values.iter_mut().find(|(known, _)| *known == plural) {
            Some((_, Literal::List(items))) => items.push(nested()),
            _ if child.name.ends_with("join-column") => {
                values.push((plural, Literal::List(vec![nested()])))
            }
            _ if name == "query" => values.push(text_value("query", child.text())),
            _ => values.push((name, nested())),
        }
    }

    /// A class with what the file says of it in place of its own annotations. Where the project
    /// has no such class, one is made from the file alone.
    pub fn overlay(&self, element: &Element, name: &str, original: Option<Arc<Class>>) -> Class {
        let is_only_in_xml = original.is_none();
        let mut class = match original {
            Some(original) => Arc::unwrap_or_clone(original),
            None => Class::new(name.to_owned(), ClassKind::Class, element.location.clone()),
        };
        if self.is_complete(element) {
            class.annotations.clear();
            for member in &mut class.members {
                member.annotations.clear();
            }
        }

        self.overlay_class(element, &mut class.annotations);
        self.add_default_qualifiers(element, &mut class.annotations);

        let attributes = element.child("attributes");
        for attribute in attributes.iter().flat_map(|all| &all.children) {
            let Some(name) = attribute.attribute("name") else {
                continue;
            };
            if is_only_in_xml || class.members.iter().all(|member| member.name != name) {
                class.members.push(untyped_member(name, attribute));
            }
            let annotations = self.member_annotations(attribute);
            for member in class.members.iter_mut().filter(|it| it.name == name) {
                member.annotations.clone_from(&annotations);
            }
        }
        class
    }

    /// Whether the class's own annotations are to be passed over.
    fn is_complete(&self, class: &Element) -> bool {
        let unit = self.0.child("persistence-unit-metadata");
        class.flag("metadata-complete")
            || unit.is_some_and(|unit| unit.child("xml-mapping-metadata-complete").is_some())
    }

    /// The file's own, or else the unit's.
    fn default(&self, name: &str) -> Option<&str> {
        self.0.attribute_or_child(name).or_else(|| {
            let unit = self.0.child("persistence-unit-metadata")?;
            unit.child("persistence-unit-defaults")?
                .attribute_or_child(name)
        })
    }

    fn overlay_class(&self, element: &Element, annotations: &mut Vec<Annotation>) {
        let mut added = Vec::new();
        for child in element.children.iter().filter(|it| it.name != "attributes") {
            added.push(self.annotation(child));
        }
        if let Some(access) = element.attribute("access").or(self.default("access")) {
            added.push(implied(
                "Access",
                vec![text_value("value", access)],
                element,
            ));
        }

        // `<entity>` without a name leaves that of `@Entity` in force.
        let mut own = self.annotation(element);
        own.values.retain(|(name, _)| name == "name");
        if !own.values.is_empty() || annotations.iter().all(|known| known.name != own.name) {
            added.push(own);
        }

        annotations.retain(|known| !added.iter().any(|new| replaces(new, known)));
        annotations.extend(added);
    }

    fn add_default_qualifiers(&self, element: &Element, annotations: &mut Vec<Annotation>) {
        for level in ["schema", "catalog"] {
            let Some(value) = self.default(level) else {
                continue;
            };
            if annotations.iter().all(|known| known.name != "Table") {
                annotations.push(implied("Table", Vec::new(), element));
            }
            for table in annotations.iter_mut().filter(|it| it.name == "Table") {
                if table.text(level).is_none() {
                    table.values.insert(0, text_value(level, value));
                }
            }
        }
    }

    fn member_annotations(&self, attribute: &Element) -> Vec<Annotation> {
        let mut annotations: Vec<_> = attribute
            .children
            .iter()
            .map(|child| self.annotation(child))
            .collect();
        if attribute.flag("id") {
            annotations.push(implied("Id", Vec::new(), attribute));
        }
        if let Some(part) = attribute.raw_attribute("maps-id") {
            annotations.push(implied(
                "MapsId",
                vec![text_value("value", part)],
                attribute,
            ));
        }
        annotations.push(self.annotation(attribute));
        annotations
    }
}

fn text_value(name: &str, text: &str) -> (String, Literal) {
    (name.to_owned(), Literal::Text(text.to_owned()))
}

/// An annotation of JPA's that has no element of its own.
fn implied(name: &str, values: Vec<(String, Literal)>, by: &Element) -> Annotation {
    Annotation {
        name: name.to_owned(),
        packages: vec!["jakarta.persistence".to_owned()],
        values,
        location: by.location.clone(),
    }
}

/// An annotation replaces its namesake and that one's plural, but queries add up.
fn replaces(new: &Annotation, known: &Annotation) -> bool {
    let ending = known.name.strip_prefix(&new.name);
    ending.is_some_and(|ending| ending.len() <= 1) && !new.name.contains("Query")
}

fn untyped_member(name: &str, attribute: &Element) -> Member {
    Member {
        name: name.to_owned(),
        ty: TypeRef::default(),
        is_getter: false,
        is_static: false,
        is_transient: false,
        annotations: Vec::new(),
        value: None,
        location: attribute.location.clone(),
    }
}
