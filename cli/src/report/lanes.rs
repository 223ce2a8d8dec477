//! What each lane did, as `--stats` shows it.

use deferent_analysis::Report;
use deferent_engines::LaneStatistics;
use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::json;
use crate::output::printable;

const HEADINGS: [&str; 8] =
    ["lane", "seconds", "MiB", "depth", "queries", "lemmas", "decided", "engine"];

/// The report's JSON object, with the field `lanes`.
pub(crate) fn json_with_lanes(report: &Report) -> Value {
    let mut object = json::report(report);
    object["lanes"] = report.lanes.iter().map(lane).collect();
    object
}

fn lane(lane: &LaneStatistics) -> Value {
    let options: Map<String, Value> =
        lane.settings.entries().map(|(name, value)| (name.to_owned(), value.into())).collect();
    json!({
        "name": lane.label,
        "engine": lane.engine,
        "passes": lane.passes,
        "options": options,
        "seed": lane.seed,
        "weight": lane.weight,
        "seconds": lane.seconds,
        "memory": lane.memory,
        "depth": lane.depth,
        "queries": lane.queries,
        "lemmas": lane.lemmas,
        "work": lane.work,
        "decided": lane.decided,
        "gave_up": lane.gave_up,
    })
}

/// A table with the numbers flush right.
pub(crate) fn text(lanes: &[LaneStatistics]) -> String {
    let rows: Vec<[String; 8]> =
        std::iter::once(HEADINGS.map(str::to_owned)).chain(lanes.iter().map(cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..HEADINGS.len()).map(width).collect();
    let line = |[label, numbers @ .., engine]: &[String; 8]| {
        let padding = " ".repeat(widths[0] - label.width());
        let numbers: String = numbers
            .iter()
            .zip(&widths[1..])
            .map(|(cell, width)| format!("  {cell:>width$}"))
            .collect();
        format!("{label}{padding}{numbers}  {engine}\n")
    };
    format!("\n{}", rows.iter().map(line).collect::<String>())
}

fn cells(lane: &LaneStatistics) -> [String; 8] {
    let engine = match lane.settings.is_empty() {
        true => lane.engine.clone(),
        false => format!("{}:{}", lane.engine, lane.settings),
    };
    [
        printable(&lane.label).into_owned(),
        format!("{:.2}", lane.seconds),
        lane.memory.div_ceil(1 << 20).to_string(),
        lane.depth.to_string(),
        lane.queries.to_string(),
        lane.lemmas.to_string(),
        lane.decided.to_string(),
        printable(&engine).into_owned(),
    ]
}
