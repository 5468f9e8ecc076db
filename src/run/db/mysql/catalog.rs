//! The catalog of MySQL and MariaDB, whose databases are catalogs to JDBC, and which have no
//! schemas.

use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Sequence, Table, TableKind};
use crate::run::db::Fault;
use crate::run::db::introspection::{Reader, Row, entry};

fn name(row: &mut Row) -> Name {
    Name {
        catalog: row.optional(),
        schema: None,
        name: row.text(),
    }
}

pub fn read(reader: &mut Reader<'_>) -> Result<Catalog, Fault> {
    let mut session = reader.rows(
        "the connection",
        "select database(), version() like '%mariadb%'",
    )?;
    let (database, is_mariadb) = session
        .first_mut()
        .map(|row| (row.optional(), row.flag()))
        .unwrap_or_default();
    let chosen = |reader: &Reader<'_>, column: &str| match reader.chosen(column) {
        // The server opens only one database's tables if it sees this very comparison.
        None if database.is_some() => format!("{column} = database()"),
        chosen => format!(
            "{column} not in ('mysql', 'sys', 'information_schema', 'performance_schema') and {}",
            chosen.as_deref().unwrap_or("true")
        ),
    };
    let (by_table, by_constraint) = (
        chosen(reader, "table_schema"),
        chosen(reader, "constraint_schema"),
    );
    let select = |columns: &str, view: &str, rest: &str| {
        format!(
            "select table_schema, table_name, {columns} from information_schema.{view} where {by_table} {rest}"
        )
    };

    let mut sequences = Vec::new();
    for mut row in reader.rows(
        "tables",
        &select("table_type, table_comment", "tables", "order by 1, 2"),
    )? {
        let id = name(&mut row);
        let (kind, comment) = match row.text().as_str() {
            "SEQUENCE" => {
                sequences.push(Sequence { id, increment: 1 });
                continue;
            }
            "VIEW" => (TableKind::View, None),
            _ => (TableKind::Table, row.optional()),
        };
        reader.tables.insert(
            id.clone(),
            Table {
                id,
                kind,
                comment,
                ..Table::default()
            },
        );
    }

    let facts = "column_name, data_type, column_type, is_nullable = 'NO', column_default, extra, column_comment";
    for mut row in reader.rows(
        "columns",
        &select(facts, "columns", "order by ordinal_position"),
    )? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        table.columns.push(column(&mut row, is_mariadb));
    }

    let facts = "index_name, non_unique = 0, column_name, sub_part is not null or index_type not in ('BTREE', 'HASH')";
    for mut row in reader.rows(
        "indexes",
        &select(facts, "statistics", "order by index_name, seq_in_index"),
    )? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let (name, unique, column) = (row.text(), row.flag(), row.optional());
        if name == "PRIMARY" {
            table.primary_key.extend(column);
            continue;
        }
        let index = entry(
            &mut table.indexes,
            |it| it.name == name,
            Index {
                name: name.clone(),
                unique,
                ..Index::default()
            },
        );
        index.special |= row.flag() || column.is_none();
        index.columns.extend(column);
    }

    let facts = "constraint_name, referenced_table_schema, referenced_table_name, column_name, referenced_column_name";
    let order = "and referenced_table_name is not null order by constraint_name, ordinal_position";
    for mut row in reader.rows("keys", &select(facts, "key_column_usage", order))? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let (constraint, target) = (row.text(), name(&mut row));
        let new = ForeignKey {
            name: constraint.clone(),
            target,
            ..ForeignKey::default()
        };
        let key = entry(&mut table.foreign_keys, |it| it.name == constraint, new);
        key.columns.push(row.text());
        key.target_columns.push(row.text());
    }

    let cascading = format!(
        "select constraint_schema, table_name, constraint_name from information_schema.referential_constraints
        where {by_constraint} and delete_rule = 'CASCADE'"
    );
    for mut row in reader.rows("keys", &cascading)? {
        let (table, constraint) = (reader.tables.get_mut(&name(&mut row)), row.text());
        table
            .into_iter()
            .flat_map(|it| &mut it.foreign_keys)
            .for_each(|key| key.cascades |= key.name == constraint);
    }
    Ok(Catalog {
        product: is_mariadb.then(|| "MariaDB".to_owned()),
        default_catalog: database,
        sequences,
        ..Catalog::default()
    })
}

fn column(row: &mut Row, is_mariadb: bool) -> Column {
    let (name, base_type, declared, not_null) = (
        row.text(),
        row.text().to_lowercase(),
        row.text(),
        row.flag(),
    );
    let (default, extra) = (
        row.optional().filter(|sql| sql != "NULL"),
        row.text().to_lowercase(),
    );
    // MariaDB gives a default as SQL, and MySQL gives a constant one bare.
    let is_sql = |text: &str| {
        is_mariadb || extra.contains("default_generated") || text.parse::<f64>().is_ok()
    };
    let default = default.map(|text| {
        if is_sql(&text) {
            text
        } else {
            format!("'{}'", text.replace('\'', "''"))
        }
    });
    let labels = declared
        .strip_prefix("enum('")
        .and_then(|list| list.strip_suffix("')"));
    let labels = labels
        .into_iter()
        .flat_map(|list| list.split("','"))
        .map(|it| it.replace("''", "'").replace("\\\\", "\\"));
    let sequence = default.as_deref().and_then(|sql| {
        sql.strip_prefix("nextval(")?
            .strip_suffix("`)")?
            .rsplit('`')
            .next()
    });
    Column {
        name,
        base_type,
        not_null,
        labels: labels.collect(),
        declared: declared.clone(),
        identity: extra.contains("auto_increment"),
        computed: extra.contains(" generated"),
        sequence: sequence.map(str::to_owned),
        default,
        comment: row.optional(),
        ..Column::default()
    }
    .sized_by(&declared)
}
