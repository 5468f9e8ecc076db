//! Works out the facts of each class from the model.

use super::facts::{
    Class, ClassKind, ClassesByName, Field, MetaAttributes, description, meta_attributes, meta_flag,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::names::{self, package_of};
use crate::model::{
    CollectionKind, Difference, EntityId, Kind, Mapping, Meta, Model, Property, Role, Selectable,
};
use crate::tools::export::Export;
use crate::tools::export::annotator::{Annotator, Target};
use crate::tools::export::class_model::{
    ClassModel, Embeddable, Member, are_not_null, class_of, entity_members, with_inherited,
};
use crate::tools::export::java_types::{class_of_value, is_primitive};

/// Every class that the model implies, and warnings about them.
pub fn describe(export: &Export<'_>) -> (ClassesByName, Vec<Diagnostic>) {
    let model = export.input.model;
    let class_model = ClassModel::of(model, export.input.version);
    let annotator = export
        .uses_annotations()
        .then(|| Annotator::new(&class_model, Target::Java));
    let mut describer = Describer {
        model,
        classes: &class_model,
        annotator: annotator.as_ref(),
        uses_generics: export.uses_generics(),
        warnings: Vec::new(),
    };

    let mut classes = ClassesByName::new();
    let mut warnings = Vec::new();
    for id in model.ids() {
        let class = describer.entity(id);
        let name = class.full_name.clone();
        if classes.contains_key(&name) {
            let message =
                format!("`{name}` is mapped more than once, and generated from its first mapping");
            warnings.push(Diagnostic::warning(&model[id].location, message));
        } else {
            classes.insert(name, class);
        }
    }
    for (name, embeddable) in &class_model.embeddables {
        let class = describer.embeddable(name, embeddable);
        classes.entry(name.clone()).or_insert(class);
    }
    for enumeration in class_model.enums.values() {
        if !enumeration.class.starts_with("java.") {
            let class = Class::of_enum(enumeration);
            classes.entry(enumeration.class.clone()).or_insert(class);
        }
    }

    warnings.extend(describer.warnings);
    if let Some(annotator) = annotator {
        warnings.extend(annotator.into_warnings());
    }
    (classes, warnings)
}

struct Describer<'m> {
    model: &'m Model,
    classes: &'m ClassModel<'m>,
    /// `None` for plain classes.
    annotator: Option<&'m Annotator<'m>>,
    uses_generics: bool,
    warnings: Vec<Diagnostic>,
}

