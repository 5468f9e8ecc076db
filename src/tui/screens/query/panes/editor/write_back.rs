//! Carrying a query from the project's code to the editor, and back.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use super::{EditorCommand, EditorMessage};
use crate::base::diagnostic::Source;
use crate::base::{atomic, text};
use crate::compile::embedded::{self, Classes, EmbeddedQuery, Rewrite};
use crate::tools::check::Checked;
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Confirm, Picker};
use crate::tui::open_project::{OpenProject, ProjectRequest, verdict};
use crate::tui::request::Request;
use crate::tui::screens::query::tab::{NewTab, QueryTab};
use crate::tui::sentence;
use crate::tui::widgets::{colouring, file_name};

pub fn find_query(project: &OpenProject) -> Request {
    let Some(queries) = &project.code_queries else {
        return Request::tell("The project's queries are still being read.");
    };
    let mut choices = Vec::new();
    for (position, query) in queries.all.iter().enumerate() {
        let found = &query.found;
        let text = found.text.as_ref().map_or("", |it| &it.text);
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let label = format!(
            "{} {}  {words}",
            file_name(&found.location.source.name),
            found.name
        );
        let status = if query.diagnostics.is_empty() {
            query.status.name().to_owned()
        } else {
            verdict(query)
        };
        let open = EditorMessage::OpenFromCode(queries.clone(), position);
        choices.push(Choice::new(label, open).noting(status));
    }
    Request::open(Picker::new("Queries in the code", choices))
}

/// Opens the query in a tab, or else shows it in its file.
pub fn open_from_code(query: &Checked) -> Request {
    let show_source = || Request::ShowSource(query.found.location.clone());
    let Some(unit) = &query.unit else {
        return show_source();
    };
    let opened = match query.found.editable_text(&unit.model) {
        Ok(opened) => opened,
        Err(reason) => return show_source().then(Request::tell(format!("{}.", sentence(&reason)))),
    };
    let mut tab = NewTab::new(query.found.language(), &opened.text);
    let name = text::simple_name(&query.found.name);
    if !name.is_empty() {
        tab = tab.titled(name);
    }
    tab.origin = Some(query.clone());
    Request::from(ProjectRequest::Use(unit.name.clone())).then(tab)
}

/// Shows what writing the tab's query back would change, and asks whether to.
pub fn propose(tab: &QueryTab, cx: &Context<'_>) -> Request {
    let classes = cx
        .project
        .code_queries
        .as_ref()
        .and_then(|it| it.classes.clone());
    let (
        Some(
            origin @ Checked {
                unit: Some(unit), ..
            },
        ),
        Some(classes),
    ) = (&tab.origin, classes)
    else {
        let key = cx.keymap.mention(EditorCommand::FindQuery);
        return Request::tell(format!(
            "This tab is not from the project's code. {key} finds a query there."
        ));
    };
    let rewrite = match origin
        .found
        .rewritten(tab.buffer.text().trim(), &unit.model, &classes)
    {
        Ok(rewrite) => rewrite,
        Err(reason) => return refusal(&reason),
    };
    let write_back = WriteBack {
        path: unit.root.join(&rewrite.file),
        rewrite,
        origin: origin.clone(),
        classes,
    };
    if let Err(reason) = write_back.read_unchanged() {
        return refusal(&reason);
    }

    let Rewrite {
        file,
        before,
        after,
        ..
    } = &write_back.rewrite;
    if before == after {
        return Request::tell("The query is as it is in its file.");
    }
    let (question, difference) = (format!("Write to {file}?"), colouring::diff(before, after));
    Request::open(Confirm::new(
        question,
        difference,
        EditorMessage::WriteBack(Box::new(write_back)),
    ))
}

fn refusal(reason: &str) -> Request {
    Request::warn(format!("It is not written back: {reason}."))
}

/// A change to a file of the project, which awaits the user's yes.
pub struct WriteBack {
    path: PathBuf,
    rewrite: Rewrite,
    origin: Checked,
    classes: Arc<Classes>,
}

impl WriteBack {
    pub fn carry_out(self, tab: &mut QueryTab) -> Request {
        if let Err(reason) = self.write() {
            return refusal(&reason);
        }
        let report = Request::tell(format!("Wrote {}.", self.rewrite.file));
        tab.origin = self.find_again().map(|found| Checked {
            found,
            ..self.origin
        });
        report
    }

    /// What the file holds, unless that is no longer what it was.
    fn read_unchanged(&self) -> Result<Vec<u8>, String> {
        let file = &self.rewrite.file;
        let bytes =
            fs::read(&self.path).map_err(|fault| format!("{file} cannot be read: {fault}"))?;
        if text::decode(&bytes) != self.rewrite.before {
            return Err(format!("{file} has changed since the query was opened"));
        }
        Ok(bytes)
    }

    fn write(&self) -> Result<(), String> {
        let Rewrite { file, after, .. } = &self.rewrite;
        let encoded = text::encode_like(&self.read_unchanged()?, after);
        // Only XML has character references.
        if !file.ends_with(".xml") && text::decode(&encoded) != *after {
            return Err("the file's encoding lacks one of its characters".to_owned());
        }
        atomic::write(&self.path, encoded).map_err(|fault| fault.to_string())
    }

    /// The same query in the new text, where it starts about where it did.
    fn find_again(&self) -> Option<EmbeddedQuery> {
        let old = &self.origin.found;
        let source = Source::new(&self.rewrite.file, &self.rewrite.after);
        embedded::find(&source, &self.classes)
            .into_iter()
            .filter(|it| it.location.source.name == old.location.source.name && it.name == old.name)
            .min_by_key(|it| it.location.offset.abs_diff(old.location.offset))
    }
}
