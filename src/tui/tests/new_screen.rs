//! A screen that the console knows nothing of, added by one line in the registry.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::Console;
use crate::tui::app::Effect;
use crate::tui::command::{Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::Prompt;
use crate::tui::request::ScreenMessage;
use crate::tui::screen::{Screen, Startup};
use crate::tui::screens::{REGISTRY, register};
use crate::tui::tasks::{self, Task, TaskKind};
use crate::tui::widgets::Field;

const SCOPE: Scope = Scope::local("Counter", Content::List);

commands! {
    enum CounterCommand {
        in Scope::GLOBAL => {
            /// Show the counter
            Show = "counter", keys "F13";
        }
        in SCOPE => {
            /// Add one
            Increase = "increase", keys "+", hint "More";
            /// Ask for a number
            Ask = "ask-number", keys "n";
            /// Count the database's tables
            CountTables = "count-tables";
        }
    }
}

struct SetTo(usize);

impl ScreenMessage for SetTo {}

struct CounterScreen {
    count: usize,
}

impl Screen for CounterScreen {
    type Command = CounterCommand;
    type Message = SetTo;

    fn new(_: &Startup<'_>) -> Self {
        Self { count: 0 }
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::GLOBAL]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        let configuration = cx.project.configuration().unwrap_or_default();
        frame.render_widget(format!("{configuration} counts {}.", self.count), area);
    }

    fn run(&mut self, command: CounterCommand, cx: &mut Context<'_>) {
        match command {
            CounterCommand::Show => cx.show(),
            CounterCommand::Increase => self.count += 1,
            CounterCommand::Ask => cx.open(Prompt::new("Number", "", Field::default(), |text| {
                Ok(SetTo(text.parse().map_err(|_| "No number.")?).into())
            })),
            CounterCommand::CountTables => {
                let unit = cx.project.unit().unwrap();
                let schemas = unit.schemas(None);
                cx.request(Task::request(
                    TaskKind::Count,
                    unit,
                    tasks::warn_of,
                    move |database, progress| {
                        Ok(SetTo(database.catalog(&schemas, progress)?.tables.len()).into())
                    },
                ));
            }
        }
    }

    fn receive(&mut self, SetTo(count): SetTo, _: &mut Context<'_>) {
        self.count = count;
    }

    fn quit_warning(&mut self, cx: &mut Context<'_>) -> Option<&'static str> {
        cx.show();
        Some("The count will be lost.")
    }
}

fn console(config_files: &[(&str, &str)]) -> Console {
    let mut registry = REGISTRY.to_vec();
    registry.push(register::<CounterScreen>);
    Console::with_screens(100, 24, config_files, registry)
}

#[test]
fn it_has_its_keys_and_its_hints_and_esc_leaves_it() {
    let mut console = console(&[]);
    console
        .lacks("More")
        .press("F13")
        .shows("teashop counts 0.")
        .shows("F1 Help  + More  F5 Run");
    console
        .press("+ +")
        .shows("counts 2.")
        .press("Esc")
        .lacks("counts")
        .press("+");
    assert_eq!(console.tab().buffer.text(), "+");
    console.press("F13").shows("counts 2.");
}

#[test]
fn its_commands_are_in_the_palette_the_help_and_the_settings() {
    let mut console = console(&[("config.toml", "[keys]\nincrease = 'i'")]);
    console
        .press("Ctrl+P")
        .write("increase")
        .lacks("Add one")
        .press("Ctrl+U")
        .write("counter\n");
    console
        .press("Ctrl+P")
        .write("increase")
        .shows("Add one")
        .press("Enter")
        .shows("counts 1.");
    console.press("+ i").shows("counts 2.").shows("i More");
    console
        .press("F1")
        .shows("┃ Counter ")
        .shows("Ask for a number");
}

#[test]
fn it_hears_from_its_dialogs_and_its_tasks() {
    let mut console = console(&[]);
    console
        .press("F13 n")
        .write("x\n")
        .shows("No number.")
        .press("Backspace")
        .write("41\n")
        .shows("counts 41.");
    console
        .press("Ctrl+P")
        .write("count-tables\n")
        .shows("counts 7.");
}

#[test]
fn it_has_a_say_in_quitting() {
    let mut console = console(&[]);
    console
        .press("Ctrl+Q")
        .shows("counts 0.")
        .shows("The count will be lost.");
    assert_eq!(console.app.effects(), []);
    assert_eq!(console.press("Ctrl+Q").app.effects(), [Effect::Quit]);
}
