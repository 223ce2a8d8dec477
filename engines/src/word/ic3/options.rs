//! The options of IC3 on words.

use deferent_core::{EngineOption, OptionInfo, Settings};

use crate::word::common::ARITHMETIC;

pub const ABSTRACTION: EngineOption<bool> = EngineOption::switch(
    "abstraction",
    false,
    "on words, widen each predecessor to the predicates that hold in it, which suits control logic",
);
pub const RANGES: EngineOption<bool> = EngineOption::switch(
    "ranges",
    false,
    "on words, first prove ranges if the system has remainders; in a race `invgen` shares them",
);
const LOCAL: EngineOption<bool> = EngineOption::switch(
    "local",
    false,
    "on words, keep each lemma to one state of the machines, which suits the locations of a program",
);
const DROP_FIRST: EngineOption<&str> = EngineOption::choice(
    "drop-first",
    &["bounds", "modes", "any"],
    "on words, the literals to drop first; a lemma about modes alone is the likeliest to last",
);
const DROP_FAILURES: EngineOption<usize> = EngineOption::count(
    "drop-failures",
    10,
    0..=usize::MAX,
    "on words, the failed drops in a row after which the other literals are taken to be needed",
);
const SUM_QUERIES: EngineOption<usize> = EngineOption::count(
    "sum-queries",
    6,
    0..=1000,
    "on words, the failed queries to spend on replacing two inequalities of a cube by their sum",
);
const WEIGHTINGS: EngineOption<usize> = EngineOption::count(
    "weightings",
    6,
    1..=30,
    "on words, the weightings to try for one such sum; later ones have larger factors",
);
const GUESS_EFFORT: EngineOption<usize> = EngineOption::count(
    "guess-effort",
    30,
    0..=usize::MAX,
    "on words, the obligations to spend on a guess at a series of lemmas; 0 makes no guess",
);
const REBUILD: EngineOption<usize> = EngineOption::count(
    "rebuild",
    200,
    1..=1 << 30,
    "on words, the queries after which the solver is rebuilt, since each leaves atoms behind",
);

pub const ALL: [OptionInfo; 10] = [
    ABSTRACTION.info(),
    RANGES.info(),
    LOCAL.info(),
    DROP_FIRST.info(),
    DROP_FAILURES.info(),
    SUM_QUERIES.info(),
    WEIGHTINGS.info(),
    GUESS_EFFORT.info(),
    REBUILD.info(),
    ARITHMETIC.info(),
];

#[derive(Clone, Copy)]
pub enum DropFirst {
    Bounds,
    Modes,
    Any,
}

/// A lane's settings, read once.
#[derive(Clone, Copy)]
pub struct SmtIc3Options {
    pub abstraction: bool,
    pub ranges: bool,
    pub local: bool,
    pub drop_first: DropFirst,
    pub drop_failures: usize,
    pub sum_queries: usize,
    pub weightings: usize,
    pub guess_effort: usize,
    pub rebuild: usize,
}

impl SmtIc3Options {
    pub fn of(settings: &Settings) -> SmtIc3Options {
        SmtIc3Options {
            abstraction: settings.get(&ABSTRACTION),
            ranges: settings.get(&RANGES),
            local: settings.get(&LOCAL),
            drop_first: match settings.get(&DROP_FIRST) {
                "modes" => DropFirst::Modes,
                "any" => DropFirst::Any,
                _ => DropFirst::Bounds,
            },
            drop_failures: settings.get(&DROP_FAILURES),
            sum_queries: settings.get(&SUM_QUERIES),
            weightings: settings.get(&WEIGHTINGS),
            guess_effort: settings.get(&GUESS_EFFORT),
            rebuild: settings.get(&REBUILD),
        }
    }
}
