//! hibernaut.toml: the configurations and launchers that a team has named. Never a password.

mod save;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use toml_edit::{Document, Item, TableLike, Value};

pub use save::save;

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::secret;

pub const FILE: &str = "hibernaut.toml";
const FORMAT_VERSION: i64 = 1;

// The keys of reverse engineering, which configurations and launchers both have.
const REVERSE: (&str, &str) = ("reverse", "yes, to take the model from the database");
const REVENG: (&str, &str) = ("reveng", "A reveng.xml with rules for that");
const PACKAGE: (&str, &str) = (
    "package",
    "The package of classes that come from the database",
);
const STRATEGY: (&str, &str) = ("strategy", "A file of macros that name and choose them");
const WITHOUT: (&str, &str) = (
    "without",
    "Any of many-to-many, one-to-one, optimistic-lock and basic-composite-ids",
);

/// Each key of a configuration, and what it is for.
pub const KEYS: [(&str, &str); 20] = [
    (
        "file",
        "The configuration file; none reads every mapping and entity",
    ),
    ("unit", "A persistence unit or bean of that file"),
    ("profile", "A Spring or Quarkus profile"),
    ("url", "A database in place of the project's"),
    ("user", "A user in place of the project's"),
    ("hibernate", "The Hibernate version to follow, 3 to 7"),
    (
        "naming",
        "jpa, legacy-jpa, legacy-hbm, component-path, improved or spring",
    ),
    (
        "case",
        "snake, upper-snake, upper, lower or as-is, in place of the naming's own",
    ),
    ("table-prefix", "Put before every table's name"),
    ("column-prefix", "Put before every column's name"),
    ("properties", "A properties file with more settings"),
    ("mappings", "More mapping files, between commas"),
    ("classpath", "More folders and jars, between commas"),
    REVERSE,
    REVENG,
    PACKAGE,
    STRATEGY,
    ("catalog", "A saved catalog, in place of the connection's"),
    WITHOUT,
    ("allow", "Warnings about queries to leave out, by name"),
];

pub const LAUNCHER_KEYS: [(&str, &str); 9] = [
    ("config", "The configuration; none takes the usual one"),
    (
        "out",
        "The output folder; ${…} takes project_loc, user.home or a variable of the environment",
    ),
    (
        "templates",
        "A folder of templates that override the built-in ones",
    ),
    (
        "exporters",
        "Between commas; template:NAME for each further template",
    ),
    REVERSE,
    PACKAGE,
    REVENG,
    STRATEGY,
    WITHOUT,
];

/// The table in a launcher that holds its exporters' properties.
const PROPERTIES: &str = "set";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    /// Each is a discovered one with some things changed.
    Configurations,
    Launchers,
}

impl Section {
    fn name(self) -> &'static str {
        match self {
            Self::Configurations => "configurations",
            Self::Launchers => "launchers",
        }
    }

    pub fn keys(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Configurations => &KEYS,
            Self::Launchers => &LAUNCHER_KEYS,
        }
    }
}

/// A configuration or a launcher, as the file has it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Named {
    pub name: String,
    /// By key, with a list's items between commas.
    pub values: Vec<(&'static str, String)>,
    /// A launcher's, for its exporters.
    pub properties: Vec<(String, String)>,
    pub is_default: bool,
}

impl Named {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values
            .iter()
            .find(|(own, value)| *own == key && !value.trim().is_empty())
            .map(|(_, value)| value.trim())
    }

    pub fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.get(key)
            .into_iter()
            .flat_map(|items| items.split(','))
            .map(str::trim)
    }

    pub fn set(&mut self, key: &'static str, value: &str) {
        self.values.retain(|(own, _)| *own != key);
        self.values.push((key, value.to_owned()));
    }

    pub fn flag(&self, key: &str) -> bool {
        self.get(key)
            .is_some_and(|value| ["yes", "y", "true"].contains(&value.to_lowercase().as_str()))
    }

    pub fn check(&self) -> Result<(), String> {
        if self.name.trim().is_empty() {
            return Err("it needs a name".to_owned());
        }
        let is_password = |name: &str| name.to_lowercase().contains("password");
        if self.properties.iter().any(|(name, _)| is_password(name)) {
            return Err(format!(
                "{FILE} is for sharing, so it must not hold a password"
            ));
        }
        if self
            .get("url")
            .is_some_and(|url| secret::masked(url) != url)
        {
            return Err(format!(
                "{FILE} is for sharing, so its URL must not hold a password"
            ));
        }
        match self.get("hibernate").map(str::parse::<u8>) {
            None | Some(Ok(3..=7)) => Ok(()),
            Some(_) => Err("`hibernate` is a number from 3 to 7".to_owned()),
        }
    }
}

