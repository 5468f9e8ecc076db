//! hibernaut.toml: configurations that a team has named, each a discovered one with some things changed. Never a password.

use std::path::Path;
use std::{fs, io};

use toml_edit::{Array, Document, DocumentMut, Item, Table, value};

use crate::diagnostic::{Diagnostic, Location, Source};
use crate::{atomic, secret, text};

pub const FILE: &str = "hibernaut.toml";
const FORMAT_VERSION: i64 = 1;

/// Each key, and what it is for.
pub const KEYS: [(&str, &str); 19] = [
    ("file", "The configuration file; none reads every mapping and entity"),
    ("unit", "A persistence unit or bean of that file"),
    ("profile", "A Spring or Quarkus profile"),
    ("url", "A database in place of the project's"),
    ("user", "A user in place of the project's"),
    ("hibernate", "The generation to follow, 3 to 7"),
    ("naming", "jpa, legacy-jpa, legacy-hbm, component-path, improved or spring"),
    ("case", "snake, upper-snake, upper, lower or as-is, in place of the naming's own"),
    ("table-prefix", "Put before every table's name"),
    ("column-prefix", "Put before every column's name"),
    ("properties", "A properties file with more settings"),
    ("mappings", "More mapping files, between commas"),
    ("classpath", "More folders and jars, between commas"),
    ("reverse", "yes, to take the model from the database"),
    ("reveng", "A reveng.xml with rules for that"),
    ("package", "The package of classes that come from the database"),
    ("strategy", "A file of macros that name and choose them"),
    ("catalog", "A saved catalog, in place of the connection's"),
    ("without", "Any of many-to-many, one-to-one, optimistic-lock and basic-composite-ids"),
];

const LISTS: [&str; 3] = ["mappings", "classpath", "without"];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Named {
    pub name: String,
    /// By key, with a list's items between commas.
    pub values: Vec<(&'static str, String)>,
    pub is_default: bool,
}

impl Named {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.iter().find(|(own, value)| *own == key && !value.trim().is_empty()).map(|(_, value)| value.trim())
    }

    pub fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.get(key).into_iter().flat_map(|items| items.split(',')).map(str::trim)
    }

    pub fn flag(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| ["yes", "y", "true"].contains(&value.to_lowercase().as_str()))
    }

    pub fn check(&self) -> Result<(), String> {
        match (self.get("url"), self.get("hibernate").map(str::parse::<u8>)) {
            _ if self.name.trim().is_empty() => Err("a configuration needs a name".to_owned()),
            (Some(url), _) if secret::masked(url) != url => {
                Err(format!("{FILE} is for sharing, so its URL must not hold a password"))
            }
            (_, Some(generation)) if !matches!(generation, Ok(3..=7)) => {
                Err("`hibernate` is a number from 3 to 7".to_owned())
            }
            _ => Ok(()),
        }
    }
}

/// The named configurations, and the name of the default, which may also be a discovered one.
pub fn read(root: &Path, faults: &mut Vec<Diagnostic>) -> (Vec<Named>, Option<String>) {
    let source = Source::new(FILE, text::decode(&fs::read(root.join(FILE)).unwrap_or_default()));
    let at = |span: Option<std::ops::Range<usize>>| Location::new(&source, span.map_or(0, |span| span.start));
    let document = match Document::parse(source.text.as_str()) {
        Ok(document) => document,
        Err(fault) => {
            faults.push(Diagnostic::error(&at(fault.span()), format!("malformed TOML: {}", fault.message().trim())));
            return (Vec::new(), None);
        }
    };
    if document.get("version").and_then(Item::as_integer).is_some_and(|version| version > FORMAT_VERSION) {
        faults
            .push(Diagnostic::warning(&at(None), "this file is from a later Hibernaut, so some of it may be ignored"));
    }
    let default = document.get("default").and_then(Item::as_str);
    let mut all = Vec::new();
    for (name, table) in
        document.get("configurations").and_then(Item::as_table_like).into_iter().flat_map(|all| all.iter())
    {
        let mut named = Named { name: name.to_owned(), values: Vec::new(), is_default: default == Some(name) };
        for (key, item) in table.as_table_like().into_iter().flat_map(|table| table.iter()) {
            let items = item
                .as_array()
                .map(|items| items.iter().filter_map(|item| item.as_str()).collect::<Vec<_>>().join(", "));
            let written = items
                .or(item.as_str().map(str::to_owned))
                .or(item.as_integer().map(|number| number.to_string()))
                .or(item.as_bool().map(|flag| flag.to_string()));
            match KEYS.iter().find(|(known, _)| *known == key).zip(written) {
                Some(((key, _), written)) => named.values.push((key, written)),
                None => faults.push(
                    Diagnostic::warning(&at(item.span()), format!("`{key}` has no meaning here"))
                        .suggesting(key, KEYS.map(|(known, _)| known)),
                ),
            }
        }
        faults.extend(named.check().err().map(|reason| Diagnostic::warning(&at(table.span()), reason)));
        all.push(named);
    }
    (all, default.map(str::to_owned))
}

