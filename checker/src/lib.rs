//! Checks evidence on the original system, sharing no state with the engine that found it.

mod checked;
mod clauses;
mod constants;
mod sat;
mod smt;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use deferent_core::{Certificate, Sort, System};
use deferent_solvers::blast;
use rustc_hash::FxHashSet;

use crate::constants::fold_constant_states;
pub use checked::{CheckedProof, CheckedTrace, Checker, Stop};
use clauses::Clauses;

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CertificateError {
    /// It is about variables or properties that the system lacks, or has depth 0.
    Malformed,
    /// Its claim fails in one of the first steps.
    Base,
    /// Its claim can hold for `depth` steps and then fail.
    Step,
    /// The solver gave no answer, for this reason.
    Undecided(String),
}

impl fmt::Display for CertificateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            CertificateError::Malformed => "it does not fit the model",
            CertificateError::Base => "its invariant does not hold at the start",
            CertificateError::Step => "its invariant is not inductive",
            CertificateError::Undecided(reason) => reason,
        })
    }
}

impl std::error::Error for CertificateError {}

/// Checks that `certificate` proves these properties of `system`.
pub fn check_certificate(
    system: &System,
    properties: &[usize],
    certificate: &Certificate,
) -> Result<(), CertificateError> {
    check_until(system, properties, certificate, 1, Arc::new(|| false))
}

pub(crate) fn check_until(
    system: &System,
    properties: &[usize],
    certificate: &Certificate,
    threads: usize,
    stop: Stop,
) -> Result<(), CertificateError> {
    let &Certificate { ref lemmas, depth, simple_path, .. } = certificate;
    let mut extended = system.clone();
    let terms = &mut extended.terms;
    let mut claims =
        terms.import(&lemmas.terms, &lemmas.roots).ok_or(CertificateError::Malformed)?;
    for &property in properties {
        let property = system.properties.get(property).ok_or(CertificateError::Malformed)?;
        claims.push(terms.not(property.bad));
    }
    if depth == 0 || claims.iter().any(|&claim| terms.sort(claim) != Sort::Bool) {
        return Err(CertificateError::Malformed);
    }
    let claim = terms.all(claims.iter().copied());
    let mut sliced = extended.slice_with(Vec::new(), &[claim]);
    // A constant that the claim states holds in every step that the check looks at.
    let (stated, mut claim) = (FxHashSet::from_iter(claims), [claim]);
    fold_constant_states(&mut sliced, &mut claim, |equation| stated.contains(&equation));
    let [claim] = claim;
    let Clauses { atoms, clauses, .. } = Clauses::of(&sliced.terms, claim);
    let is_small = blast::estimate(&sliced).is_ok_and(|size| !size.has_large_arrays());
    match is_small.then(|| sat::SatChecker::new(&sliced, &atoms, stop.clone())) {
        Some(Ok(checker)) => checker.check(&clauses, depth, simple_path, threads),
        _ => smt::check(&sliced, claim, depth, simple_path, &*stop),
    }
}
