//! Races under one clock and one set of limits, however many a command needs.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use deferent_checker::Checker;
use deferent_core::{
    Diagnostic, Engine, Property, PropertyKind, Registry, Simulator, System, Term, Value,
};
use deferent_engines::{
    Answer, Event, LaneStatistics, Outcome, Pool, Portfolio, RaceOptions, RaceResult,
    processor_time,
};

use crate::limits::{Cancel, Limits};

/// The time for a question that the user did not ask, such as whether a proof is empty.
pub(crate) const ASIDE: Duration = Duration::from_secs(3);
/// Without a time limit, such a budget is the work that this many processors do in that time.
const BUDGETED_PROCESSORS: u64 = 2;
/// About as many of its own units of effort does Z3 spend in a second.
const Z3_EFFORT_PER_SECOND: f64 = 2e6;
/// Z3 does not count all that it does, so a check also ends after this many times its budget in
/// processor time.
const SLOWEST_CHECK: u32 = 3;
/// How far past the time limit such questions may run.
const MAX_GRACE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(crate) struct Search {
    /// The lanes for what the user asked.
    portfolio: Portfolio,
    /// Whether the runs that the user will see wait for a search for shorter ones.
    pub shortens_runs: bool,
    /// The timeout counts from the making of this search.
    pub options: RaceOptions,
    /// Whether only k-liveness may prove liveness, since the certificate needs its ranking.
    pub needs_rounds: bool,
    /// Whether the user has left the choice of lanes to Deferent.
    pub has_standard_lanes: bool,
    /// The lanes for all other questions.
    standard: Portfolio,
    started: Instant,
    record: Arc<Mutex<SearchRecord>>,
}

/// What the races of one search leave behind, besides their answers.
#[derive(Default)]
struct SearchRecord {
    internal_errors: Vec<String>,
    disagreements: Vec<String>,
    lanes: Vec<LaneStatistics>,
}

impl Search {
    /// Starts the clock.
    pub fn new(registry: &Registry, limits: &Limits, pool: &Pool) -> Result<Search, Diagnostic> {
        let options = RaceOptions {
            threads: pool.threads(),
            pool: Some(pool.clone()),
            seed: limits.seed,
            timeout: limits.time_left(),
            bound: limits.bound,
            memory: limits.memory,
            certify: !limits.skips_certification,
            interrupt: limits.cancel.0.clone(),
            ..RaceOptions::default()
        };
        Ok(Search {
            portfolio: chosen_portfolio(registry, limits)?,
            shortens_runs: false,
            options,
            needs_rounds: false,
            has_standard_lanes: limits.portfolio.is_none() && limits.engines.is_empty(),
            standard: Portfolio::standard(registry),
            started: Instant::now(),
            record: Arc::default(),
        })
    }

    /// The same search, but stopped by `token` instead of the user's.
    pub fn stopped_by(&self, token: &Cancel) -> Search {
        let mut branch = self.clone();
        branch.options.interrupt = token.0.clone();
        branch
    }

    /// The same search, for runs that the user will see.
    pub fn for_shown_runs(mut self) -> Search {
        self.options.shorten = self.shortens_runs;
        self
    }

    /// The same search with just the lanes of these engines, behind no pass and with no hints.
    pub fn with_only(&self, engines: &[Arc<dyn Engine>]) -> Search {
        let options = RaceOptions { hints: None, ..self.options.clone() };
        Search { portfolio: Portfolio::of_engines(engines), options, ..self.clone() }
    }

    /// Lets these engines join the lanes for what the user asked.
    pub fn add_engines(&mut self, engines: &[Arc<dyn Engine>]) {
        engines.iter().for_each(|engine| self.portfolio.add_engine(engine.clone()));
    }

    /// The portfolio whose passes stand for what earlier releases did while reading a model.
    pub fn standard(&self) -> &Portfolio {
        &self.standard
    }

