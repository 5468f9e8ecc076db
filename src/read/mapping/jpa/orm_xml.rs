//! orm.xml, turned into the annotations that it stands for, so that one binder serves both.

use std::sync::Arc;

use crate::read::java::{Annotation, Class, ClassKind, Literal, Member, TypeRef};
use crate::read::xml::Element;

/// Attributes that name a class, which may be relative to the file's package.
const CLASS_ATTRIBUTES: [&str; 5] = [
    "class",
    "target-entity",
    "target-class",
    "converter",
    "entity",
];

fn camel_case(kebab: &str) -> String {
    let mut words = kebab.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &capitalised(word))
}

fn capitalised(word: &str) -> String {
    let mut chars = word.chars();
    chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(chars)
        .collect()
}

pub struct Document<'x>(pub &'x Element);

impl Document<'_> {
    pub fn qualified(&self, class: &str) -> String {
        match self.0.attribute_or_child("package") {
            Some(package) if !class.contains('.') => format!("{package}.{class}"),
            _ => class.to_owned(),
        }
    }

    /// `<join-table name="t"><join-column …/></join-table>` is `@JoinTable(name = "t", joinColumns
    /// = …)`.
    pub fn annotation(&self, element: &Element) -> Annotation {
        let attribute = |(name, value): &(String, String)| match name.as_str() {
            "class" => ("value".to_owned(), Literal::Class(self.qualified(value))),
            name if CLASS_ATTRIBUTES.contains(&name) => {
                (camel_case(name), Literal::Class(self.qualified(value)))
            }
            name => (camel_case(name), Literal::Text(value.clone())),
        };
        let mut values: Vec<(String, Literal)> =
            element.attributes().iter().map(attribute).collect();
        values.extend(
            (!element.text().is_empty())
                .then(|| ("value".to_owned(), Literal::Text(element.text().to_owned()))),
        );
        for child in &element.children {
            let (name, nested) = (
                camel_case(&child.name).replace("primaryKeyJoin", "pkJoin"),
                || Literal::Annotation(Box::new(self.annotation(child))),
            );
            match values
                .iter_mut()
                .find(|(known, _)| *known == format!("{name}s"))
            {
                Some((_, Literal::List(items))) => items.push(nested()),
                _ if name.ends_with("oinColumn") => {
                    values.push((name + "s", Literal::List(vec![nested()])))
                }
                _ if name == "query" => values.push((name, Literal::Text(child.text().to_owned()))),
                _ => values.push((name, nested())),
            }
        }
        let name = capitalised(&camel_case(&element.name));
        let is_hibernates =
            ["Formula", "SqlRestriction", "NaturalId", "Subselect"].contains(&name.as_str());
        let package = if is_hibernates {
            "org.hibernate.annotations"
        } else {
            "jakarta.persistence"
        };
        Annotation {
            name: name.replace("Sql", "SQL"),
            packages: vec![package.to_owned()],
            values,
            location: element.location.clone(),
        }
    }

    /// A class with what the file says of it in place of its own annotations. With no class at
    /// hand, one is made up.
    pub fn overlay(&self, element: &Element, name: String, original: Option<Arc<Class>>) -> Class {
        let is_made_up = original.is_none();
        let mut class = original.map_or_else(
            || Class::new(name, ClassKind::Class, element.location.clone()),
            Arc::unwrap_or_clone,
        );
        let unit = self.0.child("persistence-unit-metadata");
        if element.flag("metadata-complete")
            || unit.is_some_and(|unit| unit.child("xml-mapping-metadata-complete").is_some())
        {
            class.annotations.clear();
            class
                .members
                .iter_mut()
                .for_each(|member| member.annotations.clear());
        }
        let defaults = unit.and_then(|unit| unit.child("persistence-unit-defaults"));
        let default = |name: &str| {
            self.0
                .attribute_or_child(name)
                .or_else(|| defaults?.attribute_or_child(name))
        };
        let mut added: Vec<Annotation> = element
            .children
            .iter()
            .filter(|child| child.name != "attributes")
            .map(|child| self.annotation(child))
            .collect();
        let mut own = self.annotation(element);
        own.values.retain(|(name, _)| name == "name");
        let made = |name: &str, values| Annotation {
            name: name.to_owned(),
            values,
            ..own.clone()
        };
        let access = element.attribute("access").or(default("access"));
        added.extend(access.map(|access| {
            made(
                "Access",
                vec![("value".to_owned(), Literal::Text(access.to_owned()))],
            )
        }));
        if class.annotations.iter().all(|known| known.name != own.name) || !own.values.is_empty() {
            added.push(own.clone());
        }
        class.annotations.retain(|known| {
            added.iter().all(|new| {
                !known.name.starts_with(&new.name)
                    || known.name.len() > new.name.len() + 1
                    || new.name.contains("Query")
            })
        });
        class.annotations.extend(added);
        for level in ["schema", "catalog"] {
            let Some(value) = default(level) else {
                continue;
            };
            class.annotations.extend(
                class
                    .annotations
                    .iter()
                    .all(|known| known.name != "Table")
                    .then(|| made("Table", Vec::new())),
            );
            let tables = class
                .annotations
                .iter_mut()
                .filter(|known| known.name == "Table" && known.text(level).is_none());
            tables.for_each(|table| {
                table
                    .values
                    .insert(0, (level.to_owned(), Literal::Text(value.to_owned())))
            });
        }
        for attribute in element
            .child("attributes")
            .into_iter()
            .flat_map(|attributes| &attributes.children)
        {
            self.overlay_member(attribute, &mut class, is_made_up);
        }
        class
    }

    fn overlay_member(&self, attribute: &Element, class: &mut Class, is_made_up: bool) {
        let Some(name) = attribute.attribute("name") else {
            return;
        };
        let own = self.annotation(attribute);
        let mut annotations: Vec<Annotation> = attribute
            .children
            .iter()
            .map(|child| self.annotation(child))
            .collect();
        let marker = |name: &str, value: &str| Annotation {
            name: name.to_owned(),
            values: vec![("value".to_owned(), Literal::Text(value.to_owned()))],
            ..own.clone()
        };
        annotations.extend(attribute.flag("id").then(|| marker("Id", "")));
        annotations.extend(
            attribute
                .raw_attribute("maps-id")
                .map(|part| marker("MapsId", part)),
        );
        annotations.push(own);
        if is_made_up || class.members.iter().all(|member| member.name != name) {
            let (ty, location) = (TypeRef::default(), attribute.location.clone());
            let member = Member {
                name: name.to_owned(),
                ty,
                is_getter: false,
                is_static: false,
                is_transient: false,
                annotations: Vec::new(),
                value: None,
                location,
            };
            class.members.push(member);
        }
        class
            .members
            .iter_mut()
            .filter(|member| member.name == name)
            .for_each(|member| member.annotations.clone_from(&annotations));
    }
}
