//! Tables as aligned text and as JSON.

use deferent_analysis::Table;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::output::printable;

/// A table for reading keeps within this many characters, and shows both ends of a long run.
const MAX_TEXT_WIDTH: usize = 150;
const FIRST_ROWS: usize = 10;
const LAST_ROWS: usize = 20;

/// The open parameters, and aligned lines with a mark on the row in which a loop starts.
pub(crate) fn lines(table: &Table, loop_start: Option<usize>) -> Vec<String> {
    let skipped = FIRST_ROWS..table.rows.len().saturating_sub(LAST_ROWS);
    let is_shown = |tick: usize| !skipped.contains(&tick) || loop_start == Some(tick);
    let rows = table.rows.iter().enumerate().filter(|(tick, _)| is_shown(*tick));
    let mut widths: Vec<usize> = table.columns.iter().map(|name| printable(name).width()).collect();
    for (_, row) in rows.clone() {
        widths.iter_mut().zip(row).for_each(|(w, cell)| *w = printable(cell).width().max(*w));
    }
    while widths.len() > 3 && widths.iter().map(|w| w + 2).sum::<usize>() > MAX_TEXT_WIDTH {
        widths.pop();
    }
    let mut lines = Vec::from_iter(parameters(table));
    lines.push(aligned(&table.columns, &widths));
    for (tick, row) in rows {
        if tick > 0 && !is_shown(tick - 1) {
            lines.push("…".to_owned());
        }
        let mark = if loop_start == Some(tick) { "  <- the loop starts here" } else { "" };
        lines.push(aligned(row, &widths) + mark);
    }
    lines
}

/// The values of the open parameters, as in `with gain = 0.5`, if there are any.
pub(super) fn parameters(table: &Table) -> Option<String> {
    (!table.parameters.is_empty()).then(|| format!("with {}", assignments(&table.parameters)))
}

/// Names with their values, as in `a = 1, b = 2`.
pub(super) fn assignments(values: &[(String, String)]) -> String {
    values.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// Each heading with its cells, for a short run that has many columns.
pub(super) fn by_column(table: &Table) -> Vec<(&str, Vec<&str>)> {
    let cells = |position: usize| table.rows.iter().map(|row| row[position].as_str()).collect();
    table.columns.iter().enumerate().map(|(at, name)| (name.as_str(), cells(at))).collect()
}

pub(super) fn json(table: &Table) -> Value {
    let mut object = json!({"columns": table.columns, "rows": table.rows});
    if !table.parameters.is_empty() {
        object["parameters"] = by_name(&table.parameters);
    }
    object
}

pub(super) fn by_name(values: &[(String, String)]) -> Value {
    values.iter().cloned().collect()
}

/// Cells padded to `widths`. Those past the last width are left out.
pub(crate) fn aligned(cells: &[String], widths: &[usize]) -> String {
    let padded = cells.iter().zip(widths).map(|(cell, width)| {
        let cell = printable(cell);
        format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()) + 2))
    });
    padded.collect::<String>().trim_end().to_owned()
}
