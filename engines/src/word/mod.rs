//! The engines that work on numbers, words and arrays as they are, with Z3.

mod bmc;
mod ic3;
mod implicant;
mod kind;
mod known;
mod linear;
mod model;
mod project;
pub(crate) mod solver;
mod survey;
pub(crate) mod unroll;

pub(crate) use bmc::Bmc;
pub(crate) use ic3::Ic3;
pub(crate) use kind::Kind;

fn tune(name: &str, default: usize) -> usize {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
