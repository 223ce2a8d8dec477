//! Linear forms over integers and reals, and comparisons between them.

use std::collections::BTreeMap;

use dashu_base::{Gcd, Signed};
use deferent_core::{Integer, Natural, Op, Rational, Sort, Term, Terms};

/// A weighted sum of leaves: variables, or terms that are not linear.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// By rising term, with no zero weight.
    pub parts: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn leaf(term: Term) -> Linear {
        Linear { parts: vec![(term, Rational::ONE)], constant: Rational::ZERO }
    }

    /// The form of `left - right`.
    pub fn difference(terms: &Terms, left: Term, right: Term) -> Linear {
        let mut pending = BTreeMap::from([(left, Rational::ONE)]);
        *pending.entry(right).or_default() -= Rational::ONE;
        let mut form = Linear::default();
        // Newest first, so that a shared subterm is opened once, with its total weight.
        while let Some((term, weight)) = pending.pop_last() {
            let number = |term: Term| terms.value(term).and_then(|value| value.to_rational());
            let mut add =
                |term: Term, weight: Rational| *pending.entry(term).or_default() += weight;
            let factor = terms.args(term).get(1).and_then(|&right| number(right));
            match (terms.op(term), terms.args(term), factor) {
                _ if weight.is_zero() => {}
                (Op::Const(_), ..) => form.constant += weight * number(term).unwrap_or_default(),
                (Op::ToReal, &[inner], _) => add(inner, weight),
                (Op::Neg, &[inner], _) => add(inner, -weight),
                (op @ (Op::Add | Op::Sub), &[a, b], _) => {
                    add(a, weight.clone());
                    add(b, if op == Op::Add { weight } else { -weight });
                }
                (Op::Mul, &[a, _], Some(factor)) => add(a, weight * factor),
                (Op::Div, &[a, _], Some(by)) if terms.sort(term) == Sort::Real && !by.is_zero() => {
                    add(a, weight / by);
                }
                _ => form.parts.push((term, weight)),
            }
        }
        form.parts.reverse();
        form
    }

    pub fn leaves(&self) -> impl Iterator<Item = Term> + '_ {
        self.parts.iter().map(|part| part.0)
    }

    pub fn weight(&self, leaf: Term) -> Option<&Rational> {
        self.parts.binary_search_by_key(&leaf, |part| part.0).ok().map(|at| &self.parts[at].1)
    }

    pub fn scaled(&self, factor: &Rational) -> Linear {
        Linear::default().plus(self, factor)
    }

    pub fn negated(&self) -> Linear {
        self.scaled(&Rational::NEG_ONE)
    }

    /// `self + factor * other`.
    pub fn plus(&self, other: &Linear, factor: &Rational) -> Linear {
        let mut parts = self.parts.clone();
        for (leaf, weight) in &other.parts {
            match parts.binary_search_by_key(leaf, |part| part.0) {
                Ok(at) => parts[at].1 += weight * factor,
                Err(at) => parts.insert(at, (*leaf, weight * factor)),
            }
        }
        parts.retain(|part| !part.1.is_zero());
        Linear { parts, constant: &self.constant + &other.constant * factor }
    }

    /// The positive multiple whose weights are coprime integers.
    pub fn normalised(self) -> Linear {
        let Some((first, rest)) = self.parts.split_first() else { return self };
        let start: (Natural, Natural) =
            (first.1.numerator().clone().into_parts().1, first.1.denominator().clone());
        let (divisor, multiple) = rest.iter().fold(start, |(divisor, multiple), (_, weight)| {
            let common = (&multiple).gcd(weight.denominator());
            (divisor.gcd(weight.numerator()), multiple * weight.denominator() / common)
        });
        if divisor == multiple {
            return self;
        }
        self.scaled(&Rational::from_parts(multiple.into(), divisor))
    }

    pub fn has_integer_leaves(&self, terms: &Terms) -> bool {
        self.leaves().all(|leaf| terms.sort(leaf) == Sort::Int)
    }

    pub fn evaluate(&self, mut value_of: impl FnMut(Term) -> Rational) -> Rational {
        let products = self.parts.iter().map(|(leaf, weight)| value_of(*leaf) * weight);
        products.fold(self.constant.clone(), |sum, product| sum + product)
    }

    /// As a term of `sort`. For Int, all its numbers must be whole.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        let number = |terms: &mut Terms, value: &Rational| match sort {
            Sort::Int => terms.int(value.floor()),
            _ => terms.real(value.clone()),
        };
        let mut sum = terms.zero(sort);
        for (leaf, weight) in &self.parts {
            let leaf =
                if terms.sort(*leaf) == sort { *leaf } else { terms.apply(Op::ToReal, &[*leaf]) };
            let weight = number(terms, weight);
            let product = terms.mul(leaf, weight);
            sum = terms.add(sum, product);
        }
        if self.constant.is_negative() {
            let magnitude = number(terms, &-&self.constant);
            return terms.sub(sum, magnitude);
        }
        let constant = number(terms, &self.constant);
        terms.add(sum, constant)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
    AtMost,
    Below,
    Equal,
}

