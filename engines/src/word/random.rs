//! Random simulation on the evaluator. It reaches depths that no unrolling does.
//!
//! In each run every input gets a habit, such as keeping one value, since deep bugs mostly need
//! the same thing to happen many times over. It never proves anything, and each trace is replayed
//! by the checker.

use std::sync::Arc;

use deferent_core::{
    Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Simulator, Task, Term, Trace,
    Value,
};
use deferent_solvers::smt::Halt;

use super::common::dice::{Dice, is_unwieldy};
use super::common::{MAX_STEPS, report_trace};
use crate::options::{steps_within_bound, weighted_lane};

const TERM_EFFORT: EngineOption<usize> = EngineOption::count(
    "term-effort",
    200,
    0..=1 << 30,
    "on words, the millions of terms to evaluate before other engines get the time; 0 is no limit",
);

/// Terms to evaluate when the search is bounded, since BMC then covers every run.
const BOUNDED_EFFORT: usize = 200_000;
/// Draws of inputs before a run is given up for its constraints.
const TRIES: usize = 20;
/// Runs in a row that cannot take two steps, after which simulation is hopeless.
const MAX_FALSE_STARTS: usize = 100;
/// A run goes this far even if its fractions have become long, and slow to work with.
const LONG_FRACTION_STEPS: usize = 1000;

pub struct WordSimulation;

impl Engine for WordSimulation {
    fn name(&self) -> &str {
        "sim"
    }

    fn summary(&self) -> &str {
        "random simulation"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![TERM_EFFORT.info()]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        if super::common::is_left_to_solvers(task) {
            return Ok(Vec::new());
        }
        Ok(vec![weighted_lane(self.name(), 25)])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let system = &task.system;
        let size = system.terms.subterms(system.roots()).len();
        let effort = match lane.settings.get(&TERM_EFFORT) {
            _ if task.bound.is_some() => BOUNDED_EFFORT,
            0 => usize::MAX,
            millions => millions.saturating_mul(1_000_000),
        };
        let mut steps_left = effort / size;
        let longest = steps_within_bound(task).unwrap_or(MAX_STEPS);
        let (mut dice, mut simulator) =
            (Dice::new(system, lane.seed), Simulator::new(system, []).rounding());
        let (mut false_starts, mut runs) = (0, 0u32);
        while steps_left > 0 && false_starts < MAX_FALSE_STARTS && link.proceed() {
            runs += 1;
            // Every length gets about the same share of the time. Without choices one run is all.
            let has_choices = super::common::has_choices(system);
            let length =
                if has_choices { 64 << (4 * (runs.trailing_zeros() / 3).min(4)) } else { longest };
            let seed = dice.random.clone();
            let mut walk = RandomWalk { dice: &mut dice, simulator: &mut simulator, link };
            let (steps, fails) = walk.run(length.min(longest).min(steps_left), &mut |_| {});
            if fails {
                let mut trace = Trace::default();
                walk.dice.random = seed;
                walk.run(steps, &mut |given| trace.steps.push(given));
                return match report_trace(system, link, trace) {
                    Err(Halt::GaveUp(reason)) if !link.cancelled() => Err(GaveUp(reason)),
                    _ => Ok(()),
                };
            }
            steps_left = if has_choices { steps_left.saturating_sub(steps + TRIES) } else { 0 };
            false_starts = if steps < 2 { false_starts + 1 } else { 0 };
        }
        Ok(())
    }
}

struct RandomWalk<'a, 's> {
    dice: &'a mut Dice<'s>,
    simulator: &'a mut Simulator<'s>,
    link: &'a Arc<dyn Link>,
}

impl RandomWalk<'_, '_> {
    /// Gives the number of steps taken, and whether the property fails in the last.
    fn run(&mut self, length: usize, record: &mut dyn FnMut(Vec<(Term, Value)>)) -> (usize, bool) {
        let system = self.dice.system;
        self.dice.start_run();
        self.simulator.restart();
        for step in 0..length {
            let Some(given) = self.step(step == 0) else { return (step, false) };
            if !self.simulator.is_certain(system.properties[0].bad) {
                return (step, false);
            }
            record(given);
            if self.simulator.holds(system.properties[0].bad) {
                return (step + 1, true);
            }
            if step % 16 == 15 {
                self.link.progress(Progress { depth: step, lemmas: 0 });
                let is_slow = |value: &Value| match value {
                    Value::Real(real) if step < LONG_FRACTION_STEPS => {
                        is_unwieldy(&Value::Int(real.floor()))
                    }
                    _ => is_unwieldy(value),
                };
                if !self.link.proceed()
                    || system.states.iter().any(|s| is_slow(self.simulator.value(s.var)))
                {
                    return (step + 1, false);
                }
            }
        }
        (length, false)
    }

    /// Takes a step that fails the property or can go on, and gives its choices.
    fn step(&mut self, is_first: bool) -> Option<Vec<(Term, Value)>> {
        let (system, simulator) = (self.dice.system, &mut *self.simulator);
        (0..TRIES).find_map(|attempt| {
            let mut given = self.dice.inputs(attempt > 0);
            if is_first {
                let free = system.states.iter().filter(|state| state.init.is_none());
                given.extend(free.map(|state| (state.var, self.dice.draw(state.var))));
            }
            if attempt == 0 {
                simulator.step(&given)
            } else {
                simulator.retry(&given)
            }
            simulator.compute_inputs(&mut given);
            let is_useful = simulator.guards_hold() || simulator.holds(system.properties[0].bad);
            (is_useful && simulator.constraints_hold()).then_some(given)
        })
    }
}
