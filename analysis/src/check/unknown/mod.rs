//! Explains the properties that stay unknown: what was proved on the way, and where induction fails.
//!
//! This starts when the search is over, often because its time is up or the user has interrupted.
//! So it has a short clock of its own, and gives what it has when that runs out.

mod induction;

use std::time::{Duration, Instant};

use deferent_core::{Certificate, Op, Registry, System, Term};
use deferent_engines::{Answer, Portfolio, RaceOptions};
use rustc_hash::FxHashSet;

use crate::findings::{Explanation, Finding, Verdict};
use crate::problem::{Goal, Problem};
use crate::search::{ASIDE, Search, asking};
use induction::InductionStep;

/// How far past a time limit or an interruption the explanations may run.
const GRACE: Duration = Duration::from_millis(600);
/// The first few are explained, since more would not be read. `--only` picks another.
const MAX_EXPLAINED: usize = 5;
/// To set up a question on a larger system would take much of the grace.
const MAX_TERMS: usize = 300_000;
const MAX_SHOWN_LEMMAS: usize = 100;
/// For how many ticks the property holds before it fails. One tick is the easiest to find. More
/// let delays fill up with values that the model has computed, so that less of the state is noise.
const LEAD_TICKS: [usize; 2] = [1, 3];

/// The unknown properties of one check, and all that the check has proved.
pub(super) struct Unknowns<'a> {
    problem: &'a Problem,
    /// Each with the position of its finding.
    goals: Vec<(usize, Goal)>,
    /// What the lanes have shared. No checker has seen it yet.
    shared: Vec<std::sync::Arc<Certificate>>,
    /// The `bad` terms of the properties that are proved.
    refuted: Vec<Term>,
}

