//! Arithmetic and bit operators on words.
//!
//! Words wrap at the width of the wider one, as in the model. A literal has no width: it takes
//! that of a word that can hold it, and otherwise makes the arithmetic exact. An exact number is
//! still a bit-vector, so that the bit-level engines apply, but it grows with each operation.

use dashu_base::BitTest;

use super::operand::{Operand, Typed, Width, apply, unify};
use crate::limits::MAX_BIT_WIDTH;
use crate::{Integer, Op, Sort, Style, Term, Terms, Value};

pub(super) fn width_of(terms: &Terms, value: Typed) -> Option<u32> {
    terms.sort(value.term).width()
}

/// The value of a whole constant that is no word.
fn literal(terms: &Terms, value: Typed) -> Option<Integer> {
    let is_integer = terms.sort(value.term) == Sort::Int;
    terms.value(value.term).filter(|_| is_integer).and_then(Value::to_integer)
}

fn too_wide() -> String {
    format!("this number needs more than {MAX_BIT_WIDTH} bits")
}

/// The bits that `value` needs, with a sign bit if `signed`.
fn bits_needed(value: &Integer, signed: bool) -> usize {
    let magnitude = if *value < Integer::ZERO { -value - 1 } else { value.clone() };
    magnitude.bit_len() + usize::from(signed)
}

fn exact_word(terms: &mut Terms, value: Integer) -> Result<Typed, String> {
    let signed = value < Integer::ZERO;
    let width = u32::try_from(bits_needed(&value, signed).max(2)).ok();
    let width = width.filter(|&width| width <= MAX_BIT_WIDTH).ok_or_else(too_wide)?;
    let style = if signed { Style::Plain } else { Style::Unsigned };
    Ok(Typed { term: terms.bits(width, value), style, width: Width::Exact })
}

/// Whether a literal of this style is no wider than `word` in Ptolemy II, where it is an `int`
/// unless it has a suffix. A circuit's words have no such ranks.
fn ranks_below(terms: &Terms, style: Style, word: Typed) -> bool {
    let rank = match style {
        Style::UnsignedByte => 8,
        Style::Short => 16,
        Style::Long => 64,
        _ => 32,
    };
    word.is_of_circuit(terms) || width_of(terms, word).is_some_and(|width| width >= rank)
}

/// `value` as a word if it is a literal beside the word `other`, and unchanged otherwise.
pub(super) fn beside(terms: &mut Terms, value: Typed, other: Typed) -> Result<Typed, String> {
    let (Some(number), Some(width)) = (literal(terms, value), width_of(terms, other)) else {
        return Ok(value);
    };
    let signed = !other.is_unsigned(terms);
    let fits =
        (signed || number >= Integer::ZERO) && bits_needed(&number, signed) <= width as usize;
    if fits && other.width != Width::Exact && ranks_below(terms, value.style, other) {
        Ok(Typed::new(terms.bits(width, number), other.style))
    } else {
        exact_word(terms, number)
    }
}

/// Two words at one width, each with its own value.
pub(super) fn align(terms: &mut Terms, sides: [Typed; 2]) -> Result<[Typed; 2], String> {
    let is_exact = sides.iter().any(|side| side.width == Width::Exact);
    let [left, right] = if is_exact { sides.map(Typed::unwrapped) } else { sides };
    let (bits, style) = if left.is_unsigned(terms) && right.is_unsigned(terms) {
        let both_bytes = [left, right].iter().all(|side| side.style == Style::UnsignedByte);
        let bits = width_of(terms, left).max(width_of(terms, right)).unwrap_or(1);
        (bits, if both_bytes { Style::UnsignedByte } else { Style::Unsigned })
    } else {
        (left.signed_width(terms).max(right.signed_width(terms)), Style::Plain)
    };
    let mut aligned = [left, right];
    for side in &mut aligned {
        let width = if is_exact { Width::Exact } else { side.width };
        *side = Typed { term: side.widened(terms, bits)?, style, width };
    }
    Ok(aligned)
}

/// The operator for one of `+`, `-`, `*`, `/` and `%`.
pub(super) fn arithmetic_op(symbol: &str, is_unsigned: bool) -> Op {
    match (symbol, is_unsigned) {
        ("+", _) => Op::Add,
        ("-", _) => Op::Sub,
        ("*", _) => Op::Mul,
        ("/", false) => Op::Div,
        ("/", true) => Op::UnsignedDiv,
        (_, false) => Op::Rem,
        (_, true) => Op::UnsignedRem,
    }
}

