//! What the screen's lists and its preview show.

use std::fs;

use super::GenerateScreen;
use crate::base::text::{self, counted};
use crate::read::project::hibernaut_toml::Named;
use crate::tools::export::Exporter;
use crate::tools::generate::launcher::{DEFAULT_OUT, exporter_of};
use crate::tools::generate::{Plan, Planned, Status};
use crate::tui::theme::Role;
use crate::tui::widgets::{ListEntry, Marked, Page, colouring};

/// A line of the plan. Numbers are positions in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlanItem {
    Fault,
    Warnings,
    Statements(usize),
    Program(usize),
    File(usize),
}

impl GenerateScreen {
    pub(super) fn fill_lists(&mut self) {
        let launchers = self
            .launchers
            .iter()
            .enumerate()
            .map(|(at, it)| launcher_row(at, it));
        self.launcher_list
            .show("Launchers", "", launchers.collect());

        let launcher = self.launcher();
        let labelled = launcher
            .list("exporters")
            .filter(|entry| !Exporter::NAMES.contains(entry));
        let exporters = Exporter::NAMES
            .into_iter()
            .chain(labelled)
            .map(|entry| exporter_row(entry, &launcher));
        self.exporter_list
            .show("Exporters", "", exporters.collect());

        match &self.plan {
            None => self.plan_list.show("Plan", "Planning…", Vec::new()),
            Some(Err(fault)) => {
                let row = ListEntry::new(PlanItem::Fault).with(fault.summary(), Role::Error);
                self.plan_list.show("Plan", "", vec![row]);
            }
            Some(Ok(plan)) => {
                let (title, rows) = (format!("Plan · {}", plan.summary()), self.plan_rows(plan));
                self.plan_list
                    .show(title, "Tick an exporter with Space.", rows);
            }
        }
        self.fill_preview();
    }

    fn plan_rows(&self, plan: &Plan) -> Vec<ListEntry<PlanItem>> {
        let mut rows = Vec::new();
        for (at, program) in plan.programs.iter().enumerate() {
            let row = ListEntry::new(PlanItem::Program(at)).with("runs", Role::Warning);
            rows.push(row.with(&program.command, Role::Plain));
        }
        for (at, statements) in plan.statements.iter().enumerate() {
            let count = counted(statements.all.len(), "statement", "statements");
            let purpose = if statements.is_run {
                "on the database"
            } else {
                "to read"
            };
            let row = ListEntry::new(PlanItem::Statements(at)).with("SQL", Role::Warning);
            rows.push(row.with(format!("{count} {purpose}"), Role::Plain));
        }

        let mut files: Vec<(usize, &Planned)> = plan.files.iter().enumerate().collect();
        files.sort_by_key(|(_, file)| file.status);
        for (at, file) in files {
            let (word, role) = match file.status {
                Status::Edited if file.is_forced => ("replace", Role::Error),
                Status::Edited => ("edited", Role::Warning),
                Status::Same => ("same", Role::Muted),
                other => (other.name(), Role::Link),
            };
            let path = file.path();
            let name = path.strip_prefix(&self.root).unwrap_or(&path).display();
            rows.push(
                ListEntry::new(PlanItem::File(at))
                    .with(word, role)
                    .with(name, Role::Plain),
            );
        }

        if !plan.warnings.is_empty() {
            let count = counted(plan.warnings.len(), "warning", "warnings");
            let row = ListEntry::new(PlanItem::Warnings).with("note", Role::Warning);
            rows.push(row.with(count, Role::Warning));
        }
        rows
    }

    pub(super) fn fill_preview(&mut self) {
        let content = match (&self.plan, self.plan_list.selected()) {
            (Some(Err(fault)), _) => Marked::plain(fault.to_string()),
            (Some(Ok(plan)), Some(item)) => preview(plan, *item),
            _ => Marked::default(),
        };
        self.preview = Page::new(content);
        self.preview.has_hanging_indent = true;
    }
}

fn launcher_row(position: usize, launcher: &Named) -> ListEntry<usize> {
    let source = if launcher.flag("reverse") {
        "database "
    } else {
        ""
    };
    let out = launcher.get("out").unwrap_or(DEFAULT_OUT);
    ListEntry::new(position)
        .with(&launcher.name, Role::Plain)
        .with(format!("{source}→ {out}"), Role::Muted)
}

/// With the properties that the launcher gives the exporter, or else with what it is for.
fn exporter_row(entry: &str, launcher: &Named) -> ListEntry<String> {
    let (exporter, label) = exporter_of(entry).unwrap_or((Exporter::Template, entry));
    let is_ticked = launcher.list("exporters").any(|it| it == entry);
    let (tick, role) = if is_ticked {
        ('x', Role::Heading)
    } else {
        (' ', Role::Plain)
    };
    let row = ListEntry::new(entry.to_owned()).with(format!("[{tick}] {entry}"), role);

    let own: Vec<String> = properties_of(launcher, label)
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    if own.is_empty() {
        row.with(exporter.purpose(), Role::Muted)
    } else {
        row.with(own.join(" "), Role::Link)
    }
}

/// Those of the launcher's properties that are for one exporter, without its label.
pub fn properties_of<'l>(
    launcher: &'l Named,
    label: &str,
) -> impl Iterator<Item = (&'l str, &'l str)> {
    launcher.properties.iter().filter_map(move |(name, value)| {
        Some((name.strip_prefix(label)?.strip_prefix('.')?, value.as_str()))
    })
}

fn preview(plan: &Plan, item: PlanItem) -> Marked {
    match item {
        PlanItem::File(at) => file_preview(&plan.files[at]),
        PlanItem::Statements(at) => script(&plan.statements[at].all),
        PlanItem::Program(at) => Marked::plain(&plan.programs[at].command)
            .with("\n\nIt runs only when you generate.", Role::Muted),
        PlanItem::Warnings => {
            let lines = plan.warnings.iter().map(|warning| format!("{warning}\n"));
            Marked::plain(String::from_iter(lines))
        }
        PlanItem::Fault => Marked::default(),
    }
}

/// What would change in the file, or else all of it.
fn file_preview(file: &Planned) -> Marked {
    let new = text::unix_lines(&text::decode(&file.contents));
    if matches!(file.status, Status::Changed | Status::Edited)
        && let Ok(old) = fs::read(file.path())
    {
        colouring::diff(&text::unix_lines(&text::decode(&old)), &new)
    } else {
        colouring::by_file_name(&file.name, new)
    }
}

pub fn script(statements: &[String]) -> Marked {
    let lines = statements.iter().map(|statement| format!("{statement};\n"));
    colouring::sql(&String::from_iter(lines))
}
