//! The two halves of a proof by induction, for any solver.
//!
//! Each clause of the invariant is shown in a query of its own, and may use those before it. That
//! is far quicker than one query for all.

use std::ops::Not;

use deferent_core::{State, Term};

use crate::claim::{InductionClaim, TermLiteral};
use crate::error::CertificateError;

/// Steps of a system in a solver. Each state has the `next` value from the step before, and
/// nothing else is assumed.
pub trait Steps {
    /// A Boolean formula of the solver.
    type Formula: Not<Output = Self::Formula>;

    /// The Boolean `term` in `step`.
    fn at(&mut self, term: Term, step: usize) -> Self::Formula;

    /// That `var` has different values in the two steps.
    fn differs(&mut self, var: Term, steps: [usize; 2]) -> Self::Formula;

    /// Requires the state variable `var` to equal `init` in step 0.
    fn start(&mut self, var: Term, init: Term);

    /// Requires one of `options` to hold.
    fn require_any(&mut self, options: &[Self::Formula]);

    /// Whether all of `assumptions` can hold.
    fn can_hold(&mut self, assumptions: &[Self::Formula]) -> Result<bool, CertificateError>;

    /// Whether the model just found lets `var` be the same in the two steps. This only picks the
    /// steps to tell apart, so a wrong answer cannot make a wrong proof pass.
    fn repeats(&mut self, var: Term, steps: [usize; 2]) -> bool;
}

/// Checks that `clauses` hold in the first steps of every run.
pub fn check_base(
    mut runs: impl Steps,
    claim: &InductionClaim,
    clauses: &[Vec<TermLiteral>],
) -> Result<(), CertificateError> {
    for state in &claim.system.states {
        if let Some(init) = state.init {
            runs.start(state.var, init);
        }
    }
    for &condition in &claim.system.initial {
        require(&mut runs, &[(condition, true)], 0);
    }
    for step in 0..claim.depth + usize::from(claim.simple_path) {
        restrict(&mut runs, claim, step);
        for clause in clauses {
            if can_break(&mut runs, clause, step)? {
                return Err(CertificateError::Base);
            }
            require(&mut runs, clause, step);
        }
    }
    Ok(())
}

/// Checks that each clause that `is_asked` holds after any `depth` steps in which all held.
///
/// The positions are asked about in rising order. The proof needs each to be checked by some call.
pub fn check_step(
    mut runs: impl Steps,
    claim: &InductionClaim,
    clauses: &[Vec<TermLiteral>],
    mut is_asked: impl FnMut(usize) -> bool,
) -> Result<(), CertificateError> {
    let last = claim.depth;
    for step in 0..last {
        restrict(&mut runs, claim, step);
        clauses.iter().for_each(|clause| require(&mut runs, clause, step));
    }
    restrict(&mut runs, claim, last);
    for (position, clause) in clauses.iter().enumerate() {
        if is_asked(position) {
            while can_break(&mut runs, clause, last)? {
                if !claim.simple_path || !separate_equal_steps(&mut runs, claim) {
                    return Err(CertificateError::Step);
                }
            }
        }
        require(&mut runs, clause, last);
    }
    Ok(())
}

/// As [`check_step`] for the one clause at `position`, in an induction over one step. Each of its
/// options, which are the `cases`, is followed into the next step in a query of its own.
///
/// The cases that are not `is_asked` must be checked by another call.
pub fn check_step_by_cases(
    mut runs: impl Steps,
    claim: &InductionClaim,
    (clauses, position): (&[Vec<TermLiteral>], usize),
    cases: &[Vec<TermLiteral>],
    mut is_asked: impl FnMut(usize) -> bool,
) -> Result<(), CertificateError> {
    (0..=1).for_each(|step| restrict(&mut runs, claim, step));
    let (earlier, later) = (&clauses[..position], &clauses[position + 1..]);
    earlier.iter().chain(later).for_each(|clause| require(&mut runs, clause, 0));
    earlier.iter().for_each(|clause| require(&mut runs, clause, 1));
    let negations: Vec<Vec<TermLiteral>> = (cases.iter())
        .map(|case| case.iter().map(|&(term, value)| (term, !value)).collect())
        .collect();
    negations.iter().for_each(|negation| require(&mut runs, negation, 1));
    for (case, negation) in negations.iter().enumerate() {
        if is_asked(case) && can_break(&mut runs, negation, 0)? {
            return Err(CertificateError::Step);
        }
        require(&mut runs, negation, 0);
    }
    Ok(())
}

/// Keeps the runs that get as far as `step`.
fn restrict(runs: &mut impl Steps, claim: &InductionClaim, step: usize) {
    if step > 0 {
        for &guard in &claim.system.guards {
            require(runs, &[(guard, true)], step - 1);
        }
    }
    for constraint in &claim.system.constraints {
        require(runs, &[(constraint.term, true)], step);
    }
}

/// Tells apart the steps that have the same state in the model, and gives whether there were any.
fn separate_equal_steps(runs: &mut impl Steps, claim: &InductionClaim) -> bool {
    let states: &[State] = &claim.system.states;
    let mut pairs = Vec::new();
    for later in 1..=claim.depth {
        let mut is_same = |earlier| states.iter().all(|s| runs.repeats(s.var, [earlier, later]));
        pairs.extend((0..later).rfind(|&earlier| is_same(earlier)).map(|earlier| [earlier, later]));
    }
    for &pair in &pairs {
        let differences: Vec<_> = states.iter().map(|s| runs.differs(s.var, pair)).collect();
        runs.require_any(&differences);
    }
    !pairs.is_empty()
}

fn require(runs: &mut impl Steps, clause: &[TermLiteral], step: usize) {
    let options = formulas(runs, clause, step);
    runs.require_any(&options);
}

fn can_break(
    runs: &mut impl Steps,
    clause: &[TermLiteral],
    step: usize,
) -> Result<bool, CertificateError> {
    let broken: Vec<_> = formulas(runs, clause, step).into_iter().map(Not::not).collect();
    runs.can_hold(&broken)
}

fn formulas<S: Steps>(runs: &mut S, clause: &[TermLiteral], step: usize) -> Vec<S::Formula> {
    let formula = |&(term, value): &TermLiteral| {
        let holds = runs.at(term, step);
        if value { holds } else { !holds }
    };
    clause.iter().map(formula).collect()
}
