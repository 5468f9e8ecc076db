//! Runs the `query` exporter, which writes the rows of HQL queries to a file.

use std::ops::ControlFlow;

use clap::ValueEnum;

use super::{GenerateError, Generator, fault};
use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
use crate::compile::hql::{self, Arguments};
use crate::compile::sql::Window;
use crate::run::query::{self, Format, Runnable};
use crate::tools::export::Output;
use crate::tools::export::query_results::QueryOptions;

impl Generator<'_> {
    pub(super) fn query_results(
        &mut self,
        options: &QueryOptions<'_>,
    ) -> Result<Output, GenerateError> {
        let unit = self.unit;
        let text = options
            .hql
            .ok_or_else(|| fault("the query exporter needs its `hql`"))?;
        let source = Source::new("hql", text);
        let format = options
            .format
            .and_then(|name| Format::from_str(name, true).ok())
            .unwrap_or(Format::Table);

        let mut output = Output::default();
        let mut results = Vec::new();
        for span in hql::statements(text) {
            let compiled = unit
                .compiler()
                .compile(span.of(text), Some(&Arguments::default()));
            for mut diagnostic in compiled.diagnostics {
                let offset = span.start + diagnostic.span().map_or(0, |own| own.start);
                diagnostic.place = Place::File(Location::new(&source, offset));
                if diagnostic.is_error() {
                    return Err(diagnostic.into());
                }
                output.warnings.push(diagnostic);
            }
            if compiled.writes.is_some() {
                let message = "the query exporter only reads; `hibernaut query` can write";
                return Err(Diagnostic::error(&Location::new(&source, span.start), message).into());
            }
            unit.target.clone()?;

            // Writing to memory cannot fail.
            let mut written = Vec::new();
            let mut rows = query::Output::new(format, &compiled.plans, &unit.model, &mut written);
            let runnable = Runnable {
                compiler: unit.compiler(),
                plans: &compiled.plans,
            };
            runnable.rows(self.database, Window::default(), &mut |row| {
                if options.file.is_some() {
                    let _ = rows.row(&row);
                }
                ControlFlow::Continue(())
            })?;
            let _ = rows.finish();
            results.push(written);
        }

        if let Some(name) = options.file {
            output
                .files
                .push((name.to_owned(), joined(&results, format)));
        }
        Ok(output)
    }
}

/// The results of several queries as one file that is still of their format.
fn joined(results: &[Vec<u8>], format: Format) -> Vec<u8> {
    match format {
        Format::Json if results.len() > 1 => [b"[", &*results.join(&b','), b"]\n"].concat(),
        Format::Jsonl => results.concat(),
        _ => results.join(&b'\n'),
    }
}
