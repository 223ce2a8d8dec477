//! Checks claims about finite systems with a fresh CaDiCaL, on gates that nothing has reduced.

use std::cmp::Reverse;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use deferent_core::{GaveUp, System, Term};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::{self, Lowered, SpareCodes};
use deferent_solvers::network::Network;
use deferent_solvers::sat::{Queries, SatUnrolling, Stop, TRUE, Timed};

use super::CertificateError;
use super::clauses::Literal;

/// Clauses that turn out not to be implied, after which no more are tried. Each costs a model.
const MAX_MISSES: usize = 20;

/// Each thread encodes the whole step, so more of them cost memory and gain little.
const MAX_THREADS: usize = 4;
const BATCHES_PER_THREAD: usize = 16;
const LEAST_CLAUSES_TO_SHARE: usize = 32;

struct Claim {
    /// Each with whether those before it imply it within one step.
    clauses: Vec<(Vec<Lit>, bool)>,
    depth: usize,
    simple_path: bool,
}

impl Claim {
    fn queries(&self) -> Queries {
        if self.depth == 1 { Queries::ManyEasy } else { Queries::FewHard }
    }
}

/// A system and some conditions on it, in clause form.
pub(super) struct SatChecker {
    network: Network,
    lowered: Lowered,
    stop: Stop,
}

impl SatChecker {
    pub fn new(system: &System, conditions: &[Term], stop: Stop) -> Result<SatChecker, GaveUp> {
        let mut lowered = blast::lower(system, conditions, SpareCodes::FirstVariant)?;
        let aig = std::mem::take(&mut lowered.aig);
        let (network, table) = Network::new(&aig, lits(&mut lowered).map(|lit| *lit));
        lits(&mut lowered).for_each(|lit| *lit = lit.through(&table));
        Ok(SatChecker { network, lowered, stop })
    }

    /// Checks clauses whose atoms are the conditions, on up to `threads` threads.
    pub fn check(
        &self,
        clauses: &[Vec<Literal>],
        depth: usize,
        simple_path: bool,
        threads: usize,
    ) -> Result<(), CertificateError> {
        let clauses = self.in_order(clauses);
        let is_implied = self.implied_by_earlier(&clauses).ok_or_else(stopped)?;
        let claim =
            Claim { clauses: clauses.into_iter().zip(is_implied).collect(), depth, simple_path };
        let is_small = depth == 1 && claim.clauses.len() < LEAST_CLAUSES_TO_SHARE;
        let threads = if is_small { 1 } else { threads.clamp(1, MAX_THREADS) };
        let (batch_count, next_batch) = (threads * BATCHES_PER_THREAD, AtomicUsize::new(0));
        let check_step = || self.check_step(&claim, batch_count, &next_batch);
        std::thread::scope(|scope| {
            // A thread that cannot be started only leaves more batches to the others.
            let start = |_| std::thread::Builder::new().spawn_scoped(scope, check_step).ok();
            let helpers: Vec<_> = (1..threads).filter_map(start).collect();
            let own = self.check_base(&claim).and_then(|()| check_step());
            // After a flaw, the helpers need take no further batch.
            next_batch.store(batch_count, Relaxed);
            let results = helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            results.fold(own, Result::and)
        })
    }

    fn check_base(&self, claim: &Claim) -> Result<(), CertificateError> {
        let mut base = self.initial_runs(claim.queries());
        for step in 0..claim.depth + usize::from(claim.simple_path) {
            self.extend(&mut base, step);
            for (clause, is_implied) in &claim.clauses {
                if !is_implied && can_break(&mut base, step, clause).ok_or_else(stopped)? {
                    return Err(CertificateError::Base);
                }
                require_clause(&mut base, step, clause);
            }
        }
        Ok(())
    }

