//! Deferent's proof engines and their portfolio.

mod bit;
mod chore;
mod constants;
mod dispatch;
mod portfolio;
mod word;

pub use deferent_checker::{CertificateError, check_certificate};
use deferent_core::Registry;
pub use deferent_solvers::{Blasted, bit_blast, solver_versions};

use dispatch::Dispatcher;
pub use portfolio::{Answer, Event, Outcome, RaceOptions, RaceResult, race};

/// Adds the built-in engines.
pub fn register(registry: &mut Registry) {
    registry.add_engine(Dispatcher { bits: bit::BitBmc, words: word::WordBmc });
    registry.add_engine(Dispatcher { bits: bit::BitKind, words: word::WordKind });
    registry.add_engine(Dispatcher { bits: bit::BitIc3, words: word::WordIc3 });
    registry.add_engine(Dispatcher { bits: bit::BitSimulation, words: word::WordSimulation });
    registry.add_engine(word::Invariants);
    registry.add_engine(word::Accelerate);
    registry.add_engine(word::Narrow);
}
