//! Solves the balance equations of an SDF graph, and finds an order of firings.

use rustc_hash::{FxHashMap, FxHashSet};

use super::races::Race;

use crate::moml::limits::MAX_FIRINGS;
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::Id;

/// A channel of an SDF graph. Each port of the composite itself stands as an actor of rate 1.
pub(super) struct Edge {
    pub from: Id,
    pub to: Id,
    pub produced: usize,
    pub consumed: usize,
    pub initial: usize,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub firings: Vec<Id>,
    pub repetitions: FxHashMap<Id, usize>,
    /// The tokens that wait on each channel of an input between iterations.
    pub backlog: Vec<((Id, usize), usize)>,
    pub races: Vec<Race>,
}

type Incidence<'a> = FxHashMap<Id, Vec<(usize, &'a Edge)>>;

fn incidence<'a>(edges: impl Iterator<Item = (usize, &'a Edge)>) -> Incidence<'a> {
    let mut incident = Incidence::default();
    for (at, edge) in edges {
        incident.entry(edge.from).or_default().push((at, edge));
        if edge.from != edge.to {
            incident.entry(edge.to).or_default().push((at, edge));
        }
    }
    incident
}

/// Whether channels join all of `actors`.
pub(super) fn is_connected(actors: &[Id], edges: &[Edge]) -> bool {
    let incident = incidence(edges.iter().enumerate());
    let mut pending: Vec<Id> = actors.first().copied().into_iter().collect();
    let mut seen: FxHashSet<Id> = pending.iter().copied().collect();
    while let Some(actor) = pending.pop() {
        let ends = incident.get(&actor).into_iter().flatten().flat_map(|(_, e)| [e.from, e.to]);
        pending.extend(ends.filter(|&end| seen.insert(end)));
    }
    actors.iter().all(|actor| seen.contains(actor))
}

impl Edge {
    /// If only one end moves tokens: that end, which can never fire, and the other.
    fn dead_end(&self) -> Option<(Id, Id)> {
        match (self.produced, self.consumed) {
            (1.., 0) => Some((self.from, self.to)),
            (0, 1..) => Some((self.to, self.from)),
            _ => None,
        }
    }
}

impl Schedule {
    pub fn new(actors: &[Id], edges: &[Edge], factor: usize) -> Outcome<Schedule> {
        let incident = incidence(edges.iter().enumerate().filter(|(_, e)| e.dead_end().is_none()));
        let (dead, unmoved): (FxHashSet<Id>, FxHashSet<Id>) =
            edges.iter().filter_map(Edge::dead_end).unzip();
        let mut schedule = Schedule::default();
        for &actor in actors {
            if schedule.repetitions.contains_key(&actor) {
                continue;
            }
            let part = balance(actor, &incident)?;
            let is_dead = part.keys().any(|actor| dead.contains(actor));
            let ignorer = part.keys().filter(|actor| unmoved.contains(actor)).min();
            if let Some(&actor) = ignorer.filter(|_| is_dead) {
                return Err(Refusal::invalid("its SDF rates have no solution, since it has a connected port that it does not use").at(actor));
            }
            if let Some(&actor) =
                ignorer.filter(|_| unmoved.len() > 1 && part.values().any(|&n| n > 1))
            {
                return Err(Refusal::unsupported(
                    "several composites with unused ports in a multirate graph",
                )
                .at(actor));
            }
            let scale = if is_dead { 0 } else { factor };
            schedule.repetitions.extend(part.into_iter().map(|(id, count)| (id, count * scale)));
        }
        if schedule.repetitions.values().sum::<usize>() > MAX_FIRINGS + actors.len() {
            return Err(too_long());
        }
        schedule.order(actors, edges)?;
        Ok(schedule)
    }

    /// As in Ptolemy II, the actor that became ready last fires first, and as often as it can.
    pub fn order(&mut self, actors: &[Id], edges: &[Edge]) -> Outcome {
        let incident = incidence(edges.iter().enumerate());
        let mut tokens: Vec<usize> = edges.iter().map(|edge| edge.initial).collect();
        let (mut remaining, mut candidates) = (self.repetitions.clone(), actors.to_vec());
        self.firings.clear();
        while let Some(actor) = candidates.pop() {
            let touching = incident.get(&actor).map_or(&[][..], |edges| edges);
            let can_fire = |tokens: &[usize]| {
                touching.iter().all(|&(at, e)| e.to != actor || tokens[at] >= e.consumed)
            };
            let before = self.firings.len();
            while remaining[&actor] > 0 && can_fire(&tokens) {
                for &(at, edge) in touching {
                    tokens[at] += if edge.from == actor { edge.produced } else { 0 };
                    tokens[at] -= if edge.to == actor { edge.consumed } else { 0 };
                }
                remaining.entry(actor).and_modify(|count| *count -= 1);
                self.firings.push(actor);
            }
            if self.firings.len() > before {
                let outgoing = touching.iter().filter(|(_, edge)| edge.from == actor);
                candidates.extend(outgoing.map(|(_, edge)| edge.to));
            }
        }
        match actors.iter().find(|actor| remaining[actor] > 0) {
            Some(&stuck) => Err(Refusal::invalid(
                "SDF deadlock: a loop that feeds it has too few initial tokens",
            )
            .at(stuck)),
            None => Ok(()),
        }
    }
}

/// The least repetitions of the actors that channels join to `start`.
fn balance(start: Id, incident: &Incidence<'_>) -> Outcome<FxHashMap<Id, usize>> {
    let mut counts: FxHashMap<Id, usize> = [(start, 1)].into_iter().collect();
    let mut pending = vec![start];
    while let Some(actor) = pending.pop() {
        for (_, edge) in incident.get(&actor).into_iter().flatten() {
            let (other, own_rate, other_rate) = match edge.from == actor {
                // Two unused ports still tie their actors together.
                true => (edge.to, edge.produced.max(1), edge.consumed.max(1)),
                false => (edge.from, edge.consumed.max(1), edge.produced.max(1)),
            };
            if counts[&actor].max(counts[&start]) > MAX_FIRINGS {
                return Err(too_long());
            }
            let moved = counts[&actor] * own_rate;
            if let Some(&known) = counts.get(&other) {
                if known.checked_mul(other_rate) != Some(moved) {
                    return Err(Refusal::invalid("its SDF rates have no solution").at(other));
                }
                continue;
            }
            let scale = other_rate / gcd(moved, other_rate);
            if scale > 1 {
                counts
                    .values_mut()
                    .for_each(|count| *count = count.saturating_mul(scale).min(1 << 40));
            }
            counts.insert(other, moved * scale / other_rate);
            pending.push(other);
        }
    }
    Ok(counts)
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn too_long() -> Refusal {
    Refusal::invalid(format!("its SDF schedule passes the limit of {MAX_FIRINGS} firings"))
}
