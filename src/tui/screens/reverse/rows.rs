//! What each sheet lists.

use indexmap::IndexMap;

use super::rules_editor::{Item, RulesEditor, Sheet};
use crate::base::diagnostic::Location;
use crate::base::text::{counted, simple_name, unix_lines, width};
use crate::model::catalog::{Column, Table, TableKind};
use crate::model::{self, Entity, Mapping, Property};
use crate::read::reveng::{DETECTIONS, FilterRule, TableStatus, TypeRule, jdbc_type};
use crate::tui::theme::Role;
use crate::tui::widgets::{ListEntry, Marked, colouring, padded};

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

/// The columns that have one type in the database.
struct TypeUse<'m> {
    first: Item,
    columns: usize,
    /// The Hibernate type that they get.
    mapped_as: Option<&'m str>,
}

impl RulesEditor {
    /// Brings the lists and the page of the sheet in view up to date.
    pub fn fill_sheet(&mut self) {
        let no_tables = if self.unit.catalog.is_none() {
            "The catalog has not been read."
        } else {
            "The database has no tables."
        };
        let (left, right) = (0, 1);
        match self.sheet {
            Sheet::Overview => {
                self.fill(left, "Overview", "", self.overview());
                self.fill(right, "Problems", "None.", self.problem_rows());
            }
            Sheet::Filters => {
                self.fill(left, "Tables", no_tables, self.candidates());
                let title = "Rules, of which the first that matches decides";
                self.fill(
                    right,
                    title,
                    "With no rules, every table is taken.",
                    self.filters(),
                );
            }
            Sheet::Types => {
                self.fill(
                    left,
                    "Types in the database",
                    no_tables,
                    self.column_types(),
                );
                let title = "Rules: those with a length, then in order";
                let no_rules = "With no rules, every column gets its default type.";
                self.fill(right, title, no_rules, self.type_rules());
            }
            Sheet::Tables => {
                self.fill(left, "Tables", no_tables, self.tables());
                let table = self.selected_table();
                let parts = table.map(|table| self.parts(table));
                self.fill(right, "Columns and keys", "", parts.unwrap_or_default());
                let entity = table.and_then(|table| self.entity(table));
                let preview = entity.map(|entity| self.preview(entity));
                self.page.replace(preview.unwrap_or_default());
            }
            Sheet::Source => {
                let text = unix_lines(&self.file.markup.text).replace('\t', "    ");
                self.page.replace(colouring::xml(text));
            }
        }
    }

    fn fill(&mut self, side: usize, title: &str, placeholder: &str, rows: Vec<ListEntry<Item>>) {
        self.lists[self.sheet as usize][side].show(title, placeholder, rows);
    }

    pub fn label(&self, table: &Table) -> String {
        self.catalog.shortened(&table.id).to_string()
    }

    pub fn entity(&self, table: usize) -> Option<&Entity> {
        if let TableStatus::Entity(id) = self.outcome.verdicts[table].status {
            Some(&self.outcome.model[id])
        } else {
            None
        }
    }

