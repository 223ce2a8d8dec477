//! Generalisation: turns a blocked cube into a much larger one, whose negation is the lemma.
//!
//! `mic` drops literals one at a time toward a minimal inductive clause, and `down` tests each drop
//! (Bradley and Manna, 2007). A state that stands in the way is a counterexample to generalisation
//! (CTG): it may be blocked in the frame before, along with its own predecessors.

use std::cmp::Reverse;

use deferent_solvers::aig::Lit;

use super::options::DropOrder;
use super::{Ic3, Stoppable};

/// How much to spend on the states that stand in the way.
#[derive(Clone, Copy)]
pub(super) struct CtgEffort {
    /// CTGs to block in a row, for one literal.
    pub ctgs: usize,
    /// Cubes to try for one CTG, counting itself and its predecessors.
    pub reach: usize,
}

impl CtgEffort {
    pub const NONE: CtgEffort = CtgEffort { ctgs: 0, reach: 0 };
}

/// How often each state variable was in a recent lemma.
pub(super) struct Activity {
    scores: Vec<f32>,
    increment: f32,
    decay: f32,
}

impl Activity {
    pub fn new(var_count: usize, decay: f32) -> Activity {
        Activity { scores: vec![0.0; var_count], increment: 1.0, decay }
    }

    /// Later variables win ties: an internal signal says more than the latches that it reads.
    pub fn of(&self, lit: Lit) -> u64 {
        u64::from(self.scores[lit.var()].to_bits()) << 32 | u64::from(lit.0)
    }

    fn bump(&mut self, cube: &[Lit]) {
        self.increment /= self.decay;
        if self.increment > 1e30 {
            self.scores.iter_mut().for_each(|score| *score = score.max(1.0) / 1e30);
            self.increment /= 1e30;
        }
        cube.iter().for_each(|lit| self.scores[lit.var()] += self.increment);
    }
}

