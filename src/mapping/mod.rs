//! Binds mapping metadata to the model. One fault spoils one entity or property, and the rest is kept.

mod hbm;
mod validate;

use crate::diagnostic::Diagnostic;
use crate::model::{Generation, Model};
use crate::project::Configuration;

pub fn bind(configuration: &Configuration, generation: Generation) -> (Model, Vec<Diagnostic>) {
    let (mut model, mut diagnostics) = hbm::bind(&configuration.mappings, &configuration.settings, generation);
    diagnostics.extend(validate::break_key_cycles(&mut model));
    diagnostics.extend(validate::check(&model));
    (model, diagnostics)
}
