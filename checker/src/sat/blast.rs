//! One step of a finite system as gates.
//!
//! A variant is its position in binary, and an array is its elements end to end.

use deferent_core::{Op, Scalar, Sort, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::gates::{Bit, GateGraph, inverted, number};
use crate::claim::InductionClaim;

/// The number of bits in a value, if it has a layout.
pub fn width(terms: &Terms, sort: Sort) -> Option<usize> {
    match sort {
        Sort::Bool => Some(1),
        Sort::BitVec(width) => Some(width as usize),
        Sort::Enum(id) => Some((terms.variants(id).len().max(2) - 1).ilog2() as usize + 1),
        Sort::Array { index, element: element @ (Scalar::Bool | Scalar::BitVec(_)) } => {
            let places = 1_usize.checked_shl(width(terms, index.into())?.try_into().ok()?)?;
            places.checked_mul(width(terms, element.into())?)
        }
        _ => None,
    }
}

pub struct GateStep {
    pub gates: GateGraph,
    /// The bits of each term, by its index.
    words: Vec<Box<[Bit]>>,
    /// For each node that is a bit of a state, its value in the next step.
    pub nexts: FxHashMap<usize, Bit>,
}

impl GateStep {
    /// Every sort in the claim must have a [`width`].
    pub fn new(claim: &InductionClaim) -> GateStep {
        let terms = &claim.system.terms;
        let (mut gates, mut words) = (GateGraph::new(), vec![Box::default(); terms.len()]);
        let mut free_bits = FxHashMap::default();
        for term in claim.subterms() {
            let sort = terms.sort(term);
            let width = width(terms, sort).expect("the sort is finite");
            let word = if let Some(value) = terms.value(term) {
                constant(value, width)
            } else if terms.is_var(term) {
                let bits: Vec<Bit> = (0..width).map(|_| gates.free_bit()).collect();
                free_bits.insert(term, bits.clone());
                within_sort(&mut gates, terms, sort, bits)
            } else {
                let mut arguments: [&[Bit]; 3] = Default::default();
                for (slot, argument) in arguments.iter_mut().zip(terms.args(term)) {
                    *slot = &words[argument.index()];
                }
                operator(&mut gates, terms.op(term), arguments, width)
            };
            words[term.index()] = word.into_boxed_slice();
        }
        let mut nexts = FxHashMap::default();
        for state in &claim.system.states {
            let nodes = free_bits[&state.var].iter().map(|bit| bit.node());
            nexts.extend(nodes.zip(words[state.next.index()].iter().copied()));
        }
        GateStep { gates, words, nexts }
    }

    pub fn word(&self, term: Term) -> &[Bit] {
        &self.words[term.index()]
    }
}

/// Reads a code that no variant has as the first variant.
fn within_sort(gates: &mut GateGraph, terms: &Terms, sort: Sort, bits: Vec<Bit>) -> Vec<Bit> {
    let Sort::Enum(id) = sort else { return bits };
    let last = number(terms.variants(id).len().saturating_sub(1), bits.len());
    let is_spare = gates.below(&last, &bits);
    gates.mux(is_spare, &number(0, bits.len()), &bits)
}

fn constant(value: &Value, width: usize) -> Vec<Bit> {
    match (value, value.sort()) {
        (Value::Bool(truth), _) => vec![Bit::constant(*truth)],
        (Value::BitVec(bits), _) => {
            (0..bits.width()).map(|at| Bit::constant(bits.bit(at))).collect()
        }
        (Value::Enum(_, position), _) => number(*position as usize, width),
        (Value::Array(array), Sort::Array { index, .. }) => {
            let places: Vec<Value> = match index {
                Scalar::BitVec(bits) => {
                    (0..1_u64 << bits).map(|at| Value::bits(bits, at)).collect()
                }
                _ => vec![Value::Bool(false), Value::Bool(true)],
            };
            places.iter().flat_map(|at| constant(array.get(at), width / places.len())).collect()
        }
        (_, sort) => unreachable!("{sort} has no width"),
    }
}

fn operator(gates: &mut GateGraph, op: Op, [a, b, c]: [&[Bit]; 3], width: usize) -> Vec<Bit> {
    let padded = |fill: Bit| a.iter().copied().chain(std::iter::repeat(fill)).take(width).collect();
    let reversed = |word: &[Bit]| word.iter().rev().copied().collect::<Vec<Bit>>();
    match op {
        Op::Not => inverted(a),
        Op::And => gates.bitwise(GateGraph::and, a, b),
        Op::Or => gates.bitwise(GateGraph::or, a, b),
        Op::Xor => gates.bitwise(GateGraph::xor, a, b),
        Op::Ite => gates.mux(a[0], b, c),
        Op::Eq => vec![gates.equal(a, b)],
        Op::UnsignedLt => vec![gates.below(a, b)],
        Op::UnsignedLe => vec![!gates.below(b, a)],
        Op::Lt => vec![gates.below(&biased(a), &biased(b))],
        Op::Le => vec![!gates.below(&biased(b), &biased(a))],
        Op::Neg => gates.negated_if(Bit::TRUE, a),
        Op::Add => gates.sum(a, b, Bit::FALSE),
        Op::Sub => gates.sum(a, &inverted(b), Bit::TRUE),
        Op::Mul => gates.product(a, b),
        Op::UnsignedDiv => gates.division(a, b)[0].clone(),
        Op::UnsignedRem => gates.division(a, b)[1].clone(),
        Op::Div | Op::Rem | Op::SignedMod => signed_division(gates, op, a, b),
        Op::ShiftLeft => reversed(&gates.shifted_down(&reversed(a), b, Bit::FALSE)),
        Op::ShiftRightLogical => gates.shifted_down(a, b, Bit::FALSE),
        Op::ShiftRightArithmetic => gates.shifted_down(a, b, a[a.len() - 1]),
        Op::Concat => b.iter().chain(a).copied().collect(),
        Op::Extract { low, .. } => a[low as usize..][..width].to_vec(),
        Op::ZeroExtend(_) => padded(Bit::FALSE),
        Op::SignExtend(_) => padded(a[a.len() - 1]),
        Op::ConstArray(_) => a.iter().copied().cycle().take(width).collect(),
        Op::Select => {
            let mut elements = a.to_vec();
            for &is_in_upper_half in b.iter().rev() {
                let upper = elements.split_off(elements.len() / 2);
                elements = gates.mux(is_in_upper_half, &upper, &elements);
            }
            elements
        }
        Op::Store => {
            let mut elements = Vec::new();
            for (place, old) in a.chunks(c.len()).enumerate() {
                let matches = gates.bitwise(GateGraph::xor, b, &number(!place, b.len()));
                let is_here = matches.iter().rfold(Bit::TRUE, |all, &bit| gates.and(all, bit));
                elements.extend(gates.mux(is_here, c, old));
            }
            elements
        }
        _ => unreachable!("{op:?} takes or gives a sort without a width"),
    }
}

/// With its sign bit flipped, a signed word compares as an unsigned one.
fn biased(word: &[Bit]) -> Vec<Bit> {
    let mut biased = word.to_vec();
    biased[word.len() - 1] = !word[word.len() - 1];
    biased
}

/// SMT-LIB's `bvsdiv`, `bvsrem` and `bvsmod`, from the division of the magnitudes.
fn signed_division(gates: &mut GateGraph, op: Op, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
    let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
    let magnitudes = [gates.negated_if(a_sign, a), gates.negated_if(b_sign, b)];
    let [quotient, remainder] = gates.division(&magnitudes[0], &magnitudes[1]);
    let signs_differ = gates.xor(a_sign, b_sign);
    if op == Op::Div {
        return gates.negated_if(signs_differ, &quotient);
    }
    let remainder = gates.negated_if(a_sign, &remainder);
    if op == Op::Rem {
        return remainder;
    }
    let is_zero = gates.all(&inverted(&remainder));
    let has_wrong_sign = gates.and(signs_differ, !is_zero);
    let corrected = gates.sum(&remainder, b, Bit::FALSE);
    gates.mux(has_wrong_sign, &corrected, &remainder)
}
