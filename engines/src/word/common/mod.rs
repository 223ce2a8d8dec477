//! What the word-level engines have in common.

pub mod assignment;
pub mod dice;
pub mod implicant;
pub mod known;
pub mod linear;
pub mod project;
pub mod survey;

use std::sync::Arc;

use deferent_core::{GaveUp, Lane, Link, ReplayError, Sort, System, Task, Trace, Verdict};
use deferent_solvers::smt::{Halt, SmtResult};

/// The one lane of an engine that has work only where the state has integers or reals.
pub fn lane_for_numbers(task: &Task, label: &str, weight: u32) -> Result<Vec<Lane>, GaveUp> {
    let terms = &task.system.terms;
    if task
        .system
        .states
        .iter()
        .any(|state| matches!(terms.sort(state.var), Sort::Int | Sort::Real))
    {
        return Ok(vec![lane(label, 0, weight)]);
    }
    if task.alone {
        Err(GaveUp::new("the state has no integer and no real"))
    } else {
        Ok(Vec::new())
    }
}

/// Whether the system may have more than one run.
pub fn has_choices(system: &System) -> bool {
    !system.inputs.is_empty() || system.states.iter().any(|state| state.init.is_none())
}

pub fn lane(label: &str, variant: usize, weight: u32) -> Lane {
    let mut lane = Lane::new(label);
    (lane.variant, lane.weight) = (variant, weight);
    lane
}

/// Reports a counterexample to the only property, unless it came of an approximation.
pub fn report_trace(system: &System, link: &Arc<dyn Link>, mut trace: Trace) -> SmtResult<()> {
    let step = trace.steps.len().saturating_sub(1);
    match trace.replay(system).map(|failures| failures[0]) {
        Ok(Some(failure)) => {
            trace.steps.truncate(failure + 1);
            link.report(&[0], Verdict::Fails(trace));
            Ok(())
        }
        Err(error @ ReplayError::Inexact) => {
            Halt::gave_up(format!("it may fail in step {step}, but {error}"))
        }
        _ => Halt::gave_up(format!(
            "it may fail in step {step}, but the run found needs irrational or rounded numbers \
             and does not replay"
        )),
    }
}
