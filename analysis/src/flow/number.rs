//! Reals that are known only to lie in a range: affine forms in doubles, rounded outwards.
//!
//! A form is `centre + Σ shares[i] * e[i] ± error`, where each `e[i]` is an unknown between -1 and
//! 1 that all forms share (Comba and Stolfi, 1993). So errors that cancel are seen to cancel.

use std::ops::{Add, Mul, Neg, Sub};

use deferent_core::{MathFunction, Value};

/// Covers the rounding of a sum of up to a few thousand magnitudes.
const GROWTH: f64 = 1.0 + 1e-12;
/// The relative error that is allowed to the functions of the C library.
const LIBRARY_ERROR: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Debug, Default)]
pub(super) struct Affine {
    pub centre: f64,
    pub shares: Vec<f64>,
    pub error: f64,
}

impl Affine {
    pub fn point(centre: f64) -> Affine {
        Affine { centre, ..Affine::default() }
    }

    /// `centre` plus the shared unknown of this number.
    pub fn unknown(centre: f64, number: usize) -> Affine {
        let mut shares = vec![0.0; number + 1];
        shares[number] = 1.0;
        Affine { centre, shares, error: 0.0 }
    }

    pub fn between(low: f64, high: f64) -> Affine {
        let centre = f64::midpoint(low, high);
        let error = if low == high { 0.0 } else { (high - centre).max(centre - low) * GROWTH };
        Affine { centre, shares: Vec::new(), error }
    }

    pub fn of(value: &Value) -> Option<Affine> {
        let (centre, is_exact) = match value {
            Value::Float(double) => (double.get(), true),
            _ => {
                let exact = value.to_rational()?;
                let rounded = exact.to_f64();
                (*rounded.value_ref(), rounded.error_ref().is_none())
            }
        };
        let error = if is_exact { 0.0 } else { f64::EPSILON * centre.abs() + f64::MIN_POSITIVE };
        Some(Affine { centre, shares: Vec::new(), error })
    }

    fn spread(&self) -> f64 {
        self.shares.iter().map(|share| share.abs()).sum()
    }

    pub fn radius(&self) -> f64 {
        (self.spread() + self.error) * GROWTH
    }

    pub fn low(&self) -> f64 {
        -self.reach(-self.centre)
    }

    pub fn high(&self) -> f64 {
        self.reach(self.centre)
    }

    fn reach(&self, from: f64) -> f64 {
        let radius = self.radius();
        if radius == 0.0 { from } else { (from + radius).next_up() }
    }

    pub fn magnitude(&self) -> f64 {
        self.reach(self.centre.abs())
    }

    /// The same range, without shares.
    pub fn plain(&self) -> Affine {
        Affine { centre: self.centre, shares: Vec::new(), error: self.radius() }
    }

    /// A range that holds both. `None` if one is not finite.
    pub fn hull(&self, other: &Affine) -> Option<Affine> {
        let is_finite = self.magnitude().is_finite() && other.magnitude().is_finite();
        is_finite
            .then(|| Affine::between(self.low().min(other.low()), self.high().max(other.high())))
    }

    /// Makes its error the shared unknown of this number, which nothing may use yet.
    pub fn share_error(&mut self, number: usize) {
        self.shares.resize(number, 0.0);
        self.shares.push(std::mem::take(&mut self.error));
    }

    /// By the tangent at the centre, given the value and the slope there, and a bound on the
    /// second derivative over the range.
    fn through(&self, value: f64, slope: f64, curvature: f64) -> Option<Affine> {
        let offset = Affine { centre: 0.0, ..self.clone() };
        let loose = |centre: f64| Affine {
            error: LIBRARY_ERROR * centre.abs() + f64::MIN_POSITIVE,
            ..Affine::point(centre)
        };
        let mut result = &loose(value) + &(&loose(slope) * &offset);
        result.error = (result.error + curvature * self.radius().powi(2) / 2.0) * GROWTH;
        result.magnitude().is_finite().then_some(result)
    }

    pub fn reciprocal(&self) -> Option<Affine> {
        let (nearest, centre) = (self.low().max(-self.high()), self.centre);
        let slope = -1.0 / (centre * centre);
        (nearest > 0.0).then(|| self.through(1.0 / centre, slope, 2.0 / nearest.powi(3)))?
    }