/// Adds a configuration, or puts it in place of the one named `old`; with none, removes that.
/// Only the values that differ are touched, so comments and order stay.
pub fn save(root: &Path, old: Option<&str>, new: Option<&Named>) -> io::Result<()> {
    new.map_or(Ok(()), Named::check).map_err(io::Error::other)?;
    let written = match fs::read(root.join(FILE)) {
        Err(missing) if missing.kind() == io::ErrorKind::NotFound => format!("version = {FORMAT_VERSION}\n"),
        read => text::decode(&read?),
    };
    let mut document: DocumentMut =
        written.parse().map_err(|_| io::Error::other(format!("{FILE} is not valid TOML")))?;
    let known = read(root, &mut Vec::new()).0;
    if let Some(taken) = new.filter(|new| old != Some(&new.name) && known.iter().any(|other| other.name == new.name)) {
        return Err(io::Error::other(format!("{FILE} already has a configuration `{}`", taken.name)));
    }
    let before = known.into_iter().find(|known| Some(known.name.as_str()) == old).unwrap_or_default();
    match new.filter(|new| new.is_default) {
        Some(new) if !before.is_default || before.name != new.name => document["default"] = value(&new.name),
        None if before.is_default => _ = document.remove("default"),
        _ => {}
    }
    let mut empty = Table::new();
    empty.set_implicit(true);
    let all = document.entry("configurations").or_insert(Item::Table(empty)).as_table_like_mut();
    let all = all.ok_or_else(|| io::Error::other(format!("`configurations` in {FILE} is not a table")))?;
    let kept = old.filter(|old| new.is_none_or(|new| new.name != *old)).and_then(|old| all.remove(old));
    if let Some(new) = new {
        let table = all.entry(&new.name).or_insert(kept.unwrap_or_else(toml_edit::table)).as_table_like_mut();
        let table = table.ok_or_else(|| io::Error::other(format!("`{}` in {FILE} is not a table", new.name)))?;
        for (key, _) in KEYS.into_iter().filter(|(key, _)| new.get(key) != before.get(key)) {
            let mut item = match new.get(key) {
                None => Item::None,
                Some(_) if key == "reverse" => value(new.flag(key)),
                Some(_) if LISTS.contains(&key) => value(new.list(key).collect::<Array>()),
                Some(text) => {
                    text.parse::<i64>().ok().filter(|_| key == "hibernate").map_or_else(|| value(text), value)
                }
            };
            let slot = table.entry(key).or_insert(Item::None);
            slot.as_value()
                .zip(item.as_value_mut())
                .into_iter()
                .for_each(|(old, new)| *new.decor_mut() = old.decor().clone());
            *slot = item;
        }
    }
    let text = document.to_string();
    atomic::write(
        &root.join(FILE),
        &if written.contains("\r\n") { text::unix_lines(&text).replace('\n', "\r\n") } else { text },
    )
}
