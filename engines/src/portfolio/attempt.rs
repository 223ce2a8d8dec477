//! One run of an engine on some of the race's properties: the [`Link`] that the engine sees.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use deferent_checker::Stop;
use deferent_core::{Lemmas, Link, Progress, Verdict};

use super::Claim;
use super::board::{Author, Board, Message};
use super::seat::Seat;

/// Which of the race's properties stand behind those of the engine's task.
pub(super) enum Subject {
    /// The task has them all, in order.
    Each,
    /// The task has one, which is the conjunction of these.
    Conjunction(Vec<usize>),
}

/// Some of the race's properties, watched for whether any is still open.
struct Watch {
    properties: Vec<usize>,
    /// All before this position are decided, so a long list is not read again and again.
    first_open: AtomicUsize,
}

impl Watch {
    fn new(properties: Vec<usize>) -> Watch {
        Watch { properties, first_open: AtomicUsize::new(0) }
    }

    fn has_open(&self, board: &Board) -> bool {
        let rest = &self.properties[self.first_open.load(Relaxed)..];
        let decided = rest.iter().take_while(|&&property| !board.is_open(property)).count();
        if decided > 0 {
            self.first_open.fetch_max(self.properties.len() - rest.len() + decided, Relaxed);
        }
        decided < rest.len()
    }
}

pub(super) struct Attempt {
    seat: Arc<Seat>,
    /// The members of the task's one property, unless the task has each by itself.
    conjunction: Option<Watch>,
    /// The lane's running time at which other properties should get a chance.
    deadline: Option<Duration>,
    /// What a lane that is not trusted has cleared. Nobody else hears of it.
    own_cleared: Vec<AtomicUsize>,
    /// How many properties had no proof to come when the conjunction was last looked at.
    unprovable_seen: AtomicUsize,
    is_spoiled: AtomicBool,
    is_overdue: AtomicBool,
    /// The lemmas that the lane's last attempt at these properties left.
    inherited: Option<Arc<Lemmas>>,
    /// Those that this attempt leaves.
    left: OnceLock<Arc<Lemmas>>,
}

impl Attempt {
    pub fn new(seat: Arc<Seat>, subject: Subject, budget: Option<Duration>) -> Attempt {
        let deadline = budget.map(|budget| seat.spent() + budget);
        let (conjunction, count) = match subject {
            Subject::Each => (None, seat.board.property_count()),
            Subject::Conjunction(members) => (Some(Watch::new(members)), 1),
        };
        let private = if seat.entrant.is_trusted() { 0 } else { count };
        let own_cleared = (0..private).map(|_| AtomicUsize::new(0)).collect();
        let (unprovable_seen, is_spoiled, is_overdue) = Default::default();
        Attempt {
            seat,
            conjunction,
            deadline,
            own_cleared,
            unprovable_seen,
            is_spoiled,
            is_overdue,
            inherited: None,
            left: OnceLock::new(),
        }
    }

    /// The same attempt, starting from the lemmas of an earlier one.
    pub fn inheriting(self, lemmas: Option<Arc<Lemmas>>) -> Attempt {
        Attempt { inherited: lemmas, ..self }
    }

    /// The lemmas for the lane's next attempt at some of these properties.
    pub fn legacy(&self) -> Option<Arc<Lemmas>> {
        self.left.get().or(self.inherited.as_ref()).cloned()
    }

    /// Whether it was stopped for using up its budget while other properties were waiting.
    pub fn is_overdue(&self) -> bool {
        self.is_overdue.load(Relaxed)
    }

    /// Whether a member of the conjunction has failed, so that it cannot be proved any more.
    pub fn is_spoiled(&self) -> bool {
        let (board, Some(members)) = (&self.seat.board, &self.conjunction) else { return false };
        let unprovable = board.unprovable_count();
        if self.unprovable_seen.load(Relaxed) != unprovable {
            if members.properties.iter().any(|&member| board.is_unprovable(member)) {
                self.is_spoiled.store(true, Relaxed);
            }
            self.unprovable_seen.store(unprovable, Relaxed);
        }
        self.is_spoiled.load(Relaxed)
    }

    fn members<'a>(&'a self, property: &'a usize) -> &'a [usize] {
        match &self.conjunction {
            Some(members) => &members.properties,
            None => std::slice::from_ref(property),
        }
    }

    /// Takes turns during a check, and stops one that is `no_longer_needed`.
    fn check_stop(
        &self,
        no_longer_needed: impl Fn(&Board) -> bool + Send + Sync + 'static,
    ) -> Stop {
        let (seat, lane_thread) = (self.seat.clone(), std::thread::current().id());
        Arc::new(move || {
            // A checker may ask from another thread, which has no turn to wait for.
            if std::thread::current().id() == lane_thread {
                seat.take_turn();
            }
            seat.is_over() || no_longer_needed(&seat.board)
        })
    }

