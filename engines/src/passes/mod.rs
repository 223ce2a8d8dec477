//! The built-in passes, and the means to run an engine behind any passes.

mod cells;
mod chain;
mod constants;
mod envelope;
mod finite;
mod guards;
mod integers;
mod locations;
mod narrow;
mod rounding;

use deferent_core::Registry;

pub(crate) use chain::{Prepared, run_behind};

/// Adds the built-in passes, and the engine that is a short name for one of them.
pub(crate) fn register(registry: &mut Registry) {
    registry.add_pass(cells::Cells);
    registry.add_pass(constants::Constants);
    registry.add_pass(envelope::Envelope);
    registry.add_pass(finite::Finite);
    registry.add_pass(guards::Guards);
    registry.add_pass(integers::Integers);
    registry.add_pass(locations::Locations);
    registry.add_pass(narrow::Narrow);
    registry.add_pass(rounding::Rounding);
    registry.add_engine(narrow::NarrowEngine);
}
