//! A gate as two sums of products over a few inputs: when it is true, and when it is false.

use crate::aig::Lit;

const MAX_INPUTS: usize = 32;

/// Bit `2 * i` asks that input `i` be true, and the next bit that it be false.
type Cube = u64;

const EVEN_BITS: Cube = 0x5555_5555_5555_5555;

fn complement(cube: Cube) -> Cube {
    (cube & EVEN_BITS) << 1 | cube >> 1 & EVEN_BITS
}

fn positions(mut cube: Cube) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (cube != 0).then(|| cube.trailing_zeros() as usize)?;
        cube &= cube - 1;
        Some(position)
    })
}

/// Under any values of the inputs, cubes of exactly one of the two sides hold.
#[derive(Clone, Default)]
pub(super) struct Cover {
    /// Variables, ascending.
    pub inputs: Vec<u32>,
    /// The cubes that make the gate true, then those that make it false.
    cubes: Vec<Cube>,
    true_count: usize,
}

impl Cover {
    pub fn and([low, high]: [Lit; 2]) -> Cover {
        let (first, second) = (1 << (low.0 & 1), 4 << (high.0 & 1));
        Cover {
            inputs: vec![low.var() as u32, high.var() as u32],
            cubes: vec![first | second, complement(first), complement(second)],
            true_count: 1,
        }
    }

    /// Its number of clauses.
    pub fn size(&self) -> usize {
        self.cubes.len()
    }

    /// A measure of how much it makes a gate grow that takes it in.
    pub fn product(&self) -> usize {
        self.side(false).len() * self.side(true).len()
    }

    fn side(&self, negated: bool) -> &[Cube] {
        let (when_true, when_false) = self.cubes.split_at(self.true_count);
        if negated { when_false } else { when_true }
    }

    pub fn cubes(&self, negated: bool) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        let lit = |position: usize| Lit(self.inputs[position / 2] * 2 + position as u32 % 2);
        self.side(negated).iter().map(move |&cube| positions(cube).map(lit))
    }

    /// Becomes `outer` with its input `var` replaced by `inner`, unless that has over `limit` cubes.
    pub fn compose(&mut self, outer: &Cover, var: u32, inner: &Cover, limit: usize) -> bool {
        self.inputs.clear();
        self.inputs.extend(outer.inputs.iter().filter(|&&input| input != var).chain(&inner.inputs));
        self.inputs.sort_unstable();
        self.inputs.dedup();
        if self.inputs.len() > MAX_INPUTS {
            return false;
        }
        let (outer_places, inner_places) = (self.places(outer), self.places(inner));
        let slot = 2 * outer.inputs.binary_search(&var).expect("it is an input");
        self.cubes.clear();
        for negated in [false, true] {
            let start = self.cubes.len();
            self.true_count = start;
            for &cube in outer.side(negated) {
                let rest = moved(cube & !(3 << slot), &outer_places);
                let factors =
                    if cube >> slot & 3 == 0 { &[0] } else { inner.side(cube >> slot & 2 != 0) };
                let products = factors.iter().map(|&factor| rest | moved(factor, &inner_places));
                self.cubes.extend(products.filter(|&cube| cube & complement(cube) == 0));
            }
            if self.cubes.len() > 2 * limit {
                return false;
            }
            minimise(&mut self.cubes, start);
        }
        self.cubes.len() <= limit
    }

    /// Where each input of `other` is among this one's.
    fn places(&self, other: &Cover) -> [u8; MAX_INPUTS] {
        let mut places = [0; MAX_INPUTS];
        for (place, input) in places.iter_mut().zip(&other.inputs) {
            *place = self.inputs.binary_search(input).unwrap_or(0) as u8;
        }
        places
    }
}

fn moved(cube: Cube, places: &[u8; MAX_INPUTS]) -> Cube {
    positions(cube).fold(0, |moved, bit| moved | 1 << (2 * places[bit / 2] as usize + bit % 2))
}

/// What two cubes that clash in exactly one input cover together, whatever that input is.
fn consensus(a: Cube, b: Cube) -> Option<Cube> {
    let clash = a & complement(b);
    clash.is_power_of_two().then(|| (a | b) & !(clash | complement(clash)))
}

/// Shortens the cubes from `start` on, and drops those that one or two others cover.
fn minimise(cubes: &mut Vec<Cube>, start: usize) {
    let mut has_clash = false;
    for position in start..cubes.len() {
        for other in start..cubes.len() {
            let joint = consensus(cubes[position], cubes[other]);
            has_clash |= joint.is_some();
            if let Some(joint) = joint.filter(|joint| joint & !cubes[position] == 0) {
                cubes[position] = joint;
            }
        }
    }
    for position in (start..cubes.len()).rev() {
        let cube = cubes.swap_remove(position);
        let others = &cubes[start..];
        let covers = |wider: Cube| wider & !cube == 0;
        let halves = others.iter().filter(|&&other| (other & !cube).is_power_of_two());
        let is_covered = others.iter().any(|&other| covers(other))
            || has_clash
                && halves
                    .clone()
                    .any(|&a| halves.clone().any(|&b| consensus(a, b).is_some_and(covers)));
        if !is_covered {
            cubes.push(cube);
        }
    }
}
