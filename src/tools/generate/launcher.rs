//! From a launcher, as hibernaut.toml or the command line gives it, to the options that load its
//! model and the jobs to run.

use std::env;
use std::path::{Path, PathBuf};

use super::{Job, fault};
use crate::base::diagnostic::Diagnostic;
use crate::base::platform;
use crate::read::project::hibernaut_toml::Named;
use crate::read::project::{self, unfilled};
use crate::tools::export::{Exporter, OUTPUT_DIR, Properties, TEMPLATE_PATH};
use crate::workspace::Options;

pub const DEFAULT_OUT: &str = "generated";

/// A path from the project, with its `${…}` filled in.
fn expand_path(root: &Path, written: &str) -> Result<PathBuf, Diagnostic> {
    let project = root.display().to_string();
    let simplified = without_eclipse_arguments(written, &project);
    let filled = project::expand(&simplified, &|name| match name {
        "project_loc" | "workspace_loc" | "basedir" | "project.basedir" => Some(project.clone()),
        "user.home" => platform::user_home(),
        _ => env::var(name.trim_start_matches("env.")).ok(),
    });
    match unfilled(&filled) {
        Some(name) => Err(fault(format!(
            "`{written}` needs a value for `${{{name}}}`"
        ))),
        None => Ok(root.join(filled)),
    }
}

/// Launchers often come from Eclipse, whose variables take an argument after a colon.
fn without_eclipse_arguments(written: &str, project: &str) -> String {
    let after_colon = written
        .strip_prefix("${workspace_loc:")
        .or(written.strip_prefix("${project_loc:"));
    let Some((argument, rest)) = after_colon.and_then(|it| it.split_once('}')) else {
        return written.replace("${env_var:", "${");
    };
    // The argument is a path that starts with the project's name.
    let (_, inside) = argument
        .trim_start_matches('/')
        .split_once('/')
        .unwrap_or_default();
    format!("{project}/{inside}{rest}")
}

/// An entry of `exporters` is an exporter's name, perhaps with a label after a colon. Its own
/// properties start with the label.
pub fn exporter_of(entry: &str) -> Result<(Exporter, &str), Diagnostic> {
    let (name, label) = entry.split_once(':').unwrap_or((entry, entry));
    let unknown = || {
        fault(format!("there is no exporter `{name}`"))
            .with_help(format!("there are {}", Exporter::NAMES.join(", ")))
    };
    Ok((Exporter::named(name).ok_or_else(unknown)?, label))
}

pub fn options(launcher: &Named, root: &Path, given: &Options) -> Result<Options, Diagnostic> {
    let mut options = given.clone();
    if options.config.is_none() {
        options.config = launcher.get("config").map(str::to_owned);
    }
    for key in ["reverse", "package", "without"] {
        if let Some(value) = launcher.get(key) {
            options.overrides.push((key, value.to_owned()));
        }
    }
    for key in ["reveng", "strategy"] {
        if let Some(file) = launcher.get(key) {
            options
                .overrides
                .push((key, expand_path(root, file)?.display().to_string()));
        }
    }
    Ok(options)
}

pub fn jobs(launcher: &Named, root: &Path) -> Result<Vec<Job>, Diagnostic> {
    let entries: Vec<(Exporter, &str)> = launcher
        .list("exporters")
        .map(exporter_of)
        .collect::<Result<_, _>>()?;
    let labels: Vec<&str> = entries.iter().map(|(_, label)| *label).collect();

    let mut jobs = Vec::new();
    for (exporter, label) in entries {
        let properties = properties_for(launcher, label, &labels);
        let out = properties.get(OUTPUT_DIR.name).or(launcher.get("out"));
        let out = expand_path(root, out.unwrap_or(DEFAULT_OUT))?;
        let templates = [
            properties.get(TEMPLATE_PATH.name),
            launcher.get("templates"),
        ]
        .into_iter()
        .flatten()
        .map(|folder| expand_path(root, folder))
        .collect::<Result<_, _>>()?;
        jobs.push(Job {
            exporter,
            properties,
            out,
            templates,
        });
    }
    Ok(jobs)
}

/// The properties that start with no label, overridden by those that start with `label`.
fn properties_for(launcher: &Named, label: &str, labels: &[&str]) -> Properties {
    let mut properties = Properties::default();
    for (name, value) in &launcher.properties {
        if !name
            .split_once('.')
            .is_some_and(|(first, _)| labels.contains(&first))
        {
            properties.set(name, value);
        }
    }
    let prefix = format!("{label}.");
    for (name, value) in &launcher.properties {
        if let Some(name) = name.strip_prefix(&prefix) {
            properties.set(name, value);
        }
    }
    properties
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_take_variables_as_eclipse_writes_them() {
        let filled = |written| {
            expand_path(Path::new("/shop"), written)
                .map(|path| path.display().to_string())
                .map_err(|it| it.message)
        };
        assert_eq!(filled("${project_loc}/src").unwrap(), "/shop/src");
        assert_eq!(
            filled("${workspace_loc:/shop/src/gen}").unwrap(),
            "/shop/src/gen"
        );
        assert_eq!(
            filled("${NO_SUCH_VARIABLE:gen}/java").unwrap(),
            "/shop/gen/java"
        );
        assert_eq!(
            filled("${nowhere}").unwrap_err(),
            "`${nowhere}` needs a value for `${nowhere}`"
        );
    }
}
