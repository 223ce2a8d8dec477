//! The answer of `settle`, as text and as JSON.

use deferent_analysis::{Conclusion, SettleOptions, SettleReport, Settling, Staying};
use serde_json::{Map, Value, json};

use super::table;
use crate::output::{counted, printable};

pub(crate) fn text(report: &SettleReport, options: &SettleOptions) -> String {
    let conclusion = &report.conclusion;
    let mut lines = match conclusion {
        Conclusion::Settles(settling) => settling_lines(options, settling),
        Conclusion::Never { run, loop_start: Some(start), .. } => {
            let last = run.steps.len() - 1;
            vec![format!("never settles on this run: ticks {start} to {last} repeat for ever")]
        }
        Conclusion::Never { .. } => {
            vec!["never settles, on any run; one starts like this".to_owned()]
        }
        Conclusion::Diverges(run) => vec![format!(
            "diverges on this run: in the {} up to tick {}, the largest change does not shrink",
            counted(options.window.unwrap_or(0) as usize, "tick"),
            run.steps.len() - 1
        )],
        Conclusion::Unknown { reason, unsettled_after, .. } => {
            let late =
                unsettled_after.map(|ticks| format!("some run is unsettled after {ticks} ticks"));
            let hint = "with --window, a run whose changes do not shrink counts as diverging";
            let hint = (late.is_some() && options.window.is_none()).then(|| hint.to_owned());
            [format!("unknown: {reason}")].into_iter().chain(late).chain(hint).collect()
        }
        _ => vec!["unknown".to_owned()],
    };
    if let Some((table, (_, loop_start))) = report.table.as_ref().zip(conclusion.run()) {
        lines.extend(table::lines(table, loop_start).iter().map(|line| format!("  {line}")));
    }
    lines.extend(report.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(report.numbers.map(|numbers| format!("({numbers} numbers)")));
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

fn settling_lines(options: &SettleOptions, settling: &Settling) -> Vec<String> {
    let when = match options.reset {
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
        Staying::Proved => "and then stays settled".to_owned(),
        Staying::MovesAgain(run) => {
            format!("but can move again, as in tick {}:", run.steps.len() - 1)
        }
        Staying::Unknown(reason) => format!("whether it stays settled is unknown: {reason}"),
        _ => "whether it stays settled is unknown".to_owned(),
    });
    lines
}

pub(crate) fn json(report: &SettleReport) -> Value {
    let mut object = match &report.conclusion {
        Conclusion::Settles(settling) => json!({
            "verdict": "settles",
            "tick": settling.deadline,
            "least": settling.is_least,
            "stays": match settling.staying {
                Staying::Proved => Some(true),
                Staying::MovesAgain(_) => Some(false),
                _ => None,
            },
            "values": settling.values.iter().map(|(n, v)| (n.clone(), json!(v))).collect::<Map<_, _>>(),
            "values_unique": settling.values_are_unique,
        }),
        Conclusion::Never { loop_start, .. } => {
            json!({"verdict": "never", "loop_start": loop_start})
        }
        Conclusion::Diverges(run) => json!({"verdict": "diverges", "tick": run.steps.len() - 1}),
        Conclusion::Unknown { reason, unsettled_after, .. } => {
            json!({"verdict": "unknown", "reason": reason, "unsettled_after": unsettled_after})
        }
        _ => json!({"verdict": "unknown"}),
    };
    if let Some(table) = &report.table {
        object["trace"] = table::json(table);
    }
    object["numbers"] = json!(report.numbers.map(|numbers| numbers.to_string()));
    object["seconds"] = json!(report.seconds);
    object["notes"] = json!(report.notes);
    object["warnings"] = json!(report.warnings);
    object
}
