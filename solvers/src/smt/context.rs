//! A Z3 context, and its ties to the lane that works in it.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use deferent_core::{GaveUp, Link};

use super::z3::RawContext;

/// How often a lane's watcher looks for cancellation.
const WATCH_INTERVAL: Duration = Duration::from_millis(10);
/// What a new context and its first solver cost, in the units of [`Link::count_work`].
const WORK_TO_START: u64 = 400;

/// Why work ends without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    GaveUp(String),
}

pub type SmtResult<T> = Result<T, Halt>;

impl Halt {
    pub fn gave_up<T>(reason: impl Into<String>) -> SmtResult<T> {
        Err(Halt::GaveUp(reason.into()))
    }
}

/// A Z3 context with the means to stop it. Once stopped, it answers nothing but
/// [`Halt::Cancelled`], since an interrupted context can be wrong.
pub struct SmtContext {
    pub(super) z3: Rc<RawContext>,
    pub(super) tuning: Tuning,
    /// Without a link, nothing stops it.
    link: Option<Arc<dyn Link>>,
    /// Dropping it ends the watcher.
    _watcher: Option<Sender<()>>,
}

/// How the solvers of a context search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub seed: u64,
    /// Whether linear problems get Z3's default settings, instead of those for small queries.
    pub has_default_arithmetic: bool,
}

impl SmtContext {
    /// A context that takes turns, stops and counts its queries through `link`.
    pub fn new(link: &Arc<dyn Link>, tuning: Tuning) -> Result<Rc<SmtContext>, GaveUp> {
        link.count_work(WORK_TO_START);
        let z3 = Rc::new(RawContext::new());
        let (interrupter, watched) = (z3.interrupter(), link.clone());
        let (alive, ended) = mpsc::channel();
        let watch = move || {
            // An interrupt between two checks is lost, so it is repeated.
            while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if watched.cancelled() {
                    interrupter.interrupt();
                }
            }
        };
        std::thread::Builder::new().spawn(watch).map_err(|e| GaveUp::new(e.to_string()))?;
        Ok(Rc::new(SmtContext { z3, tuning, link: Some(link.clone()), _watcher: Some(alive) }))
    }

    /// Runs `work` in a context that follows `link`.
    pub fn run(
        link: &Arc<dyn Link>,
        work: impl FnOnce(&Rc<SmtContext>) -> SmtResult<()>,
    ) -> Result<(), GaveUp> {
        SmtContext::run_tuned(link, Tuning::default(), work)
    }

    /// As [`SmtContext::run`], with another seed or other settings.
    pub fn run_tuned(
        link: &Arc<dyn Link>,
        tuning: Tuning,
        work: impl FnOnce(&Rc<SmtContext>) -> SmtResult<()>,
    ) -> Result<(), GaveUp> {
        if !link.proceed() {
            return Ok(());
        }
        match work(&SmtContext::new(link, tuning)?) {
            Err(Halt::GaveUp(reason)) if !link.cancelled() => Err(GaveUp(reason)),
            _ => Ok(()),
        }
    }

    /// A context outside any race.
    pub fn unwatched() -> Rc<SmtContext> {
        let z3 = Rc::new(RawContext::new());
        Rc::new(SmtContext { z3, tuning: Tuning::default(), link: None, _watcher: None })
    }

    /// The source of every random choice of the lane that has this context.
    pub fn seed(&self) -> u64 {
        self.tuning.seed
    }

    /// Waits for the lane's turn.
    pub fn proceed(&self) -> SmtResult<()> {
        let goes_on = self.link.as_ref().is_none_or(|link| link.proceed());
        if goes_on { self.vouch(()) } else { Err(Halt::Cancelled) }
    }

    pub(super) fn count_query(&self) {
        if let Some(link) = &self.link {
            link.count_queries(1);
        }
    }

    pub(super) fn count_work(&self, units: u64) {
        if let Some(link) = &self.link {
            link.count_work(units);
        }
    }

    /// Passes on an answer only if the context cannot have been interrupted before it.
    pub(super) fn vouch<T>(&self, answer: T) -> SmtResult<T> {
        let is_cancelled = self.link.as_ref().is_some_and(|link| link.cancelled());
        if is_cancelled { Err(Halt::Cancelled) } else { Ok(answer) }
    }
}
