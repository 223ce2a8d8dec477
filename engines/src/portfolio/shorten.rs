//! Looks for shorter counterexamples, for a bounded amount of work.
//!
//! Bounded model checking goes first, since what it finds is shortest. Where it does not get deep
//! enough, stretches are cut out of the run for as long as the property still fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use deferent_checker::Checker;
use deferent_core::{System, Trace};

use super::board::{Board, Message};
use super::{Answer, Outcome, Pool, Portfolio, RaceOptions, referee};
use crate::bit;

/// The work of bounded model checking on the first batch. Each later batch gets half as much.
const SEARCH_WORK: u64 = RaceOptions::WORK_PER_SECOND;
/// The SAT solver asks to proceed so often that it gets through this many times more work.
const FACTOR_ON_BITS: u64 = 4;
/// The terms that may be evaluated while cutting the runs of the first batch.
const CUTTING_WORK: u64 = 20_000_000;
/// How often the budgets are halved, at most.
const MAX_HALVINGS: u32 = 4;
/// Setting up a replay takes about as long as this many steps of it.
const STEPS_TO_SET_UP: usize = 20;

type Batch = Vec<(usize, Outcome)>;

/// Holds counterexamples back while one thread works on them, a batch at a time.
pub(super) struct Shortener<'a> {
    board: Arc<Board>,
    portfolio: &'a Portfolio,
    pool: &'a Pool,
    is_wanted: bool,
    waiting: Batch,
    /// What the thread was given, in case the race ends first.
    under_way: Batch,
    batches: u32,
    stop: Arc<AtomicBool>,
}

impl<'a> Shortener<'a> {
    pub fn new(
        board: Arc<Board>,
        portfolio: &'a Portfolio,
        options: &RaceOptions,
        pool: &'a Pool,
    ) -> Shortener<'a> {
        let (waiting, under_way, batches, stop) = Default::default();
        let is_wanted = options.shorten;
        Shortener { board, portfolio, pool, is_wanted, waiting, under_way, batches, stop }
    }

    /// Gives the outcome back, unless it is a counterexample that might get shorter.
    pub fn offer(&mut self, property: usize, outcome: Outcome) -> Option<Outcome> {
        if !self.is_wanted || outcome.is_shortest || !matches!(outcome.answer, Answer::Falsified(_))
        {
            return Some(outcome);
        }
        self.waiting.push((property, outcome));
        None
    }

    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty() || !self.under_way.is_empty()
    }

    pub fn start_next_batch(&mut self) {
        if self.waiting.is_empty() || !self.under_way.is_empty() {
            return;
        }
        self.under_way = std::mem::take(&mut self.waiting);
        let halvings = self.batches.min(MAX_HALVINGS);
        self.batches += 1;
        let factor = if bit::suffices(&self.board.prepared().task) { FACTOR_ON_BITS } else { 1 };
        let options = RaceOptions {
            pool: Some(self.pool.borrowed()),
            work: Some((factor * SEARCH_WORK) >> halvings),
            interrupt: self.stop.clone(),
            ..RaceOptions::default()
        };
        let (board, batch) = (self.board.clone(), self.under_way.clone());
        let search = self.portfolio.bounded_search();
        let work = move || {
            // The referee waits for the batch, so it goes back even after a panic.
            let mut batch = Returned { board: &board, batch };
            search_for_shortest(&board, &mut batch.batch, &search, &options);
            cut_all(&board, &mut batch.batch, CUTTING_WORK >> halvings, &options.interrupt);
        };
        if self.pool.spawn("shorten", work).is_err() {
            self.board.send(Message::Shortened(self.under_way.clone()));
        }
    }

    pub fn note_batch_done(&mut self) {
        self.under_way.clear();
    }

    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    /// All that is still held back, as it was found.
    pub fn take_waiting(&mut self) -> Batch {
        self.under_way.drain(..).chain(self.waiting.drain(..)).collect()
    }
}

impl Drop for Shortener<'_> {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Returned<'a> {
    board: &'a Board,
    batch: Batch,
}

impl Drop for Returned<'_> {
    fn drop(&mut self) {
        self.board.send(Message::Shortened(std::mem::take(&mut self.batch)));
    }
}

fn search_for_shortest(
    board: &Board,
    batch: &mut Batch,
    search: &Portfolio,
    options: &RaceOptions,
) {
    for (property, outcome) in batch.iter_mut() {
        outcome.is_shortest = outcome.depth <= Some(board.cleared_in_original(*property));
    }
    let mut doubtful: Vec<_> = batch.iter_mut().filter(|entry| !entry.1.is_shortest).collect();
    let Some(longest) = doubtful.iter().filter_map(|entry| entry.1.depth).max() else { return };
    let properties: Vec<usize> = doubtful.iter().map(|entry| entry.0).collect();
    let cleared: Vec<usize> =
        properties.iter().map(|&property| board.cleared_in_original(property)).collect();
    let system = board.original().slice(&properties, &[]);
    let options = RaceOptions { bound: Some(longest - 1), ..options.clone() };
    let result = referee::run(search, &system, &cleared, &options, &mut |_| {});
    result.internal_errors.into_iter().for_each(|error| board.send(Message::InternalError(error)));
    for ((property, outcome), found) in doubtful.iter_mut().zip(result.outcomes) {
        match found.answer {
            Answer::Falsified(_) if found.depth <= outcome.depth => {
                outcome.is_shortest = found.is_shortest;
                (outcome.answer, outcome.depth) = (found.answer, found.depth);
            }
            Answer::Unknown(_) => {
                board.clear(*property, found.depth.map_or(0, |last_safe| last_safe + 1));
                outcome.is_shortest = outcome.depth <= Some(board.cleared_in_original(*property));
            }
            _ => {}
        }
    }
}

fn cut_all(board: &Board, batch: &mut Batch, mut budget: u64, stop: &AtomicBool) {
    for (property, outcome) in batch.iter_mut().filter(|entry| !entry.1.is_shortest) {
        if budget > 0 {
            cut(&board.original().slice(&[*property], &[]), outcome, &mut budget, stop);
            outcome.is_shortest = outcome.depth <= Some(board.cleared_in_original(*property));
        }
    }
}

/// Leaves out ever shorter stretches of the run. The first step stays, since it sets the states.
fn cut(system: &System, outcome: &mut Outcome, budget: &mut u64, stop: &AtomicBool) {
    let size = system.terms.subterms(system.roots()).len();
    let mut stretch = outcome.depth.unwrap_or(0).div_ceil(2);
    let mut start = 1;
    while let Answer::Falsified(trace) = &outcome.answer
        && stretch > 0
    {
        let steps = &trace.steps;
        *budget = budget.saturating_sub((size * (steps.len() + STEPS_TO_SET_UP)) as u64);
        if *budget == 0 || stop.load(Relaxed) {
            return;
        }
        if start + stretch >= steps.len() {
            (start, stretch) = (1, stretch / 2);
            continue;
        }
        let shorter = Trace::new([&steps[..start], &steps[start + stretch..]].concat());
        let replayed = Checker::new(system).counterexamples(&[0], &shorter);
        match replayed.ok().and_then(|mut failures| failures.pop().flatten()) {
            Some(failure) => {
                outcome.depth = Some(failure.step());
                outcome.answer = Answer::Falsified(failure.trace().clone());
            }
            None => start += stretch,
        }
    }
}
