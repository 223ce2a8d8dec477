//! Variables that can hold `infinite`, as the time advance of a DEVS model does.
//!
//! Such a value is a flag and a real, which is zero while the flag is set.

use deferent_core::Term;

use super::Elaborator;
use super::classes::Member;
use crate::xlang::data::{Data, Kind};
use crate::xlang::model::Role;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{ClassKind, Expression, Operator, Section};

impl Data {
    pub(super) fn may_be_infinite(&self) -> bool {
        matches!(self, Data::Infinite | Data::Group(Kind::Extended, _))
    }
}

impl Elaborator<'_, '_> {
    pub(super) fn may_hold_infinite(&self, role: Role) -> bool {
        role == Role::Value && self.model.parts[self.part].kind == ClassKind::Discrete
    }

    /// `default`, with room for `infinite` if the variable is ever given that.
    pub(super) fn with_room(&mut self, member: Member<'_>, path: &str, default: Data) -> Data {
        let is_variable = member.declaration.prefixes.section == Section::Value;
        let first = member.value.and_then(Expression::as_name);
        let starts_infinite = first.is_some_and(|name| match self.frame.current(name) {
            Some(data) => data.may_be_infinite(),
            None => matches!(name, "infinite" | "infinity"),
        });
        match default {
            Data::Scalar(zero)
                if is_variable
                    && self.may_hold_infinite(Role::Value)
                    && self.terms.is_real(zero)
                    && (starts_infinite || self.learned.infinite.contains(path)) =>
            {
                self.extended(Term::FALSE, zero)
            }
            _ => default,
        }
    }

    pub(super) fn extended(&mut self, is_infinite: Term, value: Term) -> Data {
        let zero = self.terms.fraction(0);
        let value = self.terms.ite(is_infinite, zero, value);
        Data::group(Kind::Extended, [is_infinite, value].map(Data::Scalar))
    }

    /// Whether a number is infinite, and else its value as a real.
    pub(super) fn split(&mut self, number: &Data, span: Span) -> Outcome<(Term, Term)> {
        match number {
            Data::Infinite => Ok((Term::TRUE, self.terms.fraction(0))),
            Data::Group(Kind::Extended, _) => Ok((number.head(), number.leaves()[1])),
            _ => self.expect_number(number, span).map(|term| (Term::FALSE, self.terms.widen(term))),
        }
    }

    /// The value of a number where `infinite` has no meaning.
    pub(super) fn finite(&mut self, number: &Data, span: Span) -> Outcome<Term> {
        let (is_infinite, value) = self.split(number, span)?;
        self.fault(is_infinite, span, "`infinite` where a finite number is needed");
        Ok(value)
    }

    pub(super) fn on_extended(
        &mut self,
        operator: Operator,
        left: &Data,
        right: &Data,
        span: Span,
    ) -> Outcome<Data> {
        use Operator::*;
        let [(left_is_infinite, ours), (right_is_infinite, theirs)] =
            [self.split(left, span)?, self.split(right, span)?];
        let either = self.terms.or(left_is_infinite, right_is_infinite);
        match operator {
            Add | Subtract => {
                if operator == Subtract {
                    self.finite(right, span)?;
                }
                let value = self.on_numbers(operator, ours, theirs, span)?;
                Ok(self.extended(either, value))
            }
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual => {
                // Against an infinite number, the flags compare as the numbers do.
                let [zero, one] = [0, 1].map(|rank| self.terms.fraction(rank));
                let [left, right] =
                    [(left_is_infinite, ours), (right_is_infinite, theirs)].map(|(flag, value)| {
                        let rank = self.terms.ite(flag, one, zero);
                        Data::Scalar(self.terms.ite(either, rank, value))
                    });
                self.binary(operator, &left, &right, span)
            }
            _ => {
                let (left, right) = (self.finite(left, span)?, self.finite(right, span)?);
                self.on_numbers(operator, left, right, span).map(Data::Scalar)
            }
        }
    }

    /// `min` or `max`, as `order` is `Less` or `Greater`.
    pub(super) fn extreme(
        &mut self,
        order: Operator,
        [left, right]: [&Data; 2],
        span: Span,
    ) -> Outcome<Data> {
        let wins = self.on_extended(order, left, right, span)?.leaves()[0];
        let (ours, theirs) = (self.split(left, span)?, self.split(right, span)?);
        let is_infinite = match order {
            Operator::Less => self.terms.and(ours.0, theirs.0),
            _ => self.terms.or(ours.0, theirs.0),
        };
        let value = self.terms.ite(wins, ours.1, theirs.1);
        Ok(match is_infinite {
            Term::FALSE => Data::Scalar(value),
            _ => self.extended(is_infinite, value),
        })
    }
}
