//! What exporters work from: a configuration without its connection and its secrets.

use indexmap::IndexMap;

use crate::base::diagnostic::Diagnostic;
use crate::compile::sql::Dialect;
use crate::model::{HibernateVersion, Model};
use crate::workspace::Unit;

pub struct ExportInput<'a> {
    /// The configuration's name.
    pub name: &'a str,
    pub model: &'a Model,
    pub version: HibernateVersion,
    pub dialect: &'static Dialect,
    pub naming: String,
    /// With no secret among them.
    pub settings: IndexMap<String, String>,
    pub diagnostics: &'a [Diagnostic],
}

impl<'a> ExportInput<'a> {
    pub fn of(unit: &'a Unit) -> Self {
        Self {
            name: &unit.name,
            model: &unit.model,
            version: unit.version,
            dialect: unit.dialect(),
            naming: unit.naming.to_string(),
            settings: settings(unit),
            diagnostics: &unit.diagnostics,
        }
    }
}

/// Hibernate's and JPA's settings, with the database that is in use in place of the project's own.
fn settings(unit: &Unit) -> IndexMap<String, String> {
    const PREFIXES: [&str; 3] = ["hibernate.", "jakarta.persistence.", "javax.persistence."];

    let mut settings = IndexMap::new();
    for (name, value) in unit.settings.without_secrets() {
        if PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
            settings.insert(name.to_owned(), value);
        }
    }
    for (name, value) in unit.naming.settings() {
        settings.entry(name.to_owned()).or_insert(value.to_owned());
    }

    if let Ok(target) = &unit.target
        && unit.sandbox.is_none()
    {
        settings.retain(|name, _| !name.contains(".persistence.jdbc."));
        // The project's driver and dialect suit only the kind of database that it names itself.
        let own_dialect = unit.settings.url().and_then(Dialect::named);
        if own_dialect.is_some_and(|own| !own.is_same_family(target.dialect())) {
            settings
                .retain(|name, _| !name.ends_with(".driver_class") && !name.ends_with(".dialect"));
        }
        settings.insert(
            "hibernate.connection.url".to_owned(),
            target.jdbc_url.clone(),
        );
        if let Some(user) = &target.user {
            settings.insert("hibernate.connection.username".to_owned(), user.clone());
        }
    }
    settings
}
