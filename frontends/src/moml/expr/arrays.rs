//! Operations on arrays, shared by functions and actors.

use deferent_core::Term;

use crate::moml::limits::MAX_ELEMENTS;
use crate::moml::token::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};

impl Algebra {
    /// Each item of an array, with whether it lies within the length.
    pub(in crate::moml) fn items(&mut self, array: &Token) -> Outcome<Vec<(Term, Token)>> {
        match array {
            Token::Array(items, length) => {
                let items = items.iter().enumerate();
                Ok(items.map(|(at, item)| (self.counts(at, *length), item.clone())).collect())
            }
            Token::Matrix(rows) => self.items(&Token::Array(rows.clone(), None)),
            Token::Never => Ok(Vec::new()),
            Token::Union(_) => Err(Refusal::unsupported("an array that may be `nil`")),
            other => Err(other.mismatch("an array")),
        }
    }

    /// Whether `index` lies within the array, and the item there.
    pub(in crate::moml) fn find_element(
        &mut self,
        array: &Token,
        index: &Token,
    ) -> Outcome<(Term, Token)> {
        let index = self.convert(index, &Type::Scalar(Kind::Int))?;
        let items = self.items(array)?;
        if !self.is_typing
            && let Some(at) = self.as_i64(&index)
        {
            let item = usize::try_from(at).ok().and_then(|at| items.get(at).cloned());
            return Ok(item.unwrap_or((Term::FALSE, Token::Never)));
        }
        let mut found = Token::Never;
        for (at, (_, item)) in items.iter().enumerate().rev() {
            let is_here = self.is(&index, at)?;
            found = self.select(is_here, item, &found);
        }
        let length = match array {
            Token::Array(_, Some(length)) => Token::Scalar(Kind::Int, *length),
            _ => self.integer(items.len() as i64),
        };
        Ok((self.is_index(&index, &length)?, found))
    }

    /// Whether `0 <= index < length`.
    pub(in crate::moml) fn is_index(&mut self, index: &Token, length: &Token) -> Outcome<Term> {
        let zero = self.integer(0);
        let is_natural = self.test(Operator::LessOrEqual, &zero, index)?;
        let is_within = self.test(Operator::Less, index, length)?;
        Ok(self.and(is_natural, is_within))
    }

    pub(in crate::moml) fn element(&mut self, array: &Token, index: &Token) -> Outcome<Token> {
        self.map_cases(array, &mut |algebra, array| {
            let (is_within, item) = algebra.find_element(array, index)?;
            let is_outside = algebra.not(is_within);
            algebra.fault(is_outside, "index out of range");
            Ok(item)
        })
    }

    /// The array with one item replaced. An index out of range changes nothing.
    pub(in crate::moml) fn update(
        &mut self,
        array: &Token,
        index: &Token,
        item: &Token,
    ) -> Outcome<Token> {
        self.map_cases(array, &mut |algebra, array| {
            let Token::Array(items, length) = array else { return Err(array.mismatch("an array")) };
            let items = items.iter().enumerate().map(|(at, old)| {
                let is_here = algebra.is(index, at)?;
                algebra.choose(is_here, item, old)
            });
            Ok(Token::Array(items.collect::<Outcome<_>>()?, *length))
        })
    }

    pub(in crate::moml) fn sum(&mut self, array: &Token) -> Outcome<Token> {
        let mut items = self.items(array)?.into_iter();
        let first = items.next().map(|(_, item)| item).unwrap_or_default();
        self.need_an_element(array);
        items.try_fold(first, |total, (counts, item)| {
            let outer = self.narrow(counts);
            let more = self.binary(Operator::Add, &total, &item);
            self.when = outer;
            self.choose(counts, &more?, &total)
        })
    }

    fn need_an_element(&mut self, array: &Token) {
        if let Token::Array(items, length) = array {
            let has_first = if items.is_empty() { Term::FALSE } else { self.counts(0, *length) };
            let is_empty = self.not(has_first);
            self.fault(is_empty, "an empty array");
        }
    }

    pub(in crate::moml) fn average(&mut self, array: &Token) -> Outcome<Token> {
        let Token::Array(items, length) = array else { return self.sum(array) };
        let (total, count) = (self.sum(array)?, self.length(items, *length));
        self.binary(Operator::Divide, &total, &Token::Scalar(Kind::Int, count))
    }

    pub(in crate::moml) fn best_element(
        &mut self,
        beats: Operator,
        array: &Token,
    ) -> Outcome<(Token, Token)> {
        self.need_an_element(array);
        let items = self.items(array)?;
        self.first_best(beats, &items)
    }

    /// The first of the candidates that count that none `beats`, and its position.
    pub(in crate::moml) fn first_best(
        &mut self,
        beats: Operator,
        candidates: &[(Term, Token)],
    ) -> Outcome<(Token, Token)> {
        let (mut best, mut position, mut has_any) = (Token::Never, Token::Never, Term::FALSE);
        for (at, (counts, candidate)) in candidates.iter().enumerate() {
            let is_better = self.test(beats, candidate, &best)?;
            let leads = self.implies(has_any, is_better);
            let wins = self.and(*counts, leads);
            let here = self.integer(at as i64);
            best = self.choose(wins, candidate, &best)?;
            position = self.choose(wins, &here, &position)?;
            has_any = self.or(has_any, *counts);
        }
        Ok((best, position))
    }

    fn constant_count(&self, token: &Token, what: &str) -> Outcome<usize> {
        let count = self
            .as_i64(token)
            .ok_or_else(|| Refusal::unsupported(format!("`{what}` with a changing count")))?;
        usize::try_from(count).ok().filter(|&count| count <= MAX_ELEMENTS).ok_or_else(|| {
            Refusal::invalid(format!(
                "`{what}` needs a count from 0 to the limit of {MAX_ELEMENTS}"
            ))
        })
    }

    pub(super) fn repeat(&mut self, count: &Token, item: &Token) -> Outcome<Token> {
        let count = self.constant_count(count, "repeat")?;
        if item.type_of().size().saturating_mul(count) > 2 * MAX_ELEMENTS {
            return Err(Refusal::invalid(format!(
                "an array passes the limit of {MAX_ELEMENTS} elements"
            )));
        }
        Ok(Token::array(vec![item.clone(); count]))
    }

    pub(super) fn subarray(
        &mut self,
        array: &Token,
        from: &Token,
        count: Option<&Token>,
    ) -> Outcome<Token> {
        let from = self.constant_count(from, "subarray")?;
        let count = count.map_or(Ok(usize::MAX), |count| self.constant_count(count, "subarray"))?;
        self.map_cases(array, &mut |_, array| {
            Ok(Token::array(fixed_items(array)?.iter().skip(from).take(count).cloned().collect()))
        })
    }

    pub(in crate::moml) fn concatenate_arrays(&mut self, arrays: &[Token]) -> Outcome<Token> {
        let arrays = match arrays {
            _ if arrays.contains(&Token::Never) => return Ok(Token::Never),
            [only] => fixed_items(only)?,
            _ => arrays,
        };
        let parts = arrays.iter().map(fixed_items).collect::<Outcome<Vec<_>>>()?;
        self.array_of(&parts.concat(), None)
    }
}

fn fixed_items(array: &Token) -> Outcome<&[Token]> {
    match array {
        Token::Array(items, None) => Ok(items),
        Token::Array(..) => {
            Err(Refusal::unsupported("cutting or joining arrays of changing length"))
        }
        other => Err(other.mismatch("an array")),
    }
}
