//! Removes the locations that need no invariant of their own, by joining the edges through them.
//!
//! A location goes only if no edge out of it has a free input. Its invariant is then the weakest
//! precondition of those edges, which needs no quantifier.

use rustc_hash::FxHashMap;

use super::program::{Edge, Program};
use super::solve::{EFFORT, EdgeSolver};

/// Original steps in one edge. It bounds the size of terms, and the depth of a lifted proof.
const MAX_STEPS: usize = 48;
/// The edges that one removal may add to the program.
const MAX_GROWTH: isize = 1;

/// A location that was removed, with the edges that left it then.
pub struct Inlined {
    pub location: usize,
    pub exits: Vec<Edge>,
}

/// Gives what it removed, in that order.
pub fn inline(program: &mut Program) -> Vec<Inlined> {
    let mut has_inputs: Vec<bool> =
        program.edges.iter().map(|edge| program.has_free_inputs(edge)).collect();
    let mut removed = Vec::new();
    while let Some(location) = cheapest(program, &has_inputs) {
        let (mut entries, mut exits) = (Vec::new(), Vec::new());
        let flags = std::mem::take(&mut has_inputs);
        for (edge, flag) in std::mem::take(&mut program.edges).into_iter().zip(flags) {
            if edge.to == Some(location) {
                entries.push(edge);
            } else if edge.from == Some(location) {
                exits.push(edge);
            } else {
                program.edges.push(edge);
                has_inputs.push(flag);
            }
        }
        for entry in &entries {
            for edge in join(program, entry, &exits) {
                has_inputs.push(program.has_free_inputs(&edge));
                program.edges.push(edge);
            }
        }
        removed.push(Inlined { location, exits });
    }
    removed
}

/// The removable location whose removal adds the fewest edges.
fn cheapest(program: &Program, has_inputs: &[bool]) -> Option<usize> {
    let (incoming, outgoing) = (program.edges_by(|e| e.to), program.edges_by(|e| e.from));
    let edges = &program.edges;
    let growth = |location: usize| {
        let (entries, exits) = (&incoming[location], &outgoing[location]);
        let longest = |list: &[usize]| list.iter().map(|&at| edges[at].steps.len()).max();
        let is_blocked = |&exit: &usize| has_inputs[exit] || edges[exit].to == Some(location);
        // A failure is a condition on one state, so it cannot take in a choice or the start.
        let can_fail = exits.iter().any(|&exit| edges[exit].to.is_none());
        let is_chosen = |&entry: &usize| has_inputs[entry] || edges[entry].from.is_none();
        if longest(entries).unwrap_or(0) + longest(exits)? > MAX_STEPS
            || exits.iter().any(is_blocked)
            || can_fail && entries.iter().any(is_chosen)
        {
            return None;
        }
        let (entries, exits) = (entries.len() as isize, exits.len() as isize);
        Some((entries * exits - entries - exits, location))
    };
    let (least, location) = (0..incoming.len()).filter_map(growth).min()?;
    (least <= MAX_GROWTH).then_some(location)
}

fn join(program: &mut Program, entry: &Edge, exits: &[Edge]) -> Vec<Edge> {
    let mut after: FxHashMap<_, _> =
        program.variables.iter().copied().zip(entry.updates.iter().copied()).collect();
    let mut solver = EdgeSolver::new(&mut program.terms, &program.positions, EFFORT);
    let joined = exits.iter().filter_map(|exit| {
        let mut edge = Edge { from: entry.from, ..exit.clone() };
        edge.substitute(solver.terms, &mut after);
        edge.guard.splice(0..0, entry.guard.iter().copied());
        edge.steps.splice(0..0, entry.steps.iter().cloned());
        solver.solve(edge)
    });
    joined.collect()
}
