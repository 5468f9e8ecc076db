//! What an open transaction has changed, and the choice to commit it or roll it back.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::{Dialog, Input, Response};
use crate::tui::command::Hint;
use crate::tui::context::Context;
use crate::tui::tasks::{Ending, TaskRequest};
use crate::tui::theme::Role;
use crate::tui::widgets::{cells, dialog, line, row};

const WIDTH: u16 = 76;

const KEYS: [(&str, Role); 6] = [
    ("Shift+C", Role::Key),
    (" commits   ", Role::Plain),
    ("r", Role::Key),
    (" rolls back   ", Role::Plain),
    ("Esc", Role::Key),
    (" lets you look first", Role::Plain),
];

pub struct CommitDialog;

impl Dialog for CommitDialog {
    /// It opens while the user may be typing, so no plain letter commits.
    fn handle(&mut self, input: Input<'_>, _: &Context<'_>) -> Response {
        let ending = match input.typed() {
            Some('C') => Ending::Commit,
            Some('r' | 'R') => Ending::RollBack,
            _ => return Response::Stay,
        };
        Response::CloseAnd(TaskRequest::EndTransaction(ending).into())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        let Some(transaction) = cx.tasks.transaction() else {
            return;
        };
        let changes = &transaction.changes;
        let title = format!("{} changed, not yet committed", transaction.rows());
        let size = (WIDTH.min(screen.width), cells(changes.len() + 4));
        let inside = dialog(frame, screen, size, &title, cx.theme).inner(Margin::new(1, 0));

        let room = usize::from(inside.height.saturating_sub(2));
        let latest = &changes[changes.len().saturating_sub(room)..];
        for (position, (text, rows)) in latest.iter().enumerate() {
            let pieces = [
                (&*format!("{rows:>6}  "), Role::SyntaxNumber),
                (text, Role::Plain),
            ];
            frame.render_widget(line(&pieces, inside.width, cx.theme), row(inside, position));
        }
        frame.render_widget(
            line(&KEYS, inside.width, cx.theme),
            row(inside, latest.len() + 1),
        );
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::Key("C", "Commit"), Hint::Key("r", "Roll back")]
    }
}
