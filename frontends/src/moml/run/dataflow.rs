//! The SDF director. A step is one whole schedule, and only the tokens left over are state.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use deferent_core::Term;
use rustc_hash::FxHashMap;

use super::balance::{self, Edge, Schedule};
use super::node;
use super::node::FINISHED;
use super::queue::Queue;
use super::races::{self, Referee};
use super::{Channel, Deed, Reaction, Run, Wires};
use crate::moml::limits::MAX_FIRINGS;
use crate::moml::model::{Composite, Domain, NodeKind, Readers, Source};
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::Id;

/// The tokens on their way to each channel of each port.
#[derive(Default)]
struct Traffic {
    readers: Readers,
    queues: BTreeMap<(Id, usize), VecDeque<Channel>>,
}

impl Traffic {
    /// Sends `tokens`, which hold `rate` for each of `width` channels.
    fn send(&mut self, port: Id, width: usize, rate: usize, tokens: &[Channel]) {
        for channel in 0..width {
            for reader in self.readers.of(Source { port, channel }) {
                let sent = (0..rate)
                    .map(|at| tokens.get(channel * rate + at).cloned().unwrap_or(Channel::ABSENT));
                self.queues.entry((reader.port, reader.channel)).or_default().extend(sent);
            }
        }
    }

    /// A token that was not sent keeps its place here, while in Ptolemy II the next one moves up.
    fn check_gaps(&self, run: &mut Run<'_>, port: Id, rate: usize) {
        for (_, queue) in self.queues.range((port, 0)..=(port, usize::MAX)) {
            for (token, next) in queue.iter().zip(queue.iter().skip(1)).take(rate) {
                let is_gap = run.unless(next.present, token.present);
                run.at(port, |run| {
                    run.unmodelled(is_gap, "a missing token among several under SDF")
                });
            }
        }
    }

    fn take(&mut self, port: Id, width: usize, rate: usize) -> Vec<Channel> {
        let next =
            |at: usize| self.queues.get_mut(&(port, at / rate)).and_then(VecDeque::pop_front);
        (0..width * rate).map(next).map(|token| token.unwrap_or(Channel::ABSENT)).collect()
    }
}

fn queue_name(channel: usize) -> String {
    if channel == 0 { "queue".to_owned() } else { format!("queue{channel}") }
}

/// The tokens that one firing moves on each channel of a port.
pub(super) fn rate(run: &mut Run<'_>, id: Id) -> Outcome<usize> {
    let (model, port) = (run.model, &run.model.ports[&id]);
    let node = &model.nodes[&port.node];
    if let Some(schedule) = run.schedules.get(&port.node) {
        let unused = usize::from(port.parameter.is_some());
        return Ok(schedule.repetitions.get(&id).copied().unwrap_or(unused));
    }
    let mut inner = Vec::new();
    for &refinement in node.children().iter().filter(|_| node.has_refinements()) {
        let is_used = |mirror: &Id| {
            run.schedules.get(&refinement).is_none_or(|s| s.repetitions.contains_key(mirror))
        };
        let mirror = model.port(refinement, &model.tree[id].name).filter(is_used);
        inner.extend(mirror.map(|mirror| rate(run, mirror)).transpose()?);
    }
    inner.dedup();
    let stated = match &node.kind {
        NodeKind::Atomic(class) => class.interface.rate_of(&model.tree[id].name),
        _ => &[],
    };
    let mut rate = match inner[..] {
        [] => 1.0,
        [only] => only as f64,
        _ => return Err(Refusal::unsupported("a rate that depends on the state").at(id)),
    };
    for factor in stated {
        rate *= match model
            .port(port.node, factor)
            .filter(|other| model.ports[other].parameter.is_none())
        {
            Some(other) => model.ports[&other].width as f64,
            None => run.fixed_number(port.node, factor)?.unwrap_or(1.0),
        };
    }
    if inner.is_empty() {
        check_declared(
            run,
            id,
            if port.is_input { "tokenConsumptionRate" } else { "tokenProductionRate" },
            rate,
        )?;
    }
    if !(1.0..=(MAX_FIRINGS / port.width.max(1)) as f64).contains(&rate) {
        return Err(Refusal::invalid(format!(
            "it must move from 1 to {MAX_FIRINGS} tokens in a firing"
        ))
        .at(id));
    }
    Ok(rate as usize)
}

/// Refuses a port whose own parameter says that it moves other than `actual` tokens.
fn check_declared(run: &mut Run<'_>, port: Id, name: &str, actual: f64) -> Outcome {
    for name in [name, &format!("_{name}")] {
        if run.fixed_number(port, name)?.is_some_and(|declared| declared != actual) {
            return Err(Refusal::unsupported(format!(
                "a `{name}` other than {actual} on this port"
            ))
            .at(port));
        }
    }
    Ok(())
}

