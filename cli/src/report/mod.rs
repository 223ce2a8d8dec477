//! A [`Report`] as text, JSON, HTML, JUnit, VCD and CSV, just as `deferent check` writes them.

mod clocks;
mod explanation;
mod html;
mod json;
mod junit;
pub(crate) mod lanes;
mod lemmas;
pub(crate) mod ranges;
mod requirements;
mod runs;
pub(crate) mod settle;
pub(crate) mod table;
pub(crate) mod text;
mod waves;

use deferent_analysis::{Error, Finding, Report, Verdict};
use deferent_core::Trace;

use crate::output::with_schema;

/// The verdicts with their invariants and runs, and the summary. Warnings are not part of it.
pub fn text(report: &Report) -> String {
    let mut printer = text::Printer::default();
    let findings: String = report.findings.iter().map(|finding| printer.finding(finding)).collect();
    findings + &text::summary(report)
}

/// One JSON object on one line, as `--json` prints it.
pub fn json(report: &Report) -> String {
    format!("{}\n", with_schema(json::report(report)))
}

/// The page that `--report` writes.
pub fn html(report: &Report) -> Result<String, Error> {
    html::page(report).map_err(unrenderable)
}

/// The XML that `--junit` writes.
pub fn junit(report: &Report) -> Result<String, Error> {
    junit::document(report).map_err(unrenderable)
}

/// The run of one of the report's findings, as `--vcd` writes it.
pub fn vcd(report: &Report, finding: &Finding) -> Result<Vec<u8>, Error> {
    waves::dump(report, finding, trace_of(finding)?).map_err(unrenderable)
}

/// The choices of the run of one of the report's findings, as `--csv` writes them.
pub fn inputs_csv(report: &Report, finding: &Finding) -> Result<String, Error> {
    Ok(runs::inputs_table(report.problem.system(), trace_of(finding)?))
}

/// The first counterexample, or else the first witness of a `reach`.
pub(crate) fn first_run(report: &Report) -> Option<&Finding> {
    let runs = report.findings.iter().filter(|finding| finding.trace().is_some());
    runs.min_by_key(|finding| finding.verdict() != Verdict::Falsified)
}

fn trace_of(finding: &Finding) -> Result<&Trace, Error> {
    finding.trace().ok_or_else(|| Error::input(format!("`{}` has no run", finding.name())))
}

fn unrenderable(error: impl std::fmt::Display) -> Error {
    Error::internal(format!("cannot make the report: {error}"))
}

/// What every verdict of the report is subject to.
fn caveats(report: &Report) -> Vec<String> {
    let problem = &report.problem;
    let numbers = problem.system().numbers.map(|numbers| format!("with {numbers} numbers"));
    let assumptions =
        problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name));
    numbers.into_iter().chain(assumptions).chain(problem.system().notes.iter().cloned()).collect()
}
