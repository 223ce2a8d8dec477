//! What an engine is given, and how it answers.

use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::{Certificate, Lemmas, OptionInfo, Settings, System, Trace};

/// A way to decide properties. Engines race, and none is trusted: evidence is checked elsewhere.
pub trait Engine: Send + Sync {
    /// The name that `-e` takes.
    fn name(&self) -> &str;

    /// One line for `deferent plugins`.
    fn summary(&self) -> &str;

    /// Its [options](crate::EngineOption), which it reads from [`Lane::settings`].
    fn options(&self) -> Vec<OptionInfo> {
        Vec::new()
    }

    /// The configurations that should race on this task, or the reason why there is none.
    ///
    /// They run when `-e` names the engine, and when the portfolio says nothing of it.
    fn lanes(&self, _task: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![Lane::new(self.name())])
    }

    /// The one lane that a portfolio asks for with these settings, if it has work on this task.
    ///
    /// Override it if an option decides that, or whether the lane [takes many](Lane::takes_many).
    fn lane_with(&self, task: &Task, settings: &Settings) -> Result<Option<Lane>, GaveUp> {
        let first = self.lanes(task)?.into_iter().next();
        Ok(first.map(|lane| Lane { settings: settings.clone(), ..lane }))
    }

    /// Works until it has reported every property, or [`Link::proceed`] gives false.
    ///
    /// Unless the lane [takes many](Lane::takes_many), the task has exactly one property.
    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp>;

    /// Whether other lanes may take its cleared depths and shared lemmas unchecked. Only the
    /// engines that come with Deferent, and are tested with it, say so.
    #[doc(hidden)]
    fn is_built_in(&self) -> bool {
        false
    }
}

/// Why an engine cannot go on, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GaveUp(pub String);

impl GaveUp {
    /// The reason is a phrase, as in "the system has arrays".
    pub fn new(reason: impl Into<String>) -> GaveUp {
        GaveUp(reason.into())
    }
}

/// One configuration of an engine, run on its own thread.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lane {
    /// For progress lines and logs.
    pub label: String,
    /// Tells the engine's lanes apart; only the engine reads it.
    pub variant: usize,
    /// Its share of the processors, when there are more lanes than threads. The usual one is 100.
    /// With 0 it takes no turns, which suits a lane that only waits for another program.
    pub weight: u32,
    /// Whether it works on several properties at once.
    pub takes_many: bool,
    /// The values of its engine's [options](Engine::options).
    pub settings: Settings,
    /// The source of all its random choices. With the same seed it makes the same ones.
    pub seed: u64,
}

impl Lane {
    /// A lane of the usual weight and the default options, for one property at a time.
    pub fn new(label: impl Into<String>) -> Lane {
        let (label, settings) = (label.into(), Settings::default());
        Lane { label, variant: 0, weight: 100, takes_many: false, settings, seed: 0 }
    }
}

type Shared = Arc<dyn Any + Send + Sync>;

/// A sliced system, and the terms under which to work on it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Task {
    /// The transition relation and the properties, without the diagram.
    pub system: System,
    /// The last step that a bounded search should look at.
    pub bound: Option<usize>,
    /// How many lanes run at once.
    pub threads: usize,
    /// Whether this engine is the only one in the race.
    pub alone: bool,
    /// Whether a certificate may rest on [`Certificate::simple_path`].
    pub allow_simple_path: bool,
    /// Lemmas of an earlier proof. Any of them may be false now.
    pub hints: Option<Arc<Lemmas>>,
    prepared: Arc<Mutex<Vec<Shared>>>,
}

impl Task {
    /// A task for one engine on one thread, with no bound.
    pub fn new(system: System) -> Task {
        Task {
            system,
            bound: None,
            threads: 1,
            alone: true,
            allow_simple_path: true,
            hints: None,
            prepared: Arc::default(),
        }
    }

    /// The same terms of work, for another system.
    pub fn for_system(&self, system: System) -> Task {
        let Task { bound, threads, alone, allow_simple_path, .. } = *self;
        let (hints, prepared) = (self.hints.clone(), Arc::default());
        Task { system, bound, threads, alone, allow_simple_path, hints, prepared }
    }

