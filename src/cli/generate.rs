//! `hibernaut generate` and `hibernaut ant`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::args::{Ant, Care, Generate};
use super::connection::Session;
use super::{Failure, fault, load, say};
use crate::base::diagnostic::{Diagnostic, Place, nearest};
use crate::base::text::{counted, printable};
use crate::read::project::named::{self, Named, Section};
use crate::tools::ant::{self, Step, Task};
use crate::tools::export::Exporter;
use crate::tools::generate::{Job, Plan, Status, launcher};
use crate::workspace::{Options, Unit};

/// What has kept a run from being whole.
#[derive(Default)]
struct Shortfall {
    edited: usize,
    refused: usize,
}

fn launcher_of(asked: &Generate, root: &Path) -> Result<Named, Failure> {
    let mut faults = Vec::new();
    let mut launcher = match &asked.launcher {
        None => Named::default(),
        Some(name) => {
            let known = named::read(root, Section::Launchers, &mut faults).0;
            faults.iter().for_each(say);
            let unknown = || {
                fault(format!("{} has no launcher `{name}`", named::FILE))
                    .suggesting(name, known.iter().map(|it| it.name.as_str()))
            };
            known
                .iter()
                .find(|it| it.name == *name)
                .cloned()
                .ok_or_else(unknown)?
        }
    };
    // Paths on the command line start where the user is, and those of a launcher at the project.
    let whole = |path: &Path| std::path::absolute(path).map(|path| path.display().to_string());
    for (key, path) in [("out", &asked.out), ("templates", &asked.templates)] {
        path.as_deref()
            .map(whole)
            .transpose()?
            .inspect(|path| launcher.set(key, path));
    }
    if !asked.exporters.is_empty() {
        launcher.set("exporters", &asked.exporters.join(","));
    }
    for (name, value) in &asked.properties {
        let is_folder = name.ends_with("outputdir") || name.ends_with("template_path");
        let is_here = name.ends_with("template_name")
            && Path::new(value).is_file()
            && asked.templates.is_none();
        let value = if (is_folder || is_here) && !value.starts_with("${") {
            whole(Path::new(value))?
        } else {
            value.clone()
        };
        launcher.properties.retain(|(known, _)| {
            known != name && known.split_once('.').is_none_or(|(_, key)| key != name)
        });
        launcher.properties.push((name.clone(), value));
    }
    Ok(launcher)
}

/// Where no template of the user's can want it, a property that no exporter knows is a slip.
fn warn_of_unknown(jobs: &[Job]) {
    let known = || {
        jobs.iter()
            .flat_map(|job| job.exporter.properties())
            .map(|(name, ..)| *name)
            .chain(["outputfilename"])
    };
    let is_custom = jobs
        .iter()
        .any(|job| job.exporter == Exporter::Template || !job.templates.is_empty());
    let names: indexmap::IndexSet<&String> = jobs
        .iter()
        .filter(|_| !is_custom)
        .flat_map(|job| job.properties.0.keys())
        .collect();
    for name in names
        .into_iter()
        .filter(|name| known().all(|known| known != *name))
    {
        let warning = Diagnostic::warning(
            Place::Nowhere,
            format!("none of these exporters has a property `{name}`"),
        );
        say(nearest(name, known())
            .into_iter()
            .fold(warning, |warning, near| {
                warning.with_help(format!("did you mean `{near}`?"))
            }));
    }
}

/// Code from a model with faults would be wrong where nobody looks.
fn sound(unit: Unit) -> Result<Unit, Failure> {
    unit.diagnostics.iter().for_each(say);
    if unit.diagnostics.iter().any(Diagnostic::is_error) {
        Err(Failure::Reported)
    } else {
        Ok(unit)
    }
}

pub fn generate(options: &Options, asked: &Generate, session: &mut Session) -> Result<(), Failure> {
    let root = options.root()?;
    let launcher = launcher_of(asked, &root)?;
    let jobs = launcher::jobs(&launcher, &root)?;
    if jobs.is_empty() {
        return Err(fault(format!("the launcher `{}` has no exporters", launcher.name)).into());
    }
    if jobs.iter().any(Job::writes_to_database) && !options.allows_writes && !asked.care.dry_run {
        return Err(
            fault("`export` runs the DDL on the database, which needs --allow-writes").into(),
        );
    }
    warn_of_unknown(&jobs);
    let unit = sound(load(
        &launcher::options(&launcher, &root, options)?,
        session,
    )?)?;
    let (company, mut shortfall) = (
        jobs.iter().map(|job| job.exporter).collect::<Vec<_>>(),
        Shortfall::default(),
    );
    run(&unit, &jobs, &company, asked.care, session, &mut shortfall)?;
    shortfall.check_edited()?;
    if shortfall.refused > 0 {
        Err(fault(format!(
            "the database refused {}",
            counted(shortfall.refused, "statement", "statements")
        ))
        .into())
    } else {
        Ok(())
    }
}

