//! The product as its users meet it. One test binary, so that there is one link to wait for.
//!
//! Tests that need PostgreSQL, MariaDB or Java are ignored unless asked for; `.ci/servers` starts
//! the servers.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod ant;
mod applications;
mod check;
mod cli;
mod compiler;
mod conformance;
mod criteria;
mod diagram;
mod differential;
mod embedded;
mod encodings;
mod exporters;
mod faults;
mod fuzz;
mod generated;
mod hostile;
mod jdbc;
mod judged;
mod layers;
mod limits;
mod logins;
mod lsp;
mod manual;
mod mappings;
mod projects;
mod reverse;
mod schema_update;
mod servers;
mod support;
mod templates;
mod terminal;
mod tour;
mod upgrade;
mod versions;
mod wizards;
mod writes;
