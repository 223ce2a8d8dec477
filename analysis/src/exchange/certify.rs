//! Checks evidence from elsewhere against a model. It searches for no proof of a property.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use deferent_checker::{CertificateError, Checker};
use deferent_core::{Certificate, Property, PropertyKind, ReplayError, Source, System, Trace};
use deferent_engines::{Answer, Outcome, Portfolio};
use deferent_frontends::Claim;

use super::circuit::{ExportedCircuit, Format};
use super::evidence::{Contents, Evidence};
use super::stored::{Liveness, Proof, Run, Stored};
use crate::check::provisos::Provisos;
use crate::check::vacuity;
use crate::error::Error;
use crate::findings::{Finding, Report};
use crate::problem::{Goal, Problem, Target};
use crate::search::Search;

pub(crate) fn run(
    problem: &Problem,
    evidence: &Evidence,
    search: &Search,
) -> Result<Report, Error> {
    if let Contents::Stored(stored) = &evidence.contents
        && let Some(mismatch) = stored.question.other_cuts(problem)
    {
        return Err(Error::input(format!("{} {mismatch}", evidence.label)));
    }
    problem.require_goals()?;
    let judge = Judge {
        problem,
        portfolio: search.standard(),
        threads: search.options.threads,
        started: Instant::now(),
    };
    let findings = match &evidence.contents {
        Contents::Stored(stored) if stored.is_trace() => judge.runs(stored),
        Contents::Stored(stored) => judge.proofs(stored),
        Contents::Witness(format, source) => judge.witnesses(*format, source)?,
        Contents::WitnessCircuit(path) => judge.witness_circuit(path)?,
        Contents::Proof(name, certificate) => {
            judge.named(name, |goal| judge.proof(goal, certificate))
        }
        Contents::Run(name, trace) => judge.named(name, |goal| judge.run(goal, Ok(trace.clone()))),
    };
    if findings.is_empty() {
        return Err(Error::input(format!(
            "{} has no evidence on these properties",
            evidence.label
        )));
    }
    let mut provisos = Provisos::new(problem);
    if findings.iter().any(Finding::covers_all_runs) {
        findings.iter().for_each(|finding| _ = provisos.learn(finding));
        provisos.search_the_rest(search);
    }
    let findings = findings.into_iter().map(|finding| provisos.applied_to(finding)).collect();
    let mut report = Report::new(problem, findings);
    let settings = problem.origin.iter().flat_map(|origin| &origin.options.overrides);
    report.warnings.extend(settings.map(|(name, value)| format!("with {name} set to {value}")));
    if !problem.contracts.is_empty() {
        let scope = "a stored guarantee is checked in this model, and not on its component alone";
        report.warnings.push(scope.to_owned());
    }
    let doubts = vacuity::warnings(problem, &mut report.findings, search);
    report.warnings.extend(doubts);
    report.internal_errors = search.internal_errors();
    Ok(report)
}

struct Judge<'a> {
    problem: &'a Problem,
    portfolio: &'a Portfolio,
    threads: usize,
    started: Instant,
}

