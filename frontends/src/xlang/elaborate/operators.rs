//! Arithmetic and comparison, with their run-time faults.

use deferent_core::{MathFunction, Op, Term, Value};

use super::Elaborator;
use crate::xlang::data::{Data, Kind};
use crate::xlang::limits::MAX_CONSTANT_SIZE;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::Operator;

pub(super) const OUTSIDE_DOMAIN: &str = "argument outside the function's domain";

impl Elaborator<'_, '_> {
    pub(super) fn negate(&mut self, operand: &Data, span: Span) -> Outcome<Data> {
        if let Data::Group(Kind::Array, items) = operand {
            self.spend(items.len(), span)?;
            let items = items.iter().map(|item| self.negate(item, span));
            return Ok(Data::group(Kind::Array, items.collect::<Outcome<Vec<_>>>()?));
        }
        let operand = self.expect_number(operand, span)?;
        let zero = self.terms.zero_like(operand);
        if self.terms.value(operand).is_none() {
            self.check_overflow(Op::Sub, zero, operand, span);
        }
        Ok(Data::Scalar(self.terms.neg(operand)))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &Data,
        right: &Data,
        span: Span,
    ) -> Outcome<Data> {
        use Operator::*;
        self.spend(1, span)?;
        let term = match (operator, left, right) {
            _ if left.may_be_infinite() || right.may_be_infinite() => {
                return self.on_extended(operator, left, right, span);
            }
            (Multiply, Data::Group(Kind::Array, _), Data::Group(Kind::Array, _)) => {
                return self.matrix_product(left, right, span);
            }
            (Equal, ..) => self.equal(left, right, span)?,
            (NotEqual, ..) => {
                let equal = self.equal(left, right, span)?;
                self.terms.not(equal)
            }
            (Add, &Data::Scalar(first), &Data::Scalar(second))
                if self.is_string(first) && self.is_string(second) =>
            {
                self.joined(first, second, span)?
            }
            (_, Data::Group(Kind::Array, _), _) | (_, _, Data::Group(Kind::Array, _)) => {
                return self.on_arrays(operator, left, right, span);
            }
            _ => {
                let (left, right) =
                    (self.expect_number(left, span)?, self.expect_number(right, span)?);
                self.on_numbers(operator, left, right, span)?
            }
        };
        Ok(Data::Scalar(term))
    }

    fn on_arrays(
        &mut self,
        operator: Operator,
        left: &Data,
        right: &Data,
        span: Span,
    ) -> Outcome<Data> {
        use Operator::*;
        let pairs: Vec<(&Data, &Data)> = match (operator, left, right) {
            (
                Add | Subtract | MultiplyEach | DivideEach,
                Data::Group(Kind::Array, ours),
                Data::Group(Kind::Array, theirs),
            ) if ours.len() == theirs.len() => ours.iter().zip(&**theirs).collect(),
            (Multiply | MultiplyEach | Divide | DivideEach, _, Data::Scalar(_)) => {
                left.items().iter().map(|item| (item, right)).collect()
            }
            (Multiply | MultiplyEach | DivideEach, Data::Scalar(_), _) => {
                right.items().iter().map(|item| (left, item)).collect()
            }
            _ => {
                let (left, right) = (left.type_name(&self.terms), right.type_name(&self.terms));
                return self.error(
                    span,
                    format!("this operator does not apply to `{left}` and `{right}`"),
                );
            }
        };
        let items = pairs.into_iter().map(|(left, right)| self.binary(operator, left, right, span));
        Ok(Data::group(Kind::Array, items.collect::<Outcome<Vec<_>>>()?))
    }

    /// Of matrices and vectors in any pairing; two vectors give their scalar product.
    fn matrix_product(&mut self, left: &Data, right: &Data, span: Span) -> Outcome<Data> {
        if let Some(Data::Group(Kind::Array, _)) = left.items().first() {
            let rows = left.items().iter().map(|row| self.matrix_product(row, right, span));
            return Ok(Data::group(Kind::Array, rows.collect::<Outcome<Vec<_>>>()?));
        }
        let (columns, rows) = (left.items().len(), right.items().len());
        if columns != rows || rows == 0 {
            let message = format!(
                "a matrix product needs as many columns on its left as rows on its right, but \
                 these are {columns} and {rows}; `.*` multiplies element by element"
            );
            return self.error(span, message);
        }
        let mut sum = self.binary(Operator::Multiply, &left.items()[0], &right.items()[0], span)?;
        for (factor, row) in left.items().iter().zip(right.items()).skip(1) {
            let product = self.binary(Operator::Multiply, factor, row, span)?;
            sum = self.binary(Operator::Add, &sum, &product, span)?;
        }
        Ok(sum)
    }

