//! The mapping of a Java class, told from its fields. What cannot be mapped is left as a comment
//! that says why.

use super::new_mappings::skeleton_note;
use crate::base::names::{decapitalised, package_of};
use crate::base::text::{escape_markup, simple_name};
use crate::model::{Difference, HibernateVersion, Identifier, Kind, Model, Type};
use crate::read::java::{Annotation, ClassKind, Member, TypeRef};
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

const MAX_COMPONENT_DEPTH: usize = 4;

/// Lines of XML, or why there are none.
type Lines = Result<Vec<String>, String>;

/// Attributes that are empty are left out.
fn element(name: &str, attributes: &[(&str, &str)], children: Vec<String>) -> Vec<String> {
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

fn leaf(name: &str, attributes: &[(&str, &str)]) -> Vec<String> {
    element(name, attributes, Vec::new())
}

/// `homeURLPort` is `home_url_port`.
fn snake(name: &str) -> String {
    let letters: Vec<char> = simple_name(name)
        .rsplit('$')
        .next()
        .unwrap_or_default()
        .chars()
        .collect();
    let starts_word = |at: usize| {
        let ends_acronym = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        at > 0
            && letters[at].is_uppercase()
            && letters[at - 1] != '_'
            && (!letters[at - 1].is_uppercase() || ends_acronym)
    };
    (0..letters.len())
        .flat_map(|at| {
            starts_word(at)
                .then_some('_')
                .into_iter()
                .chain(letters[at].to_lowercase())
        })
        .collect()
}

/// The name that an annotation gives, or else `usual`; quoted if it is one of SQL's words.
fn sql_name(annotations: &[Annotation], usual: String) -> String {
    let is_naming =
        |it: &&Annotation| ["Table", "Column", "JoinColumn"].contains(&it.name.as_str());
    let text = annotations
        .iter()
        .find(is_naming)
        .and_then(|it| it.text("name"))
        .map_or(usual, str::to_owned);
    Identifier {
        quoted: crate::model::is_reserved(&text),
        text,
    }
    .spelled()
}

fn has(member: &Member, annotation: &str) -> bool {
    member.annotations.iter().any(|it| it.name == annotation)
}

/// The fields that hold state.
fn fields(index: &Index, class: &str) -> Vec<Member> {
    let members = index
        .properties(class)
        .map(|properties| properties.members)
        .unwrap_or_default();
    members
        .into_iter()
        .filter(|it| !it.is_getter && !it.is_transient && !has(it, "Transient"))
        .collect()
}

/// A plain class that has one is taken to be an entity, and one that has none to be a component.
pub(super) fn id_of(index: &Index, class: &str) -> Option<Member> {
    index
        .class(class)
        .filter(|class| class.kind == ClassKind::Class)?;
    let (fields, own) = (
        fields(index, class),
        decapitalised(simple_name(class)) + "Id",
    );
    let named = |name: &str| fields.iter().find(|field| field.name == name);
    fields
        .iter()
        .find(|field| has(field, "Id") || has(field, "EmbeddedId"))
        .or(named("id"))
        .or(named(&own))
        .cloned()
}

/// The type of a collection's elements, or else the type itself.
fn held(ty: &TypeRef) -> &TypeRef {
    ty.arguments
        .last()
        .filter(|_| ty.name.starts_with("java.util."))
        .unwrap_or(ty)
}

/// The entities that a class refers to.
pub(super) fn related(index: &Index, class: &str) -> Vec<String> {
    let targets = fields(index, class)
        .into_iter()
        .map(|field| held(&field.ty).name.clone());
    targets
        .filter(|target| id_of(index, target).is_some())
        .collect()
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
struct Site<'a> {
    entity: &'a str,
    /// Before the names of columns, within a component.
    prefix: &'a str,
    depth: usize,
}

impl Writer<'_> {
    /// `table` and `id` may be empty.
    pub fn mapping(&mut self, class: &str, table: &str, id: &str) -> Result<String, String> {
        let found = self.index.class(class);
        let usual = sql_name(
            found.as_ref().map_or(&[], |class| &class.annotations),
            snake(class),
        );
        let named = [
            ("name", simple_name(class)),
            ("table", if table.is_empty() { &usual } else { table }),
        ];
        let parent = self
            .index
            .library()
            .supertypes(class)
            .into_iter()
            .find(|parent| self.is_mapped(parent));
        let (mut fields, site) = (
            fields(self.index, class),
            Site {
                entity: class,
                prefix: "",
                depth: 0,
            },
        );
        let entity = match (&found, parent) {
            (None, _) => {
                self.notes.push(skeleton_note(self.index, class));
                let generator = leaf("generator", &[("class", "native")]);
                let name = if id.is_empty() { "id" } else { id };
                element(
                    "class",
                    &named,
                    element(
                        "id",
                        &[("name", name), ("column", &snake(name)), ("type", "long")],
                        generator,
                    ),
                )
            }
            (Some(_), Some(parent)) => {
                let inherited = self::fields(self.index, &parent);
                fields.retain(|field| inherited.iter().all(|it| it.name != field.name));
                let key = leaf("key", &[("column", &format!("{}_id", snake(&parent)))]);
                let attributes = [
                    named[0],
                    ("extends", self.shortened(&parent, class)),
                    named[1],
                ];
                element(
                    "joined-subclass",
                    &attributes,
                    [key, self.members(&fields, site)].concat(),
                )
            }
            (Some(_), None) => {
                let head = [self.id(class, id, &mut fields)?, self.version(&mut fields)].concat();
                element(
                    "class",
                    &named,
                    [head, self.members(&fields, site)].concat(),
                )
            }
        };
        if self.model.find(class).is_some() {
            self.notes
                .push(format!("`{class}` is annotated; `generate --exporter hbm` carries all of its annotations over"));
        }
        // Fields can be reached whether or not the class has both accessors for each.
        let access = if found.is_some() { "field" } else { "" };
        let root = element(
            "hibernate-mapping",
            &[("package", package_of(class)), ("default-access", access)],
            entity,
        );
        Ok(format!("{PROLOGUE}{}\n", root.join("\n")))
    }

    fn is_mapped(&self, class: &str) -> bool {
        self.classes.iter().any(|own| own == class) || self.model.find(class).is_some()
    }

    fn shortened<'c>(&self, class: &'c str, from: &str) -> &'c str {
        if package_of(class) == package_of(from) {
            simple_name(class)
        } else {
            class
        }
    }

    /// None unless Hibernate stores it in one column by itself.
    fn basic_type(&self, ty: &TypeRef) -> Option<String> {
        let spelled = ty.spelled();
        let is_platform = ty.is_primitive() || ty.name.starts_with("java.") || spelled == "byte[]";
        let short = TYPES
            .iter()
            .find(|(java, _)| java.split(' ').any(|java| java == simple_name(&spelled)));
        match short.filter(|_| is_platform) {
            Some((_, name)) => Some((*name).to_owned()),
            None if spelled == "java.util.Date" => Some("timestamp".to_owned()),
            None if spelled.starts_with("java.time.")
                && !self.version.has(Difference::JavaTimeTypes) =>
            {
                None
            }
            None => (is_platform && ty.dimensions == 0 && Type::named(&spelled).is_some())
                .then_some(spelled),
        }
    }

    /// Takes the id out of `fields`.
    fn id(&mut self, class: &str, wanted: &str, fields: &mut Vec<Member>) -> Lines {
        let name = Some(wanted.to_owned())
            .filter(|name| !name.is_empty())
            .or(id_of(self.index, class).map(|id| id.name));
        let position = match &name {
            Some(name) => fields
                .iter()
                .position(|field| field.name == *name)
                .ok_or(format!("`{class}` has no field `{name}`")),
            None => (fields
                .iter()
                .position(|field| self.basic_type(&field.ty).is_some()))
            .ok_or(format!("`{class}` has no field that could be its id")),
        };
        let id = fields.remove(position?);
        self.notes.extend(name.is_none().then(|| {
            format!(
                "`{class}` has no field `id`, so `{}` is taken for its id",
                id.name
            )
        }));
        let Some(ty) = self.basic_type(&id.ty) else {
            let part = |part: &Member| {
                let column = sql_name(&part.annotations, snake(&part.name));
                Some(leaf(
                    "key-property",
                    &[
                        ("name", &part.name),
                        ("column", &column),
                        ("type", &self.basic_type(&part.ty)?),
                    ],
                ))
            };
            let parts: Option<Vec<_>> = self::fields(self.index, &id.ty.name)
                .iter()
                .map(part)
                .collect();
            let parts = parts
                .filter(|parts| !parts.is_empty())
                .ok_or(format!("`{}` cannot be an id", id.name))?;
            return Ok(element(
                "composite-id",
                &[
                    ("name", &id.name),
                    ("class", self.shortened(&id.ty.name, class)),
                ],
                parts.concat(),
            ));
        };
        let generator = match Kind::named(&ty) {
            Some(Kind::Long | Kind::Integer) if name.is_some() => "native",
            Some(Kind::Uuid) => "uuid2",
            _ => "assigned",
        };
        let column = sql_name(&id.annotations, snake(&id.name));
        Ok(element(
            "id",
            &[("name", &id.name), ("column", &column), ("type", &ty)],
            leaf("generator", &[("class", generator)]),
        ))
    }

    /// Likewise the version, if there is one.
    fn version(&self, fields: &mut Vec<Member>) -> Vec<String> {
        let is_counter = |ty: &str| ["long", "integer", "short"].contains(&ty);
        let found = fields.iter().enumerate().find_map(|(position, field)| {
            let ty = self.basic_type(&field.ty)?;
            (has(field, "Version") || field.name == "version" && is_counter(&ty))
                .then_some((position, ty))
        });
        let Some((field, ty)) = found.map(|(position, ty)| (fields.remove(position), ty)) else {
            return Vec::new();
        };
        leaf(
            "version",
            &[
                ("name", &field.name),
                ("column", &sql_name(&field.annotations, snake(&field.name))),
                ("type", &ty),
            ],
        )
    }

    fn members(&mut self, fields: &[Member], site: Site<'_>) -> Vec<String> {
        let mut lines = Vec::new();
        for field in fields {
            lines.extend(self.member(field, site).unwrap_or_else(|reason| {
                self.notes.push(format!(
                    "`{}.{}` is left out, as {reason}",
                    simple_name(site.entity),
                    field.name
                ));
                vec![format!(
                    "<!-- {} is left out, as {} -->",
                    field.name,
                    reason.replace('`', "")
                )]
            }));
        }
        lines
    }

    fn member(&mut self, field: &Member, site: Site<'_>) -> Lines {
        let (name, ty) = (("name", field.name.as_str()), &field.ty);
        let column = |suffix| {
            sql_name(
                &field.annotations,
                format!("{}{}{suffix}", site.prefix, snake(&field.name)),
            )
        };
        if let Some(basic) = self.basic_type(ty) {
            let not_null = if ty.is_primitive() { "true" } else { "" };
            return Ok(leaf(
                "property",
                &[
                    name,
                    ("column", &column("")),
                    ("type", &basic),
                    ("not-null", not_null),
                ],
            ));
        }
        if ty.name.starts_with("java.util.") && !ty.arguments.is_empty() {
            return self.collection(field, site);
        }
        let class = ("class", self.shortened(&ty.name, site.entity));
        match self
            .index
            .class(&ty.name)
            .filter(|_| ty.dimensions == 0)
            .map(|class| class.kind)
        {
            _ if ty.dimensions == 0 && self.is_mapped(&ty.name) => Ok(leaf(
                "many-to-one",
                &[name, class, ("column", &column("_id"))],
            )),
            // From Hibernate 5 on, the field's own type tells that it is an enum.
            Some(ClassKind::Enum) if self.version.has(Difference::EnumsByReflection) => {
                Ok(leaf("property", &[name, ("column", &column(""))]))
            }
            Some(ClassKind::Enum) => {
                let parameter = vec![format!("<param name=\"enumClass\">{}</param>", ty.name)];
                let ty = element(
                    "type",
                    &[("name", "org.hibernate.type.EnumType")],
                    parameter,
                );
                Ok(element("property", &[name, ("column", &column(""))], ty))
            }
            Some(ClassKind::Class)
                if self.is_component(&ty.name) && site.depth < MAX_COMPONENT_DEPTH =>
            {
                let prefix = format!("{}{}_", site.prefix, snake(&field.name));
                let inner = Site {
                    prefix: &prefix,
                    depth: site.depth + 1,
                    ..site
                };
                Ok(element(
                    "component",
                    &[name, class],
                    self.members(&fields(self.index, &ty.name), inner),
                ))
            }
            _ => Err(self.why_not(ty)),
        }
    }

    fn is_component(&self, class: &str) -> bool {
        let parts = fields(self.index, class);
        id_of(self.index, class).is_none()
            && parts.iter().any(|part| self.basic_type(&part.ty).is_some())
    }

    fn why_not(&self, ty: &TypeRef) -> String {
        match id_of(self.index, &ty.name) {
            Some(_) if ty.dimensions == 0 => format!("`{}` is not mapped", ty.name),
            _ => format!("no mapping of `{}` is evident", ty.spelled()),
        }
    }

    /// A list is a bag, since nothing says that its table has a column for the order.
    fn collection(&mut self, field: &Member, site: Site<'_>) -> Lines {
        let (kind, sort) = match simple_name(&field.ty.name) {
            "Set" => ("set", ""),
            "SortedSet" => ("set", "natural"),
            "List" | "Collection" => ("bag", ""),
            "Map" => ("map", ""),
            "SortedMap" => ("map", "natural"),
            other => {
                return Err(format!(
                    "Hibernate needs Set, List or Map in place of `{other}`"
                ));
            }
        };
        let (owner, held, own) = (
            snake(site.entity),
            held(&field.ty),
            format!("{}{}", site.prefix, snake(&field.name)),
        );
        let mut index = Vec::new();
        if kind == "map" {
            let key = &field.ty.arguments[0];
            let ty = self
                .basic_type(key)
                .ok_or_else(|| format!("its keys are of `{}`", key.spelled()))?;
            index = leaf(
                "map-key",
                &[("column", &format!("{own}_key")), ("type", &ty)],
            );
        }
        let class = ("class", self.shortened(&held.name, site.entity));
        let (mut table, mut key, mut is_inverse) =
            (format!("{owner}_{own}"), format!("{owner}_id"), false);
        let elements = if let Some(ty) = self.basic_type(held) {
            leaf("element", &[("column", &sql_name(&[], own)), ("type", &ty)])
        } else if self.is_mapped(&held.name) {
            let mut back = fields(self.index, &held.name);
            back.retain(|it| {
                self::held(&it.ty).name == site.entity && it.name != field.name && kind != "map"
            });
            match back.iter().min_by_key(|it| it.ty.name != site.entity) {
                Some(back) if back.ty.name == site.entity => {
                    (table, key, is_inverse) =
                        (String::new(), self.column_of(&held.name, back), true);
                    leaf("one-to-many", &[class])
                }
                // Of two ends that are both collections, the one whose class comes first keeps the
                // table.
                Some(back) if held.name != site.entity => {
                    is_inverse = held.name.as_str() < site.entity;
                    table = if is_inverse {
                        format!("{}_{}", snake(&held.name), snake(&back.name))
                    } else {
                        table
                    };
                    leaf(
                        "many-to-many",
                        &[class, ("column", &format!("{}_id", snake(&held.name)))],
                    )
                }
                _ => leaf("many-to-many", &[class, ("column", &format!("{own}_id"))]),
            }
        } else if self.is_component(&held.name) && site.depth == 0 {
            let mut parts = fields(self.index, &held.name);
            parts.retain(|part| {
                self.basic_type(&part.ty).is_some()
                    || self.is_mapped(&part.ty.name) && part.ty.name != site.entity
            });
            element(
                "composite-element",
                &[class],
                self.members(
                    &parts,
                    Site {
                        depth: MAX_COMPONENT_DEPTH,
                        ..site
                    },
                ),
            )
        } else {
            return Err(self.why_not(held));
        };
        let attributes = [
            ("name", field.name.as_str()),
            ("table", &table),
            ("inverse", if is_inverse { "true" } else { "" }),
            ("sort", sort),
        ];
        Ok(element(
            kind,
            &attributes,
            [leaf("key", &[("column", &key)]), index, elements].concat(),
        ))
    }

    /// That of a many-to-one, as it is mapped already or as it will be.
    fn column_of(&self, class: &str, field: &Member) -> String {
        let mapped = self
            .model
            .find(class)
            .and_then(|id| self.model.property_at(id, &field.name));
        let column = mapped.and_then(|property| {
            Some(property.mapping.columns().first()?.column()?.name.spelled())
        });
        column.unwrap_or_else(|| sql_name(&field.annotations, snake(&field.name) + "_id"))
    }
}
