//! How a command ends.

use std::fmt;

use deferent_core::{Diagnostic, Diagnostics};

/// An exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exit(pub u8);

impl Exit {
    pub const PROVED: Exit = Exit(0);
    pub const FALSIFIED: Exit = Exit(1);
    pub const BAD_INPUT: Exit = Exit(2);
    pub const UNDECIDED: Exit = Exit(3);
    pub const INTERNAL: Exit = Exit(4);

    /// Ends the process at once. Losing engines may still be inside a solver, and freeing a large
    /// system takes longer than checking a small one, so no destructor runs.
    pub fn leave(self) -> ! {
        // SAFETY: the call takes no pointer and does not return.
        unsafe { libc::_exit(self.0.into()) }
    }
}

/// Why there is no result: bad input, or a fault in Deferent or a plugin.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) exit: Exit,
    diagnostics: Diagnostics,
}

impl Failure {
    pub(crate) fn input(message: impl Into<String>) -> Failure {
        Diagnostic::new(message).into()
    }

    pub(crate) fn internal(message: impl Into<String>) -> Failure {
        Failure { exit: Exit::INTERNAL, ..Failure::input(message) }
    }

    /// Each thing that went wrong, with its place if it has one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics.0
    }
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Failure {
        Failure { exit: Exit::BAD_INPUT, diagnostics }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Diagnostics::from(diagnostic).into()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.fmt(f)
    }
}

impl std::error::Error for Failure {}
