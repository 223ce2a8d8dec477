//! Runs of the piecewise affine system in floating point, steered toward its extremes.
//!
//! Their states tell the search for an invariant what it must keep. A run is steered by the adjoint
//! of an earlier one, which for a linear loop gives the very inputs that maximise an output.

use fastrand::Rng;

use super::affine::{Interval, add_scaled, dot, norm, unit};
use super::mode::Mode;

const MAX_HORIZON: usize = 20_000;
const LEAST_HORIZON: usize = 200;
/// A transient has died down when this share of it is left.
const DECAYED: f64 = 0.01;
/// States that are kept of one run.
const KEPT_STATES: usize = 300;
const RANDOM_RUNS: usize = 6;
/// A run is steered this many times, each by the adjoint of the run before.
const STEERINGS: usize = 2;

/// One step of a run: a mode, and the values of what is free in it.
#[derive(Clone)]
pub struct PlannedStep {
    pub mode: usize,
    pub free: Vec<f64>,
}

/// States that runs have reached, and a run that fails, if one was met.
pub struct Sampler<'a> {
    modes: &'a [Mode],
    /// Runs end where they leave it, since no modes are known there.
    region: &'a [Interval],
    horizon: usize,
    random: Rng,
    /// For each location.
    pub states: Vec<Vec<Vec<f64>>>,
    /// For each variable, the values that it took.
    pub extent: Vec<Interval>,
    /// It starts with a mode of initial states, and ends with one in which the property fails.
    pub failure: Option<Vec<PlannedStep>>,
}

impl<'a> Sampler<'a> {
    pub fn new(
        modes: &'a [Mode],
        region: &'a [Interval],
        locations: usize,
        seed: u64,
    ) -> Sampler<'a> {
        let moving = modes.iter().filter(|mode| mode.source.is_some() && mode.target.is_some());
        let horizon = moving.filter_map(settling_time).max().unwrap_or(0).max(LEAST_HORIZON);
        Sampler {
            modes,
            region,
            horizon,
            random: Rng::with_seed(seed),
            states: vec![Vec::new(); locations],
            extent: vec![Interval::EMPTY; region.len()],
            failure: None,
        }
    }

    /// Steers toward each failure and each end of each variable, then at random, while `proceed`.
    pub fn sample(&mut self, proceed: &dyn Fn() -> bool) {
        let dimension = self.region.len();
        let mut goals: Vec<Vec<f64>> = Vec::new();
        let failing = self.modes.iter().filter(|mode| mode.target.is_none());
        for row in failing.flat_map(|mode| &mode.guard).filter(|row| row.reads_state()) {
            let (toward, matters) = (row.times(-1.0).state, row.maximum(self.region, &[]) > 0.0);
            if matters && !goals.contains(&toward) {
                goals.push(toward);
            }
        }
        // The peak of a transient comes early, and a short counterexample is the better one.
        let longest = self.horizon;
        let horizons = std::iter::successors(Some(4), |horizon| Some(horizon + horizon / 4));
        let horizons = horizons.take_while(|&horizon| horizon < longest).chain([longest]);
        let aims =
            horizons.flat_map(|horizon| goals.iter().map(move |goal| (goal.clone(), horizon)));
        let ends = (0..dimension)
            .flat_map(|at| [1.0, -1.0].map(|sign| (unit(dimension, at, sign), longest)));
        for (goal, horizon) in aims.chain(ends) {
            if self.failure.is_some() || !proceed() {
                return;
            }
            self.steer(&goal, horizon);
        }
        for _ in 0..RANDOM_RUNS {
            let (mut aim, mut aims) = (Vec::new(), Vec::new());
            let patience = self.random.usize(2..longest / 4);
            for _ in 0..=longest {
                if aim.is_empty() || self.random.usize(..patience) == 0 {
                    aim = self
                        .region
                        .iter()
                        .map(|range| (self.random.f64() - 0.5) / range.radius())
                        .collect();
                }
                aims.push(aim.clone());
            }
            self.run(&aims, true);
        }
    }

    /// Seeks the largest value of `goal · x` after `horizon` steps.
    fn steer(&mut self, goal: &[f64], horizon: usize) {
        let mut aims = vec![goal.to_vec(); horizon + 1];
        for _ in 0..=STEERINGS {
            let steps = self.run(&aims, false);
            let has_choice = steps
                .iter()
                .any(|step| self.modes[step.mode].update.iter().any(|row| norm(&row.free) > 0.0));
            if !has_choice {
                return;
            }
            let mut adjoint = goal.to_vec();
            for (aim, step) in aims.iter_mut().zip(&steps).rev() {
                aim.clone_from(&adjoint);
                adjoint.fill(0.0);
                let rows = aim.iter().zip(&self.modes[step.mode].update);
                rows.for_each(|(&weight, row)| add_scaled(&mut adjoint, weight, &row.state));
            }
        }
    }

    /// Takes one step for each of `aims`, making its product with the next state as large as can be.
    fn run(&mut self, aims: &[Vec<f64>], picks_any_mode: bool) -> Vec<PlannedStep> {
        let (mut location, mut state) = (None, vec![0.0; self.region.len()]);
        let (mut steps, stride) = (Vec::new(), aims.len().div_ceil(KEPT_STATES));
        for (count, aim) in aims.iter().enumerate() {
            let Some((step, next)) = self.best_step(location, &state, aim, picks_any_mode) else {
                break;
            };
            let target = self.modes[step.mode].target.expect("only modes with a target are taken");
            let is_entered = location != Some(target);
            (location, state) = (Some(target), next);
            steps.push(step);
            let mut is_extreme = false;
            for (extent, &value) in self.extent.iter_mut().zip(&state) {
                is_extreme |= !extent.includes(Interval::around(value, 0.0));
                *extent = extent.hull(Interval::around(value, 0.0));
            }
            if !self
                .region
                .iter()
                .zip(&state)
                .all(|(range, &value)| range.includes(Interval::around(value, 0.0)))
            {
                break;
            }
            let is_new_here = is_entered && self.states[target].len() < KEPT_STATES;
            if is_extreme || is_new_here || (aims.len() - 1 - count).is_multiple_of(stride) {
                self.states[target].push(state.clone());
            }
            if let Some(last) = self.failing_step(target, &state) {
                self.failure.get_or_insert_with(|| steps.iter().cloned().chain([last]).collect());
                break;
            }
        }
        steps
    }

    fn best_step(
        &mut self,
        location: Option<usize>,
        state: &[f64],
        aim: &[f64],
        picks_any_mode: bool,
    ) -> Option<(PlannedStep, Vec<f64>)> {
        let mut best: Option<((bool, f64), PlannedStep, Vec<f64>)> = None;
        for (position, mode) in self.modes.iter().enumerate() {
            if mode.source != location || mode.target.is_none() || mode.is_idle() {
                continue;
            }
            let mut gains = Vec::new();
            aim.iter()
                .zip(&mode.update)
                .for_each(|(&weight, row)| add_scaled(&mut gains, weight, &row.free));
            let Some(free) = choose_free(mode, state, &gains) else { continue };
            let next: Vec<f64> = mode.update.iter().map(|row| row.at(state, &free)).collect();
            let merit = match picks_any_mode {
                true => (true, self.random.f64()),
                false => (!mode.keeps_all(), dot(aim, &next)),
            };
            if best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, PlannedStep { mode: position, free }, next));
            }
        }
        best.map(|(_, step, next)| (step, next))
    }

    fn failing_step(&self, location: usize, state: &[f64]) -> Option<PlannedStep> {
        let mut modes = self.modes.iter().enumerate();
        modes.find_map(|(position, mode)| {
            if mode.source != Some(location) || mode.target.is_some() {
                return None;
            }
            let mut gains = Vec::new();
            let rows = mode
                .guard
                .iter()
                .filter(|row| row.reads_state() && row.maximum(self.region, &mode.ranges) > 0.0);
            rows.for_each(|row| add_scaled(&mut gains, -1.0, &row.free));
            Some(PlannedStep { mode: position, free: choose_free(mode, state, &gains)? })
        })
    }
}

