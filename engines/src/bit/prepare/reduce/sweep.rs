//! SAT sweeping: finds the gates that are equal in every state.

use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::AigCircuit;
use deferent_solvers::network::Network;

use super::classes::{Signatures, equalities};
use super::prover::{Equivalence, Prover, Tests};
use super::{WorkBudget, ahead};

const RANDOM_WORDS: usize = 16;

/// The twins that were proved before the budget ran out. Each stands on its own.
pub(super) fn sweep(circuit: &AigCircuit, budget: &mut WorkBudget) -> Vec<Lit> {
    let aig = &circuit.aig;
    let mut tests = Tests::new(aig);
    let mut signatures = Signatures::new((0..aig.var_count()).map(Lit::positive));
    (0..RANDOM_WORDS).for_each(|_| tests.run(aig, |words| signatures.observe(words, !0)));
    let mut classes = signatures.into_classes(aig.var_count());
    classes.ignore_private_constants(circuit);
    let pairs: Vec<[Lit; 2]> = equalities(&classes.twins).into_iter().map(Into::into).collect();
    let (network, table) = Network::new(aig, pairs.iter().flatten().copied());
    let known = ahead::equal_pairs((&network, &table), &[], &pairs, budget);
    let mut prover = Prover::new(&network, &table, &[], budget.conflicts);
    let mut proved = vec![Lit::NONE; aig.var_count()];
    loop {
        let mut open = equalities(&classes.twins);
        open.retain(|(lit, _)| proved[lit.var()] == Lit::NONE);
        if open.is_empty() {
            return proved;
        }
        for (lit, _) in open {
            let twin = classes.twins[lit.var()];
            if twin == Lit::NONE {
                continue;
            }
            if known.contains(&[lit, twin]) {
                prover.accept([lit, twin]);
                proved[lit.var()] = twin;
                continue;
            }
            match prover.compare([lit, twin], &mut tests, budget) {
                None => return proved,
                Some(Equivalence::Equal) => proved[lit.var()] = twin,
                Some(Equivalence::TooHard) => classes.isolate(lit.var()),
                Some(Equivalence::Different) => {}
            }
            if tests.is_full() {
                tests.run(aig, |words| classes.refine(words, !0));
                budget.spend(aig.var_count());
            }
        }
        tests.run(aig, |words| classes.refine(words, !0));
    }
}
