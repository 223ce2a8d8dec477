//! The frames: for each number of steps, cubes that no run can be in by then.

use std::sync::Arc;

use deferent_solvers::aig::Lit;
use deferent_solvers::cone::ConeSolver;

use super::options::Ic3Options;
use super::samples::Samples;
use super::team::TeamMember;
use crate::bit::prepare::PreparedCircuit;

/// With more new lemmas than this, asking the solver again is quicker than looking through them.
const MAX_LEMMAS_TO_SCAN: usize = 400;

/// The solvers of the frames that were used last are kept whatever their size, since blocking one
/// obligation goes back and forth between a few frames.
const LEAST_SOLVERS: usize = 8;

/// Sorted literals.
pub(super) type SharedCube = Arc<[Lit]>;

/// A counterexample to pushing (CTP): a state of a frame from which a lemma's cube is entered.
pub(super) struct PushCounterexample {
    /// Its literals that do not have their initial value.
    pub changed: Box<[Lit]>,
    /// How many cubes the frame's solver had when the state was last known to be in it.
    pub checked: usize,
}

pub(super) struct Lemma {
    pub cube: SharedCube,
    signature: u64,
    /// Why it could not be pushed to the next frame.
    pub ctp: Option<PushCounterexample>,
}

fn signature(cube: &[Lit]) -> u64 {
    cube.iter().fold(0, |bits, lit| bits | 1 << (lit.0.wrapping_mul(0x9e37_79b1) >> 26))
}

fn is_subset(small: &[Lit], large: &[Lit]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small.iter().all(|lit| rest.find(|&other| other >= lit) == Some(lit))
}

#[derive(Default)]
pub(super) struct Frame<'a> {
    /// It has tables for every variable of the circuit, so it is there only while it is in use.
    solver: Option<Box<ConeSolver<'a>>>,
    /// The number of the latest query to it.
    last_used: u64,
    /// The lemmas that hold here and in no later frame.
    pub lemmas: Vec<Lemma>,
    /// All cubes that the solver was given, including those that are subsumed by now.
    given: Vec<SharedCube>,
}

pub(super) struct Frames<'a> {
    circuit: &'a PreparedCircuit,
    initial: Vec<Lit>,
    /// Frame 0 is the initial states, and has no lemmas.
    pub frames: Vec<Frame<'a>>,
    /// Cubes that are known to be unreachable for good.
    invariants: Vec<SharedCube>,
    is_marked: Vec<bool>,
    pub samples: Samples<'a>,
    team: Option<TeamMember>,
    uses: u64,
    max_solver_bytes: usize,
}

