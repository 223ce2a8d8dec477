//! What a check has found.

use std::fmt;

use deferent_core::{Certificate, Op, Place, Sort, Term, Trace};
use deferent_engines::{Answer, Outcome};
use rustc_hash::FxHashSet;

use crate::exit::Exit;
use crate::problem::{Goal, GoalKind, Problem};
use crate::table::Table;

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Falsified,
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Proved => "proved",
            Verdict::Falsified => "falsified",
            Verdict::Unknown => "unknown",
        })
    }
}

/// The safety question that stood in for a liveness goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// See [`System::add_lasso_monitors`](deferent_core::System::add_lasso_monitors).
    Lasso,
    /// See [`System::add_round_counter`](deferent_core::System::add_round_counter).
    Rounds(u64),
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reduction::Lasso => f.write_str("liveness-to-safety"),
            Reduction::Rounds(rounds) => write!(f, "k-liveness with k = {rounds}"),
        }
    }
}

/// What a proof could not do without.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    pub actors: Vec<String>,
    pub assumptions: Vec<String>,
}

/// The answer for one goal.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub goal: Goal,
    pub outcome: Outcome,
    pub reduction: Option<Reduction>,
    /// The step of a lasso that follows its last.
    pub loop_start: Option<usize>,
    pub table: Option<Table>,
    /// Whether a run with ideal numbers also happens with machine numbers, where that was tried.
    pub recurs_on_machine: Option<bool>,
    /// Whether the run may rest on something that is not modelled.
    pub possibly_spurious: bool,
    /// Whether the proof is known to be empty.
    pub is_vacuous: bool,
    pub needs: Option<Needs>,
    pub notes: Vec<String>,
}

impl Finding {
    pub fn new(goal: &Goal, outcome: Outcome) -> Finding {
        let mut finding = Finding {
            goal: goal.clone(),
            outcome,
            reduction: None,
            loop_start: None,
            table: None,
            recurs_on_machine: None,
            possibly_spurious: false,
            is_vacuous: false,
            needs: None,
            notes: Vec::new(),
        };
        if finding.is_vouched() {
            finding.notes.push("the verdict came without evidence that can be checked".to_owned());
        }
        finding
    }

    pub fn verdict(&self) -> Verdict {
        match (&self.outcome.answer, self.goal.kind == GoalKind::Reach) {
            (Answer::Unknown(_), _) => Verdict::Unknown,
            (Answer::Proved(_), false) | (Answer::Falsified(_), true) => Verdict::Proved,
            (Answer::Proved(_), true) | (Answer::Falsified(_), false) => Verdict::Falsified,
        }
    }

    /// A counterexample, or the witness of a `reach`.
    pub fn trace(&self) -> Option<&Trace> {
        match &self.outcome.answer {
            Answer::Falsified(trace) if !trace.steps.is_empty() => Some(trace),
            _ => None,
        }
    }

    pub fn certificate(&self) -> Option<&Certificate> {
        match &self.outcome.answer {
            Answer::Proved(certificate) if !certificate.is_absent() => Some(certificate),
            _ => None,
        }
    }

    /// Whether the verdict rests on an engine's word alone.
    pub fn is_vouched(&self) -> bool {
        let has_evidence = self.trace().is_some() || self.certificate().is_some();
        self.reason().is_none() && !self.outcome.certified && !has_evidence
    }

    /// Why it is unknown.
    pub fn reason(&self) -> Option<&str> {
        match &self.outcome.answer {
            Answer::Unknown(reason) => Some(reason),
            _ => None,
        }
    }

    /// The first `limit` lemmas of the proof in the model's names, and how many it has in all.
    pub fn invariant(&self, limit: usize) -> (Vec<String>, usize) {
        self.lemmas(limit, 0)
    }

    /// As [`Finding::invariant`], without the properties that were proved with this one.
    pub fn auxiliary_lemmas(&self, limit: usize) -> (Vec<String>, usize) {
        self.lemmas(limit, self.outcome.joint_claims)
    }

    fn lemmas(&self, limit: usize, left_out: usize) -> (Vec<String>, usize) {
        let Some(certificate) = self.certificate() else { return (Vec::new(), 0) };
        let (lemmas, roots) = (&certificate.lemmas, certificate.roots_without_aids());
        let roots = &roots[..roots.len().saturating_sub(left_out)];
        let parts = roots.iter().flat_map(|&root| lemmas.terms.flatten(Op::And, root));
        let mut seen = FxHashSet::from_iter([Term::TRUE]);
        let mut parts: Vec<Term> = parts.filter(|&part| seen.insert(part)).collect();
        // Equalities between gates come from preprocessing, and explain the least.
        let terms = &lemmas.terms;
        parts.sort_by_key(|&part| {
            terms.op(part) == Op::Eq && terms.sort(terms.args(part)[0]) == Sort::Bool
        });
        (parts.iter().take(limit).map(|&part| lemmas.terms.show(part)).collect(), parts.len())
    }
}

/// A state that no run enters, or a transition that none takes.
#[derive(Clone, Debug)]
pub(crate) struct Unreachable {
    pub machine: String,
    /// `state` or `transition`.
    pub kind: &'static str,
    pub name: String,
    pub place: Option<Place>,
}

/// Everything that one check has found.
pub(crate) struct Report {
    pub problem: Problem,
    /// In the order of the goals.
    pub findings: Vec<Finding>,
    pub unreachable: Vec<Unreachable>,
    pub warnings: Vec<String>,
    pub internal_errors: Vec<String>,
}

impl Report {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.findings.iter().filter(|finding| finding.verdict() == verdict).count()
    }

    pub fn exit(&self) -> Exit {
        if !self.internal_errors.is_empty() {
            Exit::INTERNAL
        } else if self.count(Verdict::Falsified) > 0 {
            Exit::FALSIFIED
        } else if self.count(Verdict::Unknown) > 0 {
            Exit::UNDECIDED
        } else {
            Exit::PROVED
        }
    }
}
