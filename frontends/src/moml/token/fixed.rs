//! Signed fixed-point numbers, as exact bit-vectors under both readings of numbers.
//!
//! Sums and products grow so that they lose nothing. Only a conversion or a division rounds.

use std::fmt;

use deferent_core::{Integer, Op, Rational, Sort, Term};

use super::{Algebra, Caller, Kind, Operator, Outcome, Refusal, Token};
use crate::moml::limits::MAX_FIXED_BITS;

/// Up to here a double holds each value that wrapping around goes through.
const MAX_WRAPPED_BITS: u32 = 50;

/// The bits of a fixed-point number on each side of its point. The sign counts as an integer bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precision {
    integer_bits: i32,
    fraction_bits: i32,
}

impl Precision {
    pub(in crate::moml) fn new(integer_bits: i32, fraction_bits: i32) -> Outcome<Precision> {
        match integer_bits + fraction_bits {
            1..=MAX_FIXED_BITS if integer_bits >= 0 && fraction_bits >= 0 => {
                Ok(Precision { integer_bits, fraction_bits })
            }
            _ => Err(Refusal::unsupported(format!(
                "a fixed-point number of more than {MAX_FIXED_BITS} bits, or with its point outside them,"
            ))),
        }
    }

    pub(super) fn width(self) -> u32 {
        (self.integer_bits + self.fraction_bits) as u32
    }

    pub(in crate::moml) fn fraction_bits(self) -> i32 {
        self.fraction_bits
    }

    /// Whether Ptolemy II converts values of this precision to the other one, and none must grow.
    pub(super) fn widens_to(self, other: Precision) -> bool {
        self.fraction_bits < other.fraction_bits && self.integer_bits <= other.integer_bits
    }

    /// Whether it holds every value of the other one.
    fn covers(self, other: Precision) -> bool {
        self.union(other) == self
    }

    /// The least precision that holds the values of both.
    fn union(self, other: Precision) -> Precision {
        Precision {
            integer_bits: self.integer_bits.max(other.integer_bits),
            fraction_bits: self.fraction_bits.max(other.fraction_bits),
        }
    }
}

impl fmt::Display for Precision {
    /// As the last two arguments of `fix`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.width(), self.integer_bits)
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Floor,
    Ceiling,
    TowardZero,
    AwayFromZero,
    Even,
}

#[derive(Clone, Copy, PartialEq)]
enum Overflow {
    Saturate,
    Wrap,
    ToZero,
    Throw,
}

/// How a value is brought to a precision.
#[derive(Clone, Copy)]
pub(in crate::moml) struct Quantization {
    precision: Precision,
    direction: Direction,
    /// Whether the direction only breaks ties.
    is_to_nearest: bool,
    overflow: Overflow,
}

impl Quantization {
    /// What `fix` does.
    pub fn nearest(precision: Precision) -> Quantization {
        Quantization {
            precision,
            direction: Direction::Ceiling,
            is_to_nearest: true,
            overflow: Overflow::Saturate,
        }
    }

    /// With Ptolemy's names for the two modes.
    pub fn named(precision: Precision, rounding: &str, overflow: &str) -> Outcome<Quantization> {
        let rounding = match rounding {
            "nearest" | "round" => "half_ceiling",
            "convergent" => "half_even",
            "unnecessary" => "half_up",
            "truncate" => "floor",
            "general" | "unknown" => "up",
            other => other,
        };
        let (is_to_nearest, direction) =
            rounding.strip_prefix("half_").map_or((false, rounding), |tie| (true, tie));
        let direction = match direction {
            "floor" => Direction::Floor,
            "ceiling" => Direction::Ceiling,
            "down" => Direction::TowardZero,
            "up" => Direction::AwayFromZero,
            "even" if is_to_nearest => Direction::Even,
            _ => return Err(Refusal::invalid(format!("`{rounding}` is no way of rounding"))),
        };
        let overflow = match overflow {
            "saturate" | "clip" => Overflow::Saturate,
            "modulo" | "wrap" => Overflow::Wrap,
            "to_zero" | "overflow_to_zero" => Overflow::ToZero,
            "trap" | "throw" => Overflow::Throw,
            _ => return Err(Refusal::unsupported(format!("the overflow mode `{overflow}`"))),
        };
        Ok(Quantization { precision, direction, is_to_nearest, overflow })
    }
}

