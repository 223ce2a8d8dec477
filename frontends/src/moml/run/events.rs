//! The DE director. A step is one tag: a time and a microstep.
//!
//! Ptolemy II keeps the events of a tag in a queue, ordered by depth and then by priority, and
//! fires the actor of each. The same is done here for all runs at once: every event that may occur
//! is queued under its condition. Events that tie are left to [`ties`].

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use deferent_core::Term;
use rustc_hash::FxHashMap;

use super::inbox::Inbox;
use super::node::{self, FINISHED};
use super::queue::{self, Queue};
use super::requests::{self, Due};
use super::ties::{self, Stamp};
use super::{Channel, Deed, Effect, Reaction, Run, Wires, dataflow, time};
use crate::moml::actors::Intake;
use crate::moml::model::{Composite, Depths, NodeKind, Readers, Source};
use crate::moml::token::{Kind, Outcome, Refusal};
use crate::moml::tree::{Id, Role};

/// How often an actor is fired for events of one depth, where it feeds itself within a tag.
const MAX_VISITS: usize = 3;
const SURPLUS: &str = "surplus";
const TIE: &str = "simultaneous events whose order is an accident";

/// A depth and a priority. Lower ones come first.
type Rank = (usize, i64);

/// What the structure of a DE composite fixes.
pub(super) struct Network {
    depths: Depths,
    priorities: FxHashMap<Id, i64>,
    readers: Readers,
    /// Among events that tie, those of a sender are taken before those of its receivers.
    turns: FxHashMap<Id, usize>,
    /// Whether some child has events at several depths, so that ties can matter.
    has_ties: bool,
    /// Whether a child sends several tokens at once, so that some must wait at the outputs.
    has_bursts: bool,
}

/// The place of an event in the agenda: its rank, the turn of its actor, and that actor.
type Key = (Rank, usize, Id);

#[derive(Clone, Copy)]
struct Event {
    condition: Term,
    stamp: Stamp,
    /// How many events had been queued in this tag before it.
    number: usize,
}

