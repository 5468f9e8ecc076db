//! A compiled query: its SQL, how to page and count it, and how to read its rows.

use super::shape::Shape;
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::sql::{Change, Dialect, Expr, Order, Select, Statement, Window};
use crate::model::Type;

#[derive(Debug, Default)]
pub struct Compiled {
    /// One, but for `from java.lang.Object`, which has one for each hierarchy. None if there are
    /// errors.
    pub plans: Vec<Plan>,
    /// In their place, for a statement that changes data.
    pub writes: Option<Writes>,
    /// For Criteria: the same query in HQL.
    pub hql: Option<String>,
    pub is_classic: bool,
    /// Where it fetches a collection.
    pub fetch: Option<Span>,
    pub parameters: Vec<Parameter>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub name: String,
    /// For people to read; absent where the query does not tell.
    pub ty: Option<String>,
    /// It stands in an `in` list, and so takes any number of values.
    pub is_list: bool,
}

/// A parameter's name as a query spells it.
pub fn parameter_label(name: &str) -> String {
    format!(
        "{}{name}",
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            '?'
        } else {
            ':'
        }
    )
}

#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    pub shape: Shape,
}

#[derive(Debug, Clone)]
pub struct Writes {
    pub steps: Vec<Change>,
    /// How many entities are changed, to be asked after the first step. With none, that step tells
    /// it.
    pub count: Option<Select>,
}

impl Writes {
    pub(super) fn one(change: Change) -> Self {
        Self {
            steps: vec![change],
            count: None,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// SQL of the user's own, in place of the select. Only the database can tell its columns.
    pub native: Option<Statement>,
    pub columns: Vec<Column>,
    pub(super) select: Select,
    pub(super) repeats: Option<Repeats>,
    pub(super) element_order: Vec<Order>,
}

/// Several SQL rows may hold the same selected entity.
#[derive(Debug, Clone)]
pub(super) struct Repeats {
    pub item: usize,
    pub key: Vec<Expr>,
    pub decides_order: bool,
    pub nullable: bool,
    pub dropped: Dropped,
}

/// When an entity that comes again is left out of the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dropped {
    Always,
    /// Up to Hibernate 5, a collection fetch repeats its owner unless the application limits the
    /// result.
    WhenLimited,
    Never,
}

/// One statement to send, and what is left to do with its rows.
pub struct Reading {
    pub select: Select,
    pub merge: Option<Merge>,
    /// The part of the window that the SQL does not apply.
    pub window: Window,
}

#[derive(Debug, Clone, Copy)]
pub struct Merge {
    /// The column of the result that holds the entity.
    pub item: usize,
    /// The rows of one entity follow each other, so it is complete when the next begins.
    pub is_contiguous: bool,
    pub drops_repeats: bool,
}

impl Compiled {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The warning for when it is run with a limit.
    pub fn paging_warning(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::warning(
            self.fetch?,
            "with this collection fetched, Hibernate reads every row and pages in memory",
        );
        Some(
            warning
                .with_help("page the ids first, then fetch for those")
                .under(Rule::PagedFetch),
        )
    }

    /// The SQL of the whole result, with lists broken once a line is longer than `line`.
    pub fn sql(&self, dialect: &Dialect, line: usize) -> String {
        self.statements(dialect, line)
            .into_iter()
            .map(|statement| statement.text)
            .collect::<Vec<_>>()
            .join(";\n\n")
    }

    /// The lines of its SQL, with each entity cut down to its id, so that what is left decides the
    /// rows.
    pub fn conditions(&self, dialect: &Dialect) -> Vec<String> {
        let mut bare = Self {
            plans: self.plans.clone(),
            writes: self.writes.clone(),
            ..Self::default()
        };
        for plan in bare.plans.iter_mut().filter(|plan| {
            plan.columns
                .iter()
                .any(|it| matches!(it.shape, Shape::Entity(_)))
        }) {
            plan.select.items.truncate(1);
        }
        let line = |line: &str| {
            line.trim()
                .trim_start_matches("where ")
                .trim_start_matches("and ")
                .to_owned()
        };
        bare.sql(dialect, usize::MAX).lines().map(line).collect()
    }