/// A value in units of the last bit: its floor, and what is known of the rest.
struct Split {
    floor: Term,
    is_exact: Term,
    is_tie: Term,
    is_above_half: Term,
}

impl Algebra {
    pub(in crate::moml) fn precision(
        &self,
        bits: &Token,
        integer_bits: &Token,
    ) -> Outcome<Precision> {
        let (bits, integer_bits) =
            (self.constant_count(bits, "fix")?, self.constant_count(integer_bits, "fix")?);
        Precision::new(integer_bits as i32, bits as i32 - integer_bits as i32)
    }

    fn width_of(&self, word: Term) -> u32 {
        self.sort(word).width().unwrap_or(0)
    }

    fn word(&mut self, width: u32, value: Integer) -> Term {
        let value = self.int(value);
        self.apply(Op::IntToBits(width), &[value])
    }

    fn resized(&mut self, word: Term, width: u32) -> Term {
        match width.checked_sub(self.width_of(word)) {
            Some(more) => self.apply(Op::SignExtend(more), &[word]),
            None => self.extract(word, width - 1, 0),
        }
    }

    /// The word times a power of two, in as many more bits.
    fn scaled_up(&mut self, word: Term, bits: i32) -> Term {
        if bits <= 0 {
            return word;
        }
        let zeros = self.zero(Sort::BitVec(bits as u32));
        self.apply(Op::Concat, &[word, zeros])
    }

    fn is_negative_word(&mut self, word: Term) -> Term {
        let zero = self.word(self.width_of(word), 0.into());
        self.lt(word, zero)
    }

    /// The same value in a precision that is no smaller.
    pub(super) fn align(&mut self, from: Precision, word: Term, to: Precision) -> Term {
        let scaled = self.scaled_up(word, to.fraction_bits - from.fraction_bits);
        self.resized(scaled, to.width())
    }

    /// The value in a precision with no fewer fraction bits, and whether it fits there.
    pub(in crate::moml) fn narrowed(
        &mut self,
        from: Precision,
        word: Term,
        to: Precision,
    ) -> (Term, Term) {
        let narrow = self.align(from, word, to);
        if to.covers(from) {
            return (narrow, Term::TRUE);
        }
        let (exact, back) =
            (self.align(from, word, from.union(to)), self.align(to, narrow, from.union(to)));
        (narrow, self.eq(exact, back))
    }

    /// The value in a precision with no fewer fraction bits, and as many more integer bits as it needs.
    pub(in crate::moml) fn grown(&mut self, from: Precision, word: Term, to: Precision) -> Token {
        let mut token = Token::Never;
        for integer_bits in (to.integer_bits..=from.union(to).integer_bits).rev() {
            let precision = Precision { integer_bits, ..to };
            let (narrow, fits) = self.narrowed(from, word, precision);
            token = self.select(fits, &Token::Scalar(Kind::Fixed(precision), narrow), &token);
        }
        token
    }

    fn power_of_two(&mut self, exponent: i32) -> Term {
        let magnitude = Rational::from(Integer::ONE << exponent.unsigned_abs() as usize);
        match self.is_ideal() {
            true => self.real(if exponent < 0 { Rational::ONE / magnitude } else { magnitude }),
            false => self.float(2f64.powi(exponent)),
        }
    }

    /// The value as a double.
    pub(super) fn fixed_value(&mut self, precision: Precision, word: Term) -> Term {
        let units = if self.is_ideal() {
            let whole = self.apply(Op::BitsToInt, &[word]);
            self.apply(Op::ToReal, &[whole])
        } else {
            self.apply(Op::BitsToFloat, &[word])
        };
        let unit = self.power_of_two(-precision.fraction_bits);
        self.mul(units, unit)
    }

