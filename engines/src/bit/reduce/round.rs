//! One attempt to prove all candidate equivalences in one step.
//!
//! The step is built as if every candidate held, so most pairs become the same gate. If each of the
//! others is proved, then all hold: the oldest one to fail would have had correct inputs.

use super::Budget;
use super::classes::Classes;
use crate::bit::aig::{Aig, Lit};
use crate::bit::circuit::Circuit;
use crate::bit::network::Network;
use crate::bit::solver::{Domain, Query, Solver};

const MAX_CONFLICTS_PER_PAIR: u64 = 300;

/// The step in which the candidates are to hold.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Setting {
    /// Any state at all.
    Anywhere,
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

pub(super) struct Round<'a> {
    circuit: &'a Circuit,
    /// The one or two steps.
    unrolled: Aig,
    /// What each leaf of the circuit is in the step under test.
    leaves: Vec<(Lit, Lit)>,
    constraints: Vec<Lit>,
    pairs: Vec<Pair>,
}

impl<'a> Round<'a> {
    pub fn new(circuit: &'a Circuit, setting: Setting, twins: &[Lit]) -> Round<'a> {
        let (unrolled, leaves, constraints, pairs) = Default::default();
        let mut round = Round { circuit, unrolled, leaves, constraints, pairs };
        let mut starts = vec![Lit::NONE; twins.len()];
        if setting == Setting::Successor {
            let before = round.add_step(&starts, twins);
            round.constraints =
                circuit.pins.constraints.iter().map(|c| c.through(&before)).collect();
            circuit.pins.latches.iter().for_each(|l| starts[l.lit.var()] = l.next.through(&before));
        }
        for latch in circuit.pins.latches.iter().filter(|_| setting == Setting::Initial) {
            starts[latch.lit.var()] = latch.init.map_or(Lit::NONE, Lit::constant);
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
    pub fn prove(mut self, classes: &mut Classes, budget: &mut Budget) -> Option<bool> {
        budget.spend(20 * self.unrolled.var_count())?;
        if self.pairs.is_empty() {
            return Some(true);
        }
        let mut tests = Tests::new(&self);
        if tests.simulate(&self, classes, budget)? {
            while tests.simulate(&self, classes, budget)? {}
            return Some(false);
        }
        self.unrolled.seal();
        let roots =
            self.pairs.iter().flat_map(|pair| pair.lits).chain(self.constraints.iter().copied());
        let (network, table) = Network::new(&self.unrolled, roots);
        budget.spend(60 * self.unrolled.var_count())?;
        let constraints: Vec<Lit> = self.constraints.iter().map(|c| c.through(&table)).collect();
        let base = Domain::of(&network, constraints.iter().copied());
        let mut solver = Solver::new(&network, &[], &constraints);
        let sources: Vec<usize> = (0..table.len()).filter(|&var| table[var] != Lit::NONE).collect();

        let mut failed = Vec::new();
        for pair in &self.pairs {
            if classes.twins[pair.var] != pair.twin {
                continue;
            }
            let [own, twin] = pair.lits.map(|lit| lit.through(&table));
            let mut domain = base.clone();
            let cone = domain.add_cones(&network, [own, twin]);
            let work = solver.work();
            for assumptions in [[own, !twin], [!own, twin]] {
                let query = Query { domain: &domain, assumptions: &assumptions, clause: None };
                match solver.solve(query, &|conflicts| conflicts < MAX_CONFLICTS_PER_PAIR) {
                    Some(false) => {
                        solver.add_consequence(&assumptions.map(|lit| !lit));
                        continue;
                    }
                    Some(true) => {
                        let leaves =
                            solver.support().iter().filter(|lit| !network.is_gate(lit.var()));
                        tests.add(
                            leaves.map(|lit| Lit::positive(sources[lit.var()]) ^ lit.is_negated()),
                        );
                    }
                    None => classes.isolate(pair.var),
                }
                failed.push(pair);
                break;
            }
            budget.spend((solver.work() - work) as usize + 4 * cone)?;
            if tests.is_full() {
                tests.simulate(&self, classes, budget)?;
            }
        }
        tests.simulate(&self, classes, budget)?;
        Some(failed.is_empty())
    }
}

/// Up to 64 assignments to the unrolled steps, random wherever the solver did not care.
struct Tests {
    random: fastrand::Rng,
    unrolled_words: Vec<u64>,
    circuit_words: Vec<u64>,
    count: u32,
}

impl Tests {
    const RUNS_PER_TEST: u32 = 4;

    fn new(round: &Round) -> Tests {
        let mut tests = Tests {
            random: fastrand::Rng::with_seed(round.pairs.len() as u64),
            unrolled_words: vec![0; round.unrolled.var_count()],
            circuit_words: vec![0; round.circuit.aig.var_count()],
            count: 0,
        };
        tests.reset();
        tests
    }

    fn reset(&mut self) {
        self.unrolled_words[1..].fill_with(|| self.random.u64(..));
        self.count = 0;
    }

    fn is_full(&self) -> bool {
        self.count * Tests::RUNS_PER_TEST == u64::BITS
    }

    fn add(&mut self, leaves: impl Iterator<Item = Lit>) {
        let runs = ((1 << Tests::RUNS_PER_TEST) - 1) << (self.count * Tests::RUNS_PER_TEST);
        for leaf in leaves {
            let word = &mut self.unrolled_words[leaf.var()];
            *word = if leaf.is_negated() { *word & !runs } else { *word | runs };
        }
        self.count += 1;
    }

    /// Runs the real circuit in the step under test, and gives whether that split a class.
    fn simulate(
        &mut self,
        round: &Round,
        classes: &mut Classes,
        budget: &mut Budget,
    ) -> Option<bool> {
        budget.spend(self.unrolled_words.len() + self.circuit_words.len())?;
        round.unrolled.simulate(&mut self.unrolled_words);
        let valid =
            round.constraints.iter().fold(!0, |valid, c| valid & c.word(&self.unrolled_words));
        for &(leaf, source) in &round.leaves {
            self.circuit_words[leaf.var()] = source.word(&self.unrolled_words);
        }
        round.circuit.aig.simulate(&mut self.circuit_words);
        self.reset();
        Some(classes.refine(&self.circuit_words, valid))
    }
}
