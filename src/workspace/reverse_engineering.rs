//! A configuration whose model comes from its database.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Options, Unit, fault};
use crate::base::diagnostic::{Diagnostic, Source};
use crate::compile::sql::Dialect;
use crate::model::catalog::Catalog;
use crate::model::{HibernateVersion, Model};
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{Project, Settings};
use crate::read::reveng::{self, DETECTIONS, Rules, Strategy};

/// Taken unasked, where the project has one.
pub const USUAL_FILE: &str = "hibernate.reveng.xml";

#[derive(Clone)]
pub struct Reverse {
    /// It need not exist.
    pub file: PathBuf,
    /// It was found, rather than named.
    pub is_found: bool,
    pub rules: Rules,
    pub strategy: Strategy,
    /// The file that stands in for the database.
    pub saved_catalog: Option<PathBuf>,
}

impl Named {
    pub(super) fn asks_for_reverse(&self) -> bool {
        self.flag("reverse")
            || ["reveng", "strategy", "catalog"]
                .iter()
                .any(|key| self.get(key).is_some())
    }
}

impl Options {
    pub(super) fn reverse(
        &self,
        project: &Project,
        named: &Named,
        settings: &Settings,
        version: HibernateVersion,
        faults: &mut Vec<Diagnostic>,
    ) -> Reverse {
        let path = |key| named.get(key).map(|file| project.root().join(file));
        let found = (named.get("reveng").is_none() && !self.is_literal)
            .then(|| project.find(USUAL_FILE))
            .flatten();
        let file = path("reveng")
            .or(found.clone())
            .unwrap_or_else(|| project.root().join(USUAL_FILE));
        let draft = self
            .draft
            .as_ref()
            .filter(|(path, _)| *path == file)
            .map(|(_, text)| text.as_str());
        let is_expected = draft.is_some() || found.is_some() || named.get("reveng").is_some();
        let root = is_expected
            .then(|| {
                project
                    .read_xml(&file, draft)
                    .map_err(|fault| faults.push(fault))
                    .ok()
            })
            .flatten();
        let rules = root
            .map(|root| Rules::read(&root, faults))
            .unwrap_or_default();
        for unknown in named
            .list("without")
            .filter(|off| !DETECTIONS.contains(off))
        {
            faults.push(fault(format!(
                "`{unknown}` is not one of {}",
                DETECTIONS.join(", ")
            )));
        }
        let setting = |name| {
            settings
                .get(name)
                .filter(|value| !value.is_empty())
                .map(str::to_owned)
        };
        let strategy = Strategy {
            package: named.get("package").unwrap_or_default().to_owned(),
            without: named.list("without").map(str::to_owned).collect(),
            script: path("strategy").and_then(|file| {
                read_script(project, &file)
                    .map_err(|fault| faults.push(fault))
                    .ok()
            }),
            version,
            default_catalog: setting("hibernate.default_catalog"),
            default_schema: setting("hibernate.default_schema"),
        };
        Reverse {
            file,
            is_found: found.is_some(),
            rules,
            strategy,
            saved_catalog: path("catalog"),
        }
    }
}

fn read_script(project: &Project, file: &Path) -> Result<Arc<Source>, Diagnostic> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_class = name
        .rsplit('.')
        .next()
        .is_some_and(|last| last.starts_with(char::is_uppercase) || last == "java");
    project
        .read_text(file)
        .and_then(|source| {
            if name.ends_with(".java") {
                Err(fault(""))
            } else {
                Ok(source)
            }
        })
        .map_err(|unread| {
            let porting = "write its decisions as macros; `hibernaut help porting` says how";
            if is_class {
                fault(format!("only Java can run the strategy `{name}`")).with_help(porting)
            } else {
                unread
            }
        })
}

impl Unit {
    /// Its model is empty until `take_catalog`.
    pub fn awaits_catalog(&self) -> bool {
        self.catalog.is_none()
            && self
                .reverse
                .as_ref()
                .is_some_and(|reverse| reverse.saved_catalog.is_none())
    }

    /// Patterns for the schemas to read under these rules; none for the usual ones.
    pub fn schemas(&self, rules: Option<&Rules>) -> Vec<String> {
        rules
            .map(|rules| rules.schemas(*self.dialect() == crate::compile::sql::POSTGRESQL))
            .unwrap_or_default()
    }

    pub fn take_catalog(&mut self, catalog: Arc<Catalog>) {
        if let Some(reverse) = &self.reverse {
            let outcome = reveng::bind(&catalog, &reverse.rules, &reverse.strategy);
            self.diagnostics.extend(outcome.diagnostics);
            if outcome.model.entities.is_empty() {
                let reason = if catalog.tables.is_empty() {
                    "the database has no tables"
                } else {
                    "the rules leave no table to map"
                };
                self.diagnostics.push(fault(reason));
            }
            self.model = outcome.model;
        }
        let told = Dialect::named(catalog.product.as_ref().unwrap_or(&catalog.dialect));
        self.known_dialect = self
            .known_dialect
            .map(|dialect| dialect.refined_by(told))
            .or(told);
        self.catalog = Some(catalog);
    }

    /// The same database under another model.
    pub fn with_model(&self, model: Model) -> Self {
        Self {
            model,
            ..self.clone()
        }
    }
}
