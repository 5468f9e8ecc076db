//! What the commands do, by subject.

pub mod sql;

#[cfg(test)]
pub use super::menus::{TYPING, key_table};

pub use super::open_project::may_hold_password;
pub use super::tasks::uncommitted::Pending;

/// A message of ours, which starts in lower case, as a sentence of its own.
pub fn sentence(message: &str) -> String {
    crate::base::names::capitalised(message)
}
