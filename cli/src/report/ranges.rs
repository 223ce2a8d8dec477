//! The answers of `ranges`, as text and as JSON.

use deferent_analysis::{Breach, ParameterRange, RangeEnd, RangeLimit, RangeReport, SignalRange};
use deferent_core::Numbers;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::table;
use crate::output::{counted, printable};

/// A longer cell overflows its column instead of pushing all others aside.
const MAX_COLUMN_WIDTH: usize = 48;
const NOTHING: &str = "-";

/// A row for each signal: what is proved, and what runs show.
pub(crate) fn signal_lines(ranges: &[SignalRange]) -> Vec<String> {
    let heading = ["signal", "proved", "runs"].map(str::to_owned);
    let rows = ranges.iter().map(|range| [range.name.clone(), proved(range), shown_by_runs(range)]);
    let rows: Vec<[String; 3]> = std::iter::once(heading).chain(rows).collect();
    let width = |column: usize| {
        let widths = rows.iter().map(|row| printable(&row[column]).width());
        widths.filter(|&width| width <= MAX_COLUMN_WIDTH).max().unwrap_or(0)
    };
    let widths = [width(0), width(1), 0];
    rows.iter().map(|row| table::aligned(row, &widths)).collect()
}

fn ends(range: &SignalRange) -> Option<[&RangeEnd; 2]> {
    Some([range.lower.as_ref()?, range.upper.as_ref()?])
}

fn has_proof(range: &SignalRange) -> bool {
    range.has_no_other_value || ends(range).iter().flatten().any(|end| end.bound.is_some())
}

fn proved(range: &SignalRange) -> String {
    match ends(range) {
        _ if range.has_no_other_value && range.values.is_empty() => "never present".to_owned(),
        _ if range.has_no_other_value => set(&range.values),
        Some([lower, upper]) if has_proof(range) => {
            interval(lower.bound.as_ref(), upper.bound.as_ref())
        }
        _ => NOTHING.to_owned(),
    }
}

fn set(values: &[String]) -> String {
    format!("{{{}}}", values.join(", "))
}

/// As in `[0, 1)`, where a round bracket leaves its end out, or as in `>= 0`.
fn interval(lower: Option<&RangeLimit>, upper: Option<&RangeLimit>) -> String {
    let pick = |limit: &RangeLimit, strict, loose| if limit.is_strict { strict } else { loose };
    match (lower, upper) {
        (Some(low), Some(high)) => {
            format!("{}{}, {}{}", pick(low, "(", "["), low.value, high.value, pick(high, ")", "]"))
        }
        (Some(low), None) => format!("{} {}", pick(low, ">", ">="), low.value),
        (None, Some(high)) => format!("{} {}", pick(high, "<", "<="), high.value),
        (None, None) => "every value".to_owned(),
    }
}

fn shown_by_runs(range: &SignalRange) -> String {
    let about = if range.is_approximate { "about " } else { "" };
    let part = |end: &RangeEnd, way: &str| match (&end.furthest, end.tick) {
        (Some(value), _) if end.is_reached => Some(format!("{value} is reached")),
        (Some(value), Some(tick)) => Some(format!("{way} to {about}{value} in tick {tick}")),
        _ => None,
    };
    match ends(range) {
        _ if range.has_no_other_value && range.values.is_empty() => String::new(),
        _ if range.has_no_other_value && !range.is_approximate => {
            if range.values.len() == 1 { "it is reached" } else { "each is reached" }.to_owned()
        }
        Some([lower, upper]) if lower.is_reached && upper.is_reached => {
            "both ends are reached".into()
        }
        _ if !has_proof(range) && !range.values.is_empty() => {
            format!("{} so far", set(&range.values))
        }
        Some([lower, upper]) if lower.furthest.is_some() => {
            [part(lower, "down"), part(upper, "up")]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join("; ")
        }
        _ => "none has it present".to_owned(),
    }
}

pub(crate) fn signals_text(report: &RangeReport) -> String {
    let mut lines =
        if report.signals.is_empty() { Vec::new() } else { signal_lines(&report.signals) };
    let mut doubts: Vec<(&str, Vec<&str>)> = Vec::new();
    for range in &report.signals {
        let Some(doubt) = range.doubt.as_deref() else { continue };
        match doubts.iter_mut().find(|(known, _)| *known == doubt) {
            Some((_, names)) => names.push(&range.name),
            None => doubts.push((doubt, vec![&range.name])),
        }
    }
    for (doubt, names) in doubts {
        lines.push(format!("note: nothing is proved of {}: {doubt}", names.join(", ")));
    }
    let is_enclosed = |range: &&SignalRange| {
        range.has_no_other_value
            || ends(range).is_some_and(|ends| ends.iter().all(|e| e.bound.is_some()))
    };
    let enclosed = report.signals.iter().filter(is_enclosed).count();
    let partly = report.signals.iter().filter(|range| has_proof(range)).count() - enclosed;
    let all = counted(report.signals.len(), "signal");
    let partly = if partly == 0 { String::new() } else { format!(", {partly} on one side") };
    let totals = format!("{enclosed} of {all} bounded{partly}");
    finish(lines, &report.notes, totals, report.was_stopped, report.numbers)
}

