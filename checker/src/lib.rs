//! Checks proofs and counterexamples on the original system.
//!
//! This crate is the only maker of a [`CheckedProof`] or a [`CheckedTrace`]. It shares no code with
//! the engines beyond the terms of `deferent-core`, and it searches for nothing: it states the
//! induction that a certificate describes, in plain encodings, and asks a fresh solver.
//! `docs/trust.md` lists what a verdict rests on.

mod checked;
mod claim;
mod error;
mod induction;
mod rounding;
mod sat;
mod smt;
#[cfg(test)]
mod tests;
mod universal;

use std::sync::Arc;

use deferent_core::{Certificate, System};

pub use checked::{CheckedProof, CheckedTrace, Checker};
pub use error::{CertificateError, Stop};
pub use rounding::{OverTheReals, RealTwin};

/// Checks that `certificate` proves these properties of `system`.
pub fn check_certificate(
    system: &System,
    properties: &[usize],
    certificate: &Certificate,
) -> Result<(), CertificateError> {
    Checker::new(system).proof(properties, Arc::new(certificate.clone())).map(drop)
}
