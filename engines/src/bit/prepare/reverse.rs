//! A circuit run backwards, from its bad states toward its initial ones.
//!
//! This pays where a circuit guesses its next state and then tests the guess, and the test fixes
//! the state before. Backwards, such a circuit is a function, and may have few states.

use std::sync::Arc;

use deferent_core::{Op, State, System, Term, Terms, Trace};
use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::{AigCircuit, AigLatch, LatchRole, Pins};
use deferent_solvers::lift::{self, Lifter};
use rustc_hash::FxHashSet;

use super::dead_ends::DeadEnds;

/// The way back from a reversed circuit.
pub struct Reversal {
    pub forward: Arc<AigCircuit>,
    dead_ends: DeadEnds,
    /// Each leaf of the forward circuit, with what it is in the reversed one: in the step that
    /// leads to the present state, and in the same step if that is the very first.
    step: Vec<(Lit, Lit)>,
    first_step: Vec<(Lit, Lit)>,
}

/// The reversed circuit, if a state and the inputs determine most of the state before.
///
/// Its states are those after the first step that are no dead ends. It starts in the bad ones, and
/// fails in a successor of an initial state.
pub fn reverse(forward: Arc<AigCircuit>) -> Option<(AigCircuit, Reversal)> {
    let Pins { latches, constraints, bads, .. } = &forward.pins;
    let nexts = forward.pins.next_table(forward.aig.var_count());
    let is_latch = |lit: &Lit| nexts[lit.var()] != Lit::NONE;
    let bad_cube = forward.aig.conjuncts(bads);
    if bads.len() > 1 || !constraints.is_empty() || !bad_cube.iter().all(is_latch) {
        return None;
    }
    let dead_ends = DeadEnds::of(&forward);
    let mut fixed = vec![Lit::NONE; nexts.len()];
    for lit in dead_ends.later.iter().chain(&dead_ends.alive) {
        fixed[lit.var()] = Lit::constant(!lit.is_negated());
    }
    let value_when_bad = |latch: &AigLatch| {
        [false, true].into_iter().find(|&set| bad_cube.binary_search(&(latch.lit ^ !set)).is_ok())
    };
    let starts_good = |l: &AigLatch| l.init.is_some_and(|init| value_when_bad(l) == Some(!init));
    let is_contradictory = bad_cube.windows(2).any(|pair| pair[0] == !pair[1])
        || bad_cube.iter().any(|lit| lit.through(&fixed) == Lit::FALSE);
    if is_contradictory || !latches.iter().any(starts_good) {
        return None;
    }

    // The values of the latches in the present state, and as far as is known in the one before.
    let mut aig = Aig::default();
    let (mut present, mut before) = (fixed.clone(), fixed);
    let kept: Vec<&AigLatch> =
        latches.iter().filter(|l| present[l.lit.var()] == Lit::NONE).collect();
    kept.iter().for_each(|latch| present[latch.lit.var()] = aig.leaf());
    let mut at_start = vec![Lit::NONE; nexts.len()];
    for latch in latches {
        at_start[latch.lit.var()] = latch.init.map_or(Lit::NONE, Lit::constant);
        let next = latch.next.var();
        if next != 0 && forward.aig.gate(next).is_none() && !is_latch(&latch.next) {
            before[next] = present[latch.lit.var()] ^ latch.next.is_negated();
            at_start[next] = before[next];
        }
    }
    let mut inputs = Vec::new();
    for &(origin, input) in &forward.pins.inputs {
        for table in [&mut before, &mut at_start] {
            if table[input.var()] == Lit::NONE {
                table[input.var()] = inputs.push_mut((origin, aig.leaf())).1;
            }
        }
    }
    let undefined = define_earlier_state(&forward, &present, &mut before, &mut aig);
    if kept.is_empty() || undefined * 4 > kept.len() {
        return None;
    }
    for latch in latches {
        let LatchRole::State(origin) = latch.role else { return None };
        for table in [&mut before, &mut at_start] {
            if table[latch.lit.var()] == Lit::NONE {
                table[latch.lit.var()] = inputs.push_mut((origin, aig.leaf())).1;
            }
        }
    }
    let is_step = leads_to(&forward, &mut before, &present, &mut aig);
    let is_first_step = leads_to(&forward, &mut at_start, &present, &mut aig);

    let reversed = |latch: &&AigLatch| AigLatch {
        lit: present[latch.lit.var()],
        init: value_when_bad(latch),
        next: before[latch.lit.var()],
        role: latch.role,
    };
    let mut latches: Vec<AigLatch> = kept.iter().map(reversed).collect();
    let lit = aig.leaf();
    latches.push(AigLatch { lit, init: Some(true), next: is_step, role: LatchRole::Allowed });
    let mut pins = Pins { inputs, latches, constraints: vec![lit], bads: vec![is_first_step] };
    let (aig, table) = aig.cones(pins.lits());
    pins.renumber(&table);
    let [step, first_step] = [before, at_start].map(|copy| {
        let leaves = forward.pins.leaves();
        leaves.map(|leaf| (leaf, leaf.through(&copy).through(&table))).collect()
    });
    let reversal = Reversal { forward, dead_ends, step, first_step };
    Some((AigCircuit { aig, pins }, reversal))
}

