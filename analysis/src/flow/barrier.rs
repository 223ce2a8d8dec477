//! What lets an engine or the checker reason about a wait: a witness for each way out of a set.
//!
//! Let `V` be the largest of some polynomials, the faces. If `V ≤ 0` at the start of a wait and
//! `V > 0` at its end, then at some instant in between `V` is just above 0 and grows, so a face that
//! attains it grows. That is true of any faces and any continuous motion. It is added as a
//! constraint, with new inputs for that instant, and removes no real run. So faces can be guessed
//! freely: a proof trusts this file, and not the guess.

use deferent_core::{Flow, Rational, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;

/// The polynomial `Σ factor * Π variables + offset`, which is at most 0 inside the set.
#[derive(Clone, Debug)]
pub(super) struct Face {
    /// Each factor with positions in [`Flow::variables`].
    pub monomials: Vec<(Rational, Vec<usize>)>,
    pub offset: Rational,
    /// Whether its value at the start of the wait is taken off, so that it speaks of the change.
    pub is_relative: bool,
}

impl Face {
    fn value(&self, terms: &mut Terms, values: &[Term]) -> Term {
        let offset = terms.real(self.offset.clone());
        self.monomials.iter().fold(offset, |sum, (factor, variables)| {
            let product = product(terms, factor, variables.iter().map(|&at| values[at]));
            terms.add(sum, product)
        })
    }

    /// How far `values` lie outside, in a wait that began at `starts`.
    fn excess(&self, terms: &mut Terms, values: &[Term], starts: &[Term]) -> Term {
        let value = self.value(terms, values);
        if !self.is_relative {
            return value;
        }
        let first = self.value(terms, starts);
        terms.sub(value, first)
    }

    /// By the product rule.
    fn slope(&self, terms: &mut Terms, values: &[Term], rates: &[Term]) -> Term {
        let mut sum = terms.real(0);
        for (factor, variables) in &self.monomials {
            for changing in 0..variables.len() {
                let pick = |(place, &at): (usize, &usize)| {
                    if place == changing { rates[at] } else { values[at] }
                };
                let product = product(terms, factor, variables.iter().enumerate().map(pick));
                sum = terms.add(sum, product);
            }
        }
        sum
    }
}

fn product(terms: &mut Terms, factor: &Rational, operands: impl Iterator<Item = Term>) -> Term {
    let (one, factor) = (terms.real(1), terms.real(factor.clone()));
    let product = operands.fold(one, |product, operand| terms.mul(product, operand));
    terms.mul(product, factor)
}

/// A set that a wait should not leave.
pub(super) struct Barrier {
    pub faces: Vec<Face>,
    /// For each face, a few others that are enough to show that it does not grow. Each face then
    /// gets an instant of its own, of which less is said, and a solver has many small problems.
    pub supports: Option<Vec<Vec<usize>>>,
}

impl From<Vec<Face>> for Barrier {
    fn from(faces: Vec<Face>) -> Barrier {
        Barrier { faces, supports: None }
    }
}

/// The end of the same wait, cut short.
struct Instant {
    /// Of the moving variables.
    values: Vec<Term>,
    rates: Vec<Term>,
    /// What is true of every such instant.
    is_in_wait: Term,
}

impl Instant {
    fn add(system: &mut System, (flow, delay): (&Flow, Term)) -> Instant {
        let ends: Vec<Term> = flow.variables.iter().map(|moving| moving.end).collect();
        let guesses = flow.crossings.iter().flat_map(|crossing| [crossing.lasts, crossing.at_end]);
        let arrivals = flow.variables.iter().filter(|m| m.end != m.var).map(|moving| moving.end);
        let mut shortened = FxHashMap::default();
        for var in arrivals.chain(guesses).chain([delay]) {
            if system.terms.is_var(var) {
                let name = format!("@witness({})", system.terms.name(var));
                shortened.insert(var, system.add_input(&name, system.terms.sort(var)));
            }
        }
        let terms = &mut system.terms;
        let values = terms.substitute(&ends, &mut shortened);
        let rates: Vec<Term> = flow.variables.iter().map(|moving| moving.derivatives[0]).collect();
        let starts = flow.variables.iter().map(|moving| moving.var);
        let rates = terms.substitute(&rates, &mut starts.zip(values.iter().copied()).collect());
        let zero = terms.real(0);
        let facts = [
            terms.substitute(&[flow.constraint], &mut shortened)[0],
            terms.le(zero, shortened[&delay]),
            terms.le(shortened[&delay], delay),
        ];
        Instant { values, rates, is_in_wait: terms.all(facts) }
    }
}

impl Barrier {
    /// Adds the constraint. Gives, for each face, that a wait ends inside it.
    pub fn add_to(&self, system: &mut System, flow: (&Flow, Term)) -> Vec<Term> {
        let starts: Vec<Term> = flow.0.variables.iter().map(|moving| moving.var).collect();
        let ends: Vec<Term> = flow.0.variables.iter().map(|moving| moving.end).collect();
        let all: Vec<usize> = (0..self.faces.len()).collect();
        let witnesses: Vec<Term> = match &self.supports {
            None => {
                let instant = Instant::add(system, flow);
                let witness = self.witness(system, &instant, &starts, &all, &all);
                vec![system.terms.and(instant.is_in_wait, witness)]
            }
            Some(supports) => {
                let own = |face: usize| {
                    let instant = Instant::add(system, flow);
                    let bounded = [&supports[face][..], &[face]].concat();
                    self.witness(system, &instant, &starts, &[face], &bounded)
                };
                all.iter().copied().map(own).collect()
            }
        };
        let terms = &mut system.terms;
        let zero = terms.real(0);
        let [starts_inside, ends_inside] = [&starts, &ends].map(|values| {
            let is_inside = |face: &Face| {
                let excess = face.excess(terms, values, &starts);
                terms.le(excess, zero)
            };
            self.faces.iter().map(is_inside).collect::<Vec<Term>>()
        });
        let (stays, has_witness) = (terms.all(ends_inside.iter().copied()), terms.any(witnesses));
        let (premise, conclusion) = (terms.all(starts_inside), terms.or(stays, has_witness));
        let rule = terms.implies(premise, conclusion);
        system.add_constraint("@witness", rule);
        ends_inside
    }

    /// That at `instant` one of the `leading` faces is just above 0 and grows, and that none of the
    /// `bounded` ones is higher.
    fn witness(
        &self,
        system: &mut System,
        instant: &Instant,
        starts: &[Term],
        leading: &[usize],
        bounded: &[usize],
    ) -> Term {
        let level = system.add_input("@witness", Sort::Real);
        let terms = &mut system.terms;
        let (zero, margin) =
            (terms.real(0), terms.real(Rational::ONE / Rational::from(1u64 << 30)));
        let mut facts = vec![terms.lt(zero, level), terms.le(level, margin)];
        for &face in bounded {
            let excess = self.faces[face].excess(terms, &instant.values, starts);
            facts.push(terms.le(excess, level));
        }
        let mut grows = Term::FALSE;
        for face in leading.iter().map(|&face| &self.faces[face]) {
            let excess = face.excess(terms, &instant.values, starts);
            let slope = face.slope(terms, &instant.values, &instant.rates);
            let leads = [terms.le(level, excess), terms.lt(zero, slope)];
            let leads = terms.all(leads);
            grows = terms.or(grows, leads);
        }
        terms.all(facts.into_iter().chain([grows]))
    }
}
