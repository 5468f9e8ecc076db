//! What each sheet lists.

use indexmap::IndexMap;

use super::{Item, Sheet, Workbench};
use crate::base::diagnostic::Location;
use crate::base::text::{counted, simple_name, unix_lines, width};
use crate::model::catalog::{Table, TableKind};
use crate::model::{Entity, Mapping, Property, Role};
use crate::read::reveng::{DETECTIONS, Fate, FilterRule, TypeRule, jdbc_type};
use crate::tui::screens::query::panes::Entry;
use crate::tui::widgets::{Marked, colouring, padded};

fn sizes(length: Option<u32>, precision: Option<u32>, scale: Option<u32>) -> String {
    let all = [
        ("length", length),
        ("precision", precision),
        ("scale", scale),
    ];
    all.iter()
        .filter_map(|(name, size)| Some(format!(" {name} {}", (*size)?)))
        .collect()
}

impl Workbench {
    pub(super) fn lay_out(&mut self) {
        let waiting = if self.unit.catalog.is_none() {
            "The catalog has not been read."
        } else {
            "The database has no tables."
        };
        let [left, right] = match self.sheet {
            Sheet::Overview => [
                ("Overview", "", self.overview()),
                ("Problems", "None.", self.problem_rows()),
            ],
            Sheet::Filters => [
                ("Tables", waiting, self.candidates()),
                (
                    "Rules, of which the first that matches decides",
                    "With no rules, every table is taken.",
                    self.filters(),
                ),
            ],
            Sheet::Types => [
                ("Types in the database", waiting, self.column_types()),
                (
                    "Rules: those with a length, then in order",
                    "With no rules, every column gets its default type.",
                    self.type_rules(),
                ),
            ],
            Sheet::Tables => [
                ("Tables", waiting, self.tables()),
                ("Columns and keys", "", Vec::new()),
            ],
            Sheet::Source => {
                return self.page.replace(colouring::xml(
                    unix_lines(&self.document.markup.text).replace('\t', "    "),
                ));
            }
        };
        self.lists[self.sheet as usize][0].show(left.0, left.1, left.2);
        let table = self
            .selected_table()
            .filter(|_| self.sheet == Sheet::Tables);
        let entries = table.map_or(right.2, |table| self.parts(table));
        self.lists[self.sheet as usize][1].show(right.0, right.1, entries);
        self.page.replace(
            table
                .and_then(|table| self.entity(table))
                .map(|entity| self.preview(entity))
                .unwrap_or_default(),
        );
    }

    pub(super) fn label(&self, table: &Table) -> String {
        self.catalog.shortened(&table.id).to_string()
    }

    fn entity(&self, table: usize) -> Option<&Entity> {
        if let Fate::Entity(id) = self.outcome.verdicts[table].fate {
            Some(&self.outcome.model[id])
        } else {
            None
        }
    }

    /// What is wrong with the rule here, or else what it does.
    fn flagged(&self, entry: Entry<Item>, at: &Location, effect: String) -> Entry<Item> {
        match self
            .problems
            .iter()
            .find(|problem| problem.location() == Some(at))
        {
            Some(problem) => entry.with(
                format!("! {}", problem.help.as_ref().unwrap_or(&problem.message)),
                "warning",
            ),
            None => entry.with(effect, "muted"),
        }
    }

    fn matched(&self, rule: &FilterRule) -> String {
        counted(
            self.catalog
                .tables
                .iter()
                .filter(|table| rule.covers(&table.id))
                .count(),
            "table",
            "tables",
        )
    }

    fn overview(&self) -> Vec<Entry<Item>> {
        let fact =
            |item, name: &str, value: String| Entry::new(item).with(name, "muted").with(value, "");
        let saved = self
            .unit
            .reverse
            .as_ref()
            .and_then(|reverse| Some(reverse.saved_catalog.as_ref()?.display().to_string()));
        let database = saved.unwrap_or_else(|| {
            self.unit
                .target
                .as_ref()
                .map_or_else(|fault| fault.summary(), ToString::to_string)
        });
        let or_none = |text: &str| if text.is_empty() { "none" } else { text }.to_owned();
        let mut rows = vec![
            fact(Item::Configuration, "Configuration", self.unit.name.clone()),
            fact(Item::Fact, "Database", database),
            fact(Item::Options, "File", self.document.file.name.clone()),
            fact(Item::Options, "Package", or_none(&self.strategy.package)),
            fact(
                Item::Options,
                "Strategy",
                or_none(
                    self.strategy
                        .script
                        .as_ref()
                        .map_or("", |script| &script.name),
                ),
            ),
        ];
        let is_off = |name: &str| self.strategy.without.iter().any(|off| off == name);
        rows.extend(DETECTIONS.map(|name| {
            fact(
                Item::Options,
                name,
                if is_off(name) { "off" } else { "on" }.to_owned(),
            )
        }));
        rows.extend(
            self.rules
                .selections
                .is_empty()
                .then(|| fact(Item::Fact, "Schemas", "all".to_owned())),
        );
        let selection = |(position, rule): (usize, &FilterRule)| {
            self.flagged(
                fact(Item::Selection(position), "Schemas", rule.pattern()),
                &rule.location,
                self.matched(rule),
            )
        };
        rows.extend(self.rules.selections.iter().enumerate().map(selection));
        rows
    }

