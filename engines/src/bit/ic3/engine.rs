//! IC3 as an engine, and the lanes that `-e ic3` runs.

use std::sync::Arc;

use deferent_core::{
    Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Settings, Task, Verdict,
};

use super::Ic3;
use super::generalise::GeneralisationStep;
use super::many::ManyProperties;
use super::options::{self, ADAPTIVE, Ic3Options, LOCALISED, MANY, SIGNALS, TEAM};
use super::team::TeamMember;
use crate::bit::prepare::{
    BACKWARD, PreparedCircuit, REDUCE, THOROUGH, lanes_if_finite, may_be_reversible,
};

/// More lanes than this mostly repeat each other's work.
const MAX_LANES: usize = 16;
/// Enough for a processor of its own, once there are two.
const LEAD_WEIGHT: u32 = 250;
const SIDE_WEIGHT: u32 = 30;

/// The label of each lane and what it switches on, in the order in which further processors take
/// them up. Each lane has a seed of its own.
const LANES: [(&str, &[EngineOption<bool>]); 6] = [
    ("ic3", &[TEAM]),
    ("ic3 localised", &[LOCALISED]),
    ("ic3 signals", &[SIGNALS]),
    ("ic3 adaptive", &[ADAPTIVE, TEAM]),
    ("ic3 solo", &[ADAPTIVE]),
    ("ic3 partner", &[TEAM]),
];

pub(crate) struct BitIc3;

impl Engine for BitIc3 {
    fn name(&self) -> &str {
        "ic3"
    }

    fn summary(&self) -> &str {
        "IC3/PDR: builds an inductive invariant, or finds a counterexample"
    }

    fn options(&self) -> Vec<OptionInfo> {
        options::ALL.to_vec()
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let own_processors = task.threads.saturating_sub(if task.alone { 0 } else { 2 });
        let count = if task.threads == 1 { 1 } else { own_processors.clamp(4, MAX_LANES) };
        let mut lanes = Vec::new();
        for position in 0..count {
            let (round, (label, switches)) =
                (position / LANES.len(), LANES[position % LANES.len()]);
            let lane = lanes.push_mut(Lane::new(label));
            if round > 0 {
                lane.label = format!("{label} {}", round + 1);
            }
            if count > 1 {
                switches.iter().for_each(|switch| lane.settings.set(switch, true));
            }
            if position == 0 && task.system.properties.len() > 1 {
                lane.settings.set(&MANY, true);
                lane.takes_many = true;
            }
            lane.seed = position as u64;
            lane.weight = match position {
                0 => LEAD_WEIGHT,
                _ if own_processors > 1 && lane.settings.get(&TEAM) => 4 * SIDE_WEIGHT,
                _ => SIDE_WEIGHT,
            };
        }
        if may_be_reversible(task) {
            let backward = lanes.push_mut(Lane::new("ic3 backward"));
            backward.settings.set(&BACKWARD, true);
            backward.weight = LEAD_WEIGHT;
        }
        lanes_if_finite(task, lanes)
    }

    fn lane_with(&self, task: &Task, settings: &Settings) -> Result<Option<Lane>, GaveUp> {
        if settings.get(&BACKWARD) && !task.alone && !may_be_reversible(task) {
            return Ok(None);
        }
        let mut lane = Lane::new(self.name());
        (lane.takes_many, lane.settings) = (settings.get(&MANY), settings.clone());
        Ok(lanes_if_finite(task, vec![lane])?.pop())
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        if let Some(circuit) = prepare(task, lane, link)? {
            run(task, lane, link, &circuit, None);
        }
        Ok(())
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// The circuit that the lane works on, if it has any work.
pub fn prepare(
    task: &Task,
    lane: &Lane,
    link: &Arc<dyn Link>,
) -> Result<Option<Arc<PreparedCircuit>>, GaveUp> {
    let Some(mut circuit) = PreparedCircuit::in_direction(task, lane, link)? else {
        return Ok(None);
    };
    let depth = lane.settings.get(&THOROUGH);
    if depth > 0 && !circuit.is_reversed() {
        let merged = circuit.thoroughly_reduced(depth, &**link);
        if !task.alone && !merged.is_much_smaller_than(&circuit) {
            return Ok(None);
        }
        circuit = Arc::new(merged);
    }
    if lane.settings.get(&SIGNALS)
        && let Some(extended) = circuit.with_internal_signals()
    {
        return Ok(Some(Arc::new(extended)));
    }
    Ok(Some(circuit))
}

/// The verdict on a task's only property, unless the lane is stopped. Nothing is reported.
pub fn search(task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<Option<Verdict>, GaveUp> {
    let Some(circuit) = prepare(task, lane, link)? else { return Ok(None) };
    let mut ic3 = Ic3::new(task, &circuit, &**link, Ic3Options::of(lane), None);
    Ok(ic3.run().ok())
}

/// Runs IC3 on what [`prepare`] gave, with `generalisation` in place of the built-in step.
pub fn run<'a>(
    task: &'a Task,
    lane: &Lane,
    link: &'a Arc<dyn Link>,
    circuit: &'a PreparedCircuit,
    generalisation: Option<GeneralisationStep<'a>>,
) {
    // The members of a team must number their variables alike.
    let has_many = circuit.pins.bads.len() > 1;
    let is_shared =
        !circuit.has_signals() && !circuit.is_reversed() && lane.settings.get(&THOROUGH) == 0;
    let can_join = lane.settings.get(&TEAM) && is_shared && !has_many;
    let team = if can_join { TeamMember::join(task, lane.settings.get(&REDUCE)) } else { None };
    let mut ic3 = Ic3::new(task, circuit, &**link, Ic3Options::of(lane), team);
    ic3.generalisation = generalisation;
    let verdict = match has_many {
        // It reports as it goes.
        true => ManyProperties::new(&mut ic3).run().map(|()| None),
        false => ic3.run().map(Some),
    };
    ic3.report_progress();
    if let Ok(Some(verdict)) = verdict {
        link.report(&[0], verdict);
    }
    ic3.keep_lemmas();
}
