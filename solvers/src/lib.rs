//! Bit-blasting, clause form, the SAT and SMT back ends and their unrollers.
//!
//! This crate answers single queries and knows no search. A finite system goes through [`blast`]
//! to a [`circuit`], and through [`network`] to clauses, for [`sat`] or the [`cone`] solver. Any
//! system can go to [`smt`].

pub mod aig;
pub mod blast;
pub mod circuit;
pub mod cone;
pub mod lift;
pub mod network;
pub mod runs;
pub mod sat;
pub mod smt;

pub use blast::{Blasted, bit_blast};

/// The names and versions of the solvers that are linked in.
pub fn solver_versions() -> String {
    let z3 = z3::full_version().trim_start_matches("Z3 ");
    format!("Z3 {z3}, CaDiCaL {}", cadical_sys::CaDiCal::version())
}