    pub fn is_cancelled(&self) -> bool {
        self.options.interrupt.load(Ordering::Relaxed)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Whether the time is up or the user has interrupted.
    pub fn is_over(&self) -> bool {
        self.remaining() == Some(Duration::ZERO) || self.is_cancelled()
    }

    /// `least`, or as long as the search has taken so far where the clock may count.
    pub fn as_long_again(&self, least: Duration) -> Duration {
        if self.options.timeout.is_some() { least.max(self.elapsed()) } else { least }
    }

    /// The work that takes the place of `budget` if there is no time limit. No answer may then
    /// depend on the clock or on the machine's load.
    fn work_for(&self, budget: Duration) -> Option<u64> {
        let per_second = BUDGETED_PROCESSORS * RaceOptions::WORK_PER_SECOND;
        self.options.timeout.is_none().then_some((budget.as_secs_f64() * per_second as f64) as u64)
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()))
    }

    pub fn internal_errors(&self) -> Vec<String> {
        self.record().internal_errors.clone()
    }

    pub fn report_internal_error(&self, error: String) {
        self.record().internal_errors.push(error);
    }

    /// The claims on what the user asked that evidence, or another claim, contradicts.
    pub fn disagreements(&self) -> Vec<String> {
        self.record().disagreements.clone()
    }

    /// The lanes that have raced on what the user asked.
    pub fn lanes(&self) -> Vec<LaneStatistics> {
        self.record().lanes.clone()
    }

    fn record(&self) -> MutexGuard<'_, SearchRecord> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Races the chosen engines on the system's properties, for `budget` or the time that is left.
    pub fn race(
        &self,
        system: &System,
        budget: Option<Duration>,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Vec<Outcome> {
        let timeout = self.remaining().map(|left| budget.map_or(left, |budget| budget.min(left)));
        let work = budget.and_then(|budget| self.work_for(budget));
        let options = RaceOptions { timeout, work, ..self.options.clone() };
        let result = self.run(system, &self.portfolio, options, on_event);
        let mut record = self.record();
        record.disagreements.extend(result.disagreements);
        record.lanes.extend(result.lanes);
        result.outcomes
    }

    /// A checker for a proof that is only a guess. It gives up after `budget`.
    pub fn checker<'a>(&self, system: &'a System, budget: Duration) -> Checker<'a> {
        let (search, checker) = (self.clone(), Checker::new(system));
        if self.options.timeout.is_some() {
            let end = Instant::now() + budget;
            return checker.stop(Arc::new(move || search.is_over() || Instant::now() > end));
        }
        let end = processor_time() + budget * SLOWEST_CHECK;
        checker
            .z3_effort((budget.as_secs_f64() * Z3_EFFORT_PER_SECOND) as u32)
            .stop(Arc::new(move || search.is_over() || processor_time() > end))
    }

    /// Asks all engines, with no bound, whether each of `conditions` can ever be true.
    /// A claim without evidence is no answer.
    pub fn probe(&self, system: &System, conditions: &[Term], budget: Duration) -> Vec<Outcome> {
        self.probe_observed(system, conditions, budget, &mut |_, _| {})
    }

    /// As [`Search::probe`], handing each answer to `on_decided` as it comes.
    pub fn probe_observed(
        &self,
        system: &System,
        conditions: &[Term],
        budget: Duration,
        on_decided: &mut dyn FnMut(usize, &Outcome),
    ) -> Vec<Outcome> {
        // One hard property must not leave the proofs of the others without their side checks.
        let grace = |all: Duration| (all + MAX_GRACE.min(all / 10)).saturating_sub(self.elapsed());
        let timeout = self.options.timeout.map(|all| grace(all).min(budget));
        let work = self.work_for(budget);
        let options =
            RaceOptions { timeout, work, bound: None, hints: None, ..self.options.clone() };
        let question = asking(system, conditions);
        let result = self.run(&question, &self.standard, options, &mut |event| {
            if let Event::Decided { property, outcome } = event
                && outcome.claim.is_none()
            {
                on_decided(property, outcome);
            }
        });
        result.outcomes.into_iter().map(without_claim).collect()
    }

    /// As [`Search::probe`], for one condition.
    pub fn ask(&self, system: &System, condition: Term, budget: Duration) -> Answer {
        self.probe(system, &[condition], budget).swap_remove(0).answer
    }

    /// Looks for inputs that make `conditions` true in the state in which `simulator` stands.
    ///
    /// A trace has them in its only step; a proof says that there are none.
    pub fn solve_step(
        &self,
        system: &System,
        simulator: &Simulator<'_>,
        conditions: &[Term],
        fixed: &[(Term, Value)],
    ) -> Answer {
        let mut step = System::new("step");
        (step.terms, step.inputs) = (system.terms.clone(), system.inputs.clone());
        let states = system.states.iter().map(|state| (state.var, simulator.value(state.var)));
        let known = states.chain(fixed.iter().map(|(var, value)| (*var, value)));
        let mut values =
            known.map(|(var, value)| (var, step.terms.constant(value.clone()))).collect();
        let conditions = step.terms.substitute(conditions, &mut values);
        let all = step.terms.all(conditions);
        self.ask(&step, all, ASIDE)
    }

    fn run(
        &self,
        system: &System,
        portfolio: &Portfolio,
        options: RaceOptions,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> RaceResult {
        if system.properties.is_empty() {
            return RaceResult::default();
        }
        let mut result = portfolio.race(system, &options, on_event);
        self.record().internal_errors.append(&mut result.internal_errors);
        result
    }
}

fn chosen_portfolio(registry: &Registry, limits: &Limits) -> Result<Portfolio, Diagnostic> {
    match (&limits.portfolio, &limits.engines[..]) {
        (None, []) => Ok(Portfolio::standard(registry)),
        (None, choices) => Portfolio::select(registry, choices),
        (Some(path), []) => Portfolio::read(registry, path),
        (Some(_), _) => Err(Diagnostic::new("give either a portfolio file or engines, not both")),
    }
}

/// The outcome with no word of a claim, where not even a report may show one.
pub(crate) fn without_claim(outcome: Outcome) -> Outcome {
    if outcome.claim.is_some() { Outcome::new(outcome.answer, None) } else { outcome }
}

/// The slice of `system` whose properties claim that no one of `conditions` is ever true.
pub(crate) fn asking(system: &System, conditions: &[Term]) -> System {
    let property = |&bad: &Term| Property::new("question", PropertyKind::Invariant, bad);
    let mut slice = system.slice(conditions.iter().map(property).collect());
    slice.terms.freeze();
    slice
}
