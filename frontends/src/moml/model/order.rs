//! Orders the actors of each composite, so that what has no loop is fired once.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::{Model, NodeKind, Source, Stage};
use crate::moml::tree::Id;

impl Model {
    pub(super) fn order_actors(&mut self) {
        for id in self.entities.clone() {
            let Some(composite) = self.nodes.get(&id).and_then(|node| node.composite()) else {
                continue;
            };
            let stages = self.stages(&composite.children);
            if let Some(NodeKind::Composite(composite)) =
                self.nodes.get_mut(&id).map(|node| &mut node.kind)
            {
                composite.stages = stages;
            }
        }
    }

    /// The channels that a node needs within a step.
    fn immediate_sources(&self, node: Id) -> impl Iterator<Item = Source> + '_ {
        let inputs = self.nodes[&node].inputs.iter().map(|port| &self.ports[port]);
        inputs
            .filter(|port| !port.is_delayed)
            .flat_map(|port| port.sources.iter().flatten().copied())
    }

    fn stages(&self, children: &[Id]) -> Vec<Stage> {
        let mut graph: DiGraph<Id, ()> = DiGraph::new();
        let indices: FxHashMap<Id, NodeIndex> =
            children.iter().map(|&id| (id, graph.add_node(id))).collect();
        let writer = |source: Source| indices.get(&self.ports[&source.port].node).copied();
        for &child in children {
            for from in self.immediate_sources(child).filter_map(writer) {
                graph.add_edge(from, indices[&child], ());
            }
        }
        let finish_times = finish_times(&graph);
        let mut depths: Vec<Option<usize>> = vec![None; children.len()];
        let mut stages = Vec::new();
        for mut members in kosaraju_scc(&graph).into_iter().rev() {
            // In reverse post-order only the edges that close a loop point backwards.
            members.sort_by_key(|member| std::cmp::Reverse(finish_times[member.index()]));
            let (mut feedback, mut depth) = (Vec::new(), 0);
            for &member in &members {
                for source in self.immediate_sources(graph[member]) {
                    match writer(source)
                        .map(|from| (depths[from.index()], finish_times[from.index()]))
                    {
                        Some((Some(earlier), _)) => depth = depth.max(earlier + 1),
                        Some((None, time)) if time <= finish_times[member.index()] => {
                            feedback.push(source)
                        }
                        _ => {}
                    }
                }
            }
            feedback.sort();
            feedback.dedup();
            members.iter().for_each(|member| depths[member.index()] = Some(depth));
            let rank = (depth, members.iter().min().copied());
            stages.push((
                rank,
                Stage { members: members.iter().map(|&member| graph[member]).collect(), feedback },
            ));
        }
        stages.sort_by_key(|(rank, _)| *rank);
        stages.into_iter().map(|(_, stage)| stage).collect()
    }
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
