//! A rank as it is built up, with what it tells about the endless part of a run.

use deferent_core::{RoundMonitor, System, Term};

/// The bits, read as a number, never fall. So each endless run ends in steps that leave them alone.
///
/// Of those steps three things are true. `stays` holds in them, outside the dead states. They
/// neither enter nor leave the dead states. And in a dead state they complete no round.
pub(super) struct Rank<'a> {
    /// The cone of the claim, whose arena holds all terms here.
    pub system: System,
    pub monitor: &'a RoundMonitor,
    /// The highest first.
    pub bits: Vec<Term>,
    /// Inductive clauses, sorted. All that is said here is said of the states that keep them.
    pub invariants: Vec<Term>,
    stays: Term,
    /// Whether the state is dead, and whether the next one is.
    dead: [Term; 2],
}

impl<'a> Rank<'a> {
    pub fn new(whole: &System, monitor: &'a RoundMonitor) -> Rank<'a> {
        let watched = [&monitor.conditions[..], &monitor.seen, &[monitor.completes]].concat();
        let system = whole.slice_with(Vec::new(), &watched);
        let (bits, invariants) = Default::default();
        Rank { system, monitor, bits, invariants, stays: Term::TRUE, dead: [Term::FALSE; 2] }
    }

    /// What holds in all but finitely many steps of a run against the claim.
    pub fn is_live_step(&mut self) -> Term {
        let System { terms, constraints, guards, .. } = &mut self.system;
        let is_alive = self.dead.map(|dead| terms.not(dead));
        let restrictions = constraints.iter().map(|c| c.term).chain(guards.iter().copied());
        terms.all(restrictions.chain([self.stays]).chain(is_alive))
    }

    /// Adds a signal that no live step clears, given with its next value.
    pub fn add_rising(&mut self, [now, next]: [Term; 2]) {
        self.push(now);
        let is_same = self.system.terms.eq(now, next);
        self.stays = self.system.terms.and(self.stays, is_same);
    }

    /// Declares dead a signal that no live step changes, and under which a condition is never met.
    pub fn add_starving(&mut self, signal: [Term; 2], condition: usize) {
        // A round that began earlier can still end there once, and that must raise the rank.
        if let Some(&seen) = self.monitor.seen.get(condition) {
            let is_awaited = self.system.terms.not(seen);
            let waits_for_ever = self.system.terms.and(signal[0], is_awaited);
            self.push(waits_for_ever);
        }
        self.bury(signal);
    }

    /// Declares dead some states that no live step leaves, and in which none completes a round.
    pub fn add_shoal(&mut self, shoal: [Term; 2]) {
        self.push(shoal[0]);
        self.bury(shoal);
    }

    /// Nothing is known of a signal in the dead states, so its bit is set there.
    fn push(&mut self, signal: Term) {
        self.bits.push(self.system.terms.or(self.dead[0], signal));
    }

    fn bury(&mut self, states: [Term; 2]) {
        self.dead = [0, 1].map(|step| self.system.terms.or(self.dead[step], states[step]));
    }
}
