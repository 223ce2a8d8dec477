//! Bounds for feedback loops over the reals: piecewise affine, with bounded inputs.
//!
//! The solver lists the affine pieces of a step (`explore`). Runs in floating point are steered
//! toward the property's failure (`runs`); one that gets there is followed in the real system
//! (`witness`). Otherwise linear programs cut a box around those runs down to polytopes that no
//! step leaves (`polytope`), whose facets are the lemmas of the proof.
//!
//! Floating point only guides the search. A counterexample is replayed and the lemmas are checked
//! in exact arithmetic, like all evidence.

mod affine;
mod explore;
mod invariant;
mod mode;
mod polytope;
mod programs;
mod runs;
mod variables;
mod witness;

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    Certificate, Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Sort, State, System, Task,
    Term, Verdict,
};
use deferent_solvers::smt::{Halt, SmtContext, SmtResult};

use crate::options::steps_within_bound;
use affine::Interval;
use explore::Explorer;
use invariant::COVERED_WIDTH;
use runs::Sampler;

const VARIABLES: EngineOption<usize> = EngineOption::count(
    "variables",
    8,
    1..=32,
    "the most real variables in a loop; the facets grow fast with their number",
);
const MODES: EngineOption<usize> = EngineOption::count(
    "modes",
    200,
    1..=10_000,
    "the most affine pieces of a step; each costs a linear program for each facet",
);
const FACETS: EngineOption<usize> = EngineOption::count(
    "facets",
    500,
    1..=100_000,
    "the most facets of an invariant; more are slow to check exactly",
);

/// How often the region in which modes are sought may grow to hold the runs.
const MAX_GROWTHS: usize = 8;
/// A variable that hardly moves is given at least this share of its size as room.
const LEAST_SPREAD: f64 = 1e-2;

pub struct Loops;

impl Engine for Loops {
    fn name(&self) -> &str {
        "loops"
    }

    fn summary(&self) -> &str {
        "bounds feedback loops over the reals with polytopes, or steers their inputs to a failure"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![VARIABLES.info(), MODES.info(), FACETS.info()]
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let System { terms, states, .. } = &task.system;
        if super::common::is_left_to_solvers(task) {
            return Ok(Vec::new());
        }
        if states.iter().any(|state| terms.sort(state.var) == Sort::Real) {
            return Ok(vec![Lane::new(self.name())]);
        }
        if task.alone { Err(GaveUp::new("the state has no real")) } else { Ok(Vec::new()) }
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let ending = SmtContext::run(link, |context| {
            let attempt = LoopSearch { context, task, lane, link };
            let mut ending = Halt::gave_up("the loop has too many variables");
            for variables in variables::candidates(context, &task.system)? {
                for discrete in discrete_choices(&task.system) {
                    if variables.len() <= lane.settings.get(&VARIABLES) {
                        ending = attempt.decide(&variables, discrete);
                    }
                    if !matches!(ending, Err(Halt::GaveUp(_))) {
                        return ending;
                    }
                }
            }
            ending
        });
        // Most systems with a real are no such loop, so beside other engines that is no news.
        if task.alone { ending } else { Ok(()) }
    }
}

/// The sets of state variables that may make the locations: all that are no reals, or else those
/// without counters.
fn discrete_choices(system: &System) -> Vec<Vec<&State>> {
    let having = |is_wanted: fn(Sort) -> bool| -> Vec<&State> {
        system.states.iter().filter(|state| is_wanted(system.terms.sort(state.var))).collect()
    };
    let mut choices = vec![
        having(|sort| matches!(sort, Sort::Bool | Sort::Enum(_) | Sort::Int | Sort::BitVec(_))),
        having(|sort| matches!(sort, Sort::Bool | Sort::Enum(_))),
    ];
    choices.dedup_by_key(|choice| choice.len());
    choices
}

struct LoopSearch<'a> {
    context: &'a Rc<SmtContext>,
    task: &'a Task,
    lane: &'a Lane,
    link: &'a Arc<dyn Link>,
}

impl LoopSearch<'_> {
    fn decide(&self, variables: &[Term], discrete: Vec<&State>) -> SmtResult<()> {
        let LoopSearch { context, task, lane, link } = *self;
        let (system, proceed) = (&task.system, || link.proceed());
        let mut explorer =
            Explorer::new(context, system, variables, discrete, lane.settings.get(&MODES))?;
        let mut region = vec![Interval::around(0.0, 4.0); variables.len()];
        for _ in 0..MAX_GROWTHS {
            explorer.cover(&region)?;
            let mut sampler =
                Sampler::new(&explorer.modes, &region, explorer.location_count(), lane.seed);
            sampler.sample(&proceed);
            context.proceed()?;
            let Sampler { states, extent, failure, .. } = sampler;
            if let Some(plan) = failure {
                return self.falsify(&explorer, &plan);
            }
            if !extent.iter().all(|range| range.is_bounded()) {
                break;
            }
            let extent: Vec<Interval> = extent.into_iter().map(with_room).collect();
            let needed =
                |range: &Interval| Interval::around(range.centre(), COVERED_WIDTH * range.radius());
            if region.iter().zip(&extent).all(|(covered, range)| covered.includes(needed(range))) {
                let facets = lane.settings.get(&FACETS);
                let lemmas = invariant::find(&mut explorer, &states, &extent, facets, &proceed);
                context.proceed()?;
                let Some(lemmas) = lemmas else {
                    return Halt::gave_up("no invariant polytope was found");
                };
                link.report(&[0], Verdict::Holds(Certificate::inductive(explorer.terms, lemmas)));
                return Ok(());
            }
            for (covered, range) in region.iter_mut().zip(&extent) {
                let wanted = needed(range);
                *covered = covered.hull(Interval::around(
                    wanted.centre().round(),
                    (2.0 * wanted.radius()).ceil() + 1.0,
                ));
            }
        }
        Halt::gave_up("the loop's variables seem to have no bound")
    }

    fn falsify(&self, explorer: &Explorer<'_>, plan: &[runs::PlannedStep]) -> SmtResult<()> {
        let is_within_bound =
            |steps: usize| steps_within_bound(self.task).is_none_or(|most| steps <= most);
        match witness::follow(self.context, &self.task.system, explorer, plan)? {
            Some(trace) if is_within_bound(trace.steps.len()) => {
                super::common::report_trace(&self.task.system, self.link, trace)
            }
            _ => Halt::gave_up("the loop seems to fail, but no run was found to confirm it"),
        }
    }
}

fn with_room(range: Interval) -> Interval {
    let radius = range.radius().max(LEAST_SPREAD * range.centre().abs());
    Interval::around(range.centre(), if radius > 0.0 { radius } else { LEAST_SPREAD })
}
