//! The counterexamples and proofs of a report, as files.

use std::path::Path;

use deferent_core::{Content, Product, Registry, Writer};

use super::circuit::joint_proof;
use super::stored::Stored;
use super::{Written, competition, extension};
use crate::error::Error;
use crate::findings::{Finding, Reduction, Report, Verdict};
use crate::problem::{Problem, Target};
use crate::search::Search;

/// Asks for Deferent's own format, whatever the model.
const OWN_ENDING: &str = "json";

/// Refuses, before a search, a witness file that could not be written after it.
pub(crate) fn prepare_witness(
    problem: &Problem,
    path: &Path,
    registry: &Registry,
) -> Result<(), Error> {
    if let (ending @ ("vcd" | "csv"), None) =
        (extension(path).as_str(), registry.writer_for(Product::Witness, path))
    {
        let message = format!("a .{ending} file is written by --{ending}, not --witness");
        return Err(Error::input(message));
    }
    witness_writer(problem, path, registry).map_or(Ok(()), |writer| admit(problem, writer))
}

/// Keeps the search to proofs that the certificate file can hold, or refuses the file.
pub(crate) fn prepare_certificate(
    problem: &Problem,
    path: &Path,
    registry: &Registry,
    search: &mut Search,
) -> Result<(), Error> {
    let Some(writer) = registry.writer_for(Product::Certificate, path) else { return Ok(()) };
    search.options.allow_simple_path &= writer.holds_simple_paths();
    search.needs_rounds = writer.holds_liveness() && problem.goals.len() == 1;
    admit(problem, writer)
}

/// A model always fits its own format, and trying would take long for a large circuit.
fn admit(problem: &Problem, writer: &dyn Writer) -> Result<(), Error> {
    if !problem.is_native_to(writer) {
        writer.admit(&problem.asked_system())?;
    }
    Ok(())
}

/// `None` stands for Deferent's own format.
fn witness_writer<'a>(
    problem: &Problem,
    path: &Path,
    registry: &'a Registry,
) -> Option<&'a dyn Writer> {
    let by_ending = registry.writer_for(Product::Witness, path);
    if by_ending.is_some() || extension(path) == OWN_ENDING {
        return by_ending;
    }
    let mut writers = registry.writers().iter().rev().map(|writer| &**writer);
    writers.find(|&writer| writer.product() == Product::Witness && problem.is_native_to(writer))
}

pub(crate) fn witness(report: &Report, path: &Path, registry: &Registry) -> Result<Written, Error> {
    if report.findings.iter().all(|finding| finding.trace().is_none()) {
        return Ok(Written::nothing(path, "there is no counterexample"));
    }
    let Some(writer) = witness_writer(&report.problem, path, registry) else {
        return Ok(Written::of(Stored::of_runs(report).to_bytes()));
    };
    let mut notes = Vec::new();
    let bytes = competition::witnesses(report, writer, &mut notes)?;
    if bytes.is_empty() {
        return Ok(Written::nothing(path, "only a run-time fault has a counterexample"));
    }
    Ok(Written { notes, ..Written::of(bytes) })
}

pub(crate) fn certificate(
    report: &Report,
    path: &Path,
    registry: &Registry,
) -> Result<Written, Error> {
    let is_reached = |f: &Finding| f.trace().is_some() && f.verdict() == Verdict::Proved;
    if !report.findings.iter().any(|f| f.certificate().is_some() || is_reached(f)) {
        return Ok(Written::nothing(path, "there is no proof"));
    }
    let mut notes = Vec::new();
    let Some(writer) = registry.writer_for(Product::Certificate, path) else {
        let bytes = Stored::of_proofs(report, &mut notes)?.to_bytes();
        return Ok(Written { notes, ..Written::of(bytes) });
    };
    let system = report.problem.asked_system();
    let asked: Vec<&Finding> =
        report.findings.iter().filter(|finding| !finding.goal.is_aside).collect();
    let is_safety_proof =
        |f: &&Finding| matches!(f.goal.target, Target::Safety(_)) && f.certificate().is_some();
    let joint;
    let mut content = Content::new(&system);
    if let ([only], true) = (&asked[..], writer.holds_liveness())
        && let (Some(Reduction::Rounds(rounds) | Reduction::Ranked(rounds)), Some(proof)) =
            (only.reduction, only.certificate())
    {
        (content.rounds, content.proof) = (Some(rounds), Some(proof));
    } else if asked.iter().all(is_safety_proof) {
        joint = joint_proof(&system, asked.iter().filter_map(|finding| finding.certificate()));
        content.proof =
            joint.as_ref().filter(|proof| !proof.simple_path || writer.holds_simple_paths());
    } else {
        let reason = "this format needs every property to be a proved invariant; see --only";
        return Ok(Written::nothing(path, reason));
    }
    if content.proof.is_none() {
        return Ok(Written::nothing(path, "these proofs do not combine into one; see --only"));
    }
    let bytes = writer.write(&content, &mut notes)?;
    if writer.native_to().is_some() && !is_about_the_file_itself(&report.problem, writer) {
        notes.push(format!(
            "{} is about the circuit that `deferent export` writes with the same options: \
             give that to certifaiger, which would refuse it for the model's own file",
            path.display()
        ));
    }
    Ok(Written { notes, ..Written::of(bytes) })
}

/// Whether the model is in the writer's own format, and the question is just all of its properties.
fn is_about_the_file_itself(problem: &Problem, writer: &dyn Writer) -> bool {
    problem.is_native_to(writer)
        && problem.assumptions().is_empty()
        && problem.goals.len() == problem.model_properties
        && problem.goals.iter().all(|goal| goal.in_model.is_some())
}
