//! Changing a token's type, choosing between tokens, and laying one out in variables.

use std::rc::Rc;

use deferent_core::{Op, Style, Term};

use super::{Algebra, Caller, Kind, Outcome, Refusal, Token, Type};
use crate::moml::limits::MAX_ELEMENTS;

/// Different constants that a string operation tells apart.
const MAX_STRING_CASES: usize = 256;

/// Makes the term for one scalar of a token, given the rest of its name.
pub(in crate::moml) type Leaf<'a> = dyn FnMut(&mut Algebra, &str, Kind) -> Term + 'a;

impl Algebra {
    /// `then` if `condition` holds and else `otherwise`, both widened to one type.
    pub fn choose(&mut self, condition: Term, then: &Token, otherwise: &Token) -> Outcome<Token> {
        let keeps_type = |side: &Token| side.has_precision() || *side == Token::Never;
        if self.caller == Caller::ExactActor && keeps_type(then) && keeps_type(otherwise) {
            return Ok(self.select(condition, then, otherwise));
        }
        let common = then.type_of().widened(&otherwise.type_of());
        let (then, otherwise) = (self.widen_to(then, &common)?, self.widen_to(otherwise, &common)?);
        Ok(self.select(condition, &then, &otherwise))
    }

    /// As [`Algebra::choose`], but each side keeps its type.
    pub(in crate::moml) fn select(
        &mut self,
        condition: Term,
        then: &Token,
        otherwise: &Token,
    ) -> Token {
        let is_infinite = |token: &Token| matches!(token, Token::Scalar(Kind::NonFinite, _));
        match (then, otherwise) {
            (Token::Never, only) | (only, Token::Never) => only.clone(),
            _ if condition == Term::TRUE && (!self.is_typing || is_infinite(otherwise)) => {
                then.clone()
            }
            _ if condition == Term::FALSE && (!self.is_typing || is_infinite(then)) => {
                otherwise.clone()
            }
            _ => match self.select_alike(condition, then, otherwise) {
                Some(token) => token,
                None => {
                    let unless = self.not(condition);
                    let sides = [(condition, then), (unless, otherwise)];
                    let cases = sides.into_iter().flat_map(|(side, token)| {
                        token.cases().into_iter().map(move |(when, case)| (side, when, case))
                    });
                    let cases =
                        cases.map(|(side, when, case)| (self.and(side, when), case)).collect();
                    self.unite(cases)
                }
            },
        }
    }

