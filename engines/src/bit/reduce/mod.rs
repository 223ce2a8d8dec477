//! Simplifies a circuit by merging signals that are always equal.
//!
//! Simulation suggests equivalences and induction proves them: first among latches, then among all
//! gates in any state (SAT sweeping), then among all signals in reachable states (signal
//! correspondence). What was merged becomes part of the certificate.

mod classes;
mod round;

use super::aig::Lit;
use super::circuit::Circuit;
use super::random::Runs;
use super::tune;
use classes::Classes;
use round::{Round, Setting};

const SIMULATED_STEPS: usize = 64;

/// Equalities that hold in every step of a circuit's runs, and are inductive together.
pub struct Reduction {
    pub circuit: Circuit,
    pub equalities: Vec<(Lit, Lit)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Pass {
    Latches,
    Gates,
    Signals,
}

/// Work that a pass may still do, in units of a few nanoseconds. It does not depend on the machine.
struct Budget<'a> {
    left: usize,
    cancelled: &'a dyn Fn() -> bool,
}

impl Budget<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.left = self.left.checked_sub(work).filter(|_| !(self.cancelled)())?;
        Some(())
    }
}

pub fn reduce(mut circuit: Circuit, cancelled: &dyn Fn() -> bool) -> (Circuit, Vec<Reduction>) {
    let mut reductions = Vec::new();
    for pass in [Pass::Latches, Pass::Gates, Pass::Signals] {
        if circuit.pins.bads.iter().all(|&bad| bad == Lit::FALSE) {
            break;
        }
        if tune!("PASSES", 7) >> pass as usize & 1 == 0 {
            continue;
        }
        let mut budget = Budget {
            left: tune!("BUDGET", 40) * 1_000_000 + 200 * circuit.aig.var_count(),
            cancelled,
        };
        let classes = find_equivalences(&circuit, pass, &mut budget);
        let equalities = classes.as_ref().map(Classes::equalities).unwrap_or_default();
        tracing::debug!(
            ?pass,
            gates = circuit.aig.var_count(),
            merged = equalities.len(),
            ok = classes.is_some(),
            budget.left
        );
        if let Some(classes) = classes.filter(|_| !equalities.is_empty()) {
            let merged = circuit.merged(&classes.twins).trimmed();
            reductions
                .push(Reduction { circuit: std::mem::replace(&mut circuit, merged), equalities });
        }
    }
    (circuit, reductions)
}

fn find_equivalences(circuit: &Circuit, pass: Pass, budget: &mut Budget) -> Option<Classes> {
    let mut classes = guess(circuit, pass);
    let settings = match pass {
        Pass::Gates => &[Setting::Anywhere][..],
        _ => &[Setting::Initial, Setting::Successor],
    };
    // Refining only drops claims, so what holds initially goes on holding there.
    for &setting in settings {
        while !Round::new(circuit, setting, &classes.twins).prove(&mut classes, budget)? {}
    }
    Some(classes)
}

/// The signals that agree in random runs, or in random states for [`Pass::Gates`].
fn guess(circuit: &Circuit, pass: Pass) -> Classes {
    let count = circuit.aig.var_count();
    let mut candidates: Vec<(u64, Lit)> = match pass {
        Pass::Latches => {
            let latches = circuit.pins.latches.iter().map(|latch| latch.lit);
            [Lit::FALSE].into_iter().chain(latches).map(|lit| (0, lit)).collect()
        }
        _ => (0..count).map(|var| (0, Lit::positive(var))).collect(),
    };
    let (mut runs, mut random) = (Runs::new(circuit, 0), fastrand::Rng::with_seed(0));
    for step in 0..if pass == Pass::Gates { SIMULATED_STEPS / 4 } else { SIMULATED_STEPS } {
        // A step counts even if it breaks a constraint, as long as no step before it did.
        let valid = runs.alive;
        if pass == Pass::Gates {
            runs.words[1..].fill_with(|| random.u64(..));
            circuit.aig.simulate(&mut runs.words);
        } else if valid != 0 {
            runs.step();
        }
        for (hash, lit) in &mut candidates {
            *lit = *lit ^ (step == 0 && runs.word(*lit) & 1 == 1);
            *hash = (hash.rotate_left(23) ^ runs.word(*lit) & valid)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }
    Classes::new(count, candidates)
}
