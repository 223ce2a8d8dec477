//! The engines for finite systems, on and-inverter graphs and SAT solvers.

pub(crate) mod bmc;
mod cegar;
mod houdini;
pub(crate) mod ic3;
mod imports;
pub(crate) mod kind;
mod leap;
pub(crate) mod liveness;
pub(crate) mod prepare;
mod random;
mod reach;
pub(crate) mod unroll;

pub(crate) use bmc::BitBmc;
pub(crate) use cegar::Cegar;
pub(crate) use houdini::inductive_subset;
pub(crate) use ic3::BitIc3;
pub(crate) use kind::BitKind;
pub(crate) use prepare::{fits, suffices};
pub(crate) use random::BitSimulation;
pub(crate) use reach::BitReach;
