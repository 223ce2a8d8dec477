//! One attempt to prove all candidate equivalences in one step.
//!
//! The step is built as if every candidate held, so most pairs become the same gate. If each of the
//! others is proved, then all hold: the oldest one to fail would have had correct inputs.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::network::Network;

use super::WorkBudget;
use super::classes::Classes;
use super::prover::{Equivalence, Prover, Tests};

/// The step in which the candidates are to hold.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum StepUnderTest {
    Initial,
    /// After a step in which they, and the constraints, held.
    Successor,
}

/// Two literals that must be equal for `var` to equal `twin`.
struct Pair {
    var: usize,
    twin: Lit,
    lits: [Lit; 2],
}

pub(super) struct ProofRound<'a> {
    circuit: &'a AigCircuit,
    /// The one or two steps.
    unrolled: Aig,
    /// What each leaf of the circuit is in the step under test.
    leaves: Vec<(Lit, Lit)>,
    constraints: Vec<Lit>,
    pairs: Vec<Pair>,
}

impl<'a> ProofRound<'a> {
    pub fn new(circuit: &'a AigCircuit, step: StepUnderTest, twins: &[Lit]) -> ProofRound<'a> {
        let (unrolled, leaves, constraints, pairs) = Default::default();
        let mut round = ProofRound { circuit, unrolled, leaves, constraints, pairs };
        let mut starts = vec![Lit::NONE; twins.len()];
        if step == StepUnderTest::Successor {
            let before = round.add_step(&starts, twins);
            round.constraints =
                circuit.pins.constraints.iter().map(|c| c.through(&before)).collect();
            for latch in &circuit.pins.latches {
                starts[latch.lit.var()] = latch.next.through(&before);
            }
        } else {
            for latch in &circuit.pins.latches {
                starts[latch.lit.var()] = latch.init.map_or(Lit::NONE, Lit::constant);
            }
        }
        round.add_step(&starts, twins);
        round
    }

    fn add_step(&mut self, starts: &[Lit], twins: &[Lit]) -> Vec<Lit> {
        self.leaves.clear();
        self.pairs.clear();
        let mut table = vec![Lit::FALSE; starts.len()];
        for (var, &twin) in twins.iter().enumerate().skip(1) {
            let own = match self.circuit.aig.gate(var) {
                Some([left, right]) => {
                    self.unrolled.and(left.through(&table), right.through(&table))
                }
                None => {
                    let lit =
                        if starts[var] == Lit::NONE { self.unrolled.leaf() } else { starts[var] };
                    self.leaves.push((Lit::positive(var), lit));
                    lit
                }
            };
            table[var] = if twin == Lit::NONE { own } else { twin.through(&table) };
            if table[var] != own {
                self.pairs.push(Pair { var, twin, lits: [own, table[var]] });
            }
        }
        table
    }

    /// Refines the classes. Gives whether all candidates were proved; `None` if the budget ran out.
    pub fn prove(mut self, classes: &mut Classes, budget: &mut WorkBudget) -> Option<bool> {
        budget.spend(20 * self.unrolled.var_count())?;
        if self.pairs.is_empty() {
            return Some(true);
        }
        let mut tests = Tests::new(&self.unrolled);
        if self.refine(&mut tests, classes, budget)? {
            while self.refine(&mut tests, classes, budget)? {}
            return Some(false);
        }
        self.unrolled.seal();
        budget.spend(60 * self.unrolled.var_count())?;
        let roots =
            self.pairs.iter().flat_map(|pair| pair.lits).chain(self.constraints.iter().copied());
        let (network, table) = Network::new(&self.unrolled, roots);
        let mut prover = Prover::new(&network, &table, &self.constraints);
        let mut is_proved = true;
        for pair in &self.pairs {
            if classes.twins[pair.var] != pair.twin {
                is_proved = false;
                continue;
            }
            let comparison = prover.compare(pair.lits, &mut tests, budget)?;
            is_proved &= matches!(comparison, Equivalence::Equal);
            if let Equivalence::TooHard = comparison {
                classes.isolate(pair.var);
            }
            if tests.is_full() {
                self.refine(&mut tests, classes, budget)?;
            }
        }
        self.refine(&mut tests, classes, budget)?;
        Some(is_proved)
    }

    /// RandomRuns the real circuit in the step under test, and gives whether that split a class.
    fn refine(
        &self,
        tests: &mut Tests,
        classes: &mut Classes,
        budget: &mut WorkBudget,
    ) -> Option<bool> {
        budget.spend(self.unrolled.var_count() + self.circuit.aig.var_count())?;
        let mut words = vec![0; self.circuit.aig.var_count()];
        let valid = tests.run(&self.unrolled, |unrolled| {
            self.leaves.iter().for_each(|(leaf, source)| words[leaf.var()] = source.word(unrolled));
            self.constraints.iter().fold(!0, |valid, constraint| valid & constraint.word(unrolled))
        });
        self.circuit.aig.simulate(&mut words);
        Some(classes.refine(&words, valid))
    }
}
