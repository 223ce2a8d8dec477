//! The two encodings against the evaluator, and the induction against explicit search.

mod encodings;
mod induction;

use std::sync::Arc;

use deferent_core::{System, Term};

use crate::claim::InductionClaim;
use crate::{CertificateError, Stop, sat, smt};

fn claim(system: &System, invariant: Term, depth: usize, simple_path: bool) -> InductionClaim {
    InductionClaim { system: system.clone(), invariant, depth, simple_path }
}

/// The answer of Z3, which CaDiCaL must share if the claim is finite.
fn answer(claim: &InductionClaim) -> Result<(), CertificateError> {
    let never: Stop = Arc::new(|| false);
    let answer = smt::check(claim, 0, &never);
    if sat::suits(claim) {
        assert_eq!(sat::check(claim, 1, &never), answer);
        assert_eq!(sat::check(claim, 3, &never), answer);
    }
    answer
}
