//! The `orm` exporter: JPA's annotations, each as the element that stands for it.

use minijinja::context;
use minijinja::value::Serde;

use super::annotator::{Annotation, Annotator, Operand, Target};
use super::class_model::{Classes, Member, class_of, members_of};
use super::java::source_text;
use super::xml_tag::Tag;
use super::{Export, Output, path_of};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::names::package_of;
use crate::base::text::simple_name;

pub const FILE: &str = "META-INF/orm.xml";

/// The kinds of attribute, in the order that the schema wants.
const KINDS: &str = "id embedded-id basic version many-to-one one-to-many one-to-one many-to-many element-collection embedded transient";

/// The same for all other elements. One order fits every parent.
const ORDER: &str = "description table secondary-table order-by order-column map-key map-key-temporal map-key-enumerated \
    map-key-attribute-override map-key-convert map-key-column map-key-join-column primary-key-join-column id-class inheritance \
    discriminator-value discriminator-column column generated-value lob temporal enumerated table-generator sequence-generator \
    named-query named-native-query attribute-override association-override convert join-column foreign-key inverse-join-column \
    join-table collection-table unique-constraint index check-constraint cascade attributes";

/// Those whose `value` is their text.
const TEXTS: [&str; 6] = [
    "discriminator-value",
    "order-by",
    "temporal",
    "enumerated",
    "map-key-temporal",
    "map-key-enumerated",
];

fn rank(among: &str, tag: &Tag) -> Option<usize> {
    among.split_whitespace().position(|name| name == tag.name)
}

fn kebab(name: &str) -> String {
    let dashed = name.chars().flat_map(|c| {
        c.is_uppercase()
            .then_some('-')
            .into_iter()
            .chain(c.to_lowercase())
    });
    dashed
        .collect::<String>()
        .trim_start_matches('-')
        .to_owned()
}

fn sorted(mut tag: Tag) -> Tag {
    tag.children.sort_by_key(|child| rank(ORDER, child));
    tag
}

fn element(name: &str, annotation: &Annotation) -> Tag {
    let tag = annotation
        .values
        .iter()
        .fold(Tag::new(name), |tag, (key, operand)| {
            let items = if let Operand::List(items) = operand {
                items.as_slice()
            } else {
                std::slice::from_ref(operand)
            };
            items
                .iter()
                .fold(tag, |tag, item| with_operand(tag, key, item))
        });
    sorted(tag)
}

fn with_operand(mut tag: Tag, key: &str, operand: &Operand) -> Tag {
    let text = match operand {
        Operand::Nested(nested) if key == "inverseJoinColumns" => {
            return tag.around([element("inverse-join-column", nested)]);
        }
        Operand::Nested(nested) => return tag.around([element(&kebab(nested.name()), nested)]),
        Operand::Text(text) | Operand::Class(text) | Operand::Constant(_, text) => text.clone(),
        Operand::Number(number) => number.to_string(),
        Operand::Flag(flag) => flag.to_string(),
        Operand::List(_) => return tag,
    };
    match (tag.name.as_str(), key) {
        (_, "cascade") => {
            let styles = tag
                .children
                .pop_if(|last| last.name == key)
                .unwrap_or_else(|| Tag::new(key));
            let mut styles = styles.around([Tag::new(&format!("cascade-{}", text.to_lowercase()))]);
            styles.children.sort_by_key(|it| {
                rank("cascade-all cascade-persist cascade-merge cascade-remove cascade-refresh cascade-detach", it)
            });
            tag.around([styles])
        }
        (_, "columnNames") => tag.around([Tag::holding("column-name", &text)]),
        (_, "query") => tag.around([Tag::holding(key, &text)]),
        (name, "value") if TEXTS.contains(&name) => Tag {
            text: Some(text),
            ..tag
        },
        ("id-class", _) => tag.with("class", text),
        ("foreign-key", "value") => tag.with("constraint-mode", text),
        _ => tag.with(&kebab(key), text),
    }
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
        let mut tag = element(&kebab(annotation.name()), annotation);
        let is_for_key = |key: &str| {
            tag.attributes
                .iter()
                .any(|(name, value)| name == key && (value == "key" || value.starts_with("key.")))
        };
        match tag.name.as_str() {
            _ if annotation.class.starts_with("org.hibernate.") => {
                annotator.leave_out(at, &format!("`@{}`", annotation.name()), owner)
            }
            "join-columns" => tags.extend(tag.children),
            // The key's constraint stands beside its column, rather than in it.
            "join-column" => tags.extend([std::mem::take(&mut tag.children), vec![tag]].concat()),
            "attribute-override" | "convert"
                if is_for_key("name") || is_for_key("attribute-name") =>
            {
                tag.attributes.retain(|(_, value)| value != "key");
                tag.attributes
                    .iter_mut()
                    .for_each(|(_, value)| *value = value.trim_start_matches("key.").to_owned());
                tags.push(Tag {
                    name: format!("map-key-{}", tag.name),
                    ..tag
                });
            }
            _ => tags.push(tag),
        }
    }
    tags
}

