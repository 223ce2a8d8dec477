//! The options that more than one engine has. Each of the others stands beside its engine.

use deferent_core::{EngineOption, Lane, Task};

pub const SIMPLE_PATH: EngineOption<&str> = EngineOption::choice(
    "simple-path",
    &["words", "on", "off"],
    "whether induction may take the states of a path to differ; `words` leaves it off on bits, \
     where it rules out reduction and IC3 finds such proofs sooner",
);

/// A lane with the default options.
pub fn weighted_lane(label: &str, weight: u32) -> Lane {
    let mut lane = Lane::new(label);
    lane.weight = weight;
    lane
}

/// The most steps that a run may have, if the task has a bound. The bound is the last step.
pub fn steps_within_bound(task: &Task) -> Option<usize> {
    task.bound.map(|bound| bound.saturating_add(1))
}
