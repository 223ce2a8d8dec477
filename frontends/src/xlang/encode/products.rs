//! Makes a product linear where one factor can only take a few values.
//!
//! A rate that an event sets, times the delay, is such a product. The values are found by abstract
//! interpretation over small sets, so they cover every reachable state.

use std::collections::BTreeSet;

use deferent_core::{Datum, Op, Sort, System, Term};
use rustc_hash::FxHashMap;

use crate::xlang::numbers::{Builder, Substitution};

const MAX_VALUES: usize = 16;
/// Sweeps after which the analysis gives up, and products stay as they are.
const MAX_SWEEPS: usize = 64;

/// The constants that a term can equal. A term that is not listed can be anything.
type Ranges = FxHashMap<Term, BTreeSet<Term>>;

pub(super) fn linearise(terms: &mut Builder) {
    let mut roots = Vec::new();
    visit_terms(&mut terms.system, &mut |term| roots.push(*term));
    let order = terms.subterms(roots);
    let factors: Vec<Term> = order.iter().flat_map(|&term| splittable(term, terms)).collect();
    let Some(ranges) = Some(&factors)
        .filter(|factors| !factors.is_empty())
        .and_then(|factors| ranges(factors, terms))
    else {
        return;
    };
    let mut rebuilt = Substitution::default();
    for term in order {
        let (op, old) = (terms.op(term), terms.args(term).to_vec());
        let new: Vec<Term> = old.iter().map(|argument| rebuilt[argument]).collect();
        let factor = splittable(term, terms)
            .into_iter()
            .filter(|factor| ranges.contains_key(factor))
            .min_by_key(|factor| ranges[factor].len());
        let result = match factor {
            Some(factor) => {
                let cases = ranges[&factor].iter().fold(None, |otherwise, &value| {
                    let product = terms.apply(
                        op,
                        &[0, 1].map(|side| if old[side] == factor { value } else { new[side] }),
                    );
                    let is_case = terms.eq(rebuilt[&factor], value);
                    Some(
                        otherwise
                            .map_or(product, |otherwise| terms.ite(is_case, product, otherwise)),
                    )
                });
                cases.expect("a range is never empty")
            }
            None if new == old => term,
            None => terms.apply(op, &new),
        };
        rebuilt.insert(term, result);
    }
    visit_terms(&mut terms.system, &mut |term| *term = rebuilt[term]);
}

/// The operands that would make `term` linear by being constant.
fn splittable(term: Term, terms: &Builder) -> Vec<Term> {
    let varies = |operand: Term| terms.value(operand).is_none();
    match (terms.op(term), terms.args(term)) {
        _ if !matches!(terms.sort(term), Sort::Real | Sort::Int) => Vec::new(),
        (Op::Mul, &[left, right]) if varies(left) && varies(right) => vec![left, right],
        (Op::Div | Op::Rem, &[_, divisor]) if varies(divisor) => vec![divisor],
        _ => Vec::new(),
    }
}

fn ranges(factors: &[Term], terms: &mut Builder) -> Option<Ranges> {
    let cone = terms.system.cone(factors.iter().copied());
    let is_relevant = |var: Term| cone.binary_search(&var).is_ok() && terms.sort(var).is_numeric();
    let states: Vec<(Term, Term, Term)> = terms
        .system
        .states
        .iter()
        .filter(|state| is_relevant(state.var))
        .filter_map(|state| Some((state.var, state.init?, state.next)))
        .collect();
    let first =
        sweep(&terms.subterms(states.iter().map(|state| state.1)), Ranges::default(), terms);
    let mut variables: Ranges =
        states.iter().filter_map(|(var, init, _)| Some((*var, first.get(init)?.clone()))).collect();
    let order = terms.subterms(states.iter().map(|state| state.2).chain(factors.iter().copied()));
    for _ in 0..MAX_SWEEPS {
        let all = sweep(&order, variables.clone(), terms);
        let widened = states
            .iter()
            .filter_map(|(var, _, next)| Some((*var, variables.get(var)? | all.get(next)?)));
        let widened: Ranges = widened.filter(|(_, range)| range.len() <= MAX_VALUES).collect();
        if widened == variables {
            return Some(all);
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
            _ if !terms.sort(term).is_numeric() => continue,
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

/// Visits every term that a proof can come to read.
fn visit_terms(system: &mut System, visit: &mut dyn FnMut(&mut Term)) {
    system.states.iter_mut().for_each(|state| visit(&mut state.next));
    system.constraints.iter_mut().for_each(|constraint| visit(&mut constraint.term));
    system.guards.iter_mut().for_each(&mut *visit);
    system.properties.iter_mut().for_each(|property| visit(&mut property.bad));
    system
        .machines
        .iter_mut()
        .flat_map(|machine| &mut machine.transitions)
        .for_each(|transition| visit(&mut transition.taken));
    for signal in &mut system.signals {
        visit(&mut signal.present);
        visit_datum(&mut signal.value, visit);
    }
}

fn visit_datum(datum: &mut Datum, visit: &mut dyn FnMut(&mut Term)) {
    match datum {
        Datum::Scalar(term, _) => visit(term),
        Datum::Array { items, .. } => items.iter_mut().for_each(|item| visit_datum(item, visit)),
        Datum::Record(fields) => fields.iter_mut().for_each(|(_, item)| visit_datum(item, visit)),
        _ => {}
    }
}