    /// Takes batches of clauses until none is left, and checks each clause given all before it.
    /// That is far quicker than all at once.
    fn check_step(
        &self,
        claim: &Claim,
        batch_count: usize,
        next_batch: &AtomicUsize,
    ) -> Result<(), CertificateError> {
        let &Claim { ref clauses, depth, simple_path } = claim;
        let batches = clauses.chunks(clauses.len().div_ceil(batch_count).max(1));
        let mut taken = next_batch.fetch_add(1, Relaxed);
        if taken >= batches.len() {
            return Ok(());
        }
        let mut runs = self.any_runs(claim.queries());
        (0..=depth).for_each(|step| self.extend(&mut runs, step));
        for step in 0..depth {
            clauses.iter().for_each(|(clause, _)| require_clause(&mut runs, step, clause));
        }
        let states: Vec<Lit> = self.lowered.states.iter().map(|state| state.lit).collect();
        for step in (0..=depth).filter(|_| simple_path) {
            states.iter().for_each(|&state| _ = runs.at(step, state));
        }
        for (position, batch) in batches.enumerate() {
            let is_mine = position == taken;
            for (clause, is_implied) in batch {
                while is_mine
                    && !is_implied
                    && can_break(&mut runs, depth, clause).ok_or_else(stopped)?
                {
                    let repeated = runs.repeated_steps(depth + 1, &states).filter(|_| simple_path);
                    runs.require_distinct(repeated.ok_or(CertificateError::Step)?, &states);
                }
                require_clause(&mut runs, depth, clause);
            }
            if is_mine {
                taken = next_batch.fetch_add(1, Relaxed);
            }
        }
        Ok(())
    }

    /// Clauses over leaves come first, so that no gate of the last step slows down their queries.
    /// Among each kind the short ones keep their order, and long neighbours start alike.
    fn in_order(&self, clauses: &[Vec<Literal>]) -> Vec<Vec<Lit>> {
        let lit = |&(atom, is_negated): &Literal| self.lowered.also[atom] ^ is_negated;
        let clauses = clauses.iter().map(|clause| clause.iter().map(lit).collect::<Vec<Lit>>());
        let (mut all, mut long): (Vec<_>, Vec<_>) = clauses.partition(|clause| clause.len() <= 2);
        let mut counts = vec![0_usize; 2 * self.network.var_count()];
        long.iter().flatten().for_each(|lit| counts[lit.index()] += 1);
        for clause in &mut long {
            clause.sort_unstable_by_key(|&lit| (Reverse(counts[lit.index()]), lit));
        }
        long.sort_unstable();
        all.append(&mut long);
        all.sort_by_key(|clause| self.has_gate(clause));
        all
    }

    fn has_gate(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|lit| self.network.is_gate(lit.var()))
    }

    /// For each clause, whether those before it are seen to imply it within one step, so that it
    /// needs no induction. Most equalities between gates are of that kind.
    fn implied_by_earlier(&self, claim: &[Vec<Lit>]) -> Option<Vec<bool>> {
        let (mut step, mut is_implied) =
            (self.any_runs(Queries::ManyEasy), vec![false; claim.len()]);
        let mut misses = 0;
        for (clause, is_implied) in claim.iter().zip(&mut is_implied) {
            if clause.len() > 2 || misses == MAX_MISSES {
                continue;
            }
            if self.has_gate(clause) {
                *is_implied = !can_break(&mut step, 0, clause)?;
                misses += usize::from(!*is_implied);
            }
            require_clause(&mut step, 0, clause);
        }
        Some(is_implied)
    }

    fn any_runs(&self, queries: Queries) -> SatUnrolling<'_> {
        let mut nexts = vec![Lit::NONE; self.network.var_count()];
        self.lowered.states.iter().for_each(|state| nexts[state.lit.var()] = state.next);
        SatUnrolling::new(&self.network, nexts, queries, self.stop.clone())
    }

    fn initial_runs(&self, queries: Queries) -> SatUnrolling<'_> {
        let mut runs = self.any_runs(queries);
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
    fn extend(&self, runs: &mut SatUnrolling, step: usize) {
        if step > 0 {
            runs.require(step - 1, &self.lowered.guards);
        }
        runs.require(step, &self.lowered.constraints);
    }
}

fn stopped() -> CertificateError {
    CertificateError::Undecided("the check was stopped".to_owned())
}

fn require_clause(runs: &mut SatUnrolling, step: usize, clause: &[Lit]) {
    let timed: Vec<Timed> = clause.iter().map(|&lit| runs.at(step, lit)).collect();
    runs.add_clause(&timed);
}

fn can_break(runs: &mut SatUnrolling, step: usize, clause: &[Lit]) -> Option<bool> {
    let broken: Vec<Timed> = clause.iter().map(|&lit| runs.at(step, !lit)).collect();
    if broken.contains(&-TRUE) { Some(false) } else { runs.solve(&broken[1..], &broken[..1]) }
}

fn lits(lowered: &mut Lowered) -> impl Iterator<Item = &mut Lit> {
    let Lowered { states, initial, constraints, guards, also, .. } = lowered;
    let states =
        states.iter_mut().flat_map(|s| [&mut s.lit, &mut s.next].into_iter().chain(&mut s.init));
    states.chain(initial).chain(constraints).chain(guards).chain(also)
}
