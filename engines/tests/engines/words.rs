//! Systems over integers, reals, doubles and arrays.

use deferent_core::{MathFunction, Op, Rational, Scalar};

use super::*;

/// Adds a state that starts at `start`; `next` gets the system and the variable.
fn state(
    system: &mut System,
    sort: Sort,
    start: i64,
    next: impl FnOnce(&mut System, Term) -> Term,
) -> Term {
    let (var, start) = (system.terms.var("v", sort), system.terms.number(sort, start));
    let next = next(system, var);
    system.add_state(var, Some(start), next);
    var
}

/// A counter that adds `amount` in each step in which `enabled` holds.
fn tally(system: &mut System, sort: Sort, enabled: Term, amount: i64) -> Term {
    state(system, sort, 0, |System { terms, .. }, var| {
        let amount = terms.number(sort, amount);
        let more = terms.add(var, amount);
        terms.ite(enabled, more, var)
    })
}

fn forbid_above(system: &mut System, term: Term, limit: i64) {
    let limit = system.terms.number(system.terms.sort(term), limit);
    let bad = system.terms.lt(limit, term);
    forbid(system, bad);
}

#[track_caller]
fn assert_proved(system: &System, line_ups: &[&[&str]]) {
    for names in line_ups {
        let outcomes = decide(system, names, &options(None));
        assert!(outcomes.iter().all(is_proved), "{names:?}: {outcomes:?}");
    }
}

#[test]
fn a_relation_between_counters_is_found() {
    for sort in [Sort::Int, Sort::Real] {
        let mut system = System::new("sum and count");
        let go = system.add_input("go", Sort::Bool);
        let (sum, count) =
            (tally(&mut system, sort, go, 3), tally(&mut system, sort, Term::TRUE, 1));
        let (is_there, limit) = (equals(&mut system, count, 1000), system.terms.number(sort, 3000));
        let is_over = system.terms.lt(limit, sum);
        let bad = system.terms.and(is_there, is_over);
        forbid(&mut system, bad);
        assert_proved(&system, &[&["ic3"], &["invgen"]]);
    }
}

#[test]
fn shared_invariants_make_a_property_k_inductive() {
    let mut system = System::new("delayed square");
    let count = tally(&mut system, Sort::Int, Term::TRUE, 1);
    let total = state(&mut system, Sort::Int, 0, |system, total| system.terms.sub(total, count));
    forbid_above(&mut system, total, 0);
    assert!(!is_proved(&decide(&system, &["kind"], &options(Some(5)))[0]));
    assert_proved(&system, &[&["kind", "invgen"], &["ic3"]]);
}

#[test]
fn a_counter_that_fails_at_step_100_000_is_found() {
    let mut system = System::new("deep");
    let go = system.add_input("go", Sort::Bool);
    let count = tally(&mut system, Sort::Int, go, 1);
    forbid_above(&mut system, count, 99_999);
    for name in ["sim", "accel"] {
        assert!(
            failing_step(&decide(&system, &[name], &options(None))[0]) >= Some(100_000),
            "{name}"
        );
    }
}

#[test]
fn acceleration_changes_loops_at_the_right_step() {
    let mut system = System::new("two phases");
    let go = system.add_input("go", Sort::Bool);
    let stay = system.terms.not(go);
    let (ups, downs) =
        (tally(&mut system, Sort::Int, go, 2), tally(&mut system, Sort::Int, stay, -1));
    let targets = [equals(&mut system, ups, 6000), equals(&mut system, downs, -777)];
    let bad = system.terms.all(targets);
    forbid(&mut system, bad);
    assert_eq!(failing_step(&decide(&system, &["accel"], &options(None))[0]), Some(3777));
}

#[test]
fn bounded_integers_go_to_the_bit_level() {
    let mut system = System::new("two clocks");
    let (slow, fast) = (counter(&mut system, Sort::Int, 40), counter(&mut system, Sort::Int, 4));
    for value in [2, 3] {
        let both = [equals(&mut system, slow, 39), equals(&mut system, fast, value)];
        let bad = system.terms.all(both);
        forbid(&mut system, bad);
    }
    let outcomes = decide(&system, &["narrow"], &options(None));
    assert!(is_proved(&outcomes[0]), "{outcomes:?}");
    assert!(failing_step(&outcomes[1]) >= Some(39));
}