/// The statement that `form` has `relation` to zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub form: Linear,
    pub relation: Comparator,
}

impl Comparison {
    /// The normal form: coprime weights, and over integers a whole constant and no `Below`.
    pub fn new(terms: &Terms, form: Linear, mut relation: Comparator) -> Comparison {
        let mut form = form.normalised();
        if !form.parts.is_empty() && form.has_integer_leaves(terms) {
            match relation {
                Comparator::AtMost => form.constant = form.constant.ceil().into(),
                Comparator::Below => {
                    form.constant = (form.constant.floor() + Integer::ONE).into();
                    relation = Comparator::AtMost;
                }
                Comparator::Equal if !form.constant.is_int() => form.parts.clear(),
                Comparator::Equal => {}
            }
        }
        Comparison { form, relation }
    }

    /// What `atom` states, if it compares integers or reals.
    pub fn of(terms: &Terms, atom: Term) -> Option<Comparison> {
        let &[left, right] = terms.args(atom) else { return None };
        let relation = match terms.op(atom) {
            _ if !matches!(terms.sort(left), Sort::Int | Sort::Real) => return None,
            Op::Le => Comparator::AtMost,
            Op::Lt => Comparator::Below,
            Op::Eq => Comparator::Equal,
            _ => return None,
        };
        Some(Comparison::new(terms, Linear::difference(terms, left, right), relation))
    }

    /// The opposite of an inequality. For an equation, that the form is positive.
    pub fn negated(&self, terms: &Terms) -> Comparison {
        let is_strict = self.relation == Comparator::Below;
        let relation = if is_strict { Comparator::AtMost } else { Comparator::Below };
        Comparison::new(terms, self.form.negated(), relation)
    }

    /// The one or two inequalities that say the same.
    pub fn inequalities(self) -> Vec<Comparison> {
        if self.relation != Comparator::Equal {
            return vec![self];
        }
        let relation = Comparator::AtMost;
        [self.form.negated(), self.form].map(|form| Comparison { form, relation }).into()
    }

    pub fn holds_for(&self, value_of_form: &Rational) -> bool {
        match self.relation {
            Comparator::AtMost => !value_of_form.is_positive(),
            Comparator::Below => value_of_form.is_negative(),
            Comparator::Equal => value_of_form.is_zero(),
        }
    }

    /// A term with positive weights on both sides, as a person would write it.
    pub fn to_term(&self, terms: &mut Terms) -> Term {
        if self.form.parts.is_empty() {
            return self.holds_for(&self.form.constant).into();
        }
        let sort = if self.form.has_integer_leaves(terms) { Sort::Int } else { Sort::Real };
        let parts = self.form.parts.iter().filter(|part| part.1.is_positive()).cloned();
        let mut left = Linear { parts: parts.collect(), constant: Rational::ZERO };
        if left.parts.is_empty() {
            left.constant = self.form.constant.clone();
        }
        let right = left.plus(&self.form, &Rational::NEG_ONE);
        let (left, right) = (left.to_term(terms, sort), right.to_term(terms, sort));
        match self.relation {
            Comparator::AtMost => terms.le(left, right),
            Comparator::Below => terms.lt(left, right),
            Comparator::Equal => terms.eq(left, right),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_bounds_are_tightened() {
        let mut terms = Terms::default();
        let [x, y] = ["x", "y"].map(|name| terms.var(name, Sort::Int));
        let [two, four, five] = [2, 4, 5].map(|number| terms.int(number));
        let (double, quadruple) = (terms.mul(x, two), terms.mul(y, four));
        let sum = terms.add(quadruple, five);
        let (below, equal) = (terms.lt(double, sum), terms.eq(double, sum));
        let tightened = Comparison::of(&terms, below).unwrap().to_term(&mut terms);
        let twice = terms.mul(y, two);
        let limit = terms.add(twice, two);
        assert_eq!(tightened, terms.le(x, limit));
        assert_eq!(Comparison::of(&terms, equal).unwrap().to_term(&mut terms), Term::FALSE);
    }
}
