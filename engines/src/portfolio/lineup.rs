//! A portfolio as data, and the lanes that it gives on one task.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use deferent_core::{Engine, GaveUp, Lane, Link, Pass, Settings, Task};

use super::board::{Board, Message};
use super::panic_message;
use super::reuse::Reuse;
use crate::{bit, passes};

/// Which lanes race, and the passes that run before them.
#[derive(Clone, Default)]
pub struct Portfolio {
    pub(super) passes: Vec<Arc<dyn Pass>>,
    pub(super) entries: Vec<Entry>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub engine: Arc<dyn Engine>,
    pub settings: Settings,
    /// Without it, the entry stands for all the lanes that the engine itself offers.
    pub plan: Option<LanePlan>,
}

/// What a portfolio file says of one lane, beside its engine and options.
#[derive(Clone)]
pub(super) struct LanePlan {
    pub label: String,
    pub passes: Vec<Arc<dyn Pass>>,
    pub seed: u64,
    pub weight: u32,
    /// Its weight on a system that the bit-level engines can take too.
    pub weight_beside_bits: u32,
    pub delay: Duration,
    /// With fewer threads than this it is left out.
    pub min_threads: usize,
    pub is_spare: bool,
    pub repeats: bool,
}

/// A lane that is ready to run.
#[derive(Clone)]
pub(super) struct Entrant {
    pub engine: Arc<dyn Engine>,
    pub passes: Vec<Arc<dyn Pass>>,
    pub lane: Lane,
    /// For so long it runs only on a processor that no other lane wants.
    pub delay: Duration,
    /// Whether its evidence is a guess, whose refusal is nobody's fault.
    pub guesses: bool,
    /// Whether copies with other seeds may fill further processors.
    pub repeats: bool,
}

impl Entrant {
    fn new(engine: Arc<dyn Engine>, lane: Lane) -> Entrant {
        let (passes, delay) = Default::default();
        Entrant { engine, passes, lane, delay, guesses: false, repeats: false }
    }

    /// Whether other lanes may take its depths and lemmas unchecked.
    pub fn is_trusted(&self) -> bool {
        self.engine.is_built_in() && self.passes.iter().all(|pass| pass.is_built_in())
    }

    pub fn run(&self, task: &Task, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        if self.passes.is_empty() {
            return self.engine.run(task, &self.lane, link);
        }
        passes::run_behind(&self.passes, task, link, |task, link| {
            let Some(mut lane) = self.engine.lane_with(task, &self.lane.settings)? else {
                return Ok(());
            };
            (lane.label, lane.seed) = (self.lane.label.clone(), self.lane.seed);
            self.engine.run(task, &lane, link)
        })
    }
}

/// The lanes of one race.
#[derive(Default)]
pub(super) struct Lineup {
    /// They start at once.
    pub regulars: Vec<Entrant>,
    /// They start, in this order, when a processor is idle.
    pub spares: Vec<Entrant>,
}

impl Lineup {
    /// The one lane that tries the lemmas of an earlier proof of this depth.
    pub fn of_hints(depth: usize) -> Lineup {
        let entrant = Entrant::new(Arc::new(Reuse { depth }), Reuse::lane());
        Lineup { regulars: vec![Entrant { guesses: true, ..entrant }], spares: Vec::new() }
    }
}

impl Portfolio {
    /// The lanes that each of `engines` offers, with no passes.
    pub fn of_engines(engines: &[Arc<dyn Engine>]) -> Portfolio {
        let mut portfolio = Portfolio::default();
        engines.iter().for_each(|engine| portfolio.add_engine(engine.clone()));
        portfolio
    }

    /// Adds the lanes that `engine` offers, unless the portfolio names it already.
    pub fn add_engine(&mut self, engine: Arc<dyn Engine>) {
        if self.entries.iter().all(|entry| !Arc::ptr_eq(&entry.engine, &engine)) {
            self.entries.push(Entry { engine, settings: Settings::default(), plan: None });
        }
    }

    pub(super) fn has_one_engine(&self) -> bool {
        let is_same = |pair: &[Entry]| Arc::ptr_eq(&pair[0].engine, &pair[1].engine);
        self.entries.windows(2).all(is_same)
    }

    /// Bounded model checking alone, behind the same passes.
    pub(super) fn bounded_search(&self) -> Portfolio {
        let exact =
            self.passes.iter().filter(|pass| pass.is_built_in() && !pass.over_approximates());
        let bmc: Arc<dyn Engine> = Arc::new(crate::bmc());
        Portfolio { passes: exact.cloned().collect(), ..Portfolio::of_engines(&[bmc]) }
    }

