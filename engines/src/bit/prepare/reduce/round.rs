//! One attempt to prove all candidate equivalences in the last of some steps.
//!
//! The step is built as if every candidate held, so most pairs become the same gate. If each of the
//! others is proved, then all hold: the oldest one to fail would have had correct inputs.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::network::Network;
use deferent_solvers::runs::RandomRuns;

use super::classes::Classes;
use super::prover::{Equivalence, Prover, Tests};
use super::{WorkBudget, ahead};

/// The step in which the candidates are to hold. In those before it, they and the constraints held.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum StepUnderTest {
    /// So many steps after an initial state.
    Early(usize),
    /// The successor of any state, with the candidates merged there. That does not yet make the
    /// gates equal that were merged, so queries are cheap.
    Successor,
    /// So many steps after any state, in each of which the candidates are required to hold.
    After(usize),
}

/// Steps to simulate past the one under test. What a proof would keep holds in those too.
const FURTHER_STEPS: usize = 6;

/// Two literals that must be equal for `var` to equal `twin`.
struct Pair {
    var: usize,
    twin: Lit,
    lits: [Lit; 2],
}

pub(super) struct ProofRound<'a> {
    circuit: &'a AigCircuit,
    step: StepUnderTest,
    /// All the steps.
    unrolled: Aig,
    /// What each leaf of the circuit is in the step under test.
    leaves: Vec<(Lit, Lit)>,
    constraints: Vec<Lit>,
    pairs: Vec<Pair>,
}

impl<'a> ProofRound<'a> {
    pub fn new(circuit: &'a AigCircuit, step: StepUnderTest, twins: &[Lit]) -> ProofRound<'a> {
        let (unrolled, leaves, constraints, pairs) = Default::default();
        let mut round = ProofRound { circuit, step, unrolled, leaves, constraints, pairs };
        let mut starts = vec![Lit::NONE; twins.len()];
        let steps_before = match step {
            StepUnderTest::Early(steps) => {
                for latch in &circuit.pins.latches {
                    starts[latch.lit.var()] = latch.init.map_or(Lit::NONE, Lit::constant);
                }
                steps
            }
            StepUnderTest::Successor => 1,
            StepUnderTest::After(steps) => steps,
        };
        for _ in 0..steps_before {
            let before = round.add_step(&starts, twins, true);
            round.constraints.extend(circuit.pins.constraints.iter().map(|c| c.through(&before)));
            for latch in &circuit.pins.latches {
                starts[latch.lit.var()] = latch.next.through(&before);
            }
            if let StepUnderTest::After(_) = step {
                for Pair { lits: [own, twin], .. } in &round.pairs {
                    round.constraints.push(!round.unrolled.xor(*own, *twin));
                }
            }
        }
        round.add_step(&starts, twins, false);
        round
    }

    fn add_step(&mut self, starts: &[Lit], twins: &[Lit], is_assumed: bool) -> Vec<Lit> {
        self.leaves.clear();
        self.pairs.clear();
        let mut table = vec![Lit::FALSE; starts.len()];
        for (var, &twin) in twins.iter().enumerate().skip(1) {
            let own = match self.circuit.aig.gate(var) {
                Some([left, right]) => {
                    self.unrolled.and(left.through(&table), right.through(&table))
                }
                None => {
                    let lit = match starts[var] {
                        Lit::NONE if twin != Lit::NONE && is_assumed => twin.through(&table),
                        Lit::NONE => self.unrolled.leaf(),
                        start => start,
                    };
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
        let all: Vec<[Lit; 2]> = self.pairs.iter().map(|pair| pair.lits).collect();
        let known = ahead::equal_pairs((&network, &table), &self.constraints, &all, budget);
        let mut prover = Prover::new(&network, &table, &self.constraints, budget.conflicts);
        let mut is_proved = true;
        for pair in &self.pairs {
            if classes.twins[pair.var] != pair.twin {
                is_proved = false;
                continue;
            }
            if known.contains(&pair.lits) {
                prover.accept(pair.lits);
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

    /// Simulates the real circuit in the step under test, and gives whether that split a class.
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
        let has_split = classes.refine(&words, valid);
        if has_split && matches!(self.step, StepUnderTest::After(_)) {
            budget.spend(2 * FURTHER_STEPS * words.len())?;
            let mut runs = RandomRuns::after(self.circuit, words, valid, budget.left as u64);
            for _ in 0..FURTHER_STEPS {
                let valid = runs.alive;
                runs.step();
                classes.refine(&runs.words, valid);
            }
        }
        Some(has_split)
    }
}
