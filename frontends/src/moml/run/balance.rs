//! Solves the balance equations of an SDF graph, and finds an order of firings.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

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
    /// The number of parts that no channel joins.
    pub parts: usize,
}

type Incidence<'a> = FxHashMap<Id, Vec<(usize, &'a Edge)>>;

impl Schedule {
    pub fn new(actors: &[Id], edges: &[Edge]) -> Outcome<Schedule> {
        let mut incident = Incidence::default();
        for (at, edge) in edges.iter().enumerate() {
            incident.entry(edge.from).or_default().push((at, edge));
            incident
                .entry(edge.to)
                .or_default()
                .extend((edge.from != edge.to).then_some((at, edge)));
        }
        let mut schedule = Schedule::default();
        for &actor in actors {
            if !schedule.repetitions.contains_key(&actor) {
                schedule.repetitions.extend(balance(actor, &incident)?);
                schedule.parts += 1;
            }
        }
        if schedule.repetitions.values().sum::<usize>() > MAX_FIRINGS + actors.len() {
            return Err(too_long());
        }
        schedule.order(actors, edges, &incident)?;
        Ok(schedule)
    }

    fn order(&mut self, actors: &[Id], edges: &[Edge], incident: &Incidence<'_>) -> Outcome {
        let mut tokens: Vec<usize> = edges.iter().map(|edge| edge.initial).collect();
        let mut remaining = self.repetitions.clone();
        let mut candidates: VecDeque<Id> = actors.iter().copied().collect();
        while let Some(actor) = candidates.pop_front() {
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
                candidates.extend(
                    touching.iter().filter(|(_, edge)| edge.from == actor).map(|(_, edge)| edge.to),
                );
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
                true => (edge.to, edge.produced, edge.consumed),
                false => (edge.from, edge.consumed, edge.produced),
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
