//! What BMC and k-induction have in common: their solvers, and the search from the initial states.

use std::sync::Arc;

use deferent_core::{EngineOption, GaveUp, Lane, Link, Task, Verdict};
use deferent_solvers::sat::{Cadical, SatBackend, SatUnrolling, Stop, Timed};

use super::prepare::PreparedCircuit;

pub const UNROLLING_MEMORY: EngineOption<usize> = EngineOption::count(
    "unrolling-memory",
    2048,
    1..=1 << 24,
    "on bits, the megabytes of an unrolling at which it gives up; a larger one rarely finds anything",
);
pub const STABLE: EngineOption<bool> = EngineOption::switch(
    "stable",
    false,
    "on bits, let CaDiCaL use its stable mode, which helps to find deep bugs and slows refutations",
);

/// Makes a SAT solver, given when it must stop and the lane that it is for.
pub type MakeBackend = dyn Fn(Stop, &Lane) -> Box<dyn SatBackend> + Send + Sync;

pub fn cadical(stop: Stop, lane: &Lane) -> Box<dyn SatBackend> {
    Box::new(Cadical::new(stop, lane.seed, lane.settings.get(&STABLE)))
}

/// Takes turns with the other lanes, and tells a solver when to stop.
pub fn stop_for(link: &Arc<dyn Link>) -> Stop {
    let link = link.clone();
    Arc::new(move || !link.proceed())
}

/// Steps from any state.
pub fn any_runs(circuit: &PreparedCircuit, solver: Box<dyn SatBackend>) -> SatUnrolling<'_> {
    let nexts = circuit.pins.next_table(circuit.network.var_count());
    SatUnrolling::new(&circuit.network, nexts, solver)
}

/// Steps from an initial state.
pub fn initial_runs(circuit: &PreparedCircuit, solver: Box<dyn SatBackend>) -> SatUnrolling<'_> {
    let mut runs = any_runs(circuit, solver);
    for latch in &circuit.pins.latches {
        if let Some(value) = latch.init {
            runs.start_at(latch.lit, value);
        }
    }
    runs
}

/// One run of an engine that unrolls.
#[derive(Clone, Copy)]
pub struct UnrollingJob<'a> {
    pub task: &'a Task,
    pub lane: &'a Lane,
    pub link: &'a Arc<dyn Link>,
    pub backend: &'a MakeBackend,
}

impl UnrollingJob<'_> {
    pub fn solver(&self) -> Box<dyn SatBackend> {
        (self.backend)(stop_for(self.link), self.lane)
    }

    pub fn open_properties(&self) -> Vec<usize> {
        (0..self.task.system.properties.len()).filter(|&p| self.link.is_open(p)).collect()
    }

    pub fn check_limits(&self, step: usize, unrolling: &SatUnrolling) -> Result<(), GaveUp> {
        match self.task.bound {
            Some(bound) if step > bound => Err(GaveUp(format!("reached the bound of {bound}"))),
            _ if unrolling.bytes() >> 20 >= self.lane.settings.get(&UNROLLING_MEMORY) => {
                Err(GaveUp(format!("the unrolling grew too large at step {step}")))
            }
            _ => Ok(()),
        }
    }
}

/// Looks for failures on runs from the initial states, one step after another.
pub struct BoundedSearch<'a> {
    job: UnrollingJob<'a>,
    circuit: &'a PreparedCircuit,
    pub unrolling: SatUnrolling<'a>,
    /// Later steps are not constrained yet: a failing step needs no successor.
    constrained_steps: usize,
    /// For each property, the steps that this search has cleared itself.
    cleared: Vec<usize>,
}

impl<'a> BoundedSearch<'a> {
    pub fn new(job: UnrollingJob<'a>, circuit: &'a PreparedCircuit) -> BoundedSearch<'a> {
        let unrolling = initial_runs(circuit, job.solver());
        let cleared = vec![0; circuit.pins.bads.len()];
        BoundedSearch { job, circuit, unrolling, constrained_steps: 0, cleared }
    }

    /// The steps in which some lane has found that the property cannot fail.
    pub fn cleared(&self, property: usize) -> usize {
        self.cleared[property].max(self.job.link.cleared(property))
    }

    /// Reports each failure in the first `steps` steps. Gives false if the lane should stop.
    pub fn clear(&mut self, steps: usize) -> bool {
        while self.job.link.proceed() {
            let mut suspects = self.job.open_properties();
            let Some(step) = suspects.iter().map(|&property| self.cleared(property)).min() else {
                break;
            };
            if step >= steps {
                return true;
            }
            suspects.retain(|&property| self.cleared(property) <= step);
            if self.search(step, &suspects).is_none() {
                break;
            }
        }
        false
    }

    /// Clears `step` for all of `suspects`, or reports one or more that fail there.
    fn search(&mut self, step: usize, suspects: &[usize]) -> Option<()> {
        let (pins, unrolling, link) = (&self.circuit.pins, &mut self.unrolling, self.job.link);
        for constrained in self.constrained_steps..=step {
            unrolling.require(constrained, &pins.constraints);
            self.constrained_steps = constrained + 1;
        }
        let goals: Vec<Timed> =
            suspects.iter().map(|&p| unrolling.at(step, pins.bads[p])).collect();
        link.count_queries(1);
        if !unrolling.solve(&[], &goals)? {
            for (&property, goal) in suspects.iter().zip(goals) {
                unrolling.add_clause(&[-goal]);
                self.cleared[property] = step + 1;
                link.clear(property, step + 1);
            }
            return Some(());
        }
        let fails = |&property: &usize| unrolling.value(step, pins.bads[property]);
        let failed: Vec<usize> = suspects.iter().copied().filter(fails).collect();
        let terms = &self.job.task.system.terms;
        let trace = self.circuit.trace(terms, step + 1, |step, lit| unrolling.value(step, lit));
        (!failed.is_empty() && link.report(&failed, Verdict::Fails(trace))).then_some(())
    }
}