    /// `None` near the edge of the function's domain, or for a power, which has two operands.
    pub fn apply(&self, function: MathFunction) -> Option<Affine> {
        use MathFunction::*;
        let (centre, low, one) = (self.centre, self.low(), Affine::point(1.0));
        match function {
            Sin => self.through(centre.sin(), centre.cos(), 1.0),
            Cos => self.through(centre.cos(), -centre.sin(), 1.0),
            Tan => Some(&self.apply(Sin)? * &self.apply(Cos)?.reciprocal()?),
            Atan => self.through(centre.atan(), 1.0 / (1.0 + centre * centre), 1.0),
            Asin => {
                let cosine = (&one - &(self * self)).apply(Sqrt)?;
                (self * &cosine.reciprocal()?).apply(Atan)
            }
            Acos => Some(&(&one.apply(Atan)? * &Affine::point(2.0)) - &self.apply(Asin)?),
            Exp => self.through(centre.exp(), centre.exp(), self.high().exp()),
            Ln if low > 0.0 => self.through(centre.ln(), 1.0 / centre, 1.0 / (low * low)),
            Sqrt if low > 0.25 * centre => {
                self.through(centre.sqrt(), 0.5 / centre.sqrt(), 0.25 / (low * low.sqrt()))
            }
            Sqrt if self.magnitude().is_finite() => {
                let [low, high] = [low, self.high()].map(|end| end.max(0.0).sqrt());
                Some(Affine::between(low.next_down().max(0.0), high.next_up()))
            }
            Ln | Sqrt | Pow => None,
        }
    }
}

/// `join` of each pair of shares.
fn zipped(left: &Affine, right: &Affine, join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let share = |form: &Affine, number: usize| form.shares.get(number).copied().unwrap_or(0.0);
    let count = left.shares.len().max(right.shares.len());
    (0..count).map(|number| join(share(left, number), share(right, number))).collect()
}

impl Add for &Affine {
    type Output = Affine;

    fn add(self, other: &Affine) -> Affine {
        let (centre, shares) = (self.centre + other.centre, zipped(self, other, |a, b| a + b));
        let mut sum = Affine { centre, shares, error: 0.0 };
        let rounding = f64::EPSILON * (centre.abs() + sum.spread());
        sum.error = (self.error + other.error + rounding) * GROWTH;
        sum
    }
}

impl Neg for &Affine {
    type Output = Affine;

    fn neg(self) -> Affine {
        let shares = self.shares.iter().map(|share| -share).collect();
        Affine { centre: -self.centre, shares, error: self.error }
    }
}

impl Sub for &Affine {
    type Output = Affine;

    fn sub(self, other: &Affine) -> Affine {
        self + &-other
    }
}

impl Mul for &Affine {
    type Output = Affine;

    fn mul(self, other: &Affine) -> Affine {
        let (ours, theirs) = (self.centre, other.centre);
        let sizes = [self.magnitude(), other.magnitude()];
        let underflow = if sizes.contains(&0.0) { 0.0 } else { f64::MIN_POSITIVE };
        let rounding = 2.0 * f64::EPSILON * sizes[0] * sizes[1] + underflow;
        let carried = ours.abs() * other.error + theirs.abs() * self.error;
        Affine {
            centre: ours * theirs,
            shares: zipped(self, other, |a, b| a * theirs + b * ours),
            error: (carried + self.radius() * other.radius() + rounding) * GROWTH,
        }
    }
}

#[cfg(test)]
mod tests {
    use deferent_core::Rational;

    use super::*;

    #[test]
    fn arithmetic_holds_the_exact_result() {
        let mut random = fastrand::Rng::with_seed(1);
        let exact = |double: f64| Rational::try_from(double).unwrap();
        for _ in 0..40 {
            let mut pool: Vec<(Affine, Rational)> = Vec::new();
            for number in 0..3 {
                let value = Rational::from(random.i32(-50..50)) / Rational::from(7);
                let mut form = Affine::of(&Value::real(value.clone())).unwrap();
                form.share_error(number);
                pool.push((form, value));
            }
            for _ in 0..12 {
                let [(a, x), (b, y)] = [(); 2].map(|()| pool[random.usize(..pool.len())].clone());
                let (form, value) = match (random.u8(..4), b.reciprocal()) {
                    (0, _) => (&a + &b, x + y),
                    (1, Some(inverse)) => (&a * &inverse, x / y),
                    (2, _) => (&a * &b, x * y),
                    _ => (&a - &b, x - y),
                };
                assert!(exact(form.low()) <= value && value <= exact(form.high()), "{form:?}");
                pool.push((form, value));
            }
        }
    }

    #[test]
    fn functions_hold_their_values_over_a_range() {
        use MathFunction::*;
        type Reference = fn(f64) -> f64;
        let functions: [(MathFunction, Reference); 9] = [
            (Sin, f64::sin),
            (Cos, f64::cos),
            (Tan, f64::tan),
            (Asin, f64::asin),
            (Acos, f64::acos),
            (Atan, f64::atan),
            (Exp, f64::exp),
            (Ln, f64::ln),
            (Sqrt, f64::sqrt),
        ];
        for (function, value) in functions {
            let form = Affine::between(0.3, 0.5).apply(function).unwrap();
            assert!(form.radius() < 0.4, "{function:?}");
            for at in [0.3, 0.37, 0.5] {
                assert!((form.low()..=form.high()).contains(&value(at)), "{function:?} at {at}");
            }
        }
    }
}
