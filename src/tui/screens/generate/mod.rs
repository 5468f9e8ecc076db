//! The Generate screen: launchers, their exporters, and the plan of what they would write.

pub mod actions;
pub mod forms;

pub use actions::GENERATING;
use std::path::PathBuf;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::query::panes::{Entry, Filter, List};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{self, counted};
use crate::read::project::named::{self, Named, Section};
use crate::tools::export::Exporter;
use crate::tools::generate::launcher::{USUAL_OUT, exporter_of};
use crate::tools::generate::{Plan, Planned, Status};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Marked, Motion, Page, cells, colouring, frame_pane};
use crate::workspace::Unit;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Launchers,
    Exporters,
    Plan,
    Preview,
}

const SIDES: [Side; 4] = [Side::Launchers, Side::Exporters, Side::Plan, Side::Preview];

/// A line of the plan. Numbers are positions in it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    Fault,
    Warnings,
    Statements(usize),
    Program(usize),
    File(usize),
}

pub struct Launchpad {
    root: PathBuf,
    /// Never empty.
    launchers: Vec<Named>,
    /// The last is not in hibernaut.toml until something is changed in it.
    has_proposal: bool,
    launcher_list: List<usize>,
    /// As `exporters` spells them.
    exporter_list: List<String>,
    plan_list: List<Item>,
    page: Page,
    /// None while it is being made.
    plan: Option<Result<Arc<Plan>, Diagnostic>>,
    /// The model that was planned for, and the launcher that it was loaded for.
    loaded: Option<(Named, Arc<Unit>)>,
    side: Side,
    areas: [Rect; 4],
}

fn preview(file: &Planned) -> Marked {
    let new = text::unix_lines(&text::decode(&file.contents));
    match std::fs::read(file.path())
        .ok()
        .filter(|_| matches!(file.status, Status::Changed | Status::Edited))
    {
        Some(old) => colouring::diff(&text::unix_lines(&text::decode(&old)), &new),
        None => colouring::quickly(&file.name, new),
    }
}

fn script(statements: &[String]) -> Marked {
    colouring::sql(
        &statements
            .iter()
            .fold(String::new(), |text, statement| text + statement + ";\n"),
    )
}

impl Launchpad {
    fn new(root: PathBuf) -> Self {
        let (launchers, launcher_list, exporter_list, plan_list, page, areas) = Default::default();
        Self {
            root,
            launchers,
            has_proposal: false,
            launcher_list,
            exporter_list,
            plan_list,
            page,
            plan: None,
            loaded: None,
            side: Side::Exporters,
            areas,
        }
    }

    /// Goes to the first launcher that is wanted; `proposal` is offered if there is none.
    fn read(&mut self, is_wanted: impl Fn(&Named) -> bool, mut proposal: Named) {
        self.launchers = named::read(&self.root, Section::Launchers, &mut Vec::new()).0;
        let found = self.launchers.iter().position(is_wanted);
        self.launcher_list.cursor.selected = found.unwrap_or(self.launchers.len());
        self.has_proposal = found.is_none();
        if self.has_proposal {
            proposal.name = crate::base::names::unique(&proposal.name, |name| {
                self.launchers.iter().any(|it| it.name == name)
            });
            self.launchers.push(proposal);
        }
        self.launcher_list.filter.clear();
        self.lay_out();
    }

    fn launcher(&self) -> Named {
        self.launcher_list
            .selected()
            .and_then(|position| self.launchers.get(*position))
            .cloned()
            .unwrap_or_default()
    }

    fn is_saved(&self) -> bool {
        !self.has_proposal || self.launcher_list.selected() != Some(&(self.launchers.len() - 1))
    }

    fn planned(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()?.as_ref().ok()
    }

    fn lay_out(&mut self) {
        let entry = |(position, launcher): (usize, &Named)| {
            let source = if launcher.flag("reverse") {
                "database → "
            } else {
                "→ "
            };
            Entry::new(position).with(&launcher.name, "").with(
                format!("{source}{}", launcher.get("out").unwrap_or(USUAL_OUT)),
                "muted",
            )
        };
        self.launcher_list.show(
            "Launchers",
            "",
            self.launchers.iter().enumerate().map(entry).collect(),
        );
        let launcher = self.launcher();
        let more = launcher
            .list("exporters")
            .filter(|entry| !Exporter::NAMES.contains(entry));
        let exporter = |entry: &str| {
            let (exporter, label) = exporter_of(entry).unwrap_or((Exporter::Template, entry));
            let own = launcher.properties.iter().filter_map(|(name, value)| {
                Some(format!(
                    "{}={value}",
                    name.strip_prefix(label)?.strip_prefix('.')?
                ))
            });
            let (own, is_ticked) = (
                own.collect::<Vec<_>>().join(" "),
                launcher.list("exporters").any(|it| it == entry),
            );
            let line = Entry::new(entry.to_owned()).with(
                format!("[{}] {entry}", if is_ticked { 'x' } else { ' ' }),
                if is_ticked { "heading" } else { "" },
            );
            if own.is_empty() {
                line.with(exporter.purpose(), "muted")
            } else {
                line.with(own, "link")
            }
        };
        self.exporter_list.show(
            "Exporters",
            "",
            Exporter::NAMES
                .into_iter()
                .chain(more)
                .map(exporter)
                .collect(),
        );
        let (title, entries) = match &self.plan {
            None => ("Plan".to_owned(), Vec::new()),
            Some(Err(fault)) => (
                "Plan".to_owned(),
                vec![Entry::new(Item::Fault).with(fault.summary(), "error")],
            ),
            Some(Ok(plan)) => (format!("Plan · {}", plan.summary()), self.entries(plan)),
        };
        self.plan_list.show(
            title,
            if self.plan.is_none() {
                "Planning…"
            } else {
                "Tick an exporter with Space."
            },
            entries,
        );
        self.show_preview();
    }

