//! The reverse engineering screen: a reveng.xml, edited by key and by form beside what each rule
//! does.

pub mod actions;
pub mod draw;
pub mod forms;
pub mod rows;
pub mod rules_file;

use std::sync::Arc;

use ratatui::layout::Rect;
use rules_file::Document;

use super::query::panes::List;
use crate::base::diagnostic::Diagnostic;
use crate::model::catalog::Catalog;
use crate::read::reveng::{self, Outcome, Rules, Strategy};
use crate::tui::widgets::{Motion, Page};
use crate::workspace::Unit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sheet {
    Overview,
    Filters,
    Types,
    Tables,
    Source,
}

impl Sheet {
    const ALL: [(Self, &str); 5] = [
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

pub struct Workbench {
    unit: Arc<Unit>,
    catalog: Arc<Catalog>,
    strategy: Strategy,
    document: Document,
    /// As of the last text that was well-formed.
    rules: Rules,
    outcome: Outcome,
    problems: Vec<Diagnostic>,
    sheet: Sheet,
    /// Each sheet's left and right list.
    lists: [[List<Item>; 2]; 5],
    /// Which of the two has the keys.
    side: usize,
    /// The entity that results, or the file's text.
    page: Page,
    areas: [Rect; 2],
}

impl Workbench {
    /// None for a configuration whose model is not from its database.
    fn new(unit: &Arc<Unit>) -> Option<std::io::Result<Self>> {
        let (reverse, catalog) = (unit.reverse.as_ref()?, Arc::<Catalog>::default());
        Some(
            Document::open(&reverse.file, &unit.root).map(|document| Self {
                outcome: reveng::bind(&catalog, &Rules::default(), &reverse.strategy),
                unit: Arc::clone(unit),
                catalog,
                strategy: reverse.strategy.clone(),
                document,
                rules: Rules::default(),
                problems: Vec::new(),
                sheet: Sheet::Filters,
                lists: Default::default(),
                side: 0,
                page: Page::default(),
                areas: Default::default(),
            }),
        )
    }

    /// Takes in a configuration that has been read again.
    fn follow(&mut self, unit: &Arc<Unit>) {
        self.strategy = unit
            .reverse
            .as_ref()
            .map_or(&self.strategy, |reverse| &reverse.strategy)
            .clone();
        (self.unit, self.catalog) = (Arc::clone(unit), unit.catalog.clone().unwrap_or_default());
        self.document.follow_disk();
        self.rebind();
    }

    fn rebind(&mut self) {
        self.problems.clear();
        match self.document.parse() {
            Ok(root) => self.rules = Rules::read(&root, &mut self.problems),
            Err(fault) => self.problems.push(fault),
        }
        self.outcome = reveng::bind(&self.catalog, &self.rules, &self.strategy);
        self.problems.extend(
            self.outcome
                .diagnostics
                .iter()
                .filter(|_| self.unit.catalog.is_some())
                .cloned(),
        );
        self.lay_out();
    }

    pub fn unit(&self) -> &Arc<Unit> {
        &self.unit
    }

    /// The file and its text, while that is not saved.
    pub fn draft(&self) -> Option<(std::path::PathBuf, String)> {
        self.is_modified().then(|| {
            (
                self.document.file.path.clone(),
                self.document.markup.text.clone(),
            )
        })
    }

    /// The same, to be kept between runs.
    pub fn kept_draft(&self) -> Option<crate::tui::store::Draft> {
        self.is_modified()
            .then(|| self.document.file.draft(&self.document.markup.text))?
    }

    pub fn is_modified(&self) -> bool {
        self.document.is_modified()
    }

    pub fn list(&mut self) -> &mut List<Item> {
        &mut self.lists[self.sheet as usize][self.side]
    }

    fn selected(&self) -> Option<Item> {
        self.lists[self.sheet as usize][self.side]
            .selected()
            .copied()
    }

    /// The one that the sheet of tables and columns shows.
    fn selected_table(&self) -> Option<usize> {
        if let Item::Table(table) = self.lists[Sheet::Tables as usize][0].selected()? {
            Some(*table)
        } else {
            None
        }
    }

    pub fn filtered(&mut self) {
        self.list().filtered();
        self.lay_out();
    }

    fn go_to(&mut self, sheet: Sheet) {
        (self.sheet, self.side, self.page) = (sheet, 0, Page::default());
        self.lay_out();
    }

    /// Through each sheet's lists, and on to the next sheet.
    pub fn cycle(&mut self, step: isize) {
        let last = 2 * Sheet::Source as usize;
        let place = (2 * self.sheet as usize + self.side + last + 1).saturating_add_signed(step)
            % (last + 1);
        self.go_to(Sheet::ALL[place / 2].0);
        self.side = place % 2;
    }

    fn apply(&mut self, motion: Motion) {
        match motion {
            _ if self.sheet == Sheet::Source => self.page.scroll(motion),
            Motion::Left | Motion::Right => self.side = usize::from(motion == Motion::Right),
            _ => self.list().apply(motion),
        }
        if self.sheet == Sheet::Tables {
            self.lay_out();
        }
    }
}
