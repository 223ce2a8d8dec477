//! The depths by which Ptolemy II orders the actors under SR and DE.
//!
//! An output is as deep as the inputs that it depends on, and an input is one deeper than its
//! sources. Inputs that an actor must see together share a depth. An actor is as deep as its
//! shallowest output, so it may be fired before all its inputs have arrived.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Composite, Domain, Machine, Model, NodeKind, Target};
use crate::moml::tree::Id;

/// The depth of each child of a composite, and of each of their ports.
pub(in crate::moml) type Depths = FxHashMap<Id, usize>;

/// What a node declares about its ports.
#[derive(Default)]
struct Dependencies {
    /// Pairs of an input and an output that it affects within a step.
    pairs: BTreeSet<(Id, Id)>,
    /// Sets of inputs that must be seen together. An input in none stands alone.
    classes: Vec<Vec<Id>>,
}

impl Dependencies {
    fn outputs_of(&self, input: Id) -> impl Iterator<Item = Id> + '_ {
        let from_input = self.pairs.range((input, Id::default())..);
        from_input.take_while(move |(own, _)| *own == input).map(|&(_, output)| output)
    }

    fn inputs_of(&self, output: Id) -> Vec<Id> {
        self.pairs.iter().filter(|(_, own)| *own == output).map(|&(input, _)| input).collect()
    }

    fn class_of(&self, input: Id) -> Vec<Id> {
        self.classes.iter().find(|class| class.contains(&input)).cloned().unwrap_or(vec![input])
    }

    fn unite(&mut self, mut inputs: Vec<Id>) {
        let touching: Vec<Vec<Id>> =
            self.classes.extract_if(.., |class| class.iter().any(|i| inputs.contains(i))).collect();
        inputs.extend(touching.concat());
        inputs.sort();
        inputs.dedup();
        self.classes.push(inputs);
    }

    /// Unites the inputs that affect one output.
    fn unite_by_output(&mut self, outputs: &[Id]) {
        outputs.iter().for_each(|&output| self.unite(self.inputs_of(output)));
    }
}

/// Finds the dependencies of each node once.
#[derive(Default)]
pub(in crate::moml) struct Causality {
    known: FxHashMap<Id, Rc<Dependencies>>,
}

impl Causality {
    /// The depths inside a composite, or else an actor on a loop without a delay.
    pub fn depths(&mut self, model: &Model, id: Id, composite: &Composite) -> Result<Depths, Id> {
        let mut search = DepthSearch {
            causality: self,
            model,
            composite: id,
            depths: Depths::default(),
            entered: FxHashSet::default(),
        };
        for &child in &composite.children {
            let node = &model.nodes[&child];
            let mut of = |ports: &[Id]| -> Result<Vec<usize>, Id> {
                ports.iter().map(|&port| search.depth(port)).collect()
            };
            let (inputs, outputs) = (of(&node.inputs)?, of(&node.outputs)?);
            let depth = outputs.into_iter().min().or(inputs.into_iter().max());
            search.depths.insert(child, depth.unwrap_or(0));
        }
        Ok(search.depths)
    }

