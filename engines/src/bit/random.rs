//! Random simulation of 64 runs at once, for bugs that need no cleverness.
//!
//! Each bit of a machine word is one run of the circuit. Some inputs change rarely in some runs, as
//! resets and modes do, and inputs that break a constraint are flipped. It never proves anything,
//! and each trace is replayed by the checker.

use std::sync::Arc;

use deferent_core::{
    Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Task, Trace, Verdict,
};
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::lift;
use deferent_solvers::runs::RandomRuns;

use super::prepare::{self, lanes_if_finite};
use crate::options::{steps_within_bound, weighted_lane};

const GATE_EFFORT: EngineOption<usize> = EngineOption::count(
    "gate-effort",
    600,
    0..=1 << 30,
    "on bits, the millions of gate evaluations after which other engines use the time better; \
     0 is no limit",
);

const WORK_BETWEEN_TURNS: usize = 200_000;
/// The same in the units of [`Link::count_work`].
const RACE_WORK_PER_TURN: u64 = 20;
/// Bounds the length of a run times the number of inputs, which is the size of its trace.
const MAX_TRACE_BITS: usize = 1 << 23;

pub(crate) struct BitSimulation;

impl Engine for BitSimulation {
    fn name(&self) -> &str {
        "sim"
    }

    fn summary(&self) -> &str {
        "random simulation of finite systems, 64 runs at once"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![GATE_EFFORT.info()]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lane = weighted_lane(self.name(), 15);
        lane.takes_many = true;
        if task.alone && task.bound.is_none() {
            lane.settings.set(&GATE_EFFORT, 0);
        }
        lanes_if_finite(task, vec![lane])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        simulate(task, lane, link)
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn simulate(task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
    let most_work = lane.settings.get(&GATE_EFFORT).saturating_mul(1_000_000);
    let circuit = prepare::trimmed_circuit(task)?;
    let longest = MAX_TRACE_BITS / (circuit.pins.inputs.len() + 8);
    let longest = steps_within_bound(task).map_or(longest, |steps| longest.min(steps));
    let (mut work, mut turn_at) = (0, 0);
    for round in 1_u64.. {
        let seed = round ^ lane.seed.rotate_left(32);
        let mut runs = RandomRuns::new(&circuit, seed);
        // Each doubling of the length gets the same share of the work.
        for step in 0..longest.min(64 << (2 * round.trailing_zeros()).min(30)) {
            work += runs.step() + 16;
            if work >= turn_at {
                turn_at = work + WORK_BETWEEN_TURNS;
                link.progress(Progress { depth: step, lemmas: 0 });
                link.count_work(RACE_WORK_PER_TURN);
                if !link.proceed() {
                    return Ok(());
                }
                if most_work > 0 && work > most_work {
                    return Err(GaveUp::new("random runs showed no failure"));
                }
            }
            for (run, failed) in failing_runs(&runs, &circuit, &**link) {
                let is_needed = failed.iter().any(|&property| link.is_open(property));
                let trace = || rerun(task, &circuit, seed, run, step + 1);
                if is_needed && !(link.report(&failed, Verdict::Fails(trace())) && link.proceed()) {
                    return Ok(());
                }
            }
            if runs.alive == 0 {
                break;
            }
        }
    }
    Ok(())
}

/// A few runs that cover the open properties which fail in the latest step, each with its share.
fn failing_runs(
    runs: &RandomRuns,
    circuit: &AigCircuit,
    link: &dyn Link,
) -> Vec<(u32, Vec<usize>)> {
    let words = circuit.pins.bads.iter().map(|&bad| runs.word(bad) & runs.alive);
    let mut failing: Vec<(usize, u64)> =
        words.enumerate().filter(|&(property, word)| word != 0 && link.is_open(property)).collect();
    let mut chosen = Vec::new();
    while !failing.is_empty() {
        let failures = |run: u32| failing.iter().filter(|entry| entry.1 >> run & 1 == 1).count();
        let best = (0..u64::BITS).rev().max_by_key(|&run| failures(run)).unwrap_or(0);
        let covered = failing.extract_if(.., |entry| entry.1 >> best & 1 == 1);
        chosen.push((best, covered.map(|entry| entry.0).collect()));
    }
    chosen
}

fn rerun(task: &Task, circuit: &AigCircuit, seed: u64, run: u32, steps: usize) -> Trace {
    let mut runs = RandomRuns::new(circuit, seed);
    lift::trace(&task.system.terms, &circuit.pins, steps, |step, lit| {
        while runs.steps_done() <= step {
            runs.step();
        }
        runs.word(lit) >> run & 1 == 1
    })
}
