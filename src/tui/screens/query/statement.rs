//! Running a query, paging through its rows and counting them.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use crate::compile::hql::{Arguments, Compiled, Plan, parameter_label};
use crate::compile::sql::Window;
use crate::run::db::{Database, Fault};
use crate::run::query::{self, Cell};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::{Prompt, Viewer};
use crate::tui::event::Update;
use crate::tui::screens::generate::GENERATING;
use crate::tui::screens::query::panes::{Fetched, Request};
use crate::tui::tasks::uncommitted::WRITING;
use crate::tui::tasks::worker::Task;
use crate::tui::widgets::{Field, Motion};
use crate::workspace::Unit;

pub const SAVING: &str = "Saving";

/// One row more than `most` is asked for, to learn whether more exist. 0 is no limit.
pub fn fetch(
    request: &Request,
    database: &mut Database,
    skip: u64,
    most: u64,
) -> Result<Vec<Vec<Cell>>, Fault> {
    let mut rows = Vec::new();
    request.runnable().rows(
        database,
        Window {
            skip,
            take: (most > 0).then_some(most.saturating_add(1)),
        },
        &mut |row| {
            rows.push(row);
            ControlFlow::Continue(())
        },
    )?;
    Ok(rows)
}

impl App {
    pub fn run(&mut self) {
        if self.focus == Focus::Generate {
            return self.generate();
        }
        let Some(unit) = self.unit().filter(|_| !self.is_loading).cloned() else {
            // Keys typed ahead of a project that is still being read are not lost.
            self.runs_when_loaded = self.is_loading;
            return self.tell(if self.runs_when_loaded {
                "Reading the project…"
            } else {
                "No configuration is chosen."
            });
        };
        if self.focus.is_screen() {
            self.focus = Focus::Editor;
        }
        if unit.awaits_catalog() {
            self.runs_when_loaded = true;
            return self.need_catalog(&unit);
        }
        let Some(compiled) = self.runnable(&unit) else {
            return;
        };
        let statement = self.editor.statement().to_owned();
        self.remember(&statement);
        if let Some(writes) = compiled.writes {
            return self.write(unit, writes);
        }
        if self.max_results > 0 && compiled.plans.iter().any(Plan::limit_drops_repeats) {
            self.warn(
                "With no max, this Hibernate would repeat an entity for each element fetched.",
            );
        }
        self.fetch_page(
            Arc::new(Request {
                unit,
                plans: compiled.plans,
            }),
            0,
            Motion::Top,
        );
    }

    /// The statement at the cursor, with its arguments. If it cannot be run, the user is told why.
    pub fn runnable(&mut self, unit: &Unit) -> Option<Compiled> {
        let (language, statement) = (self.editor.language, self.editor.statement().to_owned());
        let compile = |arguments: Option<&Arguments>| {
            let compiled = unit.compiler().compile_as(language, &statement, arguments);
            let fault = compiled
                .diagnostics
                .iter()
                .find(|it| it.is_error())
                .map(|it| sentence(&it.summary()));
            fault.map_or(Ok(compiled), Err)
        };
        match (compile(None), self.parameters.arguments()) {
            _ if statement.is_empty() => self.tell("There is no query to run yet."),
            (Err(fault), _) => self.warn(fault),
            (_, Err(missing)) => {
                self.focus = Focus::Parameters;
                let wanted = if missing.is_list {
                    "values between commas"
                } else {
                    "a value"
                };
                self.tell(format!(
                    "Give {} {wanted}, then press Enter.",
                    parameter_label(&missing.name)
                ));
            }
            (_, Ok(ref arguments)) => match compile(Some(arguments)) {
                Ok(compiled) => return Some(compiled),
                Err(fault) => {
                    self.focus = if self.parameters.is_empty() {
                        self.focus
                    } else {
                        Focus::Parameters
                    };
                    self.warn(fault);
                }
            },
        }
        None
    }

    /// `landing` is where the cursor goes in the new page.
    pub fn fetch_page(&mut self, request: Arc<Request>, skip: u64, landing: Motion) {
        let (unit, most) = (Arc::clone(&request.unit), self.max_results);
        let failed = |app: &mut Self, fault: &Fault| app.results.fail(sentence(&fault.to_string()));
        self.submit("Running", &unit, failed, move |database| {
            let started = Instant::now();
            let request = match request.plans.iter().any(|plan| plan.columns.is_empty()) {
                true => Arc::new(Request {
                    unit: Arc::clone(&request.unit),
                    plans: query::described(&request.plans, database)?,
                }),
                false => Arc::clone(&request),
            };
            let rows = fetch(&request, database, skip, most)?;
            let fetched = Fetched::new(request, rows, skip, most, started.elapsed());
            Ok(Box::new(move |app: &mut Self| {
                app.results.show(fetched);
                app.results.apply(landing);
                if !app.layout.shows(Focus::Results) {
                    app.focus = Focus::Results;
                }
            }))
        });
    }

    pub fn submit(
        &mut self,
        label: &'static str,
        unit: &Unit,
        failed: fn(&mut Self, &Fault),
        work: impl Fn(&mut Database) -> Result<Update, Fault> + Send + Sync + 'static,
    ) {
        match unit.target.clone() {
            Ok(target) => self.start(Task {
                label,
                configuration: unit.name.clone(),
                target,
                work: Arc::new(work),
                failed,
            }),
            Err(fault) => {
                self.results.fail(sentence(&fault.summary()));
                self.ask_connection(unit, &fault.message);
            }
        }
    }