impl Judge<'_> {
    fn accept(
        &self,
        system: &System,
        properties: &[usize],
        certificate: Certificate,
    ) -> Result<Answer, CertificateError> {
        let checker = Checker::new(system).threads(self.threads);
        Ok(Answer::Proved(checker.proof(properties, certificate.into())?.certificate().clone()))
    }

    fn finding(&self, goal: &Goal, judged: Result<Answer, String>) -> Finding {
        let depth = match &judged {
            Ok(Answer::Falsified(trace)) => Some(trace.steps.len() - 1),
            Ok(Answer::Proved(certificate)) if !certificate.is_absent() => Some(certificate.depth),
            _ => None,
        };
        let (certified, seconds) = (judged.is_ok(), self.started.elapsed().as_secs_f64());
        let answer = judged.unwrap_or_else(Answer::Unknown);
        Finding::new(goal, Outcome { seconds, certified, ..Outcome::new(answer, depth) })
    }

    fn run(&self, goal: &Goal, trace: Result<Trace, String>) -> Finding {
        let system = &self.problem.system;
        let mut loop_start = None;
        let replayed = trace.and_then(|mut trace| {
            match goal.target {
                Target::Safety(position) => trace = up_to_failure(system, position, trace)?,
                Target::Liveness(position) => {
                    let start = trace.loop_start(system, &system.justice[position]);
                    loop_start = Some(start.ok_or("it is no lasso against the property")?);
                }
            }
            Ok(Answer::Falsified(Arc::new(trace)))
        });
        let judged = replayed.map_err(|why| format!("the run is refused: {why}"));
        Finding { loop_start, ..self.finding(goal, judged) }
    }

    /// The best finding among the goals of this name.
    fn named(&self, name: &str, judge: impl Fn(&Goal) -> Finding) -> Vec<Finding> {
        let findings = self.problem.goals.iter().filter(|goal| goal.name == name).map(judge);
        Vec::from_iter(findings.min_by_key(|finding| finding.reason().is_some()))
    }

    fn runs(&self, stored: &Stored) -> Vec<Finding> {
        let judge = |run: &Run| {
            self.named(&run.property, |goal| self.run(goal, run.trace(&self.problem.system)))
        };
        stored.runs.iter().flat_map(judge).collect()
    }

    fn proof(&self, goal: &Goal, certificate: &Certificate) -> Finding {
        let answer = match goal.target {
            Target::Safety(property) => {
                self.accept(&self.problem.system, &[property], certificate.clone())
            }
            Target::Liveness(_) => Err(CertificateError::Malformed),
        };
        self.finding(goal, answer.map_err(|why| format!("the proof is refused: {why}")))
    }

    fn witnesses(&self, format: Format, source: &Source) -> Result<Vec<Finding>, Error> {
        let mut findings = Vec::new();
        for witness in ExportedCircuit::new(self.problem.asked_system(), format, &[])?
            .read_witnesses(source)?
        {
            for claim in witness.claims {
                let target = match claim {
                    Claim::Bad(position) => Target::Safety(position),
                    Claim::Justice(position) => Target::Liveness(position),
                };
                let goal = self.problem.goals.iter().find(|goal| goal.target == target);
                findings.extend(goal.map(|goal| self.run(goal, Ok(witness.trace.clone()))));
            }
        }
        Ok(findings)
    }

    fn asked_goals(&self) -> impl Iterator<Item = &Goal> {
        self.problem.goals.iter().filter(|goal| !goal.is_aside)
    }

    fn witness_circuit(&self, path: &Path) -> Result<Vec<Finding>, Error> {
        let circuit = ExportedCircuit::new(self.problem.asked_system(), Format::Aiger, &[])?;
        let flaw = circuit.flaw_of(path)?;
        let judged = |goal: &Goal| match (goal.target, &flaw) {
            (Target::Liveness(_), _) => {
                Err("a witness circuit is checked for safety only".to_owned())
            }
            (_, Some(flaw)) => Err(flaw.clone()),
            (_, None) => Ok(Answer::Proved(Arc::new(Certificate::absent()))),
        };
        Ok(self.asked_goals().map(|goal| self.finding(goal, judged(goal))).collect())
    }

    fn proofs(&self, stored: &Stored) -> Vec<Finding> {
        let goals: Vec<&Goal> = self.asked_goals().collect();
        let mut judged = vec![Err("the certificate has no proof of it".to_owned()); goals.len()];
        for proof in &stored.proofs {
            let is_open =
                |&at: &usize| judged[at].is_err() && proof.properties.contains(&goals[at].name);
            let open: Vec<usize> = (0..goals.len()).filter(is_open).collect();
            let targets: Vec<Target> = open.iter().map(|&at| goals[at].target).collect();
            let together = (open.len() > 1).then(|| self.check(proof, &targets).ok()).flatten();
            for (at, target) in open.into_iter().zip(targets) {
                let alone = || self.check(proof, &[target]);
                judged[at] = together
                    .clone()
                    .map_or_else(alone, Ok)
                    .map_err(|why| format!("the proof is refused: {why}"));
            }
        }
        let runs = self.runs(stored);
        let finding = |(goal, judged): (&Goal, _)| {
            let run = runs.iter().find(|run| run.goal.target == goal.target);
            run.cloned().unwrap_or_else(|| self.finding(goal, judged))
        };
        goals.into_iter().zip(judged).map(finding).collect()
    }

    fn check(&self, proof: &Proof, targets: &[Target]) -> Result<Answer, CertificateError> {
        let mut system = System::clone(&self.problem.system);
        let properties = targets.iter().map(|&target| safety_property(&mut system, target, proof));
        let properties =
            properties.collect::<Option<Vec<usize>>>().ok_or(CertificateError::Malformed)?;
        system.terms.freeze();
        let checked = |certificate| self.accept(&system, &properties, certificate);
        // An earlier release may have proved it on a system that its frontend had simplified.
        checked(proof.certificate(&system)).or_else(|refusal| {
            let lifted = self.portfolio.lift_stored_proof(&system, |s| proof.certificate(s));
            lifted.and_then(|lifted| checked(lifted).ok()).ok_or(refusal)
        })
    }
}

/// The position of a property that implies the target. For liveness it is added, with its monitors.
fn safety_property(system: &mut System, target: Target, proof: &Proof) -> Option<usize> {
    let claim = match target {
        Target::Safety(position) => return Some(position),
        Target::Liveness(position) => system.justice[position].clone(),
    };
    let bad = match proof.liveness? {
        Liveness::Lasso => {
            system.must_loop(&claim).then(|| system.add_lasso_monitors(&[claim])[0])?
        }
        Liveness::Rounds(rounds) => {
            let monitor = system.add_round_monitor(&claim);
            let rank = proof.rank_in(system)?;
            system.add_ranked_counter(&monitor, &rank, u32::try_from(rounds).ok()?.into())?
        }
    };
    system.properties.push(Property::new("", PropertyKind::Invariant, bad));
    Some(system.properties.len() - 1)
}

/// The trace up to the step in which the property fails. What comes later may break a constraint.
pub(crate) fn up_to_failure(
    system: &System,
    property: usize,
    mut trace: Trace,
) -> Result<Trace, String> {
    let slice = system.slice(vec![system.properties[property].clone()]);
    let mut replayed = trace.replay(&slice);
    let mut reason = "the property holds on it".to_owned();
    if let Err(error @ ReplayError::Restricted { step }) = &replayed {
        reason = error.to_string();
        // A guard binds only a step that has a successor.
        let is_run =
            |length: &usize| Trace::new(trace.steps[..*length].to_vec()).replay(&slice).is_ok();
        trace.steps.truncate(Some(step + 1).filter(is_run).unwrap_or(*step));
        replayed = trace.replay(&slice);
    }
    let step = replayed.map_err(|error| error.to_string())?[0].ok_or(reason)?;
    trace.steps.truncate(step + 1);
    Ok(trace)
}
