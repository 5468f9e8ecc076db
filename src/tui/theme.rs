//! Styles by role. Widgets name a role, never a colour.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use ratatui::style::{Color, Modifier, Style};
use toml_edit::Item;

use super::preferences::{location_of, read_toml};
use crate::base::diagnostic::{Diagnostic, Location, Place, Severity, Source};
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

/// What a piece of the screen is, which a theme gives a style.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// No style of its own, so that it keeps that of what it is drawn on.
    Plain,
    Text,
    Muted,
    Border,
    BorderFocused,
    Title,
    TitleFocused,
    Heading,
    Selection,
    SelectionUnfocused,
    Popup,
    Key,
    Bar,
    Link,
    Error,
    ErrorSpan,
    Warning,
    WarningSpan,
    SyntaxKeyword,
    SyntaxFunction,
    SyntaxEntity,
    SyntaxString,
    SyntaxNumber,
    SyntaxParameter,
    SyntaxComment,
    SyntaxAttribute,
    DiagramLine,
    DiagramBorder,
    DiagramSelected,
    DiagramEntity,
    DiagramComponent,
    DiagramTable,
    DiagramColumn,
    DiagramKey,
}

/// The key of each role in a theme's file.
const KEYS: [(Role, &str); 33] = [
    (Role::Text, "text"),
    (Role::Muted, "muted"),
    (Role::Border, "border"),
    (Role::BorderFocused, "border.focused"),
    (Role::Title, "title"),
    (Role::TitleFocused, "title.focused"),
    (Role::Heading, "heading"),
    (Role::Selection, "selection"),
    (Role::SelectionUnfocused, "selection.unfocused"),
    (Role::Popup, "popup"),
    (Role::Key, "key"),
    (Role::Bar, "bar"),
    (Role::Link, "link"),
    (Role::Error, "error"),
    (Role::ErrorSpan, "error.span"),
    (Role::Warning, "warning"),
    (Role::WarningSpan, "warning.span"),
    (Role::SyntaxKeyword, "syntax.keyword"),
    (Role::SyntaxFunction, "syntax.function"),
    (Role::SyntaxEntity, "syntax.entity"),
    (Role::SyntaxString, "syntax.string"),
    (Role::SyntaxNumber, "syntax.number"),
    (Role::SyntaxParameter, "syntax.parameter"),
    (Role::SyntaxComment, "syntax.comment"),
    (Role::SyntaxAttribute, "syntax.attribute"),
    (Role::DiagramLine, "diagram.line"),
    (Role::DiagramBorder, "diagram.border"),
    (Role::DiagramSelected, "diagram.selected"),
    (Role::DiagramEntity, "diagram.entity"),
    (Role::DiagramComponent, "diagram.component"),
    (Role::DiagramTable, "diagram.table"),
    (Role::DiagramColumn, "diagram.column"),
    (Role::DiagramKey, "diagram.key"),
];

impl Role {
    /// For the part of a text that a diagnostic is about.
    pub fn underlining(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::ErrorSpan,
            Severity::Warning => Self::WarningSpan,
        }
    }
}

impl From<Severity> for Role {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Error,
            Severity::Warning => Self::Warning,
        }
    }
}

/// A style for [`Role::Plain`], and one for each role that has a key.
pub struct Theme([Style; KEYS.len() + 1]);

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
        let mut theme = Self([Style::new(); KEYS.len() + 1]);
        let mut faults = Vec::new();
        theme.apply(DEFAULT, Path::new(""), 0, &mut faults);
        theme.apply(name, folder, 0, &mut faults);
        (theme, faults)
    }

    /// The default theme tells everything apart without colour too, by weight and reversal.
    pub fn without_colour() -> Self {
        let (mut theme, _) = Self::load(DEFAULT, Path::new(""));
        for style in &mut theme.0 {
            (style.fg, style.bg) = (None, None);
        }
        theme
    }

    pub fn style(&self, role: Role) -> Style {
        self.0[role as usize]
    }

    fn apply(&mut self, name: &str, folder: &Path, depth: usize, faults: &mut Vec<Diagnostic>) {
        let Some(source) = find(name, folder) else {
            let fault = Diagnostic::warning(Place::Nowhere, format!("there is no theme `{name}`"));
            let known = Self::names(folder);
            return faults.push(fault.suggesting(name, known.iter().map(String::as_str)));
        };
        let Some(document) = read_toml(&source, faults) else {
            return;
        };

        if depth < MAX_INHERITANCE
            && let Some(parent) = document.get("inherits").and_then(Item::as_str)
        {
            // A user's theme may take the name of the built-in one that it changes.
            let folder = if parent == name {
                Path::new("")
            } else {
                folder
            };
            self.apply(parent, folder, depth + 1, faults);
        }
        let styles = document.get("styles").and_then(Item::as_table_like);
        for (key, value) in styles.into_iter().flat_map(|styles| styles.iter()) {
            if let Err(fault) = self.set(key, value, &location_of(value, &source)) {
                faults.push(fault);
            }
        }
    }

    fn set(&mut self, key: &str, value: &Item, at: &Location) -> Result<(), Diagnostic> {
        let Some(text) = value.as_str() else {
            let message = "a style is a string; put a role with a dot in quotes";
            return Err(Diagnostic::warning(at, message));
        };
        let style = parse_style(text).map_err(|reason| Diagnostic::warning(at, reason))?;
        let Some((role, _)) = KEYS.iter().find(|(_, known)| *known == key) else {
            let fault = Diagnostic::warning(at, format!("there is no role `{key}`"));
            return Err(fault.suggesting(key, KEYS.map(|(_, known)| known)));
        };
        self.0[*role as usize] = style;
        Ok(())
    }
}

/// The user's theme of this name, or else the built-in one.
fn find(name: &str, folder: &Path) -> Option<Arc<Source>> {
    let file = folder.join(format!("{name}.toml"));
    let text = if folder.is_dir()
        && let Ok(bytes) = fs::read(&file)
    {
        text::decode(&bytes)
    } else {
        let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        (*text).to_owned()
    };
    Some(Source::new(file.display().to_string(), text))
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
    fn the_default_theme_sets_every_role() {
        let document: toml_edit::DocumentMut = BUILT_IN[0].1.parse().unwrap();
        let styles = document["styles"].as_table().unwrap();
        let keys: Vec<&str> = styles.iter().map(|(key, _)| key).collect();
        assert_eq!(keys, KEYS.map(|(_, key)| key));
    }

    #[test]
    fn a_flawed_theme_keeps_what_is_sound() {
        let folder = tempfile::tempdir().unwrap();
        let theme =
            "inherits = 'dark'\n[styles]\nlink = 'bold #102030 on 7'\nkey = 'pink'\nboder = 'red'";
        fs::write(folder.path().join("dark.toml"), theme).unwrap();
        let (theme, faults) = Theme::load("dark", folder.path());
        assert_eq!(
            theme.style(Role::Link),
            Style::new()
                .bold()
                .fg(Color::Rgb(16, 32, 48))
                .bg(Color::Indexed(7))
        );
        assert_eq!(theme.style(Role::Key).fg, Some(Color::Indexed(153)));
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
