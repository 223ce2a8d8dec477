//! How each requirement stands, given the verdicts on the properties that verify it.

use std::fmt;

use deferent_core::Place;
use deferent_core::property::Requirement as Stated;
use rustc_hash::FxHashMap;

use super::{Finding, Report, Vacuity, Verdict};
use crate::problem::Role;

/// How a requirement stands. A parent is no better than the worst of its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RequirementStatus {
    /// Every property that verifies it is proved, and every requirement in it is met.
    Met,
    /// Nothing verifies it, or nothing verifies one of the requirements in it.
    NotCovered,
    /// A property is unknown or was not checked, or its verdict says too little.
    Undecided,
    /// A property is falsified.
    Broken,
}

impl fmt::Display for RequirementStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            RequirementStatus::Met => "met",
            RequirementStatus::NotCovered => "not covered",
            RequirementStatus::Undecided => "undecided",
            RequirementStatus::Broken => "broken",
        })
    }
}

/// A requirement of the property file, and how it stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Requirement {
    /// Its id, which no other has.
    pub id: String,
    /// Its `type`, such as functional.
    pub kind: Option<String>,
    /// Its level, such as system.
    pub level: Option<String>,
    /// What it asks, in words.
    pub text: Option<String>,
    /// The id of the requirement that contains it.
    pub parent: Option<String>,
    /// How many requirements lie around it.
    pub depth: usize,
    /// The names of the properties that verify it.
    pub verified_by: Vec<String>,
    /// Where it is stated.
    pub place: Place,
    /// How it stands.
    pub status: RequirementStatus,
    /// Each thing that keeps it from being met. The first gives it its status.
    pub reasons: Vec<String>,
}

impl Report {
    /// The requirements of the property file, each followed by those that it contains.
    pub fn requirements(&self) -> Vec<Requirement> {
        let stated = self.problem.requirements();
        if stated.is_empty() {
            return Vec::new();
        }
        let mut children: FxHashMap<Option<&str>, Vec<&Stated>> = FxHashMap::default();
        stated.iter().for_each(|r| children.entry(r.parent.as_deref()).or_default().push(r));
        let verdicts = Verdicts::of(self);
        let mut all: Vec<(Requirement, Option<usize>)> = Vec::new();
        let roots = children[&None].iter().rev();
        let mut pending: Vec<(&Stated, Option<usize>)> = roots.map(|&root| (root, None)).collect();
        while let Some((next, parent)) = pending.pop() {
            let inner = children.get(&Some(next.id.as_str())).map_or(&[][..], Vec::as_slice);
            pending.extend(inner.iter().rev().map(|&child| (child, Some(all.len()))));
            let mut requirement = verdicts.judge(next);
            requirement.depth = parent.map_or(0, |parent| all[parent].0.depth + 1);
            if inner.is_empty() && next.verified_by.is_empty() {
                requirement.lower(RequirementStatus::NotCovered, "no property verifies it".into());
            }
            all.push((requirement, parent));
        }
        for at in (0..all.len()).rev() {
            if let (Requirement { id, status, .. }, Some(parent)) = &all[at] {
                let (status, reason, parent) = (*status, format!("{id} is {status}"), *parent);
                all[parent].0.lower(status, reason);
            }
        }
        all.into_iter().map(|(requirement, _)| requirement).collect()
    }
}

impl Requirement {
    fn lower(&mut self, status: RequirementStatus, reason: String) {
        if status != RequirementStatus::Met {
            self.reasons.insert(if status > self.status { 0 } else { self.reasons.len() }, reason);
            self.status = self.status.max(status);
        }
    }
}

struct Verdicts<'a> {
    /// A clause of a contract also goes by its own name, for all components at once.
    by_name: FxHashMap<&'a str, Vec<&'a Finding>>,
    /// For each component with a contract, an assumption that is not proved.
    undischarged: FxHashMap<usize, &'a str>,
    component: Option<&'a str>,
}

impl<'a> Verdicts<'a> {
    fn of(report: &'a Report) -> Verdicts<'a> {
        let component = report.problem.system.component.as_deref();
        let (by_name, undischarged) = Default::default();
        let mut verdicts = Verdicts { by_name, undischarged, component };
        for finding in &report.findings {
            for name in [finding.name()].into_iter().chain(finding.goal.clause.as_deref()) {
                verdicts.by_name.entry(name).or_default().push(finding);
            }
            if let (Role::Assumption(contract), false) =
                (finding.goal.role, finding.verdict() == Verdict::Proved)
            {
                verdicts.undischarged.insert(contract, finding.name());
            }
        }
        verdicts
    }

    /// The requirement as its own properties leave it.
    fn judge(&self, stated: &Stated) -> Requirement {
        let Stated { id, kind, level, text, parent, verified_by, place } = stated.clone();
        let verified_by = verified_by.into_iter().map(|(name, _)| name).collect();
        let (depth, status, reasons) = (0, RequirementStatus::Met, Vec::new());
        let mut requirement = Requirement {
            id,
            kind,
            level,
            text,
            parent,
            depth,
            verified_by,
            place,
            status,
            reasons,
        };
        for (name, _) in &stated.verified_by {
            let Some(findings) = self.by_name.get(name.as_str()) else {
                requirement.lower(RequirementStatus::Undecided, format!("{name} was not checked"));
                continue;
            };
            for finding in findings {
                let (status, how) = self.weigh(finding);
                requirement.lower(status, format!("{} is {how}", finding.name()));
            }
        }
        requirement
    }

    /// What a verdict says of the model itself, and the verdict in words.
    fn weigh(&self, finding: &Finding) -> (RequirementStatus, String) {
        let verdict = finding.verdict();
        let assumption = match finding.goal.role {
            Role::Guarantee(contract) => self.undischarged.get(&contract),
            _ => None,
        };
        let doubt = match (verdict, assumption, self.component) {
            (Verdict::Unknown, ..) => String::new(),
            _ if finding.is_claimed() => ", but without evidence".to_owned(),
            _ if finding.possibly_spurious => " by a run that the model may lack".to_owned(),
            (Verdict::Falsified, ..) => return (RequirementStatus::Broken, verdict.to_string()),
            _ if finding.vacuity == Vacuity::Vacuous => ", but the proof is empty".to_owned(),
            (_, Some(assumption), _) => format!(", but `{assumption}` is not"),
            (_, _, Some(component)) => format!(" only on {component} alone"),
            _ => return (RequirementStatus::Met, verdict.to_string()),
        };
        (RequirementStatus::Undecided, format!("{verdict}{doubt}"))
    }
}
