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
    max_conflicts: u64,
}

impl<'a> Prover<'a> {
    pub fn new(
        network: &'a Network,
        table: &'a [Lit],
        constraints: &[Lit],
        max_conflicts: u64,
    ) -> Prover<'a> {
        let constraints: Vec<Lit> = constraints.iter().map(|lit| lit.through(table)).collect();
        let constrained = ConeDomain::of(network, constraints.iter().copied());
        let solver = ConeSolver::new(network, &[], &constraints);
        Prover {
            network,
            table,
            sources: Network::sources(table),
            constrained,
            solver,
            max_conflicts,
        }
    }

    /// As [`Prover::decide`], which keeps the assignment that tells a pair apart, and pays.
    pub fn compare(
        &mut self,
        pair: [Lit; 2],
        tests: &mut Tests,
        budget: &mut WorkBudget,
    ) -> Option<Equivalence> {
        let (comparison, work) = self.decide(pair);
        if let Equivalence::Different = comparison {
            let leaves = self.solver.support().iter().filter(|l| !self.network.is_gate(l.var()));
            tests.add(leaves.map(|lit| lit.through(&self.sources)));
        }
        budget.spend(work)?;
        Some(comparison)
    }

    /// Whether the two are equal, and the work that it took to tell.
    pub fn decide(&mut self, pair: [Lit; 2]) -> (Equivalence, usize) {
        let [left, right] = pair.map(|lit| lit.through(self.table));
        let mut domain = self.constrained.clone();
        let (cone, work) = (domain.add_cones(self.network, [left, right]), self.solver.work());
        let mut comparison = Equivalence::Equal;
        for assumptions in [[left, !right], [!left, right]] {
            let query = ConeQuery { domain: &domain, assumptions: &assumptions, clause: None };
            match self.solver.solve(query, &|conflicts| conflicts < self.max_conflicts) {
                Some(false) => self.solver.add_consequence(&assumptions.map(|lit| !lit)),
                Some(true) => {
                    comparison = Equivalence::Different;
                    break;
                }
                None => {
                    comparison = Equivalence::TooHard;
                    break;
                }
            }
        }
        (comparison, (self.solver.work() - work) as usize + 4 * cone)
    }

    /// Takes over what another prover on the same network has shown.
    pub fn accept(&mut self, pair: [Lit; 2]) {
        let [left, right] = pair.map(|lit| lit.through(self.table));
        self.solver.add_consequence(&[left, !right]);
        self.solver.add_consequence(&[!left, right]);
    }
}
