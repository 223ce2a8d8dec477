//! Decides the goals. Safety, liveness and the faults aside are three searches, side by side.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use deferent_core::{Progress, Term};
use deferent_engines::{Event, Outcome};

use super::provisos::Provisos;
use super::{Observer, liveness, staged};
use crate::findings::{Finding, Verdict};
use crate::flow;
use crate::limits::Cancel;
use crate::problem::{Bounds, Goal, Problem, Target};
use crate::search::{ASIDE, Search};

/// The budget for the faults that bear on the properties.
const FAULTS_ASIDE: Duration = Duration::from_secs(10);
/// How often the calling thread looks whether the faults aside still matter.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

enum News {
    /// Comes once for each goal, by its position, and again if evidence follows a claim.
    Found(usize, Box<Finding>),
    Progress(String, Progress),
}

/// The findings in the order of the goals. A fault aside that is proved absent has none.
pub(super) fn all(
    problem: &Problem,
    search: &Search,
    describe: &dyn Fn(&mut Finding),
    observer: &mut dyn Observer,
) -> Vec<Finding> {
    let mut collector = Collector::new(problem, describe, observer);
    let stop_aside = Cancel::default();
    let (sender, news) = mpsc::channel();
    thread::scope(|scope| {
        let branch = |search: Search| Branch { problem, search, sender: sender.clone() };
        let [safety, liveness, aside] = [
            search.clone().for_shown_runs(),
            search.clone(),
            search.stopped_by(&stop_aside).for_shown_runs(),
        ]
        .map(branch);
        drop(sender);
        scope.spawn(move || safety.safety());
        scope.spawn(move || liveness.liveness());
        scope.spawn(move || aside.faults_aside());
        let mut moot_since = None;
        loop {
            match news.recv_timeout(POLL_INTERVAL) {
                Ok(News::Found(goal, finding)) => collector.receive(goal, *finding),
                Ok(News::Progress(lane, progress)) => collector.observer.progress(&lane, &progress),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            let is_moot = collector.is_lost()
                && moot_since.get_or_insert_with(Instant::now).elapsed() > ASIDE;
            if is_moot || search.is_cancelled() {
                stop_aside.cancel();
            }
        }
    });
    collector.conclude()
}

/// One of the searches, on a thread of its own.
struct Branch<'a> {
    problem: &'a Problem,
    search: Search,
    sender: Sender<News>,
}

impl Branch<'_> {
    fn send(&self, news: News) {
        // The receiver is gone only if its thread has panicked.
        _ = self.sender.send(news);
    }

    fn found(&self, goal: usize, outcome: Outcome) {
        self.send(News::Found(goal, Finding::new(&self.problem.goals[goal], outcome).into()));
    }

    /// The safety goals that were asked for, or else those aside, and the positions of their properties.
    fn safety_goals(&self, aside: bool) -> (Vec<usize>, Vec<usize>) {
        let property = |(position, goal): (usize, &Goal)| match goal.target {
            Target::Safety(property) if goal.is_aside == aside => Some((position, property)),
            _ => None,
        };
        self.problem.goals.iter().enumerate().filter_map(property).unzip()
    }

    /// Decides these goals if the system has a flow, and gives whether it has.
    fn follow_flow(&self, goals: &[usize], properties: &[usize]) -> bool {
        let system = &*self.problem.system;
        let bads: Vec<Term> = properties.iter().map(|&p| system.properties[p].bad).collect();
        let is_aside = goals.iter().all(|&goal| self.problem.goals[goal].is_aside);
        flow::decide(system, &bads, is_aside, &self.search, &mut |position, outcome, note| {
            let mut finding = Finding::new(&self.problem.goals[goals[position]], outcome);
            finding.notes.extend(note);
            self.send(News::Found(goals[position], finding.into()));
        });
        flow::flow_of(system).is_some()
    }

    fn safety(&self) {
        if staged::applies(self.problem) {
            let listener = staged::Listener {
                found: &|goal, finding| self.send(News::Found(goal, finding.into())),
                progress: &|lane, progress| self.send(News::Progress(lane.to_owned(), *progress)),
            };
            return staged::decide(self.problem, &self.search, listener);
        }
        let system = &*self.problem.system;
        let (goals, properties) = self.safety_goals(false);
        if self.follow_flow(&goals, &properties) {
            return;
        }
        let slice = (properties.len() < system.properties.len()).then(|| {
            system.slice(properties.iter().map(|&p| system.properties[p].clone()).collect())
        });
        let mut is_sent = vec![false; goals.len()];
        let outcomes =
            self.search.race(slice.as_ref().unwrap_or(system), None, &mut |event| match event {
                Event::Decided { property, outcome } => {
                    is_sent[property] = true;
                    self.found(goals[property], outcome.clone());
                }
                Event::Progress { lane, progress } => {
                    self.send(News::Progress(lane.to_owned(), *progress));
                }
                Event::InternalError(_) => {}
            });
        self.send_the_rest(&goals, outcomes, &is_sent);
    }

    fn liveness(&self) {
        let Problem { system, goals, .. } = self.problem;
        let is_liveness = |&goal: &usize| matches!(goals[goal].target, Target::Liveness(_));
        let of_claim: Vec<usize> = (0..goals.len()).filter(is_liveness).collect();
        liveness::decide(system, &self.search, &mut |news| match news {
            liveness::News::Progress(lane, progress) => {
                self.send(News::Progress(format!("liveness: {lane}"), progress));
            }
            liveness::News::Decided(claim, decision) => {
                let mut finding = Finding::new(&goals[of_claim[claim]], decision.outcome);
                (finding.reduction, finding.loop_start) = (decision.reduction, decision.loop_start);
                if flow::flow_of(system).is_some() && finding.verdict() == Verdict::Falsified {
                    finding =
                        finding.withdrawn("in continuous time no lasso can be validated".into());
                }
                self.send(News::Found(of_claim[claim], finding.into()));
            }
        });
    }

    fn faults_aside(&self) {
        let system = &self.problem.system;
        let (goals, properties) = self.safety_goals(true);
        if staged::applies(self.problem) || self.follow_flow(&goals, &properties) {
            return;
        }
        let bads: Vec<Term> = properties.iter().map(|&p| system.properties[p].bad).collect();
        // A verdict waits for the bounds that it rests on, so they get all the time that it has.
        let has_bounds = !Bounds::of(system).list.is_empty();
        let budget = self.search.remaining().filter(|_| has_bounds).unwrap_or(FAULTS_ASIDE);
        let mut is_sent = vec![false; goals.len()];
        let outcomes = self.search.probe_observed(system, &bads, budget, &mut |fault, outcome| {
            is_sent[fault] = true;
            self.found(goals[fault], outcome.clone());
        });
        self.send_the_rest(&goals, outcomes, &is_sent);
    }

    fn send_the_rest(&self, goals: &[usize], outcomes: Vec<Outcome>, is_sent: &[bool]) {
        for (position, outcome) in outcomes.into_iter().enumerate() {
            if !is_sent[position] {
                self.found(goals[position], outcome);
            }
        }
    }
}

