//! How entities are loaded, saved and given ids. No query depends on this, but generated code and
//! DDL do.

use super::Lazy;

/// A property's declared type, where its class is known.
#[derive(Debug, Clone, Default)]
pub struct JavaType {
    /// Without type arguments.
    pub name: Option<String>,
    /// Each with its full name.
    pub arguments: Vec<String>,
}

impl JavaType {
    pub fn named(name: &str) -> Lazy<Self> {
        Lazy::Known(Self {
            name: Some(name.to_owned()),
            arguments: Vec::new(),
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Behaviour {
    pub java: Lazy<JavaType>,
    /// If Hibernate does not know the type's name, it names a converter rather than a user type.
    pub is_converted: bool,
    /// A name from Hibernate's `SqlTypes`, where the Java type does not tell it.
    pub jdbc_type: Option<String>,
    /// Absent where Hibernate's own default holds: associations are lazy, and values are not.
    pub lazy: Option<bool>,
    pub cascade: Vec<Cascade>,
    /// The order of a sorted set or map: `natural`, or a comparator's class.
    pub sort: Option<String>,
    /// True also where the owner holds a foreign key, as it would for a many-to-one.
    pub is_one_to_one: bool,
    /// The constraint's name; `none` if there is to be no constraint.
    pub foreign_key: Option<String>,
    /// The constraint has `on delete cascade`.
    pub deletes_in_database: bool,
    /// What else the mapping says, by name, so that an exporter can tell what it drops.
    pub unmodelled: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cascade {
    All,
    Persist,
    Merge,
    Remove,
    Refresh,
    Detach,
    Orphans,
}

impl Cascade {
    /// By JPA's name or Hibernate's.
    pub fn named(style: &str) -> Vec<Self> {
        match style.trim().to_lowercase().replace('_', "-").as_str() {
            "all" => vec![Self::All],
            "all-delete-orphan" => vec![Self::All, Self::Orphans],
            "delete-orphan" => vec![Self::Orphans],
            "persist" | "create" => vec![Self::Persist],
            "merge" => vec![Self::Merge],
            "save-update" => vec![Self::Persist, Self::Merge],
            "delete" | "remove" => vec![Self::Remove],
            "refresh" => vec![Self::Refresh],
            "evict" | "detach" => vec![Self::Detach],
            _ => Vec::new(),
        }
    }
}

/// Where ids come from, if the application does not assign them.
#[derive(Debug, Clone, PartialEq)]
pub enum Generator {
    Identity,
    Sequence {
        name: String,
        start: u32,
        step: u32,
    },
    Table {
        table: Option<String>,
        key_column: Option<String>,
        value_column: Option<String>,
        key: Option<String>,
        step: u32,
    },
    Uuid,
    /// An identity column or a sequence, as suits the database.
    Native {
        sequence: Option<String>,
    },
    /// The id of the entity at this one-to-one.
    Foreign(String),
    /// By its short name or its class.
    Other {
        strategy: String,
        parameters: Vec<(String, String)>,
    },
}

impl Generator {
    /// None for `assigned`.
    pub fn of_hbm(strategy: &str, parameters: Vec<(String, String)>) -> Option<Self> {
        let text = |names: &[&str]| {
            parameters
                .iter()
                .find(|(name, _)| names.contains(&name.as_str()))
                .map(|(_, value)| value.clone())
        };
        let number = |name| {
            text(&[name])
                .and_then(|digits| digits.parse().ok())
                .unwrap_or(1)
        };
        let sequence = text(&["sequence_name", "sequence"]);
        Some(match strategy {
            "assigned" => return None,
            "identity" => Self::Identity,
            "native" => Self::Native { sequence },
            "uuid2" => Self::Uuid,
            "foreign" => Self::Foreign(text(&["property"]).unwrap_or_default()),
            "sequence"
            | "enhanced-sequence"
            | "org.hibernate.id.enhanced.SequenceStyleGenerator" => Self::Sequence {
                name: sequence.unwrap_or_else(|| "hibernate_sequence".to_owned()),
                start: number("initial_value"),
                step: number("increment_size"),
            },
            "enhanced-table" | "org.hibernate.id.enhanced.TableGenerator" => Self::Table {
                table: text(&["table_name"]),
                key_column: text(&["segment_column_name"]),
                value_column: text(&["value_column_name"]),
                key: text(&["segment_value"]),
                step: number("increment_size"),
            },
            _ => Self::Other {
                strategy: strategy.to_owned(),
                parameters,
            },
        })
    }

    /// For people to read.
    pub fn name(&self) -> String {
        match self {
            Self::Sequence { name, .. } => format!("sequence {name}"),
            Self::Table { .. } => "table".to_owned(),
            other => other.to_hbm().0.to_owned(),
        }
    }

    /// As hbm.xml has it: a strategy and its parameters.
    pub fn to_hbm(&self) -> (&str, Vec<(&str, String)>) {
        let unless_one = |number: &u32| (*number != 1).then(|| number.to_string());
        let (strategy, parameters) = match self {
            Self::Identity => ("identity", Vec::new()),
            Self::Uuid => ("uuid2", Vec::new()),
            Self::Native { sequence } => ("native", vec![("sequence_name", sequence.clone())]),
            Self::Foreign(property) => ("foreign", vec![("property", Some(property.clone()))]),
            Self::Sequence { name, start, step } => (
                "org.hibernate.id.enhanced.SequenceStyleGenerator",
                vec![
                    ("sequence_name", Some(name.clone())),
                    ("initial_value", unless_one(start)),
                    ("increment_size", Some(step.to_string())),
                ],
            ),
            Self::Table {
                table,
                key_column,
                value_column,
                key,
                step,
            } => (
                "org.hibernate.id.enhanced.TableGenerator",
                vec![
                    ("table_name", table.clone()),
                    ("segment_column_name", key_column.clone()),
                    ("value_column_name", value_column.clone()),
                    ("segment_value", key.clone()),
                    ("increment_size", Some(step.to_string())),
                ],
            ),
            Self::Other {
                strategy,
                parameters,
            } => (
                strategy.as_str(),
                parameters
                    .iter()
                    .map(|(name, value)| (name.as_str(), Some(value.clone())))
                    .collect(),
            ),
        };
        let given = parameters
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)));
        (strategy, given.collect())
    }
}
