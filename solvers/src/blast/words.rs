//! Circuits for arithmetic on words, least significant bit first.

use crate::aig::{Aig, Lit};

pub(super) type LitWord = Vec<Lit>;

pub(super) fn not(word: &[Lit]) -> LitWord {
    word.iter().map(|&bit| !bit).collect()
}

pub(super) fn zip(a: &[Lit], b: &[Lit], mut gate: impl FnMut(Lit, Lit) -> Lit) -> LitWord {
    a.iter().zip(b).map(|(&a, &b)| gate(a, b)).collect()
}

pub(super) fn choose(aig: &mut Aig, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> LitWord {
    zip(then, otherwise, |a, b| aig.choose(condition, a, b))
}

pub(super) fn equal(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let mut layer = zip(a, b, |a, b| !aig.xor(a, b));
    while layer.len() > 1 {
        layer = layer.chunks(2).map(|pair| aig.all(pair.iter().copied())).collect();
    }
    layer.first().copied().unwrap_or(Lit::TRUE)
}

pub(super) fn unsigned_less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    a.iter().zip(b).fold(Lit::FALSE, |lower, (&a, &b)| {
        let (wins, loses) = (aig.and(!a, b), aig.and(a, !b));
        let inherits = aig.and(!loses, lower);
        aig.or(wins, inherits)
    })
}

pub(super) fn signed_less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let [a, b] = [a, b].map(|word| [&word[..word.len() - 1], &[!sign(word)]].concat());
    unsigned_less(aig, &a, &b)
}

pub(super) fn sign(word: &[Lit]) -> Lit {
    word[word.len() - 1]
}

/// The sum and the carry out.
pub(super) fn add(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> (LitWord, Lit) {
    let sum = zip(a, b, |a, b| {
        let half = aig.xor(a, b);
        let bit = aig.xor(half, carry);
        let (generated, passed) = (aig.and(a, b), aig.and(half, carry));
        carry = aig.or(generated, passed);
        bit
    });
    (sum, carry)
}

pub(super) fn negate_if(aig: &mut Aig, condition: Lit, word: &[Lit]) -> LitWord {
    let flipped: LitWord = word.iter().map(|&bit| aig.xor(bit, condition)).collect();
    add(aig, &flipped, &vec![Lit::FALSE; word.len()], condition).0
}

pub(super) fn multiply(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> LitWord {
    let mut product = vec![Lit::FALSE; a.len()];
    for (shift, &factor) in b.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
        let row: LitWord = a[..a.len() - shift].iter().map(|&bit| aig.and(bit, factor)).collect();
        let (sum, _) = add(aig, &product[shift..], &row, Lit::FALSE);
        product[shift..].copy_from_slice(&sum);
    }
    product
}

/// Quotient and remainder. A zero divisor gives all ones and the dividend.
pub(super) fn divide(aig: &mut Aig, dividend: &[Lit], divisor: &[Lit]) -> (LitWord, LitWord) {
    let mut quotient = vec![Lit::FALSE; dividend.len()];
    let mut rest = LitWord::new();
    for position in (0..dividend.len()).rev() {
        rest.insert(0, dividend[position]);
        let (low, high) = divisor.split_at(rest.len());
        let (difference, covers_low) = add(aig, &rest, &not(low), Lit::TRUE);
        let is_small = aig.all(high.iter().rev().map(|&bit| !bit));
        quotient[position] = aig.and(covers_low, is_small);
        rest = choose(aig, quotient[position], &difference, &rest);
    }
    (quotient, rest)
}

/// SMT-LIB's `bvsdiv` and `bvsrem`.
pub(super) fn divide_signed(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> (LitWord, LitWord) {
    let [dividend, divisor] = [a, b].map(|word| negate_if(aig, sign(word), word));
    let (quotient, rest) = divide(aig, &dividend, &divisor);
    let signs_differ = aig.xor(sign(a), sign(b));
    (negate_if(aig, signs_differ, &quotient), negate_if(aig, sign(a), &rest))
}

pub(super) fn signed_modulo(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> LitWord {
    let (_, rest) = divide_signed(aig, a, b);
    let (signs_differ, is_exact) = (aig.xor(sign(a), sign(b)), aig.all(not(&rest)));
    let (wraps, (wrapped, _)) = (aig.and(signs_differ, !is_exact), add(aig, &rest, b, Lit::FALSE));
    choose(aig, wraps, &wrapped, &rest)
}

pub(super) fn shift_right(aig: &mut Aig, word: &[Lit], amount: &[Lit], fill: Lit) -> LitWord {
    let stages = amount.len().min(word.len().next_power_of_two().ilog2() as usize);
    let mut word = word.to_vec();
    for (stage, &shifts) in amount[..stages].iter().enumerate() {
        let moved: LitWord =
            (0..word.len()).map(|i| *word.get(i + (1 << stage)).unwrap_or(&fill)).collect();
        word = choose(aig, shifts, &moved, &word);
    }
    let stays_within = aig.all(not(&amount[stages..]));
    word.into_iter().map(|bit| aig.choose(stays_within, bit, fill)).collect()
}

pub(super) fn shift_left(aig: &mut Aig, word: &[Lit], amount: &[Lit]) -> LitWord {
    let reversed: LitWord = word.iter().rev().copied().collect();
    shift_right(aig, &reversed, amount, Lit::FALSE).into_iter().rev().collect()
}

/// The element at `index` of an array whose elements lie end to end.
pub(super) fn select(aig: &mut Aig, array: &[Lit], index: &[Lit]) -> LitWord {
    index.iter().rev().fold(array.to_vec(), |part, &bit| {
        let (low, high) = part.split_at(part.len() / 2);
        choose(aig, bit, high, low)
    })
}

pub(super) fn store(aig: &mut Aig, array: &[Lit], index: &[Lit], element: &[Lit]) -> LitWord {
    let mut is_hit = vec![Lit::TRUE];
    for &bit in index.iter().rev() {
        is_hit =
            is_hit.into_iter().flat_map(|hit| [aig.and(hit, !bit), aig.and(hit, bit)]).collect();
    }
    let cells = array.chunks(element.len()).zip(is_hit);
    cells.flat_map(|(old, is_hit)| choose(aig, is_hit, element, old)).collect()
}
