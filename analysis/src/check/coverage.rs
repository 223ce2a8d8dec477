//! The states that no run enters and the transitions that none takes.

use deferent_core::{Machine, System, Term, Terms};
use deferent_engines::Answer;

use super::provisos::Provisos;
use crate::findings::{Report, Unreachable};
use crate::search::{ASIDE, Search};

/// Lists only what is proved unreachable, and warns of what stays open.
pub(super) fn add_unreachable(report: &mut Report, search: &Search) {
    let Report { problem, findings, unreachable, warnings, .. } = report;
    if problem.system.machines.is_empty() {
        return;
    }
    let mut provisos = Provisos::new(problem);
    findings.iter().for_each(|finding| _ = provisos.learn(finding));
    // Past a bound of the encoding, the real model may reach more.
    let is_faithful = provisos.are_all_kept();
    let mut system = System::clone(&problem.system);
    let (parts, conditions): (Vec<Unreachable>, Vec<Term>) =
        system.machines.iter().flat_map(|machine| parts_of(machine, &mut system.terms)).unzip();
    let mut open = 0;
    for (part, outcome) in parts.into_iter().zip(search.probe(&system, &conditions, ASIDE)) {
        match outcome.answer {
            Answer::Proved(_) if is_faithful => unreachable.push(part),
            Answer::Proved(_) | Answer::Unknown(_) => open += 1,
            Answer::Falsified(_) => {}
        }
    }
    if open > 0 {
        warnings.push(format!(
            "for {open} of the states and transitions, it is open whether a run reaches them"
        ));
    }
}

/// Each state and transition, with the condition that a step reaches it.
fn parts_of(machine: &Machine, terms: &mut Terms) -> Vec<(Unreachable, Term)> {
    let part = |kind, name, place| Unreachable { machine: machine.path.clone(), kind, name, place };
    let states = machine.states.iter().enumerate().map(|(position, state)| {
        // An immediate transition leaves a state within the step that enters it.
        let passing = machine.transitions.iter().filter(|t| t.to == position || t.from == position);
        let reached = terms.any(passing.map(|transition| transition.taken).chain([state.active]));
        (part("state", state.name.clone(), state.place.clone()), reached)
    });
    let transitions = machine.transitions.iter().map(|transition| {
        let [from, to] = [transition.from, transition.to].map(|state| &machine.states[state].name);
        let label = transition.label.split_whitespace().collect::<Vec<_>>().join(" ");
        let guard = if label.is_empty() { label } else { format!(" [{label}]") };
        let name = format!("{from} -> {to}{guard}");
        (part("transition", name, transition.place.clone()), transition.taken)
    });
    states.chain(transitions).collect()
}
