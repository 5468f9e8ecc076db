//! The interpreter of Java source.

pub mod literal_token;
pub mod statements;
pub mod static_string;
