//! What the word-level engines have in common.

pub mod assignment;
pub mod dice;
pub mod implicant;
pub mod known;
pub mod linear;
pub mod project;
pub mod survey;

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    EngineOption, GaveUp, Lane, Link, ReplayError, Sort, System, Task, Term, Trace, Verdict,
};
use deferent_solvers::smt::{Halt, SmtContext, SmtResult, Tuning};

use crate::options::weighted_lane;

pub const ARITHMETIC: EngineOption<&str> = EngineOption::choice(
    "arithmetic",
    &["simplex", "default"],
    "on words, the settings for linear problems: Z3's older simplex, which is quicker on small \
     queries, or its defaults, which do better on hard integer ones",
);

/// Steps in a trace from simulation or acceleration.
pub const MAX_STEPS: usize = 1 << 22;

/// Chance can still meet the guards on the next values of this many states.
const FEW_RELATIONAL: usize = 6;

/// Runs `work` in a Z3 context with the lane's seed and settings.
pub fn in_context(
    lane: &Lane,
    link: &Arc<dyn Link>,
    work: impl FnOnce(&Rc<SmtContext>) -> SmtResult<()>,
) -> Result<(), GaveUp> {
    let has_default_arithmetic = lane.settings.get(&ARITHMETIC) == "default";
    SmtContext::run_tuned(link, Tuning { seed: lane.seed, has_default_arithmetic }, work)
}

/// The one lane of an engine that has work only where the state has integers or reals.
pub fn lane_for_numbers(task: &Task, label: &str, weight: u32) -> Result<Vec<Lane>, GaveUp> {
    let terms = &task.system.terms;
    if task
        .system
        .states
        .iter()
        .any(|state| matches!(terms.sort(state.var), Sort::Int | Sort::Real))
    {
        return Ok(vec![weighted_lane(label, weight)]);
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

/// How many states get their next value from an input that the guards restrict, as they do where a
/// transition relation could not be solved for them.
pub fn relational_states(system: &System) -> usize {
    let guarded = system.terms.vars_of(system.guards.iter().copied());
    let mut inputs: Vec<Term> = system.inputs.iter().map(|input| input.var).collect();
    inputs.retain(|input| guarded.binary_search(input).is_ok());
    inputs.sort_unstable();
    system.states.iter().filter(|state| inputs.binary_search(&state.next).is_ok()).count()
}

/// Whether the updates are so hidden in the guards that a lane which simulates them, or looks at
/// their shape, has next to no chance.
pub fn is_left_to_solvers(task: &Task) -> bool {
    let relational = relational_states(&task.system);
    !task.alone && relational > FEW_RELATIONAL && 2 * relational > task.system.states.len()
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
