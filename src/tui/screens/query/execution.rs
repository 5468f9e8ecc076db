//! Running and explaining the statement at the cursor.

use std::sync::Arc;

use super::panes::editor::EditorPane;
use super::panes::parameters::ParametersPane;
use super::panes::results::{BoundQuery, ResultsMessage};
use super::{QueryScreen, run_when_loaded};
use crate::compile::hql::{Arguments, Compiled, parameter_label};
use crate::run::query;
use crate::tui::context::Context;
use crate::tui::dialogs::Viewer;
use crate::tui::request::Request;
use crate::tui::sentence;
use crate::tui::tasks::{self, Task, TaskKind, TaskRequest};
use crate::tui::widgets::Marked;
use crate::workspace::Unit;

/// The first error, as a sentence.
pub fn first_error(compiled: &Compiled) -> Option<String> {
    let error = compiled.diagnostics.iter().find(|it| it.is_error())?;
    Some(sentence(&error.summary()))
}

impl QueryScreen {
    pub(super) fn run_statement(&mut self, cx: &mut Context<'_>) {
        if cx.project.is_loading() {
            cx.request(run_when_loaded());
            return cx.tell("Reading the project…");
        }
        let Some(unit) = cx.project.unit().cloned() else {
            return cx.tell("No configuration is chosen.");
        };
        if !cx.is_shown() {
            self.focus_on::<EditorPane>(cx);
        }
        if unit.awaits_catalog() {
            cx.request(run_when_loaded());
            return cx.request(TaskRequest::NeedCatalog(unit));
        }

        let Some(compiled) = self.compile_statement(&unit, cx) else {
            return;
        };
        let statement = self.tabs.active().statement();
        self.add_to_history(statement, cx);
        let request = match compiled.writes {
            Some(writes) => tasks::write_request(unit, writes, statement, cx),
            None => ResultsMessage::Run(Arc::new(BoundQuery {
                unit,
                plans: compiled.plans,
            }))
            .into(),
        };
        cx.request(request);
    }

    pub(super) fn explain(&mut self, cx: &mut Context<'_>) {
        let Some(unit) = cx.project.unit() else {
            return cx.tell("No configuration is chosen.");
        };
        let Some(compiled) = self.compile_statement(unit, cx) else {
            return;
        };
        let statements = compiled.explanations(unit.dialect());
        cx.request(Task::request(
            TaskKind::Explain,
            unit,
            tasks::warn_of,
            move |database, _| {
                let plan = Marked::plain(query::explain(&statements, database)?.trim_end());
                Ok(Request::open(Viewer::new("The database's plan", plan)))
            },
        ));
    }

    /// With its arguments. If it cannot be run, the user is told why.
    fn compile_statement(&mut self, unit: &Unit, cx: &mut Context<'_>) -> Option<Compiled> {
        let tab = self.tabs.active_mut();
        let arguments = tab.parameters.arguments();
        let compile = |arguments: Option<&Arguments>| {
            unit.compiler()
                .compile_as(tab.language(), tab.statement(), arguments)
        };
        if tab.statement().is_empty() {
            cx.tell("There is no query to run yet.");
            return None;
        }
        if let Some(error) = first_error(&compile(None)) {
            cx.warn(error);
            return None;
        }

        let arguments = match arguments {
            Ok(arguments) => arguments,
            Err(missing) => {
                let label = parameter_label(&missing.name);
                let wanted = if missing.is_list {
                    "values between commas"
                } else {
                    "a value"
                };
                cx.tell(format!("Give {label} {wanted}, then press Enter."));
                self.focus_on::<ParametersPane>(cx);
                return None;
            }
        };
        let compiled = compile(Some(&arguments));
        let Some(error) = first_error(&compiled) else {
            return Some(compiled);
        };
        cx.warn(error);
        if !tab.parameters.is_empty() {
            self.focus_on::<ParametersPane>(cx);
        }
        None
    }
}
