//! Keys and their spellings.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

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
        Some(Self::new(parse_code(rest)?, modifiers))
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

/// A key without its modifiers.
fn parse_code(spelling: &str) -> Option<KeyCode> {
    if let Some((_, code)) = NAMED
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(spelling))
    {
        return Some(*code);
    }
    if let Some(digits) = spelling.strip_prefix(['F', 'f'])
        && let Ok(number @ 1..=24) = digits.parse()
    {
        return Some(KeyCode::F(number));
    }
    spelling.parse().ok().map(KeyCode::Char)
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (prefix, modifier) in MODIFIERS {
            if self.modifiers.contains(modifier) {
                f.write_str(prefix)?;
            }
        }
        match (NAMED.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (None, KeyCode::Char(c)) if self.modifiers.contains(KeyModifiers::CONTROL) => {
                c.to_ascii_uppercase().fmt(f)
            }
            (None, code) => code.fmt(f),
        }
    }
}
