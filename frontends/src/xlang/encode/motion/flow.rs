//! Motion in continuous time, for any rates.
//!
//! A variable whose solution is a polynomial follows it exactly. Any other may arrive anywhere, and
//! each state event gets inputs for its truth, tied to the values at the two ends of the wait.
//! Every real run is a run of this system. What is lost is handed on as a [`Flow`].

use std::collections::BTreeMap;

use deferent_core::{Crossing, Draw, Flow, Moving, Op, Sort, Term};
use rustc_hash::FxHashSet;

use super::{Motion, Truth, Watched};
use crate::xlang::encode::clock::Clock;
use crate::xlang::numbers::{Builder, Substitution};

/// How many derivatives of each variable are handed on, which is the order of the integration.
const ORDER: usize = 6;
/// The most choices inside one comparison that its closure is split on.
const MAX_SPLITS: usize = 8;

pub(super) fn follow(
    motion: &mut Motion,
    flows: &[(Term, Term)],
    watched: &[Watched],
    clock: &mut Clock,
    terms: &mut Builder,
) -> Flow {
    let rates: Substitution = flows.iter().copied().collect();
    let (mut variables, mut conditions) = (Vec::new(), Vec::new());
    for &(var, rate) in flows {
        let mut derivatives = vec![rate];
        while derivatives.len() < ORDER {
            derivatives.push(terms.derivative(derivatives[derivatives.len() - 1], &rates));
        }
        let end = if terms.is_zero(derivatives[ORDER - 1]) && is_smooth(&derivatives, &rates, terms)
        {
            polynomial(var, &derivatives, clock.delay, terms)
        } else {
            let (name, real) = (format!("@end({})", terms.name(var)), terms.real_sort);
            let end = terms.input(&name, real, Draw::Zero);
            let stays = terms.equal_values(end, var);
            conditions.push(terms.implies(clock.at_once, stays));
            end
        };
        motion.advanced.insert(var, end);
        variables.push(Moving::new(var, end, derivatives));
    }
    let mut crossings: BTreeMap<Term, Crossing> = BTreeMap::new();
    for &Watched { written, over_stored: standing, is_active, .. } in watched {
        let mut truth =
            Truth { standing, at_start: standing, while_waiting: standing, at_end: standing };
        if moving_terms(&[standing], &rates, terms).contains(&standing) {
            let number = crossings.len();
            let crossing = crossings
                .entry(standing)
                .or_insert_with(|| declare(standing, number, &rates, terms));
            crossing.is_active = terms.or(crossing.is_active, is_active);
            (truth.at_start, truth.while_waiting) = (crossing.at_start, crossing.lasts);
            truth.at_end = crossing.at_end;
        }
        motion.truths.insert(written, truth);
    }
    let mut advanced = motion.advanced.clone();
    for crossing in crossings.values() {
        conditions.extend(tie(crossing, &rates, &mut advanced, clock, terms));
    }
    let constraint = terms.all(conditions);
    terms.system.add_constraint("@flow", constraint);
    Flow::new(variables, crossings.into_values().collect(), constraint)
}

/// The terms under `roots` that read a moving variable.
fn moving_terms(roots: &[Term], rates: &Substitution, terms: &Builder) -> FxHashSet<Term> {
    let mut moving = FxHashSet::default();
    for term in terms.subterms(roots.iter().copied()) {
        if rates.contains_key(&term) || terms.args(term).iter().any(|a| moving.contains(a)) {
            moving.insert(term);
        }
    }
    moving
}

/// Whether no test or rounding of what moves can make `roots` jump.
fn is_smooth(roots: &[Term], rates: &Substitution, terms: &Builder) -> bool {
    let jumps =
        |&term: &Term| !terms.is_real(term) || matches!(terms.op(term), Op::FloatFloor | Op::Rem);
    !moving_terms(roots, rates, terms).iter().any(jumps)
}

/// The Taylor series of `var`, by Horner's rule.
fn polynomial(var: Term, derivatives: &[Term], delay: Term, terms: &mut Builder) -> Term {
    let mut sum = terms.fraction(0);
    for (position, &derivative) in derivatives.iter().enumerate().rev() {
        let (factor, order) = (terms.plus(derivative, sum), terms.fraction(position + 1));
        let product = terms.times(factor, delay);
        sum = terms.over(product, order);
    }
    terms.plus(var, sum)
}

