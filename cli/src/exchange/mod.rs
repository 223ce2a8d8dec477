//! What passes between Deferent and other tools, or a later run: models, traces and certificates.

pub(crate) mod certify;
pub(crate) mod circuit;
mod codec;
mod competition;
pub(crate) mod export;
mod stored;

use std::path::{Path, PathBuf};

use deferent_core::{Diagnostic, Lemmas, Place, Registry, System};
use deferent_frontends::aiger::Encoding;
use deferent_frontends::vmt;

use crate::check::findings::{Finding, Report, Verdict};
use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, QuestionArgs};
use crate::output;
use crate::outside::engine::Outsiders;
use crate::problem::{Problem, Target};
use crate::search::Search;
use circuit::{Circuit, Format, joint_proof};
use stored::{Contents, Question, Stored};

const HEADING: &str = "Evidence";

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct ExchangeArgs {
    /// Write the counterexamples: a circuit's in its own format, others and FILE.json in Deferent's
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    witness: Option<PathBuf>,
    /// Write the proofs: .aig or .aag as a witness circuit, .smt2 for an SMT solver, else as JSON
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    certificate: Option<PathBuf>,
    /// Start from the lemmas of an earlier certificate that still hold
    #[arg(long, value_name = "CERTIFICATE", help_heading = HEADING)]
    reuse: Option<PathBuf>,
    /// Let the programs that this TOML file defines join the race
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    outside: Vec<PathBuf>,
    /// Answer as in the hardware model checking competition: exit 10 unsafe, 20 safe, 0 unknown
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    pub hwmcc: bool,
}

/// A file's ending, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn encoding_of(path: &Path) -> Option<Encoding> {
    match extension(path).as_str() {
        "aig" => Some(Encoding::Binary),
        "aag" => Some(Encoding::Ascii),
        _ => None,
    }
}

/// The system with just the properties that were asked for. The faults aside come last.
fn asked_system(problem: &Problem) -> System {
    let mut system = problem.system.clone();
    let aside = problem.goals.iter().filter(|goal| goal.is_aside).count();
    system.properties.truncate(system.properties.len() - aside);
    system
}

/// The part of one `check` that reads and writes evidence.
pub(crate) struct Exchange<'a> {
    args: &'a ExchangeArgs,
    question: Question,
    /// The model's own format, if it is a circuit.
    native: Option<Format>,
    outsiders: Outsiders,
}