    /// The statements that ask the database how it would go about this one. Of several changes, the
    /// first finds the rows.
    pub fn explanations(&self, dialect: &Dialect) -> Vec<Statement> {
        let explained = match self.writes.as_ref().and_then(|writes| writes.steps.first()) {
            Some(Change::Keep(select)) => vec![select.write(dialect)],
            _ => self.statements(dialect, usize::MAX),
        };
        explained
            .into_iter()
            .map(|statement| statement.prefixed(dialect.explain))
            .collect()
    }

    pub fn statements(&self, dialect: &Dialect, line: usize) -> Vec<Statement> {
        let read = |plan: &Plan| {
            plan.native.clone().unwrap_or_else(|| {
                plan.reading(Window::default())
                    .select
                    .write_within(line, dialect)
            })
        };
        self.plans
            .iter()
            .map(read)
            .chain(
                self.writes
                    .iter()
                    .flat_map(|it| &it.steps)
                    .map(|step| step.write(dialect, line)),
            )
            .collect()
    }
}

impl Plan {
    pub fn of_native(statement: Statement) -> Self {
        Self {
            native: Some(statement),
            ..Self::default()
        }
    }

    /// With columns of plain values, by their names.
    pub fn with_columns(self, names: Vec<String>) -> Self {
        let column = |(column, name)| Column {
            name,
            shape: Shape::Value {
                column,
                ty: Type::default(),
            },
        };
        Self {
            columns: names.into_iter().enumerate().map(column).collect(),
            ..self
        }
    }

    /// Whether an entity that several rows hold is given only once.
    pub fn drops_repeats(&self) -> bool {
        self.repeats
            .as_ref()
            .is_some_and(|repeats| repeats.dropped == Dropped::Always)
    }

    /// Whether a limit changes the rows, beyond cutting them short.
    pub fn limit_drops_repeats(&self) -> bool {
        self.repeats
            .as_ref()
            .is_some_and(|repeats| repeats.dropped == Dropped::WhenLimited)
    }

    /// The database applies the window wherever it can. Where rows repeat an entity, the window
    /// counts entities.
    pub fn reading(&self, window: Window) -> Reading {
        let mut select = self.select.clone();
        let is_limited = window != Window::default();
        let Some(repeats) = &self.repeats else {
            let (select, window) = if select.is_limited() {
                (select, window)
            } else {
                (select.page(window), Window::default())
            };
            return Reading {
                select,
                merge: None,
                window,
            };
        };
        let drops_repeats = repeats.dropped == Dropped::Always
            || repeats.dropped == Dropped::WhenLimited && is_limited;
        let fetches = self
            .columns
            .iter()
            .filter(|column| column.shape.has_collection())
            .count();
        let is_plain = !select.is_limited() && !select.is_grouped();
        let mut merge = Merge {
            item: repeats.item,
            is_contiguous: false,
            drops_repeats,
        };
        let mut rest = window;
        if is_limited && drops_repeats && is_plain {
            select = select.page_by_key(
                &repeats.key,
                repeats.decides_order,
                repeats.nullable,
                window,
            );
            (merge.is_contiguous, rest) = (true, Window::default());
        } else if fetches == 1 && repeats.decides_order && is_plain {
            select.order_by_also(&repeats.key);
            merge.is_contiguous = true;
        }
        if is_plain && !select.distinct {
            select.order.extend(self.element_order.iter().cloned());
        }
        Reading {
            select,
            merge: Some(merge),
            window: rest,
        }
    }

    /// Counts the rows that paging through the result would give.
    pub fn count(&self) -> Select {
        let position = |part: &Expr| self.select.items.iter().position(|item| item.expr == *part);
        let repeats = self
            .repeats
            .as_ref()
            .filter(|repeats| repeats.dropped != Dropped::Never);
        let key: Option<Vec<usize>> =
            repeats.map(|repeats| repeats.key.iter().filter_map(position).collect());
        self.select.clone().count(key.as_deref())
    }
}
