//! Simplifies a circuit by merging signals that are always equal.

use super::aig::Lit;
use super::circuit::Circuit;

/// Equalities that hold in every step of a circuit's runs, and are inductive together.
pub struct Reduction {
    pub circuit: Circuit,
    pub equalities: Vec<(Lit, Lit)>,
}

pub fn reduce(circuit: Circuit, _cancelled: &dyn Fn() -> bool) -> (Circuit, Vec<Reduction>) {
    (circuit, Vec::new())
}
