//! Hibernate's basic types, reduced to what decides how a value is compared, bound and read.

use std::borrow::Cow;
use std::sync::Arc;

/// A family of values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Not told by the mapping: values are read as the database types them.
    #[default]
    Unknown,
    Boolean,
    Integer,
    Long,
    BigInteger,
    Decimal,
    Float,
    Double,
    Text,
    Date,
    Time,
    Timestamp,
    /// A point in time, shown in UTC.
    Instant,
    /// A point in time, shown with its offset.
    OffsetTimestamp,
    Uuid,
    Binary,
    Enum,
}

impl Kind {
    /// The family of a Hibernate type's name or of a Java class.
    pub fn named(name: &str) -> Option<Self> {
        Type::named(name).map(|ty| ty.kind)
    }

    pub fn is_integral(self) -> bool {
        matches!(self, Self::Integer | Self::Long | Self::BigInteger)
    }

    pub fn is_numeric(self) -> bool {
        self.numeric_rank().is_some()
    }

    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Date | Self::Time) || self.has_date_and_time()
    }

    pub fn has_date_and_time(self) -> bool {
        self == Self::Timestamp || self.is_zoned()
    }

    pub fn is_zoned(self) -> bool {
        matches!(self, Self::Instant | Self::OffsetTimestamp)
    }

    /// Arithmetic gives the kind of the higher rank.
    pub fn numeric_rank(self) -> Option<usize> {
        [
            Self::Integer,
            Self::Long,
            Self::BigInteger,
            Self::Decimal,
            Self::Float,
            Self::Double,
        ]
        .iter()
        .position(|kind| *kind == self)
    }

    /// The name that a Java developer knows it by.
    pub fn java_name(self) -> &'static str {
        match self {
            Self::Unknown => "Object",
            Self::Boolean => "Boolean",
            Self::Integer => "Integer",
            Self::Long => "Long",
            Self::BigInteger => "BigInteger",
            Self::Decimal => "BigDecimal",
            Self::Float => "Float",
            Self::Double => "Double",
            Self::Text => "String",
            Self::Date => "Date",
            Self::Time => "Time",
            Self::Timestamp => "Timestamp",
            Self::Instant => "Instant",
            Self::OffsetTimestamp => "OffsetDateTime",
            Self::Uuid => "UUID",
            Self::Binary => "byte[]",
            Self::Enum => "Enum",
        }
    }
}

