//! The Hibernate type of a column: by a rule for that column, by a type mapping, or by default.

use std::sync::Arc;

use super::Binder;
use super::database_family::DatabaseFamily;
use super::jdbc_types::JdbcType;
use super::reveng_xml::TypeRule;
use super::strategy_macros::Decision;
use crate::base::names;
use crate::model::catalog::{Catalog, Column};
use crate::model::{
    self, Basic, Behaviour, Difference, Enumeration, HibernateVersion, JavaType, Kind, Selectable,
    Storage, Type,
};

/// The types that a form suggests.
pub const HIBERNATE_TYPES: [&str; 28] = [
    "string",
    "int",
    "long",
    "short",
    "byte",
    "boolean",
    "char",
    "double",
    "float",
    "big_decimal",
    "big_integer",
    "yes_no",
    "true_false",
    "numeric_boolean",
    "date",
    "time",
    "timestamp",
    "binary",
    "text",
    "java.lang.Integer",
    "java.lang.Long",
    "java.lang.Boolean",
    "java.lang.Character",
    "java.time.LocalDate",
    "java.time.LocalDateTime",
    "java.time.OffsetDateTime",
    "java.time.Instant",
    "java.util.UUID",
];

const WRAPPER_CLASSES: [(&str, &str); 8] = [
    ("boolean", "Boolean"),
    ("byte", "Byte"),
    ("short", "Short"),
    ("int", "Integer"),
    ("long", "Long"),
    ("float", "Float"),
    ("double", "Double"),
    ("char", "Character"),
];

fn boxed(name: &str) -> String {
    WRAPPER_CLASSES
        .iter()
        .find(|(primitive, _)| *primitive == name)
        .map_or(name.to_owned(), |(_, class)| format!("java.lang.{class}"))
}

/// Never narrower than the column. `None` if Hibernate has no type for it.
fn default_type(
    family: DatabaseFamily,
    column: &Column,
    jdbc_type: JdbcType,
    version: HibernateVersion,
) -> Option<&'static str> {
    use JdbcType as J;

    // Where all numbers have 64 bits, a name such as `smallint` at least tells the intent.
    let is_wider = column.declared.to_lowercase().contains("unsigned")
        || family.has_loose_types() && matches!(jdbc_type, J::Integer | J::Real);
    let by_width = |narrow, wide| if is_wider { wide } else { narrow };
    let has_java_time = version.has(Difference::JavaTimeTypes);
    let by_version = |old, new| if has_java_time { new } else { old };
    let is_zoned = column.base_type.ends_with("tz");

    Some(match jdbc_type {
        J::Bit | J::Boolean => "boolean",
        J::TinyInt => by_width("byte", "short"),
        J::SmallInt => by_width("short", "int"),
        J::Integer => by_width("int", "long"),
        J::BigInt => by_width("long", "big_integer"),
        J::Numeric | J::Decimal => match (column.precision, column.scale) {
            (Some(1..=2), Some(0)) => "byte",
            (Some(3..=4), Some(0)) => "short",
            (Some(5..=9), Some(0)) => "int",
            (Some(10..=18), Some(0)) => "long",
            (Some(19..), Some(0)) => "big_integer",
            _ => "big_decimal",
        },
        J::Real => by_width("float", "double"),
        J::Float | J::Double => "double",
        J::Char if column.length == Some(1) => "char",
        J::Char | J::NChar | J::VarChar | J::NVarChar | J::LongVarChar | J::LongNVarChar => {
            "string"
        }
        J::Clob | J::NClob if family.has_loose_types() => "string",
        J::Clob | J::NClob => "clob",
        J::Blob if !family.has_loose_types() => "blob",
        J::Binary | J::VarBinary | J::LongVarBinary | J::Blob => "binary",
        J::Date => by_version("date", "java.time.LocalDate"),
        J::Time if !is_zoned => by_version("time", "java.time.LocalTime"),
        J::Time | J::TimeWithTimezone => by_version("time", "java.time.OffsetTime"),
        J::Timestamp if !is_zoned => by_version("timestamp", "java.time.LocalDateTime"),
        J::Timestamp | J::TimestampWithTimezone => {
            by_version("timestamp", "java.time.OffsetDateTime")
        }
        _ if column.base_type == "uuid" => by_version("pg-uuid", "java.util.UUID"),
        _ => return None,
    })
}