/// Makes findings final, and hands them to the observer.
struct Collector<'a> {
    describe: &'a dyn Fn(&mut Finding),
    observer: &'a mut dyn Observer,
    provisos: Provisos<'a>,
    findings: Vec<Option<Finding>>,
    /// Proofs that wait for the bounds, each with the position of its goal.
    waiting: Vec<(usize, Finding)>,
    /// Faults aside that stay undecided. They matter only beside a proof.
    open_aside: Vec<(usize, Finding)>,
    /// How many of the goals that were asked for have no answer yet.
    unanswered: usize,
    is_answered: Vec<bool>,
    has_proof: bool,
    has_falsified: bool,
}

impl<'a> Collector<'a> {
    fn new(
        problem: &'a Problem,
        describe: &'a dyn Fn(&mut Finding),
        observer: &'a mut dyn Observer,
    ) -> Collector<'a> {
        Collector {
            describe,
            observer,
            provisos: Provisos::new(problem),
            findings: vec![None; problem.goals.len()],
            waiting: Vec::new(),
            open_aside: Vec::new(),
            unanswered: problem.goals.iter().filter(|goal| !goal.is_aside).count(),
            is_answered: vec![false; problem.goals.len()],
            has_proof: false,
            has_falsified: false,
        }
    }

    /// Whether the check has failed with no proof, so that no fault aside can change its result.
    fn is_lost(&self) -> bool {
        self.unanswered == 0 && self.has_falsified && !self.has_proof && self.waiting.is_empty()
    }

    fn receive(&mut self, goal: usize, finding: Finding) {
        let is_aside = finding.goal.is_aside;
        if std::mem::replace(&mut self.is_answered[goal], true) {
            self.waiting.retain(|waiting| waiting.0 != goal);
        } else {
            self.unanswered -= usize::from(!is_aside);
        }
        let is_bound = self.provisos.learn(&finding);
        match finding.verdict() {
            Verdict::Proved if is_aside => {}
            Verdict::Unknown if is_aside => self.open_aside.push((goal, finding)),
            _ if finding.covers_all_runs() && !self.provisos.are_known_for(&finding) => {
                self.waiting.push((goal, finding));
            }
            _ => self.publish(goal, finding),
        }
        if is_bound && self.provisos.are_all_known() {
            for (goal, proof) in std::mem::take(&mut self.waiting) {
                self.publish(goal, proof);
            }
        }
    }

    fn publish(&mut self, goal: usize, finding: Finding) {
        let mut finding = self.provisos.applied_to(finding);
        self.has_proof |= finding.covers_all_runs();
        self.has_falsified |= finding.verdict() == Verdict::Falsified;
        (self.describe)(&mut finding);
        self.observer.decided(&finding);
        self.findings[goal] = Some(finding);
    }

    fn conclude(mut self) -> Vec<Finding> {
        // A proof may not be trusted while a fault that bears on it is open.
        if self.has_proof {
            for (goal, fault) in std::mem::take(&mut self.open_aside) {
                self.publish(goal, fault);
            }
        }
        self.findings.into_iter().flatten().collect()
    }
}
