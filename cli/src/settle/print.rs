//! The answer of `settle`, as text and as JSON.

use deferent_core::Trace;
use deferent_engines::Answer;
use serde_json::{Map, Value, json};

use super::analysis::{Analysis, Conclusion, Settling, holds};
use crate::output::{counted, printable};
use crate::table::Table;

/// The run that goes with the conclusion, and where its loop starts.
fn run_of(conclusion: &Conclusion) -> Option<(&Trace, Option<usize>)> {
    match conclusion {
        Conclusion::Never { run, loop_start } => Some((run, *loop_start)),
        Conclusion::Diverges(run) => Some((run, None)),
        Conclusion::Settles(Settling { staying: Answer::Falsified(run), .. }) => Some((run, None)),
        _ => None,
    }
}

fn table(analysis: &Analysis<'_>, run: &Trace) -> Table {
    Table::of(analysis.system, run, &analysis.options.signals, &[analysis.watch.settled])
}

pub(super) fn text(analysis: &Analysis<'_>, conclusion: &Conclusion) -> String {
    let mut lines = match conclusion {
        Conclusion::Settles(settling) => settling_lines(analysis, settling),
        Conclusion::Never { run, loop_start: Some(start) } => {
            let last = run.steps.len() - 1;
            vec![format!("never settles on this run: ticks {start} to {last} repeat for ever")]
        }
        Conclusion::Never { .. } => {
            vec!["never settles, on any run; one starts like this".to_owned()]
        }
        Conclusion::Diverges(run) => vec![format!(
            "diverges on this run: in the {} up to tick {}, the largest change does not shrink",
            counted(analysis.window.unwrap_or(0) as usize, "tick"),
            run.steps.len() - 1
        )],
        Conclusion::Unknown { reason, unsettled_after } => {
            let late =
                unsettled_after.map(|ticks| format!("some run is unsettled after {ticks} ticks"));
            let hint = "with --window, a run whose changes do not shrink counts as diverging";
            let hint = (late.is_some() && analysis.window.is_none()).then(|| hint.to_owned());
            [format!("unknown: {reason}")].into_iter().chain(late).chain(hint).collect()
        }
    };
    if let Some((run, loop_start)) = run_of(conclusion) {
        lines.extend(table(analysis, run).lines(loop_start).iter().map(|line| format!("  {line}")));
    }
    lines.extend(analysis.system.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(analysis.system.numbers.map(|numbers| format!("({numbers} numbers)")));
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

fn settling_lines(analysis: &Analysis<'_>, settling: &Settling) -> Vec<String> {
    let when = match analysis.options.reset {
        Some(_) => format!(
            "within {} of the start or a reset",
            counted(settling.deadline as usize, "tick")
        ),
        None => format!("by tick {}", settling.deadline),
    };
    let doubt = if settling.is_least { "" } else { ", and perhaps sooner" };
    let mut lines = vec![format!("always settles {when}{doubt}")];
    let runs =
        if settling.values_are_unique == Some(true) { "every run" } else { "the slowest run" };
    lines.extend(
        settling.values.iter().map(|(name, value)| format!("  {name} = {value} on {runs}")),
    );
    lines.push(match &settling.staying {
        Answer::Proved(_) => "and then stays settled".to_owned(),
        Answer::Falsified(run) => {
            format!("but can move again, as in tick {}:", run.steps.len() - 1)
        }
        Answer::Unknown(reason) => format!("whether it stays settled is unknown: {reason}"),
    });
    lines
}

pub(super) fn json(analysis: &Analysis<'_>, conclusion: &Conclusion, warnings: &[String]) -> Value {
    let mut object = match conclusion {
        Conclusion::Settles(settling) => json!({
            "verdict": "settles",
            "tick": settling.deadline,
            "least": settling.is_least,
            "stays": holds(&settling.staying),
            "values": settling.values.iter().map(|(n, v)| (n.clone(), json!(v))).collect::<Map<_, _>>(),
            "values_unique": settling.values_are_unique,
        }),
        Conclusion::Never { loop_start, .. } => {
            json!({"verdict": "never", "loop_start": loop_start})
        }
        Conclusion::Diverges(run) => json!({"verdict": "diverges", "tick": run.steps.len() - 1}),
        Conclusion::Unknown { reason, unsettled_after } => {
            json!({"verdict": "unknown", "reason": reason, "unsettled_after": unsettled_after})
        }
    };
    if let Some(Table { columns, rows }) = run_of(conclusion).map(|(run, _)| table(analysis, run)) {
        object["trace"] = json!({"columns": columns, "rows": rows});
    }
    object["numbers"] = json!(analysis.system.numbers.map(|numbers| numbers.to_string()));
    object["seconds"] = json!(analysis.search.elapsed().as_secs_f64());
    object["notes"] = json!(analysis.system.notes);
    object["warnings"] = json!(warnings);
    object
}
