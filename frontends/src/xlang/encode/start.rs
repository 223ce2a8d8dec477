//! Time 0: declared values, then initial equations, then the `entry` of each initial state.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::{Draw, Term};

use super::PartFault;
use super::dynamics::Dynamics;
use super::store::{Control, Store};
use super::wiring::Wiring;
use crate::xlang::model::{Equation, Model, Role};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::problems::{Outcome, Problems};
use crate::xlang::solve::{Unknown, solve};
use crate::xlang::syntax::Direction;

pub(super) fn initial_store(
    model: &Model,
    wiring: &Wiring,
    dynamics: &Dynamics,
    terms: &mut Builder,
    problems: &mut Problems,
) -> Outcome<Store> {
    let zero = terms.fraction(0);
    let (values, faults) = initial_values(model, wiring, dynamics, terms, problems)?;
    let mut controls = BTreeMap::new();
    for (part, machine) in model.machines() {
        let entering: Vec<Term> =
            (0..machine.states.len()).map(|state| Term::from(state == machine.initial)).collect();
        controls.insert(
            part,
            Control {
                active: entering.clone(),
                entering,
                has_entered: Term::FALSE,
                is_timed: Term::FALSE,
                time_left: zero,
            },
        );
    }
    let mut store = Store::new(values, controls, dynamics);
    store.faults = faults;
    for (position, part) in model.parts.iter().enumerate() {
        store.note_faults(position, &part.start_faults, Term::TRUE, terms);
    }
    store.enter(model, |state| &state.first_entry, terms);
    Ok(store)
}

/// Every first value is an equation, since one may read others in any order.
fn initial_values(
    model: &Model,
    wiring: &Wiring,
    dynamics: &Dynamics,
    terms: &mut Builder,
    problems: &mut Problems,
) -> Outcome<(Substitution, Vec<PartFault>)> {
    let zero = terms.fraction(0);
    let mut values: Substitution = model.clocks().map(|clock| (clock, zero)).collect();
    let machines = model.machines().filter(|(_, machine)| terms.is_var(machine.current));
    values.extend(
        machines.map(|(_, machine)| (machine.current, machine.states[machine.initial].constant)),
    );
    let (mut defined, mut at_start) = (dynamics.defined.clone(), values.clone());
    let mut over_stored = |term: Term, terms: &mut Builder| {
        let term = terms.replace(term, &mut defined);
        terms.replace(term, &mut at_start)
    };
    let mut equations: Vec<Equation> = (model.initial_equations.iter())
        .map(|equation| Equation {
            left: over_stored(equation.left, terms),
            right: over_stored(equation.right, terms),
            ..*equation
        })
        .collect();
    let solved_for = subjects(model, dynamics, &equations, terms);
    let mut unknowns = Vec::new();
    for (&var, cell) in dynamics.stored.iter().map(|var| (var, &model.cells[var])) {
        unknowns.push(Unknown { var, name: cell.name.clone(), span: cell.span });
        let sort = terms.sort(var);
        let right = match cell.start {
            _ if solved_for.contains(&var) => continue,
            Some(start) => over_stored(start, terms),
            None if wiring.starts_free(model, var) => {
                terms.input(&format!("{}.@start", cell.name), sort, Draw::Zero)
            }
            None => {
                if cell.role == Role::Value && (!cell.name.ends_with(']') || cell.leader == var) {
                    problems.warn(
                        cell.span,
                        "this has no initial value, so it starts as 0, false or empty",
                    );
                }
                terms.zero(sort)
            }
        };
        equations.push(Equation { left: var, right, span: cell.span, part: cell.part });
    }
    let solution = solve(&equations, &unknowns, terms, problems)?;
    values.extend(solution.values);
    Ok((values, solution.faults))
}

/// What initial equations are about: a variable that is a whole left side, else those under `der`.
fn subjects(
    model: &Model,
    dynamics: &Dynamics,
    equations: &[Equation],
    terms: &Builder,
) -> BTreeSet<Term> {
    let mut subjects = BTreeSet::new();
    for equation in equations {
        let mut stored = terms.vars_of([equation.left, equation.right]);
        stored.retain(|var| dynamics.stored.contains(var));
        let is_undeclared = |var: Term| {
            model.cells[&var].start.is_none()
                && model.cells[&var].role.direction() != Some(Direction::Input)
        };
        let preferences: [&dyn Fn(Term) -> bool; 4] = [
            &|var| {
                var == equation.left
                    && (is_undeclared(var) || !stored.iter().any(|&other| is_undeclared(other)))
            },
            &|var| model.rates.contains_key(&var) && is_undeclared(var),
            &is_undeclared,
            &|var| model.rates.contains_key(&var),
        ];
        let chosen = preferences
            .into_iter()
            .map(|fits| stored.iter().copied().filter(|&var| fits(var)).collect::<Vec<_>>());
        subjects.extend(chosen.into_iter().find(|vars| !vars.is_empty()).unwrap_or_default());
    }
    subjects
}
