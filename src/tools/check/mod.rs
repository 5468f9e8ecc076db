//! Checks a project's queries against its mappings, and its mappings against a database.
//!
//! A false error is the worst fault here: what cannot be told for sure is skipped, with the reason.

mod checker;
mod mapping_check;
mod report;
pub mod schema_check;
pub mod upgrade;

pub use checker::{Checked, Checker, Status};
pub use mapping_check::mapping_faults;
pub use report::{Format, Report};
