//! Orders the actors of each composite, so that what has no loop is fired once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::{Model, NodeKind, Source, Stage};
use crate::moml::tree::Id;

/// For each channel that is written inside a composite, the channels that read it.
#[derive(Default)]
pub(in crate::moml) struct Readers(BTreeMap<Source, Vec<Source>>);

impl Readers {
    pub fn of(&self, source: Source) -> &[Source] {
        self.0.get(&source).map_or(&[], |readers| readers)
    }

    /// The ports that read any channel of `port`.
    pub fn of_port(&self, port: Id) -> impl Iterator<Item = Id> + '_ {
        let channels = Source { port, channel: 0 }..=Source { port, channel: usize::MAX };
        self.0.range(channels).flat_map(|(_, readers)| readers).map(|reader| reader.port)
    }
}

/// What a director wants of an order, beside the wires.
pub(in crate::moml) struct Preferences<'a> {
    /// Pairs of an actor and one that must follow it, or else share a loop with it.
    pub edges: &'a [(Id, Id)],
    /// Of the actors that may come next, the one of least rank does.
    pub rank: &'a dyn Fn(Id) -> (usize, usize),
    /// An actor's place within a loop, if the members of that loop must keep the director's order.
    pub place_in_loop: &'a dyn Fn(&[Id], Id) -> Option<usize>,
}

impl Model {
    pub(super) fn order_actors(&mut self) {
        let plain = Preferences { edges: &[], rank: &|_| (0, 0), place_in_loop: &|_, _| None };
        for id in self.entities.clone() {
            let Some(composite) = self.nodes.get(&id).and_then(|node| node.composite()) else {
                continue;
            };
            let stages = self.stages(&composite.children, &plain);
            if let Some(NodeKind::Composite(composite)) =
                self.nodes.get_mut(&id).map(|node| &mut node.kind)
            {
                composite.stages = stages;
            }
        }
    }

    /// The inputs of a composite's children, and its own outputs.
    pub(in crate::moml) fn receiving_ports(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        let node = &self.nodes[&id];
        let inputs = node.children().iter().flat_map(|child| &self.nodes[child].inputs);
        inputs.chain(&node.outputs).copied()
    }

    pub(in crate::moml) fn readers(&self, id: Id) -> Readers {
        let mut readers = Readers::default();
        for port in self.receiving_ports(id) {
            for (channel, sources) in self.ports[&port].sources.iter().enumerate() {
                for &source in sources {
                    readers.0.entry(source).or_default().push(Source { port, channel });
                }
            }
        }
        readers
    }

    /// Whether a composite reads one of its own inputs.
    pub(in crate::moml) fn is_read_inside(&self, input: Id) -> bool {
        let mut receivers = self.receiving_ports(self.ports[&input].node);
        receivers.any(|port| self.ports[&port].sources.iter().flatten().any(|s| s.port == input))
    }

    /// Whether some output can reach an input, through the inputs of any composites around it.
    /// The inputs of the top level are free, and so count as outputs.
    pub(in crate::moml) fn has_source(&self, id: Id) -> bool {
        let port = &self.ports[&id];
        match self.nodes[&port.node].parent {
            None => true,
            Some(outer) if self.is_refinement(port.node) => self
                .mirrored(outer, id)
                .is_some_and(|mirror| !self.ports[&mirror].is_input || self.has_source(mirror)),
            Some(_) => (port.sources.iter().flatten())
                .any(|source| !self.ports[&source.port].is_input || self.has_source(source.port)),
        }
    }

    /// Whether a node is a delay with one input, which does the same whenever it sees a token.
    pub(in crate::moml) fn is_plain_delay(&self, node: Id) -> bool {
        let inputs = self.nodes[&node].inputs.iter();
        let condition = match &self.nodes[&node].kind {
            NodeKind::Atomic(class) => class.interface.scheduling.ties_matter_unless,
            _ => None,
        };
        self.has_delay(node)
            && inputs.filter(|port| self.ports[port].is_driven()).count() <= 1
            && condition.is_none_or(|name| self.tree.text(node, name) == Some("true"))
    }

    pub(in crate::moml) fn has_delay(&self, node: Id) -> bool {
        self.nodes[&node].inputs.iter().any(|port| self.ports[port].is_delayed)
    }

