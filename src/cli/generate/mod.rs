//! `hibernaut generate`.

mod runner;

use std::io;
use std::path::{self, Path, PathBuf};

use clap::Args;
use indexmap::IndexSet;
pub use runner::{Runner, WriteArgs};

use super::args::name_and_value;
use super::connection::Connection;
use super::{Failure, error, load, report, report_all, warning};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::read::project::hibernaut_toml::{self, Named, Section};
use crate::tools::export::Exporter;
use crate::tools::generate::{Job, launcher};
use crate::workspace::Options;

#[derive(Args)]
pub struct GenerateArgs {
    /// Any of java, dao, hbm, orm, cfg, ddl, doc, query and template, between commas
    #[arg(
        long = "exporter",
        value_name = "NAMES",
        value_delimiter = ',',
        value_parser = parse_exporter,
        required_unless_present = "launcher"
    )]
    exporters: Vec<String>,
    /// The output folder [default: generated, in the project]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A property for every exporter, or with EXPORTER.KEY for one; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = name_and_value)]
    properties: Vec<(String, String)>,
    /// A folder of templates that override the built-in ones, file by file
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// Start from a launcher of hibernaut.toml
    #[arg(long, value_name = "NAME")]
    launcher: Option<String>,
    #[command(flatten)]
    write: WriteArgs,
}

fn parse_exporter(entry: &str) -> Result<String, String> {
    match launcher::exporter_of(entry.trim()) {
        Ok(_) => Ok(entry.to_owned()),
        Err(unknown) => Err(unknown.summary()),
    }
}

pub fn run(
    args: &GenerateArgs,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let root = options.root()?;
    let mut launcher = match &args.launcher {
        Some(name) => saved_launcher(name, &root)?,
        None => Named::default(),
    };
    args.override_launcher(&mut launcher)?;

    let jobs = launcher::jobs(&launcher, &root)?;
    if jobs.is_empty() {
        return Err(error(format!("the launcher `{}` has no exporters", launcher.name)).into());
    }
    if args.write.lacks_permission(&jobs, options) {
        let message = "`export` runs the DDL on the database, which needs --allow-writes";
        return Err(error(message).into());
    }
    warn_of_unknown_properties(&jobs);

    // Code from a model with errors would be wrong where nobody looks.
    let unit = load::unit(&launcher::options(&launcher, &root, options)?, connection)?;
    report_all(&unit.diagnostics)?;

    let exporters: Vec<Exporter> = jobs.iter().map(|job| job.exporter).collect();
    let mut runner = Runner::new(args.write);
    runner.run(&unit, &jobs, &exporters, connection)?;
    runner.fail_if_files_were_kept()?;
    if runner.refused_statements > 0 {
        let statements = counted(runner.refused_statements, "statement", "statements");
        return Err(error(format!("the database refused {statements}")).into());
    }
    Ok(())
}

fn saved_launcher(name: &str, root: &Path) -> Result<Named, Diagnostic> {
    let mut problems = Vec::new();
    let (launchers, _) = hibernaut_toml::read(root, Section::Launchers, &mut problems);
    problems.iter().for_each(report);

    match launchers.iter().find(|launcher| launcher.name == name) {
        Some(launcher) => Ok(launcher.clone()),
        None => {
            let known = launchers.iter().map(|launcher| launcher.name.as_str());
            Err(
                error(format!("{} has no launcher `{name}`", hibernaut_toml::FILE))
                    .suggesting(name, known),
            )
        }
    }
}

impl GenerateArgs {
    /// Paths are made absolute, because those on the command line start at the working folder and
    /// those of a launcher at the project.
    fn override_launcher(&self, launcher: &mut Named) -> io::Result<()> {
        if let Some(out) = &self.out {
            launcher.set("out", &absolute(out)?);
        }
        if let Some(templates) = &self.templates {
            launcher.set("templates", &absolute(templates)?);
        }
        if !self.exporters.is_empty() {
            launcher.set("exporters", &self.exporters.join(","));
        }

        for (name, value) in &self.properties {
            let value = if self.is_path(name, value) {
                absolute(Path::new(value))?
            } else {
                value.clone()
            };
            // `--set style=…` also replaces a launcher's `dao.style`.
            launcher.properties.retain(|(saved, _)| {
                saved != name && saved.split_once('.').is_none_or(|(_, key)| key != name)
            });
            launcher.properties.push((name.clone(), value));
        }
        Ok(())
    }

    /// Whether a property's value is a path from the working folder.
    fn is_path(&self, name: &str, value: &str) -> bool {
        let is_folder = name.ends_with("outputdir") || name.ends_with("template_path");
        let is_template_file = name.ends_with("template_name")
            && self.templates.is_none()
            && Path::new(value).is_file();
        (is_folder || is_template_file) && !value.starts_with("${")
    }
}

fn absolute(path: &Path) -> io::Result<String> {
    Ok(path::absolute(path)?.display().to_string())
}

/// A property that no exporter knows is probably misspelt, unless a user's template may read it.
fn warn_of_unknown_properties(jobs: &[Job]) {
    let has_own_templates =
        |job: &Job| job.exporter == Exporter::Template || !job.templates.is_empty();
    if jobs.iter().any(has_own_templates) {
        return;
    }

    let mut known = Vec::new();
    let mut given = IndexSet::new();
    for job in jobs {
        known.extend(job.exporter.known_properties().iter().map(|it| it.name));
        given.extend(job.properties.0.keys().map(String::as_str));
    }
    known.push("outputfilename");

    for name in given.into_iter().filter(|name| !known.contains(name)) {
        let unknown = warning(format!("none of these exporters has a property `{name}`"));
        report(unknown.suggesting(name, known.iter().copied()));
    }
}
