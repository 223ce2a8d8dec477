//! Reads shared lemmas in the terms of a task from which constant states were removed.

use deferent_core::{Op, Sort, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables outside a task that shared lemmas say are constant.
///
/// A shared lemma is about the original system, so it may mention a parameter that a pass has
/// since replaced by its value.
pub struct OutsideConstants {
    inside: FxHashSet<Term>,
    values: FxHashMap<Term, Term>,
}

impl OutsideConstants {
    pub fn new(system: &System) -> OutsideConstants {
        let inputs = system.inputs.iter().map(|input| input.var);
        let inside = inputs.chain(system.states.iter().map(|state| state.var)).collect();
        OutsideConstants { inside, values: FxHashMap::default() }
    }

    /// Whether `lemma` mentions only variables of the task.
    pub fn is_inside(&self, terms: &Terms, lemma: Term) -> bool {
        terms.vars_of([lemma]).iter().all(|var| self.inside.contains(var))
    }

    /// Notes the constants that `lemmas` state, and gives the lemmas with all constants filled in.
    pub fn fill_in(&mut self, terms: &mut Terms, lemmas: &[Term]) -> Vec<Term> {
        for &lemma in lemmas {
            let (var, value) = match (terms.op(lemma), terms.args(lemma)) {
                (Op::Eq, &[var, value]) => (var, value),
                (Op::Not, &[var]) if terms.sort(var) == Sort::Bool => (var, Term::FALSE),
                _ => (lemma, Term::TRUE),
            };
            if terms.is_var(var) && !self.inside.contains(&var) && terms.value(value).is_some() {
                self.values.insert(var, value);
            }
        }
        if self.values.is_empty() {
            return lemmas.to_vec();
        }
        terms.substitute(lemmas, &mut self.values.clone())
    }
}
