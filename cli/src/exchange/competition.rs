//! The answers of the hardware model checking competition.

use deferent_core::{Simulator, System, Trace, Value};
use deferent_engines::Answer;
use deferent_frontends::Claim;
use rustc_hash::FxHashSet;

use super::asked_system;
use super::circuit::{Circuit, Format};
use crate::check::findings::{Finding, Report};
use crate::exit::{Exit, Failure};
use crate::output;
use crate::problem::Target;

const UNSAFE: Exit = Exit(10);
const SAFE: Exit = Exit(20);
const UNKNOWN: Exit = Exit(0);
const MAX_LASSO_STEPS: usize = 20_000;

/// Prints the answer with its witnesses in `format`, or without a format as one word.
pub(super) fn print(report: &Report, format: Option<Format>) -> Result<Exit, Failure> {
    let answers = || report.findings.iter().map(|finding| &finding.outcome.answer);
    let (word, exit) = if answers().any(|answer| matches!(answer, Answer::Falsified(_))) {
        ("sat\n", UNSAFE)
    } else if answers().all(|answer| matches!(answer, Answer::Proved(_))) {
        ("unsat\n", SAFE)
    } else {
        ("unknown\n", UNKNOWN)
    };
    let mut text =
        format.map(|format| witnesses(report, format, true)).transpose()?.unwrap_or_default();
    if format == Some(Format::Aiger) {
        for (claim, finding) in
            claims(report, true).filter(|(_, finding)| finding.trace().is_none())
        {
            let status = match finding.outcome.answer {
                Answer::Proved(_) => 0,
                Answer::Falsified(_) => 1,
                Answer::Unknown(_) => 2,
            };
            text += &format!("{status}\n{claim}\n.\n");
        }
    }
    output::print(if text.is_empty() { word } else { &text })?;
    Ok(if report.internal_errors.is_empty() { exit } else { Exit::INTERNAL })
}

/// The counterexamples; for BTOR2 only the first, since btorsim reads no more.
pub(super) fn witnesses(
    report: &Report,
    format: Format,
    is_native: bool,
) -> Result<String, Failure> {
    if report.findings.iter().all(|finding| finding.trace().is_none()) {
        return Ok(String::new());
    }
    let circuit = Circuit::new(asked_system(&report.problem), format, &[])?;
    let witness = |(claim, finding): (Claim, &Finding)| {
        Some(match (finding.trace()?, finding.loop_start) {
            (lasso, Some(start)) => {
                circuit.witness(claim, &closed(&circuit.original, lasso, start))
            }
            (trace, None) => circuit.witness(claim, trace),
        })
    };
    let most = if format == Format::Btor2 { 1 } else { usize::MAX };
    Ok(claims(report, is_native).filter_map(witness).take(most).collect::<Result<_, _>>()?)
}

/// Our lassos close on the property's cone, but aigsim wants every latch back. So this goes round
/// the loop until the whole state has come back.
fn closed(system: &System, lasso: &Trace, start: usize) -> Trace {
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
            return Trace::new(steps);
        }
        lasso.steps[start + 1..].iter().for_each(|given| simulator.step(given));
        steps.extend_from_slice(&lasso.steps[start..]);
    }
    output::warn("this lasso closes only on the property's cone, so aigsim will not accept it");
    lasso.clone()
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
