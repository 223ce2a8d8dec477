//! Evidence from elsewhere, of any kind. None of it is trusted.

use std::path::{Path, PathBuf};

use deferent_core::{Certificate, Diagnostic, Lemmas, LoadOptions, Place, Source, Trace};

use super::circuit::{ExportedCircuit, Format};
use super::stored::Stored;
use crate::error::Error;
use crate::problem::{Problem, Questions};
use crate::search::Search;

/// A proof or a counterexample for [`Session::certify`](crate::Session::certify) to check.
pub struct Evidence {
    pub(super) contents: Contents,
    /// How messages speak of it.
    pub(super) label: String,
}

pub(super) enum Contents {
    Stored(Box<Stored>),
    Witness(Format, Source),
    WitnessCircuit(PathBuf),
    /// A value, and the name of the property that it is for.
    Proof(String, Box<Certificate>),
    Run(String, Trace),
}

impl Evidence {
    /// Reads a trace or certificate of Deferent's, an AIGER or BTOR2 witness, or a witness circuit.
    pub fn read(path: &Path) -> Result<Evidence, Error> {
        Ok(Evidence { contents: Contents::read(path)?, label: path.display().to_string() })
    }

    /// A certificate for the safety property of this name, over the problem's own terms.
    pub fn proof(property: impl Into<String>, certificate: Certificate) -> Evidence {
        let contents = Contents::Proof(property.into(), certificate.into());
        Evidence { contents, label: "the certificate".to_owned() }
    }

    /// A run against the property of this name, over the problem's own terms.
    pub fn run(property: impl Into<String>, trace: Trace) -> Evidence {
        Evidence { contents: Contents::Run(property.into(), trace), label: "the trace".to_owned() }
    }

    /// Completes how `model` is to be read and asked, from what the evidence remembers of its
    /// check. Questions that have a property or an assumption of their own stay as they are.
    pub fn complete(&self, model: &Path, options: &mut LoadOptions, questions: &mut Questions) {
        match &self.contents {
            Contents::Stored(stored) => stored.question.fill_in(options, questions),
            // A witness counts the properties of the whole file.
            Contents::Witness(format, _) if Format::of_model(model) == Some(*format) => {
                questions.only.clear();
            }
            _ => {}
        }
    }
}

impl Contents {
    /// Goes by what the file holds, whatever it is called.
    pub fn read(path: &Path) -> Result<Contents, Diagnostic> {
        let bytes = Source::read_bytes(path)?;
        if bytes.starts_with(b"aig ") {
            return Ok(Contents::WitnessCircuit(path.to_owned()));
        }
        let source = Source::decode(path, &bytes, None);
        let mut lines = source.text().lines().map(str::trim);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(['c', ';']));
        let problem = match first.unwrap_or_default() {
            "0" | "1" | "2" => return Ok(Contents::Witness(Format::Aiger, source)),
            "sat" => return Ok(Contents::Witness(Format::Btor2, source)),
            line if line.starts_with("aag") => {
                return Ok(Contents::WitnessCircuit(path.to_owned()));
            }
            line if line.starts_with('{') => {
                return Ok(Contents::Stored(Stored::parse(&source)?.into()));
            }
            line if line.starts_with('(') => "an SMT-LIB certificate is for an SMT solver to check",
            _ => "this is no trace, certificate, witness or witness circuit",
        };
        Err(Diagnostic::at(Place::whole_file(path), problem))
    }
}

/// Hands the race what an earlier certificate claims. The race trusts none of it.
pub(crate) fn reuse(path: &Path, problem: &Problem, search: &mut Search) -> Result<(), Error> {
    let system = &*problem.system;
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
        Contents::WitnessCircuit(_) => {
            options.hints =
                Some(ExportedCircuit::new(system.clone(), Format::Aiger, &[])?.lemmas_of(path)?);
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
