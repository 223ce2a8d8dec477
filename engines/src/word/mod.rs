//! The engines that work on numbers, words and arrays as they are, with Z3.

mod accelerate;
mod bmc;
pub(crate) mod common;
mod ic3;
pub(crate) mod invariants;
mod kind;
mod loops;
mod random;

pub(crate) use accelerate::Accelerate;
pub(crate) use bmc::WordBmc;
pub(crate) use ic3::WordIc3;
pub(crate) use invariants::InvariantEngine;
pub(crate) use kind::WordKind;
pub(crate) use loops::Loops;
pub(crate) use random::WordSimulation;
