//! Proves pairs of gates equal, and collects the assignments that tell the others apart.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::cone::{ConeDomain, ConeQuery, ConeSolver};
use deferent_solvers::network::Network;

use super::WorkBudget;

const RUNS_PER_TEST: u32 = 2;

pub(super) enum Equivalence {
    Equal,
    /// The assignment that shows it is among the [`Tests`].
    Different,
    TooHard,
}

/// Assignments to the leaves of a graph, side by side, and random wherever no solver cared.
pub(super) struct Tests {
    random: fastrand::Rng,
    leaves: Vec<usize>,
    words: Vec<u64>,
    /// How many of the 64 runs are taken.
    runs: u32,
}

impl Tests {
    pub fn new(aig: &Aig) -> Tests {
        let random = fastrand::Rng::with_seed(aig.var_count() as u64);
        let leaves = (1..aig.var_count()).filter(|&var| aig.gate(var).is_none()).collect();
        let mut tests = Tests { random, leaves, words: vec![0; aig.var_count()], runs: 0 };
        tests.reset();
        tests
    }

    fn reset(&mut self) {
        self.leaves.iter().for_each(|&leaf| self.words[leaf] = self.random.u64(..));
        self.runs = 0;
    }

    pub fn is_full(&self) -> bool {
        self.runs == u64::BITS
    }

    fn add(&mut self, leaves: impl Iterator<Item = Lit>) {
        let runs = ((1 << RUNS_PER_TEST) - 1) << self.runs;
        for leaf in leaves {
            let word = &mut self.words[leaf.var()];
            *word = if leaf.is_negated() { *word & !runs } else { *word | runs };
        }
        self.runs += RUNS_PER_TEST;
    }

    /// Lets `look` see the values of all gates, and starts a new set.
    pub fn run<T>(&mut self, aig: &Aig, look: impl FnOnce(&[u64]) -> T) -> T {
        aig.simulate(&mut self.words);
        let seen = look(&self.words);
        self.reset();
        seen
    }
}

/// Takes literals of the graph that its network was made from.
pub(super) struct Prover<'a> {
    network: &'a Network,
    table: &'a [Lit],
    sources: Vec<Lit>,
    constrained: ConeDomain,
    solver: ConeSolver<'a>,
}

impl<'a> Prover<'a> {
    pub fn new(network: &'a Network, table: &'a [Lit], constraints: &[Lit]) -> Prover<'a> {
        let constraints: Vec<Lit> = constraints.iter().map(|lit| lit.through(table)).collect();
        let constrained = ConeDomain::of(network, constraints.iter().copied());
        let solver = ConeSolver::new(network, &[], &constraints);
        Prover { network, table, sources: Network::sources(table), constrained, solver }
    }

    pub fn compare(
        &mut self,
        pair: [Lit; 2],
        tests: &mut Tests,
        budget: &mut WorkBudget,
    ) -> Option<Equivalence> {
        let [left, right] = pair.map(|lit| lit.through(self.table));
        let mut domain = self.constrained.clone();
        let (cone, work) = (domain.add_cones(self.network, [left, right]), self.solver.work());
        let mut comparison = Equivalence::Equal;
        for assumptions in [[left, !right], [!left, right]] {
            let query = ConeQuery { domain: &domain, assumptions: &assumptions, clause: None };
            match self.solver.solve(query, &|conflicts| conflicts < budget.conflicts) {
                Some(false) => self.solver.add_consequence(&assumptions.map(|lit| !lit)),
                Some(true) => {
                    let leaves =
                        self.solver.support().iter().filter(|l| !self.network.is_gate(l.var()));
                    tests.add(leaves.map(|lit| lit.through(&self.sources)));
                    comparison = Equivalence::Different;
                    break;
                }
                None => {
                    comparison = Equivalence::TooHard;
                    break;
                }
            }
        }
        budget.spend((self.solver.work() - work) as usize + 4 * cone)?;
        Some(comparison)
    }
}
