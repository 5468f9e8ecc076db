//! Spring Boot's and Quarkus's application files, with their profiles, turned into Hibernate's own
//! settings.

use std::env;

use super::configuration::Reader;
use super::properties_file::{self, Entry};
use super::resources::Resource;
use super::settings::{Settings, environment_name, expand};
use super::{Framework, yaml};
use crate::base::diagnostic::{Diagnostic, Location, Place};

pub const EXTENSIONS: [&str; 3] = ["yaml", "yml", "properties"];

/// Each framework's key, spelled without dashes and in lower case, and the setting that it becomes.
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

type Document = Vec<(String, String, Location)>;

fn value_of(document: &Document, keys: &[&str]) -> Option<String> {
    let values: Vec<&str> = document
        .iter()
        .filter(|(key, ..)| keys.contains(&relaxed(key).as_str()))
        .map(|(_, value, _)| value.as_str())
        .collect();
    (!values.is_empty()).then(|| values.join(","))
}

fn listed(text: &str) -> Vec<String> {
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

impl Reader<'_> {
    /// `file` is any one of the application's files.
    pub(super) fn read_application(
        &mut self,
        file: &Resource,
        framework: Framework,
        asked: Option<&str>,
    ) {
        let base = self.documents(file, "application");
        let (variable, keys, usual) = match framework {
            Framework::Quarkus => ("QUARKUS_PROFILE", ["quarkus.profile"; 2], "dev"),
            _ => (
                "SPRING_PROFILES_ACTIVE",
                ["spring.profiles.active", "spring.profiles.default"],
                "default",
            ),
        };
        let written = keys
            .iter()
            .find_map(|key| base.iter().find_map(|document| value_of(document, &[key])));
        let written = written
            .map(|profiles| expand(&profiles, &|name| env::var(environment_name(name)).ok()))
            .filter(|profiles| !profiles.contains(['$', '@']));
        let mut profiles = listed(
            &asked
                .map(str::to_owned)
                .or_else(|| env::var(variable).ok())
                .or(written)
                .unwrap_or(usual.to_owned()),
        );
        for key in profiles
            .iter()
            .map(|profile| format!("spring.profiles.group.{}", relaxed(profile)))
            .chain(["spring.profiles.include".to_owned()])
            .collect::<Vec<_>>()
        {
            profiles.extend(
                base.iter()
                    .filter_map(|document| value_of(document, &[&key]))
                    .flat_map(|more| listed(&more)),
            );
        }
        let own: Vec<Document> = profiles
            .iter()
            .flat_map(|profile| self.documents(file, &format!("application-{profile}")))
            .collect();
        let is_known = |profile: &str| {
            base.iter().flatten().any(|(key, value, _)| {
                key.starts_with('%') && key.contains(profile)
                    || key.contains("profile") && value.contains(profile)
            })
        };
        if let Some(profile) = asked.filter(|asked| {
            own.is_empty() && !listed(asked).iter().any(|profile| is_known(profile))
        }) {
            self.diagnostics.push(Diagnostic::warning(
                Place::Nowhere,
                format!("no application file mentions the profile `{profile}`"),
            ));
        }

        let mut all = Settings::default();
        let applies = |document: &&Document| {
            value_of(
                document,
                &["spring.config.activate.onprofile", "spring.profiles"],
            )
            .is_none_or(|only| is_active(&only, &profiles))
        };
        for document in base.iter().chain(&own).filter(applies) {
            let mut entries: Vec<_> = document.iter().collect();
            entries.sort_by_key(|(key, ..)| key.starts_with('%'));
            for (key, _, at) in entries {
                let (only, name) = key
                    .strip_prefix('%')
                    .and_then(|key| key.split_once('.'))
                    .unwrap_or(("", key));
                if only.is_empty() || is_active(only, &profiles) {
                    let values: Vec<&str> = document
                        .iter()
                        .filter(|(same, ..)| same == key)
                        .map(|(_, value, _)| value.as_str())
                        .collect();
                    let is_list = at.source.name.ends_with("ml");
                    all.set(
                        name,
                        &if is_list {
                            values.join(",")
                        } else {
                            values.last().copied().unwrap_or_default().to_owned()
                        },
                        at.clone(),
                    );
                }
            }
        }
        self.adopt(&all, file);
        self.placeholders = all;
        self.profiles = profiles;
    }

    fn adopt(&mut self, all: &Settings, file: &Resource) {
        for (theirs, ours) in KEYS {
            let written = all
                .entries()
                .filter(|(key, ..)| relaxed(key) == theirs)
                .last()
                .map(|(_, value, at)| (value.to_owned(), at.clone()));
            let from_environment = env::var(environment_name(
                &theirs.replace("hibernateorm", "hibernate-orm"),
            ))
            .ok();
            if let Some((value, at)) = from_environment
                .map(|value| (value, Location::unread(self.project.files.name(file))))
                .or(written)
            {
                self.settings
                    .set(ours, value.trim_start_matches("vertx-reactive:"), at);
            }
        }
        for (key, value, at) in all.entries() {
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
            let located = |shift: usize, entries: Vec<Entry>| {
                entries
                    .into_iter()
                    .map(|entry| {
                        (
                            entry.key,
                            entry.value,
                            Location::new(&source, shift + entry.offset),
                        )
                    })
                    .collect()
            };
            if extension == "properties" {
                let starts = [0]
                    .into_iter()
                    .chain(source.text.match_indices("\n#---").map(|(at, _)| at));
                documents.extend(
                    starts
                        .zip(source.text.split("\n#---"))
                        .map(|(shift, part)| located(shift, properties_file::parse(part))),
                );
                continue;
            }
            // Maven fills in `@name@`, which until then is not YAML.
            match yaml::parse(&source.text.replace(": @", ": _")) {
                Ok(parsed) => {
                    documents.extend(parsed.into_iter().map(|entries| located(0, entries)))
                }
                Err((reason, at)) => self.diagnostics.push(Diagnostic::error(
                    &Location::new(&source, at),
                    format!("malformed YAML: {reason}"),
                )),
            }
        }
        documents
    }
}
