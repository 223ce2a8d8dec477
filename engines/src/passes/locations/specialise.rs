//! Splits locations by the variables that only hold constants, such as a program counter that is a
//! number. A variable with one value in a location is replaced by that value there.

use std::collections::BTreeSet;

use deferent_core::Term;
use rustc_hash::FxHashMap;

use super::extract::fixed_value;
use super::program::{Edge, Program, substitute_each};
use super::solve::{EFFORT, EdgeSolver};

const MAX_EDGES: usize = 4000;

/// For each location and variable, the constants that it can hold, or `None` for any value.
type Values = Vec<Vec<Option<BTreeSet<Term>>>>;

/// Gives whether it changed the program. Dead variables must have been cleared.
pub fn specialise(program: &mut Program, is_live: &[Vec<bool>]) -> bool {
    let chosen = choose(program, is_live);
    if chosen.iter().all(BTreeSet::is_empty) {
        return false;
    }
    let outgoing = program.edges_by(|edge| edge.from);
    let Program { terms, variables, positions, conditions, edges } = program;
    let mut solver = EdgeSolver::new(terms, positions, EFFORT);
    // Each new location is an old one, and the values of its chosen variables.
    let mut locations: Vec<(usize, Vec<Term>)> = Vec::new();
    let mut numbers: FxHashMap<(usize, Vec<Term>), usize> = FxHashMap::default();
    let mut pending: Vec<Edge> = edges.iter().filter(|edge| edge.from.is_none()).cloned().collect();
    let mut done = Vec::new();
    while let Some(mut edge) = pending.pop() {
        if let Some(old) = edge.to {
            let values: Vec<Term> = chosen[old].iter().map(|&at| edge.updates[at]).collect();
            let number = *numbers.entry((old, values.clone())).or_insert(locations.len());
            if number == locations.len() {
                let vars = chosen[old].iter().map(|&at| variables[at]);
                let mut known = vars.zip(values.iter().copied()).collect();
                for &position in &outgoing[old] {
                    let mut guard = edges[position].guard.clone();
                    substitute_each(solver.terms, &mut guard, &mut known);
                    if !guard.contains(&Term::FALSE) {
                        let mut next =
                            Edge { from: Some(number), guard, ..edges[position].clone() };
                        substitute_each(solver.terms, &mut next.updates, &mut known);
                        pending.extend(solver.cases(next));
                    }
                }
                locations.push((old, values));
            }
            edge.to = Some(number);
        }
        done.push(edge);
        if done.len() + pending.len() > MAX_EDGES || solver.is_exhausted() {
            return false;
        }
    }
    let mut split: Vec<Term> = Vec::new();
    for (old, values) in &locations {
        let mut condition = conditions[*old];
        for (&at, &value) in chosen[*old].iter().zip(values) {
            let has_value = terms.eq(variables[at], value);
            condition = terms.and(condition, has_value);
        }
        split.push(condition);
    }
    // The locations that cannot lead to a failure have lost their edges, but runs still reach them.
    let harmless = (0..conditions.len()).filter(|&old| outgoing[old].is_empty());
    split.extend(harmless.map(|old| conditions[old]));
    (*conditions, *edges) = (split, done);
    true
}

/// For each location, the variables to split it by: those with one value, those that most of its
/// edges test, and those from which such values are copied.
fn choose(program: &Program, is_live: &[Vec<bool>]) -> Vec<BTreeSet<usize>> {
    let values = constant_values(program);
    let (incoming, outgoing) = (program.edges_by(|e| e.to), program.edges_by(|e| e.from));
    let mut pending = Vec::new();
    for (location, edges) in outgoing.iter().enumerate() {
        let mut tests = vec![0; program.variables.len()];
        for &conjunct in edges.iter().flat_map(|&edge| &program.edges[edge].guard) {
            let tested = fixed_value(&program.terms, conjunct);
            if let Some(&variable) = tested.and_then(|(var, _)| program.positions.get(&var)) {
                tests[variable] += 1;
            }
        }
        for (variable, known) in values[location].iter().enumerate() {
            let is_counter = tests[variable] > 1 && 2 * tests[variable] > edges.len();
            if is_live[location][variable]
                && known.as_ref().is_some_and(|known| known.len() == 1 || is_counter)
            {
                pending.push((location, variable));
            }
        }
    }
    let mut chosen = vec![BTreeSet::new(); outgoing.len()];
    while let Some((location, variable)) = pending.pop() {
        if chosen[location].insert(variable) {
            let edges = incoming[location].iter().map(|&edge| &program.edges[edge]);
            pending.extend(edges.filter_map(|edge| {
                Some((edge.from?, *program.positions.get(&edge.updates[variable])?))
            }));
        }
    }
    chosen
}

/// Follows constants through copies.
fn constant_values(program: &Program) -> Values {
    let outgoing = program.edges_by(|edge| edge.from);
    let mut values: Values =
        vec![vec![Some(BTreeSet::new()); program.variables.len()]; outgoing.len()];
    let mut pending: BTreeSet<usize> = (0..program.edges.len()).collect();
    while let Some(position) = pending.pop_first() {
        let edge = &program.edges[position];
        let Some(to) = edge.to else { continue };
        let mut has_grown = false;
        for (variable, &update) in edge.updates.iter().enumerate() {
            let Some(size) = values[to][variable].as_ref().map(BTreeSet::len) else { continue };
            let arriving = match (edge.from, program.positions.get(&update)) {
                (Some(from), Some(&source)) if (from, source) == (to, variable) => continue,
                (Some(from), Some(&source)) => values[from][source].clone(),
                _ => program.terms.value(update).map(|_| BTreeSet::from([update])),
            };
            let known = &mut values[to][variable];
            match (known.as_mut(), arriving) {
                (Some(known), Some(arriving)) => known.extend(arriving),
                _ => *known = None,
            }
            has_grown |= known.as_ref().map(BTreeSet::len) != Some(size);
        }
        if has_grown {
            pending.extend(&outgoing[to]);
        }
    }
    values
}
