//! Ids, values, components and associations to one entity, as hbm.xml has them.

use super::{Mapper, group_name, meta};
use crate::model::{
    self, Any, Basic, Behaviour, Cascade, Column, Component, Difference, EntityId, Generator, Kind,
    Link, Mapping, Property, Selectable, Storage, ToOne,
};
use crate::tools::export::class_model::{class_of, class_of_value, label_converter};
use crate::tools::export::xml_tag::Tag;

use crate::base::names::{enum_type, in_package, package_of};

pub(super) fn cascading(tag: Tag, behaviour: &Behaviour) -> Tag {
    let name = |style: &Cascade| match style {
        Cascade::All => "all",
        Cascade::Persist => "persist",
        Cascade::Merge => "merge",
        Cascade::Remove => "delete",
        Cascade::Refresh => "refresh",
        Cascade::Detach => "evict",
        Cascade::Orphans => "delete-orphan",
    };
    tag.with_if(
        !behaviour.cascade.is_empty(),
        "cascade",
        behaviour
            .cascade
            .iter()
            .map(name)
            .collect::<Vec<_>>()
            .join(","),
    )
}

/// hbm.xml says it of a whole property.
fn unwritten(tag: Tag, stored: &[Selectable]) -> Tag {
    let any = |is_so: fn(&Column) -> bool| stored.iter().filter_map(Selectable::column).any(is_so);
    tag.with_if(any(|it| !it.insertable), "insert", false)
        .with_if(any(|it| !it.updatable), "update", false)
}

fn parameters<'p>(all: impl IntoIterator<Item = (&'p str, String)>) -> impl Iterator<Item = Tag> {
    all.into_iter()
        .map(|(name, value)| Tag::holding("param", &value).with("name", name))
}

