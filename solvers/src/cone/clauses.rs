//! The clause arena and its watches.

use crate::aig::Lit;

pub(super) type ClauseId = u32;

pub(super) const NO_CLAUSE: ClauseId = u32::MAX;
/// Set in the watch of a clause of two literals, which then is all in the watch.
pub(super) const BINARY: u32 = 1 << 31;
/// A clause starts with its length and kind, then the conflict in which it last helped.
pub(super) const HEADER: usize = 2;
pub(super) const KIND_BITS: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClauseKind {
    Definition,
    Lemma,
    Learnt,
    /// Holds in one query only.
    Temporary,
}

#[derive(Clone, Copy)]
pub(super) struct ClauseWatch {
    pub clause: u32,
    /// Another literal of the clause. While it is true the clause needs no visit.
    pub blocker: Lit,
}

pub(super) struct ClauseArena {
    pub arena: Vec<Lit>,
    /// For each literal, the clauses to visit when it becomes false.
    pub watches: Vec<Vec<ClauseWatch>>,
}

impl ClauseArena {
    pub fn new(var_count: usize) -> ClauseArena {
        ClauseArena { arena: Vec::new(), watches: vec![Vec::new(); 2 * var_count] }
    }

    /// Stores a clause, and watches its first two literals.
    pub fn add(&mut self, lits: &[Lit], kind: ClauseKind, used: u32) -> ClauseId {
        let id = self.arena.len() as ClauseId;
        assert!(id < BINARY, "the clauses fit in the arena");
        self.arena.extend([Lit((lits.len() as u32) << KIND_BITS | kind as u32), Lit(used)]);
        self.arena.extend_from_slice(lits);
        if let [first, second, rest @ ..] = lits {
            let clause = if rest.is_empty() { id | BINARY } else { id };
            self.watches[first.index()].push(ClauseWatch { clause, blocker: *second });
            self.watches[second.index()].push(ClauseWatch { clause, blocker: *first });
        }
        id
    }

    /// Stops watching a clause, and gives the room that it goes on taking.
    pub fn remove(&mut self, id: ClauseId) -> usize {
        let (start, size) = (id as usize, HEADER + self.lits(id).len());
        for position in (HEADER..size).take(2) {
            let watches = &mut self.watches[self.arena[start + position].index()];
            if let Some(found) = watches.iter().rposition(|watch| watch.clause & !BINARY == id) {
                watches.swap_remove(found);
            }
        }
        if start + size < self.arena.len() {
            return size;
        }
        self.arena.truncate(start);
        0
    }

    pub fn lits(&self, id: ClauseId) -> &[Lit] {
        let length = self.arena[id as usize].0 >> KIND_BITS;
        &self.arena[id as usize + HEADER..][..length as usize]
    }

    pub fn mark_used(&mut self, id: ClauseId, when: u32) {
        self.arena[id as usize + 1] = Lit(when);
    }

    /// Empties the store, and gives the old arena for [`each`].
    pub fn take(&mut self) -> Vec<Lit> {
        self.watches.iter_mut().for_each(Vec::clear);
        let capacity = self.arena.len();
        std::mem::replace(&mut self.arena, Vec::with_capacity(capacity))
    }
}

/// The kind, last use and literals of every clause in an arena.
pub(super) fn each(mut arena: &[Lit]) -> impl Iterator<Item = (ClauseKind, u32, &[Lit])> {
    std::iter::from_fn(move || {
        let ([head, used], rest) = arena.split_first_chunk()?;
        let kinds =
            [ClauseKind::Definition, ClauseKind::Lemma, ClauseKind::Learnt, ClauseKind::Temporary];
        let (lits, rest) = rest.split_at(head.index() >> KIND_BITS);
        arena = rest;
        Some((kinds[head.index() % kinds.len()], used.0, lits))
    })
}
