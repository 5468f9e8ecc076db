//! PostgreSQL's catalog.

use crate::model::catalog::{Catalog, Column, ForeignKey, Index, Name, Sequence, Table, TableKind};
use crate::run::db::Fault;
use crate::run::db::introspection::{Reader, Row};

/// Each type with the one under all its domains.
const BASE_TYPES: &str = "with recursive base(id, under, modifier, not_null) as (
    select oid, oid, -1, false from pg_type where typtype <> 'd'
    union all
    select t.oid, b.under, greatest(t.typtypmod, b.modifier), t.typnotnull or b.not_null
    from pg_type t join base b on b.id = t.typbasetype where t.typtype = 'd')";

/// The names of a table's columns at these positions, as JSON.
fn names(table: &str, positions: &str) -> String {
    format!(
        "(select json_agg(a.attname order by p.rank) from unnest({positions}) with ordinality p(number, rank)
        join pg_attribute a on a.attrelid = {table} and a.attnum = p.number)"
    )
}

pub fn read(reader: &mut Reader<'_>) -> Result<Catalog, Fault> {
    let mut session = reader.rows(
        "the connection",
        "select current_database(), current_schema()",
    )?;
    let (database, default_schema) = session
        .first_mut()
        .map(|row| (row.optional(), row.optional()))
        .unwrap_or_default();
    let name = |row: &mut Row| Name {
        catalog: database.clone(),
        schema: row.optional(),
        name: row.text(),
    };
    let chosen = reader
        .chosen("n.nspname")
        .unwrap_or_else(|| "has_schema_privilege(n.oid, 'usage')".to_owned());
    let relations = format!(
        "pg_class c join pg_namespace n on n.oid = c.relnamespace
        and n.nspname !~ '^pg_' and n.nspname <> 'information_schema' and {chosen}"
    );

    let tables = format!(
        "select n.nspname, c.relname, c.relispartition, c.relkind in ('v', 'm'), d.description from {relations}
        left join pg_description d on d.objoid = c.oid and d.classoid = 'pg_class'::regclass and d.objsubid = 0
        where c.relkind in ('r', 'p', 'v', 'm', 'f')"
    );
    for mut row in reader.rows("tables", &tables)? {
        let id = name(&mut row);
        let kind = match (row.flag(), row.flag()) {
            (true, _) => TableKind::Partition,
            (_, true) => TableKind::View,
            _ => TableKind::Table,
        };
        reader.tables.insert(
            id.clone(),
            Table {
                id,
                kind,
                comment: row.optional(),
                ..Table::default()
            },
        );
    }

    let columns = format!(
        "{BASE_TYPES}
        select n.nspname, c.relname, format_type(b.under, greatest(a.atttypmod, b.modifier)), a.attname,
        coalesce(e.typname, t.typname), format_type(a.atttypid, a.atttypmod), a.attnotnull or b.not_null,
        e.oid is not null, b.under <> a.atttypid,
        case when 'e' in (t.typtype, e.typtype) then
        (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = coalesce(e.oid, t.oid)) end,
        pg_get_expr(v.adbin, v.adrelid), a.attidentity <> '', a.attgenerated <> '', d.description
        from {relations} join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
        join base b on b.id = a.atttypid join pg_type t on t.oid = b.under
        left join pg_type e on e.oid = t.typelem and t.typcategory = 'A'
        left join pg_attrdef v on v.adrelid = c.oid and v.adnum = a.attnum
        left join pg_description d on d.objoid = c.oid and d.classoid = 'pg_class'::regclass and d.objsubid = a.attnum
        where c.relkind in ('r', 'p', 'v', 'm', 'f') order by a.attnum"
    );
    for mut row in reader.rows("columns", &columns)? {
        reader
            .tables
            .get_mut(&name(&mut row))
            .into_iter()
            .for_each(|table| table.columns.push(column(&mut row)));
    }

    // A key to a partitioned table is repeated for each partition, and the repeats have a parent.
    let keys = format!(
        "select n.nspname, c.relname, k.contype = 'p', k.conname, {}, tn.nspname, t.relname, {}, k.confdeltype = 'c'
        from {relations} join pg_constraint k on k.conrelid = c.oid
        left join pg_class t on t.oid = k.confrelid left join pg_namespace tn on tn.oid = t.relnamespace
        where k.contype = 'p' or k.contype = 'f' and k.conparentid = 0 order by k.conname",
        names("k.conrelid", "k.conkey"),
        names("k.confrelid", "k.confkey")
    );
    for mut row in reader.rows("keys", &keys)? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        let (is_primary, constraint, columns) = (row.flag(), row.text(), row.list());
        if is_primary {
            table.primary_key = columns;
        } else {
            let (target, target_columns, cascades) = (name(&mut row), row.list(), row.flag());
            table.foreign_keys.push(ForeignKey {
                name: constraint,
                columns,
                target,
                target_columns,
                cascades,
            });
        }
    }

    let indexes = format!(
        "select n.nspname, c.relname, x.relname, {}, i.indisunique,
        i.indexprs is not null or i.indpred is not null or m.amname <> 'btree'
        from {relations} join pg_index i on i.indrelid = c.oid and not i.indisprimary
        join pg_class x on x.oid = i.indexrelid join pg_am m on m.oid = x.relam order by x.relname",
        names("c.oid", "(i.indkey::int2[])[0:i.indnkeyatts - 1]")
    );
    for mut row in reader.rows("indexes", &indexes)? {
        let Some(table) = reader.tables.get_mut(&name(&mut row)) else {
            continue;
        };
        table.indexes.push(Index {
            name: row.text(),
            columns: row.list(),
            unique: row.flag(),
            special: row.flag(),
        });
    }

    let sequences = format!(
        "select n.nspname, c.relname, s.seqincrement from {relations} join pg_sequence s on s.seqrelid = c.oid order by 1, 2"
    );
    let sequence = |mut row: Row| Sequence {
        id: name(&mut row),
        increment: row.number(),
    };
    let sequences = reader
        .rows("sequences", &sequences)?
        .into_iter()
        .map(sequence)
        .collect();
    Ok(Catalog {
        default_catalog: database,
        default_schema,
        sequences,
        ..Catalog::default()
    })
}

fn column(row: &mut Row) -> Column {
    let sized = row.text();
    let column = Column {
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
    let sequence = column
        .default
        .as_deref()
        .and_then(|sql| sql.strip_prefix("nextval('")?.strip_suffix("'::regclass)"));
    Column {
        sequence: sequence.map(str::to_owned),
        ..column
    }
    .sized_by(&sized)
}
