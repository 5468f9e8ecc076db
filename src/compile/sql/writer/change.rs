//! Writes `update`, `delete` and `insert`.

use super::Writer;
use crate::compile::sql::dialect::UpdateJoin;
use crate::compile::sql::{Change, Conflict, Dialect, Expr, Inserted, Select, Statement, Upsert};
use crate::model::{Identifier, Table};

impl Dialect {
    /// As it stands before a column's name in a statement that gives the table no alias.
    pub fn table_name(&self, table: &Table) -> String {
        let mut writer = Writer::new(self, usize::MAX);
        writer.table(table);
        writer.out.text
    }
}

impl Change {
    pub fn write(&self, dialect: &Dialect, width: usize) -> Statement {
        let mut writer = Writer::new(dialect, width);
        let changes = &dialect.changes;
        match self {
            Self::Update {
                table,
                assignments,
                filter,
                uses_temp_table,
            } => {
                if *uses_temp_table {
                    writer.joined_update(table, assignments, filter);
                } else {
                    writer.update(table, assignments, filter);
                }
            }
            Self::Delete { table, filter } => {
                writer.push("delete from ");
                writer.table(table);
                writer.conditions("where ", filter);
            }
            Self::Insert {
                table,
                columns,
                rows,
                conflict,
            } => writer.insert(table, columns, rows, conflict.as_ref()),
            Self::CreateTempTable(select) => {
                let (before, after) = changes.create_temp_table;
                writer.push(&before.replace("$0", changes.temp_table));
                writer.line("");
                writer.select(select);
                writer.push(after);
            }
            Self::DropTempTable => {
                writer.push(&changes.drop_temp_table.replace("$0", changes.temp_table))
            }
            Self::Native(statement) => return statement.clone(),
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

    fn update(&mut self, table: &Table, assignments: &[(Identifier, Expr)], filter: &[Expr]) {
        self.push("update ");
        self.table(table);
        self.line("set ");
        self.assignments(assignments, "");
        self.conditions("where ", filter);
    }

    /// An update whose values and conditions also read the temporary table.
    fn joined_update(
        &mut self,
        table: &Table,
        assignments: &[(Identifier, Expr)],
        filter: &[Expr],
    ) {
        let dialect = self.dialect;
        let temp_table = dialect.changes.temp_table;
        match dialect.changes.update_join {
            UpdateJoin::From => {
                self.update(table, assignments, &[]);
                self.line(&format!("from {temp_table}"));
                self.conditions("where ", filter);
            }
            UpdateJoin::Comma => {
                let name = dialect.table_name(table);
                self.push(&format!("update {name}, {temp_table}"));
                self.line("set ");
                self.assignments(assignments, &format!("{name}."));
                self.conditions("where ", filter);
            }
            UpdateJoin::Subquery => {
                let matching = Select::any_row(dialect.temp_table_from(), filter.to_vec());
                let look_up = |(column, value): &(Identifier, Expr)| {
                    let select = Select {
                        items: vec![value.clone().item()],
                        ..matching.clone()
                    };
                    (column.clone(), Expr::subquery(select))
                };
                let assignments: Vec<_> = assignments.iter().map(look_up).collect();
                self.update(table, &assignments, &[Expr::exists(matching)]);
            }
        }
    }

    fn insert(
        &mut self,
        table: &Table,
        columns: &[Identifier],
        rows: &Inserted,
        conflict: Option<&Conflict>,
    ) {
        self.push("insert into ");
        self.table(table);
        self.push(" (");
        self.list(columns, Self::name);
        self.push(")");

        match rows {
            Inserted::Values(rows) => {
                self.line("values ");
                self.list(rows, |writer, row| writer.template("($*)", row));
            }
            Inserted::Select(select) => {
                let mut select = select.clone();
                // Without a `where`, SQLite would take `on conflict` for the condition of a join.
                if conflict.is_some() && select.filter.is_empty() {
                    select.filter = vec![Expr::integer(1).equals(Expr::integer(1))];
                }
                self.line("");
                self.select(&select);
            }
        }

        let Some(conflict) = conflict else { return };
        match self.dialect.changes.upsert {
            Some(Upsert::OnDuplicateKey) => self.on_duplicate_key(conflict, columns),
            _ => self.on_conflict(conflict),
        }
    }

    fn on_duplicate_key(&mut self, conflict: &Conflict, columns: &[Identifier]) {
        self.line("on duplicate key update ");
        // There is no `do nothing`, so a column is set to its own value.
        if conflict.assignments.is_empty()
            && let Some(first) = columns.first()
        {
            self.assignments(&[(first.clone(), Expr::unqualified(first.clone()))], "");
        } else {
            self.assignments(&conflict.assignments, "");
        }
    }

    fn on_conflict(&mut self, conflict: &Conflict) {
        self.line("on conflict ");
        if !conflict.columns.is_empty() {
            self.push("(");
            self.list(&conflict.columns, Self::name);
            self.push(") ");
        }
        if conflict.assignments.is_empty() {
            self.push("do nothing");
        } else {
            self.push("do update set ");
            self.assignments(&conflict.assignments, "");
        }
        self.conditions("where ", &conflict.filter);
    }
}
