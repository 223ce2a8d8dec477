//! Portfolios as data: passes, spare lanes, budgets of work and memory, and short runs.

use std::sync::Arc;

use deferent_checker::check_certificate;
use deferent_core::{
    Certificate, GaveUp, Lift, Link, Op, Pass, Registry, Sort, Source, System, Task, Term, Trace,
    Transformed, Value, Verdict,
};
use deferent_engines::{Answer, Portfolio, RaceOptions, RaceResult};

use crate::portfolio::{counting, reason, run, scripted};
use crate::{counter, engines, equals, failing_step, forbid, is_proved, options};

fn registry() -> Registry {
    let mut registry = Registry::default();
    deferent_engines::register(&mut registry);
    registry
}

fn race_file(
    registry: &Registry,
    text: &str,
    system: &System,
    options: &RaceOptions,
) -> RaceResult {
    let source = Source::new("test.toml", format!("version = 1\n{text}"));
    Portfolio::parse(registry, &source).unwrap().race(system, options, &mut |_| {})
}

/// An integer that counts in steps of a constant state, until a guard stops it at 6.
fn guarded_counter() -> System {
    let mut system = System::new("guarded");
    let terms = &mut system.terms;
    let [count, stride] = ["count", "stride"].map(|name| terms.var(name, Sort::Int));
    let [zero, two, six] = [0, 2, 6].map(|value| terms.int(value));
    let (next, may_go_on) = (terms.add(count, stride), terms.lt(count, six));
    system.add_state(count, Some(zero), next);
    system.add_state(stride, Some(two), stride);
    system.guards.push(may_go_on);
    for value in [6, 8] {
        let bad = equals(&mut system, count, value);
        forbid(&mut system, bad);
    }
    system
}

#[test]
fn evidence_comes_back_through_every_pass_wherever_it_runs() {
    let system = guarded_counter();
    for passes in ["'constants'", "'guards'", "'narrow'", "'constants', 'narrow', 'guards'"] {
        for text in [
            format!("passes = [{passes}]\nengines = ['ic3']"),
            format!("[[lane]]\nengine = 'ic3'\npasses = [{passes}]"),
        ] {
            let result = race_file(&registry(), &text, &system, &options(None));
            assert_eq!(result.internal_errors, [""; 0], "{text}");
            assert_eq!(failing_step(&result.outcomes[0]), Some(3), "{text}");
            let Answer::Proved(proof) = &result.outcomes[1].answer else { panic!("{result:?}") };
            assert_eq!(check_certificate(&system, &[1], proof), Ok(()), "{text}");
        }
    }
}

/// Makes every property hold, and justifies nothing.
struct Wishful;

impl Pass for Wishful {
    fn name(&self) -> &str {
        "wishful"
    }

    fn summary(&self) -> &str {
        "is wrong"
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let mut system = task.system.clone();
        system.properties.iter_mut().for_each(|property| property.bad = Term::FALSE);
        Ok(Some((system, Box::new(Wishful))))
    }
}

impl Lift for Wishful {
    fn trace(&self, trace: Trace) -> Trace {
        trace
    }

    fn certificate(&self, certificate: Certificate) -> Certificate {
        certificate
    }
}

#[test]
fn a_wrong_pass_gives_no_verdict_and_clears_no_depth() {
    let mut registry = registry();
    registry.add_pass(Wishful);
    let behind = "engines = ['accel']\n[[lane]]\nengine = 'kind'\npasses = ['wishful']";
    for text in ["passes = ['wishful']\nengines = ['kind', 'accel']", behind] {
        let result = race_file(&registry, text, &counting(&[7]), &options(Some(20)));
        assert!(result.internal_errors[0].contains("was refused"), "{result:?}");
        assert_eq!((result.outcomes[0].is_said_to_hold(), result.outcomes[0].depth), (None, None));
    }
}

/// A counter that no bounded search gets to the end of.
fn endless(sort: Sort) -> System {
    let mut system = System::new("endless");
    let count = counter(&mut system, sort, 1 << 40);
    let bad = equals(&mut system, count, (1 << 40) - 1);
    forbid(&mut system, bad);
    system
}

#[test]
fn a_budget_of_work_ends_a_race_at_the_same_depth_every_time() {
    let budgeted = RaceOptions { work: Some(40), ..options(None) };
    let race = || run(&endless(Sort::BitVec(48)), &engines(&["bmc"]), &budgeted);
    let (first, second) = (race(), race());
    assert_eq!(reason(&first), "the budget of work was used up");
    assert!(first.outcomes[0].depth > Some(0));
    assert_eq!(first.outcomes[0].depth, second.outcomes[0].depth);
}

