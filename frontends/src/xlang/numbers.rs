//! The system under construction, with arithmetic that serves both kinds of numbers.

use std::ops::{Deref, DerefMut};

use deferent_core::{Draw, Numbers, Op, Order, Rational, Sort, System, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::limits::MAX_CONSTANT_SIZE;

/// Products are spread over a chain of up to this many choices, which keeps them linear.
const MAX_CHOICE_DEPTH: usize = 64;

pub(super) type Substitution = FxHashMap<Term, Term>;

/// Dereferences to the system's terms.
pub(super) struct Builder {
    pub system: System,
    pub int_sort: Sort,
    pub real_sort: Sort,
}

impl Deref for Builder {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.system.terms
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.system.terms
    }
}

impl Builder {
    pub fn new(name: &str, numbers: Numbers) -> Builder {
        let mut system = System::new(name);
        system.numbers = Some(numbers);
        Builder { system, int_sort: numbers.integer(32), real_sort: numbers.double() }
    }

    pub fn is_exact(&self) -> bool {
        self.real_sort == Sort::Real
    }

    pub fn is_int(&self, term: Term) -> bool {
        self.sort(term) == self.int_sort
    }

    pub fn is_real(&self, term: Term) -> bool {
        self.sort(term) == self.real_sort
    }

    pub fn input(&mut self, name: &str, sort: Sort, draw: Draw) -> Term {
        let var = self.system.add_input(name, sort);
        let position = self.system.inputs.len() - 1;
        self.system.inputs[position].draw = draw;
        var
    }

    pub fn whole(&mut self, value: i64) -> Term {
        self.system.terms.number(self.int_sort, value)
    }

    pub fn fraction(&mut self, value: impl Into<Rational>) -> Term {
        let value = value.into();
        if self.is_exact() { self.real(value) } else { self.float(value.to_f64().value()) }
    }

    pub fn widen(&mut self, term: Term) -> Term {
        match self.sort(term) {
            Sort::Int => self.apply(Op::ToReal, &[term]),
            Sort::BitVec(_) => self.apply(Op::BitsToFloat, &[term]),
            _ => term,
        }
    }

    pub fn known_number(&self, term: Term) -> Option<Rational> {
        self.value(term).and_then(Value::to_rational)
    }

    pub fn known_int(&self, term: Term) -> Option<i64> {
        let value = self.value(term)?.to_integer()?;
        Some(i64::try_from(&value).unwrap_or(i64::MAX))
    }

    /// Whether it is, or is scaled by, a constant that has grown past the limit.
    pub fn is_oversized(&self, term: Term) -> bool {
        let constant = self.args(term).last().copied().unwrap_or(term);
        self.known_number(constant).is_some_and(|number| {
            number.numerator().as_sign_words().1.len().max(number.denominator().as_words().len())
                > MAX_CONSTANT_SIZE / 64
        })
    }

    pub fn is_zero(&self, term: Term) -> bool {
        self.known_number(term).is_some_and(|number| number.is_zero())
    }

    pub fn zero_like(&mut self, term: Term) -> Term {
        let sort = self.sort(term);
        self.zero(sort)
    }

    pub fn equals_zero(&mut self, term: Term) -> Term {
        let zero = self.zero_like(term);
        self.equal_values(term, zero)
    }

    pub fn sign(&mut self, term: Term) -> Order {
        Order::sign(self, term)
    }

    pub fn abs(&mut self, term: Term) -> Term {
        let (sign, negated) = (self.sign(term), self.neg(term));
        self.ite(sign.below, negated, term)
    }

    /// A sum that drops a zero even on doubles, where the core may not.
    pub fn plus(&mut self, left: Term, right: Term) -> Term {
        match (self.is_zero(left), self.is_zero(right)) {
            (_, true) => left,
            (true, _) => right,
            _ => self.add(left, right),
        }
    }

    pub fn minus(&mut self, left: Term, right: Term) -> Term {
        match (self.is_zero(left), self.is_zero(right)) {
            (_, true) => left,
            (true, _) => self.neg(right),
            _ => self.sub(left, right),
        }
    }

    pub fn times(&mut self, left: Term, right: Term) -> Term {
        for (factor, other) in [(left, right), (right, left)] {
            match self.known_number(factor) {
                Some(number) if number.is_zero() => return self.zero_like(factor),
                Some(number) if number.is_one() => return other,
                _ => {}
            }
        }
        for (choice, other) in [(left, right), (right, left)] {
            if self.is_choice_of_constants(choice, MAX_CHOICE_DEPTH)
                && let &[condition, then, otherwise] = self.args(choice)
            {
                let (then, otherwise) = (self.times(then, other), self.times(otherwise, other));
                return self.ite(condition, then, otherwise);
            }
        }
        self.mul(left, right)
    }

    /// Whether it is a chain of choices that each settle on a constant.
    fn is_choice_of_constants(&self, term: Term, depth: usize) -> bool {
        match (self.op(term), self.args(term)) {
            (Op::Ite, &[_, then, otherwise]) if depth > 0 => [(then, otherwise), (otherwise, then)]
                .into_iter()
                .find(|(settled, _)| self.value(*settled).is_some())
                .is_some_and(|(_, rest)| self.is_choice_of_constants(rest, depth - 1)),
            _ => self.value(term).is_some(),
        }
    }

    pub fn over(&mut self, dividend: Term, divisor: Term) -> Term {
        match self.known_number(divisor) {
            _ if self.is_zero(dividend) => dividend,
            Some(number) if number.is_one() => dividend,
            Some(number) if number == Rational::NEG_ONE => self.neg(dividend),
            _ => self.div(dividend, divisor),
        }
    }

    /// Compares two reals: exactly, or on doubles up to their rounding.
    pub fn order(&mut self, left: Term, right: Term) -> Order {
        Order::of(self, left, right)
    }

    /// `start + change`. On doubles, a sum that cancels but for its rounding is zero, since
    /// nothing would later tell that rest from a small number.
    pub fn moved(&mut self, start: Term, change: Term) -> Term {
        let sum = self.plus(start, change);
        if self.is_exact() || sum == start {
            return sum;
        }
        let (size, rest, fraction) = (self.abs(start), self.abs(sum), self.float(Order::ROUNDING));
        let (rounding, zero) = (self.mul(size, fraction), self.fraction(0));
        let cancels = self.lt(rest, rounding);
        self.ite(cancels, zero, sum)
    }

    /// `wanted` and not `unwanted`.
    pub fn unless(&mut self, wanted: Term, unwanted: Term) -> Term {
        let absent = self.not(unwanted);
        self.and(wanted, absent)
    }

    pub fn replace(&mut self, term: Term, substitution: &mut Substitution) -> Term {
        self.substitute(&[term], substitution)[0]
    }
}
