//! The way from a safe value of a parameter to one end of its interval. All numbers are oriented,
//! so the way leads up.
//!
//! A proof for a stretch of values moves the end. Where the engines cannot decide stretches, as
//! when the parameter multiplies a state, single values still find the nearest one that breaks.

use deferent_core::Rational;

use crate::ranges::decimal::{self, Grid};
use crate::ranges::limit::Limit;

/// In one pass, this many stretches may stay undecided, and as many single values.
const MAX_OPEN: usize = 4;
/// The whole rest is asked this often before bisection, since a run often has the very boundary.
const EAGER_RESTS: usize = 2;
/// With no end in sight, the distance is doubled this often.
const MAX_LEAPS: usize = 12;
/// This many whole numbers in a row may be proved one by one in a pass.
const MAX_SINGLE_STEPS: usize = 32;

/// A question about the values beyond those that are proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// All up to the nearest that breaks, or all without end.
    Rest(Option<Limit>),
    UpTo(Limit),
    Single(Rational),
}

#[derive(Clone, Debug)]
pub(super) struct Walk {
    /// All from the start to here is proved; `None` if that is all.
    pub proved: Option<Limit>,
    /// The nearest value that is known to break.
    pub broken: Option<Rational>,
    grid: Grid,
    pass: Pass,
}

/// What was tried with the present budget.
#[derive(Clone, Debug, Default)]
struct Pass {
    rests: usize,
    has_asked_last_rest: bool,
    stretch_leaps: usize,
    open_stretches: usize,
    /// The end of the shortest undecided stretch.
    undecided: Option<Rational>,
    single_leaps: usize,
    single_steps: usize,
    open_singles: usize,
    /// The furthest single value that did not break.
    passed: Option<Rational>,
}

impl Walk {
    pub fn new(start: Rational, grid: Grid) -> Walk {
        Walk { proved: Some(Limit::at_most(start)), broken: None, grid, pass: Pass::default() }
    }

    /// Starts another pass, in which undecided questions are asked again.
    pub fn reopen(&mut self) {
        let is_settled = self.pass.open_stretches + self.pass.open_singles == 0;
        if !is_settled {
            self.pass = Pass::default();
        }
    }

    /// The next question, unless the end is found or this pass can do no more.
    pub fn next_step(&mut self) -> Option<Step> {
        let proved = self.proved.clone()?;
        let rest = self.broken.clone().map(|broken| Limit::below(broken, self.grid.is_whole));
        if rest.as_ref().is_some_and(|rest| !proved.is_tighter_than(rest)) {
            return None;
        }
        let grid = self.grid_at(&proved.value);
        self.next_stretch(&proved.value, rest, &grid).or_else(|| self.next_single(&proved.value))
    }

    /// The number of the grid just past the nearest break, unless that is round or the very end.
    pub fn rounded_break(&self) -> Option<Rational> {
        let (proved, broken) = (self.proved.as_ref()?, self.broken.as_ref()?);
        let rounded = decimal::round_up(broken, &self.grid_at(broken).step());
        (rounded != *broken && proved.value != *broken).then_some(rounded)
    }

    fn grid_at(&self, place: &Rational) -> Grid {
        let here = Grid::around(place, self.grid.is_whole);
        if place.is_zero() || here.scale < self.grid.scale { self.grid.clone() } else { here }
    }

    fn next_stretch(
        &mut self,
        proved: &Rational,
        rest: Option<Limit>,
        grid: &Grid,
    ) -> Option<Step> {
        let pass = &mut self.pass;
        if pass.open_stretches >= MAX_OPEN {
            return None;
        }
        if pass.rests < EAGER_RESTS && pass.open_stretches == 0 {
            pass.rests += 1;
            return Some(Step::Rest(rest));
        }
        let end = match self.broken.iter().chain(&pass.undecided).min() {
            Some(ceiling) => grid.between(proved, ceiling),
            None => {
                pass.stretch_leaps += 1;
                (pass.stretch_leaps <= MAX_LEAPS).then(|| grid.beyond(proved))
            }
        };
        if end.is_none()
            && rest.is_some()
            && !std::mem::replace(&mut pass.has_asked_last_rest, true)
        {
            return Some(Step::Rest(rest));
        }
        end.map(|end| Step::UpTo(Limit::at_most(end)))
    }

    fn next_single(&mut self, proved: &Rational) -> Option<Step> {
        let floor = self.pass.passed.iter().fold(proved, Ord::max).clone();
        let (grid, pass) = (self.grid_at(&floor), &mut self.pass);
        if pass.open_singles >= MAX_OPEN {
            return None;
        }
        let toward_break = match &self.broken {
            Some(broken) => grid.between(&floor, broken),
            None => {
                pass.single_leaps += 1;
                (pass.single_leaps <= MAX_LEAPS).then(|| grid.beyond(&floor))
            }
        };
        if toward_break.is_some() || !grid.is_whole || pass.single_steps >= MAX_SINGLE_STEPS {
            return toward_break.map(Step::Single);
        }
        pass.single_steps += 1;
        Some(Step::Single(proved + Rational::ONE))
    }

    pub fn note_proof(&mut self, step: Step) {
        match step {
            Step::Rest(end) => self.proved = end,
            Step::UpTo(end) => self.proved = Some(end),
            Step::Single(value) => {
                let is_next = |proved: &Limit| &proved.value + Rational::ONE == value;
                if self.grid.is_whole && self.proved.as_ref().is_some_and(is_next) {
                    self.proved = Some(Limit::at_most(value.clone()));
                }
                self.pass.passed = self.pass.passed.take().max(Some(value));
            }
        }
    }

    pub fn note_break(&mut self, value: Rational) {
        self.pass.passed.take_if(|passed| *passed >= value);
        self.broken = self.broken.take().into_iter().chain([value]).min();
    }

    pub fn note_undecided(&mut self, step: Step) {
        match step {
            Step::Rest(None) => self.pass.open_stretches += 1,
            Step::Rest(Some(end)) | Step::UpTo(end) => {
                self.pass.open_stretches += 1;
                self.pass.undecided =
                    self.pass.undecided.take().into_iter().chain([end.value]).min();
            }
            Step::Single(value) => {
                self.pass.open_singles += 1;
                self.pass.passed = self.pass.passed.take().max(Some(value));
            }
        }
    }
}
