//! IC3 on bits without the memories and multipliers that a proof does not need, by
//! counterexample-guided abstraction refinement (Clarke, Grumberg, Jha, Lu and Veith, 2000).
//!
//! At first all of them are left out. A run of the abstraction is replayed on the system. If it is
//! no failure there, the parts that each refute it come back, or all if none does alone.

mod abstraction;

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, OptionInfo, System, Task, Trace, Verdict};

use super::{fits, ic3};
use crate::options::weighted_lane;
use abstraction::{Abstraction, Part, costly_parts};

/// Each part that is tested costs a copy of the system, so beyond this many they come back together.
const MAX_PARTS_TO_TEST: usize = 32;

pub(crate) struct Cegar;

impl Engine for Cegar {
    fn name(&self) -> &str {
        "cegar"
    }

    fn summary(&self) -> &str {
        "IC3 on bits, with memories and multipliers left out until a proof needs them"
    }

    fn options(&self) -> Vec<OptionInfo> {
        ic3::SEARCH_OPTIONS.to_vec()
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let parts = costly_parts(&task.system);
        let first_task = || task.for_system(Abstraction::new(&task.system, &parts).system);
        if !parts.is_empty() && (fits(task) || fits(&first_task())) {
            return Ok(vec![weighted_lane(self.name(), 200)]);
        }
        let reason = "it is for finite systems with a large memory or a wide product";
        if task.alone { Err(GaveUp::new(reason)) } else { Ok(Vec::new()) }
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let mut parts = costly_parts(&task.system);
        // Once nothing is left out, this is the search that other lanes make.
        while task.alone || !parts.is_empty() {
            let abstraction = Abstraction::new(&task.system, &parts);
            let abstract_task = task.for_system(abstraction.system.clone());
            if !task.alone && !fits(&abstract_task) {
                break;
            }
            let verdict = match ic3::search(&abstract_task, lane, link)? {
                Some(Verdict::Holds(proof)) => Verdict::Holds(abstraction.lift(proof)),
                Some(Verdict::Fails(run)) => {
                    let real = without_new_variables(&run, &abstraction);
                    if !fails(&task.system, &real) {
                        parts = refined(&task.system, &parts, &abstraction, &run);
                        tracing::debug!(steps = run.steps.len(), parts = parts.len(), "refined");
                        continue;
                    }
                    Verdict::Fails(real)
                }
                _ => break,
            };
            link.report(&[0], verdict);
            break;
        }
        Ok(())
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn fails(system: &System, run: &Trace) -> bool {
    run.replay(system).is_ok_and(|failures| failures[0].is_some())
}

fn without_new_variables(run: &Trace, abstraction: &Abstraction) -> Trace {
    let first_new = abstraction.meanings.iter().map(|entry| entry.0).min();
    let mut run = run.clone();
    for step in &mut run.steps {
        step.retain(|given| first_new.is_none_or(|first_new| given.0 < first_new));
    }
    run
}

/// The parts that may stay out, although `run` of their `abstraction` is spurious.
fn refined(system: &System, parts: &[Part], abstraction: &Abstraction, run: &Trace) -> Vec<Part> {
    if parts.len() > MAX_PARTS_TO_TEST {
        return Vec::new();
    }
    let survives_without = |part: &&Part| {
        let others: Vec<Part> = parts.iter().copied().filter(|other| other != *part).collect();
        let finer = Abstraction::new(system, &others);
        fails(&finer.system, &finer.adopt(run, abstraction))
    };
    let innocent: Vec<Part> = parts.iter().filter(survives_without).copied().collect();
    if innocent.len() == parts.len() { Vec::new() } else { innocent }
}
