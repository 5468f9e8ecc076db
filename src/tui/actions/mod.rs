//! What the commands do, by subject.

mod browse;
mod configure;
mod database;
mod edit;
mod embedded;
mod menus;
mod run;
mod save;
mod sql;
mod walk;
mod write;

#[cfg(test)]
pub use menus::{TYPING, key_table};

pub use browse::may_hold_password;
pub use write::Pending;

/// A message of ours, which starts in lower case, as a sentence of its own.
pub fn sentence(message: &str) -> String {
    crate::base::names::capitalised(message)
}
