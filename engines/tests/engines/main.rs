//! Tests of the engines, the portfolio and the evidence checker through the public API.

mod blasting;
mod circuits;
mod evidence;
mod explicit;
mod helpers;
mod lanes;
mod liveness;
mod many;
mod options;
mod pitfalls;
mod portfolio;
mod toolkit;
mod trust;
mod words;

use std::sync::Arc;
use std::time::Duration;

use deferent_core::{Engine, Property, PropertyKind, Registry, Sort, System, Term};
use deferent_engines::{Answer, Outcome, RaceOptions, race};

/// The engines that every system should suit.
const METHODS: [&str; 3] = ["bmc", "kind", "ic3"];

fn engines(names: &[&str]) -> Vec<Arc<dyn Engine>> {
    let mut registry = Registry::default();
    deferent_engines::register(&mut registry);
    let named = |name: &&str| registry.engines().iter().find(|e| e.name() == *name).cloned();
    names.iter().map(|name| named(name).expect("the engine exists")).collect()
}

/// The time limit only keeps a broken engine from hanging the tests.
fn options(bound: Option<usize>) -> RaceOptions {
    RaceOptions { bound, timeout: Some(Duration::from_secs(60)), ..RaceOptions::default() }
}

fn decide(system: &System, names: &[&str], options: &RaceOptions) -> Vec<Outcome> {
    let result = race(system, &engines(names), options, &mut |_| {});
    assert_eq!(result.internal_errors, [""; 0], "{} with {names:?}", system.name);
    result.outcomes
}

fn failing_step(outcome: &Outcome) -> Option<usize> {
    let Answer::Falsified(trace) = &outcome.answer else { return None };
    assert_eq!(outcome.depth, Some(trace.steps.len() - 1));
    outcome.depth
}

fn is_proved(outcome: &Outcome) -> bool {
    matches!(outcome.answer, Answer::Proved(_)) && outcome.certified
}

fn forbid(system: &mut System, bad: Term) {
    let name = format!("p{}", system.properties.len());
    system.properties.push(Property::new(name, PropertyKind::Invariant, bad));
    system.finish().unwrap();
}

/// Adds a state that counts from 0 to `period - 1` and starts again.
fn counter(system: &mut System, sort: Sort, period: i64) -> Term {
    let terms = &mut system.terms;
    let count = terms.var("count", sort);
    let [zero, one, last] = [0, 1, period - 1].map(|value| terms.number(sort, value));
    let (wraps, more) = (terms.eq(count, last), terms.add(count, one));
    let next = terms.ite(wraps, zero, more);
    system.add_state(count, Some(zero), next);
    count
}

fn equals(system: &mut System, term: Term, value: i64) -> Term {
    let value = system.terms.number(system.terms.sort(term), value);
    system.terms.eq(term, value)
}
