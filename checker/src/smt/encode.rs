//! Sorts, values and operators in Z3. Where SMT-LIB leaves a result open, it is fixed as the
//! evaluator fixes it. A variant is its position, as a bit-vector.

use deferent_core::{EnumId, Integer, Op, Scalar, Sort, Terms, Value};
use z3::ast::{Array, Ast, BV, Bool, Dynamic, Float, Int, Real, RoundingMode};

const SORTED: &str = "terms are well sorted";

pub fn boolean(formula: &Dynamic) -> Bool {
    formula.as_bool().expect(SORTED)
}

fn variant_width(terms: &Terms, id: EnumId) -> u32 {
    terms.variants(id).len().max(1).ilog2() + 1
}

pub fn sort(terms: &Terms, of: Sort) -> z3::Sort {
    match of {
        Sort::Bool => z3::Sort::bool(),
        Sort::Int => z3::Sort::int(),
        Sort::Real => z3::Sort::real(),
        Sort::BitVec(width) => z3::Sort::bitvector(width),
        Sort::Float64 => z3::Sort::double(),
        Sort::Enum(id) => z3::Sort::bitvector(variant_width(terms, id)),
        Sort::Array { index, element } => {
            z3::Sort::array(&sort(terms, index.into()), &sort(terms, element.into()))
        }
    }
}

/// Reads a code that no variant has as the first variant.
pub fn within_sort(terms: &Terms, of: Sort, value: Dynamic) -> Dynamic {
    let Sort::Enum(id) = of else { return value };
    let (code, width) = (value.as_bv().expect(SORTED), variant_width(terms, id));
    let count = BV::from_u64(terms.variants(id).len() as u64, width);
    code.bvult(&count).ite(&code, &BV::from_u64(0, width)).into()
}

pub fn constant(terms: &Terms, value: &Value) -> Dynamic {
    let numeral = "a number prints as a numeral";
    match value {
        Value::Bool(truth) => Bool::from_bool(*truth).into(),
        Value::Int(number) => number.to_string().parse::<Int>().expect(numeral).into(),
        Value::Real(number) => {
            let [above, below] = [number.numerator().to_string(), number.denominator().to_string()];
            Real::from_rational_str(&above, &below).expect(numeral).into()
        }
        Value::BitVec(bits) => {
            BV::from_str(bits.width(), &bits.unsigned().to_string()).expect(numeral).into()
        }
        Value::Float(number) => Float::from_f64(number.get()).into(),
        Value::Enum(id, position) => {
            BV::from_u64((*position).into(), variant_width(terms, *id)).into()
        }
        Value::Array(array) => {
            let Sort::Array { index, .. } = value.sort() else { unreachable!("{SORTED}") };
            let default = constant(terms, array.default_element());
            let mut written = Array::const_array(&sort(terms, index.into()), &default);
            for (at, element) in array.entries() {
                written = written.store(&constant(terms, at), &constant(terms, element));
            }
            written.into()
        }
    }
}

/// `op` on arguments of which the first has the sort `first`. It must not be an inexact one.
pub fn operator(terms: &Terms, op: Op, first: Sort, arguments: &[Dynamic]) -> Dynamic {
    let (a, b) = (&arguments[0], &arguments[arguments.len() - 1]);
    let both = [a, b];
    let array = || a.as_array().expect(SORTED);
    match (op, first) {
        (Op::Ite, _) => boolean(a).ite(&arguments[1], b),
        (Op::Eq, _) => a.eq(b).into(),
        (Op::ConstArray(index), _) => Array::const_array(&sort(terms, index.into()), a).into(),
        (Op::Store, _) => array().store(&arguments[1], b).into(),
        (Op::Select, Sort::Array { element: Scalar::Enum(id), .. }) => {
            within_sort(terms, Sort::Enum(id), array().select(b))
        }
        (Op::Select, _) => array().select(b),
        (Op::Not, Sort::Bool) => boolean(a).not().into(),
        (Op::And, Sort::Bool) => Bool::and(&both.map(boolean)).into(),
        (Op::Or, Sort::Bool) => Bool::or(&both.map(boolean)).into(),
        (Op::Xor, Sort::Bool) => boolean(a).xor(boolean(b)).into(),
        (_, Sort::Int) => on_integers(op, both.map(|side| side.as_int().expect(SORTED))),
        (_, Sort::Real) => on_reals(op, both.map(|side| side.as_real().expect(SORTED))),
        (_, Sort::BitVec(_)) => on_words(op, both.map(|side| side.as_bv().expect(SORTED))),
        (_, Sort::Float64) => on_doubles(op, both.map(|side| side.as_float().expect(SORTED))),
        _ => unreachable!("{op:?} does not apply to {first}"),
    }
}