impl<'a> Exchange<'a> {
    pub fn new(
        args: &'a ExchangeArgs,
        model: &ModelArgs,
        asked: &QuestionArgs,
    ) -> Result<Exchange<'a>, Failure> {
        output::check_targets(&model.model, args.witness.iter().chain(&args.certificate))?;
        if let Some(ending @ ("vcd" | "csv")) = args.witness.as_deref().map(extension).as_deref() {
            return Err(Failure::input(format!(
                "a .{ending} file is written by --{ending}, not --witness"
            )));
        }
        Ok(Exchange {
            args,
            question: Question::of(model, asked),
            native: Format::of_model(&model.model),
            outsiders: Outsiders::read(&args.outside).map_err(Failure::input)?,
        })
    }

    /// `registry` with the outside programs as engines.
    pub fn engines(&self, registry: &Registry) -> Result<Registry, Failure> {
        self.outsiders.added_to(registry).map_err(Failure::input)
    }

    /// Sets the search up, and refuses now what could not be written after it.
    pub fn prepare(&self, problem: &Problem, search: &mut Search) -> Result<(), Failure> {
        self.outsiders.admit(&problem.system);
        if let Some(format) = self.witness_format().filter(|&format| Some(format) != self.native) {
            Circuit::new(asked_system(problem), format, &[])?.to_file(Encoding::Binary)?;
        }
        if self.certificate_encoding().is_some() {
            search.options.allow_simple_path = false;
            if self.native != Some(Format::Aiger) {
                Circuit::new(asked_system(problem), Format::Aiger, &[])?;
            }
        }
        if let Some(path) = &self.args.reuse {
            reuse(path, problem, search)?;
        }
        Ok(())
    }

    /// Writes what was asked for, and gives the exit code.
    pub fn conclude(&self, report: &Report) -> Result<Exit, Failure> {
        self.outsiders.await_their_end();
        if let Some(path) = &self.args.witness {
            save(path, self.witness(report)?)?;
        }
        if let Some(path) = &self.args.certificate {
            save(path, self.certificate(path, report)?)?;
        }
        if !self.args.hwmcc {
            return Ok(report.exit());
        }
        competition::print(report, self.native.filter(|_| self.args.witness.is_none()))
    }

    /// `None` stands for Deferent's own format.
    fn witness_format(&self) -> Option<Format> {
        match extension(self.args.witness.as_ref()?).as_str() {
            "json" => None,
            "aiw" => Some(Format::Aiger),
            "btorwit" => Some(Format::Btor2),
            _ => self.native,
        }
    }

    fn certificate_encoding(&self) -> Option<Encoding> {
        encoding_of(self.args.certificate.as_ref()?)
    }

    fn witness(&self, report: &Report) -> Result<Written, Failure> {
        if report.findings.iter().all(|finding| finding.trace().is_none()) {
            return Ok(Err("there is no counterexample"));
        }
        let Some(format) = self.witness_format() else {
            return Ok(Ok(Stored::of_runs(self.question.clone(), report).to_bytes()));
        };
        let text = competition::witnesses(report, format, self.native == Some(format))?;
        Ok(if text.is_empty() {
            Err("only a run-time fault has a counterexample")
        } else {
            Ok(text.into())
        })
    }

    fn certificate(&self, path: &Path, report: &Report) -> Result<Written, Failure> {
        let is_reached = |f: &Finding| f.trace().is_some() && f.verdict() == Verdict::Proved;
        if !report.findings.iter().any(|f| f.certificate().is_some() || is_reached(f)) {
            return Ok(Err("there is no proof"));
        }
        let encoding = self.certificate_encoding();
        if encoding.is_none() && extension(path) != "smt2" {
            return Ok(Ok(Stored::of_proofs(self.question.clone(), report)?.to_bytes()));
        }
        let mut system = asked_system(&report.problem);
        let asked = || report.findings.iter().filter(|finding| !finding.goal.is_aside);
        let safety_proof = |f: &'_ Finding| {
            matches!(f.goal.target, Target::Safety(_)) && f.certificate().is_some()
        };
        if !asked().all(safety_proof) {
            return Ok(Err(
                "this format needs every property to be a proved invariant; see --only",
            ));
        }
        let Some(proof) = joint_proof(&system, asked().filter_map(Finding::certificate)) else {
            return Ok(Err("these proofs do not combine into one; see --only"));
        };
        let Some(encoding) = encoding else {
            let properties = Vec::from_iter(0..system.properties.len());
            return Ok(Ok(vmt::write_certificate(&system, &properties, &proof)?.into()));
        };
        system.terms = proof.lemmas.terms;
        let circuit = Circuit::new(system, Format::Aiger, &proof.lemmas.roots)?;
        Ok(Ok(circuit.witness_circuit(proof.depth, encoding)?))
    }
}

/// A file's bytes, or why there is nothing to write.
type Written = Result<Vec<u8>, &'static str>;

fn save(path: &Path, written: Written) -> Result<(), Failure> {
    match written {
        Ok(bytes) => output::write_file(path, &bytes)?,
        Err(reason) => output::tell("note", format!("{} is not written: {reason}", path.display())),
    }
    Ok(())
}

/// Hands the race what an earlier certificate claims. The race trusts none of it.
fn reuse(path: &Path, problem: &Problem, search: &mut Search) -> Result<(), Failure> {
    let system = &problem.system;
    let options = &mut search.options;
    match Contents::read(path)? {
        Contents::Stored(stored) if !stored.is_trace() => {
            let mut lemmas = Lemmas { terms: system.terms.clone(), roots: Vec::new() };
            for proof in stored.proofs.iter().filter(|proof| proof.liveness.is_none()) {
                lemmas.roots.extend(proof.lemmas_in(system, &mut lemmas.terms));
                options.hint_depth = options.hint_depth.max(proof.depth);
            }
            options.hints = Some(lemmas);
        }
        Contents::WitnessCircuit => {
            options.hints =
                Some(Circuit::new(system.clone(), Format::Aiger, &[])?.lemmas_of(path)?);
        }
        _ => {
            return Err(Diagnostic::at(
                Place::whole_file(path),
                "this is a trace, not a certificate",
            )
            .into());
        }
    }
    Ok(())
}
