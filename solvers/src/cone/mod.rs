//! A SAT solver for very many small queries about one network.
//!
//! It is conflict-driven, with three savings. Only the gates in a query's [`ConeDomain`] are loaded and
//! propagated. Decisions stop once the goals are justified. And a query may bring one clause of
//! its own, which leaves nothing behind.

mod analyse;
mod clauses;
mod database;
mod decide;
mod domain;
mod order;
mod propagate;
#[cfg(test)]
mod tests;

use super::aig::Lit;
use super::network::Network;
use clauses::{ClauseArena, ClauseId, ClauseKind, ClauseWatch, NO_CLAUSE};
pub use domain::{ConeDomain, Cones};
use order::ActivityOrder;

const OPEN: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
/// The value of an unassigned gate that is not in the domain.
const OUTSIDE: u8 = 4;

/// All assumptions share one decision level, so that no backjump has to repeat them.
const ASSUMPTION_LEVEL: usize = 1;
/// After this many conflicts a query is hard, and decisions follow activity instead of structure.
const EASY_CONFLICTS: u64 = 10;
const RESTART_UNIT: u64 = 64;
/// Conflicts before a hard query first starts over, with fewer learnt clauses.
const FIRST_ROUND_CONFLICTS: u64 = 4000;
const LEAST_LEARNT_LIMIT: usize = 1000;
const BYTES_PER_VARIABLE: usize = 90;

#[derive(Clone, Copy, Default)]
struct Implication {
    level: u32,
    reason: ClauseId,
}

/// What to go back to when a decision is undone.
#[derive(Clone, Copy)]
struct DecisionLevel {
    trail: usize,
    needed: usize,
    justified: usize,
}

/// Can all `assumptions` hold, with one literal of `clause` if there is one?
#[derive(Clone, Copy)]
pub struct ConeQuery<'q> {
    /// Holds the cones of the query's literals, of the constraints and of the lemmas.
    pub domain: &'q ConeDomain,
    pub assumptions: &'q [Lit],
    pub clause: Option<&'q [Lit]>,
}

pub struct ConeSolver<'a> {
    network: &'a Network,
    /// For each latch with an initial value, the literal that is true then; else [`Lit::NONE`].
    resting: Vec<Lit>,
    clauses: ClauseArena,
    values: Vec<u8>,
    assignments: Vec<Implication>,
    /// The literal of each variable that was true last.
    phases: Vec<Lit>,
    trail: Vec<Lit>,
    propagated: usize,
    levels: Vec<DecisionLevel>,
    order: ActivityOrder,
    is_hard: bool,
    is_inconsistent: bool,

    domain: ConeDomain,
    loaded: ConeDomain,

    /// True literals that the answer rests on. The first `justified` have their causes here too.
    needed: Vec<Lit>,
    is_needed: Vec<bool>,
    justified: usize,
    /// How much of `needed` is there for the assumptions and constraints, not for the clauses.
    support_length: usize,
    /// Constraints, and their causes, that each query has to justify anew.
    unsettled: Vec<Lit>,
    settled_facts: usize,
    forced_leaves: Vec<Lit>,
    /// For each latch, its sleepers: lemmas that need no attention while the latch rests at its
    /// initial value. Each is kept with the literal that satisfied it last time.
    sleepers: Vec<Vec<ClauseWatch>>,
    /// Lemmas without a latch that could rest.
    restless: Vec<ClauseId>,
    /// How much of the trail has had its sleepers seen to.
    rested: usize,
    /// How many sleepers of the next literal on the trail have been seen to already.
    woken: usize,

    /// True in every query. Its negation is in each clause that holds in one query only.
    activation: Lit,
    query_clause: Option<ClauseId>,
    temporaries: Vec<ClauseId>,
    new_facts: Vec<Lit>,
    /// The assumption that was false already, if the query ended that way.
    contradicted: Lit,

    marks: Vec<u8>,
    marked: Vec<Lit>,
    scratch: Vec<Lit>,
    learnt_count: usize,
    learnt_limit: usize,
    wasted: usize,
    conflicts: u64,
    work: u64,
}

