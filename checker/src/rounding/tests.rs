//! The error model against IEEE arithmetic.

use deferent_core::{Certificate, Property, PropertyKind, eval};

use super::*;
use crate::check_certificate;

const LIMIT: f64 = 1024.0;

fn some_double(random: &mut fastrand::Rng) -> f64 {
    let corners = [
        0.0,
        5e-324,
        0.1,
        1.0,
        LIMIT,
        LIMIT.next_up(),
        LIMIT.next_down(),
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let size = match random.u8(..3) {
        0 => corners[random.usize(..corners.len())],
        _ => random.f64() * 2f64.powi(random.i32(-3..12)),
    };
    if random.bool() { size } else { -size }
}

/// Whether the error model lets what `build` computes from these doubles be `result`.
fn allows(build: impl Fn(&mut Terms, &[Term]) -> Term, doubles: &[f64], result: &Value) -> bool {
    let mut system = System::new("one computation");
    let vars: Vec<Term> = doubles.iter().map(|_| system.add_input("a", Sort::Float64)).collect();
    let (outcome, computed) =
        (system.terms.var("r", result.sort()), build(&mut system.terms, &vars));
    system.add_state(outcome, Some(computed), outcome);
    let OverTheReals { mut system, twins, .. } = OverTheReals::new(&system, &[], LIMIT).unwrap();
    let terms = &mut system.terms;
    let mut facts = Vec::new();
    let values = doubles.iter().map(|&double| Value::float(double)).chain([result.clone()]);
    for (var, value) in vars.into_iter().chain([outcome]).zip(values) {
        let constant = terms.constant(value.clone());
        let Some((_, twin)) = twins.iter().find(|twin| twin.0 == var) else {
            facts.push(terms.eq(var, constant));
            continue;
        };
        let real = terms.real_value(constant, LIMIT);
        let is_nan = matches!(value, Value::Float(double) if double.get().is_nan());
        facts.extend([terms.eq(twin.value, real), terms.eq(twin.is_nan, is_nan.into())]);
    }
    system.initial = facts;
    system.properties.push(Property::new("there is no run", PropertyKind::Invariant, Term::TRUE));
    check_certificate(&system, &[0], &Certificate::inductive(system.terms.clone(), Vec::new()))
        .is_err()
}

#[test]
fn the_model_allows_what_ieee_arithmetic_gives() {
    use Op::*;
    let mut random = fastrand::Rng::with_seed(3);
    let operators =
        [Add, Sub, Mul, Div, Rem, Lt, Le, Eq, FloatEq, Neg, FloatFloor, Math(MathFunction::Sin)];
    for op in operators.into_iter().cycle().take(240) {
        let count = if op.result_sort(&[Sort::Float64]).is_ok() { 1 } else { 2 };
        let doubles: Vec<f64> = (0..count).map(|_| some_double(&mut random)).collect();
        let values: Vec<Value> = doubles.iter().map(|&double| Value::float(double)).collect();
        let result = eval::apply(op, &values.iter().collect::<Vec<_>>());
        assert!(allows(operation(op), &doubles, &result), "{op:?} of {doubles:?}");
    }
}

fn operation(op: Op) -> impl Fn(&mut Terms, &[Term]) -> Term {
    move |terms, operands| terms.apply(op, operands)
}

#[test]
fn the_model_allows_what_long_sums_give() {
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let doubles = [(); 3]
            .map(|()| if seed % 4 == 0 { some_double(&mut random) } else { LIMIT * random.f64() });
        let build = |terms: &mut Terms, operands: &[Term]| {
            let (mut random, mut known) = (random.clone(), operands.to_vec());
            for _ in 0..8 {
                let (a, b) = (known[known.len() - 1], known[random.usize(..known.len())]);
                let constant = terms.float(f64::from(random.i32(-2000..2000)) / 999.0);
                let (op, b) = [
                    (Op::Add, b),
                    (Op::Sub, b),
                    (Op::Add, constant),
                    (Op::Mul, constant),
                    (Op::Div, constant),
                ][random.usize(..5)];
                known.push(terms.apply(op, &[a, b]));
            }
            known[known.len() - 1]
        };
        let mut terms = Terms::default();
        let constants = doubles.map(|double| terms.float(double));
        let folded = build(&mut terms, &constants);
        assert!(allows(build, &doubles, terms.value(folded).unwrap()), "seed {seed}");
    }
}

#[test]
fn the_model_allows_no_larger_error() {
    assert!(allows(operation(Op::Add), &[0.1, 0.2], &Value::float(0.1 + 0.2)));
    assert!(!allows(operation(Op::Add), &[0.1, 0.2], &Value::float(0.3 + 1e-11)));
    assert!(!allows(operation(Op::Mul), &[3.0, 7.0], &Value::float(f64::NAN)));
    assert!(!allows(operation(Op::Lt), &[f64::NAN, 1.0], &Value::Bool(true)));
}
