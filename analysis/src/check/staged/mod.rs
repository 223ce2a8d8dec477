//! Decides safety goals in stages, so that what is proved helps with the rest.
//!
//! 1. Each contract is proved on its component alone, and that proof is carried into the model.
//! 2. The lemmas and the contracts' assumptions are decided.
//! 3. So are the other goals, and what stage 2 has left open.
//!
//! Stages 2 and 3 first try an *abstraction*, in which the states of the components take any
//! values that their guarantees allow, and then the model itself.
//!
//! None of this is trusted. Each proof is joined with those that it leans on into one certificate,
//! which the checker verifies on the model itself, and each run is replayed there. So contracts
//! that lean on each other in a circle prove only what an induction over the ticks bears out
//! (McMillan, "Circular compositional reasoning about liveness", CHARME 1999).

mod alone;
mod attempt;
mod contracts;
mod facts;
mod transfer;

use std::thread;
use std::time::Duration;

use deferent_core::Progress;
use deferent_engines::Outcome;
use rustc_hash::FxHashMap;

use crate::findings::Finding;
use crate::flow::flow_of;
use crate::problem::{Bounds, Problem, Role, Target};
use crate::search::Search;
use attempt::{Attempt, Ground};
use facts::Facts;

/// Without a time limit, how long lemmas and assumptions keep the other goals waiting.
const FOR_HELPERS: Duration = Duration::from_secs(10);
/// Without a time limit, how long the abstraction keeps the model itself waiting.
const FOR_ABSTRACTION: Duration = Duration::from_secs(60);
/// The budget for the faults that bear on the properties.
const FOR_FAULTS_ASIDE: Duration = Duration::from_secs(10);

/// Where the news goes. Each safety goal is `found` once, by its position.
#[derive(Clone, Copy)]
pub(super) struct Listener<'a> {
    pub found: &'a (dyn Fn(usize, Finding) + Sync),
    pub progress: &'a (dyn Fn(&str, &Progress) + Sync),
}

/// Whether the problem has a lemma or a contract. In continuous time a lemma is a plain invariant.
pub(super) fn applies(problem: &Problem) -> bool {
    problem.goals.iter().any(|goal| goal.role != Role::Plain) && flow_of(&problem.system).is_none()
}

/// Decides all safety goals, with the faults aside.
pub(super) fn decide(problem: &Problem, search: &Search, listener: Listener<'_>) {
    let mut search = search.clone();
    // Proofs that rest on distinct states cannot be joined.
    search.options.allow_simple_path = false;
    let is_safety = |&goal: &usize| matches!(problem.goals[goal].target, Target::Safety(_));
    let mut stages = Stages {
        problem,
        search: &search,
        listener,
        facts: Facts::new(problem),
        open: (0..problem.goals.len()).filter(is_safety).map(|goal| (goal, None)).collect(),
        notes: FxHashMap::default(),
    };
    stages.prove_contracts();
    let helpers = stages.open_goals(|role| matches!(role, Role::Lemma | Role::Assumption(_)));
    stages.settle(helpers, Some(share(&search, 2).unwrap_or(FOR_HELPERS)));

    let mut aside = stages.clone();
    aside.open.retain(|&goal, _| problem.goals[goal].is_aside);
    stages.open.retain(|&goal, _| !problem.goals[goal].is_aside);
    // A verdict waits for the bounds that it rests on, so they get all the time that it has.
    let has_bounds = !Bounds::of(&problem.system).list.is_empty();
    let budget = search.remaining().filter(|_| has_bounds).unwrap_or(FOR_FAULTS_ASIDE);
    thread::scope(|scope| {
        scope.spawn(|| aside.finish(Some(budget)));
        stages.finish(search.remaining());
    });
}

/// This part of the time that is left, if there is a limit.
fn share(search: &Search, parts: u32) -> Option<Duration> {
    search.remaining().map(|left| left / parts)
}

#[derive(Clone)]
struct Stages<'a> {
    problem: &'a Problem,
    search: &'a Search,
    listener: Listener<'a>,
    facts: Facts<'a>,
    /// The goals without a verdict, each with what the model itself has given so far.
    open: std::collections::BTreeMap<usize, Option<Outcome>>,
    /// What a reader of each goal's verdict should know of the way to it.
    notes: FxHashMap<usize, Vec<String>>,
}

impl Stages<'_> {
    fn open_goals(&self, has_role: impl Fn(Role) -> bool) -> Vec<usize> {
        self.open.keys().copied().filter(|&goal| has_role(self.problem.goals[goal].role)).collect()
    }

    /// Tries the abstraction, if there is one, and then the model.
    fn settle(&mut self, mut goals: Vec<usize>, budget: Option<Duration>) {
        let started = self.search.elapsed();
        if !self.facts.replaced.is_empty() {
            let half = budget.map_or(FOR_ABSTRACTION, |budget| budget / 2);
            self.attempt(&Attempt {
                goals: &goals,
                ground: Ground::Abstraction,
                budget: Some(half),
            });
            goals.retain(|goal| self.open.contains_key(goal));
        }
        let budget = budget.map(|budget| budget.saturating_sub(self.search.elapsed() - started));
        self.attempt(&Attempt { goals: &goals, ground: Ground::Model, budget });
    }

    fn finish(mut self, budget: Option<Duration>) {
        self.settle(self.open_goals(|_| true), budget);
        for (goal, outcome) in std::mem::take(&mut self.open) {
            self.report(goal, outcome.expect("the model was tried for each goal"));
        }
    }

    fn note(&mut self, goal: usize, note: String) {
        let notes = self.notes.entry(goal).or_default();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    fn report(&mut self, goal: usize, outcome: Outcome) {
        self.report_finding(goal, Finding::new(&self.problem.goals[goal], outcome));
    }

    fn report_finding(&mut self, goal: usize, mut finding: Finding) {
        self.open.remove(&goal);
        finding.outcome.seconds = self.search.elapsed().as_secs_f64();
        let is_guarantee = matches!(finding.goal.role, Role::Guarantee(_));
        finding.uses_contracts =
            finding.covers_all_runs() && (is_guarantee || !self.facts.replaced.is_empty());
        finding.notes.extend(self.notes.remove(&goal).unwrap_or_default());
        (self.listener.found)(goal, finding);
    }
}
