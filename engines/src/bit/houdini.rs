//! Houdini (Flanagan and Leino, 2001) on bits: drops candidate invariants until the rest are
//! inductive together.

use deferent_core::{System, Term};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::{self, SpareCodes};
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::network::Network;
use deferent_solvers::sat::{Cadical, SatUnrolling, Stop, Timed};

/// The most of `candidates` that are inductive together; none if that cannot be settled.
pub(crate) fn inductive_subset(system: &System, candidates: Vec<Term>, stop: Stop) -> Vec<Term> {
    let is_kept = survivors(system, &candidates, stop).unwrap_or_default();
    candidates.into_iter().zip(is_kept).filter(|entry| entry.1).map(|entry| entry.0).collect()
}

fn survivors(system: &System, candidates: &[Term], stop: Stop) -> Option<Vec<bool>> {
    let mut lowered = blast::lower(system, candidates, SpareCodes::FirstVariant).ok()?;
    lowered.bads = lowered.also.iter().map(|&candidate| !candidate).collect();
    let AigCircuit { aig, mut pins } = AigCircuit::new(lowered);
    let (network, table) = Network::new(&aig, pins.lits());
    pins.renumber(&table);
    let any_runs = || {
        let nexts = pins.next_table(network.var_count());
        SatUnrolling::new(&network, nexts, Box::new(Cadical::new(stop.clone(), 0, false)))
    };
    let mut is_kept = vec![true; candidates.len()];

    let mut start = any_runs();
    for latch in &pins.latches {
        if let Some(value) = latch.init {
            start.start_at(latch.lit, value);
        }
    }
    start.require(0, &pins.constraints);
    drop_failing(&mut start, 0, &pins.bads, &mut is_kept)?;

    let mut step = any_runs();
    step.require(0, &pins.constraints);
    step.require(1, &pins.constraints);
    drop_failing(&mut step, 1, &pins.bads, &mut is_kept)?;
    Some(is_kept)
}

/// Drops each candidate that can fail in `last` after all the kept ones held before it.
fn drop_failing(
    runs: &mut SatUnrolling,
    last: usize,
    bads: &[Lit],
    is_kept: &mut [bool],
) -> Option<()> {
    loop {
        let (mut held, mut goals): (Vec<Timed>, Vec<Timed>) = Default::default();
        for (&bad, _) in bads.iter().zip(&*is_kept).filter(|entry| *entry.1) {
            held.extend((0..last).map(|step| runs.at(step, !bad)));
            goals.push(runs.at(last, bad));
        }
        if !runs.solve(&held, &goals)? {
            return Some(());
        }
        for (is_kept, &bad) in is_kept.iter_mut().zip(bads) {
            *is_kept &= !runs.value(last, bad);
        }
    }
}
