//! One method under one name, on bits where the system is finite and on words where it is not.

use std::sync::Arc;

use deferent_core::{Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Settings, Task};

use crate::bit;

const LEVEL: EngineOption<&str> = EngineOption::choice(
    "level",
    &["auto", "bits", "words"],
    "whether it works on gates with SAT or on words with Z3; `auto` takes bits where the system \
     is finite, since they are mostly quicker",
);

pub(crate) struct Dispatcher<B, W> {
    pub bits: B,
    pub words: W,
}

fn is_on_bits(task: &Task, settings: &Settings) -> bool {
    match settings.get(&LEVEL) {
        "auto" => bit::fits(task),
        level => level == "bits",
    }
}

impl<B: Engine, W: Engine> Engine for Dispatcher<B, W> {
    fn name(&self) -> &str {
        self.bits.name()
    }

    fn summary(&self) -> &str {
        self.bits.summary()
    }

    fn options(&self) -> Vec<OptionInfo> {
        let mut options = vec![LEVEL.info()];
        for option in self.bits.options().into_iter().chain(self.words.options()) {
            if !options.contains(&option) {
                options.push(option);
            }
        }
        options
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lanes = if bit::fits(task) { self.bits.lanes(task)? } else { Vec::new() };
        if !bit::suffices(task) {
            let has_rivals = !lanes.is_empty();
            for mut lane in self.words.lanes(task)? {
                if has_rivals {
                    lane.settings.set(&LEVEL, "words");
                    lane.label.push_str(" (words)");
                    lane.weight /= 2;
                }
                lanes.push(lane);
            }
        }
        Ok(lanes)
    }

    fn lane_with(&self, task: &Task, settings: &Settings) -> Result<Option<Lane>, GaveUp> {
        match is_on_bits(task, settings) {
            true => self.bits.lane_with(task, settings),
            false if bit::suffices(task) && !task.alone => Ok(None),
            false => self.words.lane_with(task, settings),
        }
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        // This is decided anew, since the cone of one property can be finite when that of all
        // together is not.
        if is_on_bits(task, &lane.settings) || bit::suffices(task) && !task.alone {
            self.bits.run(task, lane, link)
        } else {
            self.words.run(task, lane, link)
        }
    }

    fn is_built_in(&self) -> bool {
        true
    }
}