impl<'a> Frames<'a> {
    pub fn new(
        circuit: &'a PreparedCircuit,
        options: &Ic3Options,
        team: Option<TeamMember>,
    ) -> Frames<'a> {
        let latches = circuit.pins.latches.iter();
        let initial: Vec<Lit> =
            latches.filter_map(|latch| Some(latch.lit ^ !latch.init?)).collect();
        let frames = vec![Frame::default()];
        let is_marked = vec![false; 2 * circuit.network.var_count()];
        Frames {
            circuit,
            initial,
            frames,
            invariants: Vec::new(),
            is_marked,
            samples: Samples::new(circuit, options.seed),
            uses: 0,
            max_solver_bytes: options.frame_bytes,
            team,
        }
    }

    pub fn initial(&self) -> &[Lit] {
        &self.initial
    }

    pub fn top(&self) -> usize {
        self.frames.len() - 1
    }

    pub fn lemma_count(&self) -> usize {
        self.frames.iter().map(|frame| frame.lemmas.len()).sum()
    }

    /// The cubes that are excluded from `frame`, invariants aside.
    pub fn cubes_from(&self, frame: usize) -> impl Iterator<Item = &SharedCube> {
        self.frames[frame..].iter().flat_map(|frame| &frame.lemmas).map(|lemma| &lemma.cube)
    }

    pub fn grow(&mut self) {
        self.samples.grow();
        self.frames.push(Frame { given: self.invariants.clone(), ..Frame::default() });
    }

    /// The solver of `frame`, ready for a query.
    pub fn load_solver(&mut self, frame: usize) -> &mut ConeSolver<'a> {
        let (network, constraints) = (&self.circuit.network, &self.circuit.pins.constraints);
        let Frame { solver, last_used, given, .. } = &mut self.frames[frame];
        self.uses += 1;
        *last_used = self.uses;
        solver.get_or_insert_with(|| {
            let start: &[Lit] = if frame == 0 { &self.initial } else { &[] };
            let facts = [constraints, start].concat();
            let mut solver = ConeSolver::new(network, &self.initial, &facts);
            given.iter().for_each(|cube| solver.exclude(cube));
            Box::new(solver)
        })
    }

    /// The solver that has just answered a query about `frame`.
    pub fn solver(&self, frame: usize) -> &ConeSolver<'a> {
        self.frames[frame].solver.as_ref().expect("no solver is released during a query")
    }

    /// Keeps the transition that the solver of `frame` has just found.
    pub fn record_sample(&mut self, frame: usize) {
        if let Some(solver) = &self.frames[frame].solver {
            self.samples.record(frame, solver);
        }
    }

    /// Drops the solvers that were used longest ago, until the rest fit in their memory. No answer
    /// of a solver may be needed any more.
    pub fn release_idle_solvers(&mut self) {
        let bytes = |frame: &Frame| frame.solver.as_ref().map_or(0, |solver| solver.bytes());
        let mut total: usize = self.frames.iter().map(bytes).sum();
        if total <= self.max_solver_bytes {
            return;
        }
        let mut loaded: Vec<&mut Frame> =
            self.frames.iter_mut().filter(|frame| frame.solver.is_some()).collect();
        loaded.sort_unstable_by_key(|frame| frame.last_used);
        loaded.truncate(loaded.len().saturating_sub(LEAST_SOLVERS));
        for frame in loaded {
            if total > self.max_solver_bytes {
                total -= bytes(frame);
                frame.solver = None;
            }
        }
    }

    pub fn add_invariant(&mut self, cube: SharedCube) {
        self.give(&cube, 1, self.top());
        self.samples.exclude(usize::MAX, &cube);
        self.invariants.push(cube);
    }

    /// The cubes that are unreachable for good.
    pub fn invariants(&self) -> &[SharedCube] {
        &self.invariants
    }

    /// Makes invariants of the lemmas whose cubes `are_unreachable`, and gives those cubes.
    pub fn make_invariants(
        &mut self,
        are_unreachable: impl Fn(&SharedCube) -> bool,
    ) -> Vec<SharedCube> {
        let known = self.invariants.len();
        for frame in 1..=self.top() {
            let lemmas = self.frames[frame].lemmas.extract_if(.., |l| are_unreachable(&l.cube));
            for cube in lemmas.map(|lemma| lemma.cube).collect::<Vec<_>>() {
                self.give(&cube, frame + 1, self.top());
                self.samples.exclude(usize::MAX, &cube);
                self.invariants.push(cube);
            }
        }
        self.invariants[known..].to_vec()
    }

    /// Excludes a cube from the frames up to `frame`.
    pub fn add(&mut self, frame: usize, cube: SharedCube) {
        self.team.as_ref().inspect(|team| team.post(frame, &cube));
        self.insert(frame, cube);
    }

    /// Takes the team's lemmas. Whoever has one for a frame has cleared the frames before it.
    pub fn catch_up(&mut self) {
        for (frame, cube) in self.team.as_mut().map(TeamMember::news).unwrap_or_default() {
            (self.top()..frame).for_each(|_| self.grow());
            if self.excluded_up_to(frame, &cube).is_none() {
                self.insert(frame, cube);
            }
        }
    }

    fn insert(&mut self, frame: usize, cube: SharedCube) {
        let bits = signature(&cube);
        let mut known_up_to = 0;
        for position in 1..=frame {
            self.frames[position].lemmas.retain(|old| {
                let is_subsumed = bits & !old.signature == 0 && is_subset(&cube, &old.cube);
                if is_subsumed && old.cube.len() == cube.len() {
                    known_up_to = position;
                }
                !is_subsumed
            });
        }
        self.give(&cube, known_up_to + 1, frame);
        self.samples.exclude(frame, &cube);
        self.frames[frame].lemmas.push(Lemma { cube, signature: bits, ctp: None });
    }

    fn give(&mut self, cube: &SharedCube, first: usize, last: usize) {
        for frame in self.frames.iter_mut().take(last + 1).skip(first) {
            if let Some(solver) = &mut frame.solver {
                solver.exclude(cube);
            }
            frame.given.push(cube.clone());
        }
    }

    /// The last frame, from `frame` on, that a single lemma excludes `cube` from.
    pub fn excluded_up_to(&mut self, frame: usize, cube: &[Lit]) -> Option<usize> {
        self.with_marked(cube, |frames, bits| {
            (frame..=frames.top()).rev().find(|&frame| frames.within_marked(frame, bits).is_some())
        })
    }

    /// A lemma of just this frame whose cube is part of `cube`.
    pub fn part_of(&mut self, frame: usize, cube: &[Lit]) -> Option<SharedCube> {
        self.with_marked(cube, |frames, bits| frames.within_marked(frame, bits).cloned())
    }

    fn with_marked<T>(&mut self, cube: &[Lit], look: impl FnOnce(&Self, u64) -> T) -> T {
        cube.iter().for_each(|lit| self.is_marked[lit.index()] = true);
        let found = look(self, signature(cube));
        cube.iter().for_each(|lit| self.is_marked[lit.index()] = false);
        found
    }

    fn within_marked(&self, frame: usize, bits: u64) -> Option<&SharedCube> {
        let likely = self.frames[frame].lemmas.iter().filter(|lemma| lemma.signature & !bits == 0);
        likely
            .map(|lemma| &lemma.cube)
            .find(|cube| cube.iter().all(|lit| self.is_marked[lit.index()]))
    }

    /// Records that the last answer of the frame's solver keeps a lemma from being pushed.
    pub fn note_ctp(&mut self, frame: usize, position: usize) {
        let is_changed = |lit: &Lit| self.circuit.is_state(*lit) && !self.circuit.is_initial(*lit);
        let changed = self.solver(frame).assigned().iter().copied().filter(is_changed).collect();
        let Frame { lemmas, given, .. } = &mut self.frames[frame];
        lemmas[position].ctp = Some(PushCounterexample { changed, checked: given.len() });
    }

    /// Whether the state that last kept a lemma from being pushed is surely still in its frame.
    pub fn still_has_ctp(&mut self, frame: usize, position: usize) -> bool {
        let Some(mut ctp) = self.frames[frame].lemmas[position].ctp.take() else {
            return false;
        };
        let given = self.frames[frame].given.len();
        let survives = given - ctp.checked <= MAX_LEMMAS_TO_SCAN
            && self.with_marked(&ctp.changed, |frames, _| {
                let may_hold = |&lit: &Lit| {
                    !frames.is_marked[(!lit).index()]
                        && (frames.is_marked[lit.index()] || !frames.circuit.rests_against(lit))
                };
                !frames.frames[frame].given[ctp.checked..]
                    .iter()
                    .any(|cube| cube.iter().all(may_hold))
            });
        ctp.checked = given;
        self.frames[frame].lemmas[position].ctp = survives.then_some(ctp);
        survives
    }

    /// Rebuilds the solver of a frame that is mostly subsumed lemmas.
    pub fn tidy(&mut self, frame: usize) {
        let live = self.invariants.len()
            + self.frames[frame..].iter().map(|f| f.lemmas.len()).sum::<usize>();
        if self.frames[frame].given.len() > live + live / 2 + 100 {
            let cubes: Vec<SharedCube> =
                self.cubes_from(frame).chain(&self.invariants).cloned().collect();
            let Frame { solver, lemmas, given, .. } = &mut self.frames[frame];
            if let Some(solver) = solver {
                solver.replace_lemmas(cubes.iter().map(|cube| &**cube));
            }
            lemmas.iter_mut().for_each(|lemma| lemma.ctp = None);
            *given = cubes;
        }
    }
}
