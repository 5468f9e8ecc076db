//! The user's folders, and config.toml: the theme and the keys.

use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs, io};

use toml_edit::{Document, DocumentMut, Item, Value};

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::{atomic, platform, text};
use crate::tui::keys::Keymap;
use crate::tui::theme::{self, Theme};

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

    pub fn themes(&self) -> PathBuf {
        self.config.join("themes")
    }

    fn settings_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }

    /// Whatever is wrong in the file is reported, and the default holds in its place.
    pub fn read_settings(&self) -> (Theme, Keymap, Vec<Diagnostic>) {
        let file = self.settings_file();
        let (mut keymap, mut faults, mut name) =
            (Keymap::default(), Vec::new(), theme::DEFAULT.to_owned());
        let source = Source::read_if_there(&file, &file.display().to_string(), &mut faults);
        let at = |item: &Item| Location::new(&source, item.span().map_or(0, |span| span.start));
        for (key, item) in read_toml(&source, &mut faults)
            .iter()
            .flat_map(|document| document.iter())
        {
            match (key, item.as_str(), item.as_table_like()) {
                ("version", ..) => {}
                ("theme", Some(theme), _) => theme.clone_into(&mut name),
                ("keys", _, Some(bindings)) => {
                    for (command, keys) in bindings.iter() {
                        let listed = keys
                            .as_array()
                            .map(|keys| keys.iter().map(Value::as_str).collect());
                        let spellings: Option<Vec<&str>> =
                            listed.unwrap_or_else(|| keys.as_str().map(|key| vec![key]));
                        faults.extend(
                            keymap
                                .rebind(command, spellings.as_deref(), &at(keys))
                                .err(),
                        );
                    }
                }
                _ => faults.push(
                    Diagnostic::warning(&at(item), format!("`{key}` has no meaning here"))
                        .suggesting(key, ["theme", "keys"]),
                ),
            }
        }
        let (theme, theme_faults) = self.theme(&name);
        (theme, keymap, [faults, theme_faults].concat())
    }

    pub fn theme(&self, name: &str) -> (Theme, Vec<Diagnostic>) {
        if self.no_colour {
            (Theme::without_colour(), Vec::new())
        } else {
            Theme::load(name, &self.themes())
        }
    }

    /// Changes that one value, and keeps the user's comments.
    pub fn save_theme(&self, name: &str) -> io::Result<()> {
        let written = match fs::read(self.settings_file()) {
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
        atomic::write(&self.settings_file(), document.to_string())
    }
}

pub fn read_toml<'s>(
    source: &'s Arc<Source>,
    faults: &mut Vec<Diagnostic>,
) -> Option<Document<&'s str>> {
    let document = Document::parse(source.text.as_str()).map_err(|fault| {
        let at = Location::new(source, fault.span().map_or(0, |span| span.start));
        faults.push(Diagnostic::warning(
            &at,
            format!("this file is ignored: {}", fault.message().trim()),
        ));
    });
    let document = document.ok()?;
    if document
        .get("version")
        .and_then(Item::as_integer)
        .is_some_and(|version| version > FORMAT_VERSION)
    {
        faults.push(Diagnostic::warning(
            &Location::new(source, 0),
            "this file is from a later Hibernaut, so some of it may be ignored",
        ));
    }
    Some(document)
}
