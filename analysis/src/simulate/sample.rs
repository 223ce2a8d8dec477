//! Random runs, within a budget of work.

use std::ops::ControlFlow;

use deferent_core::{Simulator, System, Term};

use super::inputs::Inputs;
use super::stepper::{Step, Stepper};

/// The first runs have this many ticks, and each later one is twice as long.
const FIRST_LENGTH: usize = 64;
/// Even the largest system is followed this far.
const LEAST_TICKS: usize = 32;

/// For each property, the tick in which a random run broke it. About `budget` terms are evaluated.
pub(crate) fn first_failures(system: &System, budget: usize) -> Vec<Option<usize>> {
    let size = system.terms.subterms(system.roots()).len().max(1);
    let mut evaluations_left = (budget / size).max(LEAST_TICKS);
    let has_choice = !system.inputs.is_empty() || system.states.iter().any(|s| s.init.is_none());
    let mut length = if has_choice { FIRST_LENGTH } else { usize::MAX };
    let mut failures = vec![None; system.properties.len()];
    let no_inputs = Inputs::default();
    let mut stepper = Stepper::new(system, Vec::new(), &no_inputs, None, 0);
    while evaluations_left > 0 && failures.contains(&None) {
        for tick in 0..length {
            if stepper.evaluations >= evaluations_left
                || stepper.step(tick).ok() != Some(Step::Taken)
            {
                break;
            }
            for (failure, property) in failures.iter_mut().zip(&system.properties) {
                if failure.is_none_or(|known| tick < known) && stepper.simulator.holds(property.bad)
                {
                    *failure = Some(tick);
                }
            }
        }
        if !has_choice {
            break;
        }
        evaluations_left = evaluations_left.saturating_sub(stepper.evaluations.max(1));
        length = length.saturating_mul(2);
        stepper.restart();
    }
    failures
}

/// Hands each tick of one run to `visit`, until that breaks, a property fails or the run ends.
/// At most about `budget` choices are evaluated, and it gives how many were.
pub(crate) fn follow_random_run(
    system: &System,
    observed: Vec<Term>,
    seed: u64,
    budget: usize,
    mut visit: impl FnMut(usize, &Simulator<'_>) -> ControlFlow<()>,
) -> usize {
    let no_inputs = Inputs::default();
    let mut stepper = Stepper::new(system, observed, &no_inputs, None, seed);
    for tick in 0.. {
        let is_taken = stepper.evaluations < budget && stepper.step(tick).ok() == Some(Step::Taken);
        if !is_taken || stepper.failing().is_some() || visit(tick, &stepper.simulator).is_break() {
            break;
        }
    }
    stepper.evaluations
}
