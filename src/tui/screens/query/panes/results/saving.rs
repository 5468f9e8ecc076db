//! Saving a result. The query runs again without a limit, and its rows go straight to the file.

use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::atomic::Draft;
use crate::base::text::counted;
use crate::compile::sql::Window;
use crate::run::db::{Database, Fault};
use crate::run::query::{Format, Output};
use crate::tui::app::App;
use crate::tui::dialogs::{Choice, Picker, Prompt};
use crate::tui::screens::query::panes::Request;
use crate::tui::screens::query::statement::SAVING;
use crate::tui::widgets::Field;

impl App {
    pub fn ask_save(&mut self) {
        let Some(request) = self
            .results
            .fetched
            .as_ref()
            .map(|page| Arc::clone(&page.request))
        else {
            return self.no_results();
        };
        let advice =
            "Every row is saved, not only this page. End the name in .csv, .json or .jsonl.";
        self.open(Prompt::new(
            "Save as",
            advice,
            Field::new("results.csv").selected(),
            move |name| {
                let path = crate::base::platform::expand_home(name.trim());
                let format = match path
                    .extension()
                    .unwrap_or_default()
                    .to_ascii_lowercase()
                    .to_str()
                {
                    Some("csv") => Format::Csv,
                    Some("json") => Format::Json,
                    Some("jsonl") => Format::Jsonl,
                    _ => return Err("End the name in .csv, .json or .jsonl.".to_owned()),
                };
                let request = Arc::clone(&request);
                Ok(Box::new(move |app: &mut Self| {
                    app.confirm_save(request, path, format)
                }))
            },
        ));
    }

    fn confirm_save(&mut self, request: Arc<Request>, path: PathBuf, format: Format) {
        if !path.exists() {
            return self.save(request, path, format);
        }
        let replace = Choice::new("Replace it", path.display().to_string(), move |app| {
            app.save(request, path, format)
        });
        self.open(Picker::new(
            "The file exists",
            vec![
                Choice::new("Keep it, and choose another name", "", Self::ask_save),
                replace,
            ],
        ));
    }

    fn save(&mut self, request: Arc<Request>, path: PathBuf, format: Format) {
        self.submit(
            SAVING,
            &Arc::clone(&request.unit),
            Self::mention_fault,
            move |database| {
                let (written, name) = (
                    write(&request, database, &path, format)?,
                    path.display().to_string(),
                );
                Ok(Box::new(move |app: &mut Self| match written {
                    Ok(rows) => {
                        app.tell(format!("Saved {} to {name}.", counted(rows, "row", "rows")))
                    }
                    Err(fault) => {
                        app.warn(format!("Nothing was saved to {name}: {}", fault.kind()))
                    }
                }))
            },
        );
    }
}

/// The database may fail, or else the disk may.
fn write(
    request: &Request,
    database: &mut Database,
    path: &Path,
    format: Format,
) -> Result<io::Result<usize>, Fault> {
    let draft = match Draft::of(path) {
        Ok(draft) => draft,
        Err(fault) => return Ok(Err(fault)),
    };
    let mut output = Output::new(
        format,
        &request.plans,
        &request.unit.model,
        BufWriter::new(draft.file()),
    );
    let mut written = Ok(());
    request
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