fn attribute(annotator: &Annotator<'_>, member: Member<'_>, is_embedded: bool) -> Tag {
    let (property, annotations) = (member.property, annotator.member(member, is_embedded));
    let tags = elements(annotator, &annotations, &property.location, &property.name);
    let named =
        |kind: &str| Tag::new(kind).with("name", crate::base::names::identifier(&property.name));
    let is_unmappable = |it: &Annotation| {
        [
            "Formula",
            "Any",
            "ManyToAny",
            "JoinFormula",
            "JoinColumnOrFormula",
            "Columns",
        ]
        .contains(&it.name())
    };
    let is_only_read = |it: &Annotation| it.values.contains(&("insertable", Operand::Flag(false)));
    let may_be_missing = annotations.iter().any(|it| it.name() == "NotFound")
        && annotations.iter().any(is_only_read);
    let leads_nowhere = property
        .mapping
        .target()
        .is_some_and(|target| annotator.model[target].table.subselect.is_some());
    if leads_nowhere {
        annotator.leave_out(&property.location, "the association", &property.name);
    }
    if annotations.iter().any(is_unmappable) || may_be_missing || leads_nowhere {
        return named("transient");
    }
    let (kinds, children): (Vec<Tag>, Vec<Tag>) = tags
        .into_iter()
        .partition(|tag| rank(KINDS, tag).is_some() || tag.name == "maps-id");
    // An association that is an id is an association first.
    let main = kinds
        .iter()
        .rfind(|tag| tag.name != "maps-id")
        .cloned()
        .unwrap_or_else(|| Tag::new("basic"));
    let mut tag = named(&main.name).around(main.children).around(children);
    tag.attributes.extend(main.attributes);
    let maps_id = kinds
        .iter()
        .find(|it| it.name == "maps-id")
        .map(|it| it.attributes.first().map_or("", |(_, part)| part));
    let tag = tag.with_some("maps-id", maps_id).with_if(
        main.name != "id" && kinds.iter().any(|it| it.name == "id"),
        "id",
        true,
    );
    let columns = property.mapping.columns();
    sorted(Tag {
        comment: columns
            .first()
            .filter(|_| property.mapping.members().is_empty())
            .and_then(|it| it.column()?.comment.clone()),
        ..tag
    })
}

fn attributes(annotator: &Annotator<'_>, members: &[Member<'_>], is_embedded: bool) -> Option<Tag> {
    let mut tags: Vec<Tag> = members
        .iter()
        .map(|member| attribute(annotator, *member, is_embedded))
        .collect();
    tags.sort_by_key(|tag| rank(KINDS, tag));
    (!tags.is_empty()).then(|| Tag::new("attributes").around(tags))
}

impl Export<'_> {
    pub(super) fn orm(&self) -> Result<Output, Diagnostic> {
        let (model, classes) = (
            self.subject.model,
            Classes::of(self.subject.model, self.subject.version),
        );
        let (annotator, mut output) = (Annotator::new(&classes, Target::Orm), Output::default());
        let (selects, tables): (Vec<_>, Vec<_>) = model
            .ids()
            .partition(|id| model[*id].table.subselect.is_some());
        selects.iter().for_each(|id| {
            annotator.leave_out(
                &model[*id].location,
                "the subselect, and so the whole",
                &model[*id].name,
            )
        });
        let entities = tables.into_iter().map(|id| {
            let entity = &model[id];
            let mut tags = elements(
                &annotator,
                &annotator.entity(id),
                &entity.location,
                &entity.name,
            );
            let mut own = Tag::new("entity").with("class", class_of(entity));
            own.attributes.extend(
                tags.extract_if(.., |tag| tag.name == "entity")
                    .flat_map(|tag| tag.attributes),
            );
            let own = own.with("access", "FIELD").around(
                entity
                    .comment
                    .iter()
                    .map(|text| Tag::holding("description", text)),
            );
            sorted(own.around(tags).around(attributes(
                &annotator,
                &members_of(id, &entity.properties),
                false,
            )))
        });
        let embeddables = classes
            .embeddables
            .iter()
            .filter(|(_, it)| !it.is_id_class)
            .map(|(class, embeddable)| {
                Tag::new("embeddable")
                    .with("class", class)
                    .with("access", "FIELD")
                    .around(attributes(&annotator, &embeddable.members, true))
            });
        let elements: Vec<Tag> = entities.chain(embeddables).collect();
        output.add(
            FILE.to_owned(),
            self.templates.render(
                "orm/orm.xml.j2",
                context! { elements => Serde(elements), ..self.java_facts() },
            )?,
        );
        for class in annotator.converters.take() {
            let facts = context! { name => simple_name(&class), package => package_of(&class), ..self.java_facts() };
            let marked = self.templates.render("orm/converter.java.j2", facts)?;
            output.add(
                path_of(&class, "java"),
                source_text::with_imports(&marked, &class, &|_| false),
            );
        }
        output.warnings = annotator.finish();
        Ok(output)
    }
}
