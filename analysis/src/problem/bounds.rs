//! The bounds of an encoding, such as the places of a queue, and the verdicts that rest on them.
//!
//! Past a bound the system no longer does what the real model does. So a proof holds only if no
//! run passes a bound in its cone, and a counterexample only if it passes none itself.

use deferent_core::{Property, RaisedBy, SignalId, Simulator, System, Term, Trace};

use super::cone::Influence;

/// A fault that is only a bound of the encoding.
#[derive(Clone, Copy)]
pub(crate) struct Bound<'a> {
    /// Its position among the system's properties.
    pub position: usize,
    pub fault: &'a Property,
    pub raised_by: &'a RaisedBy,
}

impl Bound<'_> {
    /// Why a verdict that rests on this bound is unknown, given the tick in which it is passed.
    pub fn reason(&self, passed_in: Option<usize>) -> String {
        let standing = match passed_in {
            Some(tick) => format!("a run passes it in tick {tick}"),
            None => "it is open whether a run passes it".to_owned(),
        };
        let (name, remedy) = (&self.fault.name, self.remedy());
        format!("it rests on a bound of the encoding ({name}), and {standing}{remedy}")
    }

    /// What the reader of this fault's own counterexample should know.
    pub fn note(&self) -> String {
        format!("this is a bound of the encoding, which the model itself lacks{}", self.remedy())
    }

    fn remedy(&self) -> String {
        self.raised_by.advice().map_or(String::new(), |advice| format!("; raise it with {advice}"))
    }
}

/// Some of a system's bounds.
#[derive(Clone)]
pub(crate) struct Bounds<'a> {
    system: &'a System,
    pub list: Vec<Bound<'a>>,
}

impl<'a> Bounds<'a> {
    pub fn of(system: &'a System) -> Bounds<'a> {
        let list = system.properties.iter().enumerate().filter_map(|(position, fault)| {
            Some(Bound { position, fault, raised_by: fault.raised_by.as_ref()? })
        });
        Bounds { system, list: list.collect() }
    }

    /// Those that can influence the signals `reads` or the terms `roots`, or end a run.
    pub fn behind(&self, reads: &[SignalId], roots: Vec<Term>) -> Bounds<'a> {
        let mut behind = self.clone();
        if !behind.list.is_empty() {
            let influence = Influence::with_restrictions(self.system, reads, roots);
            behind.list.retain(|bound| influence.includes(bound.fault));
        }
        behind
    }

    /// The first of them that `trace` passes, and the tick.
    pub fn passed_by(&self, trace: &Trace) -> Option<(Bound<'a>, usize)> {
        self.list.first()?;
        let slice = self.system.slice(self.list.iter().map(|bound| bound.fault.clone()).collect());
        let mut simulator = Simulator::new(&slice, []).rounding();
        trace.steps.iter().enumerate().find_map(|(tick, given)| {
            simulator.step(given);
            let may_hold = |bad: Term| simulator.holds(bad) || !simulator.is_certain(bad);
            let passed = self.list.iter().find(|bound| may_hold(bound.fault.bad));
            passed.map(|&bound| (bound, tick))
        })
    }

    /// For each of them, the term that is true where it is passed.
    pub fn conditions(&self) -> Vec<Term> {
        self.list.iter().map(|bound| bound.fault.bad).collect()
    }
}
