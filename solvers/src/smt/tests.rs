use deferent_core::{MathFunction, Op, Rational, Scalar, Sort, Term, Terms, Value, eval};

use super::*;

fn random_value(random: &mut fastrand::Rng, kind: usize) -> Value {
    let number = random.i32(-7..8);
    let special = [f64::NAN, f64::INFINITY, -0.0, 0.0, 5e-324, -3e9, 2.5, -2.5, 0.1];
    match kind % 5 {
        0 => Value::Bool(random.bool()),
        1 => Value::int(number),
        2 => Value::real(Rational::from(number) / Rational::from(random.i32(1..4))),
        3 => Value::bits([3, 16][random.usize(..2)], number),
        _ => Value::float(special[random.usize(..special.len())]),
    }
}

#[rustfmt::skip]
fn operators() -> Vec<Op> {
    use Op::*;
    vec![
        Not, And, Or, Xor, Ite, Eq, Neg, Add, Sub, Mul, Div, Rem, Lt, Le, DivEuclid, ModEuclid,
        UnsignedDiv, UnsignedRem, UnsignedLt, UnsignedLe, SignedMod, ShiftLeft, ShiftRightLogical,
        ShiftRightArithmetic, Concat, Extract { high: 2, low: 1 }, ZeroExtend(2), SignExtend(2),
        Select, Store, ConstArray(Scalar::Int), ConstArray(Scalar::BitVec(3)), ToReal, Floor,
        BitsToInt, IntToBits(3), BitsToFloat, FloatToBits(16), FloatEq, FloatFloor,
        Math(MathFunction::Sqrt),
    ]
}

/// Fixes the arguments of each operator through variables, so that Z3 does the computing.
#[test]
fn every_operator_agrees_with_the_evaluator() {
    let context = SmtContext::unwatched();
    let mut random = fastrand::Rng::with_seed(5);
    let mut pool: Vec<Value> = (0..150).map(|kind| random_value(&mut random, kind)).collect();
    for op in operators().repeat(14) {
        let values = std::iter::repeat_with(|| {
            (0..random.usize(1..4)).map(|_| pool[random.usize(..pool.len())].clone()).collect()
        });
        let fits = |values: &Vec<Value>| {
            let sorts: Vec<Sort> = values.iter().map(Value::sort).collect();
            op.result_sort(&sorts).is_ok() && !(matches!(op, Op::Math(_)) && sorts[0] == Sort::Real)
        };
        let Some(values) = values.take(20_000).find(fits) else { continue };
        let expected = eval::apply(op, &values.iter().collect::<Vec<_>>());
        let (mut terms, mut solver) =
            (Terms::default(), SmtSolver::new(&context, Profile::General));
        let vars: Vec<Term> = values.iter().map(|value| terms.var("v", value.sort())).collect();
        for (&var, value) in vars.iter().zip(&values) {
            let fixed = terms.constant(value.clone());
            let fixed = terms.eq(var, fixed);
            solver.assert_term(&terms, fixed, 0);
        }
        let (result, right) = (terms.apply(op, &vars), terms.constant(expected.clone()));
        let agrees = terms.eq(result, right);
        let differs = terms.not(agrees);
        let differs = solver.assumption(&terms, differs, 0);
        assert_eq!(solver.check(&[differs]), Ok(false), "{op:?} {values:?}");
        assert_eq!(solver.check(&[]), Ok(true));
        let found = solver.value(&terms, result, 0).unwrap();
        assert!(eval::apply(Op::Eq, &[&found, &expected]).is_true(), "{op:?} {values:?}");
        if matches!(op, Op::ConstArray(_) | Op::Store) {
            pool.push(expected);
        }
    }
}

#[test]
fn refinement_bounds_a_sine_on_an_interval() {
    let mut terms = Terms::default();
    let x = terms.var("x", Sort::Real);
    let sine = terms.apply(Op::Math(MathFunction::Sin), &[x]);
    let [two, three, high, low] =
        [200, 300, 92, 90].map(|n| terms.real(Rational::from(n) / Rational::from(100)));
    let mut solver = SmtSolver::new(&SmtContext::unwatched(), Profile::General);
    for bound in [terms.le(two, x), terms.le(x, three)] {
        solver.assert_term(&terms, bound, 0);
    }
    // The greatest value there is sin 2 = 0.909.
    for (level, is_reached) in [(high, false), (low, true)] {
        let above = terms.lt(level, sine);
        let above = solver.assumption(&terms, above, 0);
        assert_eq!(solver.check(&[above]), Ok(is_reached));
    }
}

#[test]
fn a_check_resumes_after_pausing() {
    let mut terms = Terms::default();
    let pigeons: Vec<Term> = (0..9).map(|_| terms.var("pigeon", Sort::BitVec(3))).collect();
    let mut solver = SmtSolver::new(&SmtContext::unwatched(), Profile::General);
    for (position, &a) in pigeons.iter().enumerate() {
        for &b in &pigeons[..position] {
            let same = terms.eq(a, b);
            let apart = terms.not(same);
            solver.assert_term(&terms, apart, 0);
        }
    }
    assert_eq!(solver.check(&[]), Ok(false));
}
