//! The result of a check, for people.

use deferent_analysis::{Finding, GoalKind, Report, Verdict};
use rustc_hash::FxHashMap;

use super::lemmas::{LemmaTexts, Shown};
use super::{explanation, table};
use crate::output::{counted, printable};

const SHOWN_LEMMAS: usize = 12;
/// Details line up under the name, past the longest verdict.
const INDENT: &str = "           ";

#[derive(Default)]
pub(crate) struct Printer {
    texts: LemmaTexts,
    /// Each invariant is shown once. These are the properties that they were shown for.
    shown_for: FxHashMap<Shown, String>,
    latest: Option<Shown>,
}

impl Printer {
    pub fn finding(&mut self, finding: &Finding) -> String {
        let place = finding.place().map_or(String::new(), |place| format!("  ({place})"));
        let is_absent_fault =
            finding.kind() == GoalKind::Fault && finding.verdict() == Verdict::Proved;
        let never = if is_absent_fault { "never: " } else { "" };
        let how_stepped = finding.discretised.as_ref();
        let place =
            how_stepped.map_or(place.clone(), |how| format!("{place}  [discretised: {how}]"));
        let heading = format!("{:<10} {never}{}{place}", finding.verdict(), finding.name());
        let mut details = Vec::new();
        if !is_absent_fault || !finding.is_checked() {
            details.push(how(finding));
            details.extend(self.invariant(finding));
        }
        details
            .extend(finding.table.iter().flat_map(|table| table::lines(table, finding.loop_start)));
        details.extend(finding.notes.iter().map(|note| format!("note: {note}")));
        let details = details.iter().map(|line| format!("{INDENT}{}\n", printable(line)));
        format!("{}\n{}", printable(&heading), details.collect::<String>())
    }

    fn invariant(&mut self, finding: &Finding) -> Vec<String> {
        // A contract is there to spare its reader what lies inside the component.
        let certificate = finding.certificate().filter(|_| !finding.uses_contracts);
        let Some(certificate) = certificate else { return Vec::new() };
        let induction = match certificate.depth {
            1 => "inductive".to_owned(),
            depth => format!("{depth}-inductive"),
        };
        let claims = match finding.proved_together() {
            0 => "the property".to_owned(),
            count => format!("the conjunction of {count} properties"),
        };
        let shown = self.texts.of(finding, |finding| finding.auxiliary_lemmas(SHOWN_LEMMAS));
        let Some(shown) = shown.filter(|shown| shown.1 > 0) else {
            return vec![format!("invariant: {claims} itself, which is {induction}")];
        };
        if self.latest.as_ref() == Some(&shown) {
            return vec!["invariant: as above".to_owned()];
        }
        if let Some(name) = self.shown_for.get(&shown) {
            return vec![format!("invariant: as for {name}")];
        }
        let (lemmas, count) = (&shown.0, shown.1);
        let mut lines = vec![format!("invariant, {induction} together with {claims}:")];
        lines.extend(lemmas.iter().map(|lemma| format!("  {lemma}")));
        if count > lemmas.len() {
            lines.push(format!("  and {} more", count - lemmas.len()));
        }
        self.shown_for.insert(shown.clone(), finding.name().to_owned());
        self.latest = Some(shown);
        lines
    }
}

/// One line on how the verdict came about.
pub(super) fn how(finding: &Finding) -> String {
    let (engine, depth) = (finding.engine().unwrap_or("?"), finding.depth().unwrap_or(0));
    let through = finding.reduction.map_or(String::new(), |method| format!(" through {method}"));
    let by = format!("by {engine}{through} in {:.2} s", finding.seconds());
    let checked = if finding.is_checked() { "checked" } else { "NOT checked" };
    let shortest = match finding.is_shortest() {
        Some(true) if depth > 0 => "; no run is shorter",
        Some(false) if finding.engine().is_some() => "; a shorter run may exist",
        _ => "",
    };
    let is_reach = finding.kind() == GoalKind::Reach;
    match (finding.reason(), finding.trace(), finding.loop_start) {
        _ if finding.is_claimed() => format!("an unchecked claim {by}: NOT checked"),
        (Some(reason), ..) if finding.depth().is_none() => reason.to_owned(),
        (Some(reason), ..) => format!("{reason}; nothing found up to tick {depth}"),
        (_, None, _) if is_reach => format!("no run reaches it: shown {by}, {checked}"),
        (_, None, _) => format!("{by}, {checked}"),
        _ if is_reach => format!("reached in tick {depth}: found {by}, {checked}{shortest}"),
        (_, _, Some(start)) => {
            format!("ticks {start} to {depth} repeat for ever: found {by}, {checked}")
        }
        _ => format!("fails in tick {depth}: found {by}, {checked}{shortest}"),
    }
}

/// What follows the verdicts.
pub(crate) fn summary(report: &Report) -> String {
    let problem = &report.problem;
    let mut lines: Vec<String> = report.findings.iter().flat_map(explanation::lines).collect();
    for part in &report.unreachable {
        let place = part.place.as_ref().map_or(String::new(), |place| format!("  ({place})"));
        let machine = if part.machine.is_empty() { &problem.system().name } else { &part.machine };
        lines.push(format!("unreachable {} of {machine}: {}{place}", part.kind, part.name));
    }
    for (finding, needs) in report.findings.iter().filter_map(|f| Some((f, f.needs.as_ref()?))) {
        let list =
            |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
        lines.push(format!("the proof of {} needs", finding.name()));
        lines.push(format!("  actors: {}", list(&needs.actors)));
        lines.push(format!("  assumptions: {}", list(&needs.assumptions)));
    }
    lines.extend(super::requirements::lines(&report.requirements()));
    lines.extend(problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name)));
    lines.extend(problem.system().notes.iter().map(|note| format!("note: {note}")));
    let numbers = problem.system().numbers.map_or(String::new(), |n| format!(" ({n} numbers)"));
    lines.push(format!("{}{numbers}", totals(report)));
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

pub(super) fn totals(report: &Report) -> String {
    let mut parts = Vec::new();
    for verdict in [Verdict::Proved, Verdict::Falsified, Verdict::Unknown] {
        let claims = report.findings.iter().filter(|f| f.verdict() == verdict && f.is_claimed());
        match (report.count(verdict), claims.count()) {
            (0, _) => {}
            (count, 0) => parts.push(format!("{count} {verdict}")),
            (count, claims) => parts.push(format!("{count} {verdict} ({claims} unchecked)")),
        }
    }
    if report.is_free_of_faults() {
        parts.push("no run-time fault is possible".to_owned());
    }
    if parts.is_empty() { counted(0, "fault") + " in what is modelled" } else { parts.join(", ") }
}
