//! SAT back ends, and runs of a circuit unrolled in one.

mod backend;
mod unroll;

pub use backend::{Cadical, SatBackend, Stop};
pub use unroll::{SatUnrolling, Timed};
