//! What each kind of file may hold, read from the tables beside this file.
//!
//! An entry of a table is `elements: attributes > children`, and goes on over indented lines.
//! `parent/element` is an element as it is under that parent only. `$name = words` defines an
//! abbreviation.
//!
//! | Attribute | Holds | | Children | Are |
//! | --- | --- | --- | --- | --- |
//! | `a` | any text | | `a b` | in this order |
//! | `a?`, `a#` | true or false; a number | | `a\|b` | in any order among themselves |
//! | `a=x\|y` | one of these | | `a\|b!` | one of them needed |
//! | `a~x\|y` | perhaps some of these | | | |
//! | `a:table` | a [`Meaning`] | | | |
//!
//! `!` before an attribute makes it a needed one, and `*` in place of its name is the element's
//! text.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Node, Outline};

/// Stands for an element's text among its attributes.
pub const TEXT: &str = "*";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Mapping,
    Configuration,
    Reveng,
    Persistence,
    Orm,
}

const FORMATS: [Format; 5] = [
    Format::Mapping,
    Format::Configuration,
    Format::Reveng,
    Format::Persistence,
    Format::Orm,
];

/// What kind of value an attribute or a text holds.
#[derive(Debug, Clone, PartialEq)]
pub enum Meaning {
    Text,
    Number,
    OneOf(Vec<String>),
    /// Between commas, and others may do as well.
    SomeOf(Vec<String>),
    Package,
    Class,
    /// A class that is mapped.
    Entity,
    /// Of the class around the element.
    Property,
    /// Of the class that an association or an embedded value leads to.
    TargetProperty,
    Type,
    JdbcType,
    Table,
    Column,
    /// Of the table that a key points at.
    TargetColumn,
    Schema,
    Sequence,
    Resource,
    Filter,
    Setting,
    SettingValue,
    /// That of a generator's or a type's parameter, which its name decides.
    Parameter,
}

const MEANINGS: [(&str, Meaning); 17] = [
    ("package", Meaning::Package),
    ("class", Meaning::Class),
    ("entity", Meaning::Entity),
    ("property", Meaning::Property),
    ("target-property", Meaning::TargetProperty),
    ("type", Meaning::Type),
    ("jdbc-type", Meaning::JdbcType),
    ("table", Meaning::Table),
    ("column", Meaning::Column),
    ("target-column", Meaning::TargetColumn),
    ("schema", Meaning::Schema),
    ("sequence", Meaning::Sequence),
    ("resource", Meaning::Resource),
    ("filter", Meaning::Filter),
    ("setting", Meaning::Setting),
    ("setting-value", Meaning::SettingValue),
    ("parameter", Meaning::Parameter),
];

/// An attribute, or an element's text.
#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub is_required: bool,
    pub meaning: Meaning,
}

/// Children that share a place in the order.
#[derive(Clone)]
pub struct Group {
    pub names: Vec<String>,
    pub is_required: bool,
}

/// What one element may have.
#[derive(Clone, Default)]
pub struct Shape {
    pub slots: Vec<Slot>,
    pub groups: Vec<Group>,
}

static VOCABULARIES: LazyLock<[HashMap<String, Shape>; 5]> =
    LazyLock::new(|| FORMATS.map(|format| read(format.table())));

impl Format {
    pub fn of_name(file: &str) -> Option<Self> {
        FORMATS
            .into_iter()
            .find(|format| file.ends_with(format.usual_ending()))
    }

    /// By its root element, or while it has none, by its name.
    pub fn of(file: &str, outline: &Outline<'_>) -> Option<Self> {
        let root = outline.node(0).map(Node::name);
        let by_root = FORMATS.into_iter().find(|it| Some(it.root()) == root);
        by_root.or(Self::of_name(file))
    }

    pub fn root(self) -> &'static str {
        match self {
            Self::Mapping => "hibernate-mapping",
            Self::Configuration => "hibernate-configuration",
            Self::Reveng => "hibernate-reverse-engineering",
            Self::Persistence => "persistence",
            Self::Orm => "entity-mappings",
        }
    }

    fn usual_ending(self) -> &'static str {
        match self {
            Self::Mapping => ".hbm.xml",
            Self::Configuration => ".cfg.xml",
            Self::Reveng => "reveng.xml",
            Self::Persistence => "persistence.xml",
            Self::Orm => "orm.xml",
        }
    }

    fn table(self) -> &'static str {
        match self {
            Self::Mapping => include_str!("hbm.txt"),
            Self::Configuration => include_str!("cfg.txt"),
            Self::Reveng => include_str!("reveng.txt"),
            Self::Persistence => include_str!("persistence.txt"),
            Self::Orm => include_str!("orm.txt"),
        }
    }

    pub fn has_settings(self) -> bool {
        matches!(self, Self::Configuration | Self::Persistence)
    }

    pub fn shape_under(self, parent: &str, element: &str) -> Option<&'static Shape> {
        let all = &VOCABULARIES[self as usize];
        all.get(&format!("{parent}/{element}"))
            .or_else(|| all.get(element))
    }

    pub fn shape(self, node: Node<'_>) -> Option<&'static Shape> {
        self.shape_under(node.parent().map_or("", Node::name), node.name())
    }
}

