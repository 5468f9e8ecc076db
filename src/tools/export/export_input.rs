//! What exporters work from: a configuration without its connection and its secrets.

use indexmap::IndexMap;

use crate::base::diagnostic::Diagnostic;
use crate::compile::sql::Dialect;
use crate::model::{HibernateVersion, Model};
use crate::workspace::Unit;

pub struct Subject<'a> {
    /// The configuration's.
    pub name: &'a str,
    pub model: &'a Model,
    pub version: HibernateVersion,
    pub dialect: &'static Dialect,
    pub naming: String,
    /// With no secret among them.
    pub settings: IndexMap<String, String>,
    pub diagnostics: &'a [Diagnostic],
}

impl<'a> Subject<'a> {
    pub fn of(unit: &'a Unit) -> Self {
        let is_hibernates = |name: &str| {
            ["hibernate.", "jakarta.persistence.", "javax.persistence."]
                .iter()
                .any(|start| name.starts_with(start))
        };
        let own = unit
            .settings
            .without_secrets()
            .filter(|(name, _)| is_hibernates(name));
        let mut settings: IndexMap<String, String> =
            own.map(|(name, value)| (name.to_owned(), value)).collect();
        for (name, value) in unit.naming.settings() {
            settings.entry(name.to_owned()).or_insert(value.to_owned());
        }
        if let Some(target) = unit.target.as_ref().ok().filter(|_| unit.sandbox.is_none()) {
            // The project's driver and dialect are for the database that it names itunit.
            let is_other = unit
                .settings
                .url()
                .and_then(Dialect::named)
                .is_some_and(|own| own.family != target.dialect().family);
            settings.retain(|name, _| {
                !(name.contains(".persistence.jdbc.")
                    || is_other && (name.ends_with(".driver_class") || name.ends_with(".dialect")))
            });
            settings.insert(
                "hibernate.connection.url".to_owned(),
                target.jdbc_url.clone(),
            );
            settings.extend(
                target
                    .user
                    .clone()
                    .map(|user| ("hibernate.connection.username".to_owned(), user)),
            );
        }
        Self {
            name: &unit.name,
            model: &unit.model,
            version: unit.version,
            dialect: unit.dialect(),
            naming: unit.naming.to_string(),
            settings,
            diagnostics: &unit.diagnostics,
        }
    }
}
