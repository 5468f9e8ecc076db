//! What templates are told of a class.

use std::collections::BTreeMap;

use minijinja::Value;
use serde::Serialize;

use super::source_text::{as_html, outermost};
use crate::base::diagnostic::Diagnostic;
use crate::base::names::{self, package_of};
use crate::base::text::simple_name;
use crate::model::{
    CollectionKind, Difference, EntityId, Enumeration, Kind, Mapping, Meta, Role, Selectable,
};
use crate::tools::export::annotator::Annotator;
use crate::tools::export::class_model::{
    Classes, Embeddable, Member, class_of, class_of_value, constants, inheriting, is_primitive,
    label_converter, members_of,
};

/// Java allows 255 words of parameters, and a `long` takes two.
const MOST_PARAMETERS: usize = 127;

#[derive(Default, Serialize)]
pub struct Class {
    pub name: String,
    /// With its package, and a `$` before the name of a nested class.
    pub full_name: String,
    pub package: String,
    /// `entity`, `component`, `enum`, or `holder` for a class that only has others in it.
    pub kind: &'static str,
    pub is_interface: bool,
    pub modifiers: String,
    pub extends: Option<String>,
    pub implements: Vec<String>,
    pub description: Option<String>,
    pub annotations: Vec<Value>,
    pub fields: Vec<Field>,
    pub constructors: Vec<Constructor>,
    /// The fields, inherited ones among them, that `equals` and `toString` take in.
    pub compared: Vec<Field>,
    pub shown: Vec<Field>,
    pub is_serializable: bool,
    pub id_type: Option<String>,
    pub entity_name: Option<String>,
    /// An enum's, each with its label.
    pub constants: Vec<(String, String)>,
    pub has_labels: bool,
    pub meta: BTreeMap<String, String>,
    pub extra_imports: Vec<String>,
    #[serde(skip)]
    pub entity: Option<EntityId>,
}

#[derive(Clone, Serialize)]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub kind: &'static str,
    pub getter: String,
    pub setter: String,
    pub is_primitive: bool,
    pub is_array: bool,
    pub is_required: bool,
    /// The class of a new collection.
    pub implementation: Option<String>,
    pub comparator: Option<String>,
    pub description: Option<String>,
    pub annotations: Vec<Value>,
    pub meta: BTreeMap<String, String>,
    /// The application gives its value.
    #[serde(skip)]
    is_given: bool,
    #[serde(skip)]
    pub target: Option<String>,
}

#[derive(Serialize)]
pub struct Constructor {
    pub parameters: Vec<Parameter>,
}

#[derive(Serialize)]
pub struct Parameter {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    is_inherited: bool,
}

pub struct Describer<'m> {
    pub classes: &'m Classes<'m>,
    /// None for plain classes.
    pub annotator: Option<&'m Annotator<'m>>,
    pub has_generics: bool,
    pub warnings: Vec<Diagnostic>,
}

/// An attribute that is given more than once has its values on a line each.
fn by_attribute(meta: &[Meta]) -> BTreeMap<String, String> {
    let mut joined = BTreeMap::<String, String>::new();
    for Meta {
        attribute, value, ..
    } in meta
    {
        joined
            .entry(attribute.clone())
            .and_modify(|known| *known = format!("{known}\n{value}"))
            .or_insert(value.clone());
    }
    joined
}

fn says(meta: &BTreeMap<String, String>, attribute: &str, word: &str) -> bool {
    meta.get(attribute)
        .is_some_and(|value| value.trim().eq_ignore_ascii_case(word))
}

fn listed(meta: &BTreeMap<String, String>, attribute: &str) -> Vec<String> {
    let items = meta
        .get(attribute)
        .into_iter()
        .flat_map(|values| values.lines());
    let items = items.flat_map(|line| {
        if line.contains('<') {
            vec![line]
        } else {
            line.split(',').collect()
        }
    });
    items
        .map(|item| item.trim().trim_end_matches(';').to_owned())
        .filter(|item| !item.is_empty())
        .collect()
}

