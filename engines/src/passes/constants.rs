//! Removes the states that never leave a constant initial value, such as the parameters of a
//! hardware model or the presence bit of a delay whose input is always there.
//!
//! This is optimistic constant propagation. Every state with a constant start is first assumed to
//! keep it. Each term then has a value or none, and whatever loses its value takes it from its
//! users, so the analysis is linear. The equations that remain are inductive, and join each proof.

use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Op, Pass, Sort, System, Task, Term, Terms, Trace,
    Transformed,
};
use rustc_hash::FxHashMap;

pub(super) struct Constants;

impl Pass for Constants {
    fn name(&self) -> &str {
        "constants"
    }

    fn summary(&self) -> &str {
        "replaces the states that never change by their values"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let System { terms, states, .. } = &task.system;
        if states.iter().all(|state| terms.sort(state.var) == Sort::Bool) {
            return Err(GaveUp::new("the reduction of circuits finds constant bits for less"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let values = constant_states(&task.system);
        if values.is_empty() {
            return Ok(None);
        }
        let mut system = task.system.clone();
        let mut roots = Vec::new();
        system.states.retain(|state| match values.get(&state.var) {
            Some(&value) => {
                roots.push(system.terms.eq(state.var, value));
                false
            }
            None => true,
        });
        system.substitute(values);
        system.terms.freeze();
        let equations = Equations(Lemmas { terms: system.terms.clone(), roots });
        Ok(Some((system.slice(system.properties.clone()), Box::new(equations))))
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// That each removed state has its value.
struct Equations(Lemmas);

impl Lift for Equations {
    fn trace(&self, trace: Trace) -> Trace {
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        roots.extend(terms.import(&self.0.terms, &self.0.roots).into_iter().flatten());
        certificate
    }
}

/// Each state that is constant, with its value.
fn constant_states(system: &System) -> FxHashMap<Term, Term> {
    // The values that the analysis computes stay out of the system's arena.
    let mut terms = system.terms.clone();
    let candidates: Vec<(Term, Term, Term)> = (system.states.iter())
        .filter_map(|state| Some((state.var, state.init?, state.next)))
        .filter(|&(_, init, _)| terms.value(init).is_some())
        .collect();
    let mut values: FxHashMap<Term, Term> =
        candidates.iter().map(|&(var, init, _)| (var, init)).collect();
    let mut users: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for term in terms.subterms(candidates.iter().map(|&(_, _, next)| next)) {
        if let Some(value) = value_of(&mut terms, &values, term) {
            values.insert(term, value);
            for &argument in terms.args(term) {
                users.entry(argument).or_default().push(term);
            }
        }
    }
    let mut doubtful = Vec::new();
    for &(var, init, next) in &candidates {
        users.entry(next).or_default().push(var);
        if values.get(&next) != Some(&init) {
            doubtful.push(var);
        }
    }
    while let Some(term) = doubtful.pop() {
        let is_lost = terms.is_var(term) || value_of(&mut terms, &values, term).is_none();
        if is_lost && values.remove(&term).is_some() {
            doubtful.extend(users.remove(&term).unwrap_or_default());
        }
    }
    values.retain(|&term, _| terms.is_var(term));
    values
}

/// The value of a term, if those of its arguments settle it.
fn value_of(terms: &mut Terms, values: &FxHashMap<Term, Term>, term: Term) -> Option<Term> {
    let arguments: Vec<Option<Term>> =
        terms.args(term).iter().map(|argument| values.get(argument).copied()).collect();
    match (terms.op(term), &arguments[..]) {
        (Op::Const(_), _) => Some(term),
        (Op::Var(_), _) => values.get(&term).copied(),
        (Op::And, _) if arguments.contains(&Some(Term::FALSE)) => Some(Term::FALSE),
        (Op::Or, _) if arguments.contains(&Some(Term::TRUE)) => Some(Term::TRUE),
        (Op::Ite, &[Some(Term::TRUE), then, _]) => then,
        (Op::Ite, &[Some(_), _, otherwise]) => otherwise,
        (Op::Ite, &[None, then, otherwise]) if then == otherwise => then,
        (op, _) => {
            let folded = terms.apply(op, &arguments.into_iter().collect::<Option<Vec<_>>>()?);
            terms.value(folded).map(|_| folded)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_that_keep_each_other_constant_are_found_and_no_others() {
        let mut system = System::new("constants");
        let input = system.add_input("input", Sort::Int);
        let terms = &mut system.terms;
        let present = terms.var("present", Sort::Bool);
        let [held, counter, follower] = ["held", "n", "m"].map(|name| terms.var(name, Sort::Int));
        let [zero, one] = [0, 1].map(|value| terms.int(value));
        let (is_zero, keeps) = (terms.eq(held, zero), terms.ite(present, held, input));
        let counts = terms.add(counter, one);
        system.add_state(present, Some(Term::TRUE), is_zero);
        system.add_state(held, Some(zero), keeps);
        system.add_state(counter, Some(zero), counts);
        system.add_state(follower, Some(zero), counter);
        let expected = [(present, Term::TRUE), (held, zero)].into_iter().collect();
        assert_eq!(constant_states(&system), expected);
    }
}