/// The result of an arithmetic operator on a word and a word or literal, at a width that holds it.
pub(super) fn exactly(terms: &mut Terms, symbol: &str, sides: [Typed; 2]) -> Result<Typed, String> {
    let mut words = sides.map(Typed::unwrapped);
    for word in &mut words {
        if let Some(number) = literal(terms, *word) {
            *word = exact_word(terms, number)?;
        }
    }
    let is_unsigned = symbol != "-" && words.iter().all(|word| word.is_unsigned(terms));
    let [left, right] = words.map(|word| match width_of(terms, word) {
        Some(width) if is_unsigned => width,
        _ => word.signed_width(terms),
    });
    let bits = if symbol == "*" { left + right } else { left.max(right) + 1 };
    if bits > MAX_BIT_WIDTH {
        return Err(too_wide());
    }
    let arguments = [words[0].widened(terms, bits)?, words[1].widened(terms, bits)?];
    let term = apply(terms, arithmetic_op(symbol, is_unsigned), &arguments)?;
    let style = if is_unsigned { Style::Unsigned } else { Style::Plain };
    Ok(Typed { term, style, width: Width::Exact })
}

/// Whether the width at which `sides` wrap was lent to a literal, here or further in.
pub(super) fn involves_literal(terms: &Terms, sides: [Typed; 2]) -> bool {
    let is_lent = |side: Typed| matches!(side.width, Width::Lent(..));
    sides.into_iter().any(|side| is_lent(side) || literal(terms, side).is_some())
}

/// The word with the other sign.
pub(super) fn negate(terms: &mut Terms, word: Typed) -> Result<Typed, String> {
    let zero = Typed::plain(terms.int(0));
    if word.width == Width::Exact || word.style == Style::UnsignedByte {
        return exactly(terms, "-", [zero, word]);
    }
    let wrapped = Typed::new(terms.neg(word.term), word.style);
    if !word.is_of_circuit(terms) {
        return Ok(wrapped);
    }
    Ok(wrapped.or_exactly(exactly(terms, "-", [zero, word])?))
}

fn no_bits(terms: &Terms, symbol: &str, value: Typed) -> String {
    let sort = terms.sort(value.term);
    let hint =
        if sort == Sort::Int { ", which has no bits unless `--numbers machine`" } else { "" };
    format!("`{symbol}` takes words, but this has the type {sort}{hint}")
}

/// `~value`. What has no width is inverted as in two's complement, to `-value - 1`.
pub(super) fn invert(terms: &mut Terms, value: Typed) -> Result<Typed, String> {
    if let Some(number) = literal(terms, value) {
        return Ok(Typed::new(terms.int(-number - 1), value.style));
    }
    match terms.sort(value.term) {
        Sort::BitVec(_) if value.width == Width::Exact => {
            let signed = value.widened(terms, value.signed_width(terms))?;
            Ok(Typed { term: terms.not(signed), style: Style::Plain, width: Width::Exact })
        }
        Sort::Bool | Sort::BitVec(_) => Ok(Typed::new(terms.not(value.term), value.style)),
        _ => Err(no_bits(terms, "~", value)),
    }
}

/// One of `&`, `|` and `^`, on words or on conditions.
pub(super) fn bitwise(terms: &mut Terms, symbol: &str, sides: [Typed; 2]) -> Result<Typed, String> {
    let op = match symbol {
        "&" => Op::And,
        "|" => Op::Or,
        _ => Op::Xor,
    };
    if let [Some(a), Some(b)] = sides.map(|side| literal(terms, side)) {
        return Ok(Typed::plain(terms.int(match op {
            Op::And => a & b,
            Op::Or => a | b,
            _ => a ^ b,
        })));
    }
    // Bits are those of the word as it wraps, whatever mask they meet.
    let sides = sides.map(Typed::settled);
    let [left, right] = unify(terms, sides[0], sides[1])?;
    if !matches!(terms.sort(left.term), Sort::Bool | Sort::BitVec(_)) {
        return Err(no_bits(terms, symbol, left));
    }
    let result = Typed { term: apply(terms, op, &[left.term, right.term])?, ..left };
    // A mask such as `~1` leaves a word of the width that it had.
    let masked = sides.into_iter().find(|side| side.width == Width::Own && side.is_unsigned(terms));
    match masked.and_then(|word| width_of(terms, word).zip(Some(word.style))) {
        Some((bits, style)) if op == Op::And && result.width == Width::Exact => {
            Ok(Typed::new(terms.extract(result.term, bits - 1, 0), style))
        }
        _ => Ok(result),
    }
}

