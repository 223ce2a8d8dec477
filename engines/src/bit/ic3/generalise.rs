//! Turns a cube that cannot be entered into a much larger one.
//!
//! Literals are dropped one at a time. A state that stands in the way is a counterexample to
//! generalisation (CTG): it may be excluded from the frame before, along with its own predecessors.

use std::rc::Rc;

use super::{Search, Step, tune};
use crate::bit::aig::Lit;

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

impl Search<'_> {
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
        while last < self.frames.top() && !(tune!("SAMPLES", 7) & 2 != 0 && self.frames.samples.enter(last, &cube, &cube)) && self.cannot_enter(last, &cube, false)? {
            self.shrink_to_core(last, &mut cube);
            last += 1;
        }
        cube.sort_unstable();
        let cube: Rc<[Lit]> = cube.into();
        self.frames.add(last, cube);
        Ok(last)
    }

    fn generalise(&mut self, frame: usize, cube: &mut Vec<Lit>, effort: Effort) -> Step<()> {
        // The next literal to try is the last one. Those that have to stay move to the front.
        cube.sort_unstable_by_key(|&lit| std::cmp::Reverse(self.priority.of(lit)));
        if self.random.usize(..100) < tune!("SHUF", 20) {
            self.random.shuffle(cube);
        }
        // What held one frame earlier is likely to hold here, and makes the frames converge.
        if let Some(parent) = self.frames.part_of(frame - 1, cube) {
            if tune!("PARENT", 0) == 1
                && parent.len() < cube.len()
                && self.cannot_enter(frame - 1, &parent, false)?
            {
                *cube = parent.to_vec();
                self.shrink_to_core(frame - 1, cube);
                return Ok(());
            }
            cube.sort_by_key(|lit| parent.binary_search(lit).is_err());
        }
        let (mut kept, mut candidate) = (Vec::new(), Vec::new());
        let mut failures = 0;
        while cube.len() > kept.len().max(1) && failures < tune!("FAILS", 1000000) {
            candidate.clone_from(cube);
            let Some(dropped) = candidate.pop() else { break };
            if self.close(frame, &mut candidate, &kept, effort)? {
                std::mem::swap(cube, &mut candidate);
                kept.retain(|lit| cube.contains(lit));
                failures = 0;
            } else {
                cube.pop();
                cube.insert(kept.len(), dropped);
                kept.push(dropped);
                failures += 1;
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
        while !self.model.meets_initial(cube) {
            let outside = if tune!("SAMPLES", 7) & 8 != 0 { &cube[..] } else { kept };
            if tune!("SAMPLES", 7) & 1 != 0 && self.frames.samples.enter(frame - 1, outside, cube) {
                self.queries[2] += 1;
                break;
            }
            if self.cannot_enter(frame - 1, cube, false)? {
                self.shrink_to_core(frame - 1, cube);
                return Ok(true);
            }
            let solver = &self.frames.frames[frame - 1].solver;
            let is_hopeless = match tune!("HOPE", 0) {
                0 => kept.iter().any(|&lit| !solver.is_true(lit)),
                1 => kept.iter().any(|&lit| solver.is_true(!lit)),
                _ => false,
            };
            if is_hopeless {
                break;
            }
            let joined: Vec<Lit> = cube
                .iter()
                .copied()
                .filter(|&lit| {
                    solver.relies_on(lit) || tune!("JOIN", 0) == 1 && solver.is_true(lit)
                })
                .collect();
            if obstacles < effort.obstacles && frame > 1 {
                let (obstacle, _) = self.lift(frame - 1, false);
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
        if *budget == 0 && tune!("SAMPLES", 7) & 2 != 0 && self.frames.samples.enter(frame - 1, &cube, &cube) {
            self.queries[2] += 1;
            return Ok(false);
        }
        while !self.cannot_enter(frame - 1, &cube, false)? {
            if *budget == 0 {
                return Ok(false);
            }
            let (predecessor, _) = self.lift(frame - 1, false);
            if !self.exclude_soon(frame - 1, predecessor, budget)? {
                return Ok(false);
            }
        }
        self.learn(frame, cube, Effort::LEAST)?;
        Ok(true)
    }
}
