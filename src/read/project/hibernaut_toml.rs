//! hibernaut.toml: the configurations and launchers that a team has named. Never a password.

use std::io;
use std::path::Path;

use toml_edit::{Array, Document, DocumentMut, Item, Table, TableLike, value};

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::{atomic, bounded, secret, text};

pub const FILE: &str = "hibernaut.toml";
const FORMAT_VERSION: i64 = 1;

/// Each key, and what it is for.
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
    ("reverse", "yes, to take the model from the database"),
    ("reveng", "A reveng.xml with rules for that"),
    (
        "package",
        "The package of classes that come from the database",
    ),
    ("strategy", "A file of macros that name and choose them"),
    ("catalog", "A saved catalog, in place of the connection's"),
    (
        "without",
        "Any of many-to-many, one-to-one, optimistic-lock and basic-composite-ids",
    ),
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
    KEYS[13],
    KEYS[15],
    KEYS[14],
    KEYS[16],
    KEYS[18],
];

const LISTS: [&str; 5] = ["allow", "mappings", "classpath", "without", "exporters"];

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
        if self == Self::Launchers {
            "launchers"
        } else {
            "configurations"
        }
    }

    pub fn keys(self) -> &'static [(&'static str, &'static str)] {
        if self == Self::Launchers {
            &LAUNCHER_KEYS
        } else {
            &KEYS
        }
    }
}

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
        match (self.get("url"), self.get("hibernate").map(str::parse::<u8>)) {
            _ if self.name.trim().is_empty() => Err("it needs a name".to_owned()),
            _ if self
                .properties
                .iter()
                .any(|(name, _)| name.to_lowercase().contains("password")) =>
            {
                Err(format!(
                    "{FILE} is for sharing, so it must not hold a password"
                ))
            }
            (Some(url), _) if secret::masked(url) != url => Err(format!(
                "{FILE} is for sharing, so its URL must not hold a password"
            )),
            (_, Some(version)) if !matches!(version, Ok(3..=7)) => {
                Err("`hibernate` is a number from 3 to 7".to_owned())
            }
            _ => Ok(()),
        }
    }
}

/// With a list's items between commas.
fn as_text(item: &Item) -> Option<String> {
    let items = item.as_array().map(|items| {
        items
            .iter()
            .filter_map(|item| item.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    });
    let scalar = item
        .as_integer()
        .map(|number| number.to_string())
        .or(item.as_bool().map(|flag| flag.to_string()));
    items.or(item.as_str().map(str::to_owned)).or(scalar)
}

/// `a.b = 1` is a table in a table to TOML, and one name to us.
fn flattened(table: &dyn TableLike, prefix: &str) -> Vec<(String, String)> {
    let entries = table
        .iter()
        .flat_map(|(key, item)| match item.as_table_like() {
            Some(inner) => flattened(inner, &format!("{prefix}{key}.")),
            None => Vec::from_iter(as_text(item).map(|text| (format!("{prefix}{key}"), text))),
        });
    entries.collect()
}

/// Also returns the name of the default configuration, which may be a discovered one.
pub fn read(
    root: &Path,
    section: Section,
    faults: &mut Vec<Diagnostic>,
) -> (Vec<Named>, Option<String>) {
    let source = Source::read_if_there(&root.join(FILE), FILE, faults);
    let at = |span: Option<std::ops::Range<usize>>| {
        Location::new(&source, span.map_or(0, |span| span.start))
    };
    let document = match Document::parse(source.text.as_str()) {
        Ok(document) => document,
        Err(fault) => {
            faults.push(Diagnostic::error(
                &at(fault.span()),
                format!("malformed TOML: {}", fault.message().trim()),
            ));
            return (Vec::new(), None);
        }
    };
    if document
        .get("version")
        .and_then(Item::as_integer)
        .is_some_and(|version| version > FORMAT_VERSION)
    {
        faults.push(Diagnostic::warning(
            &at(None),
            "this file is from a later Hibernaut, so some of it may be ignored",
        ));
    }
    let default = document
        .get("default")
        .and_then(Item::as_str)
        .filter(|_| section == Section::Configurations);
    let mut all = Vec::new();
    for (name, table) in document
        .get(section.name())
        .and_then(Item::as_table_like)
        .into_iter()
        .flat_map(|all| all.iter())
    {
        let mut named = Named {
            name: name.to_owned(),
            is_default: default == Some(name),
            ..Named::default()
        };
        for (key, item) in table
            .as_table_like()
            .into_iter()
            .flat_map(|table| table.iter())
        {
            let known = section.keys().iter().map(|(known, _)| *known);
            match (
                known.clone().find(|known| *known == key).zip(as_text(item)),
                item.as_table_like(),
            ) {
                (Some(entry), _) => named.values.push(entry),
                (_, Some(table)) if key == PROPERTIES && section == Section::Launchers => {
                    named.properties = flattened(table, "")
                }
                _ => faults.push(
                    Diagnostic::warning(&at(item.span()), format!("`{key}` has no meaning here"))
                        .suggesting(key, known),
                ),
            }
        }
        faults.extend(
            named
                .check()
                .err()
                .map(|reason| Diagnostic::warning(&at(table.span()), reason)),
        );
        all.push(named);
    }
    (all, default.map(str::to_owned))
}

/// Keeps the comments around the old value.
fn replace(slot: &mut Item, mut item: Item) {
    slot.as_value()
        .zip(item.as_value_mut())
        .into_iter()
        .for_each(|(old, new)| *new.decor_mut() = old.decor().clone());
    *slot = item;
}

/// Wherever the user has put it: under a quoted key, or under dotted ones.
fn slot<'t>(table: &'t mut dyn TableLike, name: &str) -> Option<&'t mut Item> {
    match name.split_once('.').filter(|(first, _)| {
        !table.contains_key(name) && table.get(first).is_some_and(Item::is_table_like)
    }) {
        Some((first, rest)) => slot(table.get_mut(first)?.as_table_like_mut()?, rest),
        None => Some(table.entry(name).or_insert(Item::None)),
    }
}