impl Network {
    fn new(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Network> {
        let (model, tree) = (run.model, &run.model.tree);
        let depths = (run.causality.depths(model, id, composite))
            .map_err(|actor| Refusal::invalid("it is on a DE loop without a delay").at(actor))?;
        let mut priorities = FxHashMap::default();
        for &child in &composite.children {
            let mut properties = tree.children(child, Role::Property);
            if let Some(stated) = properties.find(|&id| tree.short_class(id) == "Priority") {
                let priority = run.fixed_number(child, &tree[stated].name)?;
                priorities.insert(child, priority.unwrap_or(0.0) as i64);
            }
        }
        let mut order: Vec<Id> =
            composite.stages.iter().flat_map(|stage| &stage.members).copied().collect();
        // The stages ignore the inputs of delays, so one that cares about ties waits for its senders.
        order.sort_by_key(|&child| model.has_delay(child) && !model.is_plain_delay(child));
        let turns = order.into_iter().zip(0..).collect();
        let (mut has_ties, mut has_bursts) = (false, false);
        for &child in &composite.children {
            let node = &model.nodes[&child];
            let mut driven = node.inputs.iter().filter(|port| model.ports[port].is_driven());
            has_ties |=
                !model.is_plain_delay(child) && driven.any(|port| depths[port] != depths[&child]);
            for &port in node.outputs.iter().filter(|_| node.children().is_empty()) {
                has_bursts |= dataflow::rate(run, port)? > 1;
            }
            has_bursts |= matches!(&node.kind, NodeKind::Atomic(class)
                if class.interface.scheduling.intake == Intake::Draining);
        }
        Ok(Network { depths, priorities, readers: model.readers(id), turns, has_ties, has_bursts })
    }

    fn key(&self, rank: Rank, child: Id) -> Key {
        (rank, self.turns[&child], child)
    }

    /// The rank of the events of `child` at one of its ports, or of its own requests.
    fn rank(&self, child: Id, at: Id) -> Rank {
        (self.depths[&at], self.priorities.get(&child).copied().unwrap_or(0))
    }
}

pub(super) fn initialize(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome {
    if !run.networks.contains_key(&id) {
        let network = Network::new(run, id, composite)?;
        run.networks.insert(id, Rc::new(network));
    }
    time::note_time(run, id);
    requests::clear(run, id, composite)?;
    if run.store.is_sealed {
        run.clocks.resetting.push(id);
    }
    let network = run.networks[&id].clone();
    for (at, mut queue) in surplus(run, id, &network)? {
        queue.places.fill(Channel::ABSENT);
        queue.declare(run, &run.port_type(at.port))?;
    }
    let result =
        composite.children.iter().zip(i64::from(i32::MIN)..).try_for_each(|(&child, turn)| {
            if network.has_ties {
                let turn = run.whole(Kind::Int, turn);
                run.clocks.turns.insert(child, turn);
                ties::note_filing(run, child)?;
            }
            Inbox::clear(run, child).and_then(|()| node::initialize_quietly(run, child))
        });
    run.clocks.resetting.retain(|&director| director != id);
    let request = result.and_then(|()| next_request(run, id, composite))?;
    run.apply_effects(request.into_iter().collect());
    Ok(())
}

/// The tokens that wait at the outputs of a composite, which passes on one in each firing.
fn surplus(run: &mut Run<'_>, id: Id, network: &Network) -> Outcome<BTreeMap<Source, Queue>> {
    let (model, mut queues) = (run.model, BTreeMap::new());
    for &port in model.nodes[&id].outputs.iter().filter(|_| network.has_bursts) {
        for channel in 0..model.ports[&port].sources.len() {
            let (name, capacity) = (format!("{SURPLUS}{channel}"), queue::capacity(run, port)?);
            queues.insert(Source { port, channel }, Queue::load(run, port, &name, capacity));
        }
    }
    Ok(queues)
}

/// An inner director asks to be fired for its next event.
fn next_request(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Option<Effect>> {
    if id == run.model.top {
        return Ok(None);
    }
    let ((wants, time), now) = (requests::next_event(run, id, composite)?, run.clocks.now);
    let delay = run.sub(time, now);
    Ok(Some(run.under(wants, |run| run.effect(id, Deed::Wake(delay)))))
}

/// A DE composite in the middle of being fired.
struct Tag<'a> {
    id: Id,
    network: &'a Network,
    /// The events to come, and those that have been taken, each with its condition.
    agenda: BTreeMap<Key, Event>,
    taken: BTreeMap<(Rank, Id), (usize, Term)>,
    queued: usize,
    /// The event at hand.
    current: Event,
    /// For each child, the tokens that come just after its next firing, since it ties with their sender.
    postponed: FxHashMap<Id, Vec<(Source, Channel, Stamp)>>,
    surplus: BTreeMap<Source, Queue>,
    due: FxHashMap<Id, Due>,
    inboxes: FxHashMap<Id, Inbox>,
    /// Who has sent on each channel that has several writers, at which rank, and when.
    senders: FxHashMap<Source, Vec<(Rank, Id, Term)>>,
    firings: FxHashMap<Id, usize>,
    outputs: Wires,
}

pub(super) fn fire(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: &Wires,
) -> Outcome<Reaction> {
    let Some(network) = run.networks.get(&id).cloned() else { return Ok(Reaction::default()) };
    let (model, outer) = (run.model, (run.when, run.clocks.microstep));
    time::note_time(run, id);
    let read = inputs.iter().filter(|(port, _)| network.readers.of_port(**port).next().is_some());
    let has_input = run.any(read.flat_map(|(_, tokens)| tokens).map(|token| token.present));
    let due = requests::take_due(run, id, composite, has_input)?;
    let mut tag = Tag {
        id,
        network: &network,
        agenda: BTreeMap::new(),
        taken: BTreeMap::new(),
        queued: 0,
        current: Event {
            condition: Term::TRUE,
            stamp: Stamp::of_request(run, id, Term::FALSE),
            number: 0,
        },
        postponed: FxHashMap::default(),
        surplus: surplus(run, id, &network)?,
        due: composite.children.iter().copied().zip(due).collect(),
        inboxes: FxHashMap::default(),
        senders: FxHashMap::default(),
        firings: FxHashMap::default(),
        outputs: Wires::default(),
    };
    let mut has_event = has_input;
    for &child in &composite.children {
        tag.inboxes.insert(child, Inbox::load(run, child)?);
        let is_due = run.or(tag.due[&child].at_time, tag.due[&child].again);
        has_event = run.or(has_event, is_due);
        let stamp = Stamp::of_request(run, child, is_due);
        tag.enqueue(run, network.key(network.rank(child, child), child), is_due, stamp);
    }
    let is_output = |port: Id| model.ports[&port].node == id;
    let passing = inputs.iter().filter(|(port, _)| network.readers.of_port(**port).any(is_output));
    let passes_through = run.any(passing.flat_map(|(_, tokens)| tokens).map(|token| token.present));
    let in_time = stop_if_past(run, id, composite, has_event, passes_through)?;
    let ignored = tag.events_of_finished_actors(run);
    for port in &model.nodes[&id].inputs {
        tag.send(run, None, *port, inputs.get(port).map_or(&[], |tokens| tokens));
    }
    while let Some(((rank, _, child), event)) = tag.agenda.pop_first() {
        let faults = run.faults.len();
        tag.current = event;
        run.attempt(child, |run| tag.take_event(run, rank, child, event.condition));
        tag.deliver_postponed(run, child);
        run.stop_if_thrown(faults);
        run.spend(0)?;
    }
    tag.check_shared_variables(run);
    tag.check_last_event(run, &ignored);
    composite.children.iter().try_for_each(|child| tag.inboxes[child].store(run))?;
    let has_surplus = tag.pass_on_surplus(run)?;
    let (is_done, at_once) = (run.not(has_surplus), run.no_time());
    let mut effects = Vec::from_iter(run.under(is_done, |run| next_request(run, id, composite))?);
    effects.push(run.under(has_surplus, |run| run.effect(id, Deed::Wake(at_once))));
    (run.when, run.clocks.microstep) = outer;
    node::gate(run, &mut tag.outputs, in_time);
    Ok(Reaction { outputs: tag.outputs, effects, ..Reaction::default() })
}

/// An inner director finishes at its first event after its stop time, and fires nothing then.
fn stop_if_past(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    has_event: Term,
    passes_through: Term,
) -> Outcome<Term> {
    let stop = requests::stop_time(run, composite)?.filter(|_| id != run.model.top);
    let (Some(stop), now) = (stop, run.clocks.now) else { return Ok(Term::TRUE) };
    let is_past = run.lt(stop, now);
    let escapes = run.and(is_past, passes_through);
    run.unmodelled(escapes, "a token wired straight through a composite after its stop time");
    let finishes = run.and(is_past, has_event);
    run.under(finishes, |run| run.write_flag(id, FINISHED, Term::TRUE))?;
    let in_time = run.not(is_past);
    run.narrow(in_time);
    Ok(in_time)
}

impl Tag<'_> {
    fn enqueue(&mut self, run: &mut Run<'_>, key: Key, condition: Term, stamp: Stamp) {
        self.queued += 1;
        let event = self.agenda.entry(key).or_insert(Event {
            condition: Term::FALSE,
            stamp,
            number: self.queued,
        });
        if self.network.has_ties {
            event.stamp = event.stamp.or_else(run, event.condition, stamp);
        }
        if event.condition == Term::FALSE {
            event.number = self.queued;
        }
        event.condition = run.or(event.condition, condition);
    }

    /// Sends one waiting token on each output, and returns whether more are left.
    fn pass_on_surplus(&mut self, run: &mut Run<'_>) -> Outcome<Term> {
        let mut has_more = Term::FALSE;
        for (at, queue) in &mut self.surplus {
            self.outputs.entry(at.port).or_default().push(queue.head());
            queue.pop(run, Term::TRUE);
            has_more = run.or(has_more, queue.head().present);
            queue.store(run)?;
        }
        Ok(has_more)
    }

    /// Fires a child, and again for as long as tokens are left for it.
    fn take_event(&mut self, run: &mut Run<'_>, rank: Rank, child: Id, condition: Term) -> Outcome {
        let is_first = !self.firings.contains_key(&child);
        let is_awaited = self.inboxes[&child].has_news();
        // An actor that never has an event is still fired once, so that its ports get signals.
        let has_more =
            run.model.nodes[&child].inputs.iter().any(|p| run.model.ports[p].is_driven());
        if condition == Term::FALSE && (!is_first || has_more && !is_awaited) {
            return Ok(());
        }
        let (visits, earlier) = self.taken.entry((rank, child)).or_insert((0, Term::FALSE));
        (*visits, *earlier) = (*visits + 1, run.or(*earlier, condition));
        if *visits > MAX_VISITS {
            run.unmodelled(condition, "an actor that keeps feeding itself within one tag");
            return Ok(());
        }
        self.drop_adjacent_events(run, rank, child, condition);
        self.note_turn(run, child);
        let (mut is_active, round) = (condition, run.round);
        let is_late = rank > self.network.rank(child, child);
        let is_atomic = matches!(run.model.nodes[&child].kind, NodeKind::Atomic(_));
        let (network, inbox) =
            (self.network, self.inboxes.get_mut(&child).expect("each child has an inbox"));
        for _ in 0..inbox.open(|port| network.rank(child, port) > rank) {
            let count = self.firings.entry(child).or_default();
            run.round = run.round_after(*count * node::ROUND_STRIDE);
            *count += 1;
            let inbox = self.inboxes.get_mut(&child).expect("each child has an inbox");
            let mut reaction = run.under(is_active, |run| inbox.fire(run, child, is_late));
            run.apply_effects(std::mem::take(&mut reaction.effects));
            run.round = round;
            node::gate(run, &mut reaction.outputs, is_active);
            let has_tokens = inbox.consume(run, is_active, &reaction);
            for port in &run.model.nodes[&child].outputs {
                let tokens = reaction.outputs.get(port).map_or(&[][..], |tokens| tokens);
                self.send(run, Some(rank), *port, tokens);
                if let Some(&is_cleared) = reaction.cleared.get(port).filter(|_| is_atomic) {
                    let is_cleared = run.and(is_active, is_cleared);
                    self.clear_readers(run, rank, *port, is_cleared);
                }
            }
            is_active = run.all([is_active, reaction.is_ready, has_tokens]);
        }
        self.inboxes.get_mut(&child).expect("each child has an inbox").close(run, child, is_active);
        Ok(())
    }

    /// Sends what a child put on a port when it was fired at `rank`, or an input of the composite.
    fn send(&mut self, run: &mut Run<'_>, rank: Option<Rank>, port: Id, tokens: &[Channel]) {
        let (model, sender) = (run.model, run.model.ports[&port].node);
        let rate = (tokens.len() / model.ports[&port].width.max(1)).max(1);
        // An actor that declares a delay does not answer an input at once.
        let is_late = rank.is_some_and(|(depth, _)| depth > self.network.depths[&port]);
        for (at, token) in tokens.iter().enumerate().filter(|(_, t)| t.present != Term::FALSE) {
            match model.nodes[&sender].kind {
                NodeKind::Unknown(_) if is_late => {}
                NodeKind::Atomic(_) if is_late => {
                    run.unmodelled(token.present, "a second output of a delay within one tag")
                }
                _ => {
                    for &reader in self.network.readers.of(Source { port, channel: at / rate }) {
                        self.deliver(run, rank.map(|rank| (rank, sender)), reader, token);
                    }
                }
            }
        }
    }

    fn deliver(
        &mut self,
        run: &mut Run<'_>,
        from: Option<(Rank, Id)>,
        to: Source,
        token: &Channel,
    ) {
        let (port, receiver) = (&run.model.ports[&to.port], run.model.ports[&to.port].node);
        if let Some(queue) = self.surplus.get_mut(&to) {
            return queue.push(run, token);
        }
        if receiver == self.id {
            let channels = self.outputs.entry(to.port).or_default();
            channels.resize(port.sources.len(), Channel::ABSENT);
            let is_second = run.and(channels[to.channel].present, token.present);
            run.at(to.port, |run| {
                run.unmodelled(is_second, "two simultaneous events on one output")
            });
            channels[to.channel] = run.first_present(&channels[to.channel], token);
            return;
        }
        let finished = node::is_finished(run, receiver);
        let mut token = Channel::new(run.unless(token.present, finished), token.value.clone());
        let stamp = self.current.stamp.of_token();
        if let Some((rank, sender)) = from {
            self.check_rivals(run, rank, sender, to, token.present);
            let is_overtaken = self.is_overtaken(run, rank, sender, receiver, token.present);
            if is_overtaken != Term::FALSE {
                let late = Channel::new(is_overtaken, token.value.clone());
                self.postponed.entry(receiver).or_default().push((to, late, stamp));
                token.present = run.unless(token.present, is_overtaken);
            }
        }
        let inbox = self.inboxes.get_mut(&receiver).expect("each child has an inbox");
        run.at(receiver, |run| inbox.put(run, to, &token));
        self.enqueue(
            run,
            self.network.key(self.network.rank(receiver, to.port), receiver),
            token.present,
            stamp,
        );
    }

    fn deliver_postponed(&mut self, run: &mut Run<'_>, child: Id) {
        for (to, token, stamp) in self.postponed.remove(&child).unwrap_or_default() {
            let inbox = self.inboxes.get_mut(&child).expect("each child has an inbox");
            run.at(child, |run| inbox.put_instead(run, to, &token));
            self.enqueue(
                run,
                self.network.key(self.network.rank(child, to.port), child),
                token.present,
                stamp,
            );
        }
    }

    /// An actor that clears its output drops the tokens that still wait at its readers.
    fn clear_readers(&mut self, run: &mut Run<'_>, rank: Rank, port: Id, condition: Term) {
        for channel in 0..run.model.ports[&port].width {
            for &reader in self.network.readers.of(Source { port, channel }) {
                let receiver = run.model.ports[&reader.port].node;
                let has_rivals = run.model.ports[&reader.port].sources[reader.channel].len() > 1;
                let may_have_sent = has_rivals || self.firings[&run.model.ports[&port].node] > 1;
                let inbox = self.inboxes.get_mut(&receiver);
                if let Some(inbox) = inbox.filter(|inbox| may_have_sent || inbox.keeps_tokens()) {
                    let mut empties = condition;
                    let tied = self.agenda.get(&self.network.key(rank, receiver));
                    if let Some(tied) =
                        tied.filter(|_| inbox.has_news() && condition != Term::FALSE)
                    {
                        let estimate = Term::from(tied.number < self.current.number);
                        let is_first = ties::choice(run, receiver, ".readsBeforeClear", estimate);
                        let escapes = run.and(tied.condition, is_first);
                        empties = run.unless(condition, escapes);
                    }
                    inbox.empty(run, reader, empties);
                }
                if let Some(output) =
                    self.outputs.get_mut(&reader.port).and_then(|all| all.get_mut(reader.channel))
                {
                    output.present = run.unless(output.present, condition);
                }
            }
        }
    }

    /// Whether a child has had an event of this rank.
    fn has_had_event(&self, rank: Rank, child: Id) -> Term {
        self.taken.get(&(rank, child)).map_or(Term::FALSE, |&(_, condition)| condition)
    }

    /// Whether a token is sent, but its receiver is fired first for an event that ties.
    fn is_overtaken(
        &mut self,
        run: &mut Run<'_>,
        rank: Rank,
        sender: Id,
        receiver: Id,
        is_sent: Term,
    ) -> Term {
        let model = run.model;
        let is_missed = match &model.nodes[&receiver].kind {
            _ if receiver == sender || self.inboxes[&receiver].fires_only_on_tokens => {
                return Term::FALSE;
            }
            NodeKind::Unknown(_) => return Term::FALSE,
            NodeKind::Atomic(class)
                if class.interface.scheduling.ignores_ties && model.is_plain_delay(receiver) =>
            {
                return Term::FALSE;
            }
            NodeKind::Atomic(_) if model.is_plain_delay(receiver) && rank.0 == 0 => {
                self.due[&receiver].again
            }
            _ => self.has_had_event(rank, receiver),
        };
        let is_missed = run.and(is_missed, is_sent);
        run.at(receiver, |run| run.unmodelled(is_missed, TIE));
        let tied = self.agenda.get(&self.network.key(rank, receiver));
        let Some(tied) =
            tied.filter(|tied| tied.condition != Term::FALSE && !model.is_plain_delay(receiver))
        else {
            return Term::FALSE;
        };
        let suffix = format!(".overtakes.{}", model.tree[sender].name);
        let estimate = tied.stamp.is_before(run, self.current.stamp);
        let is_first = ties::choice(run, receiver, &suffix, estimate);
        run.all([is_sent, tied.condition, is_first])
    }

    /// Two writers of one channel that tie may send in either order.
    fn check_rivals(
        &mut self,
        run: &mut Run<'_>,
        rank: Rank,
        sender: Id,
        to: Source,
        is_sent: Term,
    ) {
        if run.model.ports[&to.port].sources[to.channel].len() > 1 {
            let senders = self.senders.entry(to).or_default();
            let rivals = senders.iter().filter(|&&(own, other, _)| own == rank && other != sender);
            let has_rival = run.any(rivals.map(|&(_, _, when)| when));
            let matters = run.and(has_rival, is_sent);
            senders.push((rank, sender, is_sent));
            run.at(to.port, |run| {
                run.unmodelled(matters, "two simultaneous events on one channel")
            });
        }
    }

    fn note_turn(&mut self, run: &mut Run<'_>, child: Id) {
        if !self.network.has_ties {
            return;
        }
        let postponed = self.postponed.get(&child).into_iter().flatten();
        let has_overtaken = run.any(postponed.map(|(_, token, _)| token.present));
        let [first, own] = [-1, self.taken.len() as i64].map(|turn| run.whole(Kind::Int, turn));
        let turn = run.ite(has_overtaken, first, own);
        run.clocks.turns.insert(child, turn);
    }

    /// A firing also takes tokens whose own events are deeper. Ptolemy II drops those events if
    /// they are next in its queue, and else fires the actor again for nothing.
    fn drop_adjacent_events(&mut self, run: &mut Run<'_>, rank: Rank, child: Id, condition: Term) {
        let model = run.model;
        let is_unknown = matches!(model.nodes[&child].kind, NodeKind::Unknown(_));
        if self.inboxes[&child].fires_only_on_tokens || model.is_plain_delay(child) || is_unknown {
            return;
        }
        let deeper: BTreeSet<Rank> =
            model.nodes[&child].inputs.iter().map(|&port| self.network.rank(child, port)).collect();
        for own_rank in deeper {
            let key = self.network.key(own_rank, child);
            let Some(own) =
                self.agenda.get(&key).copied().filter(|own| own.condition != Term::FALSE)
            else {
                continue;
            };
            let (mut is_apart, mut is_tied, mut seems_apart) =
                (Term::FALSE, Term::FALSE, Term::FALSE);
            for (&(others_rank, _, other), event) in
                self.agenda.iter().take_while(|(key, _)| key.0 <= own_rank)
            {
                if other == child {
                    continue;
                } else if rank < others_rank && others_rank < own_rank {
                    is_apart = run.or(is_apart, event.condition);
                } else {
                    is_tied = run.or(is_tied, event.condition);
                    if others_rank == rank || event.number < own.number {
                        seems_apart = run.or(seems_apart, event.condition);
                    }
                }
            }
            // An event that was taken before this one here may really come after it.
            let peers =
                self.taken.iter().filter(|((own, other), _)| *own == rank && *other != child);
            let has_peer = run.any(peers.map(|(_, &(_, when))| when).chain([is_tied]));
            if has_peer != Term::FALSE {
                let chosen = ties::choice(run, child, ".firesAgain", seems_apart);
                let chosen = run.and(has_peer, chosen);
                is_apart = run.or(is_apart, chosen);
            }
            let is_dropped = run.unless(condition, is_apart);
            self.agenda
                .insert(key, Event { condition: run.unless(own.condition, is_dropped), ..own });
        }
    }

    fn check_shared_variables(&self, run: &mut Run<'_>) {
        for shared in run.sharing.within(self.id).to_vec() {
            let of_writer = self.taken.iter().filter(|((_, child), _)| *child == shared.writer);
            for (&(rank, _), &(_, writes)) in of_writer {
                let reads = self.has_had_event(rank, shared.reader);
                let both = run.and(writes, reads);
                let what = format!("{TIE}, and decides `{}`", run.model.tree.path(shared.variable));
                run.at(shared.reader, |run| run.unmodelled(both, &what));
            }
        }
    }

    /// Removes the events of the children that have finished, and returns them.
    fn events_of_finished_actors(&mut self, run: &mut Run<'_>) -> Vec<(Rank, Id, Term)> {
        let mut ignored = Vec::new();
        for (&(rank, _, child), Event { condition, .. }) in &mut self.agenda {
            let finished = node::is_finished(run, child);
            ignored.push((rank, child, run.and(*condition, finished)));
            *condition = run.unless(*condition, finished);
        }
        ignored.retain(|&(_, _, condition)| condition != Term::FALSE);
        ignored
    }

    /// If the last event of a tag is that of a finished actor, Ptolemy II runs on into the next
    /// tag within the same iteration.
    fn check_last_event(&self, run: &mut Run<'_>, ignored: &[(Rank, Id, Term)]) {
        if self.id != run.model.top || ignored.is_empty() {
            return;
        }
        let has_fired = run.any(self.taken.values().map(|&(_, when)| when));
        for &(rank, child, is_ignored) in ignored {
            let later = self.taken.iter().filter(|((own, _), _)| *own > rank);
            let is_followed = run.any(later.map(|(_, &(_, when))| when));
            let is_last = run.unless(is_ignored, is_followed);
            let joins = run.and(has_fired, is_last);
            run.at(child, |run| {
                run.unmodelled(joins, "an event after the end, which joins two ticks")
            });
        }
    }
}
