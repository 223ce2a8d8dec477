//! One method under one name, on bits where the system is finite and on words where it is not.

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, Task};

use crate::bit;

/// Added to the variant of a word-level lane.
const WORD_LANES: usize = 1 << 16;

pub(crate) struct Dispatcher<B, W> {
    pub bits: B,
    pub words: W,
}

impl<B: Engine, W: Engine> Engine for Dispatcher<B, W> {
    fn is_built_in(&self) -> bool {
        true
    }

    fn name(&self) -> &str {
        self.bits.name()
    }

    fn summary(&self) -> &str {
        self.bits.summary()
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lanes = if bit::fits(task) { self.bits.lanes(task)? } else { Vec::new() };
        if !bit::suffices(task) {
            let has_rivals = !lanes.is_empty();
            for mut lane in self.words.lanes(task)? {
                lane.variant += WORD_LANES;
                if has_rivals {
                    lane.label.push_str(" (words)");
                    lane.weight /= 2;
                }
                lanes.push(lane);
            }
        }
        Ok(lanes)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let Some(variant) = lane.variant.checked_sub(WORD_LANES) else {
            return self.bits.run(task, lane, link);
        };
        // The cone of one property can be finite when that of all together is not.
        if bit::suffices(task) {
            let lanes = self.bits.lanes(task)?;
            return self.bits.run(task, &lanes[variant % lanes.len()], link);
        }
        let mut lane = lane.clone();
        lane.variant = variant;
        self.words.run(task, &lane, link)
    }
}
