//! The results pane: running a query, paging through its rows and counting them.

mod fetching;
mod row_grid;
mod saving;

use std::sync::Arc;

pub use fetching::{BoundQuery, ResultPage, cell_role};
use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};
pub use row_grid::{Results, SelectedCell};

use super::properties::PropertiesMessage;
use crate::compile::hql::Plan;
use crate::tui::command::{Common, Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::{Prompt, Viewer};
use crate::tui::request::{Notice, ScreenMessage};
use crate::tui::screens::file_editor::FilesCommand;
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::Tabs;
use crate::tui::screens::query::{QueryCommand, QueryMessage};
use crate::tui::store::SavedState;
use crate::tui::tasks::{self, Task, TaskKind};
use crate::tui::theme::Role;
use crate::tui::widgets::{Field, FilterEdit, Motion, frame_pane, note};

const DEFAULT_MAX_RESULTS: u64 = 1000;

const REPEATS_DROPPED: &str =
    "With no max, this Hibernate would repeat an entity for each element fetched.";

const SCOPE: Scope = Scope::new("Results", Content::List);

commands! {
    pub enum ResultsCommand {
        in SCOPE => {
            /// Fetch the next page of rows
            NextPage = "next-page", keys "n ]", hint "Next";
            /// Fetch the previous page of rows
            PreviousPage = "previous-page", keys "p [";
            /// Count all the rows exactly
            Count = "count", keys "c", hint "Count";
            /// Change how many rows a page holds
            MaxResults = "max-results", keys "m", hint "Max";
            /// Read the whole cell
            ViewCell = "view-cell", keys "v", hint "View";
            /// Copy the cell
            CopyCell = "copy-cell", keys "y", hint "Copy";
            /// Copy the row, with tabs between its cells
            CopyRow = "copy-row", keys "Y";
            /// Save all the rows as CSV or JSON
            SaveResults = "save-results", keys "s", hint "Save";
            /// Go to the first column
            FirstColumn = "first-column", keys "0";
            /// Go to the last column
            LastColumn = "last-column", keys "$";
        }
    }
}

pub enum ResultsMessage {
    /// Fetches the first page.
    Run(Arc<BoundQuery>),
    /// `landing` is where the cursor goes in the page.
    Fetched {
        page: ResultPage,
        landing: Motion,
    },
    Counted(u64),
    SetMaxResults(u64),
}

impl ScreenMessage for ResultsMessage {}

pub struct ResultsPane {
    /// The rows in one page; 0 for no limit.
    max_results: u64,
}

impl Pane for ResultsPane {
    type Command = ResultsCommand;
    type Message = ResultsMessage;

    fn new(saved: &SavedState) -> Self {
        Self {
            max_results: saved.max_results.unwrap_or(DEFAULT_MAX_RESULTS),
        }
    }

    fn slot(&self) -> Slot {
        Slot::Results
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        tabs: &mut Tabs,
        cx: &Context<'_>,
    ) {
        let results = &mut tabs.active_mut().results;
        if results.page.is_some() {
            return results.draw(frame, area, is_focused, cx.theme);
        }
        let inside =
            frame_pane(frame, area, "Results", is_focused, cx.theme).inner(Margin::new(1, 0));
        match &results.failure {
            Some(failure) => note(frame, inside, failure, Role::Error, cx.theme),
            None => note(frame, inside, &placeholder(cx), Role::Muted, cx.theme),
        }
    }

    fn run(&mut self, command: ResultsCommand, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let results = &mut tabs.active_mut().results;
        match (command, results.page.clone()) {
            (ResultsCommand::MaxResults, _) => cx.open(self.max_results_prompt()),
            (ResultsCommand::FirstColumn, _) => results.go_to_column(0),
            (ResultsCommand::LastColumn, _) => results.go_to_column(usize::MAX),
            (ResultsCommand::NextPage, Some(page)) => self.next_page(&page, cx),
            (ResultsCommand::PreviousPage, Some(page)) => {
                self.previous_page(&page, Motion::Top, cx)
            }
            (ResultsCommand::Count, Some(page)) => count(Arc::clone(&page.query), cx),
            (ResultsCommand::SaveResults, Some(page)) => {
                cx.open(saving::prompt(Arc::clone(&page.query)))
            }
            (ResultsCommand::ViewCell, _) if let Some(cell) = results.selected() => {
                cx.open(Viewer::of_value(&cell.column.heading, cell.full_text()))
            }
            (ResultsCommand::CopyCell, _) if let Some(cell) = results.selected() => {
                cx.copy(cell.full_text())
            }
            (ResultsCommand::CopyRow, _) if let Some(cell) = results.selected() => {
                cx.copy(cell.row_text())
            }
            _ => tell_no_rows(cx),
        }
    }

    fn receive(&mut self, message: ResultsMessage, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let results = &mut tabs.active_mut().results;
        match message {
            ResultsMessage::Run(query) => {
                if self.max_results > 0 && query.plans.iter().any(Plan::limit_drops_repeats) {
                    cx.warn(REPEATS_DROPPED);
                }
                self.fetch(&query, 0, Motion::Top, cx);
            }
            ResultsMessage::Fetched { page, landing } => {
                results.show(page);
                results.apply(landing);
                cx.request(QueryMessage::RevealResults);
            }
            ResultsMessage::Counted(total) => results.total = Some(total),
            ResultsMessage::SetMaxResults(most) => {
                self.max_results = most;
                if let Some(page) = &results.page {
                    self.fetch(&page.query, 0, Motion::Top, cx);
                }
            }
        }
    }

    fn notify(&mut self, notice: &Notice, tabs: &mut Tabs, _: &mut Context<'_>) {
        if let Notice::DatabaseFailed(reason) = notice {
            tabs.active_mut().results = Results::failed(reason.clone());
        }
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>, tabs: &mut Tabs) -> bool {
        tabs.active_mut().results.edit_filter(edit)
    }

    /// Moving past either end of a page fetches the one beyond it.
    fn navigate(&mut self, motion: Motion, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let results = &mut tabs.active_mut().results;
        if let Some(page) = &results.page
            && !cx.tasks.is_busy()
        {
            match motion {
                Motion::Down | Motion::PageDown if page.has_more && results.is_on_last_row() => {
                    return self.next_page(page, cx);
                }
                Motion::Up | Motion::PageUp if page.skipped > 0 && results.is_on_first_row() => {
                    return self.previous_page(page, Motion::Bottom, cx);
                }
                _ => {}
            }
        }
        match motion {
            Motion::Open if results.selected().is_none() => tell_no_rows(cx),
            Motion::Open => cx.request(PropertiesMessage::OpenSelectedCell),
            _ => results.apply(motion),
        }
    }

    fn click(&mut self, at: Position, tabs: &mut Tabs) -> bool {
        tabs.active_mut().results.click(at)
    }

    fn save(&self, state: &mut SavedState) {
        if self.max_results != DEFAULT_MAX_RESULTS {
            state.max_results = Some(self.max_results);
        }
    }
}

impl ResultsPane {
    fn fetch(&self, query: &Arc<BoundQuery>, skip: u64, landing: Motion, cx: &mut Context<'_>) {
        let (own, most) = (Arc::clone(query), self.max_results);
        cx.request(Task::request(
            TaskKind::Run,
            &query.unit,
            tasks::announce,
            move |database, _| {
                let page = ResultPage::fetch(&own, database, skip, most)?;
                Ok(ResultsMessage::Fetched { page, landing }.into())
            },
        ));
    }

    fn next_page(&self, page: &ResultPage, cx: &mut Context<'_>) {
        if page.has_more {
            self.fetch(&page.query, page.end(), Motion::Top, cx);
        } else {
            cx.tell("This is the last page.");
        }
    }

    fn previous_page(&self, page: &ResultPage, landing: Motion, cx: &mut Context<'_>) {
        if page.skipped > 0 {
            let skip = page.skipped.saturating_sub(self.max_results);
            self.fetch(&page.query, skip, landing, cx);
        } else {
            cx.tell("This is the first page.");
        }
    }

    fn max_results_prompt(&self) -> Prompt {
        let help = "The rows in one page. With 0, all are fetched at once.";
        let field = Field::new(&self.max_results.to_string()).selected();
        Prompt::new("Max results", help, field, |text| {
            match text.trim().parse() {
                Ok(most) => Ok(ResultsMessage::SetMaxResults(most).into()),
                Err(_) => Err("This is not a whole number.".to_owned()),
            }
        })
    }
}

fn count(query: Arc<BoundQuery>, cx: &mut Context<'_>) {
    let unit = Arc::clone(&query.unit);
    cx.request(Task::request(
        TaskKind::Count,
        &unit,
        tasks::warn_of,
        move |database, _| Ok(ResultsMessage::Counted(query.runnable().count(database)?).into()),
    ));
}

fn tell_no_rows(cx: &mut Context<'_>) {
    let run = cx.keymap.mention(Common::Run);
    cx.tell(format!("There are no rows yet. {run} runs the query."));
}

/// What the pane says before any query has run.
fn placeholder(cx: &Context<'_>) -> String {
    let keys = cx.keymap;
    if !cx.project.is_loaded() {
        return "Reading the project…".to_owned();
    }
    if cx.project.has_nothing_to_open() {
        let files = keys.mention(FilesCommand::Files);
        return format!("There is nothing to open here yet.\n{files} offers ways to start.");
    }
    match cx.project.unit() {
        Some(unit) if unit.awaits_catalog() => {
            let reload = keys.mention(Common::Reload);
            format!("The entities come from the database. {reload} reads it.")
        }
        Some(unit) if !unit.model.entities.is_empty() => format!(
            "{} runs the query.\n{} browses the entities.\n{} finds any command, and {} quits.",
            keys.mention(Common::Run),
            keys.mention(QueryCommand::GoToTree),
            keys.mention(Common::Palette),
            keys.mention(Common::Quit)
        ),
        _ => match cx.project.problems().first() {
            Some(problem) => format!("Nothing to query: {}.", problem.summary()),
            None => "Nothing to query: no configuration is chosen.".to_owned(),
        },
    }
}
