//! From a chain of obligations to a run, or to the latches that an abstraction lacks.

use deferent_core::{Terms, Trace};
use deferent_solvers::aig::Lit;

use super::obligations::Obligation;
use crate::bit::prepare::PreparedCircuit;

/// The run along a chain whose first cube has an initial state.
pub(super) fn trace(circuit: &PreparedCircuit, terms: &Terms, first: &Obligation) -> Trace {
    let steps: Vec<&Obligation> = first.chain().collect();
    circuit.trace(terms, steps.len(), |step, leaf| {
        steps[step].inputs.binary_search(&leaf).is_ok() || step == 0 && first.cube.contains(&leaf)
    })
}

/// Simulates the chain's inputs on the whole circuit. Gives the latches that were taken to be free and
/// have another value than the chain needs, in the first step where there are any.
pub(super) fn refuting_latches(circuit: &PreparedCircuit, first: &Obligation) -> Vec<Lit> {
    let (network, latches) = (&circuit.network, &circuit.pins.latches);
    let mut values = vec![false; network.var_count()];
    let holds = |values: &[bool], lit: Lit| values[lit.var()] != lit.is_negated();
    first.cube.iter().chain(&first.inputs).for_each(|lit| values[lit.var()] = !lit.is_negated());
    latches.iter().for_each(|l| values[l.lit.var()] = l.init.unwrap_or(values[l.lit.var()]));
    for step in first.chain() {
        let (free, inputs): (Vec<Lit>, Vec<Lit>) =
            step.inputs.iter().partition(|&&lit| circuit.is_state(lit));
        let refuting: Vec<Lit> = free.into_iter().filter(|&lit| !holds(&values, lit)).collect();
        if !refuting.is_empty() {
            return refuting;
        }
        circuit.pins.inputs.iter().for_each(|input| values[input.1.var()] = false);
        inputs.iter().for_each(|lit| values[lit.var()] = !lit.is_negated());
        for var in (0..values.len()).filter(|&var| network.is_gate(var)) {
            let mut cubes = network.cubes(Lit::positive(var));
            values[var] = cubes.any(|cube| cube.iter().all(|&lit| holds(&values, lit)));
        }
        let nexts: Vec<bool> = latches.iter().map(|latch| holds(&values, latch.next)).collect();
        latches.iter().zip(nexts).for_each(|(latch, next)| values[latch.lit.var()] = next);
    }
    Vec::new()
}
