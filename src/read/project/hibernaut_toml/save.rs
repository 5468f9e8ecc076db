//! Changing hibernaut.toml. Only the values that differ are touched, so comments and order stay.

use std::io;
use std::path::Path;

use toml_edit::{Array, DocumentMut, Item, Table, TableLike, value};

use super::{FILE, FORMAT_VERSION, Named, PROPERTIES, Section, read};
use crate::base::{atomic, bounded, text};

/// The keys whose values are arrays in the file.
const LISTS: [&str; 5] = ["allow", "mappings", "classpath", "without", "exporters"];

/// Adds an entry, or puts it in place of the one named `old`; with none, removes that.
pub fn save(
    root: &Path,
    section: Section,
    old: Option<&str>,
    new: Option<&Named>,
) -> io::Result<()> {
    if let Some(new) = new {
        new.check().map_err(io::Error::other)?;
    }
    let path = root.join(FILE);
    let written = match bounded::read_if_there(&path)? {
        Some(bytes) => text::decode(&bytes),
        None => format!("version = {FORMAT_VERSION}\n"),
    };
    let mut document: DocumentMut = written
        .parse()
        .map_err(|_| io::Error::other(format!("{FILE} is not valid TOML")))?;

    let (known, _) = read(root, section, &mut Vec::new());
    let find = |name: &str| known.iter().find(|named| named.name == name);
    if let Some(Named { name, .. }) = new
        && old != Some(name)
        && find(name).is_some()
    {
        let kind = section.name().trim_end_matches('s');
        return Err(io::Error::other(format!(
            "{FILE} already has a {kind} `{name}`"
        )));
    }
    let before = old.and_then(find).cloned().unwrap_or_default();

    write_default(&mut document, &before, new);
    let entries = section_table(&mut document, section)?;
    // An entry that is renamed takes its table along.
    let kept = match old {
        Some(old) if new.is_none_or(|new| new.name != old) => entries.remove(old),
        _ => None,
    };
    if let Some(new) = new {
        let entry = entries
            .entry(&new.name)
            .or_insert(kept.unwrap_or_else(toml_edit::table));
        write_entry(entry, section, &before, new).ok_or_else(|| not_a_table(&new.name))?;
    }

    let mut text = document.to_string();
    if written.contains("\r\n") {
        text = text::unix_lines(&text).replace('\n', "\r\n");
    }
    atomic::write(&path, &text)
}

fn not_a_table(name: &str) -> io::Error {
    io::Error::other(format!("`{name}` in {FILE} is not a table"))
}

fn section_table(document: &mut DocumentMut, section: Section) -> io::Result<&mut dyn TableLike> {
    let mut empty = Table::new();
    empty.set_implicit(true);
    let item = document.entry(section.name()).or_insert(Item::Table(empty));
    item.as_table_like_mut()
        .ok_or_else(|| not_a_table(section.name()))
}

fn write_default(document: &mut DocumentMut, before: &Named, new: Option<&Named>) {
    match new.filter(|new| new.is_default) {
        Some(new) if !before.is_default || before.name != new.name => {
            document["default"] = value(&new.name);
        }
        None if before.is_default => _ = document.remove("default"),
        _ => {}
    }
}

/// None if the entry, or its `set`, is no table.
fn write_entry(entry: &mut Item, section: Section, before: &Named, new: &Named) -> Option<()> {
    let table = entry.as_table_like_mut()?;
    for (key, _) in section.keys() {
        if new.get(key) != before.get(key) {
            replace(slot(table, key)?, item_of(new, key));
        }
    }

    let mut write_property = |name: &str, item: Item| {
        let properties = table.entry(PROPERTIES).or_insert(toml_edit::table());
        replace(slot(properties.as_table_like_mut()?, name)?, item);
        Some(())
    };
    for (name, _) in &before.properties {
        if new.properties.iter().all(|(other, _)| other != name) {
            write_property(name, Item::None)?;
        }
    }
    for property @ (name, text) in &new.properties {
        if !before.properties.contains(property) {
            write_property(
                name,
                text.parse::<bool>().map_or_else(|_| value(text), value),
            )?;
        }
    }
    Some(())
}

fn item_of(named: &Named, key: &str) -> Item {
    let Some(text) = named.get(key) else {
        return Item::None;
    };
    match (key, text.parse::<i64>()) {
        ("reverse", _) => value(named.flag(key)),
        ("hibernate", Ok(version)) => value(version),
        _ if LISTS.contains(&key) => value(named.list(key).collect::<Array>()),
        _ => value(text),
    }
}

/// Keeps the comments around the old value.
fn replace(slot: &mut Item, mut item: Item) {
    if let (Some(old), Some(new)) = (slot.as_value(), item.as_value_mut()) {
        *new.decor_mut() = old.decor().clone();
    }
    *slot = item;
}

/// Wherever the user has put it: under a quoted key, or under dotted ones.
fn slot<'t>(table: &'t mut dyn TableLike, name: &str) -> Option<&'t mut Item> {
    if let Some((first, rest)) = name.split_once('.')
        && !table.contains_key(name)
        && table.get(first).is_some_and(Item::is_table_like)
    {
        return slot(table.get_mut(first)?.as_table_like_mut()?, rest);
    }
    Some(table.entry(name).or_insert(Item::None))
}
