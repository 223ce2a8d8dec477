//! Bounded model checking: looks for a failure in step 0, then in step 1, and so on.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Progress, Task, Verdict};
use deferent_solvers::lift;
use deferent_solvers::sat::{SatUnrolling, Timed};

use super::prepare::PreparedCircuit;

/// An unrolling this large is far past the depths at which it finds anything.
const MAX_UNROLLING_BYTES: usize = 2 << 30;

/// Bugs this shallow are found sooner than the circuit is reduced.
const STEPS_BEFORE_REDUCING: usize = 4;

pub fn run(task: &Task, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
    let early =
        (0..).take_while(|&s| s < STEPS_BEFORE_REDUCING || PreparedCircuit::is_being_reduced(task));
    let next = search(task, &PreparedCircuit::trimmed(task)?, link, early)?;
    if let Some(next) = next {
        search(task, &*PreparedCircuit::reduced(task, link)?, link, next..)?;
    }
    Ok(())
}

/// Gives the step after the last, if the lane should go on.
fn search(
    task: &Task,
    model: &PreparedCircuit,
    link: &Arc<dyn Link>,
    steps: impl Iterator<Item = usize>,
) -> Result<Option<usize>, GaveUp> {
    let (mut search, mut next) = (BoundedSearch::new(task, model, link), 0);
    for step in steps {
        check_limits(task, step, &search.unrolling)?;
        if !search.clear(step + 1) {
            return Ok(None);
        }
        link.progress(Progress { depth: step, lemmas: 0 });
        next = step + 1;
    }
    Ok(Some(next))
}

pub fn check_limits(task: &Task, step: usize, unrolling: &SatUnrolling) -> Result<(), GaveUp> {
    match task.bound {
        Some(bound) if step > bound => Err(GaveUp(format!("reached the bound of {bound}"))),
        _ if unrolling.bytes() > MAX_UNROLLING_BYTES => {
            Err(GaveUp(format!("the unrolling grew too large at step {step}")))
        }
        _ => Ok(()),
    }
}

/// RandomRuns from the initial states.
pub struct BoundedSearch<'a> {
    task: &'a Task,
    model: &'a PreparedCircuit,
    link: &'a Arc<dyn Link>,
    unrolling: SatUnrolling<'a>,
    /// Later steps are not constrained yet: a failing step needs no successor.
    constrained_steps: usize,
}

impl<'a> BoundedSearch<'a> {
    pub fn new(
        task: &'a Task,
        model: &'a PreparedCircuit,
        link: &'a Arc<dyn Link>,
    ) -> BoundedSearch<'a> {
        let mut unrolling = model.unrolling(link);
        for latch in &model.pins.latches {
            latch.init.inspect(|&value| unrolling.start_at(latch.lit, value));
        }
        BoundedSearch { task, model, link, unrolling, constrained_steps: 0 }
    }

    /// Reports each failure in the first `steps` steps. Gives false if the lane should stop.
    pub fn clear(&mut self, steps: usize) -> bool {
        let link = self.link;
        while link.proceed() {
            let open = (0..self.model.pins.bads.len()).filter(|&property| link.is_open(property));
            let Some(step) = open.clone().map(|property| link.cleared(property)).min() else {
                break;
            };
            if step >= steps {
                return true;
            }
            let suspects: Vec<usize> = open.filter(|&p| link.cleared(p) <= step).collect();
            if self.search(step, &suspects).is_none() {
                break;
            }
        }
        false
    }

    /// Clears `step` for all of `suspects`, or reports one or more that fail there.
    fn search(&mut self, step: usize, suspects: &[usize]) -> Option<()> {
        let (pins, unrolling) = (&self.model.pins, &mut self.unrolling);
        for constrained in self.constrained_steps..=step {
            unrolling.require(constrained, &pins.constraints);
            self.constrained_steps = constrained + 1;
        }
        let goals: Vec<Timed> =
            suspects.iter().map(|&p| unrolling.at(step, pins.bads[p])).collect();
        if !unrolling.solve(&[], &goals)? {
            goals.iter().for_each(|&goal| unrolling.add_clause(&[-goal]));
            suspects.iter().for_each(|&property| self.link.clear(property, step + 1));
            return Some(());
        }
        let fails = |&property: &usize| unrolling.value(step, pins.bads[property]);
        let failed: Vec<usize> = suspects.iter().copied().filter(fails).collect();
        let terms = &self.task.system.terms;
        let trace = lift::trace(terms, pins, step + 1, |step, lit| unrolling.value(step, lit));
        self.link.report(&failed, Verdict::Fails(trace)).then_some(())
    }
}
