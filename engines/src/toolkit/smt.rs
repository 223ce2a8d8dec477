//! The steps of any system in Z3.

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Sort, System, Term, Terms, Trace, Value};
use deferent_solvers::smt::{
    Ast, Halt, Profile, SmtContext, SmtUnrolling, Tuning, initial_conditions,
};

use super::{no_run, stopped};
use crate::word::common::assignment::Assignment;

/// Steps 0 to [`last`](SmtUnroller::last) of a system, each under its constraints and joined by
/// its transitions, in a Z3 context of its own.
///
/// It takes the terms of the system, and those that were made in its own [arena](Self::terms).
/// Naming a step beyond the last one panics, and so does a condition that is not Boolean.
pub struct SmtUnroller<'a> {
    system: &'a System,
    terms: Terms,
    unrolling: SmtUnrolling<'a>,
    has_run: bool,
}

impl<'a> SmtUnroller<'a> {
    /// One step in any state.
    pub fn new(system: &'a System, link: &Arc<dyn Link>) -> Result<SmtUnroller<'a>, GaveUp> {
        // The settings for linear problems would not do for every term that the caller may make.
        let context = SmtContext::new(link, Tuning::default())?;
        let unrolling = SmtUnrolling::anywhere(&context, system, Profile::General);
        Ok(SmtUnroller { system, terms: system.terms.clone(), unrolling, has_run: false })
    }

    /// The system's terms, to which more can be added.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    /// Makes step 0 an initial one.
    pub fn require_initial(&mut self) {
        for condition in initial_conditions(self.system, &mut self.terms) {
            self.require(0, condition);
        }
    }

    /// The number of the last step.
    pub fn last(&self) -> usize {
        self.unrolling.last
    }

    /// Adds a step.
    pub fn extend(&mut self) {
        self.has_run = false;
        self.unrolling.extend();
    }

    /// Requires for good that `condition` holds in `step`.
    pub fn require(&mut self, step: usize, condition: Term) {
        self.take_condition(step, condition);
        self.unrolling.solver.assert_term(&self.terms, condition, step);
    }

    /// Requires for good that `condition` is false in `step`.
    pub fn forbid(&mut self, step: usize, condition: Term) {
        let opposite = self.terms.not(condition);
        self.require(step, opposite);
    }

    /// Requires for good that at least one of `values` differs between the two steps.
    pub fn require_distinct(&mut self, steps: [usize; 2], values: &[Term]) {
        steps.into_iter().for_each(|step| self.check_step(step));
        self.has_run = false;
        self.unrolling.solver.assert_distinct(&self.terms, values, steps);
    }

    /// Whether there is a run in which each of these conditions holds in its step. It gives up
    /// when Z3 does, or when the race wants no more of the lane.
    ///
    /// "No" is exact. A run may be slightly wrong about a function such as `sin`.
    pub fn can_hold(&mut self, assumptions: &[(usize, Term)]) -> Result<bool, GaveUp> {
        self.has_run = false;
        let mut assumed: Vec<Ast> = Vec::new();
        for &(step, condition) in assumptions {
            self.take_condition(step, condition);
            assumed.push(self.unrolling.solver.assumption(&self.terms, condition, step));
        }
        self.has_run = self.unrolling.solver.check(&assumed).map_err(gave_up)?;
        Ok(self.has_run)
    }

    /// The value of any term in the run that the latest query found.
    pub fn value(&mut self, step: usize, term: Term) -> Result<Value, GaveUp> {
        self.check_step(step);
        if !self.has_run {
            return Err(no_run());
        }
        let variables = self.terms.vars_of([term]);
        let values = Assignment::read(&mut self.unrolling.solver, &self.terms, &variables, step);
        Ok(values.map_err(gave_up)?.value(&self.terms, term).clone())
    }

    /// The run that the latest query found.
    pub fn trace(&mut self) -> Result<Trace, GaveUp> {
        if !self.has_run {
            return Err(no_run());
        }
        self.unrolling.trace().map_err(gave_up)
    }

    fn take_condition(&mut self, step: usize, condition: Term) {
        self.check_step(step);
        assert_eq!(self.terms.sort(condition), Sort::Bool, "a condition is Boolean");
        self.has_run = false;
    }

    fn check_step(&self, step: usize) {
        assert!(step <= self.last(), "step {step} is beyond the last, which is {}", self.last());
    }
}

fn gave_up(halt: Halt) -> GaveUp {
    match halt {
        Halt::Cancelled => stopped(),
        Halt::GaveUp(reason) => GaveUp(reason),
    }
}
