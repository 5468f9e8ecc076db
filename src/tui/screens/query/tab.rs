//! The query tabs. Each owns its text, its parameters, its SQL and its results.

use std::mem;

use super::panes::parameters::Parameters;
use super::panes::results::Results;
use super::panes::sql_preview::SqlPreview;
use crate::base::diagnostic::Span;
use crate::compile::hql::Language;
use crate::tools::check::Checked;
use crate::tui::store::{SavedState, SavedTab};
use crate::tui::widgets::{Buffer, Direction, Marked, colouring};

/// What a tab is opened with.
pub struct NewTab {
    /// None for the next free `Query N`.
    pub title: Option<String>,
    pub language: Language,
    pub text: String,
    pub origin: Option<Checked>,
}

impl NewTab {
    pub fn new(language: Language, text: impl Into<String>) -> Self {
        Self {
            title: None,
            language,
            text: text.into(),
            origin: None,
        }
    }

    pub fn titled(mut self, title: &str) -> Self {
        self.title = Some(title.to_owned());
        self
    }
}

pub struct QueryTab {
    pub title: String,
    /// The one that the tab is set to.
    pub chosen_language: Language,
    /// Where in the project's code its query is from.
    pub origin: Option<Checked>,
    pub buffer: Buffer,
    analysis: Analysis,
    pub parameters: Parameters,
    pub sql: SqlPreview,
    pub results: Results,
}

/// What follows from a tab's text.
#[derive(Default)]
struct Analysis {
    language: Language,
    coloured: Marked,
    statements: Vec<Span>,
}

impl QueryTab {
    fn new(title: String, language: Language, buffer: Buffer) -> Self {
        Self {
            title,
            chosen_language: language,
            origin: None,
            buffer,
            analysis: Analysis::default(),
            parameters: Parameters::default(),
            sql: SqlPreview::default(),
            results: Results::default(),
        }
    }

    /// Brings the language, the colours and the statements up to date with the text.
    pub fn analyse(&mut self) {
        let text = self.buffer.text();
        let language = self.chosen_language.or_detected(text);
        if self.analysis.coloured.text != text || self.analysis.language != language {
            self.analysis = Analysis {
                language,
                coloured: colouring::query(language, text),
                statements: language.statements(text),
            };
        }
    }

    /// The chosen one, unless the text is evidently in another.
    pub fn language(&self) -> Language {
        self.analysis.language
    }

    pub fn coloured(&self) -> &Marked {
        &self.analysis.coloured
    }

    pub fn has_several_statements(&self) -> bool {
        self.analysis.statements.len() > 1
    }

    /// Where the statement at the cursor is.
    pub fn statement_span(&self) -> Span {
        let (statements, cursor) = (&self.analysis.statements, self.buffer.cursor());
        let at_cursor = statements.iter().rfind(|it| it.start <= cursor);
        at_cursor
            .or(statements.first())
            .copied()
            .unwrap_or_default()
    }

    pub fn statement(&self) -> &str {
        self.statement_span().of(self.buffer.text())
    }

    pub fn replace_text(&mut self, text: &str) {
        let whole = Span::new(0, self.buffer.text().len());
        self.buffer.replace(whole, text);
    }

    /// The rows, the parameter values and the last good SQL stay on the screen when the user goes
    /// to another tab, so the tab that is left gives them to the next.
    fn hand_over(&mut self, next: &mut Self) {
        next.parameters = mem::take(&mut self.parameters);
        next.sql = mem::take(&mut self.sql);
        next.results = mem::take(&mut self.results);
    }
}

pub struct Tabs {
    /// Never empty.
    all: Vec<QueryTab>,
    active: usize,
}

impl Tabs {
    pub fn restore(saved: &SavedState) -> Self {
        let mut all = Vec::new();
        for tab in &saved.tabs {
            let buffer = Buffer::new(&tab.text, tab.cursor);
            all.push(QueryTab::new(tab.title.clone(), tab.language, buffer));
        }
        if all.is_empty() {
            all.push(first_tab());
        }
        let active = saved.active.min(all.len() - 1);
        all[active].parameters = Parameters::new(saved.parameters.clone());
        Self { all, active }
    }

    pub fn save(&self, state: &mut SavedState) {
        for tab in &self.all {
            state.tabs.push(SavedTab {
                title: tab.title.clone(),
                text: tab.buffer.text().to_owned(),
                cursor: tab.buffer.cursor(),
                language: tab.chosen_language,
            });
        }
        state.active = self.active;
        state.parameters = self.active().parameters.values_to_save();
    }

    pub fn all(&self) -> &[QueryTab] {
        &self.all
    }

    pub fn active_position(&self) -> usize {
        self.active
    }

    pub fn active(&self) -> &QueryTab {
        &self.all[self.active]
    }

    pub fn active_mut(&mut self) -> &mut QueryTab {
        &mut self.all[self.active]
    }

    pub fn activate(&mut self, position: usize) {
        let position = position.min(self.all.len() - 1);
        if let Ok([left, next]) = self.all.get_disjoint_mut([self.active, position]) {
            left.hand_over(next);
        }
        self.active = position;
    }

    pub fn switch(&mut self, direction: Direction) {
        self.activate(direction.step(self.active, self.all.len()));
    }

    /// Text goes to a tab that already holds it, or else takes the place of an empty active tab,
    /// before one more is made.
    pub fn open(&mut self, new: NewTab) {
        let has_text = !new.text.is_empty();
        if has_text && let Some(same) = self.all.iter().position(|it| it.buffer.text() == new.text)
        {
            self.activate(same);
        } else {
            let previous = self.active;
            let replaces = has_text && self.active().buffer.text().trim().is_empty();
            let buffer = Buffer::new(&new.text, new.text.len());
            self.all
                .push(QueryTab::new(String::new(), new.language, buffer));
            self.activate(self.all.len() - 1);
            if replaces {
                self.remove(previous);
            }
            self.active_mut().title = new.title.unwrap_or_else(|| self.free_title());
        }
        if new.origin.is_some() {
            self.active_mut().origin = new.origin;
        }
    }

    pub fn close(&mut self) {
        if self.all.len() == 1 {
            self.all.push(first_tab());
        }
        let closed = self.active;
        let is_last = closed + 1 == self.all.len();
        self.activate(if is_last { closed - 1 } else { closed + 1 });
        self.remove(closed);
    }

    /// Any but the active one.
    fn remove(&mut self, position: usize) {
        self.all.remove(position);
        if position < self.active {
            self.active -= 1;
        }
    }

    fn free_title(&self) -> String {
        let is_free = |title: &String| self.all.iter().all(|tab| tab.title != *title);
        let mut titles = (1..).map(|number| format!("Query {number}"));
        titles.find(is_free).unwrap_or_default()
    }
}

fn first_tab() -> QueryTab {
    QueryTab::new("Query 1".to_owned(), Language::Hql, Buffer::new("", 0))
}
