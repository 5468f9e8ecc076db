//! Opening the screen, planning, and generating.

use std::path::PathBuf;
use std::sync::Arc;

use super::lists::{PlanItem, script};
use super::{GenerateMessage, GenerateScreen};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::names;
use crate::base::text::counted;
use crate::read::project::hibernaut_toml::{self, Named, Section};
use crate::run::db::{Database, Fault};
use crate::tools::generate::{GenerateError, Generator, Plan, Status, launcher};
use crate::tui::context::Context;
use crate::tui::dialogs::Confirm;
use crate::tui::open_project::{OpenProject, original_name};
use crate::tui::request::{Request, Until};
use crate::tui::screens::reverse::ReverseScreen;
use crate::tui::tasks::{Outcome, Progress, Task, TaskKind, TaskRequest};
use crate::tui::theme::Role;
use crate::tui::widgets::Marked;
use crate::workspace::{Options, Unit};

/// The keys of a launcher that decide its model.
const MODEL_KEYS: [&str; 6] = [
    "config", "reverse", "package", "reveng", "strategy", "without",
];

/// A model, and the launcher that it was loaded for.
pub struct LoadedModel {
    launcher: Named,
    unit: Arc<Unit>,
}

impl GenerateScreen {
    /// From the reverse engineering screen, it goes to a launcher that takes its model from the
    /// database. From elsewhere, to the one that was selected last.
    pub(super) fn show(&mut self, cx: &mut Context<'_>) {
        let from_rules = cx.shown_screen().and_then(ReverseScreen::unit);
        let (Some(unit), Some(root)) = (from_rules.or(cx.project.unit()), cx.project.root()) else {
            return cx.tell("No configuration is chosen.");
        };
        let proposal = proposal(unit, cx.project);
        let last = self.saved_name();
        let is_wanted = |it: &Named| match (from_rules, &last) {
            (Some(_), _) => it.flag("reverse") && it.get("config") == proposal.get("config"),
            (None, Some(last)) => it.name == *last,
            (None, None) => true,
        };

        self.root = root.to_owned();
        self.read_launchers(is_wanted, proposal.clone());
        self.model = None;
        cx.show();
        self.make_plan(cx);
    }

    /// Selects the first launcher that is wanted. `proposal` is added if there is none.
    pub(super) fn read_launchers(
        &mut self,
        is_wanted: impl Fn(&Named) -> bool,
        mut proposal: Named,
    ) {
        self.launchers = hibernaut_toml::read(&self.root, Section::Launchers, &mut Vec::new()).0;
        let found = self.launchers.iter().position(is_wanted);
        self.launcher_list.cursor.selected = found.unwrap_or(self.launchers.len());
        self.has_proposal = found.is_none();
        if self.has_proposal {
            let is_taken = |name: &str| self.launchers.iter().any(|it| it.name == name);
            proposal.name = names::unique(&proposal.name, is_taken);
            self.launchers.push(proposal);
        }
        self.fill_lists();
    }

    pub(super) fn make_plan(&mut self, cx: &mut Context<'_>) {
        self.show_plan(None);
        let launcher = self.launcher();
        let named = launcher
            .get("config")
            .and_then(|name| cx.project.unit_named(name));
        let Some(own) = named.or(cx.project.unit()) else {
            return;
        };

        let has_same_model = |model: &&LoadedModel| {
            MODEL_KEYS
                .iter()
                .all(|key| model.launcher.get(key) == launcher.get(key))
        };
        let planner = Planner {
            loaded: self
                .model
                .as_ref()
                .filter(has_same_model)
                .map(|it| Arc::clone(&it.unit)),
            options: Options {
                config: Some(
                    launcher
                        .get("config")
                        .unwrap_or(original_name(own))
                        .to_owned(),
                ),
                draft: cx.screen().and_then(ReverseScreen::draft),
                connects: false,
                ..cx.project.options().clone()
            },
            own: Arc::clone(own),
            root: self.root.clone(),
            launcher,
        };
        cx.request(task(TaskKind::Plan, own, move |database, progress| {
            Ok(
                match GenerateError::split(planner.plan(database, progress))? {
                    Ok(planned) => planned.into(),
                    Err(fault) => GenerateMessage::PlanFailed(Box::new(fault)).into(),
                },
            )
        }));
    }

    /// Marks an edited file as one to replace, or unmarks it.
    pub(super) fn toggle_replacing(&mut self, cx: &mut Context<'_>) {
        if let (Some(PlanItem::File(at)), Some(Ok(plan))) =
            (self.plan_list.selected(), &mut self.plan)
            && plan.files[*at].status == Status::Edited
        {
            let file = &mut Arc::make_mut(plan).files[*at];
            file.is_forced = !file.is_forced;
            self.fill_lists();
        } else {
            cx.tell("Space ticks an exporter, or marks an edited file to be replaced.");
        }
    }

