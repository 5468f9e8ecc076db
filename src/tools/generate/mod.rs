//! Running exporters: first a plan of all that would be done, and then the writing. The command
//! line and the console share it.

mod ddl;
mod file_plan;
pub mod launcher;
mod manifest;
mod program;
mod query_results;
mod staging;

use std::io;
use std::path::{Path, PathBuf};

pub use ddl::Statements;
pub use file_plan::{Planned, Status};
pub use manifest::MANIFEST;
pub use program::Program;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::run::db::{Database, Fault};
use crate::tools::export::ddl::DdlOptions;
use crate::tools::export::query_results::QueryOptions;
use crate::tools::export::templates::Templates;
use crate::tools::export::user_template::PROGRAM;
use crate::tools::export::{Export, ExportInput, Exporter, Output, Properties};
use crate::workspace::Unit;

/// One exporter, with its settings.
#[derive(Clone)]
pub struct Job {
    pub exporter: Exporter,
    pub properties: Properties,
    pub out: PathBuf,
    /// Searched in order, before the built-in templates.
    pub templates: Vec<PathBuf>,
}

/// All that some jobs would do.
#[derive(Clone, Default)]
pub struct Plan {
    pub files: Vec<Planned>,
    pub statements: Vec<Statements>,
    /// They have not run, so what they would write is not among the files.
    pub programs: Vec<Program>,
    pub warnings: Vec<Diagnostic>,
}

/// Why planning or running has ended early.
pub enum GenerateError {
    Fault(Box<Diagnostic>),
    Database(Fault),
}

impl From<Diagnostic> for GenerateError {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl From<Fault> for GenerateError {
    fn from(fault: Fault) -> Self {
        Self::Database(fault)
    }
}

impl GenerateError {
    /// Separates the database's faults, which a front may answer by asking for a password.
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

fn cannot_write(path: &Path, reason: &io::Error) -> Diagnostic {
    fault(format!("cannot write `{}`: {reason}", path.display()))
}

/// Plans and runs jobs. The database connects only if it is needed, and cancelling it stops all
/// other work too.
pub struct Generator<'a> {
    pub unit: &'a Unit,
    pub database: &'a mut Database,
    pub progress: &'a dyn Fn(&str),
}

impl Job {
    /// Checks all that can be checked without a model, and returns the job's templates.
    pub fn check(&self, root: &Path) -> Result<Templates, Diagnostic> {
        self.properties.check(self.exporter).map_err(fault)?;
        Templates::new(
            self.templates.clone(),
            root,
            self.exporter,
            &self.properties,
        )
    }

    pub fn writes_to_database(&self) -> bool {
        self.exporter == Exporter::Ddl && DdlOptions::of(&self.properties).runs_on_database
    }
}

impl Generator<'_> {
    /// Reports progress, and fails if the user has cancelled.
    fn step(&self, what: &str) -> Result<(), GenerateError> {
        (self.progress)(what);
        if self.database.is_cancelled() {
            Err(Fault::Cancelled.into())
        } else {
            Ok(())
        }
    }

    /// Changes nothing. `all_exporters` are those that run together, which may be more than `jobs`.
    pub fn plan(
        &mut self,
        jobs: &[Job],
        all_exporters: &[Exporter],
    ) -> Result<Plan, GenerateError> {
        let input = ExportInput::of(self.unit);
        let mut plan = Plan::default();
        for job in jobs {
            self.step(job.exporter.name())?;
            let properties = &job.properties;
            let mut templates = job.check(&self.unit.root)?;
            templates.set_model_size(input.model.entities.len());

            let output = match job.exporter {
                Exporter::Ddl => {
                    let (output, statements) = self.ddl(&DdlOptions::of(properties))?;
                    plan.statements.extend(statements);
                    output
                }
                Exporter::Query => self.query_results(&QueryOptions::of(properties))?,
                Exporter::Template if let Some(command) = properties.get(PROGRAM.name) => {
                    plan.programs.push(Program {
                        command: command.to_owned(),
                        job: job.clone(),
                    });
                    Output::default()
                }
                exporter => {
                    let export = Export {
                        input: &input,
                        properties,
                        templates: &templates,
                        all_exporters,
                    };
                    export.run(exporter)?
                }
            };
            plan.add(&job.out, output)?;
        }
        Ok(plan)
    }
}
