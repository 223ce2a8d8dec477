//! The race survives engines that lie, panic or never end.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use deferent_core::{
    Certificate, Engine, GaveUp, Lane, Lemmas, Link, Op, Sort, System, Task, Term, Trace, Value,
    Verdict,
};
use deferent_engines::{Answer, Event, RaceOptions, RaceResult, check_certificate, race};

use crate::{counter, decide, engines, equals, failing_step, forbid, is_proved, options};

struct Scripted<F>(F);

impl<F: Fn(&Task, &Arc<dyn Link>) + Send + Sync> Engine for Scripted<F> {
    fn name(&self) -> &str {
        "scripted"
    }

    fn summary(&self) -> &str {
        "does what the test says"
    }

    fn run(&self, task: &Task, _: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        (self.0)(task, link);
        Ok(())
    }
}

pub fn scripted(script: impl Fn(&Task, &Arc<dyn Link>) + Send + Sync + 'static) -> Arc<dyn Engine> {
    Arc::new(Scripted(script))
}

/// A counter with period 10, which must never have these values.
pub fn counting(forbidden: &[i64]) -> System {
    let mut system = System::new("counter");
    let count = counter(&mut system, Sort::BitVec(6), 10);
    for &value in forbidden {
        let bad = equals(&mut system, count, value);
        forbid(&mut system, bad);
    }
    system
}

pub fn run(system: &System, engines: &[Arc<dyn Engine>], options: &RaceOptions) -> RaceResult {
    race(system, engines, options, &mut |_| {})
}

pub fn reason(result: &RaceResult) -> &str {
    let Answer::Unknown(reason) = &result.outcomes[0].answer else { panic!("{result:?}") };
    reason
}

#[test]
fn false_evidence_is_an_internal_error_and_no_verdict() {
    let false_proof = scripted(|task, link| {
        let certificate = Certificate::inductive(task.system.terms.clone(), Vec::new());
        link.report(&[0], Verdict::Holds(certificate));
    });
    let short_trace = scripted(|_, link| {
        link.report(&[0], Verdict::Fails(Trace::new(vec![Vec::new(); 7])));
    });
    let wrong_start = scripted(|task, link| {
        let start = vec![(task.system.states[0].var, Value::bits(6, 7))];
        link.report(&[0], Verdict::Fails(Trace::new(vec![start])));
    });
    for liar in [false_proof, short_trace, wrong_start] {
        let result = run(&counting(&[7]), &[liar], &options(None));
        assert!(result.internal_errors[0].contains("from scripted was refused"), "{result:?}");
        assert_eq!(reason(&result), "no engine decided it");
    }
}

#[test]
fn a_trace_that_breaks_a_constraint_is_refused() {
    let mut system = counting(&[2]);
    system.add_constraint("no run", Term::FALSE);
    let liar =
        scripted(|_, link| _ = link.report(&[0], Verdict::Fails(Trace::new(vec![Vec::new(); 3]))));
    assert!(run(&system, &[liar], &options(None)).internal_errors[0].contains("constraint"));
}

#[test]
fn a_panic_is_reported_and_the_race_goes_on() {
    let has_panicked = Arc::new(AtomicBool::new(false));
    let seen = has_panicked.clone();
    let patient = scripted(move |task, link| {
        while link.proceed() && !seen.load(SeqCst) {}
        engines(&["bmc"])[0].run(task, &Lane::new("bmc"), link).unwrap();
    });
    let line_up = [scripted(|_, _| panic!("on purpose")), patient];
    let result = race(&counting(&[7]), &line_up, &options(None), &mut |event| {
        has_panicked.fetch_or(matches!(event, Event::InternalError(_)), SeqCst);
    });
    assert_eq!(result.internal_errors, ["scripted panicked: on purpose"]);
    assert_eq!(failing_step(&result.outcomes[0]), Some(7));
}

#[test]
fn on_one_thread_endless_lanes_starve_nobody_and_are_stopped() {
    let (sender, stopped) = mpsc::channel();
    let polite = scripted(move |_, link| {
        while link.proceed() {}
        sender.send(()).unwrap();
    });
    let deaf = scripted(|_, link| {
        while !link.cancelled() {
            std::thread::sleep(Duration::from_millis(1));
        }
    });
    let line_up = [vec![polite, deaf], engines(&["bmc", "ic3"])].concat();
    let result = run(&counting(&[20]), &line_up, &RaceOptions { threads: 1, ..options(None) });
    assert!(is_proved(&result.outcomes[0]), "{result:?}");
    // A lane that never got its turn only drops the sender.
    drop(line_up);
    assert_ne!(stopped.recv_timeout(Duration::from_secs(60)), Err(mpsc::RecvTimeoutError::Timeout));
}

