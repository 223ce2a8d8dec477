//! Random runs of a circuit, one in each bit of a machine word.

mod repair;

use crate::aig::Lit;
use crate::circuit::AigCircuit;
use repair::Repair;

/// The runs in which a steady input changes only to keep a constraint.
const STEADY_FOR_EVER: u64 = 0x5555_5555_5555_5555;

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
    /// The inputs, and in the first step the latches without an initial value.
    choices: Vec<Lit>,
    repair: Repair<'a>,
    latched: Vec<u64>,
    steps_done: usize,
}

impl<'a> RandomRuns<'a> {
    pub fn new(circuit: &'a AigCircuit, seed: u64) -> RandomRuns<'a> {
        let mut random = fastrand::Rng::with_seed(seed);
        let pins = &circuit.pins;
        let free_latches = pins.latches.iter().filter(|latch| latch.init.is_none());
        let inputs = pins.inputs.iter().map(|input| input.1);
        RandomRuns {
            circuit,
            words: vec![0; circuit.aig.var_count()],
            alive: !0,
            steady: pins.inputs.iter().map(|_| random.u64(..) << 16 | !0 << 56).collect(),
            choices: inputs.chain(free_latches.map(|latch| latch.lit)).collect(),
            repair: Repair::new(&circuit.aig, &pins.constraints),
            latched: Vec::new(),
            steps_done: 0,
            random,
        }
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

    /// Simulates the next step, and gives the number of gates that it evaluated.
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

        if !is_first {
            self.choices.truncate(pins.inputs.len());
        }
        self.draw(is_first);
        let work = self.repair.mend(&mut self.words, &self.choices, self.alive, &mut self.random);
        self.circuit.aig.simulate(&mut self.words);
        self.alive = pins.constraints.iter().fold(self.alive, |all, &lit| all & self.word(lit));
        work + self.words.len()
    }

    fn draw(&mut self, is_first: bool) {
        let random = &mut self.random;
        for (position, choice) in self.choices.iter().enumerate() {
            let mut flips = random.u64(..);
            if !is_first {
                let (a, b) = (random.u64(..), random.u64(..));
                // Four random bits are all set once in 16 steps, and only then does a steady
                // input change.
                let rarely = a & b & a.rotate_left(17) & b.rotate_left(29);
                flips &= !self.steady[position] | rarely & !STEADY_FOR_EVER;
            }
            self.words[choice.var()] ^= flips;
        }
    }
}
