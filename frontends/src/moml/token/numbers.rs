//! Numbers in their two readings: ideal and machine.

use deferent_core::{Integer, MathFunction, Numbers, Op, RaisedBy, Rational, Term};

use super::convert::token_value;
use super::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};

impl Algebra {
    pub(in crate::moml) fn is_ideal(&self) -> bool {
        self.numbers == Numbers::Ideal
    }

    pub(in crate::moml) fn whole(&mut self, kind: Kind, value: i64) -> Term {
        let sort = self.sort_of(kind);
        self.number(sort, value)
    }

    /// An `int` constant.
    pub fn integer(&mut self, value: i64) -> Token {
        Token::Scalar(Kind::Int, self.whole(Kind::Int, value))
    }

    /// A `double` constant. Among ideal numbers 0.1 is one tenth.
    pub fn double(&mut self, value: f64) -> Token {
        match self.numbers {
            Numbers::Machine => Token::Scalar(Kind::Double, self.float(value)),
            Numbers::Ideal if value.is_finite() => {
                Token::Scalar(Kind::Double, self.real(decimal(value)))
            }
            Numbers::Ideal => Token::Scalar(Kind::NonFinite, self.float(value)),
        }
    }

    pub(in crate::moml) fn as_f64(&self, token: &Token) -> Option<f64> {
        token_value(self, token)?.to_f64()
    }

    pub(in crate::moml) fn as_i64(&self, token: &Token) -> Option<i64> {
        token_value(self, token)?.to_integer()?.try_into().ok()
    }

    /// Whether an integer token is this number.
    pub(in crate::moml) fn is(&mut self, token: &Token, number: usize) -> Outcome<Term> {
        let number = self.integer(number as i64);
        self.test(Operator::Equal, token, &number)
    }

    /// A number as a kind that is no narrower.
    pub(in crate::moml) fn widen(&mut self, from: Kind, term: Term, to: Kind) -> Term {
        match self.numbers {
            _ if from == to => term,
            Numbers::Ideal if to == Kind::Double => self.exact_real(term),
            Numbers::Ideal => term,
            Numbers::Machine if to == Kind::Double => {
                let signed = self.widen(from, term, from.max(Kind::Short));
                self.apply(Op::BitsToFloat, &[signed])
            }
            Numbers::Machine => {
                let more = to.width() - from.width();
                self.apply(
                    if from == Kind::Byte { Op::ZeroExtend(more) } else { Op::SignExtend(more) },
                    &[term],
                )
            }
        }
    }

    fn exact_real(&mut self, term: Term) -> Term {
        self.apply(Op::ToReal, &[term])
    }

    /// The integer that a double was widened from, if it is a whole number for that reason.
    pub(super) fn whole_part(&mut self, term: Term) -> Option<Term> {
        match (self.op(term), self.value(term).and_then(|value| value.to_rational())) {
            (Op::ToReal, _) => Some(self.args(term)[0]),
            (_, Some(number)) if self.is_ideal() && number.denominator().is_one() => {
                Some(self.int(number.numerator().clone()))
            }
            _ => None,
        }
    }

    /// Applies a function of doubles to any number.
    pub(in crate::moml) fn map_double(
        &mut self,
        token: &Token,
        function: &mut dyn FnMut(&mut Algebra, Term) -> Token,
    ) -> Outcome<Token> {
        let double = self.convert(token, &Type::Scalar(Kind::Double))?;
        self.map_cases(&double, &mut |algebra, case| match case {
            Token::Scalar(Kind::Double, term) => Ok(function(algebra, *term)),
            _ => Err(non_finite()),
        })
    }

    /// Rounds to a whole double by `floor`, `ceil`, `round` or `truncate`.
    pub(in crate::moml) fn rounded(&mut self, how: &str, value: Term) -> Term {
        match how {
            "floor" if self.is_ideal() => {
                let whole = self.apply(Op::Floor, &[value]);
                self.exact_real(whole)
            }
            "floor" => self.apply(Op::FloatFloor, &[value]),
            "ceil" => {
                let negated = self.neg(value);
                let floor = self.rounded("floor", negated);
                self.neg(floor)
            }
            "round" => {
                // Adding a half first could itself round up.
                let floor = self.rounded("floor", value);
                let (fraction, one) = (self.sub(value, floor), self.whole(Kind::Double, 1));
                let (twice, next) = (self.add(fraction, fraction), self.add(floor, one));
                let is_up = self.le(one, twice);
                self.ite(is_up, next, floor)
            }
            _ => {
                let zero = self.whole(Kind::Double, 0);
                let is_negative = self.lt(value, zero);
                let (up, down) = (self.rounded("ceil", value), self.rounded("floor", value));
                self.ite(is_negative, up, down)
            }
        }
    }

