//! Looks for long lassos, state by state.
//!
//! A depth-first search merges each cycle that it closes into one component, until a component has
//! steps that meet all conditions (Couvreur, 1999). It takes a few random inputs in each state, in
//! one pass over the gates, so it sees a random part of the graph and proves nothing. A smaller part
//! has its cycles closer together, so each try picks anew how many inputs it takes.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    Engine, GaveUp, Lane, Link, Progress, Property, PropertyKind, System, Task, Term, Trace,
};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::{self, SpareCodes};
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::lift;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Claims, LivenessNews, only_lane};

const WEIGHT: u32 = 200;
/// The gate evaluations for all claims together, after which other lanes use the time better.
const EFFORT: usize = 600_000_000;
/// About as many gates are evaluated in a unit of [`Link::count_work`].
const GATES_PER_WORK: usize = 10_000;
/// What it costs to look up one successor, beside its latches, in gates.
const GATES_PER_SUCCESSOR: usize = 30;
/// The states in the smallest try. Every second try has four times as many, and so on.
const LEAST_STATES: usize = 1 << 10;
const MAX_GRAPH_BYTES: usize = 64 << 20;
/// A state's bytes in the tables, beside its latches and its edges.
const BYTES_PER_STATE: usize = 120;

pub(super) struct Explorer(pub Arc<Claims>);

impl Engine for Explorer {
    fn name(&self) -> &str {
        "explore"
    }

    fn summary(&self) -> &str {
        "a lasso against a claim of liveness, from a random search of single states"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        only_lane(task, self.name(), WEIGHT)
    }

    fn run(&self, _: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let Claims { system, monitors, listener } = &*self.0;
        let mut random = Rng::with_seed(lane.seed);
        for (claim, monitor) in monitors.iter().enumerate().take_while(|_| link.proceed()) {
            // Each condition needs a bit of a word.
            if monitor.conditions.len() > u64::BITS as usize {
                continue;
            }
            let circuit = circuit_of(system, &monitor.conditions)?;
            let mut effort = Effort { link: &**link, claim, left: EFFORT / monitors.len(), due: 0 };
            for attempt in (1_u32..).take_while(|_| link.is_open(claim)) {
                let mut graph = Graph::new(&circuit, &mut random);
                let most_states = LEAST_STATES << (2 * attempt.trailing_zeros()).min(16);
                let Some(found) = graph.search(most_states, &mut effort) else { break };
                if let Some(lasso) = found.and_then(|part| graph.lasso(system, &part)) {
                    listener(self.name(), claim, LivenessNews::Lasso(lasso));
                    break;
                }
            }
        }
        Ok(())
    }
}

/// The cone of the conditions, which are its bad states. Even without any, a loop needs a step.
fn circuit_of(system: &System, conditions: &[Term]) -> Result<AigCircuit, GaveUp> {
    let conditions = if conditions.is_empty() { &[Term::TRUE] } else { conditions };
    let property = |&term: &Term| Property::new("condition", PropertyKind::Invariant, term);
    let cone = system.slice(conditions.iter().map(property).collect());
    blast::lower(&cone, &[], SpareCodes::Unreachable).map(AigCircuit::new)
}

/// The gate evaluations that one claim may still have.
struct Effort<'a> {
    link: &'a dyn Link,
    claim: usize,
    left: usize,
    /// Those that the race has not heard of.
    due: usize,
}

impl Effort<'_> {
    /// Gives `None` if the search should end.
    fn spend(&mut self, gates: usize, depth: usize) -> Option<()> {
        self.left = self.left.checked_sub(gates)?;
        self.due += gates;
        if self.due < GATES_PER_WORK {
            return Some(());
        }
        self.link.count_work((std::mem::take(&mut self.due) / GATES_PER_WORK) as u64);
        self.link.progress(Progress { depth, lemmas: 0 });
        (self.link.proceed() && self.link.is_open(self.claim)).then_some(())
    }
}

#[derive(Clone, Copy)]
struct Edge {
    target: u32,
    /// The bit of the input words that makes this step.
    choice: u8,
    /// The conditions that it meets, a bit for each.
    met: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    /// It is at this position among the states whose component may still grow.
    Active(usize),
    Done,
}

struct Node {
    latches: Rc<[u64]>,
    edges: Box<[Edge]>,
    mark: Mark,
}

