//! A first hibernate.cfg.xml, which lists the mappings and the entities that the project has.

use std::path::Path;

use indexmap::IndexMap;

use super::{Created, Vendor, create, from_root, refuse_existing, resources};
use crate::base::journal::Journal;
use crate::base::platform::Readers;
use crate::base::secret;
use crate::base::text::counted;
use crate::model::HibernateVersion;
use crate::read::project::hibernaut_toml::{self, Named, Section};
use crate::read::project::{Resource, full_setting_name};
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
        target.user = given(&self.user).or(target.user);
        target.password = given(&self.password).or(target.password);
        Ok(target)
    }

    /// Connects, and says what it has found.
    pub fn test(target: Target) -> Result<String, Fault> {
        let place = target.to_string();
        let catalog =
            Database::new(target, Cancel::default(), Journal::default()).catalog(&[], &|_| {})?;
        Ok(format!(
            "connected to {place}, which has {}",
            counted(catalog.tables.len(), "table", "tables")
        ))
    }

    /// Why it cannot be made, as far as that is quick to tell.
    pub fn check(&self, index: &Index) -> Result<(), String> {
        if !self.file.ends_with(".xml") {
            return Err("the file's name must end in `.xml`".to_owned());
        }
        let (named, _) =
            hibernaut_toml::read(index.root(), Section::Configurations, &mut Vec::new());
        if named.iter().any(|other| other.name == self.name) {
            let (file, name) = (hibernaut_toml::FILE, &self.name);
            return Err(format!("{file} already has a configuration `{name}`"));
        }

        // A JDBC URL may be of a database that only the application can open.
        let is_jdbc = self.url.starts_with("jdbc:") && !self.url.ends_with("jdbc:");
        if !is_jdbc && !self.url.is_empty() {
            self.target(index)?;
        }
        refuse_existing(index, &self.file)
    }

    /// It reads the project's Java for entities, so it may take a while.
    pub fn make(&self, index: &Index) -> Result<Created, String> {
        self.check(index)?;
        let file = from_root(index, Path::new(&self.file));
        let (settings, mappings) = (self.settings(index), mappings(index, &file));
        let has_secret = settings
            .iter()
            .any(|(name, value)| secret::is_secret(name) || secret::masked(value) != *value);
        let readers = if has_secret {
            Readers::Owner
        } else {
            Readers::Anyone
        };
        let text = written(&settings, &mappings).unwrap_or_default();
        create(index, &file, &text, readers)?;

        let mut notes = Vec::new();
        if !mappings.is_empty() {
            let count = counted(mappings.len(), "mapping", "mappings");
            notes.push(format!("it lists {count}"));
        }
        if has_secret {
            notes.push("it holds a password, so only you can read it".to_owned());
        }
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
        Ok(Created {
            files: vec![file],
            notes,
        })
    }

    fn settings(&self, index: &Index) -> Vec<(String, String)> {
        let mut settings = IndexMap::new();
        let mut set = |name: &str, value: &str| {
            settings.insert(full_setting_name(name), value.to_owned());
        };
        set("dialect", &self.dialect);
        set("connection.driver_class", &self.driver);

        let target = self.target(index);
        let (user, password) = match &target {
            Ok(target) => (target.user.as_ref(), target.password.as_ref()),
            Err(_) => (Some(&self.user), Some(&self.password)),
        };
        match &target {
            Ok(target) => set("connection.url", &target.jdbc_url),
            Err(_) if self.writes_password => set("connection.url", &self.url),
            Err(_) => set("connection.url", &secret::removed(&self.url)),
        }
        set("connection.username", user.map_or("", String::as_str));
        match password {
            Some(password) if self.writes_password => set("connection.password", password),
            _ => set("connection.password", ""),
        }

        if Vendor::named(&self.url).is_some_and(Vendor::has_catalogs) {
            set("default_catalog", &self.schema);
        } else {
            set("default_schema", &self.schema);
        }
        for (name, value) in &self.settings {
            set(name, value);
        }
        settings.retain(|_, value| !value.is_empty());
        settings.into_iter().collect()
    }
}

/// The attribute and the value of each `<mapping>`.
fn mappings(index: &Index, file: &str) -> Vec<(&'static str, String)> {
    let is_own = |name: &str| !Resource::file(name).is_for_tests(Path::new(""));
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
        markup.set(mapping, kind, name)?;
        last = Some(mapping);
    }
    Some(markup.text)
}
