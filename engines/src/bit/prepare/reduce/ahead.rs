//! Proves pairs equal on idle processors, ahead of the lane that goes through them in order.
//!
//! Helpers only save that lane queries. Whatever they do not prove, it asks itself.

use deferent_solvers::aig::Lit;
use deferent_solvers::network::Network;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::WorkBudget;
use super::prover::{Equivalence, Prover};

/// Fewer pairs do not pay for a solver of their own.
const LEAST_SHARE: usize = 200;
/// Each has tables for the whole network.
const MAX_THREADS: usize = 8;
/// A helper gives up after so many other answers. Simulation will tell most of its pairs apart.
const MAX_FAILURES: usize = 32;

/// Those of `pairs` that helpers have proved equal. The budget pays for the busiest helper.
pub(super) fn equal_pairs(
    (network, table): (&Network, &[Lit]),
    constraints: &[Lit],
    pairs: &[[Lit; 2]],
    budget: &mut WorkBudget,
) -> FxHashSet<[Lit; 2]> {
    let threads =
        (1 + budget.link.idle_processors()).min(pairs.len() / LEAST_SHARE).min(MAX_THREADS);
    let start = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
    let Some(pool) = (threads > 1).then(start).flatten() else { return FxHashSet::default() };
    let WorkBudget { left, conflicts, link } = *budget;
    let prove = |share: &[[Lit; 2]]| {
        let mut prover = Prover::new(network, table, constraints, conflicts);
        let (mut equal, mut failures, mut spent) = (Vec::new(), 0, 0);
        for &pair in share {
            if failures == MAX_FAILURES || spent > left / 2 || link.cancelled() {
                break;
            }
            let (comparison, work) = prover.decide(pair);
            spent += work;
            match comparison {
                Equivalence::Equal => equal.push(pair),
                _ => failures += 1,
            }
        }
        (equal, spent)
    };
    let shares: Vec<_> =
        pool.install(|| pairs.par_chunks(pairs.len().div_ceil(threads)).map(prove).collect());
    budget.spend(shares.iter().map(|share| share.1).max().unwrap_or(0));
    shares.into_iter().flat_map(|share| share.0).collect()
}