/// `value << amount` or `value >> amount`. A negative amount gives no value.
pub(super) fn shift(terms: &mut Terms, symbol: &str, sides: [Typed; 2]) -> Result<Operand, String> {
    let [mut value, amount] = sides;
    let constant = literal(terms, amount).map(|amount| {
        let amount = u32::try_from(amount).ok().filter(|&amount| amount <= MAX_BIT_WIDTH);
        amount.ok_or(format!("a shift is by 0 to {MAX_BIT_WIDTH} places"))
    });
    let constant = constant.transpose()?;
    if let (Sort::Int, Some(places)) = (terms.sort(value.term), constant) {
        let power = terms.int(Integer::ONE << places as usize);
        let op = if symbol == "<<" { Op::Mul } else { Op::DivEuclid };
        return Ok(Operand::always(apply(terms, op, &[value.term, power])?));
    }
    if let Some(number) = literal(terms, value) {
        value = exact_word(terms, number)?;
    }
    let amount = constant.map_or(Ok(amount), |places| exact_word(terms, places.into()))?;
    let bits_of = |side| width_of(terms, side).ok_or_else(|| no_bits(terms, symbol, side));
    let (bits, amount_bits) = (bits_of(value)?, bits_of(amount)?);
    let mut present = Term::TRUE;
    if !amount.is_unsigned(terms) {
        let zero = terms.bits(amount_bits, 0);
        present = terms.le(zero, amount.term);
    }
    if symbol == ">>" {
        let is_unsigned = value.is_unsigned(terms);
        let op = if is_unsigned { Op::ShiftRightLogical } else { Op::ShiftRightArithmetic };
        let term = shift_within(terms, op, value, amount, bits)?;
        let mut result = Typed { term, ..value.settled() };
        if let Width::Lent(..) = value.width {
            let exact = shift(terms, symbol, [value.unwrapped(), sides[1]])?;
            result = result.or_exactly(exact.scalar()?);
        }
        return Ok(Operand::new(result, present));
    }
    let result = if value.width == Width::Exact {
        let furthest = constant.or_else(|| 1u32.checked_shl(amount_bits).map(|count| count - 1));
        shift_left_exactly(terms, value, amount, furthest.unwrap_or(u32::MAX))?
    } else {
        let term = shift_within(terms, Op::ShiftLeft, value, amount, bits)?;
        let wrapped = Typed::new(term, value.style);
        match constant {
            Some(places) if value.is_of_circuit(terms) => {
                wrapped.or_exactly(shift_left_exactly(terms, value.unwrapped(), amount, places)?)
            }
            _ => wrapped,
        }
    };
    Ok(Operand::new(result, present))
}

fn shift_left_exactly(
    terms: &mut Terms,
    value: Typed,
    amount: Typed,
    furthest: u32,
) -> Result<Typed, String> {
    let bits = width_of(terms, value).unwrap_or(1).saturating_add(furthest);
    if bits > MAX_BIT_WIDTH {
        return Err(format!("{}: shift by a slice, as in `1 << n[4:0]`", too_wide()));
    }
    let term = shift_within(terms, Op::ShiftLeft, value, amount, bits)?;
    let style = if value.is_unsigned(terms) { Style::Unsigned } else { Style::Plain };
    Ok(Typed { term, style, width: Width::Exact })
}

/// The low `bits` of a shift, which is made at a width that also holds the amount.
fn shift_within(
    terms: &mut Terms,
    op: Op,
    value: Typed,
    amount: Typed,
    bits: u32,
) -> Result<Term, String> {
    let common = bits.max(width_of(terms, amount).unwrap_or(1));
    let arguments = [value.widened(terms, common)?, amount.widened(terms, common)?];
    let shifted = apply(terms, op, &arguments)?;
    Ok(terms.extract(shifted, bits - 1, 0))
}

/// `word[high:low]`, which is unsigned.
pub(super) fn slice(terms: &mut Terms, word: Typed, ends: [Typed; 2]) -> Result<Typed, String> {
    let bits = width_of(terms, word).ok_or_else(|| no_bits(terms, "[:]", word))?;
    match ends.map(|end| literal(terms, end).and_then(|end| u32::try_from(end).ok())) {
        [Some(high), Some(low)] if low <= high && high < bits => {
            Ok(Typed::new(terms.extract(word.term, high, low), Style::Unsigned))
        }
        _ => Err(format!("a slice is `[high:low]`, with constants from {} down to 0", bits - 1)),
    }
}
