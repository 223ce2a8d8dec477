//! Operations on arrays, shared by functions and actors.

use deferent_core::Term;

use crate::moml::limits::{MAX_ELEMENTS, MAX_REARRANGED};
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
            let index = &algebra.convert(index, &Type::Scalar(Kind::Int))?;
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

    pub(in crate::moml) fn need_an_element(&mut self, array: &Token) {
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

    pub(in crate::moml) fn constant_count(&self, token: &Token, what: &str) -> Outcome<usize> {
        if !matches!(token, Token::Scalar(Kind::Int, _) | Token::Never) {
            return Err(token.mismatch("an int"));
        }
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
        Ok(self.array_from(vec![item.clone(); count]))
    }

    pub(super) fn subarray(
        &mut self,
        array: &Token,
        from: &Token,
        count: Option<&Token>,
    ) -> Outcome<Token> {
        let from = self.constant_count(from, "subarray")?;
        let count = count.map_or(Ok(usize::MAX), |count| self.constant_count(count, "subarray"))?;
        self.map_cases(array, &mut |algebra, array| {
            let items = algebra.items(array)?;
            algebra.gather(&items.into_iter().skip(from).take(count).collect::<Vec<_>>())
        })
    }

    /// An array without items. Unlike `{}`, it is not nil.
    pub(in crate::moml) fn empty_array(&mut self) -> Token {
        Token::Array([].into(), Some(self.whole(Kind::Int, 0)))
    }

    pub(in crate::moml) fn array_from(&mut self, items: Vec<Token>) -> Token {
        if items.is_empty() { self.empty_array() } else { Token::array(items) }
    }

    /// The array of those items whose conditions hold.
    pub(in crate::moml) fn gather(&mut self, items: &[(Term, Token)]) -> Outcome<Token> {
        let possible: Vec<&(Term, Token)> =
            items.iter().filter(|(when, _)| *when != Term::FALSE).collect();
        let mut slots: Vec<Token> = possible.iter().map(|(_, item)| item.clone()).collect();
        let certain = possible.iter().take_while(|(when, _)| *when == Term::TRUE).count();
        if certain == possible.len() {
            return if slots.is_empty() {
                Ok(self.empty_array())
            } else {
                self.array_of(&slots, None)
            };
        }
        check_rearranged(possible.len() - certain)?;
        let (mut count, one) = (self.whole(Kind::Int, certain as i64), self.whole(Kind::Int, 1));
        for (from, (when, item)) in possible.iter().enumerate().skip(certain) {
            for (to, slot) in slots.iter_mut().enumerate().take(from).skip(certain) {
                let is_next = self.is(&Token::Scalar(Kind::Int, count), to)?;
                *slot = self.select(is_next, item, slot);
            }
            let more = self.add(count, one);
            count = self.ite(*when, more, count);
        }
        self.array_of(&slots, Some(count))
    }

    /// As [`Algebra::gather`], for conditions on the values. Placeholders cannot decide those.
    pub(in crate::moml) fn sift(&mut self, items: &[(Term, Token)]) -> Outcome<Token> {
        if !self.is_typing {
            return self.gather(items);
        }
        let (all, length) = (items.iter().map(|(_, item)| item.clone()), self.whole(Kind::Int, 0));
        self.array_of(&all.collect::<Vec<_>>(), Some(length))
    }

    /// Joins those of the arrays whose conditions hold.
    pub(in crate::moml) fn join(&mut self, arrays: &[(Term, Token)]) -> Outcome<Token> {
        let mut all = Vec::new();
        for (when, array) in arrays {
            if matches!(array, Token::Matrix(_)) {
                return Err(array.mismatch("an array"));
            }
            let items = self.items(array)?;
            all.extend(items.into_iter().map(|(counts, item)| (self.and(*when, counts), item)));
        }
        self.gather(&all)
    }

    pub(super) fn join_strictly(&mut self, arrays: &[Token]) -> Outcome<Token> {
        self.join(&arrays.iter().map(|array| (Term::TRUE, array.clone())).collect::<Vec<_>>())
    }

    /// Java's `equals`, which unlike `==` converts nothing.
    pub(in crate::moml) fn is_same(&mut self, left: &Token, right: &Token) -> Outcome<Term> {
        let same =
            self.map_arguments(&[left.clone(), right.clone()], &mut |algebra, pair| match pair[0]
                .type_of()
                == pair[1].type_of()
            {
                true => algebra.binary(Operator::Equal, &pair[0], &pair[1]),
                false if pair.iter().all(|token| token.term().is_some()) => Ok(Term::FALSE.into()),
                false => Err(Refusal::unsupported("matching structures of different types")),
            })?;
        self.truth(&same)
    }

    pub(super) fn positions_of(&mut self, array: &Token, wanted: &Token) -> Outcome<Token> {
        let mut positions = Vec::new();
        for (at, (counts, item)) in self.items(array)?.into_iter().enumerate() {
            let is_same = self.is_same(&item, wanted)?;
            positions.push((self.and(counts, is_same), self.integer(at as i64)));
        }
        self.sift(&positions)
    }

    /// A stable sort, in which an item goes before those that it `precedes`.
    pub(in crate::moml) fn sorted(&mut self, array: &Token, precedes: Operator) -> Outcome<Token> {
        let Token::Array(items, length) = array else { return Err(array.mismatch("an array")) };
        if items
            .iter()
            .any(|item| matches!(item, Token::Scalar(Kind::String, _) | Token::Phrase(_)))
        {
            return self.sorted_strings(array.fixed_items()?, precedes);
        }
        check_rearranged(items.len())?;
        let mut items = items.to_vec();
        for end in 1..items.len() {
            let counts = self.counts(end, *length);
            for at in (1..=end).rev() {
                let (earlier, later) = (items[at - 1].clone(), items[at].clone());
                let is_misplaced = self.test(precedes, &later, &earlier)?;
                let swaps = self.and(counts, is_misplaced);
                items[at - 1] = self.select(swaps, &later, &earlier);
                items[at] = self.select(swaps, &earlier, &later);
            }
        }
        Ok(Token::Array(items.into(), *length))
    }

    fn sorted_strings(&mut self, items: &[Token], precedes: Operator) -> Outcome<Token> {
        let mut sorted = items.to_vec();
        if !self.is_typing && items.iter().any(|item| self.text_of(item).is_none()) {
            return Err(Refusal::unsupported("sorting strings that change"));
        }
        sorted.sort_by_cached_key(|item| {
            self.text_of(item).unwrap_or_default().encode_utf16().collect::<Vec<_>>()
        });
        if precedes == Operator::Greater {
            sorted.reverse();
        }
        Ok(Token::array(sorted))
    }
}

fn check_rearranged(count: usize) -> Outcome {
    match count {
        0..=MAX_REARRANGED => Ok(()),
        _ => Err(Refusal::unsupported(format!("rearranging more than {MAX_REARRANGED} items"))),
    }
}

impl Token {
    /// The items of an array whose length never changes.
    pub(in crate::moml) fn fixed_items(&self) -> Outcome<&[Token]> {
        match self {
            Token::Array(items, length) if length.is_none() || items.is_empty() => Ok(items),
            Token::Array(..) | Token::Union(_) => {
                Err(Refusal::unsupported("an array of changing length here"))
            }
            other => Err(other.mismatch("an array")),
        }
    }
}
