//! Random simulation of 64 runs at once, for bugs that need no cleverness.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Progress, Task, Trace, Verdict};

use super::aig::Lit;
use super::circuit::Circuit;
use super::{lift, model};

/// Gate evaluations after which, in a race, the time is better spent by the other engines.
const WORK_IN_A_RACE: usize = 150_000_000;
const WORK_BETWEEN_TURNS: usize = 200_000;
/// Fresh inputs for the runs that break a constraint, before they are given up.
const RETRIES: usize = 4;
/// Bounds the length of a run times the number of inputs, which is the size of its trace.
const MAX_TRACE_BITS: usize = 1 << 23;

pub fn run(task: &Task, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
    let circuit = model::whole_circuit(task)?.trimmed();
    let longest = MAX_TRACE_BITS / (circuit.pins.inputs.len() + 8);
    let longest = task.bound.map_or(longest, |bound| longest.min(bound.saturating_add(1)));
    let (mut work, mut turn_at) = (0, 0);
    for seed in 1_u64.. {
        let mut runs = Runs::new(&circuit, seed);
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
    let mut runs = Runs::new(circuit, seed);
    lift::trace(&task.system.terms, &circuit.pins, steps, |step, lit| {
        while runs.steps_done <= step {
            runs.step();
        }
        runs.word(lit) >> run & 1 == 1
    })
}

/// 64 runs from the initial states.
pub struct Runs<'a> {
    circuit: &'a Circuit,
    random: fastrand::Rng,
    /// The values of each variable in the latest step.
    pub words: Vec<u64>,
    /// The runs that have kept the constraints so far.
    pub alive: u64,
    /// For each input, the runs in which it rarely changes, as resets and modes do.
    steady: Vec<u64>,
    latched: Vec<u64>,
    steps_done: usize,
}

impl<'a> Runs<'a> {
    pub fn new(circuit: &'a Circuit, seed: u64) -> Runs<'a> {
        let mut random = fastrand::Rng::with_seed(seed);
        let steady = circuit.pins.inputs.iter().map(|_| random.u64(..) << 16 | !0 << 56).collect();
        let words = vec![0; circuit.aig.var_count()];
        Runs { circuit, random, words, alive: !0, steady, latched: Vec::new(), steps_done: 0 }
    }

    pub fn word(&self, lit: Lit) -> u64 {
        lit.word(&self.words)
    }

    /// Runs the next step, and gives how many tries that took.
    pub fn step(&mut self) -> usize {
        let pins = &self.circuit.pins;
        let is_first = self.steps_done == 0;
        self.steps_done += 1;
        self.latched.clear();
        self.latched.extend(pins.latches.iter().map(|latch| match latch.init {
            _ if !is_first => latch.next.word(&self.words),
            init => u64::from(init == Some(true)).wrapping_neg(),
        }));
        pins.latches
            .iter()
            .zip(&self.latched)
            .for_each(|(l, &word)| self.words[l.lit.var()] = word);

        let (mut unsettled, mut tries) = (!0, 0);
        while unsettled != 0 && tries <= RETRIES {
            self.draw(unsettled, is_first, tries > 0);
            self.circuit.aig.simulate(&mut self.words);
            let broken = pins.constraints.iter().fold(0, |broken, &lit| broken | self.word(!lit));
            (unsettled, tries) = (self.alive & broken, tries + 1);
        }
        self.alive &= !unsettled;
        tries
    }

    fn draw(&mut self, runs: u64, is_first: bool, is_retry: bool) {
        let (pins, random) = (&self.circuit.pins, &mut self.random);
        for (&(_, input), &steady) in pins.inputs.iter().zip(&self.steady) {
            let mut flips = random.u64(..);
            if !is_first && !is_retry {
                let (a, b) = (random.u64(..), random.u64(..));
                flips &= !steady | a & b & a.rotate_left(17) & b.rotate_left(29);
            }
            self.words[input.var()] ^= flips & runs;
        }
        for latch in pins.latches.iter().filter(|latch| is_first && latch.init.is_none()) {
            self.words[latch.lit.var()] ^= random.u64(..) & runs;
        }
    }
}
