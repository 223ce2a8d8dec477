//! k-induction assumes each proved property at every depth.

use deferent_core::{Sort, System, Term};
use deferent_engines::{Answer, check_certificate};

use crate::{decide, equals, forbid, is_proved, options};

/// `x + y` stays at a parameter's value, which is inductive with k = 1. Each further property is
/// about a copy of the one before that is delayed by two more steps. An input can hide any number
/// of steps, so none is k-inductive without the one before.
fn pipeline(sort: Sort, stages: usize) -> System {
    let mut system = System::new("pipeline");
    let [x, y, level] = ["x", "y", "level"].map(|name| system.terms.var(name, sort));
    let (amount, zero) = (system.add_input("amount", sort), system.terms.zero(sort));
    let (more, less) = (system.terms.add(x, amount), system.terms.sub(y, amount));
    system.add_state(x, Some(zero), more);
    system.add_state(y, Some(zero), less);
    system.add_state(level, Some(zero), level);
    let mut watched = system.terms.add(x, y);
    for stage in 0..=stages {
        if stage > 0 {
            let look = system.add_input("look", Sort::Bool);
            watched = system.terms.ite(look, watched, zero);
            for _ in 0..2 {
                watched = delayed(&mut system, watched, zero);
            }
        }
        let is_level = system.terms.eq(watched, level);
        let bad = system.terms.not(is_level);
        forbid(&mut system, bad);
    }
    system
}

fn delayed(system: &mut System, value: Term, init: Term) -> Term {
    let var = system.terms.var("delay", system.terms.sort(value));
    system.add_state(var, Some(init), value);
    var
}

/// Adds a property outside the cone of the others, and one that holds but is not k-inductive.
fn add_bystanders(system: &mut System, sort: Sort) {
    let [idle, far] = ["idle", "far"].map(|name| system.terms.var(name, sort));
    let [zero, one, two] = [0, 1, 2].map(|value| system.terms.number(sort, value));
    let choice = system.add_input("choice", Sort::Bool);
    let (picked, further) = (system.terms.ite(choice, one, zero), system.terms.add(far, two));
    let next = system.terms.ite(choice, further, far);
    system.add_state(idle, Some(zero), picked);
    system.add_state(far, Some(zero), next);
    for (var, value) in [(idle, 2), (far, 101)] {
        let bad = equals(system, var, value);
        forbid(system, bad);
    }
}

#[test]
fn a_chain_of_helpers_is_proved_with_certificates_that_stand_alone() {
    for sort in [Sort::BitVec(8), Sort::Int] {
        for allow_simple_path in [false, true] {
            let mut system = pipeline(sort, 2);
            add_bystanders(&mut system, sort);
            let mut options = options(Some(6));
            options.allow_simple_path = allow_simple_path;
            let outcomes = decide(&system, &["kind"], &options);
            for (property, outcome) in outcomes.iter().enumerate().take(4) {
                let Answer::Proved(proof) = &outcome.answer else {
                    panic!("{sort}, property {property}: {outcome:?}");
                };
                assert_eq!(check_certificate(&system, &[property], proof), Ok(()));
            }
        }
    }
}

#[test]
fn a_goal_that_reached_the_bound_is_tried_again_once_its_helper_is_proved() {
    let mut system = pipeline(Sort::Int, 2);
    system.properties.reverse();
    add_bystanders(&mut system, Sort::Int);
    let outcomes = decide(&system, &["kind"], &options(Some(6)));
    assert!(outcomes[..4].iter().all(is_proved), "{outcomes:?}");
}

#[test]
fn the_goal_is_out_of_reach_without_its_helper() {
    let mut system = pipeline(Sort::Int, 1);
    system.properties.remove(0);
    let outcomes = decide(&system, &["kind"], &options(Some(6)));
    assert!(matches!(outcomes[0].answer, Answer::Unknown(_)), "{outcomes:?}");
}
