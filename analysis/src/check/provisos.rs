//! Withdraws each verdict that rests on a bound of the encoding which a run may pass.

use deferent_core::{SignalId, Simulator, System, Term};
use deferent_engines::{Answer, Outcome};
use rustc_hash::FxHashMap;

use crate::findings::Finding;
use crate::problem::{Bound, Bounds, Problem, Target, signals_of};
use crate::search::{ASIDE, Search};

/// What a search has found out about one bound.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BoundStanding {
    Kept,
    PassedIn(usize),
    Open,
}

impl BoundStanding {
    fn of(outcome: &Outcome) -> BoundStanding {
        match &outcome.answer {
            Answer::Proved(_) => BoundStanding::Kept,
            Answer::Falsified(run) => BoundStanding::PassedIn(run.steps.len() - 1),
            Answer::Unknown(_) => BoundStanding::Open,
        }
    }
}

/// What is known of a problem's bounds.
pub(crate) struct Provisos<'a> {
    problem: &'a Problem,
    bounds: Bounds<'a>,
    /// By the bound's position among the system's properties.
    standings: FxHashMap<usize, BoundStanding>,
}

impl<'a> Provisos<'a> {
    pub fn new(problem: &'a Problem) -> Provisos<'a> {
        Provisos { problem, bounds: Bounds::of(&problem.system), standings: FxHashMap::default() }
    }

    /// Takes note of a finding, and gives whether it is about a bound.
    pub fn learn(&mut self, finding: &Finding) -> bool {
        let Some(bound) = self.bound_of(finding) else { return false };
        self.standings.insert(bound.position, BoundStanding::of(&finding.outcome));
        true
    }

    /// Searches for the bounds that are not known to be kept or passed.
    pub fn search_the_rest(&mut self, search: &Search) {
        let mut open = self.bounds.clone();
        open.list.retain(|bound| self.standing(bound) == BoundStanding::Open);
        let budget = search.remaining().unwrap_or(10 * ASIDE);
        let outcomes = search.probe(&self.problem.system, &open.conditions(), budget);
        for (bound, outcome) in open.list.iter().zip(outcomes) {
            self.standings.insert(bound.position, BoundStanding::of(&outcome));
        }
    }

    pub fn are_all_known(&self) -> bool {
        self.standings.len() == self.bounds.list.len()
    }

    /// Whether the search is over for each bound that the finding rests on.
    pub fn are_known_for(&self, finding: &Finding) -> bool {
        let is_known = |bound: &Bound<'_>| self.standings.contains_key(&bound.position);
        self.are_all_known() || self.behind(finding).list.iter().all(is_known)
    }

    /// The finding, or `unknown` if it rests on a bound that may be passed.
    pub fn applied_to(&self, mut finding: Finding) -> Finding {
        if let Some(reason) = self.why_undecided(&finding) {
            return finding.withdrawn(reason);
        }
        if self.bounds.list.is_empty() {
            return finding;
        }
        let reason = match (self.bound_of(&finding), finding.trace()) {
            (Some(bound), Some(_)) => {
                finding.notes.push(bound.note());
                None
            }
            (None, Some(trace)) => self.bounds.passed_by(trace).and_then(|_| {
                let (bound, tick) = self.behind(&finding).passed_by(trace)?;
                Some(bound.reason(Some(tick)))
            }),
            (_, None) if finding.covers_all_runs() && !self.are_all_kept() => {
                self.doubt(&self.behind(&finding))
            }
            (_, None) => None,
        };
        reason.map(|reason| finding.withdrawn(reason)).unwrap_or(finding)
    }

    /// Why the finding's run is no counterexample, if the property itself says so.
    fn why_undecided(&self, finding: &Finding) -> Option<String> {
        let (condition, reason) = self.problem.property(&finding.goal)?.undecided_if.as_ref()?;
        let trace = finding.trace()?;
        let mut simulator = Simulator::new(&self.problem.system, [*condition]);
        trace.steps.iter().for_each(|given| simulator.step(given));
        simulator.holds(*condition).then(|| reason.clone())
    }

    /// Why nothing is proved of all runs about the signals `reads` and the terms `roots`.
    pub fn doubt_about(&self, reads: &[SignalId], roots: Vec<Term>) -> Option<String> {
        self.doubt(&self.bounds.behind(reads, roots))
    }

    pub fn are_all_kept(&self) -> bool {
        self.bounds.list.iter().all(|bound| self.standing(bound) == BoundStanding::Kept)
    }

    /// The reason names a bound that is passed, before one that is only open.
    fn doubt(&self, bounds: &Bounds<'_>) -> Option<String> {
        let passed = bounds.list.iter().find_map(|bound| match self.standing(bound) {
            BoundStanding::PassedIn(tick) => Some(bound.reason(Some(tick))),
            _ => None,
        });
        let open = || bounds.list.iter().find(|bound| self.standing(bound) == BoundStanding::Open);
        passed.or_else(|| open().map(|bound| bound.reason(None)))
    }

    fn standing(&self, bound: &Bound<'_>) -> BoundStanding {
        self.standings.get(&bound.position).copied().unwrap_or(BoundStanding::Open)
    }

    fn bound_of(&self, finding: &Finding) -> Option<Bound<'a>> {
        let Target::Safety(position) = finding.goal.target else { return None };
        let at = self.bounds.list.binary_search_by_key(&position, |bound| bound.position).ok()?;
        Some(self.bounds.list[at])
    }

    fn behind(&self, finding: &Finding) -> Bounds<'a> {
        let (system, goal): (&System, _) = (&self.problem.system, &finding.goal);
        let of_owner = self.problem.property(goal).and_then(|fault| signals_of(system, fault));
        let reads = [goal.reads(), &of_owner.unwrap_or_default()].concat();
        self.bounds.behind(&reads, self.problem.roots(goal))
    }
}
