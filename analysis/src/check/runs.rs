//! Replays a counterexample for its reader: the table, and what else is worth knowing of it.

use deferent_core::{SignalId, Simulator, System, Term, Trace};
use deferent_engines::Answer;

use super::excerpts::Excerpts;
use super::machine_numbers::MachineTwin;
use crate::findings::{Finding, Table, values_on};
use crate::problem::{Goal, Problem, abstractions_in_cone, signals_of};

pub(super) fn describe(
    problem: &Problem,
    finding: &mut Finding,
    twin: &MachineTwin<'_>,
    excerpts: Option<&Excerpts<'_>>,
) {
    let Answer::Falsified(trace) = &finding.outcome.answer else { return };
    let (system, goal) = (&problem.system, &finding.goal);
    let roots = problem.roots(goal);
    let reads = shown_first(problem, goal);
    let table = match excerpts {
        Some(excerpts) => {
            let (excerpt, reads) = excerpts.around(&reads, &roots);
            let table = Table::of(&excerpt, &excerpts.run_within(&excerpt, trace), &reads, &roots);
            Table { parameters: values_on(system, trace, &excerpts.open_parameters), ..table }
        }
        None => Table::of(system, trace, &reads, &roots),
    };
    let mut notes = Vec::from_iter(blame_absence(system, goal, trace));
    let recurs = twin.recurs(goal, trace);
    if recurs == Some(false) {
        notes.push("this run needs ideal numbers: it does not recur with machine numbers".into());
    }
    let unmodelled = abstractions_in_cone(system, roots);
    let doubt = |message: &String| format!("this run is possibly spurious: {message}");
    notes.extend(unmodelled.iter().map(|abstraction| doubt(&abstraction.what.message)));
    finding.possibly_spurious = !unmodelled.is_empty();
    (finding.table, finding.recurs_on_machine) = (Some(table), recurs);
    finding.notes.extend(notes);
}

/// The signals that a property names, or those of the component that has a fault.
pub(crate) fn shown_first(problem: &Problem, goal: &Goal) -> Vec<SignalId> {
    let of_owner = problem.property(goal).and_then(|fault| signals_of(&problem.system, fault));
    of_owner.unwrap_or_else(|| goal.reads().to_vec())
}

/// Says so if the invariant fails only because it compares a value that is absent.
fn blame_absence(system: &System, goal: &Goal, trace: &Trace) -> Option<String> {
    let lenient = goal.compiled.as_ref()?.ignoring_absence?;
    let signals = || goal.reads().iter().map(|id| &system.signals[id.0]);
    let observed: Vec<Term> = signals().map(|signal| signal.present).chain([lenient]).collect();
    let slice = system.slice_with(Vec::new(), &observed);
    let mut simulator = Simulator::new(&slice, observed).rounding();
    trace.steps.iter().for_each(|given| simulator.step(given));
    let absent = signals().find(|signal| !simulator.holds(signal.present));
    let name = &absent.filter(|_| simulator.holds(lenient))?.name;
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
    let name = if is_plain { name.clone() } else { format!("`{name}`") };
    Some(format!(
        "{name} is absent in tick {}, and a comparison that reads an absent value is false; \
         did you mean present({name}) -> ...?",
        trace.steps.len() - 1
    ))
}
