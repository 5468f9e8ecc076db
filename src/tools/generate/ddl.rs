//! Runs the `ddl` exporter, which may read the database's catalog and run statements on it.

use std::collections::BTreeMap;

use super::{GenerateError, Generator, fault};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::text::clip;
use crate::compile::sql::fragment::{self, Piece};
use crate::compile::sql::{Dialect, Schema, Script, Statement};
use crate::model::Model;
use crate::model::catalog::Catalog;
use crate::run::db::Fault;
use crate::tools::export::Output;
use crate::tools::export::ddl::DdlOptions;

/// DDL that is run on the database, or shown because it has no file.
#[derive(Clone)]
pub struct Statements {
    pub all: Vec<String>,
    /// It is to be run on the database; otherwise it is only shown.
    pub is_run: bool,
    halts_on_error: bool,
}

impl Generator<'_> {
    /// The script as a file, and its statements too if they are to be run or shown.
    pub(super) fn ddl(
        &mut self,
        options: &DdlOptions<'_>,
    ) -> Result<(Output, Option<Statements>), GenerateError> {
        let unit = self.unit;
        let catalog = self.catalog_if_needed(options)?;
        let product = catalog.as_ref().and_then(|it| it.product.as_deref());
        let own = unit.dialect().refined_by(product.and_then(Dialect::named));
        let dialect = chosen_dialect(options, own)?;

        let mut schema = Schema::of(&unit.model, unit.version, dialect);
        let mut domains = BTreeMap::new();
        if unit.reverse.is_some() {
            if !dialect.is_same_family(own) {
                schema = schema.into_portable();
            } else if let Some(reversed) = &unit.catalog {
                domains = domains_in(reversed);
            }
        }
        let script = script(options, dialect, &schema, catalog.as_ref(), &domains);

        let mut output = Output::default();
        for warning in script.warnings {
            output
                .warnings
                .push(Diagnostic::warning(Place::Nowhere, warning));
        }
        if unit.known_dialect.is_none() && options.dialect.is_none() {
            let message = format!(
                "the project names no database, so the DDL is {}'s; set `dialect` for another",
                dialect.name
            );
            output
                .warnings
                .push(Diagnostic::warning(Place::Nowhere, message));
        }
        if options.creates {
            output
                .warnings
                .extend(unmapped_columns(&unit.model, &schema));
        }

        if let Some(name) = options.file {
            let text = script_text(&script.statements, options);
            output.files.push((name.to_owned(), text.into_bytes()));
            if !options.runs_on_database {
                return Ok((output, None));
            }
        }
        let statements = Statements {
            all: script.statements,
            is_run: options.runs_on_database,
            halts_on_error: options.halts_on_error,
        };
        Ok((output, Some(statements)))
    }

    /// An update needs the catalog. So does a run on a MySQL URL, as only the server can tell
    /// whether it is MariaDB.
    fn catalog_if_needed(
        &mut self,
        options: &DdlOptions<'_>,
    ) -> Result<Option<Catalog>, GenerateError> {
        let dialect = self.unit.dialect();
        let is_needed = options.updates || options.runs_on_database && dialect.shares_urls();
        if !is_needed {
            return Ok(None);
        }
        self.unit.target.clone()?;

        let mut schemas = Vec::new();
        let entities = &self.unit.model.entities;
        if entities
            .iter()
            .any(|it| dialect.qualifier_of(&it.table).is_some())
        {
            schemas.push(".*".to_owned());
        }
        Ok(Some(self.database.catalog(&schemas, self.progress)?))
    }

    /// Returns a warning for each statement that the database refuses, unless that is to halt it.
    pub fn execute(&mut self, statements: &Statements) -> Result<Vec<Diagnostic>, GenerateError> {
        self.unit.target.clone()?;
        self.database.start_writing();
        let outcome = self.execute_each(statements);
        self.database.stop_writing();
        outcome
    }

    fn execute_each(&mut self, statements: &Statements) -> Result<Vec<Diagnostic>, GenerateError> {
        let mut refusals = Vec::new();
        for (position, sql) in statements.all.iter().enumerate() {
            self.step(&format!(
                "statement {} of {}",
                position + 1,
                statements.all.len()
            ))?;
            let reason = match self.database.execute(&Statement::plain(sql)) {
                Ok(_) => continue,
                Err(Fault::Refused(reason)) => reason,
                Err(other) => return Err(other.into()),
            };
            let start = clip(sql.lines().next().unwrap_or_default(), 70);
            let message = format!("the database refused `{start}`: {reason}");
            if statements.halts_on_error {
                return Err(fault(message).into());
            }
            refusals.push(Diagnostic::warning(Place::Nowhere, message));
        }
        Ok(refusals)
    }
}

/// Another dialect than the database's `own` is only for a script.
fn chosen_dialect(
    options: &DdlOptions<'_>,
    own: &'static Dialect,
) -> Result<&'static Dialect, Diagnostic> {
    let Some(name) = options.dialect else {
        return Ok(own);
    };
    let chosen =
        Dialect::named(name).ok_or_else(|| fault(format!("there is no dialect `{name}`")))?;
    if !chosen.is_same_family(own) && (options.updates || options.runs_on_database) {
        let (own, chosen) = (own.name, chosen.name);
        return Err(fault(format!(
            "the database is {own}, so `dialect` cannot be {chosen}"
        )));
    }
    Ok(chosen)
}

/// Each domain with the type under it. The model has only the domains' names.
fn domains_in(catalog: &Catalog) -> BTreeMap<&str, &str> {
    let columns = catalog.tables.iter().flat_map(|table| &table.columns);
    columns
        .filter(|column| column.domain && !column.array)
        .map(|column| (column.declared.as_str(), column.base_type.as_str()))
        .collect()
}

fn script<'d>(
    options: &DdlOptions<'_>,
    dialect: &'d Dialect,
    schema: &Schema,
    existing: Option<&Catalog>,
    domains: &BTreeMap<&str, &str>,
) -> Script<'d> {
    let mut script = if options.is_formatted {
        Script::formatted(dialect)
    } else {
        Script::compact(dialect)
    };
    if options.updates
        && let Some(existing) = existing
    {
        script.update(schema, existing);
    }
    if options.drops {
        script.drop(schema);
        for name in domains.keys() {
            script
                .statements
                .push(format!("drop domain if exists {name}"));
        }
    }
    if options.creates {
        for (name, base) in domains {
            script
                .statements
                .push(format!("create domain {name} as {base}"));
        }
        script.create(schema);
    }
    script
}

fn script_text(statements: &[String], options: &DdlOptions<'_>) -> String {
    let terminated: Vec<String> = statements
        .iter()
        .map(|statement| format!("{statement}{}\n", options.delimiter))
        .collect();
    terminated.join(if options.is_formatted { "\n" } else { "" })
}

/// Columns that only an entity's restriction names. Hibernate's own DDL lacks them too, and every
/// query for the entity would then fail.
fn unmapped_columns(model: &Model, schema: &Schema) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for entity in &model.entities {
        let Some(restriction) = &entity.restriction else {
            continue;
        };
        let Some(table) = schema.table(&entity.table) else {
            continue;
        };
        for piece in fragment::pieces(restriction) {
            if let Piece::Column(name) = piece
                && table.field(&name).is_none()
            {
                let message = format!(
                    "the restriction of `{}` uses `{}`, which no property maps, so the DDL \
                     lacks it",
                    entity.name, name.text
                );
                warnings.push(Diagnostic::warning(&entity.location, message));
            }
        }
    }
    warnings
}
