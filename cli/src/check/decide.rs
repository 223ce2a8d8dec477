//! The course of a check: safety, liveness, and then the questions that the user did not ask.

use std::time::Duration;

use deferent_core::{Progress, Term};
use deferent_engines::{Answer, Event, Outcome};

use super::findings::{Finding, Report, Verdict};
use super::replay::{self, MachineReplay};
use super::{coverage, liveness, vacuity};
use crate::problem::{Goal, Problem, Target};
use crate::search::{ASIDE, Search};

/// The least time for the faults that bear on the properties, unless `-t` ends sooner.
const FAULTS_ASIDE: Duration = Duration::from_secs(10);

/// Hears of a check while it runs.
pub(crate) trait Observer {
    fn decided(&mut self, _finding: &Finding) {}

    fn progress(&mut self, _lane: &str, _progress: &Progress) {}

    /// Whether runs should come with their tables and notes, which takes another simulation.
    fn wants_tables(&self) -> bool {
        true
    }
}

/// An observer that waits for the report.
pub(crate) struct Unobserved;

impl Observer for Unobserved {}

struct Collector<'a> {
    problem: &'a Problem,
    search: &'a Search,
    machine: Option<&'a MachineReplay<'a>>,
    observer: &'a mut dyn Observer,
    findings: Vec<Option<Finding>>,
}

pub(crate) fn decide(
    problem: Problem,
    search: &Search,
    machine: Option<&MachineReplay<'_>>,
    observer: &mut dyn Observer,
) -> Report {
    let findings = vec![None; problem.goals.len()];
    let mut collector = Collector { problem: &problem, search, machine, observer, findings };
    collector.safety();
    collector.liveness();
    collector.faults_aside();
    let findings = collector.findings.into_iter().flatten().collect();
    let (unreachable, warnings) = Default::default();
    Report { problem, findings, unreachable, warnings, internal_errors: search.internal_errors() }
}

/// Looks for empty proofs, and for the parts of machines that no run reaches.
pub(crate) fn add_advice(report: &mut Report, search: &Search) {
    let Report { problem, findings, unreachable, warnings, internal_errors } = report;
    *warnings = vacuity::warnings(problem, findings, search);
    if problem.is_whole_model {
        *unreachable = coverage::unreachable(&problem.system, search, warnings);
    }
    *internal_errors = search.internal_errors();
}

impl Collector<'_> {
    /// The safety goals that were asked for, or else those aside, and the positions of their properties.
    fn safety_goals(&self, aside: bool) -> (Vec<usize>, Vec<usize>) {
        let property = |(position, goal): (usize, &Goal)| match goal.target {
            Target::Safety(property) if goal.is_aside == aside => Some((position, property)),
            _ => None,
        };
        self.problem.goals.iter().enumerate().filter_map(property).unzip()
    }

    fn safety(&mut self) {
        let (system, search) = (&self.problem.system, self.search);
        let (goals, properties) = self.safety_goals(false);
        let slice = (properties.len() < system.properties.len()).then(|| {
            system.slice(properties.iter().map(|&p| system.properties[p].clone()).collect())
        });
        // Liveness comes next, and must not find the time used up.
        let share =
            search.options.timeout.filter(|_| !system.justice.is_empty()).map(|all| all / 2);
        let outcomes =
            search.race(slice.as_ref().unwrap_or(system), share, &mut |event| match event {
                Event::Decided { property, outcome } => {
                    self.record(goals[property], outcome.clone())
                }
                Event::Progress { lane, progress } => self.observer.progress(lane, progress),
                Event::InternalError(_) => {}
            });
        for (goal, outcome) in goals.into_iter().zip(outcomes) {
            if self.findings[goal].is_none() {
                self.record(goal, outcome);
            }
        }
    }

    fn liveness(&mut self) {
        let Problem { system, goals, .. } = self.problem;
        liveness::decide(system, &system.justice, self.search, &mut |news| match news {
            liveness::News::Progress(lane, progress) => self.observer.progress(lane, progress),
            liveness::News::Decided(claim, decision) => {
                let position = goals.iter().position(|goal| goal.target == Target::Liveness(claim));
                let position = position.expect("each justice property has a goal");
                let mut finding = Finding::new(&goals[position], decision.outcome);
                (finding.reduction, finding.loop_start) = (decision.reduction, decision.loop_start);
                self.publish(position, finding);
            }
        });
    }

    fn faults_aside(&mut self) {
        let system = &self.problem.system;
        let (goals, properties) = self.safety_goals(true);
        if goals.is_empty() || self.search.is_over() && !self.has(Verdict::Proved) {
            return;
        }
        let bads: Vec<Term> = properties.iter().map(|&p| system.properties[p].bad).collect();
        let matters = self.has(Verdict::Proved);
        let budget = if matters { FAULTS_ASIDE.max(self.search.elapsed()) } else { ASIDE };
        for (goal, outcome) in goals.into_iter().zip(self.search.probe(system, &bads, budget)) {
            // A proof may not be trusted while a fault that bears on it is open.
            match outcome.answer {
                Answer::Falsified(_) => self.record(goal, outcome),
                Answer::Unknown(_) if matters => self.record(goal, outcome),
                _ => {}
            }
        }
    }

    fn has(&self, verdict: Verdict) -> bool {
        self.findings.iter().flatten().any(|finding| finding.verdict() == verdict)
    }

    fn record(&mut self, goal: usize, outcome: Outcome) {
        self.publish(goal, Finding::new(&self.problem.goals[goal], outcome));
    }

    fn publish(&mut self, goal: usize, mut finding: Finding) {
        if self.observer.wants_tables() {
            replay::describe_run(self.problem, &mut finding, self.machine);
        }
        self.observer.decided(&finding);
        self.findings[goal] = Some(finding);
    }
}