    /// The channels that a node needs within a step.
    pub(in crate::moml) fn immediate_sources(&self, node: Id) -> impl Iterator<Item = Source> + '_ {
        let inputs = self.nodes[&node].inputs.iter().map(|port| &self.ports[port]);
        inputs
            .filter(|port| !port.is_delayed)
            .flat_map(|port| port.sources.iter().flatten().copied())
    }

    pub(in crate::moml) fn stages(&self, children: &[Id], wanted: &Preferences<'_>) -> Vec<Stage> {
        let mut graph: DiGraph<Id, ()> = DiGraph::new();
        let indices: FxHashMap<Id, NodeIndex> =
            children.iter().map(|&id| (id, graph.add_node(id))).collect();
        for &child in children {
            for source in self.immediate_sources(child) {
                if let Some(&from) = indices.get(&self.ports[&source.port].node) {
                    graph.add_edge(from, indices[&child], ());
                }
            }
        }
        let finish_times = finish_times(&graph);
        graph.extend_with_edges(wanted.edges.iter().map(|(from, to)| (indices[from], indices[to])));
        let stage = |component: Vec<NodeIndex>| {
            let all: Vec<Id> = component.iter().map(|&member| graph[member]).collect();
            let mut members = all.clone();
            // In reverse post-order only the edges that close a loop point backwards.
            members.sort_by_cached_key(|&id| {
                ((wanted.place_in_loop)(&all, id), Reverse(finish_times[indices[&id].index()]))
            });
            Stage { feedback: self.feedback(&members), members }
        };
        sorted_components(&graph, wanted.rank).into_iter().map(stage).collect()
    }

    /// The channels that a member reads before their writer has fired.
    fn feedback(&self, members: &[Id]) -> Vec<Source> {
        let places: FxHashMap<Id, usize> = members.iter().copied().zip(0..).collect();
        let mut feedback = Vec::new();
        for (place, &member) in members.iter().enumerate() {
            feedback.extend(self.immediate_sources(member).filter(|source| {
                places.get(&self.ports[&source.port].node).is_some_and(|&writer| writer >= place)
            }));
        }
        feedback.sort();
        feedback.dedup();
        feedback
    }
}

/// The strongly connected components, each after those that feed it.
fn sorted_components(
    graph: &DiGraph<Id, ()>,
    rank: &dyn Fn(Id) -> (usize, usize),
) -> Vec<Vec<NodeIndex>> {
    let mut components = kosaraju_scc(graph);
    let mut component_of = vec![0; graph.node_count()];
    for (at, members) in components.iter().enumerate() {
        members.iter().for_each(|member| component_of[member.index()] = at);
    }
    let mut successors = vec![Vec::new(); components.len()];
    let mut waits_for = vec![0_usize; components.len()];
    for edge in graph.raw_edges() {
        let [from, to] = [edge.source(), edge.target()].map(|end| component_of[end.index()]);
        if from != to {
            successors[from].push(to);
            waits_for[to] += 1;
        }
    }
    let keys: Vec<_> = (components.iter())
        .map(|members| members.iter().map(|&member| (rank(graph[member]), member)).min())
        .collect();
    let is_source = |&at: &usize| waits_for[at] == 0;
    let mut ready: BinaryHeap<_> =
        (0..components.len()).filter(is_source).map(|at| Reverse((keys[at], at))).collect();
    let mut sorted = Vec::new();
    while let Some(Reverse((_, at))) = ready.pop() {
        sorted.push(std::mem::take(&mut components[at]));
        for &next in &successors[at] {
            waits_for[next] -= 1;
            if waits_for[next] == 0 {
                ready.push(Reverse((keys[next], next)));
            }
        }
    }
    sorted
}

/// When a depth-first search leaves each node.
fn finish_times(graph: &DiGraph<Id, ()>) -> Vec<usize> {
    let mut times = vec![0; graph.node_count()];
    let mut search = DfsPostOrder::empty(graph);
    let mut clock = 0;
    for start in graph.node_indices() {
        search.move_to(start);
        while let Some(left) = search.next(graph) {
            clock += 1;
            times[left.index()] = clock;
        }
    }
    times
}
