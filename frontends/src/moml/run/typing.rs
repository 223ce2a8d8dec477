//! Type inference. Actors are fired on placeholders until no port or slot needs a wider type, so
//! their types follow from the very code that gives their values.

use std::collections::{BTreeMap, VecDeque};

use deferent_core::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Channel, Run, Wires};
use super::{abstraction, dataflow, firing, machine, node};
use crate::moml::model::NodeKind;
use crate::moml::token::{Kind, Outcome, Refusal, Type};
use crate::moml::tree::Id;

#[derive(Default)]
struct Agenda {
    queue: VecDeque<Id>,
    queued: FxHashSet<Id>,
    widenings: FxHashMap<Id, usize>,
    readings: FxHashSet<(Id, Id)>,
}

impl Agenda {
    fn add(&mut self, node: Id) {
        if self.queued.insert(node) {
            self.queue.push_back(node);
        }
    }
}

pub(super) fn infer_types(run: &mut Run<'_>) {
    let model = run.model;
    find_sinks(run);
    run.initialize_variables();
    let mut agenda = Agenda::default();
    agenda.add(model.top);
    for node in model.entities.iter().filter_map(|id| model.nodes.get(id)) {
        match node.composite() {
            Some(composite) => {
                composite.stages.iter().flat_map(|s| &s.members).for_each(|&id| agenda.add(id))
            }
            None => node.children().iter().for_each(|&id| agenda.add(id)),
        }
    }
    for (port, channels) in abstraction::free_inputs(run) {
        widen_port(run, port, &channels, &mut agenda);
    }
    while let Some(node) = agenda.queue.pop_front().filter(|_| run.errors.is_empty()) {
        agenda.queued.remove(&node);
        run.store.read.clear();
        run.events.clear();
        let outputs = run.attempt(node, |run| try_out(run, node));
        for owner in std::mem::take(&mut run.store.read) {
            if agenda.readings.insert((owner, node)) {
                run.inference.readers.entry(owner).or_default().push(node);
            }
        }
        for owner in std::mem::take(&mut run.store.widened) {
            run.inference
                .readers
                .get(&owner)
                .into_iter()
                .flatten()
                .for_each(|&reader| agenda.add(reader));
        }
        for port in model.nodes[&node].outputs.iter().chain(&model.nodes[&node].inputs) {
            widen_port(run, *port, outputs.get(port).map_or(&[], |channels| channels), &mut agenda);
        }
    }
}

fn find_sinks(run: &mut Run<'_>) {
    let model = run.model;
    for (&id, node) in model.entities.iter().filter_map(|id| Some((id, model.nodes.get(id)?))) {
        let modal = node.parent.filter(|_| model.is_refinement(id));
        for &port in node.inputs.iter().chain(&node.outputs) {
            let mut edges: Vec<(Id, Id)> = model.ports[&port]
                .sources
                .iter()
                .flatten()
                .map(|source| (source.port, port))
                .collect();
            if let Some(outer) = modal.and_then(|modal| model.mirrored(modal, port)) {
                edges.push(if model.ports[&port].is_input { (outer, port) } else { (port, outer) });
            }
            edges.dedup();
            edges
                .into_iter()
                .for_each(|(from, to)| run.inference.sinks.entry(from).or_default().push(to));
        }
    }
}

/// Fires one node, without its children, and returns what it may put on its ports.
fn try_out(run: &mut Run<'_>, id: Id) -> Outcome<Wires> {
    let (model, node) = (run.model, &run.model.nodes[&id]);
    let mut ports = placeholders(run, &node.inputs);
    let mut defaults = Wires::default();
    for &port in &node.inputs {
        if let Some(default) = model.ports[&port].default_value {
            let channel = Channel::new(Term::TRUE, run.value_of(default)?);
            ports.entry(port).or_default().resize(model.ports[&port].width.max(1), channel.clone());
            defaults.insert(port, vec![channel]);
        }
    }
    let mut outputs = match &node.kind {
        NodeKind::Atomic(class) => {
            let first = firing::initialize_actor(run, id, class).unwrap_or_default();
            let mut reaction = firing::fire_actor(run, id, class, &ports).unwrap_or_default();
            run.apply_effects(reaction.effects);
            first
                .into_iter()
                .for_each(|(port, more)| reaction.outputs.entry(port).or_default().extend(more));
            reaction.outputs
        }
        NodeKind::Unknown(_) => abstraction::fire_unknown(run, id).outputs,
        NodeKind::Machine(machine) => {
            node::update_parameters(run, id, &ports)?;
            ports.extend(placeholders(run, &node.outputs));
            machine::try_out_actions(run, id, machine, ports)
        }
        _ => node::update_parameters(run, id, &ports).map(|()| Wires::default())?,
    };
    outputs.extend(defaults);
    Ok(outputs)
}

