//! Local rewrites applied as terms are built. Each keeps the value under every assignment.

use crate::{Op, Sort, Term, Terms, Value, eval};

impl Terms {
    /// A simpler equal term, if a rule applies. A constant operand of a commutative `op` is last.
    pub(super) fn simplify(&mut self, op: Op, arguments: &[Term], sort: Sort) -> Option<Term> {
        // On exact numbers the evaluator only approximates these, so they stay symbolic.
        let approximate = matches!(op, Op::Math(_)) && sort == Sort::Real;
        let builds_array = matches!(sort, Sort::Array { .. }) && op != Op::Ite;
        if !approximate && !builds_array && arguments.iter().all(|&a| self.value(a).is_some()) {
            let values: Vec<&Value> = arguments.iter().filter_map(|&a| self.value(a)).collect();
            return Some(self.constant(eval::apply(op, &values)));
        }
        match (op, arguments) {
            (Op::Not | Op::Neg, &[inner]) if self.op(inner) == op => Some(self.args(inner)[0]),
            (Op::And | Op::Or, &[left, right]) => self.simplify_junction(op, left, right),
            (Op::Xor, &[left, right]) if left == right => Some(self.zero(sort)),
            (Op::Xor, &[left, right]) => match self.uniform_bit(right)? {
                true => Some(self.not(left)),
                false => Some(left),
            },
            (Op::Ite, &[condition, then, otherwise]) => {
                self.simplify_choice(condition, then, otherwise)
            }
            (Op::Eq, &[left, right]) => self.simplify_equality(left, right),
            (Op::Extract { high, low }, &[word]) => self.simplify_extract(word, high, low),
            (Op::ZeroExtend(0) | Op::SignExtend(0), &[word]) => Some(word),
            (Op::Floor, &[real]) if self.op(real) == Op::ToReal => Some(self.args(real)[0]),
            (Op::Select, &[array, index]) => match (self.op(array), self.args(array)) {
                (Op::ConstArray(_), &[element]) => Some(element),
                (Op::Store, &[_, written, element]) if written == index => Some(element),
                _ => None,
            },
            // NaN, infinities and signed zeros break every arithmetic identity.
            (_, &[left, right]) if self.sort(left) != Sort::Float64 => {
                self.simplify_arithmetic(op, left, right, sort)
            }
            _ => None,
        }
    }

    /// The bit that a Boolean or bit-vector constant has in every position.
    fn uniform_bit(&self, term: Term) -> Option<bool> {
        match self.value(term)? {
            Value::Bool(value) => Some(*value),
            Value::BitVec(bits) if bits.is_zero() => Some(false),
            Value::BitVec(bits) if bits.is_all_ones() => Some(true),
            _ => None,
        }
    }

    fn are_complements(&self, left: Term, right: Term) -> bool {
        let negates = |a: Term, b: Term| self.op(a) == Op::Not && self.args(a)[0] == b;
        self.sort(left) == Sort::Bool && (negates(left, right) || negates(right, left))
    }

    fn simplify_junction(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let dominant = op == Op::Or;
        if let Some(bit) = self.uniform_bit(right) {
            return Some(if bit == dominant { right } else { left });
        }
        if left == right {
            return Some(left);
        }
        if self.are_complements(left, right) {
            return Some(dominant.into());
        }
        // The right operand is the newer one, so only it can contain the other.
        let inner = self.args(right);
        match self.op(right) {
            same if same == op && inner.contains(&left) => Some(right),
            same if same == op && inner.iter().any(|&a| self.are_complements(a, left)) => {
                Some(dominant.into())
            }
            Op::And | Op::Or if inner.contains(&left) => Some(left),
            _ => None,
        }
    }

    fn simplify_choice(&mut self, condition: Term, then: Term, otherwise: Term) -> Option<Term> {
        if let Some(bit) = self.uniform_bit(condition) {
            return Some(if bit { then } else { otherwise });
        }
        if then == otherwise {
            return Some(then);
        }
        if self.op(condition) == Op::Not {
            return Some(self.ite(self.args(condition)[0], otherwise, then));
        }
        let decided = |branch: Term, position: usize| match (self.op(branch), self.args(branch)) {
            (Op::Ite, inner) if inner[0] == condition => inner[position],
            _ if branch == condition => (position == 1).into(),
            _ => branch,
        };
        match (decided(then, 1), decided(otherwise, 2)) {
            (Term::TRUE, otherwise) => Some(self.or(condition, otherwise)),
            (then, Term::FALSE) => Some(self.and(condition, then)),
            (then, Term::TRUE) => Some(self.implies(condition, then)),
            (Term::FALSE, otherwise) => {
                let unless = self.not(condition);
                Some(self.and(unless, otherwise))
            }
            same if same == (then, otherwise) => None,
            (then, otherwise) => Some(self.ite(condition, then, otherwise)),
        }
    }

