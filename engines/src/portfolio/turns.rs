//! Shares a few processors among many lanes, by weight.
//!
//! Lanes cannot be stopped from outside, so they wait when they next ask to proceed. One that does
//! not ask in time loses its claim on a processor, and is still charged for the time that it runs.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_millis(9);
/// How long the next lane waits for one whose turn is over.
const GRACE: Duration = Duration::from_millis(30);
/// How often a lane that stands aside looks whether it can go on.
const POLL: Duration = Duration::from_millis(1);
/// A lane whose evidence is being checked has most likely won.
const CHECKING_BOOST: f64 = 16.0;

/// What a lane reads of its place in the schedule without taking the lock.
#[derive(Default)]
struct Signal {
    waker: Condvar,
    /// Whether it runs and may go on: the one thing that the hot path reads.
    is_free: AtomicBool,
    spent_micros: AtomicU64,
}

/// What a lane asks of the processors.
pub(super) struct Share {
    /// A lane of weight 0 never waits.
    pub weight: f64,
    /// For so long it comes after all others, so that an easy problem is solved before it has cost
    /// any time or memory.
    pub delay: Duration,
}

struct Runner {
    signal: Arc<Signal>,
    weight: f64,
    /// How many processors it takes when it runs.
    width: usize,
    /// Time run, divided by weight. The lowest go next.
    charge: f64,
    /// When its delay is over.
    due: Instant,
    is_running: bool,
    /// False while it stands aside.
    wants_turns: bool,
    /// When its turn ended, if it is not its turn.
    displaced: Option<Instant>,
}

struct Schedule {
    runners: BTreeMap<usize, Runner>,
    next_id: usize,
    charged: Instant,
}

impl Schedule {
    /// The charge of the lane that is owed the most. A newcomer starts from there.
    fn least_charge(&self) -> f64 {
        let competing = self.runners.values().filter(|r| r.wants_turns && r.due <= self.charged);
        competing.map(|runner| runner.charge).reduce(f64::min).unwrap_or(0.0)
    }
}

/// The schedule of all lanes that share some processors.
pub(super) struct Turns {
    threads: usize,
    schedule: Mutex<Schedule>,
}

