//! Verdicts as JUnit XML. An undecided property is an error, so that a build cannot pass on it.
//! A claim without evidence is skipped, not passed, and so is a requirement that nothing verifies.

use askama::Template;
use deferent_analysis::{Finding, Report, Requirement, RequirementStatus, Verdict};

use super::text::how;
use super::{requirements, table};
use crate::output::printable;

#[derive(Template)]
#[template(path = "report/junit.xml")]
struct Suite {
    name: String,
    cases: Vec<Case>,
    caveats: String,
}

struct Case {
    name: String,
    kind: String,
    seconds: f64,
    /// The element that marks it as not passed.
    mark: Option<&'static str>,
    message: String,
    details: String,
}

impl Suite {
    fn count(&self, mark: &str) -> usize {
        self.cases.iter().filter(|case| case.mark == Some(mark)).count()
    }

    fn seconds(&self) -> f64 {
        self.cases.iter().map(|case| case.seconds).fold(0.0, f64::max)
    }
}

/// XML 1.0 has no way to write control characters, or these two.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn lines(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| legal(&line)).collect::<Vec<_>>().join("\n")
}

fn case(finding: &Finding) -> Case {
    let place = finding.place().into_iter().map(ToString::to_string);
    let table = finding.table.iter().flat_map(|table| table::lines(table, finding.loop_start));
    Case {
        name: legal(finding.name()),
        kind: finding.kind().to_string(),
        seconds: finding.seconds(),
        mark: match finding.verdict() {
            Verdict::Proved if finding.is_claimed() => Some("skipped"),
            Verdict::Proved => None,
            Verdict::Falsified => Some("failure"),
            Verdict::Unknown => Some("error"),
        },
        message: legal(&format!("{}: {}", finding.verdict(), how(finding))),
        details: lines(place.chain(table).chain(finding.notes.iter().cloned())),
    }
}

fn requirement_case(requirement: &Requirement) -> Case {
    let place = requirement.place.to_string();
    Case {
        name: legal(&requirements::heading(requirement)),
        kind: "requirement".to_owned(),
        seconds: 0.0,
        mark: match requirement.status {
            RequirementStatus::Met => None,
            RequirementStatus::NotCovered => Some("skipped"),
            RequirementStatus::Broken => Some("failure"),
            _ => Some("error"),
        },
        message: requirement.status.to_string(),
        details: lines([place, requirements::grounds(requirement)]),
    }
}

pub(super) fn document(report: &Report) -> askama::Result<String> {
    let internal = report.internal_errors.iter().map(|error| Case {
        name: "internal error".to_owned(),
        kind: "deferent".to_owned(),
        seconds: 0.0,
        mark: Some("error"),
        message: legal(error),
        details: String::new(),
    });
    let requirements = report.requirements();
    let cases = report.findings.iter().map(case).chain(requirements.iter().map(requirement_case));
    let cases = cases.chain(internal).collect();
    let caveats = lines(super::caveats(report).into_iter().chain(report.warnings.iter().cloned()));
    Suite { name: legal(&report.problem.system().name), cases, caveats }.render()
}