    fn entries(&self, plan: &Plan) -> Vec<Entry<Item>> {
        let warnings = Entry::new(Item::Warnings).with("note", "warning").with(
            counted(plan.warnings.len(), "warning", "warnings"),
            "warning",
        );
        let programs = plan.programs.iter().enumerate().map(|(at, it)| {
            Entry::new(Item::Program(at))
                .with("runs", "warning")
                .with(&it.command, "")
        });
        let statements = plan.statements.iter().enumerate().map(|(at, it)| {
            let place = if it.is_run {
                "on the database"
            } else {
                "to read"
            };
            Entry::new(Item::Statements(at))
                .with("SQL", "warning")
                .with(
                    format!(
                        "{} {place}",
                        counted(it.all.len(), "statement", "statements")
                    ),
                    "",
                )
        });
        let mut files: Vec<(usize, &Planned)> = plan.files.iter().enumerate().collect();
        files.sort_by_key(|(_, file)| file.status);
        let files = files.into_iter().map(|(at, file)| {
            let (word, role) = match file.status {
                Status::Edited if file.is_forced => ("replace", "error"),
                Status::Edited => ("edited", "warning"),
                Status::Same => ("same", "muted"),
                other => (other.name(), "link"),
            };
            let path = file.path();
            Entry::new(Item::File(at))
                .with(word, role)
                .with(path.strip_prefix(&self.root).unwrap_or(&path).display(), "")
        });
        programs
            .chain(statements)
            .chain(files)
            .chain((!plan.warnings.is_empty()).then_some(warnings))
            .collect()
    }

    fn show_preview(&mut self) {
        let content = match (self.plan_list.selected(), &self.plan) {
            (_, Some(Err(fault))) => Marked::default().with(&fault.to_string(), ""),
            (Some(Item::File(at)), Some(Ok(plan))) => preview(&plan.files[*at]),
            (Some(Item::Statements(at)), Some(Ok(plan))) => script(&plan.statements[*at].all),
            (Some(Item::Program(at)), Some(Ok(plan))) => Marked::default()
                .with(&plan.programs[*at].command, "")
                .with("\n\nIt runs only when you generate.", "muted"),
            (Some(Item::Warnings), Some(Ok(plan))) => {
                plan.warnings.iter().fold(Marked::default(), |text, it| {
                    text.with(&format!("{it}\n"), "")
                })
            }
            _ => Marked::default(),
        };
        self.page = Page::new(content);
        self.page.hangs = true;
    }

    pub fn cycle(&mut self, step: isize) {
        self.side =
            SIDES[(self.side as usize + SIDES.len()).saturating_add_signed(step) % SIDES.len()];
    }

    /// Whether `change` has done something with the filter of the plan.
    pub fn edit_filter(&mut self, change: impl FnOnce(&mut Filter) -> bool) -> bool {
        let is_changed = change(&mut self.plan_list.filter);
        if is_changed {
            self.side = Side::Plan;
            self.plan_list.filtered();
            self.show_preview();
        }
        is_changed
    }

    fn apply(&mut self, motion: Motion) {
        match (self.side, motion) {
            (_, Motion::Left | Motion::Right) => {
                self.cycle(if motion == Motion::Left { -1 } else { 1 })
            }
            (Side::Launchers, _) => self.launcher_list.apply(motion),
            (Side::Exporters, _) => self.exporter_list.apply(motion),
            (Side::Plan, _) => {
                self.plan_list.apply(motion);
                self.show_preview();
            }
            (Side::Preview, _) => self.page.scroll(motion),
        }
    }

    /// Whether it was on what is selected already.
    fn click(&mut self, at: Position) -> bool {
        let Some(side) = SIDES
            .into_iter()
            .find(|side| self.areas[*side as usize].contains(at))
        else {
            return false;
        };
        let was_selected = match side {
            Side::Launchers => self.launcher_list.click(at),
            Side::Exporters => self.exporter_list.click(at),
            Side::Plan => self.plan_list.click(at),
            Side::Preview => return std::mem::replace(&mut self.side, side) == side,
        };
        self.show_preview();
        (std::mem::replace(&mut self.side, side) == side) & was_selected
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let [left, right] =
            Layout::horizontal([Length((area.width * 2 / 5).min(56)), Fill(1)]).areas(area);
        let [launchers, exporters] =
            Layout::vertical([Length(cells(self.launchers.len().clamp(3, 8)) + 2), Fill(1)])
                .areas(left);
        let [plan, preview] = Layout::vertical([Percentage(35), Fill(1)]).areas(right);
        self.areas = [launchers, exporters, plan, preview];
        let has_keys = SIDES.map(|side| is_focused && side == self.side);
        self.launcher_list
            .draw(frame, launchers, has_keys[0], theme);
        self.exporter_list
            .draw(frame, exporters, has_keys[1], theme);
        self.plan_list.draw(frame, plan, has_keys[2], theme);
        let inside = frame_pane(frame, preview, "Preview", has_keys[3], theme);
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), theme);
    }
}
