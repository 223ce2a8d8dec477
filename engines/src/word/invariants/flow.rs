//! Abstract interpretation of a graph of linear relations (Cousot and Halbwachs, 1978).
//!
//! Edges arrive one at a time, and each is followed by a full ascent and descent. That keeps the
//! phases of a loop apart, as guided static analysis does (Gopan and Reps, 2007).

use std::rc::Rc;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeRef};

use super::polyhedron::{Description, Polyhedron, TooComplex, Vector};

/// Plain joins at a loop head, for each new edge, before widening sets in.
const JOINS_BEFORE_WIDENING: usize = 1;
/// Passes that win back what widening gave away.
const DESCENTS: usize = 2;

/// One polyhedron for each pack of variables.
pub type Region = Vec<Rc<Polyhedron>>;

pub struct Pack {
    pub dimension: usize,
    pub thresholds: Vec<Vector>,
}

/// A polyhedron, and what a relation makes of it if that is not empty.
type Image = (Rc<Polyhedron>, Option<Rc<Polyhedron>>);

struct FlowEdge {
    /// The relation of each pack.
    relations: Vec<Description>,
    /// For each pack, the latest argument and its image.
    images: Vec<Option<Image>>,
}

pub struct Flow {
    /// `None` while no state is known there.
    graph: DiGraph<Option<Region>, FlowEdge>,
    packs: Vec<Pack>,
    /// For each pack, the polyhedron of all its values.
    everything: Region,
    /// Packs that became too complex, and are no longer followed.
    abandoned: Vec<bool>,
    /// Operations on polyhedra so far.
    pub effort: usize,
}

impl Flow {
    /// The node from which edges lead to the initial states.
    pub fn source() -> NodeIndex {
        NodeIndex::new(0)
    }

    pub fn new(packs: Vec<Pack>) -> Flow {
        let whole = |pack: &Pack| Polyhedron::new(Description::default(), pack.dimension);
        let everything: Region = packs
            .iter()
            .map(|pack| Rc::new(whole(pack).ok().flatten().expect("space is simple")))
            .collect();
        let mut graph = DiGraph::new();
        graph.add_node(Some(everything.clone()));
        Flow { graph, abandoned: vec![false; packs.len()], packs, everything, effort: 0 }
    }

    pub fn add_node(&mut self) -> NodeIndex {
        self.graph.add_node(None)
    }

    pub fn region(&self, node: NodeIndex) -> Option<&Region> {
        self.graph[node].as_ref()
    }

    pub fn successors(&self, node: NodeIndex) -> Vec<NodeIndex> {
        let mut successors: Vec<NodeIndex> = self.graph.neighbors(node).collect();
        successors.sort_unstable();
        successors.dedup();
        successors
    }

    /// Adds an edge and finds a fixed point again. Gives the nodes that need another look: those
    /// that grew, and those with an edge into one that shrank.
    pub fn add_edge(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        relations: Vec<Description>,
    ) -> Vec<NodeIndex> {
        let edge = FlowEdge { images: vec![None; relations.len()], relations };
        self.graph.add_edge(from, to, edge);
        let before: Vec<Option<Region>> = self.graph.node_weights().cloned().collect();
        let mut search = DfsPostOrder::new(&self.graph, Flow::source());
        let mut order: Vec<NodeIndex> = std::iter::from_fn(|| search.next(&self.graph)).collect();
        order.reverse();
        if self.ascend(&order, from) {
            (0..DESCENTS).for_each(|_| self.descend(&order[1..], &before));
        }
        let mut stale = Vec::new();
        for node in order {
            let (old, new) = (before[node.index()].as_ref(), self.region(node));
            if !covers(old, new) {
                stale.push(node);
            }
            if !covers(new, old) {
                stale.extend(self.graph.neighbors_directed(node, Incoming));
            }
        }
        stale
    }

