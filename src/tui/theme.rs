//! Styles by role. Widgets name a role, never a colour.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use ratatui::style::{Color, Modifier, Style};

use super::preferences::read_toml;
use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
use crate::base::text;

pub const DEFAULT: &str = "default";

const BUILT_IN: [(&str, &str); 4] = [
    (DEFAULT, include_str!("../../themes/default.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    (
        "high-contrast",
        include_str!("../../themes/high-contrast.toml"),
    ),
];

const MAX_INHERITANCE: usize = 8;

#[derive(Default)]
pub struct Theme(HashMap<String, Style>);

impl Theme {
    /// The built-in themes and those in the user's `folder`.
    pub fn names(folder: &Path) -> Vec<String> {
        let mut names: Vec<String> = BUILT_IN
            .iter()
            .map(|(name, _)| (*name).to_owned())
            .collect();
        let files = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut own: Vec<String> = files
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
            .collect();
        own.retain(|name| !names.contains(name));
        own.sort();
        names.extend(own);
        names
    }

    /// A flawed theme loads as far as it can, over the default.
    pub fn load(name: &str, folder: &Path) -> (Self, Vec<Diagnostic>) {
        let (mut theme, mut faults) = (Self::default(), Vec::new());
        theme.apply(DEFAULT, Path::new(""), 0, &mut faults);
        theme.apply(name, folder, 0, &mut faults);
        (theme, faults)
    }

    /// The default theme tells everything apart without colour too, by weight and reversal.
    pub fn without_colour() -> Self {
        let (mut theme, _) = Self::load(DEFAULT, Path::new(""));
        theme
            .0
            .values_mut()
            .for_each(|style| (style.fg, style.bg) = (None, None));
        theme
    }

    pub fn style(&self, role: &str) -> Style {
        let mut roles = std::iter::successors(Some(role), |role| {
            role.rsplit_once('.').map(|(parent, _)| parent)
        });
        roles
            .find_map(|role| self.0.get(role))
            .copied()
            .unwrap_or_default()
    }

    fn apply(&mut self, name: &str, folder: &Path, depth: usize, faults: &mut Vec<Diagnostic>) {
        let file = folder.join(format!("{name}.toml"));
        let own = folder
            .is_dir()
            .then(|| fs::read(&file).ok())
            .flatten()
            .map(|bytes| text::decode(&bytes));
        let built_in = || {
            BUILT_IN
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, text)| (*text).to_owned())
        };
        let Some(source) = own
            .or_else(built_in)
            .map(|text| Source::new(file.display().to_string(), text))
        else {
            let (fault, known) = (
                Diagnostic::warning(Place::Nowhere, format!("there is no theme `{name}`")),
                Self::names(folder),
            );
            return faults.push(fault.suggesting(name, known.iter().map(String::as_str)));
        };
        let Some(document) = read_toml(&source, faults) else {
            return;
        };
        if let Some(parent) = document
            .get("inherits")
            .and_then(|parent| parent.as_str())
            .filter(|_| depth < MAX_INHERITANCE)
        {
            // A user's theme may take the name of the built-in one that it changes.
            self.apply(
                parent,
                if parent == name {
                    Path::new("")
                } else {
                    folder
                },
                depth + 1,
                faults,
            );
        }
        let is_first = self.0.is_empty();
        for (role, value) in document
            .get("styles")
            .and_then(|styles| styles.as_table_like())
            .into_iter()
            .flat_map(|s| s.iter())
        {
            let at = Location::new(&source, value.span().map_or(0, |span| span.start));
            match value
                .as_str()
                .ok_or("a style is a string; put a role with a dot in quotes".to_owned())
                .and_then(parse_style)
            {
                Ok(_) if !is_first && !self.0.contains_key(role) => {
                    let fault = Diagnostic::warning(&at, format!("there is no role `{role}`"));
                    faults.push(fault.suggesting(role, self.0.keys().map(String::as_str)));
                }
                Ok(style) => _ = self.0.insert(role.to_owned(), style),
                Err(reason) => faults.push(Diagnostic::warning(&at, reason)),
            }
        }
    }
}

fn parse_style(text: &str) -> Result<Style, String> {
    let colour = |word: &str| {
        word.parse::<Color>()
            .map_err(|_| format!("`{word}` is not a colour or a text effect"))
    };
    let (mut style, mut words) = (Style::new(), text.split_whitespace());
    while let Some(word) = words.next() {
        style = match Modifier::from_name(&word.to_uppercase()) {
            Some(effect) => style.add_modifier(effect),
            None if word == "on" => style.bg(colour(words.next().unwrap_or(word))?),
            None => style.fg(colour(word)?),
        };
    }
    Ok(style)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_theme_loads_without_a_warning() {
        for (name, _) in BUILT_IN {
            assert_eq!(Theme::load(name, Path::new("")).1, [], "{name}");
        }
    }

    #[test]
    fn a_flawed_theme_keeps_what_is_sound() {
        let folder = tempfile::tempdir().unwrap();
        let theme =
            "inherits = 'dark'\n[styles]\nlink = 'bold #102030 on 7'\nkey = 'pink'\nboder = 'red'";
        fs::write(folder.path().join("dark.toml"), theme).unwrap();
        let (theme, faults) = Theme::load("dark", folder.path());
        assert_eq!(
            theme.style("link.visited"),
            Style::new()
                .bold()
                .fg(Color::Rgb(16, 32, 48))
                .bg(Color::Indexed(7))
        );
        assert_eq!(theme.style("key").fg, Some(Color::Indexed(153)));
        let faults: Vec<_> = faults
            .iter()
            .map(|fault| (fault.location().unwrap().line(), fault.summary()))
            .collect();
        assert_eq!(
            faults[0],
            (4, "`pink` is not a colour or a text effect".to_owned())
        );
        assert_eq!(
            faults[1],
            (
                5,
                "there is no role `boder`; did you mean `border`?".to_owned()
            )
        );
    }
}
