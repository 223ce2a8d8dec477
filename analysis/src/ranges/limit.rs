//! Limits on a number, and the terms that say that one is kept.

use deferent_core::property::parse_decimal;
use deferent_core::{Integer, Op, Rational, Sort, Style, Term, Terms, Value};

/// One end of an interval.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RangeLimit {
    /// The number, as a property would write it.
    pub value: String,
    /// Whether the number itself lies outside the interval.
    pub is_strict: bool,
}

/// The way in which a search moves. It counts distances along that way, so that the search for a
/// lower limit is that for an upper limit of the negated number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Down,
    Up,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Down, Direction::Up];

    /// Turns a number into how far it is in this direction, and back.
    pub fn orient(self, number: &Rational) -> Rational {
        if self == Direction::Up { number.clone() } else { -number.clone() }
    }

    pub fn opposite(self) -> Direction {
        if self == Direction::Up { Direction::Down } else { Direction::Up }
    }
}

/// An upper limit on an [oriented](Direction::orient) number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Limit {
    pub value: Rational,
    pub is_strict: bool,
}

impl Limit {
    pub fn at_most(value: Rational) -> Limit {
        Limit { value, is_strict: false }
    }

    /// Whole numbers need no strict limit.
    pub fn below(value: Rational, is_whole: bool) -> Limit {
        match is_whole {
            true => Limit::at_most(value - Rational::ONE),
            false => Limit { value, is_strict: true },
        }
    }

    pub fn admits(&self, number: &Rational) -> bool {
        *number < self.value || *number == self.value && !self.is_strict
    }

    pub fn is_tighter_than(&self, other: &Limit) -> bool {
        (&self.value, !self.is_strict) < (&other.value, !other.is_strict)
    }

    /// The limit, in the opposite direction, that admits just what this one does not.
    pub fn complement(&self) -> Limit {
        Limit { value: -self.value.clone(), is_strict: !self.is_strict }
    }
}

/// A term, with the way in which its values are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    pub term: Term,
    pub sort: Sort,
    pub style: Style,
}

impl Scalar {
    pub fn new(terms: &Terms, term: Term, style: Style) -> Scalar {
        Scalar { term, sort: terms.sort(term), style }
    }

    pub fn is_whole(self) -> bool {
        matches!(self.sort, Sort::Int | Sort::BitVec(_))
    }

    fn is_unsigned(self) -> bool {
        self.sort == Sort::BitVec(1) || matches!(self.style, Style::Unsigned | Style::UnsignedByte)
    }

    /// How far a word can go in this direction.
    pub fn extreme(self, direction: Direction) -> Option<Rational> {
        let width = self.sort.width()? as usize;
        let count = Integer::ONE << width;
        let least = if self.is_unsigned() { Integer::ZERO } else { -(Integer::ONE << (width - 1)) };
        let extreme = if direction == Direction::Up { least + count - Integer::ONE } else { least };
        Some(direction.orient(&extreme.into()))
    }

    /// The number that a value stands for, if it is finite. For a double that is its shortest
    /// decimal, which orders the doubles as they are and turns back into the same one.
    pub fn number(self, value: &Value) -> Option<Rational> {
        match value {
            Value::BitVec(bits) if self.is_unsigned() => {
                Some(Rational::from(bits.unsigned().clone()))
            }
            Value::Float(double) if double.get().is_finite() => {
                let size = parse_decimal(&format!("{:e}", double.get().abs()))?;
                Some(if double.get() < 0.0 { -size } else { size })
            }
            _ => value.to_rational(),
        }
    }

    /// The value that stands for `number`, if the sort has one.
    pub fn value(self, number: &Rational) -> Option<Value> {
        let fits = |way: Direction| self.extreme(way).is_none_or(|end| way.orient(number) <= end);
        match self.sort {
            _ if !Direction::BOTH.into_iter().all(fits) => None,
            Sort::Int => Some(Value::int(number.floor())),
            Sort::BitVec(width) => Some(Value::bits(width, number.floor())),
            Sort::Real => Some(Value::real(number.clone())),
            Sort::Float64 => Some(Value::float(number.to_f64().value())),
            _ => None,
        }
    }

    /// True where the number keeps the limit. NaN keeps none.
    pub fn keeps(self, terms: &mut Terms, direction: Direction, limit: &Limit) -> Term {
        let limit = match (self.is_whole(), limit.is_strict) {
            (true, true) => Limit::below(limit.value.ceil().into(), true),
            (true, false) => Limit::at_most(limit.value.floor().into()),
            (false, _) => limit.clone(),
        };
        let Some(value) = self.value(&direction.orient(&limit.value)) else {
            return self.extreme(direction).is_some_and(|end| end <= limit.value).into();
        };
        let op = match (self.sort, limit.is_strict) {
            (Sort::BitVec(_), _) if self.is_unsigned() => Op::UnsignedLe,
            (_, true) => Op::Lt,
            (_, false) => Op::Le,
        };
        let constant = terms.constant(value);
        match direction {
            Direction::Up => terms.apply(op, &[self.term, constant]),
            Direction::Down => terms.apply(op, &[constant, self.term]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A wrong condition here would make a true proof into a false bound.
    #[test]
    fn a_condition_holds_just_for_the_numbers_that_its_limit_admits() {
        let mut terms = Terms::default();
        let sorts = [Sort::Int, Sort::Real, Sort::Float64, Sort::BitVec(1), Sort::BitVec(3)];
        let halves = || (-20..=20).map(|half| Rational::from(half) / Rational::from(2));
        let limits = || {
            halves()
                .flat_map(|v| [true, false].map(|is_strict| Limit { value: v.clone(), is_strict }))
        };
        for (sort, style) in
            sorts.into_iter().flat_map(|s| [(s, Style::Plain), (s, Style::Unsigned)])
        {
            let shape = Scalar { term: Term::TRUE, sort, style };
            for value in halves().filter_map(|number| shape.value(&number)) {
                let number = shape.number(&value).unwrap();
                let scalar = Scalar { term: terms.constant(value), ..shape };
                for (limit, direction) in
                    limits().flat_map(|l| Direction::BOTH.map(|d| (l.clone(), d)))
                {
                    let admits = limit.admits(&direction.orient(&number));
                    let keeps = scalar.keeps(&mut terms, direction, &limit);
                    assert_eq!(keeps, admits.into(), "{sort} {number} {direction:?} {limit:?}");
                }
            }
        }
    }
}
