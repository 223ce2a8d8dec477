//! Values that SMT-LIB leaves open, such as that of a division by zero.
//!
//! Clauses are satisfiable if some choice of those values makes them so. A proof may therefore fix
//! them, and ours takes zero. A refutation must hold for every choice, so a run that depends on
//! one decides nothing.

use deferent_core::{Op, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;

use super::clauses::Role;
use crate::vmt::relation::Relation;

const REASON: &str = "the counterexample needs a value that SMT-LIB leaves open, such as that of a \
                      division by zero, and a model may choose another";

pub struct Unspecified {
    /// The choices and their fixed values, and what else has been rebuilt with those.
    fixed: FxHashMap<Term, Term>,
    /// For each term, a condition under which no choice matters to its value.
    is_definite: FxHashMap<Term, Term>,
    /// For each role, that one of its clauses fires whatever the choices.
    surely_fires: FxHashMap<Role, Term>,
}

impl Unspecified {
    pub fn new(terms: &mut Terms, choices: &[Term]) -> Unspecified {
        Unspecified {
            fixed: choices.iter().map(|&choice| (choice, terms.zero(terms.sort(choice)))).collect(),
            is_definite: choices.iter().map(|&choice| (choice, Term::FALSE)).collect(),
            surely_fires: FxHashMap::default(),
        }
    }

    /// `fires` with the choices fixed.
    pub fn fix(&mut self, terms: &mut Terms, role: Role, fires: Term) -> Term {
        if self.fixed.is_empty() {
            return fires;
        }
        for term in terms.subterms_until([fires], |term| self.is_definite.contains_key(&term)) {
            let is_definite = self.definiteness(terms, term);
            self.is_definite.insert(term, is_definite);
            // Reading a table of zeros would leave an array in a problem that has none.
            if let (Op::Select, &[table, _]) = (terms.op(term), terms.args(term))
                && terms.is_var(table)
                && self.is_definite[&table] == Term::FALSE
            {
                self.fixed.insert(term, terms.zero(terms.sort(term)));
            }
        }
        let fixed = terms.substitute(&[fires, self.is_definite[&fires]], &mut self.fixed);
        let surely = terms.and(fixed[0], fixed[1]);
        let so_far = self.surely_fires.entry(role).or_insert(Term::FALSE);
        *so_far = terms.or(*so_far, surely);
        fixed[0]
    }

    /// Kleene's three-valued logic: a guard such as `d != 0` shields a division beside it.
    fn definiteness(&self, terms: &mut Terms, term: Term) -> Term {
        let arguments = terms.args(term).to_vec();
        let definite: Vec<Term> = arguments.iter().map(|part| self.is_definite[part]).collect();
        let all = terms.all(definite.iter().copied());
        match terms.op(term) {
            _ if all == Term::TRUE => all,
            Op::Ite => {
                let taken = terms.ite(arguments[0], definite[1], definite[2]);
                terms.and(definite[0], taken)
            }
            op @ (Op::And | Op::Or) if terms.sort(term) == Sort::Bool => {
                let [first, second] = [0, 1].map(|side| {
                    let part = arguments[side];
                    let decides = if op == Op::Or { part } else { terms.not(part) };
                    terms.and(definite[side], decides)
                });
                terms.any([all, first, second])
            }
            _ => all,
        }
    }

    /// Adds a state that remembers whether the run has depended on a choice. Gives the condition
    /// under which a query that fires decides nothing, and the reason.
    pub fn track(
        self,
        system: &mut System,
        relation: &mut Relation,
        is_idle: Term,
    ) -> Option<(Term, String)> {
        if self.fixed.is_empty() {
            return None;
        }
        system.notes.push("values that SMT-LIB leaves open, as for a zero divisor, are 0".into());
        let terms = &mut system.terms;
        let surely = |role| self.surely_fires.get(&role).copied().unwrap_or(Term::FALSE);
        let is_sure = terms.var("@definite", Sort::Bool);
        let start = terms.or(surely(Role::Fact), is_idle);
        let [step, end] = [Role::Rule, Role::Query].map(|role| terms.and(is_sure, surely(role)));
        relation.observers.push([is_sure, start, step]);
        Some((terms.not(end), REASON.to_owned()))
    }
}