    fn of(&mut self, model: &Model, id: Id) -> Rc<Dependencies> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let (node, domain) = (&model.nodes[&id], model.domain_around(id));
        let mut found = match &node.kind {
            NodeKind::Atomic(class) => {
                let name = |port: Id| &*model.tree[port].name;
                declared(model, id, |input, output| {
                    !model.ports[&input].is_delayed
                        && !class.interface.scheduling.is_independent(name(input), name(output))
                })
            }
            // It may be a delay, so a loop through it is no reason to refuse the model.
            NodeKind::Unknown(_) => declared(model, id, |_, _| domain != Domain::De),
            NodeKind::Composite(inner) if inner.domain == Domain::De => total(model, id),
            NodeKind::Composite(_) => self.through_wires(model, id),
            NodeKind::Machine(machine) if machine.is_modal => self.of_modal(model, id, machine),
            NodeKind::Machine(machine) if domain == Domain::Sr => of_guards(model, id, machine),
            NodeKind::Machine(_) | NodeKind::Case(_) => total(model, id),
        };
        if node.inputs.iter().any(|port| model.ports[port].parameter.is_some()) {
            found.unite(node.inputs.clone());
        }
        self.known.entry(id).or_insert(Rc::new(found)).clone()
    }

    fn through_wires(&mut self, model: &Model, id: Id) -> Dependencies {
        let (mut found, readers) = (Dependencies::default(), model.readers(id));
        let mut first_to_reach: FxHashMap<Id, Id> = FxHashMap::default();
        for &input in &model.nodes[&id].inputs {
            let (mut pending, mut seen, mut met) = (vec![input], FxHashSet::default(), vec![input]);
            while let Some(from) = pending.pop() {
                met.push(*first_to_reach.entry(from).or_insert(input));
                for port in readers.of_port(from).filter(|&port| seen.insert(port)) {
                    let (owner, mut class) = (model.ports[&port].node, vec![port]);
                    if owner == id {
                        found.pairs.insert((input, port));
                    } else {
                        let inner = self.of(model, owner);
                        pending.extend(inner.outputs_of(port));
                        class = inner.class_of(port);
                    }
                    met.extend(
                        class.into_iter().map(|p| *first_to_reach.entry(p).or_insert(input)),
                    );
                }
            }
            found.unite(met);
        }
        found
    }

    fn of_modal(&mut self, model: &Model, id: Id, machine: &Machine) -> Dependencies {
        if !has_only_sr_refinements(model, machine) {
            return total(model, id);
        }
        let (node, mut found) = (&model.nodes[&id], of_guards(model, id, machine));
        let mut seen_by_controller = found.classes.pop().unwrap_or_default();
        for &refinement in &machine.refinements {
            let inner = self.of(model, refinement);
            let outside = |ports: Vec<Id>| -> Vec<Id> {
                ports.into_iter().filter_map(|port| model.mirrored(id, port)).collect()
            };
            for &(input, output) in &inner.pairs {
                found.pairs.extend(model.mirrored(id, input).zip(model.mirrored(id, output)));
                seen_by_controller.extend(outside(inner.class_of(input)));
            }
            inner.classes.iter().for_each(|class| found.unite(outside(class.clone())));
        }
        // A guard may read an output, and so pass on what that depends on.
        for _ in &node.outputs {
            let onward = |&(input, middle): &(Id, Id)| {
                found.outputs_of(middle).map(move |output| (input, output))
            };
            let longer: Vec<(Id, Id)> = found.pairs.iter().flat_map(onward).collect();
            found.pairs.extend(longer);
        }
        found.pairs.retain(|(input, _)| model.ports[input].is_input);
        seen_by_controller.retain(|port| model.ports[port].is_input);
        found.unite(seen_by_controller);
        found.unite_by_output(&node.outputs);
        found
    }
}

fn declared(model: &Model, id: Id, depends: impl Fn(Id, Id) -> bool) -> Dependencies {
    let (node, mut found) = (&model.nodes[&id], Dependencies::default());
    for &input in &node.inputs {
        let affected = node.outputs.iter().filter(|&&output| depends(input, output));
        found.pairs.extend(affected.map(|&output| (input, output)));
    }
    if node.outputs.is_empty() {
        found.unite(node.inputs.clone());
    }
    found.unite_by_output(&node.outputs);
    found
}

fn total(model: &Model, id: Id) -> Dependencies {
    declared(model, id, |_, _| true)
}

/// An output depends on the guards of the transitions that write it, but not on their actions.
fn of_guards(model: &Model, id: Id, machine: &Machine) -> Dependencies {
    let (mut found, mut guarded) = (Dependencies::default(), Vec::new());
    for transition in &machine.transitions {
        let names = transition.guard.iter().flat_map(|guard| guard.names());
        for port in names.filter_map(|name| machine.port_read_as(model, id, name)) {
            guarded.push(port);
            for action in &transition.output_actions {
                if let Target::Port(output, _) = action.target {
                    found.pairs.insert((port, output));
                }
            }
        }
    }
    found.unite(guarded);
    found
}

fn has_only_sr_refinements(model: &Model, machine: &Machine) -> bool {
    let mut refinements = machine.states.iter().flat_map(|state| &state.refinements);
    refinements.all(|refinement| match &model.nodes[refinement].kind {
        NodeKind::Composite(composite) => composite.domain == Domain::Sr,
        NodeKind::Machine(inner) => has_only_sr_refinements(model, inner),
        _ => false,
    })
}

struct DepthSearch<'a> {
    causality: &'a mut Causality,
    model: &'a Model,
    composite: Id,
    depths: Depths,
    entered: FxHashSet<Id>,
}

impl DepthSearch<'_> {
    fn depth(&mut self, id: Id) -> Result<usize, Id> {
        let (model, port) = (self.model, &self.model.ports[&id]);
        if port.node == self.composite {
            return Ok(0);
        }
        if let Some(&known) = self.depths.get(&id) {
            return Ok(known);
        }
        if !self.entered.insert(id) {
            return Err(port.node);
        }
        let (declared, mut depth) = (self.causality.of(model, port.node), 0);
        if port.is_input {
            for input in declared.class_of(id) {
                for source in model.ports[&input].sources.iter().flatten() {
                    depth = depth.max(self.depth(source.port)? + 1);
                }
            }
        } else {
            for input in declared.inputs_of(id) {
                depth = depth.max(self.depth(input)?);
            }
        }
        self.depths.insert(id, depth);
        Ok(depth)
    }
}