#[test]
fn products_are_refined_both_ways() {
    let mut system = System::new("squares");
    let x = system.add_input("x", Sort::Int);
    let square = system.terms.mul(x, x);
    let debt = state(&mut system, Sort::Int, 0, |system, debt| system.terms.sub(debt, square));
    forbid_above(&mut system, debt, 0);
    let bad = equals(&mut system, debt, -7);
    forbid(&mut system, bad);
    let outcomes = decide(&system, &["bmc", "kind"], &options(None));
    assert!(is_proved(&outcomes[0]));
    // Seven is no sum of three squares.
    assert_eq!(failing_step(&outcomes[1]), Some(4));
}

#[test]
fn a_sine_is_bounded_and_its_counterexample_is_withheld() {
    let mut system = System::new("wave");
    let time = tally(&mut system, Sort::Real, Term::TRUE, 1);
    let sine = system.terms.apply(Op::Math(MathFunction::Sin), &[time]);
    forbid_above(&mut system, sine, 1);
    let level = system.terms.real(Rational::from(9) / Rational::from(10));
    let bad = system.terms.lt(level, sine);
    forbid(&mut system, bad);
    let outcomes = decide(&system, &["bmc", "kind", "ic3", "sim"], &options(None));
    assert!(is_proved(&outcomes[0]));
    assert!(
        matches!(&outcomes[1].answer, Answer::Unknown(why) if why.contains("no exact value")),
        "{outcomes:?}"
    );
    assert_eq!(outcomes[1].depth, Some(1));
}

#[test]
fn doubles_round_as_the_machine_does() {
    let mut system = System::new("tenths");
    let sum = state(&mut system, Sort::Float64, 0, |System { terms, .. }, sum| {
        let (zero, tenth, one) = (terms.float(0.0), terms.float(0.1), terms.float(1.0));
        let (is_low, more) = (terms.lt(sum, one), terms.add(sum, tenth));
        terms.ite(is_low, more, zero)
    });
    // Ten tenths fall just short of one, so there is an eleventh.
    forbid_above(&mut system, sum, 1);
    forbid_above(&mut system, sum, 2);
    let outcomes = decide(&system, &["bmc", "kind"], &options(None));
    assert_eq!(failing_step(&outcomes[0]), Some(11));
    assert!(is_proved(&outcomes[1]));
}

#[test]
fn arrays_keep_what_is_not_overwritten() {
    let mut system = System::new("memory");
    let (address, data) =
        (tally(&mut system, Sort::Int, Term::TRUE, 1), system.add_input("data", Sort::Int));
    let sort = Sort::Array { index: Scalar::Int, element: Scalar::Int };
    let (memory, empty) = (system.terms.var("memory", sort), system.terms.zero(sort));
    let written = system.terms.apply(Op::Store, &[memory, address, data]);
    system.add_state(memory, Some(empty), written);
    for place in [-1, 2] {
        let place = system.terms.int(place);
        let content = system.terms.apply(Op::Select, &[memory, place]);
        forbid_above(&mut system, content, 0);
    }
    let outcomes = decide(&system, &["ic3"], &options(None));
    assert!(is_proved(&outcomes[0]), "{outcomes:?}");
    assert_eq!(failing_step(&outcomes[1]), Some(3));
}

/// Two clocks of periods 3 and 5, as the times of their next events. No polyhedron keeps their gaps.
#[test]
fn the_one_run_of_drifting_clocks_is_an_invariant() {
    for sort in [Sort::Int, Sort::Real] {
        let mut system = System::new("clocks");
        let [fast, slow] = ["fast", "slow"].map(|name| system.terms.var(name, sort));
        for (own, other, period) in [(fast, slow, 30), (slow, fast, 50)] {
            let [zero, period] = [0, period].map(|value| system.terms.number(sort, value));
            let (is_due, later) = (system.terms.le(own, other), system.terms.add(own, period));
            let next = system.terms.ite(is_due, later, own);
            system.add_state(own, Some(zero), next);
        }
        let gap = system.terms.sub(slow, fast);
        let (off_grid, on_grid) = (equals(&mut system, gap, 15), equals(&mut system, gap, 40));
        forbid(&mut system, off_grid);
        assert_proved(&system, &[&["invgen"]]);
        forbid(&mut system, on_grid);
        assert!(!is_proved(&decide(&system, &["invgen"], &options(None))[1]));
    }
}
