//! Random runs of a circuit, one in each bit of a machine word.

use crate::aig::Lit;
use crate::circuit::AigCircuit;

/// Fresh inputs for the runs that break a constraint, before they are given up.
const RETRIES: usize = 4;

/// 64 runs from the initial states.
pub struct RandomRuns<'a> {
    circuit: &'a AigCircuit,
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

impl<'a> RandomRuns<'a> {
    pub fn new(circuit: &'a AigCircuit, seed: u64) -> RandomRuns<'a> {
        let mut random = fastrand::Rng::with_seed(seed);
        let steady = circuit.pins.inputs.iter().map(|_| random.u64(..) << 16 | !0 << 56).collect();
        let words = vec![0; circuit.aig.var_count()];
        RandomRuns { circuit, random, words, alive: !0, steady, latched: Vec::new(), steps_done: 0 }
    }

    /// Runs that go on from the step with these values, in those of `valid` that it allows.
    pub fn after(
        circuit: &'a AigCircuit,
        words: Vec<u64>,
        valid: u64,
        seed: u64,
    ) -> RandomRuns<'a> {
        let alive = circuit.pins.constraints.iter().fold(valid, |all, lit| all & lit.word(&words));
        RandomRuns { words, alive, steps_done: 1, ..RandomRuns::new(circuit, seed) }
    }

    #[inline]
    pub fn word(&self, lit: Lit) -> u64 {
        lit.word(&self.words)
    }

    pub fn steps_done(&self) -> usize {
        self.steps_done
    }

    /// Simulates the next step, and gives how many tries that took.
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
                // Four random bits are all set once in 16 steps, and only then does a steady
                // input change.
                let rarely = a & b & a.rotate_left(17) & b.rotate_left(29);
                flips &= !steady | rarely;
            }
            self.words[input.var()] ^= flips & runs;
        }
        for latch in pins.latches.iter().filter(|latch| is_first && latch.init.is_none()) {
            self.words[latch.lit.var()] ^= random.u64(..) & runs;
        }
    }
}
