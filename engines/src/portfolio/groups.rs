//! Lets an engine that proves one property at a time serve many.
//!
//! It first tries their conjunction, since they mostly share one invariant. A group that takes too
//! long is cut in two by its cones, and a single property that does waits for a longer attempt. The
//! shortest attempt always goes next, so easy properties never wait behind hard ones. The whole
//! conjunction comes back with ever more time, for properties that only hold up together.
//!
//! An attempt that is cut short leaves its lemmas to those that follow from it: the same group with
//! more time, or its parts.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::time::Duration;

use deferent_core::{GaveUp, Lemmas, Link, Property, PropertyKind, Slicer, Task};
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Subject};
use super::cones::Likeness;
use super::seat::Seat;

const FIRST_BUDGET: Duration = Duration::from_millis(400);
const LEAST_BUDGET: Duration = Duration::from_millis(100);
/// A solver's time grows faster than the size of a conjunction. With more properties than this, a
/// lane starts with groups of at most [`BATCH`].
const MAX_FIRST_GROUP: usize = 512;
const BATCH: usize = 128;
const BUDGET_GROWTH: u32 = 4;
/// How often a group starts again at once when a member has failed. After that more are likely to.
const MAX_RESTARTS: u32 = 2;

/// The race's task and its parts. Lanes on the same part share what they prepare for it.
pub(super) struct Tasks {
    whole: Task,
    slicer: OnceLock<Slicer>,
    likeness: OnceLock<Likeness>,
    parts: Mutex<FxHashMap<Vec<usize>, Weak<Task>>>,
}

impl Tasks {
    pub fn new(whole: Task) -> Tasks {
        Tasks { whole, slicer: OnceLock::new(), likeness: OnceLock::new(), parts: Mutex::default() }
    }

    fn conjunction(&self, group: &[usize]) -> Arc<Task> {
        let mut parts = self.parts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(task) = parts.get(group).and_then(Weak::upgrade) {
            return task;
        }
        let slicer = self.slicer.get_or_init(|| Slicer::new(self.whole.system.clone()));
        let mut system = slicer.slice(group, &[]);
        if group.len() > 1 {
            let bad = system.terms.any(system.properties.iter().map(|property| property.bad));
            system.properties = vec![Property::new("conjunction", PropertyKind::Invariant, bad)];
            system.terms.freeze();
        }
        let task = Arc::new(self.whole.for_system(system));
        parts.retain(|_, part| part.strong_count() > 0);
        parts.insert(group.to_vec(), Arc::downgrade(&task));
        task
    }

    fn split(&self, group: Vec<usize>) -> [Vec<usize>; 2] {
        self.likeness.get_or_init(|| Likeness::of(&self.whole.system)).split(group)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// All properties, before any cut.
    Whole,
    /// All properties again. Its parts are on the agenda already.
    WholeAgain,
    Part,
}

struct Job {
    group: Vec<usize>,
    role: Role,
    budget: Duration,
    restarts: u32,
    /// What the last attempt at these properties left.
    lemmas: Option<Arc<Lemmas>>,
}

impl Job {
    fn new(group: Vec<usize>, role: Role, budget: Duration) -> Job {
        Job { group, role, budget, restarts: 0, lemmas: None }
    }
}

/// The attempts that a lane has yet to make: the shortest first, and of those the largest.
struct Agenda {
    jobs: BTreeMap<(Duration, Reverse<u32>, u32, usize), Job>,
    added: usize,
    /// Breaks ties, so that lanes spread over the properties. The regular lanes keep in step while
    /// those are few, and so share what they prepare.
    shuffle: Option<fastrand::Rng>,
    /// The properties that were searched up to the bound, each with the number of shared batches
    /// of lemmas that the search began with.
    exhausted: Vec<(usize, usize)>,
}

impl Agenda {
    fn new(tasks: &Tasks, seat: &Seat) -> Agenda {
        let all: Vec<usize> = (0..seat.board.property_count()).collect();
        let is_large = all.len() > MAX_FIRST_GROUP;
        let spreads = seat.rules.is_spare || is_large;
        let shuffle = spreads.then(|| fastrand::Rng::with_seed(seat.position as u64));
        let mut agenda = Agenda { jobs: BTreeMap::new(), added: 0, shuffle, exhausted: Vec::new() };
        if !is_large {
            agenda.add(Job::new(all, Role::Whole, FIRST_BUDGET));
            return agenda;
        }
        let mut groups = vec![all.clone()];
        while let Some(group) = groups.pop() {
            if group.len() > BATCH {
                groups.extend(tasks.split(group));
            } else {
                agenda.add(Job::new(group, Role::Part, FIRST_BUDGET));
            }
        }
        let budget = FIRST_BUDGET * BUDGET_GROWTH * BUDGET_GROWTH;
        agenda.add(Job::new(all, Role::WholeAgain, budget));
        agenda
    }

