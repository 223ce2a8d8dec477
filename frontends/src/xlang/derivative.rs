//! Symbolic derivatives with respect to time.

use deferent_core::{MathFunction, Op, Term};

use super::numbers::{Builder, Substitution};

impl Builder {
    /// How fast the real `root` changes between events, given the `rates` of the variables that
    /// move. A jump adds nothing.
    pub fn derivative(&mut self, root: Term, rates: &Substitution) -> Term {
        let zero = self.fraction(0);
        let mut slopes = Substitution::default();
        for term in self.subterms_until([root], |term| !self.is_real(term)) {
            let arguments = self.args(term).to_vec();
            let inner: Vec<Term> =
                arguments.iter().map(|argument| *slopes.get(argument).unwrap_or(&zero)).collect();
            let slope = match (self.op(term), &arguments[..]) {
                (Op::Var(_), _) => *rates.get(&term).unwrap_or(&zero),
                _ if inner.iter().all(|&slope| self.is_zero(slope)) => zero,
                (Op::Add, _) => self.plus(inner[0], inner[1]),
                (Op::Sub, _) => self.minus(inner[0], inner[1]),
                (Op::Neg, _) => self.neg(inner[0]),
                (Op::Ite, &[test, ..]) => self.ite(test, inner[1], inner[2]),
                (Op::Mul, &[left, right]) => {
                    let parts = [self.times(inner[0], right), self.times(inner[1], left)];
                    self.plus(parts[0], parts[1])
                }
                (Op::Div, &[_, divisor]) => {
                    let loss = self.times(inner[1], term);
                    let net = self.minus(inner[0], loss);
                    self.over(net, divisor)
                }
                (Op::Rem, &[dividend, divisor]) => {
                    let taken = self.sub(dividend, term);
                    let count = self.over(taken, divisor);
                    let loss = self.times(inner[1], count);
                    self.minus(inner[0], loss)
                }
                (Op::Math(MathFunction::Pow), &[base, exponent]) => {
                    let one = self.fraction(1);
                    let lower = self.sub(exponent, one);
                    let power = self.apply(Op::Math(MathFunction::Pow), &[base, lower]);
                    let by_base = self.times(exponent, power);
                    let logarithm = self.apply(Op::Math(MathFunction::Ln), &[base]);
                    let by_exponent = self.times(term, logarithm);
                    let parts = [self.times(inner[0], by_base), self.times(inner[1], by_exponent)];
                    self.plus(parts[0], parts[1])
                }
                (Op::Math(function), &[operand]) => {
                    let outer = self.slope_of(function, operand, term);
                    self.times(inner[0], outer)
                }
                _ => zero,
            };
            slopes.insert(term, slope);
        }
        *slopes.get(&root).unwrap_or(&zero)
    }

    /// The slope of `function` at `operand`, where it has this `value`.
    fn slope_of(&mut self, function: MathFunction, operand: Term, value: Term) -> Term {
        use MathFunction::*;
        let (one, square) = (self.fraction(1), self.mul(operand, operand));
        let (rise, run) = match function {
            Sin => (self.apply(Op::Math(Cos), &[operand]), one),
            Cos => (self.apply(Op::Math(Sin), &[operand]), self.neg(one)),
            Tan => {
                let square = self.mul(value, value);
                (self.add(one, square), one)
            }
            Asin | Acos => {
                let rest = self.sub(one, square);
                let rise = if function == Asin { one } else { self.neg(one) };
                (rise, self.apply(Op::Math(Sqrt), &[rest]))
            }
            Atan => (one, self.add(one, square)),
            Exp => (value, one),
            Ln => (one, operand),
            Sqrt => (one, self.add(value, value)),
            Pow => unreachable!("a power has two operands"),
        };
        self.over(rise, run)
    }
}
