//! The kinds of fault, and the loops whose sweeps can take faults back.

use deferent_core::{RaisedBy, Term};
use rustc_hash::FxHashMap;

use super::Run;
use crate::moml::token::Fault;
use crate::moml::tree::Id;

/// The loops that are being swept.
#[derive(Default)]
pub(super) struct Loops {
    depth: usize,
    /// The nondeterministic choices that earlier sweeps made.
    pub earlier_choices: FxHashMap<Term, Term>,
    /// Faults of earlier sweeps that end the run, although a later sweep would not have them.
    lasting: Vec<Fault>,
}

impl Loops {
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    pub fn open(&mut self) {
        self.depth += 1;
    }

    /// Returns the lasting faults once the outermost loop is done.
    pub fn close(&mut self) -> Vec<Fault> {
        self.depth -= 1;
        if self.is_open() {
            return Vec::new();
        }
        self.earlier_choices.clear();
        std::mem::take(&mut self.lasting)
    }
}

impl Run<'_> {
    /// Runs `body` with `site` as the place of its faults.
    pub(super) fn at<T>(&mut self, site: Id, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.site, site);
        let result = body(self);
        self.site = outer;
        result
    }

    pub(super) fn fault_at(&mut self, site: Id, condition: Term, what: &str) {
        self.at(site, |run| run.fault(condition, what));
    }

    /// Ptolemy II throws here, where no error transition can catch it.
    pub(super) fn fatal(&mut self, condition: Term, what: &str) {
        self.limit(condition, what);
    }

    /// Ptolemy II goes on here in a way that is not encoded, so no proof may reach past it.
    pub(in crate::moml) fn unmodelled(&mut self, condition: Term, what: &str) {
        self.bound(condition, &format!("unmodelled behaviour ({what})"), RaisedBy::Nothing);
    }

    /// Keeps the faults of `body` through all later sweeps.
    pub(super) fn lasting(&mut self, body: impl FnOnce(&mut Self)) {
        let count = self.faults.len();
        body(self);
        if self.loops.is_open() {
            self.loops.lasting.extend(self.algebra.faults.drain(count..));
        }
    }

    /// Whether anything was thrown since there were `count` faults.
    pub(super) fn thrown_since(&mut self, count: usize) -> Term {
        let thrown = self.faults[count..].iter().filter(|fault| fault.is_thrown);
        let conditions: Vec<Term> = thrown.map(|fault| fault.condition).collect();
        self.any(conditions)
    }

    /// Where an error transition may catch a fault, the actors after it are not fired.
    pub(super) fn stop_if_thrown(&mut self, faults: usize) {
        if self.is_catching {
            let (when, thrown) = (self.when, self.thrown_since(faults));
            self.when = self.unless(when, thrown);
        }
    }
}
