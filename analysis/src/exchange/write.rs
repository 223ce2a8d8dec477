//! The counterexamples and proofs of a report, as files.

use std::path::Path;

use deferent_frontends::aiger::Encoding;
use deferent_frontends::vmt;

use super::circuit::{Circuit, Format, joint_proof};
use super::stored::Stored;
use super::{Written, competition, encoding_of, extension};
use crate::error::Error;
use crate::findings::{Finding, Report, Verdict};
use crate::problem::{Problem, Target};
use crate::search::Search;

/// Refuses, before a search, a witness file that could not be written after it.
pub(crate) fn prepare_witness(problem: &Problem, path: &Path) -> Result<(), Error> {
    if let ending @ ("vcd" | "csv") = extension(path).as_str() {
        let message = format!("a .{ending} file is written by --{ending}, not --witness");
        return Err(Error::input(message));
    }
    let foreign = witness_format(problem, path).filter(|&f| Some(f) != Format::native_to(problem));
    if let Some(format) = foreign {
        Circuit::new(problem.asked_system(), format, &[])?.to_file(Encoding::Binary)?;
    }
    Ok(())
}

/// Keeps the search to proofs that the certificate file can hold, or refuses the file.
pub(crate) fn prepare_certificate(
    problem: &Problem,
    path: &Path,
    search: &mut Search,
) -> Result<(), Error> {
    if encoding_of(path).is_some() {
        search.options.allow_simple_path = false;
        if Format::native_to(problem) != Some(Format::Aiger) {
            Circuit::new(problem.asked_system(), Format::Aiger, &[])?;
        }
    }
    Ok(())
}

/// `None` stands for Deferent's own format.
fn witness_format(problem: &Problem, path: &Path) -> Option<Format> {
    match extension(path).as_str() {
        "json" => None,
        "aiw" => Some(Format::Aiger),
        "btorwit" => Some(Format::Btor2),
        _ => Format::native_to(problem),
    }
}

pub(crate) fn witness(report: &Report, path: &Path) -> Result<Written, Error> {
    if report.findings.iter().all(|finding| finding.trace().is_none()) {
        return Ok(Written::nothing(path, "there is no counterexample"));
    }
    let Some(format) = witness_format(&report.problem, path) else {
        return Ok(Written::of(Stored::of_runs(report).to_bytes()));
    };
    let mut notes = Vec::new();
    let text = competition::witnesses(report, format, &mut notes)?;
    if text.is_empty() {
        return Ok(Written::nothing(path, "only a run-time fault has a counterexample"));
    }
    Ok(Written { notes, ..Written::of(text) })
}

pub(crate) fn certificate(report: &Report, path: &Path) -> Result<Written, Error> {
    let is_reached = |f: &Finding| f.trace().is_some() && f.verdict() == Verdict::Proved;
    if !report.findings.iter().any(|f| f.certificate().is_some() || is_reached(f)) {
        return Ok(Written::nothing(path, "there is no proof"));
    }
    let encoding = encoding_of(path);
    if encoding.is_none() && extension(path) != "smt2" {
        let mut notes = Vec::new();
        let bytes = Stored::of_proofs(report, &mut notes)?.to_bytes();
        return Ok(Written { notes, ..Written::of(bytes) });
    }
    let mut system = report.problem.asked_system();
    let asked = || report.findings.iter().filter(|finding| !finding.goal.is_aside);
    let is_safety_proof =
        |f: &Finding| matches!(f.goal.target, Target::Safety(_)) && f.certificate().is_some();
    if !asked().all(is_safety_proof) {
        let reason = "this format needs every property to be a proved invariant; see --only";
        return Ok(Written::nothing(path, reason));
    }
    let Some(proof) = joint_proof(&system, asked().filter_map(Finding::certificate)) else {
        return Ok(Written::nothing(path, "these proofs do not combine into one; see --only"));
    };
    let Some(encoding) = encoding else {
        let properties = Vec::from_iter(0..system.properties.len());
        return Ok(Written::of(vmt::write_certificate(&system, &properties, &proof)?));
    };
    system.terms = proof.lemmas.terms;
    let circuit = Circuit::new(system, Format::Aiger, &proof.lemmas.roots)?;
    let mut written = Written::of(circuit.witness_circuit(proof.depth, encoding)?);
    if !is_about_the_file_itself(&report.problem) {
        written.notes.push(format!(
            "{} is about the circuit that `deferent export` writes with the same options: \
             give that to certifaiger, which would refuse it for the model's own file",
            path.display()
        ));
    }
    Ok(written)
}

/// Whether the model is an AIGER file, and the question is just all of its own properties.
fn is_about_the_file_itself(problem: &Problem) -> bool {
    Format::native_to(problem) == Some(Format::Aiger)
        && problem.assumptions().is_empty()
        && problem.goals.len() == problem.model_properties
        && problem.goals.iter().all(|goal| goal.in_model.is_some())
}
