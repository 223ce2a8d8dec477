//! The tokens that wait at the inputs of an actor under DE.

use std::collections::BTreeMap;

use deferent_core::Term;

use super::queue::{self, Queue};
use super::{Channel, Reaction, Run, Wires, dataflow, node, time};
use crate::moml::actors::Intake;
use crate::moml::model::{Domain, NodeKind, Source};
use crate::moml::token::Outcome;
use crate::moml::tree::Id;

/// What an actor may ask about the DE firing at hand.
#[derive(Default)]
pub(super) struct Delivery {
    /// For each channel, whether another token waits behind the one that it shows.
    pub backlog: BTreeMap<Source, Term>,
    /// Whether it is for an input that comes after the actor's own turn at this tag.
    pub is_late: bool,
    /// Whether an input can have several tokens at this tag.
    pub is_burst: bool,
}

struct Receiver {
    queue: Queue,
    /// The tokens that one firing takes.
    rate: usize,
    /// How many may have come since the actor was last fired.
    news: usize,
    /// Whether its own event comes after the one at hand, so that a firing need not follow.
    is_early: bool,
}

/// The receivers of one actor. Those of an eager one are empty between tags, and so have no state.
pub(super) struct Inbox {
    intake: Intake,
    receivers: BTreeMap<Source, Receiver>,
    capacity: usize,
    is_delay: bool,
    /// Whether an earlier row of firings at this tag may have had tokens.
    has_had_tokens: bool,
    /// Whether it declines without a token, so that no extra firing can matter.
    pub fires_only_on_tokens: bool,
}

impl Inbox {
    pub fn load(run: &mut Run<'_>, child: Id) -> Outcome<Inbox> {
        let (model, node) = (run.model, &run.model.nodes[&child]);
        let (intake, capacity) = (intake(run, child)?, queue::capacity(run, child)?);
        let is_dataflow = node.composite().is_some_and(|inner| inner.domain == Domain::Sdf);
        let (mut receivers, mut needs_all) = (BTreeMap::new(), is_dataflow);
        for &port in node.inputs.iter().filter(|port| model.ports[port].is_driven()) {
            let rate = rate(run, port)?;
            needs_all &= rate > 0;
            let kept = if intake == Intake::Eager { 0 } else { capacity.max(rate) };
            for channel in 0..model.ports[&port].width {
                let queue = Queue::load(run, port, &format!("waiting{channel}"), kept);
                let receiver = Receiver { queue, rate: rate.max(1), news: 0, is_early: false };
                receivers.insert(Source { port, channel }, receiver);
            }
        }
        Ok(Inbox {
            intake,
            receivers,
            capacity,
            is_delay: model.is_plain_delay(child),
            has_had_tokens: false,
            fires_only_on_tokens: needs_all,
        })
    }

    /// Drops the tokens that wait for an actor.
    pub fn clear(run: &mut Run<'_>, child: Id) -> Outcome {
        Inbox::load(run, child)?.receivers.into_iter().try_for_each(|(at, mut receiver)| {
            receiver.queue.places.fill(Channel::ABSENT);
            receiver.queue.declare(run, &run.port_type(at.port))
        })
    }

    pub fn store(&self, run: &mut Run<'_>) -> Outcome {
        if self.intake == Intake::Eager {
            return Ok(());
        }
        self.receivers.values().try_for_each(|receiver| receiver.queue.store(run))
    }

    /// Adds a token that an earlier call may have added instead.
    pub fn put_instead(&mut self, run: &mut Run<'_>, to: Source, token: &Channel) {
        if let Some(receiver) = self.receivers.get_mut(&to) {
            receiver.queue.push(run, token);
        }
    }

    /// Drops the tokens on a channel where `condition` holds.
    pub fn empty(&mut self, run: &mut Run<'_>, at: Source, condition: Term) {
        for place in self.receivers.get_mut(&at).into_iter().flat_map(|own| &mut own.queue.places) {
            place.present = run.unless(place.present, condition);
        }
    }

    pub fn put(&mut self, run: &mut Run<'_>, to: Source, token: &Channel) {
        let Some(Receiver { queue, news, .. }) = self.receivers.get_mut(&to) else { return };
        *news += 1;
        if self.intake == Intake::Eager && queue.places.is_empty() {
            return queue.places.push(token.clone());
        }
        if self.intake == Intake::Eager && queue.places.len() < self.capacity {
            queue.places.push(Channel::ABSENT);
        }
        queue.push(run, token);
    }

    pub fn keeps_tokens(&self) -> bool {
        self.intake != Intake::Eager
    }

    pub fn has_news(&self) -> bool {
        self.receivers.values().any(|receiver| receiver.news > 0)
    }

    /// A delay does the same whenever it sees an input, so it need not see one early.
    fn shown(&self) -> impl Iterator<Item = (&Source, &Receiver)> {
        self.receivers.iter().filter(|(_, own)| !(own.is_early && self.is_delay))
    }