fn description(own: Option<&String>, comment: Option<&String>) -> Option<String> {
    let parts: Vec<String> = comment
        .map(|plain| as_html(plain))
        .into_iter()
        .chain(own.cloned())
        .filter(|it| !it.trim().is_empty())
        .collect();
    (!parts.is_empty()).then(|| parts.join("\n\n"))
}

impl Class {
    pub fn named(full_name: &str, kind: &'static str, meta: BTreeMap<String, String>) -> Self {
        let is_nested = !outermost(full_name).1.is_empty();
        let name = if is_nested {
            full_name.rsplit('$').next().unwrap_or_default()
        } else {
            simple_name(full_name)
        };
        let scope = meta
            .get("scope-class")
            .map_or("public", |scope| scope.trim());
        Self {
            name: name.to_owned(),
            full_name: full_name.to_owned(),
            package: package_of(full_name).to_owned(),
            kind,
            is_interface: says(&meta, "interface", "true"),
            modifiers: if is_nested && kind != "enum" {
                format!("{scope} static")
            } else {
                scope.to_owned()
            },
            extends: meta.get("extends").map(|class| class.trim().to_owned()),
            implements: listed(&meta, "implements"),
            description: description(meta.get("class-description"), None),
            extra_imports: listed(&meta, "extra-import"),
            meta,
            ..Self::default()
        }
    }

    pub fn of_enum(enumeration: &Enumeration) -> Self {
        Self {
            constants: constants(enumeration)
                .into_iter()
                .zip(enumeration.constants.clone())
                .collect(),
            has_labels: label_converter(enumeration).is_some(),
            ..Self::named(&enumeration.class, "enum", BTreeMap::new())
        }
    }

    /// One with no parameters, one with what is required and one with everything, as far as those
    /// differ.
    fn filled(
        mut self,
        inherited: &[Field],
        fields: Vec<Field>,
        is_compared: impl Fn(&Field) -> bool,
    ) -> Self {
        let all = || {
            inherited
                .iter()
                .map(|field| (field, true))
                .chain(fields.iter().map(|field| (field, false)))
        };
        let choices: [fn(&Field) -> bool; 3] = [
            |_| false,
            |it| it.is_given && it.is_required && !it.meta.contains_key("default-value"),
            |it| it.is_given,
        ];
        for is_taken in choices {
            let parameter = |(field, is_inherited): (&Field, bool)| Parameter {
                name: field.name.clone(),
                ty: field.ty.clone(),
                is_inherited,
            };
            let parameters: Vec<Parameter> = all()
                .filter(|(field, _)| is_taken(field))
                .map(parameter)
                .collect();
            if parameters.len() <= MOST_PARAMETERS
                && self
                    .constructors
                    .iter()
                    .all(|known| known.parameters.len() != parameters.len())
            {
                self.constructors.push(Constructor { parameters });
            }
        }
        // A class that adds nothing to a method inherits it.
        let chosen = |wanted: &dyn Fn(&Field) -> bool| {
            all()
                .map(|(it, _)| it)
                .filter(|it| wanted(it) && fields.iter().any(wanted))
                .cloned()
                .collect::<Vec<_>>()
        };
        self.compared = chosen(&|field| says(&field.meta, "use-in-equals", "true"));
        if self.compared.is_empty() {
            self.compared = chosen(&is_compared);
        }
        self.shown = chosen(&|field| says(&field.meta, "use-in-tostring", "true"));
        Self { fields, ..self }
    }
}

