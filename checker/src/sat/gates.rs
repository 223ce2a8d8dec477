//! A graph of two-input and-gates, and the textbook circuits for arithmetic.
//!
//! A word is a list of bits, the least significant first.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A numbered node, or with a minus sign its negation, as in DIMACS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(pub i32);

impl Bit {
    pub const TRUE: Bit = Bit(1);
    pub const FALSE: Bit = Bit(-1);

    pub fn constant(value: bool) -> Bit {
        if value { Bit::TRUE } else { Bit::FALSE }
    }

    pub fn node(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    /// `other`, negated if this bit is.
    pub fn signed(self, other: Bit) -> Bit {
        if self.0 < 0 { !other } else { other }
    }

    /// The conjunction, where it needs no gate.
    pub fn trivial_and(self, other: Bit) -> Option<Bit> {
        if self == Bit::FALSE || other == Bit::FALSE || self == !other {
            Some(Bit::FALSE)
        } else if self == Bit::TRUE || self == other {
            Some(other)
        } else {
            (other == Bit::TRUE).then_some(self)
        }
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        Bit(-self.0)
    }
}

pub struct GateGraph {
    /// The inputs of each node that is a gate. Node 0 is unused, and node 1 is true.
    pub inputs: Vec<Option<[Bit; 2]>>,
    known: FxHashMap<[Bit; 2], Bit>,
}

impl GateGraph {
    pub fn new() -> GateGraph {
        GateGraph { inputs: vec![None; 2], known: FxHashMap::default() }
    }

    pub fn free_bit(&mut self) -> Bit {
        self.inputs.push(None);
        Bit(self.inputs.len() as i32 - 1)
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        if let Some(result) = a.trivial_and(b) {
            return result;
        }
        let pair = [a.min(b), a.max(b)];
        *self.known.entry(pair).or_insert_with(|| {
            self.inputs.push(Some(pair));
            Bit(self.inputs.len() as i32 - 1)
        })
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn ite(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        if then == otherwise {
            return then;
        }
        let cases = [self.and(condition, then), self.and(!condition, otherwise)];
        self.or(cases[0], cases[1])
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        // Without their signs, the four parities of two nodes are one gate.
        let (x, y) = (Bit(a.0.abs()), Bit(b.0.abs()));
        a.signed(b.signed(!self.ite(x, y, !y)))
    }

    /// The conjunction, as a balanced tree.
    pub fn all(&mut self, bits: &[Bit]) -> Bit {
        match *bits {
            [] => Bit::TRUE,
            [only] => only,
            _ => {
                let (low, high) = bits.split_at(bits.len().next_power_of_two() / 2);
                let (low, high) = (self.all(low), self.all(high));
                self.and(low, high)
            }
        }
    }

    pub fn bitwise(
        &mut self,
        gate: fn(&mut GateGraph, Bit, Bit) -> Bit,
        a: &[Bit],
        b: &[Bit],
    ) -> Vec<Bit> {
        (0..a.len()).map(|at| gate(self, a[at], b[at])).collect()
    }

    pub fn mux(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        (0..then.len()).map(|at| self.ite(condition, then[at], otherwise[at])).collect()
    }

    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.bitwise(GateGraph::xor, a, b);
        self.all(&inverted(&differences))
    }

    /// Whether `a < b`, without signs. The highest bit in which they differ decides.
    pub fn below(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let mut is_below = Bit::FALSE;
        for at in 0..a.len() {
            let (less, more) = (self.and(!a[at], b[at]), self.and(a[at], !b[at]));
            let stays_below = self.and(is_below, !more);
            is_below = self.or(less, stays_below);
        }
        is_below
    }

    /// A ripple-carry adder. The result has one more bit than the operands.
    pub fn sum_with_carry(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> Vec<Bit> {
        let mut sum = Vec::new();
        for at in 0..a.len() {
            let one_is_set = self.xor(a[at], b[at]);
            sum.push(self.xor(one_is_set, carry));
            let carries = [self.and(a[at], b[at]), self.and(one_is_set, carry)];
            carry = self.or(carries[0], carries[1]);
        }
        sum.push(carry);
        sum
    }

    pub fn sum(&mut self, a: &[Bit], b: &[Bit], carry: Bit) -> Vec<Bit> {
        let mut sum = self.sum_with_carry(a, b, carry);
        sum.pop();
        sum
    }

    /// The two's complement where `condition` holds.
    pub fn negated_if(&mut self, condition: Bit, word: &[Bit]) -> Vec<Bit> {
        let flipped = self.bitwise(GateGraph::xor, word, &vec![condition; word.len()]);
        self.sum(&flipped, &vec![Bit::FALSE; word.len()], condition)
    }

    /// Long multiplication.
    pub fn product(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        let mut total = vec![Bit::FALSE; a.len()];
        for (place, &digit) in b.iter().enumerate() {
            let upper = total.split_off(place);
            let row = self.bitwise(GateGraph::and, &vec![digit; upper.len()], a);
            total.extend(self.sum(&upper, &row, Bit::FALSE));
        }
        total
    }

    /// Long division without signs: the quotient and the remainder. As in SMT-LIB, a zero divisor
    /// gives all ones and the dividend.
    pub fn division(&mut self, dividend: &[Bit], divisor: &[Bit]) -> [Vec<Bit>; 2] {
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        let complement = inverted(divisor);
        for &digit in dividend.iter().rev() {
            remainder.insert(0, digit);
            let length = remainder.len();
            let difference = self.sum_with_carry(&remainder, &complement[..length], Bit::TRUE);
            let is_short = complement[length..].iter().rfold(Bit::TRUE, |all, &b| self.and(all, b));
            let fits = self.and(difference[length], is_short);
            remainder = self.mux(fits, &difference[..length], &remainder);
            quotient.insert(0, fits);
        }
        [quotient, remainder]
    }

    /// A barrel shifter toward the low end, which brings in `fill`.
    pub fn shifted_down(&mut self, word: &[Bit], distance: &[Bit], fill: Bit) -> Vec<Bit> {
        let width = word.len();
        let stages = distance.len().min(width.next_power_of_two().ilog2() as usize);
        let mut result = word.to_vec();
        for (stage, &is_shifted) in distance[..stages].iter().enumerate() {
            let mut shifted = result[1 << stage..].to_vec();
            shifted.resize(width, fill);
            result = self.mux(is_shifted, &shifted, &result);
        }
        let is_near = distance[stages..].iter().fold(Bit::TRUE, |all, &b| self.and(all, !b));
        self.mux(is_near, &result, &vec![fill; width])
    }
}

pub fn inverted(word: &[Bit]) -> Vec<Bit> {
    word.iter().copied().map(Not::not).collect()
}

/// The low `width` bits of `number`.
pub fn number(number: usize, width: usize) -> Vec<Bit> {
    (0..width).map(|at| Bit::constant(number >> at & 1 == 1)).collect()
}
