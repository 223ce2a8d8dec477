//! Simplifies a circuit by merging signals that are always equal.
//!
//! Simulation suggests equivalences and induction proves them: first among latches, then among all
//! gates in any state (SAT sweeping), then among all signals in reachable states (signal
//! correspondence). What was merged becomes part of the certificate.
//!
//! A thorough reduction goes on with induction over more steps. It also compares each gate that reads
//! only latches with the others one step ahead, which undoes retiming (van Eijk, 2000).

mod ahead;
mod classes;
mod prover;
mod round;
mod sweep;

use std::sync::Arc;

use deferent_core::Link;
use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::runs::RandomRuns;

use super::ancestry::{Ancestry, Change};
use super::signals::add_next_values;
use classes::Signatures;
use round::{ProofRound, StepUnderTest};

/// About a tenth of a second for each pass, and more for large circuits.
const LEAST_BUDGET: usize = 15_000_000;
const BUDGET_PER_GATE: usize = 200;
const SIMULATED_STEPS: usize = 64;
const MAX_CONFLICTS: u64 = 60;

/// About a second for each depth of a thorough reduction.
const THOROUGH_BUDGET: usize = 100_000_000;
const THOROUGH_CONFLICTS: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Merging {
    Latches,
    Gates,
    Signals,
}

/// Work that a pass may still do, in units of a few nanoseconds. It does not depend on the machine.
struct WorkBudget<'a> {
    left: usize,
    /// A query that needs more is given up.
    conflicts: u64,
    link: &'a dyn Link,
}

impl WorkBudget<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.left = if self.link.proceed() { self.left.saturating_sub(work) } else { 0 };
        (self.left > 0).then_some(())
    }
}

pub fn reduce(
    mut circuit: Arc<AigCircuit>,
    ancestry: &mut Ancestry,
    link: &dyn Link,
) -> Arc<AigCircuit> {
    let mut is_hard = false;
    for pass in [Merging::Latches, Merging::Gates, Merging::Signals] {
        if is_proved(&circuit) || is_hard && pass == Merging::Signals {
            break;
        }
        let mut budget = WorkBudget {
            left: LEAST_BUDGET + BUDGET_PER_GATE * circuit.aig.var_count(),
            conflicts: MAX_CONFLICTS,
            link,
        };
        circuit = merge(circuit, pass, ancestry, &mut budget);
        is_hard |= budget.left == 0;
    }
    circuit
}

/// The circuit after one pass, which `ancestry` is told of.
fn merge(
    circuit: Arc<AigCircuit>,
    pass: Merging,
    ancestry: &mut Ancestry,
    budget: &mut WorkBudget,
) -> Arc<AigCircuit> {
    let step = StepUnderTest::Successor;
    let twins = match pass {
        Merging::Gates => sweep::sweep(&circuit, budget),
        Merging::Latches => correspondence(&circuit, latches(&circuit), step, budget),
        Merging::Signals => correspondence(&circuit, signals(&circuit), step, budget),
    };
    let equalities = classes::equalities(&twins);
    tracing::debug!(?pass, gates = circuit.aig.var_count(), merged = equalities.len(), budget.left);
    if equalities.is_empty() {
        return circuit;
    }
    let merged = Arc::new(circuit.merged(&twins).trimmed());
    let change = match pass {
        Merging::Gates => Change::Swept(equalities),
        _ => Change::Merged { equalities, depth: 1 },
    };
    ancestry.push(circuit, change);
    merged
}

/// Merges what induction over 1, 2, 4 and up to `max_depth` steps shows to be equal.
pub fn thoroughly(
    mut circuit: Arc<AigCircuit>,
    max_depth: usize,
    ancestry: &mut Ancestry,
    link: &dyn Link,
) -> Arc<AigCircuit> {
    let new_budget = || WorkBudget { left: THOROUGH_BUDGET, conflicts: THOROUGH_CONFLICTS, link };
    // The first reduction may have run out of work for these, which make the rest much cheaper.
    circuit = merge(circuit, Merging::Latches, ancestry, &mut new_budget());
    let mut depth = 1;
    while depth <= max_depth && !is_proved(&circuit) {
        let mut budget = new_budget();
        let extended = with_gates_ahead(&circuit, depth);
        let twins =
            correspondence(&extended, signals(&extended), StepUnderTest::After(depth), &mut budget);
        let equalities = classes::equalities(&twins);
        let gates = circuit.aig.var_count();
        tracing::debug!(depth, gates, merged = equalities.len(), budget.left);
        if budget.left == 0 {
            break;
        }
        if equalities.iter().any(|pair| pair.0.var() < gates) {
            circuit = Arc::new(extended.merged(&twins).trimmed());
            ancestry.push(Arc::new(extended), Change::Merged { equalities, depth });
        }
        depth *= 2;
    }
    circuit
}

fn is_proved(circuit: &AigCircuit) -> bool {
    circuit.pins.bads.iter().all(|&bad| bad == Lit::FALSE)
}

fn latches(circuit: &AigCircuit) -> Vec<Lit> {
    circuit.pins.latches.iter().map(|latch| latch.lit).chain([Lit::FALSE]).collect()
}

fn signals(circuit: &AigCircuit) -> Vec<Lit> {
    (0..circuit.aig.var_count()).map(Lit::positive).collect()
}

/// The circuit with further gates: for each that reads only latches, its value in the next step.
/// Those may read only latches again, so this is done up to `steps` times.
fn with_gates_ahead(circuit: &AigCircuit, steps: usize) -> AigCircuit {
    let mut aig = circuit.aig.unsealed();
    let mut nexts = circuit.pins.next_table(aig.var_count());
    (0..steps).for_each(|_| add_next_values(&mut aig, &mut nexts));
    aig.seal();
    AigCircuit { aig, pins: circuit.pins.clone() }
}

/// The twins among `candidates` that are equal by induction; none if the budget runs out.
fn correspondence(
    circuit: &AigCircuit,
    candidates: Vec<Lit>,
    induction: StepUnderTest,
    budget: &mut WorkBudget,
) -> Vec<Lit> {
    let (mut signatures, mut runs) = (Signatures::new(candidates), RandomRuns::new(circuit, 0));
    for _ in 0..SIMULATED_STEPS {
        // A step counts even if it breaks a constraint, as long as no step before it did.
        let valid = runs.alive;
        if valid != 0 {
            runs.step();
            signatures.observe(&runs.words, valid);
        }
    }
    let mut classes = signatures.into_classes(circuit.aig.var_count());
    classes.ignore_private_constants(circuit);
    // Refining only drops claims, so what holds initially goes on holding there.
    let depth = if let StepUnderTest::After(steps) = induction { steps } else { 1 };
    for step in (0..depth).map(StepUnderTest::Early).chain([induction]) {
        loop {
            match ProofRound::new(circuit, step, &classes.twins).prove(&mut classes, budget) {
                Some(true) => break,
                Some(false) => {}
                None => return Vec::new(),
            }
        }
    }
    classes.twins
}
