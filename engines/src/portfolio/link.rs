//! A lane's place in the race, and the [`Link`] that its engine sees.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use deferent_checker::Stop;
use deferent_core::{GaveUp, Lane, Lemmas, Link, Progress, Verdict};

use super::board::{Author, Board, Message};
use super::resources::confine;
use super::reuse;
use super::turns::Turns;

/// Looking at the time spent takes a lock, so it is done on one call in this many.
const CALLS_PER_BUDGET_CHECK: usize = 8;

pub(super) struct Seat {
    board: Arc<Board>,
    turns: Arc<Turns>,
    position: usize,
    engine: String,
    label: String,
    depth: AtomicUsize,
    lemmas: AtomicUsize,
    thread: OnceLock<confine::Thread>,
}

impl Seat {
    pub fn new(
        board: Arc<Board>,
        turns: Arc<Turns>,
        position: usize,
        engine: &str,
        lane: &Lane,
    ) -> Seat {
        let (engine, label) = (engine.to_owned(), lane.label.clone());
        let (depth, lemmas, thread) = Default::default();
        Seat { board, turns, position, engine, label, depth, lemmas, thread }
    }

    /// Makes the calling thread the lane's.
    pub fn sit_down(&self) {
        self.thread.get_or_init(confine::current_thread);
    }

    pub fn thread(&self) -> Option<confine::Thread> {
        self.thread.get().copied()
    }

    pub fn board(&self) -> &Board {
        &self.board
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    pub fn progress(&self) -> Progress {
        Progress { depth: self.depth.load(Relaxed), lemmas: self.lemmas.load(Relaxed) }
    }

    /// Waits for the lane's turn, and gives whether the race is still on.
    pub fn take_turn(&self) -> bool {
        self.turns.wait(self.position, || self.board.is_closed());
        !self.board.is_closed()
    }

    pub fn leave(&self, gave_up: Option<GaveUp>) {
        tracing::debug!(lane = self.label, ?gave_up, "ended");
        self.turns.leave(self.position);
        if let Some(GaveUp(reason)) = gave_up {
            self.board.send(Message::Remark(format!("{}: {reason}", self.engine)));
        }
        self.board.send(Message::Ended);
    }

    fn spent(&self) -> Duration {
        self.turns.spent(self.position)
    }
}

/// One run of an engine on some of the race's properties.
pub(super) struct Attempt {
    seat: Arc<Seat>,
    /// For each property of the engine's task, those of the race that it is the conjunction of.
    groups: Vec<Vec<usize>>,
    /// The lane's running time at which other properties should get a chance.
    deadline: Option<Duration>,
    calls: AtomicUsize,
    decided_seen: AtomicUsize,
    is_over: AtomicBool,
}

impl Attempt {
    pub fn new(seat: Arc<Seat>, groups: Vec<Vec<usize>>, budget: Option<Duration>) -> Attempt {
        let deadline = budget.map(|budget| seat.spent() + budget);
        let (calls, decided_seen, is_over) = Default::default();
        Attempt { seat, groups, deadline, calls, decided_seen, is_over }
    }

    /// Takes turns, and stops a check that nobody waits for any more.
    fn until_decided(&self, properties: Vec<usize>) -> Stop {
        let (seat, lane_thread) = (self.seat.clone(), std::thread::current().id());
        Arc::new(move || {
            // A checker may ask from a watchdog thread, which has no turn to wait for.
            if std::thread::current().id() == lane_thread {
                seat.take_turn();
            }
            seat.board.is_closed() || !properties.iter().any(|&p| seat.board.is_open(p))
        })
    }

    /// Whether it used up its budget while other properties were waiting.
    pub fn is_overdue(&self) -> bool {
        let board = &self.seat.board;
        self.deadline.is_some_and(|deadline| self.seat.spent() > deadline) && board.open_count() > 1
    }
}

impl Link for Attempt {
    fn proceed(&self) -> bool {
        self.seat.take_turn();
        if self.deadline.is_some()
            && self.calls.fetch_add(1, Relaxed).is_multiple_of(CALLS_PER_BUDGET_CHECK)
            && self.is_overdue()
        {
            self.is_over.store(true, Relaxed);
        }
        !self.cancelled()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        self.seat.turns.stand_aside(self.seat.position, || is_ready() || self.cancelled());
        self.proceed()
    }

    fn cancelled(&self) -> bool {
        let decided = self.seat.board.decided_count();
        if self.decided_seen.load(Relaxed) != decided {
            if !(0..self.groups.len()).any(|property| self.is_open(property)) {
                self.is_over.store(true, Relaxed);
            }
            self.decided_seen.store(decided, Relaxed);
        }
        self.is_over.load(Relaxed) || self.seat.board.is_closed()
    }

    fn is_open(&self, property: usize) -> bool {
        let (board, group) = (&self.seat.board, &self.groups[property]);
        group.iter().any(|&p| board.is_open(p)) && !group.iter().any(|&p| board.is_falsified(p))
    }

    fn report(&self, properties: &[usize], verdict: Verdict) -> bool {
        let Seat { board, turns, position, engine, label, .. } = &*self.seat;
        tracing::debug!(lane = label, seconds = board.elapsed().as_secs_f64(), "has evidence");
        let members: Vec<usize> = properties.iter().flat_map(|&p| self.groups[p].clone()).collect();
        let guesses = engine == reuse::NAME;
        let author = Author {
            engine,
            depth: self.seat.progress().depth,
            guesses,
            threads: 1 + turns.spare_processors(),
        };
        turns.boosted(*position, || match verdict {
            Verdict::Fails(trace) => {
                board.accept_trace(&author, &members, properties.len(), &trace)
            }
            Verdict::Holds(proof) => {
                board.accept_proof(&author, &members, proof, self.until_decided(members.clone()))
            }
            Verdict::Vouched { holds } => board.accept_word(&author, &members, holds),
            _ => false,
        })
    }

    fn clear(&self, property: usize, steps: usize) {
        self.groups[property].iter().for_each(|&p| self.seat.board.clear(p, steps));
    }

    fn cleared(&self, property: usize) -> usize {
        self.groups[property].iter().map(|&p| self.seat.board.cleared(p)).min().unwrap_or(0)
    }

    fn progress(&self, progress: Progress) {
        self.seat.depth.store(progress.depth, Relaxed);
        self.seat.lemmas.store(progress.lemmas, Relaxed);
    }

    fn share(&self, lemmas: Lemmas) {
        self.seat.board.lemmas().push(Arc::new(lemmas));
    }

    fn shared(&self, already_seen: usize) -> Vec<Arc<Lemmas>> {
        self.seat.board.lemmas().iter().skip(already_seen).cloned().collect()
    }
}