    /// The value of a number without fraction bits, in a word that is shown with its sign.
    pub(super) fn fixed_whole(&mut self, precision: Precision, word: Term) -> Term {
        self.resized(word, precision.width() + 1)
    }

    pub(in crate::moml) fn fixed_to_double(&mut self, token: &Token) -> Outcome<Token> {
        self.map_cases(token, &mut |algebra, case| match *case {
            Token::Scalar(Kind::Fixed(precision), word) => {
                Ok(Token::Scalar(Kind::Double, algebra.fixed_value(precision, word)))
            }
            _ => Err(case.mismatch("a fixed-point number")),
        })
    }

    pub(super) fn fixed_magnitude(&mut self, word: Term) -> Term {
        let (is_negative, negated) = (self.is_negative_word(word), self.neg(word));
        let magnitude = self.ite(is_negative, negated, word);
        let overflows = self.is_negative_word(magnitude);
        self.fault(overflows, "fixed-point overflow");
        magnitude
    }

    /// Rounds a double or a fixed-point number.
    pub(in crate::moml) fn quantized(
        &mut self,
        token: &Token,
        how: Quantization,
    ) -> Outcome<Token> {
        self.map_cases(token, &mut |algebra, case| {
            let split = match *case {
                Token::Scalar(Kind::Fixed(from), word) => {
                    algebra.split_word(word, from.fraction_bits - how.precision.fraction_bits)
                }
                _ => algebra.split_double(case, how)?,
            };
            Ok(algebra.quantize(&split, how))
        })
    }

    /// Splits a word whose lowest `dropped` bits are the rest.
    fn split_word(&mut self, word: Term, dropped: i32) -> Split {
        if dropped <= 0 {
            let floor = self.scaled_up(word, -dropped);
            return Split {
                floor,
                is_exact: Term::TRUE,
                is_tie: Term::FALSE,
                is_above_half: Term::FALSE,
            };
        }
        let (dropped, width) = (dropped as u32, self.width_of(word) + 1);
        let word = self.resized(word, width);
        let rest = self.extract(word, dropped - 1, 0);
        let (zero, half) = (
            self.word(dropped, 0.into()),
            self.word(dropped, Integer::ONE << (dropped as usize - 1)),
        );
        Split {
            floor: self.extract(word, width - 1, dropped),
            is_exact: self.eq(rest, zero),
            is_tie: self.eq(rest, half),
            is_above_half: self.apply(Op::UnsignedLt, &[half, rest]),
        }
    }

    fn split_double(&mut self, token: &Token, how: Quantization) -> Outcome<Split> {
        let (width, wraps) = (how.precision.width(), how.overflow == Overflow::Wrap);
        if wraps && width > MAX_WRAPPED_BITS {
            return Err(Refusal::unsupported(format!(
                "wrapping a double into more than {MAX_WRAPPED_BITS} bits"
            )));
        }
        let double = self.map_double(token, &mut |_, value| Token::Scalar(Kind::Double, value))?;
        let value = double.term().ok_or_else(|| token.mismatch("a double"))?;
        let (zero, difference) = (self.whole(Kind::Double, 0), self.sub(value, value));
        let is_finite =
            if self.is_ideal() { Term::TRUE } else { self.equal_values(difference, zero) };
        let is_unfit = self.not(is_finite);
        self.fault(is_unfit, "Infinity or NaN as a fixed-point number");
        let [scale, half, period, far] =
            [how.precision.fraction_bits, -1, width as i32, width as i32 + 1]
                .map(|exponent| self.power_of_two(exponent));
        let scaled = self.mul(value, scale);
        let floor = self.rounded("floor", scaled);
        let (middle, is_exact) = (self.add(floor, half), self.equal_values(scaled, floor));
        let is_middle = self.equal_values(scaled, middle);
        // A value far out of range is moved nearer, but stays out of range and keeps its low bits.
        let (low_bits, far_below) =
            (if wraps { self.apply(Op::Rem, &[floor, period]) } else { zero }, self.neg(far));
        let (is_high, is_low) = (self.lt(far, floor), self.lt(floor, far_below));
        let (high, low) = (self.add(far, low_bits), self.add(far_below, low_bits));
        let near = self.ite(is_low, low, floor);
        let near = self.ite(is_high, high, near);
        let floor = if self.is_ideal() {
            let whole = self.apply(Op::Floor, &[near]);
            self.apply(Op::IntToBits(width + 3), &[whole])
        } else {
            self.apply(Op::FloatToBits(width + 3), &[near])
        };
        Ok(Split {
            floor,
            is_exact,
            is_tie: self.unless(is_middle, is_exact),
            is_above_half: self.lt(middle, scaled),
        })
    }

