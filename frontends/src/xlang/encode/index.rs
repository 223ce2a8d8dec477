//! Index reduction: for equations that tie variables under `der` together.
//!
//! Such equations are one too many for their unknowns. One of their variables then stops being
//! integrated: they are solved for it, and the derivative of that solution becomes the equation
//! for its `der`. This is the method of dummy derivatives (Mattsson and Söderlind, 1993), with a
//! choice that is made once.

use std::collections::BTreeSet;

use deferent_core::Term;

use crate::xlang::model::{Equation, Model};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::problems::Problems;
use crate::xlang::solve::{Unknown, overdetermined_part, solve};
use crate::xlang::syntax::{ClassKind, Direction};

/// Adds to `equations` and `unknowns`, and gives the cells that are no longer integrated. The
/// `driven` ports, which are under `der` and follow another variable, are the first to go.
pub(super) fn reduce(
    model: &Model,
    driven: &[Term],
    equations: &mut Vec<Equation>,
    unknowns: &mut Vec<Unknown>,
    terms: &mut Builder,
    problems: &mut Problems,
) -> Vec<Term> {
    let one = terms.fraction(1);
    let mut rates = model.rates.clone();
    rates.extend(model.clocks().map(|clock| (clock, one)));
    let mut candidates = [driven, &candidates(model)].concat();
    candidates.retain(|cell| unknowns.iter().all(|unknown| unknown.var != *cell));
    let mut solved = Vec::new();
    while !candidates.is_empty()
        && let Some((part, known)) = overdetermined_part(equations, unknowns, terms)
    {
        let mentioned = terms.vars_of(part.iter().flat_map(|row| [row.left, row.right]));
        let mut tied = candidates.iter().filter(|cell| mentioned.binary_search(cell).is_ok());
        let Some((unknown, value)) = tied.find_map(|&var| {
            let cell = &model.cells[&var];
            let unknown = Unknown { var, name: cell.name.clone(), span: cell.span };
            let wanted = [&known[..], std::slice::from_ref(&unknown)].concat();
            let solution = solve(&part, &wanted, terms, &mut Problems::default()).ok()?;
            Some((unknown, solution.values[&var]))
        }) else {
            break;
        };
        warn_of_losses(model, &unknown, value, &rates, terms, problems);
        let (left, right) = (rates[&unknown.var], terms.derivative(value, &rates));
        equations.push(Equation { left, right, ..part[0] });
        candidates.retain(|&cell| cell != unknown.var);
        solved.push(unknown.var);
        unknowns.push(unknown);
    }
    solved
}

/// The variables under `der` that equations may define, best first: those without a first value,
/// then the later ones.
fn candidates(model: &Model) -> Vec<Term> {
    let effects = model.states().flat_map(|(_, _, state)| state.effects());
    let written: BTreeSet<Term> =
        effects.flat_map(|effect| &effect.writes).map(|&(cell, _)| cell).collect();
    let is_input = |var: &Term| model.cells[var].role.direction() == Some(Direction::Input);
    let mut candidates: Vec<Term> = model.rates.keys().copied().collect();
    candidates.retain(|var| {
        let is_own = model.kind_of(&model.cells[var]) != ClassKind::Discrete;
        !written.contains(var) && is_own && !is_input(var)
    });
    candidates.sort_by_key(|var| (model.cells[var].start.is_some(), std::cmp::Reverse(*var)));
    candidates
}

/// Warns if the solution overrules a declared first value, or can jump.
fn warn_of_losses(
    model: &Model,
    unknown: &Unknown,
    value: Term,
    rates: &Substitution,
    terms: &mut Builder,
    problems: &mut Problems,
) {
    let (name, read) = (&unknown.name, terms.vars_of([value]));
    let zero = terms.fraction(0);
    let mut first: Substitution = model.clocks().map(|clock| (clock, zero)).collect();
    first.extend(read.iter().filter_map(|&var| Some((var, model.cells.get(&var)?.start?))));
    let cell = &model.cells[&unknown.var];
    let declared = cell.start.filter(|_| cell.role.direction() != Some(Direction::Input));
    if declared.is_some_and(|declared| declared != terms.replace(value, &mut first)) {
        let message = format!("equations define `{name}`, so its first value is not used");
        problems.warn(unknown.span, message);
    }
    if read.iter().any(|var| model.cells.contains_key(var) && !rates.contains_key(var)) {
        problems.warn(unknown.span, jump_warning(name));
    }
}

pub(super) fn jump_warning(name: &str) -> String {
    format!("`{name}` can jump, and `der` of it has no impulse there")
}
