//! Variables that one actor sets and another reads in the same step.
//!
//! Where no wire orders the two, Ptolemy's result is an accident of its schedule. Under SR and SDF
//! a free input then says whether the reader comes first, so a proof covers both orders. A
//! simulation takes the order that Ptolemy II takes.

use std::collections::BTreeSet;

use deferent_core::{Draw, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use super::store::Snapshot;
use crate::moml::model::{Domain, Model, NodeKind, Target};
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::Id;

/// Two children of one director, of which one sets a variable that the other uses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shared {
    pub variable: Id,
    pub writer: Id,
    pub reader: Id,
    /// False if the write waits for the `postfire` of an SR director.
    pub is_written_in_fire: bool,
    reader_writes: bool,
}

/// The shared variables under each director.
#[derive(Default)]
pub(super) struct Sharing(FxHashMap<Id, Vec<Shared>>);

impl Sharing {
    /// Type inference must have found the readers of each variable.
    pub fn find(run: &mut Run<'_>) -> Sharing {
        let (model, mut found) = (run.model, BTreeSet::new());
        let writes = immediate_writes(run);
        for &(variable, node) in &writes {
            let others = writes.range((variable, Id::default())..).take_while(|w| w.0 == variable);
            let readers = run.inference.readers.get(&variable).into_iter().flatten();
            let users = readers.map(|&id| (id, false)).chain(others.map(|&(_, id)| (id, true)));
            for (user, reader_writes) in users {
                let Some((director, writer, reader)) = parting(model, node, user) else { continue };
                let is_sr =
                    |id: Id| model.nodes[&id].composite().is_none_or(|c| c.domain == Domain::Sr);
                let between = model.enclosing(node).take_while(|&outer| outer != director);
                let is_late =
                    !model.targets.contains_key(&node) && between.chain([director]).all(is_sr);
                if is_late && matches!(model.nodes[&user].kind, NodeKind::Machine(_)) {
                    run.algebra.system.notes.push(format!(
                        "set actions of several machines use `{}`, and run in the order in which Ptolemy II schedules them",
                        model.tree.path(variable)
                    ));
                }
                let shared = Shared {
                    variable,
                    writer,
                    reader,
                    is_written_in_fire: !is_late,
                    reader_writes,
                };
                found.insert((director, shared));
            }
        }
        let mut sharing = Sharing::default();
        found.into_iter().for_each(|(id, shared)| sharing.0.entry(id).or_default().push(shared));
        sharing
    }

    pub fn within(&self, director: Id) -> &[Shared] {
        self.0.get(&director).map_or(&[], |shared| shared)
    }
}

/// Each variable with a node that sets it before the step is over.
fn immediate_writes(run: &mut Run<'_>) -> BTreeSet<(Id, Id)> {
    let (model, mut writes) = (run.model, BTreeSet::new());
    for (&node, &variable) in &model.targets {
        if run.parameter(node, "delayed").is_ok_and(|flag| flag.term() != Some(Term::TRUE)) {
            writes.insert((variable, node));
        }
    }
    for (&id, node) in &model.nodes {
        let NodeKind::Machine(machine) = &node.kind else { continue };
        for action in machine.transitions.iter().flat_map(|transition| &transition.set_actions) {
            if let Target::Variable(variable) = action.target {
                writes.insert((variable, id));
            }
        }
    }
    writes
}

/// The innermost director around two nodes, with its two children that hold them.
fn parting(model: &Model, first: Id, second: Id) -> Option<(Id, Id, Id)> {
    let [first, second] = [first, second].map(|node| {
        let mut path: Vec<Id> = std::iter::once(node).chain(model.enclosing(node)).collect();
        path.reverse();
        path
    });
    let at = first.iter().zip(&second).position(|(a, b)| a != b)?;
    model.nodes[&first[at - 1]].composite().map(|_| (first[at - 1], first[at], second[at]))
}

