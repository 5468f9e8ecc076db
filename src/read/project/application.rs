//! Spring Boot's and Quarkus's application files, with their profiles, turned into Hibernate's own
//! settings.

use std::env;
use std::sync::Arc;

use super::properties_file::{self, Entry};
use super::reader::{Reader, Scan};
use super::resources::Resource;
use super::settings::{Settings, environment_name, expand};
use super::{Framework, yaml};
use crate::base::diagnostic::{Diagnostic, Location, Place, Source};

pub const EXTENSIONS: [&str; 3] = ["yaml", "yml", "properties"];

/// Each framework's key, written without dashes and in lower case, and the setting that it becomes.
/// Later ones win.
const KEYS: [(&str, &str); 29] = [
    ("spring.datasource.url", "hibernate.connection.url"),
    ("spring.datasource.jdbcurl", "hibernate.connection.url"),
    (
        "spring.datasource.hikari.jdbcurl",
        "hibernate.connection.url",
    ),
    (
        "spring.datasource.username",
        "hibernate.connection.username",
    ),
    (
        "spring.datasource.hikari.username",
        "hibernate.connection.username",
    ),
    (
        "spring.datasource.password",
        "hibernate.connection.password",
    ),
    (
        "spring.datasource.hikari.password",
        "hibernate.connection.password",
    ),
    (
        "spring.datasource.jndiname",
        "hibernate.connection.datasource",
    ),
    ("spring.jpa.database", "hibernate.dialect"),
    ("spring.jpa.databaseplatform", "hibernate.dialect"),
    (
        "spring.jpa.hibernate.naming.physicalstrategy",
        "hibernate.physical_naming_strategy",
    ),
    (
        "spring.jpa.hibernate.naming.implicitstrategy",
        "hibernate.implicit_naming_strategy",
    ),
    (
        "spring.jpa.hibernate.namingstrategy",
        "hibernate.ejb.naming_strategy",
    ),
    ("spring.jpa.mappingresources", MAPPING_FILES),
    ("spring.datasource.data", DATA_SCRIPTS),
    ("spring.datasource.schema", SCHEMA_SCRIPTS),
    ("spring.sql.init.datalocations", DATA_SCRIPTS),
    ("spring.sql.init.schemalocations", SCHEMA_SCRIPTS),
    (
        "quarkus.datasource.reactive.url",
        "hibernate.connection.url",
    ),
    ("quarkus.datasource.jdbc.url", "hibernate.connection.url"),
    (
        "quarkus.datasource.username",
        "hibernate.connection.username",
    ),
    (
        "quarkus.datasource.password",
        "hibernate.connection.password",
    ),
    ("quarkus.datasource.dbkind", "hibernate.dialect"),
    (
        "quarkus.hibernateorm.physicalnamingstrategy",
        "hibernate.physical_naming_strategy",
    ),
    (
        "quarkus.hibernateorm.implicitnamingstrategy",
        "hibernate.implicit_naming_strategy",
    ),
    (
        "quarkus.hibernateorm.database.defaultschema",
        "hibernate.default_schema",
    ),
    (
        "quarkus.hibernateorm.database.defaultcatalog",
        "hibernate.default_catalog",
    ),
    ("quarkus.hibernateorm.mappingfiles", MAPPING_FILES),
    ("quarkus.hibernateorm.sqlloadscript", DATA_SCRIPTS),
];

pub const MAPPING_FILES: &str = "hibernate.orm_xml_files";
pub const DATA_SCRIPTS: &str = "hibernate.hbm2ddl.import_files";
pub const SCHEMA_SCRIPTS: &str = "jakarta.persistence.schema-generation.create-script-source";

/// Both frameworks take `jdbc-url`, `jdbcUrl` and `JDBC_URL` alike.
fn relaxed(key: &str) -> String {
    key.replace(['-', '_', '"'], "").to_lowercase()
}

