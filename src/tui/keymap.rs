//! All the commands, and which of them each key runs.

use super::command::{Command, CommandSet, Common, Scope};
use super::key_press::Key;
use crate::base::diagnostic::{Diagnostic, Location};

pub struct Keymap {
    /// In the order of the help.
    commands: Vec<&'static Command>,
    /// The user's own come first, and so win over the defaults.
    bindings: Vec<(Key, &'static Command)>,
}

impl Keymap {
    /// With the default keys.
    pub fn new(commands: Vec<&'static Command>) -> Self {
        let mut bindings = Vec::new();
        for command in &commands {
            for key in command.keys.split(' ').filter_map(Key::parse) {
                bindings.push((key, *command));
            }
        }
        Self { commands, bindings }
    }

    pub fn commands(&self) -> impl Iterator<Item = &'static Command> {
        self.commands.iter().copied()
    }

    pub fn commands_in(&self, scope: Scope) -> impl Iterator<Item = &'static Command> {
        self.commands()
            .filter(move |command| command.scope == scope)
    }

    /// In the order of the help.
    pub fn scopes(&self) -> Vec<Scope> {
        let mut scopes = Vec::new();
        for command in self.commands() {
            if !scopes.contains(&command.scope) {
                scopes.push(command.scope);
            }
        }
        scopes
    }

    /// Replaces a command's keys, or changes nothing if any of them will not do. `spellings` is
    /// None if the setting is neither a key nor a list of keys.
    pub fn rebind(
        &mut self,
        name: &str,
        spellings: Option<&[&str]>,
        at: &Location,
    ) -> Result<(), Diagnostic> {
        let Some(command) = self.commands().find(|known| known.name == name) else {
            let unknown = Diagnostic::warning(at, format!("there is no command `{name}`"));
            return Err(unknown.suggesting(name, self.commands().map(|known| known.name)));
        };
        let Some(spellings) = spellings else {
            return Err(Diagnostic::warning(
                at,
                "expected a key in quotes, or a list of them",
            ));
        };
        let mut keys = Vec::new();
        for spelling in spellings {
            keys.push(key_for(command, spelling, at)?);
        }

        self.bindings.retain(|(key, bound)| {
            let is_taken = keys.contains(key) && command.scope.overrides(bound.scope);
            bound.name != name && !is_taken
        });
        self.bindings
            .splice(0..0, keys.into_iter().map(|key| (key, command)));
        Ok(())
    }

    /// `scopes` go from the narrowest to the widest.
    pub fn command(&self, key: Key, scopes: &[Scope]) -> Option<&'static Command> {
        scopes.iter().find_map(|scope| {
            let mut bindings = self.bindings.iter();
            let (_, command) = bindings.find(|(bound, it)| *bound == key && it.scope == *scope)?;
            Some(*command)
        })
    }

    pub fn keys(&self, command: &'static Command) -> impl Iterator<Item = Key> {
        self.bindings
            .iter()
            .filter(|(_, bound)| bound.name == command.name)
            .map(|(key, _)| *key)
    }

    /// All of a command's keys, between commas.
    pub fn key_list(&self, command: &'static Command) -> String {
        let keys: Vec<String> = self.keys(command).map(|key| key.to_string()).collect();
        keys.join(", ")
    }

    /// A command's first key, or else its name, for a message to mention.
    pub fn mention(&self, variant: impl CommandSet) -> String {
        let command = variant.command();
        match self.keys(command).next() {
            Some(key) => key.to_string(),
            None => format!("`{}`", command.name),
        }
    }
}

fn key_for(command: &Command, spelling: &str, at: &Location) -> Result<Key, Diagnostic> {
    let fault = |message: String| Diagnostic::warning(at, message);
    let Some(key) = Key::parse(spelling) else {
        let unknown = fault(format!("`{spelling}` is not a key"));
        return Err(unknown.with_help("write keys as F5, Ctrl+R, Shift+Tab or x"));
    };
    if key == Key::QUIT && !command.is(Common::Quit) {
        return Err(fault(format!("{key} always quits")));
    }
    if key.typed().is_some() && command.scope.takes_text() {
        return Err(fault(format!("`{key}` is needed for typing")));
    }
    Ok(key)
}
