//! A configuration whose model comes from its database.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Options, Unit, fault};
use crate::base::diagnostic::{Diagnostic, Source};
use crate::compile::sql::Dialect;
use crate::model::HibernateVersion;
use crate::model::catalog::Catalog;
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{Project, Settings};
use crate::read::reveng::{self, DETECTIONS, Rules, Strategy};

/// It is read without being named, where the project has one.
pub const USUAL_FILE: &str = "hibernate.reveng.xml";

/// How a model is made from a database.
#[derive(Clone)]
pub struct Reverse {
    /// The reveng.xml, which need not exist.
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
        let found = match named.get("reveng") {
            None if !self.is_literal => project.find(USUAL_FILE),
            _ => None,
        };
        let is_found = found.is_some();
        let expected = path("reveng").or(found);
        let file = expected.clone().unwrap_or(project.root().join(USUAL_FILE));

        let draft = match &self.draft {
            Some((path, text)) if *path == file => Some(text.as_str()),
            _ => None,
        };
        let mut rules = Rules::default();
        if draft.is_some() || expected.is_some() {
            match project.read_xml(&file, draft) {
                Ok(root) => rules = Rules::read(&root, faults),
                Err(fault) => faults.push(fault),
            }
        }

        Reverse {
            file,
            is_found,
            rules,
            strategy: strategy(project, named, settings, version, faults),
            saved_catalog: path("catalog"),
        }
    }
}

fn strategy(
    project: &Project,
    named: &Named,
    settings: &Settings,
    version: HibernateVersion,
    faults: &mut Vec<Diagnostic>,
) -> Strategy {
    for unknown in named.list("without").filter(|it| !DETECTIONS.contains(it)) {
        let known = DETECTIONS.join(", ");
        faults.push(fault(format!("`{unknown}` is not one of {known}")));
    }

    let mut script = None;
    if let Some(file) = named.get("strategy") {
        match read_script(project, &project.root().join(file)) {
            Ok(source) => script = Some(source),
            Err(fault) => faults.push(fault),
        }
    }

    let setting = |name| settings.get(name).filter(|value| !value.is_empty());
    Strategy {
        package: named.get("package").unwrap_or_default().to_owned(),
        without: named.list("without").map(str::to_owned).collect(),
        script,
        version,
        default_catalog: setting("hibernate.default_catalog").map(str::to_owned),
        default_schema: setting("hibernate.default_schema").map(str::to_owned),
    }
}

/// Hibernate Tools takes a Java class here, so such a name gets a message of its own.
fn read_script(project: &Project, file: &Path) -> Result<Arc<Source>, Diagnostic> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let last_part = name.rsplit('.').next().unwrap_or_default();
    let is_class = last_part.starts_with(char::is_uppercase) || last_part == "java";

    match project.read_text(file) {
        Ok(source) if !name.ends_with(".java") => Ok(source),
        Err(unread) if !is_class => Err(unread),
        _ => Err(fault(format!("only Java can run the strategy `{name}`"))
            .with_help("write its decisions as macros; `hibernaut help porting` says how")),
    }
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
            .map(|rules| rules.schemas(self.dialect().has_schemas()))
            .unwrap_or_default()
    }

    pub(super) fn read_saved_catalog(&mut self, project: &Project) {
        let Some(Reverse {
            saved_catalog: Some(file),
            ..
        }) = &self.reverse
        else {
            return;
        };
        match project.read_text(file).and_then(|it| Catalog::parse(&it)) {
            Ok(catalog) => self.take_catalog(Arc::new(catalog)),
            Err(fault) => self.diagnostics.push(fault),
        }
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

        let of_catalog = Dialect::named(catalog.product.as_ref().unwrap_or(&catalog.dialect));
        self.known_dialect = self
            .known_dialect
            .map(|dialect| dialect.refined_by(of_catalog))
            .or(of_catalog);
        self.catalog = Some(catalog);
    }
}
