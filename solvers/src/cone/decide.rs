//! Decisions. A query is satisfied as soon as its goals are justified, so most of a cone is
//! never assigned.
//!
//! A true gate is justified by a true cube, whose literals need justifying in turn. Lemmas need no
//! search while a latch of theirs can keep its initial value: all lemmas hold initially.

use super::clauses::{ClauseId, ClauseWatch};
use super::{ConeSolver, FALSE, TRUE};
use crate::aig::Lit;

/// The price of a cube is that of its literals. A true one that is needed anyway is free.
const PRICE_OF_TRUE: u32 = 1;
const PRICE_OF_OPEN: u32 = 64;
const PRICE_OF_CHANGE: u32 = 4096;

/// What a clause still asks for.
enum Demand {
    /// Nothing, as long as this latch keeps its initial value.
    Resting(Lit),
    Met(Lit),
    Decision(Lit),
}

impl ConeSolver<'_> {
    /// The next literal to try, or none if the query is satisfied.
    pub(super) fn decide(&mut self) -> Option<Lit> {
        while let Some(var) = self.order.pop() {
            if self.is_open(Lit::positive(var)) {
                return Some(self.phases[var]);
            }
        }
        loop {
            if let Some(decision) = self.justify().or_else(|| self.meet_clauses()) {
                return Some(decision);
            }
            if self.justified == self.needed.len() {
                return None;
            }
        }
    }

    #[inline(always)]
    pub(super) fn need(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.is_needed[lit.var()], true) {
            self.needed.push(lit);
        }
    }

    fn justify(&mut self) -> Option<Lit> {
        while let Some(&lit) = self.needed.get(self.justified) {
            if self.network.is_gate(lit.var()) {
                match self.cheapest_cube(lit) {
                    Some((cube, true)) => cube.iter().for_each(|&cause| self.need(cause)),
                    Some((cube, false)) => return self.busiest(cube.iter().copied()),
                    // Propagation alone does not always see that no cube is left.
                    None => {
                        let inputs = self.network.inputs(lit.var()).iter();
                        return self.busiest(inputs.map(|&input| self.phases[input as usize]));
                    }
                }
            }
            self.justified += 1;
        }
        self.support_length = self.support_length.min(self.needed.len());
        None
    }

    fn busiest(&self, lits: impl Iterator<Item = Lit>) -> Option<Lit> {
        let open = lits.filter(|&lit| self.is_open(lit));
        Some(open.max_by_key(|lit| self.order.activity[lit.var()].to_bits()).expect("one is open"))
    }

    /// Justifies once and for all the constraints that facts alone make true.
    pub(super) fn settle_constraints(&mut self) {
        let mut pending = std::mem::take(&mut self.unsettled);
        while let Some(lit) = pending.pop() {
            match self.cheapest_cube(lit) {
                _ if self.is_needed[lit.var()] => {}
                Some((cube, true)) => {
                    self.need(lit);
                    pending.extend(cube);
                }
                _ if self.network.is_gate(lit.var()) => self.unsettled.push(lit),
                _ => self.need(lit),
            }
        }
        self.justified = self.needed.len();
    }

    /// Sees to the lemmas and to the query's own clause.
    fn meet_clauses(&mut self) -> Option<Lit> {
        while let Some(&lit) = self.trail.get(self.rested) {
            if self.resting[lit.var()] == !lit
                && let Some(decision) = self.wake_sleepers(lit.var())
            {
                return Some(decision);
            }
            (self.rested, self.woken) = (self.rested + 1, 0);
        }
        for position in 0..=self.restless.len() {
            let Some(clause) = self.restless.get(position).copied().or(self.query_clause) else {
                break;
            };
            match self.demand(clause) {
                Demand::Resting(_) => {}
                Demand::Met(cause) => self.need_if_gate(cause),
                Demand::Decision(decision) => return Some(decision),
            }
        }
        None
    }

    /// Sees to the lemmas that counted on `latch` keeping its initial value.
    fn wake_sleepers(&mut self, latch: usize) -> Option<Lit> {
        loop {
            let waiting = &self.sleepers[latch][self.woken..];
            self.woken += waiting.iter().position(|sleeper| !self.is_true(sleeper.blocker))?;
            let ClauseWatch { clause, blocker } = self.sleepers[latch][self.woken];
            if self.is_open(blocker) && self.phases[blocker.var()] == blocker {
                return Some(blocker);
            }
            match self.demand(clause) {
                Demand::Resting(other) => {
                    self.sleepers[latch].swap_remove(self.woken);
                    self.sleepers[other.var()].push(ClauseWatch { clause, blocker });
                }
                Demand::Met(cause) => {
                    match self.network.is_gate(cause.var()) {
                        true => self.need(cause),
                        false => self.sleepers[latch][self.woken].blocker = cause,
                    }
                    self.woken += 1;
                }
                Demand::Decision(decision) => return Some(decision),
            }
        }
    }

    fn need_if_gate(&mut self, lit: Lit) {
        if self.network.is_gate(lit.var()) {
            self.need(lit);
        }
    }

    fn demand(&self, clause: ClauseId) -> Demand {
        let (mut met, mut open) = (Lit::NONE, Lit::NONE);
        for &lit in self.clauses.lits(clause) {
            match self.values[lit.index()] {
                FALSE => {}
                _ if self.resting[lit.var()] == lit => return Demand::Resting(lit),
                TRUE if met == Lit::NONE || self.is_needed[lit.var()] => met = lit,
                TRUE => {}
                _ if open == Lit::NONE || self.phases[lit.var()] == lit => open = lit,
                _ => {}
            }
        }
        if met == Lit::NONE { Demand::Decision(open) } else { Demand::Met(met) }
    }
}

impl<'a> ConeSolver<'a> {
    /// The best cube that can still make `lit` true, and whether it does already.
    #[inline(always)]
    fn cheapest_cube(&self, lit: Lit) -> Option<(&'a [Lit], bool)> {
        let (mut best, mut best_price) = (None, u32::MAX);
        'cubes: for cube in self.network.cubes(lit) {
            let mut price = 0;
            for &cause in cube {
                price += match self.values[cause.index()] {
                    FALSE => continue 'cubes,
                    TRUE => PRICE_OF_TRUE * u32::from(!self.is_needed[cause.var()]),
                    _ if self.phases[cause.var()] == cause => PRICE_OF_OPEN,
                    _ => PRICE_OF_CHANGE,
                };
            }
            if price < best_price {
                (best, best_price) = (Some(cube), price);
                if price == 0 {
                    break;
                }
            }
        }
        best.map(|cube| (cube, best_price < PRICE_OF_OPEN))
    }
}
