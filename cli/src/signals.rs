//! Turns the signals that ask a program to stop into a cancellation.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use libc::{SIGHUP, SIGINT, SIGTERM, c_int};
use signal_hook::flag;

use crate::exit::Exit;

/// From now on Ctrl-C, SIGTERM and a hang-up set `stop`, so that a command can end with what it
/// knows and clean up. A second Ctrl-C ends the process.
///
/// A second SIGTERM does not, since `timeout` sends one to the process and one to its group.
pub(crate) fn stop_on_signals(stop: &Arc<AtomicBool>) {
    // Without a handler a signal still ends the process, so a refusal does no harm.
    _ = flag::register_conditional_shutdown(SIGINT, Exit::KILLED.0.into(), stop.clone());
    _ = flag::register(SIGINT, stop.clone());
    _ = flag::register(SIGTERM, stop.clone());
    if !is_ignored(SIGHUP) {
        _ = flag::register(SIGHUP, stop.clone());
    }
}

/// Whether the parent, such as `nohup`, has asked that this signal be ignored.
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zero is valid, and the call only writes to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
