//! Consecutive steps of a system in one solver.

use std::rc::Rc;

use deferent_core::{System, Term, Terms, Trace, Value};
use rustc_hash::FxHashMap;

use super::solver::{Profile, SmtSolver};
use super::{Ast, SmtContext, SmtResult};

/// Steps 0 to [`SmtUnrolling::last`], each under the constraints and joined by transitions.
pub struct SmtUnrolling<'a> {
    pub solver: SmtSolver,
    pub last: usize,
    system: &'a System,
}

impl<'a> SmtUnrolling<'a> {
    /// A single step in any state.
    pub fn anywhere(
        context: &Rc<SmtContext>,
        system: &'a System,
        profile: Profile,
    ) -> SmtUnrolling<'a> {
        let mut unrolling =
            SmtUnrolling { solver: SmtSolver::new(context, profile), last: 0, system };
        unrolling.constrain();
        unrolling
    }

    /// Step 0 of any run.
    pub fn from_start(
        context: &Rc<SmtContext>,
        system: &'a System,
        profile: Profile,
    ) -> SmtUnrolling<'a> {
        let mut unrolling = SmtUnrolling::anywhere(context, system, profile);
        let (solver, terms) = (&mut unrolling.solver, &system.terms);
        for state in &system.states {
            if let Some(init) = state.init {
                let (var, init) =
                    (solver.encode(terms, state.var, 0), solver.encode(terms, init, 0));
                solver.assert(solver.equal(var, init));
            }
        }
        system.initial.iter().for_each(|&condition| solver.assert_term(terms, condition, 0));
        unrolling
    }

    fn constrain(&mut self) {
        for constraint in &self.system.constraints {
            self.solver.assert_term(&self.system.terms, constraint.term, self.last);
        }
    }

    /// Adds a step.
    pub fn extend(&mut self) {
        let (solver, terms, step) = (&mut self.solver, &self.system.terms, self.last);
        self.system.guards.iter().for_each(|&guard| solver.assert_term(terms, guard, step));
        for state in &self.system.states {
            let next = solver.encode(terms, state.next, step);
            if terms.args(state.next).is_empty() {
                solver.bind(state.var, step + 1, next);
            } else {
                let var = solver.encode(terms, state.var, step + 1);
                solver.assert(solver.equal(var, next));
            }
        }
        self.last += 1;
        self.constrain();
    }

    /// As [`SmtSolver::check`], for a model in which no two steps have the same state.
    pub fn check_simple_path(&mut self, assumed: &[Ast]) -> SmtResult<bool> {
        while self.solver.check(assumed)? {
            let repeats = self.repeated_states()?;
            if repeats.is_empty() {
                return Ok(true);
            }
            repeats.into_iter().for_each(|(first, second)| self.separate(first, second));
        }
        Ok(false)
    }

    /// Pairs of steps that the model gives the same state.
    pub fn repeated_states(&mut self) -> SmtResult<Vec<(usize, usize)>> {
        let (mut seen, mut repeats) = (FxHashMap::default(), Vec::new());
        for step in 0..=self.last {
            let value = |var: Term| self.solver.value(&self.system.terms, var, step);
            let state: SmtResult<Vec<Value>> =
                self.system.states.iter().map(|state| state.var).map(value).collect();
            repeats.extend(seen.insert(state?, step).map(|earlier| (earlier, step)));
        }
        Ok(repeats)
    }

    /// Requires two steps to differ in some state variable.
    pub fn separate(&mut self, first: usize, second: usize) {
        let states: Vec<Term> = self.system.states.iter().map(|state| state.var).collect();
        self.solver.assert_distinct(&self.system.terms, &states, [first, second]);
    }

    /// The run in the model of the latest check.
    pub fn trace(&mut self) -> SmtResult<Trace> {
        let system = self.system;
        let steps = (0..=self.last).map(|step| {
            let free = system.states.iter().filter(|state| step == 0 && state.init.is_none());
            (system.inputs.iter().map(|input| input.var).chain(free.map(|state| state.var)))
                .map(|var| Ok((var, self.solver.value(&system.terms, var, step)?)))
                .collect()
        });
        Ok(Trace::new(steps.collect::<SmtResult<_>>()?))
    }
}

/// What holds in step 0, beside the constraints.
pub fn initial_conditions(system: &System, terms: &mut Terms) -> Vec<Term> {
    let inits = system.states.iter().filter_map(|state| Some(terms.eq(state.var, state.init?)));
    inits.chain(system.initial.iter().copied()).collect()
}
