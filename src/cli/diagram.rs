//! `hibernaut diagram`.

use clap::Args;

use super::{Failure, fault};
use crate::workspace::Unit;

#[derive(Args)]
pub struct Diagram {}

pub fn run(_: &Unit, _: &Diagram) -> Result<(), Failure> {
    Err(fault("diagrams are not built yet").into())
}
