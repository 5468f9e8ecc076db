//! The panes of the query screen. Each holds its own state and draws itself; what concerns several
//! is in `actions`.

mod catalog;
mod editor;
mod filter;
mod inspector;
mod list;
mod log;
mod outline;
mod parameters;
mod prefill;
mod queries;
mod results;
mod sql;
mod tree;

pub use editor::Editor;
pub use filter::Filter;
pub use inspector::{Inspector, Level, Link};
pub use list::{Entry, List};
pub use log::Log;
pub use outline::{Node, Step, Subject};
pub use parameters::Parameters;
pub use queries::{Queries, verdict};
pub use results::{Fetched, Request, Results};
pub use sql::SqlPane;
pub use tree::Tree;
