//! Dead ends: states that are not bad, and lead only to their like.
//!
//! A format without constraints has to record in a latch that a step was illegal, and the other
//! latches then take any values. Ternary simulation finds such latches.

use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::{AigCircuit, AigLatch, LatchRole};

/// Latch literals to try. Each 64 cost a pass over the circuit.
const MAX_CANDIDATES: usize = 2048;

/// A state is a dead end if all of `later` hold in it, but not all of `alive`.
pub struct DeadEnds {
    /// The latch literals that hold in every step after the first.
    pub later: Vec<Lit>,
    pub alive: Vec<Lit>,
}

impl DeadEnds {
    pub fn of(circuit: &AigCircuit) -> DeadEnds {
        let AigCircuit { aig, pins } = circuit;
        let settled = |latch: &AigLatch| {
            (latch.next.var() == 0).then(|| latch.lit ^ (latch.next == Lit::FALSE))
        };
        let later: Vec<Lit> = pins.latches.iter().filter_map(settled).collect();
        let nexts = pins.next_table(aig.var_count());
        let mut candidates = aig.conjuncts(&pins.bads[..1]);
        candidates.retain(|lit| nexts[lit.var()] != Lit::NONE && nexts[lit.var()].var() != 0);
        // Such a latch is mostly declared last.
        candidates.reverse();
        candidates.truncate(MAX_CANDIDATES);

        let mut alive = Vec::new();
        for batch in candidates.chunks(64) {
            // For each literal, the trials in which it is surely true.
            let mut is_true = vec![0_u64; 2 * aig.var_count()];
            later.iter().chain(&[Lit::TRUE]).for_each(|lit| is_true[lit.index()] = !0);
            batch.iter().enumerate().for_each(|(at, &lit)| is_true[(!lit).index()] |= 1 << at);
            for (var, [left, right]) in aig.gates() {
                is_true[2 * var] = is_true[left.index()] & is_true[right.index()];
                is_true[2 * var + 1] = is_true[(!left).index()] | is_true[(!right).index()];
            }
            let is_good = pins.bads.iter().fold(!0, |all, &bad| all & is_true[(!bad).index()]);
            for (at, &lit) in batch.iter().enumerate() {
                if (is_good & is_true[(!lit).through(&nexts).index()]) >> at & 1 == 1 {
                    alive.push(lit);
                }
            }
        }
        DeadEnds { later, alive }
    }

    /// The circuit whose runs end before they enter a dead end.
    pub fn cut_from(&self, circuit: &AigCircuit) -> AigCircuit {
        let (mut aig, mut pins) = (circuit.aig.unsealed(), circuit.pins.clone());
        let nexts = pins.next_table(aig.var_count());
        let stays_alive = aig.all(self.alive.iter().map(|lit| lit.through(&nexts)));
        let lit = aig.leaf();
        let role = LatchRole::Allowed;
        pins.latches.push(AigLatch { lit, init: Some(true), next: stays_alive, role });
        pins.constraints.push(lit);
        aig.seal();
        AigCircuit { aig, pins }
    }
}
