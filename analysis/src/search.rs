//! Races under one clock and one set of limits, however many a command needs.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use deferent_core::{
    Diagnostic, Engine, Property, PropertyKind, Registry, Simulator, System, Term, Value,
};
use deferent_engines::{Answer, Event, Outcome, RaceOptions, race};

use crate::limits::{Cancel, Limits};

/// The time for a question that the user did not ask, such as whether a proof is empty.
pub(crate) const ASIDE: Duration = Duration::from_secs(3);
/// How far past the time limit such questions may run.
const MAX_GRACE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(crate) struct Search {
    /// The engines for what the user asked.
    engines: Vec<Arc<dyn Engine>>,
    /// The timeout counts from the making of this search.
    pub options: RaceOptions,
    all_engines: Vec<Arc<dyn Engine>>,
    started: Instant,
    internal_errors: Arc<Mutex<Vec<String>>>,
}

impl Search {
    /// Starts the clock.
    pub fn new(registry: &Registry, limits: &Limits) -> Result<Search, Diagnostic> {
        let defaults = RaceOptions::default();
        let options = RaceOptions {
            threads: limits.threads.unwrap_or(defaults.threads),
            timeout: limits.time_left(),
            bound: limits.bound,
            memory: limits.memory,
            certify: !limits.skips_certification,
            interrupt: limits.cancel.0.clone(),
            ..defaults
        };
        Ok(Search {
            engines: chosen_engines(registry, &limits.engines)?,
            options,
            all_engines: registry.engines().to_vec(),
            started: Instant::now(),
            internal_errors: Arc::default(),
        })
    }

    /// The same search, but stopped by `token` instead of the user's.
    pub fn stopped_by(&self, token: &Cancel) -> Search {
        let mut branch = self.clone();
        branch.options.interrupt = token.0.clone();
        branch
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

    /// `budget`, or less if the search is over sooner.
    pub fn within(&self, budget: Duration) -> Duration {
        if self.is_over() { Duration::ZERO } else { self.remaining().unwrap_or(budget).min(budget) }
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()))
    }

    pub fn internal_errors(&self) -> Vec<String> {
        self.internal_errors.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn report_internal_error(&self, error: String) {
        self.internal_errors.lock().unwrap_or_else(PoisonError::into_inner).push(error);
    }

    /// Races the chosen engines on the system's properties, for `budget` or the time that is left.
    pub fn race(
        &self,
        system: &System,
        budget: Option<Duration>,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Vec<Outcome> {
        let timeout = budget.into_iter().chain(self.remaining()).min();
        self.run(system, &self.engines, RaceOptions { timeout, ..self.options.clone() }, on_event)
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
        let timeout = self.options.timeout.map(grace).into_iter().chain([budget]).min();
        let options = RaceOptions { timeout, bound: None, hints: None, ..self.options.clone() };
        let question = asking(system, conditions);
        let outcomes = self.run(&question, &self.all_engines, options, &mut |event| {
            if let Event::Decided { property, outcome } = event
                && !lacks_evidence(&outcome.answer)
            {
                on_decided(property, outcome);
            }
        });
        outcomes.into_iter().map(without_claim).collect()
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
        engines: &[Arc<dyn Engine>],
        options: RaceOptions,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Vec<Outcome> {
        if system.properties.is_empty() {
            return Vec::new();
        }
        let result = race(system, engines, &options, on_event);
        result.internal_errors.into_iter().for_each(|error| self.report_internal_error(error));
        result.outcomes
    }
}

fn chosen_engines(
    registry: &Registry,
    names: &[String],
) -> Result<Vec<Arc<dyn Engine>>, Diagnostic> {
    let known: Vec<&str> = registry.engines().iter().map(|engine| engine.name()).collect();
    if let Some(wrong) = names.iter().find(|name| !known.contains(&name.as_str())) {
        let error = Diagnostic::new(format!("there is no engine named `{wrong}`"));
        let error = error.suggesting(wrong, &known);
        return Err(error.with_note(format!("the engines are {}", known.join(", "))));
    }
    let is_chosen = |name: &str| names.is_empty() || names.iter().any(|chosen| chosen == name);
    Ok(registry.engines().iter().filter(|engine| is_chosen(engine.name())).cloned().collect())
}

/// The outcome, or `unknown` if it is only a claim. Nothing may be built on a claim.
pub(crate) fn without_claim(outcome: Outcome) -> Outcome {
    if !lacks_evidence(&outcome.answer) {
        return outcome;
    }
    Outcome::new(Answer::Unknown("a verdict came without evidence".to_owned()), None)
}

/// Whether an outside program gave just its word.
pub(crate) fn lacks_evidence(answer: &Answer) -> bool {
    match answer {
        Answer::Proved(certificate) => certificate.is_absent(),
        Answer::Falsified(trace) => trace.steps.is_empty(),
        Answer::Unknown(_) => false,
    }
}

/// The slice of `system` whose properties claim that no one of `conditions` is ever true.
pub(crate) fn asking(system: &System, conditions: &[Term]) -> System {
    let property = |&bad: &Term| Property::new("question", PropertyKind::Invariant, bad);
    let mut slice = system.slice(conditions.iter().map(property).collect());
    slice.terms.freeze();
    slice
}
