//! Simplifies a circuit by merging signals that are always equal.
//!
//! Simulation suggests equivalences and induction proves them: first among latches, then among all
//! gates in any state (SAT sweeping), then among all signals in reachable states (signal
//! correspondence). What was merged becomes part of the certificate.

mod classes;
mod prover;
mod round;
mod sweep;

use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::runs::RandomRuns;

use classes::Signatures;
use round::{ProofRound, StepUnderTest};

/// About a tenth of a second for each pass, and more for large circuits.
const LEAST_BUDGET: usize = 15_000_000;
const BUDGET_PER_GATE: usize = 200;
const SIMULATED_STEPS: usize = 64;

/// Equalities that hold in every step of a circuit's runs, and are inductive together.
pub struct MergedSignals {
    pub circuit: AigCircuit,
    pub equalities: Vec<(Lit, Lit)>,
    /// Whether they hold in unreachable states too, so that no proof depends on them.
    pub holds_in_any_state: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Merging {
    Latches,
    Gates,
    Signals,
}

/// Work that a pass may still do, in units of a few nanoseconds. It does not depend on the machine.
struct WorkBudget<'a> {
    left: usize,
    cancelled: &'a dyn Fn() -> bool,
}

impl WorkBudget<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.left = if (self.cancelled)() { 0 } else { self.left.saturating_sub(work) };
        (self.left > 0).then_some(())
    }
}

pub fn reduce(
    mut circuit: AigCircuit,
    cancelled: &dyn Fn() -> bool,
) -> (AigCircuit, Vec<MergedSignals>) {
    let (mut reductions, mut is_hard) = (Vec::new(), false);
    for pass in [Merging::Latches, Merging::Gates, Merging::Signals] {
        if circuit.pins.bads.iter().all(|&bad| bad == Lit::FALSE)
            || is_hard && pass == Merging::Signals
        {
            break;
        }
        let mut budget = WorkBudget {
            left: LEAST_BUDGET + BUDGET_PER_GATE * circuit.aig.var_count(),
            cancelled,
        };
        let twins = match pass {
            Merging::Gates => sweep::sweep(&circuit, &mut budget),
            Merging::Latches => {
                let latches = circuit.pins.latches.iter().map(|latch| latch.lit);
                correspondence(&circuit, latches.chain([Lit::FALSE]).collect(), &mut budget)
            }
            Merging::Signals => {
                let signals = (0..circuit.aig.var_count()).map(Lit::positive);
                correspondence(&circuit, signals.collect(), &mut budget)
            }
        };
        let equalities = classes::equalities(&twins);
        tracing::debug!(
            ?pass,
            gates = circuit.aig.var_count(),
            merged = equalities.len(),
            budget.left
        );
        is_hard |= budget.left == 0;
        if !equalities.is_empty() {
            let merged = circuit.merged(&twins).trimmed();
            reductions.push(MergedSignals {
                circuit: std::mem::replace(&mut circuit, merged),
                equalities,
                holds_in_any_state: pass == Merging::Gates,
            });
        }
    }
    (circuit, reductions)
}

/// The twins among `candidates` that are equal by induction; none if the budget runs out.
fn correspondence(circuit: &AigCircuit, candidates: Vec<Lit>, budget: &mut WorkBudget) -> Vec<Lit> {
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
    for step in [StepUnderTest::Initial, StepUnderTest::Successor] {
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
