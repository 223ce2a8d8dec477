//! Internal signals: gates that read only latches, so that lemmas can treat them as state.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;

pub struct InternalSignal {
    /// The literal of the gate that is true in all initial states.
    pub initial: Lit,
    /// The value of that literal in the next step.
    pub next: Lit,
}

/// The signals among `candidates`, and the circuit's graph with gates for their next values.
pub fn with_next_values(circuit: &AigCircuit, candidates: &[Lit]) -> (Aig, Vec<InternalSignal>) {
    let mut aig = circuit.aig.unsealed();
    let mut nexts = circuit.pins.next_table(aig.var_count());
    let mut starts = vec![None; nexts.len()];
    circuit.pins.latches.iter().for_each(|latch| starts[latch.lit.var()] = latch.init);
    for (var, inputs) in circuit.aig.gates() {
        if inputs.iter().all(|input| nexts[input.var()] != Lit::NONE) {
            let [left, right] = inputs.map(|input| input.through(&nexts));
            nexts[var] = aig.and(left, right);
            starts[var] =
                match inputs.map(|i| starts[i.var()].map(|value: bool| value != i.is_negated())) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [left, right] => left.and(right),
                };
        }
    }
    aig.seal();
    let gates = candidates.iter().filter(|lit| circuit.aig.gate(lit.var()).is_some());
    let signal = |&gate: &Lit| {
        let initial = gate ^ !starts[gate.var()]?;
        Some(InternalSignal { initial, next: initial.through(&nexts) })
    };
    (aig, gates.filter_map(signal).collect())
}
