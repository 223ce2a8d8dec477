//! What happens between queries: clauses are added, gates loaded, and garbage collected.

use super::clauses::{self, ClauseKind, ClauseWatch, NO_CLAUSE};
use super::domain::{self, ConeDomain};
use super::{ConeSolver, FALSE, OPEN, OUTSIDE};
use crate::aig::Lit;

impl ConeSolver<'_> {
    /// Adds the lemma that `cube` is false.
    pub fn exclude(&mut self, cube: &[Lit]) {
        self.end_query();
        self.add(cube.iter().map(|&lit| !lit), ClauseKind::Lemma, 0);
    }

    /// Adds a clause that follows from the gates and the constraints.
    pub fn add_consequence(&mut self, clause: &[Lit]) {
        self.end_query();
        self.add(clause.iter().copied(), ClauseKind::Definition, 0);
    }

    /// Replaces all lemmas by others that imply them.
    pub fn replace_lemmas<'c>(&mut self, cubes: impl Iterator<Item = &'c [Lit]>) {
        self.end_query();
        self.collect_garbage(|kind, _| kind != ClauseKind::Lemma);
        cubes.for_each(|cube| self.exclude(cube));
    }

    /// Makes `domain` the gates that take part.
    pub(super) fn focus(&mut self, domain: &ConeDomain) {
        for (position, &wanted) in domain.words.iter().enumerate() {
            let changed = wanted ^ self.domain.words[position];
            if changed == 0 {
                continue;
            }
            self.domain.words[position] = wanted;
            for var in domain::members(position, changed) {
                if self.is_open(Lit::positive(var)) && self.network.is_gate(var) {
                    let is_wanted = wanted >> (var % 64) & 1 == 1;
                    self.values[2 * var..][..2].fill(if is_wanted { OPEN } else { OUTSIDE });
                }
            }
            let unloaded = wanted & !self.loaded.words[position];
            self.loaded.words[position] |= wanted;
            for gate in domain::members(position, unloaded).map(Lit::positive) {
                for lit in [gate, !gate] {
                    for cube in self.network.cubes(lit) {
                        let clause = [lit].into_iter().chain(cube.iter().map(|&cause| !cause));
                        self.add(clause, ClauseKind::Definition, 0);
                    }
                }
            }
        }
    }

    /// Adds a clause between queries.
    pub(super) fn add(&mut self, lits: impl IntoIterator<Item = Lit>, kind: ClauseKind, used: u32) {
        self.scratch.clear();
        self.scratch.extend(lits.into_iter().filter(|lit| self.values[lit.index()] != FALSE));
        // A gate that a lemma makes true is a new constraint: it has to be justified.
        if let Some(&fact) = self.scratch.iter().find(|&&lit| self.is_true(lit)) {
            return self.keep_justified(fact, kind);
        }
        match self.scratch[..] {
            [] => self.is_inconsistent = true,
            [fact] => {
                self.assign(fact, NO_CLAUSE);
                self.keep_justified(fact, kind);
                self.is_inconsistent |= self.propagate().is_some();
            }
            _ => {
                let id = self.clauses.add(&self.scratch, kind, used);
                match kind {
                    ClauseKind::Learnt => self.learnt_count += 1,
                    ClauseKind::Lemma => {
                        match self.scratch.iter().find(|&&lit| self.resting[lit.var()] == lit) {
                            Some(latch) => self.sleepers[latch.var()]
                                .push(ClauseWatch { clause: id, blocker: Lit::FALSE }),
                            None => self.restless.push(id),
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn keep_justified(&mut self, fact: Lit, kind: ClauseKind) {
        if kind == ClauseKind::Lemma
            && self.network.is_gate(fact.var())
            && !self.unsettled.contains(&fact)
        {
            self.unsettled.push(fact);
        }
    }

    /// Drops the less useful half of the learnt clauses when there are too many.
    pub(super) fn tidy(&mut self) {
        if self.learnt_count > self.learnt_limit {
            let learnt =
                clauses::each(&self.clauses.arena).filter(|clause| clause.0 == ClauseKind::Learnt);
            let mut uses: Vec<u32> = learnt.map(|clause| clause.1).collect();
            let middle = uses.len() / 2;
            let median = *uses.select_nth_unstable(middle).1;
            self.collect_garbage(|kind, used| kind != ClauseKind::Learnt || used > median);
            self.learnt_limit = (self.learnt_limit + 20).max(self.clauses.arena.len() / 100);
        } else if self.wasted > self.clauses.arena.len() / 2 + 10_000 {
            self.collect_garbage(|_, _| true);
        }
    }

    pub(super) fn collect_garbage(&mut self, is_kept: impl Fn(ClauseKind, u32) -> bool) {
        let old = self.clauses.take();
        self.sleepers.iter_mut().for_each(Vec::clear);
        self.restless.clear();
        (self.learnt_count, self.wasted) = (0, 0);
        for (kind, used, lits) in clauses::each(&old) {
            if kind != ClauseKind::Temporary && is_kept(kind, used) {
                self.add(lits.iter().copied(), kind, used);
            }
        }
    }
}
