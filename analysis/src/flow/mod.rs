//! Verdicts about differential equations. `docs/continuous.md` is the manual.
//!
//! A counterexample is looked for by numerical runs, and counts only when a validated run with the
//! same choices confirms it: `integrate`, `evaluate`, `number` and `run` are trusted for that. A
//! proof is about a system that has every real run, and is checked as any other: of this folder it
//! trusts only `barrier`.

mod barrier;
mod evaluate;
mod guess;
mod integrate;
mod linear;
mod number;
mod plan;
mod prove;
mod run;
mod simulate;

use std::sync::Arc;
use std::time::Duration;

use deferent_core::property::parse_decimal;
use deferent_core::{Flow, Rational, Sort, System, Term, Value};
use deferent_engines::{Answer, Outcome};
use fastrand::Rng;

use crate::error::Error;
use crate::search::Search;
use evaluate::Known;
use guess::Subject;
use integrate::Rigour;
use plan::{Freedom, Plan, Switch};
use prove::{FlowProver, Method};
use run::{FlowRun, RunSurvey};
pub(crate) use simulate::Follower;

/// What a verdict gives as its engine.
const NAME: &str = "flow";
/// Steps of integration in each run of the first search. Each later one has four times as many.
const FIRST_RUN: usize = 600;
/// The values that are tried across the range of a random number.
const SWEEP: u32 = 32;
const RANDOM_PLANS: usize = 8;
/// The budget for each method of proof at first. It too grows fourfold. Without a time limit it is
/// counted in work.
const FIRST_BUDGET: Duration = Duration::from_secs(4);
const ROUNDS: u32 = 3;

/// The flow of a system that has one, and its delay.
pub(crate) fn flow_of(system: &System) -> Option<(&Flow, Term)> {
    let timeline = system.timeline.as_ref()?;
    Some((timeline.flow.as_ref()?, timeline.delay))
}

/// Fails for a system with a flow, whose own runs are not those of its model.
pub(crate) fn refuse(system: &System, what: &str) -> Result<(), Error> {
    match flow_of(system) {
        Some(_) => Err(Error::input(format!(
            "{what} is not supported for differential equations in continuous time: give a fixed \
             step with `--step SECONDS`"
        ))),
        None => Ok(()),
    }
}

/// `number` with this many significant digits, so that a proof reads well and stays small.
fn decimal(number: f64, digits: usize) -> Rational {
    let size = parse_decimal(&format!("{:.*e}", digits - 1, number.abs())).unwrap_or_default();
    if number < 0.0 { -size } else { size }
}

/// One value that fits what is known.
fn nearest_value(known: &Known, sort: Sort) -> Value {
    match (known, sort) {
        (Known::Exact(value), _) => value.clone(),
        (Known::Range(range), Sort::Float64) => Value::float(range.centre),
        (Known::Range(range), Sort::Real) => Value::real(decimal(range.centre, 15)),
        _ => Value::zero(sort),
    }
}

/// Decides whether each of `conditions` can hold. `on_answer` gets each position once, with the
/// outcome and a note on its method. What the user did not ask, `is_aside`, gets one round only.
pub(crate) fn decide(
    system: &System,
    conditions: &[Term],
    is_aside: bool,
    search: &Search,
    on_answer: &mut dyn FnMut(usize, Outcome, Option<String>),
) {
    let Some(flow) = flow_of(system).filter(|_| !conditions.is_empty()) else { return };
    let (freedom, open) = (Freedom::of(system, flow), (0..conditions.len()).collect());
    let mut solver = FlowSearch { system, flow, conditions, search, freedom, open, on_answer };
    let mut random = Rng::with_seed(0);
    for growth in (0..if is_aside { 1 } else { ROUNDS }).map(|round| 4u32.pow(round)) {
        let steps = FIRST_RUN * growth as usize;
        let mut surveys = solver.follow_plain_plans(steps);
        let knows_the_worst = solver.follow_worst_inputs(&mut surveys, steps);
        let horizon = surveys.iter().map(|survey| survey.horizon).fold(0.0, f64::max);
        let needs_chance = !solver.freedom.is_empty() && (growth > 1 || !knows_the_worst);
        for _ in 0..if needs_chance { RANDOM_PLANS } else { 0 } {
            solver.follow(&solver.freedom.random(&mut random, horizon), steps / 2);
        }
        solver.prove(&surveys, FIRST_BUDGET * growth);
    }
    let reason = match search.is_over() {
        true => "the time limit was reached",
        false => "no invariant of the flow was found, and no validated run breaks it",
    };
    for position in std::mem::take(&mut solver.open) {
        solver.conclude(position, Outcome::new(Answer::Unknown(reason.to_owned()), None), None);
    }
}

struct FlowSearch<'a> {
    system: &'a System,
    flow: (&'a Flow, Term),
    conditions: &'a [Term],
    search: &'a Search,
    freedom: Freedom<'a>,
    /// The positions of the conditions that are undecided.
    open: Vec<usize>,
    on_answer: &'a mut dyn FnMut(usize, Outcome, Option<String>),
}

