//! The editor: its tabs, its statements, and when it offers completions.

pub mod draw;
pub mod write_back;

use std::sync::Arc;

use crossterm::event::KeyCode;
use ratatui::layout::{Position, Rect};
use ratatui_textarea::DataCursor;

use crate::base::diagnostic::Span;
use crate::compile::hql::{Candidate, Category, Language, is_name_part};
use crate::tui::keys::Key;
use crate::tui::store::Tab;
use crate::tui::widgets::{Answer, Buffer, Marked, Motion, Offered, Popup, Titles, colouring};
use crate::workspace::Unit;

pub struct Editor {
    /// Never empty.
    buffers: Vec<Buffer>,
    pub active: usize,
    /// The active buffer's text with its colours, and its statements, as of the last refresh.
    coloured: Marked,
    statements: Vec<Span>,
    /// As the tab says, unless its text is evidently in another.
    pub language: Language,
    popup: Option<Popup<Candidate>>,
    /// Completions are due at the next refresh; true if the user has asked for them.
    wants_completion: Option<bool>,
    /// Where the text, the cursor and each tab's title were last drawn.
    text_area: Rect,
    caret: Option<Position>,
    titles: Titles,
}

impl Offered for Candidate {
    fn label(&self) -> &str {
        &self.label
    }

    fn detail(&self) -> &str {
        &self.detail
    }

    fn role(&self) -> &'static str {
        match self.category {
            Category::Keyword => "syntax.keyword",
            Category::Function => "syntax.function",
            Category::Entity => "syntax.entity",
            Category::Alias | Category::Property | Category::Association => "",
        }
    }
}

impl Editor {
    pub fn new(tabs: &[Tab], active: usize) -> Self {
        let mut buffers: Vec<Buffer> = tabs.iter().map(Buffer::of).collect();
        buffers.extend(
            tabs.is_empty()
                .then(|| Buffer::new("Query 1".to_owned(), "", 0)),
        );
        let (coloured, language, statements, popup, wants_completion, text_area, caret, titles) =
            Default::default();
        Self {
            active: active.min(buffers.len() - 1),
            buffers,
            coloured,
            statements,
            language,
            popup,
            wants_completion,
            text_area,
            caret,
            titles,
        }
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffers[self.active]
    }