#[test]
fn the_standard_portfolio_fills_any_number_of_threads_on_both_paths() {
    const THREADS: usize = 24;
    for sort in [Sort::BitVec(48), Sort::Real] {
        let (mut system, limits) =
            (endless(sort), RaceOptions { threads: THREADS, ..options(None) });
        // A choice in each step keeps simulation and acceleration from running straight through.
        let (moves, state) = (system.add_input("moves", Sort::Bool), system.states[0].clone());
        system.states[0].next = system.terms.ite(moves, state.next, state.var);
        system.finish().unwrap();
        let mut seen = std::collections::BTreeSet::new();
        let result = Portfolio::standard(&registry()).race(&system, &limits, &mut |event| {
            if let deferent_engines::Event::Progress { lane, .. } = event {
                seen.insert(lane.to_owned());
                limits.interrupt.store(seen.len() >= THREADS, std::sync::atomic::Ordering::SeqCst);
            }
        });
        assert_eq!(reason(&result).split(';').next(), Some("interrupted"));
        let mut kinds: Vec<String> = (result.lanes.iter())
            .map(|l| format!("{:?} {} {} {}", l.passes, l.engine, l.settings, l.seed))
            .collect();
        kinds.sort();
        kinds.dedup();
        assert_eq!(kinds.len(), result.lanes.len(), "two lanes do the same work");
    }
}

#[test]
fn a_lane_that_ends_hands_its_processor_to_a_spare() {
    let text = "[[lane]]\nengine = 'bmc'\n\
        [[lane]]\nengine = 'sim'\noptions = { gate-effort = 1 }\n\
        [[lane]]\nengine = 'ic3'\nspare = true";
    let two = RaceOptions { threads: 2, ..options(None) };
    let result = race_file(&registry(), text, &counting(&[20]), &two);
    assert!(is_proved(&result.outcomes[0]) && result.lanes[1].gave_up.is_some(), "{result:?}");
    assert_eq!(result.lanes[2].decided, 1);
}

#[test]
fn a_long_run_is_shortened_only_on_request_and_says_if_it_is_shortest() {
    let mut system = System::new("waiting");
    let moves = system.add_input("moves", Sort::Bool);
    let count = counter(&mut system, Sort::BitVec(6), 10);
    system.states[0].next = system.terms.ite(moves, system.states[0].next, count);
    let bad = equals(&mut system, count, 7);
    forbid(&mut system, bad);
    let dawdler = scripted(move |_, link| {
        let steps = (0..100).map(|step| vec![(moves, Value::Bool(step % 10 == 9))]);
        link.report(&[0], Verdict::Fails(Trace::new(steps.collect())));
    });
    let found = |shorten: bool| {
        let line_up = std::slice::from_ref(&dawdler);
        let outcome =
            run(&system, line_up, &RaceOptions { shorten, ..options(None) }).outcomes.remove(0);
        (failing_step(&outcome), outcome.is_shortest)
    };
    assert_eq!([false, true].map(found), [(Some(70), false), (Some(7), true)]);
}

#[test]
fn a_proof_that_leans_on_a_deeper_one_gets_its_depth() {
    // A shift register of zeros. That its end is clear is 3-inductive, and keeps `stuck` clear.
    let mut system = System::new("shift");
    let [a, b, c, stuck] = ["a", "b", "c", "stuck"].map(|name| system.terms.var(name, Sort::Bool));
    let sticks = system.terms.apply(Op::Or, &[stuck, c]);
    for (var, next) in [(a, Term::FALSE), (b, a), (c, b), (stuck, sticks)] {
        system.add_state(var, Some(Term::FALSE), next);
    }
    forbid(&mut system, c);
    forbid(&mut system, stuck);
    let prover = scripted(move |task, link| {
        let mut certificate = Certificate::inductive(task.system.terms.clone(), Vec::new());
        match task.system.properties[0].bad {
            bad if bad == c => certificate.depth = 3,
            bad if bad == stuck && !link.shared(0).is_empty() => {
                certificate.lemmas = (*link.shared(0)[0]).clone();
            }
            // Waiting for its budget to run out brings this group back later.
            _ => return while link.proceed() {},
        }
        link.report(&[0], Verdict::Holds(certificate));
    });
    let result = run(&system, &[prover], &options(None));
    assert!(result.outcomes.iter().all(is_proved) && result.internal_errors.is_empty());
    let Answer::Proved(proof) = &result.outcomes[1].answer else { unreachable!() };
    assert_eq!(proof.depth, 3);
}
