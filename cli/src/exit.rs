//! How a command ends.

use deferent_analysis::{Error, Report, Verdict};

/// An exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exit(pub u8);

impl Exit {
    pub const PROVED: Exit = Exit(0);
    pub const FALSIFIED: Exit = Exit(1);
    pub const BAD_INPUT: Exit = Exit(2);
    pub const UNDECIDED: Exit = Exit(3);
    pub const INTERNAL: Exit = Exit(4);
    /// What a shell reports for a process that Ctrl-C has killed.
    pub const KILLED: Exit = Exit(130);

    pub fn of_report(report: &Report) -> Exit {
        if !report.internal_errors.is_empty() {
            Exit::INTERNAL
        } else if report.count(Verdict::Falsified) > 0 {
            Exit::FALSIFIED
        } else if report.count(Verdict::Unknown) > 0 {
            Exit::UNDECIDED
        } else {
            Exit::PROVED
        }
    }

    /// The codes of the hardware model checking competition.
    pub fn of_competition(report: &Report) -> Exit {
        match report.is_safe() {
            _ if !report.internal_errors.is_empty() => Exit::INTERNAL,
            Some(false) => Exit(10),
            Some(true) => Exit(20),
            None => Exit(0),
        }
    }

    pub fn of_error(error: &Error) -> Exit {
        if error.is_internal() { Exit::INTERNAL } else { Exit::BAD_INPUT }
    }

    /// Ends the process at once. Losing engines may still be inside a solver, and freeing a large
    /// system takes longer than checking a small one, so no destructor runs.
    pub fn leave(self) -> ! {
        // SAFETY: the call takes no pointer and does not return.
        unsafe { libc::_exit(self.0.into()) }
    }
}
