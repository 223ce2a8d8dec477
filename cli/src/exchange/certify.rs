//! `deferent certify`: checks stored evidence against a model, with no search.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use deferent_core::{
    Certificate, Numbers, Property, PropertyKind, Registry, ReplayError, Source, System, Trace,
};
use deferent_engines::{Answer, CertificateError, Outcome, check_certificate};
use deferent_frontends::Claim;

use super::asked_system;
use super::circuit::{Circuit, Format};
use super::stored::{Contents, Liveness, Proof, Run, Stored};
use crate::check::findings::{Finding, Report};
use crate::check::{json, require_goals};
use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, QuestionArgs};
use crate::output::{self, printable};
use crate::problem::{Goal, Problem, Target};

const EXAMPLES: &str = "\
Examples:
  deferent certify model.xml proof.json
  deferent certify model.xml proof.json -p 'Ramp.output >= 0'
  deferent certify circuit.aig witness.aiw

Exit codes: 0 the proof holds, 1 the counterexample replays, 2 bad input, 3 the evidence is refused";

/// Check a stored trace or certificate against a model
///
/// Deferent's own files remember the properties and options of their check. These apply unless
/// the command line has properties or assumptions.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CertifyArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A trace or certificate of Deferent's, an AIGER or BTOR2 witness, or a witness circuit
    evidence: PathBuf,
    #[command(flatten)]
    questions: QuestionArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &CertifyArgs, registry: &Registry) -> Result<Exit, Failure> {
    let contents = Contents::read(&args.evidence)?;
    let (mut model, mut asked) = (args.model.clone(), args.questions.clone());
    match &contents {
        Contents::Stored(stored) => stored.question.fill_in(&mut model, &mut asked),
        // A witness counts the properties of the whole file.
        Contents::Witness(format, _) if Format::of_model(&model.model) == Some(*format) => {
            asked.only.clear()
        }
        _ => {}
    }
    let problem =
        Problem::new(model.load(registry, Numbers::Ideal)?, &asked.questions(&model.model)?)?;
    require_goals(&problem)?;
    let judge = Judge { problem: &problem, started: Instant::now() };
    let findings = match &contents {
        Contents::Stored(stored) if stored.is_trace() => judge.runs(stored),
        Contents::Stored(stored) => judge.proofs(stored),
        Contents::Witness(format, source) => judge.witnesses(*format, source)?,
        Contents::WitnessCircuit => judge.witness_circuit(args)?,
    };
    if findings.is_empty() {
        return Err(Failure::input(format!(
            "{} has no evidence on these properties",
            args.evidence.display()
        )));
    }
    let warnings =
        model.set.iter().map(|(name, value)| format!("with {name} set to {value}")).collect();
    let report = Report {
        problem,
        findings,
        unreachable: Vec::new(),
        warnings,
        internal_errors: Vec::new(),
    };
    match args.json {
        true => output::print_json(json::report(&report))?,
        false => output::print(&text(&report))?,
    }
    // One counterexample that replays does not excuse another that does not.
    let is_refused = report.findings.iter().any(|finding| finding.reason().is_some());
    Ok(if is_refused { Exit::UNDECIDED } else { report.exit() })
}

fn text(report: &Report) -> String {
    let mut lines = Vec::new();
    for finding in &report.findings {
        let how = match (&finding.outcome.answer, finding.loop_start) {
            (Answer::Unknown(reason), _) => reason.clone(),
            (Answer::Proved(_), _) => "the proof holds".to_owned(),
            (Answer::Falsified(_), Some(start)) => {
                format!("the run replays, and loops back to tick {start}")
            }
            (Answer::Falsified(trace), None) => {
                format!("the run replays, up to tick {}", trace.steps.len() - 1)
            }
        };
        lines.push(format!("{:<10} {}: {how}", finding.verdict(), finding.goal.name));
    }
    let system = &report.problem.system;
    lines.extend(
        report.problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name)),
    );
    lines.extend(system.numbers.map(|numbers| format!("with {numbers} numbers")));
    lines.extend(report.warnings.iter().chain(&system.notes).cloned());
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

struct Judge<'a> {
    problem: &'a Problem,
    started: Instant,
}

impl Judge<'_> {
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

    fn runs(&self, stored: &Stored) -> Vec<Finding> {
        let judge = |run: &Run| {
            let named = self.problem.goals.iter().filter(|goal| goal.name == run.property);
            let findings = named.map(|goal| self.run(goal, run.trace(&self.problem.system)));
            findings.min_by_key(|finding| finding.reason().is_some())
        };
        stored.runs.iter().filter_map(judge).collect()
    }

    fn witnesses(&self, format: Format, source: &Source) -> Result<Vec<Finding>, Failure> {
        let mut findings = Vec::new();
        for witness in
            Circuit::new(asked_system(self.problem), format, &[])?.read_witnesses(source)?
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

    fn witness_circuit(&self, args: &CertifyArgs) -> Result<Vec<Finding>, Failure> {
        let circuit = Circuit::new(asked_system(self.problem), Format::Aiger, &[])?;
        let flaw = circuit.flaw_of(&args.evidence)?;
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
        let mut system = self.problem.system.clone();
        let properties =
            targets.iter().map(|&target| safety_property(&mut system, target, proof.liveness));
        let properties =
            properties.collect::<Option<Vec<usize>>>().ok_or(CertificateError::Malformed)?;
        system.terms.freeze();
        let certificate = proof.certificate(&system);
        check_certificate(&system, &properties, &certificate)
            .map(|()| Answer::Proved(certificate.into()))
    }
}

/// The position of a property that implies the target. For liveness it is added, with its monitors.
fn safety_property(system: &mut System, target: Target, method: Option<Liveness>) -> Option<usize> {
    let claim = match target {
        Target::Safety(position) => return Some(position),
        Target::Liveness(position) => system.justice[position].clone(),
    };
    let bad = match method? {
        Liveness::Lasso => {
            system.must_loop(&claim).then(|| system.add_lasso_monitors(&[claim])[0])?
        }
        Liveness::Rounds(rounds) => {
            system.add_round_counter(&claim, u32::try_from(rounds).ok()?.into())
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
