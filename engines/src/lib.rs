//! Deferent's proof engines, their portfolio and the evidence checker.

mod bit;
mod chore;
mod constants;
mod dispatch;
mod evidence;
mod portfolio;
mod word;

use deferent_core::Registry;

pub use bit::blast::{Blasted, bit_blast};
use dispatch::Dispatcher;
pub use evidence::{CertificateError, check_certificate};
pub use portfolio::{Answer, Event, Outcome, RaceOptions, RaceResult, race};

/// Adds the built-in engines.
pub fn register(registry: &mut Registry) {
    registry.add_engine(Dispatcher { bits: bit::Bmc, words: word::Bmc });
    registry.add_engine(Dispatcher { bits: bit::Kind, words: word::Kind });
    registry.add_engine(Dispatcher { bits: bit::Ic3, words: word::Ic3 });
    registry.add_engine(Dispatcher { bits: bit::Random, words: word::Random });
    registry.add_engine(word::Invariants);
    registry.add_engine(word::Accelerate);
    registry.add_engine(word::Narrow);
}

/// The names and versions of the solvers that are linked in.
pub fn solver_versions() -> String {
    let z3 = z3::full_version().trim_start_matches("Z3 ");
    format!("Z3 {z3}, CaDiCaL {}", cadical_sys::CaDiCal::version())
}
