//! Opening the screen, planning, and generating.

use std::sync::Arc;

use ratatui::layout::Position;

use super::{Item, Launchpad, Side, script};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::read::project::named::Named;
use crate::run::db::{Database, Fault};
use crate::tools::generate::{Generator, Plan, Status, Stop, launcher};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::Confirm;
use crate::tui::event::Update;
use crate::tui::open_project::loader::TWIN;
use crate::tui::tasks::worker::Task;
use crate::tui::widgets::{Marked, Motion};
use crate::workspace::{Options, Unit};

pub const GENERATING: &str = "Generating";

/// Whether two launchers would load the same model.
fn share_model(one: &Named, other: &Named) -> bool {
    [
        "config", "reverse", "package", "reveng", "strategy", "without",
    ]
    .iter()
    .all(|key| one.get(key) == other.get(key))
}

/// `own` is the console's, whose connection and catalog may have cost the user some trouble.
fn load(options: &Options, own: &Unit, database: &mut Database) -> Result<Unit, Stop> {
    let project = options.open()?;
    let mut unit = options.load(&project, options.choose(&project)?);
    if unit.target.is_err() || own.sandbox.is_some() {
        (unit.target, unit.known_dialect) = (own.target.clone(), own.known_dialect);
    }
    if unit.awaits_catalog() {
        unit.target.clone()?;
        let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
        unit.take_catalog(Arc::new(database.catalog(&schemas, &|_| {})?));
    }
    unit.diagnostics
        .iter()
        .find(|it| it.is_error())
        .cloned()
        .map_or(Ok(unit), |fault| Err(fault.into()))
}

impl App {
    /// From the reverse engineering screen, it goes to a launcher that takes its model from the
    /// database.
    pub fn show_launchpad(&mut self) {
        let from_rules = self
            .reveng
            .as_ref()
            .filter(|_| self.focus == Focus::Reveng)
            .map(|bench| bench.unit());
        let Some((unit, root)) = from_rules.or(self.unit()).cloned().zip(self.root.clone()) else {
            return self.tell("No configuration is chosen.");
        };
        let is_reverse = unit.reverse.is_some();
        let mut proposal = Named {
            name: if is_reverse { "reverse" } else { "generate" }.to_owned(),
            ..Named::default()
        };
        proposal.set(
            "exporters",
            if is_reverse
                || unit
                    .model
                    .entities
                    .iter()
                    .any(|it| it.location.source.name.ends_with(".xml"))
            {
                "java"
            } else {
                "doc"
            },
        );
        if self
            .units
            .iter()
            .flatten()
            .filter(|it| !it.name.ends_with(TWIN))
            .count()
            > 1
        {
            proposal.set("config", unit.name.trim_end_matches(TWIN));
        }
        proposal.set("reverse", if is_reverse { "yes" } else { "" });
        let (is_from_rules, pad) = (
            from_rules.is_some(),
            self.launchpad.get_or_insert_with(|| Launchpad::new(root)),
        );
        let last = pad.launcher().name;
        let has_last = pad.is_saved() && !last.is_empty();
        pad.read(
            |it| {
                if is_from_rules {
                    it.flag("reverse") && it.get("config") == proposal.get("config")
                } else {
                    !has_last || it.name == last
                }
            },
            proposal.clone(),
        );
        pad.loaded = None;
        self.focus = Focus::Generate;
        self.make_plan();
    }

    /// After the project has been read again.
    pub fn follow_in_launchpad(&mut self) {
        self.launchpad.iter_mut().for_each(|pad| pad.loaded = None);
        if self.focus == Focus::Generate && self.worker.current.is_none() && self.layers.is_empty()
        {
            self.make_plan();
        }
    }

    pub fn move_in_launchpad(&mut self, motion: Motion) {
        match self.launchpad.as_ref().map(|pad| pad.side) {
            Some(Side::Launchers | Side::Exporters) if motion == Motion::Open => {
                self.edit_in_launchpad()
            }
            _ => self.in_launchpad(|pad| {
                pad.apply(if motion == Motion::Open {
                    Motion::Right
                } else {
                    motion
                })
            }),
        }
    }

    pub fn click_in_launchpad(&mut self, at: Position) -> bool {
        let mut was_selected = false;
        self.in_launchpad(|pad| was_selected = pad.click(at));
        was_selected
    }

    /// Plans anew if `change` has gone to another launcher.
    fn in_launchpad(&mut self, change: impl FnOnce(&mut Launchpad)) {
        let Some(pad) = &mut self.launchpad else {
            return;
        };
        let before = pad.launcher();
        change(pad);
        if pad.launcher() != before {
            self.make_plan();
        }
    }

    /// The console's own unit for the launcher's configuration.
    fn launchers_unit(&self, launcher: &Named) -> Option<Arc<Unit>> {
        launcher
            .get("config")
            .and_then(|name| self.unit_named(name))
            .or(self.unit())
            .cloned()
    }

    fn work(
        &mut self,
        label: &'static str,
        unit: &Unit,
        work: impl Fn(&mut Database, &dyn Fn(&str)) -> Result<Update, Fault> + Send + Sync + 'static,
    ) {
        let mailbox = self.mailbox.clone();
        let work = move |database: &mut Database| {
            work(database, &|what| {
                let step = format!(": {what}");
                mailbox.post(|app| app.worker.step = step);
            })
        };
        let failed = |app: &mut Self, fault: &Fault| {
            app.show_plan(Err(Diagnostic::error(
                crate::base::diagnostic::Place::Nowhere,
                fault.to_string(),
            )))
        };
        self.start(Task {
            label,
            configuration: unit.name.trim_end_matches(TWIN).to_owned(),
            target: unit.target_or_none(),
            work: Arc::new(work),
            failed,
        });
    }

