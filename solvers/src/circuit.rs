//! The plain sequential circuit that the SAT engines work on.

use super::aig::{Aig, Lit};
use super::blast::{BitOrigin, Lowered};

/// What a latch stands for in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LatchRole {
    State(BitOrigin),
    /// True in step 0 only. It switches on the initial conditions that are no constants.
    First,
    /// Whether the guards held in the step before. A constraint keeps it true.
    Allowed,
}

#[derive(Clone, Copy, Debug)]
pub struct AigLatch {
    pub lit: Lit,
    pub init: Option<bool>,
    pub next: Lit,
    pub role: LatchRole,
}

/// The literals that matter in a circuit, whatever its gates are made of.
#[derive(Clone, Debug, Default)]
pub struct Pins {
    pub inputs: Vec<(BitOrigin, Lit)>,
    pub latches: Vec<AigLatch>,
    /// They hold in every step of a run.
    pub constraints: Vec<Lit>,
    pub bads: Vec<Lit>,
}

impl Pins {
    pub fn lits(&self) -> impl Iterator<Item = Lit> + '_ {
        let latches = self.latches.iter().flat_map(|latch| [latch.lit, latch.next]);
        let conditions = self.constraints.iter().chain(&self.bads).copied();
        self.inputs.iter().map(|input| input.1).chain(latches).chain(conditions)
    }

    /// The inputs and the latches.
    pub fn leaves(&self) -> impl Iterator<Item = Lit> + '_ {
        self.inputs.iter().map(|input| input.1).chain(self.latches.iter().map(|latch| latch.lit))
    }

    /// What must hold in a step for a run to have another.
    pub fn guards(&self) -> Vec<Lit> {
        let is_required = |latch: &&AigLatch| {
            latch.role == LatchRole::Allowed && self.constraints.contains(&latch.lit)
        };
        self.latches.iter().filter(is_required).map(|latch| latch.next).collect()
    }

    pub fn renumber(&mut self, table: &[Lit]) {
        let latches = self.latches.iter_mut().flat_map(|latch| [&mut latch.lit, &mut latch.next]);
        let inputs = self.inputs.iter_mut().map(|input| &mut input.1);
        let all = inputs.chain(latches).chain(&mut self.constraints).chain(&mut self.bads);
        all.for_each(|lit| *lit = lit.through(table));
    }

    /// For each variable that is a latch, its next value; [`Lit::NONE`] for the others.
    pub fn next_table(&self, var_count: usize) -> Vec<Lit> {
        let mut table = vec![Lit::NONE; var_count];
        self.latches.iter().for_each(|latch| table[latch.lit.var()] = latch.next);
        table
    }
}

/// Latches with constant or free initial values, and constraints.
#[derive(Clone, Debug)]
pub struct AigCircuit {
    pub aig: Aig,
    pub pins: Pins,
}

impl AigCircuit {
    pub fn new(lowered: Lowered) -> AigCircuit {
        let Lowered { mut aig, inputs, states, mut initial, mut constraints, guards, bads, .. } =
            lowered;
        let mut latches = Vec::new();
        for state in states {
            let init = state.init.filter(|init| init.var() == 0).map(|init| init == Lit::TRUE);
            if let (None, Some(function)) = (init, state.init) {
                initial.push(!aig.xor(state.lit, function));
            }
            latches.push(AigLatch {
                lit: state.lit,
                init,
                next: state.next,
                role: LatchRole::State(state.origin),
            });
        }
        let (initial, allowed) = (aig.all(initial), aig.all(guards));
        if initial != Lit::TRUE {
            let lit = aig.leaf();
            latches.push(AigLatch {
                lit,
                init: Some(true),
                next: Lit::FALSE,
                role: LatchRole::First,
            });
            constraints.push(aig.or(!lit, initial));
        }
        if allowed != Lit::TRUE {
            let lit = aig.leaf();
            latches.push(AigLatch {
                lit,
                init: Some(true),
                next: allowed,
                role: LatchRole::Allowed,
            });
            constraints.push(lit);
        }
        let constraints = aig.conjuncts(&constraints);
        aig.seal();
        AigCircuit { aig, pins: Pins { inputs, latches, constraints, bads } }
    }

    /// The part that the bad states and constraints depend on.
    pub fn trimmed(&self) -> AigCircuit {
        self.merged(&vec![Lit::NONE; self.aig.var_count()])
    }

    /// As [`AigCircuit::trimmed`], with each variable that has an older `twin` replaced by it.
    pub fn merged(&self, twins: &[Lit]) -> AigCircuit {
        let is_used = self.cone(twins);
        let mut aig = Aig::default();
        let mut table = vec![Lit::FALSE; self.aig.var_count()];
        for var in (1..table.len()).filter(|&var| is_used[var]) {
            table[var] = match self.aig.gate(var) {
                _ if twins[var] != Lit::NONE => twins[var].through(&table),
                Some([left, right]) => aig.and(left.through(&table), right.through(&table)),
                None => aig.leaf(),
            };
        }
        let is_kept = |lit: Lit| is_used[lit.var()] && twins[lit.var()] == Lit::NONE;
        let mut pins = self.pins.clone();
        pins.inputs.retain(|input| is_kept(input.1));
        pins.latches.retain(|latch| is_kept(latch.lit));
        pins.renumber(&table);
        pins.constraints = aig.conjuncts(&pins.constraints);
        aig.seal();
        AigCircuit { aig, pins }
    }

    fn cone(&self, twins: &[Lit]) -> Vec<bool> {
        let nexts = self.pins.next_table(self.aig.var_count());
        let mut is_used = vec![false; nexts.len()];
        let mut pending = [&self.pins.bads[..], &self.pins.constraints].concat();
        while let Some(var) = pending.pop().map(Lit::var) {
            match self.aig.gate(var) {
                _ if std::mem::replace(&mut is_used[var], true) => {}
                _ if twins[var] != Lit::NONE => pending.push(twins[var]),
                Some(inputs) => pending.extend(inputs),
                None if nexts[var] != Lit::NONE => pending.push(nexts[var]),
                None => {}
            }
        }
        is_used
    }
}
