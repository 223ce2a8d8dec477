//! k-induction, on all properties together so that they help each other.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Progress, Task, Verdict};
use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::Role;
use deferent_solvers::sat::{SatUnrolling, Timed};

use super::bmc::{BoundedSearch, check_limits};
use super::prepare::PreparedCircuit;

pub fn run(task: &Task, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
    // Simple paths make the method complete. In a race IC3 sees to that, at a lower price.
    let simple_paths = task.alone && task.allow_simple_path;
    let model = if simple_paths {
        PreparedCircuit::whole(task)?
    } else {
        PreparedCircuit::reduced(task, link)?
    };
    let mut base = BoundedSearch::new(task, &model, link);
    let states = model.pins.latches.iter().filter(|latch| matches!(latch.role, Role::State(_)));
    let mut induction = Induction {
        model: &model,
        unrolling: model.unrolling(link),
        states: simple_paths.then(|| states.map(|latch| latch.lit).collect()),
        has_distinct_steps: false,
    };
    induction.add_step(0);
    for depth in 1.. {
        check_limits(task, depth - 1, &induction.unrolling)?;
        if !base.clear(depth) {
            break;
        }
        induction.add_step(depth);
        let open = (0..model.pins.bads.len()).filter(|&property| link.is_open(property));
        let Some(mut proved) = induction.inductive_subset(depth, open.collect()) else { break };
        link.progress(Progress { depth, lemmas: 0 });
        if induction.has_distinct_steps && !proved.is_empty() && !base.clear(depth + 1) {
            break;
        }
        // One that fails in that last step takes the others' proof with it.
        if induction.has_distinct_steps && proved.iter().any(|&p| link.cleared(p) <= depth) {
            proved.clear();
        }
        if !proved.is_empty() {
            let mut certificate = model.certificate(&task.system, []);
            (certificate.depth, certificate.simple_path) = (depth, induction.has_distinct_steps);
            if !link.report(&proved, Verdict::Holds(certificate)) {
                break;
            }
        }
    }
    Ok(())
}

/// RandomRuns from any state.
struct Induction<'a> {
    model: &'a PreparedCircuit,
    unrolling: SatUnrolling<'a>,
    /// The latches that tell states apart, if paths may be taken to be simple.
    states: Option<Vec<Lit>>,
    has_distinct_steps: bool,
}

impl Induction<'_> {
    fn add_step(&mut self, step: usize) {
        self.unrolling.require(step, &self.model.pins.constraints);
        self.states.iter().flatten().for_each(|&state| _ = self.unrolling.at(step, state));
    }

    /// The most of `properties` that, having all held for `depth` steps, hold in the next.
    fn inductive_subset(&mut self, depth: usize, mut properties: Vec<usize>) -> Option<Vec<usize>> {
        let (bads, unrolling) = (&self.model.pins.bads, &mut self.unrolling);
        if let &[only] = &bads[..] {
            unrolling.require(depth - 1, &[!only]);
        }
        loop {
            let mut bad_in = |step: usize| -> Vec<Timed> {
                properties.iter().map(|&property| unrolling.at(step, bads[property])).collect()
            };
            let goals = bad_in(depth);
            let assumed_steps = if bads.len() == 1 { 0 } else { depth };
            let held: Vec<Timed> = (0..assumed_steps).flat_map(bad_in).map(|bad| -bad).collect();
            if !unrolling.solve(&held, &goals)? {
                return Some(properties);
            }
            if let Some(states) = &self.states
                && let Some(steps) = unrolling.repeated_steps(depth + 1, states)
            {
                unrolling.require_distinct(steps, states);
                self.has_distinct_steps = true;
            } else {
                properties.retain(|&property| !unrolling.value(depth, bads[property]));
            }
        }
    }
}
