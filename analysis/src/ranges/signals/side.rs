//! The search for one bound of one quantity. All numbers are oriented, so it is an upper bound.

use std::collections::BTreeSet;

use deferent_core::Rational;

use crate::ranges::decimal::{self, Grid};
use crate::ranges::limit::Limit;

/// The power of ten of the guess that is only meant to show that there is a bound at all.
const FAR_EXPONENT: i32 = 12;
/// A value of a run with at most this many digits is guessed as it is.
const EXACT_DIGITS: i32 = 6;
/// In one pass, this many guesses may stay undecided.
const MAX_OPEN: usize = 6;
/// After this many refuted guesses, the next run would only get a little further again.
const MAX_CREEPS: usize = 4;

/// The furthest that a run is known to get.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub value: Rational,
    pub tick: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Side {
    pub seen: Option<Sighting>,
    pub proved: Option<Limit>,
    /// How far its type can go, if it is a word.
    pub extreme: Option<Rational>,
    /// Whether longer simulations kept getting much further.
    pub is_growing: bool,
    /// Whether a run has passed the far guess, or has a value that is no finite number.
    pub is_hopeless: bool,
    /// The constants of its proofs, among which the true bound often is.
    pub thresholds: BTreeSet<Rational>,
    /// The guesses that were undecided in this pass.
    open: Vec<Limit>,
    refutations: usize,
}

impl Side {
    pub fn observe(&mut self, value: Rational, tick: usize) {
        let is_news =
            |seen: &Sighting| value > seen.value || value == seen.value && tick < seen.tick;
        if self.seen.as_ref().is_none_or(is_news) {
            self.seen = Some(Sighting { value, tick });
        }
    }

    pub fn accept(&mut self, limit: Limit) {
        if self.proved.as_ref().is_none_or(|proved| limit.is_tighter_than(proved)) {
            self.proved = Some(limit);
        }
    }

    /// Takes note of a guess that was not proved, after any run against it was observed.
    pub fn reject(&mut self, limit: Limit) {
        if self.seen.as_ref().is_none_or(|seen| limit.admits(&seen.value)) {
            return self.open.push(limit);
        }
        self.refutations += 1;
        let is_far = limit.value >= decimal::power_of_ten(FAR_EXPONENT);
        self.is_hopeless |= is_far && self.proved.is_none() && self.extreme.is_none();
    }

    /// Lets the undecided guesses be made again. What only grows is not worth more time.
    pub fn reopen(&mut self) {
        if !self.is_growing || self.proved.is_some() {
            self.open.clear();
        }
    }

    /// The guess that no run gets further than those so far, if that is likely.
    pub fn likeliest(&self, grid: &Grid) -> Option<Limit> {
        let seen = &self.seen.as_ref()?.value;
        let is_short = grid.is_whole || decimal::has_at_most_digits(seen, EXACT_DIGITS);
        let value = if is_short { seen.clone() } else { decimal::round_up(seen, &grid.step()) };
        let is_likely = !self.is_growing && self.refutations < MAX_CREEPS;
        Some(Limit::at_most(value)).filter(|limit| is_likely && self.is_worth_asking(limit))
    }

    /// What to ask next. It is empty once the bound is exact, or this pass can do no more.
    pub fn guesses(&self, grid: &Grid) -> Vec<Limit> {
        let Some(Sighting { value: seen, .. }) = &self.seen else { return Vec::new() };
        let mut guesses = Vec::from_iter(self.likeliest(grid));
        match &self.proved {
            None => {
                guesses.push(self.far(seen));
                if !self.is_growing && self.refutations < MAX_CREEPS {
                    guesses.push(Limit::at_most(grid.beyond(seen)));
                }
            }
            Some(proved) => {
                // Below an undecided guess, a proof is unlikely to be easier.
                let undecided = self.open.iter().map(|limit| &limit.value);
                let floor = undecided.filter(|&value| *value < proved.value).fold(seen, Ord::max);
                let threshold = self.thresholds.iter().find(|&value| value > floor);
                let inside =
                    threshold.cloned().into_iter().chain(grid.between(floor, &proved.value));
                guesses.extend(inside.map(Limit::at_most));
                // Either a run reaches the bound, or none does.
                guesses.push(Limit::below(proved.value.clone(), grid.is_whole));
            }
        }
        guesses.retain(|limit| limit.admits(seen) && self.is_worth_asking(limit));
        guesses.sort_by(|a, b| a.value.cmp(&b.value));
        guesses.dedup();
        guesses
    }

    fn far(&self, seen: &Rational) -> Limit {
        Limit::at_most(match &self.extreme {
            Some(extreme) if extreme > seen => extreme - Rational::ONE,
            Some(extreme) => extreme.clone(),
            None if self.is_growing => decimal::power_of_ten(FAR_EXPONENT),
            None => decimal::power_of_ten(FAR_EXPONENT.max(decimal::exponent(seen) + 3)),
        })
    }

    fn is_worth_asking(&self, limit: &Limit) -> bool {
        !self.is_hopeless
            && self.open.len() < MAX_OPEN
            && !self.open.contains(limit)
            && self.proved.as_ref().is_none_or(|proved| limit.is_tighter_than(proved))
    }
}
