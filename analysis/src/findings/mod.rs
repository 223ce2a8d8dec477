//! What a check has found.

mod explanation;
mod finding;
mod requirements;
mod table;

use deferent_core::{Place, Term};
use deferent_engines::LaneStatistics;

use crate::problem::{GoalKind, Problem};
pub use explanation::Explanation;
pub use finding::{Finding, Needs, Reduction, Vacuity, Verdict};
pub use requirements::{Requirement, RequirementStatus};
pub use table::{Table, variable_as_signal};
pub(crate) use table::{open_parameters, values_on};

/// A state that no run enters, or a transition that none takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unreachable {
    /// The machine's path.
    pub machine: String,
    /// `state` or `transition`.
    pub kind: &'static str,
    /// The state's name, or the transition's ends and guard.
    pub name: String,
    /// Where it is declared.
    pub place: Option<Place>,
}

/// Everything that one check has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What was checked. The notes of its system are caveats of every verdict.
    pub problem: Problem,
    /// The stated properties in order, then the model's own, then faults that bear on them.
    pub findings: Vec<Finding>,
    /// The parts of machines that are proved unreachable.
    pub unreachable: Vec<Unreachable>,
    /// Reasons to doubt that the verdicts say what the user meant, such as an empty proof.
    pub warnings: Vec<String>,
    /// Faults in Deferent or a plugin, such as evidence that failed its check.
    pub internal_errors: Vec<String>,
    /// What each lane did on the stated properties, as `--stats` shows it.
    pub lanes: Vec<LaneStatistics>,
}

impl Report {
    pub(crate) fn new(problem: &Problem, mut findings: Vec<Finding>) -> Report {
        let discretised = crate::problem::discretisation(&problem.system);
        findings.iter_mut().for_each(|finding| finding.discretised.clone_from(&discretised));
        let (unreachable, warnings, internal_errors, lanes) = Default::default();
        Report { problem: problem.clone(), findings, unreachable, warnings, internal_errors, lanes }
    }

    /// How many properties have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.findings.iter().filter(|finding| finding.verdict() == verdict).count()
    }

    /// Whether all of the model was checked for run-time faults, and each is proved absent.
    pub fn is_free_of_faults(&self) -> bool {
        let system = &self.problem.system;
        let mut faults = self.findings.iter().filter(|finding| finding.kind() == GoalKind::Fault);
        self.problem.is_whole_model
            && system.component.is_none()
            && system.abstractions.is_empty()
            && system.numbers.is_some()
            && faults.all(|fault| fault.verdict() == Verdict::Proved && !fault.is_claimed())
    }

    /// The one answer of a competition: `false` if any property has a run that it looks for,
    /// `true` if it is proved that none has, and `None` if neither is known.
    pub fn is_safe(&self) -> Option<bool> {
        let is_decided = |finding: &Finding| finding.verdict() != Verdict::Unknown;
        if self.findings.iter().any(|finding| is_decided(finding) && !finding.covers_all_runs()) {
            return Some(false);
        }
        self.findings.iter().all(is_decided).then_some(true)
    }

    /// The term that is true in the last step of a safety finding's trace.
    pub fn sought(&self, finding: &Finding) -> Option<Term> {
        self.problem.property(&finding.goal).map(|property| property.bad)
    }
}
