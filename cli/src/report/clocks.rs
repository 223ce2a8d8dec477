//! The clocks of a circuit. A step is one cycle, so the model holds them still.

use deferent_core::{Op, Sort, System, Term};
use rustc_hash::FxHashSet;

/// The input bits that neither a register nor a property reads, and that a constraint holds at one
/// level, as Yosys's flow does with a clock, or that are named as one.
pub(super) fn of(system: &System) -> FxHashSet<Term> {
    if system.numbers.is_some() {
        return FxHashSet::default();
    }
    let terms = &system.terms;
    let updates = system.states.iter().flat_map(|state| state.init.into_iter().chain([state.next]));
    let bads = system.properties.iter().map(|property| property.bad);
    let recurring =
        system.justice.iter().flat_map(|justice| &justice.recurring).chain(&system.fairness);
    let read = terms.vars_of(updates.chain(bads).chain(recurring.chain(&system.guards).copied()));
    let level = |term: Term| if terms.op(term) == Op::Not { terms.args(term)[0] } else { term };
    let held: FxHashSet<Term> =
        system.constraints.iter().map(|constraint| level(constraint.term)).collect();
    let constrained = terms.vars_of(system.constraints.iter().map(|constraint| constraint.term));
    let is_named_so = |var: Term| {
        let name = terms.name(var).to_lowercase();
        constrained.binary_search(&var).is_err()
            && name.split(|c: char| !c.is_alphabetic()).any(|word| matches!(word, "clk" | "clock"))
    };
    let bits =
        system.inputs.iter().map(|input| input.var).filter(|&var| terms.sort(var) == Sort::Bool);
    bits.filter(|var| read.binary_search(var).is_err() && (held.contains(var) || is_named_so(*var)))
        .collect()
}