    /// The largest whole real that is not above `real`.
    pub(super) fn floor(&mut self, real: Term) -> Term {
        let round_down = if self.terms.is_exact() { Op::Floor } else { Op::FloatFloor };
        let floor = self.terms.apply(round_down, &[real]);
        self.terms.widen(floor)
    }

    /// Whether the form of a real shows that it has no fraction.
    pub(super) fn is_whole(&self, real: Term) -> bool {
        match (self.terms.op(real), self.terms.args(real)) {
            (Op::ToReal | Op::BitsToFloat | Op::FloatFloor, _) => true,
            (Op::Neg, &[operand]) => self.is_whole(operand),
            _ => self.terms.known_number(real).is_some_and(|number| number.denominator().is_one()),
        }
    }

    /// A real as an int, cut towards zero as in C++.
    pub(super) fn truncate(&mut self, real: Term, span: Span) -> Term {
        if self.settings.overflow {
            let [low, high] = [-(1i64 << 31) - 1, 1 << 31].map(|end| self.terms.fraction(end));
            let outside = [self.terms.le(real, low), self.terms.le(high, real)];
            let outside = self.terms.any(outside);
            self.fault(outside, span, "32-bit overflow");
        }
        if !self.terms.is_exact() {
            return self.terms.apply(Op::FloatToBits(32), &[real]);
        }
        let down = self.terms.apply(Op::Floor, &[real]);
        if self.is_whole(real) {
            return down;
        }
        let (is_negative, negated) = (self.terms.sign(real).below, self.terms.neg(real));
        let size = self.terms.apply(Op::Floor, &[negated]);
        let up = self.terms.neg(size);
        self.terms.ite(is_negative, up, down)
    }

    /// Widens an int that meets a real.
    pub(super) fn unify(&mut self, left: Term, right: Term) -> (Term, Term) {
        if self.terms.is_real(left) || self.terms.is_real(right) {
            (self.terms.widen(left), self.terms.widen(right))
        } else {
            (left, right)
        }
    }

    /// The scalars of two values of one type, in pairs.
    pub(super) fn paired(
        &mut self,
        left: &Data,
        right: &Data,
        span: Span,
    ) -> Outcome<Vec<(Term, Term)>> {
        self.spend(1, span)?;
        match (left, right) {
            (&Data::Scalar(ours), &Data::Scalar(theirs)) => {
                let (ours, theirs) = self.unify(ours, theirs);
                if self.terms.sort(ours) == self.terms.sort(theirs) {
                    return Ok(vec![(ours, theirs)]);
                }
            }
            (Data::Group(Kind::List | Kind::Map, _), _) => {
                return self.error(span, "comparing whole lists or maps is not supported");
            }
            (Data::Group(kind, ours), Data::Group(other, theirs))
                if kind == other && ours.len() == theirs.len() =>
            {
                let pairs = ours
                    .iter()
                    .zip(&**theirs)
                    .map(|(ours, theirs)| self.paired(ours, theirs, span));
                return Ok(pairs.collect::<Outcome<Vec<_>>>()?.concat());
            }
            (Data::Group(Kind::Extended, _), Data::Scalar(_))
            | (Data::Scalar(_), Data::Group(Kind::Extended, _)) => {
                return Ok(vec![(self.finite(left, span)?, self.finite(right, span)?)]);
            }
            (Data::Infinite, _) => return self.mismatch(span, "", left),
            _ => {}
        }
        self.mismatch(span, &left.type_name(&self.terms), right)
    }

    pub(super) fn equal(&mut self, left: &Data, right: &Data, span: Span) -> Outcome<Term> {
        let pairs = self.paired(left, right, span)?;
        let equalities: Vec<Term> =
            pairs.into_iter().map(|(left, right)| self.terms.equal_values(left, right)).collect();
        Ok(self.terms.all(equalities))
    }

