//! The result of a check, for people.

use deferent_engines::Answer;

use super::findings::{Finding, Report, Verdict};
use crate::output::{counted, printable};
use crate::problem::GoalKind;

const SHOWN_LEMMAS: usize = 12;
/// Details line up under the name, past the longest verdict.
const INDENT: &str = "           ";

#[derive(Default)]
pub(super) struct Printer {
    /// Properties that are proved together share an invariant, which is shown once.
    latest_invariant: Vec<String>,
}

impl Printer {
    pub fn finding(&mut self, finding: &Finding) -> String {
        let goal = &finding.goal;
        let place = goal.place.as_ref().map_or(String::new(), |place| format!("  ({place})"));
        let heading = format!("{:<10} {}{place}", finding.verdict(), goal.name);
        let mut details = Vec::new();
        if goal.kind != GoalKind::Fault || finding.certificate().is_none() {
            details.push(how(finding));
            details.extend(self.invariant(finding));
        }
        details.extend(finding.table.iter().flat_map(|table| table.lines(finding.loop_start)));
        details.extend(finding.notes.iter().map(|note| format!("note: {note}")));
        let details = details.iter().map(|line| format!("{INDENT}{}\n", printable(line)));
        format!("{}\n{}", printable(&heading), details.collect::<String>())
    }

    fn invariant(&mut self, finding: &Finding) -> Vec<String> {
        let Some(certificate) = finding.certificate() else { return Vec::new() };
        let induction = match certificate.depth {
            1 => "inductive".to_owned(),
            depth => format!("{depth}-inductive"),
        };
        let claims = match finding.outcome.joint_claims {
            0 => "the property".to_owned(),
            count => format!("the conjunction of {count} properties"),
        };
        let (lemmas, count) = finding.auxiliary_lemmas(SHOWN_LEMMAS);
        if count == 0 {
            return vec![format!("invariant: {claims} itself, which is {induction}")];
        }
        if lemmas == self.latest_invariant {
            return vec!["invariant: as above".to_owned()];
        }
        let mut lines = vec![format!("invariant, {induction} together with {claims}:")];
        lines.extend(lemmas.iter().map(|lemma| format!("  {lemma}")));
        if count > lemmas.len() {
            lines.push(format!("  and {} more", count - lemmas.len()));
        }
        self.latest_invariant = lemmas;
        lines
    }
}

/// One line on how the verdict came about.
pub(crate) fn how(finding: &Finding) -> String {
    let outcome = &finding.outcome;
    let (engine, depth) = (outcome.engine.as_deref().unwrap_or("?"), outcome.depth.unwrap_or(0));
    let through = finding.reduction.map_or(String::new(), |method| format!(" through {method}"));
    let by = format!("by {engine}{through} in {:.2} s", outcome.seconds);
    let checked = if outcome.certified { "checked" } else { "NOT checked" };
    match (&outcome.answer, finding.goal.kind, finding.loop_start) {
        _ if finding.is_vouched() => format!("{by}, {checked}"),
        (Answer::Unknown(reason), ..) if outcome.depth.is_none() => reason.clone(),
        (Answer::Unknown(reason), ..) => format!("{reason}; nothing found up to tick {depth}"),
        (Answer::Proved(_), GoalKind::Reach, _) => {
            format!("no run reaches it: shown {by}, {checked}")
        }
        (Answer::Proved(_), ..) => format!("{by}, {checked}"),
        (_, GoalKind::Reach, _) => format!("reached in tick {depth}: found {by}, {checked}"),
        (_, _, Some(start)) => {
            format!("ticks {start} to {depth} repeat for ever: found {by}, {checked}")
        }
        _ => format!("fails in tick {depth}: found {by}, {checked}"),
    }
}

/// What follows the verdicts.
pub(super) fn summary(report: &Report) -> String {
    let problem = &report.problem;
    let mut lines = Vec::new();
    for part in &report.unreachable {
        let place = part.place.as_ref().map_or(String::new(), |place| format!("  ({place})"));
        let machine = if part.machine.is_empty() { &problem.system.name } else { &part.machine };
        lines.push(format!("unreachable {} of {machine}: {}{place}", part.kind, part.name));
    }
    for (finding, needs) in report.findings.iter().filter_map(|f| Some((f, f.needs.as_ref()?))) {
        let list =
            |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
        lines.push(format!("the proof of {} needs", finding.goal.name));
        lines.push(format!("  actors: {}", list(&needs.actors)));
        lines.push(format!("  assumptions: {}", list(&needs.assumptions)));
    }
    lines.extend(problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name)));
    lines.extend(problem.system.notes.iter().map(|note| format!("note: {note}")));
    let numbers = problem.system.numbers.map_or(String::new(), |n| format!(" ({n} numbers)"));
    lines.push(format!("{}{numbers}", totals(report)));
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

pub(crate) fn totals(report: &Report) -> String {
    let verdicts = [Verdict::Proved, Verdict::Falsified, Verdict::Unknown].into_iter();
    let counts =
        verdicts.map(|verdict| (report.count(verdict), verdict)).filter(|entry| entry.0 > 0);
    let mut parts: Vec<String> =
        counts.map(|(count, verdict)| format!("{count} {verdict}")).collect();
    let mut faults = report.findings.iter().filter(|finding| finding.goal.kind == GoalKind::Fault);
    let system = &report.problem.system;
    let is_vouched = report.problem.is_whole_model && system.abstractions.is_empty();
    if is_vouched && system.numbers.is_some() && faults.all(|f| f.verdict() == Verdict::Proved) {
        parts.push("no run-time fault is possible".to_owned());
    }
    if parts.is_empty() { counted(0, "fault") + " in what is modelled" } else { parts.join(", ") }
}
