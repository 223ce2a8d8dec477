//! A word keeps its value on the way to the integers, and on the way back.

use deferent_core::{Op, Sort, Term, Terms, Value};

use super::to_integers::{ToIntegers, is_linear};
use super::to_words;
use crate::word::common::assignment::Assignment;

const WIDTH: u32 = 5;

fn random_word(terms: &mut Terms, pool: &[Term], random: &mut fastrand::Rng) -> Term {
    use Op::*;
    let [a, b] = [(); 2].map(|()| *random.choice(pool).unwrap());
    let constant = terms.bits(WIDTH, random.i32(-16..16) >> random.u8(..3));
    let by_constant = [Mul, Div, Rem, UnsignedDiv, UnsignedRem, SignedMod, ShiftLeft];
    let by_constant = [&by_constant[..], &[ShiftRightLogical, ShiftRightArithmetic]].concat();
    match random.u8(..6) {
        0 => terms.apply(random.choice([Add, Sub]).unwrap(), &[a, b]),
        1 => terms.apply(random.choice([Neg, Not]).unwrap(), &[a]),
        2 => {
            let test = terms.apply(random.choice([Lt, UnsignedLt, UnsignedLe]).unwrap(), &[a, b]);
            terms.ite(test, b, constant)
        }
        3 => {
            let (low, high) = (terms.extract(a, 3, 1), terms.extract(b, 4, 3));
            let ways = [
                (Concat, vec![high, low]),
                (ZeroExtend(2), vec![low]),
                (SignExtend(3), vec![high]),
            ];
            let (op, parts) = random.choice(ways).unwrap();
            terms.apply(op, &parts)
        }
        _ => terms.apply(random.choice(by_constant).unwrap(), &[a, constant]),
    }
}

#[test]
fn both_translations_keep_every_value() {
    for seed in 0..40 {
        let (mut random, mut terms) = (fastrand::Rng::with_seed(seed), Terms::default());
        let variables = ["x", "y"].map(|name| terms.var(name, Sort::BitVec(WIDTH)));
        let mut pool = variables.to_vec();
        for _ in 0..12 {
            let word = random_word(&mut terms, &pool, &mut random);
            pool.extend(is_linear(&terms, word).then_some(word));
        }
        let mut translation = ToIntegers::default();
        let numbers: Vec<Term> =
            pool.iter().map(|&w| translation.translate(&mut terms, w)).collect();
        let words = translation.numbers.iter().copied().collect();
        let back = to_words::translate(&mut terms, &numbers, &words);
        for _ in 0..30 {
            let given = variables.map(|var| (var, Value::bits(WIDTH, random.i32(-16..16))));
            let mut values: Assignment = given.into_iter().collect();
            for &(number, word) in &translation.numbers {
                let value = values.value(&terms, word).to_integer().unwrap();
                values.set(number, Value::Int(value));
            }
            for ((&word, &number), &back) in pool.iter().zip(&numbers).zip(&back) {
                let [a, b, c] =
                    [word, number, back].map(|it| values.value(&terms, it).to_integer());
                assert_eq!((&a, &a), (&b, &c), "seed {seed}: {}", terms.show(word));
            }
        }
    }
}
