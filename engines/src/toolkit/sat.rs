//! The steps of a circuit in a SAT solver.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Trace};
use deferent_solvers::aig::Lit;
use deferent_solvers::lift;
use deferent_solvers::sat::{Cadical, SatBackend, SatUnrolling, Stop, Timed};

use super::circuit::{Circuit, Wire};
use super::{no_run, stopped};
use crate::bit::unroll::{any_runs, stop_for};

/// Steps 0 to [`last`](SatUnroller::last) of a circuit, each under its constraints.
///
/// A gate is encoded only when something asks for it. Naming a step beyond the last one panics.
pub struct SatUnroller<'a> {
    circuit: &'a Circuit<'a>,
    link: Arc<dyn Link>,
    unrolling: SatUnrolling<'a>,
    last: usize,
    has_run: bool,
}

impl<'a> SatUnroller<'a> {
    /// One step in any state, in CaDiCaL.
    pub fn new(circuit: &'a Circuit, link: &Arc<dyn Link>) -> SatUnroller<'a> {
        SatUnroller::with_backend(circuit, link, |stop| Cadical::new(stop, 0, false))
    }

    /// One step in any state, in the solver that `make` gives.
    pub fn with_backend<B: SatBackend + 'static>(
        circuit: &'a Circuit,
        link: &Arc<dyn Link>,
        make: impl FnOnce(Stop) -> B,
    ) -> SatUnroller<'a> {
        let mut unrolling = any_runs(&circuit.prepared, Box::new(make(stop_for(link))));
        unrolling.require(0, &circuit.prepared.pins.constraints);
        SatUnroller { circuit, link: link.clone(), unrolling, last: 0, has_run: false }
    }

    /// Makes step 0 an initial one.
    pub fn require_initial(&mut self) {
        self.has_run = false;
        for latch in &self.circuit.prepared.pins.latches {
            if let Some(value) = latch.init {
                self.unrolling.start_at(latch.lit, value);
            }
        }
    }

    /// The number of the last step.
    pub fn last(&self) -> usize {
        self.last
    }

    /// Adds a step.
    pub fn extend(&mut self) {
        (self.last, self.has_run) = (self.last + 1, false);
        self.unrolling.require(self.last, &self.circuit.prepared.pins.constraints);
    }

    /// Requires for good that at least one of these wires is true, each in its step.
    pub fn require_any(&mut self, options: &[(usize, Wire)]) {
        let clause = self.literals(options);
        self.unrolling.add_clause(&clause);
    }

    /// Whether there is a run in which each of these wires is true in its step. It gives up when
    /// the race wants no more of the lane.
    pub fn can_hold(&mut self, assumptions: &[(usize, Wire)]) -> Result<bool, GaveUp> {
        let assumed = self.literals(assumptions);
        if !self.link.proceed() {
            return Err(stopped());
        }
        self.link.count_queries(1);
        let always = self.unrolling.at(0, Lit::TRUE);
        self.has_run = self.unrolling.solve(&assumed, &[always]).ok_or_else(stopped)?;
        Ok(self.has_run)
    }

    /// The value of any wire in the run that the latest query found.
    pub fn value(&mut self, step: usize, wire: Wire) -> Result<bool, GaveUp> {
        self.check_step(step);
        if !self.has_run {
            return Err(no_run());
        }
        Ok(self.unrolling.evaluate(step, self.circuit.lit(wire)))
    }

    /// The run that the latest query found, as a trace of the task's system.
    pub fn trace(&mut self) -> Result<Trace, GaveUp> {
        if !self.has_run {
            return Err(no_run());
        }
        let (terms, pins) = (&self.circuit.task.system.terms, &self.circuit.prepared.pins);
        Ok(lift::trace(terms, pins, self.last + 1, |step, lit| self.unrolling.value(step, lit)))
    }

    fn literals(&mut self, wires: &[(usize, Wire)]) -> Vec<Timed> {
        self.has_run = false;
        let literal = |&(step, wire): &(usize, Wire)| {
            self.check_step(step);
            self.unrolling.at(step, self.circuit.lit(wire))
        };
        wires.iter().map(literal).collect()
    }

    fn check_step(&self, step: usize) {
        assert!(step <= self.last, "step {step} is beyond the last, which is {}", self.last);
    }
}
