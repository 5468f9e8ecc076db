//! SQLite's catalog.

use std::collections::{BTreeMap, HashMap};

use crate::compile::sql::fragment;
use crate::model::Identifier;
use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Table, TableKind};
use crate::run::db::DriverResult;
use crate::run::db::sqlx_adapter::{CatalogReader, Row, find_or_push};

const IS_USERS_TABLE: &str = "t.name not like 'sqlite\\_%' escape '\\'";

type Tables = BTreeMap<Name, Table>;

pub fn read(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
    let (mut tables, definitions) = read_tables(reader)?;
    read_columns(reader, &mut tables)?;
    read_indexes(reader, &mut tables)?;
    read_foreign_keys(reader, &mut tables)?;
    for (id, table) in &mut tables {
        mark_identity(table);
        name_foreign_keys(table, &definitions[id]);
    }
    Ok(Catalog {
        tables: tables.into_values().collect(),
        ..Catalog::default()
    })
}

fn name(row: &mut Row) -> Name {
    Name {
        name: row.text(),
        ..Name::default()
    }
}

/// Also returns the SQL that made each.
fn read_tables(reader: &mut CatalogReader<'_>) -> DriverResult<(Tables, HashMap<Name, String>)> {
    let sql = format!(
        "select t.name, t.type = 'view', s.sql
        from pragma_table_list t join sqlite_schema s on s.name = t.name
        where t.schema = 'main' and t.type <> 'shadow' and s.type in ('table', 'view')
        and {IS_USERS_TABLE}"
    );
    let mut tables = Tables::new();
    let mut definitions = HashMap::new();
    for mut row in reader.rows("tables", &sql)? {
        let id = name(&mut row);
        let kind = if row.flag() {
            TableKind::View
        } else {
            TableKind::Table
        };
        definitions.insert(id.clone(), row.text());
        let table = Table {
            id: id.clone(),
            kind,
            ..Table::default()
        };
        tables.insert(id, table);
    }
    Ok((tables, definitions))
}

fn read_columns(reader: &mut CatalogReader<'_>, tables: &mut Tables) -> DriverResult<()> {
    for mut row in column_rows(reader, tables)? {
        let Some(table) = tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let name = row.text();
        let declared = row.text();
        let without_size = declared.split('(').next().unwrap_or_default();
        let mut column = Column {
            name,
            base_type: without_size.trim().to_lowercase(),
            declared: declared.clone(),
            not_null: row.flag(),
            default: row.optional(),
            computed: row.flag(),
            ..Column::default()
        };

        // Its place in the primary key counts from 1, and is 0 for other columns.
        let place = row.number() as usize;
        if place > 0 {
            column.not_null = true;
            if table.primary_key.len() < place {
                table.primary_key.resize(place, String::new());
            }
            table.primary_key[place - 1].clone_from(&column.name);
        }
        table.columns.push(column.sized_by(&declared));
    }
    Ok(())
}

/// One view over a table that is gone fails the query for all. Then each table is asked alone,
/// which is cheap in a local file.
fn column_rows(reader: &mut CatalogReader<'_>, tables: &Tables) -> DriverResult<Vec<Row>> {
    let select = |condition: &str| {
        format!(
            "select t.name, c.name, c.type, c.\"notnull\", c.dflt_value, c.hidden > 1, c.pk
            from sqlite_schema t, pragma_table_xinfo(t.name) c
            where t.type in ('table', 'view') and c.hidden <> 1 and {condition} order by c.cid"
        )
    };
    if let Some(rows) = reader.rows_unless_refused("columns", &select(IS_USERS_TABLE))? {
        return Ok(rows);
    }

    let mut rows = Vec::new();
    for id in tables.keys() {
        let sql = select(&format!("t.name = '{}'", id.name.replace('\'', "''")));
        rows.extend(
            reader
                .rows_unless_refused("columns", &sql)?
                .unwrap_or_default(),
        );
    }
    Ok(rows)
}