    /// Splits the quotient of two words, of which the divisor is not zero.
    fn split_quotient(&mut self, dividend: Term, divisor: Term) -> Split {
        let width = self.width_of(dividend).max(self.width_of(divisor)) + 2;
        let words = [dividend, divisor].map(|word| self.resized(word, width));
        let flips = self.is_negative_word(words[1]);
        let [dividend, divisor] = words.map(|word| {
            let negated = self.neg(word);
            self.ite(flips, negated, word)
        });
        let rest = self.apply(Op::SignedMod, &[dividend, divisor]);
        let (multiple, twice, zero) =
            (self.sub(dividend, rest), self.add(rest, rest), self.word(width, 0.into()));
        Split {
            floor: self.apply(Op::Div, &[multiple, divisor]),
            is_exact: self.eq(rest, zero),
            is_tie: self.eq(twice, divisor),
            is_above_half: self.lt(divisor, twice),
        }
    }

    /// The rounded value, in a word with room for it.
    fn round_split(&mut self, split: &Split, direction: Direction, is_to_nearest: bool) -> Term {
        let is_negative = self.is_negative_word(split.floor);
        let leans_up = match direction {
            Direction::Floor => Term::FALSE,
            Direction::Ceiling => Term::TRUE,
            Direction::TowardZero => is_negative,
            Direction::AwayFromZero => self.not(is_negative),
            Direction::Even => {
                let (lowest, one) = (self.extract(split.floor, 0, 0), self.word(1, 1.into()));
                self.eq(lowest, one)
            }
        };
        let goes_up = if is_to_nearest {
            self.ite(split.is_tie, leans_up, split.is_above_half)
        } else {
            self.unless(leans_up, split.is_exact)
        };
        let width = self.width_of(split.floor) + 1;
        let (floor, one) = (self.resized(split.floor, width), self.word(width, 1.into()));
        let ceiling = self.add(floor, one);
        self.ite(goes_up, ceiling, floor)
    }

    fn quantize(&mut self, split: &Split, how: Quantization) -> Token {
        let (rounded, width) =
            (self.round_split(split, how.direction, how.is_to_nearest), how.precision.width());
        let (wide, low_bits) = (self.width_of(rounded).max(width), self.resized(rounded, width));
        let (rounded, back) = (self.resized(rounded, wide), self.resized(low_bits, wide));
        let (fits, is_negative) = (self.eq(rounded, back), self.is_negative_word(rounded));
        let least = self.word(width, Integer::ONE << (width as usize - 1));
        let instead = match how.overflow {
            Overflow::Saturate => {
                let greatest = self.apply(Op::Not, &[least]);
                self.ite(is_negative, least, greatest)
            }
            Overflow::ToZero => self.word(width, 0.into()),
            Overflow::Wrap | Overflow::Throw => low_bits,
        };
        // Ptolemy II wraps a negative value to one past the greatest, instead of to the least.
        let (is_least, overflows) = (self.eq(low_bits, least), self.not(fits));
        match how.overflow {
            Overflow::Throw => self.fault(overflows, "fixed-point overflow"),
            Overflow::Wrap => {
                let wraps_badly = self.all([overflows, is_negative, is_least]);
                self.fault(wraps_badly, "fixed-point overflow");
            }
            _ => {}
        }
        Token::Scalar(Kind::Fixed(how.precision), self.ite(fits, low_bits, instead))
    }

