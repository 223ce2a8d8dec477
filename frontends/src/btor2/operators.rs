//! BTOR2's operators as terms. Operands and results are words or arrays, or Booleans for one bit.

use deferent_core::{Op, Sort, Term, Terms};

use crate::overflow;

pub(super) const UNARY: [&str; 7] = ["not", "inc", "dec", "neg", "redand", "redor", "redxor"];
pub(super) const TERNARY: [&str; 2] = ["ite", "write"];
#[rustfmt::skip]
pub(super) const BINARY: [&str; 41] = [
    "and", "or", "xor", "nand", "nor", "xnor", "iff", "implies", "eq", "neq",
    "ult", "ulte", "ugt", "ugte", "slt", "slte", "sgt", "sgte",
    "add", "sub", "mul", "udiv", "urem", "sdiv", "srem", "smod",
    "sll", "srl", "sra", "rol", "ror", "concat", "read",
    "uaddo", "saddo", "usubo", "ssubo", "umulo", "smulo", "sdivo", "udivo",
];

/// The operators that are one [`Op`].
#[rustfmt::skip]
const DIRECT: [(&str, Op); 25] = [
    ("not", Op::Not), ("neg", Op::Neg), ("and", Op::And), ("or", Op::Or), ("xor", Op::Xor),
    ("eq", Op::Eq), ("ite", Op::Ite), ("read", Op::Select), ("write", Op::Store),
    ("ult", Op::UnsignedLt), ("ulte", Op::UnsignedLe), ("slt", Op::Lt), ("slte", Op::Le),
    ("add", Op::Add), ("sub", Op::Sub), ("mul", Op::Mul), ("concat", Op::Concat),
    ("udiv", Op::UnsignedDiv), ("urem", Op::UnsignedRem),
    ("sdiv", Op::Div), ("srem", Op::Rem), ("smod", Op::SignedMod),
    ("sll", Op::ShiftLeft), ("srl", Op::ShiftRightLogical), ("sra", Op::ShiftRightArithmetic),
];

fn op_of(name: &str) -> Option<Op> {
    DIRECT.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

pub(super) fn name_of(op: Op) -> Option<&'static str> {
    DIRECT.iter().find(|entry| entry.1 == op).map(|entry| entry.0)
}

pub(super) fn arity(name: &str) -> Option<usize> {
    let groups: [(&[&str], usize); 3] = [(&BINARY, 2), (&TERNARY, 3), (&UNARY, 1)];
    groups.iter().find(|(names, _)| names.contains(&name)).map(|group| group.1)
}

pub(super) fn width_of(sort: Sort) -> Option<u32> {
    sort.width().or((sort == Sort::Bool).then_some(1))
}

/// A Boolean as a word of one bit; anything else as it is.
pub(super) fn as_word(terms: &mut Terms, term: Term) -> Term {
    if terms.sort(term) != Sort::Bool {
        return term;
    }
    let (one, zero) = (terms.bits(1, 1), terms.bits(1, 0));
    match (terms.op(term), terms.args(term)) {
        (Op::Eq, &[word, constant]) if constant == one => word,
        _ => terms.ite(term, one, zero),
    }
}

/// A word of one bit as a Boolean; anything else as it is.
pub(super) fn as_boolean(terms: &mut Terms, term: Term) -> Term {
    if terms.sort(term) != Sort::BitVec(1) {
        return term;
    }
    let one = terms.bits(1, 1);
    terms.eq(term, one)
}

/// Applies an operator to as many operands as its [`arity`]. `None` if their sorts do not fit.
pub(super) fn apply(terms: &mut Terms, name: &str, operands: &[Term]) -> Option<Term> {
    let mut builder = Builder(terms);
    let result = match *operands {
        [only] => builder.unary(name, only),
        [left, right] => builder.binary(name, left, right),
        [condition, then, otherwise] if name == "ite" => {
            builder.plain(Op::Ite, &[condition, then, otherwise])
        }
        [array, index, element] => builder.on_words(Op::Store, [array, index, element]),
        _ => None,
    };
    result.map(|term| as_boolean(terms, term))
}

struct Builder<'a>(&'a mut Terms);

