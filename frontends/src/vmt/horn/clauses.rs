//! Splits an assertion into Horn clauses, however its connectives and quantifiers nest.

use std::ops::Range;

use deferent_core::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use crate::vmt::reader::{Atom, Opaque, Reader};

/// Parts of all the cases that one assertion splits into. Each disjunction can double them.
const MAX_PARTS: usize = 2_000_000;

/// `premises` and `condition` imply `head`. Without a head they must never hold together.
#[derive(Clone)]
pub struct Clause {
    pub premises: Vec<Atom>,
    pub condition: Term,
    pub head: Option<Atom>,
    /// The checks of the script at which it is in force.
    pub checks: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Fact,
    Rule,
    Query,
}

impl Clause {
    /// The premise of a linear clause.
    pub fn body(&self) -> Option<&Atom> {
        self.premises.first()
    }

    pub fn role(&self) -> Role {
        match (self.body(), &self.head) {
            (None, Some(_)) => Role::Fact,
            (Some(_), Some(_)) => Role::Rule,
            (_, None) => Role::Query,
        }
    }
}

/// A term, and the truth value that it is to have.
type Literal = (Term, bool);

/// One way to violate an assertion: a conjunction, of which `pending` is not yet taken apart.
#[derive(Clone)]
struct Case {
    pending: Vec<Literal>,
    seen: FxHashSet<Literal>,
    condition: Term,
    atoms: Vec<Literal>,
}

/// The clauses that together say that `violation` is false for all values of its variables. They
/// are its disjunctive normal form, taken only as far as predicates and quantifiers need.
pub fn forbidding(reader: &mut Reader<'_>, violation: Term) -> Result<Vec<Clause>, String> {
    let structural = structural_terms(reader, violation)?;
    let (terms, opaque) = (&mut reader.theory.system.terms, &reader.opaque);
    let (pending, seen) = (vec![(violation, true)], FxHashSet::default());
    let mut cases = vec![Case { pending, seen, condition: Term::TRUE, atoms: Vec::new() }];
    let (mut clauses, mut parts) = (Vec::new(), 0);
    while let Some(mut case) = cases.pop() {
        while let Some((term, truth)) = case.pending.pop() {
            if case.condition == Term::FALSE || !case.seen.insert((term, truth)) {
                continue;
            }
            if case.seen.contains(&(term, !truth)) {
                case.condition = Term::FALSE;
            } else if let Some(Opaque::Quantified { is_universal, body, .. }) = opaque.get(&term) {
                if *is_universal == truth {
                    return Err(
                        "Deferent does not read `forall` in a body, or `exists` in a head".into()
                    );
                }
                case.pending.push((*body, truth));
            } else if opaque.contains_key(&term) {
                case.atoms.push((term, truth));
            } else if structural.contains(&term) || is_conjunction(terms, (term, truth)) {
                let (first, second) = alternatives(terms, (term, truth))?;
                if let Some(second) = second {
                    parts += case.seen.len() + case.pending.len();
                    if parts > MAX_PARTS {
                        return Err("this splits into too many clauses".into());
                    }
                    cases.push_mut(case.clone()).pending.extend(second.into_iter().rev());
                }
                case.pending.extend(first.into_iter().rev());
            } else {
                let holds = if truth { term } else { terms.not(term) };
                case.condition = terms.and(case.condition, holds);
            }
        }
        if case.condition == Term::FALSE {
            continue;
        }
        let atoms = |truth: bool| {
            let found = case.atoms.iter().filter(move |atom| atom.1 == truth);
            found.filter_map(|atom| match &opaque[&atom.0] {
                Opaque::Atom(atom) => Some(atom.clone()),
                Opaque::Quantified { .. } => None,
            })
        };
        if atoms(false).count() > 1 {
            return Err("this clause has two heads, so it is not a Horn clause".into());
        }
        let (head, premises) = (atoms(false).next(), atoms(true).collect());
        clauses.push(Clause { head, premises, condition: case.condition, checks: 0..0 });
    }
    Ok(clauses)
}

const MISPLACED: &str = "a predicate or quantifier may only stand under Boolean connectives";

/// The terms of `root`, and of the quantifiers in it, that hold a predicate or a quantifier.
fn structural_terms(reader: &Reader<'_>, root: Term) -> Result<FxHashSet<Term>, String> {
    let terms = &reader.theory.system.terms;
    let (mut roots, mut all, mut arguments) =
        (vec![root], FxHashSet::default(), Vec::<Term>::new());
    while !roots.is_empty() {
        let found = terms.subterms_until(std::mem::take(&mut roots), |term| all.contains(&term));
        for opaque in found.iter().filter_map(|term| reader.opaque.get(term)) {
            match opaque {
                Opaque::Quantified { body, .. } => roots.push(*body),
                Opaque::Atom(atom) => {
                    roots.extend(&atom.arguments);
                    arguments.extend(&atom.arguments);
                }
            }
        }
        all.extend(found);
    }
    let mut order = Vec::from_iter(all);
    order.sort_unstable();
    let mut structural = FxHashSet::default();
    for term in order {
        if reader.opaque.contains_key(&term)
            || terms.args(term).iter().any(|a| structural.contains(a))
        {
            structural.insert(term);
        }
    }
    if arguments.iter().any(|argument| structural.contains(argument)) {
        return Err(MISPLACED.into());
    }
    Ok(structural)
}

fn is_conjunction(terms: &Terms, (term, truth): Literal) -> bool {
    matches!((terms.op(term), truth), (Op::And, true) | (Op::Or, false) | (Op::Not, _))
}

/// The literal as a conjunction, or as either of two.
fn alternatives(
    terms: &Terms,
    (term, truth): Literal,
) -> Result<(Vec<Literal>, Option<Vec<Literal>>), String> {
    Ok(match (terms.op(term), terms.args(term)) {
        (Op::Not, &[inner]) => (vec![(inner, !truth)], None),
        (Op::And | Op::Or, &[a, b]) if is_conjunction(terms, (term, truth)) => {
            (vec![(a, truth), (b, truth)], None)
        }
        (Op::And | Op::Or, &[a, b]) => (vec![(a, truth)], Some(vec![(b, truth)])),
        (Op::Ite, &[test, then, otherwise]) => {
            (vec![(test, true), (then, truth)], Some(vec![(test, false), (otherwise, truth)]))
        }
        (op @ (Op::Eq | Op::Xor), &[a, b]) if terms.sort(a) == Sort::Bool => {
            let agree = (op == Op::Eq) == truth;
            (vec![(a, true), (b, agree)], Some(vec![(a, false), (b, !agree)]))
        }
        _ => return Err(MISPLACED.into()),
    })
}