    /// It takes the place of the task under way, unless that is writing something.
    pub fn start(&mut self, task: Task) {
        match self
            .worker
            .current
            .as_ref()
            .map(|(task, _)| task.label)
            .filter(|label| [SAVING, GENERATING, WRITING].contains(label))
        {
            Some(label) => self.warn(format!(
                "Still {}. Wait, or cancel with {}.",
                label.to_lowercase(),
                self.keymap.mention("cancel")
            )),
            None if task.label == GENERATING && self.pending.is_some() => {
                self.warn("Commit or roll back first.")
            }
            None => self.worker.submit(task, None),
        }
    }

    pub fn finished(&mut self, job: u64, outcome: Result<Update, Fault>) {
        let Some(task) = self.worker.settle(job) else {
            return;
        };
        match outcome {
            Ok(update) => update(self),
            Err(Fault::Cancelled) => {
                self.runs_when_planned = false;
                self.tell("Cancelled.");
            }
            Err(fault) => {
                (task.failed)(self, &fault);
                if let Fault::Login(reason) = fault {
                    self.ask_password(task, &reason);
                }
            }
        }
    }

    /// For tasks whose failure should leave the rows as they are.
    pub fn mention_fault(&mut self, fault: &Fault) {
        self.warn(sentence(&fault.to_string()));
    }

    fn ask_password(&mut self, task: Task, reason: &str) {
        let title = format!("Password for {}", task.target);
        self.open(Prompt::new(
            title,
            sentence(reason),
            Field::default().masked(),
            move |password| {
                let (task, password) = (task.clone(), password.to_owned());
                Ok(Box::new(move |app: &mut Self| {
                    app.worker.submit(task, Some(password))
                }))
            },
        ));
    }

    /// Moving past either end of a page fetches the one beyond it.
    pub fn move_in_results(&mut self, motion: Motion) {
        let (has_next, has_previous) = self
            .results
            .fetched
            .as_ref()
            .map_or((false, false), |page| (page.has_more, page.skipped > 0));
        let is_idle = self.worker.current.is_none();
        match motion {
            Motion::Open => self.open_cell(),
            Motion::Down | Motion::PageDown
                if has_next && is_idle && self.results.is_on_last_row() =>
            {
                self.turn_page(true)
            }
            Motion::Up | Motion::PageUp
                if has_previous && is_idle && self.results.is_on_first_row() =>
            {
                self.go_back(Motion::Bottom)
            }
            _ => self.results.apply(motion),
        }
    }

    pub fn turn_page(&mut self, forward: bool) {
        match self.results.fetched.clone() {
            Some(page) if forward && page.has_more => self.fetch_page(
                Arc::clone(&page.request),
                page.skipped + page.rows.len() as u64,
                Motion::Top,
            ),
            Some(page) if !forward && page.skipped > 0 => self.go_back(Motion::Top),
            Some(_) => self.tell(if forward {
                "This is the last page."
            } else {
                "This is the first page."
            }),
            None => self.no_results(),
        }
    }

    fn go_back(&mut self, landing: Motion) {
        if let Some(page) = self.results.fetched.clone() {
            self.fetch_page(
                Arc::clone(&page.request),
                page.skipped.saturating_sub(self.max_results),
                landing,
            );
        }
    }

    pub fn no_results(&mut self) {
        self.tell(format!(
            "There are no rows yet. {} runs the query.",
            self.keymap.mention("run")
        ));
    }

    pub fn count(&mut self) {
        let Some(request) = self
            .results
            .fetched
            .as_ref()
            .map(|page| Arc::clone(&page.request))
        else {
            return self.no_results();
        };
        self.submit(
            "Counting",
            &Arc::clone(&request.unit),
            Self::mention_fault,
            move |database| {
                let total = request.runnable().count(database)?;
                Ok(Box::new(move |app: &mut Self| {
                    app.results.total = Some(total)
                }))
            },
        );
    }

    pub fn ask_max_results(&mut self) {
        let field = Field::new(&self.max_results.to_string()).selected();
        self.open(Prompt::new(
            "Max results",
            "The rows in one page. With 0, all are fetched at once.",
            field,
            |text| {
                let most: u64 = text
                    .trim()
                    .parse()
                    .map_err(|_| "This is not a whole number.")?;
                Ok(Box::new(move |app: &mut Self| {
                    app.max_results = most;
                    if let Some(page) = app.results.fetched.clone() {
                        app.fetch_page(Arc::clone(&page.request), 0, Motion::Top);
                    }
                }))
            },
        ));
    }

    pub fn view_cell(&mut self) {
        match self.results.cell_text() {
            Some((heading, text)) => self.open(Viewer::of_value(heading, text)),
            None => self.no_results(),
        }
    }

    pub fn copy_cell(&mut self) {
        match self.results.cell_text() {
            Some((_, text)) => self.copy(text),
            None => self.no_results(),
        }
    }

    pub fn copy_row(&mut self) {
        match self.results.row_text() {
            Some(text) => self.copy(text),
            None => self.no_results(),
        }
    }
}