fn placeholders(run: &mut Run<'_>, ports: &[Id]) -> Wires {
    let present = run.placeholder(&Type::Scalar(Kind::Boolean)).term().unwrap_or(Term::TRUE);
    let channels = |&id: &Id| {
        let (value, port) = (run.placeholder(&run.port_type(id)), &run.model.ports[&id]);
        let is_atomic = matches!(run.model.nodes[&port.node].kind, NodeKind::Atomic(_));
        let count = if is_atomic {
            port.width * dataflow::rate(run, id).unwrap_or(1)
        } else {
            port.width.max(1)
        };
        (id, vec![Channel::new(present, value); count])
    };
    ports.iter().map(channels).collect()
}

/// Makes room in a port for these tokens, and in all that it feeds.
fn widen_port(run: &mut Run<'_>, port: Id, channels: &[Channel], agenda: &mut Agenda) {
    let of = channels
        .iter()
        .fold(Type::Never, |so_far, channel| so_far.widened(&channel.value.type_of()));
    let mut pending = vec![(port, of)];
    while let Some((id, arriving)) = pending.pop() {
        let port = &run.model.ports[&id];
        let arriving = match &port.declared {
            Type::Never => arriving,
            Type::Scalar(Kind::Fixed(_)) => port.declared.clone(),
            Type::Scalar(_) if !matches!(arriving, Type::Union(_) | Type::Nil) => {
                port.declared.clone()
            }
            declared => {
                let token = run.placeholder(&arriving);
                run.convert(&token, declared).map_or(Type::Never, |token| token.type_of())
            }
        };
        let old = run.port_type(id);
        let wider = old.widened(&arriving);
        if wider == old {
            continue;
        }
        let widenings = agenda.widenings.entry(id).or_default();
        *widenings += 1;
        if run.check_growth(id, *widenings, &wider).is_err() {
            return;
        }
        if port.is_input || run.model.nodes[&port.node].has_refinements() {
            agenda.add(port.node);
        }
        pending.extend(
            run.inference.sinks.get(&id).into_iter().flatten().map(|&sink| (sink, wider.clone())),
        );
        run.inference.port_types.insert(id, wider);
    }
}

/// Refuses a loop of wires that nothing gives a type, as Ptolemy II does.
pub(super) fn check_resolved(run: &mut Run<'_>) {
    let model = run.model;
    for node in model.entities.iter().filter_map(|id| model.nodes.get(id)) {
        let is_open = |port: &&Id| {
            let own = &model.ports[*port];
            run.port_type(**port) == Type::Never && own.declared == Type::Never && own.width > 0
        };
        let is_delay =
            node.inputs.iter().any(|port| model.ports[port].is_delayed && is_open(&port));
        let is_fed = node.inputs.iter().any(|port| model.ports[port].is_driven());
        if let Some(&port) = node.outputs.iter().find(is_open).filter(|_| is_delay && is_fed) {
            run.report(port, &Refusal::invalid("nothing gives it a type"));
        }
    }
}

/// Ptolemy II types the variable of a SetVariable by that actor's input alone. If its first value
/// is wider, the ports that show the variable get tokens that do not fit their types.
pub(super) fn check_targets(run: &mut Run<'_>) {
    let model = run.model;
    let mut arriving: BTreeMap<Id, Type> = BTreeMap::new();
    for (&node, &variable) in &model.targets {
        let of = model.port(node, "input").map(|port| run.port_type(port)).unwrap_or_default();
        let known = arriving.entry(variable).or_default();
        *known = known.widened(&of);
    }
    for (variable, arriving) in arriving {
        let Ok(Type::Scalar(first)) = run.defined_value(variable).map(|value| value.type_of())
        else {
            continue;
        };
        let is_wider = matches!(arriving, Type::Scalar(_))
            && arriving.widened(&Type::Scalar(first)) != arriving;
        if is_wider && model.stated_type(variable).is_none() {
            let what = format!(
                "a SetVariable that sets this {} to tokens of type {arriving}",
                first.name()
            );
            run.report(variable, &Refusal::unsupported(what));
        }
    }
}
