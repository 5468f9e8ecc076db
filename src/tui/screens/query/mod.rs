//! The query screen: the tabs, and the panes that show the active one.

mod arrangement;
mod execution;
mod pane;
pub mod panes;
mod tab;

use arrangement::Arrangement;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use pane::{Pane, PaneId};
pub use panes::configurations::TREE_SCOPE;
use panes::configurations::{ConfigurationsPane, Node};
pub use panes::editor::EDITOR_SCOPE;
use panes::editor::EditorPane;
use panes::parameters::ParametersPane;
use panes::properties::PropertiesPane;
use panes::results::ResultsPane;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use tab::Tabs;
pub use tab::{NewTab, QueryTab};

use crate::compile::hql::Language;
use crate::run::demo;
use crate::tui::command::{CommandGroup, Common, Hint, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Picker};
use crate::tui::key_press::Key;
use crate::tui::request::{Message, Notice, Request, ScreenMessage, Until};
use crate::tui::screen::{Screen, Startup};
use crate::tui::store::{History, SavedState};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Direction, FilterEdit, Motion};

commands! {
    pub enum QueryCommand {
        in Scope::GLOBAL, before Common::Problems => {
            /// Browse the configurations
            GoToTree = "go-to-tree", keys "F4";
            /// Go to the results
            GoToResults = "go-to-results", keys "Ctrl+G";
        }
        in Scope::GLOBAL, before Common::NewTab => {
            /// Search the queries that have been run
            History = "history", keys "Ctrl+O";
        }
        in Scope::GLOBAL, before Common::NextTab => {
            /// Open a new tab for Criteria code
            NewCriteriaTab = "new-criteria-tab";
            /// Open a new tab for native SQL
            NewSqlTab = "new-sql-tab";
        }
        in Scope::GLOBAL, before Common::Transaction => {
            /// Show the database's plan for the statement
            Explain = "explain", keys "F9";
        }
    }
}

/// Each of these brings the screen into view.
pub enum QueryMessage {
    Focus(PaneId),
    /// Also goes to the editor.
    OpenTab(Box<NewTab>),
    /// Goes to the results, unless they can be seen already.
    RevealResults,
}

impl ScreenMessage for QueryMessage {}

impl QueryMessage {
    pub fn focus_editor() -> Self {
        Self::focus::<EditorPane>()
    }

    fn focus<P: Pane>() -> Self {
        Self::Focus(PaneId::of::<P>())
    }
}

impl From<NewTab> for Request {
    fn from(tab: NewTab) -> Self {
        QueryMessage::OpenTab(Box::new(tab)).into()
    }
}

pub struct QueryScreen {
    tabs: Tabs,
    panes: Vec<Box<dyn Pane>>,
    /// The position of the pane that has it.
    focus: usize,
    /// Where the panes were last drawn.
    arrangement: Arrangement,
    history: Option<History>,
}

impl QueryScreen {
    /// The one under the cursor of the configurations tree.
    pub fn selected_node(&self) -> Option<&Node> {
        self.pane::<ConfigurationsPane>()?.selected()
    }

    pub fn is_on_tree(&self) -> bool {
        self.has_focus::<ConfigurationsPane>()
    }

    /// Whether the statement at the cursor has SQL, or has had some.
    pub fn has_sql(&self) -> bool {
        !self.active_tab().sql.last_good.is_empty()
    }

    /// Draws a copy of the SQL pane, for another screen to have beside its own.
    pub fn draw_sql(&self, frame: &mut Frame<'_>, area: Rect, theme: &Theme) {
        let is_focused = false;
        self.tabs
            .active()
            .sql
            .clone()
            .draw(frame, area, is_focused, theme);
    }

    pub fn active_tab(&self) -> &QueryTab {
        self.tabs.active()
    }

    pub fn has_focus<P: Pane>(&self) -> bool {
        self.panes[self.focus].id() == PaneId::of::<P>()
    }

    fn pane<P: Pane>(&self) -> Option<&P> {
        self.panes
            .iter()
            .find_map(|pane| (pane.as_ref() as &dyn std::any::Any).downcast_ref())
    }

    fn position(&self, id: PaneId) -> usize {
        self.panes
            .iter()
            .position(|pane| pane.id() == id)
            .unwrap_or(0)
    }

    fn focus_on<P: Pane>(&mut self, cx: &mut Context<'_>) {
        self.focus = self.position(PaneId::of::<P>());
        cx.show();
    }

    fn open_tab(&mut self, tab: NewTab, cx: &mut Context<'_>) {
        self.tabs.open(tab);
        self.focus_on::<EditorPane>(cx);
    }

