//! Terms over words as terms over their signed values.

use deferent_core::{Integer, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// An integer that equals a word up to wrapping, and the bounds that it stays within.
#[derive(Clone)]
struct Unwrapped {
    term: Term,
    low: Integer,
    high: Integer,
}

#[derive(Default)]
pub struct ToIntegers {
    /// The new variables, each with the word that it stands for.
    pub numbers: Vec<(Term, Term)>,
    values: FxHashMap<Term, Term>,
    /// The sums among the words, so that a long one wraps only once.
    sums: FxHashMap<Term, Unwrapped>,
}

/// Whether the operator at `term` has an exact linear form.
pub fn is_linear(terms: &Terms, term: Term) -> bool {
    if terms.sort(term).width().is_none() {
        return true;
    }
    let constant = || terms.value(terms.args(term)[1]).and_then(|value| value.to_integer());
    match terms.op(term) {
        Op::And | Op::Or | Op::Xor | Op::IntToBits(_) => false,
        Op::Mul => constant().is_some(),
        Op::Div | Op::Rem | Op::UnsignedDiv | Op::UnsignedRem | Op::SignedMod => {
            constant().is_some_and(|divisor| divisor > Integer::ZERO)
        }
        Op::ShiftLeft | Op::ShiftRightLogical | Op::ShiftRightArithmetic => {
            constant().is_some_and(|by| by >= Integer::ZERO && by < width(terms, term).into())
        }
        _ => true,
    }
}

/// That `number` is a signed value of the width of `word`.
pub fn is_in_range(terms: &mut Terms, number: Term, word: Term) -> Term {
    let half = power(width(terms, word) - 1);
    let (low, high) = (terms.int(-&half), terms.int(half - 1));
    let bounds = [terms.le(low, number), terms.le(number, high)];
    terms.all(bounds)
}

fn width(terms: &Terms, word: Term) -> u32 {
    terms.sort(word).width().unwrap_or(1)
}

fn power(exponent: u32) -> Integer {
    Integer::ONE << exponent as usize
}

impl ToIntegers {
    pub fn translate(&mut self, terms: &mut Terms, root: Term) -> Term {
        for term in terms.subterms_until([root], |term| self.values.contains_key(&term)) {
            let value = match terms.sort(term) {
                Sort::BitVec(width) => self.word(terms, term, width),
                _ => self.other(terms, term),
            };
            self.values.insert(term, value);
        }
        self.values[&root]
    }

    fn other(&self, terms: &mut Terms, term: Term) -> Term {
        let words = terms.args(term).to_vec();
        let (op, arguments): (Op, Vec<Term>) = match terms.op(term) {
            _ if words.is_empty() => return term,
            Op::BitsToInt => return self.values[&words[0]],
            Op::UnsignedLt => (Op::Lt, words.iter().map(|&w| self.unsigned(terms, w)).collect()),
            Op::UnsignedLe => (Op::Le, words.iter().map(|&w| self.unsigned(terms, w)).collect()),
            op => (op, words.iter().map(|word| self.values[word]).collect()),
        };
        terms.apply(op, &arguments)
    }

    fn word(&mut self, terms: &mut Terms, word: Term, bits: u32) -> Term {
        if let Some(number) = terms.value(word).and_then(|value| value.to_integer()) {
            return terms.int(number);
        }
        if terms.is_var(word) || !is_linear(terms, word) {
            let number = terms.var(&format!("{}@value", terms.name(word)), Sort::Int);
            self.numbers.push((number, word));
            return number;
        }
        if let Some(sum) = self.sum(terms, word) {
            self.sums.insert(word, sum.clone());
            return wrap(terms, sum, bits);
        }
        let (op, arguments) = (terms.op(word), terms.args(word).to_vec());
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        let (a, b) = (self.values[&first], self.values[&last]);
        let quotient = |terms: &mut Terms, dividend: Term, shift: u32| {
            let divisor = terms.int(power(shift));
            terms.apply(Op::DivEuclid, &[dividend, divisor])
        };
        let natural = match op {
            Op::Ite => return terms.ite(a, self.values[&arguments[1]], b),
            Op::SignExtend(_) => return a,
            Op::ZeroExtend(_) => return self.unsigned(terms, first),
            Op::Div | Op::Rem => return terms.apply(op, &[a, b]),
            Op::SignedMod => return terms.apply(Op::ModEuclid, &[a, b]),
            Op::ShiftRightArithmetic => return quotient(terms, a, shift(terms, last)),
            Op::Concat => {
                let (scale, low) =
                    (terms.int(power(width(terms, last))), self.unsigned(terms, last));
                let high = terms.mul(a, scale);
                return terms.add(high, low);
            }
            Op::Extract { low, .. } => {
                let half = power(width(terms, first) - 1 - low);
                let term = quotient(terms, a, low);
                return wrap(terms, Unwrapped { term, low: -&half, high: half - 1 }, bits);
            }
            Op::ShiftRightLogical => {
                let dividend = self.unsigned(terms, first);
                quotient(terms, dividend, shift(terms, last))
            }
            _ => {
                let dividend = self.unsigned(terms, first);
                let op = if op == Op::UnsignedDiv { Op::DivEuclid } else { Op::ModEuclid };
                terms.apply(op, &[dividend, b])
            }
        };
        wrap(terms, Unwrapped { term: natural, low: Integer::ZERO, high: power(bits) - 1 }, bits)
    }

    /// The word without its wrapping, if it is a sum or a multiple.
    fn sum(&self, terms: &mut Terms, word: Term) -> Option<Unwrapped> {
        let (first, last) = (*terms.args(word).first()?, *terms.args(word).last()?);
        let (factor, added) = match terms.op(word) {
            Op::Add => (Integer::ONE, Some(self.unwrapped(terms, last))),
            Op::Sub => {
                let taken = self.unwrapped(terms, last);
                (Integer::ONE, Some(scaled(terms, taken, Integer::NEG_ONE)))
            }
            Op::Neg => (Integer::NEG_ONE, None),
            Op::Not => {
                let (term, low, high) = (terms.int(-1), Integer::NEG_ONE, Integer::NEG_ONE);
                (Integer::NEG_ONE, Some(Unwrapped { term, low, high }))
            }
            Op::Mul => (terms.value(last)?.to_integer()?, None),
            Op::ShiftLeft => (power(shift(terms, last)), None),
            _ => return None,
        };
        let left = self.unwrapped(terms, first);
        let left = scaled(terms, left, factor);
        let Some(right) = added else { return Some(left) };
        let term = terms.add(left.term, right.term);
        Some(Unwrapped { term, low: left.low + right.low, high: left.high + right.high })
    }

    fn unwrapped(&self, terms: &Terms, word: Term) -> Unwrapped {
        let term = self.values[&word];
        if let Some(number) = terms.value(term).and_then(|value| value.to_integer()) {
            return Unwrapped { term, low: number.clone(), high: number };
        }
        let half = power(width(terms, word) - 1);
        self.sums.get(&word).cloned().unwrap_or(Unwrapped { term, low: -&half, high: half - 1 })
    }

    fn unsigned(&self, terms: &mut Terms, word: Term) -> Term {
        let (value, zero) = (self.values[&word], terms.int(0));
        let modulus = terms.int(power(width(terms, word)));
        let (is_negative, raised) = (terms.lt(value, zero), terms.add(value, modulus));
        terms.ite(is_negative, raised, value)
    }
}

/// The distance of a shift that [`is_linear`].
fn shift(terms: &Terms, constant: Term) -> u32 {
    let distance = terms.value(constant).and_then(|value| value.to_integer());
    distance.and_then(|distance| distance.try_into().ok()).unwrap_or(0)
}

fn scaled(terms: &mut Terms, number: Unwrapped, factor: Integer) -> Unwrapped {
    let (a, b) = (number.low * &factor, number.high * &factor);
    let factor = terms.int(factor);
    Unwrapped { term: terms.mul(number.term, factor), low: (&a).min(&b).clone(), high: a.max(b) }
}

/// The signed value of this width. The usual case, in which nothing wraps, stays linear.
fn wrap(terms: &mut Terms, Unwrapped { term, low, high }: Unwrapped, bits: u32) -> Term {
    let (half, modulus) = (power(bits - 1), power(bits));
    let [least, most, whole] = [-&half, &half - 1, modulus.clone()].map(|n| terms.int(n));
    let offset = terms.sub(term, least);
    let remainder = terms.apply(Op::ModEuclid, &[offset, whole]);
    let far = terms.add(remainder, least);
    let mut value = term;
    if high >= half {
        let wrapped = if high < &half + &modulus { terms.sub(term, whole) } else { far };
        let is_over = terms.lt(most, term);
        value = terms.ite(is_over, wrapped, value);
    }
    if low < -&half {
        let wrapped = if low >= -half - modulus { terms.add(term, whole) } else { far };
        let is_under = terms.lt(term, least);
        value = terms.ite(is_under, wrapped, value);
    }
    value
}
