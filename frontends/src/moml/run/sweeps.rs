//! The order in which the SR director fires its actors.
//!
//! Ptolemy II sweeps over one fixed list until nothing changes. For most actors only the result
//! matters, so each is fired once, after its sources. A state machine that the list puts before
//! its inputs can throw or change its mind, so it and its late sources are swept as a loop is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use super::races::{self, Race};
use crate::moml::model::{Composite, Domain, Model, NodeKind, Preferences, Stage};
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::Id;

/// The sweep, and the place in the list, at which an actor's outputs are known at the latest.
type Moment = (usize, usize);

pub(super) struct Sweeps {
    pub stages: Vec<Stage>,
    /// The place of each child in Ptolemy's list, which is also the order of `postfire`.
    pub places: FxHashMap<Id, usize>,
    /// The children that Ptolemy II fires again, because they are not strict and come too early.
    pub refired: FxHashSet<Id>,
    pub races: Vec<Race>,
}

impl Sweeps {
    pub fn new(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Sweeps> {
        let model = run.model;
        // With a loop Ptolemy II keeps the order of the file.
        let depths = run.causality.depths(model, id, composite).unwrap_or_default();
        let mut list = composite.children.clone();
        list.sort_by_key(|child| depths.get(child));
        let places: FxHashMap<Id, usize> = list.into_iter().zip(0..).collect();
        let moments = moments(model, composite, &places);
        let is_early = |child: Id| {
            let inputs = model.nodes[&child].inputs.iter();
            let sources = inputs.flat_map(|port| model.ports[port].sources.iter().flatten());
            let mut arrivals = sources.filter_map(|s| moments.get(&model.ports[&s.port].node));
            !is_strict(model, child) && arrivals.any(|&moment| moment >= (0, places[&child]))
        };
        let refired: FxHashSet<Id> = places.keys().copied().filter(|&id| is_early(id)).collect();
        let hasty: FxHashSet<Id> =
            refired.iter().copied().filter(|&id| may_act_too_early(model, id)).collect();
        let mut edges = edges_to_late_sources(model, composite, &hasty, &moments);
        let wires: Vec<(Id, Id)> = (composite.children.iter())
            .flat_map(|&to| writers(model, to, &moments).map(move |from| (from, to)))
            .collect();
        let races =
            races::find(run, id, &wires, &|reader, writer| moments[&reader] < moments[&writer])?;
        edges.extend(races.iter().map(|race| (race.writer, race.reader)));
        let place_in_loop = |members: &[Id], member: Id| {
            members.iter().any(|other| hasty.contains(other)).then(|| places[&member])
        };
        let wanted =
            Preferences { edges: &edges, rank: &|id| moments[&id], place_in_loop: &place_in_loop };
        let stages = model.stages(&composite.children, &wanted);
        for shared in run.sharing.within(id).iter().filter(|shared| shared.is_written_in_fire) {
            let has_both = |stage: &Stage| {
                stage.members.contains(&shared.writer) && stage.members.contains(&shared.reader)
            };
            if stages.iter().any(has_both) {
                let what = "a variable that is set and read within one loop of a tick";
                return Err(Refusal::unsupported(what).at(shared.variable));
            }
        }
        Ok(Sweeps { stages, places, refired, races })
    }
}

/// The siblings whose outputs a child needs.
fn writers<'a>(
    model: &'a Model,
    child: Id,
    siblings: &'a FxHashMap<Id, Moment>,
) -> impl Iterator<Item = Id> + 'a {
    let nodes = model.immediate_sources(child).map(|source| model.ports[&source.port].node);
    nodes.filter(|node| siblings.contains_key(node))
}

fn moments(
    model: &Model,
    composite: &Composite,
    places: &FxHashMap<Id, usize>,
) -> FxHashMap<Id, Moment> {
    let mut moments: FxHashMap<Id, Moment> = FxHashMap::default();
    for stage in &composite.stages {
        for &member in &stage.members {
            let place = places[&member];
            let sweeps = writers(model, member, &moments).map(|writer| {
                let (sweep, writers_place) = moments[&writer];
                sweep + usize::from(writers_place >= place)
            });
            let sweep = sweeps.max().unwrap_or(0) + usize::from(!stage.feedback.is_empty());
            moments.insert(member, (sweep, place));
        }
    }
    moments
}

/// Edges that join each hasty actor into one loop with the sources that come after it.
fn edges_to_late_sources(
    model: &Model,
    composite: &Composite,
    hasty: &FxHashSet<Id>,
    moments: &FxHashMap<Id, Moment>,
) -> Vec<(Id, Id)> {
    // For each actor in such a loop, the earliest place from which something waits for it.
    let mut awaited_from: FxHashMap<Id, usize> =
        hasty.iter().map(|&id| (id, moments[&id].1)).collect();
    let mut edges = Vec::new();
    for stage in composite.stages.iter().rev() {
        let awaited = stage.members.iter().filter_map(|member| awaited_from.get(member));
        let Some(&earliest) = awaited.min() else { continue };
        for &member in &stage.members {
            let place = earliest.min(moments[&member].1);
            for writer in writers(model, member, moments).filter(|w| moments[w] > (0, place)) {
                edges.push((member, writer));
                let known = awaited_from.entry(writer).or_insert(place);
                *known = place.min(*known);
            }
        }
    }
    edges
}

fn is_strict(model: &Model, id: Id) -> bool {
    let node = &model.nodes[&id];
    match &node.kind {
        NodeKind::Atomic(class) => {
            class.interface.is_strict && !node.inputs.iter().any(|p| model.ports[p].is_delayed)
        }
        NodeKind::Composite(composite) => composite.domain != Domain::Sr,
        NodeKind::Machine(_) => false,
        NodeKind::Case(_) | NodeKind::Unknown(_) => true,
    }
}

/// Whether firing a node on part of its inputs can do more than settle some of its outputs.
fn may_act_too_early(model: &Model, id: Id) -> bool {
    match &model.nodes[&id].kind {
        NodeKind::Machine(machine) => {
            let actions = machine.transitions.iter().flat_map(|t| &t.output_actions);
            let mut names = actions.flat_map(|action| action.value.names());
            !machine.refinements.is_empty()
                || names.any(|name| machine.port_read_as(model, id, name).is_some())
        }
        NodeKind::Composite(composite) if composite.domain == Domain::Sr => {
            composite.children.iter().any(|&child| may_act_too_early(model, child))
        }
        NodeKind::Atomic(class) => class.interface.scheduling.is_hasty,
        _ => false,
    }
}