    fn show_plan(&mut self, plan: Result<Plan, Diagnostic>) {
        let Some(pad) = &mut self.launchpad else {
            return;
        };
        pad.plan = Some(plan.map(Arc::new));
        pad.lay_out();
    }

    pub fn make_plan(&mut self) {
        let Some(pad) = &mut self.launchpad else {
            return;
        };
        pad.plan = None;
        pad.lay_out();
        let (launcher, root) = (pad.launcher(), pad.root.clone());
        let loaded = pad
            .loaded
            .clone()
            .filter(|(before, _)| share_model(before, &launcher))
            .map(|(_, unit)| unit);
        let Some(own) = self.launchers_unit(&launcher) else {
            return;
        };
        let config = launcher
            .get("config")
            .unwrap_or(own.name.trim_end_matches(TWIN))
            .to_owned();
        let given = Options {
            config: Some(config),
            draft: self.reveng.as_ref().and_then(|bench| bench.draft()),
            connects: false,
            ..self.options.clone()
        };
        self.work("Planning", &Arc::clone(&own), move |database, progress| {
            let mut plan = || -> Result<(Arc<Unit>, Plan), Stop> {
                let unit = match &loaded {
                    Some(unit) => Arc::clone(unit),
                    None => Arc::new(load(
                        &launcher::options(&launcher, &root, &given)?,
                        &own,
                        database,
                    )?),
                };
                let jobs = launcher::jobs(&launcher, &root)?;
                let plan = Generator {
                    unit: &unit,
                    database,
                    progress,
                }
                .plan(
                    &jobs,
                    &jobs.iter().map(|job| job.exporter).collect::<Vec<_>>(),
                )?;
                Ok((unit, plan))
            };
            let (outcome, launcher) = (Stop::split(plan())?, launcher.clone());
            Ok(Box::new(move |app: &mut Self| {
                app.launchpad.iter_mut().for_each(|pad| {
                    pad.loaded = outcome
                        .as_ref()
                        .ok()
                        .map(|(unit, _)| (launcher.clone(), Arc::clone(unit)))
                });
                app.show_plan(outcome.map(|(_, plan)| plan));
                if std::mem::take(&mut app.runs_when_planned)
                    && app
                        .launchpad
                        .as_ref()
                        .is_some_and(|pad| pad.planned().is_some())
                {
                    app.generate();
                }
            }))
        });
    }

    /// Marks an edited file as one to replace, or unmarks it.
    pub(super) fn toggle_replacing(&mut self) {
        let Some(pad) = &mut self.launchpad else {
            return;
        };
        let file = match (pad.plan_list.selected(), &mut pad.plan) {
            (Some(Item::File(at)), Some(Ok(plan))) => Arc::make_mut(plan).files.get_mut(*at),
            _ => None,
        };
        match file.filter(|file| file.status == Status::Edited) {
            Some(file) => file.is_forced ^= true,
            None => {
                return self
                    .tell("Space ticks an exporter, or marks an edited file to be replaced.");
            }
        }
        pad.lay_out();
    }

    /// What goes beyond writing files is shown first.
    pub fn generate(&mut self) {
        let Some(pad) = &self.launchpad else { return };
        let Some((plan, (_, unit))) = pad.planned().cloned().zip(pad.loaded.clone()) else {
            self.runs_when_planned = true;
            return if self.worker.current.is_none() {
                self.make_plan()
            } else {
                self.tell("Planning…")
            };
        };
        let mut details = Marked::default();
        plan.programs
            .iter()
            .for_each(|program| details.push(&format!("$ {}\n", program.command), "key"));
        plan.statements
            .iter()
            .filter(|it| it.is_run)
            .for_each(|statements| details.append(&script(&statements.all)));
        let question = match plan.statements.iter().any(|it| it.is_run) {
            true => format!("Run this on {}?", unit.target_or_none()),
            false => "Run this?".to_owned(),
        };
        if details.text.is_empty() {
            self.carry_out(plan, unit)
        } else {
            self.open(Confirm::new(question, details, |app| {
                app.carry_out(plan, unit)
            }))
        }
    }

    fn carry_out(&mut self, plan: Arc<Plan>, unit: Arc<Unit>) {
        self.work(GENERATING, &Arc::clone(&unit), move |database, progress| {
            let (mut plan, mut generator) = (
                Plan::clone(&plan),
                Generator {
                    unit: &unit,
                    database,
                    progress,
                },
            );
            let mut run = || -> Result<String, Stop> {
                generator.run_programs(&mut plan)?;
                generator.write(&plan)?;
                let written = counted(
                    plan.files.iter().filter(|file| file.is_written()).count(),
                    "file",
                    "files",
                );
                let mut said = format!("Wrote {written}.");
                if let kept @ 1.. = plan
                    .files
                    .iter()
                    .filter(|file| file.status == Status::Edited && !file.is_forced)
                    .count()
                {
                    said += &format!(" Kept {kept} edited; Space on one marks it to be replaced.");
                }
                for statements in plan.statements.iter().filter(|it| it.is_run) {
                    let refused = generator.execute(statements)?.len();
                    said += &format!(
                        " Ran {}.",
                        counted(statements.all.len() - refused, "statement", "statements")
                    );
                    said.extend(
                        (refused > 0).then(|| format!(" The log has the {refused} that failed.")),
                    );
                }
                Ok(said)
            };
            let outcome = Stop::split(run())?;
            Ok(Box::new(move |app: &mut Self| {
                app.is_quiet_reload = true;
                app.make_plan();
                match outcome {
                    Ok(said) => app.tell(said),
                    Err(fault) => app.warn(sentence(&fault.summary())),
                }
            }))
        });
    }
}
