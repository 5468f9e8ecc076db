//! A configuration's settings: their precedence, their placeholders, and which of them are secret.

use indexmap::IndexMap;

use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::secret;

const MAX_PLACEHOLDER_DEPTH: usize = 8;
const MAX_VALUE_SIZE: usize = 64 << 10;

#[derive(Clone)]
pub struct Setting {
    value: String,
    pub location: Location,
}

/// By full name, such as `hibernate.connection.url`.
#[derive(Clone, Default)]
pub struct Settings(IndexMap<String, Setting>);

impl Settings {
    /// A later value replaces an earlier one.
    pub fn set(&mut self, name: &str, value: &str, location: Location) {
        self.0.insert(
            name.to_owned(),
            Setting {
                value: value.trim().to_owned(),
                location,
            },
        );
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|setting| setting.value.as_str())
    }

    /// Values as they are, secrets too.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &str, &Location)> {
        self.0
            .iter()
            .map(|(name, setting)| (name.as_str(), setting.value.as_str(), &setting.location))
    }

    pub fn location(&self, name: &str) -> Option<&Location> {
        self.0.get(name).map(|setting| &setting.location)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name)
            .is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    fn connection(&self, hibernate: &str, jpa: &str) -> Option<&str> {
        [
            format!("hibernate.connection.{hibernate}"),
            format!("jakarta.persistence.jdbc.{jpa}"),
            format!("javax.persistence.jdbc.{jpa}"),
        ]
        .iter()
        .find_map(|name| self.get(name))
        .filter(|value| !value.is_empty())
    }

    pub fn url(&self) -> Option<&str> {
        self.connection("url", "url")
    }

    pub fn user(&self) -> Option<&str> {
        self.connection("username", "user")
            .filter(|user| unfilled(user).is_none())
    }

    pub fn password(&self) -> Option<&str> {
        self.connection("password", "password")
            .filter(|password| unfilled(password).is_none())
    }

    /// Each name with a value that is safe to show, and the place where it is set.
    pub fn shown(&self) -> impl Iterator<Item = (&str, String, &Location)> {
        self.0.iter().map(|(name, setting)| {
            let value = if secret::is_secret(name) {
                secret::MASK.to_owned()
            } else {
                secret::masked(&setting.value)
            };
            (name.as_str(), value, &setting.location)
        })
    }

    /// For a file that others may read.
    pub fn without_secrets(&self) -> impl Iterator<Item = (&str, String)> {
        self.entries()
            .filter(|(name, ..)| !secret::is_secret(name))
            .map(|(name, value, _)| (name, secret::removed(value)))
    }

    /// Fills in `${…}` from `outside` or from other settings, and warns of each that stays
    /// unfilled.
    pub fn fill_placeholders(
        &mut self,
        outside: &dyn Fn(&str) -> Option<String>,
    ) -> Vec<Diagnostic> {
        let written = self.clone();
        let mut warnings = Vec::new();
        for (name, setting) in &mut self.0 {
            let other = |wanted: &str| match written.get(wanted) {
                Some(value) if wanted != name => Some(value.to_owned()),
                _ => None,
            };
            setting.value = expand(&setting.value, &|wanted| {
                outside(wanted).or_else(|| other(wanted))
            });
            if let Some(placeholder) = unfilled(&setting.value) {
                let message = format!("`{name}` needs a value for `${{{placeholder}}}`");
                let help = format!(
                    "set the environment variable {}",
                    environment_name(placeholder)
                );
                let warning = Diagnostic::warning(&setting.location, message).about(name);
                warnings.push(warning.with_help(help));
            }
        }
        warnings
    }
}

/// A hibernate.cfg.xml may leave out the `hibernate.` of a setting's name.
pub fn full_name(name: &str) -> String {
    let prefixes = ["hibernate.", "jakarta.", "javax."];
    if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
        name.to_owned()
    } else {
        format!("hibernate.{name}")
    }
}

/// The name in the first `${…}` of a value.
pub fn unfilled(value: &str) -> Option<&str> {
    Some(value.split_once("${")?.1.split_once('}')?.0)
}

/// `db.url` is `DB_URL`, since few shells can set a name with a dot.
pub fn environment_name(placeholder: &str) -> String {
    placeholder
        .trim_start_matches("env.")
        .replace(['.', '-'], "_")
        .to_uppercase()
}

/// Replaces `${name}` and `${name:default}`, and leaves those that have no value.
pub fn expand(text: &str, lookup: &dyn Fn(&str) -> Option<String>) -> String {
    let mut text = text.to_owned();
    for _ in 0..MAX_PLACEHOLDER_DEPTH {
        let mut parts = text.split("${");
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            if expanded.len() < MAX_VALUE_SIZE
                && let Some(filled) = filled(part, lookup)
            {
                expanded += &filled;
            } else {
                expanded += "${";
                expanded += part;
            }
        }
        if expanded == text {
            break;
        }
        text = expanded;
    }
    text
}

/// `part` is what follows a `${`. None if that has no value.
fn filled(part: &str, lookup: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let (inside, rest) = part.split_once('}')?;
    let value = match inside.split_once(':') {
        Some((name, default)) => lookup(name).unwrap_or(default.to_owned()),
        None => lookup(inside)?,
    };
    Some(value + rest)
}

#[cfg(test)]
mod tests {
    use super::expand;

    #[test]
    fn expands_nested_defaulted_and_circular_placeholders() {
        let lookup = |name: &str| match name {
            "host" => Some("db.${domain}".to_owned()),
            "domain" => Some("test".to_owned()),
            "loop" => Some("${loop}".to_owned()),
            _ => None,
        };
        assert_eq!(
            expand("//${host}:${port:5432}/${name}", &lookup),
            "//db.test:5432/${name}"
        );
        assert_eq!(expand("${missing:${domain}}", &lookup), "test");
        assert_eq!(expand("${loop} ${", &lookup), "${loop} ${");
    }
}
