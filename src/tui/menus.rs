//! Help, the palette, the history and the other things that open over the panes.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::tui::app::{App, Focus};
use crate::tui::command::{self, Action, Command, Scope};
use crate::tui::dialogs::{Choice, Picker, Problems, Viewer};
use crate::tui::keys::Keymap;
use crate::tui::store::{History, Past};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Marked, padded};

/// Keys of text fields, which are not commands and cannot be rebound.
pub const TYPING: [(&str, &str); 6] = [
    (
        "Tab",
        "Accept the completion; Enter does too, once you have moved in the list",
    ),
    ("Shift+arrows", "Select"),
    ("Ctrl+Left, Ctrl+Right", "Move by a word"),
    ("Ctrl+W", "Delete the word before the cursor"),
    ("Ctrl+U", "Delete to the start of the line"),
    ("Ctrl+V", "Paste what the console has copied"),
];

const KEY_COLUMN: usize = 25;

/// Each scope's title, and the keys and the help of its commands.
pub fn key_table(keymap: &Keymap) -> Vec<(Scope, Vec<(String, &'static Command)>)> {
    let keys = |command: &Command| {
        keymap
            .keys(command.name)
            .map(|key| key.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let section = |scope| {
        (
            scope,
            command::all()
                .filter(|command| command.scope == scope)
                .map(|command| (keys(command), command))
                .collect(),
        )
    };
    Scope::ALL.map(section).into()
}

impl App {
    /// The focused pane's keys come first.
    pub fn show_help(&mut self) {
        let mut sections = key_table(&self.keymap);
        let own = self
            .focus
            .scopes()
            .iter()
            .filter(|scope| ![Scope::List, Scope::Global].contains(scope));
        let rank = |scope: &Scope| {
            own.clone()
                .position(|own| own == scope)
                .filter(|_| self.focus != Focus::Editor)
        };
        sections.sort_by_key(|(scope, _)| rank(scope).unwrap_or(usize::MAX));
        let mut text = Marked::default();
        let mut section = |title: &str, lines: Vec<(&str, &str)>| {
            text.push(
                &format!("{}{title}", if text.text.is_empty() { "" } else { "\n\n" }),
                "heading",
            );
            for (keys, help) in lines {
                text.push(
                    &format!("\n{}", padded(keys, KEY_COLUMN)),
                    if keys.starts_with('(') {
                        "muted"
                    } else {
                        "key"
                    },
                );
                text.push(help, "");
            }
        };
        for (scope, commands) in &sections {
            let lines = commands.iter().map(|(keys, command)| {
                (
                    if keys.is_empty() {
                        "(in the palette)"
                    } else {
                        keys.as_str()
                    },
                    command.help,
                )
            });
            section(scope.title(), lines.collect());
        }
        section("Typing", TYPING.into());
        self.open(Viewer::new("Help", text));
    }

    /// Choosing another pane's command goes to that pane first.
    pub fn show_palette(&mut self) {
        let is_listed = |command: &&Command| {
            let is_elsewhere = matches!(
                command.scope,
                Scope::Reveng | Scope::Diagram | Scope::Files | Scope::Structure
            ) && !self.focus.scopes().contains(&command.scope);
            !is_elsewhere
                && command.scope != Scope::List
                && matches!(command.action, Action::Run(_))
                && command.name != "palette"
        };
        let mut commands: Vec<&Command> = command::all().filter(is_listed).collect();
        commands.sort_by_key(|command| !self.focus.scopes().contains(&command.scope));
        let choice = |command: &'static Command| {
            let key = self
                .keymap
                .keys(command.name)
                .next()
                .map(|key| key.to_string())
                .unwrap_or_default();
            Choice::new(
                format!("{}{}", padded(command.name, 22), command.help),
                key,
                move |app| {
                    let panes = [
                        Focus::Editor,
                        Focus::Tree,
                        Focus::Results,
                        Focus::Properties,
                        Focus::Sql,
                    ];
                    let has_it = |pane: &Focus| pane.scopes().contains(&command.scope);
                    app.focus = [app.focus]
                        .into_iter()
                        .chain(panes)
                        .find(has_it)
                        .unwrap_or(app.focus);
                    app.execute(command);
                },
            )
        };
        self.open(Picker::new(
            "Commands",
            commands.into_iter().map(choice).collect(),
        ));
    }

    pub fn show_history(&mut self) {
        let choice = |Past {
                          time,
                          query,
                          language,
                          ..
                      }: Past| {
            let when = Timestamp::from_second(time).map(|time| {
                time.to_zoned(TimeZone::system())
                    .strftime("%b %d %R")
                    .to_string()
            });
            Choice::new(
                query.split_whitespace().collect::<Vec<_>>().join(" "),
                when.unwrap_or_default(),
                move |app| app.open_tab(None, language, &query),
            )
        };
        let past = self
            .history
            .as_ref()
            .map(History::recent)
            .unwrap_or_default();
        self.open(Picker::new(
            "History",
            past.into_iter().map(choice).collect(),
        ));
    }

    pub fn show_problems(&mut self) {
        self.open(Problems::new(self));
    }

    pub fn choose_theme(&mut self) {
        let choice = |name: String| Choice::new(name.clone(), "", move |app| app.use_theme(&name));
        self.open(Picker::new(
            "Theme",
            Theme::names(&self.environment.themes())
                .into_iter()
                .map(choice)
                .collect(),
        ));
    }

    fn use_theme(&mut self, name: &str) {
        let (theme, faults) = self.environment.theme(name);
        self.theme = theme;
        self.own_problems.retain(|known| !faults.contains(known));
        self.own_problems.extend(faults);
        match self.environment.save_theme(name) {
            Err(fault) => self.warn(format!("The theme holds only until you quit: {fault}")),
            Ok(()) if self.environment.no_colour => {
                self.tell("Saved. It will show when NO_COLOR is not set.")
            }
            Ok(()) => {}
        }
    }
}
