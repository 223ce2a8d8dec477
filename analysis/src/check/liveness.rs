//! Decides liveness by taking turns between its two reductions to safety.

use std::sync::Arc;
use std::time::{Duration, Instant};

use deferent_core::{Justice, Progress, System, Term, Trace};
use deferent_engines::{Answer, Event, Outcome};

use crate::findings::Reduction;
use crate::search::{Search, asking};

/// Each round starts its engines afresh, so rounds grow fast to waste little.
const FIRST_ROUND: Duration = Duration::from_millis(200);
const GROWTH: u32 = 6;
const MAX_ROUNDS: u64 = 1 << 16;

#[derive(Clone)]
pub(crate) struct Decision {
    /// A trace is a lasso of the system itself; a certificate is for the reduction.
    pub outcome: Outcome,
    pub reduction: Option<Reduction>,
    pub loop_start: Option<usize>,
}

pub(crate) enum News<'a> {
    /// Comes once for each claim, by its position.
    Decided(usize, Decision),
    Progress(&'a str, &'a Progress),
}

/// What is left to try on one claim.
struct Open {
    is_decided: bool,
    seeks_lasso: bool,
    /// The next bound for k-liveness, while that is worth trying.
    rounds: Option<u64>,
    reason: String,
}

struct LivenessSearch<'a> {
    system: &'a System,
    claims: &'a [Justice],
    search: &'a Search,
    on_news: &'a mut dyn FnMut(News<'_>),
    open: Vec<Open>,
    started: Instant,
}