    fn problem_rows(&self) -> Vec<Entry<Item>> {
        let problems = self.problems.iter().enumerate();
        problems
            .map(|(at, it)| {
                Entry::new(Item::Problem(at))
                    .with(it.severity.name(), it.severity.name())
                    .with(it.summary(), "")
            })
            .collect()
    }

    fn candidates(&self) -> Vec<Entry<Item>> {
        let row = |(position, table): (usize, &Table)| {
            let verdict = self.outcome.verdicts[position];
            let result = match verdict.fate {
                Fate::Entity(id) => &self.outcome.model[id].name,
                Fate::Link => "many-to-many",
                Fate::Excluded if verdict.filter.is_none() => "no rule takes it",
                Fate::Excluded => "excluded",
                Fate::Unselected => "not selected",
                Fate::Partition => "partition",
            };
            let (mark, role) = if verdict.fate.is_taken() {
                ("[x]", "")
            } else {
                ("[ ]", "muted")
            };
            let rule = verdict
                .filter
                .map(|rule| format!("#{}", rule + 1))
                .unwrap_or_default();
            Entry::new(Item::Candidate(position))
                .with(format!("{mark} {}", self.label(table)), role)
                .with(rule, "link")
                .with(result, "muted")
        };
        self.catalog.tables.iter().enumerate().map(row).collect()
    }

    fn filters(&self) -> Vec<Entry<Item>> {
        let row = |(position, rule): (usize, &FilterRule)| {
            let entry =
                Entry::new(Item::Filter(position)).with(format!("#{}", position + 1), "link");
            let entry = entry.with(
                format!(
                    "{} {}",
                    if rule.exclude { "exclude" } else { "include" },
                    rule.pattern()
                ),
                "",
            );
            let package = rule
                .package
                .as_ref()
                .map(|package| format!(" in {package}"))
                .unwrap_or_default();
            self.flagged(entry, &rule.location, self.matched(rule) + &package)
        };
        self.rules.filters.iter().enumerate().map(row).collect()
    }

    fn column_types(&self) -> Vec<Entry<Item>> {
        let mut types: IndexMap<String, (Item, usize, Option<&str>)> = IndexMap::new();
        for (position, table) in self
            .catalog
            .tables
            .iter()
            .enumerate()
            .filter(|(at, _)| self.outcome.verdicts[*at].fate.is_taken())
        {
            for (rank, column) in table.columns.iter().enumerate() {
                let size = [column.length, column.precision, column.scale]
                    .iter()
                    .flatten()
                    .map(u32::to_string)
                    .collect::<Vec<_>>()
                    .join(", ");
                let name = format!("{}({size})", jdbc_type(&self.catalog.dialect, column))
                    .replace("()", "");
                let (_, count, result) =
                    types
                        .entry(name)
                        .or_insert((Item::ColumnType(position, rank), 0, None));
                let mut basics = self
                    .holders(position, &column.name)
                    .into_iter()
                    .filter(|(_, it)| matches!(it.mapping, Mapping::Basic(_)));
                (*count, *result) = (
                    *count + 1,
                    result.or_else(|| self.outcome.model.type_name(&basics.next()?.1.mapping)),
                );
            }
        }
        types.sort_keys();
        let row = |(name, (item, count, result)): (String, (Item, usize, Option<&str>))| {
            Entry::new(item)
                .with(name, "")
                .with(count, "muted")
                .with(simple_name(result.unwrap_or_default()), "muted")
        };
        types.into_iter().map(row).collect()
    }

    fn type_rules(&self) -> Vec<Entry<Item>> {
        let row = |(position, rule): (usize, &TypeRule)| {
            let nullness = rule
                .not_null
                .map_or("", |not_null| if not_null { " not null" } else { " null" });
            let uses = self.outcome.type_uses[position];
            Entry::new(Item::TypeRule(position))
                .with(
                    format!(
                        "{}{}{nullness} → {}",
                        rule.jdbc_type,
                        sizes(rule.length, rule.precision, rule.scale),
                        rule.hibernate_type
                    ),
                    "",
                )
                .with(
                    counted(uses, "column", "columns"),
                    if uses == 0 { "warning" } else { "muted" },
                )
        };
        self.rules.types.iter().enumerate().map(row).collect()
    }