fn comma_separated(text: &str) -> Vec<String> {
    text.split(',')
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Spring's profile expressions, but for parentheses.
fn is_active(expression: &str, profiles: &[String]) -> bool {
    let holds = |term: &str| {
        let term = term.trim_matches([' ', '(', ')']);
        profiles
            .iter()
            .any(|profile| profile == term.trim_start_matches('!'))
            != term.starts_with('!')
    };
    expression
        .split([',', '|'])
        .any(|alternative| alternative.split('&').all(holds))
}

/// A YAML document, or a part of a properties file between `#---` lines.
struct Document {
    source: Arc<Source>,
    entries: Vec<Entry>,
    is_yaml: bool,
}

impl Document {
    /// Those of any of these relaxed keys, between commas.
    fn value_of(&self, keys: &[&str]) -> Option<String> {
        let entries = self
            .entries
            .iter()
            .filter(|entry| keys.contains(&relaxed(&entry.key).as_str()));
        let values: Vec<&str> = entries.map(|entry| entry.value.as_str()).collect();
        (!values.is_empty()).then(|| values.join(","))
    }

    fn mentions_profile(&self, profile: &str) -> bool {
        self.entries.iter().any(|Entry { key, value, .. }| {
            key.starts_with('%') && key.contains(profile)
                || key.contains("profile") && value.contains(profile)
        })
    }

    /// Adds what holds under these profiles.
    fn apply(&self, profiles: &[String], properties: &mut Settings) {
        let only_for = self.value_of(&["spring.config.activate.onprofile", "spring.profiles"]);
        if only_for.is_some_and(|expression| !is_active(&expression, profiles)) {
            return;
        }

        // Quarkus writes `%profile.key`, which wins over the plain key.
        let mut entries: Vec<&Entry> = self.entries.iter().collect();
        entries.sort_by_key(|entry| entry.key.starts_with('%'));
        for Entry { key, offset, .. } in entries {
            let prefixed = key.strip_prefix('%').and_then(|key| key.split_once('.'));
            let (only_for, name) = prefixed.unwrap_or(("", key));
            if only_for.is_empty() || is_active(only_for, profiles) {
                let at = Location::new(&self.source, *offset);
                properties.set(name, &self.whole_value(key), at);
            }
        }
    }

    /// A key that comes again is a list in YAML, and a correction in a properties file.
    fn whole_value(&self, key: &str) -> String {
        let entries = self.entries.iter().filter(|entry| entry.key == key);
        let values: Vec<&str> = entries.map(|entry| entry.value.as_str()).collect();
        if self.is_yaml {
            values.join(",")
        } else {
            values.last().copied().unwrap_or_default().to_owned()
        }
    }
}

/// Those that are asked for, or else set in the environment or in the files, with their groups.
fn active_profiles(framework: Framework, asked: Option<&str>, base: &[Document]) -> Vec<String> {
    let (variable, keys, default): (_, &[&str], _) = match framework {
        Framework::Quarkus => ("QUARKUS_PROFILE", &["quarkus.profile"], "dev"),
        Framework::SpringBoot => (
            "SPRING_PROFILES_ACTIVE",
            &["spring.profiles.active", "spring.profiles.default"],
            "default",
        ),
    };
    let written = keys
        .iter()
        .find_map(|key| base.iter().find_map(|document| document.value_of(&[key])))
        .map(|profiles| expand(&profiles, &|name| env::var(environment_name(name)).ok()))
        .filter(|profiles| !profiles.contains(['$', '@']));
    let chosen = asked
        .map(str::to_owned)
        .or_else(|| env::var(variable).ok())
        .or(written);
    let mut profiles = comma_separated(chosen.as_deref().unwrap_or(default));

    let mut groups: Vec<String> = profiles
        .iter()
        .map(|profile| format!("spring.profiles.group.{}", relaxed(profile)))
        .collect();
    groups.push("spring.profiles.include".to_owned());
    for key in &groups {
        for members in base.iter().filter_map(|document| document.value_of(&[key])) {
            profiles.extend(comma_separated(&members));
        }
    }
    profiles
}

impl Reader<'_> {
    /// `file` is any one of the application's files.
    pub fn read_application(
        &mut self,
        file: &Resource,
        framework: Framework,
        asked_profile: Option<&str>,
    ) {
        let base = self.documents(file, "application");
        let profiles = active_profiles(framework, asked_profile, &base);
        let mut of_profiles = Vec::new();
        for profile in &profiles {
            of_profiles.extend(self.documents(file, &format!("application-{profile}")));
        }

        let is_mentioned = |profile: &String| base.iter().any(|it| it.mentions_profile(profile));
        if let Some(asked) = asked_profile
            && of_profiles.is_empty()
            && !comma_separated(asked).iter().any(is_mentioned)
        {
            let message = format!("no application file mentions the profile `{asked}`");
            self.diagnostics
                .push(Diagnostic::warning(Place::Nowhere, message));
        }

        let mut properties = Settings::default();
        for document in base.iter().chain(&of_profiles) {
            document.apply(&profiles, &mut properties);
        }
        self.translate_to_settings(&properties, file);
        self.placeholders = properties;
        self.profiles = profiles;

        self.scan = Scan::Project;
        if let Some(orm_xml) = self.find("META-INF/orm.xml")
            && self.is_visible(&orm_xml)
        {
            self.mappings.insert(orm_xml);
        }
    }

    /// The environment wins over the files.
    fn translate_to_settings(&mut self, properties: &Settings, file: &Resource) {
        for (key, setting) in KEYS {
            let variable = environment_name(&key.replace("hibernateorm", "hibernate-orm"));
            let written = properties.entries().filter(|(own, ..)| relaxed(own) == key);
            let (value, at) = match (env::var(variable), written.last()) {
                (Ok(value), _) => (value, Location::unread(self.project.files.name(file))),
                (_, Some((_, value, at))) => (value.to_owned(), at.clone()),
                (_, None) => continue,
            };
            self.settings
                .set(setting, value.trim_start_matches("vertx-reactive:"), at);
        }

        for (key, value, at) in properties.entries() {
            if let Some(name) = key.strip_prefix("spring.jpa.properties.") {
                self.settings.set(name, value, at.clone());
            }
        }
    }

    /// Those of the files of this name beside `file`, the ones that win last.
    fn documents(&mut self, file: &Resource, stem: &str) -> Vec<Document> {
        let mut documents = Vec::new();
        for extension in EXTENSIONS {
            let sibling = file.sibling(&format!("{stem}.{extension}"));
            let Ok(source) = self.project.files.read(&sibling) else {
                continue;
            };
            let is_yaml = extension != "properties";
            let parts = if is_yaml {
                self.yaml_documents(&source)
            } else {
                properties_documents(&source.text)
            };
            for entries in parts {
                documents.push(Document {
                    source: Arc::clone(&source),
                    entries,
                    is_yaml,
                });
            }
        }
        documents
    }

    fn yaml_documents(&mut self, source: &Arc<Source>) -> Vec<Vec<Entry>> {
        // Maven fills in `@name@`, which until then is not YAML.
        yaml::parse(&source.text.replace(": @", ": _")).unwrap_or_else(|fault| {
            let at = Location::new(source, fault.offset);
            let message = format!("malformed YAML: {}", fault.reason);
            self.diagnostics.push(Diagnostic::error(&at, message));
            Vec::new()
        })
    }
}

fn properties_documents(text: &str) -> Vec<Vec<Entry>> {
    const SEPARATOR: &str = "\n#---";
    let separators = text.match_indices(SEPARATOR).map(|(at, _)| at);

    let mut documents = Vec::new();
    for (start, part) in [0].into_iter().chain(separators).zip(text.split(SEPARATOR)) {
        let mut entries = properties_file::parse(part);
        for entry in &mut entries {
            entry.offset += start;
        }
        documents.push(entries);
    }
    documents
}
