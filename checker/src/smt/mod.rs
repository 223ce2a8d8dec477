//! Checks any claim with a Z3 context of its own.

mod encode;
mod steps;

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::claim::InductionClaim;
use crate::error::{CertificateError, Stop};
use crate::induction::{check_base, check_step};
use steps::SmtSteps;

/// Z3 recurses over terms.
const STACK_BYTES: usize = 256 << 20;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// Checks the claim on a new thread, since the `z3` crate gives each thread a fresh context.
pub fn check(claim: &InductionClaim, effort: u32, stop: &Stop) -> Result<(), CertificateError> {
    let is_stopped = &AtomicBool::new(false);
    let (running, ended) = mpsc::channel();
    let work = move || {
        let answer = interruptible(is_stopped, || {
            let clauses = [vec![(claim.invariant, true)]];
            let steps = || SmtSteps::new(&claim.system, effort, is_stopped);
            check_base(steps(), claim, &clauses)?;
            check_step(steps(), claim, &clauses, |_| true)
        });
        drop(running);
        answer
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(no_thread)?;
        repeat_until(&ended, || {
            if stop() {
                is_stopped.store(true, SeqCst);
            }
        });
        worker.join().unwrap_or_else(|_| Err(CertificateError::Undecided("Z3 failed".to_owned())))
    })
}

/// Runs `work`, and interrupts this thread's context once `is_stopped` is set.
fn interruptible(
    is_stopped: &AtomicBool,
    work: impl FnOnce() -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    let context = z3::Context::thread_local();
    let handle = context.handle();
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel();
        // An interrupt between two queries is lost, so it is repeated.
        let watch = move || {
            repeat_until(&ended, || {
                if is_stopped.load(SeqCst) {
                    handle.interrupt();
                }
            });
        };
        thread::Builder::new().spawn_scoped(scope, watch).map_err(no_thread)?;
        work()
    })
}

/// Calls `look` every few milliseconds, until the sender of `ended` is dropped.
fn repeat_until(ended: &Receiver<()>, look: impl Fn()) {
    while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        look();
    }
}

fn no_thread(error: std::io::Error) -> CertificateError {
    CertificateError::Undecided(format!("cannot start a thread: {error}"))
}
