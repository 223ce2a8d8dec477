//! Recent transitions that the solvers found, which answer most satisfiable queries again.
//!
//! Each model is completed in several random ways and simulated, 64 to a word. Asking whether any
//! of them enters a cube then takes a few machine instructions for each literal.

use deferent_solvers::aig::Lit;
use deferent_solvers::cone::ConeSolver;

use super::frames::SharedCube;
use crate::bit::prepare::PreparedCircuit;

const WORDS: usize = 32;
/// Samples made of each model.
const VARIANTS: usize = 8;

/// One bit for each sample.
type SampleSet = [u64; WORDS];

const NONE: SampleSet = [0; WORDS];

pub(super) struct Samples<'a> {
    circuit: &'a PreparedCircuit,
    random: fastrand::Rng,
    /// The state variables, and for each variable its position among them.
    states: Vec<Lit>,
    rows: Vec<u32>,
    /// For each state variable, the samples in which it is true before and after the step.
    before: Vec<SampleSet>,
    after: Vec<SampleSet>,
    /// For each frame, the samples that start in it.
    within: Vec<SampleSet>,
    /// The word that is being filled: the value of each variable of the circuit.
    draft: Vec<u64>,
    /// The frame of each model in the draft.
    draft_frames: Vec<usize>,
    /// Cubes that were excluded since the draft was begun, and from which frames.
    late_lemmas: Vec<(usize, SharedCube)>,
    oldest_word: usize,
}

impl<'a> Samples<'a> {
    pub fn new(circuit: &'a PreparedCircuit, seed: u64) -> Samples<'a> {
        let variables = (0..circuit.network.var_count()).map(Lit::positive);
        let states: Vec<Lit> = variables.filter(|&lit| circuit.is_state(lit)).collect();
        let mut rows = vec![0; circuit.network.var_count()];
        states.iter().zip(0..).for_each(|(state, row)| rows[state.var()] = row);
        Samples {
            circuit,
            random: fastrand::Rng::with_seed(seed),
            before: vec![NONE; states.len()],
            after: vec![NONE; states.len()],
            states,
            rows,
            within: vec![NONE],
            draft: vec![0; circuit.graph.aig.var_count()],
            draft_frames: Vec::new(),
            late_lemmas: Vec::new(),
            oldest_word: 0,
        }
    }

    pub fn grow(&mut self) {
        self.within.push(self.within[self.within.len() - 1]);
    }

    /// Keeps the model that the solver of `frame` has just found. Latches that it leaves open rest.
    pub fn record(&mut self, frame: usize, solver: &ConeSolver) {
        if self.draft_frames.is_empty() {
            self.begin_draft();
        }
        let runs = ((1 << VARIANTS) - 1) << (self.draft_frames.len() * VARIANTS);
        for lit in solver.assigned().iter().chain(solver.forced_leaves()) {
            let word = &mut self.draft[self.circuit.source(*lit).var()];
            *word = *word & !runs | runs & u64::from(!lit.is_negated()).wrapping_neg();
        }
        self.draft_frames.push(frame);
        if self.draft_frames.len() * VARIANTS == 64 {
            self.finish_draft();
        }
    }

    pub fn exclude(&mut self, frame: usize, cube: &SharedCube) {
        let inside = self.matching(&self.before, cube, [!0; WORDS]);
        if inside != NONE {
            for within in self.within.iter_mut().take(frame.saturating_add(1)) {
                within.iter_mut().zip(inside).for_each(|(within, inside)| *within &= !inside);
            }
        }
        if !self.draft_frames.is_empty() {
            self.late_lemmas.push((frame, cube.clone()));
        }
    }

    /// Whether a sample steps into `cube` from a state of `frame` outside it.
    pub fn enter(&self, frame: usize, cube: &[Lit]) -> bool {
        let entering = self.matching(&self.after, cube, self.within[frame]);
        entering != NONE && self.matching(&self.before, cube, entering) != entering
    }

    fn matching(&self, values: &[SampleSet], cube: &[Lit], mut samples: SampleSet) -> SampleSet {
        for lit in cube {
            let negation = u64::from(lit.is_negated()).wrapping_neg();
            let row = &values[self.rows[lit.var()] as usize];
            samples.iter_mut().zip(row).for_each(|(sample, value)| *sample &= value ^ negation);
        }
        samples
    }

    fn begin_draft(&mut self) {
        let pins = &self.circuit.graph.pins;
        pins.inputs.iter().for_each(|input| self.draft[input.1.var()] = self.random.u64(..));
        for latch in &pins.latches {
            let resting = latch.init.map(|init| u64::from(init).wrapping_neg());
            self.draft[latch.lit.var()] = resting.unwrap_or_else(|| self.random.u64(..));
        }
    }

    fn finish_draft(&mut self) {
        let (circuit, word) = (self.circuit, self.oldest_word);
        self.oldest_word = (word + 1) % WORDS;
        circuit.graph.aig.simulate(&mut self.draft);
        let value = |lit: Lit| circuit.source(lit).word(&self.draft);
        for (row, &state) in self.states.iter().enumerate() {
            (self.before[row][word], self.after[row][word]) =
                (value(state), value(circuit.next(state)));
        }
        let all = |lits: &[Lit]| lits.iter().fold(!0, |all, &lit| all & value(lit));
        let allowed = all(&circuit.pins.constraints);
        self.within.iter_mut().for_each(|within| within[word] = 0);
        for (position, frame) in self.draft_frames.drain(..).enumerate() {
            let runs = ((1 << VARIANTS) - 1) << (position * VARIANTS) & allowed;
            self.within[frame..].iter_mut().for_each(|within| within[word] |= runs);
        }
        for (frame, cube) in self.late_lemmas.drain(..) {
            let inside = all(&cube);
            self.within
                .iter_mut()
                .take(frame.saturating_add(1))
                .for_each(|within| within[word] &= !inside);
        }
    }
}
