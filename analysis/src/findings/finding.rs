//! What is known of one property.

use std::fmt;

use deferent_core::{Certificate, Op, Place, Sort, Term, Trace};
use deferent_engines::{Answer, Outcome};
use rustc_hash::FxHashSet;

use super::{Explanation, Table};
use crate::problem::{Goal, GoalKind};

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds.
    Proved,
    /// It does not hold.
    Falsified,
    /// Neither is known.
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
#[non_exhaustive]
pub enum Reduction {
    /// Liveness-to-safety: see [`System::add_lasso_monitors`](deferent_core::System::add_lasso_monitors).
    Lasso,
    /// k-liveness with this k: see [`System::add_round_counter`](deferent_core::System::add_round_counter).
    Rounds(u64),
    /// The same with a [rank](Certificate::rank), where k bounds the rounds for each of its values.
    Ranked(u64),
}

impl Reduction {
    /// k-liveness with the rank that `proof` has, if any.
    pub(crate) fn of_ranked_rounds(proof: &Certificate, rounds: u64) -> Reduction {
        if proof.rank.is_empty() { Reduction::Rounds(rounds) } else { Reduction::Ranked(rounds) }
    }
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reduction::Lasso => f.write_str("liveness-to-safety"),
            Reduction::Rounds(rounds) => write!(f, "k-liveness with k = {rounds}"),
            Reduction::Ranked(rounds) => write!(f, "k-liveness with a rank and k = {rounds}"),
        }
    }
}

/// Whether a proof is empty: true only because no run, or no run with its premise, exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vacuity {
    /// The search for empty proofs was skipped.
    #[default]
    NotChecked,
    /// That search ran out of its budget.
    Undecided,
    /// There is a run, and each premise holds on some run.
    NotVacuous,
    /// The proof is empty.
    Vacuous,
}

impl fmt::Display for Vacuity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Vacuity::NotChecked => "not checked",
            Vacuity::Undecided => "undecided",
            Vacuity::NotVacuous => "not vacuous",
            Vacuity::Vacuous => "vacuous",
        })
    }
}

/// What a proof could not do without.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Needs {
    /// The paths of the components.
    pub actors: Vec<String>,
    /// The names of the user's assumptions.
    pub assumptions: Vec<String>,
}

/// The answer for one property, with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub(crate) goal: Goal,
    pub(crate) outcome: Outcome,
    /// How a liveness property was decided.
    pub reduction: Option<Reduction>,
    /// The step of a lasso that follows its last.
    pub loop_start: Option<usize>,
    /// The [trace](Finding::trace), in the model's signals.
    pub table: Option<Table>,
    /// Whether a run with ideal numbers also happens with machine numbers, where that was tried.
    pub recurs_on_machine: Option<bool>,
    /// The tick in which a run with machine numbers breaks what is proved with ideal numbers.
    pub broken_on_machine: Option<usize>,
    /// Whether the run may rest on something that is not modelled.
    pub possibly_spurious: bool,
    /// For a run of a model with cuts: whether the uncut model has none like it, if that is known.
    pub needs_cut: Option<bool>,
    /// Whether it is a guarantee that fails on its component alone, though perhaps on no run of
    /// the model. It then has a [table](Finding::table) and a reason, but no trace.
    pub fails_alone: bool,
    /// Whether its proof holds those of contracts on their components.
    pub uses_contracts: bool,
    /// If the verdict is about a recurrence in place of differential equations: which one.
    pub discretised: Option<String>,
    /// If it is unknown: what was proved on the way, and where induction fails. It is part of the
    /// [advice](crate::CheckOptions::advice).
    pub explanation: Option<Explanation>,
    /// Whether the proof is empty.
    pub vacuity: Vacuity,
    /// What the proof needs, if [that was asked](crate::CheckOptions::explain).
    pub needs: Option<Needs>,
    /// What else a reader of this verdict should know.
    pub notes: Vec<String>,
}

