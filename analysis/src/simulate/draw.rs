//! Random values for the inputs of a simulation.

use deferent_core::{Draw, Integer, Rational, Sort, Terms, Value};
use fastrand::Rng;

/// An integer with no distribution of its own is drawn from minus this to this.
const SMALL: i64 = 10;

pub(super) fn value(terms: &Terms, sort: Sort, draw: Draw, random: &mut Rng) -> Value {
    let number = match draw {
        Draw::Zero => return Value::zero(sort),
        Draw::Bernoulli { probability } => f64::from(random.f64() < probability),
        Draw::Uniform { low, high } => low + (high - low) * random.f64(),
        Draw::Gaussian { mean, deviation } => {
            let radius = (2.0 * exponential(random)).sqrt();
            mean + deviation * radius * (std::f64::consts::TAU * random.f64()).cos()
        }
        Draw::Exponential { mean } => mean * exponential(random),
        _ => return any(terms, sort, random),
    };
    match sort {
        Sort::Bool => Value::Bool(number != 0.0),
        Sort::Int => Value::int(number.floor() as i64),
        Sort::BitVec(width) => Value::bits(width, number.floor() as i64),
        Sort::Real => Value::real(Rational::try_from(number).unwrap_or(Rational::ZERO)),
        Sort::Float64 => Value::float(number),
        _ => any(terms, sort, random),
    }
}

fn exponential(random: &mut Rng) -> f64 {
    -(1.0 - random.f64()).ln()
}

fn any(terms: &Terms, sort: Sort, random: &mut Rng) -> Value {
    match sort {
        Sort::Bool => Value::Bool(random.bool()),
        Sort::Int => Value::int(random.i64(-SMALL..=SMALL)),
        // A word this wide is mostly a model's `int`, where huge values would say little.
        Sort::BitVec(width @ (32 | 64)) => Value::bits(width, random.i64(-SMALL..=SMALL)),
        Sort::BitVec(width) => Value::bits(width, Integer::from(random.i128(..))),
        Sort::Real => Value::real(Rational::from(random.i64(0..100)) / Rational::from(100)),
        Sort::Float64 => Value::float(f64::from(random.u32(0..100)) / 100.0),
        Sort::Enum(id) => Value::Enum(id, random.u32(0..terms.variants(id).len() as u32)),
        Sort::Array { .. } => Value::zero(sort),
    }
}
