//! Random simulation on the evaluator. It reaches depths that no unrolling does.
//!
//! In each run every input gets a habit, such as keeping one value, since deep bugs mostly need
//! the same thing to happen many times over.

use std::sync::Arc;

use deferent_core::{
    Draw, Engine, GaveUp, Input, Integer, Lane, Link, Progress, Rational, Simulator, Sort, System,
    Task, Term, Trace, Value,
};
use fastrand::Rng;

use super::bmc::report_short;
use super::model::Model;
use super::solver::Session;

/// Steps in a trace from simulation or acceleration.
pub const MAX_STEPS: usize = 1 << 22;
/// Terms evaluated in all, after which the other engines get the time.
const MAX_EFFORT: usize = 200_000_000;
/// The same when the search is bounded, since BMC then covers every run.
const BOUNDED_EFFORT: usize = 200_000;
/// Draws of inputs before a run is given up for its constraints.
const TRIES: usize = 20;
/// Runs in a row that cannot take two steps, after which simulation is hopeless.
const MAX_FALSE_STARTS: usize = 100;
/// A run ends when a number needs this many words, as exact feedback loops soon do.
const MAX_NUMBER_WORDS: usize = 16;

/// Draws values for inputs.
pub struct Dice<'a> {
    system: &'a System,
    random: Rng,
    /// The system's constants, and a few more.
    numbers: Vec<Rational>,
    /// For each input, its usual value and how often it has another.
    habits: Vec<(Value, f32)>,
}

impl<'a> Dice<'a> {
    pub fn new(system: &'a System) -> Dice<'a> {
        let terms = &system.terms;
        let constants = terms.subterms(system.roots()).into_iter();
        let numbers = constants.filter_map(|term| terms.value(term)?.to_rational());
        let numbers = numbers.chain([0, 1, 2].map(Rational::from)).collect();
        Dice { system, random: Rng::with_seed(0), numbers, habits: Vec::new() }
    }

    pub fn start_run(&mut self) {
        let rates = [0.0, 0.001, 0.1, 1.0];
        let common = self.random.choice(rates).filter(|_| self.random.bool());
        let inputs = &self.system.inputs;
        let habit = |input: &Input| {
            let rate = common.unwrap_or_else(|| rates[self.random.usize(..rates.len())]);
            (self.draw(input.var), rate)
        };
        self.habits = inputs.iter().map(habit).collect();
    }

    fn draw(&mut self, var: Term) -> Value {
        let (terms, random) = (&self.system.terms, &mut self.random);
        let mut number = || {
            let [a, b] = [0; 2].map(|_| &self.numbers[random.usize(..self.numbers.len())]);
            match random.u8(..6) {
                0 => a + Rational::from(random.i8(-1..=1)),
                1 => a + (b - a) * Rational::from(random.u8(..=16)) / Rational::from(16),
                2 => -a,
                _ => a.clone(),
            }
        };
        match terms.sort(var) {
            Sort::Bool => Value::Bool(random.bool()),
            Sort::Int => Value::Int(number().floor()),
            Sort::Real => Value::real(number()),
            Sort::Float64 => Value::float(number().to_f64().value()),
            Sort::BitVec(width) => {
                let usual = number().floor();
                Value::bits(
                    width,
                    if random.bool() { usual } else { Integer::from(random.i128(..)) },
                )
            }
            Sort::Enum(id) => Value::Enum(id, random.u32(..terms.variants(id).len() as u32)),
            array => Value::zero(array),
        }
    }

    /// Inputs by their habits. If the last ones were refused, some habits change.
    fn inputs(&mut self, is_retry: bool) -> Vec<(Term, Value)> {
        let inputs = &self.system.inputs;
        let choose = |(position, input): (usize, &Input)| {
            if is_retry && self.random.bool() {
                self.habits[position].0 = self.draw(input.var);
            }
            let (usual, rate) = &self.habits[position];
            (
                input.var,
                if self.random.f32() < *rate { self.draw(input.var) } else { usual.clone() },
            )
        };
        let is_drawn = |entry: &(usize, &Input)| !matches!(entry.1.draw, Draw::Computed(_));
        inputs.iter().enumerate().filter(is_drawn).map(choose).collect()
    }

    /// A state after `state`, if a few draws meet the restrictions.
    pub fn successor(&mut self, state: &mut Model) -> Option<Model> {
        let (system, terms) = (self.system, &self.system.terms);
        let current: Vec<(Term, Value)> =
            system.states.iter().map(|s| (s.var, state.value(terms, s.var).clone())).collect();
        if current.iter().any(|entry| is_unwieldy(&entry.1)) {
            return None;
        }
        let mut steps =
            (0..3).map(|attempt| current.iter().cloned().chain(self.inputs(attempt > 0)).collect());
        steps.find_map(|mut step: Model| {
            for input in &system.inputs {
                if let Draw::Computed(term) = input.draw {
                    let value = step.clone().value(terms, term).clone();
                    step.set(input.var, value);
                }
            }
            let is_allowed =
                system.constraints.iter().all(|constraint| step.holds(terms, constraint.term))
                    && step.holds_all(terms, &system.guards);
            is_allowed.then(|| {
                system.states.iter().map(|s| (s.var, step.value(terms, s.next).clone())).collect()
            })
        })
    }
}

pub fn is_unwieldy(value: &Value) -> bool {
    let words = match value {
        Value::Int(number) => number.as_sign_words().1.len(),
        Value::Real(number) => {
            number.numerator().as_sign_words().1.len() + number.denominator().as_words().len()
        }
        Value::Array(array) => array.entries().count() / 16,
        _ => 0,
    };
    words > MAX_NUMBER_WORDS
}

pub struct Random;

impl Engine for Random {
    fn name(&self) -> &str {
        "sim"
    }

