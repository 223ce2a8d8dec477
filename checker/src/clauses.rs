//! A claim as clauses. As gates, its lemmas would make every query propagate through all of them.

use deferent_core::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// A position in [`Clauses::atoms`], and whether that atom is negated.
pub(super) type Literal = (usize, bool);

#[derive(Default)]
pub(super) struct Clauses {
    pub atoms: Vec<Term>,
    pub clauses: Vec<Vec<Literal>>,
    positions: FxHashMap<Term, usize>,
}

impl Clauses {
    pub fn of(terms: &Terms, claim: Term) -> Clauses {
        let mut all = Clauses::default();
        terms.flatten(Op::And, claim).into_iter().for_each(|conjunct| all.add(terms, conjunct));
        all
    }

    fn add(&mut self, terms: &Terms, conjunct: Term) {
        let (atom, is_negated) = without_sign(terms, conjunct);
        match (terms.op(atom), terms.args(atom)) {
            (op @ (Op::Eq | Op::Xor), &[left, right]) if terms.sort(left) == Sort::Bool => {
                let differ = (op == Op::Xor) != is_negated;
                for flip in [false, true] {
                    let sides = [(left, flip), (right, flip == differ)];
                    let clause = sides.map(|(side, flip)| self.literal(terms, side, flip));
                    self.clauses.push(clause.into());
                }
            }
            _ => {
                let options = terms.flatten(Op::Or, conjunct).into_iter();
                let clause = options.map(|option| self.literal(terms, option, false)).collect();
                self.clauses.push(clause);
            }
        }
    }

    fn literal(&mut self, terms: &Terms, term: Term, flip: bool) -> Literal {
        let (atom, is_negated) = without_sign(terms, term);
        let position = *self.positions.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() - 1
        });
        (position, is_negated != flip)
    }
}

fn without_sign(terms: &Terms, term: Term) -> (Term, bool) {
    match (terms.op(term), terms.args(term)) {
        (Op::Not, &[inner]) => (inner, true),
        _ => (term, false),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clauses_have_the_claims_truth_table() {
        let mut terms = Terms::default();
        let vars = ["a", "b", "c"].map(|name| terms.var(name, Sort::Bool));
        let mut random = fastrand::Rng::with_seed(1);
        let mut claims = vars.to_vec();
        for _ in 0..300 {
            let [left, right] = [(); 2].map(|()| *random.choice(&claims).unwrap());
            let op = random.choice([Op::And, Op::Or, Op::Eq, Op::Xor]).unwrap();
            let claim = terms.apply(op, &[left, right]);
            claims.extend([claim, terms.not(claim)]);
        }
        for (claim, row) in claims.into_iter().flat_map(|claim| (0..8).map(move |row| (claim, row)))
        {
            let Clauses { atoms, clauses, .. } = Clauses::of(&terms, claim);
            let mut values = (0..3).map(|at| (vars[at], Term::from(row >> at & 1 == 1))).collect();
            let atoms = terms.substitute(&atoms, &mut values);
            let holds = |&(atom, is_negated): &Literal| (atoms[atom] == Term::TRUE) != is_negated;
            let all_hold = clauses.iter().all(|clause| clause.iter().any(holds));
            assert_eq!(terms.substitute(&[claim], &mut values), [Term::from(all_hold)]);
        }
    }
}
