//! Keys, their spellings, and which command each one runs.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::command::{self, Command, Scope};
use crate::base::diagnostic::{Diagnostic, Location};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

const NAMED: [(&str, KeyCode); 15] = [
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Tab", KeyCode::Tab),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PageUp", KeyCode::PageUp),
    ("PageDown", KeyCode::PageDown),
];

const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl+", KeyModifiers::CONTROL),
    ("Alt+", KeyModifiers::ALT),
    ("Shift+", KeyModifiers::SHIFT),
];

impl Key {
    /// The one way out that no setting can take away.
    pub const QUIT: Self = Self {
        code: KeyCode::Char('q'),
        modifiers: KeyModifiers::CONTROL,
    };

    /// Pastes what the console has copied, in any field.
    pub const PASTE: Self = Self {
        code: KeyCode::Char('v'),
        modifiers: KeyModifiers::CONTROL,
    };

    /// Terminals differ in whether a capital letter or a back tab also reports Shift.
    fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        let (code, modifiers) = match code {
            KeyCode::BackTab => (KeyCode::Tab, modifiers | KeyModifiers::SHIFT),
            // AltGr, with which many keyboards type `@` and `{`, arrives on Windows as Ctrl+Alt.
            KeyCode::Char(_) if modifiers.contains(KeyModifiers::CONTROL | KeyModifiers::ALT) => {
                (code, KeyModifiers::NONE)
            }
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::CONTROL) => (
                KeyCode::Char(c.to_ascii_lowercase()),
                modifiers - KeyModifiers::SHIFT,
            ),
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::SHIFT) => (
                KeyCode::Char(c.to_ascii_uppercase()),
                modifiers - KeyModifiers::SHIFT,
            ),
            _ => (code, modifiers),
        };
        Self { code, modifiers }
    }

    /// `F5`, `Ctrl+R`, `Shift+Tab`, `y`.
    pub fn parse(spelling: &str) -> Option<Self> {
        let (mut rest, mut modifiers) = (spelling, KeyModifiers::NONE);
        let starts = |text: &str, prefix: &str| {
            text.get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        };
        while let Some((prefix, modifier)) =
            MODIFIERS.iter().find(|(prefix, _)| starts(rest, prefix))
        {
            (rest, modifiers) = (&rest[prefix.len()..], modifiers | *modifier);
        }
        let named = NAMED
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(rest))
            .map(|(_, code)| *code);
        let function = || {
            rest.strip_prefix(['F', 'f'])?
                .parse()
                .ok()
                .filter(|number| (1..=24).contains(number))
                .map(KeyCode::F)
        };
        Some(Self::new(
            named
                .or_else(function)
                .or_else(|| rest.parse().ok().map(KeyCode::Char))?,
            modifiers,
        ))
    }

    /// The character that it types into a text field.
    pub fn typed(self) -> Option<char> {
        self.code
            .as_char()
            .filter(|c| self.modifiers.is_empty() && !c.is_control())
    }

    /// For the hint bar, where room is short.
    pub fn brief(self) -> String {
        self.to_string().replace("Ctrl+", "^")
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        MODIFIERS
            .iter()
            .filter(|(_, modifier)| self.modifiers.contains(*modifier))
            .try_for_each(|(prefix, _)| f.write_str(prefix))?;
        match (NAMED.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (None, KeyCode::Char(c)) if self.modifiers.contains(KeyModifiers::CONTROL) => {
                c.to_ascii_uppercase().fmt(f)
            }
            (None, code) => code.fmt(f),
        }
    }
}

/// The user's own bindings come first, and so win over the defaults.
pub struct Keymap(Vec<(Key, &'static Command)>);

impl Default for Keymap {
    fn default() -> Self {
        let bindings = |command: &'static Command| {
            command
                .keys
                .split(' ')
                .filter_map(Key::parse)
                .map(move |key| (key, command))
        };
        Self(command::all().flat_map(bindings).collect())
    }
}

impl Keymap {
    /// Replaces a command's keys, or changes nothing if any of them will not do.
    pub fn rebind(
        &mut self,
        name: &str,
        spellings: Option<&[&str]>,
        at: &Location,
    ) -> Result<(), Diagnostic> {
        let fault = |message: String| Diagnostic::warning(at, message);
        let unknown = || {
            fault(format!("there is no command `{name}`"))
                .suggesting(name, command::all().map(|known| known.name))
        };
        let command = command::named(name).ok_or_else(unknown)?;
        let binding = |spelling: &&str| match Key::parse(spelling) {
            None => Err(fault(format!("`{spelling}` is not a key"))
                .with_help("write keys as F5, Ctrl+R, Shift+Tab or x")),
            Some(key) if key == Key::QUIT && name != "quit" => {
                Err(fault(format!("{key} always quits")))
            }
            Some(key) if key.typed().is_some() && command.scope.takes_text() => {
                Err(fault(format!("`{key}` is needed for typing")))
            }
            Some(key) => Ok((key, command)),
        };
        let spellings = spellings
            .ok_or_else(|| fault("expected a key in quotes, or a list of them".to_owned()))?;
        let bindings = spellings
            .iter()
            .map(binding)
            .collect::<Result<Vec<_>, _>>()?;
        let is_replaced = |key: &Key, bound: &Command| {
            bindings.iter().any(|(new, _)| new == key) && command.scope.overrides(bound.scope)
        };
        self.0
            .retain(|(key, bound)| bound.name != name && !is_replaced(key, bound));
        self.0.splice(0..0, bindings);
        Ok(())
    }

    /// `scopes` go from the narrowest to the widest.
    pub fn command(&self, key: Key, scopes: &[Scope]) -> Option<&'static Command> {
        let bound_in = |scope: &Scope| {
            self.0
                .iter()
                .find(|(bound, command)| *bound == key && command.scope == *scope)
        };
        scopes
            .iter()
            .find_map(bound_in)
            .map(|(_, command)| *command)
    }

    pub fn keys(&self, name: &str) -> impl Iterator<Item = Key> {
        self.0
            .iter()
            .filter(move |(_, command)| command.name == name)
            .map(|(key, _)| *key)
    }

    /// A command's first key, for a message to mention.
    pub fn mention(&self, name: &str) -> String {
        self.keys(name)
            .next()
            .map_or_else(|| format!("`{name}`"), |key| key.to_string())
    }
}