impl Mapper<'_> {
    /// A column that has only a name goes in an attribute.
    pub(super) fn stored(&self, tag: Tag, stored: &[Selectable]) -> Tag {
        let child = |stored: &Selectable| {
            stored.column().map_or_else(
                || Tag::holding("formula", &stored.to_string()),
                |it| self.column(it),
            )
        };
        let children: Vec<Tag> = stored.iter().map(child).collect();
        match children.as_slice() {
            [only] if only.attributes.len() == 1 && only.children.is_empty() => {
                tag.with("column", &only.attributes[0].1)
            }
            [
                Tag {
                    text: Some(sql), ..
                },
            ] if tag.name != "one-to-one" => tag.with("formula", sql),
            _ => tag.around(children),
        }
    }

    fn column(&self, column: &Column) -> Tag {
        let entity = &self.model[self.owner];
        let among = |unique: bool| {
            let indexes = entity.indexes.iter().enumerate().filter(|(_, it)| {
                it.unique == unique && it.columns.iter().any(|it| it.same_as(&column.name))
            });
            let name = |(position, index): (usize, &model::Index)| {
                index
                    .name
                    .clone()
                    .unwrap_or_else(|| format!("{}_{position}", entity.table.name.text))
            };
            Some(indexes.map(name).collect::<Vec<_>>().join(","))
                .filter(|names| !names.is_empty() && self.is_in_own_table)
        };
        Tag::new("column")
            .with("name", column.name.spelled())
            .with_some(
                "length",
                column
                    .length
                    .filter(|length| i32::try_from(*length).is_ok()),
            )
            .with_some("precision", column.precision)
            .with_some("scale", column.scale)
            .with_if(!column.nullable, "not-null", true)
            .with_if(column.unique, "unique", true)
            .with_some("unique-key", among(true))
            .with_some("index", among(false))
            .with_some("sql-type", column.sql_type.as_ref())
            .with_some("default", column.default.as_ref())
            .with_some("check", column.check.as_ref())
            .with_some("read", column.read.as_ref())
            .with_some("write", column.write.as_ref())
            .around(
                column
                    .comment
                    .iter()
                    .map(|text| Tag::holding("comment", text)),
            )
    }

    pub(super) fn key(&mut self, key: &[Selectable], paths: Option<&str>) -> Tag {
        let bare = key
            .iter()
            .filter_map(|it| Some(Selectable::Column(Column::named(it.column()?.name.clone()))));
        let columns = self.referring(bare.collect(), self.owner, paths);
        self.elsewhere(|mapper| mapper.stored(Tag::new("key"), &columns))
    }

    /// Hibernate gives a key the sizes of what it refers to, but not the SQL types.
    fn referring(
        &self,
        mut key: Vec<Selectable>,
        target: EntityId,
        paths: Option<&str>,
    ) -> Vec<Selectable> {
        let referenced = self.model.referenced_columns(target, paths);
        for (own, other) in key
            .iter_mut()
            .zip(referenced)
            .filter_map(|(own, other)| own.column_mut().zip(other.column()))
        {
            (own.length, own.precision, own.scale, own.sql_type) =
                (None, None, None, own.sql_type.take().or(other.type_alone()));
        }
        key
    }

    /// For columns that are not in the entity's own table, and so in none of its indexes.
    pub(super) fn elsewhere<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.is_in_own_table, false);
        let written = write(self);
        self.is_in_own_table = before;
        written
    }

    pub(super) fn typed(&mut self, tag: Tag, basic: &Basic, property: &Property) -> Tag {
        let (name, behaviour) = (
            basic.type_name.as_deref().unwrap_or_default(),
            &property.behaviour,
        );
        let is_json = behaviour.jdbc_type.as_deref() == Some("JSON");
        let name = match &basic.ty.storage {
            Storage::Enum(enumeration) => match label_converter(enumeration) {
                Some(converter) => format!("converted::{converter}"),
                None if self.classes.version.has(Difference::EnumTypeRemoved)
                    && (enumeration.by_name || tag.name != "property") =>
                {
                    let class = in_package(
                        package_of(&class_of(&self.model[self.owner])),
                        &enum_type(&enumeration.class, enumeration.by_name),
                    );
                    self.enum_types
                        .insert(class.clone(), enumeration.class.clone());
                    class
                }
                None if self.classes.version.has(Difference::EnumTypeRemoved) => String::new(),
                None => {
                    let named = enumeration.by_name.then(|| ("useNamed", "true".to_owned()));
                    let given = [("enumClass", enumeration.class.clone())]
                        .into_iter()
                        .chain(named);
                    let ty = Tag::new("type")
                        .with("name", "org.hibernate.type.EnumType")
                        .around(parameters(given));
                    return self.stored(tag, &basic.columns).around([ty]);
                }
            },
            Storage::YesNo => "yes_no".to_owned(),
            Storage::TrueFalse => "true_false".to_owned(),
            Storage::OneZero => "numeric_boolean".to_owned(),
            Storage::Characters => "uuid-char".to_owned(),
            Storage::Bytes => "uuid-binary".to_owned(),
            Storage::LargeObject if name.ends_with("lob") => name.to_owned(),
            Storage::LargeObject => format!(
                "materialized_{}lob",
                if basic.ty.kind == Kind::Text {
                    'c'
                } else {
                    'b'
                }
            ),
            Storage::Native if name == "json" => "string".to_owned(),
            Storage::Native if basic.ty.kind == Kind::Unknown => match name {
                _ if name.ends_with("[]") || Some(name) == behaviour.java.name.as_deref() => {
                    String::new()
                }
                _ if behaviour.is_converted && name.contains('.') => format!("converted::{name}"),
                _ => name.to_owned(),
            },
            Storage::Native
                if name == "uuid" || model::java_class(name).is_none() && !name.contains('.') =>
            {
                class_of_value(basic).unwrap_or(name.to_owned())
            }
            Storage::Nanoseconds => "java.time.Duration".to_owned(),
            Storage::Native => name.to_owned(),
        };
        let mut columns = basic.columns.clone();
        if let Some(code) = behaviour
            .jdbc_type
            .as_ref()
            .filter(|code| *code != "ARRAY" && basic.ty.storage == Storage::Native)
        {
            let typed = columns
                .iter_mut()
                .filter_map(Selectable::column_mut)
                .find(|it| is_json && name == "string" && it.sql_type.is_some());
            match typed {
                Some(column) => {
                    column.write = column
                        .sql_type
                        .as_ref()
                        .map(|ty| format!("cast(? as {ty})"))
                }
                None => self.leave_out(
                    &property.location,
                    &format!("the JDBC type {code}"),
                    &property.name,
                ),
            }
        }
        self.stored(tag.with_if(!name.is_empty(), "type", name), &columns)
    }

    fn named(&mut self, name: &str, property: &Property) -> Tag {
        property.behaviour.uncarried.iter().for_each(|what| {
            self.leave_out(&property.location, &format!("`{what}`"), &property.name)
        });
        Tag::new(name)
            .with("name", &property.name)
            .around(meta(&property.meta))
    }

    pub(super) fn id(&mut self, id: &Property) -> Tag {
        match &id.mapping {
            Mapping::Component(Component {
                class,
                inline,
                properties,
            }) => {
                let is_mapped = *inline
                    && properties
                        .iter()
                        .all(|part| matches!(part.mapping, Mapping::Basic(_)));
                if class.is_some() && *inline && !is_mapped {
                    self.leave_out(&id.location, "the id class", &self.model[self.owner].name);
                }
                let class = class
                    .as_ref()
                    .filter(|_| !inline || is_mapped)
                    .map(|class| self.class(class));
                let tag = Tag::new("composite-id")
                    .with_if(!inline, "name", &id.name)
                    .with_if(*inline && class.is_some(), "mapped", true);
                tag.with_some("class", class)
                    .around(meta(&id.meta))
                    .around(self.key_parts(properties))
            }
            Mapping::Basic(basic) => {
                let derived = || {
                    self.model[self.owner]
                        .properties
                        .iter()
                        .find(|it| self.shares_id(self.owner, it))
                        .map(|it| Generator::Foreign(it.name.clone()))
                };
                let generator = self.model[self.owner]
                    .generator
                    .clone()
                    .or_else(derived)
                    .map(|generator| {
                        let (strategy, given) = generator.to_hbm();
                        Tag::new("generator")
                            .with("class", strategy)
                            .around(parameters(given))
                    });
                let tag = self.named("id", id);
                self.typed(tag, basic, id).around(generator)
            }
            _ => Tag::new("composite-id").around(self.key_parts(std::slice::from_ref(id))),
        }
    }

    pub(super) fn key_parts(&mut self, parts: &[Property]) -> Vec<Tag> {
        let mut tags = Vec::new();
        for part in parts {
            match &part.mapping {
                Mapping::Basic(basic) => {
                    let tag = self.named("key-property", part);
                    tags.push(self.typed(tag, basic, part));
                }
                Mapping::ToOne(to_one) => {
                    let tag = self.named("key-many-to-one", part);
                    tags.push(self.reference(tag, to_one));
                }
                nested => {
                    self.leave_out(&part.location, "the class within a key", &part.name);
                    tags.extend(self.key_parts(nested.members()));
                }
            }
        }
        tags
    }

    pub(super) fn version(&mut self, version: &Property) -> Tag {
        let tag = self.named("version", version);
        if let Mapping::Basic(basic) = &version.mapping {
            self.typed(tag, basic, version)
        } else {
            tag
        }
    }

    fn is_in_id(&self, owner: EntityId, stored: &Selectable) -> bool {
        let is_same = |key: &&Selectable| {
            key.column()
                .zip(stored.column())
                .is_some_and(|(key, own)| key.name.same_as(&own.name))
        };
        self.model.key_columns(owner).iter().any(is_same)
    }

    /// A one-to-one whose key is the owner's id.
    fn shares_id(&self, owner: EntityId, property: &Property) -> bool {
        let (columns, is_single) = (
            property.mapping.columns(),
            property.behaviour.is_one_to_one && property.secondary.is_none(),
        );
        let is_to_id = matches!(
            &property.mapping,
            Mapping::ToOne(ToOne {
                referenced: None,
                ..
            })
        );
        let is_over_id = columns.len() == self.model.key_columns(owner).len()
            && columns.iter().all(|it| self.is_in_id(owner, it));
        is_single && is_to_id && is_over_id
    }

    pub(super) fn reference(&self, tag: Tag, to_one: &ToOne) -> Tag {
        let columns = if let Link::ForeignKey { columns, .. } = &to_one.link {
            columns.clone()
        } else {
            Vec::new()
        };
        let columns = self.referring(columns, to_one.target, to_one.referenced.as_deref());
        let tag = self
            .leading_to(tag, to_one.target)
            .with_some("property-ref", to_one.referenced.as_deref().map(group_name));
        self.stored(
            tag.with_if(
                matches!(
                    to_one.link,
                    Link::ForeignKey {
                        may_dangle: true,
                        ..
                    }
                ),
                "not-found",
                "ignore",
            ),
            &columns,
        )
    }

    fn association(&mut self, property: &Property, to_one: &ToOne) -> Tag {
        if let Some(other) = self.classes.as_many_to_one(self.owner, property) {
            return self.property(&other);
        }
        let behaviour = &property.behaviour;
        let one_to_one = |mapper: &mut Self, constrained: bool| {
            // Where the other side has this one's id, that is all that ties them.
            let is_by_id = |path: &&str| {
                mapper
                    .model
                    .property_at(to_one.target, path)
                    .is_some_and(|it| mapper.shares_id(to_one.target, it))
            };
            let other_side = to_one
                .referenced
                .as_deref()
                .filter(|path| !is_by_id(path))
                .map(group_name);
            let tag = mapper.named("one-to-one", property);
            mapper
                .leading_to(tag, to_one.target)
                .with_some("property-ref", other_side)
                .with_if(constrained, "constrained", true)
        };
        let tag = match &to_one.link {
            Link::OwnerId { constrained } => one_to_one(self, *constrained),
            Link::ForeignKey { .. }
                if self.is_in_own_table && self.shares_id(self.owner, property) =>
            {
                one_to_one(self, true)
            }
            Link::ForeignKey {
                columns,
                may_dangle: true,
            } if behaviour.is_one_to_one && to_one.referenced.is_some() => {
                let spelled = |it: &Selectable| {
                    Tag::holding(
                        "formula",
                        &it.column().map_or(it.to_string(), |it| it.name.spelled()),
                    )
                };
                one_to_one(self, false).around(columns.iter().map(spelled))
            }
            Link::ForeignKey { columns, .. } => {
                let tag = self.named("many-to-one", property).with_if(
                    behaviour.is_one_to_one,
                    "unique",
                    true,
                );
                // Only one property may write a column, and the id always does.
                let is_shared =
                    self.is_in_own_table && columns.iter().any(|it| self.is_in_id(self.owner, it));
                let tag = self.reference(tag, to_one);
                if is_shared {
                    tag.with("insert", false).with("update", false)
                } else {
                    unwritten(tag, columns)
                }
            }
        };
        if behaviour.deletes_in_database {
            self.leave_out(&property.location, "`on delete cascade`", &property.name);
        }
        let constraint = behaviour
            .foreign_key
            .as_ref()
            .filter(|name| !name.is_empty());
        cascading(tag, behaviour)
            .with_if(behaviour.lazy == Some(false), "lazy", false)
            .with_some("foreign-key", constraint)
    }

    pub(super) fn any(&self, tag: Tag, any: &Any) -> Tag {
        let name = |it: &Basic| {
            it.type_name
                .clone()
                .unwrap_or(it.ty.kind.java_name().to_lowercase())
        };
        let values = any.targets.iter().map(|(label, id)| {
            Tag::new("meta-value")
                .with("value", label)
                .with("class", &self.model[*id].full_name)
        });
        let tag = tag
            .with("id-type", name(&any.id))
            .with("meta-type", name(&any.class))
            .around(values);
        self.stored(
            tag,
            &[any.class.columns.clone(), any.id.columns.clone()].concat(),
        )
    }

    pub(super) fn property(&mut self, property: &Property) -> Tag {
        if property.secondary.is_some() && self.is_in_own_table {
            return self.elsewhere(|mapper| mapper.property(property));
        }
        match &property.mapping {
            Mapping::Basic(basic) => {
                let tag = self.named("property", property);
                unwritten(self.typed(tag, basic, property), &basic.columns).with_if(
                    property.behaviour.lazy == Some(true),
                    "lazy",
                    true,
                )
            }
            Mapping::Component(component) => {
                let is_dynamic = property.behaviour.java.name.as_deref() == Some("java.util.Map");
                let name = if component.inline {
                    "properties"
                } else if is_dynamic {
                    "dynamic-component"
                } else {
                    "component"
                };
                let tag = self.named(name, property).with_some(
                    "class",
                    component.class.as_ref().map(|class| self.class(class)),
                );
                tag.around(
                    component
                        .properties
                        .iter()
                        .map(|member| self.property(member)),
                )
            }
            Mapping::ToOne(to_one) => self.association(property, to_one),
            Mapping::Any(any) => {
                let tag = self.named("any", property);
                cascading(self.any(tag, any), &property.behaviour)
            }
            Mapping::Collection(collection) => {
                let tag = self.named(collection.kind.name(), property);
                self.elsewhere(|mapper| mapper.collection(tag, property, collection))
            }
        }
    }
}
