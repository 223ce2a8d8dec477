//! Holds the copy against the run that it should repeat.

use deferent_core::{Diagnostic, PropertyKind, Signal, SignalKind, System, Trace};

use super::orders::Orders;
use super::recording::Recording;

/// Doubles differ from exact numbers by about this much, and times by Ptolemy's resolution.
const TOLERANCE: f64 = 1e-9;
/// Under DE a source has ticks of its own, so the copy may need this many for each of the run's.
const TICKS_PER_TICK: usize = 3;

/// Fails unless `copy` sends what `run` does, and ends in the same run-time faults.
///
/// With `has_events`, ticks in which nothing is sent do not count.
pub(super) fn check(
    run: &Recording<'_>,
    copy: &System,
    orders: &Orders,
    has_events: bool,
) -> Result<(), Diagnostic> {
    let length = if has_events { (run.ticks.len() + 1) * TICKS_PER_TICK } else { run.ticks.len() };
    let mut replay = Recording::of(copy, &Trace::new(vec![orders.choices(); length]));
    let end = replay.ticks.iter().position(|tick| tick.is_past_the_end).unwrap_or(length);
    let fault = (0..end).find(|&tick| !faults(&replay, tick).is_empty());
    replay.ticks.truncate(fault.map_or(end, |tick| tick + 1));

    let is_shared = |signal: &&Signal| {
        let is_observable = signal.is_column || signal.kind == SignalKind::Variable;
        is_observable
            && signal.kind != SignalKind::Input
            && replay.signal(&signal.column_name()).is_some()
    };
    let shared: Vec<&Signal> = run.system.signals.iter().filter(is_shared).collect();
    let outputs = shared.iter().filter(|signal| signal.kind == SignalKind::Output);
    let outputs: Vec<String> = outputs.map(|signal| signal.column_name()).collect();
    let counted = |recording: &Recording<'_>| -> Vec<usize> {
        let sends =
            |tick: usize| outputs.iter().any(|name| !recording.tokens(name, tick).is_empty());
        (0..recording.ticks.len()).filter(|&tick| !has_events || sends(tick)).collect()
    };
    let mut own_ticks = counted(&replay).into_iter();
    let thrown = fault.map_or(Vec::new(), |tick| faults(&replay, tick));
    for tick in counted(run) {
        let Some(own_tick) = own_ticks.next() else {
            let cause = thrown.first().map_or(String::new(), |fault| format!(", with {fault}"));
            return Err(
                orders.refusal(format!("Ptolemy II would end it before tick {tick}{cause}"))
            );
        };
        for name in shared.iter().map(|signal| signal.column_name()) {
            let [wanted, got] = [run.tokens(&name, tick), replay.tokens(&name, own_tick)].map(cell);
            if !is_same(&wanted, &got) {
                let difference =
                    format!("in tick {tick}, `{name}` would be {got} instead of {wanted}");
                return Err(orders.refusal(difference));
            }
        }
    }
    match faults(run, run.ticks.len() - 1).into_iter().find(|fault| !thrown.contains(fault)) {
        Some(fault) => Err(orders.refusal(format!("Ptolemy II would not end it with {fault}"))),
        None => Ok(()),
    }
}

/// The run-time faults of a tick at which Ptolemy II throws.
fn faults<'a>(recording: &Recording<'a>, tick: usize) -> Vec<&'a str> {
    let failing = recording.ticks[tick].failing.iter().map(|&at| &recording.system.properties[at]);
    let thrown = failing.filter(|p| p.kind == PropertyKind::Fault && p.raised_by.is_none());
    thrown.map(|fault| fault.name.as_str()).collect()
}

fn cell(tokens: &[String]) -> String {
    if tokens.is_empty() { "absent".to_owned() } else { tokens.join("|") }
}

fn is_same(wanted: &str, got: &str) -> bool {
    let separators = ['|', ',', ';', ' ', '{', '}', '[', ']'];
    let is_close = |(a, b): (&str, &str)| {
        let numbers = a.parse::<f64>().ok().zip(b.parse::<f64>().ok()).filter(|_| a.contains('.'));
        a == b
            || numbers
                .is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(1.0))
    };
    let [wanted, got] = [wanted, got].map(|cell| cell.split(separators).collect::<Vec<&str>>());
    wanted.len() == got.len() && wanted.into_iter().zip(got).all(is_close)
}
