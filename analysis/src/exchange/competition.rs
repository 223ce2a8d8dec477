//! The answers of the hardware model checking competition.

use deferent_core::{Simulator, System, Trace, Value};
use deferent_frontends::Claim;
use rustc_hash::FxHashSet;

use super::Written;
use super::circuit::{Circuit, Format};
use crate::error::Error;
use crate::findings::{Finding, Report};
use crate::problem::Target;

const MAX_LASSO_STEPS: usize = 20_000;
const OPEN_LASSO: &str =
    "this lasso closes only on the property's cone, so aigsim will not accept it";

/// The answer with its witnesses if they are wanted and the model is a circuit, or else one word.
pub(crate) fn answer(report: &Report, with_witnesses: bool) -> Result<Written, Error> {
    let format = Format::native_to(&report.problem).filter(|_| with_witnesses);
    let (mut text, mut notes) = (String::new(), Vec::new());
    if let Some(format) = format {
        text = witnesses(report, format, &mut notes)?;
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

/// The counterexamples; for BTOR2 only the first, since btorsim reads no more.
pub(super) fn witnesses(
    report: &Report,
    format: Format,
    notes: &mut Vec<String>,
) -> Result<String, Error> {
    if report.findings.iter().all(|finding| finding.trace().is_none()) {
        return Ok(String::new());
    }
    let circuit = Circuit::new(report.problem.asked_system(), format, &[])?;
    let is_native = Format::native_to(&report.problem) == Some(format);
    let witness = |(claim, finding): (Claim, &Finding)| {
        Some(match (finding.trace()?, finding.loop_start) {
            (lasso, Some(start)) => {
                let closed = closed(&circuit.original, lasso, start);
                if closed.is_none() {
                    notes.push(OPEN_LASSO.to_owned());
                }
                circuit.witness(claim, closed.as_ref().unwrap_or(lasso))
            }
            (trace, None) => circuit.witness(claim, trace),
        })
    };
    let most = if format == Format::Btor2 { 1 } else { usize::MAX };
    Ok(claims(report, is_native).filter_map(witness).take(most).collect::<Result<_, _>>()?)
}

/// Our lassos close on the property's cone, but aigsim wants every latch back. So this goes round
/// the loop until the whole state has come back.
fn closed(system: &System, lasso: &Trace, start: usize) -> Option<Trace> {
    let mut simulator = Simulator::new(system, []);
    lasso.steps[..start].iter().for_each(|given| simulator.step(given));
    let (mut steps, mut seen) = (lasso.steps[..start].to_vec(), FxHashSet::default());
    while steps.len() < MAX_LASSO_STEPS {
        simulator.step(&lasso.steps[start]);
        let state: Vec<Value> =
            system.states.iter().map(|s| simulator.value(s.var).clone()).collect();
        // A circuit marks step 0 with a latch if there are initial conditions.
        let is_marked = steps.is_empty() && !system.initial.is_empty();
        if !seen.insert((is_marked, state)) {
            return Some(Trace::new(steps));
        }
        lasso.steps[start + 1..].iter().for_each(|given| simulator.step(given));
        steps.extend_from_slice(&lasso.steps[start..]);
    }
    None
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
