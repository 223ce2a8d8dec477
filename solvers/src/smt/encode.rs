//! Sorts, values and operators as Z3 has them. Where SMT-LIB leaves a result open, we fix it as
//! the evaluator does. An enumeration is a bit-vector that holds the variant's position.

use std::sync::Arc;

use deferent_core::{ArrayValue, EnumId, Integer, Op, Rational, Scalar, Sort, Terms, Value};
use z3_sys::*;

use super::z3::{Ast, AstSort, Binary, Kernel, TermPool};

/// Arrays with at most this many index bits can be read place by place.
const ENUMERABLE_INDEX_BITS: u32 = 10;

fn enum_width(terms: &Terms, id: EnumId) -> u32 {
    terms.variants(id).len().next_power_of_two().ilog2().max(1)
}

pub fn sort(z3: &TermPool, terms: &Terms, of: Sort) -> AstSort {
    match of {
        Sort::Bool => z3.bool_sort(),
        Sort::Int => z3.int_sort(),
        Sort::Real => z3.real_sort(),
        Sort::BitVec(width) => z3.word_sort(width),
        Sort::Float64 => z3.double_sort(),
        Sort::Enum(id) => z3.word_sort(enum_width(terms, id)),
        Sort::Array { index, element } => {
            z3.array_sort(sort(z3, terms, index.into()), sort(z3, terms, element.into()))
        }
    }
}

pub fn constant(z3: &TermPool, terms: &Terms, value: &Value) -> Ast {
    let numeral = |text: String| z3.numeral(&text, sort(z3, terms, value.sort()));
    match value {
        Value::Bool(truth) => z3.truth(*truth),
        Value::Int(number) => numeral(number.to_string()),
        Value::Real(number) => numeral(format!("{}/{}", number.numerator(), number.denominator())),
        Value::BitVec(bits) => numeral(bits.unsigned().to_string()),
        Value::Float(number) => z3.double(number.get()),
        Value::Enum(_, position) => numeral(position.to_string()),
        Value::Array(array) => {
            let Sort::Array { index, .. } = value.sort() else { unreachable!() };
            let default = constant(z3, terms, array.default_element());
            let filled = z3.filled_array(sort(z3, terms, index.into()), default);
            array.entries().fold(filled, |so_far, (at, element)| {
                let (at, element) = (constant(z3, terms, at), constant(z3, terms, element));
                z3.ternary(Z3_mk_store, so_far, at, element)
            })
        }
    }
}

/// The condition that `word` stands for a variant of the enumeration.
pub fn is_variant(z3: &TermPool, terms: &Terms, id: EnumId, word: Ast) -> Ast {
    let last = Value::Enum(id, terms.variants(id).len().saturating_sub(1) as u32);
    z3.binary(Z3_mk_bvule, word, constant(z3, terms, &last))
}

/// `op` on arguments of which the first has the sort `first`, unless Z3 has no such operator.
pub fn operator(z3: &TermPool, terms: &Terms, op: Op, first: Sort, args: &[Ast]) -> Option<Ast> {
    let (a, b) = (args[0], args[args.len() - 1]);
    Some(match (op, first) {
        (Op::Ite, _) => z3.ite(a, args[1], b),
        (Op::Eq, _) => z3.eq(a, b),
        (Op::Select, Sort::Array { element: Scalar::Enum(id), .. }) => {
            let element = z3.binary(Z3_mk_select, a, b);
            let first_variant = constant(z3, terms, &Value::Enum(id, 0));
            z3.ite(is_variant(z3, terms, id, element), element, first_variant)
        }
        (Op::Select, _) => z3.binary(Z3_mk_select, a, b),
        (Op::Store, _) => z3.ternary(Z3_mk_store, a, args[1], b),
        (Op::ConstArray(index), _) => z3.filled_array(sort(z3, terms, index.into()), a),
        (Op::Not, Sort::Bool) => z3.not(a),
        (Op::And, Sort::Bool) => z3.variadic(Z3_mk_and, args),
        (Op::Or, Sort::Bool) => z3.or(args),
        (Op::Xor, Sort::Bool) => z3.binary(Z3_mk_xor, a, b),
        (_, Sort::Int | Sort::Real) => {
            let zero = constant(z3, terms, &Value::zero(first));
            arithmetic(z3, op, first, zero, a, b)?
        }
        (_, Sort::BitVec(_)) => words(z3, op, a, b)?,
        (_, Sort::Float64) => doubles(z3, terms, op, a, b)?,
        _ => return None,
    })
}

