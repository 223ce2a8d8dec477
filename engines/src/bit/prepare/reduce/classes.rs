//! Candidate equivalences: signals that no simulation has told apart yet.

use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::AigCircuit;

/// A hash of each candidate's simulated values, negated so as to be false in the very first run.
pub(super) struct Signatures {
    candidates: Vec<(u64, Lit)>,
    is_first: bool,
}

impl Signatures {
    pub fn new(candidates: impl IntoIterator<Item = Lit>) -> Signatures {
        Signatures {
            candidates: candidates.into_iter().map(|lit| (0, lit)).collect(),
            is_first: true,
        }
    }

    pub fn observe(&mut self, words: &[u64], valid: u64) {
        for (hash, lit) in &mut self.candidates {
            *lit = *lit ^ (self.is_first && lit.word(words) & 1 == 1);
            *hash = (hash.rotate_left(23) ^ lit.word(words) & valid)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        self.is_first = false;
    }

    pub fn into_classes(mut self, var_count: usize) -> Classes {
        self.candidates.sort_unstable();
        let mut classes = Classes { classes: Vec::new(), twins: vec![Lit::NONE; var_count] };
        classes.add_groups(&self.candidates);
        classes
    }
}

/// The first member of a class is its oldest, and stands for the others.
pub(super) struct Classes {
    classes: Vec<Vec<Lit>>,
    /// For each variable the older literal that it seems to equal, or [`Lit::NONE`].
    pub twins: Vec<Lit>,
}

impl Classes {
    fn add_groups(&mut self, sorted: &[(u64, Lit)]) {
        for group in sorted.chunk_by(|a, b| a.0 == b.0) {
            let oldest = group[0].1;
            self.twins[oldest.var()] = Lit::NONE;
            group[1..]
                .iter()
                .for_each(|(_, lit)| self.twins[lit.var()] = oldest ^ lit.is_negated());
            if group.len() > 1 {
                self.classes.push(group.iter().map(|entry| entry.1).collect());
            }
        }
    }

    /// Splits classes by the `valid` runs of a simulation, and gives whether any was split.
    pub fn refine(&mut self, words: &[u64], valid: u64) -> bool {
        let value = |lit: &Lit| lit.word(words) & valid;
        let is_mixed =
            |class: &mut Vec<Lit>| class[1..].iter().any(|lit| value(lit) != value(&class[0]));
        let mixed: Vec<Vec<Lit>> = self.classes.extract_if(.., is_mixed).collect();
        for class in &mixed {
            let members = class
                .iter()
                .enumerate()
                .filter(|(i, lit)| *i == 0 || self.twins[lit.var()] != Lit::NONE);
            let mut keyed: Vec<(u64, Lit)> = members.map(|(_, lit)| (value(lit), *lit)).collect();
            keyed.sort_unstable();
            self.add_groups(&keyed);
        }
        !mixed.is_empty()
    }

    /// Gives up on the gates with one reader that seem constant. Most are parts of a wide
    /// conjunction, which is rarely true, and each would cost a query.
    pub fn ignore_private_constants(&mut self, circuit: &AigCircuit) {
        let mut readers = vec![0_u32; self.twins.len()];
        circuit.pins.lits().for_each(|lit| readers[lit.var()] += 2);
        circuit.aig.gates().flat_map(|gate| gate.1).for_each(|lit| readers[lit.var()] += 1);
        for (twin, readers) in self.twins.iter_mut().zip(readers) {
            if twin.var() == 0 && readers < 2 {
                *twin = Lit::NONE;
            }
        }
    }

    /// Gives up on a variable that has a twin.
    pub fn isolate(&mut self, var: usize) {
        self.twins[var] = Lit::NONE;
    }
}

/// Each variable that has a twin, with it.
pub(super) fn equalities(twins: &[Lit]) -> Vec<(Lit, Lit)> {
    let all = twins.iter().enumerate().map(|(var, &twin)| (Lit::positive(var), twin));
    all.filter(|pair| pair.1 != Lit::NONE).collect()
}
