//! Type inference. Actors are fired on placeholders until no port or slot needs a wider type, so
//! their types follow from the very code that gives their values.

use std::collections::VecDeque;

use deferent_core::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Channel, Run, Wires};
use crate::moml::model::NodeKind;
use crate::moml::token::{Kind, Outcome, Token, Type};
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

impl Run<'_> {
    pub(super) fn infer_types(&mut self) {
        let model = self.model;
        self.find_sinks();
        self.initialize_variables();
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
        for (port, channels) in self.free_inputs() {
            self.widen_port(port, &channels, &mut agenda);
        }
        while let Some(node) = agenda.queue.pop_front().filter(|_| self.errors.is_empty()) {
            agenda.queued.remove(&node);
            self.store.read.clear();
            self.events.clear();
            let outputs = self.attempt(node, |run| run.try_out(node));
            for owner in std::mem::take(&mut self.store.read) {
                if agenda.readings.insert((owner, node)) {
                    self.inference.readers.entry(owner).or_default().push(node);
                }
            }
            for owner in std::mem::take(&mut self.store.widened) {
                self.inference
                    .readers
                    .get(&owner)
                    .into_iter()
                    .flatten()
                    .for_each(|&reader| agenda.add(reader));
            }
            for port in model.nodes[&node].outputs.iter().chain(&model.nodes[&node].inputs) {
                self.widen_port(
                    *port,
                    outputs.get(port).map_or(&[], |channels| channels),
                    &mut agenda,
                );
            }
        }
    }

    fn find_sinks(&mut self) {
        let model = self.model;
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
                    edges.push(if model.ports[&port].is_input {
                        (outer, port)
                    } else {
                        (port, outer)
                    });
                }
                edges.dedup();
                edges
                    .into_iter()
                    .for_each(|(from, to)| self.inference.sinks.entry(from).or_default().push(to));
            }
        }
    }

    /// Fires one node, without its children, and returns what it may put on its ports.
    fn try_out(&mut self, id: Id) -> Outcome<Wires> {
        let (model, node) = (self.model, &self.model.nodes[&id]);
        let mut ports = self.placeholders(&node.inputs);
        let mut defaults = Wires::default();
        for &port in &node.inputs {
            if let Some(default) = model.ports[&port].default_value {
                let channel = Channel::new(Term::TRUE, self.value_of(default)?);
                ports
                    .entry(port)
                    .or_default()
                    .resize(model.ports[&port].width.max(1), channel.clone());
                defaults.insert(port, vec![channel]);
            }
        }
        let mut outputs = match &node.kind {
            NodeKind::Atomic(class) => {
                let first = self.initialize_actor(id, class).unwrap_or_default();
                let mut reaction = self.fire_actor(id, class, &ports).unwrap_or_default();
                self.apply_effects(reaction.effects);
                first.into_iter().for_each(|(port, more)| {
                    reaction.outputs.entry(port).or_default().extend(more)
                });
                reaction.outputs
            }
            NodeKind::Unknown(_) => self.fire_unknown(id).outputs,
            NodeKind::Machine(machine) => {
                self.update_parameters(id, &ports)?;
                ports.extend(self.placeholders(&node.outputs));
                self.try_out_actions(id, machine, ports)
            }
            _ => self.update_parameters(id, &ports).map(|()| Wires::default())?,
        };
        outputs.extend(defaults);
        Ok(outputs)
    }

    fn placeholders(&mut self, ports: &[Id]) -> Wires {
        let present = self.placeholder(&Type::Scalar(Kind::Boolean)).term().unwrap_or(Term::TRUE);
        let channels = |&id: &Id| {
            let (value, port) = (self.placeholder(&self.port_type(id)), &self.model.ports[&id]);
            let is_atomic = matches!(self.model.nodes[&port.node].kind, NodeKind::Atomic(_));
            let count =
                if is_atomic { port.width * self.rate(id).unwrap_or(1) } else { port.width.max(1) };
            (id, vec![Channel::new(present, value); count])
        };
        ports.iter().map(channels).collect()
    }

    /// A token of this type that is no constant.
    pub(super) fn placeholder(&mut self, of: &Type) -> Token {
        self.assemble(of, "", &mut |algebra, _, kind| {
            let (name, sort) = (format!("@{kind:?}"), algebra.sort_of(kind));
            algebra.find_var(&name).unwrap_or_else(|| algebra.var(&name, sort))
        })
    }

    pub(super) fn port_type(&self, port: Id) -> Type {
        self.inference.port_types.get(&port).cloned().unwrap_or_default()
    }

    /// Makes room in a port for these tokens, and in all that it feeds.
    fn widen_port(&mut self, port: Id, channels: &[Channel], agenda: &mut Agenda) {
        let of = channels
            .iter()
            .fold(Type::Never, |so_far, channel| so_far.widened(&channel.value.type_of()));
        let mut pending = vec![(port, of)];
        while let Some((id, arriving)) = pending.pop() {
            let port = &self.model.ports[&id];
            let arriving = match &port.declared {
                Type::Never => arriving,
                Type::Scalar(_) if !matches!(arriving, Type::Union(_) | Type::Nil) => {
                    port.declared.clone()
                }
                declared => {
                    let token = self.placeholder(&arriving);
                    self.convert(&token, declared).map_or(Type::Never, |token| token.type_of())
                }
            };
            let old = self.port_type(id);
            let wider = old.widened(&arriving);
            if wider == old {
                continue;
            }
            let widenings = agenda.widenings.entry(id).or_default();
            *widenings += 1;
            if self.check_growth(id, *widenings, &wider).is_err() {
                return;
            }
            if port.is_input || self.model.nodes[&port.node].has_refinements() {
                agenda.add(port.node);
            }
            pending.extend(
                self.inference
                    .sinks
                    .get(&id)
                    .into_iter()
                    .flatten()
                    .map(|&sink| (sink, wider.clone())),
            );
            self.inference.port_types.insert(id, wider);
        }
    }
}
