//! Nothing that a plugin says without evidence can make another lane, or the race, wrong.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use deferent_core::{Engine, Lemmas, Op, Sort, Term, Verdict};
use deferent_engines::{Answer, Claim, RaceResult};

use crate::portfolio::{counting, run, scripted};
use crate::{engines, failing_step, is_proved, options};

/// Races a built-in engine, which starts only when `plugin` has had its say.
fn after(plugin: Arc<dyn Engine>, built_in: &str, forbidden: &[i64]) -> RaceResult {
    let has_spoken = Arc::new(AtomicBool::new(false));
    let (seen, built_in) = (has_spoken.clone(), engines(&[built_in]).remove(0));
    let first = scripted(move |task, link| {
        plugin.run(task, &plugin.lanes(task).unwrap()[0], link).unwrap();
        has_spoken.store(true, SeqCst);
    });
    let second = scripted(move |task, link| {
        link.proceed_when(&|| seen.load(SeqCst));
        _ = built_in.run(task, &built_in.lanes(task).unwrap()[0], link);
    });
    run(&counting(forbidden), &[first, second], &options(Some(30)))
}

fn claiming(holds: bool) -> Arc<dyn Engine> {
    scripted(move |_, link| _ = link.report(&[0], Verdict::Vouched { holds }))
}

#[test]
fn evidence_overrules_a_claim_and_the_disagreement_is_reported() {
    let result = after(claiming(true), "bmc", &[7]);
    assert_eq!((failing_step(&result.outcomes[0]), &result.outcomes[0].claim), (Some(7), &None));
    let sentence = "engines disagree on `p0`: scripted claims that it holds, but scripted has a";
    assert_eq!(result.disagreements, [format!("{sentence} counterexample")]);

    let result = after(claiming(false), "ic3", &[20]);
    assert!(is_proved(&result.outcomes[0]) && result.disagreements.len() == 1, "{result:?}");
    let result = after(claiming(true), "ic3", &[20]);
    assert!(is_proved(&result.outcomes[0]) && result.disagreements.is_empty(), "{result:?}");
}

#[test]
fn a_claim_that_stands_is_no_answer() {
    let outcome = after(claiming(true), "bmc", &[20]).outcomes.remove(0);
    assert!(matches!(outcome.answer, Answer::Unknown(_)) && !outcome.certified);
    assert_eq!(outcome.claim, Some(Claim { holds: true, by: "scripted".to_owned() }));
}

#[test]
fn claims_that_contradict_each_other_both_fall() {
    let result = run(&counting(&[7]), &[claiming(true), claiming(false)], &options(None));
    assert_eq!((result.outcomes[0].is_said_to_hold(), result.disagreements.len()), (None, 1));
}

#[test]
fn a_depth_that_a_plugin_clears_reaches_nobody_else() {
    let boaster = scripted(|_, link| {
        link.clear(0, 1000);
        assert_eq!(link.cleared(0), 1000);
    });
    let result = after(boaster.clone(), "bmc", &[7]);
    assert_eq!((failing_step(&result.outcomes[0]), result.internal_errors.len()), (Some(7), 0));
    assert_eq!(after(boaster, "sim", &[20]).outcomes[0].depth, None);
}

#[test]
fn only_the_true_lemmas_of_a_plugin_are_shared() {
    let sharer = scripted(|task, link| {
        let (mut terms, count) = (task.system.terms.clone(), task.system.states[0].var);
        let [untrue, inductive] = [5, 9].map(|limit| {
            let limit = terms.number(Sort::BitVec(6), limit);
            terms.apply(Op::UnsignedLe, &[count, limit])
        });
        for (lemma, batches) in [(Term::FALSE, 0), (untrue, 0), (inductive, 1)] {
            link.share(Lemmas { terms: terms.clone(), roots: vec![lemma] });
            assert_eq!(link.shared(0).len(), batches);
        }
    });
    let result = after(sharer, "ic3", &[7]);
    assert_eq!((failing_step(&result.outcomes[0]), result.internal_errors.len()), (Some(7), 0));
}
