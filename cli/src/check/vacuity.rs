//! Finds proofs that are empty: by a premise that never holds, or by assumptions that end runs.

use deferent_core::{Justice, Simulator, System, Term, Value};
use deferent_engines::Answer;
use rustc_hash::FxHashMap;

use super::findings::Finding;
use crate::problem::{Goal, GoalKind, Problem};
use crate::search::{ASIDE, Search};

/// Sets of inputs that are tried as a way out of every state, before the search is given up.
const MAX_WAYS_OUT: usize = 12;
/// On infinite state, a run of this many steps is taken as a sign that some run is endless.
const LONG_RUN: u64 = 63;

pub(super) fn warnings(
    problem: &Problem,
    findings: &mut [Finding],
    search: &Search,
) -> Vec<String> {
    let mut proofs: Vec<&mut Finding> =
        findings.iter_mut().filter(|finding| finding.certificate().is_some()).collect();
    if proofs.is_empty() {
        return Vec::new();
    }
    if let Some(warning) = contradiction(problem, search) {
        proofs.iter_mut().for_each(|proof| proof.is_vacuous = true);
        return vec![warning];
    }
    let mut warnings = Vec::from_iter(dead_end(problem, search));
    warnings.extend(runs_that_end(&problem.system, &mut proofs, search));
    warnings.extend(empty_premises(&problem.system, &mut proofs, search));
    warnings
}

/// Warns if the user's assumptions leave no run at all.
pub(crate) fn contradiction(problem: &Problem, search: &Search) -> Option<String> {
    let is_empty = !problem.assumptions().is_empty()
        && matches!(search.ask(&problem.system, Term::TRUE, ASIDE), Answer::Proved(_));
    is_empty.then(|| {
        "the assumptions contradict each other or the model: there is no run, so every proof is empty"
            .to_owned()
    })
}

/// Warns if a run reaches a state in which no inputs meet the user's assumptions.
///
/// It asks for a state in which all inputs tried so far fail, and then for inputs that work there.
pub(crate) fn dead_end(problem: &Problem, search: &Search) -> Option<String> {
    if problem.assumptions().is_empty() {
        return None;
    }
    let system = &problem.system;
    let all: Vec<Term> = system.constraints.iter().map(|constraint| constraint.term).collect();
    // As guards, the assumptions bind every step but the one in question.
    let mut relaxed = system.clone();
    let assumed = relaxed.constraints.split_off(all.len() - problem.assumptions().len());
    relaxed.guards.extend(assumed.iter().map(|assumption| assumption.term));
    let mut is_stuck = relaxed.previous(Term::TRUE);
    let (mut way_out, started) = (Vec::new(), search.elapsed());
    for _ in 0..MAX_WAYS_OUT {
        let works = with_inputs(&mut relaxed, &all, &way_out);
        is_stuck = relaxed.terms.ite(works, Term::FALSE, is_stuck);
        let left = ASIDE.checked_sub(search.elapsed() - started)?;
        let Answer::Falsified(run) = search.ask(&relaxed, is_stuck, left) else { return None };
        let mut simulator = Simulator::new(system, []);
        run.steps.iter().for_each(|given| simulator.step(given));
        match search.solve_step(system, &simulator, &all, &[]) {
            Answer::Falsified(step) => way_out.clone_from(step.steps.first()?),
            Answer::Unknown(_) => return None,
            Answer::Proved(_) => {
                return Some(format!(
                    "the assumptions lead to a dead end: on some run they cannot hold in tick {}, \
                     and no proof covers that run from there on",
                    run.steps.len() - 1
                ));
            }
        }
    }
    None
}

/// The conjunction of `conditions` with every input as `given`, or else zero.
fn with_inputs(system: &mut System, conditions: &[Term], given: &[(Term, Value)]) -> Term {
    let terms = &mut system.terms;
    let mut values: FxHashMap<Term, Term> =
        system.inputs.iter().map(|input| (input.var, terms.zero(terms.sort(input.var)))).collect();
    values.extend(given.iter().map(|(var, value)| (*var, terms.constant(value.clone()))));
    let conditions = terms.substitute(conditions, &mut values);
    terms.all(conditions)
}

/// Warns if the user's liveness properties hold only because no run is endless.
fn runs_that_end(system: &System, proofs: &mut [&mut Finding], search: &Search) -> Option<String> {
    let is_stated = |goal: &Goal| goal.kind == GoalKind::Liveness && goal.compiled.is_some();
    system.restrictions().next()?;
    proofs.iter().find(|proof| is_stated(&proof.goal))?;
    let mut monitored = system.clone();
    let endless = Justice { name: "endless".to_owned(), recurring: Vec::new() };
    let goes_on = match system.must_loop(&endless) {
        true => monitored.add_lasso_monitors(&[endless])[0],
        false => monitored.add_round_counter(&endless, LONG_RUN),
    };
    let Answer::Proved(_) = search.ask(&monitored, goes_on, ASIDE) else { return None };
    proofs.iter_mut().filter(|proof| is_stated(&proof.goal)).for_each(|p| p.is_vacuous = true);
    Some("every run ends, so the proofs of liveness are empty".to_owned())
}

fn empty_premises(system: &System, proofs: &mut [&mut Finding], search: &Search) -> Vec<String> {
    let mut premises = Vec::new();
    for (position, proof) in proofs.iter().enumerate() {
        let compiled = proof.goal.compiled.iter().filter(|_| proof.goal.kind != GoalKind::Reach);
        premises
            .extend(compiled.flat_map(|c| c.premises.clone()).map(|premise| (position, premise)));
    }
    let mut conditions: Vec<Term> = premises.iter().map(|(_, (_, term))| *term).collect();
    conditions.sort_unstable();
    conditions.dedup();
    if conditions.is_empty() {
        return Vec::new();
    }
    let outcomes = search.probe(system, &conditions, ASIDE);
    let mut warnings = Vec::new();
    for (position, (text, term)) in premises {
        let outcome = &outcomes[conditions.partition_point(|&other| other < term)];
        if matches!(outcome.answer, Answer::Proved(_)) {
            proofs[position].is_vacuous = true;
            let name = &proofs[position].goal.name;
            warnings.push(format!("the proof of `{name}` is vacuous: `{text}` can never hold"));
        }
    }
    warnings
}
