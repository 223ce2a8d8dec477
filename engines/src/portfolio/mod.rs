//! The race: the lanes of a portfolio, each on its own thread, until every property is decided.
//!
//! A [`Portfolio`] says which lanes there are. The referee, on the calling thread, starts them and
//! watches the limits. Each has a seat, which takes turns on the processors of a [`Pool`], and runs
//! its engine in one attempt or several. All evidence goes to the board, which has it checked.

mod attempt;
mod board;
mod claims;
mod cones;
mod field;
mod file;
mod groups;
mod invariants;
mod lineup;
mod memory;
mod outcome;
mod pool;
mod prelude;
mod referee;
mod resources;
mod reuse;
mod seat;
mod selection;
mod shorten;
mod turns;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use deferent_core::{Engine, Lemmas, Registry, System};

pub use lineup::Portfolio;
pub use outcome::{Answer, Claim, Event, LaneStatistics, Outcome, RaceResult};
pub use pool::Pool;
pub use resources::processor_time;

/// The limits and terms of a race.
#[derive(Clone, Debug)]
pub struct RaceOptions {
    /// How many lanes run at once. A `pool` has its own number.
    pub threads: usize,
    /// The processors to share with other races. Without them the race has its own.
    pub pool: Option<Pool>,
    /// Its lanes' weights against those of other races in the pool, in percent.
    pub priority: u32,
    /// Counted from the start of the race.
    pub timeout: Option<Duration>,
    /// A limit that does not depend on the clock or the load: the
    /// [work](deferent_core::Link::count_work) of all lanes together. See [`RaceOptions::WORK_PER_SECOND`].
    pub work: Option<u64>,
    /// The last step that bounded searches look at.
    pub bound: Option<usize>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    /// Whether proofs are checked. Counterexamples always are.
    pub certify: bool,
    /// Whether a counterexample waits for a bounded search for a shorter one.
    pub shorten: bool,
    /// Whether a certificate may rest on distinct states.
    pub allow_simple_path: bool,
    /// Whether an unknown outcome comes with the [invariants](Outcome::invariants) of the race.
    pub keep_invariants: bool,
    /// Added to the seed of each lane.
    pub seed: u64,
    /// Lemmas of an earlier proof, none of them trusted.
    pub hints: Option<Lemmas>,
    /// The depth of that proof's induction.
    pub hint_depth: usize,
    /// Ends the race when set.
    pub interrupt: Arc<AtomicBool>,
    /// Takes single properties out of the race while it runs.
    pub withdrawn: Option<Withdrawn>,
}

/// Tells whether the property at a position needs no answer any more, as when another race has
/// settled what it stands for. It is asked every few milliseconds. Such a property ends as unknown.
#[derive(Clone)]
pub struct Withdrawn(pub Arc<dyn Fn(usize) -> bool + Send + Sync>);

impl std::fmt::Debug for Withdrawn {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Withdrawn")
    }
}

impl RaceOptions {
    /// Roughly the [work](RaceOptions::work) that one processor does in a second.
    pub const WORK_PER_SECOND: u64 = 50_000;
}

impl Default for RaceOptions {
    fn default() -> RaceOptions {
        RaceOptions {
            threads: resources::processors(),
            pool: None,
            priority: 100,
            timeout: None,
            work: None,
            bound: None,
            memory: None,
            certify: true,
            shorten: false,
            allow_simple_path: true,
            keep_invariants: false,
            seed: 0,
            hints: None,
            hint_depth: 1,
            interrupt: Arc::default(),
            withdrawn: None,
        }
    }
}

impl Portfolio {
    /// Races the lanes on the properties of a [finished](System::finish) system.
    ///
    /// Returns when all is decided or a limit is reached. The losers stop soon after, and the
    /// [`Pool`] waits for them when it is dropped.
    pub fn race(
        &self,
        system: &System,
        options: &RaceOptions,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> RaceResult {
        referee::run(self, system, &[], options, on_event)
    }
}

/// As [`Portfolio::race`], with the lanes that each of `engines` offers and the standard passes.
pub fn race(
    system: &System,
    engines: &[Arc<dyn Engine>],
    options: &RaceOptions,
    on_event: &mut dyn FnMut(Event<'_>),
) -> RaceResult {
    let mut built_in = Registry::default();
    crate::register(&mut built_in);
    let passes = Portfolio::standard(&built_in).passes;
    Portfolio { passes, ..Portfolio::of_engines(engines) }.race(system, options, on_event)
}

fn panic_message(who: &str, panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("{who} panicked: {}", text.unwrap_or("no message"))
}
