//! Random terms over variables with known values: each encoding must force the evaluator's result.

use std::collections::BTreeSet;

use deferent_core::{MathFunction, Op, Rational, Scalar, Sort, System, Term, Value, eval};
use fastrand::Rng;

use super::{answer, claim};
use crate::{CertificateError, sat};

#[rustfmt::skip]
const FINITE: [Op; 30] = {
    use Op::*;
    [
        Not, And, Or, Xor, Ite, Eq, Neg, Add, Sub, Mul, Div, Rem, Lt, Le, UnsignedDiv, UnsignedRem,
        UnsignedLt, UnsignedLe, SignedMod, ShiftLeft, ShiftRightLogical, ShiftRightArithmetic,
        Concat, Extract { high: 2, low: 1 }, ZeroExtend(2), SignExtend(2),
        ConstArray(Scalar::BitVec(3)), ConstArray(Scalar::Bool), Store, Select,
    ]
};

#[rustfmt::skip]
const INFINITE: [Op; 13] = {
    use Op::*;
    [
        DivEuclid, ModEuclid, ConstArray(Scalar::Int), ToReal, Floor, BitsToInt, IntToBits(3),
        BitsToFloat, FloatToBits(3), FloatToBits(16), FloatEq, FloatFloor, Math(MathFunction::Sqrt),
    ]
};

/// A system whose constraints fix its inputs, and terms over them with their values.
struct KnownTerms {
    system: System,
    entries: Vec<(Term, Value)>,
    random: Rng,
    is_finite: bool,
}

impl KnownTerms {
    fn new(seed: u64, is_finite: bool) -> KnownTerms {
        let (mut system, mut random) = (System::new("random"), Rng::with_seed(seed));
        let modes = system.terms.declare_enum(["a", "b", "c", "d", "e"]);
        let doubles = [f64::NAN, f64::INFINITY, -0.0, 0.0, 5e-324, -3e9, 2.5, -2.5, 0.1, 4.0, -4.5];
        let width = [1, 2, 5, 8, 16][seed as usize % 5];
        let mut entries = Vec::new();
        for kind in (0..if is_finite { 4 } else { 7 }).cycle().take(21) {
            let small = random.i32(-7..8) * i32::from(random.u8(..5) > 0);
            let value = match kind {
                0 => Value::Bool(random.bool()),
                1 => Value::bits(3, small),
                2 => Value::bits(width, if random.bool() { small } else { random.i32(..) }),
                3 => Value::Enum(modes, random.u32(..5)),
                4 => Value::int(small),
                5 => Value::real(Rational::from(small) / Rational::from(random.i32(1..4))),
                _ => Value::float(random.choice(doubles).unwrap()),
            };
            let var = system.add_input("v", value.sort());
            let constant = system.terms.constant(value.clone());
            let is_fixed = system.terms.eq(var, constant);
            system.add_constraint("fixed", is_fixed);
            entries.push((var, value));
        }
        KnownTerms { system, entries, random, is_finite }
    }

    /// Applies `op` to entries that fit, and gives the statement that it has the evaluator's value.
    fn apply(&mut self, op: Op) -> Option<(Sort, Term)> {
        for _ in 0..3000 {
            let count = self.random.usize(1..4);
            let (arguments, values): (Vec<Term>, Vec<&Value>) = (0..count)
                .map(|_| self.random.choice(&self.entries).unwrap())
                .map(|entry| (entry.0, &entry.1))
                .unzip();
            let first = values[0].sort();
            // On reals the evaluator only approximates a function, and only Z3 gets an array of
            // variants.
            let is_for_z3 = matches!((op, first), (Op::ConstArray(_), Sort::Enum(_)));
            if matches!(op, Op::Math(_)) && first == Sort::Real || is_for_z3 && self.is_finite {
                continue;
            }
            let Ok(term) = self.system.terms.try_apply(op, &arguments) else { continue };
            let value = eval::apply(op, &values);
            let expected = self.system.terms.constant(value.clone());
            // A double that is computed from others would make Z3 encode each unit in full.
            if value.sort() != Sort::Float64 {
                self.entries.push((term, value));
            }
            return Some((first, self.system.terms.eq(term, expected)));
        }
        None
    }
}

fn compare(seeds: std::ops::Range<u64>, is_finite: bool) -> usize {
    let mut covered = BTreeSet::new();
    for seed in seeds {
        let (mut pool, mut statements) = (KnownTerms::new(seed, is_finite), Vec::new());
        let more: &[Op] = if is_finite { &[] } else { &INFINITE };
        for op in [&FINITE, more].concat().repeat(2) {
            if let Some((sort, statement)) = pool.apply(op) {
                covered.insert(format!("{op:?} {}", &sort.to_string()[..3]));
                statements.push(statement);
            }
        }
        // Arrays are too few for a random choice to compare two of them.
        pool.entries.retain(|entry| matches!(entry.1, Value::Array(_)));
        for (_, statement) in (0..4).filter_map(|_| pool.apply(Op::Eq)) {
            covered.insert("Eq arr".to_owned());
            statements.push(statement);
        }
        let all = pool.system.terms.all(statements);
        let agrees = claim(&pool.system, all, 1, false);
        assert_eq!(sat::suits(&agrees), is_finite);
        assert_eq!(answer(&agrees), Ok(()), "seed {seed}");
        // An encoding without any model would pass the check above.
        let not_all = pool.system.terms.not(all);
        let differs = claim(&pool.system, not_all, 1, false);
        assert_eq!(answer(&differs), Err(CertificateError::Base), "seed {seed}");
    }
    covered.len()
}

#[test]
fn both_encodings_match_the_evaluator_on_finite_terms() {
    let covered = compare(0..40, true);
    assert!(covered >= 39, "only {covered} pairs of an operator and a sort");
}

#[test]
fn z3_matches_the_evaluator_on_numbers() {
    let covered = compare(0..30, false);
    assert!(covered >= 85, "only {covered} pairs of an operator and a sort");
}

#[test]
fn an_input_of_an_enumeration_is_one_of_its_variants_and_can_be_each() {
    for count in 1..=5 {
        let mut system = System::new("modes");
        let id = system.terms.declare_enum((0..count).map(|variant| variant.to_string()));
        let mode = system.add_input("mode", Sort::Enum(id));
        let mut is_listed = Term::FALSE;
        for variant in 0..count {
            assert_eq!(answer(&claim(&system, is_listed, 1, false)), Err(CertificateError::Base));
            let variant = system.terms.constant(Value::Enum(id, variant));
            let is_it = system.terms.eq(mode, variant);
            is_listed = system.terms.or(is_listed, is_it);
        }
        assert_eq!(answer(&claim(&system, is_listed, 1, false)), Ok(()));
    }
}

#[test]
fn axioms_bound_a_sine_no_tighter_than_it_is() {
    let mut system = System::new("sine");
    let x = system.add_input("x", Sort::Real);
    let terms = &mut system.terms;
    let sine = terms.apply(Op::Math(MathFunction::Sin), &[x]);
    let [two, three, high, low] =
        [200, 300, 92, 90].map(|n| terms.real(Rational::from(n) / Rational::from(100)));
    let [from, to, is_under_high, is_under_low] =
        [terms.le(two, x), terms.le(x, three), terms.le(sine, high), terms.le(sine, low)];
    system.add_constraint("from", from);
    system.add_constraint("to", to);
    // The greatest value there is sin 2 = 0.909.
    assert_eq!(answer(&claim(&system, is_under_high, 1, false)), Ok(()));
    assert_eq!(answer(&claim(&system, is_under_low, 1, false)), Err(CertificateError::Base));
}
