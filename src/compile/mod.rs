//! Turns queries into SQL, and the model into DDL. Nothing here opens a connection.

pub mod criteria;
pub mod embedded;
pub mod hql;
pub mod sql;
