//! Invariants that other lanes have proved, as far as this circuit can state them.

use deferent_core::{Certificate, Lemmas, Link, Op, System, Term, Terms};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::layout;
use deferent_solvers::circuit::LatchRole;
use rustc_hash::FxHashMap;

use crate::bit::prepare::PreparedCircuit;

pub(super) struct Imports {
    terms: Terms,
    /// The terms that are literals of the circuit.
    literals: FxHashMap<Term, Lit>,
    /// Everything shared so far, since each lemma's induction may need the earlier ones.
    lemmas: Vec<Term>,
    batches_seen: usize,
    /// How many of the lemmas a certificate needs.
    used: usize,
}

impl Imports {
    /// Takes the lemmas that are clauses over latches.
    pub fn new(system: &System) -> Imports {
        let (literals, lemmas) = Default::default();
        Imports { terms: system.terms.clone(), literals, lemmas, batches_seen: 0, used: 0 }
    }

    /// Also takes each lemma that says that a property of the circuit holds.
    pub fn with_properties(system: &System, circuit: &PreparedCircuit) -> Imports {
        let mut imports = Imports::new(system);
        for (property, &bad) in system.properties.iter().zip(&circuit.pins.bads) {
            imports.literals.insert(imports.terms.not(property.bad), !bad);
        }
        imports
    }

    /// The sorted cubes that the newly shared lemmas exclude.
    pub fn fetch(&mut self, circuit: &PreparedCircuit, link: &dyn Link) -> Vec<Vec<Lit>> {
        let mut cubes = Vec::new();
        if circuit.is_reversed() {
            return cubes;
        }
        for batch in link.shared(self.batches_seen) {
            let Some(roots) = self.terms.import(&batch.terms, &batch.roots) else { break };
            if self.batches_seen == 0 {
                self.name_latches(circuit);
            }
            let before = cubes.len();
            cubes.extend(roots.iter().filter_map(|&root| self.cube(root)));
            self.lemmas.extend(roots);
            self.batches_seen += 1;
            if cubes.len() > before {
                self.used = self.lemmas.len();
            }
        }
        cubes
    }

    /// The sorted cubes that `lemmas` would exclude. They are no invariants, and are not kept.
    pub fn cubes_of(&mut self, circuit: &PreparedCircuit, lemmas: &Lemmas) -> Vec<Vec<Lit>> {
        self.name_latches(circuit);
        let roots = self.terms.import(&lemmas.terms, &lemmas.roots).unwrap_or_default();
        roots.into_iter().filter_map(|root| self.cube(root)).collect()
    }

    pub fn add_to(&self, certificate: &mut Certificate) {
        let roots = certificate.lemmas.terms.import(&self.terms, &self.lemmas[..self.used]);
        certificate.lemmas.roots.extend(roots.into_iter().flatten());
    }

    fn name_latches(&mut self, circuit: &PreparedCircuit) {
        for latch in &circuit.pins.latches {
            if let LatchRole::State(bit) = latch.role {
                let is_set = layout::bit_of(&mut self.terms, bit.var, bit.position);
                self.literals.insert(is_set, latch.lit);
                self.literals.insert(self.terms.not(is_set), !latch.lit);
            }
        }
    }

    fn cube(&self, clause: Term) -> Option<Vec<Lit>> {
        if let Some(&holds) = self.literals.get(&clause) {
            return Some(vec![!holds]);
        }
        let options = self.terms.flatten(Op::Or, clause).into_iter();
        let mut cube: Vec<Lit> =
            options.map(|term| Some(!*self.literals.get(&term)?)).collect::<Option<_>>()?;
        cube.sort_unstable();
        Some(cube)
    }
}
