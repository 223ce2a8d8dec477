//! Candidate equivalences: signals that no simulation has told apart yet.

use crate::bit::aig::Lit;

/// The first member of a class is its oldest, and stands for the others.
pub(super) struct Classes {
    classes: Vec<Vec<Lit>>,
    /// For each variable the older literal that it seems to equal, or [`Lit::NONE`].
    pub twins: Vec<Lit>,
}

impl Classes {
    /// Groups `candidates` by a hash of their values. Each is negated so as to be false in some
    /// one simulated state.
    pub fn new(var_count: usize, mut candidates: Vec<(u64, Lit)>) -> Classes {
        candidates.sort_unstable();
        let mut classes = Classes { classes: Vec::new(), twins: vec![Lit::NONE; var_count] };
        classes.add_groups(&candidates);
        classes
    }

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

    /// Gives up on a variable that has a twin.
    pub fn isolate(&mut self, var: usize) {
        self.twins[var] = Lit::NONE;
    }

    pub fn equalities(&self) -> Vec<(Lit, Lit)> {
        let all = self.twins.iter().enumerate().map(|(var, &twin)| (Lit::positive(var), twin));
        all.filter(|pair| pair.1 != Lit::NONE).collect()
    }
}