    /// The one cell of type `T` that all lanes on this task share, for work that is done once.
    pub fn shared<T: Any + Send + Sync>(&self) -> Arc<OnceLock<T>> {
        let mut prepared = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        prepared.iter().find_map(|cell| cell.clone().downcast().ok()).unwrap_or_else(|| {
            let cell = Arc::new(OnceLock::new());
            prepared.push(cell.clone());
            cell
        })
    }
}

/// An engine's answer, with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a lane makes one verdict, and hands it on")]
pub enum Verdict {
    /// The properties hold in every run.
    Holds(Certificate),
    /// They fail on this run.
    Fails(Trace),
    /// A claim without evidence, as from an outside program. It stands only if no evidence comes,
    /// and is shown as unchecked.
    Vouched {
        /// Whether the properties are said to hold.
        holds: bool,
    },
}

/// How far a lane is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// Steps unrolled, or frames.
    pub depth: usize,
    /// How many lemmas it holds.
    pub lemmas: usize,
}

/// A lane's line to the race. Properties are positions in the task's system.
pub trait Link: Send + Sync {
    /// Whether to go on. Call it every few milliseconds from the lane's thread: this is also
    /// where the lane waits while others have their turn.
    fn proceed(&self) -> bool;

    /// As [`Link::proceed`], once `is_ready` holds. Until then other lanes have this one's turns.
    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool;

    /// Whether the lane should stop. It never waits, and any thread may call it.
    fn cancelled(&self) -> bool;

    /// Whether the property is still undecided.
    fn is_open(&self, property: usize) -> bool;

    /// Hands in evidence: a certificate for all of `properties` together, or a trace on which each
    /// of them fails. Gives whether it was accepted; refused evidence is an internal error.
    fn report(&self, properties: &[usize], verdict: Verdict) -> bool;

    /// States that the property fails in none of the first `steps` steps of any run.
    ///
    /// Other lanes hear of it only from a built-in engine.
    fn clear(&self, property: usize, steps: usize);

    /// The most steps that any lane has [cleared](Link::clear).
    fn cleared(&self, property: usize) -> usize;

    /// Tells how far the lane is, for progress lines and statistics.
    fn progress(&self, progress: Progress);

    /// Adds `queries` to the number of solver calls that the statistics show for the lane.
    fn count_queries(&self, _queries: u64) {}

    /// Counts work against a budget that does not depend on the clock, in units of about 20 µs.
    ///
    /// Each call of [`Link::proceed`] counts one. An engine that asks less often tells the rest
    /// here, estimated from sizes and never from a clock.
    fn count_work(&self, _units: u64) {}

    /// How many processors no lane wants just now. A lane may run that many helper threads for a
    /// while, which ask [`Link::cancelled`] and take no turns. That may make it get further
    /// on a budget, but must not change what is true of its evidence.
    fn idle_processors(&self) -> usize {
        0
    }

    /// Leaves the lemmas of an unfinished search to this lane's next run on some of the same
    /// properties. `lemmas` is called only if there can be such a run.
    fn keep_lemmas(&self, _lemmas: &mut dyn FnMut() -> Lemmas) {}

    /// What this lane [kept](Link::keep_lemmas). Any of it may be false, or about other variables.
    fn kept_lemmas(&self) -> Option<Arc<Lemmas>> {
        None
    }

    /// Offers invariants to all lanes. With those offered before, they must be inductive.
    ///
    /// A plugin's are checked first, and dropped if they are not.
    fn share(&self, lemmas: Lemmas);

    /// What was [shared](Link::share), oldest first, skipping `already_seen` batches.
    ///
    /// Each proved property is among them, with its proof's lemmas. A lemma may mention variables
    /// outside this task. A certificate that relies on a shared lemma must include it, and all that
    /// its induction needs; the race raises the certificate's depth if that lemma calls for it.
    fn shared(&self, already_seen: usize) -> Vec<Arc<Lemmas>>;
}