impl Turns {
    pub fn new(threads: usize) -> Turns {
        let schedule = Schedule { runners: BTreeMap::new(), next_id: 0, charged: Instant::now() };
        Turns { threads, schedule: Mutex::new(schedule) }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Adds lanes, of which the heaviest go first.
    pub fn join(self: &Arc<Turns>, shares: impl IntoIterator<Item = Share>) -> Vec<Turn> {
        let mut schedule = self.lock();
        let (least, now) = (schedule.least_charge(), Instant::now());
        let mut joined = Vec::new();
        for Share { weight, delay } in shares {
            let (id, signal) = (schedule.next_id, Arc::new(Signal::default()));
            schedule.next_id += 1;
            if weight > 0.0 {
                let runner = Runner {
                    signal: signal.clone(),
                    weight,
                    width: 1,
                    charge: least + TURN.as_secs_f64() / weight,
                    due: now + delay,
                    is_running: false,
                    wants_turns: true,
                    displaced: None,
                };
                schedule.runners.insert(id, runner);
            } else {
                signal.is_free.store(true, Relaxed);
            }
            joined.push(Turn { turns: self.clone(), id, signal });
        }
        self.reassign(&mut schedule);
        joined
    }

    /// Gives the processors to the lanes that are owed the most, if a turn has passed.
    pub fn rotate(&self) {
        let mut schedule = self.lock();
        if schedule.charged.elapsed() >= TURN {
            self.reassign(&mut schedule);
        }
    }

    /// The processors that no lane has a use for, now or later.
    pub fn idle_processors(&self) -> usize {
        self.threads.saturating_sub(self.lock().runners.len())
    }

    /// The processors that no lane wants now: the idle ones, and those of lanes that stand aside.
    fn unwanted_processors(&self) -> usize {
        let schedule = self.lock();
        let competing = schedule.runners.values().filter(|runner| runner.wants_turns);
        self.threads.saturating_sub(competing.map(|runner| runner.width).sum())
    }

    fn lock(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn may_start(&self, schedule: &Schedule, id: usize) -> bool {
        let holds_processor =
            |r: &&Runner| r.is_running && r.displaced.is_none_or(|since| since.elapsed() < GRACE);
        let held =
            || schedule.runners.values().filter(holds_processor).map(|r| r.width).sum::<usize>();
        schedule.runners.get(&id).is_none_or(|r| r.displaced.is_none() && held() < self.threads)
    }

    fn reassign(&self, schedule: &mut Schedule) {
        let now = Instant::now();
        let passed = now - std::mem::replace(&mut schedule.charged, now);
        for runner in schedule.runners.values_mut().filter(|runner| runner.is_running) {
            runner.signal.spent_micros.fetch_add(passed.as_micros() as u64, Relaxed);
            runner.charge += passed.as_secs_f64() / runner.weight;
        }
        // A lane saves up no turns during its delay.
        let least = schedule.least_charge();
        for runner in schedule.runners.values_mut().filter(|runner| runner.due > now) {
            runner.charge = runner.charge.max(least);
        }
        let mut order: Vec<&mut Runner> =
            schedule.runners.values_mut().filter(|runner| runner.wants_turns).collect();
        order.sort_by(|a, b| {
            a.due.max(now).cmp(&b.due.max(now)).then(a.charge.total_cmp(&b.charge))
        });
        let mut taken = 0;
        for runner in order {
            if taken < self.threads {
                runner.displaced = None;
            } else {
                runner.displaced.get_or_insert(now);
                runner.signal.is_free.store(false, Relaxed);
            }
            taken += runner.width;
        }
        wake_those_due(schedule);
    }
}

fn wake_those_due(schedule: &Schedule) {
    let is_due = |runner: &&Runner| !runner.is_running && runner.displaced.is_none();
    schedule.runners.values().filter(is_due).for_each(|runner| runner.signal.waker.notify_one());
}

/// One lane's place in the schedule.
pub(super) struct Turn {
    turns: Arc<Turns>,
    id: usize,
    signal: Arc<Signal>,
}

impl Turn {
    /// Waits until it is the lane's turn, or `is_over`.
    pub fn wait(&self, is_over: impl Fn() -> bool) {
        if self.signal.is_free.load(Relaxed) {
            return;
        }
        let mut schedule = self.turns.lock();
        self.change(&mut schedule, |runner| runner.is_running = false);
        wake_those_due(&schedule);
        while !self.turns.may_start(&schedule, self.id) && !is_over() {
            let woken = self.signal.waker.wait_timeout(schedule, GRACE);
            schedule = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        self.change(&mut schedule, |runner| {
            runner.is_running = true;
            runner.signal.is_free.store(runner.displaced.is_none(), Relaxed);
        });
    }

    /// Makes a waiting lane look at once whether it is over.
    pub fn wake(&self) {
        let _schedule = self.turns.lock();
        self.signal.waker.notify_one();
    }

    /// Runs `check` with a larger share. It is told how many threads it may use: the lane's own and
    /// the idle ones, or half of all if it `is_last` and so would end the race.
    pub fn checking<T>(&self, is_last: bool, check: impl FnOnce(usize) -> T) -> T {
        let taken_from_others = if is_last { self.turns.threads / 2 } else { 0 };
        let width = taken_from_others.max(1 + self.unwanted_processors());
        self.change(&mut self.turns.lock(), |runner| {
            (runner.weight, runner.width) = (runner.weight * CHECKING_BOOST, width);
        });
        let result = check(width);
        self.change(&mut self.turns.lock(), |runner| {
            (runner.weight, runner.width) = (runner.weight / CHECKING_BOOST, 1);
        });
        result
    }

    /// The processors that the lane may borrow for helper threads.
    pub fn unwanted_processors(&self) -> usize {
        self.turns.unwanted_processors()
    }

    /// The time for which it has had a processor.
    pub fn spent(&self) -> Duration {
        Duration::from_micros(self.signal.spent_micros.load(Relaxed))
    }

    /// Gives up the place for good.
    pub fn leave(&self) {
        let mut schedule = self.turns.lock();
        schedule.runners.remove(&self.id);
        self.turns.reassign(&mut schedule);
    }

    /// Leaves the lane's turns to the others until `is_ready`. It saves none up meanwhile.
    pub fn stand_aside(&self, is_ready: impl Fn() -> bool) {
        if is_ready() {
            return;
        }
        let mut schedule = self.turns.lock();
        self.change(&mut schedule, |runner| {
            (runner.wants_turns, runner.is_running) = (false, false);
            runner.displaced = Some(Instant::now());
            runner.signal.is_free.store(false, Relaxed);
        });
        self.turns.reassign(&mut schedule);
        drop(schedule);
        while !is_ready() {
            std::thread::sleep(POLL);
        }
        let mut schedule = self.turns.lock();
        let least = schedule.least_charge();
        self.change(&mut schedule, |runner| {
            runner.charge = runner.charge.max(least + TURN.as_secs_f64() / runner.weight);
            runner.wants_turns = true;
        });
        self.turns.reassign(&mut schedule);
    }

    /// A lane that takes no turns, or has left, has no runner to change.
    fn change(&self, schedule: &mut Schedule, change: impl FnOnce(&mut Runner)) {
        if let Some(runner) = schedule.runners.get_mut(&self.id) {
            change(runner);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn may_start(turn: &Turn) -> bool {
        turn.turns.may_start(&turn.turns.lock(), turn.id)
    }

    fn join(turns: &Arc<Turns>, weights: &[f64]) -> Vec<Turn> {
        turns.join(weights.iter().map(|&weight| Share { weight, delay: Duration::ZERO }))
    }

    #[test]
    fn a_delayed_lane_runs_only_on_a_processor_that_no_other_wants() {
        let shares = [(1e6, 7200), (1e3, 3600), (1.0, 0)]
            .map(|(weight, seconds)| Share { weight, delay: Duration::from_secs(seconds) });
        let lanes = Arc::new(Turns::new(1)).join(shares);
        assert_eq!(lanes.iter().map(may_start).collect::<Vec<_>>(), [false, false, true]);
        lanes[2].leave();
        assert_eq!([&lanes[0], &lanes[1]].map(may_start), [false, true]);
    }

    #[test]
    fn a_lane_that_stands_aside_gives_up_its_processor_and_gets_it_back() {
        let lanes = join(&Arc::new(Turns::new(1)), &[1e6, 1.0]);
        assert_eq!([&lanes[0], &lanes[1]].map(may_start), [true, false]);
        lanes[0].stand_aside(|| may_start(&lanes[1]));
        lanes[1].leave();
        assert!(may_start(&lanes[0]));
    }

    #[test]
    fn the_processor_of_a_lane_that_stands_aside_is_lent_but_not_given_to_a_spare() {
        let turns = Arc::new(Turns::new(2));
        let lanes = join(&turns, &[100.0; 2]);
        assert_eq!(lanes[0].unwanted_processors(), 0);
        let (asked, seen) = (std::cell::Cell::new(0), std::cell::Cell::new((0, 0)));
        lanes[1].stand_aside(|| {
            seen.set((lanes[0].unwanted_processors(), turns.idle_processors()));
            asked.replace(asked.get() + 1) > 0
        });
        assert_eq!(seen.get(), (1, 0));
    }

    #[test]
    fn a_lane_of_weight_zero_neither_waits_nor_takes_a_processor() {
        let turns = Arc::new(Turns::new(2));
        let lanes = join(&turns, &[0.0, 0.0, 100.0]);
        assert!(lanes.iter().all(may_start));
        assert_eq!(turns.idle_processors(), 1);
    }

    #[test]
    fn a_check_gets_the_idle_processors_and_the_last_one_half_of_all() {
        let lanes = join(&Arc::new(Turns::new(8)), &[100.0; 7]);
        assert_eq!([false, true].map(|is_last| lanes[0].checking(is_last, |width| width)), [2, 4]);
    }
}
