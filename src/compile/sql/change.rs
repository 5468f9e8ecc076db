//! Statements that change rows, and how they are written.

use super::Statement;
use super::ast::{Expr, Select};
use super::dialect::{Dialect, UpdateJoin, Upsert};
use super::writer::Writer;
use crate::model::{Identifier, Table};

#[derive(Debug, Clone)]
pub enum Change {
    /// With `uses_kept`, its values and conditions also refer to the kept rows.
    Update {
        table: Table,
        assignments: Vec<(Identifier, Expr)>,
        filter: Vec<Expr>,
        uses_kept: bool,
    },
    Delete {
        table: Table,
        filter: Vec<Expr>,
    },
    Insert {
        table: Table,
        columns: Vec<Identifier>,
        rows: Inserted,
        conflict: Option<Conflict>,
    },
    /// Keeps rows in a temporary table, as the first of several changes would spoil the condition
    /// for the others.
    Keep(Box<Select>),
    Forget,
    /// SQL of the user's own.
    Native(Statement),
}

#[derive(Debug, Clone)]
pub enum Inserted {
    Values(Vec<Vec<Expr>>),
    Select(Box<Select>),
}

/// With no assignments, nothing is done about it.
#[derive(Debug, Clone)]
pub struct Conflict {
    pub columns: Vec<Identifier>,
    pub assignments: Vec<(Identifier, Expr)>,
    pub filter: Vec<Expr>,
}

/// The alias of the row that an insert has tried to add.
pub const EXCLUDED: &str = "excluded";

impl Dialect {
    /// As it stands before a column's name in a statement that gives the table no alias.
    pub fn table_name(&self, table: &Table) -> String {
        let mut writer = Writer::new(self, usize::MAX);
        writer.table(table);
        writer.out.text
    }
}

impl Change {
    pub fn write(&self, dialect: &Dialect, line: usize) -> Statement {
        let (mut writer, kept) = (Writer::new(dialect, line), dialect.changes.kept);
        match self {
            Self::Update {
                table,
                assignments,
                filter,
                uses_kept,
            } => writer.update(table, assignments, filter, *uses_kept),
            Self::Delete { table, filter } => {
                writer.push(&format!("delete from {}", dialect.table_name(table)));
                writer.conditions("where ", filter);
            }
            Self::Insert {
                table,
                columns,
                rows,
                conflict,
            } => {
                writer.insert(table, columns, rows, conflict.is_some());
                conflict
                    .iter()
                    .for_each(|conflict| writer.conflict(conflict, columns));
            }
            Self::Keep(select) => {
                let (before, after) = dialect.changes.keep;
                writer.push(&before.replace("$0", kept));
                writer.line("");
                writer.select(select);
                writer.push(after);
            }
            Self::Native(statement) => return statement.clone(),
            Self::Forget => writer.push(&dialect.changes.forget.replace("$0", kept)),
        }
        writer.out
    }
}

impl Writer<'_> {
    fn assignments(&mut self, assignments: &[(Identifier, Expr)], qualifier: &str) {
        self.list(assignments, |writer, (column, value)| {
            writer.push(qualifier);
            writer.name(column);
            writer.push(" = ");
            writer.expr(value);
        });
    }

    fn update(
        &mut self,
        table: &Table,
        assignments: &[(Identifier, Expr)],
        filter: &[Expr],
        uses_kept: bool,
    ) {
        let (name, kept) = (self.dialect.table_name(table), self.dialect.changes.kept);
        let join = uses_kept.then_some(self.dialect.changes.update_join);
        if join == Some(UpdateJoin::Subquery) {
            let from_kept = |value: Expr| Select {
                items: vec![value.item()],
                from: Some(self.dialect.kept_rows()),
                filter: filter.to_vec(),
                ..Select::default()
            };
            let looked_up = |(column, value): &(Identifier, Expr)| {
                (
                    column.clone(),
                    Expr::Subquery(Box::new(from_kept(value.clone()))),
                )
            };
            let (assignments, exists) = (
                assignments.iter().map(looked_up).collect::<Vec<_>>(),
                Expr::exists(from_kept(Expr::integer(1))),
            );
            return self.update(table, &assignments, &[exists], false);
        }
        let is_listed = join == Some(UpdateJoin::Comma);
        self.push(&if is_listed {
            format!("update {name}, {kept}")
        } else {
            format!("update {name}")
        });
        self.line("set ");
        self.assignments(
            assignments,
            &if is_listed {
                format!("{name}.")
            } else {
                String::new()
            },
        );
        if join == Some(UpdateJoin::From) {
            self.line(&format!("from {kept}"));
        }
        self.conditions("where ", filter);
    }

    fn insert(
        &mut self,
        table: &Table,
        columns: &[Identifier],
        rows: &Inserted,
        has_conflict: bool,
    ) {
        self.push(&format!("insert into {} (", self.dialect.table_name(table)));
        self.list(columns, |writer, column| writer.name(column));
        self.push(")");
        match rows {
            Inserted::Values(rows) => {
                self.line("values ");
                self.list(rows, |writer, row| writer.template("($*)", row));
            }
            Inserted::Select(select) => {
                self.line("");
                // Without a `where`, SQLite would take what follows for the condition of a join.
                let always = (has_conflict && select.filter.is_empty())
                    .then(|| vec![Expr::integer(1).equals(Expr::integer(1))]);
                self.select(&always.map_or((**select).clone(), |filter| Select {
                    filter,
                    ..(**select).clone()
                }));
            }
        }
    }

    fn conflict(&mut self, conflict: &Conflict, columns: &[Identifier]) {
        if self.dialect.changes.upsert == Some(Upsert::OnDuplicateKey) {
            let unchanged = columns.iter().take(1).map(|name| {
                (
                    name.clone(),
                    Expr::Column {
                        table: String::new(),
                        name: name.clone(),
                    },
                )
            });
            self.line("on duplicate key update ");
            return self.assignments(
                &if conflict.assignments.is_empty() {
                    unchanged.collect()
                } else {
                    conflict.assignments.clone()
                },
                "",
            );
        }
        self.line("on conflict ");
        if !conflict.columns.is_empty() {
            self.push("(");
            self.list(&conflict.columns, |writer, column| writer.name(column));
            self.push(") ");
        }
        self.push(if conflict.assignments.is_empty() {
            "do nothing"
        } else {
            "do update set "
        });
        self.assignments(&conflict.assignments, "");
        self.conditions("where ", &conflict.filter);
    }
}
