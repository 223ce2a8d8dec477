//! The SAT back end, and runs of a circuit unrolled in it.

mod unroll;

pub use unroll::{Queries, SatUnrolling, Stop, TRUE, Timed};
