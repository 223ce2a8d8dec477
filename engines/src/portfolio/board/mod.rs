//! What the lanes of a race know together.

mod evidence;

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use deferent_core::{Slicer, System};

use super::invariants::Invariants;
use super::{Answer, Claim, Outcome};
use crate::passes::Prepared;

/// What the referee hears from other threads.
pub(super) enum Message {
    Decided(usize, Outcome),
    /// A verdict without evidence, from the lane at `seat`.
    Claimed {
        properties: Vec<usize>,
        claim: Claim,
        seat: usize,
    },
    /// Counterexamples that are back from the search for shorter ones.
    Shortened(Vec<(usize, Outcome)>),
    InternalError(String),
    /// Part of the reason for an `unknown`.
    Remark(String),
    /// The lane at this seat has ended.
    Ended(usize),
}

/// Who hands in evidence.
pub(super) struct Author<'a> {
    pub engine: &'a str,
    pub depth: usize,
    /// Whether others may assume its lemmas unchecked.
    pub is_trusted: bool,
    /// Whether the evidence is a guess, whose refusal is nobody's fault.
    pub guesses: bool,
    /// How many threads the check may use.
    pub threads: usize,
    /// Counts the properties that it decides.
    pub decided: &'a AtomicUsize,
}

#[derive(Default)]
struct Standing {
    is_closed: AtomicBool,
    /// Set by the first evidence. A property that a claim has closed can still get some.
    has_evidence: AtomicBool,
    /// Whether it was closed by anything but a proof.
    is_unprovable: AtomicBool,
    cleared: AtomicUsize,
    /// What lanes that are not trusted say that they have cleared.
    said_cleared: AtomicUsize,
}

pub(super) struct Board {
    /// The system as the caller gave it, on which all evidence is checked.
    original: Slicer,
    /// The system that the lanes see, and the way back from it.
    prepared: Prepared,
    certify: bool,
    started: Instant,
    standings: Vec<Standing>,
    closed_count: AtomicUsize,
    unprovable_count: AtomicUsize,
    is_over: AtomicBool,
    invariants: Mutex<Invariants>,
    /// How many traces in a row were not seen to break any property beyond their own.
    traces_without_luck: AtomicUsize,
    messages: Sender<Message>,
}

impl Board {
    pub fn new(
        system: &System,
        prepared: Prepared,
        certify: bool,
        started: Instant,
        messages: Sender<Message>,
    ) -> Board {
        Board {
            original: Slicer::new(system.relation()),
            invariants: Mutex::new(Invariants::new(&prepared.task.system)),
            prepared,
            certify,
            started,
            standings: system.properties.iter().map(|_| Standing::default()).collect(),
            closed_count: AtomicUsize::new(0),
            unprovable_count: AtomicUsize::new(0),
            is_over: AtomicBool::new(false),
            traces_without_luck: AtomicUsize::new(0),
            messages,
        }
    }

    pub fn original(&self) -> &Slicer {
        &self.original
    }

    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn close(&self) {
        self.is_over.store(true, Relaxed);
    }

    pub fn is_closed(&self) -> bool {
        self.is_over.load(Relaxed) || self.open_count() == 0
    }

    pub fn property_count(&self) -> usize {
        self.standings.len()
    }

    pub fn open_count(&self) -> usize {
        self.standings.len() - self.closed_count.load(Acquire)
    }

    pub fn is_open(&self, property: usize) -> bool {
        !self.standings[property].is_closed.load(Acquire)
    }

    /// How many properties were closed by anything but a proof.
    pub fn unprovable_count(&self) -> usize {
        self.unprovable_count.load(Acquire)
    }

    pub fn is_unprovable(&self, property: usize) -> bool {
        self.standings[property].is_unprovable.load(Relaxed)
    }

    pub fn is_proved(&self, property: usize) -> bool {
        !self.is_open(property) && !self.is_unprovable(property)
    }

    pub fn clear(&self, property: usize, steps: usize) {
        self.standings[property].cleared.fetch_max(steps, Relaxed);
    }

    pub fn cleared(&self, property: usize) -> usize {
        self.standings[property].cleared.load(Relaxed)
    }

    /// As [`Board::cleared`], for the original system: nothing, if a plugin's pass lies between.
    pub fn cleared_in_original(&self, property: usize) -> usize {
        if self.prepared.is_trusted { self.cleared(property) } else { 0 }
    }

    pub fn note_untrusted_depth(&self, property: usize, steps: usize) {
        self.standings[property].said_cleared.fetch_max(steps, Relaxed);
    }

    /// The last step known to be safe. A plugin's word counts only where it raced alone.
    pub fn last_safe_step(&self, property: usize) -> Option<usize> {
        let said = self.standings[property].said_cleared.load(Relaxed).max(self.cleared(property));
        let steps =
            if self.prepared.task.alone { said } else { self.cleared_in_original(property) };
        steps.checked_sub(1)
    }

    pub fn invariants(&self) -> MutexGuard<'_, Invariants> {
        self.invariants.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, message: Message) {
        // Nobody listens once the race is over.
        let _ = self.messages.send(message);
    }

    /// Takes a property from the lanes, as a claim does. Gives false if evidence was first.
    pub fn close_without_evidence(&self, property: usize) -> bool {
        let is_first = !self.standings[property].has_evidence.load(Acquire);
        if is_first {
            self.close_property(property, false);
        }
        is_first
    }

    fn decide(&self, author: &Author, property: usize, mut outcome: Outcome) {
        if self.standings[property].has_evidence.swap(true, Release) {
            return;
        }
        let is_proved = !matches!(outcome.answer, Answer::Falsified(_));
        outcome.engine = Some(author.engine.to_owned());
        outcome.seconds = self.elapsed().as_secs_f64();
        author.decided.fetch_add(1, Relaxed);
        // The message goes first, so that the referee has it when the last lane ends.
        self.send(Message::Decided(property, outcome));
        self.close_property(property, is_proved);
    }

    fn close_property(&self, property: usize, is_proved: bool) {
        let standing = &self.standings[property];
        if !is_proved && !standing.is_unprovable.swap(true, Relaxed) {
            self.unprovable_count.fetch_add(1, Release);
        }
        if !standing.is_closed.swap(true, Release) {
            self.closed_count.fetch_add(1, Release);
        }
    }
}
