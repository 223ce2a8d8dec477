//! Concrete values of every sort.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::{Bits, EnumId, Integer, Rational, Scalar, Sort};

/// A value of some [`Sort`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(Integer),
    Real(Arc<Rational>),
    BitVec(Bits),
    Float(Double),
    /// The variant with this position.
    Enum(EnumId, u32),
    Array(Arc<ArrayValue>),
}

impl Value {
    pub fn int(value: impl Into<Integer>) -> Value {
        Value::Int(value.into())
    }

    pub fn real(value: impl Into<Rational>) -> Value {
        Value::Real(Arc::new(value.into()))
    }

    pub fn bits(width: u32, value: impl Into<Integer>) -> Value {
        Value::BitVec(Bits::new(width, value))
    }

    pub fn float(value: f64) -> Value {
        Value::Float(Double(if value.is_nan() { f64::NAN } else { value }))
    }

    /// False, zero, the first variant, or an array of those: what a trace leaves out.
    pub fn zero(sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::int(0),
            Sort::Real => Value::real(0),
            Sort::BitVec(width) => Value::bits(width, 0),
            Sort::Float64 => Value::float(0.0),
            Sort::Enum(id) => Value::Enum(id, 0),
            Sort::Array { index, element } => {
                Value::Array(Arc::new(ArrayValue::filled(index, Value::zero(element.into()))))
            }
        }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Int(_) => Sort::Int,
            Value::Real(_) => Sort::Real,
            Value::BitVec(bits) => Sort::BitVec(bits.width()),
            Value::Float(_) => Sort::Float64,
            Value::Enum(id, _) => Sort::Enum(*id),
            Value::Array(array) => Sort::Array {
                index: array.index,
                element: array.default.sort().scalar().expect("arrays do not nest"),
            },
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// An integer, or a bit-vector read as signed.
    pub fn to_integer(&self) -> Option<Integer> {
        match self {
            Value::Int(value) => Some(value.clone()),
            Value::BitVec(bits) => Some(bits.signed()),
            _ => None,
        }
    }

    /// The exact value of a finite number.
    pub fn to_rational(&self) -> Option<Rational> {
        match self {
            Value::Real(value) => Some((**value).clone()),
            Value::Float(value) => Rational::try_from(value.0).ok(),
            _ => self.to_integer().map(Rational::from),
        }
    }

    /// The double nearest to a number.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Value::Float(value) => Some(value.0),
            _ => self.to_rational().map(|value| value.to_f64().value()),
        }
    }
}

/// A double compared as SMT-LIB's `=` does: one NaN that equals itself, and two zeros.
#[derive(Clone, Copy, Debug)]
pub struct Double(f64);

impl Double {
    pub fn get(self) -> f64 {
        self.0
    }
}

impl Ord for Double {
    fn cmp(&self, other: &Double) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Double {
    fn partial_cmp(&self, other: &Double) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Double {
    fn eq(&self, other: &Double) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Double {}

impl Hash for Double {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// An array: one default element and the places that differ from it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayValue {
    index: Scalar,
    default: Value,
    entries: BTreeMap<Value, Value>,
}

impl ArrayValue {
    pub fn filled(index: Scalar, default: Value) -> ArrayValue {
        ArrayValue { index, default, entries: BTreeMap::new() }
    }

    pub fn default_element(&self) -> &Value {
        &self.default
    }

    /// The places that differ from the default, by rising index.
    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries.iter()
    }

    pub fn get(&self, index: &Value) -> &Value {
        self.entries.get(index).unwrap_or(&self.default)
    }

    pub fn set(&mut self, index: Value, element: Value) {
        if element == self.default {
            self.entries.remove(&index);
        } else {
            self.entries.insert(index, element);
        }
    }

    /// Equality place by place. Defaults may differ when the entries cover a finite index sort.
    pub fn same_elements(&self, other: &ArrayValue) -> bool {
        let only_other = other.entries.keys().filter(|key| !self.entries.contains_key(key));
        let listed: Vec<&Value> = self.entries.keys().chain(only_other).collect();
        let places = match self.index {
            Scalar::Bool => Some(2),
            Scalar::BitVec(width) => 1usize.checked_shl(width),
            _ => None,
        };
        (self.default == other.default || places == Some(listed.len()))
            && listed.iter().all(|key| self.get(key) == other.get(key))
    }
}
