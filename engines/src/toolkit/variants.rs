//! Our bit-level engines, each with one part replaced.

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, OptionInfo, Task};
use deferent_solvers::aig::Lit;
use deferent_solvers::sat::{SatBackend, Stop};

use super::circuit::{Circuit, Wire};
use crate::bit::ic3::{self, Generalising};
use crate::bit::unroll::UnrollingJob;
use crate::bit::{BitBmc, BitIc3, BitKind, bmc, kind};

/// An engine with the options and the first lane of `base`, and its own way to run.
struct Variant<Run> {
    name: String,
    summary: &'static str,
    base: &'static dyn Engine,
    run: Run,
}

impl<Run> Engine for Variant<Run>
where
    Run: Fn(&Task, &Lane, &Arc<dyn Link>) -> Result<(), GaveUp> + Send + Sync,
{
    fn name(&self) -> &str {
        &self.name
    }

    fn summary(&self) -> &str {
        self.summary
    }

    fn options(&self) -> Vec<OptionInfo> {
        self.base.options()
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        // On one thread no lane joins a team, whose lemmas would hide what the new part does.
        let mut single = task.clone();
        single.threads = 1;
        let mut lanes = self.base.lanes(&single)?;
        lanes.iter_mut().for_each(|lane| lane.label.clone_from(&self.name));
        Ok(lanes)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        (self.run)(task, lane, link)
    }
}

/// Our bounded model checking of finite systems, named `name`, on the SAT solvers that `make` gives.
pub fn bmc_with<B, Make>(name: &str, make: Make) -> impl Engine + use<B, Make>
where
    B: SatBackend + 'static,
    Make: Fn(Stop, &Lane) -> B + Send + Sync + 'static,
{
    let summary = "bounded model checking with another SAT solver";
    with_backend(name, summary, &BitBmc, bmc::run, make)
}

/// Our k-induction of finite systems, named `name`, on the SAT solvers that `make` gives.
pub fn kind_with<B, Make>(name: &str, make: Make) -> impl Engine + use<B, Make>
where
    B: SatBackend + 'static,
    Make: Fn(Stop, &Lane) -> B + Send + Sync + 'static,
{
    with_backend(name, "k-induction with another SAT solver", &BitKind, kind::run, make)
}

fn with_backend<B, Make>(
    name: &str,
    summary: &'static str,
    base: &'static dyn Engine,
    method: fn(UnrollingJob) -> Result<(), GaveUp>,
    make: Make,
) -> impl Engine + use<B, Make>
where
    B: SatBackend + 'static,
    Make: Fn(Stop, &Lane) -> B + Send + Sync + 'static,
{
    let backend = move |stop: Stop, lane: &Lane| Box::new(make(stop, lane)) as Box<dyn SatBackend>;
    let run = move |task: &Task, lane: &Lane, link: &Arc<dyn Link>| {
        method(UnrollingJob { task, lane, link, backend: &backend })
    };
    Variant { name: name.to_owned(), summary, base, run }
}

/// Our IC3 for finite systems, named `name`. For each run, `make` gives its generalisation step.
pub fn ic3_with<G, Make>(name: &str, make: Make) -> impl Engine + use<G, Make>
where
    G: Generaliser,
    Make: Fn(&Circuit, &Lane) -> G + Send + Sync + 'static,
{
    let run = move |task: &Task, lane: &Lane, link: &Arc<dyn Link>| {
        let Some(prepared) = ic3::prepare(task, lane, link)? else { return Ok(()) };
        let circuit = Circuit::wrap(task, prepared);
        let mut generaliser = make(&circuit, lane);
        let step = |work: &mut dyn Generalising| {
            generaliser.generalise(&mut BlockedCube { circuit: &circuit, work });
        };
        ic3::run(task, lane, link, &circuit.prepared, Some(Box::new(step)));
        Ok(())
    };
    let summary = "IC3 with another generalisation step";
    Variant { name: name.to_owned(), summary, base: &BitIc3, run }
}

/// The step of IC3 that makes a blocked cube wider, and so its lemma stronger.
pub trait Generaliser {
    /// Drops literals from `cube`. What is left of it becomes the lemma.
    ///
    /// The built-in step is `cube.minimise()`.
    fn generalise(&mut self, cube: &mut BlockedCube);
}

/// A set of states that holds no initial one, and that no step from the frame before enters.
///
/// Each method keeps it so. A [`Generaliser`] can therefore make IC3 slower, but never wrong.
pub struct BlockedCube<'a> {
    circuit: &'a Circuit<'a>,
    work: &'a mut dyn Generalising,
}

impl BlockedCube<'_> {
    /// The frame in which it is blocked.
    pub fn frame(&self) -> usize {
        self.work.frame()
    }

    /// The wires that are true in all of its states, in the order in which to try dropping them.
    /// At first that is the built-in order.
    pub fn wires(&self) -> Vec<Wire> {
        self.work.cube().iter().rev().map(|&lit| self.circuit.wire(lit)).collect()
    }

    /// Changes that order, so that low keys come first. Equal keys keep their order.
    pub fn sort_by_key<Key: Ord>(&mut self, mut key: impl FnMut(Wire) -> Key) {
        let cube = self.work.cube_mut();
        cube.reverse();
        cube.sort_by_cached_key(|&lit| key(self.circuit.wire(lit)));
        cube.reverse();
    }

    /// Drops all of `wires` if the cube then stays blocked, and gives whether it did. More wires
    /// may go with them.
    pub fn try_drop(&mut self, wires: &[Wire]) -> bool {
        let dropped: Vec<Lit> = wires.iter().map(|&wire| self.circuit.lit(wire)).collect();
        self.work.try_without(&dropped)
    }

    /// Tries to drop each wire once, in order.
    pub fn minimise(&mut self) {
        self.work.mic();
    }
}
