//! The operators of the term language and the sorts that they take.

use std::fmt;

use crate::limits::MAX_BIT_WIDTH;
use crate::{Scalar, Sort};

/// What a term computes from its arguments. Every operator is total.
///
/// "Numeric" operators take two Int, Real, BitVec or Float64 arguments of one sort and read
/// bit-vectors as signed. Bit-vector operators follow SMT-LIB, also for a zero divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// See [`Terms::value`](crate::Terms::value).
    Const(u32),
    /// See [`Terms::name`](crate::Terms::name).
    Var(u32),
    /// On Bool, or bit by bit; so are `And`, `Or` and `Xor`.
    Not,
    And,
    Or,
    Xor,
    Ite,
    /// Identity on any sort. On doubles NaN equals NaN and the zeros differ: see `FloatEq`.
    Eq,
    Neg,
    Add,
    Sub,
    Mul,
    /// Rounds toward zero on Int and BitVec. On Int and Real, `x / 0` is 0.
    Div,
    /// Has the dividend's sign, as Java's `%`. On Int and Real, `x % 0` is `x`.
    Rem,
    Lt,
    Le,
    /// SMT-LIB's `div` on Int, with 0 for a zero divisor.
    DivEuclid,
    /// SMT-LIB's `mod` on Int, with the dividend for a zero divisor.
    ModEuclid,
    UnsignedDiv,
    UnsignedRem,
    UnsignedLt,
    UnsignedLe,
    /// `bvsmod`: has the divisor's sign.
    SignedMod,
    ShiftLeft,
    ShiftRightLogical,
    ShiftRightArithmetic,
    /// The first argument gives the high bits.
    Concat,
    Extract {
        high: u32,
        low: u32,
    },
    /// Adds this many bits.
    ZeroExtend(u32),
    SignExtend(u32),
    Select,
    Store,
    /// The array, with this index sort, that holds its argument everywhere.
    ConstArray(Scalar),
    /// Int to Real.
    ToReal,
    /// Real to Int, rounding down.
    Floor,
    /// Signed BitVec to Int.
    BitsToInt,
    /// Int to BitVec of this width, wrapping.
    IntToBits(u32),
    /// Signed BitVec to the nearest Float64.
    BitsToFloat,
    /// Float64 to BitVec of this width as Java casts: toward zero, saturating, NaN to 0.
    FloatToBits(u32),
    /// IEEE equality: false for NaN, true for the two zeros.
    FloatEq,
    /// Float64 to Float64, rounding down to a whole number.
    FloatFloor,
    /// On Real or Float64. On Real the evaluator only approximates it.
    Math(MathFunction),
}

/// A function outside linear arithmetic. On Real it gives 0 outside its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MathFunction {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Exp,
    Ln,
    Sqrt,
    /// The only one with two arguments.
    Pow,
}

impl MathFunction {
    pub fn name(self) -> &'static str {
        match self {
            MathFunction::Sin => "sin",
            MathFunction::Cos => "cos",
            MathFunction::Tan => "tan",
            MathFunction::Asin => "asin",
            MathFunction::Acos => "acos",
            MathFunction::Atan => "atan",
            MathFunction::Exp => "exp",
            MathFunction::Ln => "log",
            MathFunction::Sqrt => "sqrt",
            MathFunction::Pow => "pow",
        }
    }
}

/// An operator was given arguments that it does not take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortError {
    op: Op,
    arguments: Vec<Sort>,
}

impl fmt::Display for SortError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sorts: Vec<String> = self.arguments.iter().map(Sort::to_string).collect();
        write!(f, "{:?} does not apply to ({})", self.op, sorts.join(", "))
    }
}

impl std::error::Error for SortError {}

impl Op {
    /// Whether it is `<`, `<=` or an equality. The unsigned comparisons of words do not count.
    pub fn is_comparison(self) -> bool {
        matches!(self, Op::Lt | Op::Le | Op::Eq | Op::FloatEq)
    }

