//! Chooses the cell of each array that is watched in each location, as a function of one index.
//!
//! A failure that reads `b[base + j]` makes `base + index` the watched cell of `b`. Going backward,
//! a cell stays the same along an edge, and a loop that writes it in some turn also watches the
//! cells that it reads in that turn.

use std::collections::{BTreeMap, VecDeque};

use deferent_core::{Op, Rational, Sort, Term};
use rustc_hash::FxHashMap;

use crate::passes::locations::{Edge, Program};
use crate::word::common::linear::Linear;

/// A way to fail, and the value that the index must have for the cells that it reads to be watched.
pub struct Prophecy {
    /// The position of the edge.
    pub edge: usize,
    pub index: Option<Term>,
}

pub struct Positions {
    /// For each location, the watched position of some array variables.
    pub watched: Vec<BTreeMap<Term, Linear>>,
    pub prophecies: Vec<Prophecy>,
}

/// The array variable that an edge reads or writes, and where.
type Access = (Term, Linear);

pub fn choose(program: &mut Program, index: Term) -> Positions {
    let (incoming, outgoing) = (program.edges_by(|e| e.to), program.edges_by(|e| e.from));
    let mut watched = vec![BTreeMap::new(); outgoing.len()];
    let mut prophecies = Vec::new();
    for position in fatal_edges(program) {
        let edge = program.edges[position].clone();
        let Some(from) = edge.from else { continue };
        let reads = accesses(program, edge.guard.iter().copied());
        let counter = reads.iter().find_map(|read| counters(program, from, &read.1).pop());
        watch(program, from, &reads, counter.map(|c| (c, Linear::leaf(index))), &mut watched[from]);
        prophecies.push(Prophecy { edge: position, index: counter });
    }
    let mut pending: VecDeque<usize> =
        prophecies.iter().filter_map(|prophecy| program.edges[prophecy.edge].from).collect();
    let mut is_done = vec![false; outgoing.len()];
    while let Some(location) = pending.pop_front() {
        if std::mem::replace(&mut is_done[location], true) {
            continue;
        }
        let roots = outgoing[location].iter().flat_map(|&edge| program.edges[edge].roots());
        let used = accesses(program, roots.collect::<Vec<_>>());
        let turn = watched_turn(program, location, &used, &watched[location]).or_else(|| {
            let counter =
                used.iter().find_map(|access| counters(program, location, &access.1).pop());
            counter.map(|counter| (counter, Linear::leaf(index)))
        });
        watch(program, location, &used, turn, &mut watched[location]);
        for &position in &incoming[location] {
            let edge = program.edges[position].clone();
            let Some(from) = edge.from.filter(|&from| from != location) else { continue };
            for (array, cell) in before(program, &edge, &watched[location], index) {
                watched[from].entry(array).or_insert(cell);
            }
            pending.push_back(from);
        }
    }
    Positions { watched, prophecies }
}

/// The edges that fail, and those into a location that fails whatever the state.
fn fatal_edges(program: &Program) -> Vec<usize> {
    let always = program.edges.iter().filter(|edge| edge.to.is_none() && edge.guard.is_empty());
    let doomed: Vec<usize> = always.filter_map(|edge| edge.from).collect();
    let is_fatal = |&at: &usize| program.edges[at].to.is_none_or(|to| doomed.contains(&to));
    (0..program.edges.len()).filter(is_fatal).collect()
}

/// Writes come first, since they show in which turn a loop deals with a cell.
fn accesses(program: &mut Program, roots: impl IntoIterator<Item = Term>) -> Vec<Access> {
    let zero = program.terms.int(0);
    let terms = &program.terms;
    let mut found = terms.subterms(roots);
    found.retain(|&term| matches!(terms.op(term), Op::Select | Op::Store));
    found.sort_by_key(|&term| terms.op(term) == Op::Select);
    let access = |term: Term| {
        let (array, at) = (source(program, term)?, terms.args(term)[1]);
        (terms.sort(at) == Sort::Int).then(|| (array, Linear::difference(terms, at, zero)))
    };
    found.into_iter().filter_map(access).collect()
}

/// The state variable under some stores, or under one read.
fn source(program: &Program, mut term: Term) -> Option<Term> {
    loop {
        match (program.terms.op(term), program.terms.args(term)) {
            (Op::Select | Op::Store, &[array, ..]) | (Op::Ite, &[_, array, _]) => term = array,
            _ => return program.positions.contains_key(&term).then_some(term),
        }
    }
}

/// The parts of a position that are no variable which the location's loops leave alone.
fn counters(program: &Program, location: usize, at: &Linear) -> Vec<Term> {
    let loops = program.edges.iter().filter(|e| e.from == Some(location) && e.to == e.from);
    let is_steady = |leaf: Term| {
        let variable = program.positions.get(&leaf);
        variable.is_some_and(|&variable| loops.clone().all(|edge| edge.updates[variable] == leaf))
    };
    at.leaves().filter(|&leaf| !is_steady(leaf)).collect()
}

/// A counter, and its value in the turn that touches a cell which is watched already.
fn watched_turn(
    program: &Program,
    location: usize,
    used: &[Access],
    watched: &BTreeMap<Term, Linear>,
) -> Option<(Term, Linear)> {
    used.iter().find_map(|(array, at)| {
        let &[counter] = &counters(program, location, at)[..] else { return None };
        let gap = watched.get(array)?.plus(at, &Rational::NEG_ONE);
        let value = Linear::leaf(counter).plus(&gap, &(Rational::ONE / at.weight(counter)?));
        let is_whole = value.constant.is_int() && value.parts.iter().all(|part| part.1.is_int());
        is_whole.then_some((counter, value))
    })
}

/// Watches the cells that `used` touches in the given turn, of the arrays that have none yet.
fn watch(
    program: &Program,
    location: usize,
    used: &[Access],
    turn: Option<(Term, Linear)>,
    watched: &mut BTreeMap<Term, Linear>,
) {
    for (array, at) in used {
        let cell = match (&counters(program, location, at)[..], &turn) {
            ([], _) => at.clone(),
            ([only], Some((counter, value))) if only == counter => {
                let change = value.plus(&Linear::leaf(*counter), &Rational::NEG_ONE);
                at.plus(&change, at.weight(*counter).unwrap_or(&Rational::ZERO))
            }
            _ => continue,
        };
        watched.entry(*array).or_insert(cell);
    }
}

/// The cells that become those `watched` after `edge`, as far as the state before it names them.
fn before(
    program: &mut Program,
    edge: &Edge,
    watched: &BTreeMap<Term, Linear>,
    index: Term,
) -> Vec<Access> {
    let mut after: FxHashMap<Term, Term> =
        program.variables.iter().copied().zip(edge.updates.iter().copied()).collect();
    let mut cells = Vec::new();
    for (array, cell) in watched {
        let (cell, zero) = (cell.to_term(&mut program.terms, Sort::Int), program.terms.int(0));
        let cell = program.terms.substitute(&[cell], &mut after)[0];
        let cell = Linear::difference(&program.terms, cell, zero);
        if cell.leaves().all(|leaf| leaf == index || program.positions.contains_key(&leaf)) {
            cells.extend(source(program, after[array]).map(|array| (array, cell)));
        }
    }
    cells
}
