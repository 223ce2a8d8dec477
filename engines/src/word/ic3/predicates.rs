//! Implicit predicate abstraction (Cimatti, Griggio, Mover and Tonetta, 2014): a predecessor is
//! widened to all states that agree with it on some predicates, while steps stay concrete.

use deferent_core::{Op, Sort, System, Term};
use deferent_solvers::smt::initial_conditions;
use rustc_hash::FxHashSet;

use super::cube::{Literals, SmtCube};
use crate::word::common::assignment::Assignment;
use crate::word::common::linear::Comparison;

struct Predicate {
    /// The literals for true and for false.
    sides: [Term; 2],
    variables: Vec<Term>,
}

#[derive(Default)]
pub struct Predicates {
    predicates: Vec<Predicate>,
    known: FxHashSet<Term>,
}

impl Predicates {
    /// The system's own atoms over state variables, and the initial values.
    pub fn new(system: &System, states: &FxHashSet<Term>, literals: &mut Literals) -> Predicates {
        let terms = &mut literals.terms;
        let roots = initial_conditions(system, terms).into_iter().chain(system.roots());
        let mut atoms = terms.subterms(roots);
        atoms.retain(|&atom| {
            let is_plain = |&part: &Term| match terms.op(part) {
                Op::Var(_) => states.contains(&part),
                op => op != Op::Ite,
            };
            terms.sort(atom) == Sort::Bool
                && terms.args(atom).first().is_some_and(|&first| terms.sort(first) != Sort::Bool)
                && terms.subterms([atom]).iter().all(is_plain)
        });
        let mut predicates = Predicates::default();
        for atom in atoms {
            let sides: Vec<Term> = match Comparison::of(&literals.terms, atom) {
                Some(compared) => {
                    compared.inequalities().into_iter().map(|c| literals.add(c)).collect()
                }
                None => vec![atom],
            };
            predicates.extend(literals, &sides);
        }
        predicates
    }

    pub fn extend(&mut self, literals: &mut Literals, more: &[Term]) {
        for &literal in more {
            if !self.known.contains(&literal) {
                let sides = [literal, literals.negation(literal)];
                self.known.extend(sides);
                self.predicates.push(Predicate { sides, variables: literals.terms.vars_of(sides) });
            }
        }
    }

    /// The abstract state of `model`, as far as it concerns the variables of `exact`.
    pub fn abstraction(
        &self,
        literals: &Literals,
        model: &mut Assignment,
        exact: &[Term],
    ) -> SmtCube {
        let terms = &literals.terms;
        let relevant = terms.vars_of(exact.iter().copied());
        let is_relevant = |var: &Term| relevant.binary_search(var).is_ok();
        let is_finite = |&literal: &Term| {
            let is_finite = |&var: &Term| matches!(terms.sort(var), Sort::Bool | Sort::Enum(_));
            terms.vars_of([literal]).iter().all(is_finite)
        };
        let decided = (self.predicates.iter())
            .filter(|predicate| predicate.variables.iter().all(is_relevant))
            .map(|predicate| predicate.sides[usize::from(!model.holds(terms, predicate.sides[0]))]);
        literals.tidy(decided.chain(exact.iter().copied().filter(is_finite)).collect())
    }
}
