//! The project's own queries, in the console.
