//! Finds the program in a transition relation, and gives it back as a small functional system.
//!
//! Horn clauses, and programs in VMT-LIB, are one large disjunction over inputs that stand for the
//! next state. This pass follows the control variables to a graph of guarded assignments, clears
//! the variables that are dead, and joins the edges through locations that head no loop (Beyer,
//! Cimatti, Griggio, Keremoglu and Sebastiani, 2009). One new step stands for one or more old ones.
//!
//! A proof is lifted location by location. One that was removed gets the weakest precondition of
//! its edges. A trace is lifted by evaluating the inputs that the edges' equations defined.

mod encode;
mod extract;
mod inline;
mod lift;
mod program;
mod solve;
mod specialise;

use std::sync::Arc;

use deferent_core::{GaveUp, Link, Pass, Sort, System, Task, Term, Transformed};

use crate::word::common::relational_states;
use encode::encode;
pub(super) use extract::extract;
use lift::ProgramLift;
pub(super) use program::{Edge, Program};
pub(super) use solve::EFFORT;
use solve::EdgeSolver;

/// More Booleans than this are taken for data, and not for the bits of a program counter.
const MAX_COUNTER_BITS: usize = 12;
/// Without an enumeration, the system may be no program at all, so the search is kept short.
const EFFORT_ON_A_GUESS: usize = 600_000;
/// Splitting by a counter shows more constants, so it is done again.
const SPECIALISATIONS: usize = 3;

pub(super) struct Locations;

impl Pass for Locations {
    fn name(&self) -> &str {
        "locations"
    }

    fn summary(&self) -> &str {
        "finds the program in a transition relation, and inlines all but the heads of its loops"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let system = &task.system;
        if task.bound.is_some() || task.hints.is_some() {
            return Err(GaveUp::new("a bound and earlier lemmas are about the original steps"));
        }
        if system.properties.len() != 1 || !system.constraints.is_empty() {
            return Err(GaveUp::new("the system has constraints, or several properties"));
        }
        if relational_states(system) == 0 {
            return Err(GaveUp::new("the system is no transition relation"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, link: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let original = &task.system;
        if self.suits(task).is_err() || shares_inputs_with_start(original) {
            return Ok(None);
        }
        let machines = states_where(original, |sort, _| matches!(sort, Sort::Enum(_)));
        let bits = states_where(original, |_, init| matches!(init, Some(Term::TRUE | Term::FALSE)));
        let is_guess = machines.is_empty();
        let found = match is_guess {
            true if bits.len() <= MAX_COUNTER_BITS => extract(original, &bits, EFFORT_ON_A_GUESS),
            true => extract(original, &[], EFFORT_ON_A_GUESS),
            false => extract(original, &machines, EFFORT),
        };
        let Some((mut program, starts)) = found else { return Ok(None) };
        let has_counter = program.conditions.len() > 1;
        for _ in 0..SPECIALISATIONS {
            let is_live = tidy(&mut program);
            if !link.proceed() || !specialise::specialise(&mut program, &is_live) {
                break;
            }
        }
        let steps = program.edges.iter().filter(|edge| edge.from.and(edge.to).is_some());
        if program.conditions.len() == 1 && steps.count() == 1 {
            return Ok(None);
        }
        if !link.proceed() {
            return Ok(None);
        }
        tidy(&mut program);
        let inlined = inline::inline(&mut program);
        let is_live = tidy(&mut program);
        let (encoded, encoding) = encode(&mut program, &is_live, original);
        let [before, after] = [original, &encoded].map(|it| it.terms.subterms(it.roots()).len());
        tracing::debug!(
            before,
            after,
            found = program.conditions.len(),
            locations = encoding.labels.len(),
            edges = program.edges.len(),
            states = encoded.states.len(),
            inputs = encoded.inputs.len(),
            "program"
        );
        // The cases of processes that run side by side multiply, and are better left to a solver.
        let most = if has_counter { before + before / 4 } else { before / 2 };
        if is_guess && after > most {
            return Ok(None);
        }
        let (system, original) = (encoded.clone(), original.clone());
        let lift = ProgramLift { original, encoded, program, encoding, inlined, is_live, starts };
        Ok(Some((system, Box::new(lift))))
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// Removes the edges, values and tests that no failure depends on, and gives the liveness.
fn tidy(program: &mut Program) -> Vec<Vec<bool>> {
    program.drop_harmless_edges();
    program.clear_dead_variables();
    let Program { terms, positions, edges, .. } = program;
    let mut solver = EdgeSolver::new(terms, positions, EFFORT);
    edges.iter_mut().for_each(|edge| solver.drop_free_tests(edge));
    program.clear_dead_variables()
}

/// The state variables whose sort and first value are wanted.
fn states_where(system: &System, is_wanted: impl Fn(Sort, Option<Term>) -> bool) -> Vec<Term> {
    let states = system.states.iter();
    states.filter(|s| is_wanted(system.terms.sort(s.var), s.init)).map(|s| s.var).collect()
}

/// The inputs that the initial condition reads.
fn start_inputs(system: &System) -> Vec<Term> {
    let inits = system.states.iter().filter_map(|state| state.init);
    let read = system.terms.vars_of(inits.chain(system.initial.iter().copied()));
    let inputs = system.inputs.iter().map(|input| input.var);
    inputs.filter(|input| read.binary_search(input).is_ok()).collect()
}

/// Such an input ties the first step to the start, so that the two are no separate edges.
fn shares_inputs_with_start(system: &System) -> bool {
    let updates = system.states.iter().map(|state| state.next);
    let later = updates.chain(system.guards.iter().copied()).chain([system.properties[0].bad]);
    let later = system.terms.vars_of(later);
    start_inputs(system).iter().any(|input| later.binary_search(input).is_ok())
}
