//! Saving a result. The query runs again without a limit, and its rows go straight to the file.

use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{BoundQuery, ResultsCommand};
use crate::base::atomic::AtomicFile;
use crate::base::platform;
use crate::base::text::counted;
use crate::compile::sql::Window;
use crate::run::db::{Database, Fault};
use crate::run::query::{Format, Output};
use crate::tui::dialogs::{Prompt, confirm_replacing};
use crate::tui::request::Request;
use crate::tui::tasks::{self, Task, TaskKind};
use crate::tui::widgets::Field;

const EXTENSIONS: &str = "End the name in .csv, .json or .jsonl.";

pub fn prompt(query: Arc<BoundQuery>) -> Prompt {
    let help = format!("Every row is saved, not only this page. {EXTENSIONS}");
    Prompt::new(
        "Save as",
        help,
        Field::new("results.csv").selected(),
        move |name| {
            let path = platform::expand_home(name.trim());
            let format = format_of(&path).ok_or(EXTENSIONS)?;
            let save = save(Arc::clone(&query), path.clone(), format);
            Ok(confirm_replacing(
                &path,
                save,
                Request::execute(ResultsCommand::SaveResults),
            ))
        },
    )
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "csv" => Some(Format::Csv),
        "json" => Some(Format::Json),
        "jsonl" => Some(Format::Jsonl),
        _ => None,
    }
}

fn save(query: Arc<BoundQuery>, path: PathBuf, format: Format) -> Request {
    let unit = Arc::clone(&query.unit);
    Task::request(TaskKind::Save, &unit, tasks::warn_of, move |database, _| {
        let name = path.display();
        Ok(match write(&query, database, &path, format)? {
            Ok(rows) => Request::tell(format!("Saved {} to {name}.", counted(rows, "row", "rows"))),
            Err(fault) => Request::warn(format!("Nothing was saved to {name}: {}", fault.kind())),
        })
    })
}

/// Returns how many rows there were. The database may fail, or else the disk may.
fn write(
    query: &BoundQuery,
    database: &mut Database,
    path: &Path,
    format: Format,
) -> Result<io::Result<usize>, Fault> {
    let draft = match AtomicFile::create(path) {
        Ok(draft) => draft,
        Err(fault) => return Ok(Err(fault)),
    };
    let mut output = Output::new(
        format,
        &query.plans,
        &query.unit.model,
        BufWriter::new(draft.file()),
    );
    let mut written = Ok(());
    query
        .runnable()
        .rows(database, Window::default(), &mut |row| {
            written = output.row(&row);
            if written.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
    let rows = written.and(output.finish());
    Ok(rows.and_then(|rows| draft.finish().map(|()| rows)))
}