impl<'a> ConeSolver<'a> {
    /// A solver in which `constraints` always hold. Each lemma must be true where all of
    /// `initial` are, and the constraints must allow that.
    pub fn new(network: &'a Network, initial: &[Lit], constraints: &[Lit]) -> ConeSolver<'a> {
        let count = network.var_count() + 1;
        let mut solver = ConeSolver {
            network,
            resting: vec![Lit::NONE; count],
            clauses: ClauseArena::new(count),
            values: vec![OPEN; 2 * count],
            assignments: vec![Implication::default(); count],
            phases: (0..count).map(|var| !Lit::positive(var)).collect(),
            trail: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
            order: ActivityOrder::new(count),
            is_hard: false,
            is_inconsistent: false,
            domain: ConeDomain::empty(network),
            loaded: ConeDomain::empty(network),
            needed: Vec::new(),
            is_needed: vec![false; count],
            justified: 0,
            support_length: 0,
            unsettled: constraints.to_vec(),
            settled_facts: 0,
            forced_leaves: Vec::new(),
            sleepers: Vec::new(),
            restless: Vec::new(),
            rested: 0,
            woken: 0,
            activation: Lit::positive(count - 1),
            query_clause: None,
            temporaries: Vec::new(),
            new_facts: Vec::new(),
            contradicted: Lit::NONE,
            marks: vec![0; count],
            marked: Vec::new(),
            scratch: Vec::new(),
            learnt_count: 0,
            learnt_limit: LEAST_LEARNT_LIMIT,
            wasted: 0,
            conflicts: 0,
            work: 0,
        };
        for &lit in initial {
            (solver.resting[lit.var()], solver.phases[lit.var()]) = (lit, lit);
        }
        let past_last_latch = initial.iter().map(|lit| lit.var() + 1).max().unwrap_or(0);
        solver.sleepers.resize(past_last_latch, Vec::new());
        for var in (0..count - 1).filter(|&var| network.is_gate(var)) {
            solver.values[2 * var..][..2].fill(OUTSIDE);
        }
        for &fact in [Lit::TRUE].iter().chain(constraints) {
            solver.add([fact], ClauseKind::Definition, 0);
        }
        solver
    }

    /// A rough measure of the memory taken: the tables of all variables, and the clauses with
    /// their watches.
    pub fn bytes(&self) -> usize {
        BYTES_PER_VARIABLE * self.phases.len() + 3 * size_of_val(&self.clauses.arena[..])
    }

    /// Grows with the time spent, and is the same on every machine.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether the query can be satisfied; `None` if `go_on`, given the conflicts so far, says no.
    pub fn solve(&mut self, query: ConeQuery, go_on: &dyn Fn(u64) -> bool) -> Option<bool> {
        let first_conflict = self.conflicts;
        let mut round = FIRST_ROUND_CONFLICTS;
        loop {
            self.end_query();
            self.tidy();
            self.focus(query.domain);
            if !self.assume(query) {
                return Some(false);
            }
            let round_end = self.conflicts + round;
            let within_round = |now: u64| now < round_end && go_on(now - first_conflict);
            let answer = self.search(&within_round);
            if answer.is_some() || self.conflicts < round_end {
                return answer;
            }
            round += round / 4;
        }
    }

    /// Whether the literal is true in the assignment just found, which is a partial one.
    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] == TRUE
    }

    /// Literals of that assignment, of which the leaves imply the assumptions and constraints.
    #[inline]
    pub fn support(&self) -> &[Lit] {
        &self.needed[..self.support_length]
    }

    /// The leaves that always have one value, and not because they rest.
    #[inline]
    pub fn forced_leaves(&self) -> &[Lit] {
        &self.forced_leaves
    }

    /// The literals assigned in the query, beyond what always holds.
    #[inline]
    pub fn assigned(&self) -> &[Lit] {
        // The level starts with the activation literal, which is none of the network's.
        self.levels.first().map_or(&[], |level| &self.trail[level.trail + 1..])
    }

    #[inline(always)]
    fn is_open(&self, lit: Lit) -> bool {
        self.values[lit.index()] & (TRUE | FALSE) == 0
    }

    fn open_level(&mut self) {
        let (trail, needed) = (self.trail.len(), self.needed.len());
        self.levels.push(DecisionLevel { trail, needed, justified: self.justified });
    }

    /// Gives false if the assumptions fail without any decision.
    fn assume(&mut self, query: ConeQuery) -> bool {
        if self.is_inconsistent {
            return false;
        }
        if self.settled_facts != self.trail.len() {
            let is_forced =
                |lit: &&Lit| !self.network.is_gate(lit.var()) && self.resting[lit.var()] != **lit;
            self.forced_leaves.extend(self.trail[self.settled_facts..].iter().filter(is_forced));
            self.settled_facts = self.trail.len();
            self.settle_constraints();
        }
        self.open_level();
        (self.rested, self.support_length) = (self.trail.len(), usize::MAX);
        if let Some(clause) = query.clause {
            self.scratch.clear();
            let possible = clause.iter().filter(|&&lit| self.values[lit.index()] != FALSE);
            self.scratch.extend(possible.chain(&[!self.activation]));
            let id = self.clauses.add(&self.scratch, ClauseKind::Temporary, 0);
            self.temporaries.push(id);
            self.query_clause = Some(id);
            if self.scratch.len() == 1 {
                return false;
            }
        }
        for &assumption in [self.activation].iter().chain(query.assumptions) {
            if self.is_true(!assumption) {
                self.contradicted = assumption;
                self.marked.push(assumption);
                self.blame();
                return false;
            }
            if self.is_open(assumption) {
                self.assign(assumption, NO_CLAUSE);
                if let Some(conflict) = self.propagate() {
                    self.marked.extend_from_slice(self.clauses.lits(conflict));
                    self.blame();
                    return false;
                }
            }
        }
        query.assumptions.iter().for_each(|&assumption| self.need(assumption));
        (0..self.unsettled.len()).for_each(|position| self.need(self.unsettled[position]));
        true
    }

    fn search(&mut self, go_on: &dyn Fn(u64) -> bool) -> Option<bool> {
        let (mut restarts, mut restart_at) = (0_u64, self.conflicts + EASY_CONFLICTS);
        loop {
            if let Some(conflict) = self.propagate() {
                if self.levels.len() == ASSUMPTION_LEVEL {
                    self.marked.extend_from_slice(self.clauses.lits(conflict));
                    self.blame();
                    return Some(false);
                }
                self.conflicts += 1;
                self.learn(conflict);
            } else if self.conflicts >= restart_at {
                if !go_on(self.conflicts) {
                    return None;
                }
                restarts += 1;
                restart_at = self.conflicts + (RESTART_UNIT << restarts.trailing_zeros());
                self.backtrack(ASSUMPTION_LEVEL);
                if !std::mem::replace(&mut self.is_hard, true) {
                    self.domain.vars().for_each(|var| self.order.insert(var));
                }
            } else if let Some(decision) = self.decide() {
                self.open_level();
                self.assign(decision, NO_CLAUSE);
            } else {
                return Some(true);
            }
        }
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&DecisionLevel { trail, needed, justified }) = self.levels.get(level) else {
            return;
        };
        for &lit in &self.trail[trail..] {
            self.values[2 * lit.var()..][..2].fill(OPEN);
            self.phases[lit.var()] = lit;
        }
        if self.is_hard {
            let undone = self.trail[trail..].iter().map(|lit| lit.var());
            undone.filter(|&var| self.domain.contains(var)).for_each(|var| self.order.insert(var));
        }
        self.trail.truncate(trail);
        self.needed.drain(needed..).for_each(|lit| self.is_needed[lit.var()] = false);
        if justified < self.support_length {
            self.support_length = usize::MAX;
        }
        (self.propagated, self.justified, self.rested) = (trail, justified, self.levels[0].trail);
        self.woken = 0;
        self.levels.truncate(level);
    }

    /// Undoes the last query, whose answer could be read until now.
    fn end_query(&mut self) {
        self.is_hard = false;
        self.order.clear();
        self.forget_marks();
        self.backtrack(0);
        (self.query_clause, self.contradicted) = (None, Lit::NONE);
        while let Some(id) = self.temporaries.pop() {
            self.wasted += self.clauses.remove(id);
        }
        while let Some(fact) = self.new_facts.pop() {
            self.add([fact], ClauseKind::Learnt, 0);
        }
    }
}
