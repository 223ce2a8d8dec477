//! Guesses which real state variables make up the loop. The others are left free.

use std::rc::Rc;

use deferent_core::{Op, Rational, Sort, System, Term};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtSolver};

/// Sets of variables to try, the likeliest first.
pub fn candidates(context: &Rc<SmtContext>, system: &System) -> SmtResult<Vec<Vec<Term>>> {
    let terms = &system.terms;
    let reals =
        system.states.iter().map(|state| state.var).filter(|&var| terms.sort(var) == Sort::Real);
    let all = without_disturbances(context, system, reals.collect())?;

    let is_comparison = |term: &&Term| {
        matches!(terms.op(**term), Op::Lt | Op::Le | Op::Eq)
            && terms.sort(terms.args(**term)[0]) == Sort::Real
    };
    let in_property = terms.subterms([system.properties[0].bad]);
    let behind = |&comparison: &Term| data_cone(system, &all, terms.args(comparison).to_vec());
    let mut compared: Vec<Vec<Term>> =
        in_property.iter().filter(is_comparison).map(behind).collect();
    compared.sort_by_key(|set| std::cmp::Reverse(set.len()));
    compared.dedup();

    // What the restrictions mention is mostly the model's environment, such as its timers.
    let restricted = terms.vars_of(system.restrictions());
    let unrestricted = all.iter().copied().filter(|var| !restricted.contains(var)).collect();
    let mut sets: Vec<Vec<Term>> = Vec::new();
    let (first, rest) = compared.split_at(compared.len().min(1));
    let mut in_order = first.to_vec();
    in_order.extend([unrestricted, all.clone()].into_iter().chain(rest.iter().cloned()));
    for set in in_order {
        if !set.is_empty() && !sets.contains(&set) {
            sets.push(set);
        }
    }
    // Of two sets of one size, one without timers is the better guess.
    if sets.len() > 1
        && sets[0].len() <= sets[1].len()
        && sets[0].iter().all(|var| restricted.contains(var))
    {
        sets.swap(0, 1);
    }
    Ok(sets)
}

/// The members of `among` whose values flow into `roots`, now or later. Conditions do not count.
fn data_cone(system: &System, among: &[Term], mut roots: Vec<Term>) -> Vec<Term> {
    let terms = &system.terms;
    let mut found = Vec::new();
    while !roots.is_empty() {
        let read = terms.subterms_until(roots, |term| terms.sort(term) == Sort::Bool);
        let is_new = |var: &Term| {
            among.contains(var) && !found.contains(var) && read.binary_search(var).is_ok()
        };
        let (vars, updates): (Vec<Term>, Vec<Term>) = system
            .states
            .iter()
            .filter(|state| is_new(&state.var))
            .map(|state| (state.var, state.next))
            .unzip();
        found.extend(vars);
        roots = updates;
    }
    among.iter().copied().filter(|var| found.contains(var)).collect()
}

/// Leaves out each state that only holds an input, if the constraints alone keep it far smaller
/// than any other real that they mention.
fn without_disturbances(
    context: &Rc<SmtContext>,
    system: &System,
    reals: Vec<Term>,
) -> SmtResult<Vec<Term>> {
    let mut terms = system.terms.clone();
    let mut solver = SmtSolver::new(context, Profile::of(&terms, system.roots()));
    system.constraints.iter().for_each(|constraint| solver.assert_term(&terms, constraint.term, 0));
    let mut kept = Vec::new();
    for state in system.states.iter().filter(|state| reals.contains(&state.var)) {
        let is_choice = |term: Term| terms.op(term) == Op::Ite;
        let data = terms.subterms_until([state.next], |term| terms.sort(term) == Sort::Bool);
        let only_copies = data.iter().all(|&term| is_choice(term) || terms.args(term).is_empty());
        let reads_input = system.inputs.iter().any(|input| data.contains(&input.var));
        let far = terms.real(Rational::from(1u64 << 60));
        let near = terms.neg(far);
        let ends = [terms.lt(far, state.var), terms.lt(state.var, near)];
        let is_far = terms.any(ends);
        let is_far = solver.assumption(&terms, is_far, 0);
        if !(only_copies && reads_input) || solver.check(&[is_far])? {
            kept.push(state.var);
        }
    }
    Ok(kept)
}