pub(crate) fn decide(
    system: &System,
    claims: &[Justice],
    search: &Search,
    on_news: &mut dyn FnMut(News<'_>),
) {
    let fresh =
        |_| Open { is_decided: false, seeks_lasso: true, rounds: Some(0), reason: String::new() };
    let (open, started) = (claims.iter().map(fresh).collect(), Instant::now());
    let mut solver = LivenessSearch { system, claims, search, on_news, open, started };
    let mut budget = FIRST_ROUND;
    while !solver.those(|open| open.seeks_lasso || open.rounds.is_some()).is_empty() {
        solver.seek_lassos(budget);
        solver.count_rounds(budget);
        if search.is_over() {
            break;
        }
        budget *= GROWTH;
    }
    for claim in solver.those(|_| true) {
        let answer = Answer::Unknown(solver.open[claim].reason.clone());
        let outcome = Outcome::new(answer, None);
        solver.conclude(claim, Decision { outcome, reduction: None, loop_start: None });
    }
}

/// The lasso within a run of the system with lasso monitors, checked by the evaluator alone.
pub(crate) fn lasso_of(system: &System, claim: &Justice, run: &Trace) -> Option<(Trace, usize)> {
    let mut steps = run.steps.clone();
    steps.pop();
    for step in &mut steps {
        step.retain(|(var, _)| var.index() < system.terms.len());
    }
    let lasso = Trace::new(steps);
    lasso.loop_start(system, claim).map(|start| (lasso, start))
}

impl LivenessSearch<'_> {
    /// The undecided claims that pass `test`.
    fn those(&self, test: impl Fn(&Open) -> bool) -> Vec<usize> {
        (0..self.open.len()).filter(|&c| !self.open[c].is_decided && test(&self.open[c])).collect()
    }

    fn conclude(&mut self, claim: usize, mut decision: Decision) {
        decision.outcome.seconds = self.started.elapsed().as_secs_f64();
        self.open[claim].is_decided = true;
        (self.on_news)(News::Decided(claim, decision));
    }

    /// Hands each decided condition to `on_decided`. Gives whether the engines stopped for another
    /// reason than time, so that a longer turn would not help.
    fn race(
        &mut self,
        system: &System,
        (claims, conditions): (&[usize], &[Term]),
        budget: Duration,
        on_decided: fn(&mut Self, usize, &Outcome),
    ) -> bool {
        let (search, started) = (self.search, Instant::now());
        let outcomes =
            search.race(&asking(system, conditions), Some(budget), &mut |event| match event {
                Event::Decided { property, outcome } => on_decided(self, claims[property], outcome),
                Event::Progress { lane, progress } => {
                    (self.on_news)(News::Progress(lane, progress))
                }
                Event::InternalError(_) => {}
            });
        let mut is_stuck = false;
        for (&claim, outcome) in claims.iter().zip(outcomes) {
            if let (Answer::Unknown(reason), None) = (outcome.answer, outcome.claim) {
                self.open[claim].reason = reason;
                is_stuck = started.elapsed() < budget;
            }
        }
        is_stuck
    }

    fn seek_lassos(&mut self, budget: Duration) {
        let claims = self.those(|open| open.seeks_lasso);
        let chosen: Vec<Justice> = claims.iter().map(|&claim| self.claims[claim].clone()).collect();
        let mut monitored = self.system.clone();
        let closings = monitored.add_lasso_monitors(&chosen);
        if self.race(&monitored, (&claims, &closings), budget, Self::on_lasso_answer) {
            claims.into_iter().for_each(|claim| self.open[claim].seeks_lasso = false);
        }
    }

    fn on_lasso_answer(&mut self, claim: usize, outcome: &Outcome) {
        let (justice, reduction) = (&self.claims[claim], Some(Reduction::Lasso));
        self.open[claim].seeks_lasso = false;
        let mut outcome = outcome.clone();
        match &outcome.answer {
            Answer::Unknown(_) if outcome.is_said_to_hold() == Some(false) => {
                self.conclude(claim, Decision { outcome, reduction, loop_start: None });
            }
            Answer::Falsified(run)
                if let Some((lasso, start)) = lasso_of(self.system, justice, run) =>
            {
                outcome.depth = Some(lasso.steps.len() - 1);
                outcome.answer = Answer::Falsified(Arc::new(lasso));
                self.conclude(claim, Decision { outcome, reduction, loop_start: Some(start) });
            }
            Answer::Falsified(_) => {
                let error = format!("the lasso for `{}` does not replay", justice.name);
                self.search.report_internal_error(error);
            }
            _ if self.search.needs_rounds => {
                self.open[claim].reason =
                    "there is no lasso, but the certificate needs a bound on the rounds".to_owned();
            }
            _ if self.system.must_loop(justice) => {
                self.conclude(claim, Decision { outcome, reduction, loop_start: None });
            }
            _ => {
                self.open[claim].reason =
                    "there is no lasso, but on infinite state that is no proof".to_owned();
            }
        }
    }

    fn count_rounds(&mut self, budget: Duration) {
        let started = Instant::now();
        while let Some(left) = budget.checked_sub(started.elapsed()) {
            let claims = self.those(|open| open.rounds.is_some());
            if claims.is_empty() || self.search.is_over() {
                return;
            }
            let mut monitored = self.system.clone();
            let exceed = |&claim: &usize| {
                let rounds = self.open[claim].rounds.unwrap_or_default();
                monitored.add_round_counter(&self.claims[claim], rounds)
            };
            let excesses: Vec<Term> = claims.iter().map(exceed).collect();
            let before: Vec<Option<u64>> = self.open.iter().map(|open| open.rounds).collect();
            if self.race(&monitored, (&claims, &excesses), left, Self::on_count_answer) {
                let stuck =
                    self.open.iter_mut().zip(before).filter(|(open, was)| open.rounds == *was);
                stuck.for_each(|(open, _)| open.rounds = None);
            }
        }
    }

    fn on_count_answer(&mut self, claim: usize, outcome: &Outcome) {
        let rounds = self.open[claim].rounds.unwrap_or_default();
        if outcome.is_said_to_hold() == Some(true) {
            let reduction = Some(Reduction::Rounds(rounds));
            self.conclude(
                claim,
                Decision { outcome: outcome.clone(), reduction, loop_start: None },
            );
        } else {
            self.open[claim].rounds = Some(2 * rounds + 1).filter(|&next| next < MAX_ROUNDS);
        }
    }
}