impl<'a> Unknowns<'a> {
    /// `None` if there is nothing to explain.
    pub fn of(problem: &'a Problem, findings: &[Finding]) -> Option<Unknowns<'a>> {
        let mut unknowns =
            Unknowns { problem, goals: Vec::new(), shared: Vec::new(), refuted: Vec::new() };
        for (position, finding) in findings.iter().enumerate() {
            let Some(property) = problem.property(&finding.goal) else { continue };
            if finding.certificate().is_some() && finding.is_checked() {
                unknowns.refuted.push(property.bad);
            }
            // A verdict that was withdrawn has no invariants, and its reason says all.
            let Some(shared) = &finding.outcome.invariants else { continue };
            if finding.verdict() == Verdict::Unknown && unknowns.goals.len() < MAX_EXPLAINED {
                unknowns.goals.push((position, finding.goal.clone()));
                unknowns.shared.push(shared.clone());
            }
        }
        unknowns.shared.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
        let is_worthwhile = !unknowns.goals.is_empty() && problem.system.terms.len() <= MAX_TERMS;
        is_worthwhile.then_some(unknowns)
    }

    /// The explanations, each with the position of its finding.
    pub fn explain(&self, search: &Search) -> Vec<(usize, Explanation)> {
        let inquiry = Inquiry::new(search);
        let mut system = self.problem.system.relation();
        let lemmas = self.checked_lemmas(&mut system, &inquiry);
        let claims: Vec<Term> = self.refuted.iter().map(|&bad| system.terms.not(bad)).collect();
        system.terms.freeze();

        let (mut explanations, mut steps) = (Vec::new(), Vec::new());
        for (position, goal) in &self.goals {
            if inquiry.is_over() {
                break;
            }
            let bad = self.problem.roots(goal)[0];
            let cone = system.cone(system.restrictions().chain([bad]));
            let lemmas = within_cone(&system, &lemmas, &cone);
            let shown = lemmas.iter().take(MAX_SHOWN_LEMMAS).map(|&lemma| system.terms.show(lemma));
            let explanation = Explanation {
                lemmas: shown.collect(),
                lemma_count: lemmas.len(),
                ..Explanation::default()
            };
            explanations.push((*position, explanation));
            let known = [lemmas, within_cone(&system, &claims, &cone)].concat();
            steps.push(InductionStep::new(self.problem, goal, &system, &known));
        }
        for lead in LEAD_TICKS {
            for (step, (_, explanation)) in steps.iter().zip(&mut explanations) {
                step.explain(lead, &inquiry, explanation);
            }
        }
        explanations.retain(|(_, found)| found.lemma_count > 0 || found.induction.is_some());
        explanations
    }

    /// The conjuncts of what was shared, in the arena of `system`, if the checker accepts them.
    fn checked_lemmas(&self, system: &mut System, inquiry: &Inquiry<'_>) -> Vec<Term> {
        let mut seen = FxHashSet::from_iter([Term::TRUE]);
        let mut lemmas = Vec::new();
        for Certificate { lemmas: shared, .. } in self.shared.iter().map(|shared| &**shared) {
            for root in system.terms.import(&shared.terms, &shared.roots).unwrap_or_default() {
                let conjuncts = system.terms.flatten(Op::And, root).into_iter();
                lemmas.extend(conjuncts.filter(|&conjunct| seen.insert(conjunct)));
            }
        }
        let all = system.terms.all(lemmas.iter().copied());
        let broken = system.terms.not(all);
        if lemmas.is_empty() || !inquiry.proves(&asking(system, &[broken])) {
            return Vec::new();
        }
        lemmas.sort_by_cached_key(|&lemma| system.terms.subterms([lemma]).len());
        lemmas
    }
}

fn within_cone(system: &System, conditions: &[Term], cone: &[Term]) -> Vec<Term> {
    let is_inside = |condition: &Term| {
        system.terms.vars_of([*condition]).iter().all(|var| cone.binary_search(var).is_ok())
    };
    conditions.iter().copied().filter(is_inside).collect()
}

/// Asks questions of one engine each, since a whole portfolio would take too long to start.
struct Inquiry<'a> {
    search: &'a Search,
    /// The built-in engines, whichever the user has chosen for the search.
    registry: Registry,
    /// Without one, each question has a budget of work, so that no answer depends on the load.
    deadline: Option<Instant>,
    /// An interruption that has ended the search does not end the inquiry too, but a later one does.
    follows_interruption: bool,
}

impl<'a> Inquiry<'a> {
    fn new(search: &'a Search) -> Inquiry<'a> {
        let mut registry = Registry::default();
        deferent_engines::register(&mut registry);
        let follows_interruption = search.is_cancelled();
        let left = if follows_interruption { Some(Duration::ZERO) } else { search.remaining() };
        let deadline = left.map(|left| Instant::now() + ASIDE.min(left + GRACE));
        Inquiry { search, registry, deadline, follows_interruption }
    }

    fn is_over(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.search.is_cancelled() && !self.follows_interruption
    }

    /// Whether k-induction proves the system's property, and the checker agrees.
    fn proves(&self, system: &System) -> bool {
        matches!(self.ask("kind", system, None), Some(Answer::Proved(_)))
    }

    /// Half of the time that is left goes to one question, so that a hard one starves no other.
    fn ask(&self, engine: &str, system: &System, bound: Option<usize>) -> Option<Answer> {
        let mut options = RaceOptions {
            timeout: self.deadline.map(|end| end.saturating_duration_since(Instant::now()) / 2),
            work: self.deadline.is_none().then_some(RaceOptions::WORK_PER_SECOND),
            bound,
            certify: true,
            keep_invariants: false,
            hints: None,
            ..self.search.options.clone()
        };
        if self.follows_interruption {
            options.interrupt = std::sync::Arc::default();
        }
        let portfolio = Portfolio::select(&self.registry, &[engine]).ok()?;
        let mut result = portfolio.race(system, &options, &mut |_| {});
        result.internal_errors.drain(..).for_each(|error| self.search.report_internal_error(error));
        result.outcomes.pop().map(|outcome| outcome.answer)
    }
}
