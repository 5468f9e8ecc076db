//! The dialogs that the common commands open: the help, the palette and the pickers of settings.

use super::command::{Command, Common, Scope};
use super::dialogs::{Choice, Picker, Viewer};
use super::keymap::Keymap;
use super::open_project::{OpenProject, ProjectRequest};
use super::preferences::Preferences;
use super::request::{Notice, Request};
use super::screens::query::EDITOR_SCOPE;
use super::theme::Role;
use super::widgets::{Marked, padded};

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
const NAME_COLUMN: usize = 22;

/// The sections of the scopes that have the focus come first. In the editor, where a newcomer
/// starts, the keys that work everywhere do.
pub fn help(keymap: &Keymap, focused: &[Scope]) -> Request {
    let mut scopes = keymap.scopes();
    if !focused.contains(&EDITOR_SCOPE) {
        let mut own = focused.to_vec();
        own.retain(|scope| ![Scope::LIST, Scope::GLOBAL].contains(scope));
        scopes.sort_by_key(|scope| own.iter().position(|it| it == scope).unwrap_or(usize::MAX));
    }

    let mut text = Marked::default();
    let add_line = |text: &mut Marked, keys: &str, description: &str| {
        let (keys, role) = if keys.is_empty() {
            ("(in the palette)", Role::Muted)
        } else {
            (keys, Role::Key)
        };
        text.push(&format!("\n{}", padded(keys, KEY_COLUMN)), role);
        text.push(description, Role::Plain);
    };
    for scope in scopes {
        text.push(scope.title, Role::Heading);
        for command in keymap.commands_in(scope) {
            add_line(&mut text, &keymap.key_list(command), command.description);
        }
        text.push("\n\n", Role::Plain);
    }
    text.push("Typing", Role::Heading);
    for (keys, description) in TYPING {
        add_line(&mut text, keys, description);
    }
    Request::open(Viewer::new("Help", text))
}

/// Choosing another pane's command goes to that pane first.
pub fn palette(keymap: &Keymap, focused: &[Scope]) -> Request {
    let is_at_hand = |command: &Command| focused.contains(&command.scope);
    let mut commands: Vec<&Command> = keymap
        .commands()
        .filter(|command| command.scope != Scope::LIST && !command.is(Common::Palette))
        .filter(|command| is_at_hand(command) || !command.scope.is_local)
        .collect();
    commands.sort_by_key(|command| !is_at_hand(command));

    let mut choices = Vec::new();
    for command in commands {
        let label = padded(command.name, NAME_COLUMN) + command.description;
        let key = keymap.keys(command).next().map(|key| key.to_string());
        let mut request = Request::Execute(command);
        if !is_at_hand(command) {
            request = Request::from(Notice::ScopeWanted(command.scope)).then(request);
        }
        choices.push(Choice::new(label, request).noting(key.unwrap_or_default()));
    }
    Request::open(Picker::new("Commands", choices))
}

pub fn themes(preferences: &Preferences) -> Request {
    let choice = |name: String| Choice::new(name.clone(), Request::UseTheme(name));
    let choices = preferences.theme_names().into_iter().map(choice);
    Request::open(Picker::new("Theme", choices.collect()))
}

pub fn configurations(project: &OpenProject) -> Request {
    let mut choices = Vec::new();
    for unit in project.units() {
        let highlight = Request::from(Notice::ConfigurationHighlighted(unit.name.clone()));
        let request = highlight.then(ProjectRequest::Use(unit.name.clone()));
        choices.push(Choice::new(&unit.name, request).noting(&unit.file));
    }
    Request::open(Picker::new("Configuration", choices))
}

pub fn filters(project: &OpenProject) -> Request {
    let mut choices = Vec::new();
    for filter in project
        .unit()
        .into_iter()
        .flat_map(|unit| &unit.model.filters)
    {
        let state = if project.options().filters.contains(&filter.name) {
            "on"
        } else {
            "off"
        };
        let toggle = ProjectRequest::ToggleFilter(filter.name.clone());
        choices.push(Choice::new(&filter.name, toggle).noting(state));
    }
    Request::open(Picker::new("Switch a mapped filter on or off", choices))
}
