//! What can be done with a workspace besides querying it: checking, drawing, exporting and help
//! with editing.

pub mod ant;
pub mod assist;
pub mod check;
pub mod diagram;
pub mod export;
pub mod generate;
