//! Columns and the types of basic values, as hbm.xml has them.

use super::{Mapper, param};
use crate::base::names::{enum_type, in_package, package_of};
use crate::model::{
    self, Basic, Behaviour, Column, Difference, Enumeration, Index, Kind, Property, Selectable,
    Storage,
};
use crate::tools::export::class_model::class_of;
use crate::tools::export::java_types::{class_of_value, label_converter};
use crate::tools::export::xml_tag::Tag;

/// hbm.xml says of a whole property that it is not inserted or not updated.
pub(super) fn with_insert_and_update(tag: Tag, stored: &[Selectable]) -> Tag {
    let columns = || stored.iter().filter_map(Selectable::column);
    tag.with_if(columns().any(|it| !it.insertable), "insert", false)
        .with_if(columns().any(|it| !it.updatable), "update", false)
}

impl Mapper<'_> {
    /// A single formula goes in an attribute, and so does a single column that has only a name.
    pub(super) fn with_columns(&self, tag: Tag, stored: &[Selectable]) -> Tag {
        let child = |stored: &Selectable| match stored {
            Selectable::Column(column) => self.column(column),
            Selectable::Formula(sql) => Tag::of_text("formula", sql),
        };
        let children: Vec<Tag> = stored.iter().map(child).collect();
        match (stored, children.as_slice()) {
            ([Selectable::Formula(sql)], _) if tag.name != "one-to-one" => tag.with("formula", sql),
            ([Selectable::Column(column)], [only])
                if only.attributes.len() == 1 && only.children.is_empty() =>
            {
                tag.with("column", column.name.with_backticks())
            }
            _ => tag.with_children(children),
        }
    }

    fn column(&self, column: &Column) -> Tag {
        let length = column.length.filter(|it| i32::try_from(*it).is_ok());
        Tag::new("column")
            .with("name", column.name.with_backticks())
            .with_some("length", length)
            .with_some("precision", column.precision)
            .with_some("scale", column.scale)
            .with_if(!column.nullable, "not-null", true)
            .with_if(column.unique, "unique", true)
            .with_some("unique-key", self.index_names(column, |index| index.unique))
            .with_some("index", self.index_names(column, |index| !index.unique))
            .with_some("sql-type", column.sql_type.as_ref())
            .with_some("default", column.default.as_ref())
            .with_some("check", column.check.as_ref())
            .with_some("read", column.read.as_ref())
            .with_some("write", column.write.as_ref())
            .with_children(column.comment.iter().map(|it| Tag::of_text("comment", it)))
    }

    /// The wanted indexes that a column is in, between commas.
    fn index_names(&self, column: &Column, is_wanted: fn(&Index) -> bool) -> Option<String> {
        if !self.is_in_own_table {
            return None;
        }
        let entity = &self.model[self.owner];
        let mut names = Vec::new();
        for (position, index) in entity.indexes.iter().enumerate() {
            if is_wanted(index) && index.columns.iter().any(|it| it.same_as(&column.name)) {
                let made_up = || format!("{}_{position}", entity.table.name.text);
                names.push(index.name.clone().unwrap_or_else(made_up));
            }
        }
        Some(names.join(",")).filter(|names| !names.is_empty())
    }

    /// Adds the type and the columns of a value.
    pub(super) fn with_value(&mut self, tag: Tag, basic: &Basic, property: &Property) -> Tag {
        let behaviour = &property.behaviour;
        let written = basic.type_name.as_deref().unwrap_or_default();
        let type_name = match &basic.ty.storage {
            Storage::Enum(enumeration) => return self.with_enum(tag, basic, enumeration),
            Storage::YesNo => "yes_no",
            Storage::TrueFalse => "true_false",
            Storage::OneZero => "numeric_boolean",
            Storage::Characters => "uuid-char",
            Storage::Bytes => "uuid-binary",
            Storage::LargeObject if written.ends_with("lob") => written,
            Storage::LargeObject if basic.ty.kind == Kind::Text => "materialized_clob",
            Storage::LargeObject => "materialized_blob",
            Storage::Nanoseconds => "java.time.Duration",
            Storage::Native => &native_type_name(basic, behaviour),
        };

        let mut columns = basic.columns.clone();
        if basic.ty.storage == Storage::Native
            && let Some(code) = &behaviour.jdbc_type
            && code != "ARRAY"
        {
            // hbm.xml has no JDBC type codes, but JSON can be written as text and cast.
            let is_json_text = code == "JSON" && type_name == "string";
            if !(is_json_text && add_cast(&mut columns)) {
                let what = format!("the JDBC type {code}");
                self.leave_out(&property.location, &what, &property.name);
            }
        }
        self.with_columns(
            tag.with_if(!type_name.is_empty(), "type", type_name),
            &columns,
        )
    }

    fn with_enum(&mut self, tag: Tag, basic: &Basic, enumeration: &Enumeration) -> Tag {
        if let Some(converter) = label_converter(enumeration) {
            let tag = tag.with("type", format!("converted::{converter}"));
            return self.with_columns(tag, &basic.columns);
        }
        if !self.classes.version.has(Difference::EnumTypeRemoved) {
            let mut ty = Tag::new("type")
                .with("name", "org.hibernate.type.EnumType")
                .with_child(param("enumClass", &enumeration.class));
            if enumeration.by_name {
                ty.children.push(param("useNamed", "true"));
            }
            return self.with_columns(tag, &basic.columns).with_child(ty);
        }
        // Unaided, Hibernate stores an enum only by its ordinal, and only in a `<property>`.
        if !enumeration.by_name && tag.name == "property" {
            return self.with_columns(tag, &basic.columns);
        }
        let user_type = in_package(
            package_of(&class_of(&self.model[self.owner])),
            &enum_type(&enumeration.class, enumeration.by_name),
        );
        self.enum_types
            .insert(user_type.clone(), enumeration.class.clone());
        self.with_columns(tag.with("type", user_type), &basic.columns)
    }
}

/// Empty where Hibernate should take the type from the field.
fn native_type_name(basic: &Basic, behaviour: &Behaviour) -> String {
    let name = basic.type_name.as_deref().unwrap_or_default();
    if name == "json" {
        return "string".to_owned();
    }
    if basic.ty.kind == Kind::Unknown {
        if name.ends_with("[]") || Some(name) == behaviour.java.name.as_deref() {
            return String::new();
        }
        if behaviour.is_converted && name.contains('.') {
            return format!("converted::{name}");
        }
    } else if name == "uuid" || model::java_class(name).is_none() && !name.contains('.') {
        return class_of_value(basic).unwrap_or(name.to_owned());
    }
    name.to_owned()
}

/// Casts what is written to the first column whose SQL type is known. False if there is none.
fn add_cast(columns: &mut [Selectable]) -> bool {
    for column in columns.iter_mut().filter_map(Selectable::column_mut) {
        if let Some(sql_type) = &column.sql_type {
            column.write = Some(format!("cast(? as {sql_type})"));
            return true;
        }
    }
    false
}
