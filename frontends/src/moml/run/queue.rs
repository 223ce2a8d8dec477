//! Queues of tokens with a fixed capacity, whose overflow is a checked property.

use deferent_core::Term;

use super::{Channel, Run};
use crate::moml::limits::MAX_QUEUE_CAPACITY;
use crate::moml::model::QUEUE_CAPACITY;
use crate::moml::token::{Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

/// The places of a queue from its head on. The filled ones come first.
pub(in crate::moml) struct Queue {
    pub places: Vec<Channel>,
    name: String,
}

impl Queue {
    pub fn head(&self) -> Channel {
        self.places.first().cloned().unwrap_or(Channel::ABSENT)
    }

    /// Each slot with what it should hold.
    pub fn slots(&self) -> impl Iterator<Item = (String, Token)> + '_ {
        self.places.iter().enumerate().flat_map(|(at, place)| {
            let [value, filled] = slot_names(&self.name, at);
            [(value, place.value.clone()), (filled, place.present.into())]
        })
    }
}

fn slot_names(name: &str, at: usize) -> [String; 2] {
    [format!("{name}[{at}]"), format!("{name}[{at}].present")]
}

/// The `queueCapacity` that is in scope for a node.
pub(super) fn queue_capacity(run: &mut Run<'_>, node: Id) -> Outcome<usize> {
    let holder = run.model.variable(node, QUEUE_CAPACITY).and_then(|id| run.model.tree[id].parent);
    let capacity =
        run.fixed_number(holder.unwrap_or(run.model.top), QUEUE_CAPACITY)?.unwrap_or(0.0) as usize;
    if !(1..=MAX_QUEUE_CAPACITY).contains(&capacity) {
        return Err(Refusal::invalid(format!(
            "`{QUEUE_CAPACITY}` must be from 1 to {MAX_QUEUE_CAPACITY}"
        )));
    }
    Ok(capacity)
}

/// Makes a queue for tokens of a known type, and leaves `contents` in it.
pub(super) fn reset_queue(
    run: &mut Run<'_>,
    owner: Id,
    name: &str,
    of: &Type,
    contents: Vec<Channel>,
) -> Outcome {
    for at in 0..contents.len() {
        run.store.declare(owner, &slot_names(name, at)[0], of.clone());
    }
    store_queue(run, owner, &Queue { places: contents, name: name.to_owned() })
}

pub(super) fn load_queue(run: &mut Run<'_>, owner: Id, name: &str, capacity: usize) -> Queue {
    let place = |at| {
        let [value, filled] = slot_names(name, at);
        Channel::new(run.read_flag(owner, &filled), run.read(owner, &value))
    };
    Queue { places: (0..capacity).map(place).collect(), name: name.to_owned() }
}

pub(super) fn store_queue(run: &mut Run<'_>, owner: Id, queue: &Queue) -> Outcome {
    queue.slots().try_for_each(|(name, value)| run.write(owner, &name, &value))
}

/// Drops the head where `condition` holds.
pub(in crate::moml) fn pop(run: &mut Run<'_>, queue: &mut Queue, condition: Term) {
    for at in 0..queue.places.len() {
        let behind = queue.places.get(at + 1).cloned().unwrap_or(Channel::ABSENT);
        queue.places[at] = run.select_channel(condition, &behind, &queue.places[at]);
    }
}

/// Adds a token, if it is present, ahead of the first one that it `overtakes`.
pub(in crate::moml) fn insert(
    run: &mut Run<'_>,
    queue: &mut Queue,
    new: &Channel,
    overtakes: &mut dyn FnMut(&mut Run<'_>, &Token) -> Term,
) {
    let (mut carried, mut has_entered) = (new.clone(), Term::FALSE);
    for place in &mut queue.places {
        let is_ahead = overtakes(run, &place.value);
        let belongs_here = run.implies(place.present, is_ahead);
        let belongs_here = run.and(new.present, belongs_here);
        let shifted = run.select_channel(has_entered, &carried, new);
        has_entered = run.or(has_entered, belongs_here);
        carried = place.clone();
        *place = run.select_channel(has_entered, &shifted, &carried);
    }
    let overflows = run.and(new.present, carried.present);
    run.limit(overflows, "queue overflow (raise the parameter `queueCapacity`)");
}
