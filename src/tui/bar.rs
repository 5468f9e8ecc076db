//! The bottom line: hints or a message at the left, and the status at the right.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::command::{Command, CommandSet, Common, Hint};
use super::context::Context;
use super::keymap::Keymap;
use super::request::{MessageKind, StatusMessage};
use super::theme::Role;
use super::widgets::{blank, cells, line};
use crate::base::text::{counted, width};

pub struct Bar<'a> {
    pub message: Option<&'a StatusMessage>,
    pub hints: Vec<Hint>,
    /// In place of the facts of the configuration in use.
    pub status: Option<Vec<String>>,
}

impl Bar<'_> {
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        blank(frame, area, cx.theme.style(Role::Bar));
        let whole = usize::from(area.width);
        let message = self.message(cx);

        let needed = match &message {
            Some((text, _)) => width(text) + 2,
            None => whole * 3 / 5,
        };
        let status = self.status(cx);
        let status = line(
            &fitting(&status, whole.saturating_sub(needed)),
            area.width,
            cx.theme,
        );
        let mut room = whole.saturating_sub(status.width() + 1);
        frame.render_widget(status.right_aligned(), area);

        let left = Rect {
            width: cells(room + 1),
            ..area
        }
        .intersection(area);
        let hints = keys_and_words(&self.hints, cx.keymap);
        let mut pieces = vec![(" ", Role::Plain)];
        if let Some((text, role)) = &message {
            pieces.push((text, *role));
        } else {
            for (key, word) in &hints {
                let Some(rest) = room.checked_sub(width(key) + word.len() + 3) else {
                    break;
                };
                room = rest;
                pieces.extend([
                    (key.as_str(), Role::Key),
                    (" ", Role::Plain),
                    (word, Role::Plain),
                    ("  ", Role::Plain),
                ]);
            }
        }
        frame.render_widget(line(&pieces, left.width, cx.theme), left);
    }

    /// What has been said, or else the progress of the task under way.
    fn message(&self, cx: &Context<'_>) -> Option<(String, Role)> {
        if let Some(message) = self.message {
            let role = match message.kind {
                MessageKind::Info => Role::Plain,
                MessageKind::Warning | MessageKind::QuitWarning => Role::Warning,
            };
            return Some((message.text.clone(), role));
        }
        let progress = cx.tasks.progress()?;
        let cancel = cx.keymap.mention(Common::Cancel);
        Some((format!("{progress} · {cancel} cancels"), Role::Key))
    }

    /// What needs attention comes first.
    fn status(&self, cx: &Context<'_>) -> Vec<(String, Role)> {
        let mut parts = Vec::new();
        if let Some(transaction) = cx.tasks.transaction() {
            let key = cx.keymap.mention(Common::Transaction);
            parts.push((
                format!("{key} {} uncommitted", transaction.rows()),
                Role::Warning,
            ));
        }
        let problems = cx.project.problems();
        if let Some(gravest) = problems.first() {
            let key = brief_key(Common::Problems.command(), cx.keymap).unwrap_or_default();
            let count = counted(problems.len(), "problem", "problems");
            parts.push((format!("{key} {count}"), gravest.severity.into()));
        }
        let facts = self
            .status
            .clone()
            .unwrap_or_else(|| configuration_facts(cx));
        parts.extend(facts.into_iter().map(|fact| (fact, Role::Muted)));
        parts
    }
}

fn configuration_facts(cx: &Context<'_>) -> Vec<String> {
    let Some(unit) = cx.project.unit() else {
        return Vec::new();
    };
    let mut facts: Vec<String> = unit
        .filters
        .iter()
        .map(|name| format!("filter {name}"))
        .collect();
    if unit.sandbox.is_some() {
        facts.push("sandbox".to_owned());
    }
    let access = if cx.project.options().allows_writes {
        "writes allowed"
    } else {
        "read-only"
    };
    facts.extend([
        format!("Hibernate {}", unit.version.0),
        unit.name.clone(),
        access.to_owned(),
    ]);
    facts
}

/// As many of the parts as fit in `room`, with dots between them.
fn fitting(parts: &[(String, Role)], room: usize) -> Vec<(&str, Role)> {
    let mut pieces = Vec::new();
    let mut used = 0;
    for (text, role) in parts {
        used += width(text) + 3;
        if used > room + 2 {
            break;
        }
        pieces.extend([(text.as_str(), *role), (" · ", Role::Muted)]);
    }
    if let Some((separator, _)) = pieces.last_mut() {
        *separator = " ";
    }
    pieces
}

fn brief_key(command: &'static Command, keymap: &Keymap) -> Option<String> {
    keymap.keys(command).next().map(|key| key.brief())
}

/// Each hint's key and word. A command that has no key is left out.
fn keys_and_words(hints: &[Hint], keymap: &Keymap) -> Vec<(String, &'static str)> {
    let mut listed = Vec::new();
    let mut pairs = Vec::new();
    for hint in hints {
        let commands = match *hint {
            Hint::Key(key, word) => {
                pairs.push((key.to_owned(), word));
                continue;
            }
            Hint::Command(command, word) => vec![(command, word)],
            Hint::Scope(scope) => keymap.commands_in(scope).map(|it| (it, it.hint)).collect(),
        };
        for (command, word) in commands {
            if !word.is_empty()
                && !listed.contains(&command.name)
                && let Some(key) = brief_key(command, keymap)
            {
                listed.push(command.name);
                pairs.push((key, word));
            }
        }
    }
    pairs
}
