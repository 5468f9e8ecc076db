//! The catalog of MySQL and MariaDB. To JDBC a database there is a catalog, with no schemas.

use std::collections::BTreeMap;

use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Sequence, Table, TableKind};
use crate::run::db::DriverResult;
use crate::run::db::sqlx_adapter::{CatalogReader, Row, find_or_push};

pub fn read(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
    let mut session = reader.single_row("select database(), version() like '%mariadb%'")?;
    let mut schema = InformationSchema {
        reader,
        database: session.optional(),
        is_mariadb: session.flag(),
        tables: BTreeMap::new(),
        sequences: Vec::new(),
    };

    schema.read_tables()?;
    schema.read_columns()?;
    schema.read_indexes()?;
    schema.read_foreign_keys()?;
    schema.read_cascades()?;
    Ok(Catalog {
        product: schema.is_mariadb.then(|| "MariaDB".to_owned()),
        default_catalog: schema.database,
        tables: schema.tables.into_values().collect(),
        sequences: schema.sequences,
        ..Catalog::default()
    })
}

/// What has been read from `information_schema` so far.
struct InformationSchema<'r, 'c> {
    reader: &'r mut CatalogReader<'c>,
    database: Option<String>,
    is_mariadb: bool,
    tables: BTreeMap<Name, Table>,
    sequences: Vec<Sequence>,
}

impl InformationSchema<'_, '_> {
    /// A condition that `column` names a wanted database.
    fn is_wanted(&self, column: &str) -> String {
        let condition = self.reader.schema_condition(column);
        if condition.is_none() && self.database.is_some() {
            // The server opens only one database's tables if it sees this very comparison.
            return format!("{column} = database()");
        }
        let condition = condition.as_deref().unwrap_or("true");
        let system = "'mysql', 'sys', 'information_schema', 'performance_schema'";
        format!("{column} not in ({system}) and {condition}")
    }

    /// SQL for a table's name and then `columns`, from one of the views.
    fn select(&self, columns: &str, view: &str, rest: &str) -> String {
        let is_wanted = self.is_wanted("table_schema");
        format!(
            "select table_schema, table_name, {columns} from information_schema.{view} \
             where {is_wanted} {rest}"
        )
    }

    fn read_tables(&mut self) -> DriverResult<()> {
        let sql = self.select("table_type, table_comment", "tables", "order by 1, 2");
        for mut row in self.reader.rows("tables", &sql)? {
            let id = name(&mut row);
            let (kind, comment) = match row.text().as_str() {
                "SEQUENCE" => {
                    self.sequences.push(Sequence { id, increment: 1 });
                    continue;
                }
                "VIEW" => (TableKind::View, None),
                _ => (TableKind::Table, row.optional()),
            };
            let table = Table {
                id: id.clone(),
                kind,
                comment,
                ..Table::default()
            };
            self.tables.insert(id, table);
        }
        Ok(())
    }

    fn read_columns(&mut self) -> DriverResult<()> {
        let columns = "column_name, data_type, column_type, is_nullable = 'NO', column_default, \
            extra, column_comment";
        let sql = self.select(columns, "columns", "order by ordinal_position");
        for mut row in self.reader.rows("columns", &sql)? {
            let id = name(&mut row);
            let column = self.column(&mut row);
            if let Some(table) = self.tables.get_mut(&id) {
                table.columns.push(column);
            }
        }
        Ok(())
    }

    fn column(&self, row: &mut Row) -> Column {
        let name = row.text();
        let base_type = row.text().to_lowercase();
        let declared = row.text();
        let not_null = row.flag();
        let mut default = row.optional().filter(|sql| sql != "NULL");
        let extra = row.text().to_lowercase();

        // MariaDB gives every default as SQL, but MySQL gives a constant string without quotes.
        if let Some(text) = &mut default
            && !self.is_mariadb
            && !extra.contains("default_generated")
            && text.parse::<f64>().is_err()
        {
            *text = format!("'{}'", text.replace('\'', "''"));
        }

        let column = Column {
            name,
            base_type,
            not_null,
            labels: enum_labels(&declared).unwrap_or_default(),
            declared: declared.clone(),
            identity: extra.contains("auto_increment"),
            computed: extra.contains(" generated"),
            sequence: default.as_deref().and_then(sequence_in),
            default,
            comment: row.optional(),
            ..Column::default()
        };
        column.sized_by(&declared)
    }

    fn read_indexes(&mut self) -> DriverResult<()> {
        let columns = "index_name, non_unique = 0, column_name, \
            sub_part is not null or index_type not in ('BTREE', 'HASH')";
        let sql = self.select(columns, "statistics", "order by index_name, seq_in_index");
        for mut row in self.reader.rows("indexes", &sql)? {
            let Some(table) = self.tables.get_mut(&name(&mut row)) else {
                continue;
            };
            let name = row.text();
            let unique = row.flag();
            let column = row.optional();
            if name == "PRIMARY" {
                table.primary_key.extend(column);
                continue;
            }

            let new = Index {
                name: name.clone(),
                unique,
                ..Index::default()
            };
            let index = find_or_push(&mut table.indexes, |index| index.name == name, new);
            index.special |= row.flag() || column.is_none();
            index.columns.extend(column);
        }
        Ok(())
    }

    fn read_foreign_keys(&mut self) -> DriverResult<()> {
        let columns = "constraint_name, referenced_table_schema, referenced_table_name, \
            column_name, referenced_column_name";
        let rest = "and referenced_table_name is not null \
            order by constraint_name, ordinal_position";
        let sql = self.select(columns, "key_column_usage", rest);
        for mut row in self.reader.rows("keys", &sql)? {
            let Some(table) = self.tables.get_mut(&name(&mut row)) else {
                continue;
            };
            let constraint = row.text();
            let new = ForeignKey {
                name: constraint.clone(),
                target: name(&mut row),
                ..ForeignKey::default()
            };
            let key = find_or_push(&mut table.foreign_keys, |key| key.name == constraint, new);
            key.columns.push(row.text());
            key.target_columns.push(row.text());
        }
        Ok(())
    }

    fn read_cascades(&mut self) -> DriverResult<()> {
        let is_wanted = self.is_wanted("constraint_schema");
        let sql = format!(
            "select constraint_schema, table_name, constraint_name
            from information_schema.referential_constraints
            where {is_wanted} and delete_rule = 'CASCADE'"
        );
        for mut row in self.reader.rows("keys", &sql)? {
            let Some(table) = self.tables.get_mut(&name(&mut row)) else {
                continue;
            };
            let constraint = row.text();
            for key in &mut table.foreign_keys {
                key.cascades |= key.name == constraint;
            }
        }
        Ok(())
    }
}

fn name(row: &mut Row) -> Name {
    Name {
        catalog: row.optional(),
        schema: None,
        name: row.text(),
    }
}

/// Reads `enum('a','b')`.
fn enum_labels(declared: &str) -> Option<Vec<String>> {
    let list = declared.strip_prefix("enum('")?.strip_suffix("')")?;
    let unescape = |label: &str| label.replace("''", "'").replace("\\\\", "\\");
    Some(list.split("','").map(unescape).collect())
}

/// The sequence that a default draws on.
fn sequence_in(default: &str) -> Option<String> {
    let qualified = default.strip_prefix("nextval(")?.strip_suffix("`)")?;
    qualified.rsplit('`').next().map(str::to_owned)
}
