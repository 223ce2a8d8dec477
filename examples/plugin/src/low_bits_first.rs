//! Another literal order for the built-in IC3.

use std::collections::BTreeMap;

use deferent::model::Engine;
use deferent::toolkit::{BlockedCube, Generaliser, ic3_with};

/// Drops the low bits of words first, so that lemmas tend to speak of ranges.
struct LowBitsFirst {
    /// For each latch, its position in its word.
    positions: BTreeMap<usize, usize>,
}

impl Generaliser for LowBitsFirst {
    fn generalise(&mut self, cube: &mut BlockedCube) {
        cube.sort_by_key(|wire| self.positions.get(&wire.index()).copied());
        cube.minimise();
    }
}

pub fn engine() -> impl Engine {
    ic3_with("ic3-low", |circuit, _lane| {
        let bits = circuit.latches().filter_map(|l| Some((l.wire.index(), l.origin?.1)));
        LowBitsFirst { positions: bits.collect() }
    })
}
