//! The SDF director. A step is one whole schedule, and only the tokens left over are state.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use deferent_core::Term;
use rustc_hash::FxHashMap;

use super::balance::{Edge, Schedule};
use super::node::FINISHED;
use super::{Channel, Deed, Reaction, Run, Wires};
use super::{node, queue};
use crate::moml::limits::MAX_FIRINGS;
use crate::moml::model::{Composite, Domain, NodeKind, Source};
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::Id;

/// The tokens on their way to each channel of each port.
#[derive(Default)]
struct Traffic {
    readers: FxHashMap<Source, Vec<(Id, usize)>>,
    queues: BTreeMap<(Id, usize), VecDeque<Channel>>,
}

impl Traffic {
    /// Sends `tokens`, which hold `rate` for each of `width` channels.
    fn send(&mut self, port: Id, width: usize, rate: usize, tokens: &[Channel]) {
        for channel in 0..width {
            for reader in self.readers.get(&Source { port, channel }).into_iter().flatten() {
                let sent = (0..rate)
                    .map(|at| tokens.get(channel * rate + at).cloned().unwrap_or(Channel::ABSENT));
                self.queues.entry(*reader).or_default().extend(sent);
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

/// The inputs of the children, and the outputs of the composite itself.
fn receiving_ports(run: &Run<'_>, id: Id, composite: &Composite) -> Vec<Id> {
    let nodes = &run.model.nodes;
    composite
        .children
        .iter()
        .flat_map(|child| &nodes[child].inputs)
        .chain(&nodes[&id].outputs)
        .copied()
        .collect()
}

fn traffic(run: &Run<'_>, id: Id, composite: &Composite) -> Traffic {
    let mut traffic = Traffic::default();
    for port in receiving_ports(run, id, composite) {
        for (channel, sources) in run.model.ports[&port].sources.iter().enumerate() {
            sources.iter().for_each(|&source| {
                traffic.readers.entry(source).or_default().push((port, channel))
            });
        }
    }
    traffic
}

/// The tokens that one firing moves on each channel of a port.
pub(super) fn rate(run: &mut Run<'_>, id: Id) -> Outcome<usize> {
    let (model, port) = (run.model, &run.model.ports[&id]);
    let node = &model.nodes[&port.node];
    if let Some(schedule) = run.schedules.get(&port.node) {
        return Ok(schedule.repetitions.get(&id).copied().unwrap_or(1));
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
    let name = if port.is_input { "tokenConsumptionRate" } else { "tokenProductionRate" };
    if inner.is_empty()
        && stated.is_empty()
        && run.fixed_number(id, name)?.is_some_and(|declared| declared != 1.0)
    {
        return Err(Refusal::unsupported(format!("a `{name}` other than 1 on this port")).at(id));
    }
    if !(1.0..=(MAX_FIRINGS / port.width.max(1)) as f64).contains(&rate) {
        return Err(Refusal::invalid(format!(
            "it must move from 1 to {MAX_FIRINGS} tokens in a firing"
        ))
        .at(id));
    }
    Ok(rate as usize)
}

pub(super) fn initialize_dataflow(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
) -> Outcome<Wires> {
    let model = run.model;
    let mut traffic = traffic(run, id, composite);
    for &child in &composite.children {
        for (port, tokens) in node::initialize(run, child) {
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
        queue::reset_queue(run, port, &queue_name(channel), &run.port_type(port), tokens.into())?;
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
    let mut actors: Vec<Id> =
        composite.stages.iter().flat_map(|stage| &stage.members).copied().collect();
    for port in receiving_ports(run, id, composite) {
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
    if run.fixed_number(composite.director, "vectorizationFactor")? != Some(1.0) {
        return Err(Refusal::unsupported("a `vectorizationFactor` other than 1"));
    }
    let mut schedule = Schedule::new(&actors, &edges)?;
    let allows_parts = run.parameter(composite.director, "allowDisconnectedGraphs")?;
    if id == model.top && schedule.parts > 1 && run.truth(&allows_parts)? == Term::FALSE {
        return Err(Refusal::invalid(
            "its SDF graph is disconnected, and `allowDisconnectedGraphs` is false",
        ));
    }
    let is_multirate = |port: &&Id| schedule.repetitions.get(port).is_some_and(|&rate| rate > 1);
    let multirate =
        model.nodes[&id].inputs.iter().chain(&model.nodes[&id].outputs).find(is_multirate);
    if let Some(&port) = multirate.filter(|_| model.domain_around(id) != Domain::Sdf) {
        return Err(Refusal::unsupported("a rate above 1 outside SDF").at(port));
    }
    schedule.backlog = traffic.queues.iter().map(|(key, tokens)| (*key, tokens.len())).collect();
    Ok(schedule)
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

pub(super) fn fire_dataflow(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: &Wires,
) -> Outcome<Reaction> {
    let model = run.model;
    let Some(schedule) = run.schedules.get(&id).cloned() else {
        return Ok(Reaction::default());
    };
    let mut traffic = traffic(run, id, composite);
    for &((port, channel), count) in &schedule.backlog {
        traffic.queues.insert(
            (port, channel),
            queue::load_queue(run, port, &queue_name(channel), count).places.into(),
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
        queue::reset_queue(run, port, &queue_name(channel), &run.port_type(port), left.into())?;
    }
    let finished: Vec<Term> =
        composite.children.iter().map(|&child| node::is_finished(run, child)).collect();
    let finished = run.any(finished);
    reaction.effects.push(run.effect(id, Deed::Write(FINISHED.into(), finished.into())));
    if id == model.top {
        let goes_on = run.not(finished);
        run.system.guards.push(goes_on);
    }
    Ok(reaction)
}

fn run_schedule(run: &mut Run<'_>, schedule: &Schedule, traffic: &mut Traffic) -> Outcome {
    let (model, outer) = (run.model, (run.round, run.when));
    let mut counts: FxHashMap<Id, usize> = FxHashMap::default();
    for (&child, node) in schedule.firings.iter().filter_map(|id| Some((id, model.nodes.get(id)?)))
    {
        let count = counts.entry(child).or_default();
        run.round = run.round_after(*count * MAX_FIRINGS);
        *count += 1;
        let faults = run.faults.len();
        let taken =
            |&port: &Id| Ok((port, traffic.take(port, model.ports[&port].width, rate(run, port)?)));
        let inputs = node.inputs.iter().map(taken).collect::<Outcome<Wires>>()?;
        run.spend(inputs.values().map(Vec::len).sum())?;
        let reaction = node::fire(run, child, inputs);
        let lacks_tokens = run.not(reaction.is_ready);
        run.fault_at(child, lacks_tokens, "not ready to fire (a token is missing)");
        run.apply_effects(reaction.effects);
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
