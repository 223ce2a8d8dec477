//! The exact value of a double, as a real.
//!
//! No operator gives that, so it is spelled with those that there are. A lemma about doubles can
//! then be linear over the reals, and still be an ordinary term that means just what it says.

use crate::{Integer, Op, Rational, Sort, Term, Terms, Value};

/// Every double is a whole multiple of two to the minus this.
const FRACTION_BITS: i32 = 1074;
/// A double times two to the this stays finite, for every limit that is allowed.
const UPPER_BITS: i32 = 900;

impl Terms {
    /// The largest `limit` of [`Terms::real_value`].
    #[doc(hidden)]
    pub const MAX_REAL_LIMIT: f64 = (1u128 << 100) as f64;

    /// The real that `double` equals, if its magnitude is at most `limit`. Beyond that it is twice
    /// the limit with the double's sign, and for NaN it is zero.
    ///
    /// # Panics
    /// Unless the limit is from 1 to [`Terms::MAX_REAL_LIMIT`].
    #[doc(hidden)]
    pub fn real_value(&mut self, double: Term, limit: f64) -> Term {
        assert!((1.0..=Terms::MAX_REAL_LIMIT).contains(&limit));
        // Scaling by a power of two and splitting off the whole part are both exact.
        let upper = self.scaled(double, UPPER_BITS);
        let fraction = self.fraction(upper);
        let lower = self.scaled(fraction, FRACTION_BITS - UPPER_BITS);
        let (upper, lower) =
            (self.whole_part(upper, UPPER_BITS), self.whole_part(lower, FRACTION_BITS));
        let exact = self.add(upper, lower);

        let [high, low] = [limit, -limit].map(|end| self.float(end));
        let [above, below] = [2.0 * limit, -2.0 * limit]
            .map(|end| self.real(Rational::try_from(end).expect("it is finite")));
        let (is_above, is_below, zero) =
            (self.lt(high, double), self.lt(double, low), self.real(0));
        let not_above = self.ite(is_below, below, zero);
        let beyond = self.ite(is_above, above, not_above);
        let (is_low_enough, is_high_enough) = (self.le(double, high), self.le(low, double));
        let is_within = self.and(is_low_enough, is_high_enough);
        self.ite(is_within, exact, beyond)
    }

    /// The double and the limit, if `term` has the outline of a [`Terms::real_value`]. To be sure
    /// that it is one, build it again and compare.
    #[doc(hidden)]
    pub fn as_real_value(&self, term: Term) -> Option<(Term, f64)> {
        let (Op::Ite, &[_, exact, beyond]) = (self.op(term), self.args(term)) else { return None };
        let (Op::Ite, &[is_above, ..]) = (self.op(beyond), self.args(beyond)) else { return None };
        let (Op::Lt, &[high, double]) = (self.op(is_above), self.args(is_above)) else {
            return None;
        };
        let Value::Float(limit) = self.value(high)? else { return None };
        let is_allowed = (1.0..=Terms::MAX_REAL_LIMIT).contains(&limit.get());
        (is_allowed && self.sort(term) == Sort::Real && self.op(exact) == Op::Add)
            .then_some((double, limit.get()))
    }

    fn scaled(&mut self, double: Term, exponent: i32) -> Term {
        let factor = self.float(2f64.powi(exponent));
        self.mul(double, factor)
    }

    /// What is left of a double after rounding toward zero.
    fn fraction(&mut self, double: Term) -> Term {
        let (zero, negated) = (self.float(0.0), self.neg(double));
        let (down, mirrored) =
            (self.apply(Op::FloatFloor, &[double]), self.apply(Op::FloatFloor, &[negated]));
        let (is_negative, up) = (self.lt(double, zero), self.neg(mirrored));
        let whole = self.ite(is_negative, up, down);
        self.sub(double, whole)
    }

    /// The double rounded toward zero, and divided by two to the `exponent`.
    fn whole_part(&mut self, double: Term, exponent: i32) -> Term {
        let bits = self.apply(Op::FloatToBits(1024), &[double]);
        let whole = self.apply(Op::BitsToInt, &[bits]);
        let whole = self.apply(Op::ToReal, &[whole]);
        let unit = self.real(Rational::ONE / Rational::from(Integer::ONE << exponent as usize));
        self.mul(whole, unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_exact_up_to_the_limit_and_clamped_beyond() {
        let (mut random, limit) = (fastrand::Rng::with_seed(1), Terms::MAX_REAL_LIMIT);
        let corners =
            [0.0, -0.0, 5e-324, -5e-324, limit, -limit, f64::MAX, f64::NEG_INFINITY, f64::NAN];
        for double in corners.into_iter().chain((0..300).map(|_| f64::from_bits(random.u64(..)))) {
            let mut terms = Terms::default();
            let constant = terms.float(double);
            let real = terms.real_value(constant, limit);
            let expected = match double {
                _ if double.is_nan() => 0.0,
                _ if double.abs() > limit => 2.0 * limit.copysign(double),
                _ => double,
            };
            let expected = Value::real(Rational::try_from(expected).unwrap());
            assert_eq!(terms.value(real), Some(&expected), "{double:e}");
        }
    }

    #[test]
    fn it_is_recognised_and_shown_by_name() {
        let mut terms = Terms::default();
        let level = terms.var("level", Sort::Float64);
        let real = terms.real_value(level, 1024.0);
        assert_eq!(terms.as_real_value(real), Some((level, 1024.0)));
        assert_eq!(terms.show(real), "real(level)");
    }
}
