//! The engines for finite systems, on and-inverter graphs and SAT solvers.

mod bmc;
mod houdini;
mod ic3;
mod kind;
mod prepare;
mod random;

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, Task};

pub(crate) use houdini::inductive_subset;
pub(crate) use ic3::BitIc3;
use prepare::estimate;
pub(crate) use prepare::{fits, suffices};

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

single_lane_engine!(BitBmc, bmc, "bmc", 70, "bounded model checking: a shortest counterexample");
single_lane_engine!(BitKind, kind, "kind", 40, "k-induction, with simple paths on demand");
single_lane_engine!(
    BitSimulation,
    random,
    "sim",
    15,
    "random simulation of finite systems, 64 runs at once"
);
