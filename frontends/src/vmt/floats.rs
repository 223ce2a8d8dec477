//! The functions on doubles that stand for several of our operators.

use deferent_core::{Op, Sort, Term, Terms, Value};

/// `fp.abs` and the tests of a number's class. `None` for any other name.
pub fn unary(terms: &mut Terms, name: &str, number: Term) -> Option<Term> {
    let [zero, least, infinity] = [0.0, f64::MIN_POSITIVE, f64::INFINITY].map(|n| terms.float(n));
    let (is_number, is_negative) = (terms.equal_values(number, number), has_sign(terms, number));
    let opposite = terms.neg(number);
    let size = terms.ite(is_negative, opposite, number);
    let conditions = match name {
        "fp.abs" => return Some(size),
        "fp.isNaN" => return Some(terms.not(is_number)),
        "fp.isNegative" => return Some(is_negative),
        "fp.isZero" => return Some(terms.equal_values(number, zero)),
        "fp.isInfinite" => return Some(terms.eq(size, infinity)),
        "fp.isPositive" => [is_number, terms.not(is_negative)],
        "fp.isNormal" => [terms.le(least, size), terms.lt(size, infinity)],
        "fp.isSubnormal" => [terms.lt(zero, size), terms.lt(size, least)],
        _ => return None,
    };
    Some(terms.all(conditions))
}

fn has_sign(terms: &mut Terms, number: Term) -> Term {
    let (zero, negative_zero) = (terms.float(0.0), terms.float(-0.0));
    let cases = [terms.lt(number, zero), terms.eq(number, negative_zero)];
    terms.any(cases)
}

/// `fp.min` or `fp.max`, which pass over a NaN. Of two zeros that differ they may give either:
/// `choices` say whether that is the first, when it is positive and when it is negative.
pub fn extreme(terms: &mut Terms, is_min: bool, [a, b]: [Term; 2], choices: [Term; 2]) -> Term {
    let (is_same, is_tie) = (terms.eq(a, b), terms.equal_values(a, b));
    let is_negative = has_sign(terms, a);
    let choice = terms.ite(is_negative, choices[1], choices[0]);
    let wins_tie = terms.or(is_same, choice);
    let is_better = if is_min { terms.lt(a, b) } else { terms.lt(b, a) };
    let has_rival = terms.equal_values(b, b);
    let wins_otherwise = terms.implies(has_rival, is_better);
    let wins = terms.ite(is_tie, wins_tie, wins_otherwise);
    terms.ite(wins, a, b)
}

/// `fp.roundToIntegral` upward, or toward zero.
pub fn rounded(terms: &mut Terms, number: Term, is_upward: bool) -> Term {
    let opposite = terms.neg(number);
    let mirrored = terms.apply(Op::FloatFloor, &[opposite]);
    let (floor, ceiling) = (terms.apply(Op::FloatFloor, &[number]), terms.neg(mirrored));
    let goes_up = if is_upward { Term::TRUE } else { has_sign(terms, number) };
    terms.ite(goes_up, ceiling, floor)
}

/// `to_fp`, to the nearest double: of a signed word, a double or a constant number.
pub fn converted(terms: &mut Terms, number: Term) -> Option<Term> {
    match terms.sort(number) {
        Sort::Float64 => Some(number),
        Sort::BitVec(_) => Some(terms.apply(Op::BitsToFloat, &[number])),
        _ => Some(terms.float(terms.value(number)?.to_rational()?.to_f64().value())),
    }
}

/// The double with the bits of a constant word.
pub fn from_bits(terms: &mut Terms, word: Term) -> Option<Term> {
    let Value::BitVec(bits) = terms.value(word)? else { return None };
    let bits = u64::try_from(bits.unsigned()).ok().filter(|_| bits.width() == 64)?;
    Some(terms.float(f64::from_bits(bits)))
}
