//! Sends compiled queries to a database, and turns its rows into entities and files.

pub mod db;
pub mod demo;
pub mod query;
pub mod sandbox;
