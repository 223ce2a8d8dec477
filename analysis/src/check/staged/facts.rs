//! What is proved of the model so far, with one certificate for all of it.

use std::sync::Arc;

use deferent_checker::{CertificateError, Checker};
use deferent_core::{Certificate, System, Term, Terms};
use rustc_hash::FxHashSet;

use crate::problem::Problem;
use crate::search::Search;

/// Terms that hold in every step, by an induction of this depth.
#[derive(Clone, Default)]
pub(super) struct Proof {
    pub lemmas: Vec<Term>,
    pub depth: usize,
}

impl Proof {
    /// If one is k-inductive, and the other is j-inductive where the first holds, then both
    /// together are inductive at the larger depth.
    pub fn join(&mut self, other: Proof) {
        let mut known: FxHashSet<Term> = self.lemmas.iter().copied().collect();
        self.lemmas.extend(other.lemmas.into_iter().filter(|&lemma| known.insert(lemma)));
        self.depth = self.depth.max(other.depth);
    }

    /// Its certificate, if the checker accepts it in time. Its lemmas are in the arena `terms`.
    pub fn check(
        &self,
        system: &System,
        terms: &Terms,
        properties: &[usize],
        search: &Search,
    ) -> Result<Arc<Certificate>, CertificateError> {
        let mut certificate = Certificate::inductive(terms.clone(), self.lemmas.clone());
        certificate.depth = self.depth;
        let watched = search.clone();
        let checker = Checker::new(system).stop(Arc::new(move || watched.is_over()));
        Ok(checker.proof(properties, Arc::new(certificate))?.certificate().clone())
    }
}

#[derive(Clone)]
pub(super) struct Facts<'a> {
    problem: &'a Problem,
    /// The arena of the problem's system, with what has been added.
    pub terms: Terms,
    pub proof: Proof,
    /// What later searches may assume: the statements that are proved, without their lemmas.
    pub claims: Vec<Term>,
    /// The positions of the contracts whose guarantees are among the claims.
    pub replaced: Vec<usize>,
    /// The names of the user's lemmas that are among the claims.
    pub lemma_names: Vec<&'a str>,
}

impl<'a> Facts<'a> {
    pub fn new(problem: &'a Problem) -> Facts<'a> {
        let (proof, claims, replaced, lemma_names) = Default::default();
        Facts { problem, terms: problem.system.terms.clone(), proof, claims, replaced, lemma_names }
    }

    /// The certificate of `proof`, if the checker accepts it for these properties of the model.
    pub fn check(
        &self,
        proof: &Proof,
        properties: &[usize],
        search: &Search,
    ) -> Result<Arc<Certificate>, CertificateError> {
        proof.check(&self.problem.system, &self.terms, properties, search)
    }

    /// The model's relation with the claims as constraints, which rules out none of its runs.
    pub fn model(&mut self) -> System {
        self.terms.freeze();
        let mut system = self.problem.system.relation();
        system.terms = self.terms.clone();
        self.claims.iter().for_each(|&claim| system.add_constraint("proved", claim));
        system
    }

    /// As [`Facts::model`], with inputs in place of the states of the replaced components.
    pub fn abstraction(&mut self) -> System {
        let (mut system, whole) = (self.model(), &self.problem.system);
        let replaced = self.replaced.iter().map(|&at| self.problem.contracts[at].component);
        let replaced: FxHashSet<_> = replaced.collect();
        for state in std::mem::take(&mut system.states) {
            if whole.lineage(state.owner).any(|owner| replaced.contains(&owner)) {
                system.declare_input(state.var);
            } else {
                system.states.push(state);
            }
        }
        system
    }
}