    fn switch_tab(&mut self, direction: Direction, cx: &mut Context<'_>) {
        self.tabs.switch(direction);
        self.focus_on::<EditorPane>(cx);
    }

    fn close_tab(&mut self, cx: &mut Context<'_>) {
        let text = self.tabs.active().buffer.text().trim();
        if !text.is_empty() {
            let history = cx.keymap.mention(QueryCommand::History);
            cx.tell(format!("Closed. {history} finds its text in the history."));
            self.add_to_history(text, cx);
        }
        self.tabs.close();
    }

    fn add_to_history(&self, query: &str, cx: &mut Context<'_>) {
        if let Some(history) = &self.history
            && let Err(fault) = history.add(self.tabs.active().language(), query)
        {
            cx.warn(format!("The history could not be written: {fault}"));
        }
    }

    fn history_picker(&self) -> Picker {
        let mut choices = Vec::new();
        for entry in self.history.iter().flat_map(History::recent) {
            let label = entry.query.split_whitespace().collect::<Vec<_>>().join(" ");
            let time = Timestamp::from_second(entry.time).map(|it| it.to_zoned(TimeZone::system()));
            let time = time.map(|it| it.strftime("%b %d %R").to_string());
            let tab = NewTab::new(entry.language, entry.query);
            choices.push(Choice::new(label, tab).noting(time.unwrap_or_default()));
        }
        Picker::new("History", choices)
    }

    /// From the properties to the results that they are of, and from anywhere else to the editor.
    fn go_back(&mut self, cx: &mut Context<'_>) {
        if cx.is_shown() && self.has_focus::<PropertiesPane>() {
            self.focus_on::<ResultsPane>(cx);
        } else {
            self.focus_on::<EditorPane>(cx);
        }
    }

    /// Whether the results can be seen, as of the last frame.
    fn shows_results(&self, cx: &Context<'_>) -> bool {
        cx.is_shown()
            && self
                .arrangement
                .shows(self.position(PaneId::of::<ResultsPane>()))
    }
}

impl Screen for QueryScreen {
    type Command = QueryCommand;
    type Message = QueryMessage;

    fn new(startup: &Startup<'_>) -> Self {
        let mut screen = Self {
            tabs: Tabs::restore(startup.saved),
            panes: panes::REGISTRY
                .iter()
                .map(|new| new(startup.saved))
                .collect(),
            focus: 0,
            arrangement: Arrangement::default(),
            history: startup.state_folder.map(History::of),
        };
        screen.focus = screen.position(PaneId::of::<EditorPane>());
        screen
    }

