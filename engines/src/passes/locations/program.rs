//! A system as a control-flow graph: locations, and guarded assignments between them.

use std::sync::Arc;

use deferent_core::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Values for the inputs of one step of the original system. Each may read the state, the inputs
/// that stay free, and the inputs that come later in the list.
pub type Definitions = Vec<(Term, Term)>;

/// Some steps of the original system in a row.
#[derive(Clone)]
pub struct Edge {
    /// An edge without a source gives the initial states.
    pub from: Option<usize>,
    /// An edge without a target fails the property.
    pub to: Option<usize>,
    /// Conjuncts over the variables and the free inputs.
    pub guard: Vec<Term>,
    /// The next value of each variable. A failing edge has none.
    pub updates: Vec<Term>,
    /// One entry for each original step. Only the first has free inputs.
    pub steps: Vec<Arc<Definitions>>,
}

impl Edge {
    pub fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        self.guard.iter().chain(&self.updates).copied()
    }

    /// Substitutes in the guard and the updates.
    pub fn substitute(&mut self, terms: &mut Terms, replacements: &mut FxHashMap<Term, Term>) {
        substitute_each(terms, &mut self.guard, replacements);
        substitute_each(terms, &mut self.updates, replacements);
    }
}

/// As [`Terms::substitute`], but quick on variables and constants, which most updates are.
pub fn substitute_each(
    terms: &mut Terms,
    roots: &mut [Term],
    replacements: &mut FxHashMap<Term, Term>,
) {
    for root in roots {
        match replacements.get(root) {
            Some(&known) => *root = known,
            None if terms.args(*root).is_empty() => {}
            None => *root = terms.substitute(&[*root], replacements)[0],
        }
    }
}

/// The variables in `roots`, perhaps repeated, and the terms that were visited to find them.
pub fn variables_in(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> (Vec<Term>, usize) {
    let (mut found, compound): (Vec<Term>, Vec<Term>) =
        roots.into_iter().partition(|&root| terms.args(root).is_empty());
    if !compound.is_empty() {
        found.extend(terms.subterms(compound));
    }
    let visited = found.len();
    found.retain(|&term| terms.is_var(term));
    (found, visited)
}

pub struct Program {
    pub terms: Terms,
    /// The state variables of the system.
    pub variables: Vec<Term>,
    /// The position of each of them.
    pub positions: FxHashMap<Term, usize>,
    /// For each location, that the system is there. No two hold together, and one always does.
    pub conditions: Vec<Term>,
    pub edges: Vec<Edge>,
}

impl Program {
    pub fn has_free_inputs(&self, edge: &Edge) -> bool {
        variables_in(&self.terms, edge.roots())
            .0
            .iter()
            .any(|var| !self.positions.contains_key(var))
    }

    /// For each location, the positions of the edges that have it at the given `end`.
    pub fn edges_by(&self, end: impl Fn(&Edge) -> Option<usize>) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.conditions.len()];
        for (position, edge) in self.edges.iter().enumerate() {
            if let Some(location) = end(edge) {
                lists[location].push(position);
            }
        }
        lists
    }

    /// Removes the edges after which the property can no longer fail.
    pub fn drop_harmless_edges(&mut self) {
        let incoming = self.edges_by(|edge| edge.to);
        let failing = self.edges.iter().filter(|edge| edge.to.is_none());
        let mut pending: Vec<usize> = failing.filter_map(|edge| edge.from).collect();
        let mut can_fail = FxHashSet::default();
        while let Some(location) = pending.pop() {
            if can_fail.insert(location) {
                pending.extend(incoming[location].iter().filter_map(|&at| self.edges[at].from));
            }
        }
        self.edges.retain(|edge| edge.to.is_none_or(|to| can_fail.contains(&to)));
    }

    /// For each location and variable, whether some guard can depend on its value there.
    pub fn liveness(&self) -> Vec<Vec<bool>> {
        let incoming = self.edges_by(|edge| edge.to);
        let read = |roots: &[Term]| {
            let vars = variables_in(&self.terms, roots.iter().copied()).0.into_iter();
            vars.filter_map(|var| self.positions.get(&var).copied())
        };
        let mut pending: Vec<(usize, usize)> = Vec::new();
        for edge in &self.edges {
            if let Some(from) = edge.from {
                pending.extend(read(&edge.guard).map(|variable| (from, variable)));
            }
        }
        let mut is_live = vec![vec![false; self.variables.len()]; self.conditions.len()];
        while let Some((location, variable)) = pending.pop() {
            if std::mem::replace(&mut is_live[location][variable], true) {
                continue;
            }
            for edge in incoming[location].iter().map(|&at| &self.edges[at]) {
                if let Some(from) = edge.from {
                    let update = &edge.updates[variable..=variable];
                    pending.extend(read(update).map(|source| (from, source)));
                }
            }
        }
        is_live
    }

    /// Sets each variable to zero wherever it is dead, and gives the liveness.
    pub fn clear_dead_variables(&mut self) -> Vec<Vec<bool>> {
        let is_live = self.liveness();
        let zeros = self.zeros();
        for edge in &mut self.edges {
            let Some(to) = edge.to else { continue };
            for variable in (0..zeros.len()).filter(|&variable| !is_live[to][variable]) {
                edge.updates[variable] = zeros[variable];
            }
        }
        is_live
    }

    /// The value of each variable where it is dead.
    pub fn zeros(&mut self) -> Vec<Term> {
        self.variables.iter().map(|&var| self.terms.zero(self.terms.sort(var))).collect()
    }
}
