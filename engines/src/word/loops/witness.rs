//! Turns a run of the piecewise affine system into inputs of the real one, a step at a time.

use std::rc::Rc;

use deferent_core::{Rational, System, Term, Terms, Trace, Value};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtSolver, initial_conditions};

use super::explore::Explorer;
use super::mode::Mode;
use super::runs::PlannedStep;
use crate::word::common::assignment::Assignment;

/// A free value is moved this share toward the middle of its range, whose ends may be excluded.
const INWARD: f64 = 1e-7;
/// Steps in a row that may be outside the plan, as when a timer must run out first.
const MAX_DETOUR: usize = 4;

/// A trace that follows `plan` and is likely to fail. It has not been replayed.
pub fn follow(
    context: &Rc<SmtContext>,
    system: &System,
    explorer: &Explorer<'_>,
    plan: &[PlannedStep],
) -> SmtResult<Option<Trace>> {
    let mut terms = explorer.terms.clone();
    let mut solver = SmtSolver::new(context, Profile::of(&terms, system.roots()));
    system.constraints.iter().for_each(|constraint| solver.assert_term(&terms, constraint.term, 0));
    system.roots().for_each(|root| _ = solver.encode(&terms, root, 0));
    let (bad, leaves) = (system.properties[0].bad, Assignment::leaves(system));

    let mut here = initial_conditions(system, &mut terms);
    let mut wishes_at_start = wishes(&mut terms, &explorer.modes[plan[0].mode], &plan[0], Some);
    let (mut steps, mut position, mut detour) = (Vec::new(), 1, 0);
    while let Some(step) = plan.get(position).filter(|_| detour <= MAX_DETOUR) {
        let mode = &explorer.modes[step.mode];
        let is_input = |term: Term| system.inputs.iter().any(|input| input.var == term);
        let mut now = wishes(&mut terms, mode, step, |term| {
            (steps.is_empty() || is_input(term)).then_some(term)
        });
        now.append(&mut wishes_at_start);
        // A state that the plan takes for free gets its value in the step before.
        let next_of = |term: Term| {
            system.states.iter().find(|state| state.var == term).map(|state| state.next)
        };
        let ahead = plan
            .get(position + 1)
            .map(|next| wishes(&mut terms, &explorer.modes[next.mode], next, next_of));
        let demands =
            [system.guards.clone(), mode.literals.clone(), now, ahead.unwrap_or_default()];
        let demands =
            if mode.target.is_none() { [vec![bad], vec![], vec![], vec![]] } else { demands };

        let Some((mut model, met)) = most_of(&mut solver, &terms, &leaves, &here, &demands)? else {
            break;
        };
        let unset = system.states.iter().filter(|state| steps.is_empty() && state.init.is_none());
        let chosen =
            system.inputs.iter().map(|input| input.var).chain(unset.map(|state| state.var));
        let chosen = chosen.map(|var| (var, model.value(&terms, var).clone())).collect();
        steps.push(chosen);
        if model.holds(&terms, bad) {
            return Ok(Some(Trace::new(steps)));
        }
        (position, detour) = if met > 1 { (position + 1, 0) } else { (position, detour + 1) };
        here.clear();
        for state in &system.states {
            let mut value = model.value(&terms, state.next).clone();
            // Exact values grow with each step, and the replay will use those.
            if explorer.variables.contains(&state.var) {
                value = value.to_f64().map_or(value, |number| Value::real(short(number)));
            }
            let value = terms.constant(value);
            here.push(terms.eq(state.var, value));
        }
    }
    Ok(None)
}

/// A step from `here` that meets the first of `demands` and as many as can be of those after it,
/// and how many that are.
fn most_of(
    solver: &mut SmtSolver,
    terms: &Terms,
    leaves: &[Term],
    here: &[Term],
    demands: &[Vec<Term>],
) -> SmtResult<Option<(Assignment, usize)>> {
    for count in (1..=demands.len()).rev() {
        solver.push();
        here.iter()
            .chain(demands[..count].iter().flatten())
            .for_each(|&term| solver.assert_term(terms, term, 0));
        let model =
            solver.check(&[])?.then(|| Assignment::read(solver, terms, leaves, 0)).transpose()?;
        solver.pop();
        if let Some(model) = model {
            return Ok(Some((model, count)));
        }
    }
    Ok(None)
}

/// That each bounded free value of the step is as planned. `stands_for` gives the term that has it.
fn wishes(
    terms: &mut Terms,
    mode: &Mode,
    step: &PlannedStep,
    stands_for: impl Fn(Term) -> Option<Term>,
) -> Vec<Term> {
    let mut wishes = Vec::new();
    for (column, range) in mode.ranges.iter().enumerate() {
        let is_read = mode
            .update
            .iter()
            .chain(&mode.guard)
            .any(|row| row.free_entries().any(|entry| entry.0 == column));
        if let Some(term) = stands_for(mode.free[column]).filter(|_| is_read && range.is_bounded())
        {
            let value = terms
                .real(short(step.free[column] + INWARD * (range.centre() - step.free[column])));
            wishes.push(terms.eq(term, value));
        }
    }
    wishes
}

/// The number to twelve decimal digits.
fn short(number: f64) -> Rational {
    deferent_core::property::parse_decimal(&format!("{number:.11e}")).unwrap_or_default()
}
