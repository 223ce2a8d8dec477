//! The frames: for each number of steps, cubes that no run can be in by then.

use std::sync::Arc;

use deferent_solvers::aig::Lit;
use deferent_solvers::cone::ConeSolver;

use super::samples::Samples;
use super::team::Member;
use crate::bit::prepare::PreparedCircuit;

/// With more new lemmas than this, asking the solver again is quicker than looking through them.
const MAX_LEMMAS_TO_SCAN: usize = 400;

/// Sorted literals.
pub(super) type Cube = Arc<[Lit]>;

/// A state of a frame from which a lemma's cube can be entered.
pub(super) struct Escape {
    /// Its literals that do not have their initial value.
    pub changed: Box<[Lit]>,
    /// How many cubes the frame's solver had when the state was last known to be in it.
    pub checked: usize,
}

pub(super) struct Lemma {
    pub cube: Cube,
    signature: u64,
    /// Why it could not be pushed to the next frame.
    pub escape: Option<Escape>,
}

fn signature(cube: &[Lit]) -> u64 {
    cube.iter().fold(0, |bits, lit| bits | 1 << (lit.0.wrapping_mul(0x9e37_79b1) >> 26))
}

fn is_subset(small: &[Lit], large: &[Lit]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small.iter().all(|lit| rest.find(|&other| other >= lit) == Some(lit))
}

pub(super) struct Frame<'a> {
    pub solver: ConeSolver<'a>,
    /// The lemmas that hold here and in no later frame.
    pub lemmas: Vec<Lemma>,
    /// All cubes that the solver was given, including those that are subsumed by now.
    given: Vec<Cube>,
}

pub(super) struct Frames<'a> {
    model: &'a PreparedCircuit,
    initial: Vec<Lit>,
    /// Frame 0 is the initial states, and has no lemmas.
    pub frames: Vec<Frame<'a>>,
    /// Cubes that are known to be unreachable for good.
    invariants: Vec<Cube>,
    is_marked: Vec<bool>,
    pub samples: Samples<'a>,
    team: Option<Member>,
}

impl<'a> Frames<'a> {
    pub fn new(model: &'a PreparedCircuit, team: Option<Member>) -> Frames<'a> {
        let latches = model.pins.latches.iter();
        let initial: Vec<Lit> =
            latches.filter_map(|latch| Some(latch.lit ^ !latch.init?)).collect();
        let facts = [&model.pins.constraints[..], &initial].concat();
        let solver = ConeSolver::new(&model.network, &initial, &facts);
        let frames = vec![Frame { solver, lemmas: Vec::new(), given: Vec::new() }];
        let is_marked = vec![false; 2 * model.network.var_count()];
        Frames {
            model,
            initial,
            frames,
            invariants: Vec::new(),
            is_marked,
            samples: Samples::new(model),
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
    pub fn cubes_from(&self, frame: usize) -> impl Iterator<Item = &Cube> {
        self.frames[frame..].iter().flat_map(|frame| &frame.lemmas).map(|lemma| &lemma.cube)
    }

    pub fn grow(&mut self) {
        self.samples.grow();
        let mut solver =
            ConeSolver::new(&self.model.network, &self.initial, &self.model.pins.constraints);
        self.invariants.iter().for_each(|cube| solver.exclude(cube));
        self.frames.push(Frame { solver, lemmas: Vec::new(), given: self.invariants.clone() });
    }

    pub fn add_invariant(&mut self, cube: Cube) {
        self.give(&cube, 1, self.top());
        self.samples.exclude(usize::MAX, &cube);
        self.invariants.push(cube);
    }

    /// Excludes a cube from the frames up to `frame`.
    pub fn add(&mut self, frame: usize, cube: Cube) {
        self.team.as_ref().inspect(|team| team.post(frame, &cube));
        self.insert(frame, cube);
    }

    /// Takes the team's lemmas. Whoever has one for a frame has cleared the frames before it.
    pub fn catch_up(&mut self) {
        for (frame, cube) in self.team.as_mut().map(Member::news).unwrap_or_default() {
            (self.top()..frame).for_each(|_| self.grow());
            if self.excluded_up_to(frame, &cube).is_none() {
                self.insert(frame, cube);
            }
        }
    }

    fn insert(&mut self, frame: usize, cube: Cube) {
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
        self.frames[frame].lemmas.push(Lemma { cube, signature: bits, escape: None });
    }

    fn give(&mut self, cube: &Cube, first: usize, last: usize) {
        for frame in self.frames.iter_mut().take(last + 1).skip(first) {
            frame.solver.exclude(cube);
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
    pub fn part_of(&mut self, frame: usize, cube: &[Lit]) -> Option<Cube> {
        self.with_marked(cube, |frames, bits| frames.within_marked(frame, bits).cloned())
    }

    fn with_marked<T>(&mut self, cube: &[Lit], look: impl FnOnce(&Self, u64) -> T) -> T {
        cube.iter().for_each(|lit| self.is_marked[lit.index()] = true);
        let found = look(self, signature(cube));
        cube.iter().for_each(|lit| self.is_marked[lit.index()] = false);
        found
    }

    fn within_marked(&self, frame: usize, bits: u64) -> Option<&Cube> {
        let likely = self.frames[frame].lemmas.iter().filter(|lemma| lemma.signature & !bits == 0);
        likely
            .map(|lemma| &lemma.cube)
            .find(|cube| cube.iter().all(|lit| self.is_marked[lit.index()]))
    }

    /// Records that the last answer of the frame's solver keeps a lemma from being pushed.
    pub fn note_escape(&mut self, frame: usize, position: usize) {
        let Frame { solver, lemmas, given } = &mut self.frames[frame];
        let is_changed = |lit: &Lit| self.model.is_state(*lit) && !self.model.is_initial(*lit);
        let changed = solver.assigned().iter().copied().filter(is_changed).collect();
        lemmas[position].escape = Some(Escape { changed, checked: given.len() });
    }

    /// Whether the state that last kept a lemma from being pushed is surely still in its frame.
    pub fn still_escapes(&mut self, frame: usize, position: usize) -> bool {
        let Some(mut escape) = self.frames[frame].lemmas[position].escape.take() else {
            return false;
        };
        let given = self.frames[frame].given.len();
        let survives = given - escape.checked <= MAX_LEMMAS_TO_SCAN
            && self.with_marked(&escape.changed, |frames, _| {
                let may_hold = |&lit: &Lit| {
                    !frames.is_marked[(!lit).index()]
                        && (frames.is_marked[lit.index()] || !frames.model.rests_against(lit))
                };
                !frames.frames[frame].given[escape.checked..]
                    .iter()
                    .any(|cube| cube.iter().all(may_hold))
            });
        escape.checked = given;
        self.frames[frame].lemmas[position].escape = survives.then_some(escape);
        survives
    }

    /// Rebuilds the solver of a frame that is mostly subsumed lemmas.
    pub fn tidy(&mut self, frame: usize) {
        let live = self.invariants.len()
            + self.frames[frame..].iter().map(|f| f.lemmas.len()).sum::<usize>();
        if self.frames[frame].given.len() > live + live / 2 + 100 {
            let cubes: Vec<Cube> =
                self.cubes_from(frame).chain(&self.invariants).cloned().collect();
            let Frame { solver, lemmas, given } = &mut self.frames[frame];
            solver.replace_lemmas(cubes.iter().map(|cube| &**cube));
            lemmas.iter_mut().for_each(|lemma| lemma.escape = None);
            *given = cubes;
        }
    }
}
