//! Tables as aligned text.

use deferent_analysis::Table;
use unicode_width::UnicodeWidthStr;

use crate::output::printable;

/// A table for reading keeps within this many characters, and shows both ends of a long run.
const MAX_TEXT_WIDTH: usize = 150;
const FIRST_ROWS: usize = 10;
const LAST_ROWS: usize = 20;

/// Aligned lines, with a mark on the row in which a loop starts.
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
    let mut lines = vec![aligned(&table.columns, &widths)];
    for (tick, row) in rows {
        if tick > 0 && !is_shown(tick - 1) {
            lines.push("…".to_owned());
        }
        let mark = if loop_start == Some(tick) { "  <- the loop starts here" } else { "" };
        lines.push(aligned(row, &widths) + mark);
    }
    lines
}

/// Cells padded to `widths`. Those past the last width are left out.
pub(crate) fn aligned(cells: &[String], widths: &[usize]) -> String {
    let padded = cells.iter().zip(widths).map(|(cell, width)| {
        let cell = printable(cell);
        format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()) + 2))
    });
    padded.collect::<String>().trim_end().to_owned()
}
