//! The ways in which a check can fail.

use std::fmt;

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

impl CertificateError {
    pub(crate) fn stopped() -> CertificateError {
        CertificateError::Undecided("the check was stopped".to_owned())
    }
}

/// Asked now and then during a check, which ends undecided if it gives true. Any thread may ask.
pub type Stop = std::sync::Arc<dyn Fn() -> bool + Send + Sync>;
