//! What gets a range: a signal, or one element or field of it.

use deferent_core::{Datum, Diagnostic, SignalId, SignalKind, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ranges::limit::Scalar;
use crate::watch::find_signal;

/// One scalar of a signal.
#[derive(Clone, Debug)]
pub(super) struct Quantity {
    pub name: String,
    pub signal: SignalId,
    /// Each token that it can have in one tick, with the condition under which it does.
    pub tokens: Vec<(Term, Scalar)>,
}

impl Quantity {
    pub fn terms(&self) -> Vec<Term> {
        self.tokens.iter().flat_map(|(when, scalar)| [*when, scalar.term]).collect()
    }

    /// Its tokens that are numbers. Any others are `nil`, which counts as no value.
    pub fn numbers(&self) -> impl Iterator<Item = (Term, Scalar)> + '_ {
        self.tokens.iter().copied().filter(|(_, scalar)| scalar.sort.is_numeric())
    }

    pub fn is_numeric(&self) -> bool {
        self.numbers().next().is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.numbers().all(|(_, scalar)| scalar.is_whole())
    }
}

/// The quantities of the signals with these names.
pub(super) fn named(system: &mut System, names: &[String]) -> Result<Vec<Quantity>, Diagnostic> {
    let mut all: Vec<Quantity> = Vec::new();
    for name in names {
        let signal = find_signal(system, name)?;
        if all.iter().any(|known| known.signal == signal) {
            continue;
        }
        let quantities = of_signal(system, signal);
        if quantities.is_empty() {
            return Err(Diagnostic::new(format!("`{name}` has no number, Boolean or name in it")));
        }
        all.extend(quantities);
    }
    Ok(all)
}

/// The quantities of all outputs, variables and machines, without plain constants unless there is
/// nothing else. A circuit or a formula that names no such signal has its states instead.
pub(super) fn usual(system: &mut System) -> Vec<Quantity> {
    let is_computed = |id: &SignalId| match &system.signals[id.0] {
        signal if signal.kind == SignalKind::Output => signal.is_column,
        signal => matches!(signal.kind, SignalKind::Variable | SignalKind::MachineState),
    };
    // That an output is never present is news, even where that is plain from its terms.
    let is_news = |id: &SignalId| {
        let signal = &system.signals[id.0];
        signal.present != Term::TRUE
            || signal.terms().iter().any(|&term| system.terms.value(term).is_none())
    };
    let mut signals: Vec<SignalId> =
        (0..system.signals.len()).map(SignalId).filter(is_computed).collect();
    if signals.iter().any(is_news) {
        signals.retain(is_news);
    }
    if signals.is_empty() && system.components.is_empty() {
        for state in system.states.clone() {
            signals.push(system.add_signal(crate::variable_as_signal(system, state.var)));
        }
    }
    // A port with initial tokens has a first signal of its name, which has those too.
    let mut first_of_name = FxHashMap::default();
    for (position, signal) in system.signals.iter().enumerate() {
        first_of_name.entry(signal.column_name()).or_insert(SignalId(position));
    }
    let complete = |id: SignalId| first_of_name[&system.signals[id.0].column_name()];
    let signals: Vec<SignalId> = signals.into_iter().map(complete).collect();
    signals.into_iter().flat_map(|signal| of_signal(system, signal)).collect()
}

fn of_signal(system: &mut System, id: SignalId) -> Vec<Quantity> {
    let signal = system.signals[id.0].clone();
    let mut tokens = Vec::new();
    collect(&mut system.terms, signal.column_name(), signal.present, &signal.value, &mut tokens);
    // A list of values would be incomplete for a name that also has tokens of another shape.
    let shaped: FxHashSet<String> =
        tokens.iter().filter(|t| t.2.is_none()).map(|t| t.0.clone()).collect();
    let (mut quantities, mut positions) = (Vec::<Quantity>::new(), FxHashMap::default());
    for (name, when, scalar) in tokens {
        let Some(scalar) = scalar.filter(|_| !shaped.contains(&name)) else { continue };
        let position = *positions.entry(name.clone()).or_insert(quantities.len());
        if position == quantities.len() {
            quantities.push(Quantity { name, signal: id, tokens: Vec::new() });
        }
        quantities[position].tokens.push((when, scalar));
    }
    quantities
}

/// Lists each part of `datum` with its name, the condition under which it counts, and its scalar
/// if it is one.
fn collect(
    terms: &mut Terms,
    name: String,
    when: Term,
    datum: &Datum,
    into: &mut Vec<(String, Term, Option<Scalar>)>,
) {
    match datum {
        Datum::Scalar(term, style) if terms.sort(*term).scalar().is_some() => {
            into.push((name, when, Some(Scalar::new(terms, *term, *style))));
        }
        Datum::Array { items, length } => {
            into.push((name.clone(), when, None));
            for (position, item) in items.iter().enumerate() {
                let is_there = length.map_or(Term::TRUE, |length| {
                    let position = terms.number(terms.sort(length), position as i64);
                    terms.lt(position, length)
                });
                let when = terms.and(when, is_there);
                collect(terms, format!("{name}({position})"), when, item, into);
            }
        }
        Datum::Record(fields) => {
            into.push((name.clone(), when, None));
            for (field, item) in fields {
                collect(terms, format!("{name}.{field}"), when, item, into);
            }
        }
        Datum::Each(cases) => {
            for (is_sent, item) in cases {
                let when = terms.and(when, *is_sent);
                collect(terms, name.clone(), when, item, into);
            }
        }
        Datum::Spelled { value, .. } => collect(terms, name, when, value, into),
        // A memory has no one number, and a string that is put together has no term of its own.
        _ => into.push((name, when, None)),
    }
}
