//! Bounded model checking in leaps: one query for a failure in any of many steps.
//!
//! To show that nothing fails just before a bug is often far harder than to find the bug a few steps
//! later. Each leap has a fresh solver and no assumptions, so the solver may simplify all it likes.
//! The constraints are required in every step of a leap, so it can miss a failure, and clears none.

use deferent_core::{GaveUp, Progress, Verdict};
use deferent_solvers::sat::Timed;

use super::prepare::PreparedCircuit;
use super::unroll::{UnrollingJob, initial_runs};
use crate::options::steps_within_bound;

/// Each leap is at least `least_leap` steps long, and adds half of the depth so far.
pub fn run(job: UnrollingJob, circuit: &PreparedCircuit, least_leap: usize) -> Result<(), GaveUp> {
    let (pins, link) = (&circuit.pins, job.link);
    let mut searched = 0;
    while link.proceed() {
        let open = job.open_properties();
        let Some(cleared) = open.iter().map(|&property| link.cleared(property)).min() else {
            break;
        };
        let first = cleared.max(searched);
        let mut runs = initial_runs(circuit, job.solver());
        job.check_limits(first, &runs)?;
        let end = first + least_leap.max(first / 2);
        let end = steps_within_bound(job.task).map_or(end, |steps| end.min(steps));
        let mut goals: Vec<Timed> = Vec::new();
        for step in 0..end {
            job.check_limits(step, &runs)?;
            if !link.proceed() {
                return Ok(());
            }
            runs.require(step, &pins.constraints);
            if step >= first {
                goals.extend(open.iter().map(|&property| runs.at(step, pins.bads[property])));
            }
        }
        runs.add_clause(&goals);
        link.count_queries(1);
        link.progress(Progress { depth: end - 1, lemmas: 0 });
        match runs.is_satisfiable() {
            None => break,
            Some(false) => searched = end,
            Some(true) => {
                let mut failed = open;
                failed.retain(|&p| (first..end).any(|step| runs.value(step, pins.bads[p])));
                let terms = &job.task.system.terms;
                let trace = circuit.trace(terms, end, |step, lit| runs.value(step, lit));
                if !link.report(&failed, Verdict::Fails(trace)) {
                    break;
                }
            }
        }
    }
    Ok(())
}
