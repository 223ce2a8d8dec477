//! Turns a cube that cannot be entered into a much larger one.
//!
//! Literals are dropped one at a time. A state that stands in the way is a counterexample to
//! generalisation (CTG): it may be excluded from the frame before, along with its own predecessors.

use deferent_solvers::aig::Lit;

use super::{Ic3, Step};

/// Now and then another order gets a search out of a rut.
const SHUFFLE_CHANCE: f32 = 0.2;

/// How much to spend on the states that stand in the way.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// CTGs to exclude in a row, for one literal.
    pub obstacles: usize,
    /// Cubes to try for one CTG, counting itself and its predecessors.
    pub reach: usize,
}

impl Effort {
    pub const LEAST: Effort = Effort { obstacles: 0, reach: 0 };
    pub const USUAL: Effort = Effort { obstacles: 3, reach: 1 };
}

/// How often each state variable was in a recent lemma.
pub(super) struct Priority {
    scores: Vec<f32>,
    increment: f32,
}

impl Priority {
    pub fn new(var_count: usize) -> Priority {
        Priority { scores: vec![0.0; var_count], increment: 1.0 }
    }

    /// Later variables win ties: an internal signal says more than the latches that it reads.
    pub fn of(&self, lit: Lit) -> u64 {
        u64::from(self.scores[lit.var()].to_bits()) << 32 | u64::from(lit.0)
    }

    fn bump(&mut self, cube: &[Lit]) {
        self.increment /= 0.99;
        if self.increment > 1e30 {
            self.scores.iter_mut().for_each(|score| *score = score.max(1.0) / 1e30);
            self.increment /= 1e30;
        }
        cube.iter().for_each(|lit| self.scores[lit.var()] += self.increment);
    }
}

impl Ic3<'_> {
    /// Learns a lemma from `cube`, just found impossible to enter from the frame before `frame`.
    /// Gives the last frame that it holds in.
    pub(super) fn learn(
        &mut self,
        frame: usize,
        mut cube: Vec<Lit>,
        effort: Effort,
    ) -> Step<usize> {
        self.shrink_to_core(frame - 1, &mut cube);
        self.generalise(frame, &mut cube, effort)?;
        self.priority.bump(&cube);
        let mut last = frame;
        while last < self.frames.top() && self.is_closed(last, &cube)? {
            self.shrink_to_core(last, &mut cube);
            last += 1;
        }
        cube.sort_unstable();
        self.frames.add(last, cube.into());
        Ok(last)
    }

    fn is_closed(&mut self, frame: usize, cube: &[Lit]) -> Step<bool> {
        Ok(!self.frames.samples.enter(frame, cube) && self.cannot_enter(frame, cube, false)?)
    }

    fn generalise(&mut self, frame: usize, cube: &mut Vec<Lit>, effort: Effort) -> Step<()> {
        // The next literal to try is the last one. Those that have to stay move to the front.
        cube.sort_unstable_by_key(|&lit| std::cmp::Reverse(self.priority.of(lit)));
        if self.random.f32() < SHUFFLE_CHANCE {
            self.random.shuffle(cube);
        }
        // What held one frame earlier is likely to hold here, and makes the frames converge.
        if let Some(parent) = self.frames.part_of(frame - 1, cube) {
            cube.sort_by_key(|lit| parent.binary_search(lit).is_err());
        }
        let (mut kept, mut candidate) = (Vec::new(), Vec::new());
        while cube.len() > kept.len().max(1) {
            candidate.clone_from(cube);
            let Some(dropped) = candidate.pop() else { break };
            if self.close(frame, &mut candidate, &kept, effort)? {
                std::mem::swap(cube, &mut candidate);
                kept.retain(|lit| cube.contains(lit));
            } else {
                cube[kept.len()..].rotate_right(1);
                kept.push(dropped);
            }
        }
        Ok(())
    }

    /// Widens `cube` until it cannot be entered, or gives false if that would cost one of `kept`.
    fn close(
        &mut self,
        frame: usize,
        cube: &mut Vec<Lit>,
        kept: &[Lit],
        effort: Effort,
    ) -> Step<bool> {
        let mut obstacles = 0;
        while !self.model.meets_initial(cube) && !self.frames.samples.enter(frame - 1, cube) {
            if self.cannot_enter(frame - 1, cube, false)? {
                self.shrink_to_core(frame - 1, cube);
                return Ok(true);
            }
            let solver = &self.frames.frames[frame - 1].solver;
            if kept.iter().any(|&lit| solver.is_true(!lit)) {
                break;
            }
            let joined: Vec<Lit> =
                cube.iter().copied().filter(|&lit| solver.is_true(lit)).collect();
            if obstacles < effort.obstacles && frame > 1 {
                let (obstacle, _) = self.justified_state(frame - 1);
                if self.exclude_soon(frame - 1, obstacle, &mut effort.reach.clone())? {
                    obstacles += 1;
                    continue;
                }
            }
            if joined.len() == cube.len() || !joined.starts_with(kept) {
                break;
            }
            (*cube, obstacles) = (joined, 0);
        }
        Ok(false)
    }

    /// Tries to exclude `cube` from `frame`, looking at no more than `budget` cubes.
    fn exclude_soon(&mut self, frame: usize, cube: Vec<Lit>, budget: &mut usize) -> Step<bool> {
        if frame == 0 || *budget == 0 || self.model.meets_initial(&cube) {
            return Ok(false);
        }
        *budget -= 1;
        if *budget == 0 && self.frames.samples.enter(frame - 1, &cube) {
            return Ok(false);
        }
        while !self.cannot_enter(frame - 1, &cube, false)? {
            if *budget == 0 {
                return Ok(false);
            }
            let (predecessor, _) = self.justified_state(frame - 1);
            if !self.exclude_soon(frame - 1, predecessor, budget)? {
                return Ok(false);
            }
        }
        self.learn(frame, cube, Effort::LEAST)?;
        Ok(true)
    }
}
