//! The operators of the expression language.

use deferent_core::{MathFunction, Op, RaisedBy, Term};

use super::numbers::non_finite;
use super::{Algebra, Kind, Outcome, Quantization, Refusal, Token, Type};
use crate::moml::limits::MAX_ELEMENTS;

/// The largest constant power that is written out as a product.
const MAX_EXPONENT: u64 = 1024;

const MAX_STRING_PARTS: usize = 1000;

/// An operator that needs both of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightLogical,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    /// Whether it also applies to arrays, records and matrices.
    fn is_arithmetic(self) -> bool {
        use Operator::*;
        matches!(self, Add | Subtract | Multiply | Divide | Remainder)
    }
}

/// Whether a scalar converts to the type of the innermost items of an array.
fn fits_items(scalar: &Token, array: &Token) -> bool {
    match (scalar, array) {
        (_, Token::Array(items, _)) => items.iter().all(|item| fits_items(scalar, item)),
        (Token::Scalar(own, _), Token::Scalar(kind, _)) => own.common(*kind) == Some(*kind),
        _ => true,
    }
}

impl Algebra {
    /// `left operator right`, with Ptolemy's widening and its faults.
    pub fn binary(&mut self, operator: Operator, left: &Token, right: &Token) -> Outcome<Token> {
        match operator {
            Operator::Greater => self.binary(Operator::Less, right, left),
            Operator::GreaterOrEqual => self.binary(Operator::LessOrEqual, right, left),
            Operator::Equal | Operator::NotEqual => {
                let equal = self.equal(left, right)?;
                Ok(if operator == Operator::Equal { equal } else { self.not(equal) }.into())
            }
            _ => self.map_every_case(left, &mut |algebra, left| {
                algebra.map_every_case(right, &mut |algebra, right| {
                    algebra.on_cases(operator, left, right)
                })
            }),
        }
    }

    /// Whether a comparison holds.
    pub(in crate::moml) fn test(
        &mut self,
        operator: Operator,
        left: &Token,
        right: &Token,
    ) -> Outcome<Term> {
        let result = self.binary(operator, left, right)?;
        self.truth(&result)
    }

    /// `candidate` if it beats `best` by the comparison `beats`, and else `best`.
    pub(in crate::moml) fn better(
        &mut self,
        beats: Operator,
        candidate: &Token,
        best: &Token,
    ) -> Outcome<Token> {
        let wins = self.test(beats, candidate, best)?;
        self.choose(wins, candidate, best)
    }

    /// `nil` equals nothing.
    fn equal(&mut self, left: &Token, right: &Token) -> Outcome<Term> {
        let equal = self.map_cases(left, &mut |algebra, left| {
            algebra.map_cases(right, &mut |algebra, right| {
                algebra.equal_cases(left, right).map(Token::from)
            })
        })?;
        self.truth(&equal)
    }

