//! The two exporters that may need the database: `ddl` and `query`.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use clap::ValueEnum;

use super::{Generator, Stop, fault};
use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
use crate::base::text::clip;
use crate::compile::hql::{self, Arguments};
use crate::compile::sql::fragment::{self, Piece};
use crate::compile::sql::{Dialect, Schema, Script, Statement, Window};
use crate::model::Model;
use crate::run::db::Fault;
use crate::run::query::{self, Format, Runnable};
use crate::tools::export::{Output, Properties};

/// DDL that goes elsewhere than to a file.
#[derive(Clone)]
pub struct Statements {
    pub all: Vec<String>,
    /// On the database; otherwise it is only shown.
    pub is_run: bool,
    halts: bool,
}

/// A name that is set and empty means no file.
fn file<'p>(properties: &'p Properties, keys: &[&str], usual: &'p str) -> Option<&'p str> {
    Some(
        keys.iter()
            .find_map(|key| properties.0.get(*key))
            .map_or(usual, String::as_str),
    )
    .filter(|name| !name.is_empty())
}

/// Hibernate's own DDL lacks them too, and every query for the entity would then fail.
fn unmapped_columns<'m>(
    model: &'m Model,
    schema: &'m Schema,
) -> impl Iterator<Item = Diagnostic> + 'm {
    model.entities.iter().flat_map(|entity| {
        let pieces = entity
            .restriction
            .as_deref()
            .map(fragment::pieces)
            .unwrap_or_default();
        pieces.into_iter().filter_map(|piece| {
            let Piece::Column(name) = piece else {
                return None;
            };
            let message = format!(
                "the restriction of `{}` uses `{}`, which no property maps, so the DDL lacks it",
                entity.name, name.text
            );
            schema
                .table(&entity.table)?
                .field(&name)
                .is_none()
                .then(|| Diagnostic::warning(&entity.location, message))
        })
    })
}

