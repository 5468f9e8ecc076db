//! The panes of the query screen, and their registry.

pub mod configurations;
pub mod editor;
pub mod parameters;
pub mod properties;
pub mod results;
pub mod sql_preview;

use super::pane::Pane;
use crate::tui::store::SavedState;

/// Every pane, in the order that Tab visits them.
pub(super) const REGISTRY: &[Constructor] = &[
    register::<configurations::ConfigurationsPane>,
    register::<editor::EditorPane>,
    register::<parameters::ParametersPane>,
    register::<results::ResultsPane>,
    register::<properties::PropertiesPane>,
    register::<sql_preview::SqlPane>,
];

type Constructor = fn(&SavedState) -> Box<dyn Pane>;

fn register<P: Pane>(saved: &SavedState) -> Box<dyn Pane> {
    Box::new(P::new(saved))
}
