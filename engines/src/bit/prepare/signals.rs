//! Internal signals: gates that read only latches, so that lemmas can treat them as state.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;

pub struct InternalSignal {
    /// The literal of the gate that is true in all initial states.
    pub initial: Lit,
    /// The value of that literal in the next step.
    pub next: Lit,
}

/// Adds a gate for the next value of each gate whose inputs have theirs in `nexts`, and notes it there.
pub fn add_next_values(aig: &mut Aig, nexts: &mut Vec<Lit>) {
    nexts.resize(aig.var_count(), Lit::NONE);
    for var in 0..nexts.len() {
        if let Some(inputs) = aig.gate(var)
            && nexts[var] == Lit::NONE
            && inputs.iter().all(|input| nexts[input.var()] != Lit::NONE)
        {
            let [left, right] = inputs.map(|input| input.through(nexts));
            nexts[var] = aig.and(left, right);
        }
    }
}

/// The signals among `candidates`, and the circuit's graph with gates for their next values.
pub fn with_next_values(circuit: &AigCircuit, candidates: &[Lit]) -> (Aig, Vec<InternalSignal>) {
    let mut aig = circuit.aig.unsealed();
    let mut nexts = circuit.pins.next_table(aig.var_count());
    let mut starts = vec![None; nexts.len()];
    circuit.pins.latches.iter().for_each(|latch| starts[latch.lit.var()] = latch.init);
    add_next_values(&mut aig, &mut nexts);
    for (var, inputs) in circuit.aig.gates().filter(|gate| nexts[gate.0] != Lit::NONE) {
        starts[var] = match inputs.map(|i| starts[i.var()].map(|set: bool| set != i.is_negated())) {
            [Some(false), _] | [_, Some(false)] => Some(false),
            [left, right] => left.and(right),
        };
    }
    aig.seal();
    let gates = candidates.iter().filter(|lit| circuit.aig.gate(lit.var()).is_some());
    let signal = |&gate: &Lit| {
        let initial = gate ^ !starts[gate.var()]?;
        Some(InternalSignal { initial, next: initial.through(&nexts) })
    };
    (aig, gates.filter_map(signal).collect())
}