    fn equal_cases(&mut self, left: &Token, right: &Token) -> Outcome<Term> {
        let mut parts = Vec::new();
        match (left, right) {
            (Token::Array(a, a_length), Token::Array(b, b_length)) => {
                let lengths = (self.length(a, *a_length), self.length(b, *b_length));
                let same = self.eq(lengths.0, lengths.1);
                // `{}` is nil, which equals nothing.
                if left.is_nil() || right.is_nil() {
                    return Ok(Term::FALSE);
                }
                let differ = self.not(same);
                self.fault(differ, "arrays of different lengths");
                parts.push(same);
                for (at, (a, b)) in a.iter().zip(b.iter()).enumerate() {
                    let (counts, equal) = (self.counts(at, *a_length), self.equal(a, b)?);
                    parts.push(self.implies(counts, equal));
                }
            }
            (Token::Matrix(_), Token::Matrix(_)) => return self.are_matrices_equal(left, right),
            (Token::Matrix(_), _) | (_, Token::Matrix(_)) => {
                return Err(Refusal::unsupported("comparing a matrix with another kind of value"));
            }
            (Token::Function(_), Token::Function(_)) => {
                return Err(Refusal::unsupported("comparing functions"));
            }
            (Token::Array(..), Token::Scalar(..)) | (Token::Scalar(..), Token::Array(..)) => {
                return Err(Refusal::unsupported("comparing an array with a single value"));
            }
            (Token::Record(a), Token::Record(b)) => {
                if !a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)) {
                    return Ok(Term::FALSE);
                }
                for (a, b) in a.iter().zip(b.iter()) {
                    parts.push(self.equal(&a.1, &b.1)?);
                }
            }
            _ => {
                let equal = self.on_scalars(Operator::Equal, left, right)?;
                return self.truth(&equal);
            }
        }
        Ok(self.all(parts))
    }

    /// Whether the item at a position lies within an array's length.
    pub(in crate::moml) fn counts(&mut self, position: usize, length: Option<Term>) -> Term {
        let position = self.whole(Kind::Int, position as i64);
        length.map_or(Term::TRUE, |length| self.lt(position, length))
    }

    fn on_cases(&mut self, operator: Operator, left: &Token, right: &Token) -> Outcome<Token> {
        let is_string =
            |token: &Token| matches!(token, Token::Scalar(Kind::String, _) | Token::Phrase(_));
        let spread = |items: &[Token], scalar: &Token| vec![scalar.clone(); items.len()];
        match (left, right) {
            (Token::Nil, _) | (_, Token::Nil) => self.on_nil(operator, left, right),
            (Token::Array(..) | Token::Record(_) | Token::Matrix(_), _)
                if operator == Operator::Power =>
            {
                self.power_of_structure(left, right)
            }
            _ if !operator.is_arithmetic() => self.on_scalars(operator, left, right),
            (Token::Array(a, length), Token::Array(b, other)) => match (&**a, &**b) {
                ([only], _) if length.is_none() => {
                    self.on_items(operator, &spread(b, only), b, *other)
                }
                (_, [only]) if other.is_none() => {
                    self.on_items(operator, a, &spread(a, only), *length)
                }
                _ => {
                    let lengths = (self.length(a, *length), self.length(b, *other));
                    let same = self.eq(lengths.0, lengths.1);
                    let differ = self.not(same);
                    self.fault(differ, "arrays of different lengths");
                    self.on_items(operator, a, b, length.or(*other))
                }
            },
            (Token::Array(a, length), _) => self.on_items(operator, a, &spread(a, right), *length),
            // Ptolemy II widens the single value, but not the nested arrays.
            (Token::Scalar(..), Token::Array(b, _))
                if matches!(b.first(), Some(Token::Array(..))) && !fits_items(left, right) =>
            {
                Err(Refusal::unsupported(
                    "arithmetic between nested arrays and a value of a wider type",
                ))
            }
            (_, Token::Array(b, length)) => self.on_items(operator, &spread(b, left), b, *length),
            (Token::Record(a), Token::Record(b)) => {
                let shared = a.iter().filter_map(|(name, a)| {
                    let (_, b) = b.iter().find(|(other, _)| other == name)?;
                    Some(self.binary(operator, a, b).map(|result| (name.clone(), result)))
                });
                Ok(Token::Record(shared.collect::<Outcome<_>>()?))
            }
            (Token::Matrix(_), Token::Matrix(_) | Token::Scalar(..))
            | (Token::Scalar(..), Token::Matrix(_))
                if !is_string(left) && !is_string(right) =>
            {
                self.on_matrices(operator, left, right)
            }
            (Token::Record(_), _) | (_, Token::Record(_)) => self.on_scalars(operator, left, right),
            _ if operator == Operator::Add && (is_string(left) || is_string(right)) => {
                self.concatenate(left, right)
            }
            _ => self.on_scalars(operator, left, right),
        }
    }

    fn on_nil(&mut self, operator: Operator, left: &Token, right: &Token) -> Outcome<Token> {
        let other = if *left == Token::Nil { right } else { left };
        match (operator, other) {
            (Operator::Less | Operator::LessOrEqual, _) => {
                self.fault(Term::TRUE, "an order comparison with nil");
                Ok(Term::FALSE.into())
            }
            (Operator::Add, Token::Scalar(Kind::String, _) | Token::Phrase(_))
                if *right == Token::Nil =>
            {
                let text = self.string("nil");
                self.concatenate(left, &text)
            }
            (
                _,
                Token::Nil
                | Token::Scalar(
                    Kind::Byte
                    | Kind::Short
                    | Kind::Int
                    | Kind::Long
                    | Kind::Double
                    | Kind::NonFinite
                    | Kind::Boolean
                    | Kind::String,
                    _,
                ),
            ) if operator.is_arithmetic() => Ok(Token::Nil),
            _ => Err(Refusal::unsupported("this operation on `nil`")),
        }
    }

    fn on_items(
        &mut self,
        operator: Operator,
        a: &[Token],
        b: &[Token],
        length: Option<Term>,
    ) -> Outcome<Token> {
        self.need_an_element(&Token::Array(a.into(), length));
        let items = a.iter().zip(b).enumerate().map(|(at, (a, b))| {
            let counts = self.counts(at, length);
            let outer = self.narrow(counts);
            let result = self.binary(operator, a, b);
            self.when = outer;
            result
        });
        Ok(Token::Array(items.collect::<Outcome<_>>()?, length))
    }

    fn concatenate(&mut self, left: &Token, right: &Token) -> Outcome<Token> {
        let (left, right) = (self.as_string(left)?, self.as_string(right)?);
        let joined = left.term().zip(right.term()).and_then(|(left, right)| {
            self.map_constants(left, &mut |algebra, left| {
                algebra.map_constants(right, &mut |algebra, right| {
                    let parts = [left, right]
                        .map(|part| algebra.text_of(&Token::Scalar(Kind::String, part)));
                    let text: String = parts.into_iter().flatten().collect();
                    (text.len() <= MAX_ELEMENTS).then(|| algebra.string(&text))
                })
            })
        });
        match joined.unwrap_or_else(|| self.phrase(&[(Term::TRUE, &left), (Term::TRUE, &right)])) {
            Token::Phrase(parts) if parts.len() > MAX_STRING_PARTS => Err(Refusal::invalid(
                format!("a string passes the limit of {MAX_STRING_PARTS} parts"),
            )),
            joined => Ok(joined),
        }
    }

    fn on_scalars(&mut self, operator: Operator, left: &Token, right: &Token) -> Outcome<Token> {
        if matches!(left, Token::Phrase(_)) || matches!(right, Token::Phrase(_)) {
            // Placeholders make a phrase of what may yet turn out to be a choice among constants.
            if self.is_typing && operator == Operator::Equal {
                return Ok(Term::TRUE.into());
            }
            return Err(Refusal::unsupported("comparing a string made from changing values"));
        }
        let misfit = || {
            let types = format!("{} and {}", left.type_of(), right.type_of());
            Refusal::invalid(format!(
                "type conflict: the operator {operator:?} does not apply to {types}"
            ))
        };
        let (&Token::Scalar(a_kind, a), &Token::Scalar(b_kind, b)) = (left, right) else {
            return Err(misfit());
        };
        if a_kind == Kind::NonFinite || b_kind == Kind::NonFinite {
            return self.on_non_finite(operator, left, right);
        }
        let result = match operator {
            _ if let (Kind::Fixed(a_precision), Kind::Fixed(b_precision)) = (a_kind, b_kind) => {
                self.on_fixed(operator, (a_precision, a), (b_precision, b))?
            }
            Operator::Power if matches!(a_kind, Kind::Fixed(_)) => {
                return self.power_of_structure(left, right);
            }
            Operator::ShiftLeft | Operator::ShiftRight | Operator::ShiftRightLogical => {
                let applies = a_kind.is_integer() && b_kind.is_integer() && b_kind != Kind::Long;
                applies.then(|| Token::Scalar(a_kind, self.shift(operator, a_kind, a, b)))
            }
            Operator::Power if a_kind != Kind::Boolean && a_kind <= Kind::Double => {
                return self.power(left, right);
            }
            _ => {
                let kind = a_kind.common(b_kind).ok_or_else(misfit)?;
                let common = Type::Scalar(kind);
                match (self.convert(left, &common)?, self.convert(right, &common)?) {
                    (Token::Scalar(_, a), Token::Scalar(_, b)) => {
                        self.on_terms(operator, kind, a, b)
                    }
                    _ => None,
                }
            }
        };
        result.ok_or_else(misfit)
    }

    fn on_terms(&mut self, operator: Operator, kind: Kind, a: Term, b: Term) -> Option<Token> {
        let is_number = kind.is_integer() || kind == Kind::Double;
        let op = match (operator, kind) {
            (Operator::Equal, _) => return Some(self.compare(Op::Eq, kind, a, b)),
            (Operator::Less, _) if is_number => return Some(self.compare(Op::Lt, kind, a, b)),
            (Operator::LessOrEqual, _) if is_number => {
                return Some(self.compare(Op::Le, kind, a, b));
            }
            (Operator::Add | Operator::Or, Kind::Boolean) => Op::Or,
            (Operator::Multiply | Operator::And, Kind::Boolean) => Op::And,
            (Operator::Xor, Kind::Boolean) => Op::Xor,
            _ if !is_number => return None,
            (Operator::Add, _) => Op::Add,
            (Operator::Subtract, _) => Op::Sub,
            (Operator::Multiply, _) => Op::Mul,
            (Operator::Divide, _) => Op::Div,
            (Operator::Remainder, _) => Op::Rem,
            (_, Kind::Double) => return None,
            (Operator::And, _) => Op::And,
            (Operator::Or, _) => Op::Or,
            (Operator::Xor, _) => Op::Xor,
            _ => return None,
        };
        let term = match op {
            _ if kind == Kind::Boolean => self.apply(op, &[a, b]),
            Op::And | Op::Or | Op::Xor => self.on_bits(op, kind, a, b),
            Op::Div | Op::Rem => return Some(self.divide(op, kind, a, b)),
            _ => self.arithmetic(op, kind, a, b),
        };
        Some(Token::Scalar(kind, term))
    }

    fn compare(&mut self, op: Op, kind: Kind, a: Term, b: Term) -> Token {
        let (a, b) = match kind {
            Kind::Byte => (self.widen(kind, a, Kind::Short), self.widen(kind, b, Kind::Short)),
            // Comparator widens its inputs. Undoing that keeps integer models free of reals.
            Kind::Double => self.whole_part(a).zip(self.whole_part(b)).unwrap_or((a, b)),
            _ => (a, b),
        };
        if op == Op::Eq { self.equal_values(a, b) } else { self.apply(op, &[a, b]) }.into()
    }

    fn arithmetic(&mut self, op: Op, kind: Kind, a: Term, b: Term) -> Term {
        if kind == Kind::Int && self.checks_overflow && op != Op::Rem {
            let wide = [a, b].map(|term| self.widen(kind, term, Kind::Long));
            let exact = self.apply(op, &wide);
            self.check_range(exact);
        }
        match (op, kind) {
            (Op::Div, Kind::Byte) if !self.is_ideal() => self.apply(Op::UnsignedDiv, &[a, b]),
            (Op::Rem, Kind::Byte) if !self.is_ideal() => self.apply(Op::UnsignedRem, &[a, b]),
            (_, Kind::Byte) if self.is_ideal() => {
                let (exact, modulus) = (self.apply(op, &[a, b]), self.int(256));
                self.apply(Op::ModEuclid, &[exact, modulus])
            }
            _ => self.apply(op, &[a, b]),
        }
    }

    fn divide(&mut self, op: Op, kind: Kind, a: Term, b: Term) -> Token {
        let zero = self.whole(kind, 0);
        let is_zero = self.eq(b, zero);
        let dividend = self.as_f64(&Token::Scalar(kind, a));
        match (kind, dividend) {
            (Kind::Double, _) if !self.is_ideal() => {}
            (Kind::Double, Some(dividend)) if is_zero == Term::TRUE => {
                return self.double(if op == Op::Div { dividend / 0.0 } else { f64::NAN });
            }
            (Kind::Double, _) => self.bound(
                is_zero,
                "division by zero (which gives Infinity or NaN)",
                RaisedBy::MachineNumbers,
            ),
            _ => self.fault(is_zero, "division by zero"),
        }
        Token::Scalar(kind, self.arithmetic(op, kind, a, b))
    }

    /// Applies an operator on words. Ideal integers take part with their low bits.
    fn on_bits(&mut self, op: Op, kind: Kind, a: Term, b: Term) -> Term {
        if !self.is_ideal() {
            return self.apply(op, &[a, b]);
        }
        let words = [a, b].map(|term| self.apply(Op::IntToBits(kind.width()), &[term]));
        let result = self.apply(op, &words);
        let signed = self.apply(Op::ZeroExtend((kind == Kind::Byte).into()), &[result]);
        self.apply(Op::BitsToInt, &[signed])
    }

    fn shift(&mut self, operator: Operator, kind: Kind, word: Term, count: Term) -> Term {
        if kind < Kind::Int {
            return self.shift_narrow(operator, kind, word, count);
        }
        let modulus = kind.width();
        let count = if self.is_ideal() {
            let modulus = self.int(modulus);
            self.apply(Op::ModEuclid, &[count, modulus])
        } else {
            let low = self.extract(count, modulus.ilog2() - 1, 0);
            self.apply(Op::ZeroExtend(kind.width() - modulus.ilog2()), &[low])
        };
        let op = match operator {
            Operator::ShiftLeft => Op::ShiftLeft,
            Operator::ShiftRight => Op::ShiftRightArithmetic,
            _ => Op::ShiftRightLogical,
        };
        self.on_bits(op, kind, word, count)
    }

    /// Java widens a byte or a short to an `int` with its top bit as a sign, and then cuts it back.
    fn shift_narrow(&mut self, operator: Operator, kind: Kind, word: Term, count: Term) -> Term {
        let (width, is_ideal) = (kind.width(), self.is_ideal());
        let [word, count] = [word, count]
            .map(|term| if is_ideal { self.apply(Op::IntToBits(width), &[term]) } else { term });
        let (wide, count) =
            (self.apply(Op::SignExtend(32 - width), &[word]), self.extract(count, 4, 0));
        let count = self.apply(Op::ZeroExtend(27), &[count]);
        let op = match (operator, kind) {
            (Operator::ShiftLeft, _) => Op::ShiftLeft,
            (Operator::ShiftRight, Kind::Short) => Op::ShiftRightArithmetic,
            _ => Op::ShiftRightLogical,
        };
        let shifted = self.apply(op, &[wide, count]);
        let drops_sign = u32::from(op == Op::ShiftRightLogical && kind == Kind::Short);
        let low = self.extract(shifted, width - 1 - drops_sign, 0);
        let result = self
            .apply(Op::ZeroExtend(drops_sign + u32::from(is_ideal && kind == Kind::Byte)), &[low]);
        if is_ideal { self.apply(Op::BitsToInt, &[result]) } else { result }
    }

    fn power_of_structure(&mut self, base: &Token, exponent: &Token) -> Outcome<Token> {
        let count = self.as_i64(exponent).filter(|count| count.unsigned_abs() <= MAX_EXPONENT);
        self.repeated_product(
            base,
            count.ok_or_else(|| {
                Refusal::unsupported("this power with a changing or huge exponent")
            })?,
        )
    }

    fn repeated_product(&mut self, base: &Token, count: i64) -> Outcome<Token> {
        if count == 0 {
            return self.one_like(base);
        }
        let product = (1..count.abs())
            .try_fold(base.clone(), |product, _| self.binary(Operator::Multiply, &product, base))?;
        if count > 0 {
            return Ok(product);
        }
        let one = self.one_like(base)?;
        self.binary(Operator::Divide, &one, &product)
    }

    fn power(&mut self, base: &Token, exponent: &Token) -> Outcome<Token> {
        let (&Token::Scalar(kind, term), &Token::Scalar(exponent_kind, power)) = (base, exponent)
        else {
            return Ok(Token::Never);
        };
        let count = match exponent_kind {
            Kind::Double if kind != Kind::Double => return self.pow(base, exponent),
            Kind::Double => {
                self.whole_part(power).and_then(|n| self.as_i64(&Token::Scalar(Kind::Int, n)))
            }
            _ if exponent_kind.is_integer() => self.as_i64(exponent),
            _ => return Err(exponent.mismatch("a number")),
        };
        let Some(count) = count.filter(|count| count.unsigned_abs() <= MAX_EXPONENT) else {
            return match (kind, exponent_kind) {
                (Kind::Double, Kind::Double) => {
                    Ok(self.apply_math(MathFunction::Pow, &[term, power]))
                }
                (Kind::Double, _) => self.pow(base, exponent),
                _ => Err(Refusal::unsupported("an integer power with a changing or huge exponent")),
            };
        };
        let magnitude = self.as_f64(base).map(|base| base.abs().log2().abs() * count.abs() as f64);
        if self.is_ideal()
            && magnitude.is_some_and(|bits| bits > 1024.0)
            && self.as_f64(base) != Some(0.0)
        {
            return Err(Refusal::unsupported("a power beyond the range of doubles"));
        }
        self.repeated_product(base, count)
    }

    /// Against an infinity or NaN, every finite number compares as zero does.
    fn on_non_finite(&mut self, operator: Operator, left: &Token, right: &Token) -> Outcome<Token> {
        let [a, b] = [left, right].map(|token| match token {
            Token::Scalar(Kind::NonFinite, term) => *term,
            _ => self.float(0.0),
        });
        Ok(Token::from(match operator {
            Operator::Equal => self.equal_values(a, b),
            Operator::Less => self.lt(a, b),
            Operator::LessOrEqual => self.le(a, b),
            _ => return Err(non_finite()),
        }))
    }

    pub(in crate::moml) fn negate(&mut self, token: &Token) -> Outcome<Token> {
        self.map_scalars(token, &mut |algebra, kind, term| match kind {
            Kind::Double | Kind::NonFinite if algebra.is_ideal() => {
                Ok(Token::Scalar(kind, algebra.neg(term)))
            }
            // Subtracting never gives -0.0.
            _ => {
                let zero = algebra.zero_of(&Type::Scalar(kind));
                algebra.binary(Operator::Subtract, &zero, &Token::Scalar(kind, term))
            }
        })
    }

    /// `!` on Booleans, and `~` on integers.
    pub(in crate::moml) fn complement(&mut self, token: &Token) -> Outcome<Token> {
        if *token == Token::Nil
            || token.cases().iter().any(|(_, case)| !matches!(case, Token::Scalar(..) | Token::Nil))
        {
            return Err(token.mismatch("a boolean or an integer"));
        }
        self.map_scalars(token, &mut |algebra, kind, term| match kind {
            Kind::Boolean => Ok(algebra.not(term).into()),
            _ if kind.is_integer() => {
                let ones = algebra.whole(kind, -1);
                Ok(Token::Scalar(kind, algebra.arithmetic(Op::Sub, kind, ones, term)))
            }
            _ => Err(token.mismatch("a boolean or an integer")),
        })
    }

    pub(in crate::moml) fn absolute(&mut self, token: &Token) -> Outcome<Token> {
        self.map_scalars(token, &mut |algebra, kind, term| {
            if let Kind::Fixed(_) = kind {
                return Ok(Token::Scalar(kind, algebra.fixed_magnitude(term)));
            } else if kind == Kind::Byte {
                return Ok(Token::Scalar(kind, term));
            }
            let (value, zero) =
                (Token::Scalar(kind, term), algebra.zero_like(&Token::Scalar(kind, term))?);
            let is_positive = algebra.test(Operator::Less, &zero, &value)?;
            let flipped = match kind {
                Kind::NonFinite => algebra.negate(&value)?,
                _ => algebra.binary(Operator::Subtract, &zero, &value)?,
            };
            algebra.choose(is_positive, &value, &flipped)
        })
    }

    pub(in crate::moml) fn zero_like(&mut self, token: &Token) -> Outcome<Token> {
        self.map_scalars(token, &mut |algebra, kind, _| {
            Ok(algebra.zero_of(&Type::Scalar(if kind == Kind::NonFinite {
                Kind::Double
            } else {
                kind
            })))
        })
    }

    /// The neutral element of multiplication.
    pub(in crate::moml) fn one_like(&mut self, token: &Token) -> Outcome<Token> {
        if let Token::Matrix(rows) = token {
            let Token::Scalar(kind, _) = token.rows()?[0][0] else {
                return Err(token.mismatch("numbers"));
            };
            return self.diagonal(kind, [rows.len(); 2], 1);
        }
        self.map_scalars(token, &mut |algebra, kind, _| match kind {
            Kind::Boolean => Ok(Term::TRUE.into()),
            Kind::Double | Kind::NonFinite => Ok(algebra.double(1.0)),
            Kind::Fixed(precision) => {
                let one = algebra.double(1.0);
                algebra.quantized(&one, Quantization::nearest(precision))
            }
            _ if kind.is_integer() => Ok(Token::Scalar(kind, algebra.whole(kind, 1))),
            _ => Err(token.mismatch("a number")),
        })
    }

    fn map_scalars(
        &mut self,
        token: &Token,
        function: &mut dyn FnMut(&mut Algebra, Kind, Term) -> Outcome<Token>,
    ) -> Outcome<Token> {
        self.map_cases(token, &mut |algebra, case| match case {
            Token::Scalar(kind, term) => function(algebra, *kind, *term),
            Token::Array(items, length) => {
                algebra.fault(items.is_empty().into(), "an empty array");
                let items = items.iter().map(|item| algebra.map_scalars(item, function));
                Ok(Token::Array(items.collect::<Outcome<_>>()?, *length))
            }
            Token::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(name, item)| Ok((name.clone(), algebra.map_scalars(item, function)?)));
                Ok(Token::Record(fields.collect::<Outcome<_>>()?))
            }
            Token::Matrix(_) => algebra
                .map_entries(case, &mut |algebra, entry| algebra.map_scalars(entry, function)),
            _ => Err(Refusal::unsupported(format!("arithmetic on this {}", case.type_of()))),
        })
    }
}