    /// What is wrong with the rule here, or else what it does.
    fn flagged(&self, entry: ListEntry<Item>, at: &Location, effect: String) -> ListEntry<Item> {
        match self
            .problems
            .iter()
            .find(|problem| problem.location() == Some(at))
        {
            Some(problem) => entry.with(
                format!("! {}", problem.help.as_ref().unwrap_or(&problem.message)),
                Role::Warning,
            ),
            None => entry.with(effect, Role::Muted),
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

    fn overview(&self) -> Vec<ListEntry<Item>> {
        let fact = |item, name: &str, value: String| {
            ListEntry::new(item)
                .with(name, Role::Muted)
                .with(value, Role::Plain)
        };
        let saved = self
            .unit
            .reverse
            .as_ref()
            .and_then(|it| it.saved_catalog.as_ref());
        let database = match (saved, &self.unit.target) {
            (Some(file), _) => file.display().to_string(),
            (None, Ok(target)) => target.to_string(),
            (None, Err(fault)) => fault.summary(),
        };
        let script = self.strategy.script.as_ref().map_or("", |it| &it.name);
        let or_none = |text: &str| if text.is_empty() { "none" } else { text }.to_owned();
        let mut rows = vec![
            fact(Item::Configuration, "Configuration", self.unit.name.clone()),
            fact(Item::Fact, "Database", database),
            fact(Item::Options, "File", self.file.on_disk.name.clone()),
            fact(Item::Options, "Package", or_none(&self.strategy.package)),
            fact(Item::Options, "Strategy", or_none(script)),
        ];

        for name in DETECTIONS {
            let is_off = self.strategy.without.iter().any(|off| off == name);
            let state = if is_off { "off" } else { "on" };
            rows.push(fact(Item::Options, name, state.to_owned()));
        }
        if self.rules.selections.is_empty() {
            rows.push(fact(Item::Fact, "Schemas", "all".to_owned()));
        }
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

    fn problem_rows(&self) -> Vec<ListEntry<Item>> {
        let problems = self.problems.iter().enumerate();
        problems
            .map(|(at, it)| {
                ListEntry::new(Item::Problem(at))
                    .with(it.severity.name(), it.severity.into())
                    .with(it.summary(), Role::Plain)
            })
            .collect()
    }

    fn candidates(&self) -> Vec<ListEntry<Item>> {
        let row = |(position, table): (usize, &Table)| {
            let verdict = self.outcome.verdicts[position];
            let result = match verdict.status {
                TableStatus::Entity(id) => &self.outcome.model[id].name,
                TableStatus::Link => "many-to-many",
                TableStatus::Excluded if verdict.filter.is_none() => "no rule takes it",
                TableStatus::Excluded => "excluded",
                TableStatus::Unselected => "not selected",
                TableStatus::Partition => "partition",
            };
            let (mark, role) = if verdict.status.is_taken() {
                ("[x]", Role::Plain)
            } else {
                ("[ ]", Role::Muted)
            };
            let rule = verdict
                .filter
                .map(|rule| format!("#{}", rule + 1))
                .unwrap_or_default();
            ListEntry::new(Item::Candidate(position))
                .with(format!("{mark} {}", self.label(table)), role)
                .with(rule, Role::Link)
                .with(result, Role::Muted)
        };
        self.catalog.tables.iter().enumerate().map(row).collect()
    }

    fn filters(&self) -> Vec<ListEntry<Item>> {
        let row = |(position, rule): (usize, &FilterRule)| {
            let entry = ListEntry::new(Item::Filter(position))
                .with(format!("#{}", position + 1), Role::Link);
            let entry = entry.with(
                format!(
                    "{} {}",
                    if rule.exclude { "exclude" } else { "include" },
                    rule.pattern()
                ),
                Role::Plain,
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

    fn column_types(&self) -> Vec<ListEntry<Item>> {
        let mut types: IndexMap<String, TypeUse<'_>> = IndexMap::new();
        for (position, table) in self.catalog.tables.iter().enumerate() {
            if !self.outcome.verdicts[position].status.is_taken() {
                continue;
            }
            for (rank, column) in table.columns.iter().enumerate() {
                let usage = types.entry(self.sized_type(column)).or_insert(TypeUse {
                    first: Item::ColumnType(position, rank),
                    columns: 0,
                    mapped_as: None,
                });
                usage.columns += 1;
                if usage.mapped_as.is_none() {
                    usage.mapped_as = self.mapped_type(position, column);
                }
            }
        }
        types.sort_keys();

        let row = |(name, usage): (String, TypeUse<'_>)| {
            ListEntry::new(usage.first)
                .with(name, Role::Plain)
                .with(usage.columns, Role::Muted)
                .with(
                    simple_name(usage.mapped_as.unwrap_or_default()),
                    Role::Muted,
                )
        };
        types.into_iter().map(row).collect()
    }

    /// Such as `NUMERIC(9, 2)`.
    fn sized_type(&self, column: &Column) -> String {
        let name = jdbc_type(&self.catalog.dialect, column);
        let sizes = [column.length, column.precision, column.scale];
        let sizes: Vec<String> = sizes.iter().flatten().map(u32::to_string).collect();
        if sizes.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", sizes.join(", "))
        }
    }

    /// That of the first basic property that holds the column.
    fn mapped_type(&self, table: usize, column: &Column) -> Option<&str> {
        let holders = self.holders(table, &column.name);
        let (_, basic) = holders
            .iter()
            .find(|(_, it)| matches!(it.mapping, Mapping::Basic(_)))?;
        self.outcome.model.type_name(&basic.mapping)
    }

    fn type_rules(&self) -> Vec<ListEntry<Item>> {
        let row = |(position, rule): (usize, &TypeRule)| {
            let nullness = rule
                .not_null
                .map_or("", |not_null| if not_null { " not null" } else { " null" });
            let uses = self.outcome.type_uses[position];
            ListEntry::new(Item::TypeRule(position))
                .with(
                    format!(
                        "{}{}{nullness} → {}",
                        rule.jdbc_type,
                        sizes(rule.length, rule.precision, rule.scale),
                        rule.hibernate_type
                    ),
                    Role::Plain,
                )
                .with(
                    counted(uses, "column", "columns"),
                    if uses == 0 {
                        Role::Warning
                    } else {
                        Role::Muted
                    },
                )
        };
        self.rules.types.iter().enumerate().map(row).collect()
    }

    fn tables(&self) -> Vec<ListEntry<Item>> {
        let taken = self
            .catalog
            .tables
            .iter()
            .enumerate()
            .filter(|(position, _)| self.outcome.verdicts[*position].status.is_taken());
        let row = |(position, table): (usize, &Table)| {
            let rule = self.rule_for(table);
            let entry = ListEntry::new(Item::Table(position)).with(self.label(table), Role::Plain);
            match rule {
                _ if table.primary_key.is_empty()
                    && rule.is_none_or(|rule| rule.key_columns.is_empty()) =>
                {
                    entry.with("no key", Role::Warning)
                }
                Some(_) => entry.with("edited", Role::Link),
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

    fn parts(&self, position: usize) -> Vec<ListEntry<Item>> {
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
            ListEntry::new(Item::Table(position))
                .with(self.label(table), Role::Heading)
                .with(kind, Role::Muted)
                .with(class, Role::Plain),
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
                ListEntry::new(Item::Column(position, rank))
                    .with(&column.name, Role::Plain)
                    .with(declared, Role::Muted)
                    .with(result, Role::Plain),
            );
        }
        rows.extend(self.keys(position));
        rows
    }

    /// The database's foreign keys, and then those that rules declare.
    fn keys(&self, position: usize) -> Vec<ListEntry<Item>> {
        let table = &self.catalog.tables[position];
        let mut rows = Vec::new();
        let key = |item, name: &str, target: &str| {
            ListEntry::new(item)
                .with(name, Role::Link)
                .with(format!("→ {target}"), Role::Muted)
        };
        rows.extend(
            table
                .foreign_keys
                .iter()
                .enumerate()
                .map(|(rank, it)| key(Item::Key(position, rank), &it.name, &it.target.name)),
        );
        let rules = self
            .rule_for(table)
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
        let mut text = Marked::default().with(&entity.full_name, Role::SyntaxEntity);
        if let Some(generator) = &entity.generator {
            text.push(&format!("  {}", generator.name()), Role::Muted);
        }
        for (name, property) in lines {
            text.push(&format!("\n{}  ", padded(&name, widest)), Role::Plain);
            text.push(
                &self.outcome.model.type_label(&property.mapping),
                Role::Link,
            );
            if property.role != model::Role::Plain {
                text.push(&format!("  {}", property.kind_name()), Role::Muted);
            }
        }
        text
    }
}
