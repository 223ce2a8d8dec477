//! Typed values, and the operators on them.

use super::words;
use crate::{Datum, EnumId, Integer, Op, Sort, Style, Term, Terms, Value};

/// The value of an expression.
#[derive(Clone, Debug)]
pub(super) struct Operand {
    pub datum: Datum,
    /// False if it reads an absent signal, or has no value for another reason.
    pub present: Term,
    pub width: Width,
}

/// Whether arithmetic on a word wraps. See [`words`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    /// The width is the model's, and arithmetic wraps at it. Also for what is no word.
    Own,
    /// A literal took the width of a word, and the result wrapped. This is the result without
    /// wrapping, which counts instead when it meets a number that the word cannot hold.
    Lent(Term, Style),
    /// The width is only as large as the value needs, and grows with it.
    Exact,
}

/// One term, and how to read it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub term: Term,
    pub style: Style,
    pub width: Width,
}

impl Operand {
    pub fn always(term: Term) -> Operand {
        Operand::of(Datum::plain(term), Term::TRUE)
    }

    pub fn of(datum: Datum, present: Term) -> Operand {
        match datum {
            Datum::Spelled { value, .. } => Operand::of(*value, present),
            _ => Operand { datum, present, width: Width::Own },
        }
    }

    pub fn new(value: Typed, present: Term) -> Operand {
        Operand { datum: Datum::Scalar(value.term, value.style), present, width: value.width }
    }

    pub fn scalar(&self) -> Result<Typed, String> {
        match self.datum {
            Datum::Scalar(term, style) => Ok(Typed { term, style, width: self.width }),
            Datum::Array { .. } => Err("this is an array: take an element, as in `x(0)`".into()),
            Datum::Record(_) => Err("this is a record: take a field, as in `x.name`".into()),
            Datum::Phrase(_) => Err("this string is made from changing values: test those".into()),
            Datum::Each(_) | Datum::Spelled { .. } => {
                Err("this may be `nil`, or several tokens in one step".into())
            }
        }
    }
}

impl Typed {
    pub fn plain(term: Term) -> Typed {
        Typed::new(term, Style::Plain)
    }

    pub fn new(term: Term, style: Style) -> Typed {
        Typed { term, style, width: Width::Own }
    }

    /// This wrapped result, with the `exact` one in reserve.
    pub fn or_exactly(self, exact: Typed) -> Typed {
        Typed { width: Width::Lent(exact.term, exact.style), ..self }
    }

    /// The exact result, where one is in reserve.
    pub fn unwrapped(self) -> Typed {
        match self.width {
            Width::Lent(term, style) => Typed { term, style, width: Width::Exact },
            _ => self,
        }
    }

    /// This with nothing in reserve.
    pub fn settled(self) -> Typed {
        if self.width == Width::Exact { self } else { Typed::new(self.term, self.style) }
    }

    /// Whether this is a word of a circuit, and not one of Ptolemy II's number types.
    pub fn is_of_circuit(self, terms: &Terms) -> bool {
        self.is_unsigned(terms) && self.style != Style::UnsignedByte
    }

    pub fn is_unsigned(self, terms: &Terms) -> bool {
        matches!(self.style, Style::Unsigned | Style::UnsignedByte)
            || terms.sort(self.term) == Sort::BitVec(1)
    }

    /// This as a truth value. A single bit is one.
    pub fn truth(self, terms: &mut Terms) -> Result<Term, String> {
        match terms.sort(self.term) {
            Sort::Bool => Ok(self.term),
            Sort::BitVec(1) => {
                let one = terms.bits(1, 1);
                Ok(terms.eq(self.term, one))
            }
            other => Err(format!("expected a condition, but this has the type {other}")),
        }
    }

    /// A word at a width that is no smaller, with the same value.
    pub fn widened(self, terms: &mut Terms, width: u32) -> Result<Term, String> {
        let more = width - terms.sort(self.term).width().unwrap_or(width);
        let op = if self.is_unsigned(terms) { Op::ZeroExtend(more) } else { Op::SignExtend(more) };
        if more == 0 { Ok(self.term) } else { apply(terms, op, &[self.term]) }
    }

    /// The width of a signed word that holds all its values.
    pub fn signed_width(self, terms: &Terms) -> u32 {
        terms.sort(self.term).width().unwrap_or(0) + u32::from(self.is_unsigned(terms))
    }

