//! Why there is no result.

use std::fmt;

use deferent_core::{Diagnostic, Diagnostics};

/// Why there is no result: bad input, or a fault in Deferent or a plugin.
#[derive(Clone, Debug)]
pub struct Error {
    is_internal: bool,
    diagnostics: Diagnostics,
}

impl Error {
    /// An error that the user's files or options caused.
    pub fn input(message: impl Into<String>) -> Error {
        Diagnostic::new(message).into()
    }

    /// An error that a fault in Deferent or a plugin caused.
    pub fn internal(message: impl Into<String>) -> Error {
        Error { is_internal: true, ..Error::input(message) }
    }

    /// Whether the fault is in Deferent or a plugin, and not in the input.
    pub fn is_internal(&self) -> bool {
        self.is_internal
    }

    /// Each thing that went wrong, with its place if it has one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics.0
    }
}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Error {
        Error { is_internal: false, diagnostics }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Diagnostics::from(diagnostic).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.fmt(f)
    }
}

impl std::error::Error for Error {}