fn arithmetic(z3: &TermPool, op: Op, of: Sort, zero: Ast, a: Ast, b: Ast) -> Option<Ast> {
    let negate = |x: Ast| z3.unary(Z3_mk_unary_minus, x);
    // An odd function that agrees with `f` from zero upward.
    let mirrored = |x: Ast, f: &dyn Fn(Ast) -> Ast| {
        z3.ite(z3.binary(Z3_mk_ge, x, zero), f(x), negate(f(negate(x))))
    };
    let quotient = |x: Ast| z3.binary(Z3_mk_div, x, b);
    let modulus = |x: Ast| z3.binary(Z3_mk_mod, x, b);
    let or_if_zero = |usual: Ast, fallback: Ast| z3.ite(z3.eq(b, zero), fallback, usual);
    Some(match (op, of) {
        (Op::Neg, _) => negate(a),
        (Op::Add, _) => z3.variadic(Z3_mk_add, &[a, b]),
        (Op::Sub, _) => z3.variadic(Z3_mk_sub, &[a, b]),
        (Op::Mul, _) => z3.variadic(Z3_mk_mul, &[a, b]),
        (Op::Lt, _) => z3.not(z3.binary(Z3_mk_le, b, a)),
        (Op::Le, _) => z3.binary(Z3_mk_le, a, b),
        (Op::Div, Sort::Int) => or_if_zero(mirrored(a, &quotient), zero),
        (Op::Rem, Sort::Int) => or_if_zero(mirrored(a, &modulus), a),
        (Op::Div | Op::DivEuclid, _) => or_if_zero(quotient(a), zero),
        (Op::ModEuclid, _) => or_if_zero(modulus(a), a),
        (Op::Rem, _) => {
            let floor = |x: Ast| z3.unary(Z3_mk_int2real, z3.unary(Z3_mk_real2int, x));
            let whole = z3.variadic(Z3_mk_mul, &[b, mirrored(quotient(a), &floor)]);
            or_if_zero(z3.variadic(Z3_mk_sub, &[a, whole]), a)
        }
        (Op::ToReal, _) => z3.unary(Z3_mk_int2real, a),
        (Op::Floor, _) => z3.unary(Z3_mk_real2int, a),
        (Op::IntToBits(width), _) => z3.indexed(Z3_mk_int2bv, width, a),
        _ => return None,
    })
}

fn words(z3: &TermPool, op: Op, a: Ast, b: Ast) -> Option<Ast> {
    let make: Binary = match op {
        Op::Not => return Some(z3.unary(Z3_mk_bvnot, a)),
        Op::Neg => return Some(z3.unary(Z3_mk_bvneg, a)),
        Op::Extract { high, low } => return Some(z3.extract(high, low, a)),
        Op::ZeroExtend(more) => return Some(z3.indexed(Z3_mk_zero_ext, more, a)),
        Op::SignExtend(more) => return Some(z3.indexed(Z3_mk_sign_ext, more, a)),
        Op::BitsToInt => return Some(z3.signed_to_int(a)),
        Op::BitsToFloat => return Some(z3.signed_to_double(a)),
        Op::And => Z3_mk_bvand,
        Op::Or => Z3_mk_bvor,
        Op::Xor => Z3_mk_bvxor,
        Op::Add => Z3_mk_bvadd,
        Op::Sub => Z3_mk_bvsub,
        Op::Mul => Z3_mk_bvmul,
        Op::Div => Z3_mk_bvsdiv,
        Op::Rem => Z3_mk_bvsrem,
        Op::Lt => Z3_mk_bvslt,
        Op::Le => Z3_mk_bvsle,
        Op::UnsignedDiv => Z3_mk_bvudiv,
        Op::UnsignedRem => Z3_mk_bvurem,
        Op::UnsignedLt => Z3_mk_bvult,
        Op::UnsignedLe => Z3_mk_bvule,
        Op::SignedMod => Z3_mk_bvsmod,
        Op::ShiftLeft => Z3_mk_bvshl,
        Op::ShiftRightLogical => Z3_mk_bvlshr,
        Op::ShiftRightArithmetic => Z3_mk_bvashr,
        Op::Concat => Z3_mk_concat,
        _ => return None,
    };
    Some(z3.binary(make, a, b))
}

