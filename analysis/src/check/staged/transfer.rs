//! Carries lemmas from a component alone into the whole model, by the names that both share.
//!
//! A wrong guess here costs only the proof, since the checker has the last word.

use deferent_core::{EnumId, Signal, Sort, System, Term, Terms, Value};
use rustc_hash::FxHashMap;

use crate::problem::Contracted;

/// The variables and signals of the whole model by name.
pub(super) struct Names<'a> {
    variables: FxHashMap<&'a str, Term>,
    signals: FxHashMap<&'a str, &'a Signal>,
}

impl<'a> Names<'a> {
    pub fn of(whole: &'a System) -> Names<'a> {
        Names {
            variables: whole.variables().map(|var| (whole.terms.name(var), var)).collect(),
            signals: whole.signals.iter().rev().map(|signal| (&*signal.name, signal)).collect(),
        }
    }

    /// For each variable of the component alone, the term that it is in the whole model.
    pub fn counterparts(
        &self,
        alone: &System,
        contract_alone: &Contracted,
        contract: &Contracted,
    ) -> FxHashMap<Term, Term> {
        let mut found = FxHashMap::default();
        // A free input is what the port of that name gets.
        for signal in &alone.signals {
            let Some(namesake) = self.signals.get(&*signal.name) else { continue };
            let (own, theirs) = (signal.terms(), namesake.terms());
            if own.len() == theirs.len() {
                found.extend(
                    own.into_iter().zip(theirs).filter(|&(term, _)| alone.terms.is_var(term)),
                );
            }
        }
        for var in alone.variables() {
            found
                .extend(self.variables.get(alone.terms.name(var)).map(|&namesake| (var, namesake)));
        }
        for (own, theirs) in contract_alone.clauses().zip(contract.clauses()) {
            found.extend(own.monitors.iter().copied().zip(theirs.monitors.iter().copied()));
        }
        found
    }
}

/// The copy of each of `roots` in the arena `into`, unless it has a variable that is not there.
pub(super) fn carry(
    from: &Terms,
    roots: &[Term],
    counterpart: impl Fn(Term) -> Option<Term>,
    into: &mut Terms,
) -> Vec<Option<Term>> {
    let mut copies: FxHashMap<Term, Term> = FxHashMap::default();
    let mut enums: FxHashMap<EnumId, EnumId> = FxHashMap::default();
    for var in from.vars_of(roots.iter().copied()) {
        let Some(copy) = counterpart(var) else { continue };
        match (from.sort(var), into.sort(copy)) {
            (Sort::Enum(own), Sort::Enum(theirs)) => _ = enums.insert(own, theirs),
            (own, theirs) if own != theirs => continue,
            _ => {}
        }
        copies.insert(var, copy);
    }
    for term in from.subterms(roots.iter().copied()).into_iter().filter(|&term| !from.is_var(term))
    {
        let copy = match from.value(term) {
            Some(&Value::Enum(own, position)) => enums.get(&own).and_then(|&theirs| {
                let name = &from.variants(own)[position as usize];
                let position = into.variants(theirs).iter().position(|known| known == name)?;
                Some(into.constant(Value::Enum(theirs, position as u32)))
            }),
            Some(value) => Some(into.constant(value.clone())),
            None => {
                let arguments =
                    from.args(term).iter().map(|argument| copies.get(argument).copied());
                let arguments: Option<Vec<Term>> = arguments.collect();
                arguments.and_then(|arguments| into.try_apply(from.op(term), &arguments).ok())
            }
        };
        copies.extend(copy.map(|copy| (term, copy)));
    }
    roots.iter().map(|root| copies.get(root).copied()).collect()
}
