//! Faults that other model checkers have shipped, on every engine and on both paths.

use deferent_core::{Sort, System, Term};

use crate::{METHODS, counter, decide, equals, failing_step, forbid, is_proved, options};

const SORTS: [Sort; 2] = [Sort::BitVec(5), Sort::Int];

/// A truth value kept in a number, so that its sort decides which engines get the system.
fn flag(
    system: &mut System,
    sort: Sort,
    init: Option<bool>,
    next: impl Fn(&mut System, Term) -> Term,
) -> Term {
    let var = system.terms.var("flag", sort);
    let [zero, one] = [0, 1].map(|value| system.terms.number(sort, value));
    let is_set = system.terms.eq(var, one);
    let next = next(system, is_set);
    let next = system.terms.ite(next, one, zero);
    system.add_state(var, init.map(|init| if init { one } else { zero }), next);
    is_set
}

/// `build` gives the bad terms, which must first fail in the `expected` steps.
fn expect(expected: &[Option<usize>], build: impl Fn(&mut System, Sort) -> Vec<Term>) {
    for (sort, method) in SORTS.into_iter().flat_map(|sort| METHODS.map(|method| (sort, method))) {
        let mut system = System::new(format!("{method} on {sort}"));
        build(&mut system, sort).into_iter().for_each(|bad| forbid(&mut system, bad));
        let outcomes = decide(&system, &[method], &options(Some(20)));
        assert_eq!(
            outcomes.iter().map(failing_step).collect::<Vec<_>>(),
            expected,
            "{}",
            system.name
        );
        let mut safe = outcomes.iter().filter(|outcome| failing_step(outcome).is_none());
        assert!(method == "bmc" || safe.all(is_proved), "{}", system.name);
    }
}

#[test]
fn a_bad_state_needs_no_successor() {
    expect(&[Some(0)], |system, sort| {
        let once = flag(system, sort, Some(true), |_, _| Term::FALSE);
        system.add_constraint("only the first step", once);
        vec![system.add_input("bad", Sort::Bool)]
    });
}

#[test]
fn a_failure_counts_when_all_runs_end_soon_after() {
    expect(&[Some(1)], |system, sort| {
        let count = counter(system, sort, 8);
        let is_first = equals(system, count, 0);
        system.guards.push(is_first);
        vec![equals(system, count, 1)]
    });
}

#[test]
fn an_assumption_of_the_next_step_does_not_reach_back() {
    expect(&[Some(0)], |system, sort| {
        let x = system.add_input("x", Sort::Bool);
        let was_true = flag(system, sort, Some(true), |_, _| x);
        system.add_constraint("x was true", was_true);
        vec![system.terms.not(x)]
    });
}

#[test]
fn twin_properties_do_not_prove_each_other() {
    expect(&[Some(1), Some(1)], |system, sort| {
        vec![flag(system, sort, Some(false), |system, is_set| system.terms.not(is_set)); 2]
    });
}

#[test]
fn a_state_without_a_reset_may_start_anywhere() {
    expect(&[Some(0)], |system, sort| vec![flag(system, sort, None, |_, is_set| is_set)]);
}

#[test]
fn a_later_property_fails_though_the_first_holds() {
    expect(&[None, Some(3)], |system, sort| {
        let count = counter(system, sort, 5);
        let never = equals(system, count, 6);
        let allowed = system.terms.not(never);
        system.add_constraint("harmless", allowed);
        vec![equals(system, count, 5), equals(system, count, 3)]
    });
}

#[test]
fn lifting_keeps_the_constraints() {
    expect(&[None], |system, sort| {
        let input = system.add_input("input", Sort::Bool);
        let enabled = flag(system, sort, Some(false), |_, is_set| is_set);
        let only_if_enabled = system.terms.implies(input, enabled);
        system.add_constraint("gate", only_if_enabled);
        vec![flag(system, sort, Some(false), |_, _| input)]
    });
}

#[test]
fn contradictory_constraints_leave_no_run() {
    expect(&[None], |system, sort| {
        let is_set = flag(system, sort, Some(false), |_, _| Term::TRUE);
        system.add_constraint("not at the start", is_set);
        vec![is_set]
    });
}

#[test]
fn a_race_gives_the_same_verdicts_every_time() {
    for (round, sort) in (0..30).zip(SORTS.into_iter().cycle()) {
        let mut system = System::new("two counters");
        let (threes, fives) = (counter(&mut system, sort, 3), counter(&mut system, sort, 5));
        for (three, five) in [(1, 3), (2, 2), (0, 1)] {
            let (left, right) =
                (equals(&mut system, threes, three), equals(&mut system, fives, five));
            let bad = system.terms.and(left, right);
            forbid(&mut system, bad);
        }
        let mut options = options(None);
        options.threads = 1 + round % 3;
        let steps: Vec<_> = decide(&system, &METHODS, &options).iter().map(failing_step).collect();
        assert_eq!(steps, [Some(13), Some(2), Some(6)]);
    }
}