impl Finding {
    pub(crate) fn new(goal: &Goal, outcome: Outcome) -> Finding {
        let mut finding = Finding {
            goal: goal.clone(),
            outcome,
            reduction: None,
            loop_start: None,
            table: None,
            recurs_on_machine: None,
            broken_on_machine: None,
            possibly_spurious: false,
            needs_cut: None,
            fails_alone: false,
            uses_contracts: false,
            discretised: None,
            explanation: None,
            vacuity: Vacuity::default(),
            needs: None,
            notes: Vec::new(),
        };
        if finding.is_claimed() {
            finding.notes.push("the verdict came without evidence that can be checked".to_owned());
        }
        finding
    }

    /// The same goal, as unknown for this reason.
    pub(crate) fn withdrawn(&self, reason: String) -> Finding {
        let unknown = Outcome::new(Answer::Unknown(reason), None);
        Finding::new(&self.goal, Outcome { seconds: self.outcome.seconds, ..unknown })
    }

    /// The name that the property was given, or else its text.
    pub fn name(&self) -> &str {
        &self.goal.name
    }

    /// What the property claims.
    pub fn kind(&self) -> GoalKind {
        self.goal.kind
    }

    /// Where the property is stated, or where the fault would happen.
    pub fn place(&self) -> Option<&Place> {
        self.goal.place.as_ref()
    }

    /// Whether the property holds. See also [`Finding::is_checked`].
    pub fn verdict(&self) -> Verdict {
        match (self.outcome.is_said_to_hold(), self.goal.kind == GoalKind::Reach) {
            _ if self.fails_alone => Verdict::Falsified,
            (None, _) => Verdict::Unknown,
            (Some(true), false) | (Some(false), true) => Verdict::Proved,
            (Some(true), true) | (Some(false), false) => Verdict::Falsified,
        }
    }

    /// The engine that decided it.
    pub fn engine(&self) -> Option<&str> {
        self.outcome.engine.as_deref()
    }

    /// The last tick of its run, the depth of its proof, or the last tick that is known to be safe.
    pub fn depth(&self) -> Option<usize> {
        self.outcome.depth
    }

    /// How long after the start of the search it was decided.
    pub fn seconds(&self) -> f64 {
        self.outcome.seconds
    }

    /// Whether its evidence passed the independent check.
    pub fn is_checked(&self) -> bool {
        self.outcome.certified
    }

    /// Whether the verdict rests on an engine's word alone, with no evidence to check.
    pub fn is_claimed(&self) -> bool {
        self.outcome.claim.is_some()
    }

    /// Whether no shorter run does what its [trace](Finding::trace) does. `None` if it has no
    /// trace, or a lasso; `Some(false)` if that is not known.
    pub fn is_shortest(&self) -> Option<bool> {
        (self.trace().is_some() && self.loop_start.is_none()).then_some(self.outcome.is_shortest)
    }

    /// Whether it says that no run does something: a proof, or a falsified `reach`.
    pub(crate) fn covers_all_runs(&self) -> bool {
        self.outcome.is_said_to_hold() == Some(true)
    }

    /// A counterexample, or the witness of a `reach`.
    pub fn trace(&self) -> Option<&Trace> {
        match &self.outcome.answer {
            Answer::Falsified(trace) => Some(trace),
            _ => None,
        }
    }

    /// A proof, or what refutes a `reach`. For liveness it is about the [reduction](Finding::reduction).
    pub fn certificate(&self) -> Option<&Certificate> {
        match &self.outcome.answer {
            Answer::Proved(certificate) if !certificate.is_absent() => Some(certificate),
            _ => None,
        }
    }

    /// Why it is unknown, or how it [fails alone](Finding::fails_alone).
    pub fn reason(&self) -> Option<&str> {
        match &self.outcome.answer {
            Answer::Unknown(reason) if !self.is_claimed() => Some(reason),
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

    /// How many properties were proved as one with this one, itself included; 0 if it stands alone.
    pub fn proved_together(&self) -> usize {
        self.outcome.joint_claims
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