    /// Rounds a number to an `int` or a `long` as Java does: `round` goes by way of a `long`.
    pub(in crate::moml) fn round_to(
        &mut self,
        kind: Kind,
        how: &str,
        token: &Token,
    ) -> Outcome<Token> {
        self.map_double(token, &mut |algebra, value| {
            let whole = algebra.rounded(how, value);
            let term = match algebra.numbers {
                Numbers::Ideal => algebra.apply(Op::Floor, &[whole]),
                Numbers::Machine if how == "round" => {
                    let long = algebra.apply(Op::FloatToBits(64), &[whole]);
                    algebra.extract(long, kind.width() - 1, 0)
                }
                Numbers::Machine => algebra.apply(Op::FloatToBits(kind.width()), &[whole]),
            };
            if kind == Kind::Int {
                algebra.check_range(whole);
            }
            Token::Scalar(kind, term)
        })
    }

    /// With `--overflow`, says that `value`, which is of a wider sort, must fit an `int`.
    pub(super) fn check_range(&mut self, value: Term) {
        if self.checks_overflow {
            let sort = self.sort(value);
            let [low, high] = [i32::MIN, i32::MAX].map(|bound| self.number(sort, bound.into()));
            let (is_below, is_above) = (self.lt(value, low), self.lt(high, value));
            let overflows = self.or(is_below, is_above);
            self.limit(overflows, "32-bit overflow");
        }
    }

    pub(in crate::moml) fn math(
        &mut self,
        function: MathFunction,
        token: &Token,
    ) -> Outcome<Token> {
        self.map_double(token, &mut |algebra, value| {
            if algebra.is_ideal() {
                let [minus_one, zero, one] = [-1, 0, 1].map(|n| algebra.whole(Kind::Double, n));
                let outside = match function {
                    MathFunction::Sqrt => algebra.lt(value, zero),
                    MathFunction::Ln => algebra.le(value, zero),
                    MathFunction::Asin | MathFunction::Acos => {
                        let (below, above) = (algebra.lt(value, minus_one), algebra.lt(one, value));
                        algebra.or(below, above)
                    }
                    _ => Term::FALSE,
                };
                let what = format!("`{}` outside its domain", function.name());
                algebra.bound(outside, &what, RaisedBy::MachineNumbers);
            }
            algebra.apply_math(function, &[value])
        })
    }

    /// Among ideal numbers a function of constants is the double that Ptolemy II computes.
    pub(super) fn apply_math(&mut self, function: MathFunction, arguments: &[Term]) -> Token {
        let constants: Option<Vec<f64>> =
            arguments.iter().map(|&a| self.value(a)?.to_f64()).collect();
        let Some(constants) = constants else {
            return Token::Scalar(Kind::Double, self.apply(Op::Math(function), arguments));
        };
        let floats: Vec<Term> = constants.into_iter().map(|value| self.float(value)).collect();
        let result = self.apply(Op::Math(function), &floats);
        let value = self.value(result).and_then(|value| value.to_f64());
        self.double(value.unwrap_or(f64::NAN))
    }

    pub(in crate::moml) fn pow(&mut self, base: &Token, exponent: &Token) -> Outcome<Token> {
        let double = Type::Scalar(Kind::Double);
        let (base, exponent) = (self.convert(base, &double)?, self.convert(exponent, &double)?);
        self.binary(Operator::Power, &base, &exponent)
    }
}

pub(super) fn non_finite() -> Refusal {
    Refusal::unsupported("arithmetic on Infinity or NaN with ideal numbers")
}

/// The shortest decimal that reads back as `value`, exactly.
fn decimal(value: f64) -> Rational {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits = Rational::from(mantissa.replace('.', "").parse::<i64>().unwrap_or(0));
    let exponent = exponent.parse::<i32>().unwrap_or(0) - places;
    let scale = Rational::from(Integer::from(10).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { digits / scale } else { digits * scale }
}
