//! The engines that work on numbers, words and arrays as they are, with Z3.

mod bmc;
mod kind;
mod known;
pub(crate) mod solver;
pub(crate) mod unroll;

pub(crate) use bmc::Bmc;
pub(crate) use kind::Kind;
