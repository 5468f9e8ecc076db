//! `hibernaut new`.

use super::arguments::NewConfig;
use super::{Failure, fault, say};
use crate::project::named::{self, KEYS, Named};
use crate::workspace::Options;

pub fn config(options: &Options, config: &NewConfig) -> Result<(), Failure> {
    let project = options.open()?;
    let mut values = Vec::new();
    for (key, value) in &config.values {
        let unknown =
            || fault(format!("a configuration has no key `{key}`")).suggesting(key, KEYS.map(|(known, _)| known));
        values.push((KEYS.iter().find(|(known, _)| known == key).ok_or_else(unknown)?.0, value.clone()));
    }
    if values.iter().all(|(key, _)| *key != "file") {
        let base = options.choose(&project)?;
        values.extend([("file", base.file.clone()), ("unit", base.origin.part().unwrap_or_default().to_owned())]);
    }
    let from_root = |entry: &std::path::PathBuf| {
        let real = entry.canonicalize().unwrap_or(entry.clone());
        real.strip_prefix(project.root()).unwrap_or(&real).display().to_string()
    };
    let given = [
        ("profile", options.profile.clone()),
        ("url", options.url.clone()),
        ("user", options.user.clone()),
        ("hibernate", options.generation.map(|generation| generation.0.to_string())),
        ("classpath", Some(options.classpath.iter().map(from_root).collect::<Vec<_>>().join(", "))),
    ];
    values.extend(given.into_iter().filter_map(|(key, value)| Some((key, value?))));
    named::save(project.root(), None, Some(&Named { name: config.name.clone(), values, is_default: config.default }))?;
    say(format!("added `{}` to {}", config.name, project.root().join(named::FILE).display()));
    Ok(())
}