    fn tables(&self) -> Vec<Entry<Item>> {
        let taken = self
            .catalog
            .tables
            .iter()
            .enumerate()
            .filter(|(position, _)| self.outcome.verdicts[*position].fate.is_taken());
        let row = |(position, table): (usize, &Table)| {
            let rule = self
                .rules
                .for_table(&self.strategy, &self.catalog, &table.id);
            let entry = Entry::new(Item::Table(position)).with(self.label(table), "");
            match rule {
                _ if table.primary_key.is_empty()
                    && rule.is_none_or(|rule| rule.key_columns.is_empty()) =>
                {
                    entry.with("no key", "warning")
                }
                Some(_) => entry.with("edited", "link"),
                None => entry,
            }
        };
        taken.map(row).collect()
    }

    /// The properties that hold a column, by their paths.
    fn holders(&self, table: usize, column: &str) -> Vec<(String, &Property)> {
        let own = self
            .entity(table)
            .into_iter()
            .flat_map(|entity| &entity.properties);
        let leaves = own.flat_map(|property| match &property.mapping {
            Mapping::Component(id) => id
                .properties
                .iter()
                .map(|part| (format!("{}.{}", property.name, part.name), part))
                .collect(),
            _ => vec![(property.name.clone(), property)],
        });
        leaves
            .filter(|(_, it)| {
                it.mapping
                    .columns()
                    .iter()
                    .any(|own| own.to_string() == column)
            })
            .collect()
    }

    fn parts(&self, position: usize) -> Vec<Entry<Item>> {
        let table = &self.catalog.tables[position];
        let kind = if table.kind == TableKind::View {
            "view"
        } else {
            "table"
        };
        let class = self
            .entity(position)
            .map_or("many-to-many", |entity| &entity.full_name);
        let mut rows = vec![
            Entry::new(Item::Table(position))
                .with(self.label(table), "heading")
                .with(kind, "muted")
                .with(class, ""),
        ];
        for (rank, column) in table.columns.iter().enumerate() {
            let holders: Vec<String> = self
                .holders(position, &column.name)
                .into_iter()
                .map(|(path, _)| path)
                .collect();
            let result = if holders.is_empty() && self.entity(position).is_some() {
                "excluded".to_owned()
            } else {
                holders.join(", ")
            };
            let declared = column
                .declared
                .replace("character varying", "varchar")
                .replace(" without time zone", "");
            rows.push(
                Entry::new(Item::Column(position, rank))
                    .with(&column.name, "")
                    .with(declared, "muted")
                    .with(result, ""),
            );
        }
        let key = |item, name: &str, target: &str| {
            Entry::new(item)
                .with(name, "link")
                .with(format!("→ {target}"), "muted")
        };
        rows.extend(
            table
                .foreign_keys
                .iter()
                .enumerate()
                .map(|(rank, it)| key(Item::Key(position, rank), &it.name, &it.target.name)),
        );
        let rules = self
            .rules
            .for_table(&self.strategy, &self.catalog, &table.id)
            .into_iter()
            .flat_map(|rule| rule.keys.iter().enumerate());
        for (rank, rule) in
            rules.filter(|(_, rule)| table.foreign_keys.iter().all(|key| !rule.is_about(key)))
        {
            let target = rule.target.as_ref().map_or("?", |target| &target.name);
            let entry = key(
                Item::DeclaredKey(position, rank),
                rule.name.as_deref().unwrap_or("unnamed"),
                target,
            );
            rows.push(self.flagged(entry, &rule.location, "declared".to_owned()));
        }
        rows
    }

    fn preview(&self, entity: &Entity) -> Marked {
        let mut lines: Vec<(String, &Property)> = Vec::new();
        for property in &entity.properties {
            lines.push((property.name.clone(), property));
            lines.extend(
                property
                    .mapping
                    .members()
                    .iter()
                    .map(|part| (format!("  {}", part.name), part)),
            );
        }
        let widest = lines.iter().map(|(name, _)| width(name)).max().unwrap_or(0);
        let mut text = Marked::default().with(&entity.full_name, "syntax.entity");
        text.push(
            &entity
                .generator
                .as_ref()
                .map(|it| format!("  {}", it.name()))
                .unwrap_or_default(),
            "muted",
        );
        for (name, property) in lines {
            text.push(&format!("\n{}  ", padded(&name, widest)), "");
            text.push(&self.outcome.model.type_label(&property.mapping), "link");
            if property.role != Role::Plain {
                text.push(&format!("  {}", property.kind_name()), "muted");
            }
        }
        text
    }
}
