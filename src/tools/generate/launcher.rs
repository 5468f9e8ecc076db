//! From a launcher, as hibernaut.toml or the command line gives it, to the options that load its
//! model and the jobs to run.

use std::env;
use std::path::{Path, PathBuf};

use super::{Job, fault};
use crate::base::diagnostic::Diagnostic;
use crate::base::platform;
use crate::read::project::named::Named;
use crate::read::project::{self, unfilled};
use crate::tools::export::{Exporter, Properties};
use crate::workspace::Options;

pub const USUAL_OUT: &str = "generated";

/// Fills in `${…}`. Eclipse's variables are among those known, as launchers often come from there.
fn path(root: &Path, written: &str) -> Result<PathBuf, Diagnostic> {
    let own = root.display().to_string();
    // Eclipse's argument is a path that starts with the project's name.
    let simplified = match written
        .strip_prefix("${workspace_loc:")
        .or(written.strip_prefix("${project_loc:"))
        .and_then(|rest| rest.split_once('}'))
    {
        Some((inside, rest)) => {
            format!(
                "{own}/{}{rest}",
                inside
                    .trim_start_matches('/')
                    .split_once('/')
                    .map_or("", |(_, below)| below)
            )
        }
        None => written.replace("${env_var:", "${"),
    };
    let filled = project::expand(&simplified, &|name| match name {
        "project_loc" | "workspace_loc" | "basedir" | "project.basedir" => Some(own.clone()),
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
    let mut options = Options {
        config: given
            .config
            .clone()
            .or(launcher.get("config").map(str::to_owned)),
        ..given.clone()
    };
    for key in ["reverse", "package", "reveng", "strategy", "without"] {
        let Some(value) = launcher.get(key) else {
            continue;
        };
        let value = if ["reveng", "strategy"].contains(&key) {
            path(root, value)?.display().to_string()
        } else {
            value.to_owned()
        };
        options.overrides.push((key, value));
    }
    Ok(options)
}

pub fn jobs(launcher: &Named, root: &Path) -> Result<Vec<Job>, Diagnostic> {
    let entries: Vec<(Exporter, &str)> = launcher
        .list("exporters")
        .map(exporter_of)
        .collect::<Result<_, _>>()?;
    let job = |(exporter, label): &(Exporter, &str)| {
        let is_addressed = |name: &str| {
            name.split_once('.')
                .is_some_and(|(first, _)| entries.iter().any(|(_, label)| *label == first))
        };
        let common = launcher
            .properties
            .iter()
            .filter(|(name, _)| !is_addressed(name))
            .cloned();
        let own = launcher.properties.iter().filter_map(|(name, value)| {
            Some((
                name.strip_prefix(label)?.strip_prefix('.')?.to_owned(),
                value.clone(),
            ))
        });
        let properties = Properties(common.chain(own).collect());
        let out = path(
            root,
            properties
                .get("outputdir")
                .or(launcher.get("out"))
                .unwrap_or(USUAL_OUT),
        )?;
        let folders = properties
            .get("template_path")
            .into_iter()
            .chain(launcher.get("templates"));
        let templates = folders
            .map(|folder| path(root, folder))
            .collect::<Result<_, _>>()?;
        Ok(Job {
            exporter: *exporter,
            properties,
            out,
            templates,
        })
    };
    entries.iter().map(job).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_take_variables_as_eclipse_writes_them() {
        let filled = |written| {
            path(Path::new("/shop"), written)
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
