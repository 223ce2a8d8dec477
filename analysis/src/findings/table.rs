//! A run as a table of the signals that matter, in the model's names.

use deferent_core::{Datum, Signal, SignalId, SignalKind, Simulator, Style, System, Term, Trace};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_COLUMNS: usize = 40;

/// A run, tick by tick. Cells are written as `deferent simulate` writes them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// `tick`, and then the signals, most relevant first.
    pub columns: Vec<String>,
    /// One for each tick, with a cell for each column.
    pub rows: Vec<Vec<String>>,
    /// Each parameter that was left open, with the exact value that it has on this run.
    pub parameters: Vec<(String, String)>,
}

impl Table {
    /// The table of `trace` for a property that names `reads` and whose terms are `roots`.
    pub(crate) fn of(system: &System, trace: &Trace, reads: &[SignalId], roots: &[Term]) -> Table {
        let parameters = values_on(system, trace, &open_parameters(system));
        Table { parameters, ..Table::led_by(&[], system, trace, reads, roots) }
    }

    /// As [`Table::of`], with the variables `leading` right after `reads`, and without parameters.
    pub(crate) fn led_by(
        leading: &[Term],
        system: &System,
        trace: &Trace,
        reads: &[SignalId],
        roots: &[Term],
    ) -> Table {
        let shown = relevant_signals(system, reads, leading, roots);
        let observed: Vec<Term> = shown.iter().flat_map(Signal::terms).collect();
        let slice = system.slice_with(Vec::new(), &observed);
        let mut simulator = Simulator::new(&slice, observed).rounding();
        let rows = trace.steps.iter().enumerate().map(|(tick, given)| {
            simulator.step(given);
            let cells = shown.iter().map(|signal| simulator.cell(signal));
            std::iter::once(tick.to_string()).chain(cells).collect()
        });
        let names = shown.iter().map(Signal::column_name);
        Table {
            columns: std::iter::once("tick".to_owned()).chain(names).collect(),
            rows: rows.collect(),
            parameters: Vec::new(),
        }
    }
}

/// The states that start anywhere and never change. In a circuit those are ordinary registers,
/// unless a parameter stands for them.
pub(crate) fn open_parameters(system: &System) -> Vec<Term> {
    let parameters = system.signals.iter().filter(|signal| signal.kind == SignalKind::Parameter);
    let named: FxHashSet<Term> = parameters.flat_map(Signal::terms).collect();
    let constant = system.states.iter().filter(|s| s.init.is_none() && s.next == s.var);
    let constant = constant.map(|state| state.var);
    constant.filter(|var| system.numbers.is_some() || named.contains(var)).collect()
}

/// The names of `variables`, with the exact values that they start with on `trace`.
pub(crate) fn values_on(
    system: &System,
    trace: &Trace,
    variables: &[Term],
) -> Vec<(String, String)> {
    let terms = &system.terms;
    let style = if system.numbers.is_some() { Style::Exact } else { Style::Unsigned };
    let value = |var: Term| style.format(terms, &trace.start_value(terms, var));
    variables.iter().map(|&var| (terms.name(var).to_owned(), value(var))).collect()
}

/// What the property names, then time, machines, what feeds it, and the free choices.
fn relevant_signals(
    system: &System,
    reads: &[SignalId],
    leading: &[Term],
    roots: &[Term],
) -> Vec<Signal> {
    let cone = system.cone(roots.iter().copied());
    let is_in_cone = |term: &Term| cone.binary_search(term).is_ok();
    let signal = |id: &SignalId| &system.signals[id.0];
    let of_kind = |kind| system.signals.iter().filter(move |signal| signal.kind == kind);
    let machines = of_kind(SignalKind::MachineState)
        .filter(|machine| system.terms.vars_of(machine.terms()).iter().any(is_in_cone));
    let upstream = system.upstream(reads, |_| true);
    let feeding = upstream.iter().map(signal).filter(|signal| signal.kind != SignalKind::Input);
    let feeding = feeding.filter(|signal| signal.kind != SignalKind::Parameter);
    let time =
        of_kind(SignalKind::Time).filter(|time| !system.terms.vars_of(time.terms()).is_empty());
    let context = time.chain(machines).chain(feeding).cloned();

    let is_drawn = !system.links.is_empty();
    let direct = if is_drawn { Vec::new() } else { system.terms.vars_of(roots.iter().copied()) };
    let inputs = system.inputs.iter().map(|input| input.var).filter(is_in_cone);
    let free = system.states.iter().filter(|state| state.init.is_none() || !is_drawn);
    let variables = direct.into_iter().take(MAX_COLUMNS / 4).chain(inputs);
    let variables = variables.chain(free.map(|state| state.var).filter(is_in_cone));
    let variables = variables.filter(|&var| !system.terms.name(var).starts_with('@'));
    // An input that may be absent is two variables, but one column.
    let ports = of_kind(SignalKind::Input).filter(|port| system.terms.is_var(port.present));
    let mut port_of = FxHashMap::default();
    for port in ports {
        for term in port.terms() {
            port_of.entry(term).or_insert(port);
        }
    }
    // The variable that holds a machine's state goes by the machine's name.
    for machine in of_kind(SignalKind::MachineState) {
        if let Datum::Scalar(var, _) = machine.value {
            port_of.insert(var, machine);
        }
    }
    // The bits of a circuit's word are one column too.
    for word in system.signals.iter().filter(|signal| system.numbers.is_none() && signal.is_column)
    {
        if word.kind != SignalKind::Output {
            for var in system.terms.vars_of(word.terms()) {
                port_of.entry(var).or_insert(word);
            }
        }
    }
    let column = |var| {
        port_of.get(&var).map_or_else(|| variable_as_signal(system, var), |&port| port.clone())
    };

    let mut names = FxHashSet::default();
    let first = reads.iter().map(signal).cloned().chain(leading.iter().copied().map(column));
    let all = first.chain(context).chain(variables.map(column));
    all.filter(|signal| names.insert(signal.name.clone())).take(MAX_COLUMNS).collect()
}

/// An input or a state, as a signal that a table can show.
pub fn variable_as_signal(system: &System, var: Term) -> Signal {
    let style = if system.numbers.is_some() { Style::Plain } else { Style::Unsigned };
    Signal::new(system.terms.name(var), SignalKind::Variable, Term::TRUE, Datum::Scalar(var, style))
}
