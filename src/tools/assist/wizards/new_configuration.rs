//! A first hibernate.cfg.xml, which lists the mappings and the entities that the project has.

use std::path::Path;

use super::{Made, Vendor, create, from_root, refuse_existing, resources};
use crate::base::journal::Journal;
use crate::base::secret;
use crate::base::text::counted;
use crate::model::HibernateVersion;
use crate::read::project::hibernaut_toml::{self, Named, Section};
use crate::read::xml::Markup;
use crate::run::db::{Cancel, Database, Fault, Target};
use crate::tools::assist::index::resource_name;
use crate::tools::assist::{Format, Index};

const BLANK: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-configuration PUBLIC "-//Hibernate/Hibernate Configuration DTD 3.0//EN"
    "http://www.hibernate.org/dtd/hibernate-configuration-3.0.dtd">
<hibernate-configuration>
    <session-factory/>
</hibernate-configuration>
"#;

/// What is empty is left out.
#[derive(Clone, Default)]
pub struct NewConfiguration {
    /// From the project's root, or absolute.
    pub file: String,
    pub dialect: String,
    pub driver: String,
    /// In JDBC or native form. A user and a password in it count as if they were given apart.
    pub url: String,
    pub user: String,
    pub password: String,
    /// Otherwise the password serves only to test the connection.
    pub writes_password: bool,
    pub schema: String,
    /// More settings, by name.
    pub settings: Vec<(String, String)>,
    /// That of a configuration in hibernaut.toml, which becomes the default.
    pub name: String,
}

impl NewConfiguration {
    pub fn blank(index: &Index) -> Self {
        Self {
            file: format!("{}hibernate.cfg.xml", resources(index)),
            ..Self::default()
        }
    }

    pub fn usual(index: &Index, vendor: &Vendor, version: HibernateVersion) -> Self {
        Self {
            dialect: vendor.dialect(version),
            driver: vendor.driver.to_owned(),
            url: vendor.url(&index.usual_name()),
            ..Self::blank(index)
        }
    }

    pub fn target(&self, index: &Index) -> Result<Target, String> {
        let mut target = Target::parse(&self.url, index.root())?;
        let given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        (target.user, target.password) = (
            given(&self.user).or(target.user),
            given(&self.password).or(target.password),
        );
        Ok(target)
    }

    /// Connects, and says what it has found.
    pub fn test(target: Target) -> Result<String, Fault> {
        let place = target.to_string();
        let catalog =
            Database::new(target, Cancel::default(), Journal::default())?.catalog(&[], &|_| {})?;
        Ok(format!(
            "connected to {place}, which has {}",
            counted(catalog.tables.len(), "table", "tables")
        ))
    }

    /// Why it cannot be made, as far as that is quick to tell.
    pub fn check(&self, index: &Index) -> Result<(), String> {
        let named = hibernaut_toml::read(index.root(), Section::Configurations, &mut Vec::new()).0;
        let is_jdbc = self.url.starts_with("jdbc:") && !self.url.ends_with("jdbc:");
        match self.target(index) {
            _ if !self.file.ends_with(".xml") => {
                Err("the file's name must end in `.xml`".to_owned())
            }
            _ if named.iter().any(|other| other.name == self.name) => Err(format!(
                "{} already has a configuration `{}`",
                hibernaut_toml::FILE,
                self.name
            )),
            Err(reason) if !is_jdbc && !self.url.is_empty() => Err(reason),
            _ => refuse_existing(index, &self.file),
        }
    }

