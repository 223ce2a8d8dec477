//! k-liveness: races for ever larger bounds on the rounds of each claim.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use deferent_core::{Certificate, System, Term};
use deferent_engines::{Answer, Outcome};

use super::{Decision, Message, Shared};
use crate::findings::Reduction;

const MAX_ROUNDS: u64 = 1 << 16;
/// Once a claim needs a larger bound, the others get as long again as the race has run, or this.
const LEAST_GRACE: Duration = Duration::from_millis(100);

pub(super) fn count(shared: &Arc<Shared>) {
    let has_ranks =
        || shared.ranks_ended.load(Relaxed) || shared.ranks.iter().all(|rank| rank.get().is_some());
    if !shared.wait_for_head_start() || !shared.wait_until(has_ranks) {
        return;
    }
    let mut bounds: Vec<(usize, u64)> =
        (0..shared.claims().len()).map(|claim| (claim, 0)).collect();
    while !bounds.is_empty() && !shared.is_over() {
        bounds.retain(|&(claim, _)| shared.is_open(claim));
        bounds = race(shared, &bounds);
    }
}

/// Tries a bound for each of some claims, and gives the bounds to try next.
fn race(shared: &Arc<Shared>, bounds: &[(usize, u64)]) -> Vec<(usize, u64)> {
    let mut system = shared.monitored.clone();
    let counter = |&(claim, rounds): &(usize, u64)| add_counter(shared, &mut system, claim, rounds);
    let (excesses, ranks): (Vec<Term>, Vec<Vec<Term>>) = bounds.iter().map(counter).unzip();
    let (started, restart_at) = (Instant::now(), Arc::new(OnceLock::new()));
    let (watched, claims, due) = (shared.clone(), bounds.to_vec(), restart_at.clone());
    let withdrawn = move |position: usize| {
        !watched.is_open(claims[position].0) || due.get().is_some_and(|&due| Instant::now() >= due)
    };
    let take_answer = |position: usize, outcome: &Outcome| {
        let (claim, rounds) = bounds[position];
        if outcome.is_said_to_hold() == Some(true) {
            shared.conclude(claim, decision(outcome.clone(), &system, &ranks[position], rounds));
        } else {
            restart_at.get_or_init(|| Instant::now() + started.elapsed().max(LEAST_GRACE));
        }
    };
    let outcomes = shared.race(shared.search.clone(), (&system, &excesses), withdrawn, take_answer);
    let mut next = Vec::new();
    for (&(claim, rounds), outcome) in bounds.iter().zip(outcomes) {
        let larger = 2 * rounds + 1;
        match (outcome.is_said_to_hold(), outcome.answer) {
            (Some(false), _) if larger < MAX_ROUNDS => next.push((claim, larger)),
            (None, _) if restart_at.get().is_some() => next.push((claim, rounds)),
            (None, Answer::Unknown(reason)) => shared.send(Message::Reason(claim, reason)),
            _ => {}
        }
    }
    next
}

/// Gives the term that says that the bound is passed, and the rank that it was built with.
fn add_counter(
    shared: &Shared,
    system: &mut System,
    claim: usize,
    rounds: u64,
) -> (Term, Vec<Term>) {
    let found = shared.ranks[claim].get();
    let rank = found.and_then(|rank| system.terms.import(&rank.terms, &rank.roots));
    let rank = rank.unwrap_or_default();
    let excess = system.add_ranked_counter(&shared.monitors[claim], &rank, rounds);
    (excess.expect("stabilising signals read only states"), rank)
}

/// The proof with its rank, which is made of terms of `system`.
fn decision(mut outcome: Outcome, system: &System, rank: &[Term], rounds: u64) -> Decision {
    let mut reduction = Reduction::Rounds(rounds);
    if let Answer::Proved(proof) = &mut outcome.answer {
        let proof: &mut Certificate = Arc::make_mut(proof);
        proof.rank = proof.lemmas.terms.import(&system.terms, rank).unwrap_or_default();
        reduction = Reduction::of_ranked_rounds(proof, rounds);
    }
    Decision { outcome, reduction: Some(reduction), loop_start: None }
}
