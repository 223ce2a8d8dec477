//! A lane's place in the race: its turns, its limits and the record of what it did.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use deferent_core::{GaveUp, Progress};

use super::board::Board;
use super::lineup::Entrant;
use super::resources::{Thread, ThreadUsage};
use super::turns::Turn;
use super::{LaneStatistics, RaceOptions};

/// One call of a solver can run for any time without asking to proceed. So a lane with a budget of
/// work also ends when it has used this many times the processor time that such work usually takes.
const SLOWEST_WORK: u32 = 3;
/// What any lane may use on top of that, to get started.
const START_UP_TIME: Duration = Duration::from_millis(250);

/// Why a lane is ended while the race goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dismissal {
    OutOfWork,
    Largest,
}

impl Dismissal {
    pub fn reason(self) -> &'static str {
        match self {
            Dismissal::OutOfWork => "its budget of work was used up",
            Dismissal::Largest => "it was ended to stay within the memory limit",
        }
    }
}

/// How the race runs one lane.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// Its budget of work.
    pub work: Option<u64>,
    /// Whether it races alone, and so must repeat exactly.
    pub is_repeatable: bool,
    /// Whether it only fills a processor that would be idle.
    pub is_spare: bool,
}

pub(super) struct Seat {
    /// Tells it from the other seats of its race.
    pub position: usize,
    pub entrant: Entrant,
    pub rules: Rules,
    pub board: Arc<Board>,
    pub turn: Turn,
    pub queries: AtomicU64,
    pub decided: AtomicUsize,
    depth: AtomicUsize,
    lemmas: AtomicUsize,
    work: AtomicU64,
    dismissal: OnceLock<Dismissal>,
    thread: OnceLock<Thread>,
    /// Set when the lane has ended.
    ending: OnceLock<(ThreadUsage, Option<GaveUp>)>,
}

impl Seat {
    pub fn new(
        position: usize,
        entrant: Entrant,
        rules: Rules,
        board: Arc<Board>,
        turn: Turn,
    ) -> Seat {
        let (queries, decided, depth, lemmas, work, dismissal, thread, ending) = Default::default();
        Seat {
            position,
            entrant,
            rules,
            board,
            turn,
            queries,
            decided,
            depth,
            lemmas,
            work,
            dismissal,
            thread,
            ending,
        }
    }

    /// Makes the calling thread the lane's.
    pub fn sit_down(&self) {
        self.thread.get_or_init(Thread::current);
    }

    pub fn leave(&self, gave_up: Option<GaveUp>) {
        tracing::debug!(lane = self.entrant.lane.label, ?gave_up, "ended");
        let gave_up = self.dismissal().map(|why| GaveUp::new(why.reason())).or(gave_up);
        self.ending.get_or_init(|| (self.usage(), gave_up));
        self.turn.leave();
    }

    /// Why it ended, if it did so without being done.
    pub fn gave_up(&self) -> Option<&str> {
        self.ending.get()?.1.as_ref().map(|GaveUp(reason)| reason.as_str())
    }

    /// Its thread, while it runs.
    pub fn thread(&self) -> Option<Thread> {
        self.thread.get().copied().filter(|_| self.ending.get().is_none())
    }

    pub fn progress(&self) -> Progress {
        Progress { depth: self.depth.load(Relaxed), lemmas: self.lemmas.load(Relaxed) }
    }

    pub fn set_progress(&self, progress: Progress) {
        self.depth.store(progress.depth, Relaxed);
        self.lemmas.store(progress.lemmas, Relaxed);
    }

    /// Waits for the lane's turn, and gives whether it should go on.
    pub fn take_turn(&self) -> bool {
        self.turn.wait(|| self.is_over());
        !self.is_over()
    }

    pub fn is_over(&self) -> bool {
        self.board.is_closed() || self.dismissal().is_some()
    }

    pub fn dismiss(&self, why: Dismissal) {
        self.dismissal.get_or_init(|| why);
        self.turn.wake();
    }

    pub fn dismissal(&self) -> Option<Dismissal> {
        self.dismissal.get().copied()
    }

    /// Counts work against the lane's budget.
    pub fn count_work(&self, units: u64) {
        let done = self.work.fetch_add(units, Relaxed);
        if self.rules.work.is_some_and(|budget| done >= budget) {
            self.dismissal.get_or_init(|| Dismissal::OutOfWork);
        }
    }

    /// Whether it has a budget of work, and is taking far longer over it than is usual.
    pub fn is_stuck(&self) -> bool {
        let allowed = |work| START_UP_TIME + usual_time(work) * SLOWEST_WORK;
        self.rules.work.is_some_and(|work| self.processor_time() > allowed(work))
    }

    /// How long it has run, for the budgets of its attempts. Where the load must not matter,
    /// that follows from its work.
    pub fn spent(&self) -> Duration {
        let by_work = usual_time(self.work.load(Relaxed));
        match self.rules {
            Rules { work: Some(_), .. } => by_work.max(self.processor_time() / SLOWEST_WORK),
            Rules { is_repeatable: true, .. } => by_work,
            _ => self.turn.spent(),
        }
    }

    fn processor_time(&self) -> Duration {
        self.thread().and_then(Thread::time).unwrap_or_else(|| self.turn.spent())
    }

    pub fn usage(&self) -> ThreadUsage {
        let page_faults = self.thread().and_then(Thread::page_faults).unwrap_or(0);
        let live = ThreadUsage { time: self.processor_time(), page_faults };
        self.ending.get().map_or(live, |ending| ending.0)
    }

    pub fn statistics(&self, memory: u64) -> LaneStatistics {
        let Entrant { engine, passes, lane, .. } = &self.entrant;
        let Progress { depth, lemmas } = self.progress();
        LaneStatistics {
            label: lane.label.clone(),
            engine: engine.name().to_owned(),
            passes: passes.iter().map(|pass| pass.name().to_owned()).collect(),
            settings: lane.settings.clone(),
            seed: lane.seed,
            weight: lane.weight,
            seconds: self.usage().time.as_secs_f64(),
            memory,
            depth,
            queries: self.queries.load(Relaxed),
            lemmas,
            work: self.work.load(Relaxed),
            decided: self.decided.load(Relaxed),
            gave_up: self.gave_up().map(str::to_owned),
        }
    }
}

fn usual_time(work: u64) -> Duration {
    Duration::from_micros(work.saturating_mul(1_000_000 / RaceOptions::WORK_PER_SECOND))
}
