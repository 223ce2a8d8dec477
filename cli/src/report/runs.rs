//! What the pages and files about a run have in common.

use deferent_analysis::{
    Finding, Report, Verdict, counter_heading, variable_as_signal, write_csv_row,
};
use deferent_core::{Datum, Signal, SignalKind, Simulator, Style, System, Term, Trace, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Every open choice of a run, exactly. A cell that is left empty would be drawn at random.
pub(super) fn inputs_table(system: &System, trace: &Trace) -> String {
    let terms = &system.terms;
    let free = system.states.iter().filter(|state| state.init.is_none()).map(|state| state.var);
    let columns: Vec<Term> = system.inputs.iter().map(|input| input.var).chain(free).collect();
    let mut text = String::new();
    let names = columns.iter().map(|&var| terms.name(var).to_owned());
    write_csv_row(
        &mut text,
        &std::iter::once(counter_heading(system).to_owned()).chain(names).collect::<Vec<_>>(),
    );
    for (tick, step) in trace.steps.iter().enumerate() {
        let given: FxHashMap<Term, &Value> =
            step.iter().map(|(var, value)| (*var, value)).collect();
        let cells = columns.iter().enumerate().map(|(position, var)| match given.get(var) {
            _ if tick > 0 && position >= system.inputs.len() => String::new(),
            Some(value) => Style::Exact.format(terms, value),
            None => Style::Exact.format(terms, &Value::zero(terms.sort(*var))),
        });
        write_csv_row(
            &mut text,
            &std::iter::once(tick.to_string()).chain(cells).collect::<Vec<_>>(),
        );
    }
    text
}

/// The model's signals in their order, then its inputs, and a circuit's registers.
pub(super) fn all_signals(system: &System) -> Vec<Signal> {
    let named: FxHashSet<&str> = system.signals.iter().map(|signal| &*signal.name).collect();
    let states =
        system.states.iter().filter(|state| system.components.is_empty() || state.init.is_none());
    let variables =
        system.inputs.iter().map(|input| input.var).chain(states.map(|state| state.var));
    let words =
        system.signals.iter().filter(|s| system.numbers.is_none() && s.kind != SignalKind::Output);
    let in_words = system.terms.vars_of(words.flat_map(Signal::terms));
    let unnamed = variables.filter(|var| in_words.binary_search(var).is_err()).filter(|&var| {
        !named.contains(system.terms.name(var)) && !system.terms.name(var).starts_with('@')
    });
    system
        .signals
        .iter()
        .cloned()
        .chain(unnamed.map(|var| variable_as_signal(system, var)))
        .collect()
}

/// A signal that is true in the steps in which the finding's property fails.
pub(super) fn failure_signal(report: &Report, finding: &Finding) -> Option<Signal> {
    let name = if finding.verdict() == Verdict::Falsified { "@fails" } else { "@reached" };
    let sought = Datum::plain(report.sought(finding)?);
    Some(Signal::new(name, SignalKind::Variable, Term::TRUE, sought))
}

/// Calls `visit` in each tick of the run.
pub(super) fn replay(
    system: &System,
    trace: &Trace,
    observed: Vec<Term>,
    mut visit: impl FnMut(usize, &Simulator<'_>),
) {
    let mut simulator = Simulator::new(system, observed).rounding();
    for (tick, given) in trace.steps.iter().enumerate() {
        simulator.step(given);
        visit(tick, &simulator);
    }
}
