//! A compiled query: its SQL, how to page and count it, and how to read its rows.

use super::shape::Shape;
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::sql::{Change, Dialect, Expr, Order, PageKey, Select, Statement, Window};
use crate::model::Type;

#[derive(Debug, Default)]
pub struct Compiled {
    /// One plan, or for `from java.lang.Object` one for each hierarchy. Empty if there are errors.
    pub plans: Vec<Plan>,
    /// In place of plans, for a statement that changes data.
    pub writes: Option<Writes>,
    /// For Criteria: the same query in HQL.
    pub hql: Option<String>,
    /// It is written with the classic `Criteria` API, and not JPA's.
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

/// A parameter's name as a query writes it: `:name` or `?1`.
pub fn parameter_label(name: &str) -> String {
    let is_numbered = name.starts_with(|c: char| c.is_ascii_digit());
    let prefix = if is_numbered { '?' } else { ':' };
    format!("{prefix}{name}")
}

#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    pub shape: Shape,
}

#[derive(Debug, Clone)]
pub struct Writes {
    pub steps: Vec<Change>,
    /// Counts the changed entities, and is to be run after the first step. With none, the count is
    /// that of the first step.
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
    /// The column of the result that holds the entity.
    pub item: usize,
    pub key: PageKey,
    pub deduplication: Deduplication,
}

/// When an entity that comes again is left out of the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Deduplication {
    Always,
    /// Up to Hibernate 5, a collection fetch repeats its owner unless the application limits the
    /// result.
    WhenLimited,
    Never,
}

/// One statement to send, and what is left to do with its rows.
pub struct PagedSelect {
    pub select: Select,
    pub merge: Option<Merge>,
    /// The part of the window that the SQL does not apply.
    pub window: Window,
}

/// How to put together the SQL rows that hold one entity.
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
                .with_rule(Rule::PagedFetch),
        )
    }

    /// The SQL of the whole result, with lists broken once a line is longer than `width`.
    pub fn sql(&self, dialect: &Dialect, width: usize) -> String {
        let statements = self.statements(dialect, width).into_iter();
        let texts: Vec<String> = statements.map(|statement| statement.text).collect();
        texts.join(";\n\n")
    }

    /// The lines of its SQL, with each entity cut down to its id, so that what is left decides the
    /// rows.
    pub fn conditions(&self, dialect: &Dialect) -> Vec<String> {
        let mut bare = Self {
            plans: self.plans.clone(),
            writes: self.writes.clone(),
            ..Self::default()
        };
        for plan in &mut bare.plans {
            let is_entity = |column: &Column| matches!(column.shape, Shape::Entity(_));
            if plan.columns.iter().any(is_entity) {
                plan.select.items.truncate(1);
            }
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
            Some(Change::CreateTempTable(select)) => vec![select.write(dialect)],
            _ => self.statements(dialect, usize::MAX),
        };
        explained
            .into_iter()
            .map(|statement| statement.prefixed(dialect.explain))
            .collect()
    }

    pub fn statements(&self, dialect: &Dialect, width: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        for plan in &self.plans {
            statements.push(match &plan.native {
                Some(native) => native.clone(),
                None => plan
                    .reading(Window::default())
                    .select
                    .write_within(width, dialect),
            });
        }
        for step in self.writes.iter().flat_map(|writes| &writes.steps) {
            statements.push(step.write(dialect, width));
        }
        statements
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
            .is_some_and(|repeats| repeats.deduplication == Deduplication::Always)
    }

    /// Whether a limit changes the rows, beyond cutting them short.
    pub fn limit_drops_repeats(&self) -> bool {
        self.repeats
            .as_ref()
            .is_some_and(|repeats| repeats.deduplication == Deduplication::WhenLimited)
    }

    /// The database applies the window wherever it can. Where rows repeat an entity, the window
    /// counts entities.
    pub fn reading(&self, window: Window) -> PagedSelect {
        let select = self.select.clone();
        match &self.repeats {
            Some(repeats) => self.merged_reading(select, repeats, window),
            None if select.is_limited() => PagedSelect {
                select,
                merge: None,
                window,
            },
            None => PagedSelect {
                select: select.page(window),
                merge: None,
                window: Window::default(),
            },
        }
    }

    fn merged_reading(
        &self,
        mut select: Select,
        repeats: &Repeats,
        mut window: Window,
    ) -> PagedSelect {
        let is_limited = window != Window::default();
        let drops_repeats = match repeats.deduplication {
            Deduplication::Always => true,
            Deduplication::WhenLimited => is_limited,
            Deduplication::Never => false,
        };
        let is_plain = !select.is_limited() && !select.is_grouped();
        let fetching_columns = self.columns.iter().filter(|it| it.shape.has_collection());

        let is_contiguous = if is_plain && is_limited && drops_repeats {
            select = select.page_by_key(&repeats.key, std::mem::take(&mut window));
            true
        } else if is_plain && repeats.key.decides_order && fetching_columns.count() == 1 {
            select.order_by_also(&repeats.key.columns);
            true
        } else {
            false
        };
        if is_plain && !select.distinct {
            select.order.extend_from_slice(&self.element_order);
        }

        let merge = Some(Merge {
            item: repeats.item,
            is_contiguous,
            drops_repeats,
        });
        PagedSelect {
            select,
            merge,
            window,
        }
    }

    /// Counts the rows that paging through the result would give.
    pub fn count(&self) -> Select {
        let select = self.select.clone();
        match &self.repeats {
            Some(repeats) if repeats.deduplication != Deduplication::Never => {
                let position =
                    |part: &Expr| select.items.iter().position(|item| item.expr == *part);
                let key: Vec<usize> = repeats.key.columns.iter().filter_map(position).collect();
                select.count(Some(&key))
            }
            _ => select.count(None),
        }
    }
}
