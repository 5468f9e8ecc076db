//! What the commands do, by subject.

mod browse;
mod configure;
mod edit;
mod menus;
mod run;
mod save;
mod walk;

#[cfg(test)]
pub use menus::{TYPING, key_table};

/// A message of ours, which starts in lower case, as a sentence of its own.
fn sentence(message: &str) -> String {
    let mut chars = message.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}
