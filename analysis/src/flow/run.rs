//! One run of a model in continuous time, under a plan for its free choices.

use deferent_core::{Flow, Simulator, Sort, System, Term, Trace, Value};

use super::evaluate::{Assignment, Jumps, Known, Program};
use super::integrate::{Integrator, Lost, Reached, Rigour, Wait};
use super::nearest_value;
use super::number::Affine;
use super::plan::{Plan, Switch};

/// No run is followed past this time.
const LAST_TIME: f64 = 1e7;
/// A round counts as this many steps of integration, which ends a run of endless events.
const ROUND_COST: usize = 4;

/// What a run passed through, for guessing invariants.
#[derive(Default)]
pub(super) struct RunSurvey {
    /// The states at the start of each wait.
    pub starts: Vec<Assignment>,
    /// The time at the start of each wait.
    times: Vec<f64>,
    pub samples: Vec<Sample>,
    /// The time at which the run was left.
    pub horizon: f64,
}

impl RunSurvey {
    /// Where the waits shrink again and again until they are next to nothing.
    pub fn limit_of_time(&self) -> Option<f64> {
        let mut times = self.times.clone();
        times.dedup();
        let shrinks = |four: &[f64]| four[3] - four[2] < 0.95 * (four[1] - four[0]);
        let converges = |stretch: &&[f64]| {
            stretch.windows(4).all(shrinks) && stretch[11] - stretch[10] < 1e-4 * stretch[11]
        };
        times.windows(12).find(converges).map(|stretch| stretch[11])
    }
}

pub(super) struct Sample {
    /// The position of its wait in [`Survey::starts`].
    pub wait: usize,
    /// Of each moving variable.
    pub values: Vec<f64>,
    pub rates: Vec<f64>,
}

/// A run up to an instant at which a sought condition holds.
pub(super) struct Hit {
    /// Its numbers are the centres of their ranges.
    pub trace: Trace,
    pub time: f64,
    /// The widest range of a variable at that instant.
    pub error: f64,
    pub longest_step: f64,
}

pub(super) struct FlowRun<'a> {
    system: &'a System,
    delay: Term,
    integrator: Integrator<'a>,
    /// The constraints, and then the sought conditions.
    checks: Program<'a>,
    /// The guards, and then the next value of each state.
    round: Program<'a>,
    /// The inputs of each step so far, and the deadline that ended its wait.
    steps: Vec<(Assignment, Option<Term>)>,
    time: f64,
    pub survey: RunSurvey,
    pub hits: Vec<Option<Hit>>,
}

impl<'a> FlowRun<'a> {
    pub fn new(
        system: &'a System,
        (flow, delay): (&'a Flow, Term),
        sought: &[Term],
        rigour: Rigour,
    ) -> FlowRun<'a> {
        // The integrator keeps to the flow, and ranges could never show an exact crossing.
        let constraints = system.constraints.iter().map(|constraint| constraint.term);
        let constraints = constraints.filter(|&term| term != flow.constraint);
        let next = system.states.iter().map(|state| state.next);
        FlowRun {
            system,
            delay,
            integrator: Integrator::new(&system.terms, flow, delay, rigour),
            checks: Program::new(&system.terms, constraints.chain(sought.iter().copied())),
            round: Program::new(&system.terms, system.guards.iter().copied().chain(next)),
            steps: Vec::new(),
            time: 0.0,
            survey: RunSurvey::default(),
            hits: sought.iter().map(|_| None).collect(),
        }
    }

