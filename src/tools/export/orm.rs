//! The `orm` exporter: JPA's annotations, each as the element of orm.xml that stands for it.

use heck::ToKebabCase;
use serde::Serialize;

use super::annotator::{Annotation, Annotator, Operand, Target};
use super::class_model::{ClassModel, Member, class_of, entity_members};
use super::java::JavaFacts;
use super::xml_tag::Tag;
use super::{Definition, Export, OUTPUT_DIR, Output, TEMPLATE_PATH};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::names::{self, package_of};
use crate::base::text::simple_name;
use crate::model::EntityId;

pub const FILE: &str = "META-INF/orm.xml";

pub(super) const DEFINITION: Definition = Definition {
    purpose: "JPA's orm.xml",
    properties: &[OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

/// The kinds of attribute, in the order that the schema wants.
const ATTRIBUTE_ORDER: &str = "id embedded-id basic version many-to-one one-to-many one-to-one \
    many-to-many element-collection embedded transient";

/// The same for the types of cascade.
const CASCADE_ORDER: &str =
    "cascade-all cascade-persist cascade-merge cascade-remove cascade-refresh cascade-detach";

/// The same for all other elements. One order fits every parent.
const ELEMENT_ORDER: &str = "description table secondary-table order-by order-column map-key \
    map-key-temporal map-key-enumerated map-key-attribute-override map-key-convert map-key-column \
    map-key-join-column primary-key-join-column id-class inheritance discriminator-value \
    discriminator-column column generated-value lob temporal enumerated table-generator \
    sequence-generator named-query named-native-query attribute-override association-override \
    convert join-column foreign-key inverse-join-column join-table collection-table \
    unique-constraint index check-constraint cascade attributes";

/// The elements whose text is their annotation's `value`.
const TEXT_ELEMENTS: [&str; 6] = [
    "discriminator-value",
    "order-by",
    "temporal",
    "enumerated",
    "map-key-temporal",
    "map-key-enumerated",
];

/// Hibernate's annotations without which a property cannot be mapped at all.
const ESSENTIAL_ANNOTATIONS: [&str; 6] = [
    "Formula",
    "Any",
    "ManyToAny",
    "JoinFormula",
    "JoinColumnOrFormula",
    "Columns",
];

#[derive(Serialize)]
struct Facts {
    elements: Vec<Tag>,
}

#[derive(Serialize)]
struct ConverterFacts<'a> {
    name: &'a str,
    package: &'a str,
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let model = export.input.model;
    let classes = ClassModel::of(model, export.input.version);
    let annotator = Annotator::new(&classes, Target::Orm);

    let (subselects, with_tables): (Vec<_>, Vec<_>) = model
        .ids()
        .partition(|id| model[*id].table.subselect.is_some());
    for id in subselects {
        let what = "the subselect, and so the whole";
        annotator.leave_out(&model[id].location, what, &model[id].name);
    }
    let mut elements: Vec<Tag> = with_tables
        .into_iter()
        .map(|id| entity(&annotator, id))
        .collect();
    for (class, embeddable) in &classes.embeddables {
        if !embeddable.is_id_class {
            let tag = Tag::new("embeddable")
                .with("class", class)
                .with("access", "FIELD")
                .with_children(attributes(&annotator, &embeddable.members));
            elements.push(tag);
        }
    }

    let renderer = export.templates.renderer(JavaFacts::of(export));
    let mut output = Output::default();
    output.add(
        FILE.to_owned(),
        renderer.render("orm/orm.xml.j2", Facts { elements })?,
    );
    for class in annotator.converters.take() {
        let facts = ConverterFacts {
            name: simple_name(&class),
            package: package_of(&class),
        };
        let marked = renderer.render("orm/converter.java.j2", facts)?;
        output.add_java(&class, &marked, &|_| false);
    }
    output.warnings = annotator.into_warnings();
    Ok(output)
}

fn entity(annotator: &Annotator<'_>, id: EntityId) -> Tag {
    let entity = &annotator.model[id];
    let mut tag = Tag::new("entity").with("class", class_of(entity));
    for child in elements(
        annotator,
        &annotator.entity(id),
        &entity.location,
        &entity.name,
    ) {
        if child.name == "entity" {
            tag.attributes.extend(child.attributes);
        } else {
            tag.children.push(child);
        }
    }
    if let Some(text) = &entity.comment {
        tag.children.push(Tag::of_text("description", text));
    }
    let members = attributes(annotator, &entity_members(annotator.model, id));
    sorted(tag.with("access", "FIELD").with_children(members))
}

fn attributes(annotator: &Annotator<'_>, members: &[Member<'_>]) -> Option<Tag> {
    if members.is_empty() {
        return None;
    }
    let mut tags: Vec<Tag> = members.iter().map(|it| attribute(annotator, *it)).collect();
    tags.sort_by_key(|tag| rank(ATTRIBUTE_ORDER, tag));
    Some(Tag::new("attributes").with_children(tags))
}

