//! Handing statements and their values to sqlx.

use sqlx::{AssertSqlSafe, Column, SqlSafeStr, Statement as _};

use crate::model::Kind;
use crate::model::value::Value;

pub type Query<D> = sqlx::query::Query<'static, D, <D as sqlx::Database>::Arguments>;

/// sqlx's statement cache is keyed on the text alone, and would mix up the types of earlier binds.
pub fn uncached_query<D>(sql: String) -> Query<D>
where
    D: sqlx::Database + sqlx::database::HasStatementCache,
{
    sqlx::query(AssertSqlSafe(sql)).persistent(false)
}

/// Binds a value as its own type, for databases that convert it to whatever it is compared with.
pub fn bind_value<D: sqlx::Database>(query: Query<D>, value: Value, kind: Kind) -> Query<D>
where
    Option<i64>: sqlx::Encode<'static, D> + sqlx::Type<D>,
    f64: sqlx::Encode<'static, D> + sqlx::Type<D>,
    String: sqlx::Encode<'static, D> + sqlx::Type<D>,
    Vec<u8>: sqlx::Encode<'static, D> + sqlx::Type<D>,
{
    match value {
        Value::Null => query.bind(None::<i64>),
        Value::Boolean(boolean) => query.bind(Some(i64::from(boolean))),
        Value::Integer(integer) => query.bind(Some(integer)),
        Value::Float(float) => query.bind(float),
        Value::Text(text) if kind == Kind::Unknown && (text == "true" || text == "false") => {
            query.bind(Some(i64::from(text == "true")))
        }
        Value::Decimal(text) | Value::Text(text) => query.bind(text),
        Value::Bytes(bytes) => query.bind(bytes),
    }
}

pub async fn column_names<'c>(
    connection: impl sqlx::Executor<'c>,
    sql: &str,
) -> sqlx::Result<Vec<String>> {
    let sql = AssertSqlSafe(sql.to_owned()).into_sql_str();
    let prepared = connection.prepare(sql).await?;
    let columns = prepared.columns().iter();
    Ok(columns.map(|column| column.name().to_owned()).collect())
}