impl FlowSearch<'_> {
    fn conclude(&mut self, position: usize, mut outcome: Outcome, note: Option<String>) {
        self.open.retain(|&open| open != position);
        outcome.seconds = self.search.elapsed().as_secs_f64();
        (self.on_answer)(position, outcome, note);
    }

    fn follow_plain_plans(&mut self, steps: usize) -> Vec<RunSurvey> {
        let mut shares = if self.freedom.is_empty() { vec![0.5] } else { vec![1.0, 0.0, 0.5] };
        // A number that times an event can do its worst anywhere in its range.
        let timed = if self.freedom.has_draws() { SWEEP } else { 0 };
        shares.extend((0..timed).map(|part| (f64::from(part) + 0.5) / f64::from(SWEEP)));
        let surveys =
            shares.into_iter().map(|share| self.follow(&self.freedom.constant(share), steps));
        surveys.filter(|survey| !survey.samples.is_empty()).collect()
    }

    /// Where the dynamics are linear, the inputs that come nearest to each limit are known. Gives
    /// whether any were.
    fn follow_worst_inputs(&mut self, surveys: &mut Vec<RunSurvey>, steps: usize) -> bool {
        let mut plans = Vec::new();
        for &position in self.open.iter().filter(|_| !self.freedom.is_empty()) {
            let bad = self.conditions[position];
            let subject = Subject::of(self.system, self.flow, bad, surveys, &self.freedom);
            let Some((linear, subject)) = subject.and_then(|s| Some((s.linear()?, s))) else {
                continue;
            };
            let start = subject.points().next().unwrap_or_default();
            for limit in &subject.limits {
                let switch = |(time, are_high): (f64, Vec<bool>)| {
                    let inputs = subject.inputs.iter().map(|input| input.0).zip(are_high);
                    let high: Vec<Term> =
                        inputs.filter_map(|(var, is)| is.then_some(var)).collect();
                    Switch { time, choices: self.freedom.choices(|var| high.contains(&var).into()) }
                };
                let switches = linear.worst_inputs(&limit.normal, &start).into_iter().map(switch);
                plans.push(Plan { switches: switches.collect() });
            }
        }
        surveys.extend(plans.iter().map(|plan| self.follow(plan, 2 * steps)));
        !plans.is_empty() && self.flow.0.crossings.is_empty()
    }

    /// Runs the plan numerically, and again with validation if that breaks something.
    fn follow(&mut self, plan: &Plan, steps: usize) -> RunSurvey {
        if self.open.is_empty() {
            return RunSurvey::default();
        }
        let FlowSearch { system, flow, conditions, search, .. } = *self;
        let run = |positions: &[usize], rigour, steps| {
            let sought: Vec<Term> = positions.iter().map(|&at| conditions[at]).collect();
            FlowRun::new(system, flow, &sought, rigour).follow(plan, steps, &|| search.is_over())
        };
        let numerical = run(&self.open, Rigour::Numerical, steps);
        let hit = self.open.iter().zip(&numerical.hits).filter(|(_, hit)| hit.is_some());
        let broken: Vec<usize> = hit.map(|(&position, _)| position).collect();
        if broken.is_empty() {
            return numerical.survey;
        }
        for (&position, hit) in broken.iter().zip(run(&broken, Rigour::Validated, 2 * steps).hits) {
            let Some(hit) = hit else { continue };
            let [time, step] = [(hit.time, 6), (hit.longest_step, 2)]
                .map(|(number, digits)| decimal(number, digits).to_f64().value());
            let note = format!(
                "in continuous time: a validated run (interval Taylor series, steps of up to \
                 {step}) gets there at time {time}, with its values known to {:.0e}",
                hit.error
            );
            let last = hit.trace.steps.len() - 1;
            let mut outcome = Outcome::new(Answer::Falsified(Arc::new(hit.trace)), Some(last));
            (outcome.engine, outcome.certified) = (Some(NAME.to_owned()), true);
            self.conclude(position, outcome, Some(note));
        }
        numerical.survey
    }

    fn prove(&mut self, surveys: &[RunSurvey], budget: Duration) {
        let FlowSearch { system, flow, search, .. } = *self;
        for method in Method::ALL {
            for position in self.open.clone().into_iter().take_while(|_| !search.is_over()) {
                let bad = self.conditions[position];
                let subject = Subject::of(system, flow, bad, surveys, &self.freedom);
                let prover =
                    FlowProver { system, flow, bad, subject: subject.as_ref(), search, budget };
                if let Some((outcome, how)) = prover.attempt(method) {
                    let mut note = format!("in continuous time: proved of the model by {how}");
                    if let Some(limit) = surveys.iter().find_map(RunSurvey::limit_of_time) {
                        let limit = decimal(limit, 3).to_f64().value();
                        note += &format!(
                            "; on a simulated run events come ever closer and time stops near \
                             {limit}, and the proof covers that run only until then"
                        );
                    }
                    self.conclude(position, outcome, Some(note));
                }
            }
        }
    }
}
