//! Queues of tokens with a fixed capacity, whose overflow is a checked bound.

use deferent_core::{RaisedBy, Term};

use super::{Channel, Run};
use crate::moml::limits::MAX_QUEUE_CAPACITY;
use crate::moml::model::QUEUE_CAPACITY;
use crate::moml::token::{Algebra, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

/// The places of a queue from its head on. The filled ones come first.
#[derive(Clone)]
pub(in crate::moml) struct Queue {
    pub places: Vec<Channel>,
    owner: Id,
    name: String,
}

/// The `queueCapacity` that is in scope for a node or a port.
pub(super) fn capacity(run: &mut Run<'_>, user: Id) -> Outcome<usize> {
    let holder = run.model.variable(user, QUEUE_CAPACITY).and_then(|id| run.model.tree[id].parent);
    let stated = run.fixed_number(holder.unwrap_or(run.model.top), QUEUE_CAPACITY)?;
    checked(stated.unwrap_or(0.0), QUEUE_CAPACITY)
}

/// The capacity that a parameter states, if it is within the limit.
pub(super) fn checked(capacity: f64, parameter: &str) -> Outcome<usize> {
    if !(1..=MAX_QUEUE_CAPACITY).contains(&(capacity as usize)) {
        return Err(Refusal::invalid(format!(
            "`{parameter}` must be from 1 to {MAX_QUEUE_CAPACITY}"
        )));
    }
    Ok(capacity as usize)
}

/// Says that a queue of `user` is too short where `condition` holds.
pub(super) fn overflow(run: &mut Run<'_>, user: Id, condition: Term) {
    let parameter = run.model.variable(user, QUEUE_CAPACITY);
    let path = parameter.map_or(QUEUE_CAPACITY.to_owned(), |id| run.model.tree.path(id));
    let larger = (2 * capacity(run, user).unwrap_or(1)).min(MAX_QUEUE_CAPACITY);
    let what = "queue overflow (raise the parameter `queueCapacity`)";
    let is_stated = run.model.states_capacity || path != QUEUE_CAPACITY;
    let (name, value) = (path, larger.to_string());
    let raised_by = match is_stated {
        true => RaisedBy::StatedSetting { name, value },
        false => RaisedBy::Setting { name, value },
    };
    run.bound(condition, what, raised_by);
}

impl Queue {
    pub fn new(owner: Id, name: &str, places: Vec<Channel>) -> Queue {
        Queue { places, owner, name: name.to_owned() }
    }

    pub(super) fn load(run: &mut Run<'_>, owner: Id, name: &str, capacity: usize) -> Queue {
        let place = |at| {
            let [value, filled] = slot_names(name, at);
            Channel::new(run.read_flag(owner, &filled), run.read(owner, &value))
        };
        Queue::new(owner, name, (0..capacity).map(place).collect())
    }

    /// Makes room in the store for tokens of a known type, and leaves the queue there.
    pub(super) fn declare(&self, run: &mut Run<'_>, of: &Type) -> Outcome {
        for at in 0..self.places.len() {
            run.store.declare(self.owner, &slot_names(&self.name, at)[0], of.clone());
        }
        self.store(run)
    }

    pub(super) fn store(&self, run: &mut Run<'_>) -> Outcome {
        self.slots().try_for_each(|(name, value)| run.write(self.owner, &name, &value))
    }

    pub fn place(&self, at: usize) -> Channel {
        self.places.get(at).cloned().unwrap_or(Channel::ABSENT)
    }

    pub fn head(&self) -> Channel {
        self.place(0)
    }

    /// The number of its tokens, as an `int`.
    pub fn length(&self, algebra: &mut Algebra) -> Outcome<Token> {
        let mut length = algebra.integer(0);
        for (place, count) in self.places.iter().zip(1..) {
            let count = algebra.integer(count);
            length = algebra.choose(place.present, &count, &length)?;
        }
        Ok(length)
    }

    /// Each slot with what it should hold.
    pub fn slots(&self) -> impl Iterator<Item = (String, Token)> + '_ {
        self.places.iter().enumerate().flat_map(|(at, place)| {
            let [value, filled] = slot_names(&self.name, at);
            [(value, place.value.clone()), (filled, place.present.into())]
        })
    }

    /// Drops the head where `condition` holds.
    pub fn pop(&mut self, run: &mut Run<'_>, condition: Term) {
        for at in 0..self.places.len() {
            self.places[at] = run.select_channel(condition, &self.place(at + 1), &self.places[at]);
        }
    }

    /// Adds a token at the end, if it is present.
    pub fn push(&mut self, run: &mut Run<'_>, new: &Channel) {
        self.insert(run, new, &mut |_, _| Term::FALSE);
    }

    /// Adds a token, if it is present, ahead of the first one that it `overtakes`.
    pub fn insert(
        &mut self,
        run: &mut Run<'_>,
        new: &Channel,
        overtakes: &mut dyn FnMut(&mut Run<'_>, &Token) -> Term,
    ) {
        let (mut carried, mut has_entered) = (new.clone(), Term::FALSE);
        for place in &mut self.places {
            let is_ahead = overtakes(run, &place.value);
            let belongs_here = run.implies(place.present, is_ahead);
            let belongs_here = run.and(new.present, belongs_here);
            let shifted = run.select_channel(has_entered, &carried, new);
            has_entered = run.or(has_entered, belongs_here);
            carried = place.clone();
            *place = run.select_channel(has_entered, &shifted, &carried);
        }
        let overflows = run.and(new.present, carried.present);
        overflow(run, self.owner, overflows);
    }
}

fn slot_names(name: &str, at: usize) -> [String; 2] {
    [format!("{name}[{at}]"), format!("{name}[{at}].present")]
}
