//! Races under one clock and one set of limits, however many a command needs.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use deferent_core::{Engine, Property, PropertyKind, Registry, Simulator, System, Term, Value};
use deferent_engines::{Answer, Event, Outcome, RaceOptions, race};

use crate::exit::Exit;

/// What a shell reports for a process that Ctrl-C has killed.
const KILLED: Exit = Exit(130);
/// The time for a question that the user did not ask, such as whether a proof is empty.
pub(crate) const ASIDE: Duration = Duration::from_secs(3);
/// How far past the time limit such questions may run.
const MAX_GRACE: Duration = Duration::from_millis(500);

pub(crate) struct Search {
    /// The engines for what the user asked.
    pub engines: Vec<Arc<dyn Engine>>,
    /// The timeout counts from the making of this search.
    pub options: RaceOptions,
    all_engines: Vec<Arc<dyn Engine>>,
    started: Instant,
    internal_errors: RefCell<Vec<String>>,
}

impl Search {
    pub fn new(engines: Vec<Arc<dyn Engine>>, registry: &Registry, options: RaceOptions) -> Search {
        let (all_engines, started) = (registry.engines().to_vec(), Instant::now());
        Search { engines, options, all_engines, started, internal_errors: RefCell::default() }
    }

    /// From now on Ctrl-C ends the search with what is known, and a second one ends the process.
    pub fn stop_on_interrupt(&self) {
        let interrupt = self.options.interrupt.clone();
        // Without a handler Ctrl-C still ends the process, so a refusal does no harm.
        _ = ctrlc::set_handler(move || {
            if interrupt.swap(true, Ordering::Relaxed) {
                KILLED.leave();
            }
        });
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Whether the time is up or the user has interrupted.
    pub fn is_over(&self) -> bool {
        self.remaining() == Some(Duration::ZERO) || self.options.interrupt.load(Ordering::Relaxed)
    }

    /// `budget`, or less if the search is over sooner.
    pub fn within(&self, budget: Duration) -> Duration {
        if self.is_over() { Duration::ZERO } else { self.remaining().unwrap_or(budget).min(budget) }
    }

    fn remaining(&self) -> Option<Duration> {
        self.options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()))
    }

    pub fn internal_errors(&self) -> Vec<String> {
        self.internal_errors.borrow().clone()
    }

    pub fn report_internal_error(&self, error: String) {
        self.internal_errors.borrow_mut().push(error);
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
    pub fn probe(&self, system: &System, conditions: &[Term], budget: Duration) -> Vec<Outcome> {
        // One hard property must not leave the proofs of the others without their side checks.
        let grace = |all: Duration| (all + MAX_GRACE.min(all / 10)).saturating_sub(self.elapsed());
        let timeout = self.options.timeout.map(grace).into_iter().chain([budget]).min();
        let options = RaceOptions { timeout, bound: None, hints: None, ..self.options.clone() };
        let mut outcomes =
            self.run(&asking(system, conditions), &self.all_engines, options, &mut |_| {});
        for outcome in outcomes.iter_mut().filter(|outcome| lacks_evidence(&outcome.answer)) {
            outcome.answer = Answer::Unknown("a verdict came without evidence".to_owned());
        }
        outcomes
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
        self.internal_errors.borrow_mut().extend(result.internal_errors);
        result.outcomes
    }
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
