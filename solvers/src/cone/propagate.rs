//! Unit propagation, where most of the time goes.

use super::clauses::{BINARY, ClauseId, ClauseWatch, HEADER, KIND_BITS};
use super::{ConeSolver, FALSE, Implication, OUTSIDE, TRUE};
use crate::aig::Lit;

impl ConeSolver<'_> {
    #[inline(always)]
    pub(super) fn assign(&mut self, lit: Lit, reason: ClauseId) {
        self.values[lit.index()] = TRUE;
        self.values[(!lit).index()] = FALSE;
        self.assignments[lit.var()] = Implication { level: self.levels.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Gives a clause that has become false, if any.
    ///
    /// In a query, a clause with a literal outside the domain counts as satisfied. Facts are
    /// propagated everywhere, so that the watches are right for any later domain.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        let satisfied = if self.levels.is_empty() { TRUE } else { TRUE | OUTSIDE };
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            if let Some(conflict) = self.visit_watches(!lit, satisfied) {
                return Some(conflict);
            }
        }
        None
    }

    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit, satisfied: u8) -> Option<ClauseId> {
        let (arena, lists) = (self.clauses.arena.as_mut_ptr(), self.clauses.watches.as_mut_ptr());
        let mut conflict = None;
        // SAFETY: `values` and `watches` have an entry for every literal, as `ClauseArena::add` and
        // `assign` check, and a watch points at a whole clause of two or more literals. Neither
        // the arena nor this list is reallocated here: a watch only moves to a literal that is not
        // false, and so to another list.
        unsafe {
            let value = |solver: &ConeSolver, lit: Lit| *solver.values.get_unchecked(lit.index());
            let list = lists.add(falsified.index());
            let start = (*list).as_mut_ptr();
            let (mut read, mut end) = (start, start.add((*list).len()));
            self.work += 1 + (*list).len() as u64;
            while read < end {
                let watch = *read;
                let mut implied = watch.blocker;
                if value(self, implied) & satisfied != 0 {
                    read = read.add(1);
                    continue;
                }
                if watch.clause & BINARY == 0 {
                    let head = arena.add(watch.clause as usize);
                    let lits = head.add(HEADER);
                    implied = Lit((*lits).0 ^ (*lits.add(1)).0 ^ falsified.0);
                    (*read).blocker = implied;
                    if value(self, implied) & satisfied != 0 {
                        read = read.add(1);
                        continue;
                    }
                    let (mut other, last) = (lits.add(2), lits.add((*head).index() >> KIND_BITS));
                    while other < last && value(self, *other) == FALSE {
                        other = other.add(1);
                    }
                    if other < last {
                        let replacement = *other;
                        (*lits, *lits.add(1), *other) = (implied, replacement, falsified);
                        let moved = ClauseWatch { clause: watch.clause, blocker: implied };
                        (*lists.add(replacement.index())).push(moved);
                        end = end.sub(1);
                        *read = *end;
                        continue;
                    }
                }
                if value(self, implied) == FALSE {
                    conflict = Some(watch.clause & !BINARY);
                    break;
                }
                self.assign(implied, watch.clause & !BINARY);
                read = read.add(1);
            }
            (*list).set_len(end.offset_from_unsigned(start));
        }
        conflict
    }
}