    /// Grows regions until every edge is covered; gives whether it widened.
    fn ascend(&mut self, order: &[NodeIndex], start: NodeIndex) -> bool {
        let mut ranks = vec![0; self.graph.node_count()];
        order.iter().enumerate().for_each(|(rank, node)| ranks[node.index()] = rank);
        let mut pending = std::collections::BTreeSet::from([ranks[start.index()]]);
        let mut returns = vec![0; ranks.len()];
        while let Some(rank) = pending.pop_first() {
            let edges = self.graph.edges_directed(order[rank], Outgoing);
            for (edge, target) in edges.map(|edge| (edge.id(), edge.target())).collect::<Vec<_>>() {
                let Some(image) = self.image(edge) else { continue };
                if covers(self.region(target), Some(&image)) {
                    continue;
                }
                let is_return = ranks[target.index()] <= rank;
                returns[target.index()] += usize::from(is_return);
                let widens = is_return && returns[target.index()] > JOINS_BEFORE_WIDENING;
                let old = self.graph[target].take();
                self.graph[target] = Some(self.merge(old, image, widens));
                pending.insert(ranks[target.index()]);
            }
        }
        returns.iter().any(|&count| count > JOINS_BEFORE_WIDENING)
    }

    /// Recomputes each node that has changed from the edges into it.
    fn descend(&mut self, order: &[NodeIndex], before: &[Option<Region>]) {
        for &node in order {
            if covers(before[node.index()].as_ref(), self.region(node)) {
                continue;
            }
            let edges: Vec<EdgeIndex> =
                self.graph.edges_directed(node, Incoming).map(|e| e.id()).collect();
            let mut region = None;
            for edge in edges {
                if let Some(image) = self.image(edge) {
                    region = Some(self.merge(region, image, false));
                }
            }
            if covers(self.region(node), region.as_ref()) {
                self.graph[node] = region;
            }
        }
    }

    fn image(&mut self, edge: EdgeIndex) -> Option<Region> {
        let source = self.graph[self.graph.edge_endpoints(edge)?.0].clone()?;
        let image = |(pack, argument): (usize, Rc<Polyhedron>)| {
            match &self.graph[edge].images[pack] {
                _ if self.abandoned[pack] => return Some(self.everything[pack].clone()),
                Some((known, image)) if Rc::ptr_eq(known, &argument) => return image.clone(),
                _ => self.effort += 1,
            }
            let image = argument.image(&self.graph[edge].relations[pack]).transpose();
            let image = image.map(|image| self.or_abandon(pack, image));
            self.graph[edge].images[pack] = Some((argument, image.clone()));
            image
        };
        source.into_iter().enumerate().map(image).collect()
    }

    fn merge(&mut self, old: Option<Region>, new: Region, widens: bool) -> Region {
        let Some(old) = old else { return new };
        let merge = |(pack, (old, new)): (usize, (Rc<Polyhedron>, Rc<Polyhedron>))| {
            if old.contains(&new) {
                return old;
            }
            if !widens && new.contains(&old) {
                return new;
            }
            self.effort += 1;
            let thresholds = &self.packs[pack].thresholds;
            let merged = old
                .join(&new)
                .and_then(|both| if widens { old.widen(both, thresholds) } else { Ok(both) });
            self.or_abandon(pack, merged)
        };
        old.into_iter().zip(new).enumerate().map(merge).collect()
    }

    fn or_abandon(
        &mut self,
        pack: usize,
        result: Result<Polyhedron, TooComplex>,
    ) -> Rc<Polyhedron> {
        self.abandoned[pack] |= result.is_err();
        result.map_or_else(|_| self.everything[pack].clone(), Rc::new)
    }
}

fn covers(wide: Option<&Region>, narrow: Option<&Region>) -> bool {
    match (wide, narrow) {
        (_, None) => true,
        (None, _) => false,
        (Some(wide), Some(narrow)) => {
            wide.iter().zip(narrow).all(|(w, n)| Rc::ptr_eq(w, n) || w.contains(n))
        }
    }
}
