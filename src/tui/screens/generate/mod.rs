//! The Generate screen: launchers, their exporters, and the plan of what they would write.

mod actions;
mod forms;
mod lists;

use std::path::PathBuf;
use std::sync::Arc;

use actions::LoadedModel;
use lists::PlanItem;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::query::QueryCommand;
use crate::base::diagnostic::Diagnostic;
use crate::read::project::hibernaut_toml::Named;
use crate::tools::generate::Plan;
use crate::tui::command::{Common, Content, Hint, Scope, commands};
use crate::tui::context::Context;
use crate::tui::open_project::ProjectRequest;
use crate::tui::request::{Notice, ScreenMessage};
use crate::tui::screen::{Screen, Startup};
use crate::tui::sentence;
use crate::tui::widgets::{Direction, FilterEdit, List, Motion, Page, cells, frame_pane};
use crate::workspace::Unit;

const SCOPE: Scope = Scope::new("Generate", Content::List);

commands! {
    pub enum GenerateCommand {
        in Scope::GLOBAL, before QueryCommand::Explain => {
            /// Generate code, mappings, DDL or documentation
            Generate = "generate", keys "F8";
        }
        in SCOPE => {
            /// Tick the exporter, or mark the edited file to be replaced
            Tick = "tick", keys "Space", hint "Tick";
            /// Edit the launcher, or the exporter's properties
            EditLauncher = "edit-launcher", keys "e", hint "Edit";
            /// Add a launcher like this one
            AddLauncher = "add-launcher", keys "a", hint "Add";
            /// Remove the launcher
            RemoveLauncher = "remove-launcher", keys "Delete d", hint "Remove";
            /// Read the model and the files again
            PlanAgain = "plan-again", keys "r", hint "Refresh";
        }
    }
}

pub enum GenerateMessage {
    /// It has been written to hibernaut.toml.
    LauncherSaved(Box<Named>),
    RemoveLauncher(String),
    Planned(Box<LoadedModel>, Arc<Plan>),
    PlanFailed(Box<Diagnostic>),
    /// The user has pressed the key to generate while the plan was being made.
    GenerateIfPlanned,
    CarryOut(Arc<Plan>, Arc<Unit>),
    /// With what has been done, for the user to read.
    Generated(Result<String, Box<Diagnostic>>),
}

impl ScreenMessage for GenerateMessage {}

/// The screen's frames, in the order that Tab visits them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    Launchers,
    #[default]
    Exporters,
    Plan,
    Preview,
}

const PARTS: [Part; 4] = [Part::Launchers, Part::Exporters, Part::Plan, Part::Preview];

#[derive(Default)]
pub struct GenerateScreen {
    root: PathBuf,
    /// Empty until the screen is first shown.
    launchers: Vec<Named>,
    /// The last is not in hibernaut.toml until something is changed in it.
    has_proposal: bool,
    /// None while it is being made.
    plan: Option<Result<Arc<Plan>, Box<Diagnostic>>>,
    /// What the plan was made for.
    model: Option<LoadedModel>,

    launcher_list: List<usize>,
    /// As `exporters` spells them.
    exporter_list: List<String>,
    plan_list: List<PlanItem>,
    preview: Page,
    focus: Part,
    /// Where each part was last drawn.
    areas: [Rect; 4],
}

impl GenerateScreen {
    /// The selected one.
    fn launcher(&self) -> Named {
        let selected = self
            .launcher_list
            .selected()
            .and_then(|at| self.launchers.get(*at));
        selected.cloned().unwrap_or_default()
    }

    /// The name that hibernaut.toml has the selected launcher under, if it has it.
    fn saved_name(&self) -> Option<String> {
        let is_last = self.launcher_list.selected()? + 1 == self.launchers.len();
        if self.has_proposal && is_last {
            None
        } else {
            Some(self.launcher().name)
        }
    }

    fn finished_plan(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()?.as_ref().ok()
    }

    fn show_plan(&mut self, plan: Option<Result<Arc<Plan>, Box<Diagnostic>>>) {
        self.plan = plan;
        self.fill_lists();
    }
}

impl Screen for GenerateScreen {
    type Command = GenerateCommand;
    type Message = GenerateMessage;

    fn new(_: &Startup<'_>) -> Self {
        Self::default()
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        let [left, right] =
            Layout::horizontal([Length((area.width * 2 / 5).min(56)), Fill(1)]).areas(area);
        let launchers_height = cells(self.launchers.len().clamp(3, 8)) + 2;
        let [launchers, exporters] =
            Layout::vertical([Length(launchers_height), Fill(1)]).areas(left);
        let [plan, preview] = Layout::vertical([Percentage(35), Fill(1)]).areas(right);
        self.areas = [launchers, exporters, plan, preview];

        let (focus, theme) = (self.focus, cx.theme);
        let has_keys = |part: Part| cx.has_focus() && focus == part;
        self.launcher_list
            .draw(frame, launchers, has_keys(Part::Launchers), theme);
        self.exporter_list
            .draw(frame, exporters, has_keys(Part::Exporters), theme);
        self.plan_list
            .draw(frame, plan, has_keys(Part::Plan), theme);
        let inside = frame_pane(frame, preview, "Preview", has_keys(Part::Preview), theme);
        self.preview
            .draw(frame, inside.inner(Margin::new(1, 0)), theme);
    }

