//! Carries evidence from a circuit back to the system that it came from.

use deferent_core::{System, Term, Terms, Trace, Value};

use super::aig::Lit;
use super::blast::{BitOrigin, layout};
use super::circuit::{AigCircuit, LatchRole, Pins};

/// The run of `steps` steps in which a leaf is set where `is_set` says so.
pub fn trace(
    terms: &Terms,
    pins: &Pins,
    steps: usize,
    mut is_set: impl FnMut(usize, Lit) -> bool,
) -> Trace {
    let free_states = pins.latches.iter().filter_map(|latch| match latch.role {
        LatchRole::State(origin) if latch.init.is_none() => Some((origin, latch.lit)),
        _ => None,
    });
    let step = |step: usize| {
        let mut leaves = pins.inputs.clone();
        if step == 0 {
            leaves.extend(free_states.clone());
        }
        leaves.retain(|leaf| is_set(step, leaf.1));
        let set: Vec<BitOrigin> = leaves.into_iter().map(|leaf| leaf.0).collect();
        set.chunk_by(|a, b| a.var == b.var).map(|bits| assignment(terms, bits)).collect()
    };
    Trace::new((0..steps).map(step).collect())
}

fn assignment(terms: &Terms, set: &[BitOrigin]) -> (Term, Value) {
    let (var, sort) = (set[0].var, terms.sort(set[0].var));
    let mut bits = vec![false; layout::width(terms, sort).expect("the variable was blasted")];
    set.iter().for_each(|origin| bits[origin.position] = true);
    (var, layout::decode(terms, sort, &bits))
}

/// Turns literals of a circuit into terms of the system, for the steps after the first.
pub struct Lifter<'a> {
    circuit: &'a AigCircuit,
    terms: &'a mut Terms,
    roles: Vec<Option<LatchRole>>,
    lifted: Vec<Option<Term>>,
}

impl<'a> Lifter<'a> {
    pub fn new(circuit: &'a AigCircuit, terms: &'a mut Terms) -> Lifter<'a> {
        let mut roles = vec![None; circuit.aig.var_count()];
        let Pins { inputs, latches, .. } = &circuit.pins;
        inputs.iter().for_each(|&(origin, lit)| roles[lit.var()] = Some(LatchRole::State(origin)));
        latches.iter().for_each(|latch| roles[latch.lit.var()] = Some(latch.role));
        Lifter { circuit, terms, lifted: vec![None; roles.len()], roles }
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Term {
        let options: Vec<Term> = lits.into_iter().map(|lit| self.term(lit)).collect();
        self.terms.any(options)
    }

    pub fn cube(&mut self, lits: impl IntoIterator<Item = Lit>) -> Term {
        let parts: Vec<Term> = lits.into_iter().map(|lit| self.term(lit)).collect();
        self.terms.all(parts)
    }

    pub fn terms(&mut self) -> &mut Terms {
        self.terms
    }

    pub fn equality(&mut self, left: Lit, right: Lit) -> Term {
        let (left, right) = (self.term(left), self.term(right));
        self.terms.eq(left, right)
    }

    fn term(&mut self, lit: Lit) -> Term {
        let mut pending = vec![lit.var()];
        while let Some(&var) = pending.last() {
            if self.lifted[var].is_some() {
                pending.pop();
                continue;
            }
            let inputs = self.circuit.aig.gate(var);
            if let Some(open) = inputs.iter().flatten().find(|i| self.lifted[i.var()].is_none()) {
                pending.push(open.var());
                continue;
            }
            self.lifted[var] = Some(match (inputs, self.roles[var]) {
                (Some(inputs), _) => {
                    let [left, right] = inputs.map(|input| self.known(input));
                    self.terms.and(left, right)
                }
                (_, Some(LatchRole::State(bit))) => {
                    layout::bit_of(self.terms, bit.var, bit.position)
                }
                (_, Some(LatchRole::Allowed)) => Term::TRUE,
                (_, Some(LatchRole::First) | None) => Term::FALSE,
            });
        }
        self.known(lit)
    }

    fn known(&mut self, lit: Lit) -> Term {
        let term = self.lifted[lit.var()].expect("inputs are lifted first");
        if lit.is_negated() { self.terms.not(term) } else { term }
    }
}

/// Weakens lifted lemmas so that they also hold in step 0, which [`LatchRole::First`] set apart.
pub fn admit_first_step(system: &System, terms: &mut Terms, lemmas: &mut [Term]) {
    let mut is_initial = terms.all(system.initial.iter().copied());
    for state in &system.states {
        let starts_right = state.init.map_or(Term::TRUE, |init| terms.eq(state.var, init));
        is_initial = terms.and(is_initial, starts_right);
    }
    lemmas.iter_mut().for_each(|lemma| *lemma = terms.or(is_initial, *lemma));
}
