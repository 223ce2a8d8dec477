//! Searches that work on liveness itself, where a reduction to safety does badly.
//!
//! Their lanes join a race whose properties stand for the claims, but only to take turns and to
//! learn which claims are open. A lasso or a rank is no evidence about those properties, so they
//! hand it to a listener instead.

mod explore;
mod query;
mod rank;
mod rlive;
mod stable;

use std::sync::Arc;

use deferent_checker::CheckedProof;
use deferent_core::{Engine, GaveUp, Lane, Lemmas, RoundMonitor, System, Task, Trace};

use super::prepare::lanes_if_finite;
use crate::options::weighted_lane;

/// What a lane has found about one claim.
pub enum LivenessNews {
    /// The bits of the rank that its stabilising signals make. It comes once, and may be empty.
    Stable(Box<Lemmas>),
    /// A proof with a rank, in which no round ends while that stays the same.
    Proof(CheckedProof),
    /// A run that should be a lasso against the claim. It is still to be replayed.
    Lasso(Trace),
    /// The checker has refused a proof, for this reason.
    Refused(String),
}

/// Hears the name of an engine, the position of a claim, and the news.
pub type LivenessListener = Box<dyn Fn(&str, usize, LivenessNews) + Send + Sync>;

/// The engines for the claims that `monitors` watch in the frozen `system`.
pub fn liveness_engines(
    system: System,
    monitors: Vec<RoundMonitor>,
    listener: LivenessListener,
) -> Vec<Arc<dyn Engine>> {
    let claims = Arc::new(Claims { system, monitors, listener });
    vec![Arc::new(rlive::RliveEngine(claims.clone())), Arc::new(explore::Explorer(claims))]
}

struct Claims {
    system: System,
    monitors: Vec<RoundMonitor>,
    listener: LivenessListener,
}

/// One lane for all claims, if the task is finite.
fn only_lane(task: &Task, label: &str, weight: u32) -> Result<Vec<Lane>, GaveUp> {
    let mut lane = weighted_lane(label, weight);
    lane.takes_many = true;
    lanes_if_finite(task, vec![lane])
}
