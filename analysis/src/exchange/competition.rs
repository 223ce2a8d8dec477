//! The answers of the hardware model checking competition.

use deferent_core::{Content, Counterexample, Writer};
use deferent_frontends::Claim;

use super::Written;
use super::circuit::Format;
use super::writers::CircuitWitness;
use crate::error::Error;
use crate::findings::{Finding, Report};
use crate::problem::Target;

/// The answer with its witnesses if they are wanted and the model is a circuit, or else one word.
pub(crate) fn answer(report: &Report, with_witnesses: bool) -> Result<Written, Error> {
    let format = Format::native_to(&report.problem).filter(|_| with_witnesses);
    let (mut text, mut notes) = (String::new(), Vec::new());
    if let Some(format) = format {
        text = String::from_utf8_lossy(&witnesses(report, &CircuitWitness(format), &mut notes)?)
            .into();
    }
    if format == Some(Format::Aiger) {
        for (claim, finding) in
            claims(report, true).filter(|(_, finding)| finding.trace().is_none())
        {
            let status = match finding.outcome.is_said_to_hold() {
                Some(true) => 0,
                Some(false) => 1,
                None => 2,
            };
            text += &format!("{status}\n{claim}\n.\n");
        }
    }
    if text.is_empty() {
        text += match report.is_safe() {
            Some(true) => "unsat\n",
            Some(false) => "sat\n",
            None => "unknown\n",
        };
    }
    Ok(Written { notes, ..Written::of(text) })
}

/// The counterexamples as `writer` has them. Nothing if no property that was asked for has one.
pub(super) fn witnesses(
    report: &Report,
    writer: &dyn Writer,
    notes: &mut Vec<String>,
) -> Result<Vec<u8>, Error> {
    let claims = claims(report, report.problem.is_native_to(writer));
    let counterexamples: Vec<Counterexample<'_>> = claims
        .filter_map(|(Claim::Bad(property) | Claim::Justice(property), finding)| {
            Some(Counterexample::new(property, finding.trace()?, finding.loop_start))
        })
        .collect();
    if counterexamples.is_empty() {
        return Ok(Vec::new());
    }
    let system = report.problem.asked_system();
    let mut content = Content::new(&system);
    content.counterexamples = counterexamples;
    Ok(writer.write(&content, notes)?)
}

/// Each finding by its position: in the model's file if that has them all, else in the export.
fn claims(report: &Report, is_native: bool) -> impl Iterator<Item = (Claim, &Finding)> {
    let in_file =
        is_native && report.findings.iter().all(|finding| finding.goal.in_model.is_some());
    report.findings.iter().filter(|finding| !finding.goal.is_aside).map(move |finding| {
        let own = finding.goal.in_model.filter(|_| in_file);
        match finding.goal.target {
            Target::Safety(position) => (Claim::Bad(own.unwrap_or(position)), finding),
            Target::Liveness(position) => (Claim::Justice(own.unwrap_or(position)), finding),
        }
    })
}
