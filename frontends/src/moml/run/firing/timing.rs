//! What an actor knows of time and of its director.

use deferent_core::{Draw, Term};

use super::Firing;
use crate::moml::model::{Domain, Source};
use crate::moml::run::node::FINISHED;
use crate::moml::run::queue::{self, Queue};
use crate::moml::run::{Deed, Effect, requests, time};
use crate::moml::token::{Kind, Outcome, Refusal, Token};

impl Firing<'_, '_> {
    /// The local time in seconds, as a double.
    pub fn time(&mut self) -> Token {
        self.seconds(self.now(true))
    }

    /// Asks to be fired again after so many seconds, or in the next microstep if that is zero.
    /// The actor's interface must be [`timed`](crate::moml::Interface::timed).
    pub fn fire_after(&mut self, seconds: &Token) -> Outcome {
        let delay = self.duration(seconds)?;
        self.later(Term::TRUE, Deed::Wake(delay));
        Ok(())
    }

    pub(in crate::moml) fn now(&self, is_local: bool) -> Term {
        if is_local { self.run.clocks.now } else { self.run.clocks.global }
    }

    pub(in crate::moml) fn seconds(&mut self, time: Term) -> Token {
        time::seconds(self.run, time)
    }

    pub(in crate::moml) fn duration(&mut self, seconds: &Token) -> Outcome<Term> {
        time::time_from(self.run, seconds)
    }

    pub(in crate::moml) fn microstep(&mut self) -> Token {
        match self.run.clocks.microstep {
            Some(microstep) => Token::Scalar(Kind::Int, microstep),
            None => self.integer(1),
        }
    }

    pub(in crate::moml) fn time_parameter(&mut self, name: &str) -> Outcome<Option<Term>> {
        time::time_parameter(self.run, self.node, name)
    }

    pub(in crate::moml) fn free_delay(&mut self, draw: Draw) -> Outcome<Term> {
        time::free_delay(self.run, self.node, draw)
    }

    pub(in crate::moml) fn state_time(&mut self, name: &str) -> Term {
        time::read_time(self.run, self.node, name)
    }

    pub(in crate::moml) fn keep_time(&mut self, name: &str, time: Term) {
        self.keep(name, self.time_token(time));
    }

    /// Asks to be fired at a local time.
    pub(in crate::moml) fn fire_at(&mut self, condition: Term, time: Term) {
        let now = self.now(true);
        let delay = self.sub(time, now);
        self.later(condition, Deed::Wake(delay));
    }

    /// As [`Firing::fire_at`], but it is no fault if the director cannot oblige.
    pub(in crate::moml) fn offer_to_fire_at(&mut self, condition: Term, time: Term) {
        let now = self.now(true);
        let delay = self.sub(time, now);
        self.later(condition, Deed::WakeIfPossible(delay));
    }

    /// Whether it has asked, in an earlier firing at this tag, for the next microstep.
    pub(in crate::moml) fn awaits_next_microstep(&mut self) -> Term {
        requests::awaits_next_microstep(self.run, self.node)
    }

    /// Whether its director may let a time pass at which it asked to be fired.
    pub(in crate::moml) fn may_miss_requests(&self) -> bool {
        self.domain() != Domain::De || self.can_be_reset()
    }

    /// Without a stop time, a DE run goes on to an event at an infinite time.
    pub(in crate::moml) fn need_stop_time(&mut self, what: &str) -> Outcome {
        let top = self.run.model.nodes[&self.run.model.top].composite();
        match top.map(|top| requests::stop_time(self.run, top)).transpose()?.flatten() {
            Some(_) => Ok(()),
            None => {
                Err(Refusal::unsupported(format!("{what} without a `stopTime` on a DE director")))
            }
        }
    }

    /// Ends the run of the actor's director after this iteration.
    pub(in crate::moml) fn finish_director_if(&mut self, condition: Term) {
        let Some(owner) = self.run.model.nodes[&self.node].parent else { return };
        let (outer, deed) = (self.when, Deed::Write(FINISHED.into(), Term::TRUE.into()));
        let when = self.and(outer, condition);
        self.reaction.effects.push(Effect { when, owner, deed });
    }

    /// Whether DE fires it for an input, after it has had its own turn at this tag.
    pub(in crate::moml) fn is_late(&self) -> bool {
        self.run.delivery.is_late
    }

    /// Whether several tokens can come on one channel at this tag.
    pub(in crate::moml) fn is_burst(&self) -> bool {
        self.run.delivery.is_burst
    }

    /// Whether another token waits behind the one on a channel.
    pub(in crate::moml) fn has_backlog(&self, port: &str, channel: usize) -> Term {
        let found = self
            .port(port)
            .and_then(|port| self.run.delivery.backlog.get(&Source { port, channel }));
        found.copied().unwrap_or(Term::FALSE)
    }

    /// Ptolemy's `sendClear`, which under DE also drops the tokens that wait at the readers.
    pub(in crate::moml) fn clear_if(&mut self, port: &str, condition: Term) {
        let is_active = self.is_active;
        let condition = self.and(is_active, condition);
        self.reaction.cleared.extend(self.port(port).map(|port| (port, condition)));
    }

    /// Puts the parameters that ports set back to their expressions, where `condition` holds.
    pub(in crate::moml) fn restore_parameters(&mut self, condition: Term) -> Outcome {
        let model = self.run.model;
        let parameters =
            model.nodes[&self.node].inputs.iter().filter_map(|port| model.ports[port].parameter);
        let mut written = parameters.filter(|parameter| model.written.contains_key(parameter));
        self.run.under(condition, |run| written.try_for_each(|parameter| run.restore(parameter)))
    }

    /// Whether a modal model or a Case can reset the actor.
    pub(in crate::moml) fn can_be_reset(&self) -> bool {
        requests::can_be_interrupted(self.run.model, self.node)
    }

    /// Leaves the token on a channel for a later firing, where `condition` holds.
    pub(in crate::moml) fn leave(&mut self, port: &str, channel: usize, condition: Term) {
        self.reaction
            .left
            .extend(self.port(port).map(|port| (Source { port, channel }, condition)));
    }

    /// Takes the token of a single port even if the firing then declines.
    pub(in crate::moml) fn take_anyway(&mut self, port: &str) {
        self.reaction.taken_anyway.extend(self.port(port).map(|port| Source { port, channel: 0 }));
    }

    /// A queue in the actor's state. Unless the model bounds it, `queueCapacity` does.
    pub(in crate::moml) fn queue(&mut self, name: &str, bound: Option<usize>) -> Outcome<Queue> {
        let capacity = match bound {
            Some(bound) => queue::checked(bound as f64, "capacity")?,
            None => queue::capacity(self.run, self.node)?,
        };
        Ok(Queue::load(self.run, self.node, name, capacity))
    }

    pub(in crate::moml) fn keep_queue(&mut self, queue: &Queue) {
        queue.slots().for_each(|(name, value)| self.keep(&name, value));
    }
}