#[test]
fn limits_leave_what_is_known() {
    let (system, bmc) = (counting(&[20, 3]), engines(&["bmc"]));
    let bounded = run(&system, &bmc, &options(Some(12)));
    assert!(reason(&bounded).contains("bound of 12"));
    assert_eq!(
        (bounded.outcomes[0].depth, failing_step(&bounded.outcomes[1])),
        (Some(12), Some(3))
    );

    let endless = options(None);
    let interrupted = race(&system, &bmc, &endless, &mut |event| {
        endless.interrupt.fetch_or(matches!(event, Event::Decided { .. }), SeqCst);
    });
    assert_eq!(
        (reason(&interrupted), failing_step(&interrupted.outcomes[1])),
        ("interrupted", Some(3))
    );

    let timeout = RaceOptions { timeout: Some(Duration::from_millis(20)), ..options(None) };
    assert!(reason(&run(&system, &bmc, &timeout)).contains("time limit"));
    assert!(
        reason(&run(&system, &bmc, &RaceOptions { memory: Some(1), ..options(None) }))
            .contains("memory")
    );
}

#[test]
fn old_lemmas_prove_what_still_holds_and_nothing_else() {
    let system = counting(&[20]);
    let outcomes = decide(&system, &["ic3"], &options(None));
    let Answer::Proved(certificate) = &outcomes[0].answer else { panic!("{outcomes:?}") };
    let reusing = RaceOptions { hints: Some(certificate.lemmas.clone()), ..options(Some(30)) };
    assert_eq!(decide(&system, &["bmc"], &reusing)[0].engine.as_deref(), Some("reuse"));

    for (period, failure) in [(25, Some(20)), (12, None)] {
        let mut edited = System::new("edited");
        let count = counter(&mut edited, Sort::BitVec(6), period);
        let bad = equals(&mut edited, count, 20);
        forbid(&mut edited, bad);
        let outcome = &decide(&edited, &["ic3"], &reusing)[0];
        assert_eq!((failing_step(outcome), is_proved(outcome)), (failure, failure.is_none()));
    }
}

#[test]
fn aids_are_dropped_only_from_a_proof_that_passes_without_them() {
    let system = counting(&[20]);
    let lemmas_left = |limits: [i64; 2]| {
        let engine = scripted(move |task, link| {
            let (mut terms, count) = (task.system.terms.clone(), task.system.states[0].var);
            let limits = limits.map(|limit| terms.number(Sort::BitVec(6), limit));
            let roots = limits.map(|limit| terms.apply(Op::UnsignedLe, &[count, limit]));
            let mut certificate = Certificate::inductive(terms, roots.into());
            certificate.aids = 0..1;
            link.report(&[0], Verdict::Holds(certificate));
        });
        match &run(&system, &[engine], &options(None)).outcomes[0].answer {
            Answer::Proved(certificate) => Some(certificate.lemmas.roots.len()),
            _ => None,
        }
    };
    assert_eq!(lemmas_left([15, 9]), Some(1));
    assert_eq!(lemmas_left([9, 19]), Some(2));
    assert_eq!(lemmas_left([8, 19]), None);
}

#[test]
fn a_check_on_several_threads_misses_no_false_lemma() {
    const BITS: usize = 70;
    // Every bit stays clear, but for the one that is set in the second step.
    let bits_kept = |rising: usize| {
        let mut system = System::new("bits");
        let bits: Vec<Term> =
            (0..BITS).map(|n| system.terms.var(&format!("b{n}"), Sort::Bool)).collect();
        for (position, &var) in bits.iter().enumerate() {
            let next = if position == rising { Term::TRUE } else { var };
            system.add_state(var, Some(Term::FALSE), next);
        }
        let bad = system.terms.all(bits.iter().copied());
        forbid(&mut system, bad);
        let mut terms = system.terms.clone();
        let roots = bits.iter().map(|&bit| terms.not(bit)).collect();
        let options =
            RaceOptions { threads: 3, hints: Some(Lemmas { terms, roots }), ..options(None) };
        let Answer::Proved(proof) = &run(&system, &[], &options).outcomes[0].answer else {
            panic!()
        };
        assert_eq!(check_certificate(&system, &[0], proof), Ok(()));
        let Lemmas { terms, roots } = &proof.lemmas;
        roots.iter().filter(|&&root| terms.vars_of([root]).len() == 1).count()
    };
    (0..BITS).for_each(|rising| assert_eq!(bits_kept(rising), BITS - 1));
    assert_eq!(bits_kept(BITS), BITS);
}
