//! The processors and threads that one race has, or several share.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;
use std::{fmt, io};

use super::resources;
use super::turns::Turns;

/// Z3 recurses on deep terms. Only the pages that are touched count.
const LANE_STACK_BYTES: usize = 256 << 20;
/// A lane stops within milliseconds. This only bounds the wait for one that does not listen.
const LONGEST_FAREWELL: Duration = Duration::from_secs(2);

/// A number of processors, on which the lanes of any number of races take turns.
///
/// Clones share them. Dropping the last clone waits for lanes that are still stopping, so that a
/// process does not tear down a solver's global state under them.
#[derive(Clone)]
pub struct Pool {
    turns: Arc<Turns>,
    live: Arc<LiveThreads>,
    confines: bool,
    /// Missing in the pool's own threads, which cannot wait for themselves.
    _farewell: Option<Arc<Farewell>>,
}

/// Waits for the threads when it is dropped.
struct Farewell(Arc<LiveThreads>);

#[derive(Default)]
struct LiveThreads {
    count: Mutex<usize>,
    changed: Condvar,
}

/// Counts one thread for as long as it exists.
struct Alive(Arc<LiveThreads>);

impl Pool {
    /// A pool in which `threads` lanes run at once; by default one for each processor.
    pub fn new(threads: Option<usize>) -> Pool {
        let turns = Arc::new(Turns::new(threads.unwrap_or_else(resources::processors).max(1)));
        let live = Arc::new(LiveThreads::default());
        Pool { turns, _farewell: Some(Arc::new(Farewell(live.clone()))), live, confines: false }
    }

    /// As [`Pool::new`], for a program that owns its process and ends it without any teardown.
    ///
    /// It does not wait for lanes. If they overrun their turns, it ties their threads to as many
    /// processors as it has.
    pub fn for_whole_process(threads: Option<usize>) -> Pool {
        let pool = Pool::new(threads).borrowed();
        Pool { confines: pool.threads() < resources::processors(), ..pool }
    }

    /// A clone that one of the pool's own threads may hold.
    pub(super) fn borrowed(&self) -> Pool {
        Pool { _farewell: None, ..self.clone() }
    }

    /// How many lanes run at once.
    pub fn threads(&self) -> usize {
        self.turns.threads()
    }

    pub(super) fn turns(&self) -> &Arc<Turns> {
        &self.turns
    }

    pub(super) fn confines(&self) -> bool {
        self.confines
    }

    /// Runs `work` on a new thread that the pool will wait for.
    pub(super) fn spawn(&self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        *self.live.count.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        let alive = Alive(self.live.clone());
        let builder = std::thread::Builder::new().name(name.replace('\0', ""));
        let run = move || {
            let _alive = alive;
            work();
        };
        builder.stack_size(LANE_STACK_BYTES).spawn(run).map(drop)
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pool({})", self.threads())
    }
}

impl Drop for Alive {
    fn drop(&mut self) {
        *self.0.count.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.0.changed.notify_all();
    }
}

impl Drop for Farewell {
    fn drop(&mut self) {
        let count = self.0.count.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.0.changed.wait_timeout_while(count, LONGEST_FAREWELL, |count| *count > 0));
    }
}
