//! Checks a proof by induction with a Z3 context of its own.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

use deferent_core::{System, Term};
use deferent_solvers::smt::{
    Halt, Interrupter, Profile, SmtContext, SmtResult, SmtUnrolling, WATCH_INTERVAL,
};

use super::CertificateError;

/// Z3 recurses over terms.
const STACK_BYTES: usize = 256 << 20;

/// Whether `claim` holds in the first `depth` steps, and after any `depth` steps in which it holds.
/// With `simple_path` the steps of the induction have distinct states, and the base has one more.
pub fn check(
    system: &System,
    claim: Term,
    depth: usize,
    simple_path: bool,
    cancelled: &dyn Fn() -> bool,
) -> Result<(), CertificateError> {
    let stopped = Arc::new(AtomicBool::new(false));
    let (sender, receiver) = mpsc::channel::<Interrupter>();
    let flag = stopped.clone();
    let work = move || {
        let session = SmtContext::unwatched(move || flag.load(Ordering::SeqCst));
        let _ = sender.send(session.interrupter());
        find_flaw(&session, system, claim, depth, simple_path)
    };
    let undecided = |reason: &str| CertificateError::Undecided(reason.to_owned());
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|error| undecided(&error.to_string()))?;
        let interrupter = receiver.recv().ok();
        while receiver.recv_timeout(WATCH_INTERVAL).err() == Some(RecvTimeoutError::Timeout) {
            if cancelled() {
                stopped.store(true, Ordering::SeqCst);
                interrupter.iter().for_each(Interrupter::interrupt);
            }
        }
        match worker.join().map_err(|_| undecided("Z3 failed"))? {
            Ok(flaw) => flaw.map_or(Ok(()), Err),
            Err(Halt::Cancelled) => Err(undecided("the check was stopped")),
            Err(Halt::GaveUp(reason)) => Err(CertificateError::Undecided(reason)),
        }
    })
}

fn find_flaw(
    session: &Rc<SmtContext>,
    system: &System,
    claim: Term,
    depth: usize,
    simple_path: bool,
) -> SmtResult<Option<CertificateError>> {
    let terms = &system.terms;
    let profile = Profile::of(terms, system.roots().chain([claim]));
    let mut run = SmtUnrolling::from_start(session, system, profile);
    for step in 0..depth + usize::from(simple_path) {
        if step > 0 {
            run.extend();
        }
        let holds = run.solver.encode(terms, claim, step);
        let fails = run.solver.switch();
        run.solver.assert_clause(&[run.solver.not(fails), run.solver.not(holds)]);
        if run.solver.check(&[fails])? {
            return Ok(Some(CertificateError::Base));
        }
        run.solver.assert(holds);
    }
    let mut path = SmtUnrolling::anywhere(session, system, profile);
    for step in 0..depth {
        path.solver.assert_term(terms, claim, step);
        path.extend();
    }
    let holds = path.solver.encode(terms, claim, depth);
    path.solver.assert(path.solver.not(holds));
    let escapes = if simple_path { path.check_simple_path(&[])? } else { path.solver.check(&[])? };
    Ok(escapes.then_some(CertificateError::Step))
}
