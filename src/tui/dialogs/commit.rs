//! What an open transaction has changed, and the choice to commit it or roll it back.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::{Input, Layer, Response};
use crate::tui::app::App;
use crate::tui::widgets::{cells, dialog, line, row};

const WIDTH: u16 = 76;

pub struct Settlement;

impl Layer for Settlement {
    /// It opens while the user may be typing, so no plain letter commits.
    fn handle(&mut self, input: Input<'_>, _: &App) -> Response {
        match input {
            Input::Key { key, .. } if key.typed() == Some('C') => {
                Response::CloseAnd(Box::new(|app| app.settle(true)))
            }
            Input::Key { key, .. } if matches!(key.typed(), Some('r' | 'R')) => {
                Response::CloseAnd(Box::new(|app| app.settle(false)))
            }
            _ => Response::Stay,
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        let Some(pending) = &app.pending else { return };
        let title = format!("{} changed, not yet committed", pending.rows());
        let size = (WIDTH.min(screen.width), cells(pending.changes.len() + 4));
        let inside = dialog(frame, screen, size, &title, &app.theme).inner(Margin::new(1, 0));
        let shown = &pending.changes[pending
            .changes
            .len()
            .saturating_sub(inside.height.saturating_sub(2).into())..];
        for (position, (text, rows)) in shown.iter().enumerate() {
            let pieces = [(&*format!("{rows:>6}  "), "syntax.number"), (text, "")];
            frame.render_widget(
                line(&pieces, inside.width, &app.theme),
                row(inside, position),
            );
        }
        let keys = [
            ("Shift+C", "key"),
            (" commits   ", ""),
            ("r", "key"),
            (" rolls back   ", ""),
            ("Esc", "key"),
            (" lets you look first", ""),
        ];
        frame.render_widget(
            line(&keys, inside.width, &app.theme),
            row(inside, shown.len() + 1),
        );
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("C", "Commit"), ("r", "Roll back")]
    }
}