fn finish(
    mut lines: Vec<String>,
    notes: &[String],
    last: String,
    was_stopped: bool,
    numbers: Option<Numbers>,
) -> String {
    lines.extend(notes.iter().map(|note| format!("note: {note}")));
    let stopped = if was_stopped { "; stopped before the search had ended" } else { "" };
    let numbers = numbers.map_or(String::new(), |numbers| format!(" ({numbers} numbers)"));
    lines.push(format!("{last}{stopped}{numbers}"));
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

/// The interval, and the nearest value on each side that breaks a property.
pub(crate) fn parameter_lines(range: &ParameterRange) -> Vec<String> {
    let name = &range.name;
    let proved = match &range.proved {
        Some([None, None]) => format!("proved     for every value of {name}"),
        Some([Some(low), Some(high)]) if low == high => {
            format!("proved     for {name} = {}", low.value)
        }
        Some([lower @ Some(_), upper @ Some(_)]) => {
            format!("proved     for {name} in {}", interval(lower.as_ref(), upper.as_ref()))
        }
        Some([lower, upper]) => {
            format!("proved     for {name} {}", interval(lower.as_ref(), upper.as_ref()))
        }
        None => format!("unknown    whether any value of {name} is safe"),
    };
    let mut lines = vec![proved];
    for (position, (breach, side)) in
        [(&range.below, "below"), (&range.above, "above")].iter().enumerate()
    {
        let has_end = range.proved.as_ref().is_some_and(|ends| ends[position].is_some());
        match breach {
            Some(Breach { value, property, tick, .. }) => {
                lines.push(format!("falsified  for {name} = {value}: {property}, in tick {tick}"));
            }
            None if has_end => {
                lines.push(format!("unknown    {side} that: no value is known to break it"))
            }
            None => {}
        }
    }
    lines
}

pub(crate) fn parameter_text(range: &ParameterRange) -> String {
    let present = format!("with its present value {}: {}", range.value, range.verdict);
    finish(parameter_lines(range), &range.notes, present, range.was_stopped, range.numbers)
}

fn limit_json(limit: &Option<RangeLimit>) -> Value {
    json!(limit.as_ref().map(|limit| json!({"value": limit.value, "strict": limit.is_strict})))
}

pub(crate) fn signals_json(report: &RangeReport) -> Value {
    let end = |end: &RangeEnd| {
        json!({
            "bound": limit_json(&end.bound),
            "reached": end.is_reached,
            "furthest": end.furthest,
            "tick": end.tick,
        })
    };
    let signals = report.signals.iter().map(|range| {
        json!({
            "name": range.name,
            "lower": range.lower.as_ref().map(end),
            "upper": range.upper.as_ref().map(end),
            "values": range.values,
            "no_other_value": range.has_no_other_value,
            "approximate": range.is_approximate,
            "doubt": range.doubt,
        })
    });
    json!({
        "signals": signals.collect::<Value>(),
        "stopped": report.was_stopped,
        "numbers": report.numbers.map(|numbers| numbers.to_string()),
        "seconds": report.seconds,
        "notes": report.notes,
        "warnings": report.warnings,
    })
}

pub(crate) fn parameter_json(range: &ParameterRange) -> Value {
    let breach = |breach: &Breach| {
        json!({
            "value": breach.value,
            "property": breach.property,
            "tick": breach.tick,
            "trace": table::json(&breach.table),
        })
    };
    let proved = range.proved.as_ref();
    json!({
        "parameter": range.name,
        "value": range.value,
        "verdict": range.verdict.to_string(),
        "proved": proved.map(|[low, high]| json!({"lower": limit_json(low), "upper": limit_json(high)})),
        "below": range.below.as_ref().map(breach),
        "above": range.above.as_ref().map(breach),
        "stopped": range.was_stopped,
        "numbers": range.numbers.map(|numbers| numbers.to_string()),
        "seconds": range.seconds,
        "notes": range.notes,
        "warnings": range.warnings,
    })
}
