//! What a search may use, and how it is stopped.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Stops a search from any thread. The search then reports what it knows.
///
/// Clones share one flag, which stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// Stops every search that has this token, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A token that is cancelled by setting the flag, as a signal handler can.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(flag)
    }
}

/// The engines, processors, time and memory that each call of a [`Session`](crate::Session) may use.
///
/// By default all engines race on all processors, with no limit.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    pub(crate) engines: Vec<String>,
    pub(crate) portfolio: Option<PathBuf>,
    pub(crate) seed: u64,
    pub(crate) owns_process: bool,
    pub(crate) threads: Option<usize>,
    timeout: Option<Duration>,
    deadline: Option<Instant>,
    pub(crate) bound: Option<usize>,
    pub(crate) memory: Option<u64>,
    pub(crate) skips_certification: bool,
    pub(crate) cancel: Cancel,
}

impl Limits {
    /// Adds an engine to those that race, as `-e` does. If none is named, all race.
    ///
    /// Options follow the name, as in `ic3:ctg=off`.
    pub fn engine(mut self, name: impl Into<String>) -> Limits {
        self.engines.push(name.into());
        self
    }

    /// Races the lanes of this file instead of the standard ones, as `--portfolio`.
    pub fn portfolio(mut self, path: impl Into<PathBuf>) -> Limits {
        self.portfolio = Some(path.into());
        self
    }

    /// Seeds the random choices of all lanes, as `--seed`.
    pub fn seed(mut self, seed: u64) -> Limits {
        self.seed = seed;
        self
    }

    /// For a program that ends its process without teardown when the session is done.
    ///
    /// Dropping the session then does not wait for lanes that are still stopping, and lanes that
    /// overrun their turns are tied to as many processors as there are [threads](Limits::threads).
    pub fn own_process(mut self) -> Limits {
        self.owns_process = true;
        self
    }

    /// How many lanes run at once, as `-j`.
    pub fn threads(mut self, threads: usize) -> Limits {
        self.threads = Some(threads.max(1));
        self
    }

    /// Ends each call this long after its start, as `-t`.
    pub fn timeout(mut self, timeout: Duration) -> Limits {
        self.timeout = Some(timeout);
        self
    }

    /// Ends every call at this instant at the latest.
    pub fn deadline(mut self, deadline: Instant) -> Limits {
        self.deadline = Some(deadline);
        self
    }

    /// The last tick that bounded searches look at, as `--bound`.
    pub fn bound(mut self, tick: usize) -> Limits {
        self.bound = Some(tick);
        self
    }

    /// The most resident memory of the whole process, as `--memory`.
    pub fn memory(mut self, bytes: u64) -> Limits {
        self.memory = Some(bytes);
        self
    }

    /// Whether proofs get the independent check. `false` is `--no-certify`.
    pub fn certify(mut self, certify: bool) -> Limits {
        self.skips_certification = !certify;
        self
    }

    /// Ends each call as soon as `token` is cancelled.
    pub fn cancel(mut self, token: Cancel) -> Limits {
        self.cancel = token;
        self
    }

    /// The same limits, with the timeout of a call that starts now as a deadline.
    pub(crate) fn started_now(&self) -> Limits {
        let deadline = self.time_left().and_then(|left| Instant::now().checked_add(left));
        Limits { deadline, ..self.clone() }
    }

    /// The time for a call that starts now.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        left.into_iter().chain(self.timeout).min()
    }
}
