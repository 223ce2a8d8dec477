//! The literals that make a formula true in a model, with every choice inside them resolved.

use dashu_base::{Abs, Signed};
use deferent_core::{Op, Sort, System, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::Assignment;

/// Quotients below this are told apart case by case.
const MAX_WRAPS: u8 = 8;

/// Literals that `model` satisfies and that give each of `roots` the value that it has there.
///
/// A remainder in `wrapping` is resolved too, as a choice of its quotient, if that is small.
pub fn implicant(
    terms: &mut Terms,
    model: &mut Assignment,
    roots: &[Term],
    wrapping: &FxHashSet<Term>,
) -> Vec<Term> {
    let (seen, resolved) = Default::default();
    let mut walk =
        Justification { terms, model, wrapping, pending: roots.to_vec(), seen, resolved };
    let mut literals = Vec::new();
    while let Some(term) = walk.pending.pop() {
        if walk.seen.insert(term) {
            literals.extend(walk.justify(term).filter(|&literal| literal != Term::TRUE));
        }
    }
    literals.sort_unstable();
    literals.dedup();
    drop_other_variants(terms, &mut literals);
    literals
}

/// Where a literal names the variant of an enumeration, those that rule out others add nothing.
fn drop_other_variants(terms: &Terms, literals: &mut Vec<Term>) {
    let subject = |atom: Term| match (terms.op(atom), terms.args(atom)) {
        (Op::Eq, &[subject, variant]) if matches!(terms.value(variant), Some(Value::Enum(..))) => {
            Some(subject)
        }
        _ => None,
    };
    let named: Vec<Term> = literals.iter().filter_map(|&literal| subject(literal)).collect();
    literals.retain(|&literal| {
        terms.op(literal) != Op::Not
            || subject(terms.args(literal)[0]).is_none_or(|subject| !named.contains(&subject))
    });
}

/// The remainders that go into next values, as those of counters that wrap round do.
pub fn wrapping_remainders(system: &System) -> FxHashSet<Term> {
    let terms = &system.terms;
    let is_condition = |term: Term| terms.sort(term) == Sort::Bool;
    let data = terms.subterms_until(system.states.iter().map(|state| state.next), is_condition);
    data.into_iter().filter(|&term| matches!(terms.op(term), Op::Rem | Op::ModEuclid)).collect()
}

struct Justification<'a> {
    terms: &'a mut Terms,
    model: &'a mut Assignment,
    wrapping: &'a FxHashSet<Term>,
    /// Boolean terms whose values must be kept.
    pending: Vec<Term>,
    seen: FxHashSet<Term>,
    resolved: FxHashMap<Term, Term>,
}

impl Justification<'_> {
    /// Queues what decides `term`, or gives it as a literal.
    fn justify(&mut self, term: Term) -> Option<Term> {
        let terms = &*self.terms;
        let value = self.model.holds(terms, term);
        match (terms.op(term), terms.args(term)) {
            (op @ (Op::And | Op::Or), &[a, b]) if value == (op == Op::Or) => {
                let mut decides = |operand: Term| self.model.holds(terms, operand) == value;
                let take_second = !decides(a) || self.seen.contains(&b) && decides(b);
                self.pending.push(if take_second { b } else { a });
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let branch = if self.model.holds(terms, condition) { then } else { otherwise };
                self.pending.extend([condition, branch]);
            }
            (Op::Not | Op::And | Op::Or | Op::Xor | Op::Eq, operands)
                if terms.sort(operands[0]) == Sort::Bool =>
            {
                self.pending.extend(operands);
            }
            _ => {
                let atom = self.resolve(term);
                return Some(if value { atom } else { self.terms.not(atom) });
            }
        }
        None
    }

    fn resolve(&mut self, root: Term) -> Term {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            match self.try_resolve(term, term == root) {
                Ok(result) if term == root => return result,
                Ok(result) => {
                    self.resolved.insert(term, result);
                    stack.pop();
                }
                Err(missing) => stack.push(missing),
            }
        }
        root
    }

    /// `term` without choices, or a part of it that must be resolved first.
    fn try_resolve(&mut self, term: Term, is_root: bool) -> Result<Term, Term> {
        let (op, operands) = (self.terms.op(term), self.terms.args(term).to_vec());
        if !is_root && self.terms.sort(term) == Sort::Bool {
            self.pending.push(term);
            return Ok(self.model.holds(self.terms, term).into());
        }
        let get = |operand: Term| self.resolved.get(&operand).copied().ok_or(operand);
        if let (Op::Ite, &[condition, then, otherwise]) = (op, &operands[..]) {
            self.pending.push(condition);
            return get(if self.model.holds(self.terms, condition) { then } else { otherwise });
        }
        let operands: Vec<Term> = operands.into_iter().map(get).collect::<Result<_, _>>()?;
        Ok(match operands[..] {
            [] => term,
            [array, index] if op == Op::Select => self.read_through_stores(array, index),
            [dividend, divisor] if self.wrapping.contains(&term) => self
                .unwrap(op, dividend, divisor)
                .unwrap_or_else(|| self.terms.apply(op, &operands)),
            _ => self.terms.apply(op, &operands),
        })
    }

    fn read_through_stores(&mut self, mut array: Term, index: Term) -> Term {
        while let (Op::Store, &[inner, at, element]) =
            (self.terms.op(array), self.terms.args(array))
        {
            let is_there = self.terms.eq(at, index);
            self.pending.push(is_there);
            if self.model.holds(self.terms, is_there) {
                return element;
            }
            array = inner;
        }
        self.terms.apply(Op::Select, &[array, index])
    }

    /// A remainder as a subtraction, for a number that has wrapped round only a few times.
    fn unwrap(&mut self, op: Op, dividend: Term, divisor: Term) -> Option<Term> {
        let Some(Value::Int(modulus)) = self.terms.value(divisor).cloned() else { return None };
        let value = self.model.value(self.terms, dividend).to_integer()?;
        let modulus = modulus.abs();
        if value.is_negative()
            || value >= &modulus * MAX_WRAPS
            || !matches!(op, Op::Rem | Op::ModEuclid)
        {
            return None;
        }
        let taken = &value - &value % &modulus;
        let (low, high) = (self.terms.int(taken.clone()), self.terms.int(taken + modulus));
        self.pending.extend([self.terms.le(low, dividend), self.terms.lt(dividend, high)]);
        Some(self.terms.sub(dividend, low))
    }
}