fn on_integers(op: Op, [a, b]: [Int; 2]) -> Dynamic {
    let zero = Int::from_i64(0);
    let (by_zero, is_negative) = (b.eq(&zero), a.lt(&zero));
    let result = match op {
        Op::Lt => return a.lt(&b).into(),
        Op::Le => return a.le(&b).into(),
        Op::ToReal => return a.to_real().into(),
        Op::IntToBits(width) => return BV::from_int(&a, width).into(),
        Op::Neg => -a,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::DivEuclid => by_zero.ite(&zero, &a.div(&b)),
        Op::ModEuclid => by_zero.ite(&a, &a.modulo(&b)),
        // Rounding toward zero is Euclid's rule for the magnitude of the dividend.
        Op::Div => by_zero.ite(&zero, &is_negative.ite(&-(-&a).div(&b), &a.div(&b))),
        Op::Rem => by_zero.ite(&a, &is_negative.ite(&-(-&a).modulo(&b), &a.modulo(&b))),
        _ => unreachable!("{op:?} does not apply to integers"),
    };
    result.into()
}

fn on_reals(op: Op, [a, b]: [Real; 2]) -> Dynamic {
    let zero = Real::from_rational(0, 1);
    let result = match op {
        Op::Lt => return a.lt(&b).into(),
        Op::Le => return a.le(&b).into(),
        Op::Floor => return a.to_int().into(),
        Op::Neg => -a,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => b.eq(&zero).ite(&zero, &a.div(&b)),
        Op::Rem => {
            let ratio = a.div(&b);
            let whole = ratio.lt(&zero).ite(&-(-&ratio).to_int(), &ratio.to_int());
            b.eq(&zero).ite(&a, &(&a - &b * whole.to_real()))
        }
        _ => unreachable!("{op:?} has no exact encoding on reals"),
    };
    result.into()
}

fn on_words(op: Op, [a, b]: [BV; 2]) -> Dynamic {
    let result = match op {
        Op::Lt => return a.bvslt(b).into(),
        Op::Le => return a.bvsle(b).into(),
        Op::UnsignedLt => return a.bvult(b).into(),
        Op::UnsignedLe => return a.bvule(b).into(),
        Op::BitsToInt => return a.to_int(true).into(),
        Op::BitsToFloat => return nearest_double(&a).into(),
        Op::Not => a.bvnot(),
        Op::And => a.bvand(b),
        Op::Or => a.bvor(b),
        Op::Xor => a.bvxor(b),
        Op::Neg => a.bvneg(),
        Op::Add => a.bvadd(b),
        Op::Sub => a.bvsub(b),
        Op::Mul => a.bvmul(b),
        Op::Div => a.bvsdiv(b),
        Op::Rem => a.bvsrem(b),
        Op::SignedMod => a.bvsmod(b),
        Op::UnsignedDiv => a.bvudiv(b),
        Op::UnsignedRem => a.bvurem(b),
        Op::ShiftLeft => a.bvshl(b),
        Op::ShiftRightLogical => a.bvlshr(b),
        Op::ShiftRightArithmetic => a.bvashr(b),
        Op::Concat => a.concat(b),
        Op::Extract { high, low } => a.extract(high, low),
        Op::ZeroExtend(more) => a.zero_ext(more),
        Op::SignExtend(more) => a.sign_ext(more),
        _ => unreachable!("{op:?} does not apply to words"),
    };
    result.into()
}

fn on_doubles(op: Op, [a, b]: [Float; 2]) -> Dynamic {
    let nearest = RoundingMode::round_nearest_ties_to_even();
    let result = match op {
        Op::Lt => return a.lt(b).into(),
        Op::Le => return a.le(b).into(),
        Op::FloatEq => return a.eq_fpa(b).into(),
        Op::FloatToBits(width) => return saturated(&a, width).into(),
        Op::Neg => a.unary_neg(),
        Op::Add => nearest.add(a, b),
        Op::Sub => nearest.sub(a, b),
        Op::Mul => nearest.mul(a, b),
        Op::Div => nearest.div(a, b),
        Op::FloatFloor => {
            a.round_to_integral_with_rounding_mode(&RoundingMode::round_towards_negative())
        }
        _ => unreachable!("{op:?} has no exact encoding on doubles"),
    };
    result.into()
}

/// The cast of Java: toward zero, stopping at the ends of the range, with 0 for NaN.
fn saturated(double: &Float, width: u32) -> BV {
    let lowest = BV::from_u64(1, width).bvshl(BV::from_u64((width - 1).into(), width));
    let edge = Float::from_f64((Integer::ONE << (width as usize - 1)).to_f64().value());
    let mut word = double.to_sbv_with_rounding_mode(&RoundingMode::round_towards_zero(), width);
    word = double.le(edge.unary_neg()).ite(&lowest, &word);
    word = double.ge(edge).ite(&lowest.bvnot(), &word);
    double.is_nan().ite(&BV::from_u64(0, width), &word)
}

/// The `z3` crate has no method for this conversion.
fn nearest_double(word: &BV) -> Float {
    let (context, nearest) = (word.get_ctx(), RoundingMode::round_nearest_ties_to_even());
    let (raw, double) = (context.get_z3_context(), z3::Sort::double());
    // SAFETY: all three arguments are alive and belong to this thread's context, and the result
    // is a double, which `wrap` counts a reference to before any other call.
    unsafe {
        let (mode, word) = (nearest.get_z3_ast(), word.get_z3_ast());
        let made = z3_sys::Z3_mk_fpa_to_fp_signed(raw, mode, word, double.get_z3_sort());
        Float::wrap(context, made.expect(SORTED))
    }
}
