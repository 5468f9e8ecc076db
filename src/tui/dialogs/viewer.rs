//! Reading a long text: help, a cell, or a file at one of its lines.

use std::sync::mpsc::{self, Receiver};
use std::thread;

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::{Input, Layer, Response};
use crate::base::diagnostic::Location;
use crate::base::text::unix_lines;
use crate::tui::app::App;
use crate::tui::event::Mailbox;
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
            ..Self::new(title, Marked::default().with(&shown, ""))
        }
    }

    /// Opens at once in plain text, and gets its colours from another thread.
    pub fn of_source(location: &Location, mailbox: &Mailbox) -> Self {
        let (name, text) = (
            &location.source.name,
            unix_lines(&location.source.text).replace('\t', "    "),
        );
        let page =
            Page::new(Marked::default().with(text.trim_end(), "")).pointing_at(location.line());
        let ((sender, coloured), mailbox) = (mpsc::channel(), mailbox.clone());
        let extension = name.rsplit('.').next().unwrap_or_default().to_owned();
        thread::spawn(move || {
            let _ = sender.send(colouring::by_extension(
                text.trim_end().to_owned(),
                &extension,
            ));
            mailbox.post(|_| {});
        });
        Self {
            title: format!("{name}:{}", location.line()),
            page,
            original: None,
            coloured: Some(coloured),
        }
    }
}

impl Layer for Viewer {
    fn handle(&mut self, input: Input<'_>, _: &App) -> Response {
        match (&input, input.motion()) {
            (Input::Key { key, .. }, _) if key.typed() == Some('y') => {
                let text = self
                    .original
                    .clone()
                    .unwrap_or_else(|| self.page.content.text.clone());
                return Response::StayAnd(Box::new(|app| app.copy(text)));
            }
            (Input::Key { key, command, .. }, _)
                if key.typed() == Some('q') || *command == Some("help") =>
            {
                return Response::Close;
            }
            (_, Some(Motion::Open)) => return Response::Close,
            (_, motion) => motion
                .into_iter()
                .for_each(|motion| self.page.scroll(motion)),
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        if let Some(coloured) = self
            .coloured
            .as_ref()
            .and_then(|coloured| coloured.try_recv().ok())
        {
            self.page.content.roles = coloured.roles;
        }
        let width = WIDEST.min(screen.width);
        // Room for wrapping at words, which fills no row to its end.
        let rows = |line: &str| line.len() * 3 / 2 / usize::from(width.max(1)) + 1;
        let height = self
            .page
            .content
            .text
            .split('\n')
            .take(screen.height.into())
            .map(rows)
            .sum::<usize>()
            + 2;
        let inside = dialog(
            frame,
            screen,
            (width, cells(height)),
            &self.title,
            &app.theme,
        );
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), &app.theme);
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("↑↓", "Scroll"), ("y", "Copy")]
    }
}

/// Works on the text, so that numbers keep their digits and keys their order.
fn indented_json(json: &str) -> String {
    let (mut out, mut depth, mut in_string, mut escaped) = (String::new(), 0_usize, false, false);
    let new_line = |out: &mut String, depth: usize| {
        out.extend(
            ['\n']
                .into_iter()
                .chain(std::iter::repeat_n(' ', depth * 2)),
        )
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