    fn simplify_equality(&mut self, left: Term, right: Term) -> Option<Term> {
        if left == right {
            return Some(Term::TRUE);
        }
        if self.are_complements(left, right) {
            return Some(Term::FALSE);
        }
        match right {
            Term::TRUE => return Some(left),
            Term::FALSE => return Some(self.not(left)),
            _ => {}
        }
        self.value(right)?;
        let (Op::Ite, &[condition, then, otherwise]) = (self.op(left), self.args(left)) else {
            return None;
        };
        self.value(then).and(self.value(otherwise))?;
        let (then, otherwise) = (self.eq(then, right), self.eq(otherwise, right));
        Some(self.ite(condition, then, otherwise))
    }

    fn simplify_extract(&mut self, mut word: Term, high: u32, low: u32) -> Option<Term> {
        let (whole, count, mut low) = (word, high - low + 1, low);
        let width = |terms: &Terms, term: Term| terms.sort(term).width().unwrap_or(0);
        loop {
            (word, low) = match (self.op(word), self.args(word)) {
                _ if count == width(self, word) => return Some(word),
                (Op::Extract { low: skipped, .. }, &[inner]) => (inner, low + skipped),
                (Op::Concat, &[upper, lower]) if low >= width(self, lower) => {
                    (upper, low - width(self, lower))
                }
                (Op::Concat | Op::ZeroExtend(_) | Op::SignExtend(_), &[.., lower])
                    if low + count <= width(self, lower) =>
                {
                    (lower, low)
                }
                _ => return (word != whole).then(|| self.extract(word, low + count - 1, low)),
            };
        }
    }

    fn simplify_arithmetic(&mut self, op: Op, left: Term, right: Term, sort: Sort) -> Option<Term> {
        if left == right {
            match op {
                Op::Lt | Op::UnsignedLt => return Some(Term::FALSE),
                Op::Le | Op::UnsignedLe => return Some(Term::TRUE),
                Op::Sub => return Some(self.zero(sort)),
                _ => {}
            }
        }
        let number = self.value(right)?.to_rational()?;
        match op {
            Op::Add | Op::Sub if number.is_zero() => Some(left),
            Op::ShiftLeft | Op::ShiftRightLogical if number.is_zero() => Some(left),
            Op::Mul if number.is_zero() => Some(right),
            Op::Mul | Op::Div | Op::DivEuclid if number.is_one() => Some(left),
            Op::Add | Op::Mul if self.op(left) == op => {
                let &[rest, inner] = self.args(left) else { return None };
                self.value(inner)?;
                let merged = self.apply(op, &[inner, right]);
                Some(self.apply(op, &[rest, merged]))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Builds random terms over known variables, and beside each its value without any rewriting.
    #[test]
    fn rewriting_keeps_every_value() {
        use Op::*;
        let ops = [
            Not,
            And,
            Or,
            Xor,
            Ite,
            Ite,
            Eq,
            Neg,
            Add,
            Sub,
            Mul,
            Div,
            Rem,
            Lt,
            Le,
            UnsignedLe,
            Concat,
            ShiftLeft,
            SignExtend(1),
            Extract { high: 1, low: 0 },
            Extract { high: 2, low: 2 },
            Extract { high: 3, low: 1 },
        ];
        for seed in 0..150 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut terms = Terms::default();
            let (mut pool, mut assignment) = (Vec::new(), Vec::new());
            for round in 0..12 {
                let number = random.i32(-1..3);
                let value = match round % 4 {
                    0 => Value::Bool(random.bool()),
                    1 => Value::int(number),
                    2 => Value::bits(random.u32(1..4), number),
                    _ => Value::float(f64::from(number) / f64::from(random.i8(-1..2))),
                };
                let constant = terms.constant(value.clone());
                let term = if round < 8 { terms.var("v", value.sort()) } else { constant };
                assignment.push((term, constant));
                pool.push((term, value));
            }
            for _ in 0..1500 {
                let op = ops[random.usize(..ops.len())];
                let chosen: Vec<_> =
                    (0..random.usize(1..4)).map(|_| &pool[random.usize(..pool.len())]).collect();
                let arguments: Vec<Term> = chosen.iter().map(|entry| entry.0).collect();
                let Ok(term) = terms.try_apply(op, &arguments) else { continue };
                let expected = eval::apply(op, &chosen.iter().map(|e| &e.1).collect::<Vec<_>>());
                let folded = terms.substitute(&[term], &mut assignment.iter().copied().collect());
                assert_eq!(terms.value(folded[0]), Some(&expected), "seed {seed}, {op:?}");
                pool.push((term, expected));
            }
        }
    }
}
