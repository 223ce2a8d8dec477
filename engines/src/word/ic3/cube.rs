//! Conjunctions of literals over the state variables.

use std::rc::Rc;

use deferent_core::{Rational, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::word::common::linear::{Comparator, Comparison};
use crate::word::common::project::Conjunction;

/// Literals by rising id. It has no arithmetic equation, only the two inequalities.
pub type SmtCube = Vec<Term>;

/// A linear inequality.
pub struct LinearBound {
    pub comparison: Comparison,
    /// The same for all bounds that differ only in their constant.
    pub direction: usize,
}

impl LinearBound {
    pub fn constant(&self) -> &Rational {
        &self.comparison.form.constant
    }

    fn tightness(&self) -> (&Rational, bool) {
        (self.constant(), self.comparison.relation == Comparator::Below)
    }
}

/// The lane's terms, and what is known of those that are literals.
pub struct Literals {
    pub terms: Terms,
    bounds: FxHashMap<Term, Rc<LinearBound>>,
    directions: FxHashMap<Vec<(Term, Rational)>, usize>,
}

impl Literals {
    pub fn new(terms: Terms) -> Literals {
        Literals { terms, bounds: FxHashMap::default(), directions: FxHashMap::default() }
    }

    /// The literal for an inequality.
    pub fn add(&mut self, comparison: Comparison) -> Term {
        let literal = comparison.to_term(&mut self.terms);
        if !comparison.form.parts.is_empty() && !self.bounds.contains_key(&literal) {
            let count = self.directions.len();
            let direction = *self.directions.entry(comparison.form.parts.clone()).or_insert(count);
            self.bounds.insert(literal, Rc::new(LinearBound { comparison, direction }));
        }
        literal
    }

    pub fn bound(&self, literal: Term) -> Option<&Rc<LinearBound>> {
        self.bounds.get(&literal)
    }

    /// The bound, unless it is on one of the `modes`, whose sizes mean nothing.
    pub fn quantity(&self, literal: Term, modes: &FxHashSet<Term>) -> Option<&Rc<LinearBound>> {
        self.bound(literal)
            .filter(|bound| !bound.comparison.form.leaves().any(|leaf| modes.contains(&leaf)))
    }

    pub fn cube(&mut self, conjunction: Conjunction) -> SmtCube {
        let inequalities = conjunction.comparisons.into_iter().flat_map(Comparison::inequalities);
        let mut literals = conjunction.others;
        literals.extend(inequalities.map(|inequality| self.add(inequality)));
        self.tidy(literals)
    }

    /// Sorts literals and drops those that another implies.
    pub fn tidy(&self, mut literals: Vec<Term>) -> SmtCube {
        literals.sort_unstable();
        literals.dedup();
        let is_needed = |&&literal: &&Term| {
            let Some(bound) = self.bound(literal) else { return literal != Term::TRUE };
            !literals.iter().any(|&other| other != literal && self.is_within(other, bound))
        };
        literals.iter().filter(is_needed).copied().collect()
    }

    fn is_within(&self, literal: Term, wide: &LinearBound) -> bool {
        self.bound(literal).is_some_and(|narrow| {
            narrow.direction == wide.direction && narrow.tightness() >= wide.tightness()
        })
    }

    /// Whether each literal of `wide` follows from one of `narrow`.
    pub fn contains(&self, wide: &[Term], narrow: &[Term]) -> bool {
        wide.len() <= narrow.len()
            && wide.iter().all(|literal| {
                narrow.binary_search(literal).is_ok()
                    || (self.bound(*literal))
                        .is_some_and(|bound| narrow.iter().any(|&n| self.is_within(n, bound)))
            })
    }

    pub fn negation(&mut self, literal: Term) -> Term {
        match self.bound(literal) {
            Some(bound) => self.add(bound.comparison.negated(&self.terms)),
            None => self.terms.not(literal),
        }
    }

    /// The clause that excludes `cube`.
    pub fn clause(&mut self, cube: &[Term]) -> Term {
        let negations: Vec<Term> = cube.iter().map(|&literal| self.negation(literal)).collect();
        self.terms.any(negations)
    }
}