    fn run(&mut self, command: GenerateCommand, cx: &mut Context<'_>) {
        match command {
            GenerateCommand::Generate | GenerateCommand::PlanAgain => self.show(cx),
            GenerateCommand::RemoveLauncher => self.ask_to_remove_launcher(cx),
            // The palette lists these before the screen has been shown.
            _ if self.launchers.is_empty() => {}
            GenerateCommand::Tick => self.tick(cx),
            GenerateCommand::EditLauncher => self.edit_selected(cx),
            GenerateCommand::AddLauncher => self.add_launcher(cx),
        }
    }

    fn run_common(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        if command == Common::Run {
            self.generate(cx);
        }
        command == Common::Run
    }

    fn receive(&mut self, message: GenerateMessage, cx: &mut Context<'_>) {
        match message {
            GenerateMessage::LauncherSaved(saved) => {
                cx.request(ProjectRequest::ExpectReload);
                self.read_launchers(|it| it.name == saved.name, Named::clone(&saved));
                self.make_plan(cx);
            }
            GenerateMessage::RemoveLauncher(name) => self.remove_launcher(&name, cx),
            GenerateMessage::Planned(model, plan) => {
                self.model = Some(*model);
                self.show_plan(Some(Ok(plan)));
            }
            GenerateMessage::PlanFailed(fault) => {
                self.model = None;
                self.show_plan(Some(Err(fault)));
            }
            GenerateMessage::GenerateIfPlanned if self.finished_plan().is_some() => {
                self.generate(cx)
            }
            GenerateMessage::GenerateIfPlanned => {}
            GenerateMessage::CarryOut(plan, unit) => cx.request(actions::carry_out(plan, unit)),
            GenerateMessage::Generated(outcome) => {
                cx.request(ProjectRequest::ExpectReload);
                self.make_plan(cx);
                match outcome {
                    Ok(report) => cx.tell(report),
                    Err(fault) => cx.warn(sentence(&fault.summary())),
                }
            }
        }
    }

    fn notify(&mut self, notice: &Notice, cx: &mut Context<'_>) {
        if let Notice::ProjectLoaded = notice {
            self.model = None;
            if cx.has_focus() && !cx.tasks.is_busy() {
                self.make_plan(cx);
            }
        }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::of(Common::Help),
            Hint::of(Common::Run),
            Hint::Scope(SCOPE),
            Hint::Scope(Scope::GLOBAL),
        ]
    }

    /// The filter is the plan's, so starting one goes there.
    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        let is_changed = self.plan_list.edit_filter(edit);
        if is_changed {
            self.focus = Part::Plan;
            self.fill_preview();
        }
        is_changed
    }

    fn navigate(&mut self, motion: Motion, cx: &mut Context<'_>) {
        let before = self.launcher();
        match (self.focus, motion) {
            (Part::Launchers | Part::Exporters, Motion::Open) => self.edit_selected(cx),
            (_, Motion::Left) => self.cycle_focus(Direction::Previous),
            (_, Motion::Right | Motion::Open) => self.cycle_focus(Direction::Next),
            (Part::Launchers, _) => self.launcher_list.apply(motion),
            (Part::Exporters, _) => self.exporter_list.apply(motion),
            (Part::Plan, _) => {
                self.plan_list.apply(motion);
                self.fill_preview();
            }
            (Part::Preview, _) => self.preview.scroll(motion),
        }
        if self.launcher() != before {
            self.make_plan(cx);
        }
    }

    fn cycle_focus(&mut self, direction: Direction) {
        self.focus = PARTS[direction.step(self.focus as usize, PARTS.len())];
    }

    fn click(&mut self, at: Position, cx: &mut Context<'_>) -> bool {
        let Some(position) = self.areas.iter().position(|area| area.contains(at)) else {
            return false;
        };
        let had_keys = self.focus == PARTS[position];
        self.focus = PARTS[position];

        let before = self.launcher();
        let was_selected = match self.focus {
            Part::Launchers => self.launcher_list.click(at),
            Part::Exporters => self.exporter_list.click(at),
            Part::Plan => self.plan_list.click(at),
            Part::Preview => return had_keys,
        };
        self.fill_preview();
        if self.launcher() != before {
            self.make_plan(cx);
        }
        had_keys && was_selected
    }
}
