//! The mapping of a Java class, told from its fields. What cannot be mapped is left as a comment
//! that says why.

use super::java_fields::{column_name, fields, has, id_of, snake_case, sql_name};
use super::new_mappings::skeleton_note;
use crate::base::names::package_of;
use crate::base::text::{escape_markup, simple_name};
use crate::model::{Difference, HibernateVersion, Kind, Model, Type};
use crate::read::java::{ClassKind, Member, TypeRef};
use crate::tools::assist::Index;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
    "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
"#;

/// Java's simple names, and Hibernate's for the types that every version has. Any other goes by its
/// class.
const TYPES: [(&str, &str); 12] = [
    ("String", "string"),
    ("long Long", "long"),
    ("int Integer", "integer"),
    ("short Short", "short"),
    ("byte Byte", "byte"),
    ("boolean Boolean", "boolean"),
    ("char Character", "character"),
    ("float Float", "float"),
    ("double Double", "double"),
    ("BigDecimal", "big_decimal"),
    ("BigInteger", "big_integer"),
    ("byte[]", "binary"),
];

pub(super) const MAX_COMPONENT_DEPTH: usize = 4;

/// Lines of XML, or why there are none.
pub(super) type Lines = Result<Vec<String>, String>;

/// Attributes that are empty are left out.
pub(super) fn element(
    name: &str,
    attributes: &[(&str, &str)],
    children: Vec<String>,
) -> Vec<String> {
    let given = attributes.iter().filter(|(_, value)| !value.is_empty());
    let tag = given.fold(format!("<{name}"), |tag, (name, value)| {
        format!("{tag} {name}=\"{}\"", escape_markup(value))
    });
    if children.is_empty() {
        return vec![tag + "/>"];
    }
    let inside = children.into_iter().map(|line| format!("    {line}"));
    [tag + ">"]
        .into_iter()
        .chain(inside)
        .chain([format!("</{name}>")])
        .collect()
}

pub(super) fn leaf(name: &str, attributes: &[(&str, &str)]) -> Vec<String> {
    element(name, attributes, Vec::new())
}

fn basic_element(name: &str, field: &Member, ty: &str, children: Vec<String>) -> Vec<String> {
    let column = column_name(field);
    let attributes = [("name", &*field.name), ("column", &column), ("type", ty)];
    element(name, &attributes, children)
}

pub(super) struct Writer<'a> {
    pub index: &'a Index,
    pub model: &'a Model,
    pub version: HibernateVersion,
    /// Those that are being mapped now.
    pub classes: &'a [String],
    pub notes: Vec<String>,
}

/// Where a field is.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub entity: &'a str,
    /// Before the names of columns, within a component.
    pub prefix: &'a str,
    pub depth: usize,
}

impl<'a> Site<'a> {
    fn of_entity(entity: &'a str) -> Self {
        Self {
            entity,
            prefix: "",
            depth: 0,
        }
    }

    /// A field's, unless an annotation names it.
    pub fn column(self, field: &Member) -> String {
        format!("{}{}", self.prefix, snake_case(&field.name))
    }
}

