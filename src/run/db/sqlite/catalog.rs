//! SQLite's catalog.

use std::collections::HashMap;

use crate::compile::sql::fragment;
use crate::model::Identifier;
use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Table, TableKind};
use crate::run::db::Fault;
use crate::run::db::introspection::{Reader, Row, entry};

const OWN: &str = "t.name not like 'sqlite\\_%' escape '\\'";

fn name(row: &mut Row) -> Name {
    Name {
        name: row.text(),
        ..Name::default()
    }
}

pub fn read(reader: &mut Reader<'_>) -> Result<Catalog, Fault> {
    let mut definitions = HashMap::new();
    let tables = format!(
        "select t.name, t.type = 'view', s.sql from pragma_table_list t join sqlite_schema s on s.name = t.name
        where t.schema = 'main' and t.type <> 'shadow' and s.type in ('table', 'view') and {OWN}"
    );
    for mut row in reader.rows("tables", &tables)? {
        let (id, kind) = (
            name(&mut row),
            if row.flag() {
                TableKind::View
            } else {
                TableKind::Table
            },
        );
        definitions.insert(id.clone(), row.text());
        reader.tables.insert(
            id.clone(),
            Table {
                id,
                kind,
                ..Table::default()
            },
        );
    }
    read_columns(reader)?;

    let indexes = "select t.name, i.name, i.\"unique\", i.partial, c.name
        from sqlite_schema t, pragma_index_list(t.name) i, pragma_index_info(i.name) c
        where t.type = 'table' and i.origin <> 'pk' order by i.name, c.seqno";
    for mut row in reader.rows("indexes", indexes)? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let new = Index {
            name: row.text(),
            unique: row.flag(),
            special: row.flag(),
            columns: Vec::new(),
        };
        let (index, column) = (
            entry(&mut table.indexes, |it| it.name == new.name, new.clone()),
            row.optional(),
        );
        index.special |= column.is_none();
        index.columns.extend(column);
    }

    // A key spells its target as it was written, in any letter case.
    let spelled: HashMap<String, Table> = reader
        .tables
        .values()
        .map(|it| (it.id.name.to_lowercase(), it.clone()))
        .collect();
    let keys = "select t.name, k.seq, k.\"table\", k.on_delete = 'CASCADE', k.\"from\", k.\"to\"
        from sqlite_schema t, pragma_foreign_key_list(t.name) k where t.type = 'table' order by t.name, k.id desc, k.seq";
    for mut row in reader.rows("keys", keys)? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let (is_first, written, cascades) = (row.number() == 0, name(&mut row), row.flag());
        let target = spelled.get(&written.name.to_lowercase());
        if is_first {
            let target = target.map_or(written, |target| target.id.clone());
            table.foreign_keys.push(ForeignKey {
                target,
                cascades,
                ..ForeignKey::default()
            });
        }
        let Some(key) = table.foreign_keys.last_mut() else {
            continue;
        };
        key.columns.push(row.text());
        key.target_columns.extend(row.optional().map(|written| {
            let mut columns = target.into_iter().flat_map(|target| &target.columns);
            columns
                .find(|it| it.name.eq_ignore_ascii_case(&written))
                .map_or(written, |it| it.name.clone())
        }));
    }
    for table in reader.tables.values_mut() {
        let named = definitions
            .get(&table.id)
            .map(|sql| constraint_names(sql))
            .unwrap_or_default();
        for key in &mut table.foreign_keys {
            let made_up = || format!("fk_{}_{}", table.id.name, key.columns.join("_"));
            key.name = named
                .get(&key.columns.join(",").to_lowercase())
                .cloned()
                .unwrap_or_else(made_up);
        }
    }
    Ok(Catalog::default())
}

/// One view over a table that is gone fails the query for all. Then each is asked alone, which in a
/// local file is cheap.
fn read_columns(reader: &mut Reader<'_>) -> Result<(), Fault> {
    let select = |condition: &str| {
        format!(
            "select t.name, c.name, c.type, c.\"notnull\", c.dflt_value, c.hidden > 1, c.pk
            from sqlite_schema t, pragma_table_xinfo(t.name) c
            where t.type in ('table', 'view') and c.hidden <> 1 and {condition} order by c.cid"
        )
    };
    let unless_refused = |rows| {
        if let Err(Fault::Refused(_)) = rows {
            None
        } else {
            Some(rows)
        }
    };
    let rows = unless_refused(reader.rows("columns", &select(OWN))).unwrap_or_else(|| {
        let names: Vec<String> = reader
            .tables
            .keys()
            .map(|id| id.name.replace('\'', "''"))
            .collect();
        let each = names.iter().filter_map(|name| {
            unless_refused(reader.rows("columns", &select(&format!("t.name = '{name}'"))))
        });
        each.collect::<Result<Vec<_>, _>>()
            .map(|all| all.into_iter().flatten().collect())
    })?;
    for mut row in rows {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let (name, declared) = (row.text(), row.text());
        let base_type = declared
            .split('(')
            .next()
            .unwrap_or_default()
            .trim()
            .to_lowercase();
        let (not_null, default, computed, rank) = (
            row.flag(),
            row.optional(),
            row.flag(),
            row.number() as usize,
        );
        if rank > 0 {
            table
                .primary_key
                .resize(table.primary_key.len().max(rank), String::new());
            table.primary_key[rank - 1].clone_from(&name);
        }
        let column = Column {
            name,
            base_type,
            not_null: not_null || rank > 0,
            default,
            computed,
            ..Column::default()
        };
        table.columns.push(
            Column {
                declared: declared.clone(),
                ..column
            }
            .sized_by(&declared),
        );
    }
    for Table {
        columns,
        primary_key,
        ..
    } in reader.tables.values_mut()
    {
        columns.iter_mut().for_each(|it| {
            it.identity = it.base_type == "integer" && *primary_key == [it.name.as_str()]
        });
    }
    Ok(())
}

/// The names of foreign keys are kept only in the table's SQL. By their columns, in lower case and
/// between commas.
fn constraint_names(sql: &str) -> HashMap<String, String> {
    let sql = sql.replace(['[', ']'], "\"");
    let words: Vec<String> = fragment::tokens(&sql)
        .into_iter()
        .filter(|it| !fragment::is_blank(it))
        .map(|it| Identifier::parse(it).text)
        .collect();
    let is = |at: usize, word: &str| {
        words
            .get(at)
            .is_some_and(|it| it.eq_ignore_ascii_case(word))
    };
    let named = |at: usize| {
        let columns: String = if is(at + 2, "foreign") {
            words
                .iter()
                .skip(at + 5)
                .take_while(|it| *it != ")")
                .cloned()
                .collect()
        } else {
            let mut depth = 0;
            let start = words[..at].iter().rposition(|it| {
                depth += i32::from(it == ")") - i32::from(it == "(");
                depth < 0 || depth == 0 && it == ","
            });
            words
                .get(start? + 1)
                .filter(|_| is(at + 2, "references"))?
                .clone()
        };
        Some((columns.to_lowercase(), words.get(at + 1)?.clone()))
    };
    (0..words.len())
        .filter(|at| is(*at, "constraint"))
        .filter_map(named)
        .collect()
}