    /// It reads the project's Java for entities, so it may take a while.
    pub fn make(&self, index: &Index) -> Result<Made, String> {
        self.check(index)?;
        let file = from_root(index, Path::new(&self.file));
        let (settings, mappings) = (self.settings(index), mappings(index, &file));
        let has_secret = settings
            .iter()
            .any(|(name, value)| secret::is_secret(name) || secret::masked(value) != *value);
        create(
            index,
            &file,
            &written(&settings, &mappings).unwrap_or_default(),
            has_secret,
        )?;
        let mut notes = Vec::new();
        notes.extend((!mappings.is_empty()).then(|| {
            format!(
                "it lists {}",
                counted(mappings.len(), "mapping", "mappings")
            )
        }));
        notes.extend(has_secret.then(|| "it holds a password, so only you can read it".to_owned()));
        if !self.name.is_empty() {
            let named = Named {
                name: self.name.clone(),
                values: vec![("file", file.clone())],
                is_default: true,
                ..Named::default()
            };
            let saved =
                hibernaut_toml::save(index.root(), Section::Configurations, None, Some(&named));
            saved.map_err(|fault| format!("wrote `{file}`, but no configuration: {fault}"))?;
            notes.push(format!(
                "`{}` is now the default configuration in {}",
                self.name,
                hibernaut_toml::FILE
            ));
        }
        Ok(Made {
            files: vec![file],
            notes,
        })
    }

    fn settings(&self, index: &Index) -> Vec<(String, String)> {
        let (url, user, password) = match self.target(index) {
            Ok(target) => (
                target.jdbc_url,
                target.user.unwrap_or_default(),
                target.password.unwrap_or_default(),
            ),
            Err(_) if self.writes_password => {
                (self.url.clone(), self.user.clone(), self.password.clone())
            }
            Err(_) => (secret::removed(&self.url), self.user.clone(), String::new()),
        };
        // MySQL's databases are catalogs to JDBC.
        let has_catalogs = Vendor::named(&self.url)
            .is_some_and(|vendor| ["MySQL", "MariaDB"].contains(&vendor.name));
        let own = [
            ("dialect", self.dialect.clone()),
            ("connection.driver_class", self.driver.clone()),
            ("connection.url", url),
            ("connection.username", user),
            (
                "connection.password",
                if self.writes_password {
                    password
                } else {
                    String::new()
                },
            ),
            (
                if has_catalogs {
                    "default_catalog"
                } else {
                    "default_schema"
                },
                self.schema.clone(),
            ),
        ];
        let full = |name: &str| {
            let is_full = ["hibernate.", "jakarta.", "javax."]
                .iter()
                .any(|prefix| name.starts_with(prefix));
            if is_full {
                name.to_owned()
            } else {
                format!("hibernate.{name}")
            }
        };
        let more = self
            .settings
            .iter()
            .map(|(name, value)| (name.as_str(), value.clone()));
        let all: indexmap::IndexMap<_, _> = own
            .into_iter()
            .chain(more)
            .map(|(name, value)| (full(name), value))
            .collect();
        all.into_iter()
            .filter(|(_, value)| !value.is_empty())
            .collect()
    }
}

/// The attribute and the value of each `<mapping>`.
fn mappings(index: &Index, file: &str) -> Vec<(&'static str, String)> {
    let is_own =
        |name: &str| !crate::read::project::Resource::file(name).is_for_tests(Path::new(""));
    let files = index
        .files
        .iter()
        .filter(|(name, format)| matches!(format, Format::Mapping | Format::Orm) && is_own(name));
    let mut all: Vec<_> = files
        .map(|(name, _)| ("resource", resource_name(name, file).to_owned()))
        .collect();
    let mut classes = index.library().mentioning(
        &index.project.files_ending(&[".java", ".class"]),
        &["Entity"],
    );
    classes.retain(|class| {
        class
            .annotations
            .iter()
            .any(|annotation| annotation.name == "Entity")
    });
    all.extend(classes.iter().map(|class| ("class", class.name.clone())));
    all.dedup();
    all
}

fn written(settings: &[(String, String)], mappings: &[(&str, String)]) -> Option<String> {
    let mut markup = Markup {
        text: BLANK.to_owned(),
    };
    let factory = *markup.children(markup.root()?, "session-factory").first()?;
    for (name, value) in settings {
        let property = markup.add(factory, "property", &[])?;
        markup.set(property, "name", name)?;
        markup.set_text(property, value)?;
    }
    let mut last = None;
    for (kind, name) in mappings {
        let mapping = match last {
            Some(last) => markup.add_after(last, "mapping")?,
            None => markup.add(factory, "mapping", &[])?,
        };
        markup.set(*last.insert(mapping), kind, name)?;
    }
    Some(markup.text)
}
