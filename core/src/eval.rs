//! The meaning of each operator on concrete values. Constant folding and simulation both use it.

use std::sync::Arc;

use dashu_base::{DivEuclid, RemEuclid};

use crate::{ArrayValue, Bits, Integer, MathFunction, Op, Rational, Value};

/// Applies `op` to values of the sorts that it takes.
///
/// # Panics
/// If [`Op::result_sort`] refuses their sorts.
pub fn apply(op: Op, arguments: &[&Value]) -> Value {
    let result = match (op, arguments) {
        (Op::Ite, [condition, then, otherwise]) => {
            Some((*if condition.is_true() { then } else { otherwise }).clone())
        }
        (Op::Store, [Value::Array(array), index, element]) => {
            let mut array = (**array).clone();
            array.set((*index).clone(), (*element).clone());
            Some(Value::Array(Arc::new(array)))
        }
        (_, [only]) => unary(op, only),
        (_, [left, right]) => binary(op, left, right),
        _ => None,
    };
    result.unwrap_or_else(|| panic!("{op:?} does not apply to {arguments:?}"))
}

fn unary(op: Op, argument: &Value) -> Option<Value> {
    Some(match (op, argument) {
        (Op::Not, Value::Bool(value)) => Value::Bool(!value),
        (Op::Not, Value::BitVec(bits)) => Value::bits(bits.width(), -bits.signed() - 1),
        (Op::Neg, Value::Int(value)) => Value::Int(-value),
        (Op::Neg, Value::Real(value)) => Value::real(-&**value),
        (Op::Neg, Value::BitVec(bits)) => Value::bits(bits.width(), -bits.signed()),
        (Op::Neg, Value::Float(value)) => Value::float(-value.get()),
        (Op::Extract { high, low }, Value::BitVec(bits)) => {
            Value::bits(high - low + 1, bits.unsigned() >> low as usize)
        }
        (Op::ZeroExtend(more), Value::BitVec(bits)) => {
            Value::bits(bits.width() + more, bits.unsigned().clone())
        }
        (Op::SignExtend(more), Value::BitVec(bits)) => {
            Value::bits(bits.width() + more, bits.signed())
        }
        (Op::ConstArray(index), _) => {
            Value::Array(Arc::new(ArrayValue::filled(index, argument.clone())))
        }
        (Op::ToReal, Value::Int(value)) => Value::real(value.clone()),
        (Op::Floor, Value::Real(value)) => Value::Int(value.floor()),
        (Op::BitsToInt, Value::BitVec(bits)) => Value::Int(bits.signed()),
        (Op::IntToBits(width), Value::Int(value)) => Value::bits(width, value.clone()),
        (Op::BitsToFloat, Value::BitVec(bits)) => Value::float(bits.signed().to_f64().value()),
        (Op::FloatToBits(width), Value::Float(value)) => saturate(width, value.get()),
        (Op::FloatFloor, Value::Float(value)) => Value::float(value.get().floor()),
        (Op::Math(function), _) => math(function, argument, argument)?,
        _ => return None,
    })
}

fn binary(op: Op, left: &Value, right: &Value) -> Option<Value> {
    match (op, left, right) {
        (Op::Eq, Value::Array(left), Value::Array(right)) => {
            Some(Value::Bool(left.same_elements(right)))
        }
        (Op::Eq, ..) => Some(Value::Bool(left == right)),
        (Op::Select, Value::Array(array), index) => Some(array.get(index).clone()),
        (Op::Math(function), ..) => math(function, left, right),
        (Op::And, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left & right)),
        (Op::Or, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left | right)),
        (Op::Xor, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left ^ right)),
        (_, Value::Int(left), Value::Int(right)) => integers(op, left, right),
        (_, Value::Real(left), Value::Real(right)) => rationals(op, left, right),
        (_, Value::BitVec(left), Value::BitVec(right)) => words(op, left, right),
        (_, Value::Float(left), Value::Float(right)) => doubles(op, left.get(), right.get()),
        _ => None,
    }
}

fn integers(op: Op, left: &Integer, right: &Integer) -> Option<Value> {
    Some(Value::Int(match op {
        Op::Lt => return Some(Value::Bool(left < right)),
        Op::Le => return Some(Value::Bool(left <= right)),
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div | Op::DivEuclid if right.is_zero() => Integer::ZERO,
        Op::Rem | Op::ModEuclid if right.is_zero() => left.clone(),
        Op::Div => left / right,
        Op::Rem => left % right,
        Op::DivEuclid => left.div_euclid(right),
        Op::ModEuclid => left.rem_euclid(right).into(),
        _ => return None,
    }))
}

fn rationals(op: Op, left: &Rational, right: &Rational) -> Option<Value> {
    Some(Value::real(match op {
        Op::Lt => return Some(Value::Bool(left < right)),
        Op::Le => return Some(Value::Bool(left <= right)),
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div if right.is_zero() => Rational::ZERO,
        Op::Rem if right.is_zero() => left.clone(),
        Op::Div => left / right,
        Op::Rem => left - right * Rational::from((left / right).trunc()),
        _ => return None,
    }))
}

fn doubles(op: Op, left: f64, right: f64) -> Option<Value> {
    Some(match op {
        Op::Lt => Value::Bool(left < right),
        Op::Le => Value::Bool(left <= right),
        Op::FloatEq => Value::Bool(left == right),
        Op::Add => Value::float(left + right),
        Op::Sub => Value::float(left - right),
        Op::Mul => Value::float(left * right),
        Op::Div => Value::float(left / right),
        Op::Rem => Value::float(left % right),
        _ => return None,
    })
}

