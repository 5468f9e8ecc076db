//! The SQL of the statement at the cursor. While that is broken, its error stands above the last
//! good SQL.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use crate::base::diagnostic::Diagnostic;
use crate::compile::hql::{Compiler, Language, Parameter};
use crate::compile::sql::Dialect;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Marked, Page, colouring, frame_pane};
use crate::workspace::Unit;

/// Later errors are often echoes of the first.
const ERRORS_SHOWN: usize = 2;

#[derive(Default)]
pub struct SqlPane {
    pub page: Page,
    pub last_good: String,
    pub diagnostics: Vec<Diagnostic>,
    /// What the page was made from.
    compiled: Option<(Language, String, Arc<Unit>)>,
    /// One to show in place of the project's. Queries still run in that.
    dialect: Option<&'static Dialect>,
    /// What Criteria code stands for.
    pub hql: Option<String>,
}

impl SqlPane {
    /// Compiles the statement if it or the model has changed, and then returns its parameters if
    /// they can be told.
    pub fn follow(
        &mut self,
        language: Language,
        statement: &str,
        unit: Option<&Arc<Unit>>,
    ) -> Option<Vec<Parameter>> {
        let unit = unit?;
        if self.compiled.as_ref().is_some_and(|(own, text, known)| {
            (*own, text.as_str()) == (language, statement) && Arc::ptr_eq(known, unit)
        }) {
            return None;
        }
        if statement.is_empty() {
            *self = Self {
                compiled: Some((language, String::new(), Arc::clone(unit))),
                dialect: self.dialect,
                ..Self::default()
            };
            return Some(Vec::new());
        }
        self.compiled = Some((language, statement.to_owned(), Arc::clone(unit)));
        let dialect = self.dialect.unwrap_or(unit.dialect());
        let compiled = Compiler {
            dialect,
            ..unit.compiler()
        }
        .compile_as(language, statement, None);
        let mut content = Marked::default();
        let shown = if compiled.has_errors() {
            ERRORS_SHOWN
        } else {
            usize::MAX
        };
        for diagnostic in compiled.diagnostics.iter().take(shown) {
            content.push(&diagnostic.message, diagnostic.severity.name());
            diagnostic
                .help
                .iter()
                .for_each(|help| content.push(&format!("\n{help}"), ""));
            content.push("\n\n", "");
        }
        if compiled.has_errors() {
            content.push(&self.last_good, "muted");
        } else {
            // The page wraps the lines, to whatever width it has.
            self.last_good = compiled.sql(dialect, usize::MAX);
            content.append(&colouring::sql(&self.last_good));
        }
        content.text.truncate(content.text.trim_end().len());
        if compiled.has_errors() {
            self.page = Page::new(content)
        } else {
            self.page.replace(content)
        }
        // A half-typed query may have lost sight of its parameters, and their pane should not come
        // and go.
        let is_sure = !compiled.has_errors()
            || !compiled.parameters.is_empty()
            || !statement.contains([':', '?']);
        (self.diagnostics, self.hql) = (compiled.diagnostics, compiled.hql);
        is_sure.then_some(compiled.parameters)
    }

    pub fn show_as(&mut self, dialect: Option<&'static Dialect>) {
        (self.dialect, self.compiled) = (dialect, None);
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let title = match &self.compiled {
            Some((.., unit))
                if let Some(other) = self.dialect.filter(|it| *it != unit.dialect()) =>
            {
                format!("SQL · as for {}", other.name)
            }
            Some((.., unit)) if unit.known_dialect.is_none() => {
                format!("SQL · {} (assumed)", unit.dialect().name)
            }
            Some((.., unit)) => format!("SQL · {}", unit.dialect().name),
            None => "SQL".to_owned(),
        };
        let inside = frame_pane(frame, area, &title, is_focused, theme);
        self.page.hangs = true;
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), theme);
    }
}
