//! Proof obligations: cubes that lead to a bad state, and so must be shown unreachable.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use deferent_solvers::aig::Lit;

/// What is left of an obligation's attempts when it moves to the next frame.
const ATTEMPT_DECAY: f32 = 0.6;

/// With these inputs, each state of the cube keeps the constraints and enters the successor's cube,
/// or is bad if there is no successor.
pub(super) struct Obligation {
    pub cube: Vec<Lit>,
    /// Sorted. Under abstraction they include the latches that are taken to be free.
    pub inputs: Vec<Lit>,
    pub successor: Option<Rc<Obligation>>,
    /// Steps to the bad state.
    pub distance: usize,
    /// How often it was tried lately, which tells how hard it is.
    pub attempts: Cell<f32>,
}

impl Obligation {
    /// This obligation and those that it leads to.
    pub fn chain(&self) -> impl Iterator<Item = &Obligation> {
        std::iter::successors(Some(self), |obligation| obligation.successor.as_deref())
    }
}

/// The earliest frame goes first, then the farthest from the bad state, then the shortest cube.
type Rank = (usize, Reverse<usize>, usize, Reverse<u64>);

#[derive(Default)]
pub(super) struct ObligationQueue {
    entries: BTreeMap<Rank, Rc<Obligation>>,
    pushed: u64,
}

impl ObligationQueue {
    pub fn push(&mut self, frame: usize, obligation: Rc<Obligation>) {
        self.pushed += 1;
        let key =
            (frame, Reverse(obligation.distance), obligation.cube.len(), Reverse(self.pushed));
        self.entries.insert(key, obligation);
    }

    /// Keeps an obligation that is met in `from` for the later frame `to`.
    pub fn postpone(&mut self, from: usize, to: usize, obligation: Rc<Obligation>) {
        obligation.attempts.update(|attempts| attempts * ATTEMPT_DECAY.powi((to - from) as i32));
        self.push(to, obligation);
    }

    pub fn pop(&mut self, last_frame: usize) -> Option<(usize, Rc<Obligation>)> {
        let entry = self.entries.first_entry().filter(|entry| entry.key().0 <= last_frame)?;
        Some((entry.key().0, entry.remove()))
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