    fn add(&mut self, job: Job) {
        let rank = match job.role {
            // The conjunction stands for many attempts, so it ends the round before its own.
            Role::WholeAgain => job.budget / BUDGET_GROWTH + LEAST_BUDGET,
            Role::Whole | Role::Part => job.budget.max(FIRST_BUDGET),
        };
        let size_class = Reverse(job.group.len().ilog2());
        let lot = self.shuffle.as_mut().map_or(0, |random| random.u32(..));
        self.added += 1;
        self.jobs.insert((rank, size_class, lot, self.added), job);
    }

    /// The next attempt. At the end, a search that reached the bound is made again if lemmas have
    /// come since, so that a verdict does not depend on whether its helper was proved first.
    fn next(&mut self, shared_batches: usize) -> Option<Job> {
        if self.jobs.is_empty() {
            let stale = self.exhausted.extract_if(.., |entry| entry.1 < shared_batches);
            for (property, _) in stale.collect::<Vec<_>>() {
                self.add(Job::new(vec![property], Role::Part, FIRST_BUDGET));
            }
        }
        self.jobs.pop_first().map(|entry| entry.1)
    }

    /// Plans what follows an attempt that left some of its group open.
    fn follow_up(&mut self, mut job: Job, attempt: &Attempt, tasks: &Tasks) {
        job.lemmas = attempt.legacy();
        if attempt.is_spoiled() && job.restarts < MAX_RESTARTS {
            return self.add(Job { restarts: job.restarts + 1, ..job });
        }
        let was_cut_short = attempt.is_overdue() || attempt.is_spoiled();
        let longer = job.budget.saturating_mul(BUDGET_GROWTH);
        if job.group.len() == 1 {
            if was_cut_short {
                self.add(Job { budget: longer, ..job });
            }
            return;
        }
        if was_cut_short && job.role != Role::Part {
            let again = Job::new(job.group.clone(), Role::WholeAgain, longer);
            self.add(Job { lemmas: job.lemmas.clone(), ..again });
        }
        if job.role != Role::WholeAgain {
            let budget = LEAST_BUDGET.max(job.budget / 2);
            for group in tasks.split(job.group) {
                let lemmas = job.lemmas.clone();
                self.add(Job { group, role: Role::Part, budget, restarts: job.restarts, lemmas });
            }
        }
    }
}

/// Runs a lane until it has nothing left to do.
pub(super) fn work(tasks: &Tasks, seat: &Arc<Seat>) -> Result<(), GaveUp> {
    let Seat { entrant, board, .. } = &**seat;
    if entrant.lane.takes_many || board.property_count() == 1 {
        let link: Arc<dyn Link> = Arc::new(Attempt::new(seat.clone(), Subject::Each, None));
        return if seat.take_turn() { entrant.run(&tasks.whole, &link) } else { Ok(()) };
    }
    let mut agenda = Agenda::new(tasks, seat);
    let mut ending = Ok(());
    while seat.take_turn() {
        let shared_batches = board.invariants().batch_count();
        let Some(mut job) = agenda.next(shared_batches) else { break };
        job.group.retain(|&property| board.is_open(property));
        if job.group.is_empty() || job.group.len() == 1 && job.role == Role::WholeAgain {
            continue;
        }
        let has_rivals = job.group.len() > 1 || !agenda.jobs.is_empty();
        let subject = Subject::Conjunction(job.group.clone());
        let attempt = Attempt::new(seat.clone(), subject, has_rivals.then_some(job.budget));
        let attempt = Arc::new(attempt.inheriting(job.lemmas.take()));
        let result = entrant.run(&tasks.conjunction(&job.group), &(attempt.clone() as _));
        if job.group.iter().any(|&property| board.is_open(property)) {
            if job.group.len() == 1 && !attempt.cancelled() {
                ending = ending.and(result);
                if tasks.whole.bound.is_some() {
                    agenda.exhausted.push((job.group[0], shared_batches));
                }
            }
            agenda.follow_up(job, &attempt, tasks);
        }
    }
    ending
}
