//! Makes a clause with several predicates in its body linear, by unfolding all but one of them.
//!
//! A predicate can be unfolded if no derivation of it is recursive. It then holds exactly if one of
//! its clauses fires, which is a formula over new variables.

use std::ops::Range;

use deferent_core::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clause;
use crate::vmt::reader::{Atom, written_name};

/// Terms that unfolding may add to a script. Each level of predicates can double them.
const MAX_NEW_TERMS: usize = 2_000_000;

/// Why the clause at this position cannot be made linear.
pub struct NotLinear(pub usize, pub &'static str);

/// Leaves each clause with one premise at most, and gives the predicates that were unfolded.
pub fn make_linear(
    terms: &mut Terms,
    clauses: &mut [Clause],
    predicates: usize,
) -> Result<FxHashSet<usize>, NotLinear> {
    if clauses.iter().all(|clause| clause.premises.len() <= 1) {
        return Ok(FxHashSet::default());
    }
    let mut definitions = vec![Vec::new(); predicates];
    for clause in clauses.iter() {
        if let Some(head) = &clause.head {
            definitions[head.predicate].push(clause.clone());
        }
    }
    let is_finite = without_recursion(&definitions);
    let most_terms = terms.len() + MAX_NEW_TERMS;
    let mut unfolder = Unfolder { terms, definitions, most_terms, unfolded: FxHashSet::default() };
    for (position, clause) in clauses.iter_mut().enumerate() {
        clause.premises.sort_by_key(|premise| is_finite[premise.predicate]);
        for premise in clause.premises.split_off(clause.premises.len().min(1)) {
            if !is_finite[premise.predicate] {
                let why = "this clause is not linear: its body has two recursive predicates";
                return Err(NotLinear(position, why));
            }
            let holds = unfolder.unfold(premise, &clause.checks);
            let holds = holds.map_err(|why| NotLinear(position, why))?;
            clause.condition = unfolder.terms.and(clause.condition, holds);
        }
    }
    Ok(unfolder.unfolded)
}

/// For each predicate, whether it and all that it depends on lie on no cycle.
fn without_recursion(definitions: &[Vec<Clause>]) -> Vec<bool> {
    let mut users = vec![Vec::new(); definitions.len()];
    let mut open_premises = vec![0; definitions.len()];
    for (predicate, clauses) in definitions.iter().enumerate() {
        for premise in clauses.iter().flat_map(|clause| &clause.premises) {
            users[premise.predicate].push(predicate);
            open_premises[predicate] += 1;
        }
    }
    let mut ready: Vec<usize> = (0..users.len()).filter(|&at| open_premises[at] == 0).collect();
    while let Some(predicate) = ready.pop() {
        for &user in &users[predicate] {
            open_premises[user] -= 1;
            ready.extend((open_premises[user] == 0).then_some(user));
        }
    }
    open_premises.into_iter().map(|count| count == 0).collect()
}

struct Unfolder<'a> {
    terms: &'a mut Terms,
    /// For each predicate, the clauses that have it as their head.
    definitions: Vec<Vec<Clause>>,
    most_terms: usize,
    unfolded: FxHashSet<usize>,
}

/// One use of a predicate: for each of its clauses, the condition and the uses in the body.
type Use = Vec<(Term, Range<usize>)>;

impl Unfolder<'_> {
    /// A formula that can be true exactly if `root` can be derived at each of these `checks`.
    fn unfold(&mut self, root: Atom, checks: &Range<usize>) -> Result<Term, &'static str> {
        let (mut atoms, mut uses): (Vec<Atom>, Vec<Use>) = (vec![root], Vec::new());
        while let Some(atom) = atoms.get(uses.len()).cloned() {
            self.unfolded.insert(atom.predicate);
            let mut cases = Use::new();
            for clause in &self.definitions[atom.predicate] {
                if clause.checks.end <= checks.start || checks.end <= clause.checks.start {
                    continue;
                }
                if checks.start < clause.checks.start || clause.checks.end < checks.end {
                    return Err(
                        "this clause is not linear, and its premises change between checks",
                    );
                }
                let first = atoms.len();
                let condition = instantiate(self.terms, clause, &atom, &mut atoms);
                cases.push((condition, first..atoms.len()));
            }
            if self.terms.len() + atoms.len() > self.most_terms {
                return Err("this clause is not linear, and unfolds into too large a formula");
            }
            uses.push(cases);
        }
        let mut formulas = vec![Term::FALSE; uses.len()];
        for (position, cases) in uses.into_iter().enumerate().rev() {
            for (condition, premises) in cases {
                let fires = self.terms.all(formulas[premises].iter().copied().chain([condition]));
                formulas[position] = self.terms.or(formulas[position], fires);
            }
        }
        Ok(formulas[0])
    }
}

/// That a copy of `clause` with variables of its own derives `goal`. Its body joins `premises`.
fn instantiate(terms: &mut Terms, clause: &Clause, goal: &Atom, premises: &mut Vec<Atom>) -> Term {
    let head = clause.head.iter().flat_map(|head| &head.arguments);
    let body = clause.premises.iter().flat_map(|premise| &premise.arguments);
    let (mut copies, mut equations) = (FxHashMap::default(), Vec::new());
    let is_bound = |terms: &Terms, term: Term| written_name(terms, term).is_some();
    for (&parameter, &argument) in head.clone().zip(&goal.arguments) {
        if is_bound(terms, parameter) && !copies.contains_key(&parameter) {
            copies.insert(parameter, argument);
        } else {
            equations.push((parameter, argument));
        }
    }
    for var in terms.vars_of(head.chain(body).copied().chain([clause.condition])) {
        if let Some(name) = written_name(terms, var) {
            copies.entry(var).or_insert_with(|| terms.var(&format!("|{name}"), terms.sort(var)));
        }
    }
    let mut condition = terms.substitute(&[clause.condition], &mut copies)[0];
    for (parameter, argument) in equations {
        let parameter = terms.substitute(&[parameter], &mut copies)[0];
        let is_passed = terms.eq(parameter, argument);
        condition = terms.and(condition, is_passed);
    }
    for premise in &clause.premises {
        let arguments = terms.substitute(&premise.arguments, &mut copies);
        premises.push(Atom { predicate: premise.predicate, arguments });
    }
    condition
}
