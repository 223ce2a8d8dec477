//! Orders properties so that those with like cones of influence stand together.
//!
//! Each property gets a few MinHash values (Broder, 1997): the first state of its cone, in a few
//! random orders of all states. Two cones share such a value about as often as they overlap. One
//! backward search gives a value for all properties, so the cost does not grow with their number.

use deferent_core::{System, Term};

const HASHES: usize = 3;
/// The value of a term that no state influences.
const NO_STATE: u32 = u32::MAX;

pub(super) struct Likeness {
    signatures: Vec<[u32; HASHES]>,
}

impl Likeness {
    pub fn of(system: &System) -> Likeness {
        let readers = readers(system);
        let mut signatures = vec![[NO_STATE; HASHES]; system.properties.len()];
        let mut states: Vec<Term> = system.states.iter().map(|state| state.var).collect();
        let mut random = fastrand::Rng::with_seed(0);
        for hash in 0..HASHES {
            random.shuffle(&mut states);
            let first_states = first_states(system, &readers, &states);
            for (signature, property) in signatures.iter_mut().zip(&system.properties) {
                signature[hash] = first_states[property.bad.index()];
            }
        }
        Likeness { signatures }
    }

    /// Cuts two or more properties into two parts, neither much under a quarter, where their cones
    /// differ most.
    pub fn split(&self, mut group: Vec<usize>) -> [Vec<usize>; 2] {
        group.sort_by_key(|&property| self.signatures[property]);
        let shared_values = |cut: usize| {
            let [before, after] = [cut - 1, cut].map(|at| self.signatures[group[at]]);
            before.iter().zip(after).take_while(|&(a, b)| *a == b).count()
        };
        let (margin, middle) = ((group.len() / 4).max(1), group.len().div_ceil(2));
        let cuts = margin..=group.len() - margin;
        let cut = cuts.min_by_key(|&cut| (shared_values(cut), cut.abs_diff(middle)));
        let second = group.split_off(cut.unwrap_or(middle));
        [group, second]
    }
}

/// Each term with each term or state that reads it, sorted.
fn readers(system: &System) -> Vec<(Term, Term)> {
    let terms = &system.terms;
    let mut edges = Vec::new();
    for term in terms.subterms(system.roots()) {
        edges.extend(terms.args(term).iter().map(|&argument| (argument, term)));
    }
    for state in &system.states {
        edges.extend(state.init.into_iter().chain([state.next]).map(|update| (update, state.var)));
    }
    edges.sort_unstable();
    edges
}

/// For each term, the position in `states` of the first one that influences it.
fn first_states(system: &System, readers: &[(Term, Term)], states: &[Term]) -> Vec<u32> {
    let mut first = vec![NO_STATE; system.terms.len()];
    for (&state, position) in states.iter().zip(0..) {
        let mut pending = vec![state];
        while let Some(term) = pending.pop() {
            if first[term.index()] == NO_STATE {
                first[term.index()] = position;
                let edges = &readers[readers.partition_point(|edge| edge.0 < term)..];
                pending.extend(edges.iter().take_while(|edge| edge.0 == term).map(|edge| edge.1));
            }
        }
    }
    first
}

#[cfg(test)]
mod tests {
    use deferent_core::{Property, PropertyKind, Sort};

    use super::*;

    #[test]
    fn properties_of_two_machines_are_split_by_machine() {
        let mut system = System::new("two rings");
        let rings = [0, 1].map(|_| [0; 5].map(|_| system.terms.var("bit", Sort::Bool)));
        for position in 0..5 {
            for ring in &rings {
                system.add_state(ring[position], None, ring[(position + 1) % 5]);
                system.properties.push(Property::new("p", PropertyKind::Invariant, ring[position]));
            }
        }
        let mut parts = Likeness::of(&system).split((0..9).collect());
        parts.sort();
        assert_eq!(parts, [vec![0, 2, 4, 6, 8], vec![1, 3, 5, 7]]);
    }
}
