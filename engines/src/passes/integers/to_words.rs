//! Formulas over integers as formulas over words, each wide enough for every value that it can have.

use dashu_base::{BitTest, UnsignedAbs};
use deferent_core::{Natural, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// `roots` over the `words` that their integer variables stand for.
pub fn translate(terms: &mut Terms, roots: &[Term], words: &FxHashMap<Term, Term>) -> Vec<Term> {
    let mut done: FxHashMap<Term, Term> = FxHashMap::default();
    // For each integer, a bound on its magnitude.
    let mut sizes: FxHashMap<Term, Natural> = FxHashMap::default();
    for term in terms.subterms(roots.iter().copied()) {
        let (op, operands) = (terms.op(term), terms.args(term).to_vec());
        let mut width = 0;
        if terms.sort(term) == Sort::Int {
            let size = magnitude(terms, term, words, &sizes);
            width = size.bit_len() as u32 + 1;
            sizes.insert(term, size);
        }
        let result = if let Some(number) = terms.value(term).and_then(|value| value.to_integer()) {
            terms.bits(width, number)
        } else if operands.is_empty() {
            words.get(&term).copied().unwrap_or(term)
        } else {
            let widths = operands.iter().filter_map(|operand| terms.sort(done[operand]).width());
            let width = widths.fold(width, u32::max);
            let arguments: Vec<Term> =
                operands.iter().map(|o| widen(terms, done[o], width)).collect();
            operator(terms, op, &arguments).unwrap_or(term)
        };
        done.insert(term, result);
    }
    roots.iter().map(|root| done[root]).collect()
}

fn magnitude(
    terms: &Terms,
    term: Term,
    words: &FxHashMap<Term, Term>,
    sizes: &FxHashMap<Term, Natural>,
) -> Natural {
    if let Some(number) = terms.value(term).and_then(|value| value.to_integer()) {
        return number.unsigned_abs();
    }
    if let Some(width) = words.get(&term).and_then(|&word| terms.sort(word).width()) {
        return Natural::ONE << (width as usize - 1);
    }
    let parts = terms.args(term).iter().filter_map(|part| sizes.get(part)).cloned();
    match terms.op(term) {
        Op::Mul => parts.product(),
        Op::Ite => parts.max().unwrap_or_default(),
        _ => parts.sum(),
    }
}

fn widen(terms: &mut Terms, term: Term, width: u32) -> Term {
    match terms.sort(term).width() {
        Some(own) => terms.apply(Op::SignExtend(width - own), &[term]),
        None => term,
    }
}

/// Divisors are positive constants here. Anything else gives `None`, and the check then refuses it.
fn operator(terms: &mut Terms, op: Op, arguments: &[Term]) -> Option<Term> {
    match op {
        Op::ModEuclid => terms.try_apply(Op::SignedMod, arguments).ok(),
        Op::ToReal => {
            let whole = terms.try_apply(Op::BitsToInt, arguments).ok()?;
            Some(terms.apply(Op::ToReal, &[whole]))
        }
        Op::DivEuclid => {
            let remainder = terms.try_apply(Op::SignedMod, arguments).ok()?;
            let multiple = terms.sub(arguments[0], remainder);
            Some(terms.div(multiple, arguments[1]))
        }
        _ => terms.try_apply(op, arguments).ok(),
    }
}
