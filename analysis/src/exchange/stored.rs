//! Deferent's own trace and certificate files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use deferent_core::{
    Certificate, Diagnostic, LoadOptions, Numbers, Place, Rational, Sort, Source, System, Term,
    Terms, Trace, Value,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::codec;
use super::universal::StoredUniversal;
use crate::error::Error;
use crate::findings::{Finding, Reduction, Report, Verdict};
use crate::problem::{Problem, Questions};

const VERSION: u64 = 1;
/// Only a file with a rank or a universal proof says so, and earlier releases go on reading the others.
const EXTENDED_VERSION: u64 = 2;
const TRACE: &str = "deferent-trace";
const CERTIFICATE: &str = "deferent-certificate";
/// No engine finds a deeper induction, and checking one unrolls the model this often.
const MAX_DEPTH: usize = 100_000;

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
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    covers: bool,
    set: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    free: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    component: Option<String>,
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
    /// For a bound on the rounds, the rows of the bits of its rank.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rank: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    for_all: Option<StoredUniversal>,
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
    fn of(problem: &Problem) -> Question {
        let asked = &problem.questions;
        let options = problem.origin.as_ref().map(|origin| origin.options.clone());
        let options = options.unwrap_or_default();
        let file = asked.property_file.as_ref().and_then(|path| std::path::absolute(path).ok());
        Question {
            properties: asked.properties.clone(),
            property_file: file.filter(|path| path.to_str().is_some()),
            assumptions: asked.assumptions.clone(),
            only: asked.only.clone(),
            covers: asked.covers,
            set: options.overrides,
            free: options.free,
            component: options.component,
            machine_numbers: options.numbers == Numbers::Machine,
            overflow: options.overflow,
            abstract_unknown: options.abstract_unknown,
            step: options.step.as_ref().map(ToString::to_string),
        }
    }

    /// Why the evidence is not about `problem`, if it was made with other cuts. A cut is never
    /// taken over from the file, or a proof of one part would pass for that of the whole model.
    pub fn other_cuts(&self, problem: &Problem) -> Option<String> {
        let asked = Question::of(problem);
        let [own, other] = [self, &asked].map(|q| (&q.component, BTreeSet::from_iter(&q.free)));
        if own == other || self.free.is_empty() && self.component.is_none() {
            return None;
        }
        let component = self.component.iter().map(|path| format!("--component '{path}'"));
        let free = self.free.iter().map(|name| format!("--free '{name}'"));
        let flags = component.chain(free).collect::<Vec<_>>().join(" ");
        Some(format!("is about another question: give {flags} to check it"))
    }

    /// Asks this question, unless the user asks one. The user's options for the model come first.
    pub fn fill_in(&self, options: &mut LoadOptions, asked: &mut Questions) {
        let has_statements = !(asked.properties.is_empty() && asked.assumptions.is_empty());
        if has_statements || asked.property_file.is_some() {
            return;
        }
        asked.properties.clone_from(&self.properties);
        asked.assumptions.clone_from(&self.assumptions);
        asked.property_file.clone_from(&self.property_file);
        asked.covers |= self.covers;
        if asked.only.is_empty() {
            asked.only.clone_from(&self.only);
        }
        if options.overrides.is_empty() {
            options.overrides.clone_from(&self.set);
        }
        if self.machine_numbers {
            options.numbers = Numbers::Machine;
        }
        options.overflow |= self.overflow;
        options.abstract_unknown |= self.abstract_unknown;
        let step = self.step.as_deref().and_then(codec::read_rational);
        options.step = options.step.take().or(step.filter(|step| *step > Rational::ZERO));
    }
}

impl Stored {
    fn new(format: &str, report: &Report) -> Stored {
        Stored {
            format: format.to_owned(),
            version: VERSION,
            question: Question::of(&report.problem),
            runs: Vec::new(),
            proofs: Vec::new(),
        }
    }

