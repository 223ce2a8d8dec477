//! Finds proofs that are empty: by a premise that never holds, or by restrictions that end runs.

use deferent_core::{Constraint, Justice, Op, Simulator, State, System, Term, Value};
use deferent_engines::Answer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::{Finding, Vacuity};
use crate::flow::flow_of;
use crate::problem::{Goal, GoalKind, Problem};
use crate::search::{ASIDE, Search};

/// Sets of inputs that are tried as a way out of every state, before the search is given up.
const MAX_WAYS_OUT: u32 = 12;
/// On infinite state, a run of this many steps is taken as a sign that some run is endless.
const LONG_RUN: u64 = 63;
/// A circuit's constraints are suspect if no run has this many steps.
const SHORT_RUN: u64 = 8;

pub(crate) fn warnings(
    problem: &Problem,
    findings: &mut [Finding],
    search: &Search,
) -> Vec<String> {
    let is_proof = |finding: &&mut Finding| finding.covers_all_runs() && !finding.is_claimed();
    let mut proofs: Vec<&mut Finding> = findings.iter_mut().filter(is_proof).collect();
    if proofs.is_empty() {
        return Vec::new();
    }
    let (vacuity, warning) = existence_of_runs(problem, search);
    proofs.iter_mut().for_each(|proof| proof.vacuity = vacuity);
    if let Some(warning) = warning {
        return vec![warning];
    }
    let mut warnings = Vec::from_iter(dead_end(problem, search));
    warnings.extend(super::time_stop::warning(&problem.system, search));
    warnings.extend(only_short_runs(problem, search));
    warnings.extend(runs_that_end(&problem.system, &mut proofs, search));
    warnings.extend(empty_premises(&problem.system, &mut proofs, search));
    warnings
}

/// Whether there is a run at all, and the warning if there is none.
pub(crate) fn existence_of_runs(problem: &Problem, search: &Search) -> (Vacuity, Option<String>) {
    let system = &problem.system;
    if system.initial.is_empty() && system.constraints.is_empty() {
        return (Vacuity::NotVacuous, None);
    }
    let cause = match search.ask(system, Term::TRUE, ASIDE) {
        Answer::Falsified(_) => return (Vacuity::NotVacuous, None),
        Answer::Unknown(_) => return (Vacuity::Undecided, None),
        _ if problem.assumptions().is_empty() => {
            "the model's own constraints or initial condition cannot hold"
        }
        _ => "the assumptions contradict each other or the model",
    };
    (Vacuity::Vacuous, Some(format!("{cause}: there is no run, so every proof is empty")))
}

/// Warns if a circuit's own constraints end every run at once, as when they contradict its updates.
fn only_short_runs(problem: &Problem, search: &Search) -> Option<String> {
    if problem.model_constraints == 0 || problem.system.numbers.is_some() {
        return None;
    }
    let mut system = System::clone(&problem.system);
    system.constraints.truncate(problem.model_constraints);
    // A guard ends a run because the model has finished, which is no mistake.
    system.guards.clear();
    let goes_on = system.lasted("@age", Term::TRUE, SHORT_RUN - 1);
    matches!(search.ask(&system, goes_on, ASIDE), Answer::Proved(_)).then(|| {
        format!(
            "the model's own constraints end every run in its first {SHORT_RUN} ticks, \
             and no proof covers a later tick"
        )
    })
}

/// Warns if a run reaches a state in which no inputs meet the user's assumptions.
///
/// It asks for a state in which all inputs tried so far fail, and then for inputs that work there.
pub(crate) fn dead_end(problem: &Problem, search: &Search) -> Option<String> {
    if problem.assumptions().is_empty() {
        return None;
    }
    let system = &*problem.system;
    let all: Vec<Term> = system.constraints.iter().map(|constraint| constraint.term).collect();
    // As guards, the assumptions bind every step but the one in question.
    let mut relaxed = system.clone();
    let first = all.len() - problem.assumptions().len();
    let held = held_inputs(system);
    // Where a bound on one of those fails, the input was out of it, and the user meant no such run.
    let is_suspect = |assumption: &mut Constraint| {
        let read = system.terms.vars_of([assumption.term]);
        !(read.len() == 1 && held.contains(&read[0]))
    };
    let assumed: Vec<Constraint> = relaxed.constraints.extract_if(first.., is_suspect).collect();
    if assumed.is_empty() {
        return None;
    }
    relaxed.guards.extend(assumed.iter().map(|assumption| assumption.term));
    let mut is_stuck = relaxed.previous(Term::TRUE);
    let mut way_out = Vec::new();
    for round in 1..=MAX_WAYS_OUT {
        let works = with_inputs(&mut relaxed, &all, &way_out);
        is_stuck = relaxed.terms.ite(works, Term::FALSE, is_stuck);
        let budget = ASIDE / round;
        let Answer::Falsified(run) = search.ask(&relaxed, is_stuck, budget) else { return None };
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

/// The state variables that hold the latest value of an input which nothing restricts.
fn held_inputs(system: &System) -> FxHashSet<Term> {
    let terms = &system.terms;
    let mut free: FxHashSet<Term> = system.inputs.iter().map(|input| input.var).collect();
    for restricted in terms.vars_of(system.restrictions()) {
        free.remove(&restricted);
    }
    let holds_an_input = |state: &&State| match (terms.op(state.next), terms.args(state.next)) {
        (Op::Ite, &[_, new, old] | &[_, old, new]) if old == state.var => free.contains(&new),
        _ => free.contains(&state.next),
    };
    system.states.iter().filter(holds_an_input).map(|state| state.var).collect()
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
    let vacuity = vacuity_of(&search.ask(&monitored, goes_on, ASIDE));
    proofs.iter_mut().filter(|proof| is_stated(&proof.goal)).for_each(|p| worsen(p, vacuity));
    if vacuity != Vacuity::Vacuous {
        return None;
    }
    Some("every run ends, so the proofs of liveness are empty".to_owned())
}

/// What it says of a proof, that a condition which it needs has this answer.
fn vacuity_of(never_holds: &Answer) -> Vacuity {
    match never_holds {
        Answer::Proved(_) => Vacuity::Vacuous,
        Answer::Falsified(_) => Vacuity::NotVacuous,
        Answer::Unknown(_) => Vacuity::Undecided,
    }
}

fn worsen(proof: &mut Finding, vacuity: Vacuity) {
    if proof.vacuity == Vacuity::NotVacuous || vacuity == Vacuity::Vacuous {
        proof.vacuity = vacuity;
    }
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
        // With a flow, the system has runs that the model lacks.
        let is_doubtful =
            flow_of(system).is_some() && matches!(outcome.answer, Answer::Falsified(_));
        let vacuity = if is_doubtful { Vacuity::Undecided } else { vacuity_of(&outcome.answer) };
        worsen(proofs[position], vacuity);
        if matches!(outcome.answer, Answer::Proved(_)) {
            let name = &proofs[position].goal.name;
            warnings.push(format!("the proof of `{name}` is vacuous: `{text}` can never hold"));
        }
    }
    warnings
}
