//! The options of IC3 on bits.

use deferent_core::{EngineOption, Lane, OptionInfo};

use crate::bit::prepare::{BACKWARD, REDUCE, THOROUGH};

const CTG: EngineOption<bool> = EngineOption::switch(
    "ctg",
    true,
    "on bits, block a state that keeps a literal from being dropped (a counterexample to \
     generalisation, or CTG); lemmas get shorter",
);
const CTG_MAX: EngineOption<usize> = EngineOption::count(
    "ctg-max",
    3,
    1..=100,
    "on bits, the CTGs to block in a row for one literal; the default is the paper's",
);
const CTG_REACH: EngineOption<usize> = EngineOption::count(
    "ctg-reach",
    1,
    1..=100,
    "on bits, the cubes to try for one CTG, counting its predecessors; more pays only on hard cubes",
);
pub const ADAPTIVE: EngineOption<bool> = EngineOption::switch(
    "adaptive",
    false,
    "on bits, let the effort on CTGs follow how often an obligation's successors came back",
);
pub const SIGNALS: EngineOption<bool> = EngineOption::switch(
    "signals",
    false,
    "on bits, let lemmas mention gates that read only latches; queries get slower",
);
pub const LOCALISED: EngineOption<bool> = EngineOption::switch(
    "localised",
    false,
    "on bits, take latches to be free until a spurious counterexample needs them",
);
pub const TEAM: EngineOption<bool> = EngineOption::switch(
    "team",
    false,
    "on bits, build one sequence of frames with the other lanes that say so; not with `signals`",
);
pub const MANY: EngineOption<bool> = EngineOption::switch(
    "many",
    false,
    "on bits, keep one sequence of frames for all properties, if there are several; it then joins \
     no team",
);
const ORDER: EngineOption<&str> = EngineOption::choice(
    "order",
    &["activity", "reverse", "index"],
    "on bits, the literals to drop first: those of few recent lemmas, of many, or the oldest",
);
const SHUFFLE: EngineOption<f64> = EngineOption::number(
    "shuffle",
    0.2,
    0.0..=1.0,
    "on bits, the chance of a random order instead, which gets a search out of a rut",
);
const DECAY: EngineOption<f64> = EngineOption::number(
    "decay",
    0.99,
    0.5..=1.0,
    "on bits, what is left of a literal's activity after each new lemma",
);
const PARENT: EngineOption<bool> = EngineOption::switch(
    "parent",
    true,
    "on bits, drop last the literals of a lemma in the frame before, so that frames converge",
);
const ATTEMPTS: EngineOption<usize> = EngineOption::count(
    "attempts",
    20,
    1..=1_000_000,
    "on bits, the recent tries after which an obligation is let go for a fresh bad state",
);
const SAMPLES: EngineOption<bool> = EngineOption::switch(
    "samples",
    true,
    "on bits, answer queries from recent transitions, which saves many of the satisfiable ones",
);
const FRAME_MEMORY: EngineOption<usize> = EngineOption::count(
    "frame-memory",
    512,
    0..=1 << 24,
    "on bits, the megabytes of frame solvers beyond which idle ones are dropped until needed again",
);

/// Those that matter to a search on its own, for one property.
pub const SEARCH_OPTIONS: [OptionInfo; 5] =
    [CTG.info(), ADAPTIVE.info(), SIGNALS.info(), LOCALISED.info(), REDUCE.info()];

pub const ALL: [OptionInfo; 18] = [
    CTG.info(),
    CTG_MAX.info(),
    CTG_REACH.info(),
    ADAPTIVE.info(),
    SIGNALS.info(),
    LOCALISED.info(),
    TEAM.info(),
    MANY.info(),
    ORDER.info(),
    SHUFFLE.info(),
    DECAY.info(),
    PARENT.info(),
    ATTEMPTS.info(),
    SAMPLES.info(),
    FRAME_MEMORY.info(),
    REDUCE.info(),
    THOROUGH.info(),
    BACKWARD.info(),
];

#[derive(Clone, Copy)]
pub enum DropOrder {
    Activity,
    Reverse,
    Index,
}

/// A lane's settings, read once.
#[derive(Clone, Copy)]
pub struct Ic3Options {
    pub seed: u64,
    pub ctg: bool,
    pub ctg_max: usize,
    pub ctg_reach: usize,
    pub adaptive: bool,
    pub localised: bool,
    pub order: DropOrder,
    pub shuffle: f32,
    pub decay: f32,
    pub parent: bool,
    pub attempts: f32,
    pub samples: bool,
    pub frame_bytes: usize,
}

impl Ic3Options {
    pub fn of(Lane { settings, seed, .. }: &Lane) -> Ic3Options {
        Ic3Options {
            seed: *seed,
            ctg: settings.get(&CTG),
            ctg_max: settings.get(&CTG_MAX),
            ctg_reach: settings.get(&CTG_REACH),
            adaptive: settings.get(&ADAPTIVE),
            localised: settings.get(&LOCALISED),
            order: match settings.get(&ORDER) {
                "reverse" => DropOrder::Reverse,
                "index" => DropOrder::Index,
                _ => DropOrder::Activity,
            },
            shuffle: settings.get(&SHUFFLE) as f32,
            decay: settings.get(&DECAY) as f32,
            parent: settings.get(&PARENT),
            attempts: settings.get(&ATTEMPTS) as f32,
            samples: settings.get(&SAMPLES),
            frame_bytes: settings.get(&FRAME_MEMORY) << 20,
        }
    }
}
