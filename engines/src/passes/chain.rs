//! Passes applied one after another, and an engine's work behind them.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Pass, Progress, Task, Trace, Verdict,
};
use rustc_hash::FxHashMap;

/// A task after some passes, with the way back.
pub(crate) struct Prepared {
    pub task: Task,
    /// In the order in which the passes ran.
    lifts: Vec<Box<dyn Lift>>,
    /// Whether one of them added runs.
    pub over_approximates: bool,
    /// Whether all of them are built in, so that a depth cleared here holds for the original.
    pub is_trusted: bool,
}

impl Prepared {
    /// The task before any pass.
    pub fn new(task: Task) -> Prepared {
        Prepared { task, lifts: Vec::new(), over_approximates: false, is_trusted: true }
    }

    /// Applies one more pass. After an error all is as it was.
    pub fn apply(&mut self, pass: &dyn Pass, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let Some((mut system, lift)) = pass.apply(&self.task, link)? else { return Ok(()) };
        let broken = |how: &str| GaveUp(format!("the pass `{}` {how}", pass.name()));
        if system.properties.len() != self.task.system.properties.len() {
            return Err(broken("changed the number of properties"));
        }
        if !pass.is_built_in() {
            system.finish().map_err(|error| broken(&format!("made a system in which {error}")))?;
        }
        self.task = self.task.for_system(system);
        self.lifts.push(lift);
        self.is_trusted &= pass.is_built_in();
        self.over_approximates |= pass.over_approximates();
        Ok(())
    }

    /// Whether some pass changed the system.
    pub fn is_changed(&self) -> bool {
        !self.lifts.is_empty()
    }

    pub fn lift_trace(&self, trace: Trace) -> Trace {
        self.lifts.iter().rev().fold(trace, |trace, lift| lift.trace(trace))
    }

    pub fn lift_certificate(&self, certificate: Certificate) -> Certificate {
        self.lifts.iter().rev().fold(certificate, |certificate, lift| lift.certificate(certificate))
    }
}

/// Runs `work` on what `passes` make of the task, with a link that lifts its evidence.
///
/// The first lane that comes applies the passes for all lanes on this task.
pub(crate) fn run_behind(
    passes: &[Arc<dyn Pass>],
    task: &Task,
    link: &Arc<dyn Link>,
    work: impl FnOnce(&Task, &Arc<dyn Link>) -> Result<(), GaveUp>,
) -> Result<(), GaveUp> {
    match prepare_once(passes, task, link) {
        Some(Ok(prepared)) => {
            let lifting: Arc<dyn Link> =
                Arc::new(Lifting { link: link.clone(), prepared: prepared.clone() });
            work(&prepared.task, &lifting)
        }
        // Beside other engines, a pass that does not apply is no reason worth telling.
        Some(Err(reason)) if task.alone => Err(reason),
        _ => Ok(()),
    }
}

/// What each list of passes has made of one task, by the names of the passes.
#[derive(Default)]
struct Preparations(Mutex<FxHashMap<Vec<String>, Arc<Preparation>>>);

#[derive(Default)]
struct Preparation {
    is_under_way: AtomicBool,
    result: OnceLock<Result<Arc<Prepared>, GaveUp>>,
}

/// Lets the next lane try when it is dropped, even by a panic.
struct UnderWay<'a>(&'a Preparation);

impl Drop for UnderWay<'_> {
    fn drop(&mut self) {
        self.0.is_under_way.store(false, Release);
    }
}

/// Gives `None` if the lane was cancelled first.
fn prepare_once(
    passes: &[Arc<dyn Pass>],
    task: &Task,
    link: &Arc<dyn Link>,
) -> Option<Result<Arc<Prepared>, GaveUp>> {
    let names = passes.iter().map(|pass| pass.name().to_owned()).collect();
    let cell = task.shared::<Preparations>();
    let all = &cell.get_or_init(Preparations::default).0;
    let shared =
        all.lock().unwrap_or_else(PoisonError::into_inner).entry(names).or_default().clone();
    while shared.is_under_way.swap(true, Acquire) {
        if !link.proceed_when(&|| !shared.is_under_way.load(Acquire)) {
            return None;
        }
    }
    let _under_way = UnderWay(&shared);
    if shared.result.get().is_none() {
        let result = prepare(passes, task, link);
        if link.cancelled() {
            return None;
        }
        shared.result.get_or_init(|| result.map(Arc::new));
    }
    shared.result.get().cloned()
}

fn prepare(
    passes: &[Arc<dyn Pass>],
    task: &Task,
    link: &Arc<dyn Link>,
) -> Result<Prepared, GaveUp> {
    // A clone would share the cells of the task that is about to keep the result, and so leak.
    let mut prepared = Prepared::new(task.for_system(task.system.clone()));
    for pass in passes {
        prepared.apply(&**pass, link)?;
    }
    if prepared.is_changed() {
        prepared.task.hints = None;
    }
    Ok(prepared)
}

/// The link of an engine whose evidence is about a transformed system.
struct Lifting {
    link: Arc<dyn Link>,
    prepared: Arc<Prepared>,
}

impl Link for Lifting {
    fn proceed(&self) -> bool {
        self.link.proceed()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        self.link.proceed_when(is_ready)
    }

    fn cancelled(&self) -> bool {
        self.link.cancelled()
    }

    fn is_open(&self, property: usize) -> bool {
        self.link.is_open(property)
    }

    fn report(&self, properties: &[usize], verdict: Verdict) -> bool {
        let lifted = match verdict {
            Verdict::Fails(trace) => Verdict::Fails(self.prepared.lift_trace(trace)),
            Verdict::Holds(proof) => Verdict::Holds(self.prepared.lift_certificate(proof)),
            other => other,
        };
        self.link.report(properties, lifted)
    }

    fn clear(&self, property: usize, steps: usize) {
        self.link.clear(property, steps);
    }

    fn cleared(&self, property: usize) -> usize {
        self.link.cleared(property)
    }

    fn progress(&self, progress: Progress) {
        self.link.progress(progress);
    }

    fn count_queries(&self, queries: u64) {
        self.link.count_queries(queries);
    }

    fn count_work(&self, units: u64) {
        self.link.count_work(units);
    }

    fn idle_processors(&self) -> usize {
        self.link.idle_processors()
    }

    fn keep_lemmas(&self, lemmas: &mut dyn FnMut() -> Lemmas) {
        if !self.prepared.is_changed() {
            self.link.keep_lemmas(lemmas);
        }
    }

    fn kept_lemmas(&self) -> Option<Arc<Lemmas>> {
        if self.prepared.is_changed() { None } else { self.link.kept_lemmas() }
    }

    /// Lemmas about one system mean nothing in the other, so none cross a pass that changed it.
    fn share(&self, lemmas: Lemmas) {
        if !self.prepared.is_changed() {
            self.link.share(lemmas);
        }
    }

    fn shared(&self, already_seen: usize) -> Vec<Arc<Lemmas>> {
        if self.prepared.is_changed() { Vec::new() } else { self.link.shared(already_seen) }
    }
}