/// A reader and a writer that no wire orders. The director fires the writer first.
pub(super) struct Race {
    pub variable: Id,
    pub writer: Id,
    pub reader: Id,
    is_read_first_by_ptolemy: bool,
}

/// The races under a director. Each of `wires` joins a child to one that must wait for it.
pub(super) fn find(
    run: &Run<'_>,
    director: Id,
    wires: &[(Id, Id)],
    is_scheduled_before: &dyn Fn(Id, Id) -> bool,
) -> Outcome<Vec<Race>> {
    let mut successors: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
    wires.iter().for_each(|&(from, to)| successors.entry(from).or_default().push(to));
    let mut races: Vec<Race> = Vec::new();
    for shared in run.sharing.within(director).iter().filter(|shared| shared.is_written_in_fire) {
        let &Shared { variable, writer, reader, .. } = shared;
        if reaches(&successors, writer, reader) || reaches(&successors, reader, writer) {
            continue;
        }
        let is_second = races.iter().any(|race| (race.variable, race.reader) == (variable, reader));
        if shared.reader_writes || is_second || run.inference.restarts.contains_key(&variable) {
            return Err(unordered(run.model, shared));
        }
        let is_read_first_by_ptolemy = is_scheduled_before(reader, writer);
        races.push(Race { variable, writer, reader, is_read_first_by_ptolemy });
    }
    races.iter().for_each(|race| successors.entry(race.writer).or_default().push(race.reader));
    match races.iter().find(|race| reaches(&successors, race.reader, race.writer)) {
        Some(race) => Err(Refusal::unsupported(
            "a ring of variables whose values depend on the order of unconnected actors",
        )
        .at(race.variable)),
        None => Ok(races),
    }
}

pub(super) fn unordered(model: &Model, shared: &Shared) -> Refusal {
    let [writer, reader] = [shared.writer, shared.reader].map(|id| model.tree.label(id));
    let what = format!("a value that depends on the order in which `{writer}` and `{reader}` fire");
    Refusal::unsupported(what).at(shared.variable)
}

fn reaches(successors: &FxHashMap<Id, Vec<Id>>, from: Id, to: Id) -> bool {
    let (mut pending, mut seen) = (vec![from], FxHashSet::default());
    while let Some(node) = pending.pop().filter(|_| !seen.contains(&to)) {
        pending.extend(successors.get(&node).into_iter().flatten().filter(|&&id| seen.insert(id)));
    }
    seen.contains(&to)
}

/// Lets the readers of one step see a variable as it was before its writer fired.
pub(super) struct Referee<'a> {
    races: &'a [Race],
    /// By the position of the race.
    earlier: FxHashMap<usize, Snapshot>,
}

impl<'a> Referee<'a> {
    pub fn new(races: &'a [Race]) -> Referee<'a> {
        Referee { races, earlier: FxHashMap::default() }
    }

    /// Runs `firing`, which fires `child`.
    pub fn around<'m, T>(
        &mut self,
        run: &mut Run<'m>,
        child: Id,
        firing: impl FnOnce(&mut Run<'m>) -> T,
    ) -> T {
        let mut present = Vec::new();
        for (at, race) in self.races.iter().enumerate() {
            if race.writer == child {
                self.earlier.insert(at, run.store.snapshot(race.variable));
            } else if let Some(earlier) = self.earlier.get(&at).filter(|_| race.reader == child) {
                let suffix = format!(".readsFirst.{}", run.model.tree.path(race.variable));
                let probability = f64::from(race.is_read_first_by_ptolemy);
                let is_first = run.free_condition(child, &suffix, Draw::Bernoulli { probability });
                present.push(run.store.snapshot(race.variable));
                run.put_back(is_first, earlier);
            }
        }
        let result = firing(run);
        present.iter().for_each(|snapshot| run.put_back(Term::TRUE, snapshot));
        result
    }
}
