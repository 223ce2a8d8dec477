//! States that never leave a constant initial value, as hardware models often hold parameters.

use deferent_core::{Sort, System, Term};
use rustc_hash::FxHashMap;

/// Replaces each such word by its value, in `system` and in `also`, where `may_assume` accepts the
/// equation that says so. Gives those equations, which are inductive.
///
/// Folding a product of constants is far cheaper than building its gates first.
pub(crate) fn fold_constant_states(
    system: &mut System,
    also: &mut [Term],
    may_assume: impl Fn(Term) -> bool,
) -> Vec<Term> {
    let System { terms, states, initial, constraints, guards, properties, .. } = system;
    let (mut values, mut equations) = (FxHashMap::default(), Vec::new());
    states.retain(|state| {
        let is_constant =
            |init: &Term| terms.value(*init).is_some() && terms.sort(*init) != Sort::Bool;
        let Some(value) = state.init.filter(|init| state.next == state.var && is_constant(init))
        else {
            return true;
        };
        let equation = terms.eq(state.var, value);
        if may_assume(equation) {
            values.insert(state.var, value);
            equations.push(equation);
        }
        !values.contains_key(&state.var)
    });
    if !equations.is_empty() {
        let updates = states.iter_mut().flat_map(|s| s.init.iter_mut().chain([&mut s.next]));
        let conditions = constraints.iter_mut().map(|constraint| &mut constraint.term);
        let bads = properties.iter_mut().map(|property| &mut property.bad);
        let slots = updates.chain(initial).chain(conditions).chain(guards).chain(bads).chain(also);
        slots.for_each(|slot| *slot = terms.substitute(&[*slot], &mut values)[0]);
        terms.freeze();
    }
    equations
}
