//! How a circuit was got from the system, and what a certificate adds to make up for that.

use std::sync::Arc;

use deferent_core::{Certificate, System, Term};
use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::{AigCircuit, LatchRole};
use deferent_solvers::lift::{self, Lifter};

/// One step from a circuit to a simpler one.
pub struct Reduction {
    /// The circuit before the step. The literals of `change` are its own.
    pub circuit: Arc<AigCircuit>,
    pub change: Change,
}

pub enum Change {
    /// Gates were merged that are equal in any state, so no proof depends on their equality.
    Swept(Vec<(Lit, Lit)>),
    /// Signals were merged whose equalities are inductive together, over `depth` steps.
    Merged { equalities: Vec<(Lit, Lit)>, depth: usize },
    /// Runs now end before they enter a dead end: a state in which all of `later` hold but not all
    /// of `alive`. No such state is bad, and none has a way out.
    Pruned { later: Vec<Lit>, alive: Vec<Lit> },
}

#[derive(Clone)]
pub struct Ancestry {
    reductions: Vec<Arc<Reduction>>,
    sets_first_step_apart: bool,
}

impl Ancestry {
    pub fn new(whole: &AigCircuit) -> Ancestry {
        let sets_first_step_apart = whole.pins.latches.iter().any(|l| l.role == LatchRole::First);
        Ancestry { reductions: Vec::new(), sets_first_step_apart }
    }

    pub fn push(&mut self, circuit: Arc<AigCircuit>, change: Change) {
        self.reductions.push(Arc::new(Reduction { circuit, change }));
    }

    /// The certificate for the system, given the lemmas that `prove` states about `last`, which is
    /// the circuit after all reductions.
    pub fn certificate(
        &self,
        system: &System,
        last: &AigCircuit,
        prove: impl FnOnce(&mut Lifter) -> Vec<Term>,
    ) -> Certificate {
        let mut terms = system.terms.clone();
        let (mut lemmas, mut aids, mut deepest) = (Vec::new(), 0..0, 1);
        // Each dead end, with the first lemma that need not hold there.
        let mut excuses = Vec::new();
        for reduction in &self.reductions {
            let mut lifter = Lifter::new(&reduction.circuit, &mut terms);
            let start = lemmas.len();
            match &reduction.change {
                Change::Swept(equalities) | Change::Merged { equalities, .. } => {
                    let lifted = equalities.iter().map(|&(a, b)| lifter.equality(a, b));
                    lemmas.extend(lifted.filter(|&lemma| lemma != Term::TRUE));
                }
                Change::Pruned { later, alive } => {
                    let is_later = lifter.cube(later.iter().copied());
                    let is_lost = lifter.clause(alive.iter().map(|&lit| !lit));
                    excuses.push((start, terms.and(is_later, is_lost)));
                }
            }
            match reduction.change {
                Change::Swept(_) if aids.is_empty() => aids = start..lemmas.len(),
                Change::Merged { depth, .. } => deepest = deepest.max(depth),
                _ => {}
            }
        }
        let proved = prove(&mut Lifter::new(last, &mut terms));
        lemmas.extend(proved.into_iter().filter(|&lemma| lemma != Term::TRUE));
        for (start, is_dead) in excuses {
            lemmas[start..].iter_mut().for_each(|lemma| *lemma = terms.or(is_dead, *lemma));
        }
        if self.sets_first_step_apart {
            lift::admit_first_step(system, &mut terms, &mut lemmas);
        }
        let mut certificate = Certificate::inductive(terms, lemmas);
        (certificate.aids, certificate.depth) = (aids, deepest);
        certificate
    }
}
