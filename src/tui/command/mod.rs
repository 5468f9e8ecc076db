//! Commands. Each is declared once, by the screen or pane that runs it, and the keys, the help, the
//! palette, the hints and the manual all come from that declaration.

mod common;

pub use common::Common;

use super::request::Message;

/// Where a command's keys work. Each scope is a section of the help.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    pub title: &'static str,
    content: Content,
    /// The palette lists its commands only where they work.
    pub is_local: bool,
}

/// What the user works on in a scope.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// Letters are typed, so none can be a command's key.
    Text,
    List,
    /// A list that stands for a text, so the commands of both apply.
    ListOverText,
}

impl Scope {
    pub const GLOBAL: Self = Self::new("Everywhere", Content::Text);
    pub const TEXT: Self = Self::new("Editor and files", Content::Text);
    pub const LIST: Self = Self::new("Lists", Content::List);

    pub const fn new(title: &'static str, content: Content) -> Self {
        Self {
            title,
            content,
            is_local: false,
        }
    }

    pub const fn local(title: &'static str, content: Content) -> Self {
        Self {
            title,
            content,
            is_local: true,
        }
    }

    pub fn takes_text(self) -> bool {
        self.content == Content::Text
    }

    /// Whether a key that the user binds here is taken away from a command there.
    pub fn overrides(self, other: Self) -> bool {
        match self {
            Self::GLOBAL => true,
            Self::TEXT => other != Self::GLOBAL && other.content != Content::List,
            Self::LIST => !other.takes_text(),
            _ => self == other,
        }
    }
}

pub struct Command {
    /// As config.toml and the palette spell it.
    pub name: &'static str,
    pub description: &'static str,
    pub scope: Scope,
    /// The default keys, between spaces.
    pub keys: &'static str,
    /// Its word in the hint bar; empty if it has no place there.
    pub hint: &'static str,
    /// Its variant of the enum that declares it, on its way to the owner of that enum.
    pub message: fn() -> Message,
}

impl Command {
    pub fn is(&self, variant: impl CommandSet) -> bool {
        self.name == variant.command().name
    }

    pub fn as_common(&self) -> Option<Common> {
        (self.message)().take().ok()
    }
}

/// Commands of one scope that are declared together.
pub struct CommandGroup {
    pub commands: &'static [Command],
    /// The command that they stand before in the help. Without one, they come last.
    pub before: Option<fn() -> &'static Command>,
}

/// An enum of commands, as [`commands!`] declares it.
pub trait CommandSet: Copy + Send + 'static {
    fn groups() -> &'static [CommandGroup];
    fn command(self) -> &'static Command;
}

/// For a screen or pane with no commands of its own.
#[derive(Clone, Copy)]
pub enum NoCommand {}

impl CommandSet for NoCommand {
    fn groups() -> &'static [CommandGroup] {
        &[]
    }

    fn command(self) -> &'static Command {
        match self {}
    }
}

/// The commands of all the groups, in the order of the help.
pub fn in_order(groups: impl IntoIterator<Item = &'static CommandGroup>) -> Vec<&'static Command> {
    let mut all: Vec<&Command> = Vec::new();
    for group in groups {
        let before = group.before.map(|command| command().name);
        let place = all
            .iter()
            .position(|known| Some(known.name) == before)
            .unwrap_or(all.len());
        all.splice(place..place, group.commands);
    }
    all
}

/// Declares an enum of commands. A variant's doc comment is the description that the user reads.
///
/// ```text
/// commands! {
///     pub enum ClockCommand {
///         in Scope::GLOBAL => {
///             /// Show the clock
///             Show = "clock", keys "Ctrl+J F13", hint "Clock";
///         }
///     }
/// }
/// ```
macro_rules! commands {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $set:ident {$(
            in $scope:expr $(, before $before:expr)? => {$(
                #[doc = $description:literal]
                $variant:ident = $name:literal $(, keys $keys:literal)? $(, hint $hint:literal)?;
            )+}
        )+}
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $visibility enum $set {
            $($($variant,)+)+
        }

        const _: () = {
            use $crate::tui::command::{Command, CommandGroup, CommandSet};

            static GROUPS: &[CommandGroup] = &[$(CommandGroup {
                before: commands!(@before $($before)?),
                commands: &[$(Command {
                    name: $name,
                    description: $description.trim_ascii(),
                    scope: $scope,
                    keys: concat!($($keys)?),
                    hint: concat!($($hint)?),
                    message: || $crate::tui::request::Message::new($set::$variant),
                },)+],
            },)+];

            impl CommandSet for $set {
                fn groups() -> &'static [CommandGroup] {
                    GROUPS
                }

                fn command(self) -> &'static Command {
                    let (mut group, mut position) = (0, self as usize);
                    while position >= GROUPS[group].commands.len() {
                        position -= GROUPS[group].commands.len();
                        group += 1;
                    }
                    &GROUPS[group].commands[position]
                }
            }
        };
    };
    (@before) => { None };
    (@before $before:expr) => { Some(|| $before.command()) };
}

pub(super) use commands;

/// A part of the hint bar.
#[derive(Clone, Copy)]
pub enum Hint {
    /// A command's first key, and a word for it.
    Command(&'static Command, &'static str),
    /// A key that is no command's, and a word for it.
    Key(&'static str, &'static str),
    /// Each command of the scope that has a word, unless it is in the bar already.
    Scope(Scope),
}

impl Hint {
    /// With the word that the command declares.
    pub fn of(variant: impl CommandSet) -> Self {
        Self::worded(variant, variant.command().hint)
    }

    pub fn worded(variant: impl CommandSet, word: &'static str) -> Self {
        Self::Command(variant.command(), word)
    }

    /// Help, then the commands of these scopes, then those that work everywhere.
    pub fn for_scopes(scopes: impl IntoIterator<Item = Scope>) -> Vec<Self> {
        let mut hints = vec![Self::of(Common::Help)];
        hints.extend(scopes.into_iter().map(Self::Scope));
        hints.push(Self::Scope(Scope::GLOBAL));
        hints
    }
}
