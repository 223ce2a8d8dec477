//! True statements about the operators that no solver knows exactly: `sin` and its kind, and the
//! remainder of doubles.
//!
//! A solver sees such an operator as an unknown function, and is told more about it whenever a
//! model gets it wrong. The checker relies on these statements, so each must hold for the real
//! operator. The intervals take the place of the Taylor polynomials of incremental linearisation
//! (Cimatti, Griggio, Irfan, Roveri and Sebastiani, 2018).

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{MathFunction, Op, Rational, Sort, Term, Terms, Value, eval};

/// Covers the error of the C library's functions, relative and absolute, a million times over.
const SLACK: f64 = 1e-9;

/// Whether `op`, with a result of this sort, is known only by its [`Axioms`].
pub fn is_inexact(op: Op, sort: Sort) -> bool {
    matches!((op, sort), (Op::Math(_), _) | (Op::Rem, Sort::Float64))
}

/// Builds statements about `result = op(x, y)`. An operator with one argument has it as both.
pub struct Axioms {
    /// The arena of the three variables and of the statements.
    pub terms: Terms,
    /// The first argument.
    pub x: Term,
    /// The last argument.
    pub y: Term,
    /// The operator's value.
    pub result: Term,
    op: Op,
    sort: Sort,
}

impl Axioms {
    /// For an operator whose arguments and result all have this sort.
    pub fn new(op: Op, sort: Sort) -> Axioms {
        let mut terms = Terms::default();
        let [x, y, result] = ["x", "y", "result"].map(|name| terms.var(name, sort));
        Axioms { terms, x, y, result, op, sort }
    }

    /// The range and the rough shape of the operator.
    pub fn basic(&mut self) -> Term {
        match (self.op, self.sort) {
            (Op::Rem, Sort::Float64) => self.remainder_range(),
            (Op::Math(function), Sort::Real) => self.function_shape(function),
            (Op::Math(MathFunction::Sin | MathFunction::Cos), _) => {
                let is_finite = self.between(self.x, f64::MIN, f64::MAX);
                let is_bounded = self.between(self.result, -1.0, 1.0);
                self.terms.implies(is_finite, is_bounded)
            }
            _ => Term::TRUE,
        }
    }

    /// A statement that these values break, unless they are right as far as can be told.
    pub fn against(&mut self, [x, y, result]: &[Value; 3]) -> Option<Term> {
        if let (Op::Math(function), Sort::Real) = (self.op, self.sort) {
            return self.enclosure_against(function, x.to_f64()?, y.to_f64()?, result.to_f64()?);
        }
        let right = eval::apply(self.op, &[x, y]);
        if right == *result {
            return None;
        }
        let terms = &mut self.terms;
        let [a, b, right] = [x.clone(), y.clone(), right].map(|value| terms.constant(value));
        let here = [terms.eq(self.x, a), terms.eq(self.y, b)];
        let (here, is_right) = (terms.all(here), terms.eq(self.result, right));
        Some(terms.implies(here, is_right))
    }

    /// For a positive divisor, a remainder of doubles lies between zero and the dividend.
    fn remainder_range(&mut self) -> Term {
        let Axioms { x, y, result, .. } = *self;
        let is_usual = self.between(x, 0.0, f64::MAX);
        let terms = &mut self.terms;
        let zero = terms.float(0.0);
        let premises = [is_usual, terms.lt(zero, y)];
        let (is_small, is_kept) = (terms.lt(x, y), terms.eq(result, x));
        let small = terms.implies(is_small, is_kept);
        let range = [terms.le(zero, result), terms.lt(result, y), terms.le(result, x), small];
        let (premises, range) = (terms.all(premises), terms.all(range));
        terms.implies(premises, range)
    }

    fn function_shape(&mut self, function: MathFunction) -> Term {
        use MathFunction::*;
        let Axioms { x, result, .. } = *self;
        let range = match function {
            Sin | Cos => self.between(result, -1.0, 1.0),
            Asin | Atan => self.between(result, -FRAC_PI_2 - SLACK, FRAC_PI_2 + SLACK),
            Acos => self.between(result, 0.0, PI + SLACK),
            Sqrt => self.between(result, 0.0, f64::INFINITY),
            _ => Term::TRUE,
        };
        let terms = &mut self.terms;
        let (zero, one) = (terms.real(0), terms.real(1));
        let (is_positive, successor) = (terms.lt(zero, x), terms.add(x, one));
        let (if_positive, otherwise) = match function {
            Sin | Atan => {
                let opposite = terms.neg(x);
                let up = [terms.le(opposite, result), terms.le(result, x)];
                let down = [terms.le(x, result), terms.le(result, opposite)];
                (terms.all(up), terms.all(down))
            }
            Exp => {
                let above = terms.le(successor, result);
                let down = [above, terms.lt(zero, result), terms.le(result, one)];
                (above, terms.all(down))
            }
            Ln => {
                let predecessor = terms.sub(x, one);
                (terms.le(result, predecessor), terms.eq(result, zero))
            }
            Sqrt => {
                let double = terms.add(result, result);
                let up = [terms.lt(zero, result), terms.le(double, successor)];
                (terms.all(up), terms.eq(result, zero))
            }
            Pow => (terms.lt(zero, result), Term::TRUE),
            _ => (Term::TRUE, Term::TRUE),
        };
        let shape = terms.ite(is_positive, if_positive, otherwise);
        terms.and(range, shape)
    }