impl Builder<'_> {
    fn plain(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        self.0.try_apply(op, operands).ok()
    }

    fn on_words<const N: usize>(&mut self, op: Op, operands: [Term; N]) -> Option<Term> {
        let words = operands.map(|operand| as_word(self.0, operand));
        self.plain(op, &words)
    }

    fn negated(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        let term = self.plain(op, operands)?;
        self.plain(Op::Not, &[term])
    }

    fn width(&self, term: Term) -> Option<u32> {
        width_of(self.0.sort(term))
    }

    fn with_constant(&mut self, op: Op, word: Term, constant: i64) -> Option<Term> {
        let constant = self.0.bits(self.width(word)?, constant);
        self.on_words(op, [word, constant])
    }

    fn unary(&mut self, name: &str, operand: Term) -> Option<Term> {
        match name {
            "not" => self.plain(Op::Not, &[operand]),
            "neg" => self.on_words(Op::Neg, [operand]),
            "inc" => self.with_constant(Op::Add, operand, 1),
            "dec" => self.with_constant(Op::Sub, operand, 1),
            "redand" => self.with_constant(Op::Eq, operand, -1),
            "redor" => self.with_constant(Op::Eq, operand, 0).map(|is_zero| self.0.not(is_zero)),
            "redxor" => self.parity(operand),
            _ => None,
        }
    }

    fn binary(&mut self, name: &str, left: Term, right: Term) -> Option<Term> {
        let op = match name {
            "iff" | "implies" if self.0.sort(left) != Sort::Bool => return None,
            "and" | "or" | "xor" => return self.plain(op_of(name)?, &[left, right]),
            "eq" | "iff" => return self.plain(Op::Eq, &[left, right]),
            "nand" => return self.negated(Op::And, &[left, right]),
            "nor" => return self.negated(Op::Or, &[left, right]),
            "xnor" => return self.negated(Op::Xor, &[left, right]),
            "neq" => return self.negated(Op::Eq, &[left, right]),
            "implies" => {
                let unless = self.0.not(left);
                return self.plain(Op::Or, &[unless, right]);
            }
            "ugt" => return self.on_words(Op::UnsignedLt, [right, left]),
            "ugte" => return self.on_words(Op::UnsignedLe, [right, left]),
            "sgt" => return self.on_words(Op::Lt, [right, left]),
            "sgte" => return self.on_words(Op::Le, [right, left]),
            "rol" => return self.rotate(left, right, [Op::ShiftLeft, Op::ShiftRightLogical]),
            "ror" => return self.rotate(left, right, [Op::ShiftRightLogical, Op::ShiftLeft]),
            _ if let Some(op) = op_of(name) => op,
            _ => return self.overflow(name, left, right),
        };
        self.on_words(op, [left, right])
    }

    /// Folds the word in halves, so that a wide one takes few terms.
    fn parity(&mut self, mut word: Term) -> Option<Term> {
        while let width @ 2.. = self.width(word)? {
            let half = width.div_ceil(2);
            let (low, high) =
                (self.0.extract(word, half - 1, 0), self.0.extract(word, width - 1, half));
            let high = self.plain(Op::ZeroExtend(width % 2), &[high])?;
            word = self.0.xor(low, high);
        }
        Some(word)
    }

    fn rotate(&mut self, word: Term, amount: Term, [forth, back]: [Op; 2]) -> Option<Term> {
        let width = self.width(word)?;
        let whole = self.0.bits(width, width);
        let amount = self.on_words(Op::UnsignedRem, [amount, whole])?;
        let rest = self.0.sub(whole, amount);
        let parts = [self.on_words(forth, [word, amount])?, self.on_words(back, [word, rest])?];
        self.plain(Op::Or, &parts)
    }

    fn overflow(&mut self, name: &str, left: Term, right: Term) -> Option<Term> {
        if name == "udivo" {
            self.width(left).filter(|&width| Some(width) == self.width(right))?;
            return self.with_constant(Op::Eq, right, 0);
        }
        let [left, right] = [left, right].map(|operand| as_word(self.0, operand));
        overflow::test(self.0, name, left, right)
    }
}