    pub(super) fn on_numbers(
        &mut self,
        operator: Operator,
        left: Term,
        right: Term,
        span: Span,
    ) -> Outcome<Term> {
        if operator == Operator::Power {
            return self.power(left, right, span);
        }
        let (left, right) = self.unify(left, right);
        let op = match operator {
            Operator::Less => return Ok(self.terms.lt(left, right)),
            Operator::LessEqual => return Ok(self.terms.le(left, right)),
            Operator::Greater => return Ok(self.terms.lt(right, left)),
            Operator::GreaterEqual => return Ok(self.terms.le(right, left)),
            Operator::Add => Op::Add,
            Operator::Subtract => Op::Sub,
            Operator::Multiply | Operator::MultiplyEach => Op::Mul,
            _ => Op::Div,
        };
        self.arithmetic(op, left, right, span)
    }

    pub(super) fn arithmetic(
        &mut self,
        op: Op,
        left: Term,
        right: Term,
        span: Span,
    ) -> Outcome<Term> {
        if matches!(op, Op::Div | Op::Rem) {
            let by_zero = self.terms.equals_zero(right);
            self.fault(by_zero, span, "division by zero");
        }
        self.check_overflow(op, left, right, span);
        let result = self.terms.apply(op, &[left, right]);
        if self.terms.is_oversized(result) {
            return self.error(
                span,
                format!("this constant has more than the limit of {MAX_CONSTANT_SIZE} bits"),
            );
        }
        Ok(result)
    }

    fn check_overflow(&mut self, op: Op, left: Term, right: Term, span: Span) {
        if !self.settings.overflow || !self.terms.is_int(left) {
            return;
        }
        let is_exact = self.terms.is_exact();
        let wide = [left, right].map(|term| {
            if is_exact { term } else { self.terms.apply(Op::SignExtend(32), &[term]) }
        });
        let result = self.terms.apply(op, &wide);
        let [low, high] = [i32::MIN, i32::MAX].map(|end| {
            self.terms.constant(if is_exact { Value::int(end) } else { Value::bits(64, end) })
        });
        let (below, above) = (self.terms.lt(result, low), self.terms.lt(high, result));
        let outside = self.terms.or(below, above);
        self.fault(outside, span, "32-bit overflow");
    }

    /// A constant whole exponent is multiplied out, so that the result stays exact.
    fn power(&mut self, base: Term, exponent: Term, span: Span) -> Outcome<Term> {
        let whole =
            self.terms.known_number(exponent).filter(|number| number.denominator().is_one());
        let Some(count) = whole.and_then(|number| i16::try_from(number.numerator()).ok()) else {
            return Ok(self.real_power(base, exponent, span));
        };
        let mut square =
            if count < 0 || self.terms.is_real(exponent) { self.terms.widen(base) } else { base };
        let sort = self.terms.sort(square);
        let one = self.terms.number(sort, 1);
        let (mut product, mut remaining) = (one, count.unsigned_abs());
        while remaining > 0 {
            if remaining % 2 == 1 {
                product = self.arithmetic(Op::Mul, product, square, span)?;
            }
            remaining /= 2;
            if remaining > 0 {
                square = self.arithmetic(Op::Mul, square, square, span)?;
            }
        }
        if count < 0 { self.arithmetic(Op::Div, one, product, span) } else { Ok(product) }
    }

    fn real_power(&mut self, base: Term, exponent: Term, span: Span) -> Term {
        let is_whole = self.terms.is_int(exponent);
        let (base, exponent) = (self.terms.widen(base), self.terms.widen(exponent));
        let (is_zero, inverts) = (self.terms.equals_zero(base), self.terms.sign(exponent).below);
        let by_zero = self.terms.and(is_zero, inverts);
        self.fault(by_zero, span, "division by zero");
        if !is_whole {
            let floor = self.floor(exponent);
            let (is_negative, is_fraction) =
                (self.terms.sign(base).below, self.terms.lt(floor, exponent));
            let is_complex = self.terms.and(is_negative, is_fraction);
            self.fault(is_complex, span, OUTSIDE_DOMAIN);
        }
        self.terms.apply(Op::Math(MathFunction::Pow), &[base, exponent])
    }
}
