//! The lemmas that the lanes of a race may assume.

use std::sync::Arc;

use deferent_core::{Certificate, Lemmas, Op, System, Term, Terms};
use rustc_hash::FxHashMap;

/// A solver that assumes thousands of properties is slower for them than any of them is worth.
const MAX_PLAIN_CLAIMS: usize = 512;

/// Batches of lemmas, each of them k-inductive together with those before it.
///
/// Proofs include the shared lemmas that they lean on and are then shared themselves, so each lemma
/// is kept only once: otherwise the store would double with every proof.
pub(super) struct Invariants {
    /// The arena of the lanes' system.
    base: Terms,
    /// Holds every lemma, so that equal ones are equal terms.
    index: Terms,
    /// For each conjunct of a lemma, the depth of induction that it came with.
    depths: FxHashMap<Term, usize>,
    deepest: usize,
    /// Whether a proved property is worth assuming for its own sake.
    keeps_plain_claims: bool,
    batches: Vec<Arc<Lemmas>>,
}

impl Invariants {
    pub fn new(system: &System) -> Invariants {
        let (base, index) = (system.terms.clone(), system.terms.clone());
        Invariants {
            base,
            index,
            depths: FxHashMap::default(),
            deepest: 1,
            keeps_plain_claims: system.properties.len() <= MAX_PLAIN_CLAIMS,
            batches: Vec::new(),
        }
    }

    pub fn batch_count(&self) -> usize {
        self.batches.len()
    }

    pub fn batches(&self, already_seen: usize) -> Vec<Arc<Lemmas>> {
        self.batches.iter().skip(already_seen).cloned().collect()
    }

    /// Adds those of `lemmas` that are new. They hold by induction of this depth.
    pub fn add(&mut self, lemmas: &Lemmas, depth: usize) {
        let Some(copies) = self.index.import(&lemmas.terms, &lemmas.roots) else { return };
        let mut new = Vec::new();
        for lemma in copies.into_iter().filter(|&lemma| lemma != Term::TRUE) {
            let known = self.depths.len();
            for conjunct in self.index.flatten(Op::And, lemma) {
                self.depths.entry(conjunct).or_insert(depth);
            }
            if self.depths.len() > known {
                new.push(lemma);
            }
        }
        let mut terms = self.base.clone();
        if let Some(roots) = terms.import(&self.index, &new).filter(|roots| !roots.is_empty()) {
            self.deepest = self.deepest.max(depth);
            self.batches.push(Arc::new(Lemmas { terms, roots }));
        }
    }

    /// Adds a proof whose last `claims` lemmas are its properties. In a race with many of those,
    /// only a proof with a new lemma of its own is kept.
    pub fn add_proof(&mut self, Certificate { lemmas, depth, .. }: &Certificate, claims: usize) {
        let own = &lemmas.roots[..lemmas.roots.len().saturating_sub(claims)];
        if self.keeps_plain_claims
            || self.conjuncts(&lemmas.terms, own).iter().any(|c| !self.depths.contains_key(c))
        {
            self.add(lemmas, *depth);
        }
    }

    fn conjuncts(&mut self, terms: &Terms, lemmas: &[Term]) -> Vec<Term> {
        let copies = self.index.import(terms, lemmas).unwrap_or_default().into_iter();
        copies
            .flat_map(|lemma| self.index.flatten(Op::And, lemma))
            .filter(|&c| c != Term::TRUE)
            .collect()
    }

    /// The depth of induction that the shared ones among `lemmas` call for.
    ///
    /// If A is k-inductive, and B is j-inductive where A holds, both together are inductive at the
    /// larger of the two depths.
    pub fn depth_for(&mut self, lemmas: &Lemmas) -> usize {
        if self.deepest == 1 {
            return 1;
        }
        let conjuncts = self.conjuncts(&lemmas.terms, &lemmas.roots).into_iter();
        conjuncts.filter_map(|conjunct| self.depths.get(&conjunct).copied()).max().unwrap_or(1)
    }

    /// The claim that `lemmas` are invariants, given all that is here.
    pub fn with(&self, lemmas: &Lemmas) -> Option<Certificate> {
        let mut terms = self.base.clone();
        let mut roots = Vec::new();
        for batch in self.batches.iter().map(|batch| &**batch).chain([lemmas]) {
            roots.extend(terms.import(&batch.terms, &batch.roots)?);
        }
        let mut certificate = Certificate::inductive(terms, roots);
        certificate.depth = self.deepest;
        Some(certificate)
    }
}
