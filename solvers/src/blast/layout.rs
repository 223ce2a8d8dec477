//! How the values of finite sorts are laid out as bits.
//!
//! Words are least significant bit first, variants are numbered in binary, and the elements of an
//! array lie end to end.

use std::sync::Arc;

use deferent_core::{ArrayValue, Bits, Op, Scalar, Sort, Term, Terms, Value};

/// Larger arrays are left to the word-level engines.
const MAX_ARRAY_BITS: usize = 1 << 18;

/// The number of bits, if the sort is finite and small enough.
pub fn width(terms: &Terms, sort: Sort) -> Option<usize> {
    match sort {
        Sort::Bool => Some(1),
        Sort::BitVec(width) => Some(width as usize),
        Sort::Enum(id) => {
            Some(terms.variants(id).len().max(2).next_power_of_two().ilog2() as usize)
        }
        Sort::Array { element: Scalar::Enum(_), .. } | Sort::Int | Sort::Real | Sort::Float64 => {
            None
        }
        Sort::Array { index, element } => {
            let index_bits = width(terms, index.into()).filter(|&bits| bits < 32)?;
            Some(width(terms, element.into())? << index_bits).filter(|&bits| bits <= MAX_ARRAY_BITS)
        }
    }
}

fn index_value(index: Scalar, position: usize) -> Value {
    match index {
        Scalar::BitVec(width) => Value::bits(width, position),
        _ => Value::Bool(position == 1),
    }
}

fn scalar_width(terms: &Terms, scalar: Scalar) -> usize {
    width(terms, scalar.into()).expect("the sort is finite")
}

pub fn encode(terms: &Terms, value: &Value) -> Vec<bool> {
    match (value, value.sort()) {
        (Value::BitVec(bits), _) => (0..bits.width()).map(|position| bits.bit(position)).collect(),
        (Value::Enum(id, code), _) => {
            (0..scalar_width(terms, Scalar::Enum(*id))).map(|bit| code >> bit & 1 == 1).collect()
        }
        (Value::Array(array), Sort::Array { index, .. }) => (0..1 << scalar_width(terms, index))
            .flat_map(|position| encode(terms, array.get(&index_value(index, position))))
            .collect(),
        _ => vec![value.is_true()],
    }
}

/// The value with these bits. A code that no variant has stands for the first one.
pub fn decode(terms: &Terms, sort: Sort, bits: &[bool]) -> Value {
    match sort {
        Sort::BitVec(_) => Value::BitVec(Bits::from_bits(bits.iter().copied())),
        Sort::Enum(id) => {
            let code = bits.iter().rev().fold(0, |code, &bit| code * 2 + u32::from(bit));
            Value::Enum(id, if (code as usize) < terms.variants(id).len() { code } else { 0 })
        }
        Sort::Array { index, element } => {
            let mut array = ArrayValue::filled(index, Value::zero(element.into()));
            for (position, cell) in bits.chunks(scalar_width(terms, element)).enumerate() {
                array.set(index_value(index, position), decode(terms, element.into(), cell));
            }
            Value::Array(Arc::new(array))
        }
        _ => Value::Bool(bits[0]),
    }
}

/// The Boolean term that is true when this bit of `term` is set.
pub fn bit_of(terms: &mut Terms, term: Term, position: usize) -> Term {
    match terms.sort(term) {
        Sort::BitVec(_) => {
            let (bit, one) =
                (terms.extract(term, position as u32, position as u32), terms.bits(1, 1));
            terms.eq(bit, one)
        }
        Sort::Enum(id) => {
            let codes =
                (0..terms.variants(id).len() as u32).filter(|code| code >> position & 1 == 1);
            codes.fold(Term::FALSE, |so_far, code| {
                let variant = terms.constant(Value::Enum(id, code));
                let is_variant = terms.eq(term, variant);
                terms.or(so_far, is_variant)
            })
        }
        Sort::Array { index, element } => {
            let size = scalar_width(terms, element);
            let at = terms.constant(index_value(index, position / size));
            let cell = terms.apply(Op::Select, &[term, at]);
            bit_of(terms, cell, position % size)
        }
        _ => term,
    }
}
