//! Lets an engine that proves one property at a time serve many.
//!
//! It first tries their conjunction, since they mostly share one invariant. A group that takes too
//! long is halved, and a single property that does waits for a later, longer attempt.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use deferent_core::{Engine, GaveUp, Lane, Link, Property, PropertyKind, Task};
use rustc_hash::FxHashMap;

use super::link::{Attempt, Seat};

const FIRST_BUDGET: Duration = Duration::from_millis(1000);
const LEAST_BUDGET: Duration = Duration::from_millis(200);
const BUDGET_GROWTH: u32 = 4;

/// The race's task and its parts. Lanes on the same part share what they prepare for it.
pub(super) struct Tasks {
    whole: Task,
    parts: Mutex<FxHashMap<Vec<usize>, Weak<Task>>>,
}

impl Tasks {
    pub fn new(whole: Task) -> Tasks {
        Tasks { whole, parts: Mutex::default() }
    }

    fn conjunction(&self, group: &[usize]) -> Arc<Task> {
        let mut parts = self.parts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(task) = parts.get(group).and_then(Weak::upgrade) {
            return task;
        }
        let properties = &self.whole.system.properties;
        let mut system =
            self.whole.system.slice(group.iter().map(|&p| properties[p].clone()).collect());
        if group.len() > 1 {
            let bad = system.terms.any(group.iter().map(|&p| properties[p].bad));
            system.properties = vec![Property::new("conjunction", PropertyKind::Invariant, bad)];
            system.terms.freeze();
        }
        let task = Arc::new(self.whole.for_system(system));
        parts.retain(|_, part| part.strong_count() > 0);
        parts.insert(group.to_vec(), Arc::downgrade(&task));
        task
    }
}

/// Runs a lane until it has nothing left to do.
pub(super) fn work(
    engine: &dyn Engine,
    lane: &Lane,
    tasks: &Tasks,
    seat: &Arc<Seat>,
) -> Result<(), GaveUp> {
    let all = 0..tasks.whole.system.properties.len();
    if lane.takes_many || all.len() == 1 {
        let link: Arc<dyn Link> =
            Arc::new(Attempt::new(seat.clone(), all.map(|p| vec![p]).collect(), None));
        return if link.proceed() { engine.run(&tasks.whole, lane, &link) } else { Ok(()) };
    }
    let board = seat.board();
    let mut waiting = VecDeque::from([(all.collect::<Vec<usize>>(), FIRST_BUDGET)]);
    let mut ending = Ok(());
    while let Some((mut group, budget)) = waiting.pop_front().filter(|_| seat.take_turn()) {
        group.retain(|&property| board.is_open(property));
        if group.is_empty() {
            continue;
        }
        let has_rivals = group.len() > 1 || !waiting.is_empty();
        let limit = has_rivals.then_some(budget);
        let attempt = Arc::new(Attempt::new(seat.clone(), vec![group.clone()], limit));
        let result = engine.run(&tasks.conjunction(&group), lane, &(attempt.clone() as _));
        if !attempt.is_open(0) {
            waiting.push_front((group, budget));
        } else if group.len() > 1 {
            let budget = LEAST_BUDGET.max(budget / 2);
            let halves = group.chunks(group.len().div_ceil(2));
            waiting.extend(halves.map(|half| (half.to_vec(), budget)));
        } else if attempt.cancelled() {
            waiting.push_back((group, budget * BUDGET_GROWTH));
        } else {
            ending = ending.and(result);
        }
    }
    ending
}