    /// Starts a row of firings, and returns how long it can get.
    pub fn open(&mut self, is_early: impl Fn(Id) -> bool) -> usize {
        self.receivers.iter_mut().for_each(|(at, own)| own.is_early = is_early(at.port));
        if self.intake == Intake::Draining {
            return self.capacity;
        }
        let most = self.shown().map(|(_, own)| own.news.div_ceil(own.rate)).max();
        most.unwrap_or(0).clamp(1, self.capacity)
    }

    /// Fires the actor on the tokens at the heads of its receivers.
    pub fn fire(&self, run: &mut Run<'_>, child: Id, is_late: bool) -> Reaction {
        let (model, mut inputs) = (run.model, Wires::default());
        for &port in &model.nodes[&child].inputs {
            let tokens = (0..model.ports[&port].width).flat_map(|channel| {
                match self.receivers.get(&Source { port, channel }) {
                    Some(own) if !(own.is_early && self.is_delay) => {
                        (0..own.rate).map(|at| own.queue.place(at)).collect()
                    }
                    _ => vec![Channel::ABSENT],
                }
            });
            inputs.insert(port, tokens.collect());
        }
        let is_second = |(at, own): (&Source, &Receiver)| (*at, own.queue.place(1).present);
        let backlog = self.receivers.iter().map(is_second).collect();
        let is_burst =
            self.receivers.values().any(|receiver| receiver.news > 1) || self.has_had_tokens;
        run.delivery = Delivery { backlog, is_late, is_burst };
        let reaction = node::fire(run, child, inputs);
        run.delivery = Delivery::default();
        reaction
    }

    /// Removes what a firing took, and returns whether any token is left.
    pub fn consume(&mut self, run: &mut Run<'_>, has_fired: Term, reaction: &Reaction) -> Term {
        let takes = run.and(has_fired, reaction.is_ready);
        for (at, Receiver { queue, rate, is_early, .. }) in &mut self.receivers {
            if *is_early && self.is_delay {
                continue;
            }
            if self.intake == Intake::Eager && !*is_early {
                queue.places.drain(..queue.places.len().min(1));
                continue;
            }
            let is_left = run.any(reaction.left.iter().filter(|(own, _)| own == at).map(|l| l.1));
            let is_taken = if reaction.taken_anyway.contains(at) {
                has_fired
            } else {
                run.unless(takes, is_left)
            };
            (0..*rate).for_each(|_| queue.pop(run, is_taken));
        }
        run.any(self.shown().map(|(_, receiver)| receiver.queue.head().present))
    }

    /// Ends a row of firings. `has_more` says whether the director would try yet another.
    pub fn close(&mut self, run: &mut Run<'_>, child: Id, has_more: Term) {
        for receiver in self.receivers.values_mut().filter(|receiver| !receiver.is_early) {
            self.has_had_tokens |= std::mem::take(&mut receiver.news) > 0;
        }
        if !matches!(self.intake, Intake::Deferring | Intake::Draining) {
            return;
        }
        let checkpoint = run.checkpoint();
        let next = run.under(Term::FALSE, |run| self.fire(run, child, false));
        run.roll_back(checkpoint);
        let taken = next.taken_anyway.iter().filter_map(|at| self.receivers.get(at));
        let acts = run.any(taken.map(|own| own.queue.head().present).chain([next.is_ready]));
        let goes_on = run.and(has_more, acts);
        if self.intake == Intake::Draining {
            queue::overflow(run, child, goes_on);
        } else {
            run.unmodelled(goes_on, "a backlog that is sent within one tag");
        }
    }
}

/// The tokens that a firing needs on each channel. A modal model takes what is there.
fn rate(run: &mut Run<'_>, port: Id) -> Outcome<usize> {
    match &run.model.nodes[&run.model.ports[&port].node].kind {
        NodeKind::Atomic(class)
            if matches!(class.interface.scheduling.intake, Intake::InTurns | Intake::OneByOne) =>
        {
            Ok(1)
        }
        NodeKind::Atomic(_) | NodeKind::Composite(_) => dataflow::rate(run, port),
        _ => Ok(1),
    }
}

/// How a child takes its tokens.
fn intake(run: &mut Run<'_>, child: Id) -> Outcome<Intake> {
    let (model, node) = (run.model, &run.model.nodes[&child]);
    let driven = || node.inputs.iter().filter(|port| model.ports[port].is_driven());
    let channels: usize = driven().map(|port| model.ports[port].width).sum();
    let has_parameter = driven().any(|port| model.ports[port].parameter.is_some());
    let has_trigger = driven().any(|&port| &*model.tree[port].name == "trigger");
    let mut is_multirate = false;
    for &port in driven() {
        is_multirate |= rate(run, port)? > 1;
    }
    let waits = match &node.kind {
        NodeKind::Atomic(class) => match class.interface.scheduling.intake {
            Intake::Eager => {
                has_parameter && has_trigger && class.interface.scheduling.is_untimed()
                    || is_multirate
            }
            Intake::Waiting => channels > 1 || is_multirate,
            Intake::OneByOne => false,
            intake => return Ok(intake),
        },
        NodeKind::Composite(composite) => {
            composite.domain == Domain::Sdf && (channels > 1 || is_multirate)
                || time::period(run, composite)?.is_some()
        }
        _ => false,
    };
    Ok(if waits { Intake::Waiting } else { Intake::Eager })
}
