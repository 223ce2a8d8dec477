//! Parts for authors of engines, so that an idea needs no encoder of its own.
//!
//! - [`SmtUnroller`] puts the steps of any system into Z3.
//! - [`Circuit`] is a finite system as latches and gates, and [`SatUnroller`] puts its steps into a
//!   SAT solver.
//! - [`SatBackend`] is a SAT solver of your own, for a [`SatUnroller`], [`bmc_with`] or
//!   [`kind_with`].
//! - [`ic3_with`] is our IC3 with your literal order or generalisation step.
//!
//! Whatever these are used for, the checker sees the evidence before it becomes a verdict.
//! `docs/toolkit.md` has a worked example of each.

mod circuit;
mod sat;
mod smt;
mod variants;

pub use circuit::{Circuit, Latch, Wire};
pub use deferent_solvers::sat::{SatBackend, Stop};
pub use sat::SatUnroller;
pub use smt::SmtUnroller;
pub use variants::{BlockedCube, Generaliser, bmc_with, ic3_with, kind_with};

use deferent_core::GaveUp;

fn stopped() -> GaveUp {
    GaveUp::new("it was stopped")
}

fn no_run() -> GaveUp {
    GaveUp::new("it read a run, but its latest query found none")
}