    /// This number in another sort, if that sort has room for it.
    pub fn convert(self, terms: &mut Terms, target: Sort) -> Option<Term> {
        let constant = terms.value(self.term).and_then(Value::to_f64);
        match (terms.sort(self.term), target) {
            (sort, _) if sort == target => Some(self.term),
            (Sort::Int, Sort::Real) => Some(terms.apply(Op::ToReal, &[self.term])),
            (Sort::Int | Sort::Real, Sort::Float64) if constant.is_some() => {
                constant.map(|value| terms.float(value))
            }
            (Sort::Int, Sort::Float64) => {
                let word = terms.apply(Op::IntToBits(64), &[self.term]);
                Some(terms.apply(Op::BitsToFloat, &[word]))
            }
            (Sort::BitVec(_), Sort::Int | Sort::Real | Sort::Float64) => {
                let signed = self.widened(terms, self.signed_width(terms)).ok()?;
                let op = if target == Sort::Float64 { Op::BitsToFloat } else { Op::BitsToInt };
                Typed::plain(terms.apply(op, &[signed])).convert(terms, target)
            }
            _ => None,
        }
    }
}

pub(super) fn apply(terms: &mut Terms, op: Op, arguments: &[Term]) -> Result<Term, String> {
    terms.try_apply(op, arguments).map_err(|error| error.to_string())
}

/// Brings two values to one sort, as Ptolemy's lossless conversions do.
pub(super) fn unify(terms: &mut Terms, left: Typed, right: Typed) -> Result<[Typed; 2], String> {
    let (left, right) = (words::beside(terms, left, right)?, words::beside(terms, right, left)?);
    let sorts = (terms.sort(left.term), terms.sort(right.term));
    let mismatch = || format!("the types {} and {} do not go together", sorts.0, sorts.1);
    match sorts {
        (Sort::BitVec(_), Sort::BitVec(_)) => words::align(terms, [left, right]),
        (a, b) if a == b => Ok([left, right]),
        (Sort::Bool, Sort::BitVec(1)) | (Sort::BitVec(1), Sort::Bool) => {
            Ok([left.truth(terms)?, right.truth(terms)?].map(Typed::plain))
        }
        (Sort::Enum(a), Sort::Enum(b)) => {
            let mut names = terms.variants(a).to_vec();
            names.extend(
                terms.variants(b).iter().filter(|n| !terms.variants(a).contains(n)).cloned(),
            );
            let joint = terms.declare_enum(names);
            let both = [recode(terms, left.term, a, joint), recode(terms, right.term, b, joint)];
            Ok(both.map(|term| Typed::new(term, Style::Quoted)))
        }
        (a, b) => {
            let widest = [Sort::Float64, Sort::Real, Sort::Int].into_iter();
            let target = widest.into_iter().find(|&sort| sort == a || sort == b);
            let both = target.and_then(|to| left.convert(terms, to).zip(right.convert(terms, to)));
            both.map(|(left, right)| [left, right].map(Typed::plain)).ok_or_else(mismatch)
        }
    }
}

/// A value of the enumeration `from` as the variant of `to` that has its name.
fn recode(terms: &mut Terms, value: Term, from: EnumId, to: EnumId) -> Term {
    let names = terms.variants(from).to_vec();
    let first = terms.variant(to, &names[0]);
    names[1..].iter().fold(first, |otherwise, name| {
        let (old, new) = (terms.variant(from, name), terms.variant(to, name));
        let matches = terms.eq(value, old);
        terms.ite(matches, new, otherwise)
    })
}

fn equal(terms: &mut Terms, left: Typed, right: Typed) -> Result<Term, String> {
    if let (Sort::Enum(a), Sort::Enum(b)) = (terms.sort(left.term), terms.sort(right.term))
        && a != b
    {
        let common = terms.variants(a).iter().filter(|name| terms.variants(b).contains(name));
        let mut same = Term::FALSE;
        for name in common.cloned().collect::<Vec<_>>() {
            let [in_left, in_right] = [(left, a), (right, b)].map(|(side, id)| {
                let variant = terms.variant(id, &name);
                terms.eq(side.term, variant)
            });
            let both = terms.and(in_left, in_right);
            same = terms.or(same, both);
        }
        return Ok(same);
    }
    let [left, right] = unify(terms, left, right)?;
    Ok(terms.equal_values(left.term, right.term))
}

fn numbers(terms: &mut Terms, symbol: &str, a: Typed, b: Typed) -> Result<[Typed; 2], String> {
    match [a, b].map(|side| terms.sort(side.term)).into_iter().find(|sort| !sort.is_numeric()) {
        Some(sort) => Err(format!("`{symbol}` takes numbers, but one side has the type {sort}")),
        None => unify(terms, a, b),
    }
}

/// One of `==`, `!=`, `<`, `<=`, `>` and `>=`.
pub(super) fn compare(terms: &mut Terms, symbol: &str, a: Typed, b: Typed) -> Result<Term, String> {
    if matches!(symbol, "==" | "!=") {
        let same = equal(terms, a, b)?;
        return Ok(if symbol == "==" { same } else { terms.not(same) });
    }
    let [a, b] = numbers(terms, symbol, a, b)?;
    let is_unsigned = terms.sort(a.term).width().is_some() && a.is_unsigned(terms);
    let op = match (symbol.ends_with('='), is_unsigned) {
        (false, false) => Op::Lt,
        (true, false) => Op::Le,
        (false, true) => Op::UnsignedLt,
        (true, true) => Op::UnsignedLe,
    };
    apply(terms, op, &if symbol.starts_with('<') { [a.term, b.term] } else { [b.term, a.term] })
}

