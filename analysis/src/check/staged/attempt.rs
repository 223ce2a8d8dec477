//! One race with the help of the facts, whose evidence is then checked on the model itself.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use deferent_checker::{CertificateError, Checker};
use deferent_core::{Certificate, Lemmas, Property, System, Term, Trace};
use deferent_engines::{Answer, Event, Outcome};

use super::Stages;
use super::facts::Proof;
use crate::check::uncut::choices_in;
use crate::problem::{GoalKind, Role, Target};
use crate::search::Search;

/// What a verdict that was found on the abstraction names as its engine.
const BY_CONTRACTS: &str = "contracts";
/// How long a verdict waits for the next one.
const BATCHING: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    Abstraction,
    Model,
}

pub(super) struct Attempt<'a> {
    /// Either all are faults aside, or none is.
    pub goals: &'a [usize],
    pub ground: Ground,
    pub budget: Option<Duration>,
}

impl Stages<'_> {
    /// The position of a safety goal's property.
    pub(super) fn position(&self, goal: usize) -> usize {
        match self.problem.goals[goal].target {
            Target::Safety(position) => position,
            Target::Liveness(_) => unreachable!("only safety goals are staged"),
        }
    }

    pub(super) fn property(&self, goal: usize) -> &Property {
        &self.problem.system.properties[self.position(goal)]
    }

    pub(super) fn attempt(&mut self, attempt: &Attempt<'_>) {
        let Some(&first) = attempt.goals.first() else { return };
        let mut search = self.search.clone();
        let system = match attempt.ground {
            Ground::Model => self.facts.model(),
            Ground::Abstraction => {
                search.options.hints = self.respected_contracts().or(search.options.hints);
                self.facts.abstraction()
            }
        };
        let properties = attempt.goals.iter().map(|&goal| self.property(goal).clone());
        let system = system.slice(properties.collect());
        let (is_aside, progress) = (self.problem.goals[first].is_aside, self.listener.progress);
        let help = self.describe_help(attempt.ground);
        let (sender, decided) = mpsc::channel();
        let outcomes = thread::scope(|scope| {
            let racing = scope.spawn(move || {
                race(&search, &system, attempt.budget, is_aside, &mut |event| match event {
                    // The receiver is gone only if its thread has panicked.
                    Event::Decided { property, outcome } => {
                        _ = sender.send((property, outcome.clone()))
                    }
                    Event::Progress { lane, progress: state } => progress(lane, state),
                    _ => {}
                })
            });
            // Each check covers all facts anew, so proofs that come close together share one.
            while let Ok(one) = decided.recv() {
                let more = std::iter::from_fn(|| decided.recv_timeout(BATCHING).ok());
                self.accept(attempt, help.as_deref(), [one].into_iter().chain(more).collect());
            }
            racing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        self.accept(attempt, help.as_deref(), outcomes.into_iter().enumerate().collect());
    }

    /// The guess that no component's assumptions have been broken so far. With it, all of them
    /// are often proved by one induction.
    fn respected_contracts(&self) -> Option<Lemmas> {
        let flags = self.problem.contracts.iter().map(|contracted| contracted.was_respected);
        let roots: Vec<Term> = flags.filter(|&flag| flag != Term::TRUE).collect();
        (!roots.is_empty()).then(|| Lemmas { terms: self.problem.system.terms.clone(), roots })
    }

    fn accept(
        &mut self,
        attempt: &Attempt<'_>,
        help: Option<&str>,
        outcomes: Vec<(usize, Outcome)>,
    ) {
        let mut proved: Vec<(usize, Outcome)> = Vec::new();
        for (at, mut outcome) in outcomes {
            let goal = attempt.goals[at];
            if !self.open.contains_key(&goal) {
                continue;
            }
            if attempt.ground == Ground::Abstraction {
                outcome.engine = Some(BY_CONTRACTS.to_owned());
            }
            match &outcome.answer {
                Answer::Proved(_) => proved.push((goal, outcome)),
                Answer::Falsified(trace) => {
                    self.accept_run(goal, &trace.clone(), outcome, attempt.ground);
                }
                Answer::Unknown(_) if attempt.ground == Ground::Model => {
                    self.keep_open(goal, outcome)
                }
                Answer::Unknown(_) => {}
            }
        }
        if !proved.is_empty() {
            self.accept_proofs(proved, help);
        }
    }

    /// An earlier attempt may have cleared more ticks.
    fn keep_open(&mut self, goal: usize, mut outcome: Outcome) {
        let earlier = self.open[&goal].as_ref().and_then(|earlier| earlier.depth);
        outcome.depth = outcome.depth.max(earlier);
        self.open.insert(goal, Some(outcome));
    }

    /// The counterexample that the choices of `trace` give on the model itself, if any.
    pub(super) fn replay(&self, goal: usize, trace: &Trace) -> Option<Arc<Trace>> {
        let system = &self.problem.system;
        let runs = Checker::new(system)
            .counterexamples(&[self.position(goal)], &choices_in(system, trace));
        Some(runs.ok()?.pop()??.trace().clone())
    }

    fn accept_run(&mut self, goal: usize, trace: &Trace, outcome: Outcome, ground: Ground) {
        let tick = trace.steps.len() - 1;
        match (self.replay(goal, trace), ground) {
            (Some(run), _) => {
                let depth = Some(run.steps.len() - 1);
                self.report(goal, Outcome { answer: Answer::Falsified(run), depth, ..outcome });
            }
            // No contract is meant to rule out a fault, or to reach something.
            (None, Ground::Abstraction) if self.problem.goals[goal].kind != GoalKind::Invariant => {
            }
            (None, Ground::Abstraction) => self.note(
                goal,
                format!(
                    "the contracts do not prove it: they allow a failure in tick {tick}, which the \
                     model does not repeat; they are too weak, or lean on each other within a tick"
                ),
            ),
            (None, Ground::Model) => self.refuse(goal, "its run does not replay".to_owned(), true),
        }
    }

    /// Keeps a goal open whose evidence did not pass.
    fn refuse(&mut self, goal: usize, why: String, is_internal: bool) {
        let reason = format!("evidence was found, but {why}");
        if is_internal {
            let name = &self.problem.goals[goal].name;
            self.search.report_internal_error(format!("for `{name}`, {reason}"));
        }
        self.keep_open(goal, Outcome::new(Answer::Unknown(reason), None));
    }

    fn accept_proofs(&mut self, proved: Vec<(usize, Outcome)>, help: Option<&str>) {
        let (mut proof, mut claims) = (self.facts.proof.clone(), Vec::new());
        let mut seen: Vec<&Arc<Certificate>> = Vec::new();
        for (goal, outcome) in &proved {
            if let Answer::Proved(certificate) = &outcome.answer
                && !seen.iter().any(|known| Arc::ptr_eq(known, certificate))
            {
                let Lemmas { terms, roots } = &certificate.lemmas;
                let lemmas = self.facts.terms.import(terms, roots).unwrap_or_default();
                proof.join(Proof { lemmas, depth: certificate.depth });
                seen.push(certificate);
            }
            let bad = self.property(*goal).bad;
            claims.push(self.facts.terms.not(bad));
        }
        // The claims come last, where a report expects them.
        claims.sort_unstable();
        claims.dedup();
        proof.lemmas.retain(|lemma| claims.binary_search(lemma).is_err());
        proof.lemmas.extend(&claims);
        let positions: Vec<usize> = proved.iter().map(|(goal, _)| self.position(*goal)).collect();
        let certificate = match self.facts.check(&proof, &positions, self.search) {
            Ok(certificate) => certificate,
            Err(error) => {
                let is_internal = !matches!(error, CertificateError::Undecided(_));
                let why = format!("its check on the whole model failed: {error}");
                return proved
                    .iter()
                    .for_each(|(goal, _)| self.refuse(*goal, why.clone(), is_internal));
            }
        };
        let joint_claims = if claims.len() > 1 { claims.len() } else { 0 };
        self.facts.proof = proof;
        self.facts.claims.extend(claims);
        for (goal, outcome) in proved {
            let stated = &self.problem.goals[goal];
            if stated.role == Role::Lemma {
                self.facts.lemma_names.push(&stated.name);
            }
            if let Some(help) = help.filter(|_| stated.kind != GoalKind::Fault) {
                self.note(goal, help.to_owned());
            }
            let (answer, depth) = (Answer::Proved(certificate.clone()), Some(certificate.depth));
            self.report(goal, Outcome { answer, depth, certified: true, joint_claims, ..outcome });
        }
        self.note_respected_contracts();
    }

    /// Once its assumptions are claims, the monitor of a contract stays true by plain induction.
    fn note_respected_contracts(&mut self) {
        let facts = &mut self.facts;
        let claims: rustc_hash::FxHashSet<Term> = facts.claims.iter().copied().collect();
        for contracted in self.problem.contracts.iter() {
            let flag = contracted.was_respected;
            let is_discharged = contracted.assumptions.iter().all(|a| claims.contains(&a.holds));
            if is_discharged && flag != Term::TRUE && !claims.contains(&flag) {
                facts.proof.lemmas.push(flag);
                facts.claims.push(flag);
            }
        }
    }

    fn describe_help(&self, ground: Ground) -> Option<String> {
        let contracts = match self.facts.replaced[..] {
            _ if ground == Ground::Model => None,
            [only] => Some(format!("the contract of {}", self.problem.contracts[only].path)),
            ref several => Some(format!("the contracts of {} components", several.len())),
        };
        let lemmas = match self.facts.lemma_names[..] {
            [] => None,
            [only] => Some(format!("the lemma {only}")),
            ref several => Some(format!("{} lemmas", several.len())),
        };
        let helpers: Vec<String> = contracts.into_iter().chain(lemmas).collect();
        (!helpers.is_empty()).then(|| format!("shown with the help of {}", helpers.join(" and ")))
    }
}

/// Races the lanes that the user chose, or for faults aside the standard ones.
fn race(
    search: &Search,
    system: &System,
    budget: Option<Duration>,
    is_aside: bool,
    on_event: &mut dyn FnMut(Event<'_>),
) -> Vec<Outcome> {
    let Some(budget) = budget.filter(|_| is_aside) else {
        return search.race(system, budget, on_event);
    };
    let bads: Vec<Term> = system.properties.iter().map(|property| property.bad).collect();
    search.probe_observed(system, &bads, budget, &mut |property, outcome| {
        on_event(Event::Decided { property, outcome });
    })
}