/// Whether Hibernate would make the same column from the type alone.
fn is_implied(column: &Column, type_name: &str) -> bool {
    let natural: &[&str] = match type_name {
        "string" if column.length.is_some() => {
            &["varchar", "nvarchar", "character varying", "varchar2"]
        }
        "boolean" => &["bool", "boolean", "bit"],
        "byte" => &["tinyint"],
        "short" => &["int2", "smallint"],
        "int" => &["int4", "int", "integer"],
        "long" => &["int8", "bigint"],
        "float" => &["float4"],
        "double" => &["float8", "double"],
        "big_decimal" | "big_integer" if column.precision.is_some() => &["numeric", "decimal"],
        "binary" => &["bytea"],
        _ => &[
            "date",
            "time",
            "timetz",
            "timestamp",
            "timestamptz",
            "datetime",
            "uuid",
        ],
    };
    !column.domain && natural.contains(&column.base_type.as_str())
}

/// The type of a column where no rule or macro has a say.
pub fn plain_type(catalog: &Catalog, column: &Column) -> Type {
    if column.array {
        return Type::default();
    }
    let family = DatabaseFamily::named(&catalog.dialect);
    let jdbc_type = JdbcType::of_base_type(family, column);
    let name = default_type(family, column, jdbc_type, HibernateVersion::NEWEST);
    with_scale(name.and_then(Type::named).unwrap_or_default(), column)
}

fn with_scale(ty: Type, column: &Column) -> Type {
    let scale = if ty.kind == Kind::Decimal {
        column.scale
    } else {
        None
    };
    Type { scale, ..ty }
}

/// The position of the first rule that fits. Those that give a length are tried before the others.
fn matching_rule(rules: &[TypeRule], column: &Column, jdbc_type: JdbcType) -> Option<usize> {
    let precision = column.precision.or(jdbc_type.digits());
    let scale = column.scale.unwrap_or(0);
    let fits = |rule: &TypeRule| {
        rule.jdbc_type == jdbc_type
            && rule.precision.is_none_or(|it| Some(it) == precision)
            && rule.scale.is_none_or(|it| it == scale)
            && rule.not_null.is_none_or(|it| it == column.not_null)
    };
    let first_with = |length| rules.iter().position(|it| it.length == length && fits(it));
    first_with(column.length).or_else(|| first_with(None))
}

/// Who gives a column its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueSource {
    Application,
    /// Such an id is null until it is saved, so it is never primitive.
    IdGenerator,
}

/// How a column is mapped.
struct ColumnMapping {
    type_name: String,
    ty: Type,
    stored: model::Column,
    behaviour: Behaviour,
}

impl ColumnMapping {
    fn make_array(&mut self) {
        let element = match self.ty.kind {
            Kind::Text => "java.lang.String",
            _ => model::java_class(&self.type_name).unwrap_or(&self.type_name),
        };
        self.type_name = format!("{element}[]");
        self.ty = Type::default();
        self.behaviour.java = JavaType::named(&self.type_name);
        self.behaviour.jdbc_type = Some("ARRAY".to_owned());
    }

    fn make_enum(&mut self, class: String, column: &Column) {
        let enumeration = Enumeration {
            class: class.clone(),
            constants: column.labels.clone(),
            by_name: true,
        };
        self.type_name = class;
        self.ty = Type {
            kind: Kind::Enum,
            storage: Storage::Enum(Arc::new(enumeration)),
            scale: None,
        };
    }

    fn make_json(&mut self) {
        self.type_name = "json".to_owned();
        self.behaviour.java = JavaType::named("java.lang.String");
        self.behaviour.jdbc_type = Some("JSON".to_owned());
    }

    fn make_text(&mut self, column: &Column) {
        self.type_name = "string".to_owned();
        self.ty = Type::default();
        // Hibernate's validation knows an array only by PostgreSQL's own name for it.
        if column.array {
            self.stored.sql_type = Some(format!("_{}", column.base_type));
        }
    }
}