impl Generator<'_> {
    pub(super) fn ddl(
        &mut self,
        properties: &Properties,
        elsewhere: &mut Vec<Statements>,
    ) -> Result<Output, Stop> {
        let (unit, flag) = (self.unit, |name, usual| {
            properties.flag(name).unwrap_or(usual)
        });
        let (is_update, is_run) = (flag("update", false), flag("export", false));
        let mut own = unit.dialect();
        let mut catalog = None;
        // Only the server can tell whether a MySQL URL leads to MariaDB.
        if is_update || is_run && own.family == "mysql" {
            unit.target.clone()?;
            let is_spread = unit
                .model
                .entities
                .iter()
                .any(|entity| own.home(&entity.table).is_some());
            let read = self.database.catalog(
                &Vec::from_iter(is_spread.then(|| ".*".to_owned())),
                self.progress,
            )?;
            own = own.refined_by(read.product.as_deref().and_then(Dialect::named));
            catalog = Some(read);
        }
        let dialect = match properties.get("dialect") {
            Some(name) => Dialect::named(name)
                .ok_or_else(|| fault(format!("there is no dialect `{name}`")))?,
            None => own,
        };
        if dialect.family != own.family && (is_update || is_run) {
            return Err(fault(format!(
                "the database is {}, so `dialect` cannot be {}",
                own.name, dialect.name
            ))
            .into());
        }
        let schema = Schema::of(&unit.model, unit.version, dialect);
        let schema = if unit.reverse.is_some() && dialect.family != own.family {
            schema.made_portable()
        } else {
            schema
        };
        let (mut script, mut output) = (
            Script::new(dialect, flag("format", true)),
            Output::default(),
        );
        if let Some(catalog) = catalog.filter(|_| is_update) {
            script.update(&schema, &catalog);
        }
        // A column names its domain, and only the catalog knows the type under that.
        let columns = unit
            .catalog
            .iter()
            .filter(|_| unit.reverse.is_some() && dialect.family == own.family)
            .flat_map(|it| &it.tables)
            .flat_map(|it| &it.columns);
        let domains: BTreeMap<&str, &str> = columns
            .filter(|it| it.domain && !it.array)
            .map(|it| (&*it.declared, &*it.base_type))
            .collect();
        if !is_update && flag("drop", false) {
            script.drop(&schema);
            script.statements.extend(
                domains
                    .keys()
                    .map(|name| format!("drop domain if exists {name}")),
            );
        }
        if !is_update && flag("create", true) {
            script.statements.extend(
                domains
                    .iter()
                    .map(|(name, base)| format!("create domain {name} as {base}")),
            );
            script.create(&schema);
        }
        let unknown = unit.known_dialect.is_none() && properties.get("dialect").is_none();
        let unknown = unknown.then(|| {
            format!(
                "the project names no database, so the DDL is {}'s; set `dialect` for another",
                dialect.name
            )
        });
        output.warnings.extend(
            script
                .warnings
                .into_iter()
                .chain(unknown)
                .map(|text| Diagnostic::warning(Place::Nowhere, text)),
        );
        output.warnings.extend(
            unmapped_columns(&unit.model, &schema).filter(|_| !is_update && flag("create", true)),
        );
        let name = file(properties, &["file", "outputfilename"], "schema.sql");
        if let Some(name) = name {
            let (delimiter, gap) = (
                properties.0.get("delimiter").map_or(";", String::as_str),
                if flag("format", true) { "\n" } else { "" },
            );
            let lines: Vec<String> = script
                .statements
                .iter()
                .map(|statement| format!("{statement}{delimiter}\n"))
                .collect();
            output
                .files
                .push((name.to_owned(), lines.join(gap).into_bytes()));
        }
        if is_run || name.is_none() {
            elsewhere.push(Statements {
                all: script.statements,
                is_run,
                halts: flag("haltonerror", false),
            });
        }
        Ok(output)
    }

    /// Returns what the database has refused, if that is not to halt it.
    pub fn execute(&mut self, statements: &Statements) -> Result<Vec<Diagnostic>, Stop> {
        self.unit.target.clone()?;
        self.database.start_writing();
        let mut refusals = Vec::new();
        let outcome = statements
            .all
            .iter()
            .enumerate()
            .try_for_each(|(position, sql)| {
                self.step(&format!(
                    "statement {} of {}",
                    position + 1,
                    statements.all.len()
                ))?;
                match self.database.execute(&Statement::plain(sql)) {
                    Err(Fault::Refused(reason)) => {
                        let message = format!(
                            "the database refused `{}`: {reason}",
                            clip(sql.lines().next().unwrap_or_default(), 70)
                        );
                        if statements.halts {
                            return Err(fault(message).into());
                        }
                        refusals.push(Diagnostic::warning(Place::Nowhere, message));
                    }
                    other => _ = other?,
                }
                Ok(())
            });
        self.database.stop_writing();
        outcome.map(|()| refusals)
    }

    pub(super) fn queries(&mut self, properties: &Properties) -> Result<Output, Stop> {
        let text = properties
            .get("hql")
            .ok_or_else(|| fault("the query exporter needs its `hql`"))?;
        let (unit, name, source) = (
            self.unit,
            file(properties, &["destfile"], "query-results.txt"),
            Source::new("hql", text),
        );
        let told = properties
            .get("rows")
            .or(name.and_then(|name| name.rsplit('.').next()));
        let format = told
            .and_then(|told| Format::from_str(told, true).ok())
            .unwrap_or(Format::Table);
        let (mut output, mut results) = (Output::default(), Vec::new());
        for span in hql::statements(text) {
            let compiled = unit
                .compiler()
                .compile(span.of(text), Some(&Arguments::default()));
            for diagnostic in compiled.diagnostics {
                let at = Location::new(
                    &source,
                    span.start + diagnostic.span().map_or(0, |own| own.start),
                );
                let diagnostic = Diagnostic {
                    place: Place::File(at),
                    ..diagnostic
                };
                if diagnostic.is_error() {
                    return Err(diagnostic.into());
                }
                output.warnings.push(diagnostic);
            }
            if compiled.writes.is_some() {
                let at = Location::new(&source, span.start);
                return Err(Diagnostic::error(
                    &at,
                    "the query exporter only reads; `hibernaut query` can write",
                )
                .into());
            }
            unit.target.clone()?;
            let mut written = Vec::new();
            let mut rows = query::Output::new(format, &compiled.plans, &unit.model, &mut written);
            // Memory takes whatever is written to it.
            Runnable {
                compiler: unit.compiler(),
                plans: &compiled.plans,
            }
            .rows(self.database, Window::default(), &mut |row| {
                let _ = name.map(|_| rows.row(&row));
                ControlFlow::Continue(())
            })?;
            let _ = rows.finish();
            results.push(written);
        }
        let contents = match (format, results.len()) {
            (Format::Json, 2..) => [b"[", &*results.join(&b","[..]), b"]\n"].concat(),
            (Format::Jsonl, _) => results.concat(),
            _ => results.join(&b"\n"[..]),
        };
        output
            .files
            .extend(name.map(|name| (name.to_owned(), contents)));
        Ok(output)
    }
}