pub(super) fn initialize(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Wires> {
    let model = run.model;
    let mut traffic = Traffic { readers: model.readers(id), ..Traffic::default() };
    for &child in &composite.children {
        let initial = node::initialize(run, child);
        for port in &model.nodes[&child].outputs {
            let count = initial.get(port).map_or(0, Vec::len) / model.ports[port].width.max(1);
            check_declared(run, *port, "tokenInitProduction", count as f64)?;
        }
        for (port, tokens) in initial {
            let width = model.ports[&port].width.max(1);
            if tokens.iter().all(|token| token.present == Term::TRUE) {
                traffic.send(port, width, tokens.len() / width, &tokens);
            } else if tokens.iter().any(|token| token.present != Term::FALSE) {
                return Err(
                    Refusal::unsupported("an initial token that is only sometimes sent").at(port)
                );
            }
        }
    }
    if !run.errors.is_empty() {
        // An actor that failed has sent no initial tokens, so a deadlock would be no news.
        return Ok(Wires::default());
    }
    let exported = |&port: &Id| {
        let queues = (0..model.ports[&port].sources.len())
            .filter_map(|at| traffic.queues.remove(&(port, at)));
        (port, queues.flatten().collect())
    };
    let exported = model.nodes[&id].outputs.iter().map(exported).collect();
    if !run.schedules.contains_key(&id) {
        let schedule = schedule(run, id, composite, &traffic)?;
        run.schedules.insert(id, Rc::new(schedule));
    }
    for ((port, channel), tokens) in traffic.queues {
        Queue::new(port, &queue_name(channel), tokens.into()).declare(run, &run.port_type(port))?;
    }
    Ok(exported)
}

fn schedule(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    traffic: &Traffic,
) -> Outcome<Schedule> {
    let model = run.model;
    let mut edges = Vec::new();
    let mut actors = composite.children.clone();
    let mut ports: Vec<Id> = model.receiving_ports(id).collect();
    ports.sort_by_key(|port| model.link_order.get(port));
    for port in ports {
        for (channel, sources) in model.ports[&port].sources.iter().enumerate() {
            let source = match sources[..] {
                [] => continue,
                [only] => only,
                _ => {
                    return Err(
                        Refusal::invalid("under SDF a channel can have only one writer").at(port)
                    );
                }
            };
            let [from, to] = [source.port, port].map(|end| match model.ports[&end].node {
                node if node == id => Ok((end, 1)),
                node => rate(run, end).map(|rate| (node, rate)),
            });
            let ((from, produced), (to, consumed)) = (from?, to?);
            actors.extend([from, to].into_iter().filter(|end| model.ports.contains_key(end)));
            let initial = traffic.queues.get(&(port, channel)).map_or(0, VecDeque::len);
            edges.push(Edge { from, to, produced, consumed, initial });
        }
    }
    let factor = run.fixed_number(composite.director, "vectorizationFactor")?.unwrap_or(1.0);
    if !(1.0..=MAX_FIRINGS as f64).contains(&factor) {
        return Err(Refusal::invalid(format!(
            "its `vectorizationFactor` must be from 1 to {MAX_FIRINGS}"
        )));
    }
    let mut schedule = Schedule::new(&actors, &edges, factor as usize)?;
    let allows_parts = run.parameter(composite.director, "allowDisconnectedGraphs")?;
    if !balance::is_connected(&composite.children, &edges)
        && run.truth(&allows_parts)? == Term::FALSE
    {
        return Err(Refusal::invalid(
            "its SDF graph is disconnected, and `allowDisconnectedGraphs` is false",
        ));
    }
    order_races(run, id, &mut schedule, &actors, edges)?;
    let is_multirate = |port: &&Id| schedule.repetitions.get(port).is_some_and(|&rate| rate > 1);
    let multirate =
        model.nodes[&id].inputs.iter().chain(&model.nodes[&id].outputs).find(is_multirate);
    let has_queues = match model.domain_around(id) {
        Domain::Sdf => true,
        Domain::De => !model.is_refinement(id),
        Domain::Sr => false,
    };
    if let Some(&port) = multirate.filter(|_| !has_queues) {
        return Err(
            Refusal::unsupported("a rate above 1 under SR or in a mode of a DE model").at(port)
        );
    }
    schedule.backlog = traffic.queues.iter().map(|(key, tokens)| (*key, tokens.len())).collect();
    Ok(schedule)
}

/// Puts the writer of each raced variable before its reader.
fn order_races(
    run: &Run<'_>,
    id: Id,
    schedule: &mut Schedule,
    actors: &[Id],
    mut edges: Vec<Edge>,
) -> Outcome {
    let shared = run.sharing.within(id);
    if shared.is_empty() {
        return Ok(());
    }
    let has_no_head_start = |edge: &&Edge| edge.initial == 0 && edge.produced * edge.consumed > 0;
    let wires: Vec<(Id, Id)> =
        edges.iter().filter(has_no_head_start).map(|edge| (edge.from, edge.to)).collect();
    let turn = |actor: Id| schedule.firings.iter().position(|&own| own == actor);
    let found = races::find(run, id, &wires, &|reader, writer| turn(reader) < turn(writer))?;
    for shared in shared {
        let is_raced =
            found.iter().any(|race| (race.writer, race.reader) == (shared.writer, shared.reader));
        let [writes, reads] =
            [shared.writer, shared.reader].map(|actor| schedule.repetitions[&actor]);
        if writes.min(reads) > 1 || is_raced && (writes, reads) != (1, 1) {
            return Err(races::unordered(run.model, shared));
        }
    }
    let token = |race: &races::Race| Edge {
        from: race.writer,
        to: race.reader,
        produced: 1,
        consumed: 1,
        initial: 0,
    };
    edges.extend(found.iter().map(token));
    schedule.races = found;
    schedule.order(actors, &edges)
}

/// Whether every input that the schedule reads has its tokens.
pub(super) fn has_enough_tokens(run: &mut Run<'_>, id: Id, inputs: &Wires) -> Term {
    let Some(schedule) = run.schedules.get(&id).cloned() else { return Term::TRUE };
    let mut needed = Vec::new();
    for port in &run.model.nodes[&id].inputs {
        let count = schedule.repetitions.get(port).unwrap_or(&0) * run.model.ports[port].width;
        needed.extend((0..count).map(|at| super::channel(inputs, *port, at).present));
    }
    run.all(needed)
}

pub(super) fn fire(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: &Wires,
) -> Outcome<Reaction> {
    let model = run.model;
    let Some(schedule) = run.schedules.get(&id).cloned() else {
        return Ok(Reaction::default());
    };
    let mut traffic = Traffic { readers: model.readers(id), ..Traffic::default() };
    for &((port, channel), count) in &schedule.backlog {
        traffic.queues.insert(
            (port, channel),
            Queue::load(run, port, &queue_name(channel), count).places.into(),
        );
    }
    let rate = |port| schedule.repetitions.get(port).copied().unwrap_or(0);
    for port in &model.nodes[&id].inputs {
        // The composite fires only if they are all there.
        let tokens = inputs
            .get(port)
            .into_iter()
            .flatten()
            .map(|token| Channel::new(Term::TRUE, token.value.clone()));
        traffic.send(*port, model.ports[port].width, rate(port), &tokens.collect::<Vec<_>>());
    }
    run_schedule(run, &schedule, &mut traffic)?;
    let mut reaction = Reaction::default();
    for port in &model.nodes[&id].outputs {
        reaction
            .outputs
            .insert(*port, traffic.take(*port, model.ports[port].sources.len(), rate(port)));
    }
    for &((port, channel), _) in &schedule.backlog {
        let left = traffic.queues.remove(&(port, channel)).unwrap_or_default();
        Queue::new(port, &queue_name(channel), left.into()).declare(run, &run.port_type(port))?;
    }
    let finished: Vec<Term> =
        composite.children.iter().map(|&child| node::is_finished(run, child)).collect();
    let finished = run.any(finished);
    let deed = Deed::Write(FINISHED.into(), Term::TRUE.into());
    reaction.effects.push(run.under(finished, |run| run.effect(id, deed)));
    Ok(reaction)
}

fn run_schedule(run: &mut Run<'_>, schedule: &Schedule, traffic: &mut Traffic) -> Outcome {
    let (model, outer) = (run.model, (run.round, run.when));
    let mut referee = Referee::new(&schedule.races);
    let mut counts: FxHashMap<Id, usize> = FxHashMap::default();
    for (&child, node) in schedule.firings.iter().filter_map(|id| Some((id, model.nodes.get(id)?)))
    {
        let count = counts.entry(child).or_default();
        run.round = run.round_after(*count * node::ROUND_STRIDE);
        *count += 1;
        let faults = run.faults.len();
        let taken = |&port: &Id| {
            let (width, rate) = (model.ports[&port].width, rate(run, port)?);
            traffic.check_gaps(run, port, rate);
            Ok((port, traffic.take(port, width, rate)))
        };
        let inputs = node.inputs.iter().map(taken).collect::<Outcome<Wires>>()?;
        run.spend(inputs.values().map(Vec::len).sum())?;
        let reaction = referee.around(run, child, |run| {
            let mut reaction = node::fire(run, child, inputs);
            run.apply_effects(std::mem::take(&mut reaction.effects));
            reaction
        });
        let lacks_tokens = run.not(reaction.is_ready);
        run.fault_at(child, lacks_tokens, "not ready to fire (a token is missing)");

        for port in &node.outputs {
            let tokens = reaction.outputs.get(port).map_or(&[][..], |tokens| tokens);
            run.spend(tokens.len())?;
            traffic.send(*port, model.ports[port].width, rate(run, *port)?, tokens);
        }
        run.round = outer.0;
        run.stop_if_thrown(faults);
    }
    run.when = outer.1;
    Ok(())
}
