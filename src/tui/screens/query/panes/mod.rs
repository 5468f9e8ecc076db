//! The panes of the query screen. Each holds its own state and draws itself; what concerns several
//! is in `actions`.

pub mod configurations;
pub mod editor;
pub mod parameters;
pub mod properties;
pub mod results;
pub mod sql_preview;

pub use crate::tui::log::Log;
pub use crate::tui::widgets::list::{Entry, List};
pub use crate::tui::widgets::list_filter::Filter;
pub use configurations::Tree;
pub use configurations::code_nodes::{Queries, verdict};
pub use configurations::nodes::{Node, Step, Subject};
pub use editor::Editor;
pub use parameters::Parameters;
pub use properties::trail::{Inspector, Level, Link};
pub use results::{Fetched, Request, Results};
pub use sql_preview::SqlPane;
