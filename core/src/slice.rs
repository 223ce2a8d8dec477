//! Cone-of-influence slicing.

use std::iter::{Chain, Copied};

use petgraph::visit::{Dfs, GraphBase, GraphRef, IntoNeighbors, Visitable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Property, System, Term, Terms};

/// Terms point to their arguments, and state variables to their `next` and `init`.
#[derive(Clone, Copy)]
struct Dependencies<'a> {
    terms: &'a Terms,
    updates: &'a FxHashMap<Term, [Term; 2]>,
}

impl GraphBase for Dependencies<'_> {
    type NodeId = Term;
    type EdgeId = (Term, Term);
}

impl GraphRef for Dependencies<'_> {}

impl<'a> IntoNeighbors for Dependencies<'a> {
    type Neighbors = Copied<Chain<std::slice::Iter<'a, Term>, std::slice::Iter<'a, Term>>>;

    fn neighbors(self, term: Term) -> Self::Neighbors {
        let update = self.terms.is_var(term).then(|| self.updates.get(&term)).flatten();
        self.terms.args(term).iter().chain(update.map_or(&[][..], |pair| pair)).copied()
    }
}

impl Visitable for Dependencies<'_> {
    type Map = FxHashSet<Term>;

    fn visit_map(&self) -> Self::Map {
        FxHashSet::default()
    }

    fn reset_map(&self, map: &mut Self::Map) {
        map.clear();
    }
}

impl System {
    /// The variables that can influence `roots`, in this step or an earlier one, oldest first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let updates =
            self.states.iter().map(|s| (s.var, [s.next, s.init.unwrap_or(s.next)])).collect();
        let graph = Dependencies { terms: &self.terms, updates: &updates };
        let mut search = Dfs::from_parts(roots.into_iter().collect(), graph.visit_map());
        let reached = std::iter::from_fn(|| search.next(graph));
        let mut variables: Vec<Term> = reached.filter(|&term| self.terms.is_var(term)).collect();
        variables.sort_unstable();
        variables
    }

    /// The system with just these properties and the variables that matter to them.
    ///
    /// Every restriction stays, since one outside the cone can still end all runs. The slice has
    /// the same terms, so its traces and certificates are also those of the whole.
    pub fn slice(&self, properties: Vec<Property>) -> System {
        self.slice_with(properties, &[])
    }

    /// As [`System::slice`], keeping the cone of `also` too.
    pub fn slice_with(&self, properties: Vec<Property>, also: &[Term]) -> System {
        let bads = properties.iter().map(|property| property.bad);
        let cone = self.cone(bads.chain(self.restrictions()).chain(also.iter().copied()));
        let is_kept = |var: &Term| cone.binary_search(var).is_ok();
        System {
            name: self.name.clone(),
            terms: self.terms.clone(),
            inputs: self.inputs.iter().filter(|input| is_kept(&input.var)).cloned().collect(),
            states: self.states.iter().filter(|state| is_kept(&state.var)).cloned().collect(),
            initial: self.initial.clone(),
            constraints: self.constraints.clone(),
            guards: self.guards.clone(),
            properties,
            numbers: self.numbers,
            ..System::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Property, PropertyKind, Sort, System};

    #[test]
    fn a_slice_follows_next_init_and_constraints() {
        let mut system = System::new("slice");
        let [bad, by_next, by_init, constrained, unrelated] =
            ["a", "b", "c", "d", "e"].map(|name| system.terms.var(name, Sort::Bool));
        system.add_state(bad, Some(by_init), by_next);
        for var in [by_next, by_init, constrained, unrelated] {
            system.add_state(var, None, var);
        }
        system.add_constraint("c", constrained);
        let slice = system.slice(vec![Property::new("p", PropertyKind::Invariant, bad)]);
        let kept: Vec<_> = slice.states.iter().map(|state| state.var).collect();
        assert_eq!(kept, [bad, by_next, by_init, constrained]);
    }
}