/// How a column holds a value, where that is not the database's own way.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Native,
    YesNo,
    TrueFalse,
    OneZero,
    /// A UUID as 36 characters.
    Characters,
    /// A UUID as 16 bytes.
    Bytes,
    /// A duration as a number of nanoseconds.
    Nanoseconds,
    /// On PostgreSQL, the column holds only the object's id.
    LargeObject,
    Enum(Arc<Enumeration>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Enumeration {
    pub class: String,
    pub constants: Vec<String>,
    /// It is stored by name rather than by ordinal.
    pub by_name: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Type {
    pub kind: Kind,
    pub storage: Storage,
    /// A decimal's digits after the point, where known.
    pub scale: Option<u32>,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self {
            kind,
            ..Self::default()
        }
    }
}

impl Type {
    /// The kind of what the column holds.
    pub fn stored_kind(&self) -> Kind {
        match &self.storage {
            Storage::Native | Storage::LargeObject => self.kind,
            Storage::Enum(enumeration) if !enumeration.by_name => Kind::Integer,
            Storage::Nanoseconds => Kind::BigInteger,
            Storage::OneZero => Kind::Integer,
            Storage::Bytes => Kind::Binary,
            Storage::YesNo | Storage::TrueFalse | Storage::Characters | Storage::Enum(_) => {
                Kind::Text
            }
        }
    }

    pub fn enumeration(&self) -> Option<&Enumeration> {
        match &self.storage {
            Storage::Enum(enumeration) => Some(enumeration),
            _ => None,
        }
    }

    /// The name that a Java developer knows it by.
    pub fn java_name(&self) -> &str {
        if self.storage == Storage::Nanoseconds {
            return "Duration";
        }
        self.enumeration()
            .and_then(|it| it.class.rsplit(['.', '$']).next())
            .unwrap_or(self.kind.java_name())
    }

    /// Takes every form of name in use: `big_decimal`, `java.math.BigDecimal`,
    /// `org.hibernate.type.BigDecimalType`.
    pub fn named(name: &str) -> Option<Self> {
        let simple = match name.rsplit_once('.') {
            Some((package, class)) if package.starts_with("org.hibernate.type") => {
                class.trim_end_matches("Type").trim_end_matches("Converter")
            }
            Some((package, class)) if package.starts_with("java.") => class,
            Some(_) => return None,
            None => name.strip_prefix("imm_").unwrap_or(name),
        };
        if name == "java.util.Date" {
            return Some(Kind::Timestamp.into());
        }

        let key = if simple.bytes().all(|byte| byte.is_ascii_lowercase()) {
            Cow::Borrowed(simple)
        } else {
            Cow::Owned(simple.replace(['_', '-'], "").to_ascii_lowercase())
        };
        Self::with_special_storage(&key).or_else(|| native_kind(&key).map(Self::from))
    }

    /// `key` is a type's simple name, in lower case and without `_` or `-`.
    fn with_special_storage(key: &str) -> Option<Self> {
        let (kind, storage) = match key {
            "yesno" => (Kind::Boolean, Storage::YesNo),
            "truefalse" => (Kind::Boolean, Storage::TrueFalse),
            "numericboolean" => (Kind::Boolean, Storage::OneZero),
            "uuidchar" => (Kind::Uuid, Storage::Characters),
            "uuidbinary" => (Kind::Uuid, Storage::Bytes),
            "clob" | "nclob" | "materializedclob" | "materializednclob" => {
                (Kind::Text, Storage::LargeObject)
            }
            "blob" | "materializedblob" => (Kind::Binary, Storage::LargeObject),
            "duration" => (Kind::Long, Storage::Nanoseconds),
            _ => return None,
        };
        Some(Self {
            kind,
            storage,
            scale: None,
        })
    }
}

/// The kind of a type that the database stores in its own way, by the same key.
fn native_kind(key: &str) -> Option<Kind> {
    Some(match key {
        "boolean" => Kind::Boolean,
        "byte" | "short" | "int" | "integer" | "year" => Kind::Integer,
        "long" => Kind::Long,
        "biginteger" => Kind::BigInteger,
        "bigdecimal" => Kind::Decimal,
        "float" => Kind::Float,
        "double" => Kind::Double,
        "string" | "nstring" | "stringnvarchar" | "text" | "ntext" | "char" | "character"
        | "ncharacter" | "characters" | "wrappercharacters" | "char[]" | "character[]"
        | "locale" | "currency" | "timezone" | "class" | "url" | "zoneid" | "zoneoffset" => {
            Kind::Text
        }
        "date" | "localdate" | "calendardate" => Kind::Date,
        "time" | "localtime" | "offsettime" | "calendartime" => Kind::Time,
        "timestamp" | "dbtimestamp" | "localdatetime" | "calendar" | "gregoriancalendar" => {
            Kind::Timestamp
        }
        "instant" => Kind::Instant,
        "offsetdatetime" | "zoneddatetime" => Kind::OffsetTimestamp,
        "uuid" | "pguuid" | "postgresuuid" => Kind::Uuid,
        "binary" | "wrapperbinary" | "byte[]" | "image" | "serializable" | "rowversion" => {
            Kind::Binary
        }
        _ => return None,
    })
}

/// Hibernate's type names, and the classes of their values.
const JAVA_CLASSES: [(&str, &str); 24] = [
    (
        "boolean yes_no true_false numeric_boolean",
        "java.lang.Boolean",
    ),
    ("byte", "java.lang.Byte"),
    ("short", "java.lang.Short"),
    ("int integer", "java.lang.Integer"),
    ("long", "java.lang.Long"),
    ("float", "java.lang.Float"),
    ("double", "java.lang.Double"),
    ("char character", "java.lang.Character"),
    (
        "string nstring text ntext materialized_clob json",
        "java.lang.String",
    ),
    ("big_decimal", "java.math.BigDecimal"),
    ("big_integer", "java.math.BigInteger"),
    (
        "date time timestamp dbtimestamp imm_date imm_time imm_timestamp",
        "java.util.Date",
    ),
    ("calendar calendar_date calendar_time", "java.util.Calendar"),
    ("binary image materialized_blob imm_binary", "byte[]"),
    ("characters", "char[]"),
    ("blob", "java.sql.Blob"),
    ("clob nclob", "java.sql.Clob"),
    ("uuid uuid-char uuid-binary pg-uuid", "java.util.UUID"),
    ("locale", "java.util.Locale"),
    ("currency", "java.util.Currency"),
    ("timezone", "java.util.TimeZone"),
    ("class", "java.lang.Class"),
    ("url", "java.net.URL"),
    ("serializable", "java.io.Serializable"),
];

/// The class of the values of a type that Hibernate has a short name for. It is never a primitive.
pub fn java_class(type_name: &str) -> Option<&'static str> {
    JAVA_CLASSES
        .iter()
        .find(|(names, _)| names.split(' ').any(|name| name == type_name))
        .map(|(_, class)| *class)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_names_the_same_type() {
        for name in [
            "big_decimal",
            "java.math.BigDecimal",
            "org.hibernate.type.BigDecimalType",
            "BigDecimal",
        ] {
            assert_eq!(Kind::named(name), Some(Kind::Decimal), "{name}");
        }
        assert_eq!(Kind::named("java.util.Date"), Some(Kind::Timestamp));
        assert_eq!(Kind::named("java.sql.Date"), Some(Kind::Date));
        assert_eq!(
            Type::named("org.hibernate.type.YesNoConverter").map(|ty| ty.storage),
            Some(Storage::YesNo)
        );
        assert_eq!(Kind::named("com.shop.Currency"), None);
    }
}
