//! What counts as a change, and how large one is.

use super::WatchOptions;
use super::part::Part;
use crate::{Numbers, Op, Rational, Sort, System, Term, Terms};

/// One scalar of the part, in two successive steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    old: Term,
    new: Term,
    /// Whether it differs by more than the tolerance, and is selected in this step.
    pub counts: Term,
}

pub(super) fn of_part(system: &mut System, part: &Part, options: &WatchOptions) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut add = |terms: &mut Terms, old: Term, new: Term, selected: Term| {
        let differs = differs(terms, old, new, options);
        changes.push(Change { old, new, counts: terms.and(selected, differs) });
    };
    for (id, &selected) in &part.signals {
        let signal = &system.signals[id.0];
        let (present, mut values) = (signal.present, Vec::new());
        signal.value.collect_terms(&mut values);
        let was_present = earlier(system, present);
        add(&mut system.terms, was_present, present, selected);
        let is_comparable = system.terms.all([selected, present, was_present]);
        for value in values {
            let old = earlier(system, value);
            add(&mut system.terms, old, value, is_comparable);
        }
    }
    for (state, selected) in &part.states {
        add(&mut system.terms, state.var, state.next, *selected);
    }
    changes.retain(|change| change.counts != Term::FALSE);
    changes
}

/// The value one step ago. Step 0 is a change anyway, so a constant needs no monitor.
fn earlier(system: &mut System, term: Term) -> Term {
    if system.terms.value(term).is_some() { term } else { system.previous(term) }
}

fn constant(terms: &mut Terms, sort: Sort, value: &Rational) -> Term {
    if sort == Sort::Real { terms.real(value.clone()) } else { terms.float(value.to_f64().value()) }
}

pub(super) fn maximum(terms: &mut Terms, a: Term, b: Term) -> Term {
    let is_less = terms.lt(a, b);
    terms.ite(is_less, b, a)
}

fn magnitude(terms: &mut Terms, value: Term) -> Term {
    let negated = terms.neg(value);
    maximum(terms, value, negated)
}

fn distance(terms: &mut Terms, old: Term, new: Term) -> Term {
    let difference = terms.sub(new, old);
    magnitude(terms, difference)
}

fn differs(terms: &mut Terms, old: Term, new: Term, options: &WatchOptions) -> Term {
    let sort = terms.sort(new);
    let is_exact = options.absolute.is_none() && options.relative.is_none();
    if is_exact || old == new || !matches!(sort, Sort::Real | Sort::Float64) {
        let same = terms.eq(old, new);
        return terms.not(same);
    }
    let step = distance(terms, old, new);
    let mut tolerances: Vec<Term> =
        options.absolute.iter().map(|absolute| constant(terms, sort, absolute)).collect();
    if let Some(relative) = &options.relative {
        let [old, new] = [old, new].map(|value| magnitude(terms, value));
        let (larger, relative) = (maximum(terms, old, new), constant(terms, sort, relative));
        let (scaled, floor) = (terms.mul(larger, relative), constant(terms, sort, &options.floor));
        tolerances.push(maximum(terms, scaled, floor));
    }
    // Asking whether the step is small makes NaN, and so a value at infinity, a change.
    let is_small: Vec<Term> = tolerances.into_iter().map(|limit| terms.le(step, limit)).collect();
    let is_small = terms.all(is_small);
    terms.not(is_small)
}

/// The size of the largest change in this step. What is not a number changes by 1.
pub(super) fn largest(system: &mut System, changes: &[Change]) -> Term {
    let sort = system.numbers.unwrap_or(Numbers::Ideal).double();
    let terms = &mut system.terms;
    let [zero, one] = [0, 1].map(|n| terms.number(sort, n));
    changes.iter().fold(zero, |largest, change| {
        let both = as_number(terms, change.old, sort).zip(as_number(terms, change.new, sort));
        let size = both.map_or(one, |(old, new)| distance(terms, old, new));
        let size = terms.ite(change.counts, size, zero);
        maximum(terms, largest, size)
    })
}

fn as_number(terms: &mut Terms, value: Term, target: Sort) -> Option<Term> {
    let steps: &[Op] = match (terms.sort(value), target) {
        (sort, _) if sort == target => &[],
        (Sort::Int, Sort::Real) => &[Op::ToReal],
        (Sort::BitVec(_), Sort::Real) => &[Op::BitsToInt, Op::ToReal],
        (Sort::BitVec(_), Sort::Float64) => &[Op::BitsToFloat],
        _ => return None,
    };
    Some(steps.iter().fold(value, |term, &op| terms.apply(op, &[term])))
}