impl Describer<'_> {
    fn entity(&mut self, id: EntityId) -> Class {
        let model = self.model;
        let entity = &model[id];
        let meta = meta_attributes(&entity.meta);
        let generated_name = self.generated_class(id, &meta);
        let name = generated_name.clone().unwrap_or_else(|| class_of(entity));

        let mut class = Class::new(&names::qualified_identifier(&name), ClassKind::Entity, meta);
        class.description =
            description(class.meta.get("class-description"), entity.comment.as_ref());
        class.entity = Some(id);
        class.entity_name = Some(entity.name.clone());
        class.id_type = Some(self.classes.id_type(id));
        if entity.is_abstract && !class.is_interface && !class.modifiers.contains("abstract") {
            class.modifiers += " abstract";
        }

        // An interface has no fields, so the first class below it holds what it declares.
        let lineage: Vec<EntityId> = model.lineage(id).collect();
        let interfaces = lineage[1..]
            .iter()
            .take_while(|above| !class.is_interface && self.is_interface(**above))
            .count();
        let (held, above) = lineage.split_at(1 + interfaces);
        let inherited: Vec<Field> = members_from_the_top(model, above)
            .filter_map(|member| self.field(member, &model[member.owner].meta))
            .collect();
        let own = members_from_the_top(model, held)
            .filter_map(|member| self.mapped_field(member, &model[member.owner].meta))
            .collect();
        match entity.parent.map(|parent| class_of(&model[parent])) {
            Some(parent) if interfaces > 0 => class.implements.insert(0, parent),
            Some(parent) => class.extends = Some(parent),
            None => {}
        }

        if let Some(annotator) = self.annotator {
            let annotations = if class.is_interface {
                self.warn_not_generated(id);
                Vec::new()
            } else if generated_name.is_some() {
                self.warn_not_generated(id);
                vec![annotator.jpa("MappedSuperclass")]
            } else {
                annotator.entity(id)
            };
            class.annotations = annotator.for_templates(annotations);
        }
        // Before Hibernate 6, a key that refers to other columns than the id's needs this too.
        class.is_serializable = entity.parent.is_none() && !class.names_serializable();
        let is_its_own_id = entity
            .declared_id()
            .is_some_and(|it| it.mapping.is_inline());
        class.set_fields(&inherited, own, |field| is_its_own_id && field.is_id);
        class
    }

    /// The class that a `generated-class` meta attribute asks for in place of the mapped one.
    fn generated_class(&self, id: EntityId, meta: &MetaAttributes) -> Option<String> {
        const ATTRIBUTE: &str = "generated-class";
        let entity = &self.model[id];
        let name = meta.get(ATTRIBUTE)?;
        if let Some(parent) = entity.parent
            && meta_attributes(&self.model[parent].meta).get(ATTRIBUTE) == Some(name)
        {
            return None;
        }
        let name = name.trim();
        if name.contains('.') {
            Some(name.to_owned())
        } else {
            Some(names::in_package(package_of(&class_of(entity)), name))
        }
    }

    fn is_interface(&self, id: EntityId) -> bool {
        meta_flag(&meta_attributes(&self.model[id].meta), "interface") == Some(true)
    }

    fn warn_not_generated(&mut self, id: EntityId) {
        let entity = &self.model[id];
        let message = format!(
            "`{}` is not generated as a class, so its own annotations are yours to write",
            class_of(entity)
        );
        self.warnings
            .push(Diagnostic::warning(&entity.location, message));
    }

    fn embeddable(&mut self, name: &str, embeddable: &Embeddable<'_>) -> Class {
        let meta = meta_attributes(&embeddable.meta);
        let mut class = Class::new(name, ClassKind::Component, meta);
        class.is_serializable = !class.names_serializable();
        if let Some(annotator) = self.annotator
            && !embeddable.is_id_class
        {
            class.annotations = annotator.for_templates(vec![annotator.jpa("Embeddable")]);
        }

        let mut fields = Vec::new();
        for member in &embeddable.members {
            let field = if embeddable.is_id_class {
                self.id_class_field(*member, &embeddable.meta)
            } else {
                self.mapped_field(*member, &embeddable.meta)
            };
            if let Some(mut field) = field {
                field.is_required |= embeddable.is_id;
                fields.push(field);
            }
        }
        class.set_fields(&[], fields, |field| {
            embeddable.is_value && field.implementation.is_none()
        });
        class
    }

    /// JPA's id class holds the id of an entity in place of the entity.
    fn id_class_field(&self, member: Member<'_>, class_meta: &[Meta]) -> Option<Field> {
        let mut field = self.field(member, class_meta)?;
        if let Some(target) = member.property.mapping.target() {
            field.ty = self.classes.id_type(target);
            field.target = None;
        }
        Some(field)
    }

    /// A field in the class that maps it, and so with its annotations and its warnings.
    fn mapped_field(&mut self, member: Member<'_>, class_meta: &[Meta]) -> Option<Field> {
        let mut field = self.field(member, class_meta)?;
        let property = member.property;
        if let Mapping::Basic(basic) = &property.mapping
            && basic.ty.kind == Kind::Unknown
            && class_of_value(basic).is_none()
            && property.behaviour.java.name.is_none()
            && !field.meta.contains_key("property-type")
        {
            let Field { name, ty, .. } = &field;
            let message =
                format!("the class of `{name}` is not known, so it is taken to be `{ty}`");
            let warning = Diagnostic::warning(&property.location, message)
                .with_help("give it a `type`, or a `property-type` meta attribute");
            self.warnings.push(warning);
        }
        if let Some(annotator) = self.annotator {
            field.annotations = annotator.for_templates(annotator.member(member));
        }
        Some(field)
    }

    /// A field without annotations. `None` if a meta attribute says not to generate it.
    fn field(&self, member: Member<'_>, class_meta: &[Meta]) -> Option<Field> {
        let property = member.property;
        let meta = meta_attributes(&with_inherited(&property.meta, class_meta));
        if meta_flag(&meta, "gen-property") == Some(false) {
            return None;
        }

        let name = names::identifier(&property.name);
        let ty = if self.uses_generics {
            self.classes.generic_type(member)
        } else {
            self.classes.raw_type(member)
        };
        let stem = accessor_stem(&name);
        let verb = if ty == "boolean" { "is" } else { "get" };
        let implementation = if meta.contains_key("property-type") {
            None
        } else {
            self.implementation(property, &ty)
        };
        let is_id = member.role == Role::Id;
        let columns = property.mapping.columns();
        let comment = match property.mapping {
            Mapping::Basic(_) | Mapping::ToOne(_) => {
                columns.first().and_then(|it| it.column()?.comment.as_ref())
            }
            _ => None,
        };
        let sort = property.behaviour.sort.clone();

        Some(Field {
            kind: if is_id { "id" } else { property.kind_name() },
            getter: format!("{verb}{stem}"),
            setter: format!("set{stem}"),
            is_primitive: is_primitive(&ty),
            is_array: ty.ends_with("[]"),
            is_required: is_id || !columns.is_empty() && are_not_null(columns.iter().copied()),
            implementation,
            comparator: sort.filter(|sort| sort != "natural"),
            description: description(meta.get("field-description"), comment),
            annotations: Vec::new(),
            is_id,
            is_assigned: self.is_assigned(member),
            target: self.target_class(member),
            name,
            ty,
            meta,
        })
    }

    fn is_assigned(&self, member: Member<'_>) -> bool {
        let is_inserted = |it: &Selectable| it.column().is_some_and(|column| column.insertable);
        match (member.role, &member.property.mapping) {
            (Role::Version, _) => false,
            (Role::Id, _) if self.model[member.owner].generator.is_some() => false,
            (_, Mapping::Basic(basic)) => basic.columns.iter().any(is_inserted),
            _ => true,
        }
    }

    fn target_class(&self, member: Member<'_>) -> Option<String> {
        match &member.property.mapping {
            Mapping::Component(component) => {
                self.classes
                    .component_class(member.owner, member.property, component)
            }
            other => other.target().map(|target| class_of(&self.model[target])),
        }
    }

    /// The class of a new, empty collection for a field of type `ty`.
    fn implementation(&self, property: &Property, ty: &str) -> Option<String> {
        let Mapping::Collection(collection) = &property.mapping else {
            return None;
        };
        let is_sorted = property.behaviour.sort.is_some();
        let class = match collection.kind {
            CollectionKind::Array => return None,
            CollectionKind::Set if is_sorted => "java.util.TreeSet",
            CollectionKind::Set if collection.order.is_some() => "java.util.LinkedHashSet",
            CollectionKind::Set => "java.util.HashSet",
            CollectionKind::Map if is_sorted => "java.util.TreeMap",
            CollectionKind::Map => "java.util.HashMap",
            _ => "java.util.ArrayList",
        };
        // The diamond came with Java 7, which Hibernate 5 needs.
        let arguments = match ty.find('<') {
            Some(_) if self.classes.version.has(Difference::Java7) => "<>",
            Some(start) => &ty[start..],
            None => "",
        };
        Some(format!("{class}{arguments}"))
    }
}

/// The members of entities that are listed from subclass to superclass, the superclass's first.
fn members_from_the_top<'m>(
    model: &'m Model,
    lineage: &[EntityId],
) -> impl Iterator<Item = Member<'m>> {
    lineage
        .iter()
        .rev()
        .flat_map(|id| entity_members(model, *id))
}

/// What follows `get` and `set`.
fn accessor_stem(field: &str) -> String {
    // By the JavaBeans rule, `getXRay` would belong to `XRay` and not to `xRay`.
    let stem = if field.chars().nth(1).is_some_and(char::is_uppercase) {
        field.to_owned()
    } else {
        names::capitalised(field)
    };
    // `Object.getClass` is final.
    if stem == "Class" { stem + "_" } else { stem }
}