impl Writer<'_> {
    /// `table` and `id` may be empty.
    pub fn mapping(&mut self, class: &str, table: &str, id: &str) -> Result<String, String> {
        let found = self.index.class(class);
        let annotations = found.as_ref().map_or(&[][..], |class| &class.annotations);
        let table = match table {
            "" => sql_name(annotations, snake_case(class)),
            given => given.to_owned(),
        };
        let supertypes = self.index.library().supertypes(class);
        let parent = supertypes.iter().find(|parent| self.is_mapped(parent));

        let attributes = [("name", simple_name(class)), ("table", &table)];
        let entity = match (&found, parent) {
            (None, _) => element("class", &attributes, self.skeleton(class, id)),
            (Some(_), None) => element("class", &attributes, self.root_members(class, id)?),
            (Some(_), Some(parent)) => self.subclass(class, parent, &table),
        };
        if self.model.find(class).is_some() {
            self.notes.push(format!(
                "`{class}` is annotated; `generate --exporter hbm` carries all of its annotations \
                 over"
            ));
        }

        // Fields can be reached whether or not the class has both accessors for each.
        let access = if found.is_some() { "field" } else { "" };
        let attributes = [("package", package_of(class)), ("default-access", access)];
        let root = element("hibernate-mapping", &attributes, entity);
        Ok(format!("{PROLOGUE}{}\n", root.join("\n")))
    }

    /// Only an id, for a class that the project lacks.
    fn skeleton(&mut self, class: &str, id: &str) -> Vec<String> {
        self.notes.push(skeleton_note(self.index, class));
        let name = if id.is_empty() { "id" } else { id };
        let attributes = [
            ("name", name),
            ("column", &snake_case(name)),
            ("type", "long"),
        ];
        element("id", &attributes, leaf("generator", &[("class", "native")]))
    }

    fn root_members(&mut self, class: &str, id: &str) -> Lines {
        let mut fields = fields(self.index, class);
        let mut lines = self.id(class, id, &mut fields)?;
        lines.extend(self.version(&mut fields));
        lines.extend(self.members(&fields, Site::of_entity(class)));
        Ok(lines)
    }

    fn subclass(&mut self, class: &str, parent: &str, table: &str) -> Vec<String> {
        let inherited = fields(self.index, parent);
        let mut own = fields(self.index, class);
        own.retain(|field| inherited.iter().all(|it| it.name != field.name));

        let mut lines = leaf("key", &[("column", &format!("{}_id", snake_case(parent)))]);
        lines.extend(self.members(&own, Site::of_entity(class)));
        let attributes = [
            ("name", simple_name(class)),
            ("extends", self.shortened(parent, class)),
            ("table", table),
        ];
        element("joined-subclass", &attributes, lines)
    }

    pub fn is_mapped(&self, class: &str) -> bool {
        self.classes.iter().any(|own| own == class) || self.model.find(class).is_some()
    }

    pub fn shortened<'c>(&self, class: &'c str, from: &str) -> &'c str {
        if package_of(class) == package_of(from) {
            simple_name(class)
        } else {
            class
        }
    }

    /// None unless Hibernate stores it in one column by itself.
    pub fn basic_type(&self, ty: &TypeRef) -> Option<String> {
        let name = ty.erased_name();
        if !(ty.is_primitive() || ty.name.starts_with("java.") || name == "byte[]") {
            return None;
        }

        let is_for_it = |java_names: &str| java_names.split(' ').any(|it| it == simple_name(&name));
        if let Some((_, short)) = TYPES.iter().find(|(java_names, _)| is_for_it(java_names)) {
            return Some((*short).to_owned());
        }
        if name == "java.util.Date" {
            return Some("timestamp".to_owned());
        }

        let is_too_new =
            name.starts_with("java.time.") && !self.version.has(Difference::JavaTimeTypes);
        let is_known = ty.dimensions == 0 && Type::named(&name).is_some();
        if is_known && !is_too_new {
            Some(name)
        } else {
            None
        }
    }

    /// Takes the id out of `fields`.
    fn id(&mut self, class: &str, wanted: &str, fields: &mut Vec<Member>) -> Lines {
        let name = match wanted {
            "" => id_of(self.index, class).map(|id| id.name),
            given => Some(given.to_owned()),
        };
        let position = match &name {
            Some(name) => fields
                .iter()
                .position(|field| field.name == *name)
                .ok_or(format!("`{class}` has no field `{name}`"))?,
            None => fields
                .iter()
                .position(|field| self.basic_type(&field.ty).is_some())
                .ok_or(format!("`{class}` has no field that could be its id"))?,
        };
        let id = fields.remove(position);
        if name.is_none() {
            let note = format!(
                "`{class}` has no field `id`, so `{}` is taken for its id",
                id.name
            );
            self.notes.push(note);
        }

        let Some(ty) = self.basic_type(&id.ty) else {
            let composite = self.composite_id(class, &id);
            return composite.ok_or(format!("`{}` cannot be an id", id.name));
        };
        let generator = match Kind::named(&ty) {
            Some(Kind::Long | Kind::Integer) if name.is_some() => "native",
            Some(Kind::Uuid) => "uuid2",
            _ => "assigned",
        };
        let generator = leaf("generator", &[("class", generator)]);
        Ok(basic_element("id", &id, &ty, generator))
    }

    /// None unless its class has fields, and all of them are basic.
    fn composite_id(&self, class: &str, id: &Member) -> Option<Vec<String>> {
        let mut parts = Vec::new();
        for part in fields(self.index, &id.ty.name) {
            let ty = self.basic_type(&part.ty)?;
            parts.extend(basic_element("key-property", &part, &ty, Vec::new()));
        }
        if parts.is_empty() {
            return None;
        }
        let attributes = [
            ("name", id.name.as_str()),
            ("class", self.shortened(&id.ty.name, class)),
        ];
        Some(element("composite-id", &attributes, parts))
    }

    /// Likewise the version, if there is one.
    fn version(&self, fields: &mut Vec<Member>) -> Vec<String> {
        for position in 0..fields.len() {
            let field = &fields[position];
            let Some(ty) = self.basic_type(&field.ty) else {
                continue;
            };
            let is_counter = ["long", "integer", "short"].contains(&ty.as_str());
            if has(field, "Version") || field.name == "version" && is_counter {
                return basic_element("version", &fields.remove(position), &ty, Vec::new());
            }
        }
        Vec::new()
    }

    pub fn members(&mut self, fields: &[Member], site: Site<'_>) -> Vec<String> {
        let mut lines = Vec::new();
        for field in fields {
            match self.member(field, site) {
                Ok(mapping) => lines.extend(mapping),
                Err(reason) => {
                    let (entity, name) = (simple_name(site.entity), &field.name);
                    self.notes
                        .push(format!("`{entity}.{name}` is left out, as {reason}"));
                    let reason = reason.replace('`', "");
                    lines.push(format!("<!-- {name} is left out, as {reason} -->"));
                }
            }
        }
        lines
    }

    fn member(&mut self, field: &Member, site: Site<'_>) -> Lines {
        let (name, ty) = (("name", field.name.as_str()), &field.ty);
        let default_column = site.column(field);
        let column = sql_name(&field.annotations, default_column.clone());
        let column = ("column", column.as_str());

        if let Some(basic) = self.basic_type(ty) {
            let not_null = if ty.is_primitive() { "true" } else { "" };
            let attributes = [name, column, ("type", &basic), ("not-null", not_null)];
            return Ok(leaf("property", &attributes));
        }
        if ty.name.starts_with("java.util.") && !ty.arguments.is_empty() {
            return self.collection(field, site);
        }
        if ty.dimensions > 0 {
            return Err(self.why_not(ty));
        }

        let class = ("class", self.shortened(&ty.name, site.entity));
        if self.is_mapped(&ty.name) {
            let key = sql_name(&field.annotations, default_column + "_id");
            return Ok(leaf("many-to-one", &[name, class, ("column", &key)]));
        }
        match self.index.class(&ty.name).map(|class| class.kind) {
            Some(ClassKind::Enum) => Ok(element("property", &[name, column], self.enum_type(ty))),
            Some(ClassKind::Class)
                if self.is_component(&ty.name) && site.depth < MAX_COMPONENT_DEPTH =>
            {
                let inner = Site {
                    prefix: &(default_column + "_"),
                    depth: site.depth + 1,
                    ..site
                };
                let members = self.members(&fields(self.index, &ty.name), inner);
                Ok(element("component", &[name, class], members))
            }
            _ => Err(self.why_not(ty)),
        }
    }

    /// From Hibernate 5 on there is none, as the field's own type tells that it is an enum.
    fn enum_type(&self, ty: &TypeRef) -> Vec<String> {
        if self.version.has(Difference::EnumsByReflection) {
            return Vec::new();
        }
        let parameter = format!("<param name=\"enumClass\">{}</param>", ty.name);
        element(
            "type",
            &[("name", "org.hibernate.type.EnumType")],
            vec![parameter],
        )
    }

    pub fn is_component(&self, class: &str) -> bool {
        let parts = fields(self.index, class);
        id_of(self.index, class).is_none()
            && parts.iter().any(|part| self.basic_type(&part.ty).is_some())
    }

    pub fn why_not(&self, ty: &TypeRef) -> String {
        match id_of(self.index, &ty.name) {
            Some(_) if ty.dimensions == 0 => format!("`{}` is not mapped", ty.name),
            _ => format!("no mapping of `{}` is evident", ty.erased_name()),
        }
    }
}
