//! PostgreSQL's catalog.

use std::collections::BTreeMap;

use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Sequence, Table, TableKind};
use crate::run::db::DriverResult;
use crate::run::db::sqlx_adapter::{CatalogReader, Row};

/// Pairs each type with the one under all its domains.
const BASE_TYPES: &str = "with recursive base(id, under, modifier, not_null) as (
    select oid, oid, -1, false from pg_type where typtype <> 'd'
    union all
    select t.oid, b.under, greatest(t.typtypmod, b.modifier), t.typnotnull or b.not_null
    from pg_type t join base b on b.id = t.typbasetype where t.typtype = 'd')";

type Tables = BTreeMap<Name, Table>;

pub fn read(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
    let mut session = reader.single_row("select current_database(), current_schema()")?;
    let database = session.optional();
    let default_schema = session.optional();

    let is_wanted = reader
        .schema_condition("n.nspname")
        .unwrap_or_else(|| "has_schema_privilege(n.oid, 'usage')".to_owned());
    let relations = format!(
        "pg_class c join pg_namespace n on n.oid = c.relnamespace
        and n.nspname !~ '^pg_' and n.nspname <> 'information_schema' and {is_wanted}"
    );
    let scope = Scope {
        database,
        relations,
    };

    let mut tables = scope.read_tables(reader)?;
    scope.read_columns(reader, &mut tables)?;
    scope.read_keys(reader, &mut tables)?;
    scope.read_indexes(reader, &mut tables)?;
    let sequences = scope.read_sequences(reader)?;
    Ok(Catalog {
        default_catalog: scope.database,
        default_schema,
        tables: tables.into_values().collect(),
        sequences,
        ..Catalog::default()
    })
}

/// The part of the server that is read.
struct Scope {
    database: Option<String>,
    /// SQL for the relations `c` in the wanted schemas `n`.
    relations: String,
}

impl Scope {
    fn name(&self, row: &mut Row) -> Name {
        Name {
            catalog: self.database.clone(),
            schema: row.optional(),
            name: row.text(),
        }
    }

    fn read_tables(&self, reader: &mut CatalogReader<'_>) -> DriverResult<Tables> {
        let relations = &self.relations;
        let sql = format!(
            "select n.nspname, c.relname, c.relispartition, c.relkind in ('v', 'm'), d.description
            from {relations}
            left join pg_description d
            on d.objoid = c.oid and d.classoid = 'pg_class'::regclass and d.objsubid = 0
            where c.relkind in ('r', 'p', 'v', 'm', 'f')"
        );
        let mut tables = Tables::new();
        for mut row in reader.rows("tables", &sql)? {
            let id = self.name(&mut row);
            let is_partition = row.flag();
            let is_view = row.flag();
            let kind = if is_partition {
                TableKind::Partition
            } else if is_view {
                TableKind::View
            } else {
                TableKind::Table
            };
            let table = Table {
                id: id.clone(),
                kind,
                comment: row.optional(),
                ..Table::default()
            };
            tables.insert(id, table);
        }
        Ok(tables)
    }

    fn read_columns(
        &self,
        reader: &mut CatalogReader<'_>,
        tables: &mut Tables,
    ) -> DriverResult<()> {
        let relations = &self.relations;
        let sql = format!(
            "{BASE_TYPES}
            select n.nspname, c.relname, format_type(b.under, greatest(a.atttypmod, b.modifier)),
            a.attname, coalesce(e.typname, t.typname), format_type(a.atttypid, a.atttypmod),
            a.attnotnull or b.not_null, e.oid is not null, b.under <> a.atttypid,
            case when 'e' in (t.typtype, e.typtype) then
            (select json_agg(enumlabel order by enumsortorder) from pg_enum
            where enumtypid = coalesce(e.oid, t.oid)) end,
            pg_get_expr(v.adbin, v.adrelid), a.attidentity <> '', a.attgenerated <> '',
            d.description
            from {relations}
            join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
            join base b on b.id = a.atttypid join pg_type t on t.oid = b.under
            left join pg_type e on e.oid = t.typelem and t.typcategory = 'A'
            left join pg_attrdef v on v.adrelid = c.oid and v.adnum = a.attnum
            left join pg_description d
            on d.objoid = c.oid and d.classoid = 'pg_class'::regclass and d.objsubid = a.attnum
            where c.relkind in ('r', 'p', 'v', 'm', 'f') order by a.attnum"
        );
        for mut row in reader.rows("columns", &sql)? {
            if let Some(table) = tables.get_mut(&self.name(&mut row)) {
                table.columns.push(column(&mut row));
            }
        }
        Ok(())
    }

