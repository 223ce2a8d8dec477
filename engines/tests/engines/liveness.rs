//! The lanes for liveness against liveness-to-safety, on small random systems.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, mpsc};

use deferent_core::{Justice, Property, PropertyKind, Sort, System, Term};
use deferent_engines::{LivenessNews, Portfolio, RaceOptions, Withdrawn, liveness_engines};
use fastrand::Rng;

use crate::explicit::random_system;
use crate::portfolio::{counting, reason, run, scripted};
use crate::{counter, decide, equals, is_proved, options};

fn asking(system: &System, bads: &[Term]) -> System {
    let property = |&bad: &Term| Property::new("p", PropertyKind::Invariant, bad);
    let mut question = system.slice(bads.iter().map(property).collect());
    question.terms.freeze();
    question
}

/// All that one engine says of the claims before it ends.
fn news_from(engine: &str, system: &System, claims: &[Justice]) -> Vec<(usize, LivenessNews)> {
    let mut monitored = system.clone();
    let monitors: Vec<_> = claims.iter().map(|claim| monitored.add_round_monitor(claim)).collect();
    monitored.terms.freeze();
    let rounds: Vec<Term> = monitors.iter().map(|monitor| monitor.completes).collect();
    let (sender, news) = mpsc::channel();
    let listener = Box::new(move |_: &str, claim, news| sender.send((claim, news)).unwrap());
    let mut engines = liveness_engines(monitored.clone(), monitors, listener);
    engines.retain(|candidate| candidate.name() == engine);
    // The random search would go on for long where there is no lasso.
    let limits = RaceOptions { work: (engine == "explore").then_some(50), ..options(None) };
    let result =
        Portfolio::of_engines(&engines).race(&asking(&monitored, &rounds), &limits, &mut |_| {});
    assert_eq!(result.internal_errors, [""; 0], "{}", system.name);
    news.try_iter().collect()
}

/// For each claim whether the engine finds that it holds. Each lasso is replayed.
fn verdicts(engine: &str, system: &System, claims: &[Justice]) -> Vec<Option<bool>> {
    let mut verdicts = vec![None; claims.len()];
    for (claim, news) in news_from(engine, system, claims) {
        match news {
            LivenessNews::Stable(_) => {}
            LivenessNews::Proof(_) => verdicts[claim] = Some(true),
            LivenessNews::Lasso(lasso) => {
                assert!(lasso.loop_start(system, &claims[claim]).is_some(), "{}", system.name);
                verdicts[claim] = Some(false);
            }
            LivenessNews::Refused(why) => panic!("{}: {why}", system.name),
        }
    }
    verdicts
}

#[test]
fn ranks_and_lassos_agree_with_liveness_to_safety() {
    let (mut proved, mut falsified, mut explored) = (0, 0, 0);
    for seed in 0..150 {
        let (system, mut random) = (random_system(seed, Sort::BitVec(3)), Rng::with_seed(seed));
        let mut conditions = system.terms.subterms(system.roots());
        conditions.retain(|&term| system.terms.sort(term) == Sort::Bool);
        let claims = [(); 2].map(|()| {
            let count = [0, 1, 1, 1, 2, 2, 3][random.usize(..7)];
            let recurring = random.choose_multiple(conditions.iter().copied(), count);
            Justice { name: "j".to_owned(), recurring }
        });
        let mut monitored = system.clone();
        let closings = monitored.add_lasso_monitors(&claims);
        let outcomes = decide(&asking(&monitored, &closings), &["bmc", "ic3"], &options(None));
        let expected: Vec<_> = outcomes.iter().map(|outcome| Some(is_proved(outcome))).collect();
        assert_eq!(verdicts("rlive", &system, &claims), expected, "seed {seed}");
        proved += expected.iter().filter(|&&holds| holds == Some(true)).count();
        falsified += usize::from(expected[0] == Some(false));
        if let [Some(holds)] = verdicts("explore", &system, &claims[..1])[..] {
            assert_eq!((holds, expected[0]), (false, Some(false)), "seed {seed}");
            explored += 1;
        }
    }
    assert!(
        proved > 50 && falsified > 30 && 2 * explored > falsified,
        "{proved} {falsified} {explored}"
    );
}

#[test]
fn a_wide_counter_that_stops_is_proved_by_its_stabilising_bits() {
    let mut system = System::new("saturating");
    let terms = &mut system.terms;
    let (count, [zero, one, full]) =
        (terms.var("count", Sort::BitVec(40)), [0, 1, -1].map(|value| terms.bits(40, value)));
    let (is_full, more) = (terms.eq(count, full), terms.add(count, one));
    let (next, is_counting) = (terms.ite(is_full, count, more), terms.not(is_full));
    system.add_state(count, Some(zero), next);
    let claims = [Justice { name: "stops".to_owned(), recurring: vec![is_counting] }];
    let news = news_from("rlive", &system, &claims);
    let [(_, LivenessNews::Stable(stable)), (_, LivenessNews::Proof(proof))] = &news[..] else {
        panic!("there is no proof");
    };
    assert!(stable.roots.len() >= 40);
    assert_eq!(proof.certificate().rank, stable.roots, "no shoal is needed");
}

#[test]
fn a_loop_of_five_hundred_steps_is_found_state_by_state() {
    let mut system = System::new("ring");
    let count = counter(&mut system, Sort::BitVec(9), 500);
    let recurring = [7, 400].map(|value| equals(&mut system, count, value)).into();
    assert_eq!(
        verdicts("explore", &system, &[Justice { name: "j".into(), recurring }]),
        [Some(false)]
    );
}

#[test]
fn a_property_that_is_withdrawn_ends_its_race() {
    let has_started = Arc::new(std::sync::atomic::AtomicBool::new(false));
    let flag = has_started.clone();
    let endless = scripted(move |_, link| {
        flag.store(true, SeqCst);
        while link.proceed() {}
    });
    let withdrawn = Some(Withdrawn(Arc::new(move |_| has_started.load(SeqCst))));
    let result = run(&counting(&[20]), &[endless], &RaceOptions { withdrawn, ..options(None) });
    assert_eq!(reason(&result), "it was withdrawn");
}
