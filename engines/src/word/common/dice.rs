//! Random values for inputs and states.

use deferent_core::property::parse_decimal;
use deferent_core::{Draw, Input, Integer, Rational, Sort, System, Term, Value};
use fastrand::Rng;

use super::assignment::Assignment;

/// A run ends when a number needs this many words, as exact feedback loops soon do.
const MAX_NUMBER_WORDS: usize = 16;

/// Draws values for inputs.
pub struct Dice<'a> {
    pub system: &'a System,
    pub random: Rng,
    /// The system's constants, and a few more.
    numbers: Vec<Rational>,
    /// For each input, its usual value and how often it has another.
    habits: Vec<(Value, f32)>,
}

impl<'a> Dice<'a> {
    pub fn new(system: &'a System, seed: u64) -> Dice<'a> {
        let terms = &system.terms;
        let constants = terms.subterms(system.roots()).into_iter();
        let numbers = constants.filter_map(|term| terms.value(term)?.to_rational());
        let numbers = numbers.chain([0, 1, 2].map(Rational::from)).collect();
        Dice { system, random: Rng::with_seed(seed), numbers, habits: Vec::new() }
    }

    pub fn start_run(&mut self) {
        let rates = [0.0, 0.001, 0.1, 1.0];
        // In half of the runs, all inputs change at the same rate.
        let rate = self.random.choice(rates);
        let common = if self.random.bool() { rate } else { None };
        let inputs = &self.system.inputs;
        let habit = |input: &Input| {
            let rate = common.unwrap_or_else(|| rates[self.random.usize(..rates.len())]);
            (self.draw_input(input), rate)
        };
        self.habits = inputs.iter().map(habit).collect();
    }

    /// Chance would seldom meet the ranges of several inputs at once. Their ends matter most.
    fn draw_input(&mut self, input: &Input) -> Value {
        let Draw::Uniform { low, high } = input.draw else { return self.draw(input.var) };
        let share = f64::from(self.random.i8(-8..=24).clamp(0, 16)) / 16.0;
        let number = low * (1.0 - share) + high * share;
        match parse_decimal(&number.to_string()) {
            Some(exact) if self.system.terms.sort(input.var) == Sort::Real => Value::real(exact),
            _ => self.draw(input.var),
        }
    }

    pub fn draw(&mut self, var: Term) -> Value {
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
    pub fn inputs(&mut self, is_retry: bool) -> Vec<(Term, Value)> {
        let inputs = &self.system.inputs;
        let choose = |(position, input): (usize, &Input)| {
            if is_retry && self.random.bool() {
                self.habits[position].0 = self.draw_input(input);
            }
            let (usual, rate) = &self.habits[position];
            (
                input.var,
                if self.random.f32() < *rate { self.draw_input(input) } else { usual.clone() },
            )
        };
        let is_drawn = |entry: &(usize, &Input)| !matches!(entry.1.draw, Draw::Computed(_));
        inputs.iter().enumerate().filter(is_drawn).map(choose).collect()
    }

    /// A state after `state`, if a few draws meet the restrictions.
    pub fn successor(&mut self, state: &mut Assignment) -> Option<Assignment> {
        let (system, terms) = (self.system, &self.system.terms);
        let current: Vec<(Term, Value)> =
            system.states.iter().map(|s| (s.var, state.value(terms, s.var).clone())).collect();
        if current.iter().any(|entry| is_unwieldy(&entry.1)) {
            return None;
        }
        let mut steps =
            (0..3).map(|attempt| current.iter().cloned().chain(self.inputs(attempt > 0)).collect());
        steps.find_map(|mut step: Assignment| {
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
