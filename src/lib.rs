//! Hibernaut's library target exists for its tests and benchmarks. It is no public API.

#![doc(hidden)]

pub mod cli;
pub mod db;
pub mod demo;
pub mod diagnostic;
pub mod fuzzy;
pub mod hql;
pub mod journal;
pub mod mapping;
pub mod model;
pub mod project;
pub mod query;
pub mod secret;
pub mod sql;
pub mod text;
pub mod value;
pub mod workspace;
