//! Builds the model: from a project's settings, mappings and Java, or from a database's catalog.

pub mod java;
pub mod mapping;
pub mod project;
pub mod reveng;
pub mod xml;
