//! Hibernaut's library target exists for its tests and benchmarks. It is no public API.
//!
//! Data flows one way: base, model, read, compile, run, workspace, tools, and then the three
//! fronts, cli, tui and lsp. Each group uses only those before it.

#![doc(hidden)]

pub mod base;
pub mod cli;
pub mod compile;
pub mod lsp;
pub mod model;
pub mod read;
pub mod run;
pub mod tools;
pub mod tui;
pub mod workspace;

/// Models and rows are many small values, which this allocates faster than the system's allocator
/// does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
