//! The one run of a system without free choices, where it repeats itself up to a steady drift.
//!
//! Clocks and counters keep such a run from ever meeting a state twice. Each phase of its period is
//! then a ray: a first state, and what every further period adds to it.

use deferent_core::{Draw, Rational, Simulator, Sort, System, Term, Terms, Value};
use deferent_solvers::smt::SmtResult;

use super::Generator;
use crate::word::common::dice::is_unwieldy;
use crate::word::common::linear::{Comparator, Comparison, Linear};

/// Steps simulated. The first half may be a transient, and the second must hold four periods.
const HORIZON: usize = 1024;
/// Further steps that the guesses list one by one. Between its states, a ray may meet a constant
/// of the system that the run steps over, so it helps to start it later.
const LISTED_STEPS: [usize; 3] = [0, 32, 128];
/// Values in all, above which the run is not looked at.
const MAX_VALUES: usize = 1 << 18;

/// The values of one variable, step by step.
struct Trajectory {
    var: Term,
    values: Vec<Value>,
}

/// Guesses at the reachable states, the shortest first.
pub fn guesses(generator: &mut Generator<'_>) -> SmtResult<Vec<Term>> {
    let system = generator.system;
    // The delay of a timed system is no real choice: a step that goes on ends at the next event.
    let choices = system.inputs.iter().filter(|input| !matches!(input.draw, Draw::Computed(_)));
    let choices: Vec<Term> = choices.map(|input| input.var).collect();
    let may_have_one_run = choices.iter().all(|&var| system.terms.sort(var) == Sort::Bool)
        && system.states.iter().all(|state| state.init.is_some());
    if !may_have_one_run || !(1..=MAX_VALUES / HORIZON).contains(&system.states.len()) {
        return Ok(Vec::new());
    }
    let Some(histories) = simulate(generator, &choices)? else { return Ok(Vec::new()) };
    let steps = histories[0].values.len();
    if steps < HORIZON {
        let points: Vec<Term> =
            (0..steps).map(|step| point(&mut generator.terms, &histories, step)).collect();
        return Ok(vec![generator.terms.any(points)]);
    }
    let (mut period, mut steady) = (1, Vec::new());
    for candidate in 1..=HORIZON / 8 {
        generator.context.proceed()?;
        let is_steady = |history: &&Trajectory| history.steady_from(candidate) <= HORIZON / 2;
        let fitting: Vec<&Trajectory> = histories.iter().filter(is_steady).collect();
        if fitting.len() > steady.len() {
            (period, steady) = (candidate, fitting);
        }
        if steady.len() == histories.len() {
            break;
        }
    }
    let starts = steady.iter().map(|history| history.steady_from(period));
    let start = starts.max().unwrap_or(0);
    tracing::debug!(start, period, left_out = histories.len() - steady.len(), "orbit");
    let terms = &mut generator.terms;
    let guesses = LISTED_STEPS.map(|listed| {
        let start = start + listed;
        let mut parts: Vec<Term> = (0..start).map(|step| point(terms, &histories, step)).collect();
        parts.extend((start..start + period).map(|step| ray(terms, &steady, step, period)));
        terms.any(parts)
    });
    Ok(guesses.into())
}

/// Up to the horizon or the run's end. `None` if the property fails, if numbers grow too long, or
/// if the Boolean `choices` make a difference. The order of two events often makes none.
fn simulate(generator: &Generator<'_>, choices: &[Term]) -> SmtResult<Option<Vec<Trajectory>>> {
    let system = generator.system;
    let mut simulator = Simulator::new(system, []);
    let mut histories: Vec<Trajectory> = system
        .states
        .iter()
        .map(|state| Trajectory { var: state.var, values: Vec::new() })
        .collect();
    for _ in 0..HORIZON {
        generator.context.proceed()?;
        let mut otherwise = choices.iter().map(|&var| (var, Value::Bool(true))).collect::<Vec<_>>();
        simulator.step(&otherwise);
        simulator.compute_inputs(&mut otherwise);
        if !choices.is_empty() {
            let other_result = next_values(system, &simulator);
            simulator.retry(&[]);
            simulator.compute_inputs(&mut Vec::new());
            if next_values(system, &simulator) != other_result {
                return Ok(None);
            }
        }
        let is_hopeless = |history: &Trajectory| is_unwieldy(simulator.value(history.var));
        if simulator.holds(system.properties[0].bad) || histories.iter().any(is_hopeless) {
            return Ok(None);
        }
        histories
            .iter_mut()
            .for_each(|history| history.values.push(simulator.value(history.var).clone()));
        if !simulator.constraints_hold() || !simulator.guards_hold() {
            break;
        }
    }
    Ok(Some(histories))
}

fn next_values(system: &System, simulator: &Simulator<'_>) -> Vec<Value> {
    system.states.iter().map(|state| simulator.value(state.next).clone()).collect()
}

impl Trajectory {
    /// What a period adds to an integer or a real.
    fn drift(&self, step: usize, period: usize) -> Option<Rational> {
        match (&self.values[step], &self.values[step + period]) {
            (Value::Int(from), Value::Int(to)) => Some((to - from).into()),
            (Value::Real(from), Value::Real(to)) => Some(&**to - &**from),
            _ => None,
        }
    }

    /// The first step from which each period changes the value as the next one does.
    fn steady_from(&self, period: usize) -> usize {
        let is_steady = |&step: &usize| match self.drift(step, period) {
            None => self.values[step] == self.values[step + period],
            drift => drift == self.drift(step + period, period),
        };
        (0..HORIZON - 2 * period).rfind(|step| !is_steady(step)).map_or(0, |step| step + 1)
    }

    fn has_value_of(&self, terms: &mut Terms, step: usize) -> Term {
        let value = terms.constant(self.values[step].clone());
        terms.eq(self.var, value)
    }

    /// How many periods have passed since `step`, as this variable tells.
    fn periods(&self, step: usize, drift: &Rational) -> Linear {
        let first = self.values[step].to_rational().unwrap_or_default();
        Linear { constant: -first, ..Linear::leaf(self.var) }.scaled(&(Rational::ONE / drift))
    }
}

fn point(terms: &mut Terms, histories: &[Trajectory], step: usize) -> Term {
    let equations: Vec<Term> =
        histories.iter().map(|history| history.has_value_of(terms, step)).collect();
    terms.all(equations)
}

/// The states of `step`, and of any number of periods after it. To ask for whole periods would
/// mix integers into reals, on which Z3 often does not end.
fn ray(terms: &mut Terms, steady: &[&Trajectory], step: usize, period: usize) -> Term {
    let (mut facts, mut drifting) = (Vec::new(), Vec::new());
    for &history in steady {
        match history.drift(step, period).filter(|drift| !drift.is_zero()) {
            Some(drift) => drifting.push((history, drift)),
            None => facts.push(history.has_value_of(terms, step)),
        }
    }
    if let Some(((lead, drift), others)) = drifting.split_first() {
        let periods = lead.periods(step, drift);
        facts.push(Comparison::new(terms, periods.negated(), Comparator::AtMost).to_term(terms));
        for (other, drift) in others {
            let gap = other.periods(step, drift).plus(&periods, &Rational::NEG_ONE);
            facts.push(Comparison::new(terms, gap, Comparator::Equal).to_term(terms));
        }
    }
    terms.all(facts)
}
