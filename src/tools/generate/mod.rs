//! Running exporters: first a plan of all that would be done, and then the doing. Both fronts share
//! it.

mod ddl;
mod file_plan;
pub mod launcher;
mod program;

use std::path::PathBuf;

pub use ddl::Statements;
pub use file_plan::{MANIFEST, Planned, Status};
pub use program::Program;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::run::db::{Database, Fault};
use crate::tools::export::templates::Templates;
use crate::tools::export::{Export, Exporter, Output, Properties, Subject};
use crate::workspace::Unit;

#[derive(Clone)]
pub struct Job {
    pub exporter: Exporter,
    pub properties: Properties,
    pub out: PathBuf,
    /// Searched in order, before the built-in templates.
    pub templates: Vec<PathBuf>,
}

#[derive(Clone, Default)]
pub struct Plan {
    pub files: Vec<Planned>,
    pub statements: Vec<Statements>,
    /// They have not run, so what they would write is not among the files.
    pub programs: Vec<Program>,
    pub warnings: Vec<Diagnostic>,
}

/// Why planning or running has ended early.
pub enum Stop {
    Fault(Box<Diagnostic>),
    Database(Fault),
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Database(fault)
    }
}

impl Stop {
    /// Apart, as a front may answer a database's fault by asking for a password.
    pub fn split<T>(outcome: Result<T, Self>) -> Result<Result<T, Diagnostic>, Fault> {
        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(Self::Fault(fault)) => Ok(Err(*fault)),
            Err(Self::Database(fault)) => Err(fault),
        }
    }
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message)
}

/// The database connects only if it is needed. Its cancel stops all other work too.
pub struct Generator<'a> {
    pub unit: &'a Unit,
    pub database: &'a mut Database,
    pub progress: &'a dyn Fn(&str),
}

impl Job {
    /// Finds what can be found wrong without a model.
    pub fn check(&self, root: &std::path::Path) -> Result<Templates, Diagnostic> {
        self.properties.check(self.exporter).map_err(fault)?;
        Templates::new(
            self.templates.clone(),
            root,
            self.exporter,
            &self.properties,
        )
    }

    pub fn writes_to_database(&self) -> bool {
        self.exporter == Exporter::Ddl && self.properties.flag("export") == Some(true)
    }
}

impl Generator<'_> {
    fn step(&self, what: &str) -> Result<(), Stop> {
        (self.progress)(what);
        if self.database.is_cancelled() {
            Err(Fault::Cancelled.into())
        } else {
            Ok(())
        }
    }

    /// Changes nothing. `company` is all the exporters that run together.
    pub fn plan(&mut self, jobs: &[Job], company: &[Exporter]) -> Result<Plan, Stop> {
        let (mut plan, subject) = (Plan::default(), Subject::of(self.unit));
        for job in jobs {
            self.step(job.exporter.name())?;
            let templates = job
                .check(&self.unit.root)?
                .with_fuel_for(self.unit.model.entities.len());
            let output = match (job.exporter, job.properties.get("program")) {
                (Exporter::Ddl, _) => self.ddl(&job.properties, &mut plan.statements)?,
                (Exporter::Query, _) => self.queries(&job.properties)?,
                (Exporter::Template, Some(command)) => {
                    plan.programs.push(Program {
                        command: command.to_owned(),
                        job: job.clone(),
                    });
                    Output::default()
                }
                (exporter, _) => Export {
                    subject: &subject,
                    properties: &job.properties,
                    templates: &templates,
                    company,
                }
                .run(exporter)?,
            };
            plan.add(&job.out, output)?;
        }
        Ok(plan)
    }
}