fn attribute(annotator: &Annotator<'_>, member: Member<'_>) -> Tag {
    let property = member.property;
    let annotations = annotator.member(member);
    let tags = elements(annotator, &annotations, &property.location, &property.name);
    let named = |kind: &str| Tag::new(kind).with("name", names::identifier(&property.name));

    let target = property.mapping.target().map(|id| &annotator.model[id]);
    if target.is_some_and(|target| target.table.subselect.is_some()) {
        annotator.leave_out(&property.location, "the association", &property.name);
        return named("transient");
    }
    if needs_hibernate(&annotations) {
        return named("transient");
    }

    let mut kind = Tag::new("basic");
    let mut is_id = false;
    let mut maps_id = None;
    let mut children = Vec::new();
    for tag in tags {
        if tag.name == "maps-id" {
            maps_id = Some(
                tag.attributes
                    .first()
                    .map_or("", |(_, part)| part)
                    .to_owned(),
            );
        } else if rank(ATTRIBUTE_ORDER, &tag).is_some() {
            // The last one counts, so an association that is an id is written as an association.
            is_id |= tag.name == "id";
            kind = tag;
        } else {
            children.push(tag);
        }
    }

    let mut tag = named(&kind.name)
        .with_children(kind.children)
        .with_children(children);
    tag.attributes.extend(kind.attributes);
    if property.mapping.members().is_empty() {
        let columns = property.mapping.columns();
        tag.comment = columns.first().and_then(|it| it.column()?.comment.clone());
    }
    let tag = tag
        .with_some("maps-id", maps_id)
        .with_if(is_id && kind.name != "id", "id", true);
    sorted(tag)
}

/// Whether JPA's elements alone would map the property wrongly.
fn needs_hibernate(annotations: &[Annotation]) -> bool {
    let has = |name: &str| annotations.iter().any(|it| it.name() == name);
    let is_read_only = annotations
        .iter()
        .any(|it| it.values.contains(&("insertable", Operand::Flag(false))));
    ESSENTIAL_ANNOTATIONS.into_iter().any(has) || has("NotFound") && is_read_only
}

/// JPA's annotations as elements. Hibernate's own are reported.
fn elements(
    annotator: &Annotator<'_>,
    annotations: &[Annotation],
    at: &Location,
    owner: &str,
) -> Vec<Tag> {
    let mut tags = Vec::new();
    for annotation in annotations {
        if annotation.class.starts_with("org.hibernate.") {
            annotator.leave_out(at, &format!("`@{}`", annotation.name()), owner);
            continue;
        }
        let mut tag = element(&annotation.name().to_kebab_case(), annotation);
        match tag.name.as_str() {
            "join-columns" => tags.extend(tag.children),
            // The key's constraint stands beside its column, rather than in it.
            "join-column" => {
                tags.append(&mut tag.children);
                tags.push(tag);
            }
            "attribute-override" | "convert" if is_about_map_key(&tag) => {
                tags.push(for_map_key(tag))
            }
            _ => tags.push(tag),
        }
    }
    tags
}

fn is_about_map_key(tag: &Tag) -> bool {
    tag.attributes.iter().any(|(name, path)| {
        matches!(name.as_str(), "name" | "attribute-name")
            && (path == "key" || path.starts_with("key."))
    })
}

/// An annotation starts a path with `key`, where orm.xml has elements of their own.
fn for_map_key(mut tag: Tag) -> Tag {
    tag.name.insert_str(0, "map-key-");
    tag.attributes.retain(|(_, value)| value != "key");
    for (_, value) in &mut tag.attributes {
        *value = value.trim_start_matches("key.").to_owned();
    }
    tag
}

fn element(name: &str, annotation: &Annotation) -> Tag {
    let mut tag = Tag::new(name);
    for (key, operand) in &annotation.values {
        add_operand(&mut tag, key, operand);
    }
    sorted(tag)
}

fn add_operand(tag: &mut Tag, key: &str, operand: &Operand) {
    match operand {
        Operand::List(items) => {
            for item in items {
                add_operand(tag, key, item);
            }
        }
        Operand::Nested(nested) => {
            let name = match key {
                "inverseJoinColumns" => "inverse-join-column".to_owned(),
                _ => nested.name().to_kebab_case(),
            };
            tag.children.push(element(&name, nested));
        }
        Operand::Text(text) | Operand::Class(text) | Operand::Constant(_, text) => {
            add_value(tag, key, text.clone());
        }
        Operand::Number(number) => add_value(tag, key, number.to_string()),
        Operand::Flag(flag) => add_value(tag, key, flag.to_string()),
    }
}

fn add_value(tag: &mut Tag, key: &str, value: String) {
    match (tag.name.as_str(), key) {
        (_, "cascade") => {
            let known = tag.children.pop_if(|last| last.name == key);
            let mut cascade = known.unwrap_or_else(|| Tag::new(key));
            cascade
                .children
                .push(Tag::new(&format!("cascade-{}", value.to_lowercase())));
            cascade.children.sort_by_key(|it| rank(CASCADE_ORDER, it));
            tag.children.push(cascade);
        }
        (_, "columnNames") => tag.children.push(Tag::of_text("column-name", &value)),
        (_, "query") => tag.children.push(Tag::of_text(key, &value)),
        (name, "value") if TEXT_ELEMENTS.contains(&name) => tag.text = Some(value),
        ("id-class", _) => tag.attributes.push(("class".to_owned(), value)),
        ("foreign-key", "value") => tag.attributes.push(("constraint-mode".to_owned(), value)),
        _ => tag.attributes.push((key.to_kebab_case(), value)),
    }
}

fn sorted(mut tag: Tag) -> Tag {
    tag.children.sort_by_key(|child| rank(ELEMENT_ORDER, child));
    tag
}

fn rank(order: &str, tag: &Tag) -> Option<usize> {
    order.split_whitespace().position(|name| name == tag.name)
}
