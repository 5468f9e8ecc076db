//! Hibernaut's library target exists for its tests and benchmarks. It is no public API.

#![doc(hidden)]

pub mod ant;
pub mod assist;
pub mod atomic;
pub mod bounded;
pub mod catalog;
pub mod check;
pub mod cli;
pub mod criteria;
pub mod db;
pub mod demo;
pub mod diagnostic;
pub mod diagram;
pub mod embedded;
pub mod export;
pub mod fuzzy;
pub mod generate;
pub mod hql;
pub mod java;
pub mod journal;
pub mod lsp;
pub mod mapping;
pub mod model;
pub mod names;
pub mod parallel;
pub mod project;
pub mod query;
pub mod reveng;
pub mod sandbox;
pub mod secret;
pub mod sql;
pub mod template;
pub mod text;
pub mod tui;
pub mod value;
pub mod workspace;

/// For threads that compile or write queries: ample for the deepest that the parser lets through, even unoptimised.
pub const STACK_SIZE: usize = 64 << 20;

/// Models and rows are many small values, which this allocates faster than the system's allocator does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
