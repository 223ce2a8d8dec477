//! Random simulation of 64 runs at once, for bugs that need no cleverness.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Progress, Task, Trace, Verdict};
use deferent_solvers::circuit::Circuit;
use deferent_solvers::lift;
use deferent_solvers::runs::RandomRuns;

use super::prepare;

/// Gate evaluations after which, in a race, the time is better spent by the other engines.
const WORK_IN_A_RACE: usize = 150_000_000;
const WORK_BETWEEN_TURNS: usize = 200_000;
/// Bounds the length of a run times the number of inputs, which is the size of its trace.
const MAX_TRACE_BITS: usize = 1 << 23;

pub fn run(task: &Task, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
    let circuit = prepare::whole_circuit(task)?.trimmed();
    let longest = MAX_TRACE_BITS / (circuit.pins.inputs.len() + 8);
    let longest = task.bound.map_or(longest, |bound| longest.min(bound.saturating_add(1)));
    let (mut work, mut turn_at) = (0, 0);
    for seed in 1_u64.. {
        let mut runs = RandomRuns::new(&circuit, seed);
        // Each doubling of the length gets the same share of the work.
        for step in 0..longest.min(64 << (2 * seed.trailing_zeros()).min(30)) {
            work += runs.step() * (circuit.aig.var_count() + 16);
            if work >= turn_at {
                turn_at = work + WORK_BETWEEN_TURNS;
                link.progress(Progress { depth: step, lemmas: 0 });
                if !link.proceed() {
                    return Ok(());
                }
                if work > WORK_IN_A_RACE && (!task.alone || task.bound.is_some()) {
                    return Err(GaveUp::new("random runs showed no failure"));
                }
            }
            for (property, &bad) in circuit.pins.bads.iter().enumerate() {
                let failing = runs.word(bad) & runs.alive;
                if failing != 0 && link.is_open(property) {
                    let trace = rerun(task, &circuit, seed, failing.trailing_zeros(), step + 1);
                    if !link.report(&[property], Verdict::Fails(trace)) {
                        return Ok(());
                    }
                }
            }
            if runs.alive == 0 {
                break;
            }
        }
    }
    Ok(())
}

fn rerun(task: &Task, circuit: &Circuit, seed: u64, run: u32, steps: usize) -> Trace {
    let mut runs = RandomRuns::new(circuit, seed);
    lift::trace(&task.system.terms, &circuit.pins, steps, |step, lit| {
        while runs.steps_done() <= step {
            runs.step();
        }
        runs.word(lit) >> run & 1 == 1
    })
}