    /// The lanes that have work on the board's task. The board hears why others have none.
    pub(super) fn line_up(&self, board: &Board, seed: u64) -> Lineup {
        let (task, mut lineup) = (&board.prepared().task, Lineup::default());
        for entry in &self.entries {
            let name = entry.engine.name();
            let mut entrants = Vec::new();
            match catch_unwind(AssertUnwindSafe(|| entry.entrants(task))) {
                Ok(Ok(found)) => entrants = found,
                Ok(Err(GaveUp(reason))) => board.send(Message::Remark(format!("{name}: {reason}"))),
                Err(panic) => board.send(Message::InternalError(panic_message(name, &*panic))),
            }
            for mut entrant in entrants {
                entrant.lane.seed = entrant.lane.seed.wrapping_add(seed);
                match &entry.plan {
                    Some(plan) if plan.is_spare => lineup.spares.push(entrant),
                    _ => lineup.regulars.push(entrant),
                }
            }
        }
        if lineup.regulars.is_empty() && !lineup.spares.is_empty() {
            lineup.regulars.push(lineup.spares.remove(0));
        }
        lineup
    }
}

impl Entry {
    fn entrants(&self, task: &Task) -> Result<Vec<Entrant>, GaveUp> {
        let Some(plan) = &self.plan else { return self.own_entrants(task) };
        if task.threads < plan.min_threads {
            return Ok(Vec::new());
        }
        let Some(mut lane) = self.planned_lane(plan, task)? else { return Ok(Vec::new()) };
        (lane.label, lane.seed) = (plan.label.clone(), plan.seed);
        let is_beside_bits = plan.weight_beside_bits != plan.weight && bit::fits(task);
        lane.weight = if is_beside_bits { plan.weight_beside_bits } else { plan.weight };
        let entrant = Entrant::new(self.engine.clone(), lane);
        let guesses = plan.passes.iter().any(|pass| pass.over_approximates());
        let (passes, delay, repeats) = (plan.passes.clone(), plan.delay, plan.repeats);
        Ok(vec![Entrant { passes, delay, guesses, repeats, ..entrant }])
    }

    /// The engine's own lanes. Those that this entry's options make alike run only once.
    fn own_entrants(&self, task: &Task) -> Result<Vec<Entrant>, GaveUp> {
        let mut entrants: Vec<Entrant> = Vec::new();
        for lane in self.engine.lanes(task)? {
            let entrant = self.adapted(lane, task)?;
            let new = &entrant.lane;
            let is_alike = |Entrant { lane, .. }: &Entrant| {
                (&lane.settings, lane.seed, lane.variant) == (&new.settings, new.seed, new.variant)
            };
            if self.settings.is_empty() || !entrants.iter().any(is_alike) {
                entrants.push(entrant);
            }
        }
        Ok(entrants)
    }

    /// One of the engine's own lanes, with this entry's options on top.
    fn adapted(&self, mut lane: Lane, task: &Task) -> Result<Entrant, GaveUp> {
        if !self.settings.is_empty() {
            let takes_many = |settings| -> Result<_, GaveUp> {
                Ok(self.engine.lane_with(task, settings)?.map(|lane| lane.takes_many))
            };
            let own = lane.settings.clone();
            lane.settings.overlay(&self.settings);
            let (before, after) = (takes_many(&own)?, takes_many(&lane.settings)?);
            if before != after {
                lane.takes_many = after.unwrap_or(false);
            }
        }
        Ok(Entrant::new(self.engine.clone(), lane))
    }

    /// Behind a pass, the engine is asked only when the pass has run.
    fn planned_lane(&self, plan: &LanePlan, task: &Task) -> Result<Option<Lane>, GaveUp> {
        let Some(first_pass) = plan.passes.first() else {
            return self.engine.lane_with(task, &self.settings);
        };
        match first_pass.suits(task) {
            Ok(()) => {
                let mut lane = Lane::new(&plan.label);
                lane.settings = self.settings.clone();
                Ok(Some(lane))
            }
            Err(reason) if task.alone => Err(reason),
            Err(_) => Ok(None),
        }
    }
}

impl fmt::Debug for Portfolio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.iter().map(|entry| entry.engine.name())).finish()
    }
}