fn read_indexes(reader: &mut CatalogReader<'_>, tables: &mut Tables) -> DriverResult<()> {
    let sql = "select t.name, i.name, i.\"unique\", i.partial, c.name
        from sqlite_schema t, pragma_index_list(t.name) i, pragma_index_info(i.name) c
        where t.type = 'table' and i.origin <> 'pk' order by i.name, c.seqno";
    for mut row in reader.rows("indexes", sql)? {
        let Some(table) = tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let name = row.text();
        let new = Index {
            name: name.clone(),
            unique: row.flag(),
            special: row.flag(),
            columns: Vec::new(),
        };
        let index = find_or_push(&mut table.indexes, |index| index.name == name, new);
        match row.optional() {
            Some(column) => index.columns.push(column),
            None => index.special = true,
        }
    }
    Ok(())
}

fn read_foreign_keys(reader: &mut CatalogReader<'_>, tables: &mut Tables) -> DriverResult<()> {
    // A key names its target as it was written, in any letter case.
    let by_lower_name: HashMap<String, Table> = tables
        .values()
        .map(|table| (table.id.name.to_lowercase(), table.clone()))
        .collect();

    let sql = "select t.name, k.seq, k.\"table\", k.on_delete = 'CASCADE', k.\"from\", k.\"to\"
        from sqlite_schema t, pragma_foreign_key_list(t.name) k
        where t.type = 'table' order by t.name, k.id desc, k.seq";
    for mut row in reader.rows("keys", sql)? {
        let Some(table) = tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let starts_key = row.number() == 0;
        let written = name(&mut row);
        let cascades = row.flag();
        let target = by_lower_name.get(&written.name.to_lowercase());
        if starts_key {
            table.foreign_keys.push(ForeignKey {
                target: target.map_or(written, |target| target.id.clone()),
                cascades,
                ..ForeignKey::default()
            });
        }

        let Some(key) = table.foreign_keys.last_mut() else {
            continue;
        };
        key.columns.push(row.text());
        if let Some(written) = row.optional() {
            let declared = target.and_then(|target| declared_column_name(target, &written));
            key.target_columns.push(declared.unwrap_or(written));
        }
    }
    Ok(())
}

fn declared_column_name(table: &Table, written: &str) -> Option<String> {
    let mut names = table.columns.iter().map(|column| &column.name);
    names
        .find(|name| name.eq_ignore_ascii_case(written))
        .cloned()
}

/// SQLite numbers a primary key that is one `integer` column.
fn mark_identity(table: &mut Table) {
    for column in &mut table.columns {
        column.identity =
            column.base_type == "integer" && table.primary_key == [column.name.as_str()];
    }
}

/// The names of foreign keys are kept only in the table's SQL. A key with none is given one.
fn name_foreign_keys(table: &mut Table, definition: &str) {
    let names = constraint_names(definition);
    for key in &mut table.foreign_keys {
        key.name = match names.get(&key.columns.join(",").to_lowercase()) {
            Some(name) => name.clone(),
            None => format!("fk_{}_{}", table.id.name, key.columns.join("_")),
        };
    }
}

/// The names of a table's foreign keys, by their columns in lower case and joined by commas.
fn constraint_names(definition: &str) -> HashMap<String, String> {
    let definition = definition.replace(['[', ']'], "\"");
    let words: Vec<String> = fragment::tokens(&definition)
        .into_iter()
        .filter(|token| !fragment::is_blank(token))
        .map(|token| Identifier::parse(token).text)
        .collect();

    let mut names = HashMap::new();
    for (at, window) in words.windows(3).enumerate() {
        let [keyword, name, kind] = window else {
            continue;
        };
        if !keyword.eq_ignore_ascii_case("constraint") {
            continue;
        }
        if kind.eq_ignore_ascii_case("foreign") {
            // constraint NAME foreign key ( COLUMNS )
            let list = words.iter().skip(at + 5).take_while(|word| *word != ")");
            let columns: String = list.map(String::as_str).collect();
            names.insert(columns.to_lowercase(), name.clone());
        } else if kind.eq_ignore_ascii_case("references")
            && let Some(start) = start_of_last_column(&words[..at])
        {
            // COLUMN TYPE constraint NAME references
            names.insert(words[start].to_lowercase(), name.clone());
        }
    }
    names
}

/// Where the column definition starts in which `words` end.
fn start_of_last_column(words: &[String]) -> Option<usize> {
    let mut depth = 0;
    for (at, word) in words.iter().enumerate().rev() {
        match word.as_str() {
            "(" | "," if depth == 0 => return Some(at + 1),
            "(" => depth -= 1,
            ")" => depth += 1,
            _ => {}
        }
    }
    None
}