impl Group {
    pub fn is_missing_from(&self, parent: Node<'_>) -> bool {
        self.is_required && self.names.iter().all(|name| parent.child(name).is_none())
    }
}

impl Shape {
    pub fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.name == name)
    }

    pub fn attributes(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.name != TEXT)
    }

    pub fn children(&self) -> impl Iterator<Item = &str> {
        self.groups
            .iter()
            .flat_map(|group| &group.names)
            .map(String::as_str)
    }

    /// The first place in the order, from `earliest` on, at which a child may stand.
    pub fn rank(&self, child: &str, earliest: usize) -> Option<usize> {
        (earliest..self.groups.len())
            .find(|rank| self.groups[*rank].names.iter().any(|name| name == child))
    }
}

fn read(table: &str) -> HashMap<String, Shape> {
    let (mut shapes, mut abbreviations) = (HashMap::new(), HashMap::new());
    let table = table.replace("\r\n", "\n").replace("\n ", " ");

    for entry in table.lines().filter(|line| !line.starts_with('#')) {
        if let Some((name, words)) = entry.strip_prefix('$').and_then(|it| it.split_once(" = ")) {
            abbreviations.insert(name, expand(words, &abbreviations));
        } else if let Some((names, rest)) = entry.split_once(':') {
            let rest = expand(rest, &abbreviations);
            let (slots, groups) = rest.split_once('>').unwrap_or((&rest, ""));
            let shape = Shape {
                slots: slots.split_whitespace().map(slot).collect(),
                groups: groups.split_whitespace().map(group).collect(),
            };
            for name in names.split_whitespace() {
                shapes.insert(name.to_owned(), shape.clone());
            }
        }
    }
    shapes
}

fn expand(words: &str, abbreviations: &HashMap<&str, String>) -> String {
    let mut parts = words.split('$');
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let rest = part.trim_start_matches(char::is_alphabetic);
        let name = &part[..part.len() - rest.len()];
        expanded += abbreviations.get(name).map_or("$", String::as_str);
        expanded += rest;
    }
    expanded
}

fn slot(word: &str) -> Slot {
    let bare = word.trim_start_matches('!');
    let (name, rest) = bare.split_at(bare.find(['?', '#', '=', '~', ':']).unwrap_or(bare.len()));
    let words = |words: &str| words.split('|').map(str::to_owned).collect();
    let meaning = match rest.split_at_checked(1) {
        Some(("?", _)) => Meaning::OneOf(words("true|false")),
        Some(("#", _)) => Meaning::Number,
        Some(("=", choices)) => Meaning::OneOf(words(choices)),
        Some(("~", choices)) => Meaning::SomeOf(words(choices)),
        Some((_, kind)) => MEANINGS
            .into_iter()
            .find(|(own, _)| *own == kind)
            .map_or(Meaning::Text, |(_, it)| it),
        None => Meaning::Text,
    };
    Slot {
        name: name.to_owned(),
        is_required: word.starts_with('!'),
        meaning,
    }
}

fn group(word: &str) -> Group {
    Group {
        names: word
            .trim_end_matches('!')
            .split('|')
            .map(str::to_owned)
            .collect(),
        is_required: word.ends_with('!'),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_name_nothing_that_they_do_not_define() {
        for (format, shapes) in FORMATS.iter().zip(VOCABULARIES.iter()) {
            assert!(shapes.contains_key(format.root()));
            for (name, shape) in shapes {
                let parent = name.rsplit('/').next().unwrap();
                for child in shape.children() {
                    assert!(
                        format.shape_under(parent, child).is_some(),
                        "{child} under {name}"
                    );
                }
                assert!(
                    shape
                        .slots
                        .iter()
                        .all(|slot| !format!("{}{:?}", slot.name, slot.meaning).contains('$'))
                );
            }
            let words = format
                .table()
                .lines()
                .filter(|line| !line.starts_with('#'))
                .flat_map(str::split_whitespace);
            for (_, kind) in words
                .filter_map(|word| word.split_once(':'))
                .filter(|(_, kind)| !kind.is_empty())
            {
                assert!(MEANINGS.iter().any(|(known, _)| *known == kind), "{kind}");
            }
        }
    }
}