fn write_values(
    table: &mut dyn TableLike,
    section: Section,
    before: &Named,
    new: &Named,
) -> Option<()> {
    for (key, _) in section
        .keys()
        .iter()
        .filter(|(key, _)| new.get(key) != before.get(key))
    {
        let item = match new.get(key) {
            None => Item::None,
            Some(_) if *key == "reverse" => value(new.flag(key)),
            Some(_) if LISTS.contains(key) => value(new.list(key).collect::<Array>()),
            Some(text) => text
                .parse::<i64>()
                .ok()
                .filter(|_| *key == "hibernate")
                .map_or_else(|| value(text), value),
        };
        replace(slot(table, key)?, item);
    }
    let gone = before
        .properties
        .iter()
        .filter(|(name, _)| new.properties.iter().all(|(other, _)| other != name));
    let changed = new
        .properties
        .iter()
        .filter(|entry| !before.properties.contains(entry));
    let changed = changed.map(|(name, text)| {
        (
            name,
            text.parse::<bool>().map_or_else(|_| value(text), value),
        )
    });
    for (name, item) in gone.map(|(name, _)| (name, Item::None)).chain(changed) {
        replace(
            slot(
                table
                    .entry(PROPERTIES)
                    .or_insert(toml_edit::table())
                    .as_table_like_mut()?,
                name,
            )?,
            item,
        );
    }
    Some(())
}

/// Adds an entry, or puts it in place of the one named `old`; with none, removes that.
/// Only the values that differ are touched, so comments and order stay.
pub fn save(
    root: &Path,
    section: Section,
    old: Option<&str>,
    new: Option<&Named>,
) -> io::Result<()> {
    new.map_or(Ok(()), Named::check).map_err(io::Error::other)?;
    let bytes = bounded::read_if_there(&root.join(FILE))?
        .unwrap_or_else(|| format!("version = {FORMAT_VERSION}\n").into());
    let written = text::decode(&bytes);
    let mut document: DocumentMut = written
        .parse()
        .map_err(|_| io::Error::other(format!("{FILE} is not valid TOML")))?;
    let known = read(root, section, &mut Vec::new()).0;
    if let Some(taken) =
        new.filter(|new| old != Some(&new.name) && known.iter().any(|other| other.name == new.name))
    {
        return Err(io::Error::other(format!(
            "{FILE} already has a {} `{}`",
            section.name().trim_end_matches('s'),
            taken.name
        )));
    }
    let before = known
        .into_iter()
        .find(|known| Some(known.name.as_str()) == old)
        .unwrap_or_default();
    match new.filter(|new| new.is_default) {
        Some(new) if !before.is_default || before.name != new.name => {
            document["default"] = value(&new.name)
        }
        None if before.is_default => _ = document.remove("default"),
        _ => {}
    }
    let no_table = |name: &str| io::Error::other(format!("`{name}` in {FILE} is not a table"));
    let mut empty = Table::new();
    empty.set_implicit(true);
    let all = document
        .entry(section.name())
        .or_insert(Item::Table(empty))
        .as_table_like_mut();
    let all = all.ok_or_else(|| no_table(section.name()))?;
    let kept = old
        .filter(|old| new.is_none_or(|new| new.name != *old))
        .and_then(|old| all.remove(old));
    if let Some(new) = new {
        let table = all
            .entry(&new.name)
            .or_insert(kept.unwrap_or_else(toml_edit::table))
            .as_table_like_mut();
        table
            .and_then(|table| write_values(table, section, &before, new))
            .ok_or_else(|| no_table(&new.name))?;
    }
    let text = document.to_string();
    atomic::write(
        &root.join(FILE),
        &if written.contains("\r\n") {
            text::unix_lines(&text).replace('\n', "\r\n")
        } else {
            text
        },
    )
}