    pub fn of_runs(report: &Report) -> Stored {
        Stored { runs: runs(report, |_| true), ..Stored::new(TRACE, report) }
    }

    pub fn of_proofs(report: &Report, notes: &mut Vec<String>) -> Result<Stored, Error> {
        let system = &report.problem.system;
        let mut stored = Stored::new(CERTIFICATE, report);
        // What proves a `reach` is a run.
        stored.runs = runs(report, |finding| finding.verdict() == Verdict::Proved);
        let mut written: FxHashMap<*const Certificate, usize> = FxHashMap::default();
        for finding in &report.findings {
            let (Some(certificate), name) = (finding.certificate(), finding.goal.name.clone())
            else {
                continue;
            };
            // Its lemmas may speak of monitors that were there for the other claims.
            if finding.reduction.is_some() && system.justice.len() > 1 {
                notes.push(format!(
                    "the proof of `{name}` is stored only if it is checked with --only"
                ));
                continue;
            }
            if let Some(&at) = written.get(&std::ptr::from_ref(certificate)) {
                stored.proofs[at].properties.push(name);
                continue;
            }
            let (terms, mut lemmas) =
                codec::write_terms(system, &certificate.lemmas, &certificate.rank)
                    .ok_or_else(|| Error::internal("a lemma has a type that the model lacks"))?;
            let rank = lemmas.split_off(lemmas.len() - certificate.rank.len());
            let for_all = StoredUniversal::of(system, certificate);
            if !rank.is_empty() || for_all.is_some() {
                stored.version = EXTENDED_VERSION;
            }
            let liveness = finding.reduction.map(|reduction| match reduction {
                Reduction::Lasso => Liveness::Lasso,
                Reduction::Rounds(rounds) | Reduction::Ranked(rounds) => Liveness::Rounds(rounds),
            });
            let &Certificate { depth, simple_path, .. } = certificate;
            stored.proofs.push(Proof {
                properties: vec![name],
                liveness,
                depth,
                simple_path,
                lemmas,
                rank,
                for_all,
                terms,
            });
            written.insert(certificate, stored.proofs.len() - 1);
        }
        Ok(stored)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        (serde_json::to_string(self).expect("all keys and paths are text") + "\n").into_bytes()
    }

    pub fn parse(source: &Source) -> Result<Stored, Diagnostic> {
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
            (Some(TRACE | CERTIFICATE), Some(VERSION | EXTENDED_VERSION)) => {
                let stored: Stored = serde_json::from_str(source.text()).map_err(malformed)?;
                if stored.proofs.iter().all(|proof| (1..=MAX_DEPTH).contains(&proof.depth)) {
                    return Ok(stored);
                }
                format!("a proof's depth is from 1 to the limit of {MAX_DEPTH}")
            }
            (Some(TRACE | CERTIFICATE), Some(other)) => {
                format!("this is version {other}; Deferent reads {VERSION} and {EXTENDED_VERSION}")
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

    /// The bits of the rank, built in the arena of `system`, if all of them mean something there.
    pub fn rank_in(&self, system: &mut System) -> Option<Vec<Term>> {
        if self.rank.is_empty() {
            return Some(Vec::new());
        }
        let mut terms = system.terms.clone();
        let built = codec::read_terms(system, &mut terms, &self.terms);
        system.terms = terms;
        self.rank.iter().map(|&row| *built.get(row)?).collect()
    }

    pub fn certificate(&self, system: &System) -> Certificate {
        let widened = self.for_all.as_ref().map(|for_all| for_all.read(system));
        let (system, universal) =
            widened.as_ref().map_or((system, None), |(wider, it)| (wider, Some(it.clone())));
        let mut terms = system.terms.clone();
        let roots = self.lemmas_in(system, &mut terms);
        let mut certificate = Certificate::inductive(terms, roots);
        certificate.universal = universal;
        (certificate.depth, certificate.simple_path) = (self.depth, self.simple_path);
        certificate
    }
}