/// Free values within their ranges that meet the guard: the best for `gains`, or else the worst.
fn choose_free(mode: &Mode, state: &[f64], gains: &[f64]) -> Option<Vec<f64>> {
    [1.0, -1.0].into_iter().find_map(|sign| {
        let gain = |column: usize| sign * gains.get(column).copied().unwrap_or(0.0);
        let free: Vec<f64> =
            mode.ranges.iter().enumerate().map(|(at, range)| range.best(gain(at))).collect();
        let is_met = mode.guard.iter().all(|row| {
            // A value that has no bound can always be moved to meet the row.
            let can_give_way =
                |(column, factor): (usize, f64)| mode.ranges[column].maximum(-factor).is_infinite();
            row.at(state, &free) <= 0.0 || row.free_entries().any(can_give_way)
        });
        is_met.then_some(free)
    })
}

/// The steps until the mode's own transients have died down, if they do.
fn settling_time(mode: &Mode) -> Option<usize> {
    if mode.keeps_all() {
        return None;
    }
    let mut state: Vec<f64> = (0..mode.update.len()).map(|at| 1.0 / (1.0 + at as f64)).collect();
    let mut last_large = 0;
    for step in 1..=MAX_HORIZON {
        state = mode.update.iter().map(|row| dot(&row.state, &state)).collect();
        match norm(&state) {
            size if size > 1.0 / DECAYED.powi(4) => return None,
            size if size > DECAYED => last_large = step,
            size if size < DECAYED.powi(3) => break,
            _ => {}
        }
    }
    (last_large < MAX_HORIZON).then_some(last_large)
}
