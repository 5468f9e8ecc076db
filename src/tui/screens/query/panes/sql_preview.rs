//! The SQL of the statement at the cursor. While that is broken, its error stands above the last
//! good SQL.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use crate::base::diagnostic::Diagnostic;
use crate::compile::hql::{Compiled, Compiler, Language, Parameter};
use crate::compile::sql::{DIALECTS, Dialect};
use crate::tui::command::{Content, Hint, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Picker, Viewer};
use crate::tui::request::ScreenMessage;
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::Tabs;
use crate::tui::store::SavedState;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{Marked, Motion, Page, colouring, frame_pane};
use crate::workspace::Unit;

/// Later errors are often echoes of the first.
const ERRORS_SHOWN: usize = 2;

const SCOPE: Scope = Scope::new("SQL", Content::List);

commands! {
    pub enum SqlCommand {
        in SCOPE => {
            /// Copy the SQL
            CopySql = "copy-sql", keys "y", hint "Copy";
            /// Show the SQL for another database
            SwitchDialect = "switch-dialect", keys "d", hint "Dialect";
            /// Show the HQL that Criteria code stands for
            ShowHql = "show-hql", keys "q", hint "HQL";
        }
    }
}

/// Shows the SQL for this dialect, or with None for the project's.
pub struct ShowDialect(Option<&'static Dialect>);

impl ScreenMessage for ShowDialect {}

pub struct SqlPane {
    /// One to show in place of the project's. Queries still run in that.
    dialect: Option<&'static Dialect>,
}

impl Pane for SqlPane {
    type Command = SqlCommand;
    type Message = ShowDialect;

    fn new(_: &SavedState) -> Self {
        Self { dialect: None }
    }

    fn slot(&self) -> Slot {
        Slot::BesideEditor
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
        tabs.active_mut()
            .sql
            .draw(frame, area, is_focused, cx.theme);
    }

    fn run(&mut self, command: SqlCommand, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let sql = &tabs.active().sql;
        match command {
            SqlCommand::CopySql => cx.copy(sql.last_good.clone()),
            SqlCommand::SwitchDialect => cx.open(dialect_picker(cx)),
            SqlCommand::ShowHql => match sql.hql.clone() {
                Some(hql) => cx.open(Viewer::new("The same in HQL", colouring::hql(hql))),
                None => cx.tell("This shows the HQL that Criteria code stands for."),
            },
        }
    }

    fn receive(&mut self, message: ShowDialect, _: &mut Tabs, _: &mut Context<'_>) {
        self.dialect = message.0;
    }

    fn refresh(&mut self, tabs: &mut Tabs, cx: &mut Context<'_>) {
        let Some(unit) = cx.project.unit() else {
            return;
        };
        let tab = tabs.active_mut();
        let input = Input {
            language: tab.language(),
            statement: tab.statement().to_owned(),
            unit: Arc::clone(unit),
            dialect: self.dialect,
        };
        if let Some(parameters) = tab.sql.update(input) {
            tab.parameters.update(parameters);
        }
    }

    fn hints(&self) -> Vec<Hint> {
        Hint::for_scopes([SCOPE])
    }

    fn navigate(&mut self, motion: Motion, tabs: &mut Tabs, _: &mut Context<'_>) {
        tabs.active_mut().sql.page.scroll(motion);
    }
}

fn dialect_picker(cx: &Context<'_>) -> Picker {
    let own = cx.project.unit().map(|unit| unit.dialect());
    let choices = DIALECTS.map(|dialect| {
        if own == Some(dialect) {
            Choice::new(dialect.name, ShowDialect(None)).noting("the project's")
        } else {
            Choice::new(dialect.name, ShowDialect(Some(dialect)))
        }
    });
    Picker::new("Show the SQL for", choices.into())
}

/// All that the SQL depends on.
#[derive(Clone)]
struct Input {
    language: Language,
    statement: String,
    unit: Arc<Unit>,
    dialect: Option<&'static Dialect>,
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        self.language == other.language
            && self.statement == other.statement
            && Arc::ptr_eq(&self.unit, &other.unit)
            && self.dialect == other.dialect
    }
}

/// A tab's SQL.
#[derive(Default, Clone)]
pub struct SqlPreview {
    /// What all the rest was made from.
    input: Option<Input>,
    page: Page,
    pub last_good: String,
    /// Their spans are within the statement.
    pub diagnostics: Vec<Diagnostic>,
    /// What Criteria code stands for.
    hql: Option<String>,
}

impl SqlPreview {
    /// Compiles the statement if the input has changed, and then returns its parameters if they can
    /// be told.
    fn update(&mut self, input: Input) -> Option<Vec<Parameter>> {
        if self.input.as_ref() == Some(&input) {
            return None;
        }
        if input.statement.is_empty() {
            *self = Self {
                input: Some(input),
                ..Self::default()
            };
            return Some(Vec::new());
        }
        let dialect = input.dialect.unwrap_or(input.unit.dialect());
        let compiler = Compiler {
            dialect,
            ..input.unit.compiler()
        };
        let compiled = compiler.compile_as(input.language, &input.statement, None);
        self.show(&compiled, dialect);

        // A half-typed query may have lost sight of its parameters, and their pane should not come
        // and go.
        let is_sure = !compiled.has_errors()
            || !compiled.parameters.is_empty()
            || !input.statement.contains([':', '?']);
        self.input = Some(input);
        self.diagnostics = compiled.diagnostics;
        self.hql = compiled.hql;
        is_sure.then_some(compiled.parameters)
    }

    fn show(&mut self, compiled: &Compiled, dialect: &'static Dialect) {
        let mut content = Marked::default();
        let most = if compiled.has_errors() {
            ERRORS_SHOWN
        } else {
            usize::MAX
        };
        for diagnostic in compiled.diagnostics.iter().take(most) {
            content.push(&diagnostic.message, diagnostic.severity.into());
            if let Some(help) = &diagnostic.help {
                content.push(&format!("\n{help}"), Role::Plain);
            }
            content.push("\n\n", Role::Plain);
        }

        if compiled.has_errors() {
            content.push(&self.last_good, Role::Muted);
            // The error is at the top.
            self.page = Page::default();
        } else {
            // The page wraps the lines, to whatever width it has.
            self.last_good = compiled.sql(dialect, usize::MAX);
            content.append(&colouring::sql(&self.last_good));
        }
        content.text.truncate(content.text.trim_end().len());
        self.page.replace(content);
    }

    fn title(&self) -> String {
        let Some(Input { unit, dialect, .. }) = &self.input else {
            return "SQL".to_owned();
        };
        let own = unit.dialect();
        match *dialect {
            Some(other) if other != own => format!("SQL · as for {}", other.name),
            _ if unit.known_dialect.is_none() => format!("SQL · {} (assumed)", own.name),
            _ => format!("SQL · {}", own.name),
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = frame_pane(frame, area, &self.title(), is_focused, theme);
        self.page.has_hanging_indent = true;
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), theme);
    }
}
