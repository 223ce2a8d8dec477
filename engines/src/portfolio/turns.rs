//! Shares a few processors among many lanes, by weight.
//!
//! Lanes cannot be stopped from outside, so they wait when they next ask to proceed. One that does
//! not ask in time loses its claim on a processor, and is still charged for the time that it runs.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_millis(9);
/// How long the next lane waits for one whose turn is over.
const GRACE: Duration = Duration::from_millis(30);
/// How often a lane that stands aside looks whether it can go on.
const POLL: Duration = Duration::from_millis(1);
/// A lane whose evidence is being checked has most likely won.
const CHECKING_BOOST: f64 = 16.0;

struct Runner {
    weight: f64,
    /// Time run, divided by weight. The lowest go next.
    charge: f64,
    spent: Duration,
    is_running: bool,
    /// False while it stands aside, and once it has left.
    wants_turns: bool,
    /// When its turn ended, if it is not its turn.
    displaced: Option<Instant>,
}

struct Schedule {
    runners: Vec<Runner>,
    charged: Instant,
}

pub(super) struct Turns {
    threads: usize,
    schedule: Mutex<Schedule>,
    wakers: Vec<Condvar>,
    /// For each lane, whether it runs and may go on: the one thing that the hot path reads.
    is_free: Vec<AtomicBool>,
}

impl Turns {
    pub fn new(threads: usize, weights: impl Iterator<Item = u32>) -> Turns {
        let runner = |weight: u32| {
            let weight = f64::from(weight.max(1));
            let charge = TURN.as_secs_f64() / weight;
            let (spent, displaced) = (Duration::ZERO, None);
            Runner { weight, charge, spent, is_running: false, wants_turns: true, displaced }
        };
        let runners: Vec<Runner> = weights.map(runner).collect();
        let turns = Turns {
            threads,
            wakers: runners.iter().map(|_| Condvar::new()).collect(),
            is_free: runners.iter().map(|_| AtomicBool::new(false)).collect(),
            schedule: Mutex::new(Schedule { runners, charged: Instant::now() }),
        };
        turns.reassign(&mut turns.lock());
        turns
    }

    /// Gives the processors to the lanes that are owed the most, if a turn has passed.
    pub fn rotate(&self) {
        let mut schedule = self.lock();
        if schedule.charged.elapsed() >= TURN {
            self.reassign(&mut schedule);
        }
    }

    /// Waits until it is the lane's turn, or `is_over`.
    pub fn wait(&self, lane: usize, is_over: impl Fn() -> bool) {
        if self.is_free[lane].load(Relaxed) {
            return;
        }
        let mut schedule = self.lock();
        schedule.runners[lane].is_running = false;
        self.wake(&schedule);
        while !self.may_start(&schedule, lane) && !is_over() {
            let woken = self.wakers[lane].wait_timeout(schedule, GRACE);
            schedule = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        schedule.runners[lane].is_running = true;
        self.is_free[lane].store(schedule.runners[lane].displaced.is_none(), Relaxed);
    }

    /// Runs `check` with a larger share.
    pub fn boosted<T>(&self, lane: usize, check: impl FnOnce() -> T) -> T {
        self.lock().runners[lane].weight *= CHECKING_BOOST;
        let result = check();
        self.lock().runners[lane].weight /= CHECKING_BOOST;
        result
    }

    /// The processors that no lane has a use for, now or later.
    pub fn spare_processors(&self) -> usize {
        self.threads.saturating_sub(self.wakers.len())
    }

    pub fn spent(&self, lane: usize) -> Duration {
        self.lock().runners[lane].spent
    }

    pub fn leave(&self, lane: usize) {
        let mut schedule = self.lock();
        let runner = &mut schedule.runners[lane];
        (runner.wants_turns, runner.is_running) = (false, false);
        runner.displaced = Some(Instant::now());
        self.is_free[lane].store(false, Relaxed);
        self.reassign(&mut schedule);
    }

    /// Leaves the lane's turns to the others until `is_ready`. It saves none up meanwhile.
    pub fn stand_aside(&self, lane: usize, is_ready: impl Fn() -> bool) {
        if is_ready() {
            return;
        }
        self.leave(lane);
        while !is_ready() {
            std::thread::sleep(POLL);
        }
        let mut schedule = self.lock();
        let others = schedule.runners.iter().filter(|runner| runner.wants_turns);
        let least = others.map(|runner| runner.charge).reduce(f64::min).unwrap_or(0.0);
        let runner = &mut schedule.runners[lane];
        runner.charge = runner.charge.max(least + TURN.as_secs_f64() / runner.weight);
        runner.wants_turns = true;
        self.reassign(&mut schedule);
    }

    fn lock(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn may_start(&self, schedule: &Schedule, lane: usize) -> bool {
        let holds_processor =
            |r: &&Runner| r.is_running && r.displaced.is_none_or(|since| since.elapsed() < GRACE);
        schedule.runners[lane].displaced.is_none()
            && schedule.runners.iter().filter(holds_processor).count() < self.threads
    }

    fn reassign(&self, schedule: &mut Schedule) {
        let now = Instant::now();
        let passed = now - std::mem::replace(&mut schedule.charged, now);
        let runners = &mut schedule.runners;
        for runner in runners.iter_mut().filter(|runner| runner.is_running) {
            runner.spent += passed;
            runner.charge += passed.as_secs_f64() / runner.weight;
        }
        let mut order: Vec<usize> =
            (0..runners.len()).filter(|&l| runners[l].wants_turns).collect();
        order.sort_by(|&a, &b| runners[a].charge.total_cmp(&runners[b].charge));
        for (rank, lane) in order.into_iter().enumerate() {
            if rank < self.threads {
                runners[lane].displaced = None;
            } else {
                runners[lane].displaced.get_or_insert(now);
                self.is_free[lane].store(false, Relaxed);
            }
        }
        self.wake(schedule);
    }

    fn wake(&self, schedule: &Schedule) {
        for (runner, waker) in schedule.runners.iter().zip(&self.wakers) {
            if !runner.is_running && runner.displaced.is_none() {
                waker.notify_one();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lane_that_stands_aside_gives_up_its_processor_and_gets_it_back() {
        let turns = Turns::new(1, [1_000_000, 1].into_iter());
        let may_start = |lane: usize| turns.may_start(&turns.lock(), lane);
        assert_eq!([0, 1].map(may_start), [true, false]);
        turns.stand_aside(0, || may_start(1));
        turns.leave(1);
        assert_eq!([0, 1].map(may_start), [true, false]);
    }
}
