//! Hibernaut's library target exists for its tests and benchmarks. It is no public API.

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

/// For threads that compile or write queries: ample for the deepest that the parser lets through, even unoptimised.
pub const STACK_SIZE: usize = 64 << 20;

/// Models and rows are many small values, which this allocates faster than the system's allocator does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
