//! Deferent's own trace and certificate files, and how any evidence file is told from the others.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use deferent_core::{
    Certificate, Diagnostic, Numbers, Place, Rational, Sort, Source, System, Term, Terms, Trace,
    Value,
};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::circuit::Format;
use super::codec;
use crate::check::findings::{Finding, Reduction, Report, Verdict};
use crate::exit::Failure;
use crate::options::{ModelArgs, QuestionArgs};
use crate::output;

const VERSION: u64 = 1;
const TRACE: &str = "deferent-trace";
const CERTIFICATE: &str = "deferent-certificate";
/// No engine finds a deeper induction, and checking one unrolls the model this often.
const MAX_DEPTH: usize = 100_000;

pub(super) enum Contents {
    Stored(Box<Stored>),
    Witness(Format, Source),
    WitnessCircuit,
}

impl Contents {
    /// Goes by what the file holds, whatever it is called.
    pub fn read(path: &Path) -> Result<Contents, Diagnostic> {
        let bytes = Source::read_bytes(path)?;
        if bytes.starts_with(b"aig ") {
            return Ok(Contents::WitnessCircuit);
        }
        let source = Source::decode(path, &bytes, None);
        let mut lines = source.text().lines().map(str::trim);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(['c', ';']));
        let problem = match first.unwrap_or_default() {
            "0" | "1" | "2" => return Ok(Contents::Witness(Format::Aiger, source)),
            "sat" => return Ok(Contents::Witness(Format::Btor2, source)),
            line if line.starts_with("aag") => return Ok(Contents::WitnessCircuit),
            line if line.starts_with('{') => {
                return Ok(Contents::Stored(Stored::parse(&source)?.into()));
            }
            line if line.starts_with('(') => "an SMT-LIB certificate is for an SMT solver to check",
            _ => "this is no trace, certificate, witness or witness circuit",
        };
        Err(Diagnostic::at(Place::whole_file(path), problem))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Stored {
    format: String,
    version: u64,
    #[serde(default)]
    pub question: Question,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<Run>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proofs: Vec<Proof>,
}

/// The options of the `check` that made the file.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Question {
    properties: Vec<String>,
    property_file: Option<PathBuf>,
    assumptions: Vec<String>,
    only: Vec<String>,
    set: Vec<(String, String)>,
    machine_numbers: bool,
    overflow: bool,
    abstract_unknown: bool,
    step: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Run {
    pub property: String,
    steps: Vec<BTreeMap<String, Json>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Proof {
    pub properties: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub liveness: Option<Liveness>,
    pub depth: usize,
    simple_path: bool,
    /// Rows of `terms`.
    lemmas: Vec<usize>,
    terms: Vec<Json>,
}

/// The safety question that a proof of liveness answers.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Liveness {
    Lasso,
    Rounds(u64),
}

impl Question {
    pub fn of(model: &ModelArgs, asked: &QuestionArgs) -> Question {
        let property_file = asked.props.as_ref().and_then(|path| std::path::absolute(path).ok());
        Question {
            properties: asked.property.clone(),
            property_file: property_file.filter(|path| path.to_str().is_some()),
            assumptions: asked.assume.clone(),
            only: asked.only.clone(),
            set: model.set.clone(),
            machine_numbers: model.numbers == Some(Numbers::Machine),
            overflow: model.overflow,
            abstract_unknown: model.abstract_unknown,
            step: model.step.as_ref().map(ToString::to_string),
        }
    }

    /// Asks this question, unless the user asks one. The user's options for the model come first.
    pub fn fill_in(&self, model: &mut ModelArgs, asked: &mut QuestionArgs) {
        if asked.props.is_some() || !(asked.property.is_empty() && asked.assume.is_empty()) {
            return;
        }
        (asked.property, asked.assume) = (self.properties.clone(), self.assumptions.clone());
        asked.props.clone_from(&self.property_file);
        if asked.only.is_empty() {
            asked.only.clone_from(&self.only);
        }
        if model.set.is_empty() {
            model.set.clone_from(&self.set);
        }
        model.numbers = model.numbers.or(self.machine_numbers.then_some(Numbers::Machine));
        model.overflow |= self.overflow;
        model.abstract_unknown |= self.abstract_unknown;
        let step = self.step.as_deref().and_then(codec::read_rational);
        model.step = model.step.take().or(step.filter(|step| *step > Rational::ZERO));
    }
}

impl Stored {
    fn new(format: &str, question: Question) -> Stored {
        Stored {
            format: format.to_owned(),
            version: VERSION,
            question,
            runs: Vec::new(),
            proofs: Vec::new(),
        }
    }

    pub fn of_runs(question: Question, report: &Report) -> Stored {
        Stored { runs: runs(report, |_| true), ..Stored::new(TRACE, question) }
    }