pub fn ant(options: &Options, asked: &Ant, session: &mut Session) -> Result<(), Failure> {
    let usual = || {
        if options.project.is_file() {
            options.project.clone()
        } else {
            options.project.join("build.xml")
        }
    };
    let file: PathBuf = asked.file.clone().unwrap_or_else(usual);
    let steps = ant::steps(
        file.strip_prefix(".").unwrap_or(&file),
        &asked.targets,
        &asked.properties,
    )?;
    let tasks: Vec<&Task> = steps
        .iter()
        .filter_map(|step| {
            if let Step::Tool(task) = step {
                Some(&**task)
            } else {
                None
            }
        })
        .collect();
    if let Some(task) = tasks.iter().find(|task| {
        task.jobs.iter().any(Job::writes_to_database)
            && !options.allows_writes
            && !asked.care.dry_run
    }) {
        let refusal = Diagnostic::error(
            &task.location,
            "`<hbm2ddl>` would change the database, so the build is not started",
        );
        return Err(refusal
            .with_help("allow it with --allow-writes, or set export=\"false\"")
            .into());
    }
    if tasks.is_empty() {
        say("warning: these targets have no <hibernatetool> task");
    }
    let mut shortfall = Shortfall::default();
    for step in &steps {
        match step {
            Step::Target(name) => say(printable(&format!("{name}:"))),
            Step::Skipped(name) => say(printable(&format!("note: skipped <{name}>"))),
            Step::Tool(task) => {
                task.warnings.iter().for_each(say);
                let mut unit = task.load(options)?;
                if unit.awaits_catalog() {
                    session.read_catalog(&mut unit)?;
                }
                let (unit, company) = (
                    sound(unit)?,
                    task.jobs.iter().map(|job| job.exporter).collect::<Vec<_>>(),
                );
                // One by one, as a query may want the tables that the exporter before it makes.
                task.jobs.chunks(1).try_for_each(|job| {
                    run(&unit, job, &company, asked.care, session, &mut shortfall)
                })?;
            }
        }
    }
    shortfall.check_edited()
}

impl Shortfall {
    fn check_edited(&self) -> Result<(), Failure> {
        let kept = counted(
            self.edited,
            "file is not as it was generated, and is",
            "files are not as they were generated, and are",
        );
        if self.edited > 0 {
            Err(fault(format!("{kept} kept"))
                .with_help("replace edited files with --force")
                .into())
        } else {
            Ok(())
        }
    }
}

fn run(
    unit: &Unit,
    jobs: &[Job],
    company: &[Exporter],
    care: Care,
    session: &mut Session,
    shortfall: &mut Shortfall,
) -> Result<(), Failure> {
    let mut plan = session.generate(unit, |generator| generator.plan(jobs, company))?;
    if !care.dry_run {
        session.generate(unit, |generator| generator.run_programs(&mut plan))?;
        plan.files
            .iter_mut()
            .for_each(|file| file.is_forced = care.force);
        session.generate(unit, |generator| generator.write(&plan))?;
        shortfall.edited += plan
            .files
            .iter()
            .filter(|file| file.status == Status::Edited && !file.is_forced)
            .count();
        for statements in plan
            .statements
            .iter()
            .filter(|statements| statements.is_run)
        {
            let refusals = session.generate(unit, |generator| generator.execute(statements))?;
            say(format!(
                "note: ran {} on the database",
                counted(
                    statements.all.len() - refusals.len(),
                    "statement",
                    "statements"
                )
            ));
            shortfall.refused += refusals.len();
            plan.warnings.extend(refusals);
        }
    }
    plan.warnings.iter().for_each(say);
    Ok(report(&plan, care)?)
}

fn report(plan: &Plan, care: Care) -> io::Result<()> {
    let (mut out, here) = (
        BufWriter::new(io::stdout().lock()),
        std::env::current_dir().unwrap_or_default(),
    );
    for file in &plan.files {
        let (path, status) = (
            file.path(),
            if file.is_forced && file.status == Status::Edited {
                "replaced"
            } else {
                file.status.name()
            },
        );
        writeln!(
            out,
            "{status:<8} {}",
            printable(
                &path
                    .strip_prefix(&here)
                    .unwrap_or(&path)
                    .display()
                    .to_string()
            )
        )?;
    }
    plan.programs.iter().try_for_each(|program| {
        writeln!(out, "{:<8} {}", "program", printable(&program.command))
    })?;
    for statement in plan
        .statements
        .iter()
        .filter(|it| care.dry_run || !it.is_run)
        .flat_map(|it| &it.all)
    {
        format!("{statement};")
            .lines()
            .try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    }
    out.flush()?;
    if !plan.files.is_empty() {
        say(format!(
            "note: {}{}",
            plan.summary(),
            if care.dry_run {
                "; nothing is written"
            } else {
                ""
            }
        ));
    }
    Ok(())
}