    pub fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.buffers[self.active]
    }

    pub fn tabs(&self) -> Vec<Tab> {
        self.buffers.iter().map(Buffer::tab).collect()
    }

    /// Text goes to a tab that already holds it, or else to an empty one, before a new one is made.
    pub fn open(&mut self, title: Option<&str>, language: Language, text: &str) {
        if let Some(same) = self
            .buffers
            .iter()
            .position(|buffer| !text.is_empty() && buffer.text() == text)
        {
            self.active = same;
            return;
        }
        if !text.is_empty() && self.buffer().text().trim().is_empty() {
            self.buffers.remove(self.active);
        }
        let free = (1..)
            .map(|number| format!("Query {number}"))
            .find(|free| self.buffers.iter().all(|buffer| buffer.title != *free));
        self.buffers.push(Buffer::new(
            title.map(str::to_owned).or(free).unwrap_or_default(),
            text,
            text.len(),
        ));
        self.active = self.buffers.len() - 1;
        self.buffer_mut().language = language;
    }

    pub fn switch(&mut self, step: isize) {
        self.active =
            (self.active + self.buffers.len()).saturating_add_signed(step) % self.buffers.len();
    }

    pub fn close(&mut self) {
        self.buffers.remove(self.active);
        if self.buffers.is_empty() {
            self.open(None, Language::Hql, "");
        }
        self.active = self.active.min(self.buffers.len() - 1);
    }

    /// Where the statement at the cursor is.
    pub fn statement_span(&self) -> Span {
        let cursor = self.buffer().cursor();
        self.statements
            .iter()
            .rev()
            .find(|statement| statement.start <= cursor)
            .or(self.statements.first())
            .copied()
            .unwrap_or_default()
    }

    pub fn statement(&self) -> &str {
        self.statement_span().of(self.buffer().text())
    }

    pub fn refresh(&mut self, unit: Option<&Arc<Unit>>) {
        let buffer = &self.buffers[self.active];
        let language = buffer.language.or_evident(buffer.text());
        if self.coloured.text != buffer.text() || self.language != language {
            (self.language, self.coloured) = (language, colouring::query(language, buffer.text()));
            self.statements = language.statements(buffer.text());
        }
        if let Some((is_asked, unit)) = self.wants_completion.take().zip(unit) {
            let completion = unit
                .compiler()
                .complete_as(language, buffer.text(), buffer.cursor());
            let typed = completion.replaces.of(buffer.text());
            // A word that is already whole needs no list in the way.
            let is_useful = completion.candidates.first().is_some_and(|best| {
                is_asked
                    || !best.label.eq_ignore_ascii_case(typed)
                    || best.label != typed && best.category != Category::Keyword
            });
            self.popup =
                is_useful.then(|| Popup::new(completion.replaces, completion.candidates, is_asked));
        }
    }

    pub fn ask_completion(&mut self) {
        self.wants_completion = Some(true);
    }

    pub fn is_completing(&self) -> bool {
        self.popup.is_some()
    }

    pub fn close_completion(&mut self) {
        (self.popup, self.wants_completion) = (None, None);
    }

    /// Whether the list of completions has taken the key.
    pub fn completion_key(&mut self, key: Key) -> bool {
        match self.popup.as_mut().and_then(|popup| popup.key(key)) {
            None => return false,
            Some(Answer::Moved) => {}
            Some(Answer::Closed) => self.close_completion(),
            Some(Answer::Chosen(replaces, candidate)) => self.accept(replaces, &candidate),
        }
        true
    }

    fn accept(&mut self, replaces: Span, candidate: &Candidate) {
        self.popup = None;
        let buffer = self.buffer_mut();
        let is_open = buffer.text()[replaces.end..].starts_with(['(', ' ']);
        let ending = match candidate.category {
            Category::Function if candidate.detail != "()" && !is_open => "(",
            Category::Keyword if !is_open => " ",
            _ => "",
        };
        buffer.replace(replaces, &format!("{}{ending}", candidate.label));
    }

    pub fn key(&mut self, key: Key) {
        let was_completing = self.popup.take().is_some() || self.wants_completion.is_some();
        match key.code {
            KeyCode::PageUp => self.scroll(Motion::PageUp),
            KeyCode::PageDown => self.scroll(Motion::PageDown),
            _ => self.buffer_mut().key(key),
        }
        let buffer = self.buffer();
        let is_in_name = buffer.text()[..buffer.cursor()]
            .ends_with(|c| is_name_part(c) || c == '.')
            || self.language == Language::Criteria
                && buffer.text()[..buffer.cursor()].ends_with("(\"");
        let goes_on = key.typed().is_some() || key.code == KeyCode::Backspace && was_completing;
        self.wants_completion = (is_in_name && goes_on).then_some(false);
    }

    pub fn scroll(&mut self, motion: Motion) {
        self.close_completion();
        self.buffers[self.active].scroll(motion, self.text_area.height);
    }

    pub fn click(&mut self, at: Position) {
        match self.titles.tab_at(at) {
            Some(tab) => self.active = tab.min(self.buffers.len() - 1),
            None => {
                let offset = self.offset_under(at);
                self.buffer_mut().deselect();
                self.buffer_mut().move_to(offset);
            }
        }
    }

    pub fn drag(&mut self, to: Position) {
        let offset = self.offset_under(to);
        self.buffer_mut().extend_to(offset);
    }

    fn offset_under(&self, at: Position) -> usize {
        self.offset_at(
            at.x.saturating_sub(self.text_area.x),
            at.y.saturating_sub(self.text_area.y),
        )
    }

    /// The byte of the text at a cell of the text area.
    fn offset_at(&self, x: u16, y: u16) -> usize {
        let area = &self.buffer().area;
        let DataCursor(row, column) = area.screen_to_data(
            usize::from(y) + usize::from(area.scroll_offset().0),
            x.into(),
        );
        self.buffer().offset(row, column)
    }
}
