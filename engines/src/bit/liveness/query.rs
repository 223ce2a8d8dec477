//! A safety question that a search for liveness puts to IC3, within its own lane.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use deferent_core::{
    Engine, Lane, Lemmas, Link, Progress, Property, PropertyKind, System, Task, Term, Verdict,
};

use crate::bit::BitIc3;
use crate::bit::prepare::REDUCE;

/// One claim's turn in the lane.
#[derive(Clone)]
pub(super) struct Turn {
    pub link: Arc<dyn Link>,
    pub claim: usize,
    /// How often its questions may still ask to proceed.
    pub work_left: Arc<AtomicU64>,
}

impl Turn {
    pub fn is_over(&self) -> bool {
        self.link.cancelled() || !self.link.is_open(self.claim) || self.work_left.load(Relaxed) == 0
    }

    /// Whether `bad` can hold in `system`, or `None` if the turn ends first. The verdict is not
    /// checked. IC3 assumes `invariants`, starts from `lemmas`, and leaves its own there.
    pub fn ask(
        &self,
        (task, lane): (&Task, &Lane),
        (mut system, bad): (System, Term),
        invariants: Lemmas,
        lemmas: Option<&mut Option<Arc<Lemmas>>>,
    ) -> Option<Verdict> {
        system.properties = vec![Property::new("query", PropertyKind::Invariant, bad)];
        let mut lane = lane.clone();
        // Reduction would take longer than most questions, and its lemmas may read inputs.
        lane.settings.set(&REDUCE, false);
        let kept = lemmas.as_deref().cloned().map(Mutex::new);
        let query = Arc::new(Query {
            turn: self.clone(),
            invariants: invariants.into(),
            verdict: Mutex::default(),
            kept,
        });
        BitIc3.run(&task.for_system(system), &lane, &(query.clone() as Arc<dyn Link>)).ok()?;
        if let Some(lemmas) = lemmas {
            *lemmas = query.kept_lemmas();
        }
        query.verdict.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// The link of such a question. Nothing that IC3 finds there is true of the race's properties.
struct Query {
    turn: Turn,
    invariants: Arc<Lemmas>,
    verdict: Mutex<Option<Verdict>>,
    /// Missing if no later question has a use for the lemmas.
    kept: Option<Mutex<Option<Arc<Lemmas>>>>,
}

impl Link for Query {
    fn proceed(&self) -> bool {
        _ = self.turn.work_left.try_update(Relaxed, Relaxed, |left| left.checked_sub(1));
        self.turn.link.proceed() && !self.cancelled()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        self.turn.link.proceed_when(is_ready) && !self.cancelled()
    }

    fn cancelled(&self) -> bool {
        self.turn.is_over()
    }

    fn is_open(&self, _: usize) -> bool {
        !self.cancelled()
    }

    fn report(&self, _: &[usize], verdict: Verdict) -> bool {
        *self.verdict.lock().unwrap_or_else(PoisonError::into_inner) = Some(verdict);
        true
    }

    fn clear(&self, _: usize, _: usize) {}

    fn cleared(&self, _: usize) -> usize {
        0
    }

    fn progress(&self, _: Progress) {}

    fn count_queries(&self, queries: u64) {
        self.turn.link.count_queries(queries);
    }

    fn count_work(&self, units: u64) {
        self.turn.link.count_work(units);
    }

    fn keep_lemmas(&self, lemmas: &mut dyn FnMut() -> Lemmas) {
        if let Some(kept) = &self.kept {
            *kept.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(lemmas()));
        }
    }

    fn kept_lemmas(&self) -> Option<Arc<Lemmas>> {
        self.kept.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn share(&self, _: Lemmas) {}

    fn shared(&self, already_seen: usize) -> Vec<Arc<Lemmas>> {
        Vec::from_iter((already_seen == 0).then(|| self.invariants.clone()))
    }
}