/// Active states that all reach each other.
struct Component {
    /// The position of its first among the active states.
    start: usize,
    /// The conditions that are met within it, and by the step into it.
    met: u64,
    met_on_entry: u64,
}

/// The part of the state graph that one try has seen. Node 0 is an initial state.
struct Graph<'a> {
    circuit: &'a AigCircuit,
    nodes: Vec<Node>,
    positions: FxHashMap<Rc<[u64]>, u32>,
    words: Vec<u64>,
    seed: u64,
    /// How many inputs it takes in each state, and whether they are the same in all.
    choices: u8,
    has_fixed_inputs: bool,
    bytes: usize,
}

impl<'a> Graph<'a> {
    fn new(circuit: &'a AigCircuit, random: &mut Rng) -> Graph<'a> {
        let mut graph = Graph {
            circuit,
            nodes: Vec::new(),
            positions: FxHashMap::default(),
            words: vec![0; circuit.aig.var_count()],
            seed: random.u64(..),
            choices: if random.bool() { 64 } else { 1 << random.u8(..6) },
            has_fixed_inputs: random.bool(),
            bytes: 0,
        };
        let start = circuit.pins.latches.iter().map(|l| l.init.unwrap_or_else(|| random.bool()));
        let mut latches = vec![0; circuit.pins.latches.len().div_ceil(64)];
        start.enumerate().for_each(|(at, value)| latches[at / 64] |= u64::from(value) << (at % 64));
        graph.position_of(&latches);
        graph
    }

    fn position_of(&mut self, latches: &[u64]) -> u32 {
        if let Some(&known) = self.positions.get(latches) {
            return known;
        }
        let (latches, position): (Rc<[u64]>, _) = (latches.into(), self.nodes.len() as u32);
        self.bytes += BYTES_PER_STATE + size_of_val(&*latches);
        self.positions.insert(latches.clone(), position);
        self.nodes.push(Node { latches, edges: Box::default(), mark: Mark::New });
        position
    }

    /// Sets the leaves to a state and its inputs, which are the same each time.
    fn load(&mut self, node: usize) {
        let (pins, latches) = (&self.circuit.pins, &self.nodes[node].latches);
        let variation = if self.has_fixed_inputs { 0 } else { (node as u64) << 32 };
        let mut random = Rng::with_seed(self.seed ^ variation);
        pins.inputs.iter().for_each(|input| self.words[input.1.var()] = random.u64(..));
        for (at, latch) in pins.latches.iter().enumerate() {
            self.words[latch.lit.var()] = (latches[at / 64] >> (at % 64) & 1).wrapping_neg();
        }
    }

    /// Finds the edges of a node, and gives what that cost in gates.
    fn expand(&mut self, node: usize) -> usize {
        let AigCircuit { aig, pins } = self.circuit;
        self.load(node);
        aig.simulate(&mut self.words);
        let words_of = |lits: &mut dyn Iterator<Item = Lit>| -> Vec<u64> {
            lits.map(|lit| lit.word(&self.words)).collect()
        };
        let nexts = words_of(&mut pins.latches.iter().map(|latch| latch.next));
        let conditions = words_of(&mut pins.bads.iter().copied());
        let all_choices = u64::MAX >> (64 - self.choices);
        let mut open = pins.constraints.iter().fold(all_choices, |o, c| o & c.word(&self.words));
        let (mut edges, mut successor) = (Vec::new(), Vec::new());
        while open != 0 {
            let (choice, mut alike) = (open.trailing_zeros() as u8, open);
            let mut column = |words: &[u64]| {
                words.iter().zip(0..).fold(0, |bits, (word, at): (_, u32)| {
                    let bit = word >> choice & 1;
                    alike &= !(word ^ bit.wrapping_neg());
                    bits | bit << at
                })
            };
            successor.clear();
            successor.extend(nexts.chunks(64).map(&mut column));
            let met = column(&conditions);
            edges.push(Edge { target: self.position_of(&successor), choice, met });
            open &= !alike;
        }
        self.bytes += size_of_val(&edges[..]);
        let cost = aig.var_count() + (1 + edges.len()) * (nexts.len() + GATES_PER_SUCCESSOR);
        self.nodes[node].edges = edges.into();
        cost
    }

    fn all_conditions(&self) -> u64 {
        u64::MAX >> (64 - self.circuit.pins.bads.len())
    }

    /// The nodes of a component that meets all conditions, if it finds one. `None` if it was stopped.
    fn search(&mut self, most_states: usize, effort: &mut Effort) -> Option<Option<Vec<usize>>> {
        let (mut active, mut components) = (Vec::new(), Vec::<Component>::new());
        // Each node on the path, with how many of its edges were taken.
        let mut path: Vec<(usize, usize)> = Vec::new();
        let (mut entered, mut expanded) = (Some((0, 0)), 0);
        while expanded < most_states && self.bytes < MAX_GRAPH_BYTES {
            if let Some((node, met_on_entry)) = entered.take() {
                effort.spend(self.expand(node), path.len())?;
                expanded += 1;
                self.nodes[node].mark = Mark::Active(active.len());
                components.push(Component { start: active.len(), met: 0, met_on_entry });
                active.push(node);
                path.push((node, 0));
            }
            let Some((node, taken)) = path.last_mut() else { break };
            let Some(&Edge { target, mut met, .. }) = self.nodes[*node].edges.get(*taken) else {
                let mark = self.nodes[*node].mark;
                if let Some(whole) = components.pop_if(|last| mark == Mark::Active(last.start)) {
                    active.drain(whole.start..).for_each(|done| self.nodes[done].mark = Mark::Done);
                }
                path.pop();
                continue;
            };
            *taken += 1;
            match self.nodes[target as usize].mark {
                Mark::New => entered = Some((target as usize, met)),
                Mark::Active(position) => {
                    while let Some(merged) = components.pop_if(|last| last.start > position) {
                        met |= merged.met | merged.met_on_entry;
                    }
                    let component = components.last_mut()?;
                    component.met |= met;
                    if component.met == self.all_conditions() {
                        return Some(Some(active.split_off(component.start)));
                    }
                }
                Mark::Done => {}
            }
        }
        Some(None)
    }

    /// A run into the component, and round it through all conditions, by the shortest known ways.
    fn lasso(&mut self, system: &System, component: &[usize]) -> Option<Trace> {
        let mut is_inside = vec![false; self.nodes.len()];
        component.iter().for_each(|&node| is_inside[node] = true);
        let stays_inside = |edge: &Edge| is_inside[edge.target as usize];
        let end = |steps: &[(usize, Edge)]| steps.last().map_or(0, |last| last.1.target as usize);
        let mut steps = if is_inside[0] { vec![] } else { self.way(0, |_| true, stays_inside)? };
        let (entry, mut missing) = (end(&steps), self.all_conditions());
        while missing != 0 || end(&steps) != entry {
            let is_goal = |edge: &Edge| match missing {
                0 => edge.target as usize == entry,
                _ => edge.met & missing != 0,
            };
            let way = self.way(end(&steps), stays_inside, is_goal)?;
            way.iter().for_each(|(_, edge)| missing &= !edge.met);
            steps.extend(way);
        }
        let mut loaded = None;
        Some(lift::trace(&system.terms, &self.circuit.pins, steps.len(), |step, leaf| {
            let (node, edge) = steps[step];
            if loaded.replace(node) != Some(node) {
                self.load(node);
            }
            leaf.word(&self.words) >> edge.choice & 1 == 1
        }))
    }

    /// The fewest allowed edges that end with a goal, each with the node that it leaves.
    fn way(
        &self,
        from: usize,
        is_allowed: impl Fn(&Edge) -> bool,
        is_goal: impl Fn(&Edge) -> bool,
    ) -> Option<Vec<(usize, Edge)>> {
        let mut came_by: FxHashMap<usize, (usize, Edge)> = FxHashMap::default();
        let mut pending = VecDeque::from([from]);
        while let Some(node) = pending.pop_front() {
            for &edge in self.nodes[node].edges.iter().filter(|edge| is_allowed(edge)) {
                if is_goal(&edge) {
                    let before = |step: &(usize, Edge)| came_by.get(&step.0).copied();
                    let mut way: Vec<_> =
                        std::iter::successors(Some((node, edge)), before).collect();
                    way.reverse();
                    return Some(way);
                }
                let target = edge.target as usize;
                if target != from && !came_by.contains_key(&target) {
                    came_by.insert(target, (node, edge));
                    pending.push_back(target);
                }
            }
        }
        None
    }
}
