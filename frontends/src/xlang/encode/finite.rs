//! Stores a number that only takes a few values as an enumeration.
//!
//! Identifiers, modes and rates that events set are such numbers. A proof then need not discover
//! their ranges, and a product with one of them, such as a rate times the delay, becomes linear.
//! The values are found by abstract interpretation over small sets, so they cover every run.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::{Op, Sort, Style, Term, Value};
use rustc_hash::FxHashMap;

use crate::xlang::numbers::{Builder, Substitution};

const MAX_VALUES: usize = 24;
/// Terms visited before the analysis gives up, and numbers stay as they are.
const MAX_VISITS: usize = 2_000_000;

/// The constants that a term can equal. A term that is not listed can be anything.
type Ranges = FxHashMap<Term, BTreeSet<Term>>;
/// Each value of a term with its condition. Exactly one holds.
type Cases = BTreeMap<Term, Term>;

pub(super) fn enumerate(terms: &mut Builder) {
    let Some(ranges) = variable_ranges(terms) else { return };
    let mut rewriter = Rewriter::default();
    let mut enumerated = Vec::new();
    for (position, state) in terms.system.states.clone().into_iter().enumerate() {
        if let Some(range) = ranges.get(&state.var) {
            enumerated.push((position, state.clone(), rewriter.declare(state.var, range, terms)));
        }
    }
    for term in all_terms(terms) {
        rewriter.rewrite(term, terms);
    }
    terms.system.rewrite(|_, term| rewriter.rebuilt[&term]);
    for (position, old, (var, variants)) in enumerated {
        let mut encoded =
            |term: Term| select(&rewriter.cases[&term], terms, |value, _| variants[&value]);
        let (init, next) = (old.init.map(&mut encoded), encoded(old.next));
        let state = &mut terms.system.states[position];
        (state.var, state.init, state.next) = (var, init, next);
    }
}

/// What `result` gives for the value that holds.
fn select(cases: &Cases, terms: &mut Builder, result: impl Fn(Term, &mut Builder) -> Term) -> Term {
    let chain = cases.iter().fold(None, |otherwise, (&value, &condition)| {
        let then = result(value, terms);
        Some(otherwise.map_or(then, |otherwise| terms.ite(condition, then, otherwise)))
    });
    chain.expect("a term has at least one value")
}

#[derive(Default)]
struct Rewriter {
    rebuilt: Substitution,
    cases: FxHashMap<Term, Cases>,
}

impl Rewriter {
    /// Gives the variable that replaces `old`, and the variant for each value.
    fn declare(
        &mut self,
        old: Term,
        range: &BTreeSet<Term>,
        terms: &mut Builder,
    ) -> (Term, Substitution) {
        let names: Vec<String> = range
            .iter()
            .filter_map(|&value| Some(Style::Exact.format(terms, terms.value(value)?)))
            .collect();
        let (sort, name) = (terms.declare_enum(names), format!("{}.@value", terms.name(old)));
        let var = terms.var(&name, Sort::Enum(sort));
        let variants: Substitution = range
            .iter()
            .zip(0..)
            .map(|(&value, position)| (value, terms.constant(Value::Enum(sort, position))))
            .collect();
        let cases: Cases = range
            .iter()
            .map(|&value| {
                (value, if range.len() == 1 { Term::TRUE } else { terms.eq(var, variants[&value]) })
            })
            .collect();
        self.rebuilt.insert(old, select(&cases, terms, |value, _| value));
        self.cases.insert(old, cases);
        (var, variants)
    }

    fn rewrite(&mut self, term: Term, terms: &mut Builder) {
        if self.rebuilt.contains_key(&term) {
            return;
        }
        let (op, old) = (terms.op(term), terms.args(term).to_vec());
        let new: Vec<Term> = old.iter().map(|argument| self.rebuilt[argument]).collect();
        let cases = self.cases_of(term, &new, terms);
        let split = |side: usize| {
            self.cases
                .get(&old[side])
                .filter(|_| terms.value(new[1 - side]).is_none() || op != Op::Mul)
                .map(|cases| (side, cases))
        };
        let factor = match op {
            Op::Mul => split(0).or_else(|| split(1)),
            Op::Div | Op::Rem => split(1),
            _ => None,
        };
        let rebuilt = match (&cases, factor) {
            (Some(cases), _) if terms.sort(term) == Sort::Bool => {
                cases.get(&Term::TRUE).copied().unwrap_or(Term::FALSE)
            }
            (_, Some((side, cases))) => select(cases, terms, |value, terms| {
                terms.apply(op, &[0, 1].map(|other| if other == side { value } else { new[other] }))
            }),
            _ if new == old => term,
            _ => terms.apply(op, &new),
        };
        self.rebuilt.insert(term, rebuilt);
        self.cases.extend(
            cases
                .filter(|cases| cases.len() <= MAX_VALUES && terms.sort(term) != Sort::Bool)
                .map(|cases| (term, cases)),
        );
    }