    fn author(&self, threads: usize) -> Author<'_> {
        let entrant = &self.seat.entrant;
        Author {
            engine: entrant.engine.name(),
            depth: self.seat.progress().depth,
            is_trusted: entrant.is_trusted(),
            guesses: entrant.guesses || self.seat.board.prepared().over_approximates,
            threads,
            decided: &self.seat.decided,
        }
    }
}

impl Link for Attempt {
    fn proceed(&self) -> bool {
        self.seat.count_work(1);
        self.seat.take_turn();
        !self.cancelled()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        self.seat.turn.stand_aside(|| is_ready() || self.cancelled());
        self.proceed()
    }

    fn cancelled(&self) -> bool {
        // This is also asked from outside a solver call, which may be what takes too long.
        if self.deadline.is_some_and(|deadline| self.seat.spent() > deadline)
            && self.seat.board.open_count() > 1
        {
            self.is_overdue.store(true, Relaxed);
        }
        self.seat.is_over() || self.is_overdue() || self.conjunction.is_some() && !self.is_open(0)
    }

    fn is_open(&self, property: usize) -> bool {
        match &self.conjunction {
            Some(members) => members.has_open(&self.seat.board) && !self.is_spoiled(),
            None => self.seat.board.is_open(property),
        }
    }

    fn report(&self, properties: &[usize], verdict: Verdict) -> bool {
        let Seat { board, turn, entrant, position, .. } = &*self.seat;
        let seconds = board.elapsed().as_secs_f64();
        tracing::debug!(lane = entrant.lane.label, seconds, "has evidence");
        let members: Vec<usize> =
            properties.iter().flat_map(|property| self.members(property)).copied().collect();
        match verdict {
            Verdict::Fails(trace) => turn.checking(false, |_| {
                board.accept_trace(&self.author(1), &members, properties.len(), trace)
            }),
            Verdict::Holds(proof) => {
                let is_last = members.len() >= board.open_count();
                let watch = Watch::new(members.clone());
                let stop = self.check_stop(move |board| !watch.has_open(board));
                let is_accepted = turn.checking(is_last, |threads| {
                    board.accept_proof(&self.author(threads), &members, proof, &stop)
                });
                // A lane that was only beaten to it has no reason to give up.
                is_accepted || members.iter().all(|&member| board.is_proved(member))
            }
            // That a conjunction fails does not say which of its members does.
            Verdict::Vouched { holds } if holds || members.len() == properties.len() => {
                let claim = Claim { holds, by: entrant.engine.name().to_owned() };
                board.send(Message::Claimed { properties: members, claim, seat: *position });
                true
            }
            _ => false,
        }
    }

    fn clear(&self, property: usize, steps: usize) {
        let (board, members) = (&self.seat.board, self.members(&property));
        if self.seat.entrant.is_trusted() {
            members.iter().for_each(|&member| board.clear(member, steps));
        } else {
            self.own_cleared[property].fetch_max(steps, Relaxed);
            members.iter().for_each(|&member| board.note_untrusted_depth(member, steps));
        }
    }

    fn cleared(&self, property: usize) -> usize {
        let by_all = self.members(&property).iter().map(|&member| self.seat.board.cleared(member));
        let own = self.own_cleared.get(property).map_or(0, |own| own.load(Relaxed));
        by_all.min().unwrap_or(0).max(own)
    }

    fn progress(&self, progress: Progress) {
        self.seat.set_progress(progress);
    }

    fn count_queries(&self, queries: u64) {
        self.seat.queries.fetch_add(queries, Relaxed);
    }

    fn count_work(&self, units: u64) {
        self.seat.count_work(units);
    }

    fn idle_processors(&self) -> usize {
        self.seat.turn.unwanted_processors()
    }

    fn keep_lemmas(&self, lemmas: &mut dyn FnMut() -> Lemmas) {
        if !self.seat.is_over() && (self.is_overdue() || self.is_spoiled()) {
            let lemmas = lemmas();
            if !lemmas.roots.is_empty() {
                self.left.get_or_init(|| Arc::new(lemmas));
            }
        }
    }

    fn kept_lemmas(&self) -> Option<Arc<Lemmas>> {
        self.inherited.clone()
    }

    fn share(&self, lemmas: Lemmas) {
        self.seat.board.accept_lemmas(&self.author(1), &lemmas, &self.check_stop(|_| false));
    }

    fn shared(&self, already_seen: usize) -> Vec<Arc<Lemmas>> {
        self.seat.board.invariants().batches(already_seen)
    }
}