    /// The result of an operator, if it applies to fixed-point numbers.
    pub(super) fn on_fixed(
        &mut self,
        operator: Operator,
        left: (Precision, Term),
        right: (Precision, Term),
    ) -> Outcome<Option<Token>> {
        let ((p, a), (q, b)) = (left, right);
        let (op, precision) = match operator {
            Operator::Equal => (Op::Eq, p.union(q)),
            Operator::Less => (Op::Lt, p.union(q)),
            Operator::LessOrEqual => (Op::Le, p.union(q)),
            _ if self.caller == Caller::Actor => {
                return Err(Refusal::unsupported(
                    "fixed-point arithmetic in this actor, unlike in AddSubtract, MultiplyDivide, \
                     Scale, Differential or an expression,",
                ));
            }
            // Whatever it computes, such an actor's output has the type of its operands.
            _ if self.caller == Caller::ExactActor && self.is_typing => {
                let [a, b] = [left, right].map(|(own, word)| Token::Scalar(Kind::Fixed(own), word));
                return Ok(Some(self.select(Term::TRUE, &a, &b)));
            }
            // Its type inference takes the two precisions in the wrong order.
            Operator::Divide if self.caller == Caller::Formula && p != q => {
                return Err(Refusal::unsupported(
                    "dividing different precisions outside a parameter",
                ));
            }
            Operator::Add | Operator::Subtract => {
                let op = if operator == Operator::Add { Op::Add } else { Op::Sub };
                (op, Precision::new(p.union(q).integer_bits + 1, p.union(q).fraction_bits)?)
            }
            Operator::Multiply => {
                let precision = Precision::new(
                    p.integer_bits + q.integer_bits,
                    p.fraction_bits + q.fraction_bits,
                )?;
                let words = [a, b].map(|word| self.resized(word, precision.width()));
                return Ok(Some(Token::Scalar(
                    Kind::Fixed(precision),
                    self.apply(Op::Mul, &words),
                )));
            }
            Operator::Divide => return self.divide_fixed(left, right).map(Some),
            _ => return Ok(None),
        };
        let words = [self.align(p, a, precision), self.align(q, b, precision)];
        let kind =
            if matches!(op, Op::Add | Op::Sub) { Kind::Fixed(precision) } else { Kind::Boolean };
        Ok(Some(Token::Scalar(kind, self.apply(op, &words))))
    }

    /// Ptolemy II rounds twice: to decimal places, and then to the bits of the result.
    fn divide_fixed(
        &mut self,
        (p, a): (Precision, Term),
        (q, b): (Precision, Term),
    ) -> Outcome<Token> {
        let precision =
            Precision::new(p.integer_bits + q.fraction_bits + 2, p.fraction_bits + q.integer_bits)?;
        let zero = self.word(q.width(), 0.into());
        let is_zero = self.eq(b, zero);
        self.fault(is_zero, "division by zero");
        let places = precision.fraction_bits as u32 + 1;
        let width = p.width() + 4 * places + 1;
        let (dividend, power_of_ten) =
            (self.resized(a, width), self.word(width, Integer::from(10).pow(places as usize)));
        let dividend = self.mul(dividend, power_of_ten);
        let decimal = self.split_quotient(dividend, b);
        let decimal = self.round_split(&decimal, Direction::Even, true);
        let scaled = self.scaled_up(decimal, q.width() as i32);
        let split = self.split_quotient(scaled, power_of_ten);
        Ok(self.quantize(
            &split,
            Quantization { overflow: Overflow::Throw, ..Quantization::nearest(precision) },
        ))
    }
}