/// Whether most states take the value of an input. This is quick, and rules out most systems.
pub fn guesses_next_state(system: &System) -> bool {
    let terms = &system.terms;
    let inputs: FxHashSet<Term> = system.inputs.iter().map(|input| input.var).collect();
    let is_guessed = |state: &&State| match terms.op(state.next) {
        Op::Not => inputs.contains(&terms.args(state.next)[0]),
        _ => inputs.contains(&state.next),
    };
    2 * system.states.iter().filter(is_guessed).count() > system.states.len()
}

/// Copies a step of `forward`, whose leaves are in `step`. Gives whether it leads to `present`.
fn leads_to(forward: &AigCircuit, step: &mut [Lit], present: &[Lit], aig: &mut Aig) -> Lit {
    aig.copy_gates(&forward.aig, step);
    forward.pins.latches.iter().fold(Lit::TRUE, |all, latch| {
        let differs = aig.xor(latch.next.through(step), present[latch.lit.var()]);
        aig.and(all, !differs)
    })
}

/// Fills in each latch of `before` that the step to `present` determines, and counts the others.
fn define_earlier_state(
    forward: &AigCircuit,
    present: &[Lit],
    before: &mut [Lit],
    aig: &mut Aig,
) -> usize {
    let mut draft = aig.clone();
    let mut step = before.to_vec();
    let mut unknowns = Vec::new();
    for var in forward.pins.latches.iter().map(|latch| latch.lit.var()) {
        if step[var] == Lit::NONE {
            step[var] = draft.leaf();
            unknowns.push(var);
        }
    }
    let is_step = leads_to(forward, &mut step, present, &mut draft);

    // Which of the unknowns each gate reads.
    #[derive(Clone, Copy, PartialEq)]
    enum Reads {
        None,
        One(usize),
        Several,
    }
    let mut reads = vec![Reads::None; draft.var_count()];
    unknowns.iter().for_each(|&var| reads[step[var].var()] = Reads::One(var));
    for (var, inputs) in draft.gates() {
        reads[var] = match inputs.map(|input| reads[input.var()]) {
            [Reads::None, other] | [other, Reads::None] => other,
            [left, right] if left == right => left,
            _ => Reads::Several,
        };
    }
    // A condition on one unknown does not care what the others are, so two copies serve for all.
    let copies = [Lit::FALSE, Lit::TRUE].map(|value| {
        let mut table: Vec<Lit> = (0..draft.var_count()).map(Lit::positive).collect();
        unknowns.iter().for_each(|&var| table[step[var].var()] = value);
        aig.copy_gates(&draft, &mut table);
        table
    });
    let mut can_be = vec![[Lit::TRUE; 2]; before.len()];
    for condition in draft.conjuncts(&[is_step]) {
        if let Reads::One(var) = reads[condition.var()] {
            for (so_far, copy) in can_be[var].iter_mut().zip(&copies) {
                *so_far = aig.and(*so_far, condition.through(copy));
            }
        }
    }
    unknowns.retain(|&var| {
        let [can_be_false, can_be_true] = can_be[var];
        let is_defined = aig.and(can_be_false, can_be_true) == Lit::FALSE;
        if is_defined {
            before[var] = can_be_true;
        }
        !is_defined
    });
    unknowns.len()
}

impl Reversal {
    /// The forward run, from one of `steps` steps of `reversed` whose leaves `is_set` tells.
    pub fn trace(
        &self,
        terms: &Terms,
        reversed: &AigCircuit,
        steps: usize,
        mut is_set: impl FnMut(usize, Lit) -> bool,
    ) -> Trace {
        let Pins { inputs, latches, .. } = &reversed.pins;
        let mut words = vec![0; reversed.aig.var_count()];
        let mut state: Vec<bool> =
            latches.iter().map(|l| l.init.unwrap_or_else(|| is_set(0, l.lit))).collect();
        // The last forward step is bad whatever its inputs are.
        let mut forward_steps = vec![Vec::new()];
        for step in 0..steps {
            latches.iter().zip(&state).for_each(|(l, &set)| words[l.lit.var()] = set.into());
            inputs.iter().for_each(|input| words[input.1.var()] = is_set(step, input.1).into());
            reversed.aig.simulate(&mut words);
            let holds = |lit: Lit| lit.word(&words) & 1 == 1;
            state = latches.iter().map(|latch| holds(latch.next)).collect();
            let leaves = if step + 1 == steps { &self.first_step } else { &self.step };
            let mut set: Vec<Lit> = leaves.iter().filter(|l| holds(l.1)).map(|l| l.0).collect();
            set.sort_unstable();
            forward_steps.push(set);
        }
        forward_steps.reverse();
        lift::trace(terms, &self.forward.pins, forward_steps.len(), |step, leaf| {
            forward_steps[step].binary_search(&leaf).is_ok()
        })
    }

    /// The forward invariant, given the states that no backward run gets to. `lifter` is for the
    /// forward circuit.
    pub fn lemmas(&self, lifter: &mut Lifter, never_met: Term) -> Vec<Term> {
        let latches = self.forward.pins.latches.iter();
        let is_initial = lifter.cube(latches.filter_map(|latch| Some(latch.lit ^ !latch.init?)));
        let is_later = lifter.cube(self.dead_ends.later.iter().copied());
        let is_lost = lifter.clause(self.dead_ends.alive.iter().map(|&lit| !lit));
        let terms = lifter.terms();
        vec![terms.or(is_initial, is_later), terms.any([is_initial, is_lost, never_met])]
    }
}
