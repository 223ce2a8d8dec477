//! The DE director. A step is one tag: a time and a microstep.
//!
//! Tokens travel within a tag as they do in SR, so all that is queued are requests to be fired:
//! for each actor one flag for the next microstep, and its future times in order.

use deferent_core::Term;

use super::node::FINISHED;
use super::queue::Queue;
use super::time::TIME;
use super::{Channel, Deed, Effect, Reaction, Run, Wires};
use crate::moml::model::{Composite, Domain, NodeKind};
use crate::moml::token::{Kind, Operator, Outcome, Token};
use crate::moml::tree::Id;

const AGAIN: &str = "@again";
const REQUESTS: &str = "@request";
const WAITING: &str = "waiting";
pub(super) const MICROSTEP: &str = "@microstep";

impl Run<'_> {
    pub(super) fn initialize_events(&mut self, id: Id, composite: &Composite) -> Outcome {
        self.note_time(id);
        let zero = self.no_time();
        let time = self.time_token(zero).type_of();
        for &child in &composite.children {
            let places = vec![Channel::ABSENT; self.request_capacity(child)?];
            self.reset_queue(child, REQUESTS, &time, places)?;
            self.write_flag(child, AGAIN, Term::FALSE)?;
            for port in self.waiting_ports(child) {
                for at in 0..self.model.ports[&port].width {
                    let places = vec![Channel::ABSENT; self.queue_capacity(child)?];
                    self.reset_queue(
                        port,
                        &format!("{WAITING}{at}"),
                        &self.port_type(port),
                        places,
                    )?;
                }
            }
            self.initialize_quietly(child)?;
        }
        let request = self.next_request(id, composite)?;
        self.apply_effects(request.into_iter().collect());
        Ok(())
    }

    /// How many future firings a node may have asked for at once.
    fn request_capacity(&mut self, id: Id) -> Outcome<usize> {
        let node = &self.model.nodes[&id];
        let is_timed = match &node.kind {
            NodeKind::Atomic(class) => return Ok(class.interface.is_timed.into()),
            NodeKind::Unknown(_) => return Ok(1),
            NodeKind::Machine(machine) => machine.has_timeout,
            NodeKind::Composite(composite) => self.period(composite)?.is_some(),
            NodeKind::Case(_) => false,
        };
        let inner: Outcome<usize> =
            node.children().iter().map(|&child| self.request_capacity(child)).sum();
        if is_timed || inner? > 0 { self.queue_capacity(id) } else { Ok(0) }
    }

    fn requests(&mut self, child: Id) -> Outcome<Queue> {
        let capacity = self.request_capacity(child)?;
        Ok(self.load_queue(child, REQUESTS, capacity))
    }

    /// The inputs at which tokens wait until the actor has all that it needs.
    fn waiting_ports(&self, id: Id) -> Vec<Id> {
        let (model, node) = (self.model, &self.model.nodes[&id]);
        let driven: Vec<Id> =
            node.inputs.iter().copied().filter(|port| model.ports[port].is_driven()).collect();
        let channels: usize = driven.iter().map(|port| model.ports[port].width).sum();
        let has_parameter_port = driven.iter().any(|port| model.ports[port].parameter.is_some());
        let has_trigger = driven.iter().any(|&port| &*model.tree[port].name == "trigger");
        let waits = match &node.kind {
            NodeKind::Atomic(class) => class.interface.waits || has_parameter_port && has_trigger,
            NodeKind::Composite(composite) => composite.domain == Domain::Sdf,
            _ => false,
        };
        if waits && channels > 1 { driven } else { Vec::new() }
    }

    /// Files a child's request. That of an atomic actor replaces its earlier one.
    pub(super) fn enqueue(&mut self, director: Id, child: Id, delay: Term) -> Outcome {
        let (zero, now) = (self.no_time(), self.clocks.of_director[&director]);
        let is_later = self.lt(zero, delay);
        let is_now = self.not(is_later);
        self.under(is_now, |run| run.write_flag(child, AGAIN, Term::TRUE))?;
        let (mut queue, time) = (self.requests(child)?, self.add(now, delay));
        let mut request = Channel::new(is_later, self.time_token(time));
        if queue.places.is_empty() {
            return Ok(());
        } else if matches!(
            self.model.nodes[&child].kind,
            NodeKind::Atomic(_) | NodeKind::Unknown(_)
        ) {
            queue.places[0] = self.select_channel(is_later, &request, &queue.places[0]);
        } else {
            for place in &queue.places {
                let is_same = self.test(Operator::Equal, &place.value, &request.value)?;
                let is_filed = self.and(place.present, is_same);
                request.present = self.unless(request.present, is_filed);
            }
            let outer = std::mem::replace(&mut self.site, child);
            self.insert(&mut queue, &request, &mut |run, other| {
                let other = run.stored_time(other);
                run.lt(time, other)
            });
            self.site = outer;
        }
        self.store_queue(child, &queue)
    }

    /// Fires a child if it has an event at this tag. Its `postfire` follows at once.
    pub(super) fn fire_on_events(&mut self, child: Id, mut inputs: Wires) -> Outcome<Reaction> {
        let (are_known, has_input) = (self.all_known(&inputs), self.any_present(&inputs));
        let is_due = self.take_request(child)?;
        let is_active = self.or(is_due, has_input);
        let mut queues = Vec::new();
        for port in self.waiting_ports(child) {
            for (at, input) in inputs.get_mut(&port).into_iter().flatten().enumerate() {
                let capacity = self.queue_capacity(child)?;
                let mut queue = self.load_queue(port, &format!("{WAITING}{at}"), capacity);
                self.insert(&mut queue, input, &mut |_, _| Term::FALSE);
                let head = queue.head();
                *input = Channel {
                    known: input.known,
                    present: self.and(input.known, head.present),
                    value: head.value,
                };
                queues.push((port, queue));
            }
        }
        let may_be_active = self.implies(are_known, is_active);
        let mut reaction = self.under(may_be_active, |run| run.fire(child, inputs));
        self.apply_effects(std::mem::take(&mut reaction.effects));
        let consumes = self.and(is_active, reaction.is_ready);
        for (port, mut queue) in queues {
            self.pop(&mut queue, consumes);
            self.store_queue(port, &queue)?;
        }
        for output in reaction.outputs.values_mut().flatten() {
            // It is open whether this is sent at all, until an input shows up or all are known.
            let is_certain = self.implies(output.present, is_active);
            let is_known = self.and(output.known, is_certain);
            (output.known, output.present) =
                (self.or(is_known, are_known), self.and(is_active, output.present));
        }
        Ok(reaction)
    }

    fn take_request(&mut self, child: Id) -> Outcome<Term> {
        let mut queue = self.requests(child)?;
        let (head, now) = (queue.head(), self.clocks.now);
        let time = self.stored_time(&head.value);
        let has_come = self.le(time, now);
        let is_due = self.and(head.present, has_come);
        self.pop(&mut queue, is_due);
        self.store_queue(child, &queue)?;
        let again = self.read_flag(child, AGAIN);
        self.write_flag(child, AGAIN, Term::FALSE)?;
        Ok(self.or(again, is_due))
    }

    /// Whether any child wants to be fired, and the earliest time at which one does.
    fn earliest_request(&mut self, composite: &Composite) -> (Term, Term) {
        let now = self.clocks.now;
        let (mut again, mut has_later, mut earliest) = (Term::FALSE, Term::FALSE, None);
        for &child in &composite.children {
            let (finished, flag) = (self.is_finished(child), self.read_flag(child, AGAIN));
            let wants_again = self.unless(flag, finished);
            again = self.or(again, wants_again);
            let head = self.load_queue(child, REQUESTS, 1).head();
            if let Some(time) = head.value.term() {
                let wants = self.unless(head.present, finished);
                earliest = Some(self.earlier((wants, time), (has_later, earliest.unwrap_or(time))));
                has_later = self.or(has_later, wants);
            }
        }
        (self.or(again, has_later), self.ite(again, now, earliest.unwrap_or(now)))
    }

    /// The earlier of two times, each of which may be missing.
    fn earlier(
        &mut self,
        (has_first, first): (Term, Term),
        (has_second, second): (Term, Term),
    ) -> Term {
        let is_before = self.lt(first, second);
        let leads = self.implies(has_second, is_before);
        let wins = self.and(has_first, leads);
        self.ite(wins, first, second)
    }

    /// An inner director asks to be fired for its next event.
    pub(super) fn next_request(
        &mut self,
        id: Id,
        composite: &Composite,
    ) -> Outcome<Option<Effect>> {
        if id == self.model.top {
            return Ok(None);
        }
        let ((wants, time), now) = (self.earliest_request(composite), self.clocks.now);
        let delay = self.sub(time, now);
        Ok(Some(self.under(wants, |run| run.effect(id, Deed::Wake(delay)))))
    }

    /// Moves the top level on to its next tag. The stop time is one, even if nothing happens then.
    pub(super) fn advance_events(&mut self) -> Outcome {
        let top = self.model.top;
        let Some(composite) = self.model.nodes[&top].composite().filter(|c| c.domain == Domain::De)
        else {
            return Ok(());
        };
        let ((mut wants, mut time), now) = (self.earliest_request(composite), self.clocks.now);
        if let Some(stop) = self.time_parameter(composite.director, "stopTime")? {
            let is_ahead = if self.store.is_sealed { self.lt(now, stop) } else { Term::TRUE };
            time = self.earlier((is_ahead, stop), (wants, time));
            wants = self.or(wants, is_ahead);
        }
        let (microstep, one) = (self.read(top, MICROSTEP), self.whole(Kind::Int, 1));
        let following = microstep.term().map_or(one, |microstep| self.add(microstep, one));
        let is_same_time = self.eq(time, now);
        let microstep = self.ite(is_same_time, following, one);
        self.write(top, MICROSTEP, &Token::Scalar(Kind::Int, microstep))?;
        self.write_time(top, TIME, time)?;
        if self.store.is_sealed {
            self.system.guards.push(wants);
        }
        let is_over = self.not(wants);
        self.write_flag(top, FINISHED, is_over)
    }
}
