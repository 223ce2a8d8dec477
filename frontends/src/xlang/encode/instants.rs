//! The fault of endless events at one instant, which would make later states look safe.
//!
//! Such a run fires the handlers of some cycle of immediate causes again and again. Each cycle
//! gets a counter, and a model that has none needs no proof.

use std::collections::BTreeMap;

use deferent_core::{ComponentId, Term};
use petgraph::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::PartFault;
use super::clock::Clock;
use super::dynamics::Dynamics;
use super::motion::Motion;
use super::round::{Firing, Round};
use super::wiring::Wiring;
use crate::xlang::model::{Effect, Fault, Model, Trigger};
use crate::xlang::numbers::Builder;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Cause {
    /// A position in [`Round::firings`].
    Firing(usize),
    /// A part enters a state.
    Entry(usize, usize),
    /// A part's hold in a state is set to what may be zero.
    Expiry(usize, usize),
    Change(Term),
    Sent(Term),
    Arrival(Term),
}

/// An edge says that one thing can bring another about without time passing.
fn causes(
    model: &Model,
    wiring: &Wiring,
    motion: &Motion,
    firings: &[Firing<'_>],
    terms: &Builder,
) -> DiGraphMap<Cause, ()> {
    let mut edges = Vec::new();
    let consequences = |effect: &Effect, part: usize, state: usize| {
        let mut all: Vec<Cause> =
            effect.writes.iter().map(|&(cell, _)| Cause::Change(cell)).collect();
        all.extend(effect.sends.keys().map(|&port| Cause::Sent(port)));
        all.extend(effect.targets.keys().map(|&target| Cause::Entry(part, target)));
        all.extend(effect.hold.filter(|hold| hold.may_be_zero).map(|_| Cause::Expiry(part, state)));
        all
    };
    for (part, machine) in model.machines() {
        for (position, state) in machine.states.iter().enumerate() {
            let resets = [machine.current, model.parts[part].elapsed].map(Cause::Change);
            edges.extend(
                consequences(&state.entry[0], part, position)
                    .into_iter()
                    .chain(resets)
                    .map(|next| (Cause::Entry(part, position), next)),
            );
        }
    }
    for (sink, origins) in wiring.receivers() {
        edges.extend(origins.iter().map(|&origin| (Cause::Sent(origin), Cause::Arrival(sink))));
        edges.push((Cause::Arrival(sink), Cause::Change(sink)));
    }
    for (position, &Firing { part, state, handler, .. }) in firings.iter().enumerate() {
        let triggers: Vec<Cause> = match &handler.trigger {
            Trigger::Timeover => vec![Cause::Expiry(part, state)],
            Trigger::Receive(ports) => ports.iter().map(|&port| Cause::Arrival(port)).collect(),
            Trigger::Condition(condition) => {
                let truth = motion.truths[condition];
                let read = terms.vars_of([truth.at_start, truth.standing]);
                read.into_iter().map(Cause::Change).chain([Cause::Entry(part, state)]).collect()
            }
        };
        edges.extend(triggers.into_iter().map(|trigger| (trigger, Cause::Firing(position))));
        edges.extend(
            consequences(&handler.effect, part, state)
                .into_iter()
                .map(|next| (Cause::Firing(position), next)),
        );
    }
    DiGraphMap::from_edges(edges)
}

/// Drops what can only happen finitely often in an instant: whatever has no cause left, and a
/// handler that leaves a state which cannot be entered again and again.
fn drop_finite(graph: &mut DiGraphMap<Cause, ()>, firings: &[Firing<'_>]) {
    let mut leaving: BTreeMap<Cause, Vec<Cause>> = BTreeMap::new();
    for (position, firing) in
        firings.iter().enumerate().filter(|(_, firing)| firing.handler.always_leaves)
    {
        leaving
            .entry(Cause::Entry(firing.part, firing.state))
            .or_default()
            .push(Cause::Firing(position));
    }
    let is_uncaused = |graph: &DiGraphMap<Cause, ()>, cause| {
        graph.neighbors_directed(cause, Incoming).next().is_none()
    };
    let mut finite: Vec<Cause> = graph.nodes().filter(|&cause| is_uncaused(graph, cause)).collect();
    while let Some(cause) = finite.pop() {
        let followers: Vec<Cause> = graph.neighbors(cause).collect();
        graph.remove_node(cause);
        finite.extend(followers.into_iter().filter(|&follower| is_uncaused(graph, follower)));
        finite.extend(leaving.remove(&cause).unwrap_or_default());
    }
}

/// The fault of if-equations whose switches set one another off without end, or past the `bound`.
pub(super) fn endless_switches(
    model: &Model,
    dynamics: &Dynamics,
    motion: &Motion,
    bound: usize,
) -> Option<PartFault> {
    let cell = &model.cells[&dynamics.flows.first()?.0];
    let what = "endless events at one instant: if-equations switch back and forth".to_owned();
    let fault = if motion.is_cascade_cut {
        Fault::of_bound(what, cell.span, motion.chatters, "@switches", bound)
    } else {
        Fault::new(what, cell.span, motion.chatters)
    };
    Some((cell.part, fault))
}

pub(super) fn endless_runs(
    model: &Model,
    wiring: &Wiring,
    motion: &Motion,
    round: &Round<'_>,
    clock: &Clock,
    bound: usize,
    terms: &mut Builder,
) -> Vec<PartFault> {
    let [zero, one, limit] = [0, 1, bound as i64].map(|count| terms.whole(count));
    let goes_on = terms.unless(clock.at_once, round.outside);
    let what = format!(
        "endless events at one instant (more than {bound} rounds; raise with --set @rounds=N)"
    );
    let mut faults = Vec::new();
    let mut graph = causes(model, wiring, motion, &round.firings, terms);
    drop_finite(&mut graph, &round.firings);
    for mut cycle in kosaraju_scc(&graph).into_iter().filter(|cycle| cycle.len() > 1) {
        cycle.sort_unstable();
        let firings: Vec<&Firing> = cycle
            .iter()
            .filter_map(|cause| {
                if let Cause::Firing(position) = cause {
                    round.firings.get(*position)
                } else {
                    None
                }
            })
            .collect();
        let (part, span, int) = (firings[0].part, firings[0].handler.span, terms.int_sort);
        let count = terms.var(&model.parts[part].path_of("@rounds"), int);
        let (fires, is_full) =
            (terms.any(firings.iter().map(|firing| firing.fires)), terms.le(limit, count));
        let (counts, raised) = (terms.unless(fires, is_full), terms.add(count, one));
        let (continued, restarted) =
            (terms.ite(counts, raised, count), terms.ite(fires, one, zero));
        let next = terms.ite(goes_on, continued, restarted);
        terms.system.add_state(count, Some(zero), next).owner = Some(ComponentId(part));
        let when = terms.all([goes_on, fires, is_full]);
        // The counter only watches: the run goes on past it, so no verdict rests on this bound.
        faults.push((part, Fault::new(what.clone(), span, when)));
    }
    faults
}