    /// The sort of this operator's result on arguments of these sorts.
    pub fn result_sort(self, arguments: &[Sort]) -> Result<Sort, SortError> {
        let sort = match *arguments {
            [only] => self.unary_sort(only),
            [left, right] => self.binary_sort(left, right),
            [Sort::Bool, then, otherwise] if self == Op::Ite && then == otherwise => Some(then),
            [array @ Sort::Array { index, element }, at, stored] if self == Op::Store => {
                (at == index.into() && stored == element.into()).then_some(array)
            }
            _ => None,
        };
        sort.ok_or_else(|| SortError { op: self, arguments: arguments.to_vec() })
    }

    fn unary_sort(self, argument: Sort) -> Option<Sort> {
        match (self, argument) {
            (Op::Not, Sort::Bool | Sort::BitVec(_)) => Some(argument),
            (Op::Neg, _) if argument.is_numeric() => Some(argument),
            (Op::Extract { high, low }, Sort::BitVec(width)) if low <= high && high < width => {
                bit_vector(high - low + 1)
            }
            (Op::ZeroExtend(more) | Op::SignExtend(more), Sort::BitVec(width)) => {
                bit_vector(width.saturating_add(more))
            }
            (Op::ConstArray(Scalar::Enum(_) | Scalar::Float64), _) => None,
            (Op::ConstArray(index), _) => Some(Sort::Array { index, element: argument.scalar()? }),
            (Op::ToReal, Sort::Int) => Some(Sort::Real),
            (Op::Floor, Sort::Real) | (Op::BitsToInt, Sort::BitVec(_)) => Some(Sort::Int),
            (Op::IntToBits(width), Sort::Int) | (Op::FloatToBits(width), Sort::Float64) => {
                bit_vector(width)
            }
            (Op::BitsToFloat, Sort::BitVec(_)) | (Op::FloatFloor, Sort::Float64) => {
                Some(Sort::Float64)
            }
            (Op::Math(MathFunction::Pow), _) => None,
            (Op::Math(_), Sort::Real | Sort::Float64) => Some(argument),
            _ => None,
        }
    }

    fn binary_sort(self, left: Sort, right: Sort) -> Option<Sort> {
        use Op::*;
        match (self, left, right) {
            (Concat, Sort::BitVec(high), Sort::BitVec(low)) => bit_vector(high.saturating_add(low)),
            (Select, Sort::Array { index, element }, _) => {
                (right == index.into()).then_some(element.into())
            }
            _ if left != right => None,
            (And | Or | Xor, Sort::Bool | Sort::BitVec(_), _) => Some(left),
            (Add | Sub | Mul | Div | Rem, ..) if left.is_numeric() => Some(left),
            (Lt | Le, ..) if left.is_numeric() => Some(Sort::Bool),
            (Eq, ..) | (FloatEq, Sort::Float64, _) => Some(Sort::Bool),
            (UnsignedLt | UnsignedLe, Sort::BitVec(_), _) => Some(Sort::Bool),
            (DivEuclid | ModEuclid, Sort::Int, _) => Some(left),
            (UnsignedDiv | UnsignedRem | SignedMod, Sort::BitVec(_), _) => Some(left),
            (ShiftLeft | ShiftRightLogical | ShiftRightArithmetic, Sort::BitVec(_), _) => {
                Some(left)
            }
            (Math(MathFunction::Pow), Sort::Real | Sort::Float64, _) => Some(left),
            _ => None,
        }
    }

    pub(crate) fn is_commutative(self) -> bool {
        matches!(self, Op::And | Op::Or | Op::Xor | Op::Eq | Op::FloatEq | Op::Add | Op::Mul)
    }
}

fn bit_vector(width: u32) -> Option<Sort> {
    (1..=MAX_BIT_WIDTH).contains(&width).then_some(Sort::BitVec(width))
}