fn doubles(z3: &TermPool, terms: &Terms, op: Op, a: Ast, b: Ast) -> Option<Ast> {
    let rounded = |make| z3.ternary(make, z3.nearest_even(), a, b);
    Some(match op {
        Op::Neg => z3.unary(Z3_mk_fpa_neg, a),
        Op::Add => rounded(Z3_mk_fpa_add),
        Op::Sub => rounded(Z3_mk_fpa_sub),
        Op::Mul => rounded(Z3_mk_fpa_mul),
        Op::Div => rounded(Z3_mk_fpa_div),
        Op::Lt => z3.binary(Z3_mk_fpa_lt, a, b),
        Op::Le => z3.binary(Z3_mk_fpa_leq, a, b),
        Op::FloatEq => z3.binary(Z3_mk_fpa_eq, a, b),
        Op::FloatFloor => z3.binary(Z3_mk_fpa_round_to_integral, z3.downward(), a),
        Op::FloatToBits(width) => {
            let word = |number: Integer| constant(z3, terms, &Value::bits(width, number));
            let limit = Integer::ONE << (width as usize - 1);
            let edge = limit.to_f64().value();
            let too_high = z3.binary(Z3_mk_fpa_geq, a, z3.double(edge));
            let too_low = z3.binary(Z3_mk_fpa_leq, a, z3.double(-edge));
            let inside = z3.ite(too_low, word(-&limit), z3.double_to_signed(a, width));
            let number = z3.ite(too_high, word(limit - 1), inside);
            z3.ite(z3.unary(Z3_mk_fpa_is_nan, a), word(Integer::ZERO), number)
        }
        _ => return None,
    })
}

/// The value of `term` in the kernel's model.
pub fn read(z3: &TermPool, kernel: &mut Kernel, term: Ast, of: Sort) -> Option<Value> {
    let value = kernel.evaluate(z3, term)?;
    let integer = |value: Ast| match z3.small_integer(value) {
        Some(small) => Some(Integer::from(small)),
        None => z3.numeral_text(value)?.parse().ok(),
    };
    Some(match of {
        Sort::Bool => Value::Bool(z3.is_true(value)),
        Sort::Int => Value::Int(integer(value)?),
        Sort::Real => Value::real(z3.numeral_text(value)?.parse::<Rational>().ok()?),
        Sort::BitVec(width) => Value::bits(width, integer(value)?),
        Sort::Enum(id) => Value::Enum(id, integer(value)?.try_into().ok()?),
        Sort::Float64 if z3.is_true(kernel.evaluate(z3, z3.unary(Z3_mk_fpa_is_nan, value))?) => {
            Value::float(f64::NAN)
        }
        Sort::Float64 => {
            let bits = kernel.evaluate(z3, z3.unary(Z3_mk_fpa_to_ieee_bv, value))?;
            Value::float(f64::from_bits(integer(bits)?.try_into().ok()?))
        }
        Sort::Array { index, element } => {
            let array = read_stores(z3, kernel, value, index, element)
                .or_else(|| read_places(z3, kernel, value, index, element))?;
            Value::Array(Arc::new(array))
        }
    })
}

fn read_stores(
    z3: &TermPool,
    kernel: &mut Kernel,
    mut value: Ast,
    index: Scalar,
    element: Scalar,
) -> Option<ArrayValue> {
    let mut writes = Vec::new();
    while let Some(store) = z3.arguments_of(DeclKind::Store, value) {
        value = store[0];
        writes.push((store[1], store[2]));
    }
    let default = z3.arguments_of(DeclKind::ConstArray, value)?[0];
    let mut array = ArrayValue::filled(index, read(z3, kernel, default, element.into())?);
    for (at, stored) in writes.into_iter().rev() {
        array.set(read(z3, kernel, at, index.into())?, read(z3, kernel, stored, element.into())?);
    }
    Some(array)
}

/// For arrays that Z3 gives as functions, which it does when the index sort is small.
fn read_places(
    z3: &TermPool,
    kernel: &mut Kernel,
    value: Ast,
    index: Scalar,
    element: Scalar,
) -> Option<ArrayValue> {
    let places: Vec<Value> = match index {
        Scalar::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Scalar::BitVec(width) if width <= ENUMERABLE_INDEX_BITS => {
            (0..1u32 << width).map(|at| Value::bits(width, at)).collect()
        }
        _ => return None,
    };
    let (no_terms, mut array) =
        (Terms::default(), ArrayValue::filled(index, Value::zero(element.into())));
    for at in places {
        let place = z3.binary(Z3_mk_select, value, constant(z3, &no_terms, &at));
        array.set(at, read(z3, kernel, place, element.into())?);
    }
    Some(array)
}