    fn select_alike(&mut self, condition: Term, then: &Token, otherwise: &Token) -> Option<Token> {
        Some(match (then, otherwise) {
            (Token::Nil, Token::Nil) => Token::Nil,
            (Token::Phrase(_), Token::Phrase(_) | Token::Scalar(Kind::String, _))
            | (Token::Scalar(Kind::String, _), Token::Phrase(_)) => {
                let unless = self.not(condition);
                self.phrase(&[(condition, then), (unless, otherwise)])
            }
            (Token::Scalar(kind, a), Token::Scalar(other, b)) if kind == other => {
                Token::Scalar(*kind, self.ite(condition, *a, *b))
            }
            (Token::Array(a, a_length), Token::Array(b, b_length)) => {
                let item = |items: &[Token], at: usize| items.get(at).cloned().unwrap_or_default();
                let items = (0..a.len().max(b.len()))
                    .map(|at| self.select(condition, &item(a, at), &item(b, at)))
                    .collect();
                let is_fixed = a.len() == b.len() && a_length.or(*b_length).is_none();
                let length = (!is_fixed).then(|| {
                    let (a, b) = (self.length(a, *a_length), self.length(b, *b_length));
                    self.ite(condition, a, b)
                });
                Token::Array(items, length)
            }
            (Token::Matrix(a), Token::Matrix(b)) => {
                then.type_of().merge(&otherwise.type_of(), false)?;
                Token::Matrix(
                    a.iter().zip(b.iter()).map(|(a, b)| self.select(condition, a, b)).collect(),
                )
            }
            (Token::Function(a), Token::Function(b)) if a.lambda == b.lambda => {
                Token::function(&a.lambda, self.select_alike(condition, &a.captured, &b.captured)?)
            }
            (Token::Record(a), Token::Record(b))
                if a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)) =>
            {
                let pairs = a.iter().zip(b.iter());
                Token::Record(
                    pairs.map(|(a, b)| (a.0.clone(), self.select(condition, &a.1, &b.1))).collect(),
                )
            }
            _ => return None,
        })
    }

    /// The token with these cases, which exclude one another. Cases of one type are merged.
    fn unite(&mut self, cases: Vec<(Term, Token)>) -> Token {
        let mut merged: Vec<(Term, Token)> = Vec::new();
        for (when, case) in cases {
            if case == Token::Never || when == Term::FALSE && !self.is_typing {
                continue;
            }
            let alike = (merged.iter().enumerate())
                .find_map(|(at, (_, known))| Some((at, self.select_alike(when, &case, known)?)));
            match alike {
                Some((at, both)) => merged[at] = (self.or(merged[at].0, when), both),
                None => merged.push((when, case)),
            }
        }
        if merged.len() > 1 {
            return Token::Union(merged.into());
        }
        merged.pop().map(|(_, only)| only).unwrap_or_default()
    }

    /// Applies `function` to each case of a token. `nil` stays `nil`.
    pub(in crate::moml) fn map_cases(
        &mut self,
        token: &Token,
        function: &mut dyn FnMut(&mut Algebra, &Token) -> Outcome<Token>,
    ) -> Outcome<Token> {
        self.map_every_case(token, &mut |algebra, case| match case {
            Token::Nil => Ok(Token::Nil),
            _ => function(algebra, case),
        })
    }

    /// As [`Algebra::map_cases`], but `function` also gets `nil`.
    pub(in crate::moml) fn map_every_case(
        &mut self,
        token: &Token,
        function: &mut dyn FnMut(&mut Algebra, &Token) -> Outcome<Token>,
    ) -> Outcome<Token> {
        let Token::Union(cases) = token else {
            return if *token == Token::Never { Ok(Token::Never) } else { function(self, token) };
        };
        let precisions = cases.iter().filter(|(_, case)| case.has_precision()).count();
        if precisions > 1 && self.caller != Caller::ExactActor {
            return Err(Refusal::unsupported("a fixed-point value whose precision changes"));
        }
        let mut results = Vec::new();
        for (when, case) in cases.iter() {
            let outer = self.narrow(*when);
            let result = self.map_every_case(case, function);
            self.when = outer;
            results.extend(result?.cases().into_iter().map(|(w, case)| (self.and(*when, w), case)));
        }
        Ok(self.unite(results))
    }

    pub(in crate::moml) fn length(&mut self, items: &[Token], length: Option<Term>) -> Term {
        length.unwrap_or_else(|| self.whole(Kind::Int, items.len() as i64))
    }

    /// An array whose items are widened to one type.
    pub(in crate::moml) fn array_of(
        &mut self,
        items: &[Token],
        length: Option<Term>,
    ) -> Outcome<Token> {
        let common = items.iter().fold(Type::Never, |so_far, item| so_far.widened(&item.type_of()));
        if common.size().saturating_mul(items.len()) > 2 * MAX_ELEMENTS {
            return Err(Refusal::invalid(format!(
                "an array passes the limit of {MAX_ELEMENTS} elements"
            )));
        }
        let has_array = items.iter().any(|item| matches!(item, Token::Array(..)));
        if has_array && items.contains(&Token::Nil) {
            return Err(Refusal::unsupported("`nil` among arrays"));
        }
        let items = items.iter().map(|item| self.widen_to(item, &common));
        Ok(Token::Array(items.collect::<Outcome<_>>()?, length))
    }

    /// As [`Algebra::convert`]. Once `{}` has the type of other arrays, it is no longer nil.
    fn widen_to(&mut self, token: &Token, target: &Type) -> Outcome<Token> {
        match (token, target) {
            (Token::Array(..), Type::Array { longest: 1.., .. }) if token.is_nil() => {
                Ok(self.empty_array())
            }
            _ => self.convert(token, target),
        }
    }

    /// Widens a token to `target`. Lengths of arrays and `nil` stay as they are.
    pub(in crate::moml) fn convert(&mut self, token: &Token, target: &Type) -> Outcome<Token> {
        match (token, target) {
            (_, Type::Never) => Ok(token.clone()),
            (Token::Scalar(kind, _), Type::Scalar(wanted)) if kind == wanted => Ok(token.clone()),
            (_, Type::Union(cases)) if Type::precisions(cases).len() > 1 => {
                Err(Refusal::unsupported(format!(
                    "mixing the fixed-point precisions ({}), whose common type in Ptolemy II is an \
                     accident of order,",
                    Type::precisions(cases).join(") and (")
                )))
            }
            (_, Type::Union(cases)) if Type::mixes_shapes(cases) => {
                Err(Refusal::unsupported(format!(
                    "a value of changing shape, as an array that nests ever deeper is ({target}),"
                )))
            }
            _ => self.map_cases(token, &mut |algebra, case| {
                let own = case.type_of();
                let fits =
                    |widens| target.cases().iter().find(|to| own.merge(to, widens).is_some());
                let wanted = fits(false).or_else(|| fits(true)).unwrap_or(target);
                algebra.convert_case(case, wanted)
            }),
        }
    }

    fn convert_case(&mut self, token: &Token, target: &Type) -> Outcome<Token> {
        let conflict = || {
            Refusal::invalid(format!(
                "type conflict: {} does not convert to {target}",
                token.type_of()
            ))
        };
        match (token, target) {
            (Token::Scalar(..) | Token::Phrase(_), Type::Scalar(Kind::String)) => {
                self.as_string(token)
            }
            (Token::Scalar(Kind::Fixed(from), term), Type::Scalar(Kind::Fixed(to)))
                if from.widens_to(*to) =>
            {
                Ok(Token::Scalar(Kind::Fixed(*to), self.align(*from, *term, *to)))
            }
            (Token::Scalar(Kind::Fixed(from), _), Type::Scalar(Kind::Fixed(to)))
                if from != to && from.fraction_bits() <= to.fraction_bits() =>
            {
                Err(Refusal::unsupported(format!(
                    "keeping a fixed-point number of precision {from} in a place for {to}"
                )))
            }
            (Token::Matrix(rows), Type::Matrix(wanted)) => {
                let rows = self.convert(&Token::Array(rows.clone(), None), wanted)?;
                Ok(Token::Matrix(rows.fixed_items()?.into()))
            }
            (Token::Scalar(..), Type::Matrix(_)) => {
                let matrix = self.matrix_of(&[vec![token.clone()]])?;
                self.convert_case(&matrix, target)
            }
            (Token::Scalar(..) | Token::Record(_), Type::Array { element, .. }) => {
                Ok(Token::array(vec![self.convert(token, element)?]))
            }
            (Token::Function(_), Type::Function(..)) => Ok(token.clone()),
            (Token::Scalar(Kind::NonFinite, _), Type::Scalar(Kind::Double)) => Ok(token.clone()),
            (Token::Scalar(from, term), Type::Scalar(to)) if from.common(*to) == Some(*to) => {
                Ok(Token::Scalar(*to, self.widen(*from, *term, *to)))
            }
            (Token::Array(items, None), Type::Array { shortest, longest: longest @ 1.., .. })
                if !items.is_empty()
                    && !(*shortest..=*longest).contains(&items.len())
                    && !self.is_typing =>
            {
                Err(Refusal::invalid(format!(
                    "type conflict: expected {longest} items, not {}",
                    items.len()
                )))
            }
            (Token::Array(items, length), Type::Array { element, .. }) => {
                let items = items.iter().map(|item| self.convert(item, element));
                Ok(Token::Array(items.collect::<Outcome<_>>()?, *length))
            }
            (Token::Record(fields), Type::Record(wanted)) => {
                // Fields that the type does not name stay as they are.
                let mut fields = fields.to_vec();
                for (name, of) in wanted.iter() {
                    let item = token.field(name).ok_or_else(conflict)?;
                    fields.push((name.clone(), self.convert(item, of)?));
                }
                Ok(Token::record(fields))
            }
            _ => Err(conflict()),
        }
    }

    pub(super) fn as_string(&mut self, token: &Token) -> Outcome<Token> {
        match token {
            Token::Scalar(Kind::String, _) | Token::Phrase(_) => Ok(token.clone()),
            _ => self.written(token),
        }
    }

    /// The string that spells a token as an expression.
    pub(in crate::moml) fn written(&mut self, token: &Token) -> Outcome<Token> {
        let spelled = match *token {
            Token::Scalar(kind, term) => self.map_constants(term, &mut |algebra, constant| {
                let text =
                    algebra.constant_spelling(&Token::Scalar(kind, constant), Style::Rounded)?;
                Some(algebra.string(&text))
            }),
            _ => self.constant_spelling(token, Style::Rounded).map(|text| self.string(&text)),
        };
        match spelled {
            None if token.type_of() == Type::Scalar(Kind::String) && !self.is_typing => {
                Err(Refusal::unsupported("quoting a changing string"))
            }
            _ => Ok(spelled.unwrap_or_else(|| self.phrase(&[(Term::TRUE, token)]))),
        }
    }

    /// The string that joins those of the parts whose conditions hold.
    pub(super) fn phrase(&mut self, parts: &[(Term, &Token)]) -> Token {
        let mut joined = Vec::new();
        for &(when, part) in parts {
            match part {
                Token::Phrase(inner) => joined
                    .extend(inner.iter().map(|(own, part)| (self.and(when, *own), part.clone()))),
                _ => joined.push((when, part.clone())),
            }
        }
        joined.retain(|(when, _)| *when != Term::FALSE);
        Token::Phrase(joined.into())
    }

    /// A constant as an expression.
    pub(in crate::moml) fn constant_text(&mut self, token: &Token) -> Option<String> {
        self.constant_spelling(token, Style::Plain)
    }

    fn constant_spelling(&mut self, token: &Token, doubles: Style) -> Option<String> {
        let datum = self.styled(token, doubles);
        let mut terms = Vec::new();
        datum.collect_terms(&mut terms);
        let value_of = |term| self.value(term).cloned().expect("every term is a constant");
        terms.iter().all(|&term| self.value(term).is_some()).then(|| datum.format(self, &value_of))
    }

    /// The text of a constant string.
    pub(in crate::moml) fn text_of(&self, token: &Token) -> Option<String> {
        match (token, token_value(self, token)?) {
            (Token::Scalar(Kind::String, _), deferent_core::Value::Enum(id, position)) => {
                Some(self.variants(*id)[*position as usize].to_string())
            }
            _ => None,
        }
    }

    /// Applies a function to each constant that `term` chooses among, if that is all it does.
    pub(super) fn map_constants(
        &mut self,
        term: Term,
        function: &mut dyn FnMut(&mut Algebra, Term) -> Option<Token>,
    ) -> Option<Token> {
        let mut pending = vec![(Term::TRUE, term)];
        let mut result = Token::Never;
        for _ in 0..MAX_STRING_CASES {
            let Some((when, term)) = pending.pop() else { return Some(result) };
            let (condition, then, otherwise) = match (self.op(term), self.args(term)) {
                (Op::Const(_), _) => {
                    let mapped = function(self, term)?;
                    result = self.select(when, &mapped, &result);
                    continue;
                }
                (Op::Ite, &[condition, then, otherwise]) => (condition, then, otherwise),
                _ if self.sort(term) == deferent_core::Sort::Bool => {
                    (term, Term::TRUE, Term::FALSE)
                }
                _ => break,
            };
            pending.push((self.and(when, condition), then));
            pending.push((self.unless(when, condition), otherwise));
        }
        None
    }

    /// A token of type `of` whose scalars `leaf` makes.
    pub(in crate::moml) fn assemble(
        &mut self,
        of: &Type,
        name: &str,
        leaf: &mut Leaf<'_>,
    ) -> Token {
        match of {
            Type::Never => Token::Never,
            Type::Matrix(rows) => match self.assemble(rows, name, leaf) {
                Token::Array(rows, _) if !rows.is_empty() => Token::Matrix(rows),
                _ => Token::Never,
            },
            Type::Function(lambda, captured) => {
                Token::function(lambda, self.assemble(captured, name, leaf))
            }
            Type::Nil => Token::Nil,
            Type::Scalar(kind) => Token::Scalar(*kind, leaf(self, name, *kind)),
            Type::Array { element, shortest, longest } => {
                let length =
                    (shortest != longest).then(|| leaf(self, &format!("{name}.length"), Kind::Int));
                let items =
                    (0..*longest).map(|at| self.assemble(element, &format!("{name}[{at}]"), leaf));
                Token::Array(items.collect(), length)
            }
            Type::Record(fields) => {
                let field = |(label, of): &(Rc<str>, Type)| {
                    (label.clone(), self.assemble(of, &format!("{name}.{label}"), leaf))
                };
                Token::Record(fields.iter().map(field).collect())
            }
            Type::Union(cases) => {
                let mut remaining = Term::TRUE;
                let case = |(at, of): (usize, &Type)| {
                    let is_last = at + 1 == cases.len();
                    let label = if is_last { name.to_owned() } else { format!("{name}.as_{of}") };
                    let tag = format!("{name}.is_{of}");
                    let tag = if is_last { Term::TRUE } else { leaf(self, &tag, Kind::Boolean) };
                    let when = self.and(remaining, tag);
                    remaining = self.unless(remaining, tag);
                    (when, self.assemble(of, &label, leaf))
                };
                Token::Union(cases.iter().enumerate().map(case).collect())
            }
        }
    }

    /// The token of a type that is all zeros and `false`.
    pub(in crate::moml) fn zero_of(&mut self, of: &Type) -> Token {
        self.assemble(of, "", &mut |algebra, _, kind| algebra.zero_term(kind))
    }

    fn zero_term(&mut self, kind: Kind) -> Term {
        let sort = self.sort_of(kind);
        self.zero(sort)
    }

    /// Appends the scalars of a token in the order that [`Algebra::assemble`] asks for them.
    pub(in crate::moml) fn flatten_token(
        &mut self,
        token: &Token,
        of: &Type,
        into: &mut Vec<Term>,
    ) -> Outcome {
        let misfit = || match token {
            Token::Phrase(_) => Refusal::unsupported("storing a string made from changing values"),
            _ => Refusal::unsupported(format!("storing {} in place of {of}", token.type_of())),
        };
        match (token, of) {
            (Token::Never, _) => {
                drop(self.assemble(of, "", &mut |algebra, _, kind| {
                    *into.push_mut(algebra.zero_term(kind))
                }))
            }
            (Token::Nil, Type::Nil) => {}
            (Token::Matrix(rows), Type::Matrix(of)) => {
                self.flatten_token(&Token::Array(rows.clone(), None), of, into)?
            }
            (Token::Function(closure), Type::Function(lambda, of)) if closure.lambda == *lambda => {
                self.flatten_token(&closure.captured, of, into)?
            }
            (Token::Scalar(kind, term), Type::Scalar(wanted)) if kind == wanted => into.push(*term),
            (Token::Array(items, length), Type::Array { element, shortest, longest })
                if items.len() <= *longest =>
            {
                if shortest != longest {
                    into.push(self.length(items, *length));
                } else if length.is_some() && !items.is_empty() || items.len() != *longest {
                    return Err(misfit());
                }
                for at in 0..*longest {
                    self.flatten_token(items.get(at).unwrap_or(&Token::Never), element, into)?;
                }
            }
            (Token::Record(fields), Type::Record(wanted)) if fields.len() == wanted.len() => {
                for ((_, item), (_, of)) in fields.iter().zip(wanted.iter()) {
                    self.flatten_token(item, of, into)?;
                }
            }
            (_, Type::Union(wanted)) => {
                let mut cases = token.cases();
                for (at, of) in wanted.iter().enumerate() {
                    let found =
                        cases.iter().position(|(_, c)| c.type_of().merge(of, false).is_some());
                    let (when, case) =
                        found.map_or((Term::FALSE, Token::Never), |at| cases.remove(at));
                    into.extend((at + 1 < wanted.len()).then_some(when));
                    self.flatten_token(&case, of, into)?;
                }
                return if cases.is_empty() { Ok(()) } else { Err(misfit()) };
            }
            _ => return Err(misfit()),
        }
        Ok(())
    }
}

/// The value of a constant scalar.
pub(super) fn token_value<'a>(
    algebra: &'a Algebra,
    token: &Token,
) -> Option<&'a deferent_core::Value> {
    match token {
        Token::Scalar(_, term) => algebra.value(*term),
        _ => None,
    }
}
