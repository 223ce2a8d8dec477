//! What a conflict teaches: a new clause, or the assumptions that are to blame.

use super::clauses::{ClauseId, ClauseKind, NO_CLAUSE};
use super::{ASSUMPTION_LEVEL, ConeSolver};
use crate::aig::Lit;

const UNSEEN: u8 = 0;
/// In the clause being learnt, or implied by literals that are.
const SEEN: u8 = 1;
const NOT_IMPLIED: u8 = 2;
const MAX_MINIMISE_DEPTH: usize = 40;

impl ConeSolver<'_> {
    /// Learns the first-UIP clause of `conflict`, jumps back and asserts it.
    pub(super) fn learn(&mut self, conflict: ClauseId) {
        let mut clause = std::mem::take(&mut self.scratch);
        self.resolve_to_first_uip(conflict, &mut clause);
        let asserted = clause[0];
        clause.retain(|&lit| lit == asserted || !self.is_implied(lit.var(), 0));
        self.forget_marks();
        self.order.age();

        let level_of = |position: &usize| self.assignments[clause[*position].var()].level;
        let latest = (1..clause.len()).max_by_key(level_of);
        let level =
            latest.as_ref().map_or(ASSUMPTION_LEVEL, |position| level_of(position) as usize);
        latest.inspect(|&position| clause.swap(1, position));
        self.backtrack(level);
        let is_temporary = clause.contains(&!self.activation);
        let kind = if is_temporary || latest.is_none() {
            ClauseKind::Temporary
        } else {
            ClauseKind::Learnt
        };
        let id = self.clauses.add(&clause, kind, self.conflicts as u32);
        match kind {
            ClauseKind::Learnt => self.learnt_count += 1,
            _ => self.temporaries.push(id),
        }
        if latest.is_none() {
            self.new_facts.push(asserted);
        }
        self.assign(asserted, id);
        self.scratch = clause;
    }

    fn resolve_to_first_uip(&mut self, mut reason: ClauseId, clause: &mut Vec<Lit>) {
        clause.clear();
        clause.push(Lit::NONE);
        let (mut open, mut position) = (0, self.trail.len());
        loop {
            self.clauses.mark_used(reason, self.conflicts as u32);
            for &lit in self.clauses.lits(reason) {
                let level = self.assignments[lit.var()].level as usize;
                if self.marks[lit.var()] == UNSEEN && level > 0 {
                    self.marks[lit.var()] = SEEN;
                    self.marked.push(lit);
                    self.order.bump(lit.var());
                    if level == self.levels.len() { open += 1 } else { clause.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.marks[lit.var()] == SEEN;
            position = self.trail[..position].iter().rposition(is_seen).expect("a literal is open");
            open -= 1;
            if open == 0 {
                clause[0] = !self.trail[position];
                return;
            }
            reason = self.assignments[self.trail[position].var()].reason;
        }
    }

    /// Whether the value of `var` follows from other literals of the clause being learnt.
    fn is_implied(&mut self, var: usize, depth: usize) -> bool {
        let reason = self.assignments[var].reason;
        if reason == NO_CLAUSE || depth > MAX_MINIMISE_DEPTH {
            return false;
        }
        (0..self.clauses.lits(reason).len()).all(|position| {
            let cause = self.clauses.lits(reason)[position];
            if cause.var() == var || self.assignments[cause.var()].level == 0 {
                return true;
            }
            if self.marks[cause.var()] == UNSEEN {
                let is_implied = self.is_implied(cause.var(), depth + 1);
                self.marks[cause.var()] = if is_implied { SEEN } else { NOT_IMPLIED };
                self.marked.push(cause);
            }
            self.marks[cause.var()] == SEEN
        })
    }

    /// Marks the assumptions that made the literals in `marked` false, for [`ConeSolver::is_blamed`].
    pub(super) fn blame(&mut self) {
        self.marked.retain(|lit| self.assignments[lit.var()].level > 0);
        self.marked.iter().for_each(|lit| self.marks[lit.var()] = SEEN);
        let mut position = 0;
        while let Some(lit) = self.marked.get(position) {
            position += 1;
            let reason = self.assignments[lit.var()].reason;
            if reason == NO_CLAUSE {
                continue;
            }
            for &cause in self.clauses.lits(reason) {
                if self.marks[cause.var()] == UNSEEN && self.assignments[cause.var()].level > 0 {
                    self.marks[cause.var()] = SEEN;
                    self.marked.push(cause);
                }
            }
        }
    }

    /// Whether the query just refuted needed this assumption.
    #[inline]
    pub fn is_blamed(&self, assumption: Lit) -> bool {
        assumption == self.contradicted
            || self.marks[assumption.var()] == SEEN
                && self.is_true(assumption)
                && self.assignments[assumption.var()].reason == NO_CLAUSE
    }

    pub(super) fn forget_marks(&mut self) {
        self.marked.drain(..).for_each(|lit| self.marks[lit.var()] = UNSEEN);
    }
}