    /// Follows the plan until every condition has held, or for this many steps of integration.
    pub fn follow(mut self, plan: &Plan, steps: usize, is_over: &dyn Fn() -> bool) -> FlowRun<'a> {
        // What was found before the run was lost still stands.
        _ = self.try_to_follow(plan, steps, is_over);
        self
    }

    fn try_to_follow(
        &mut self,
        plan: &Plan,
        steps: usize,
        is_over: &dyn Fn() -> bool,
    ) -> Result<(), Lost> {
        let mut states = self.first_states(&plan.switches[0].choices)?;
        let mut switched = 0;
        loop {
            // Without an event no step can end at a switch, so its choices just take over.
            let is_past = |switch: &Switch| !self.has_event(switch) && switch.time < self.time;
            switched += plan.switches[switched..].iter().take_while(|s| is_past(s)).count();
            let coming = plan.switches.get(switched);
            let choices = &coming.unwrap_or(&plan.switches[plan.switches.len() - 1]).choices;
            let mut wait = self.integrator.begin(states.clone())?;
            self.survey.starts.push(states);
            self.survey.times.push(self.time);
            let deadline = self.integrator.deadline(&wait)?;
            let planned = coming.filter(|switch| self.has_event(switch));
            let planned = planned.map(|switch| (switch.time - self.time).max(0.0));
            let planned = planned.filter(|&planned| {
                let distance = deadline.as_ref().and_then(|(_, distance)| distance.number());
                distance.is_none_or(|distance| planned < distance.low())
            });
            let (ending, target) = match (planned, deadline) {
                (Some(planned), _) => {
                    let exact = nearest_value(&Affine::point(planned).into(), Sort::Real);
                    (None, Some(Known::Exact(exact)))
                }
                (None, deadline) => deadline.unzip(),
            };
            let mut reached = Reached::Midway;
            self.observe(&mut wait, choices);
            while reached == Reached::Midway {
                let now = self.time + wait.elapsed.centre;
                let effort = self.integrator.steps_taken + ROUND_COST * self.steps.len();
                let is_done = !self.hits.is_empty() && self.hits.iter().all(Option::is_some);
                if is_done || effort >= steps || now > LAST_TIME || is_over() {
                    return Ok(());
                }
                reached =
                    self.integrator.advance(&mut wait, target.as_ref(), 0.125 + now / 16.0)?;
                if reached == Reached::Midway {
                    self.observe(&mut wait, choices);
                }
            }
            let switches = reached == Reached::Target && planned.is_some();
            switched += usize::from(switches);
            let all = self.with_choices(&wait, choices, switches);
            let ending = ending.filter(|_| reached == Reached::Target);
            self.record(&mut wait, &all, ending).ok_or(Lost)?;
            states = self.next_states(&all)?;
            self.steps.push((all, ending));
            self.time += wait.elapsed.centre;
        }
    }

    fn is_event(&self, var: Term) -> bool {
        self.system.timeline.iter().any(|timeline| timeline.events.contains(&var))
    }

    fn has_event(&self, switch: &Switch) -> bool {
        switch.choices.iter().any(|(var, value)| value.is_true() && self.is_event(*var))
    }

    fn first_states(&self, choices: &[(Term, Value)]) -> Result<Assignment, Lost> {
        let System { terms, states, initial, .. } = self.system;
        let mut all: Assignment =
            choices.iter().map(|(var, value)| (*var, Known::Exact(value.clone()))).collect();
        let set = || states.iter().filter_map(|state| Some((state.var, state.init?)));
        let program = Program::new(terms, set().map(|(_, init)| init));
        // A first value may read another, so each pass can settle more of them.
        let unknown =
            |all: &Assignment| all.values().filter(|v| matches!(v, Known::Nothing)).count();
        let mut before = usize::MAX;
        loop {
            let values = program.run(&all, Jumps::Enclose);
            all.extend(set().map(|(var, _)| var).zip(values));
            if unknown(&all) == 0 || unknown(&all) == std::mem::replace(&mut before, unknown(&all))
            {
                break;
            }
        }
        let conditions = Program::new(terms, initial.iter().copied()).run(&all, Jumps::Enclose);
        all_hold(&conditions).ok_or(Lost)?;
        Ok(states.iter().filter_map(|state| all.remove_entry(&state.var)).collect())
    }

    fn next_states(&self, all: &Assignment) -> Result<Assignment, Lost> {
        let mut values = self.round.run(all, Jumps::Enclose);
        let next = values.split_off(self.system.guards.len());
        all_hold(&values).ok_or(Lost)?;
        Ok(self.system.states.iter().map(|state| state.var).zip(next).collect())
    }

    /// All variables of a step that ends here. Only a switch of the plan has events from outside.
    fn with_choices(&self, wait: &Wait, choices: &[(Term, Value)], switches: bool) -> Assignment {
        let mut all = self.integrator.ending(wait);
        for (var, value) in choices {
            let is_silent = !switches && self.is_event(*var);
            let value = if is_silent { Value::Bool(false) } else { value.clone() };
            all.entry(*var).or_insert(Known::Exact(value));
        }
        all
    }

    /// Looks at an instant between events. It does no harm if no step can end there.
    fn observe(&mut self, wait: &mut Wait, choices: &[(Term, Value)]) {
        let all = self.with_choices(wait, choices, false);
        self.record(wait, &all, None);
    }

    /// Notes what holds in a step with these variables. `None` if it may break a constraint.
    fn record(&mut self, wait: &mut Wait, all: &Assignment, ending: Option<Term>) -> Option<()> {
        let mut values = self.checks.run(all, Jumps::Enclose);
        let sought = values.split_off(values.len() - self.hits.len());
        all_hold(&values)?;
        let time = self.time + wait.elapsed.centre;
        for (position, holds) in sought.iter().enumerate() {
            if holds.truth() == Some(true) && self.hits[position].is_none() {
                self.hits[position] = Some(Hit {
                    trace: self.trace((all.clone(), ending)),
                    time,
                    error: wait.values.iter().map(|value| value.radius()).fold(0.0, f64::max),
                    longest_step: self.integrator.longest_step,
                });
            }
        }
        if let Some(rates) = self.integrator.slopes(wait) {
            self.survey.horizon = time;
            self.survey.samples.push(Sample {
                wait: self.survey.starts.len() - 1,
                values: wait.values.iter().map(|value| value.centre).collect(),
                rates: rates.iter().map(|rate| rate.centre).collect(),
            });
        }
        Some(())
    }

    /// The run with this last step, in exact numbers near the true ones.
    fn trace(&self, last: (Assignment, Option<Term>)) -> Trace {
        let System { terms, inputs, states, .. } = self.system;
        let free = states.iter().filter(|state| state.init.is_none()).map(|state| state.var);
        let free: Vec<Term> = inputs.iter().map(|input| input.var).chain(free).collect();
        let steps = || self.steps.iter().chain([&last]);
        let mut simulator = Simulator::new(self.system, steps().filter_map(|step| step.1));
        let given = steps().map(|(all, ending)| {
            let value = |&var: &Term| Some((var, nearest_value(all.get(&var)?, terms.sort(var))));
            let mut given: Vec<(Term, Value)> = free.iter().filter_map(value).collect();
            simulator.step(&given);
            if let Some(deadline) = *ending {
                // A timer runs out only if the delay is exactly what these numbers leave of it.
                given.retain(|(var, _)| *var != self.delay);
                given.push((self.delay, simulator.value(deadline).clone()));
                simulator.retry(&given);
            }
            given
        });
        Trace::new(given.collect())
    }
}

fn all_hold(conditions: &[Known]) -> Option<()> {
    conditions.iter().all(|condition| condition.truth() == Some(true)).then_some(())
}
