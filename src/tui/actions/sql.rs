//! Other views of the statement at the cursor, and the filters that shape its SQL.

use std::sync::Arc;

use crate::compile::sql::DIALECTS;
use crate::run::query;
use crate::tui::app::App;
use crate::tui::dialogs::{Choice, Picker, Viewer};
use crate::tui::widgets::{Marked, colouring};
use crate::workspace::Unit;

impl App {
    pub fn copy_sql(&mut self) {
        self.copy(self.sql.last_good.clone());
    }

    pub fn show_hql(&mut self) {
        match self.sql.hql.clone() {
            Some(hql) => self.open(Viewer::new("The same in HQL", colouring::hql(hql))),
            None => self.tell("This shows the HQL that Criteria code stands for."),
        }
    }

    pub fn choose_dialect(&mut self) {
        let own = self.unit().map(|unit| unit.dialect());
        let choices = DIALECTS.map(|dialect| {
            let other = Some(dialect).filter(|_| own != Some(dialect));
            Choice::new(
                dialect.name,
                if other.is_none() { "the project's" } else { "" },
                move |app| app.sql.show_as(other),
            )
        });
        self.open(Picker::new("Show the SQL for", choices.into()));
    }

    pub fn explain(&mut self) {
        let Some(unit) = self.unit().cloned() else {
            return self.tell("No configuration is chosen.");
        };
        let Some(questions) = self
            .runnable(&unit)
            .map(|compiled| compiled.explanations(unit.dialect()))
        else {
            return;
        };
        self.submit("Explaining", &unit, Self::mention_fault, move |database| {
            let plan = Marked::default().with(query::explain(&questions, database)?.trim_end(), "");
            Ok(Box::new(|app: &mut Self| {
                app.open(Viewer::new("The database's plan", plan))
            }))
        });
    }

    pub fn choose_filter(&mut self) {
        let choices = self
            .unit()
            .into_iter()
            .flat_map(|unit| &unit.model.filters)
            .map(|filter| {
                let (name, is_on) = (
                    filter.name.clone(),
                    self.options.filters.contains(&filter.name),
                );
                Choice::new(&filter.name, if is_on { "on" } else { "off" }, move |app| {
                    app.toggle_filter(&name)
                })
            });
        self.open(Picker::new(
            "Switch a mapped filter on or off",
            choices.collect(),
        ));
    }

    pub fn toggle_filter(&mut self, name: &str) {
        let filters = &mut self.options.filters;
        let was_on = filters.extract_if(.., |known| known == name).count() > 0;
        filters.extend((!was_on).then(|| name.to_owned()));
        self.units = self.units.take().map(|units| self.with_filters(units));
        self.tell(format!(
            "The filter {name} is {}.",
            if was_on { "off" } else { "on" }
        ));
    }

    pub fn with_filters(&self, mut units: Vec<Arc<Unit>>) -> Vec<Arc<Unit>> {
        for unit in units
            .iter_mut()
            .filter(|unit| unit.filters != self.options.filters)
        {
            Arc::make_mut(unit)
                .filters
                .clone_from(&self.options.filters);
        }
        units
    }
}
