//! Deferent's proof engines and their portfolio.

mod bit;
mod chore;
mod dispatch;
mod options;
mod passes;
mod portfolio;
pub mod toolkit;
mod word;

pub use deferent_checker::{CertificateError, check_certificate};
use deferent_core::{Engine, Registry};
pub use deferent_solvers::{Blasted, bit_blast, solver_versions};

pub use bit::liveness::{LivenessListener, LivenessNews, liveness_engines};
use dispatch::Dispatcher;
pub use portfolio::{
    Answer, Claim, Event, LaneStatistics, Outcome, Pool, Portfolio, RaceOptions, RaceResult,
    Withdrawn, processor_time, race,
};

/// Adds the built-in engines and passes.
pub fn register(registry: &mut Registry) {
    registry.add_engine(bmc());
    registry.add_engine(Dispatcher { bits: bit::BitKind, words: word::WordKind });
    registry.add_engine(Dispatcher { bits: bit::BitIc3, words: word::WordIc3 });
    registry.add_engine(Dispatcher { bits: bit::BitSimulation, words: word::WordSimulation });
    registry.add_engine(bit::BitReach);
    registry.add_engine(bit::Cegar);
    registry.add_engine(word::InvariantEngine);
    registry.add_engine(word::Accelerate);
    registry.add_engine(word::Loops);
    passes::register(registry);
}

/// Bounded model checking, which also shortens the counterexamples of other engines.
fn bmc() -> impl Engine {
    Dispatcher { bits: bit::BitBmc, words: word::WordBmc }
}
