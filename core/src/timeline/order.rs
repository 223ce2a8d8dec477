//! Comparisons that time an event.

use rustc_hash::FxHashMap;

use crate::{Op, Sort, Term, Terms};

/// How one real stands to another. Neither field holds when they are level.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Order {
    /// Whether the first is less.
    pub below: Term,
    /// Whether the first is greater.
    pub above: Term,
}

impl Order {
    /// Doubles that differ by at most this fraction of their operands differ only by rounding.
    pub const ROUNDING: f64 = 64.0 * f64::EPSILON;

    /// How `number` stands to zero.
    pub fn sign(terms: &mut Terms, number: Term) -> Order {
        let zero = terms.zero(terms.sort(number));
        Order::exact(terms, number, zero)
    }

    fn exact(terms: &mut Terms, left: Term, right: Term) -> Order {
        Order { below: terms.lt(left, right), above: terms.lt(right, left) }
    }

    /// Compares exactly, but doubles only up to their rounding, which would split one event in two.
    pub fn of(terms: &mut Terms, left: Term, right: Term) -> Order {
        if terms.sort(left) != Sort::Float64 {
            return Order::exact(terms, left, right);
        }
        let difference = terms.sub(left, right);
        let size = operand_size(terms, difference);
        let [fraction, largest] = [Order::ROUNDING, f64::MAX].map(|value| terms.float(value));
        let is_finite = terms.lt(size, largest);
        let size = terms.ite(is_finite, size, largest);
        let slack = terms.mul(size, fraction);
        Order::within(terms, left, right, slack)
    }

    /// Counts numbers as level if they differ by at most `slack`.
    pub fn within(terms: &mut Terms, left: Term, right: Term, slack: Term) -> Order {
        let (low, high) = (terms.sub(right, slack), terms.add(right, slack));
        Order { below: terms.lt(left, low), above: terms.lt(high, left) }
    }

    /// The order a moment later, if the first number gains on the second with this `speed`.
    pub fn just_after(self, terms: &mut Terms, speed: Term) -> Order {
        let heading = Order::sign(terms, speed);
        let (at_most, at_least) = (terms.not(self.above), terms.not(self.below));
        Order {
            below: terms.ite(heading.below, at_most, self.below),
            above: terms.ite(heading.above, at_least, self.above),
        }
    }

    /// The value of `comparison`, which is `Lt`, `Le` or an equality, on the two numbers.
    pub fn meets(self, terms: &mut Terms, comparison: Op) -> Term {
        match comparison {
            Op::Lt => self.below,
            Op::Le => terms.not(self.above),
            _ => {
                let apart = terms.or(self.below, self.above);
                terms.not(apart)
            }
        }
    }
}

/// The value of `root` if none of its sums cancelled. Its rounding error grows with that.
fn operand_size(terms: &mut Terms, root: Term) -> Term {
    let mut sizes: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.subterms_until([root], |term| terms.sort(term) != Sort::Float64) {
        let size = match (terms.op(term), terms.args(term)) {
            (Op::Add | Op::Sub, &[left, right]) => terms.add(sizes[&left], sizes[&right]),
            (Op::Mul, &[left, right]) => terms.mul(sizes[&left], sizes[&right]),
            (Op::Neg, &[operand]) => sizes[&operand],
            (Op::Ite, &[test, then, otherwise]) => terms.ite(test, sizes[&then], sizes[&otherwise]),
            _ => {
                let (is_negative, negated) = (Order::sign(terms, term).below, terms.neg(term));
                terms.ite(is_negative, negated, term)
            }
        };
        sizes.insert(term, size);
    }
    sizes[&root]
}
