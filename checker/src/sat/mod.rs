//! Checks a claim about a finite system with CaDiCaL.

mod blast;
mod gates;
mod tseitin;

use std::cmp::Reverse;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use deferent_core::{Op, Sort};
use rustc_hash::FxHashMap;

use crate::claim::{InductionClaim, TermLiteral};
use crate::error::{CertificateError, Stop};
use crate::induction::{check_base, check_step, check_step_by_cases};
use blast::GateStep;
use tseitin::SatSteps;

/// Past these rough counts of gates, a claim goes to Z3, which reasons about whole arrays.
const MAX_GATES: usize = 40_000_000;
const MAX_GATES_WITH_ARRAYS: usize = 4_000_000;

/// Each thread encodes the whole step, so more of them cost memory and gain little.
const MAX_THREADS: usize = 4;
const BATCHES_PER_THREAD: usize = 16;
const LEAST_CLAUSES_TO_SHARE: usize = 32;
/// A disjunction of this many conjunctions is checked case by case. A backward search gives one.
const MANY_CASES: usize = 64;

/// Whether the claim is finite, and small enough as gates.
pub fn suits(claim: &InductionClaim) -> bool {
    let terms = &claim.system.terms;
    let (mut gates, mut limit) = (0_usize, MAX_GATES);
    for term in claim.subterms() {
        let Some(width) = blast::width(terms, terms.sort(term)) else { return false };
        let operands = terms.args(term).iter().filter_map(|&a| blast::width(terms, terms.sort(a)));
        let size = operands.fold(width, usize::max);
        let gates_per_bit = match terms.op(term) {
            _ if size == 1 => 1,
            Op::Extract { .. } => 0,
            Op::Mul => 4 * size,
            Op::Div | Op::Rem | Op::UnsignedDiv | Op::UnsignedRem | Op::SignedMod => 6 * size,
            _ => 4,
        };
        gates = gates.saturating_add(size.saturating_mul(gates_per_bit));
        if matches!(terms.sort(term), Sort::Array { .. }) {
            limit = MAX_GATES_WITH_ARRAYS;
        }
    }
    gates <= limit
}

/// Checks the claim on up to `threads` threads.
pub fn check(claim: &InductionClaim, threads: usize, stop: &Stop) -> Result<(), CertificateError> {
    let step = GateStep::new(claim);
    let clauses = in_quick_order(&step, claim.clauses());
    let runs = || SatSteps::new(&step, claim.depth, stop);
    let threads = threads.clamp(1, MAX_THREADS);

    let longest = (0..clauses.len()).max_by_key(|&position| clauses[position].len());
    let has_many =
        |cases: &[Vec<TermLiteral>]| cases.iter().filter(|c| c.len() > 1).count() >= MANY_CASES;
    let by_cases = (longest.filter(|_| claim.depth == 1 && !claim.simple_path))
        .map(|position| (position, claim.cases(&clauses[position])))
        .filter(|(_, cases)| has_many(cases));
    let is_by_cases = |position: usize| by_cases.as_ref().is_some_and(|it| it.0 == position);

    let is_small = claim.depth == 1 && clauses.len() < LEAST_CLAUSES_TO_SHARE;
    let check_clauses = |is_asked: IsAsked| {
        check_step(runs(), claim, &clauses, |position| is_asked(position) && !is_by_cases(position))
    };
    let base = || check_base(runs(), claim, &clauses);
    in_batches(if is_small { 1 } else { threads }, base, clauses.len(), check_clauses)?;
    let Some((position, cases)) = by_cases else { return Ok(()) };
    let cases = with_like_neighbours(cases);
    let check_cases = |is_asked: IsAsked| {
        check_step_by_cases(runs(), claim, (&clauses, position), &cases, is_asked)
    };
    in_batches(threads, || Ok(()), cases.len(), check_cases)
}

/// Tells a thread whether the query at a position is its own. It must ask about each, in order.
type IsAsked<'a> = &'a mut dyn FnMut(usize) -> bool;

/// Runs `check` on `threads` threads, which take batches of its `count` queries in turn. The calling
/// thread is one of them, once it has done `first`.
fn in_batches(
    threads: usize,
    first: impl FnOnce() -> Result<(), CertificateError>,
    count: usize,
    check: impl Fn(IsAsked) -> Result<(), CertificateError> + Sync,
) -> Result<(), CertificateError> {
    let batch_size = count.div_ceil(threads * BATCHES_PER_THREAD);
    let (next_batch, flaw) = (AtomicUsize::new(0), OnceLock::new());
    let take_batch = || next_batch.fetch_add(batch_size, Relaxed);
    let check_batches = || {
        let mut start = take_batch();
        if start >= count {
            return;
        }
        let mut is_asked = |position: usize| {
            if position == start + batch_size {
                start = take_batch();
            }
            position >= start && flaw.get().is_none()
        };
        if let Err(error) = check(&mut is_asked) {
            flaw.get_or_init(|| error);
        }
    };
    let own_share = || {
        if let Err(error) = first() {
            flaw.get_or_init(|| error.clone());
            return Err(error);
        }
        check_batches();
        Ok(())
    };
    // Threads that cannot be started only leave more batches to this one.
    let start_helpers = || rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok();
    match (threads > 1).then(start_helpers).flatten() {
        Some(helpers) => helpers.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| check_batches());
            own_share()
        })?,
        None => own_share()?,
    }
    flaw.into_inner().map_or(Ok(()), Err)
}

/// The same lists, of which neighbours start alike, so that the solver can keep its assumptions.
fn with_like_neighbours(mut lists: Vec<Vec<TermLiteral>>) -> Vec<Vec<TermLiteral>> {
    let mut counts: FxHashMap<TermLiteral, usize> = FxHashMap::default();
    lists.iter().flatten().for_each(|&literal| *counts.entry(literal).or_default() += 1);
    for list in &mut lists {
        list.sort_by_cached_key(|literal| (Reverse(counts[literal]), *literal));
    }
    lists.sort_unstable();
    lists
}

/// The same clauses. Those that read no gate come first, so that the gates of the last step do not
/// slow their queries down.
fn in_quick_order(step: &GateStep, clauses: Vec<Vec<TermLiteral>>) -> Vec<Vec<TermLiteral>> {
    let (mut ordered, long): (Vec<_>, Vec<_>) =
        clauses.into_iter().partition(|clause| clause.len() <= 2);
    ordered.extend(with_like_neighbours(long));
    let is_gate =
        |literal: &TermLiteral| step.gates.inputs[step.word(literal.0)[0].node()].is_some();
    ordered.sort_by_cached_key(|clause| clause.iter().any(is_gate));
    ordered
}