    fn scopes(&self) -> &'static [Scope] {
        self.panes[self.focus].scopes()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        let slots: Vec<_> = self.panes.iter().map(|pane| pane.slot()).collect();
        self.arrangement = if cx.is_maximised() {
            Arrangement::single(self.focus, area)
        } else {
            Arrangement::new(
                &slots,
                self.focus,
                self.tabs.active().parameters.len(),
                area,
            )
        };
        for (position, area) in self.arrangement.areas() {
            let is_focused = position == self.focus && cx.has_focus();
            self.panes[position].draw(frame, area, is_focused, &mut self.tabs, cx);
        }
        self.panes[self.focus].draw_overlay(frame, area, &self.tabs, cx);
    }

    fn run(&mut self, command: QueryCommand, cx: &mut Context<'_>) {
        match command {
            QueryCommand::GoToTree => self.focus_on::<ConfigurationsPane>(cx),
            QueryCommand::GoToResults => self.focus_on::<ResultsPane>(cx),
            QueryCommand::History => cx.open(self.history_picker()),
            QueryCommand::NewCriteriaTab => self.open_tab(NewTab::new(Language::Criteria, ""), cx),
            QueryCommand::NewSqlTab => self.open_tab(NewTab::new(Language::Sql, ""), cx),
            QueryCommand::Explain => self.explain(cx),
        }
    }

    fn run_common(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        if cx.is_shown() && self.panes[self.focus].run_common(command, &mut self.tabs, cx) {
            return true;
        }
        match command {
            Common::Run => self.run_statement(cx),
            Common::NewTab => self.open_tab(NewTab::new(Language::Hql, ""), cx),
            Common::NextTab => self.switch_tab(Direction::Next, cx),
            Common::PreviousTab => self.switch_tab(Direction::Previous, cx),
            Common::CloseTab => self.close_tab(cx),
            Common::Dismiss if !cx.is_maximised() => self.go_back(cx),
            _ => return false,
        }
        true
    }

    fn receive(&mut self, message: QueryMessage, cx: &mut Context<'_>) {
        match message {
            QueryMessage::Focus(pane) => {
                self.focus = self.position(pane);
                cx.show();
            }
            QueryMessage::OpenTab(tab) => self.open_tab(*tab, cx),
            QueryMessage::RevealResults if self.shows_results(cx) => {}
            QueryMessage::RevealResults => self.focus_on::<ResultsPane>(cx),
        }
    }

    fn notify(&mut self, notice: &Notice, cx: &mut Context<'_>) {
        match notice {
            Notice::DemoOpened => self.open_tab(NewTab::new(Language::Hql, demo::FIRST_QUERY), cx),
            // The URL also picks the dialect, so the query waits until it has been loaded.
            Notice::ConnectionGiven if cx.is_shown() => cx.request(run_when_loaded()),
            Notice::ScopeWanted(scope) => {
                if let Some(pane) = self.panes.iter().find(|pane| pane.scopes().contains(scope)) {
                    cx.request(QueryMessage::Focus(pane.id()));
                }
            }
            _ => {}
        }
        for pane in &mut self.panes {
            pane.notify(notice, &mut self.tabs, cx);
        }
    }

    fn refresh(&mut self, cx: &mut Context<'_>) {
        self.tabs.active_mut().analyse();
        for pane in &mut self.panes {
            pane.refresh(&mut self.tabs, cx);
        }
        if self.has_focus::<ParametersPane>() && self.tabs.active().parameters.is_empty() {
            self.focus = self.position(PaneId::of::<EditorPane>());
        }
    }

    fn hints(&self) -> Vec<Hint> {
        self.panes[self.focus].hints()
    }

    fn intercept_key(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        self.panes[self.focus].intercept_key(key, &mut self.tabs, cx)
    }

    fn type_key(&mut self, key: Key, _: &mut Context<'_>) {
        self.panes[self.focus].type_key(key, &mut self.tabs);
    }

    /// What the focused pane has no use for goes to the editor.
    fn paste(&mut self, text: &str, cx: &mut Context<'_>) {
        if !self.panes[self.focus].paste(text, &mut self.tabs) {
            self.focus_on::<EditorPane>(cx);
            self.panes[self.focus].paste(text, &mut self.tabs);
        }
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        self.panes[self.focus].edit_filter(edit, &mut self.tabs)
    }

    fn navigate(&mut self, motion: Motion, cx: &mut Context<'_>) {
        self.panes[self.focus].navigate(motion, &mut self.tabs, cx);
    }

    fn cycle_focus(&mut self, direction: Direction) {
        for _ in 0..self.panes.len() {
            self.focus = direction.step(self.focus, self.panes.len());
            if !self.panes[self.focus].is_empty(&self.tabs) {
                break;
            }
        }
    }

    fn click(&mut self, at: Position, _: &mut Context<'_>) -> bool {
        let Some(pane) = self.arrangement.pane_at(at) else {
            return false;
        };
        let had_focus = self.focus == pane;
        self.focus = pane;
        let was_selected = self.panes[pane].click(at, &mut self.tabs);
        had_focus && was_selected
    }

    fn drag(&mut self, to: Position) {
        if let Some(pane) = self.arrangement.pane_at(to) {
            self.panes[pane].drag(to, &mut self.tabs);
        }
    }

    fn wheel(&mut self, at: Position, motion: Motion, cx: &mut Context<'_>) {
        if let Some(pane) = self.arrangement.pane_at(at) {
            self.panes[pane].navigate(motion, &mut self.tabs, cx);
        }
    }

    fn edited_externally(&mut self, text: String, _: &mut Context<'_>) {
        self.tabs.active_mut().replace_text(&text);
    }

    fn save(&self, state: &mut SavedState) {
        self.tabs.save(state);
        for pane in &self.panes {
            pane.save(state);
        }
    }

    fn pane_commands(&self) -> Vec<&'static CommandGroup> {
        self.panes.iter().flat_map(|pane| pane.commands()).collect()
    }

    fn deliver_to_panes(
        &mut self,
        mut message: Message,
        cx: &mut Context<'_>,
    ) -> Result<(), Message> {
        for pane in &mut self.panes {
            match pane.deliver(message, &mut self.tabs, cx) {
                Ok(()) => return Ok(()),
                Err(returned) => message = returned,
            }
        }
        Err(message)
    }
}

/// So that keys typed ahead of a project that is still being read are not lost.
fn run_when_loaded() -> Request {
    let run = Request::ClearMessage.then(Request::execute(Common::Run));
    Request::defer(Until::ProjectLoaded, run)
}