fn words(op: Op, left: &Bits, right: &Bits) -> Option<Value> {
    let width = left.width();
    let (a, b) = (left.unsigned(), right.unsigned());
    let distance = || usize::try_from(b).unwrap_or(usize::MAX).min(width as usize);
    let result: Integer = match op {
        Op::Lt => return Some(Value::Bool(left.signed() < right.signed())),
        Op::Le => return Some(Value::Bool(left.signed() <= right.signed())),
        Op::UnsignedLt => return Some(Value::Bool(a < b)),
        Op::UnsignedLe => return Some(Value::Bool(a <= b)),
        Op::Concat => {
            return Some(Value::bits(width + right.width(), (a << right.width() as usize) | b));
        }
        Op::And => (a & b).into(),
        Op::Or => (a | b).into(),
        Op::Xor => (a ^ b).into(),
        Op::Add => (a + b).into(),
        Op::Sub => left.signed() - right.signed(),
        Op::Mul => (a * b).into(),
        Op::Div if b.is_zero() && left.is_negative() => Integer::ONE,
        Op::Div | Op::UnsignedDiv if b.is_zero() => Integer::NEG_ONE,
        Op::Rem | Op::UnsignedRem | Op::SignedMod if b.is_zero() => left.signed(),
        Op::Div => left.signed() / right.signed(),
        Op::Rem => left.signed() % right.signed(),
        Op::UnsignedDiv => (a / b).into(),
        Op::UnsignedRem => (a % b).into(),
        Op::SignedMod => (left.signed() % right.signed() + right.signed()) % right.signed(),
        Op::ShiftLeft => (a << distance()).into(),
        Op::ShiftRightLogical => (a >> distance()).into(),
        Op::ShiftRightArithmetic => left.signed() >> distance(),
        _ => return None,
    };
    Some(Value::bits(width, result))
}

fn saturate(width: u32, value: f64) -> Value {
    let limit = Integer::ONE << (width as usize - 1);
    let whole = match Rational::try_from(value) {
        Ok(exact) => exact.trunc(),
        Err(_) if value.is_nan() => Integer::ZERO,
        Err(_) if value > 0.0 => limit.clone(),
        Err(_) => -&limit,
    };
    Value::bits(width, whole.clamp(-&limit, limit - 1))
}

fn math(function: MathFunction, first: &Value, second: &Value) -> Option<Value> {
    let x = first.to_f64()?;
    let result = match function {
        MathFunction::Sin => x.sin(),
        MathFunction::Cos => x.cos(),
        MathFunction::Tan => x.tan(),
        MathFunction::Asin => x.asin(),
        MathFunction::Acos => x.acos(),
        MathFunction::Atan => x.atan(),
        MathFunction::Exp => x.exp(),
        MathFunction::Ln => x.ln(),
        MathFunction::Sqrt => x.sqrt(),
        MathFunction::Pow => x.powf(second.to_f64()?),
    };
    Some(match first {
        Value::Float(_) => Value::float(result),
        _ => Value::real(Rational::try_from(result).unwrap_or(Rational::ZERO)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_division_truncates_unless_euclidean() {
        let of = |op, left: i32, right: i32| apply(op, &[&Value::int(left), &Value::int(right)]);
        assert_eq!(of(Op::Div, -7, 2), Value::int(-3));
        assert_eq!(of(Op::Div, -1, 100), Value::int(0));
        assert_eq!(of(Op::Rem, -7, 2), Value::int(-1));
        assert_eq!(of(Op::DivEuclid, -7, 2), Value::int(-4));
        assert_eq!(of(Op::ModEuclid, -7, -2), Value::int(1));
        assert_eq!(of(Op::Div, 10, 0), Value::int(0));
    }

    #[test]
    fn words_agree_with_native_bytes() {
        for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| [-128, -3, -1, 1, 5, 127].map(|b| (a, b))) {
            let of = |op| apply(op, &[&Value::bits(8, a), &Value::bits(8, b)]);
            assert_eq!(of(Op::Add), Value::bits(8, a.wrapping_add(b)));
            assert_eq!(of(Op::Mul), Value::bits(8, a.wrapping_mul(b)));
            assert_eq!(of(Op::Div), Value::bits(8, a.wrapping_div(b)));
            assert_eq!(of(Op::Rem), Value::bits(8, a.wrapping_rem(b)));
            assert_eq!(of(Op::UnsignedDiv), Value::bits(8, a as u8 / b as u8));
            assert_eq!(of(Op::ShiftRightArithmetic), Value::bits(8, a >> (b as u8).min(7)));
            assert_eq!(of(Op::Lt), Value::Bool(a < b));
        }
    }

    #[test]
    fn casts_from_doubles_saturate() {
        for value in [f64::NAN, f64::INFINITY, -1e300, -2.9, 2.9, 3e9] {
            let cast = apply(Op::FloatToBits(32), &[&Value::float(value)]);
            assert_eq!(cast, Value::bits(32, value as i32));
        }
    }

    #[test]
    fn arrays_with_different_defaults_can_be_equal() {
        let mut written = ArrayValue::filled(crate::Scalar::Bool, Value::int(0));
        let ones = ArrayValue::filled(crate::Scalar::Bool, Value::int(1));
        written.set(Value::Bool(false), Value::int(1));
        assert!(!written.same_elements(&ones));
        written.set(Value::Bool(true), Value::int(1));
        assert!(written.same_elements(&ones));
    }
}
