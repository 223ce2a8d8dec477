//! The SMT back end: our terms in Z3, and runs of a system unrolled there.
//!
//! An [`Ast`] is a raw handle without a lifetime, so this module is for Deferent's own crates.

mod context;
mod encode;
mod refine;
mod solver;
#[cfg(test)]
mod tests;
mod unroll;
mod z3;

pub use self::z3::Ast;
pub use context::{Halt, SmtContext, SmtResult, Tuning};
pub use solver::{Profile, SmtSolver};
pub use unroll::{SmtUnrolling, initial_conditions};
