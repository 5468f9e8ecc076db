//! Keys, themes and the manual's table of them.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use ratatui::style::Color;

use super::{Console, default_keymap};
use crate::tui::app::Effect;
use crate::tui::command::Scope;
use crate::tui::key_press::Key;
use crate::tui::menus::TYPING;

#[test]
fn a_rebound_key_works_and_shows_in_the_hints() {
    let mut console = Console::with(
        120,
        30,
        &[],
        &[(
            "config.toml",
            "version = 1\ntheme = 'light'\n[keys]\nrun = ['F9', 'ctrl+f']\ncount = '#'",
        )],
    );
    assert_eq!(console.cell("Query 1").bg, Color::Indexed(231));
    console
        .shows("F9 Run")
        .lacks("Format")
        .paste("from Order")
        .press("F5")
        .lacks("of 1000+");
    console
        .press("Ctrl+F")
        .shows("of 1000+")
        .press("Ctrl+G #")
        .shows("of 2500");
}

#[test]
fn bad_bindings_are_reported_and_quit_always_works() {
    let settings = "theme = 'drak'\n[keys]\nrnu = 'F9'\nhelp = 'Ctlr+H'\nformat = 'f'\nhistory = 'Ctrl+Q'\nquit = []\nundo = 3";
    let mut console = Console::with(120, 30, &[], &[("config.toml", settings)]);
    let problems: Vec<String> = console
        .app
        .inspect()
        .project
        .problems()
        .iter()
        .map(|problem| problem.summary())
        .collect();
    insta::assert_snapshot!(problems.join("\n"));
    console.shows("F1 Help").press("Ctrl+P Ctrl+Q");
    assert_eq!(console.app.effects(), [Effect::Quit]);
}

#[test]
fn choosing_a_theme_changes_only_that_value_in_the_file() {
    let mut console = Console::with(
        80,
        24,
        &[],
        &[(
            "config.toml",
            "# Mine.\ntheme  = 'light' # by day\n\n[keys]\nrun='F9'\n",
        )],
    );
    console.press("Ctrl+P").write("theme\n").write("dark\n");
    assert_eq!(console.cell("Query 1").bg, Color::Indexed(234));
    assert_eq!(
        fs::read_to_string(console.home.path().join("config.toml")).unwrap(),
        "# Mine.\ntheme  = \"dark\" # by day\n\n[keys]\nrun='F9'\n"
    );
}

/// With UPDATE_DOCS set, it writes the page.
#[test]
fn the_manual_lists_the_keys_of_the_command_table() {
    let mut page = "# Keys\n\nF1 shows this in the console. The names are those of [config.toml](console.md#settings) and of the palette.\n".to_owned();
    let keymap = default_keymap();
    for scope in keymap.scopes() {
        write!(
            page,
            "\n## {}\n\n| Keys | Name | Does |\n| --- | --- | --- |\n",
            scope.title
        )
        .unwrap();
        for command in keymap.commands_in(scope) {
            let (keys, description) = (keymap.key_list(command), command.description);
            writeln!(page, "| {keys} | `{}` | {description} |", command.name).unwrap();
        }
    }
    page += "\n## Typing\n\n| Keys | Does |\n| --- | --- |\n";
    TYPING
        .iter()
        .for_each(|(keys, help)| writeln!(page, "| {keys} | {help} |").unwrap());
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/keys.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&file, &page).unwrap();
    }
    assert_eq!(
        fs::read_to_string(file).unwrap(),
        page,
        "run the tests with UPDATE_DOCS=1"
    );
}

#[test]
fn every_default_key_parses_and_runs_one_command() {
    let mut seen = Vec::new();
    for command in default_keymap().commands() {
        for spelling in command.keys.split_whitespace() {
            let key = Key::parse(spelling).unwrap();
            assert_eq!(key.to_string(), spelling);
            let clashes =
                |(scope, known): &(Scope, Key)| *known == key && scope.overrides(command.scope);
            assert!(!seen.iter().any(clashes), "{spelling} is bound twice");
            assert!(!spelling.contains("Alt"), "{spelling} needs Alt");
            seen.push((command.scope, key));
        }
    }
}

#[test]
fn no_two_commands_have_one_name() {
    let mut names = std::collections::HashSet::new();
    for command in default_keymap().commands() {
        assert!(names.insert(command.name), "{}", command.name);
    }
}