fn declare(condition: Term, number: usize, rates: &Substitution, terms: &mut Builder) -> Crossing {
    let inputs = ["holds", "lasts", "comes"]
        .map(|role| terms.input(&format!("@{role}{number}"), Sort::Bool, Draw::Zero));
    let mut crossing = Crossing::new(condition, inputs);
    let is_negated = terms.op(condition) == Op::Not;
    let comparison = if is_negated { terms.args(condition)[0] } else { condition };
    if let (Op::Lt | Op::Le, &[less, greater]) = (terms.op(comparison), terms.args(comparison))
        && is_smooth(&[less, greater], rates, terms)
    {
        let [less, greater] = [less, greater].map(|side| terms.derivative(side, rates));
        crossing.recedes =
            if is_negated { terms.le(less, greater) } else { terms.le(greater, less) };
    }
    crossing
}

/// What the values at the two ends of a wait say of a crossing's inputs.
fn tie(
    crossing: &Crossing,
    rates: &Substitution,
    advanced: &mut Substitution,
    clock: &mut Clock,
    terms: &mut Builder,
) -> Vec<Term> {
    let Crossing { condition, is_active, at_start, lasts, at_end, .. } = *crossing;
    let [nearly, nearly_not] =
        [true, false].map(|wanted| closure(condition, wanted, MAX_SPLITS, rates, terms));
    let [holds_then, nearly_then, nearly_not_then] =
        [condition, nearly, nearly_not].map(|term| terms.replace(term, advanced));
    // Unless it was true all along, it was false just before the end, or the wait would be over.
    let all_along = terms.and(at_start, nearly_then);
    let just_before = terms.ite(lasts, all_along, nearly_not_then);
    let (waits, is_same) = (terms.unless(is_active, clock.at_once), terms.eq(at_start, at_end));
    let comes = terms.unless(at_end, lasts);
    clock.add_event(terms.and(waits, comes), terms);
    let implications = [
        (condition, at_start),
        (at_start, nearly),
        (holds_then, at_end),
        (at_end, nearly_then),
        (clock.at_once, is_same),
        (waits, just_before),
    ];
    implications.into_iter().map(|(premise, result)| terms.implies(premise, result)).collect()
}

/// A term that holds wherever `condition` has the `wanted` value at instants as near as one likes.
fn closure(
    condition: Term,
    wanted: bool,
    splits: usize,
    rates: &Substitution,
    terms: &mut Builder,
) -> Term {
    let moving = moving_terms(&[condition], rates, terms);
    if !moving.contains(&condition) {
        return if wanted { condition } else { terms.not(condition) };
    }
    let (op, arguments) = (terms.op(condition), terms.args(condition).to_vec());
    match (op, &arguments[..]) {
        (Op::Not, &[inner]) => return closure(inner, !wanted, splits, rates, terms),
        (Op::And | Op::Or, &[left, right]) => {
            let sides = [left, right].map(|side| closure(side, wanted, splits, rates, terms));
            return if (op == Op::And) == wanted { terms.all(sides) } else { terms.any(sides) };
        }
        (Op::Lt | Op::Le | Op::Eq | Op::FloatEq, &[left, right])
            if is_smooth(&arguments, rates, terms) =>
        {
            return match (op, wanted) {
                (Op::Lt | Op::Le, true) => terms.le(left, right),
                (Op::Lt | Op::Le, false) => terms.le(right, left),
                (_, true) => condition,
                (_, false) => Term::TRUE,
            };
        }
        _ => {}
    }
    let is_test = |term: &&Term| **term != condition && terms.sort(**term) == Sort::Bool;
    let (Some(&test), 1..) = (moving.iter().filter(is_test).min(), splits) else {
        return Term::TRUE;
    };
    let cases = [true, false].map(|outcome| {
        let decided =
            terms.replace(condition, &mut Substitution::from_iter([(test, outcome.into())]));
        let parts = [(test, outcome), (decided, wanted)]
            .map(|(part, wanted)| closure(part, wanted, splits - 1, rates, terms));
        terms.all(parts)
    });
    terms.any(cases)
}
