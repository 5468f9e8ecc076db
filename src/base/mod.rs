//! What every other group stands on: diagnostics, text, files, secrets and threads. Nothing here
//! knows Hibernate.

pub mod atomic;
pub mod bounded;
pub mod diagnostic;
pub mod fuzzy;
pub mod journal;
pub mod names;
pub mod parallel;
pub mod platform;
pub mod secret;
pub mod source_map;
pub mod template;
pub mod text;