    fn summary(&self) -> &str {
        "random simulation"
    }

    fn lanes(&self, _: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![super::lane(self.name(), 0, 25)])
    }

    fn run(&self, task: &Task, _: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let system = &task.system;
        let size = system.terms.subterms(system.roots()).len();
        let mut steps_left = if task.bound.is_some() { BOUNDED_EFFORT } else { MAX_EFFORT } / size;
        let longest = task.bound.map_or(MAX_STEPS, |bound| bound + 1);
        let (mut dice, mut simulator) = (Dice::new(system), Simulator::new(system, []));
        let (mut false_starts, mut runs) = (0, 0u32);
        while steps_left > 0 && false_starts < MAX_FALSE_STARTS && link.proceed() {
            runs += 1;
            // Every length gets about the same share of the time. Without choices one run is all.
            let has_choices = super::has_choices(system);
            let length =
                if has_choices { 64 << (4 * (runs.trailing_zeros() / 3).min(4)) } else { longest };
            let seed = dice.random.clone();
            let mut walk = Walk { dice: &mut dice, simulator: &mut simulator, link };
            let (steps, fails) = walk.run(length.min(longest).min(steps_left), &mut |_| {});
            if fails {
                let mut trace = Trace::default();
                walk.dice.random = seed;
                walk.run(steps, &mut |given| trace.steps.push(given));
                return Session::run(link, |session| report_short(session, task, link, trace));
            }
            steps_left = if has_choices { steps_left.saturating_sub(steps + TRIES) } else { 0 };
            false_starts = if steps < 2 { false_starts + 1 } else { 0 };
        }
        Ok(())
    }
}

struct Walk<'a, 's> {
    dice: &'a mut Dice<'s>,
    simulator: &'a mut Simulator<'s>,
    link: &'a Arc<dyn Link>,
}

impl Walk<'_, '_> {
    /// Gives the number of steps taken, and whether the property fails in the last.
    fn run(&mut self, length: usize, record: &mut dyn FnMut(Vec<(Term, Value)>)) -> (usize, bool) {
        let system = self.dice.system;
        self.dice.start_run();
        self.simulator.restart();
        for step in 0..length {
            let Some(given) = self.step(step == 0) else { return (step, false) };
            record(given);
            if self.simulator.holds(system.properties[0].bad) {
                return (step + 1, true);
            }
            if step % 16 == 15 {
                self.link.progress(Progress { depth: step, lemmas: 0 });
                if !self.link.proceed()
                    || system.states.iter().any(|s| is_unwieldy(self.simulator.value(s.var)))
                {
                    return (step + 1, false);
                }
            }
        }
        (length, false)
    }

    /// Takes a step that fails the property or can go on, and gives its choices.
    fn step(&mut self, is_first: bool) -> Option<Vec<(Term, Value)>> {
        let (system, simulator) = (self.dice.system, &mut *self.simulator);
        (0..TRIES).find_map(|attempt| {
            let mut given = self.dice.inputs(attempt > 0);
            if is_first {
                let free = system.states.iter().filter(|state| state.init.is_none());
                given.extend(free.map(|state| (state.var, self.dice.draw(state.var))));
            }
            if attempt == 0 {
                simulator.step(&given)
            } else {
                simulator.retry(&given)
            }
            simulator.compute_inputs(&mut given);
            let is_useful = simulator.guards_hold() || simulator.holds(system.properties[0].bad);
            (is_useful && simulator.constraints_hold()).then_some(given)
        })
    }
}
