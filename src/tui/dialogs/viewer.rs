//! Reading a long text: help, a cell, or a file at one of its lines.

use std::sync::mpsc::{self, Receiver};

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::{Dialog, Input, Response};
use crate::base::diagnostic::Location;
use crate::base::secret;
use crate::base::text::unix_lines;
use crate::tui::command::{Common, Hint};
use crate::tui::context::Context;
use crate::tui::event::Mailbox;
use crate::tui::request::Request;
use crate::tui::widgets::{Marked, Motion, Page, cells, colouring, dialog};

const WIDEST: u16 = 124;

pub struct Viewer {
    title: String,
    page: Page,
    /// What copying gives, where that is not the text as shown.
    original: Option<String>,
    /// The text with its colours, once they are ready.
    coloured: Option<Receiver<Marked>>,
}

impl Viewer {
    pub fn new(title: impl Into<String>, content: Marked) -> Self {
        Self {
            title: title.into(),
            page: Page::new(content),
            original: None,
            coloured: None,
        }
    }

    /// JSON is indented, as it is often stored on one line.
    pub fn of_value(title: impl Into<String>, text: String) -> Self {
        let is_json = text.starts_with(['{', '['])
            && serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
        let shown = if is_json {
            indented_json(&text)
        } else {
            text.clone()
        };
        Self {
            original: Some(text),
            ..Self::new(title, Marked::plain(shown))
        }
    }

    /// Opens at once in plain text, and gets its colours from another thread.
    fn of_source(location: &Location, mailbox: &Mailbox) -> Self {
        let name = &location.source.name;
        let text = unix_lines(&location.source.text)
            .replace('\t', "    ")
            .trim_end()
            .to_owned();
        let page = Page::new(Marked::plain(&text)).pointing_at(location.line());

        let (sender, coloured) = mpsc::channel();
        let extension = name.rsplit('.').next().unwrap_or_default().to_owned();
        mailbox.spawn(move || {
            let _ = sender.send(colouring::by_extension(text, &extension));
            // The next frame takes the colours.
            Request::NOTHING
        });
        Self {
            title: format!("{name}:{}", location.line()),
            page,
            original: None,
            coloured: Some(coloured),
        }
    }
}

impl Dialog for Viewer {
    fn handle(&mut self, input: Input<'_>, _: &Context<'_>) -> Response {
        match (input.typed(), input) {
            (Some('y'), _) => {
                let text = self.original.as_ref().unwrap_or(&self.page.content.text);
                return Response::StayAnd(Request::Copy(text.clone()));
            }
            (Some('q'), _) | (_, Input::Key(_, Some(Common::Help))) => return Response::Close,
            _ => {}
        }
        match input.motion() {
            Some(Motion::Open) => return Response::Close,
            Some(motion) => self.page.scroll(motion),
            None => {}
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        if let Some(Ok(coloured)) = self.coloured.as_ref().map(Receiver::try_recv) {
            self.page.content.roles = coloured.roles;
        }
        let width = WIDEST.min(screen.width);
        // Room for wrapping at words, which fills no row to its end.
        let rows = |line: &str| line.len() * 3 / 2 / usize::from(width.max(1)) + 1;
        let lines = self
            .page
            .content
            .text
            .split('\n')
            .take(screen.height.into());
        let height = cells(lines.map(rows).sum::<usize>() + 2);

        let inside = dialog(frame, screen, (width, height), &self.title, cx.theme);
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), cx.theme);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::Key("↑↓", "Scroll"), Hint::Key("y", "Copy")]
    }
}

/// Opens a file at a line, or says why it is not shown.
pub fn show_source(location: &Location, mailbox: &Mailbox) -> Request {
    let (name, text) = (&location.source.name, &location.source.text);
    if text.is_empty() {
        Request::tell(format!("This is in {name}, which has no text to show."))
    } else if may_hold_password(name, text) {
        Request::tell(format!(
            "This is at {location}, which is not shown as it may hold a password."
        ))
    } else {
        Request::open(Viewer::of_source(location, mailbox))
    }
}

/// Such a file is not shown whole, as a password cannot be told for sure in every format.
pub fn may_hold_password(name: &str, text: &str) -> bool {
    let mapping_endings = [".hbm.xml", "orm.xml", ".reveng.xml", ".java"];
    if text.contains("<hibernate-mapping") || mapping_endings.iter().any(|end| name.ends_with(end))
    {
        return false;
    }
    let is_url_with_password = |line: &str| line.contains("//") && secret::masked(line) != line;
    text.lines()
        .any(|line| secret::is_secret(line) || is_url_with_password(line))
}

/// Works on the text, so that numbers keep their digits and keys their order.
fn indented_json(json: &str) -> String {
    let mut out = String::new();
    let mut depth = 0_usize;
    let (mut in_string, mut escaped) = (false, false);
    let new_line = |out: &mut String, depth: usize| {
        out.push('\n');
        out.push_str(&"  ".repeat(depth));
    };
    for c in json.chars() {
        let is_syntax = !in_string;
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        match c {
            '}' | ']' if is_syntax => {
                depth = depth.saturating_sub(1);
                out.truncate(out.trim_end().len());
                if !out.ends_with(['{', '[']) {
                    new_line(&mut out, depth);
                }
                out.push(c);
            }
            '{' | '[' | ',' if is_syntax => {
                depth += usize::from(c != ',');
                out.push(c);
                new_line(&mut out, depth.min(40));
            }
            ':' if is_syntax => out.push_str(": "),
            _ if is_syntax && c.is_whitespace() => {}
            _ => out.push(c),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    #[test]
    fn json_is_indented_without_touching_its_values() {
        let indented = super::indented_json(r#"{"a":[1.10, {}],"b":"x\"{,"}"#);
        assert_eq!(
            indented,
            "{\n  \"a\": [\n    1.10,\n    {}\n  ],\n  \"b\": \"x\\\"{,\"\n}"
        );
    }
}
