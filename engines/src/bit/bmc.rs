//! Bounded model checking on bits (Biere, Cimatti, Clarke and Zhu, 1999).
//!
//! It looks for a failure in step 0, then in step 1, and so on, for all open properties in one
//! query. Before it looks at a step, no property fails in an earlier one, so each counterexample is
//! a shortest one. We depart from the paper in two ways: one incremental solver serves all depths,
//! and a step that another lane has cleared is skipped. It never proves anything, and each trace
//! is replayed by the checker.

use std::sync::Arc;

use deferent_core::{Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Task};

use super::prepare::{PreparedCircuit, REDUCE, lanes_if_finite};
use super::unroll::{BoundedSearch, STABLE, UNROLLING_MEMORY, UnrollingJob, cadical};
use crate::options::weighted_lane;

const REDUCE_AFTER: EngineOption<usize> = EngineOption::count(
    "reduce-after",
    4,
    0..=usize::MAX,
    "on bits, the steps to search before reducing; bugs this shallow are found sooner without it",
);

const LEAP: EngineOption<usize> = EngineOption::count(
    "leap",
    0,
    0..=1 << 24,
    "on bits, ask about at least this many steps at once, each time with a fresh solver; that \
     finds deep bugs sooner, but clears no step and gives no shortest run",
);

pub(crate) struct BitBmc;

impl Engine for BitBmc {
    fn name(&self) -> &str {
        "bmc"
    }

    fn summary(&self) -> &str {
        "bounded model checking: a shortest counterexample"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![
            REDUCE.info(),
            REDUCE_AFTER.info(),
            LEAP.info(),
            STABLE.info(),
            UNROLLING_MEMORY.info(),
        ]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lane = weighted_lane(self.name(), 70);
        lane.takes_many = true;
        lanes_if_finite(task, vec![lane])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        run(UnrollingJob { task, lane, link, backend: &cadical })
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

pub fn run(job: UnrollingJob) -> Result<(), GaveUp> {
    let UnrollingJob { task, lane, link, .. } = job;
    if let least_leap @ 1.. = lane.settings.get(&LEAP) {
        return super::leap::run(job, &*PreparedCircuit::for_lane(task, lane, link)?, least_leap);
    }
    let (reduces, early_steps) = (lane.settings.get(&REDUCE), lane.settings.get(&REDUCE_AFTER));
    // While another lane reduces the circuit, searching it as it is beats waiting.
    let is_early =
        |&step: &usize| !reduces || step < early_steps || PreparedCircuit::is_being_reduced(task);
    let (reduced, next) = {
        let trimmed = PreparedCircuit::trimmed(task)?;
        let mut search = BoundedSearch::new(job, &trimmed);
        let Some(next) = go_through(job, &mut search, (0..).take_while(is_early))? else {
            return Ok(());
        };
        let reduced = PreparedCircuit::reduced(task, link)?;
        if !reduced.is_much_smaller_than(&trimmed) {
            return go_through(job, &mut search, next..).map(drop);
        }
        (reduced, next)
    };
    go_through(job, &mut BoundedSearch::new(job, &reduced), next..).map(drop)
}

/// Gives the step after the last, if the lane should go on.
fn go_through(
    job: UnrollingJob,
    search: &mut BoundedSearch,
    steps: impl Iterator<Item = usize>,
) -> Result<Option<usize>, GaveUp> {
    let mut next = 0;
    for step in steps {
        job.check_limits(step, &search.unrolling)?;
        if !search.clear(step + 1) {
            return Ok(None);
        }
        job.link.progress(Progress { depth: step, lemmas: 0 });
        next = step + 1;
    }
    Ok(Some(next))
}
