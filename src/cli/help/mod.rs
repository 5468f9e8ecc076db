//! `hibernaut help TOPIC`: the pages of the manual, which the binary holds.
//!
//! `hibernaut help COMMAND` is clap's. A topic is looked for only when clap knows no such command,
//! so no page may have a command's name.

mod markdown;

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};

use clap::CommandFactory;
use clap::error::ErrorKind;

use super::args::Arguments;
use super::padded;
use crate::base::diagnostic::nearest;
use crate::base::text::printable;

/// A page of the manual.
pub struct Topic {
    name: &'static str,
    summary: &'static str,
    markdown: &'static str,
}

macro_rules! topic {
    ($name:literal, $summary:literal) => {
        Topic {
            name: $name,
            summary: $summary,
            markdown: include_str!(concat!("../../../docs/", $name, ".md")),
        }
    };
}

/// In the order in which a new user would read them.
#[rustfmt::skip]
const TOPICS: &[Topic] = &[
    topic!("getting-started", "Installing, the demo, and opening your project"),
    topic!("console", "Panes, paging, settings, themes, and what is kept"),
    topic!("keys", "Every key and command of the console"),
    topic!("projects", "What is read, hibernaut.toml, connections, the sandbox"),
    topic!("hql", "HQL, Criteria, native SQL, changing data, dialects"),
    topic!("versions", "How Hibernate 3 to 7 differ"),
    topic!("checking", "Checking queries in CI and in your editor"),
    topic!("diagrams", "The mapping diagram, as text or as a picture"),
    topic!("files", "The XML editor, and wizards for cfg.xml and hbm.xml"),
    topic!("reverse-engineering", "A model from a database; reveng.xml; strategies"),
    topic!("exporters", "Generating Java, mappings, DDL and documentation; Ant"),
    topic!("templates", "Changing what is generated"),
    topic!("porting", "Moving from Hibernate Tools"),
    topic!("command-line", "Commands, parameters, formats, JSON, exit status"),
    topic!("compatibility", "What later releases keep working"),
    topic!("limits", "What Hibernaut gets wrong or cannot do yet"),
    topic!("performance", "Measurements beside Hibernate and psql"),
    topic!("architecture", "How the source is laid out, and how to add to it"),
];

impl Topic {
    fn named(name: &str) -> Option<&'static Self> {
        TOPICS.iter().find(|topic| topic.name == name)
    }

    pub fn print(&self) -> io::Result<()> {
        io::stdout().write_all(markdown::to_plain_text(self.markdown).as_bytes())
    }
}

/// The end of `hibernaut help`.
pub fn topic_list() -> String {
    let widest = TOPICS.iter().map(|topic| topic.name.len()).max();
    let mut list = "The manual, which `hibernaut help TOPIC` shows:".to_owned();
    for topic in TOPICS {
        let name = padded(topic.name, widest.unwrap_or_default());
        list += &format!("\n  {name}  {}", topic.summary);
    }
    list
}

/// The topic that a command line asks for, given why clap has refused it. If it asks for none, the
/// error is the one to show.
pub fn requested_topic(refusal: clap::Error) -> Result<&'static Topic, clap::Error> {
    if refusal.kind() != ErrorKind::InvalidSubcommand {
        return Err(refusal);
    }
    let grammar = Arguments::command();
    let Some(word) = word_after_help(&grammar, env::args_os().skip(1)) else {
        return Err(refusal);
    };
    if let Some(topic) = Topic::named(&word) {
        return Ok(topic);
    }

    let commands = grammar.get_subcommands().map(clap::Command::get_name);
    let known = TOPICS.iter().map(|topic| topic.name).chain(commands);
    let hint = match suggestion(&word, known.collect()) {
        Some(name) => format!("did you mean `hibernaut help {name}`?"),
        None => "`hibernaut help` lists them".to_owned(),
    };
    let word = printable(&word);
    let message = format!("there is no topic or command `{word}`\n  help: {hint}\n");
    Err(clap::Error::raw(ErrorKind::InvalidSubcommand, message))
}

/// None if a command is named first, as in `help new xyz` and `new help xyz`.
fn word_after_help(
    grammar: &clap::Command,
    arguments: impl Iterator<Item = OsString>,
) -> Option<String> {
    let mut follows_help = false;
    for argument in arguments {
        if grammar.find_subcommand(&argument).is_some() {
            return None;
        }
        if follows_help {
            return Some(argument.to_string_lossy().into_owned());
        }
        follows_help = argument == "help";
    }
    None
}

/// The name that `word` is a part of, as `reverse` is, or else a misspelling of.
fn suggestion<'a>(word: &str, known: Vec<&'a str>) -> Option<&'a str> {
    let word = word.trim_end_matches(".md");
    if word.len() > 2
        && let Some(name) = known.iter().find(|name| name.contains(word))
    {
        return Some(name);
    }
    nearest(word, known)
}
