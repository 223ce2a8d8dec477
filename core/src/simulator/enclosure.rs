//! Bounds on the error of a simulation whose reals are rounded, so that its comparisons stay exact.
//!
//! The exact value of a real that is squared in every step has twice the digits after each. So a
//! simulator may round such a state, if it keeps a bound on how far each value is from the truth.

use dashu_base::{Abs, BitTest};

use crate::{Integer, Op, Rational, Value};

/// A state is rounded once its denominator has this many times the bits of the precision.
const SLACK: usize = 4;

/// How a simulated value relates to the exact one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Accuracy {
    #[default]
    Exact,
    /// A real that is at most this far off.
    Within(Rational),
    Unknown,
}

impl Accuracy {
    fn radius(&self) -> Option<Rational> {
        match self {
            Accuracy::Exact => Some(Rational::ZERO),
            Accuracy::Within(radius) => Some(radius.clone()),
            Accuracy::Unknown => None,
        }
    }

    /// That of `op` on `values` which have these `accuracies`.
    pub fn of(op: Op, values: &[&Value], accuracies: &[&Accuracy]) -> Accuracy {
        let is_exact = |position: usize| *accuracies[position] == Accuracy::Exact;
        let decides =
            |position: usize| is_exact(position) && *values[position] == Value::Bool(op == Op::Or);
        match op {
            _ if (0..values.len()).all(is_exact) => Accuracy::Exact,
            Op::Ite if is_exact(0) => accuracies[if values[0].is_true() { 1 } else { 2 }].clone(),
            Op::And | Op::Or if decides(0) || decides(1) => Accuracy::Exact,
            Op::Neg => accuracies[0].clone(),
            _ => of_arithmetic(op, values, accuracies).unwrap_or(Accuracy::Unknown),
        }
    }

    /// Rounds `value` to `precision` bits after the point if it has far more, and widens itself.
    pub fn round(&mut self, value: &mut Value, precision: usize) {
        let Value::Real(real) = value else { return };
        let is_long = real.denominator().bit_len() > SLACK * precision;
        if !is_long && !matches!(self, Accuracy::Within(_)) {
            return;
        }
        let unit = Rational::ONE / Rational::from(Integer::ONE << precision);
        let down = |number: &Rational| Rational::from((number / &unit).floor()) * &unit;
        *value = Value::real(down(real));
        if let Some(radius) = self.radius() {
            // One unit for the value, and one for the radius itself.
            let radius = down(&radius) + &unit + &unit;
            let is_useful = radius.numerator().bit_len() <= SLACK * precision;
            *self = if is_useful { Accuracy::Within(radius) } else { Accuracy::Unknown };
        }
    }
}

fn of_arithmetic(op: Op, values: &[&Value], accuracies: &[&Accuracy]) -> Option<Accuracy> {
    let (Value::Real(a), Value::Real(b)) = (values[0], values[values.len() - 1]) else {
        return None;
    };
    let (a, b): (&Rational, &Rational) = (a, b);
    let (off_a, off_b) = (accuracies[0].radius()?, accuracies[values.len() - 1].radius()?);
    let size = |number: &Rational| number.clone().abs();
    Some(match op {
        Op::Add | Op::Sub => Accuracy::Within(off_a + off_b),
        Op::Mul => Accuracy::Within(size(a) * &off_b + (size(b) + &off_b) * off_a),
        Op::Div if size(b) > off_b => {
            Accuracy::Within((off_a + size(&(a / b)) * &off_b) / (size(b) - off_b))
        }
        Op::Lt | Op::Le | Op::Eq if size(&(a - b)) > &off_a + &off_b => Accuracy::Exact,
        Op::Floor if (a - &off_a).floor() == (a + &off_a).floor() => Accuracy::Exact,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::{Op, Property, PropertyKind, Rational, Simulator, Sort, System, Trace};

    /// Whatever a rounding simulator is certain of, the exact one agrees with.
    #[test]
    fn certain_values_are_the_exact_ones() {
        let (mut certain, mut uncertain) = (0, 0);
        for seed in 0..60 {
            let (mut random, mut system) = (fastrand::Rng::with_seed(seed), System::new("random"));
            let vars = ["x", "y"].map(|name| system.terms.var(name, Sort::Real));
            let terms = &mut system.terms;
            let mut reals = vars.to_vec();
            reals.extend(
                [3, 7, -11].map(|below| {
                    terms.real(Rational::from(random.i32(1..9)) / Rational::from(below))
                }),
            );
            let mut conditions = Vec::new();
            for _ in 0..7 {
                let [a, b, c] = [(); 3].map(|()| reals[random.usize(..reals.len())]);
                let op = [Op::Add, Op::Sub, Op::Mul, Op::Div][random.usize(..4)];
                let (result, floor) = (terms.apply(op, &[a, b]), terms.apply(Op::Floor, &[a]));
                let condition =
                    terms.apply([Op::Lt, Op::Le, Op::Eq][random.usize(..3)], &[result, c]);
                conditions.extend([condition, floor]);
                reals.push(if random.bool() { result } else { terms.ite(condition, result, a) });
            }
            for (position, var) in vars.into_iter().enumerate() {
                system.add_state(var, Some(reals[2 + position]), reals[reals.len() - 1 - position]);
            }
            let mut exact = Simulator::new(&system, conditions.clone());
            let mut rounding = Simulator::new(&system, conditions.clone()).rounding_to(2);
            for _ in 0..5 {
                exact.step(&[]);
                rounding.step(&[]);
                for &condition in &conditions {
                    if rounding.is_certain(condition) {
                        assert_eq!(
                            rounding.value(condition),
                            exact.value(condition),
                            "seed {seed}"
                        );
                        certain += 1;
                    } else {
                        uncertain += 1;
                    }
                }
            }
        }
        assert!(certain > 1000 && uncertain > 20, "{certain} and {uncertain}");
    }

    #[test]
    fn a_chaotic_run_replays() {
        let mut system = System::new("logistic map");
        let terms = &mut system.terms;
        let x = terms.var("x", Sort::Real);
        let [start, rate, one, low] = [200, 3900, 1000, 100]
            .map(|thousandths| terms.real(Rational::from(thousandths) / Rational::from(1000)));
        let (rest, growth) = (terms.sub(one, x), terms.mul(x, rate));
        let (next, is_low) = (terms.mul(growth, rest), terms.lt(x, low));
        system.add_state(x, Some(start), next);
        system.properties.push(Property::new("p", PropertyKind::Invariant, is_low));
        let doubles = std::iter::successors(Some(0.2), |x: &f64| Some(3.9 * x * (1.0 - x)));
        let expected = doubles.take(60).position(|x| x < 0.1);
        assert!(expected.is_some());
        assert_eq!(Trace::new(vec![Vec::new(); 200]).replay(&system), Ok(vec![expected]));
    }
}
