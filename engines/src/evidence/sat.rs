//! Checks claims about finite systems with a fresh CaDiCaL, on gates that nothing has reduced.

use deferent_core::{GaveUp, System, Term};

use super::CertificateError;
use crate::bit::aig::Lit;
use crate::bit::blast::{self, Lowered, SpareCodes};
use crate::bit::network::Network;
use crate::bit::unroll::{Queries, Stop, Timed, Unrolling};

/// A system and the conjuncts of a claim about it, in clause form.
pub(super) struct Checker {
    network: Network,
    lowered: Lowered,
    stop: Stop,
}

impl Checker {
    pub fn new(system: &System, conjuncts: &[Term], stop: Stop) -> Result<Checker, GaveUp> {
        let mut lowered = blast::lower(system, conjuncts, SpareCodes::FirstVariant)?;
        let aig = std::mem::take(&mut lowered.aig);
        let (network, table) = Network::new(&aig, lits(&mut lowered).map(|lit| *lit));
        lits(&mut lowered).for_each(|lit| *lit = lit.through(&table));
        Ok(Checker { network, lowered, stop })
    }

    pub fn check(&self, depth: usize, simple_path: bool) -> Result<(), CertificateError> {
        let stopped = || CertificateError::Undecided("the check was stopped".to_owned());
        let claim = &self.lowered.also;
        let mut base = self.initial_runs();
        for step in 0..depth + usize::from(simple_path) {
            self.extend(&mut base, step);
            if can_fail(&mut base, &[], step, claim).ok_or_else(stopped)? {
                return Err(CertificateError::Base);
            }
            base.require(step, claim);
        }
        drop(base);

        let mut runs = self.any_runs(if depth == 1 { Queries::ManyEasy } else { Queries::FewHard });
        (0..=depth).for_each(|step| self.extend(&mut runs, step));
        (0..depth).for_each(|step| runs.require(step, claim));
        let states: Vec<Lit> = self.lowered.states.iter().map(|state| state.lit).collect();
        for step in (0..=depth).filter(|_| simple_path) {
            states.iter().for_each(|&state| _ = runs.at(step, state));
        }
        // One conjunct at a time is far quicker than all at once, and each helps with the next.
        for conjunct in claim.chunks(1) {
            while can_fail(&mut runs, &[], depth, conjunct).ok_or_else(stopped)? {
                let repeated = runs.repeated_steps(depth + 1, &states).filter(|_| simple_path);
                runs.require_distinct(repeated.ok_or(CertificateError::Step)?, &states);
            }
            runs.require(depth, conjunct);
        }
        Ok(())
    }

    /// For each conjunct, whether it is in the largest subset that is inductive.
    pub fn inductive_subset(&self) -> Option<Vec<bool>> {
        let conjuncts = &self.lowered.also;
        let mut is_kept = vec![true; conjuncts.len()];
        for (step, mut runs) in
            [self.initial_runs(), self.any_runs(Queries::FewHard)].into_iter().enumerate()
        {
            (0..=step).for_each(|step| self.extend(&mut runs, step));
            loop {
                let kept = conjuncts.iter().zip(&is_kept).filter(|entry| *entry.1);
                let kept: Vec<Lit> = kept.map(|entry| *entry.0).collect();
                let held: Vec<Timed> =
                    kept.iter().filter(|_| step > 0).map(|&l| runs.at(0, l)).collect();
                if !can_fail(&mut runs, &held, step, &kept)? {
                    break;
                }
                is_kept
                    .iter_mut()
                    .zip(conjuncts)
                    .for_each(|(kept, &l)| *kept &= runs.value(step, l));
            }
        }
        Some(is_kept)
    }

    fn any_runs(&self, queries: Queries) -> Unrolling<'_> {
        let mut nexts = vec![Lit::NONE; self.network.var_count()];
        self.lowered.states.iter().for_each(|state| nexts[state.lit.var()] = state.next);
        Unrolling::new(&self.network, nexts, queries, self.stop.clone())
    }

    fn initial_runs(&self) -> Unrolling<'_> {
        let mut runs = self.any_runs(Queries::FewHard);
        let inits = self.lowered.states.iter().filter_map(|state| Some((state.lit, state.init?)));
        let (constants, functions): (Vec<_>, Vec<_>) = inits.partition(|init| init.1.var() == 0);
        constants.into_iter().for_each(|(state, init)| runs.start_at(state, init == Lit::TRUE));
        for (state, init) in functions {
            let (state, init) = (runs.at(0, state), runs.at(0, init));
            runs.add_clause(&[-state, init]);
            runs.add_clause(&[state, -init]);
        }
        runs.require(0, &self.lowered.initial);
        runs
    }

    /// Keeps the runs that get as far as `step`.
    fn extend(&self, runs: &mut Unrolling, step: usize) {
        if step > 0 {
            runs.require(step - 1, &self.lowered.guards);
        }
        runs.require(step, &self.lowered.constraints);
    }
}

fn can_fail(runs: &mut Unrolling, held: &[Timed], step: usize, claim: &[Lit]) -> Option<bool> {
    let goals: Vec<Timed> = claim.iter().map(|&conjunct| runs.at(step, !conjunct)).collect();
    runs.solve(held, &goals)
}

fn lits(lowered: &mut Lowered) -> impl Iterator<Item = &mut Lit> {
    let Lowered { states, initial, constraints, guards, also, .. } = lowered;
    let states =
        states.iter_mut().flat_map(|s| [&mut s.lit, &mut s.next].into_iter().chain(&mut s.init));
    states.chain(initial).chain(constraints).chain(guards).chain(also)
}
