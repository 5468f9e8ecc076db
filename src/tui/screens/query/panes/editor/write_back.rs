//! Carrying a query from the project's code to the editor, and back.

use std::fs;
use std::path::Path;

use crate::base::diagnostic::Source;
use crate::base::{atomic, text};
use crate::compile::embedded::{self, Rewrite};
use crate::tools::check::Checked;
use crate::tui::actions::sentence;
use crate::tui::app::App;
use crate::tui::dialogs::{Choice, Confirm, Picker};
use crate::tui::screens::query::panes::verdict;
use crate::tui::widgets::colouring;

/// Returns what the file holds, unless that is no longer what it was.
fn unchanged(path: &Path, rewrite: &Rewrite) -> Result<Vec<u8>, String> {
    let bytes =
        fs::read(path).map_err(|fault| format!("{} cannot be read: {fault}", rewrite.file))?;
    let is_same = text::decode(&bytes) == rewrite.before;
    is_same
        .then_some(bytes)
        .ok_or_else(|| format!("{} has changed since the query was opened", rewrite.file))
}

impl App {
    pub fn find_query(&mut self) {
        let Some(queries) = self.tree.queries.clone() else {
            return self.tell("The project's queries are still being read.");
        };
        let choice = |(position, query): (usize, &Checked)| {
            let (found, all) = (&query.found, queries.all.clone());
            let file = found
                .location
                .source
                .name
                .rsplit('/')
                .next()
                .unwrap_or_default();
            let words = found
                .text
                .as_ref()
                .map_or("", |it| &it.text)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ");
            let aside = if query.diagnostics.is_empty() {
                query.status.name().to_owned()
            } else {
                verdict(query)
            };
            Choice::new(
                format!("{file} {}  {words}", found.name),
                aside,
                move |app| app.open_embedded(&all[position]),
            )
        };
        self.open(Picker::new(
            "Queries in the code",
            queries.all.iter().enumerate().map(choice).collect(),
        ));
    }

    pub fn open_embedded(&mut self, query: &Checked) {
        let Some(unit) = query.unit.clone() else {
            return self.show_source(&query.found.location);
        };
        match query.found.opened(&unit.model) {
            Ok(text) => {
                self.use_configuration(unit.name.clone());
                let name =
                    Some(text::simple_name(&query.found.name)).filter(|name| !name.is_empty());
                self.open_tab(name, query.found.language(), &text.text);
                self.editor.buffer_mut().origin = Some(query.clone());
            }
            Err(reason) => {
                self.show_source(&query.found.location);
                self.tell(format!("{}.", sentence(&reason)));
            }
        }
    }

    pub fn write_back(&mut self) {
        let (buffer, classes) = (
            self.editor.buffer(),
            self.tree.queries.as_ref().and_then(|it| it.classes.clone()),
        );
        let Some(((origin, unit), classes)) = buffer
            .origin
            .clone()
            .and_then(|it| Some(it.clone()).zip(it.unit))
            .zip(classes)
        else {
            return self.tell(format!(
                "This tab is not from the project's code. {} finds a query there.",
                self.keymap.mention("find-query")
            ));
        };
        let planned = origin
            .found
            .rewritten(buffer.text().trim(), &unit.model, &classes);
        let rewrite =
            match planned.and_then(|it| unchanged(&unit.root.join(&it.file), &it).map(|_| it)) {
                Ok(rewrite) if rewrite.before == rewrite.after => {
                    return self.tell("The query is as it is in its file.");
                }
                Ok(rewrite) => rewrite,
                Err(reason) => return self.warn(format!("It is not written back: {reason}.")),
            };
        let (question, difference) = (
            format!("Write to {}?", rewrite.file),
            colouring::diff(&rewrite.before, &rewrite.after),
        );
        self.open(Confirm::new(question, difference, move |app| {
            let path = unit.root.join(&rewrite.file);
            let written = unchanged(&path, &rewrite).and_then(|bytes| {
                let encoded = Some(text::encode_like(&bytes, &rewrite.after)).filter(|it| {
                    rewrite.file.ends_with(".xml") || text::decode(it) == rewrite.after
                });
                atomic::write(
                    &path,
                    encoded.ok_or("the file's encoding lacks one of its characters")?,
                )
                .map_err(|fault| fault.to_string())
            });
            match written {
                Ok(()) => app.tell(format!("Wrote {}.", rewrite.file)),
                Err(reason) => return app.warn(format!("It is not written back: {reason}.")),
            }
            // The tab goes on standing for the same query, which starts where it did.
            let again = embedded::find(&Source::new(&rewrite.file, rewrite.after), &classes);
            let is_same = |it: &embedded::Found| {
                it.location.source.name == origin.found.location.source.name
                    && it.name == origin.found.name
            };
            let found = again
                .into_iter()
                .filter(is_same)
                .min_by_key(|it| it.location.offset.abs_diff(origin.found.location.offset));
            app.editor.buffer_mut().origin = found.map(|found| Checked { found, ..origin });
        }));
    }
}
