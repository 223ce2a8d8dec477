//! The engines for finite systems, on and-inverter graphs and SAT solvers.

pub(crate) mod aig;
pub(crate) mod blast;
mod bmc;
mod circuit;
mod ic3;
mod kind;
mod lift;
mod model;
pub(crate) mod network;
mod random;
mod reduce;
mod signals;
mod solver;
pub(crate) mod unroll;

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, Task};

use blast::Estimate;
pub(crate) use ic3::Ic3;

fn estimate(task: &Task) -> Result<Estimate, GaveUp> {
    task.shared::<Result<Estimate, GaveUp>>().get_or_init(|| blast::estimate(&task.system)).clone()
}

/// Whether the task can be turned into bits.
pub(crate) fn fits(task: &Task) -> bool {
    estimate(task).is_ok()
}

/// Whether it fits so well that word-level engines would only take time away.
pub(crate) fn suffices(task: &Task) -> bool {
    estimate(task).is_ok_and(|size| !size.favours_words())
}

macro_rules! single_lane_engine {
    ($engine:ident, $module:ident, $name:literal, $weight:literal, $summary:literal) => {
        pub(crate) struct $engine;

        impl Engine for $engine {
            fn name(&self) -> &str {
                $name
            }

            fn summary(&self) -> &str {
                $summary
            }

            fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
                if let Err(reason) = estimate(task) {
                    return if task.alone { Err(reason) } else { Ok(Vec::new()) };
                }
                let mut lane = Lane::new($name);
                (lane.weight, lane.takes_many) = ($weight, true);
                Ok(vec![lane])
            }

            fn run(&self, task: &Task, _: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
                $module::run(task, link)
            }
        }
    };
}

single_lane_engine!(Bmc, bmc, "bmc", 70, "bounded model checking: a shortest counterexample");
single_lane_engine!(Kind, kind, "kind", 40, "k-induction, with simple paths on demand");
single_lane_engine!(
    Random,
    random,
    "sim",
    15,
    "random simulation of finite systems, 64 runs at once"
);
