//! Turns a model into a cube of states that all behave as it does.

use deferent_core::{System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{Literals, SmtCube};
use crate::word::common::assignment::Assignment;
use crate::word::common::implicant::{implicant, wrapping_remainders};
use crate::word::common::project::project;

pub struct Preimages<'a> {
    /// What a model must give values to.
    pub wanted: Vec<Term>,
    pub states: FxHashSet<Term>,
    system: &'a System,
    /// Each state variable's next value, and all that has been rewritten with those.
    primed: FxHashMap<Term, Term>,
    wrapping: FxHashSet<Term>,
}

impl<'a> Preimages<'a> {
    pub fn new(system: &'a System) -> Preimages<'a> {
        Preimages {
            wanted: Assignment::leaves(system),
            states: system.states.iter().map(|state| state.var).collect(),
            system,
            primed: system.states.iter().map(|state| (state.var, state.next)).collect(),
            wrapping: wrapping_remainders(system),
        }
    }

    /// States in which the property can fail.
    pub fn failing(&self, literals: &mut Literals, model: &mut Assignment) -> SmtCube {
        self.satisfying(literals, model, vec![self.system.properties[0].bad])
    }

    /// States that have a step into `target`.
    pub fn leading_to(
        &mut self,
        literals: &mut Literals,
        model: &mut Assignment,
        target: &[Term],
    ) -> SmtCube {
        let mut conditions = literals.terms.substitute(target, &mut self.primed);
        conditions.extend(&self.system.guards);
        self.satisfying(literals, model, conditions)
    }

    fn satisfying(
        &self,
        literals: &mut Literals,
        model: &mut Assignment,
        mut roots: Vec<Term>,
    ) -> SmtCube {
        let terms = &mut literals.terms;
        roots.extend(self.system.constraints.iter().map(|constraint| constraint.term));
        let conjunction = if model.holds_all(terms, &roots) {
            implicant(terms, model, &roots, &self.wrapping)
        } else {
            // The model is only approximate, so nothing but its own state is known to fit.
            self.point(terms, model)
        };
        let conjunction = project(terms, model, conjunction, &self.states);
        literals.cube(conjunction)
    }

    fn point(&self, terms: &mut Terms, model: &mut Assignment) -> Vec<Term> {
        let fixed = self.system.states.iter().map(|state| {
            let value = model.value(terms, state.var).clone();
            let value = terms.constant(value);
            terms.eq(state.var, value)
        });
        fixed.collect()
    }
}
