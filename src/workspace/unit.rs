//! One configuration with its model and its database.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Reverse, fault};
use crate::base::diagnostic::Diagnostic;
use crate::compile::hql::Compiler;
use crate::compile::sql::{self, Dialect};
use crate::model::catalog::Catalog;
use crate::model::{HibernateVersion, Model};
use crate::read::mapping::Naming;
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{Configuration, Settings};
use crate::run::db::Target;
use crate::run::sandbox::Sandbox;

/// One configuration, read and bound.
#[derive(Clone)]
pub struct Unit {
    pub name: String,
    /// The project's folder.
    pub root: PathBuf,
    /// Its path from the project's root; empty for a bare folder of mappings.
    pub file: String,
    /// The persistence unit or bean within the file.
    pub part: Option<String>,
    /// What hibernaut.toml says of it.
    pub named: Named,
    pub settings: Settings,
    pub profiles: Vec<String>,
    pub naming: Naming,
    pub model: Model,
    pub version: HibernateVersion,
    /// Where the version is from, for people to read.
    pub version_origin: String,
    /// Absent if neither the URL nor the settings name a database that we know.
    pub known_dialect: Option<&'static Dialect>,
    pub target: Result<Target, Diagnostic>,
    /// The scratch database that the target points at, if it does.
    pub sandbox: Option<Arc<Sandbox>>,
    pub filters: Vec<String>,
    /// Once it has been read.
    pub catalog: Option<Arc<Catalog>>,
    /// Set if the model comes from the catalog.
    pub reverse: Option<Reverse>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Unit {
    pub(super) fn move_to_sandbox(&mut self, configuration: &Configuration) {
        match Sandbox::build(
            &self.model,
            &configuration.schema_scripts,
            &configuration.data_scripts,
        ) {
            Ok((sandbox, skipped)) => {
                self.diagnostics.extend(skipped);
                self.target = Ok(Target::sqlite(sandbox.path()));
                self.sandbox = Some(Arc::new(sandbox));
            }
            Err(reason) => self.target = Err(fault(format!("cannot make the sandbox: {reason}"))),
        }
    }

    /// For work that may not need the database at all, and that asks for `target` itself if it
    /// does.
    pub fn target_or_none(&self) -> Target {
        self.target
            .clone()
            .unwrap_or_else(|_| Target::sqlite(PathBuf::new()))
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.known_dialect.unwrap_or(&sql::POSTGRESQL)
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler {
            model: &self.model,
            version: self.version,
            dialect: self.dialect(),
            filters: &self.filters,
        }
    }

    /// The same database under another model.
    pub fn with_model(&self, model: Model) -> Self {
        Self {
            model,
            ..self.clone()
        }
    }
}
