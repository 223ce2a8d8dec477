//! A benchmark's summary as text, as CSV and as an HTML page.

use askama::Template;
use unicode_width::UnicodeWidthStr;

use super::plot::{self, Plot};
use super::summary::{Judged, Summary, Table};

pub(super) fn text(summary: &Summary) -> String {
    let mut parts = vec![aligned(&summary.totals())];
    let ratios = summary.ratios();
    if !ratios.rows.is_empty() {
        parts.push(aligned(&ratios));
    }
    let findings = summary.findings();
    if !findings.is_empty() {
        parts.push(findings.join("\n") + "\n");
    }
    parts.join("\n")
}

fn aligned(table: &Table) -> String {
    let rows = || std::iter::once(&table.titles).chain(&table.rows);
    let widths: Vec<usize> = (0..table.titles.len())
        .map(|at| rows().map(|row| row[at].width()).max().unwrap_or(0))
        .collect();
    let padded = |(at, cell): (usize, &String)| {
        let padding = " ".repeat(widths[at] - cell.width());
        if at < table.name_columns {
            format!("{cell}{padding}")
        } else {
            format!("{padding}{cell}")
        }
    };
    rows()
        .map(|row| row.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ") + "\n")
        .collect()
}

pub(super) fn runs_csv(summary: &Summary) -> Result<Vec<u8>, String> {
    let titles = "problem,solver,verdict,expected,judgement,seconds,par2,peak_bytes,detail,\
                  cpu_seconds,virtual_best_par2,validation,solver_version,host,log";
    let row = |run: &Judged| {
        let record = &run.record;
        vec![
            record.problem.clone(),
            record.solver.clone(),
            record.verdict.word().to_owned(),
            record.expected.map_or("", |verdict| verdict.word()).to_owned(),
            run.judgement.word().to_owned(),
            record.seconds.to_string(),
            run.par2().to_string(),
            record.peak_bytes.to_string(),
            record.detail.clone(),
            record.cpu_seconds.map(|seconds| seconds.to_string()).unwrap_or_default(),
            summary
                .best_on(&record.problem)
                .map(|best| best.par2().to_string())
                .unwrap_or_default(),
            record.validation.map_or("", |validation| validation.word()).to_owned(),
            record.solver_version.clone(),
            record.host.clone(),
            record.log.clone(),
        ]
    };
    let titles = titles.split(',').map(str::to_owned).collect();
    csv(&Table { titles, rows: summary.runs().map(row).collect(), name_columns: 5 })
}

pub(super) fn csv(table: &Table) -> Result<Vec<u8>, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(&table.titles).chain(&table.rows) {
        writer
            .write_record(row.iter().map(|cell| as_text(cell)))
            .map_err(|error| error.to_string())?;
    }
    writer.into_inner().map_err(|error| error.to_string())
}

/// Keeps a spreadsheet from running a name as a formula.
fn as_text(cell: &str) -> String {
    let is_formula = cell.len() > 1 && cell.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}

#[derive(Template)]
#[template(path = "bench/page.html")]
struct Page<'a> {
    summary: &'a Summary,
    tables: [Table; 2],
    cactus: Plot,
    scatters: Vec<Plot>,
}

pub(super) fn html(summary: &Summary) -> Result<Vec<u8>, String> {
    let page = Page {
        summary,
        tables: [summary.totals(), summary.ratios()],
        cactus: plot::cactus(summary),
        scatters: summary.pairs().into_iter().map(|pair| plot::scatter(summary, pair)).collect(),
    };
    page.render().map(String::into_bytes).map_err(|error| error.to_string())
}
