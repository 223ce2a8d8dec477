//! Comparison within a tolerance.

use deferent_core::Term;

use super::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};

impl Algebra {
    /// Ptolemy's `isCloseTo`. `nil` is close to nothing, unless `matches_nil` lets it match itself.
    pub(in crate::moml) fn is_close(
        &mut self,
        left: &Token,
        right: &Token,
        tolerance: &Token,
        matches_nil: bool,
    ) -> Outcome<Term> {
        let mut is_close = Term::FALSE;
        for (left_holds, left) in left.cases() {
            for (right_holds, right) in right.cases() {
                let here = match self.are_cases_close(&left, &right, tolerance, matches_nil) {
                    // A test throws on a token of the wrong type, as on one of the wrong value.
                    Err(refusal) if matches_nil && !refusal.is_unsupported => Term::FALSE,
                    result => result?,
                };
                let here = self.all([left_holds, right_holds, here]);
                is_close = self.or(is_close, here);
            }
        }
        Ok(is_close)
    }

    fn are_cases_close(
        &mut self,
        left: &Token,
        right: &Token,
        tolerance: &Token,
        matches_nil: bool,
    ) -> Outcome<Term> {
        let mut parts = Vec::new();
        match (left, right) {
            (Token::Nil, _) | (_, Token::Nil) if !matches_nil => {
                return Err(Refusal::unsupported("`within` of `nil`"));
            }
            (Token::Nil, other) | (other, Token::Nil) => {
                parts.push((matches_nil && other.is_nil()).into())
            }
            (Token::Array(..), Token::Array(..))
                if !matches_nil && (left.is_nil() || right.is_nil()) =>
            {
                return Ok(Term::FALSE);
            }
            (Token::Scalar(Kind::Fixed(_), _), Token::Scalar(Kind::Fixed(_), _)) => {
                let (left, right) = (self.fixed_to_double(left)?, self.fixed_to_double(right)?);
                parts.push(self.is_within_margin(&left, &right, tolerance)?);
            }
            (Token::Array(..), Token::Scalar(..))
            | (Token::Scalar(..), Token::Array(..) | Token::Matrix(_))
            | (Token::Matrix(_), Token::Scalar(..)) => {
                return Err(Refusal::unsupported("comparing a structure with a single value"));
            }
            (Token::Array(a, a_length), Token::Array(b, b_length)) => {
                let lengths = (self.length(a, *a_length), self.length(b, *b_length));
                parts.push(self.eq(lengths.0, lengths.1));
                for (at, (a, b)) in a.iter().zip(b.iter()).enumerate() {
                    let (counts, is_close) =
                        (self.counts(at, *a_length), self.is_close(a, b, tolerance, matches_nil)?);
                    parts.push(self.implies(counts, is_close));
                }
            }
            (Token::Matrix(a), Token::Matrix(b)) => {
                let [a, b] = [a, b].map(|rows| Token::Array(rows.clone(), None));
                parts.push(self.are_cases_close(&a, &b, tolerance, matches_nil)?);
            }
            (Token::Record(a), Token::Record(b)) => {
                parts
                    .push(a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)).into());
                for (a, b) in a.iter().zip(b.iter()).filter(|(a, b)| a.0 == b.0) {
                    parts.push(self.is_close(&a.1, &b.1, tolerance, matches_nil)?);
                }
            }
            (Token::Scalar(a, _), Token::Scalar(b, _)) => match a.common(*b) {
                Some(Kind::Double) => parts.push(self.are_doubles_close(left, right, tolerance)?),
                Some(kind) if kind.is_integer() => {
                    // Whole numbers can differ only by the whole part of the tolerance.
                    let margin = self.round_to(Kind::Long, "floor", tolerance)?;
                    if self.as_i64(&margin) == Some(0) {
                        return self.test(Operator::Equal, left, right);
                    }
                    parts.push(self.is_within_margin(left, right, &margin)?);
                }
                _ => parts.push(self.test(Operator::Equal, left, right)?),
            },
            _ => parts.push(self.test(Operator::Equal, left, right)?),
        }
        Ok(self.all(parts))
    }

    fn are_doubles_close(
        &mut self,
        left: &Token,
        right: &Token,
        tolerance: &Token,
    ) -> Outcome<Term> {
        let left = self.convert(left, &Type::Scalar(Kind::Double))?;
        self.is_within_margin(&left, right, tolerance)
    }

    /// Neither is more than the margin above the other, which also holds of NaN.
    fn is_within_margin(&mut self, left: &Token, right: &Token, margin: &Token) -> Outcome<Term> {
        let high = self.binary(Operator::Add, left, margin)?;
        let low = self.binary(Operator::Subtract, left, margin)?;
        let (is_above, is_below) =
            (self.test(Operator::Greater, right, &high)?, self.test(Operator::Less, right, &low)?);
        let is_far = self.or(is_above, is_below);
        Ok(self.not(is_far))
    }
}