    fn read_keys(&self, reader: &mut CatalogReader<'_>, tables: &mut Tables) -> DriverResult<()> {
        let relations = &self.relations;
        let columns = column_names("k.conrelid", "k.conkey");
        let target_columns = column_names("k.confrelid", "k.confkey");
        // A key to a partitioned table is repeated for each partition. The repeats have a parent.
        let sql = format!(
            "select n.nspname, c.relname, k.contype = 'p', k.conname, {columns},
            tn.nspname, t.relname, {target_columns}, k.confdeltype = 'c'
            from {relations} join pg_constraint k on k.conrelid = c.oid
            left join pg_class t on t.oid = k.confrelid
            left join pg_namespace tn on tn.oid = t.relnamespace
            where k.contype = 'p' or k.contype = 'f' and k.conparentid = 0 order by k.conname"
        );
        for mut row in reader.rows("keys", &sql)? {
            let Some(table) = tables.get_mut(&self.name(&mut row)) else {
                continue;
            };
            let is_primary = row.flag();
            let key = ForeignKey {
                name: row.text(),
                columns: row.list(),
                target: self.name(&mut row),
                target_columns: row.list(),
                cascades: row.flag(),
            };
            if is_primary {
                table.primary_key = key.columns;
            } else {
                table.foreign_keys.push(key);
            }
        }
        Ok(())
    }

    fn read_indexes(
        &self,
        reader: &mut CatalogReader<'_>,
        tables: &mut Tables,
    ) -> DriverResult<()> {
        let relations = &self.relations;
        let columns = column_names("c.oid", "(i.indkey::int2[])[0:i.indnkeyatts - 1]");
        let sql = format!(
            "select n.nspname, c.relname, x.relname, {columns}, i.indisunique,
            i.indexprs is not null or i.indpred is not null or m.amname <> 'btree'
            from {relations} join pg_index i on i.indrelid = c.oid and not i.indisprimary
            join pg_class x on x.oid = i.indexrelid join pg_am m on m.oid = x.relam
            order by x.relname"
        );
        for mut row in reader.rows("indexes", &sql)? {
            if let Some(table) = tables.get_mut(&self.name(&mut row)) {
                table.indexes.push(Index {
                    name: row.text(),
                    columns: row.list(),
                    unique: row.flag(),
                    special: row.flag(),
                });
            }
        }
        Ok(())
    }

    fn read_sequences(&self, reader: &mut CatalogReader<'_>) -> DriverResult<Vec<Sequence>> {
        let relations = &self.relations;
        let sql = format!(
            "select n.nspname, c.relname, s.seqincrement from {relations}
            join pg_sequence s on s.seqrelid = c.oid order by 1, 2"
        );
        let sequence = |mut row: Row| Sequence {
            id: self.name(&mut row),
            increment: row.number(),
        };
        let rows = reader.rows("sequences", &sql)?;
        Ok(rows.into_iter().map(sequence).collect())
    }
}

/// SQL for the names of a table's columns at these positions, as JSON.
fn column_names(table: &str, positions: &str) -> String {
    format!(
        "(select json_agg(a.attname order by p.rank)
        from unnest({positions}) with ordinality p(number, rank)
        join pg_attribute a on a.attrelid = {table} and a.attnum = p.number)"
    )
}

fn column(row: &mut Row) -> Column {
    let sized_type = row.text();
    let mut column = Column {
        name: row.text(),
        base_type: row.text(),
        declared: row.text(),
        not_null: row.flag(),
        array: row.flag(),
        domain: row.flag(),
        labels: row.list(),
        default: row.optional(),
        identity: row.flag(),
        computed: row.flag(),
        comment: row.optional(),
        ..Column::default()
    };
    column.sequence = column.default.as_deref().and_then(sequence_in);
    column.sized_by(&sized_type)
}

/// The sequence that a default draws on.
fn sequence_in(default: &str) -> Option<String> {
    let name = default
        .strip_prefix("nextval('")?
        .strip_suffix("'::regclass)")?;
    Some(name.to_owned())
}
