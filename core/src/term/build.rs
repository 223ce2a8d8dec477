//! Named constructors. Each panics on arguments of the wrong sort.

use crate::{Integer, Op, Rational, Sort, Term, Terms, Value};

macro_rules! binary_constructors {
    ($($name:ident => $op:ident,)*) => {$(
        #[doc = concat!("[`Op::", stringify!($op), "`].")]
        #[track_caller]
        pub fn $name(&mut self, left: Term, right: Term) -> Term {
            self.apply(Op::$op, &[left, right])
        }
    )*};
}

impl Terms {
    binary_constructors! {
        and => And,
        or => Or,
        xor => Xor,
        eq => Eq,
        add => Add,
        sub => Sub,
        mul => Mul,
        div => Div,
        rem => Rem,
        lt => Lt,
        le => Le,
    }

    pub fn int(&mut self, value: impl Into<Integer>) -> Term {
        self.constant(Value::int(value))
    }

    pub fn real(&mut self, value: impl Into<Rational>) -> Term {
        self.constant(Value::real(value))
    }

    pub fn bits(&mut self, width: u32, value: impl Into<Integer>) -> Term {
        self.constant(Value::bits(width, value))
    }

    pub fn float(&mut self, value: f64) -> Term {
        self.constant(Value::float(value))
    }

    /// The constant [`Value::zero`].
    pub fn zero(&mut self, sort: Sort) -> Term {
        self.constant(Value::zero(sort))
    }

    /// A whole number in any numeric sort.
    #[track_caller]
    pub fn number(&mut self, sort: Sort, value: i64) -> Term {
        match sort {
            Sort::Int => self.int(value),
            Sort::Real => self.real(value),
            Sort::BitVec(width) => self.bits(width, value),
            Sort::Float64 => self.float(value as f64),
            _ => panic!("{sort} has no numbers"),
        }
    }

    #[track_caller]
    pub fn not(&mut self, term: Term) -> Term {
        self.apply(Op::Not, &[term])
    }

    #[track_caller]
    pub fn neg(&mut self, term: Term) -> Term {
        self.apply(Op::Neg, &[term])
    }

    #[track_caller]
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.apply(Op::Ite, &[condition, then, otherwise])
    }

    #[track_caller]
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let unless = self.not(premise);
        self.or(unless, conclusion)
    }

    /// Equality as a program tests it: [`Op::FloatEq`] on doubles, else [`Op::Eq`].
    #[track_caller]
    pub fn equal_values(&mut self, left: Term, right: Term) -> Term {
        let op = if self.sort(left) == Sort::Float64 { Op::FloatEq } else { Op::Eq };
        self.apply(op, &[left, right])
    }

    /// The conjunction; true if there is none.
    pub fn all(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::TRUE, |so_far, term| self.and(so_far, term))
    }

    /// The disjunction; false if there is none.
    pub fn any(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::FALSE, |so_far, term| self.or(so_far, term))
    }

    /// Bits `low` to `high`, both included.
    #[track_caller]
    pub fn extract(&mut self, word: Term, high: u32, low: u32) -> Term {
        self.apply(Op::Extract { high, low }, &[word])
    }
}
