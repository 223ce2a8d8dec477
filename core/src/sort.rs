//! The types of terms.

use std::fmt;

/// An enumeration declared with [`Terms::declare_enum`](crate::Terms::declare_enum).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EnumId(pub(crate) u32);

/// The type of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Bool,
    /// Mathematical integers.
    Int,
    /// Exact rationals.
    Real,
    /// Words of this many bits, at least one.
    BitVec(u32),
    /// IEEE 754 doubles, rounding to nearest even.
    Float64,
    /// One of a list of names: FSM states and strings.
    Enum(EnumId),
    /// A total map. The index is not an enumeration or a double.
    Array {
        index: Scalar,
        element: Scalar,
    },
}

/// A sort that is not an array: arrays do not nest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Float64,
    Enum(EnumId),
}

impl From<Scalar> for Sort {
    fn from(scalar: Scalar) -> Sort {
        match scalar {
            Scalar::Bool => Sort::Bool,
            Scalar::Int => Sort::Int,
            Scalar::Real => Sort::Real,
            Scalar::BitVec(width) => Sort::BitVec(width),
            Scalar::Float64 => Sort::Float64,
            Scalar::Enum(id) => Sort::Enum(id),
        }
    }
}

impl Sort {
    /// This sort, unless it is an array.
    pub fn scalar(self) -> Option<Scalar> {
        Some(match self {
            Sort::Bool => Scalar::Bool,
            Sort::Int => Scalar::Int,
            Sort::Real => Scalar::Real,
            Sort::BitVec(width) => Scalar::BitVec(width),
            Sort::Float64 => Scalar::Float64,
            Sort::Enum(id) => Scalar::Enum(id),
            Sort::Array { .. } => return None,
        })
    }

    /// Whether the arithmetic operators apply.
    pub fn is_numeric(self) -> bool {
        matches!(self, Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Float64)
    }

    /// The width of a bit-vector sort.
    pub fn width(self) -> Option<u32> {
        match self {
            Sort::BitVec(width) => Some(width),
            _ => None,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Sort::Bool => f.write_str("boolean"),
            Sort::Int => f.write_str("integer"),
            Sort::Real => f.write_str("real"),
            Sort::BitVec(width) => write!(f, "bits[{width}]"),
            Sort::Float64 => f.write_str("double"),
            Sort::Enum(_) => f.write_str("enumeration"),
            Sort::Array { index, element } => {
                write!(f, "array from {} to {}", Sort::from(index), Sort::from(element))
            }
        }
    }
}
