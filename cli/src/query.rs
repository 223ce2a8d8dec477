//! The short way to check a model file.

use std::path::PathBuf;
use std::time::Duration;

use deferent_analysis::{
    CheckOptions, Error, Finding, Limits, Questions, Session, Table, Vacuity, Verdict,
};
use deferent_core::{LoadOptions, Numbers, Registry};

/// A model and what to ask of it. Each method is the option of `deferent check` that it names.
/// A [`Session`] can do more.
///
/// ```
/// use deferent::{Query, Verdict};
///
/// let answers = Query::new("examples/properties/arbiter.btor2")
///     .property("!grant_b")
///     .assume("!request_b")
///     .engine("ic3")
///     .timeout(std::time::Duration::from_secs(60))
///     .check(&deferent::registry())?;
/// assert_eq!(answers[0].verdict, Verdict::Proved);
/// # Ok::<(), deferent::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    model: PathBuf,
    options: LoadOptions,
    questions: Questions,
    limits: Limits,
}

/// What is known of one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The name that it was given, or else its text.
    pub name: String,
    /// Whether it holds.
    pub verdict: Verdict,
    /// Whether evidence for the verdict was checked. Only a plugin can give a verdict without any.
    pub is_checked: bool,
    /// The engine that decided it.
    pub engine: Option<String>,
    /// The tick in which it fails, the depth of its proof, or the last tick that was cleared.
    pub depth: Option<usize>,
    /// The lemmas of its proof, in the model's names.
    pub invariant: Vec<String>,
    /// The counterexample, or the witness of a `reach`.
    pub run: Option<Table>,
    /// Whether the proof is known to be empty.
    pub is_vacuous: bool,
    /// Why it is unknown, and what else a reader should know.
    pub notes: Vec<String>,
}

impl Query {
    /// Asks nothing yet, which is whether the model's own properties hold.
    pub fn new(model: impl Into<PathBuf>) -> Query {
        let (options, questions, limits) = Default::default();
        Query { model: model.into(), options, questions, limits }
    }

    /// `-p`
    pub fn property(mut self, text: impl Into<String>) -> Query {
        self.questions = self.questions.property(text);
        self
    }

    /// `--assume`
    pub fn assume(mut self, text: impl Into<String>) -> Query {
        self.questions = self.questions.assume(text);
        self
    }

    /// `--set`
    pub fn set(mut self, parameter: impl Into<String>, value: impl Into<String>) -> Query {
        self.options.overrides.push((parameter.into(), value.into()));
        self
    }

    /// `--free`
    pub fn free(mut self, signal: impl Into<String>) -> Query {
        self.options.free.push(signal.into());
        self
    }

    /// `--component`
    pub fn component(mut self, path: impl Into<String>) -> Query {
        self.options.component = Some(path.into());
        self
    }

    /// `--class-path`
    pub fn class_path(mut self, folder: impl Into<PathBuf>) -> Query {
        self.options.class_path.push(folder.into());
        self
    }

    /// `--numbers`
    pub fn numbers(mut self, numbers: Numbers) -> Query {
        self.options.numbers = numbers;
        self
    }

    /// `-e`
    pub fn engine(mut self, name: impl Into<String>) -> Query {
        self.limits = self.limits.engine(name);
        self
    }

    /// `-t`
    pub fn timeout(mut self, timeout: Duration) -> Query {
        self.limits = self.limits.timeout(timeout);
        self
    }

    /// Gives an answer for each property: those of the query first, in order, then the model's.
    pub fn check(&self, registry: &Registry) -> Result<Vec<Answer>, Error> {
        let session = Session::new(registry, self.limits.clone());
        let problem = session.load(&self.model, &self.options)?.ask(&self.questions)?;
        let report = session.check(&problem, &CheckOptions::default(), &mut ())?;
        if !report.internal_errors.is_empty() {
            return Err(Error::internal(report.internal_errors.join("; ")));
        }
        let general = [&problem.system().notes[..], &report.warnings].concat();
        Ok(report.findings.iter().map(|finding| answer(finding, &general)).collect())
    }
}

fn answer(finding: &Finding, general_notes: &[String]) -> Answer {
    let notes = finding.notes.iter().chain(general_notes).map(String::as_str);
    Answer {
        name: finding.name().to_owned(),
        verdict: finding.verdict(),
        is_checked: finding.is_checked(),
        engine: finding.engine().map(str::to_owned),
        depth: finding.depth(),
        invariant: finding.invariant(usize::MAX).0,
        run: finding.table.clone(),
        is_vacuous: finding.vacuity == Vacuity::Vacuous,
        notes: finding.reason().into_iter().chain(notes).map(str::to_owned).collect(),
    }
}