/// With a list's items between commas.
fn as_text(item: &Item) -> Option<String> {
    match item.as_value()? {
        Value::String(text) => Some(text.value().clone()),
        Value::Integer(number) => Some(number.value().to_string()),
        Value::Boolean(flag) => Some(flag.value().to_string()),
        Value::Array(items) => {
            let texts: Vec<&str> = items.iter().filter_map(Value::as_str).collect();
            Some(texts.join(", "))
        }
        _ => None,
    }
}

/// `a.b = 1` is a table in a table to TOML, and one name to us.
fn flattened(table: &dyn TableLike, prefix: &str) -> Vec<(String, String)> {
    let mut entries = Vec::new();
    for (key, item) in table.iter() {
        if let Some(inner) = item.as_table_like() {
            entries.extend(flattened(inner, &format!("{prefix}{key}.")));
        } else if let Some(text) = as_text(item) {
            entries.push((format!("{prefix}{key}"), text));
        }
    }
    entries
}

/// One about the file as a whole.
pub fn warning(message: String) -> Diagnostic {
    Diagnostic::warning(&Location::unread(FILE), message)
}

fn start_of(source: &Arc<Source>, span: Option<Range<usize>>) -> Location {
    Location::new(source, span.map_or(0, |span| span.start))
}

/// None unless the item is a table.
fn entries(item: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    let table = item.and_then(Item::as_table_like);
    table.into_iter().flat_map(TableLike::iter)
}

/// Also returns the name of the default configuration, which may be a discovered one.
pub fn read(
    root: &Path,
    section: Section,
    faults: &mut Vec<Diagnostic>,
) -> (Vec<Named>, Option<String>) {
    let source = Source::read_if_there(&root.join(FILE), FILE, faults);
    let document = match Document::parse(source.text.as_str()) {
        Ok(document) => document,
        Err(fault) => {
            let message = format!("malformed TOML: {}", fault.message().trim());
            faults.push(Diagnostic::error(&start_of(&source, fault.span()), message));
            return (Vec::new(), None);
        }
    };
    if document.get("version").and_then(Item::as_integer) > Some(FORMAT_VERSION) {
        let message = "this file is from a later Hibernaut, so some of it may be ignored";
        faults.push(Diagnostic::warning(&start_of(&source, None), message));
    }

    let default = match section {
        Section::Configurations => document.get("default").and_then(Item::as_str),
        Section::Launchers => None,
    };
    let mut all = Vec::new();
    for (name, table) in entries(document.get(section.name())) {
        let mut named = Named {
            name: name.to_owned(),
            is_default: default == Some(name),
            ..Named::default()
        };
        read_values(&mut named, table, section, &source, faults);
        if let Err(reason) = named.check() {
            faults.push(Diagnostic::warning(
                &start_of(&source, table.span()),
                reason,
            ));
        }
        all.push(named);
    }
    (all, default.map(str::to_owned))
}

fn read_values(
    named: &mut Named,
    table: &Item,
    section: Section,
    source: &Arc<Source>,
    faults: &mut Vec<Diagnostic>,
) {
    let keys = || section.keys().iter().map(|(key, _)| *key);
    for (key, item) in entries(Some(table)) {
        if let (Some(key), Some(text)) = (keys().find(|known| *known == key), as_text(item)) {
            named.values.push((key, text));
        } else if let (Section::Launchers, PROPERTIES, Some(table)) =
            (section, key, item.as_table_like())
        {
            named.properties = flattened(table, "");
        } else {
            let message = format!("`{key}` has no meaning here");
            let warning = Diagnostic::warning(&start_of(source, item.span()), message);
            faults.push(warning.suggesting(key, keys()));
        }
    }
}