    /// What goes beyond writing files is shown first.
    pub(super) fn generate(&mut self, cx: &mut Context<'_>) {
        let (Some(plan), Some(model)) = (self.finished_plan(), &self.model) else {
            cx.request(Request::defer(
                Until::TaskFinished(TaskKind::Plan),
                GenerateMessage::GenerateIfPlanned,
            ));
            if cx.tasks.is_busy() {
                cx.tell("Planning…");
            } else {
                self.make_plan(cx);
            }
            return;
        };

        let mut details = Marked::default();
        let mut question = "Run this?".to_owned();
        for program in &plan.programs {
            details.push(&format!("$ {}\n", program.command), Role::Key);
        }
        for statements in plan.statements.iter().filter(|it| it.is_run) {
            details.append(&script(&statements.all));
            question = format!("Run this on {}?", model.unit.target_or_none());
        }

        let carry_out = GenerateMessage::CarryOut(Arc::clone(plan), Arc::clone(&model.unit));
        if details.text.is_empty() {
            cx.request(carry_out);
        } else {
            cx.open(Confirm::new(question, details, carry_out));
        }
    }
}

/// A first launcher for a configuration.
fn proposal(unit: &Unit, project: &OpenProject) -> Named {
    let is_reverse = unit.reverse.is_some();
    let is_mapped_in_xml = unit
        .model
        .entities
        .iter()
        .any(|it| it.location.source.name.ends_with(".xml"));
    let configurations = project
        .units()
        .iter()
        .filter(|it| it.name == original_name(it));

    let mut proposal = Named {
        name: if is_reverse { "reverse" } else { "generate" }.to_owned(),
        ..Named::default()
    };
    proposal.set(
        "exporters",
        if is_reverse || is_mapped_in_xml {
            "java"
        } else {
            "doc"
        },
    );
    if configurations.count() > 1 {
        proposal.set("config", original_name(unit));
    }
    proposal.set("reverse", if is_reverse { "yes" } else { "" });
    proposal
}

/// It runs even if the configuration has no database, as most exporters need none.
fn task(
    kind: TaskKind,
    unit: &Unit,
    work: impl Fn(&mut Database, Progress<'_>) -> Outcome + Send + Sync + 'static,
) -> TaskRequest {
    let on_failure = |fault: &Fault| {
        let fault = Diagnostic::error(Place::Nowhere, fault.to_string());
        GenerateMessage::PlanFailed(Box::new(fault)).into()
    };
    TaskRequest::Start(Task {
        kind,
        configuration: original_name(unit).to_owned(),
        target: unit.target_or_none(),
        work: Arc::new(work),
        on_failure,
    })
}

/// All that the worker's thread needs to make a plan.
struct Planner {
    launcher: Named,
    root: PathBuf,
    options: Options,
    /// The console's own, whose connection may have cost the user some trouble.
    own: Arc<Unit>,
    /// The launcher's model, if an earlier plan has loaded it.
    loaded: Option<Arc<Unit>>,
}

impl Planner {
    fn plan(
        &self,
        database: &mut Database,
        progress: Progress<'_>,
    ) -> Result<GenerateMessage, GenerateError> {
        let unit = match &self.loaded {
            Some(unit) => Arc::clone(unit),
            None => Arc::new(self.load(database)?),
        };
        let jobs = launcher::jobs(&self.launcher, &self.root)?;
        let exporters: Vec<_> = jobs.iter().map(|job| job.exporter).collect();
        let plan = Generator {
            unit: &unit,
            database,
            progress,
        }
        .plan(&jobs, &exporters)?;
        let model = LoadedModel {
            launcher: self.launcher.clone(),
            unit,
        };
        Ok(GenerateMessage::Planned(Box::new(model), Arc::new(plan)))
    }

    fn load(&self, database: &mut Database) -> Result<Unit, GenerateError> {
        let options = launcher::options(&self.launcher, &self.root, &self.options)?;
        let project = options.open()?;
        let mut unit = options.load(&project, options.choose(&project)?);
        if unit.target.is_err() || self.own.sandbox.is_some() {
            unit.target = self.own.target.clone();
            unit.known_dialect = self.own.known_dialect;
        }
        if unit.awaits_catalog() {
            unit.target.clone()?;
            let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
            unit.take_catalog(Arc::new(database.catalog(&schemas, &|_| {})?));
        }
        match unit.diagnostics.iter().find(|it| it.is_error()) {
            Some(fault) => Err(fault.clone().into()),
            None => Ok(unit),
        }
    }
}

pub fn carry_out(plan: Arc<Plan>, unit: Arc<Unit>) -> TaskRequest {
    task(
        TaskKind::Generate,
        &Arc::clone(&unit),
        move |database, progress| {
            let generator = Generator {
                unit: &unit,
                database,
                progress,
            };
            let outcome = GenerateError::split(run(generator, Plan::clone(&plan)))?;
            Ok(GenerateMessage::Generated(outcome.map_err(Box::new)).into())
        },
    )
}

/// Returns what has been done, for the user to read.
fn run(mut generator: Generator<'_>, mut plan: Plan) -> Result<String, GenerateError> {
    generator.run_programs(&mut plan)?;
    generator.write(&plan)?;
    let written = plan.files.iter().filter(|it| it.is_written()).count();
    let mut report = format!("Wrote {}.", counted(written, "file", "files"));
    let kept = plan
        .files
        .iter()
        .filter(|it| it.status == Status::Edited && !it.is_forced)
        .count();
    if kept > 0 {
        report += &format!(" Kept {kept} edited; Space on one marks it to be replaced.");
    }

    for statements in plan.statements.iter().filter(|it| it.is_run) {
        let refused = generator.execute(statements)?.len();
        let ran = counted(statements.all.len() - refused, "statement", "statements");
        report += &format!(" Ran {ran}.");
        if refused > 0 {
            report += &format!(" The log has the {refused} that failed.");
        }
    }
    Ok(report)
}