impl Binder<'_> {
    /// The mapping of a column of the table at `position`.
    pub(super) fn basic(
        &mut self,
        position: usize,
        column: &Column,
        source: ValueSource,
    ) -> (Basic, Behaviour) {
        let family = self.family;
        let rule = self.tables[position].column_rule(&column.name);
        let retyped = rule.and_then(|rule| rule.jdbc_type);
        let base_type = retyped.unwrap_or_else(|| JdbcType::of_base_type(family, column));
        let natural = default_type(family, column, base_type, self.strategy.version);
        let can_be_primitive =
            column.not_null && !column.array && source == ValueSource::Application;
        let default = match natural {
            Some(name) if can_be_primitive => name.to_owned(),
            Some(name) => boxed(name),
            None => "string".to_owned(),
        };
        let custom = self.custom_type(position, column, &default);

        let mut stored = self.column(position, column);
        let is_natural = |name| custom.as_ref().is_none_or(|it| boxed(it) == boxed(name));
        let is_implied =
            !column.array && natural.is_some_and(|it| is_natural(it) && is_implied(column, it));
        if !is_implied && !family.has_loose_types() {
            stored.sql_type = Some(column_definition(column));
        }

        let is_default = custom.is_none() && retyped.is_none();
        let type_name = custom.unwrap_or(default);
        let mut mapping = ColumnMapping {
            ty: Type::named(&type_name).unwrap_or_default(),
            type_name,
            stored,
            behaviour: Behaviour::default(),
        };
        if is_default {
            self.map_special_type(&mut mapping, position, column, natural);
        }
        let basic = Basic {
            type_name: Some(mapping.type_name),
            ty: with_scale(mapping.ty, column),
            columns: vec![Selectable::Column(mapping.stored)],
        };
        (basic, mapping.behaviour)
    }

    /// The type that the column's rule, a type mapping or the strategy gives in place of `default`.
    fn custom_type(&mut self, position: usize, column: &Column, default: &str) -> Option<String> {
        let selected = &self.tables[position];
        let rule = selected.column_rule(&column.name);
        let mut by_rule = rule.and_then(|rule| rule.hibernate_type.clone());
        if by_rule.is_none() {
            let retyped = rule.and_then(|rule| rule.jdbc_type);
            let jdbc_type = retyped.unwrap_or_else(|| JdbcType::of(self.family, column));
            if let Some(matching) = matching_rule(&self.rules.types, column, jdbc_type) {
                self.type_uses[matching] += 1;
                by_rule = Some(self.rules.types[matching].hibernate_type.clone());
            }
        }

        let proposed = by_rule.as_deref().unwrap_or(default);
        let by_macro = self
            .macros
            .name(Decision::TypeName(column), &selected.table, proposed);
        if by_macro == proposed {
            by_rule
        } else {
            Some(by_macro)
        }
    }

    /// Arrays, enums and JSON are mapped as such where Hibernate can do that. What it cannot map
    /// becomes text. `natural` is the type of the column's values, or of its elements.
    fn map_special_type(
        &mut self,
        mapping: &mut ColumnMapping,
        position: usize,
        column: &Column,
        natural: Option<&str>,
    ) {
        let has_labels = !column.labels.is_empty();
        let is_enum = has_labels && !column.array;
        let is_json = matches!(column.base_type.as_str(), "json" | "jsonb") && !column.array;
        let is_simple_array =
            column.array && !has_labels && natural.is_some_and(|it| it != "binary");
        let has_type_codes = self.strategy.version.has(Difference::JdbcTypeCodes);

        if has_type_codes && is_simple_array {
            mapping.make_array();
        } else if has_type_codes && is_enum {
            mapping.make_enum(self.enum_class(position, column), column);
            mapping.stored.write = self.cast_from_text(column);
        } else if has_type_codes && is_json {
            mapping.make_json();
        } else if natural.is_none() || column.array || has_labels {
            mapping.make_text(column);
            mapping.stored.write = self.cast_from_text(column);
            if !is_json && !is_enum && !column.base_type.is_empty() {
                let table = self.label(&self.tables[position].table.id);
                let Column { name, declared, .. } = column;
                let message = format!(
                    "Hibernate has no type for `{table}.{name}`, which is {declared}, so it is \
                     mapped as text"
                );
                self.warn(message, "give it a type in reveng.xml");
            }
        }
    }

    fn cast_from_text(&self, column: &Column) -> Option<String> {
        let is_needed = self.family.needs_cast_from_text();
        is_needed.then(|| format!("cast(? as {})", column.declared))
    }

    /// Named after the type where that has a name of its own, and else after the column.
    fn enum_class(&self, position: usize, column: &Column) -> String {
        let class_name = |name| names::identifier(&names::upper_camel(name));
        let class = if column.base_type == "enum" {
            let owner = self.tables[position]
                .entity
                .map(|id| &self.model[id].full_name);
            owner.cloned().unwrap_or_default() + &class_name(&column.name)
        } else {
            names::in_package(&self.strategy.package, &class_name(&column.base_type))
        };
        if self.model.find(&class).is_some() {
            class + "Value"
        } else {
            class
        }
    }
}

/// Hibernate's validation knows a padded string only by PostgreSQL's own name for it.
fn column_definition(column: &Column) -> String {
    match (column.base_type.as_str(), column.length) {
        ("bpchar", Some(length)) if !column.domain && !column.array => format!("bpchar({length})"),
        _ if column.declared.is_empty() => column.base_type.clone(),
        _ => column.declared.clone(),
    }
}
