//! IC3 on words as an engine, and the lanes that `-e ic3` runs.

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, OptionInfo, System, Task, Term};

use super::SmtIc3;
use super::options::{self, ABSTRACTION, RANGES, SmtIc3Options};
use crate::options::weighted_lane;
use crate::word::bmc::SmtBmc;
use crate::word::common::in_context;

pub(crate) struct WordIc3;

impl Engine for WordIc3 {
    fn name(&self) -> &str {
        "word-ic3"
    }

    fn summary(&self) -> &str {
        "IC3 on Z3, with model-based projection and with predicate abstraction"
    }

    fn options(&self) -> Vec<OptionInfo> {
        options::ALL.to_vec()
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lanes =
            vec![weighted_lane("ic3 projection", 120), weighted_lane("ic3 abstraction", 70)];
        lanes[1].settings.set(&ABSTRACTION, true);
        if task.alone {
            lanes.iter_mut().for_each(|lane| lane.settings.set(&RANGES, true));
        }
        Ok(lanes)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        in_context(lane, link, |context| {
            if !SmtBmc::new(context, &task.system).clear(link, 1)? {
                return Ok(());
            }
            let system = with_stateful_start(&task.system);
            let options = SmtIc3Options::of(&lane.settings);
            let mut ic3 = SmtIc3::new(context, task, &system, link, options);
            let ending = ic3.run();
            ic3.keep_lemmas();
            ending
        })
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// Makes a state of each input that both the initial condition and the rest of step 0 read, since
/// lemmas must be able to tell its values apart. Certificates may mention inputs.
fn with_stateful_start(original: &System) -> System {
    let mut system = original.clone();
    let inits = original.states.iter().filter_map(|state| state.init);
    let at_start = original.terms.vars_of(inits.chain(original.initial.iter().copied()));
    let constraints = original.constraints.iter().map(|constraint| constraint.term);
    let updates = original.states.iter().map(|state| state.next).chain(original.guards.clone());
    let later =
        original.terms.vars_of(updates.chain(constraints).chain([original.properties[0].bad]));
    let is_shared =
        |var: &Term| at_start.binary_search(var).is_ok() && later.binary_search(var).is_ok();
    system.inputs.retain(|input| !is_shared(&input.var));
    for input in original.inputs.iter().filter(|input| is_shared(&input.var)) {
        let next = system.add_input("next", original.terms.sort(input.var));
        system.add_state(input.var, None, next);
    }
    system
}