    /// Mirrors [`sweep`], and also decides comparisons.
    fn cases_of(&self, term: Term, new: &[Term], terms: &mut Builder) -> Option<Cases> {
        let op = terms.op(term);
        let inner: Vec<Option<&Cases>> =
            terms.args(term).iter().map(|argument| self.cases.get(argument)).collect();
        let mut found = Vec::new();
        match (op, &inner[..]) {
            (Op::Const(_), _) if matches!(terms.sort(term), Sort::Int | Sort::Real) => {
                found.push((term, Term::TRUE))
            }
            (Op::Ite, &[_, Some(then), Some(otherwise)]) => {
                for value in then.keys().chain(otherwise.keys()) {
                    let [then, otherwise] = [then, otherwise]
                        .map(|cases| cases.get(value).copied().unwrap_or(Term::FALSE));
                    found.push((*value, terms.ite(new[0], then, otherwise)));
                }
            }
            (Op::Neg | Op::ToReal, &[Some(operand)]) => found.extend(
                operand.iter().map(|(&value, &condition)| (terms.apply(op, &[value]), condition)),
            ),
            (
                Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem | Op::Eq | Op::Lt | Op::Le,
                &[Some(left), Some(right)],
            ) => {
                for ((&left, &ours), (&right, &theirs)) in
                    left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
                {
                    let value = Some(terms.apply(op, &[left, right]))
                        .filter(|&value| !terms.is_oversized(value))?;
                    found.extend((value != Term::FALSE).then(|| (value, terms.and(ours, theirs))));
                }
            }
            _ => return None,
        }
        let mut cases = Cases::new();
        for (value, condition) in found {
            let known = cases.entry(value).or_insert(Term::FALSE);
            *known = terms.or(*known, condition);
        }
        Some(cases)
    }
}

fn variable_ranges(terms: &mut Builder) -> Option<Ranges> {
    let numeric = terms
        .system
        .states
        .iter()
        .filter(|state| matches!(terms.sort(state.var), Sort::Int | Sort::Real));
    let states: Vec<(Term, Term, Term)> =
        numeric.filter_map(|state| Some((state.var, state.init?, state.next))).collect();
    let first =
        sweep(&terms.subterms(states.iter().map(|state| state.1)), Ranges::default(), terms);
    let mut variables: Ranges =
        states.iter().filter_map(|(var, init, _)| Some((*var, first.get(init)?.clone()))).collect();
    let order = terms.subterms(states.iter().map(|state| state.2));
    for _ in 0..MAX_VISITS / order.len().max(1) {
        let all = sweep(&order, variables.clone(), terms);
        let widened = states
            .iter()
            .filter_map(|(var, _, next)| Some((*var, variables.get(var)? | all.get(next)?)));
        let widened: Ranges = widened.filter(|(_, range)| range.len() <= MAX_VALUES).collect();
        if widened == variables {
            return Some(variables);
        }
        variables = widened;
    }
    None
}

/// Extends the ranges of variables to the numeric terms in `order`.
fn sweep(order: &[Term], mut ranges: Ranges, terms: &mut Builder) -> Ranges {
    for &term in order {
        let op = terms.op(term);
        let inner: Vec<Option<&BTreeSet<Term>>> =
            terms.args(term).iter().map(|argument| ranges.get(argument)).collect();
        let range: BTreeSet<Term> = match (op, &inner[..]) {
            _ if !matches!(terms.sort(term), Sort::Int | Sort::Real) => continue,
            (Op::Const(_), _) => [term].into(),
            (Op::Ite, &[_, Some(then), Some(otherwise)]) => then | otherwise,
            (Op::Neg | Op::ToReal, &[Some(operand)]) => {
                operand.iter().map(|&value| terms.apply(op, &[value])).collect()
            }
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, &[Some(left), Some(right)]) => {
                let pairs =
                    left.iter().flat_map(|&left| right.iter().map(move |&right| [left, right]));
                pairs.map(|pair| terms.apply(op, &pair)).collect()
            }
            _ => continue,
        };
        if range.len() <= MAX_VALUES && !range.iter().any(|&value| terms.is_oversized(value)) {
            ranges.insert(term, range);
        }
    }
    ranges
}

/// Everything that the system computes, arguments first.
pub(super) fn all_terms(terms: &mut Builder) -> Vec<Term> {
    let mut roots = Vec::new();
    terms.system.rewrite(|_, term| *roots.push_mut(term));
    terms.subterms(roots)
}
