//! The passes that run once, before any lane starts.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use deferent_core::{Certificate, Lemmas, Link, Pass, Progress, System, Task, Verdict};

use super::{Portfolio, RaceOptions, panic_message};
use crate::passes::Prepared;

/// Applies those of `passes` that suit the task. One that gives up or panics is left out, and the
/// panics are given back.
pub(super) fn prepare(
    task: Task,
    passes: &[Arc<dyn Pass>],
    options: &RaceOptions,
    started: Instant,
) -> (Prepared, Vec<String>) {
    let deadline = options.timeout.and_then(|timeout| started.checked_add(timeout));
    let link: Arc<dyn Link> =
        Arc::new(BeforeTheRace { deadline, interrupt: options.interrupt.clone() });
    let (mut prepared, mut panics) = (Prepared::new(task), Vec::new());
    for pass in passes.iter().take_while(|_| link.proceed()) {
        let apply = || pass.suits(&prepared.task).and_then(|()| prepared.apply(&**pass, &link));
        match catch_unwind(AssertUnwindSafe(apply)) {
            Ok(result) => tracing::debug!(pass = pass.name(), ?result),
            Err(panic) => panics.push(panic_message(pass.name(), &*panic)),
        }
    }
    (prepared, panics)
}

impl Portfolio {
    /// Completes a stored proof that was written for `system` as it is after this portfolio's
    /// passes. `read` gives the proof in the arena of that system.
    ///
    /// Earlier releases simplified a model as they read it, so their proofs are of this kind. The
    /// result is for `system` itself, and is still to be checked. There is none if no pass applies.
    pub fn lift_stored_proof(
        &self,
        system: &System,
        read: impl FnOnce(&System) -> Certificate,
    ) -> Option<Certificate> {
        let link: Arc<dyn Link> = Arc::new(BeforeTheRace::default());
        let mut prepared = Prepared::new(Task::new(system.relation()));
        for pass in &self.passes {
            // A pass that gives up has changed nothing.
            _ = prepared.apply(&**pass, &link);
        }
        prepared.is_changed().then(|| prepared.lift_certificate(read(&prepared.task.system)))
    }
}

/// The link of a pass while there are no lanes. It tells of the limits, and takes nothing.
#[derive(Default)]
struct BeforeTheRace {
    deadline: Option<Instant>,
    interrupt: Arc<AtomicBool>,
}

impl Link for BeforeTheRace {
    fn proceed(&self) -> bool {
        !self.cancelled()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        while !is_ready() && !self.cancelled() {
            std::thread::yield_now();
        }
        self.proceed()
    }

    fn cancelled(&self) -> bool {
        self.interrupt.load(Relaxed) || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    fn is_open(&self, _: usize) -> bool {
        true
    }

    fn report(&self, _: &[usize], _: Verdict) -> bool {
        false
    }

    fn clear(&self, _: usize, _: usize) {}

    fn cleared(&self, _: usize) -> usize {
        0
    }

    fn progress(&self, _: Progress) {}

    fn share(&self, _: Lemmas) {}

    fn shared(&self, _: usize) -> Vec<Arc<Lemmas>> {
        Vec::new()
    }
}
