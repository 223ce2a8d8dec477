//! Sums of multiples of doubles, whose rounding errors are bounded once for the whole sum.

use deferent_core::property::parse_decimal;
use deferent_core::{Op, Rational, Term, Terms};

/// Rounding to nearest changes a result by at most this share, or by the least double above zero.
pub const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// A result below this cannot overflow.
const SAFE_MAGNITUDE: f64 = 1e300;

/// A double that is within `error` of the real `exact`, whenever `is_tame` holds.
///
/// Each bound is rounded up after every operation, so it is never too small.
#[derive(Clone, Copy)]
pub struct Sum {
    pub exact: Term,
    /// A bound on the size of `exact`.
    pub magnitude: f64,
    pub error: f64,
    pub is_tame: Term,
}

impl Sum {
    /// A finite constant, as the short decimal that it is nearest to. Solvers are quicker on those.
    pub fn constant(terms: &mut Terms, double: f64) -> Option<Sum> {
        let (exact, short) = exact_and_short(double)?;
        let (magnitude, error) = (size(&short), size(&(exact - &short)));
        Some(Sum { exact: terms.real(short), magnitude, error, is_tame: Term::TRUE })
    }

    /// `op` is an addition or a subtraction. Gives `None` if it might overflow.
    pub fn combined(self, terms: &mut Terms, op: Op, other: Sum) -> Option<Sum> {
        let sum = Sum {
            exact: terms.apply(op, &[self.exact, other.exact]),
            magnitude: (self.magnitude + other.magnitude).next_up(),
            error: (self.error + other.error).next_up(),
            is_tame: terms.and(self.is_tame, other.is_tame),
        };
        sum.rounded()
    }

    /// `op` is a multiplication or a division. Gives `None` if it might overflow.
    pub fn scaled(self, terms: &mut Terms, op: Op, constant: f64) -> Option<Sum> {
        let (mut factor, mut short) = exact_and_short(constant)?;
        if op == Op::Div {
            if constant == 0.0 {
                return None;
            }
            (factor, short) = (Rational::ONE / factor, Rational::ONE / short);
        }
        let of_factor = (self.magnitude * size(&(&factor - &short))).next_up();
        let error = (of_factor + (self.error * size(&factor)).next_up()).next_up();
        let magnitude = (self.magnitude * size(&short)).next_up();
        let short = terms.real(short);
        Sum { exact: terms.mul(self.exact, short), magnitude, error, ..self }.rounded()
    }

    fn rounded(self) -> Option<Sum> {
        let largest = (self.magnitude + self.error).next_up();
        let error = (self.error + (largest * UNIT_ROUNDOFF).next_up()).next_up();
        (largest < SAFE_MAGNITUDE).then_some(Sum { error, ..self })
    }
}

fn exact_and_short(double: f64) -> Option<(Rational, Rational)> {
    let exact = Rational::try_from(double).ok()?;
    Some((exact.clone(), parse_decimal(&format!("{double:e}")).unwrap_or(exact)))
}

/// A double that is at least as large as the number's magnitude.
fn size(number: &Rational) -> f64 {
    number.to_f64().value().abs().next_up()
}