/// One of `+`, `-`, `*`, `/` and `%`. Only a double has a value after division by zero.
pub(super) fn calculate(
    terms: &mut Terms,
    symbol: &str,
    a: Typed,
    b: Typed,
) -> Result<Operand, String> {
    let sides = [a, b];
    let [a, b] = numbers(terms, symbol, a, b)?;
    let sort = terms.sort(a.term);
    let mut defined = Term::TRUE;
    if matches!(symbol, "/" | "%") && sort != Sort::Float64 {
        let zero = terms.zero(sort);
        let by_zero = terms.eq(b.term, zero);
        defined = terms.not(by_zero);
    }
    if a.width == Width::Exact {
        return Ok(Operand::new(words::exactly(terms, symbol, sides)?, defined));
    }
    let is_word = sort.width().is_some();
    let op = words::arithmetic_op(symbol, is_word && a.is_unsigned(terms));
    let mut result = Typed::new(apply(terms, op, &[a.term, b.term])?, a.style);
    if is_word && result.is_of_circuit(terms) && words::involves_literal(terms, sides) {
        result = result.or_exactly(words::exactly(terms, symbol, sides)?);
    }
    Ok(Operand::new(result, defined))
}

/// The number with the other sign.
pub(super) fn negate(terms: &mut Terms, value: Typed) -> Result<Typed, String> {
    match terms.sort(value.term) {
        Sort::BitVec(_) => words::negate(terms, value),
        sort if sort.is_numeric() => Ok(Typed::new(terms.neg(value.term), value.style)),
        sort => Err(format!("expected a number, but this has the type {sort}")),
    }
}

/// `then` if `condition` holds, else `otherwise`.
pub(super) fn choose(
    terms: &mut Terms,
    condition: Term,
    then: &Operand,
    otherwise: &Operand,
) -> Result<Operand, String> {
    let sides = [then.scalar()?, otherwise.scalar()?];
    let [a, b] = unify(terms, sides[0], sides[1])?;
    let mut chosen = Typed { term: terms.ite(condition, a.term, b.term), ..a.settled() };
    if [a, b].iter().any(|side| matches!(side.width, Width::Lent(..))) {
        let [a, b] = unify(terms, sides[0].unwrapped(), sides[1].unwrapped())?;
        chosen = chosen.or_exactly(Typed { term: terms.ite(condition, a.term, b.term), ..a });
    }
    Ok(Operand::new(chosen, terms.ite(condition, then.present, otherwise.present)))
}

/// An element of an array, or a bit of a word. Out of range it has no value.
pub(super) fn element(terms: &mut Terms, base: &Datum, index: Typed) -> Result<Operand, String> {
    let position = terms.value(index.term).and_then(Value::to_integer);
    match *base {
        Datum::Array { ref items, length } => {
            let mut found = listed_element(terms, items, index, position)?;
            if let Some(length) = length {
                let inside = compare(terms, "<", index, Typed::plain(length))?;
                found.present = terms.and(found.present, inside);
            }
            Ok(found)
        }
        Datum::Scalar(array, style) if let Sort::Array { index: key, .. } = terms.sort(array) => {
            let like = Typed::new(terms.zero(key.into()), style);
            let [_, index] = unify(terms, like, index)?;
            let term = terms.try_apply(Op::Select, &[array, index.term]);
            let term = term.map_err(|_| format!("the index does not fit {}", Sort::from(key)))?;
            Ok(Operand::new(Typed::new(term, style), Term::TRUE))
        }
        Datum::Scalar(word, _) if let Some(width) = terms.sort(word).width() => {
            let bit = position.and_then(|bit| u32::try_from(bit).ok()).filter(|&bit| bit < width);
            let bit = bit.ok_or(format!("a bit's position is a constant below {width}"))?;
            Ok(Operand::always(terms.extract(word, bit, bit)))
        }
        _ => Err("this is not an array".to_owned()),
    }
}

fn listed_element(
    terms: &mut Terms,
    items: &[Datum],
    index: Typed,
    position: Option<Integer>,
) -> Result<Operand, String> {
    let always = |item: &Datum| Operand::of(item.clone(), Term::TRUE);
    if let Some(position) = position {
        let item = usize::try_from(position).ok().and_then(|position| items.get(position));
        return item.map(always).ok_or(format!("this array has {} elements", items.len()));
    }
    let first = items.first().ok_or("this array is empty")?;
    let mut found = Operand { present: Term::FALSE, ..always(first) };
    for (position, item) in items.iter().enumerate() {
        let position = Typed::plain(terms.int(position));
        let is_here = compare(terms, "==", index, position)?;
        found = choose(terms, is_here, &always(item), &found)?;
    }
    Ok(found)
}
