//! The editor: typing in the active tab, and its completions.

mod draw;
mod write_back;

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui_textarea::DataCursor;
use write_back::WriteBack;
pub use write_back::open_from_code;

use crate::base::diagnostic::Span;
use crate::compile::hql::{self, Candidate, Category, Language, is_name_part};
use crate::tui::command::{Common, Content, Hint, Scope, commands};
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::open_project::CodeQueries;
use crate::tui::request::{Notice, Request, ScreenMessage};
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::{QueryTab, Tabs};
use crate::tui::store::SavedState;
use crate::tui::theme::Role;
use crate::tui::widgets::{
    Buffer, Motion, POPUP_HINTS, Popup, PopupAnswer, PopupItem, Titles, Trigger,
};

pub const EDITOR_SCOPE: Scope = Scope::new("Editor", Content::Text);

commands! {
    pub enum EditorCommand {
        in EDITOR_SCOPE, before Common::Up => {
            /// Lay out the statement at the cursor
            Format = "format", keys "Ctrl+F", hint "Format";
            /// Find one of the queries in the project's code
            FindQuery = "find-query", keys "F3", hint "Find";
            /// Write the query back to the file that it is from
            WriteBack = "write-back", keys "Ctrl+S";
            /// Make the tab HQL, Criteria or SQL, in turn
            SwitchLanguage = "switch-language", keys "Ctrl+D";
        }
    }
}

pub enum EditorMessage {
    /// The query at this position among those in the project's code.
    OpenFromCode(CodeQueries, usize),
    WriteBack(Box<WriteBack>),
}

impl ScreenMessage for EditorMessage {}

#[derive(Default)]
pub struct EditorPane {
    popup: Option<Popup<Candidate>>,
    /// Completions are due at the next refresh.
    due_completion: Option<Trigger>,
    /// Where the text, the cursor and each tab's title were last drawn.
    text_area: Rect,
    caret: Option<Position>,
    titles: Titles,
}

impl PopupItem for Candidate {
    fn label(&self) -> &str {
        &self.label
    }

    fn detail(&self) -> &str {
        &self.detail
    }

    fn role(&self) -> Role {
        match self.category {
            Category::Keyword => Role::SyntaxKeyword,
            Category::Function => Role::SyntaxFunction,
            Category::Entity => Role::SyntaxEntity,
            Category::Alias | Category::Property | Category::Association => Role::Plain,
        }
    }
}

impl Pane for EditorPane {
    type Command = EditorCommand;
    type Message = EditorMessage;

    fn new(_: &SavedState) -> Self {
        Self::default()
    }

    fn slot(&self) -> Slot {
        Slot::Editor
    }

