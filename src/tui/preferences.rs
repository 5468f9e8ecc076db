//! The user's folders, and config.toml: the theme and the keys.

use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs, io};

use toml_edit::{Document, DocumentMut, Item, Value};

use super::keymap::Keymap;
use super::request::Request;
use super::theme::{self, Theme};
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::{atomic, platform, text};

/// Of config.toml and of themes.
const FORMAT_VERSION: i64 = 1;

/// What the console takes from its surroundings.
#[derive(Clone)]
pub struct Environment {
    pub config: PathBuf,
    pub state: PathBuf,
    pub no_colour: bool,
}

impl Environment {
    pub fn of_process() -> Self {
        Self {
            config: platform::config_folder(),
            state: platform::state_folder(),
            no_colour: env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
        }
    }

    fn themes_folder(&self) -> PathBuf {
        self.config.join("themes")
    }

    fn config_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }

    fn load_theme(&self, name: &str) -> (Theme, Vec<Diagnostic>) {
        if self.no_colour {
            (Theme::without_colour(), Vec::new())
        } else {
            Theme::load(name, &self.themes_folder())
        }
    }

    /// Changes that one value, and keeps the user's comments.
    fn save_theme(&self, name: &str) -> io::Result<()> {
        let written = match fs::read(self.config_file()) {
            Err(missing) if missing.kind() == io::ErrorKind::NotFound => {
                format!("version = {FORMAT_VERSION}\n")
            }
            read => text::decode(&read?),
        };
        let mut document: DocumentMut = written
            .parse()
            .map_err(|_| io::Error::other("config.toml is not valid TOML"))?;

        let mut value = Value::from(name);
        if let Some(old) = document.get("theme").and_then(Item::as_value) {
            *value.decor_mut() = old.decor().clone();
        }
        document["theme"] = Item::Value(value);

        fs::create_dir_all(&self.config)?;
        atomic::write(&self.config_file(), document.to_string())
    }
}

pub struct Preferences {
    environment: Environment,
    pub theme: Theme,
    pub keymap: Keymap,
}

impl Preferences {
    /// Whatever is wrong in config.toml is reported, and the default holds in its place.
    pub fn read(environment: Environment, mut keymap: Keymap) -> (Self, Vec<Diagnostic>) {
        let file = environment.config_file();
        let mut faults = Vec::new();
        let source = Source::read_if_there(&file, &file.display().to_string(), &mut faults);
        let document = read_toml(&source, &mut faults);

        let mut theme_name = theme::DEFAULT;
        for (key, item) in document.iter().flat_map(|document| document.iter()) {
            match key {
                "version" => {}
                "theme" if let Some(name) = item.as_str() => theme_name = name,
                "keys" if let Some(bindings) = item.as_table_like() => {
                    for (command, keys) in bindings.iter() {
                        let at = location_of(keys, &source);
                        if let Err(fault) = keymap.rebind(command, spellings(keys).as_deref(), &at)
                        {
                            faults.push(fault);
                        }
                    }
                }
                _ => {
                    let message = format!("`{key}` has no meaning here");
                    let fault = Diagnostic::warning(&location_of(item, &source), message);
                    faults.push(fault.suggesting(key, ["theme", "keys"]));
                }
            }
        }

        let (theme, theme_faults) = environment.load_theme(theme_name);
        faults.extend(theme_faults);
        (
            Self {
                environment,
                theme,
                keymap,
            },
            faults,
        )
    }

    pub fn theme_names(&self) -> Vec<String> {
        Theme::names(&self.environment.themes_folder())
    }

    /// Also saves the choice. Returns the theme's faults, and what the user should be told.
    pub fn use_theme(&mut self, name: &str) -> (Vec<Diagnostic>, Request) {
        let (theme, faults) = self.environment.load_theme(name);
        self.theme = theme;
        let remark = match self.environment.save_theme(name) {
            Err(fault) => Request::warn(format!("The theme holds only until you quit: {fault}")),
            Ok(()) if self.environment.no_colour => {
                Request::tell("Saved. It will show when NO_COLOR is not set.")
            }
            Ok(()) => Request::NOTHING,
        };
        (faults, remark)
    }
}

/// None unless it is a string or a list of strings.
fn spellings(keys: &Item) -> Option<Vec<&str>> {
    match keys.as_array() {
        Some(list) => list.iter().map(Value::as_str).collect(),
        None => keys.as_str().map(|key| vec![key]),
    }
}

pub fn location_of(item: &Item, source: &Arc<Source>) -> Location {
    Location::new(source, item.span().map_or(0, |span| span.start))
}

pub fn read_toml<'s>(
    source: &'s Arc<Source>,
    faults: &mut Vec<Diagnostic>,
) -> Option<Document<&'s str>> {
    let document = match Document::parse(source.text.as_str()) {
        Ok(document) => document,
        Err(fault) => {
            let at = Location::new(source, fault.span().map_or(0, |span| span.start));
            let message = format!("this file is ignored: {}", fault.message().trim());
            faults.push(Diagnostic::warning(&at, message));
            return None;
        }
    };
    let version = document.get("version").and_then(Item::as_integer);
    if version.is_some_and(|version| version > FORMAT_VERSION) {
        let message = "this file is from a later Hibernaut, so some of it may be ignored";
        faults.push(Diagnostic::warning(&Location::new(source, 0), message));
    }
    Some(document)
}
