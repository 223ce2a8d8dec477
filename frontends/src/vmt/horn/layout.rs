//! Which state variables and inputs stand for the variables of the clauses.

use deferent_core::{Datum, Signal, SignalKind, Sort, Style, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clause, Role};
use crate::vmt::reader::written_name;
use crate::vmt::relation::Relation;

/// Which variables hold the arguments of each predicate. Predicates share them, sort by sort.
pub struct Layout {
    pub relation: Relation,
    arguments: Vec<Vec<[Term; 2]>>,
    /// For each predicate, that it is the current one and that it is the next.
    is_at: Vec<[Term; 2]>,
    /// A start in no predicate, for queries without one.
    pub is_idle: Term,
    /// The inputs that hold the other variables of clauses, by role and sort.
    locals: FxHashMap<(Role, Sort), Vec<Term>>,
}

impl Layout {
    pub fn new(terms: &mut Terms, predicates: &[(&str, Vec<Sort>)], clauses: &[Clause]) -> Layout {
        let mut relation = Relation::default();
        let mut state = |terms: &mut Terms, name: &str, sort: Sort| {
            let pair = [terms.var(name, sort), terms.var(&format!("{name}.next"), sort)];
            relation.states.push(pair.into());
            pair
        };
        let has_idle =
            clauses.iter().any(|clause| clause.body().is_none() && clause.head.is_none());
        let (mut is_at, mut is_idle) = (vec![[Term::TRUE; 2]; predicates.len()], Term::FALSE);
        if predicates.len() > 1 || has_idle {
            // A name can be declared again after a `pop`.
            let mut taken = FxHashSet::default();
            let name = |(position, (name, _)): (usize, &(&str, _))| {
                if taken.insert(name.to_string()) {
                    name.to_string()
                } else {
                    format!("{name}|{position}")
                }
            };
            let idle = has_idle.then(|| "|none|".to_owned());
            let names: Vec<String> = predicates.iter().enumerate().map(name).chain(idle).collect();
            let id = terms.declare_enum(&names);
            let pair = state(terms, "predicate", Sort::Enum(id));
            is_at = (0..names.len() as u32)
                .map(|position| {
                    let variant = terms.constant(deferent_core::Value::Enum(id, position));
                    pair.map(|var| terms.eq(var, variant))
                })
                .collect();
            is_idle = is_at.get(predicates.len()).map_or(Term::FALSE, |idle| idle[0]);
        }
        let mut slots: FxHashMap<(Sort, usize), [Term; 2]> = FxHashMap::default();
        let mut arguments = Vec::new();
        // The arguments of a lone predicate are named as in the first body.
        let mut bodies = clauses.iter().filter_map(Clause::body);
        let example = if predicates.len() == 1 { bodies.next() } else { None };
        for (_, sorts) in predicates {
            let mut counts: FxHashMap<Sort, usize> = FxHashMap::default();
            let slot = |(position, &sort): (usize, &Sort)| {
                let (rank, count) =
                    (counts.entry(sort).and_modify(|n| *n += 1).or_default(), slots.len());
                *slots.entry((sort, *rank)).or_insert_with(|| {
                    let named =
                        example.and_then(|atom| written_name(terms, atom.arguments[position]));
                    state(terms, &named.unwrap_or(format!("x{count}")), sort)
                })
            };
            arguments.push(sorts.iter().enumerate().map(slot).collect());
        }
        Layout { relation, arguments, is_at, is_idle, locals: FxHashMap::default() }
    }

    /// That `clause` fires, over the state variables. Clauses of one role share inputs.
    pub fn formula(&mut self, terms: &mut Terms, clause: &Clause) -> Term {
        let mut replacements: FxHashMap<Term, Term> = FxHashMap::default();
        let mut parts = vec![clause.condition];
        // The head of a rule is in the next state, and that of a fact in this one.
        for (step, atom) in clause.body().into_iter().chain(&clause.head).enumerate() {
            parts.push(self.is_at[atom.predicate][step]);
            for (&argument, slot) in atom.arguments.iter().zip(&self.arguments[atom.predicate]) {
                if terms.is_var(argument) && !replacements.contains_key(&argument) {
                    replacements.insert(argument, slot[step]);
                } else {
                    parts.push(terms.eq(argument, slot[step]));
                }
            }
        }
        let mut counts: FxHashMap<Sort, usize> = FxHashMap::default();
        let mut locals = terms.vars_of(parts.iter().copied());
        locals.retain(|var| written_name(terms, *var).is_some() && !replacements.contains_key(var));
        for var in locals {
            let sort = terms.sort(var);
            let rank = *counts.entry(sort).and_modify(|count| *count += 1).or_default();
            let pool = self.locals.entry((clause.role(), sort)).or_default();
            if rank == pool.len() {
                pool.push(terms.var(&written_name(terms, var).unwrap_or_default(), sort));
                self.relation.inputs.push(pool[rank]);
            }
            replacements.insert(var, pool[rank]);
        }
        let parts = terms.substitute(&parts, &mut replacements);
        terms.all(parts)
    }

    /// Adds the variables, and for each predicate a signal that has its arguments while it holds.
    /// That is an output, unless the predicate was `unfolded`, so that no invariant defines it.
    pub fn add_to(
        self,
        system: &mut System,
        predicates: &[(&str, Vec<Sort>)],
        unfolded: &FxHashSet<usize>,
    ) {
        self.relation.add_to(system);
        for (position, ((name, _), slots)) in predicates.iter().zip(self.arguments).enumerate() {
            let items = slots.iter().map(|slot| Datum::Scalar(slot[0], Style::Unsigned)).collect();
            let value = Datum::Array { items, length: None };
            let is_unfolded = unfolded.contains(&position);
            let kind = if is_unfolded { SignalKind::Variable } else { SignalKind::Output };
            let mut signal = Signal::new(*name, kind, self.is_at[position][0], value);
            signal.is_column = false;
            system.add_signal(signal);
        }
    }
}
