//! Invariants that other lanes have proved, where they are clauses over this circuit's latches.

use deferent_core::{Certificate, Link, Op, System, Term, Terms};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::layout;
use deferent_solvers::circuit::Role;
use rustc_hash::FxHashMap;

use crate::bit::prepare::PreparedCircuit;

pub(super) struct Imports {
    terms: Terms,
    latches: FxHashMap<Term, Lit>,
    /// Everything shared so far, since each lemma's induction may need the earlier ones.
    lemmas: Vec<Term>,
    batches_seen: usize,
    /// How many of the lemmas a certificate needs.
    used: usize,
}

impl Imports {
    pub fn new(system: &System) -> Imports {
        let (latches, lemmas) = Default::default();
        Imports { terms: system.terms.clone(), latches, lemmas, batches_seen: 0, used: 0 }
    }

    /// The sorted cubes that the newly shared lemmas exclude.
    pub fn fetch(&mut self, model: &PreparedCircuit, link: &dyn Link) -> Vec<Vec<Lit>> {
        let mut cubes = Vec::new();
        for batch in link.shared(self.batches_seen) {
            let Some(roots) = self.terms.import(&batch.terms, &batch.roots) else { break };
            self.name_latches(model);
            let before = cubes.len();
            cubes.extend(roots.iter().filter_map(|&root| self.cube(root)));
            self.lemmas.extend(roots);
            self.batches_seen += 1;
            if cubes.len() > before {
                self.used = self.lemmas.len();
            }
        }
        cubes.retain(|cube| !model.meets_initial(cube));
        cubes
    }

    pub fn add_to(&self, certificate: &mut Certificate) {
        let roots = certificate.lemmas.terms.import(&self.terms, &self.lemmas[..self.used]);
        certificate.lemmas.roots.extend(roots.into_iter().flatten());
    }

    fn name_latches(&mut self, model: &PreparedCircuit) {
        for latch in
            model.pins.latches.iter().take(if self.batches_seen == 0 { usize::MAX } else { 0 })
        {
            if let Role::State(bit) = latch.role {
                let is_set = layout::bit_of(&mut self.terms, bit.var, bit.position);
                self.latches.insert(is_set, latch.lit);
                self.latches.insert(self.terms.not(is_set), !latch.lit);
            }
        }
    }

    fn cube(&self, clause: Term) -> Option<Vec<Lit>> {
        let options = self.terms.flatten(Op::Or, clause).into_iter();
        let mut cube: Vec<Lit> =
            options.map(|term| Some(!*self.latches.get(&term)?)).collect::<Option<_>>()?;
        cube.sort_unstable();
        Some(cube)
    }
}
