//! The settings of a configuration, and the values that they take.

use std::sync::LazyLock;

use super::wizards::VENDORS;
use super::{Meaning, Node};
use crate::model::{Difference, HibernateVersion};

pub struct Setting {
    name: &'static str,
    values: &'static str,
    pub purpose: &'static str,
}

pub static SETTINGS: LazyLock<Vec<Setting>> = LazyLock::new(|| {
    let read = |line: &'static str| {
        let mut columns = line.split("  ");
        Some(Setting {
            name: columns.next()?,
            values: columns.next()?,
            purpose: columns.next()?,
        })
    };
    include_str!("settings.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(read)
        .collect()
});

/// As the table has it.
fn short(name: &str) -> &str {
    ["hibernate.", "jakarta.persistence", "javax.persistence"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix))
        .unwrap_or(name)
}

impl Setting {
    pub fn named(name: &str) -> Option<&'static Self> {
        SETTINGS.iter().find(|setting| setting.name == short(name))
    }

    /// The known name that is one edit from this unknown one. Hibernate has too many settings for
    /// us to doubt any other.
    pub fn meant_by(name: &str) -> Option<String> {
        let (own, prefix) = (short(name), name.strip_suffix(short(name))?);
        let near = SETTINGS
            .iter()
            .find(|setting| strsim::osa_distance(setting.name, own) == 1)?;
        Self::named(name)
            .is_none()
            .then(|| format!("{prefix}{}", near.name))
    }

    pub fn full_name(&self, version: HibernateVersion) -> String {
        let prefix = if !self.name.starts_with('.') {
            "hibernate."
        } else if version.has(Difference::JakartaPersistence) {
            "jakarta.persistence"
        } else {
            "javax.persistence"
        };
        format!("{prefix}{}", self.name)
    }

    /// Those for the database that the settings beside `property` name come first.
    pub fn meaning(
        &self,
        property: Node<'_>,
        version: HibernateVersion,
        database: &str,
    ) -> Meaning {
        let values: Vec<_> = property
            .siblings()
            .filter_map(|other| other.attribute("value").or(other.text()))
            .collect();
        let mut vendors: Vec<_> = VENDORS.iter().collect();
        vendors.sort_by_key(|vendor| !values.iter().any(|value| vendor.is_named_by(value)));
        let vendors = vendors.into_iter();
        Meaning::SomeOf(match self.values {
            "-" => return Meaning::Text,
            "class" => return Meaning::Class,
            "schema" => return Meaning::Schema,
            "?" => vec!["true".to_owned(), "false".to_owned()],
            "dialect" => vendors.map(|vendor| vendor.dialect(version)).collect(),
            "driver" => vendors.map(|vendor| vendor.driver.to_owned()).collect(),
            "url" => vendors.map(|vendor| vendor.url(database)).collect(),
            words => words.split('|').map(str::to_owned).collect(),
        })
    }
}