impl Ic3<'_> {
    /// Learns a lemma from `cube`, just found inductive relative to the frame before `frame`.
    /// Gives the last frame that it holds in.
    pub(super) fn learn(
        &mut self,
        frame: usize,
        mut cube: Vec<Lit>,
        effort: CtgEffort,
    ) -> Stoppable<usize> {
        self.shrink_to_core(frame - 1, &mut cube);
        self.generalise(frame, &mut cube, effort)?;
        self.activity.bump(&cube);
        let mut last = frame;
        while last < self.frames.top() && self.can_push(last, &cube)? {
            self.shrink_to_core(last, &mut cube);
            last += 1;
        }
        cube.sort_unstable();
        self.frames.add(last, cube.into());
        Ok(last)
    }

    fn can_push(&mut self, frame: usize, cube: &[Lit]) -> Stoppable<bool> {
        Ok(!self.frames.samples.enter(frame, cube)
            && self.is_relatively_inductive(frame, cube, false)?)
    }

    fn generalise(
        &mut self,
        frame: usize,
        cube: &mut Vec<Lit>,
        effort: CtgEffort,
    ) -> Stoppable<()> {
        self.order_literals(frame, cube);
        // While the other step runs it is not here, so the lemmas for its CTGs get the built-in one.
        let Some(mut step) = self.generalisation.take() else {
            return self.mic(frame, cube, effort);
        };
        let mut work = CubeInHand { ic3: self, frame, cube, effort, status: Ok(()) };
        step(&mut work);
        let status = work.status;
        self.generalisation = Some(step);
        status
    }

    /// Puts the literal to drop first at the end.
    fn order_literals(&mut self, frame: usize, cube: &mut [Lit]) {
        match self.options.order {
            DropOrder::Activity => cube.sort_unstable_by_key(|&lit| Reverse(self.activity.of(lit))),
            DropOrder::Reverse => cube.sort_unstable_by_key(|&lit| self.activity.of(lit)),
            DropOrder::Index => cube.sort_unstable_by_key(|&lit| Reverse(lit)),
        }
        if self.random.f32() < self.options.shuffle {
            self.random.shuffle(cube);
        }
        // What held one frame earlier is likely to hold here, and makes the frames converge.
        if self.options.parent
            && let Some(parent) = self.frames.part_of(frame - 1, cube)
        {
            cube.sort_by_key(|lit| parent.binary_search(lit).is_err());
        }
    }

    /// Tries to drop each literal, from the last. Those that have to stay move to the front.
    fn mic(&mut self, frame: usize, cube: &mut Vec<Lit>, effort: CtgEffort) -> Stoppable<()> {
        let (mut kept, mut candidate) = (Vec::new(), Vec::new());
        while cube.len() > kept.len().max(1) {
            candidate.clone_from(cube);
            let Some(dropped) = candidate.pop() else { break };
            if self.down(frame, &mut candidate, &kept, effort)? {
                std::mem::swap(cube, &mut candidate);
                kept.retain(|lit| cube.contains(lit));
            } else {
                cube[kept.len()..].rotate_right(1);
                kept.push(dropped);
            }
        }
        Ok(())
    }

    /// Widens `cube` until it is relatively inductive, or gives false if that would cost one of
    /// `kept`, which are its first literals.
    fn down(
        &mut self,
        frame: usize,
        cube: &mut Vec<Lit>,
        kept: &[Lit],
        effort: CtgEffort,
    ) -> Stoppable<bool> {
        let mut ctgs = 0;
        while !self.circuit.meets_initial(cube) && !self.frames.samples.enter(frame - 1, cube) {
            if self.is_relatively_inductive(frame - 1, cube, false)? {
                self.shrink_to_core(frame - 1, cube);
                return Ok(true);
            }
            let solver = self.frames.solver(frame - 1);
            if kept.iter().any(|&lit| solver.is_true(!lit)) {
                break;
            }
            let joined: Vec<Lit> =
                cube.iter().copied().filter(|&lit| solver.is_true(lit)).collect();
            if ctgs < effort.ctgs && frame > 1 {
                let (ctg, _) = self.justified_state(frame - 1);
                if self.block_ctg(frame - 1, ctg, &mut effort.reach.clone())? {
                    ctgs += 1;
                    continue;
                }
            }
            if joined.len() == cube.len() || !joined.starts_with(kept) {
                break;
            }
            (*cube, ctgs) = (joined, 0);
        }
        Ok(false)
    }

    /// Tries to block `cube` in `frame`, looking at no more than `budget` cubes.
    fn block_ctg(&mut self, frame: usize, cube: Vec<Lit>, budget: &mut usize) -> Stoppable<bool> {
        if frame == 0 || *budget == 0 || self.circuit.meets_initial(&cube) {
            return Ok(false);
        }
        *budget -= 1;
        if *budget == 0 && self.frames.samples.enter(frame - 1, &cube) {
            return Ok(false);
        }
        while !self.is_relatively_inductive(frame - 1, &cube, false)? {
            if *budget == 0 {
                return Ok(false);
            }
            let (predecessor, _) = self.justified_state(frame - 1);
            if !self.block_ctg(frame - 1, predecessor, budget)? {
                return Ok(false);
            }
        }
        self.learn(frame, cube, CtgEffort::NONE)?;
        Ok(true)
    }
}

/// A step that takes the place of [`Ic3::mic`].
pub type GeneralisationStep<'a> = Box<dyn FnMut(&mut dyn Generalising) + 'a>;

/// What such a step can do. Each move keeps the cube blocked, so no step can make IC3 unsound.
pub trait Generalising {
    fn frame(&self) -> usize;

    /// The literals, with the one to drop first at the end.
    fn cube(&self) -> &[Lit];

    /// The same literals, which may be reordered but not changed.
    fn cube_mut(&mut self) -> &mut [Lit];

    /// Widens the cube to a part without `dropped`, and gives whether there is one that is blocked.
    fn try_without(&mut self, dropped: &[Lit]) -> bool;

    fn mic(&mut self);
}

struct CubeInHand<'s, 'a> {
    ic3: &'s mut Ic3<'a>,
    frame: usize,
    cube: &'s mut Vec<Lit>,
    effort: CtgEffort,
    status: Stoppable<()>,
}

impl Generalising for CubeInHand<'_, '_> {
    fn frame(&self) -> usize {
        self.frame
    }

    fn cube(&self) -> &[Lit] {
        self.cube
    }

    fn cube_mut(&mut self) -> &mut [Lit] {
        self.cube
    }

    fn try_without(&mut self, dropped: &[Lit]) -> bool {
        let mut rest = self.cube.clone();
        rest.retain(|lit| !dropped.contains(lit));
        match self.ic3.down(self.frame, &mut rest, &[], self.effort) {
            Ok(true) => {
                *self.cube = rest;
                true
            }
            Ok(false) => false,
            Err(stopped) => {
                self.status = Err(stopped);
                false
            }
        }
    }

    fn mic(&mut self) {
        if let Err(stopped) = self.ic3.mic(self.frame, self.cube, self.effort) {
            self.status = Err(stopped);
        }
    }
}
