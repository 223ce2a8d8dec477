//! k-induction on bits (Sheeran, Singh and Stålmarck, 2000).
//!
//! A property is proved if it holds in the first k steps of every run (the base), and after any k
//! steps in which it held (the step). We take all properties together, and at each k find the
//! largest set that is inductive as one, so that they help each other. A property that any lane
//! has proved is assumed from then on, in every step. That is sound because each later certificate
//! includes its proof, and what is inductive at one k is so at any greater one. Two states are
//! required to differ only where a model repeats one (Eén and Sörensson, 2003).

use std::collections::BTreeSet;
use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, OptionInfo, Progress, Task, Verdict};
use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::LatchRole;
use deferent_solvers::sat::{SatUnrolling, Timed};

use super::imports::Imports;
use super::prepare::{PreparedCircuit, REDUCE, lanes_if_finite};
use super::unroll::{BoundedSearch, STABLE, UNROLLING_MEMORY, UnrollingJob, any_runs, cadical};
use crate::options::{SIMPLE_PATH, weighted_lane};

pub(crate) struct BitKind;

impl Engine for BitKind {
    fn name(&self) -> &str {
        "kind"
    }

    fn summary(&self) -> &str {
        "k-induction, with simple paths on demand"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![SIMPLE_PATH.info(), REDUCE.info(), STABLE.info(), UNROLLING_MEMORY.info()]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lane = weighted_lane(self.name(), 40);
        lane.takes_many = true;
        // Simple paths make the method complete. In a race IC3 sees to that, at a lower price.
        if task.alone {
            lane.settings.set(&SIMPLE_PATH, "on");
        }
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
    let simple_paths = lane.settings.get(&SIMPLE_PATH) == "on" && task.allow_simple_path;
    let circuit = match simple_paths {
        true => PreparedCircuit::whole(task)?,
        false => PreparedCircuit::for_lane(task, lane, link)?,
    };
    let mut base = BoundedSearch::new(job, &circuit);
    let mut step = InductionStep::new(job, &circuit, simple_paths);
    let mut imports = Imports::with_properties(&task.system, &circuit);
    // Proofs by simple paths are not shared, so the lane keeps its own.
    let mut own_proofs: Vec<usize> = Vec::new();
    loop {
        job.check_limits(step.depth, &step.unrolling)?;
        let depth = step.depth + 1;
        if !base.clear(depth) {
            return Ok(());
        }
        step.deepen();
        let open = job.open_properties();
        imports.fetch(&circuit, &**link).into_iter().for_each(|cube| step.exclude(cube));
        let Some(proved) = step.inductive_subset(open) else { return Ok(()) };
        link.progress(Progress { depth, lemmas: step.unreachable.len() });
        if proved.is_empty() {
            continue;
        }
        // With simple paths the base has one more step. A property that fails in it takes the
        // others' proof with it.
        if step.has_distinct_steps {
            if !base.clear(depth + 1) {
                return Ok(());
            }
            if proved.iter().any(|&property| base.cleared(property) <= depth) {
                continue;
            }
        }
        let mut certificate = circuit.certificate(&task.system, []);
        (certificate.depth, certificate.simple_path) = (depth, step.has_distinct_steps);
        imports.add_to(&mut certificate);
        for &helper in &own_proofs {
            let holds = certificate.lemmas.terms.not(task.system.properties[helper].bad);
            certificate.lemmas.roots.push(holds);
        }
        if !link.report(&proved, Verdict::Holds(certificate)) {
            return Ok(());
        }
        proved.iter().for_each(|&property| step.exclude(vec![circuit.pins.bads[property]]));
        own_proofs.extend(proved);
    }
}

/// Paths of `depth + 1` steps from any state.
struct InductionStep<'a> {
    job: UnrollingJob<'a>,
    circuit: &'a PreparedCircuit,
    unrolling: SatUnrolling<'a>,
    depth: usize,
    /// Cubes that are proved to be false in every step.
    unreachable: BTreeSet<Vec<Lit>>,
    /// The latches that tell states apart, if paths may be taken to be simple.
    states: Option<Vec<Lit>>,
    has_distinct_steps: bool,
}

impl<'a> InductionStep<'a> {
    fn new(
        job: UnrollingJob<'a>,
        circuit: &'a PreparedCircuit,
        simple_paths: bool,
    ) -> InductionStep<'a> {
        let states = circuit.pins.latches.iter().filter(|l| matches!(l.role, LatchRole::State(_)));
        let mut step = InductionStep {
            job,
            circuit,
            unrolling: any_runs(circuit, job.solver()),
            depth: 0,
            unreachable: BTreeSet::new(),
            states: simple_paths.then(|| states.map(|latch| latch.lit).collect()),
            has_distinct_steps: false,
        };
        step.restrict_last_step();
        step
    }

    fn deepen(&mut self) {
        self.depth += 1;
        self.restrict_last_step();
    }

    fn restrict_last_step(&mut self) {
        let pins = &self.circuit.pins;
        self.unrolling.require(self.depth, &pins.constraints);
        for cube in &self.unreachable {
            self.unrolling.exclude(self.depth, cube);
        }
        // A model has values only for what was encoded before the query.
        for &state in self.states.iter().flatten() {
            self.unrolling.at(self.depth, state);
        }
    }

    fn exclude(&mut self, cube: Vec<Lit>) {
        if !self.unreachable.contains(&cube) {
            (0..=self.depth).for_each(|step| self.unrolling.exclude(step, &cube));
            self.unreachable.insert(cube);
        }
    }

    /// The most of `properties` that, having all held for `depth` steps, hold in the next.
    fn inductive_subset(&mut self, mut properties: Vec<usize>) -> Option<Vec<usize>> {
        let (bads, unrolling, depth) = (&self.circuit.pins.bads, &mut self.unrolling, self.depth);
        // The only property is never dropped, so it can be a fact instead of an assumption.
        let mut assumed_steps = depth;
        if let &[only] = &bads[..] {
            unrolling.require(depth - 1, &[!only]);
            assumed_steps = 0;
        }
        loop {
            let mut bad_in = |step: usize| -> Vec<Timed> {
                properties.iter().map(|&property| unrolling.at(step, bads[property])).collect()
            };
            let goals = bad_in(depth);
            let held: Vec<Timed> = (0..assumed_steps).flat_map(bad_in).map(|bad| -bad).collect();
            self.job.link.count_queries(1);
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