    fn scopes(&self) -> &'static [Scope] {
        &[EDITOR_SCOPE, Scope::TEXT, Scope::GLOBAL]
    }

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        tabs: &mut Tabs,
        cx: &Context<'_>,
    ) {
        self.draw_tabs(frame, area, is_focused, tabs, cx.theme);
    }

    fn draw_overlay(&mut self, frame: &mut Frame<'_>, screen: Rect, tabs: &Tabs, cx: &Context<'_>) {
        self.draw_completions(frame, screen, tabs.active(), cx.theme);
    }

    fn run(&mut self, command: EditorCommand, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let tab = tabs.active_mut();
        match command {
            EditorCommand::Format => format_statement(tab, cx),
            EditorCommand::FindQuery => cx.request(write_back::find_query(cx.project)),
            EditorCommand::WriteBack => cx.request(write_back::propose(tab, cx)),
            EditorCommand::SwitchLanguage => {
                tab.chosen_language = match tab.language() {
                    Language::Hql => Language::Criteria,
                    Language::Criteria => Language::Sql,
                    Language::Sql => Language::Hql,
                }
            }
        }
    }

    fn run_common(&mut self, command: Common, tabs: &mut Tabs, cx: &mut Context<'_>) -> bool {
        let tab = tabs.active_mut();
        match command {
            Common::Complete => {
                self.complete(Trigger::Asked, tab, cx);
                if self.popup.is_none() {
                    cx.tell("Nothing to offer here.");
                }
            }
            Common::Undo => tab.buffer.undo(),
            Common::Redo => tab.buffer.redo(),
            Common::SelectAll => tab.buffer.select_all(),
            Common::Cancel | Common::Cut => {
                let Some(selection) = tab.buffer.selection() else {
                    return false;
                };
                cx.copy(selection.of(tab.buffer.text()).to_owned());
                if command == Common::Cut {
                    tab.buffer.insert("");
                }
            }
            Common::ExternalEditor => cx.request(Request::EditExternally {
                text: tab.buffer.text().to_owned(),
                extension: tab.language().extension(),
            }),
            Common::Dismiss => return tab.buffer.deselect(),
            _ => return false,
        }
        true
    }

    fn receive(&mut self, message: EditorMessage, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let request = match message {
            EditorMessage::OpenFromCode(queries, position) => {
                open_from_code(&queries.all[position])
            }
            EditorMessage::WriteBack(write_back) => write_back.carry_out(tabs.active_mut()),
        };
        cx.request(request);
    }

    fn notify(&mut self, notice: &Notice, _: &mut Tabs, _: &mut Context<'_>) {
        if let Notice::CommandStarting(_) | Notice::DialogOpened | Notice::Clicked = notice {
            self.close_completions();
        }
    }

    fn refresh(&mut self, tabs: &mut Tabs, cx: &mut Context<'_>) {
        if let Some(trigger) = self.due_completion.take() {
            self.complete(trigger, tabs.active_mut(), cx);
        }
    }

    fn hints(&self) -> Vec<Hint> {
        match self.popup {
            Some(_) => POPUP_HINTS.into(),
            None => [Scope::GLOBAL, Scope::TEXT, EDITOR_SCOPE]
                .map(Hint::Scope)
                .into(),
        }
    }

    fn intercept_key(&mut self, key: Key, tabs: &mut Tabs, cx: &mut Context<'_>) -> bool {
        // In a burst of keys, the list must be the one for the text so far.
        if matches!(
            key.code,
            KeyCode::Tab | KeyCode::Up | KeyCode::Down | KeyCode::Esc
        ) {
            self.refresh(tabs, cx);
        }
        match self.popup.as_mut().and_then(|popup| popup.key(key)) {
            None => return false,
            Some(PopupAnswer::Moved) => {}
            Some(PopupAnswer::Closed) => self.close_completions(),
            Some(PopupAnswer::Chosen(replaces, candidate)) => {
                self.popup = None;
                accept(&mut tabs.active_mut().buffer, replaces, &candidate);
            }
        }
        true
    }

    fn type_key(&mut self, key: Key, tabs: &mut Tabs) {
        let was_completing = self.popup.is_some() || self.due_completion.is_some();
        self.close_completions();
        let tab = tabs.active_mut();
        match key.code {
            KeyCode::PageUp => tab.buffer.scroll(Motion::PageUp, self.text_area.height),
            KeyCode::PageDown => tab.buffer.scroll(Motion::PageDown, self.text_area.height),
            _ => tab.buffer.key(key),
        }

        let before = &tab.buffer.text()[..tab.buffer.cursor()];
        let is_in_name = before.ends_with(|c| is_name_part(c) || c == '.')
            || tab.language() == Language::Criteria && before.ends_with("(\"");
        let goes_on = key.typed().is_some() || key.code == KeyCode::Backspace && was_completing;
        if is_in_name && goes_on {
            self.due_completion = Some(Trigger::Typing);
        }
    }

    fn paste(&mut self, text: &str, tabs: &mut Tabs) -> bool {
        self.close_completions();
        tabs.active_mut().buffer.insert(text);
        true
    }

    fn navigate(&mut self, motion: Motion, tabs: &mut Tabs, _: &mut Context<'_>) {
        self.close_completions();
        tabs.active_mut()
            .buffer
            .scroll(motion, self.text_area.height);
    }

    fn click(&mut self, at: Position, tabs: &mut Tabs) -> bool {
        if let Some(tab) = self.titles.tab_at(at) {
            tabs.activate(tab);
        } else {
            let buffer = &mut tabs.active_mut().buffer;
            buffer.deselect();
            buffer.move_to(self.offset_under(at, buffer));
        }
        false
    }

    fn drag(&mut self, to: Position, tabs: &mut Tabs) {
        let buffer = &mut tabs.active_mut().buffer;
        buffer.extend_to(self.offset_under(to, buffer));
    }
}

impl EditorPane {
    fn complete(&mut self, trigger: Trigger, tab: &mut QueryTab, cx: &Context<'_>) {
        let Some(unit) = cx.project.unit() else {
            return;
        };
        tab.analyse();
        let text = tab.buffer.text();
        let completion = unit
            .compiler()
            .complete_as(tab.language(), text, tab.buffer.cursor());

        // A word that is already whole needs no list in the way.
        let typed = completion.replaces.of(text);
        let is_whole = |best: &Candidate| match best.category {
            Category::Keyword => best.label.eq_ignore_ascii_case(typed),
            _ => best.label == typed,
        };
        self.popup = match completion.candidates.first() {
            Some(best) if trigger == Trigger::Asked || !is_whole(best) => Some(Popup::new(
                completion.replaces,
                completion.candidates,
                trigger,
            )),
            _ => None,
        };
    }

    fn close_completions(&mut self) {
        self.popup = None;
        self.due_completion = None;
    }

    /// The byte of the text at a cell of the screen.
    fn offset_under(&self, at: Position, buffer: &Buffer) -> usize {
        let x = at.x.saturating_sub(self.text_area.x);
        let y = at.y.saturating_sub(self.text_area.y);
        let top = buffer.area.scroll_offset().0;
        let DataCursor(row, column) = buffer
            .area
            .screen_to_data(usize::from(y) + usize::from(top), x.into());
        buffer.offset(row, column)
    }
}

fn accept(buffer: &mut Buffer, replaces: Span, candidate: &Candidate) {
    let is_continued = buffer.text()[replaces.end..].starts_with(['(', ' ']);
    let ending = match candidate.category {
        _ if is_continued => "",
        Category::Function if candidate.detail != "()" => "(",
        Category::Keyword => " ",
        _ => "",
    };
    buffer.replace(replaces, &format!("{}{ending}", candidate.label));
}

fn format_statement(tab: &mut QueryTab, cx: &mut Context<'_>) {
    if tab.language() != Language::Hql {
        return cx.tell("Only HQL can be formatted.");
    }
    match hql::format(tab.statement()) {
        Some(formatted) => tab.buffer.replace(tab.statement_span(), &formatted),
        None => cx.warn("The statement can be formatted once its syntax is right."),
    }
}
