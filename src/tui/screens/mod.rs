//! The screens.

pub mod diagram;
pub mod file_editor;
pub mod generate;
pub mod query;
pub mod reverse;
