//! Reading a database's catalog, and previewing a table's rows.

pub mod uncommitted;
pub mod worker;

use std::sync::Arc;

use crate::model::catalog::Table;
use crate::read::reveng::{self, Rules};
use crate::run::db::Fault;
use crate::tui::app::App;
use crate::tui::screens::query::panes::Request;
use crate::tui::widgets::Motion;
use crate::workspace::Unit;

const READING: &str = "Reading the catalog";

impl App {
    /// Reads it unless it is at hand or on its way.
    pub fn need_catalog(&mut self, unit: &Unit) {
        if unit.catalog.is_none()
            && self
                .worker
                .current
                .as_ref()
                .is_none_or(|(task, _)| task.label != READING)
        {
            self.read_catalog(unit, unit.reverse.as_ref().map(|reverse| &reverse.rules));
        }
    }

    pub fn read_catalog(&mut self, unit: &Unit, rules: Option<&Rules>) {
        if unit
            .reverse
            .as_ref()
            .is_some_and(|reverse| reverse.saved_catalog.is_some())
        {
            return self.reload();
        }
        let (name, schemas, mailbox) =
            (unit.name.clone(), unit.schemas(rules), self.mailbox.clone());
        let failed = |app: &mut Self, fault: &Fault| {
            app.mention_fault(fault);
            app.results
                .fail(crate::tui::actions::sentence(&fault.to_string()));
        };
        self.submit(READING, unit, failed, move |database| {
            let progress = |what: &str| {
                let step = format!(": {what}");
                mailbox.post(|app| app.worker.step = step);
            };
            let (catalog, name) = (database.catalog(&schemas, &progress)?, name.clone());
            Ok(Box::new(move |app: &mut Self| {
                app.is_quiet_reload = true;
                app.loader.use_catalog(name, Arc::new(catalog));
            }))
        });
    }

    pub fn preview_table(&mut self, unit: &Unit, table: &Table) {
        let Some(catalog) = unit.catalog.as_ref().filter(|_| !table.columns.is_empty()) else {
            return self.tell("This has no columns that can be read.");
        };
        let unit = Arc::new(unit.with_model(reveng::plain_model(catalog, table)));
        let path = |position: usize| format!("r.c{position}");
        let items: Vec<String> = (0..table.columns.len()).map(path).collect();
        let key: Vec<String> = table
            .primary_key
            .iter()
            .filter_map(|name| table.columns.iter().position(|it| it.name == *name))
            .map(path)
            .collect();
        let order = if key.is_empty() {
            String::new()
        } else {
            format!(" order by {}", key.join(", "))
        };
        let mut plans = unit
            .compiler()
            .compile(
                &format!("select {} from Rows r{order}", items.join(", ")),
                None,
            )
            .plans;
        for (shown, column) in plans
            .iter_mut()
            .flat_map(|plan| &mut plan.columns)
            .zip(&table.columns)
        {
            shown.name.clone_from(&column.name);
        }
        self.fetch_page(Arc::new(Request { unit, plans }), 0, Motion::Top);
    }
}