    pub fn of_proofs(question: Question, report: &Report) -> Result<Stored, Failure> {
        let system = &report.problem.system;
        let mut stored = Stored::new(CERTIFICATE, question);
        // What proves a `reach` is a run.
        stored.runs = runs(report, |finding| finding.verdict() == Verdict::Proved);
        let mut written: Vec<&Certificate> = Vec::new();
        for finding in &report.findings {
            let (Some(certificate), name) = (finding.certificate(), finding.goal.name.clone())
            else {
                continue;
            };
            // Its lemmas may speak of monitors that were there for the other claims.
            if finding.reduction.is_some() && system.justice.len() > 1 {
                output::warn(format!(
                    "the proof of `{name}` is stored only if it is checked with --only"
                ));
                continue;
            }
            if let Some(at) = written.iter().position(|known| std::ptr::eq(*known, certificate)) {
                stored.proofs[at].properties.push(name);
                continue;
            }
            let (terms, lemmas) = codec::write_terms(system, &certificate.lemmas)
                .ok_or_else(|| Failure::internal("a lemma has a type that the model lacks"))?;
            let liveness = finding.reduction.map(|reduction| match reduction {
                Reduction::Lasso => Liveness::Lasso,
                Reduction::Rounds(rounds) => Liveness::Rounds(rounds),
            });
            let &Certificate { depth, simple_path, .. } = certificate;
            stored.proofs.push(Proof {
                properties: vec![name],
                liveness,
                depth,
                simple_path,
                lemmas,
                terms,
            });
            written.push(certificate);
        }
        Ok(stored)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        (serde_json::to_string(self).expect("all keys and paths are text") + "\n").into_bytes()
    }

    fn parse(source: &Source) -> Result<Stored, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<String>,
            version: Option<u64>,
        }
        let whole = Place::whole_file(source.path());
        let malformed = |error: serde_json::Error| {
            let place =
                Place { line: error.line() as u32, column: error.column() as u32, ..whole.clone() };
            Diagnostic::at(place, error.to_string().split(" at line ").next().unwrap_or_default())
        };
        let header: Header = serde_json::from_str(source.text()).map_err(malformed)?;
        let problem = match (header.format.as_deref(), header.version) {
            (Some(TRACE | CERTIFICATE), Some(VERSION)) => {
                let stored: Stored = serde_json::from_str(source.text()).map_err(malformed)?;
                if stored.proofs.iter().all(|proof| (1..=MAX_DEPTH).contains(&proof.depth)) {
                    return Ok(stored);
                }
                format!("a proof's depth is from 1 to the limit of {MAX_DEPTH}")
            }
            (Some(TRACE | CERTIFICATE), Some(other)) => {
                format!("this is version {other}; Deferent reads {VERSION}")
            }
            _ => "this JSON is no trace or certificate of Deferent's".to_owned(),
        };
        Err(Diagnostic::at(whole, problem))
    }

    pub fn is_trace(&self) -> bool {
        self.format == TRACE
    }
}

fn runs(report: &Report, is_wanted: fn(&Finding) -> bool) -> Vec<Run> {
    let terms = &report.problem.system.terms;
    let step = |given: &Vec<(Term, Value)>| {
        given
            .iter()
            .map(|(var, value)| (terms.name(*var).into(), codec::write_value(terms, value)))
            .collect()
    };
    let runs = report.findings.iter().filter(|finding| is_wanted(finding)).filter_map(|finding| {
        let steps = finding.trace()?.steps.iter().map(step).collect();
        Some(Run { property: finding.goal.name.clone(), steps })
    });
    runs.collect()
}

impl Run {
    pub fn trace(&self, system: &System) -> Result<Trace, String> {
        let variables = codec::variables(system);
        let given = |(name, json): (&String, &Json)| {
            let var = *variables
                .get(name.as_str())
                .ok_or_else(|| format!("the model has no `{name}`"))?;
            let value = codec::read_value(&system.terms, system.terms.sort(var), json);
            Ok((var, value.ok_or_else(|| format!("{json} is no value of `{name}`"))?))
        };
        let steps = self.steps.iter().map(|step| step.iter().map(given).collect());
        steps.collect::<Result<_, String>>().map(Trace::new)
    }
}

impl Proof {
    /// The lemmas that mean something for `system`. Leaving one out can make no false proof.
    pub fn lemmas_in(&self, system: &System, terms: &mut Terms) -> Vec<Term> {
        let built = codec::read_terms(system, terms, &self.terms);
        let lemmas = self.lemmas.iter().filter_map(|&row| *built.get(row)?);
        lemmas.filter(|&lemma| terms.sort(lemma) == Sort::Bool).collect()
    }

    pub fn certificate(&self, system: &System) -> Certificate {
        let mut terms = system.terms.clone();
        let roots = self.lemmas_in(system, &mut terms);
        let mut certificate = Certificate::inductive(terms, roots);
        (certificate.depth, certificate.simple_path) = (self.depth, self.simple_path);
        certificate
    }
}