impl Describer<'_> {
    pub fn entity(&mut self, id: EntityId) -> Class {
        let (model, mapped) = (self.classes.model, class_of(&self.classes.model[id]));
        let (entity, meta) = (&model[id], by_attribute(&model[id].meta));
        let of_parent = entity
            .parent
            .map(|parent| by_attribute(&model[parent].meta))
            .unwrap_or_default();
        let renamed = meta
            .get("generated-class")
            .filter(|name| of_parent.get("generated-class") != Some(name))
            .map(|name| name.trim().to_owned());
        let name = renamed.as_deref().map_or(mapped.clone(), |name| {
            if name.contains('.') {
                name.to_owned()
            } else {
                names::in_package(package_of(&mapped), name)
            }
        });
        let mut class = Class::named(&names::qualified_identifier(&name), "entity", meta);
        class.description =
            description(class.meta.get("class-description"), entity.comment.as_ref());
        (class.entity, class.entity_name, class.id_type) = (
            Some(id),
            Some(entity.name.clone()),
            Some(self.classes.id_type(id)),
        );
        if entity.is_abstract && !class.is_interface && !class.modifiers.contains("abstract") {
            class.modifiers += " abstract";
        }
        // What an interface above declares, the first class below it has to hold.
        let is_interface =
            |id: &EntityId| says(&by_attribute(&model[*id].meta), "interface", "true");
        let above: Vec<EntityId> = model.lineage(id).skip(1).collect();
        let held = above
            .iter()
            .take_while(|id| is_interface(id) && !class.is_interface)
            .count();
        let mut fields = |ids: &[EntityId], is_own: bool| -> Vec<Field> {
            let members = ids
                .iter()
                .rev()
                .flat_map(|id| members_of(*id, &model[*id].properties));
            members
                .filter_map(|member| {
                    self.field(member, &model[member.owner].meta, is_own.then_some(false))
                })
                .collect()
        };
        let (inherited, own) = (
            fields(&above[held..], false),
            fields(&[&[id], &above[..held]].concat(), true),
        );
        match entity.parent.map(|parent| class_of(&model[parent])) {
            Some(parent) if held > 0 => class.implements.insert(0, parent),
            Some(parent) => class.extends = Some(parent),
            None => {}
        }
        if let Some(annotator) = self.annotator {
            let annotations = if renamed.is_some() || class.is_interface {
                let message = format!(
                    "`{mapped}` is not generated as a class, so its own annotations are yours to write"
                );
                self.warnings
                    .push(Diagnostic::warning(&entity.location, message));
                Vec::from_iter((!class.is_interface).then(|| annotator.jpa("MappedSuperclass")))
            } else {
                annotator.entity(id)
            };
            class.annotations = annotator.for_templates(annotations);
        }
        let is_own_id = entity
            .declared_id()
            .is_some_and(|id| id.mapping.is_inline());
        // Before Hibernate 6, a key that refers to other columns than the id's needs this too.
        class.is_serializable = entity.parent.is_none()
            && !class
                .implements
                .iter()
                .any(|it| it.ends_with("Serializable"));
        class.filled(&inherited, own, |field| is_own_id && field.kind == "id")
    }

    pub fn embeddable(&mut self, name: &str, embeddable: &Embeddable<'_>) -> Class {
        let mut class = Class::named(name, "component", by_attribute(&embeddable.meta));
        class.is_serializable = !class
            .implements
            .iter()
            .any(|it| it.ends_with("Serializable"));
        let annotator = self.annotator.filter(|_| !embeddable.is_id_class);
        class.annotations = annotator
            .map(|it| it.for_templates(vec![it.jpa("Embeddable")]))
            .unwrap_or_default();
        let mut field = |member: &Member<'_>| {
            let mut field = self.field(
                *member,
                &embeddable.meta,
                (!embeddable.is_id_class).then_some(true),
            )?;
            // JPA's id class holds the id of an entity in place of the entity.
            if let Some(target) = member
                .property
                .mapping
                .target()
                .filter(|_| embeddable.is_id_class)
            {
                (field.ty, field.target) = (self.classes.id_type(target), None);
            }
            field.is_required |= embeddable.is_id;
            Some(field)
        };
        let fields = embeddable.members.iter().filter_map(&mut field).collect();
        class.filled(&[], fields, |field| {
            embeddable.is_value && field.implementation.is_none()
        })
    }

    /// `is_embedded` is absent where the field is only referred to, and needs no annotations.
    fn field(
        &mut self,
        member: Member<'_>,
        above: &[Meta],
        is_embedded: Option<bool>,
    ) -> Option<Field> {
        let (property, model) = (member.property, self.classes.model);
        let meta = by_attribute(&inheriting(&property.meta, above));
        if says(&meta, "gen-property", "false") {
            return None;
        }
        let (name, ty) = (
            names::identifier(&property.name),
            self.classes.member_type(member, self.has_generics),
        );
        if let Mapping::Basic(basic) = &property.mapping
            && basic.ty.kind == Kind::Unknown
            && is_embedded.is_some()
            && class_of_value(basic)
                .or(property.behaviour.java.name.clone())
                .is_none()
            && !meta.contains_key("property-type")
        {
            let warning = Diagnostic::warning(
                &property.location,
                format!("the class of `{name}` is not known, so it is taken to be `{ty}`"),
            );
            self.warnings
                .push(warning.with_help("give it a `type`, or a `property-type` meta attribute"));
        }
        // By the JavaBeans rule, `getXRay` would belong to `XRay`.
        let mut stem = if name.chars().nth(1).is_some_and(char::is_uppercase) {
            name.clone()
        } else {
            names::capitalised(&name)
        };
        stem.extend((stem == "Class").then_some('_'));
        let columns = property.mapping.columns();
        let is_stored =
            |stored: &&Selectable| stored.column().is_some_and(|column| column.insertable);
        let is_generated = member.role == Role::Id && model[member.owner].generator.is_some();
        let is_computed =
            matches!(property.mapping, Mapping::Basic(_)) && !columns.iter().any(is_stored);
        let is_single = matches!(property.mapping, Mapping::Basic(_) | Mapping::ToOne(_));
        let comment = columns
            .first()
            .and_then(|it| it.column()?.comment.as_ref())
            .filter(|_| is_single);
        let implementation = match &property.mapping {
            Mapping::Collection(it) if !meta.contains_key("property-type") => {
                match (
                    it.kind,
                    property.behaviour.sort.is_some(),
                    it.order.is_some(),
                ) {
                    (CollectionKind::Array, ..) => None,
                    (CollectionKind::Set, true, _) => Some("java.util.TreeSet"),
                    (CollectionKind::Set, _, true) => Some("java.util.LinkedHashSet"),
                    (CollectionKind::Set, ..) => Some("java.util.HashSet"),
                    (CollectionKind::Map, true, _) => Some("java.util.TreeMap"),
                    (CollectionKind::Map, ..) => Some("java.util.HashMap"),
                    _ => Some("java.util.ArrayList"),
                }
            }
            _ => None,
        };
        // The diamond came with Java 7, which Hibernate 5 needs.
        let arguments = match ty.find('<') {
            Some(_) if self.classes.version.has(Difference::Java7) => "<>",
            start => start.map_or("", |start| &ty[start..]),
        };
        let annotated = self.annotator.zip(is_embedded);
        Some(Field {
            getter: format!("{}{stem}", if ty == "boolean" { "is" } else { "get" }),
            setter: format!("set{stem}"),
            kind: if member.role == Role::Id {
                "id"
            } else {
                property.kind_name()
            },
            is_primitive: is_primitive(&ty),
            is_array: ty.ends_with("[]"),
            is_required: member.role == Role::Id
                || !columns.is_empty()
                    && columns
                        .iter()
                        .all(|it| it.column().is_some_and(|it| !it.nullable)),
            is_given: !is_generated && !is_computed && member.role != Role::Version,
            implementation: implementation.map(|class| format!("{class}{arguments}")),
            comparator: property
                .behaviour
                .sort
                .clone()
                .filter(|sort| sort != "natural"),
            description: description(meta.get("field-description"), comment),
            annotations: annotated
                .map(|(it, is_embedded)| it.for_templates(it.member(member, is_embedded)))
                .unwrap_or_default(),
            target: match &property.mapping {
                Mapping::Component(component) => {
                    self.classes
                        .component_class(member.owner, property, component)
                }
                other => other.target().map(|target| class_of(&model[target])),
            },
            name,
            ty,
            meta,
        })
    }
}
