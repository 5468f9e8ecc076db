//! One reveng.xml as it is being edited: its rules, the model that they give, and the sheets.

use std::io;
use std::sync::Arc;

use ratatui::layout::{Position, Rect};

use super::rules_file::RulesFile;
use crate::base::diagnostic::Diagnostic;
use crate::model::catalog::{Catalog, Table};
use crate::read::reveng::{self, Outcome, Rules, Strategy, TableRule};
use crate::tui::widgets::{Direction, FilterEdit, List, Motion, Page};
use crate::workspace::{Reverse, Unit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sheet {
    Overview,
    Filters,
    Types,
    Tables,
    Source,
}

impl Sheet {
    pub const ALL: [(Self, &str); 5] = [
        (Self::Overview, "Overview"),
        (Self::Filters, "Table filters"),
        (Self::Types, "Type mappings"),
        (Self::Tables, "Tables and columns"),
        (Self::Source, "Source"),
    ];
}

/// What a line stands for. Numbers are positions in the rules or in the catalog.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item {
    Configuration,
    Options,
    Selection(usize),
    Filter(usize),
    TypeRule(usize),
    /// A table, as filters see it.
    Candidate(usize),
    Table(usize),
    /// The first column of some type.
    ColumnType(usize, usize),
    Column(usize, usize),
    Key(usize, usize),
    /// A table's rule for a key that the database lacks.
    DeclaredKey(usize, usize),
    Problem(usize),
    Fact,
}

pub struct RulesEditor {
    pub unit: Arc<Unit>,
    pub catalog: Arc<Catalog>,
    pub strategy: Strategy,
    pub file: RulesFile,
    /// As of the last text that was well-formed.
    pub rules: Rules,
    pub outcome: Outcome,
    pub problems: Vec<Diagnostic>,
    pub sheet: Sheet,
    /// Each sheet's left and right list.
    pub lists: [[List<Item>; 2]; 5],
    /// Which of the two has the keys.
    pub side: usize,
    /// The entity that results, or the file's text.
    pub page: Page,
    /// Where the two lists were last drawn.
    pub areas: [Rect; 2],
}

impl RulesEditor {
    pub fn open(unit: &Arc<Unit>, reverse: &Reverse) -> io::Result<Self> {
        let (catalog, rules) = (Arc::<Catalog>::default(), Rules::default());
        let mut editor = Self {
            file: RulesFile::open(&reverse.file, &unit.root)?,
            outcome: reveng::bind(&catalog, &rules, &reverse.strategy),
            unit: Arc::clone(unit),
            catalog,
            strategy: reverse.strategy.clone(),
            rules,
            problems: Vec::new(),
            sheet: Sheet::Filters,
            lists: Default::default(),
            side: 0,
            page: Page::default(),
            areas: Default::default(),
        };
        editor.take_unit(unit);
        Ok(editor)
    }

    /// Takes in a configuration that has been read again.
    pub fn take_unit(&mut self, unit: &Arc<Unit>) {
        if let Some(reverse) = &unit.reverse {
            self.strategy = reverse.strategy.clone();
        }
        self.unit = Arc::clone(unit);
        self.catalog = unit.catalog.clone().unwrap_or_default();
        self.file.follow_disk();
        self.rebind();
    }

    /// Reads the rules from the text, and makes the model again.
    pub fn rebind(&mut self) {
        self.problems.clear();
        match self.file.parse() {
            Ok(root) => self.rules = Rules::read(&root, &mut self.problems),
            Err(fault) => self.problems.push(fault),
        }
        self.outcome = reveng::bind(&self.catalog, &self.rules, &self.strategy);
        // Until the catalog has been read, every rule would seem to match nothing.
        if self.unit.catalog.is_some() {
            self.problems.extend_from_slice(&self.outcome.diagnostics);
        }
        self.fill_sheet();
    }

    pub fn rule_for(&self, table: &Table) -> Option<&TableRule> {
        self.rules
            .for_table(&self.strategy, &self.catalog, &table.id)
    }

    /// Where the rule for a line is in the file.
    pub fn element_of(&self, item: Item) -> Option<usize> {
        let tables = &self.catalog.tables;
        let location = match item {
            Item::Selection(rule) => &self.rules.selections.get(rule)?.location,
            Item::Filter(rule) => &self.rules.filters.get(rule)?.location,
            Item::TypeRule(rule) => &self.rules.types.get(rule)?.location,
            Item::Table(table) => &self.rule_for(&tables[table])?.location,
            Item::Column(table, column) => {
                let name = &tables[table].columns[column].name;
                &self.rule_for(&tables[table])?.column(name)?.location
            }
            Item::Key(table, key) => {
                let key = &tables[table].foreign_keys[key];
                let rules = &self.rule_for(&tables[table])?.keys;
                &rules.iter().find(|rule| rule.is_about(key))?.location
            }
            Item::DeclaredKey(table, rule) => {
                &self.rule_for(&tables[table])?.keys.get(rule)?.location
            }
            _ => return None,
        };
        Some(location.offset)
    }

    fn list(&mut self) -> &mut List<Item> {
        &mut self.lists[self.sheet as usize][self.side]
    }

    pub fn selected(&self) -> Option<Item> {
        self.lists[self.sheet as usize][self.side]
            .selected()
            .copied()
    }

    /// The one whose columns are shown, on the sheet of tables and columns.
    pub fn selected_table(&self) -> Option<usize> {
        match self.lists[Sheet::Tables as usize][0].selected() {
            Some(Item::Table(table)) if self.sheet == Sheet::Tables => Some(*table),
            _ => None,
        }
    }

    pub fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        let is_changed = self.list().edit_filter(edit);
        if is_changed {
            self.fill_sheet();
        }
        is_changed
    }

    pub fn go_to(&mut self, sheet: Sheet) {
        self.sheet = sheet;
        self.side = 0;
        self.page = Page::default();
        self.fill_sheet();
    }

    /// Through each sheet's two lists, and on to the next sheet. The source has only one place.
    pub fn cycle(&mut self, direction: Direction) {
        let places = 2 * Sheet::ALL.len() - 1;
        let place = direction.step(2 * self.sheet as usize + self.side, places);
        self.go_to(Sheet::ALL[place / 2].0);
        self.side = place % 2;
    }

    pub fn apply(&mut self, motion: Motion) {
        match motion {
            _ if self.sheet == Sheet::Source => self.page.scroll(motion),
            Motion::Left => self.side = 0,
            Motion::Right => self.side = 1,
            _ => self.list().apply(motion),
        }
        if self.sheet == Sheet::Tables {
            self.fill_sheet();
        }
    }

    /// Returns whether it was on what is selected already.
    pub fn click(&mut self, at: Position) -> bool {
        let side = match self.areas.iter().position(|area| area.contains(at)) {
            Some(side) if self.sheet != Sheet::Source => side,
            _ => return false,
        };
        let had_keys = self.side == side;
        self.side = side;
        let was_selected = self.list().click(at);
        self.fill_sheet();
        had_keys && was_selected
    }
}
