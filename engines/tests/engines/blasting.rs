//! Bit-blasting against the evaluator.

use deferent_core::{Op, Scalar, Simulator, Sort, System, Term, Value};
use deferent_engines::{Blasted, bit_blast};

/// Compares `result` of `system` with its gates, on random inputs and on all ones and zeros.
fn compare(mut system: System, result: Term, what: &str) {
    let sort = system.terms.sort(result);
    let output = system.terms.var("output", sort);
    system.add_state(output, None, result);
    system.finish().unwrap();
    let blasted = bit_blast(&system, &[]).unwrap();
    let (mut words, mut gates) = (Simulator::new(&system, []), Simulator::new(&blasted.system, []));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let (mut given, mut given_bits) = (Vec::new(), Vec::new());
        for input in &system.inputs {
            let (vars, ones_in_8) =
                (&blasted.bits[&input.var], [0, 1, 4, 4, 7, 8][random.usize(..6)]);
            let bits: Vec<bool> = vars.iter().map(|_| random.usize(..8) < ones_in_8).collect();
            given.push((
                input.var,
                Blasted::decode(&system.terms, system.terms.sort(input.var), &bits),
            ));
            given_bits.extend(vars.iter().copied().zip(bits.into_iter().map(Value::Bool)));
        }
        words.step(&given);
        gates.step(&given_bits);
        let bits: Vec<bool> =
            blasted.system.states.iter().map(|state| gates.holds(state.next)).collect();
        assert_eq!(
            bits,
            Blasted::encode(&system.terms, words.value(result)),
            "{what} on {given:?}"
        );
    }
}

fn compare_operator(op: Op, sorts: &[Sort]) {
    let mut system = System::new("operator");
    let arguments: Vec<Term> = sorts.iter().map(|&sort| system.add_input("x", sort)).collect();
    let result = system.terms.apply(op, &arguments);
    compare(system, result, &format!("{op:?}"));
}

#[test]
fn word_operators_match_the_evaluator() {
    use Op::*;
    for width in [1, 2, 3, 5, 8] {
        let word = Sort::BitVec(width);
        for op in
            [Not, Neg, ZeroExtend(2), SignExtend(3), Extract { high: width - 1, low: width / 2 }]
        {
            compare_operator(op, &[word]);
        }
        let arithmetic = [Add, Sub, Mul, Div, Rem, UnsignedDiv, UnsignedRem, SignedMod];
        let shifts = [ShiftLeft, ShiftRightLogical, ShiftRightArithmetic];
        let others = [And, Or, Xor, Eq, Lt, Le, UnsignedLt, UnsignedLe, Concat];
        for op in arithmetic.into_iter().chain(shifts).chain(others) {
            compare_operator(op, &[word, word]);
        }
        compare_operator(Ite, &[Sort::Bool, word, word]);
    }
}

#[test]
fn array_operators_match_the_evaluator() {
    for (index, element) in [(Scalar::BitVec(3), Scalar::BitVec(2)), (Scalar::Bool, Scalar::Bool)] {
        let array = Sort::Array { index, element };
        compare_operator(Op::Select, &[array, index.into()]);
        compare_operator(Op::Store, &[array, index.into(), element.into()]);
        compare_operator(Op::ConstArray(index), &[element.into()]);
        compare_operator(Op::Eq, &[array, array]);
        compare_operator(Op::Ite, &[Sort::Bool, array, array]);
    }
}

#[test]
fn spare_codes_of_an_enumeration_are_its_first_variant() {
    let mut system = System::new("modes");
    let mode = Sort::Enum(system.terms.declare_enum(["a", "b", "c", "d", "e"]));
    let [left, right] = ["left", "right"].map(|name| system.add_input(name, mode));
    let same = system.terms.eq(left, right);
    compare(system, same, "equality");
}

#[test]
fn an_infinite_sort_is_refused_by_name() {
    let mut system = System::new("infinite");
    system.add_input("x", Sort::Real);
    assert!(bit_blast(&system, &[]).unwrap_err().0.contains("real"));
}