    /// The widest window around the arguments on which the function stays away from `claimed`.
    fn enclosure_against(&mut self, f: MathFunction, x: f64, y: f64, claimed: f64) -> Option<Term> {
        let window = |at: f64, reach: f64| {
            let centre = (at / reach).round() * reach;
            (centre - reach, centre + reach)
        };
        let ((xs, ys), (low, high)) = (-24..40).rev().find_map(|exponent| {
            let reach = 2f64.powi(exponent);
            let (xs, ys) = (window(x, reach), window(y, reach));
            let (low, high) = enclose(f, xs, ys)?;
            (claimed < low || high < claimed).then_some(((xs, ys), (low, high)))
        })?;
        let inside = [self.between(self.x, xs.0, xs.1), self.between(self.y, ys.0, ys.1)];
        let (inside, bounded) = (self.terms.all(inside), self.between(self.result, low, high));
        Some(self.terms.implies(inside, bounded))
    }

    /// An infinite bound is left out.
    fn between(&mut self, term: Term, low: f64, high: f64) -> Term {
        let mut number = |bound: f64| match self.sort {
            Sort::Float64 => Some(self.terms.float(bound)),
            _ => Rational::try_from(bound).ok().map(|exact| self.terms.real(exact)),
        };
        let (low, high) = (number(low), number(high));
        let above = low.map_or(Term::TRUE, |low| self.terms.le(low, term));
        let below = high.map_or(Term::TRUE, |high| self.terms.le(term, high));
        self.terms.and(above, below)
    }
}

/// Bounds on `f` over a box that lies inside its domain.
fn enclose(f: MathFunction, xs: (f64, f64), ys: (f64, f64)) -> Option<(f64, f64)> {
    use MathFunction::*;
    let (a, b) = xs;
    // Whether the window comes near `phase` plus a multiple of `period`.
    let meets = |phase: f64, period: f64| {
        let margin = 1e-6 + a.abs().max(b.abs()) * 1e-12;
        ((a - margin - phase) / period).ceil() <= ((b + margin - phase) / period).floor()
    };
    let wave = |at: fn(f64) -> f64, crest: f64| {
        let peaks = [(crest, 1.0), (crest + PI, -1.0)];
        let met = peaks.into_iter().filter(|peak| meets(peak.0, 2.0 * PI)).map(|peak| peak.1);
        met.chain([at(a), at(b)]).collect()
    };
    let extremes: Vec<f64> = match f {
        Sin => wave(f64::sin, FRAC_PI_2),
        Cos => wave(f64::cos, 0.0),
        Tan if !meets(FRAC_PI_2, PI) => vec![a.tan(), b.tan()],
        Asin | Acos if b < -1.0 || a > 1.0 => vec![0.0],
        Asin => vec![a.asin(), b.asin()],
        Acos => vec![a.acos(), b.acos()],
        Atan => vec![a.atan(), b.atan()],
        Exp => vec![a.exp(), b.exp()],
        Ln if a > 0.0 => vec![a.ln(), b.ln()],
        Sqrt => vec![a.max(0.0).sqrt(), b.max(0.0).sqrt()],
        Pow if a > 0.0 => vec![a.powf(ys.0), a.powf(ys.1), b.powf(ys.0), b.powf(ys.1)],
        _ => return None,
    };
    if !extremes.iter().all(|extreme| extreme.is_finite()) {
        return None;
    }
    let low = extremes.iter().copied().fold(f64::INFINITY, f64::min);
    let high = extremes.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    Some((low - SLACK * (1.0 + low.abs()), high + SLACK * (1.0 + high.abs())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enclosures_hold_every_value_of_their_window() {
        use MathFunction::*;
        let mut random = fastrand::Rng::with_seed(1);
        let mut checked = 0;
        for f in [Sin, Cos, Tan, Asin, Acos, Atan, Exp, Ln, Sqrt, Pow].repeat(300) {
            let (start, length) = (random.f64() * 8.0 - 4.0, random.f64().powi(3) * 5.0);
            let window = (start, start + length);
            let Some((low, high)) = enclose(f, window, window) else { continue };
            let mut point =
                || Value::real(Rational::try_from(start + random.f64() * length).unwrap());
            let value =
                eval::apply(Op::Math(f), &[&point(), &point()][..1 + usize::from(f == Pow)]);
            assert!((low..=high).contains(&value.to_f64().unwrap()), "{f:?} on {window:?}");
            checked += 1;
        }
        assert!(checked > 2000);
    }
}
