//! The library's way to check a model.

use std::path::PathBuf;
use std::time::Duration;

use deferent_core::{Numbers, Registry};

use crate::check::decide::{Unobserved, add_advice, decide};
use crate::check::findings::{Finding, Verdict};
use crate::check::replay::MachineReplay;
use crate::check::require_goals;
use crate::exit::Failure;
use crate::options::{ModelArgs, QuestionArgs, SearchArgs};
use crate::problem::Problem;
use crate::stack::on_large_stack;
use crate::table::Table;

/// A model and what to ask of it. Each method is the option of `deferent check` that it names.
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
    model: ModelArgs,
    questions: QuestionArgs,
    search: SearchArgs,
}

/// What is known of one property. The evidence for a verdict has been checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub name: String,
    pub verdict: Verdict,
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
    pub fn new(model: impl Into<PathBuf>) -> Query {
        let model = ModelArgs { model: model.into(), ..ModelArgs::default() };
        Query { model, questions: QuestionArgs::default(), search: SearchArgs::default() }
    }

    /// `-p`
    pub fn property(mut self, text: impl Into<String>) -> Query {
        self.questions.property.push(text.into());
        self
    }

    /// `--assume`
    pub fn assume(mut self, text: impl Into<String>) -> Query {
        self.questions.assume.push(text.into());
        self
    }

    /// `--set`
    pub fn set(mut self, parameter: impl Into<String>, value: impl Into<String>) -> Query {
        self.model.set.push((parameter.into(), value.into()));
        self
    }

    /// `--class-path`
    pub fn class_path(mut self, folder: impl Into<PathBuf>) -> Query {
        self.model.class_path.push(folder.into());
        self
    }

    /// `--numbers`
    pub fn numbers(mut self, numbers: Numbers) -> Query {
        self.model.numbers = Some(numbers);
        self
    }

    /// `-e`
    pub fn engine(mut self, name: impl Into<String>) -> Query {
        self.search.engines.push(name.into());
        self
    }

    /// `-t`
    pub fn timeout(mut self, timeout: Duration) -> Query {
        self.search.timeout = Some(timeout);
        self
    }

    /// Gives an answer for each property: those of the query first, in order, then the model's.
    pub fn check(&self, registry: &Registry) -> Result<Vec<Answer>, Failure> {
        on_large_stack(|| self.answers(registry))
    }

    fn answers(&self, registry: &Registry) -> Result<Vec<Answer>, Failure> {
        let search = self.search.search(registry)?;
        let questions = self.questions.questions(&self.model.model)?;
        let problem = Problem::new(self.model.load(registry, Numbers::Ideal)?, &questions)?;
        require_goals(&problem)?;
        let machine = MachineReplay::new(&self.model, &questions, registry);
        let mut report = decide(problem, &search, Some(&machine), &mut Unobserved);
        add_advice(&mut report, &search);
        if !report.internal_errors.is_empty() {
            return Err(Failure::internal(report.internal_errors.join("; ")));
        }
        let general = [&report.problem.system.notes[..], &report.warnings].concat();
        Ok(report.findings.iter().map(|finding| answer(finding, &general)).collect())
    }
}

fn answer(finding: &Finding, general_notes: &[String]) -> Answer {
    let notes = finding.notes.iter().chain(general_notes).map(String::as_str);
    Answer {
        name: finding.goal.name.clone(),
        verdict: finding.verdict(),
        engine: finding.outcome.engine.clone(),
        depth: finding.outcome.depth,
        invariant: finding.invariant(usize::MAX).0,
        run: finding.table.clone(),
        is_vacuous: finding.is_vacuous,
        notes: finding.reason().into_iter().chain(notes).map(str::to_owned).collect(),
    }
}
