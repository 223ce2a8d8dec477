//! The engines that work on numbers, words and arrays as they are, with Z3.

mod accelerate;
mod bmc;
mod ic3;
mod implicant;
mod invariants;
mod kind;
mod known;
mod linear;
mod model;
mod narrow;
mod project;
mod random;
pub(crate) mod solver;
mod survey;
pub(crate) mod unroll;

use deferent_core::{GaveUp, Lane, Sort, System, Task};

pub(crate) use accelerate::Accelerate;
pub(crate) use bmc::Bmc;
pub(crate) use ic3::Ic3;
pub(crate) use invariants::Invariants;
pub(crate) use kind::Kind;
pub(crate) use narrow::Narrow;
pub(crate) use random::Random;

/// The one lane of an engine that has work only where the state has integers or reals.
fn lane_for_numbers(task: &Task, label: &str, weight: u32) -> Result<Vec<Lane>, GaveUp> {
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
fn has_choices(system: &System) -> bool {
    !system.inputs.is_empty() || system.states.iter().any(|state| state.init.is_none())
}

fn lane(label: &str, variant: usize, weight: u32) -> Lane {
    let mut lane = Lane::new(label);
    (lane.variant, lane.weight) = (variant, weight);
    lane
}
