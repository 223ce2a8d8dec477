//! Finds what a proof needs, by leaving things out one at a time and proving again.
//!
//! An actor is left out by freeing its outputs. Whatever cannot be freed, or is not proved
//! needless in time, counts as needed, so the list may be too long but is never too short.

use std::collections::VecDeque;
use std::time::Duration;

use deferent_core::{ComponentId, Property, PropertyKind, SignalId, SignalKind, System, Term};
use deferent_engines::Answer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::{Finding, Needs, Reduction, Report};
use crate::problem::{Problem, Target, components_behind};
use crate::search::Search;

const LEAST_BUDGET: Duration = Duration::from_secs(1);
/// A weaker system may take this many times as long as the first proof.
const PATIENCE: f64 = 3.0;

pub(super) fn add_needs(report: &mut Report, search: &Search) {
    for finding in &mut report.findings {
        if finding.certificate().is_some() {
            finding.needs = Some(Weakening::new(&report.problem, finding, search).needs());
        }
    }
}

/// A system that allows ever more runs, on all of which `bad` is still never true.
struct Weakening<'a> {
    problem: &'a Problem,
    reads: Vec<SignalId>,
    search: &'a Search,
    budget: Duration,
    system: System,
    bad: Term,
}

impl<'a> Weakening<'a> {
    fn new(problem: &'a Problem, finding: &Finding, search: &'a Search) -> Weakening<'a> {
        let mut system = System::clone(&problem.system);
        let mut reads = finding.goal.reads().to_vec();
        let bad = match (finding.goal.target, finding.reduction) {
            (Target::Safety(position), _) => {
                let owner = system.properties[position].owner;
                let is_owned =
                    |id: &SignalId| owner.is_some() && system.signals[id.0].owner == owner;
                reads.extend((0..system.signals.len()).map(SignalId).filter(is_owned));
                system.properties[position].bad
            }
            (Target::Liveness(claim), Some(Reduction::Rounds(rounds))) => {
                system.add_round_counter(&problem.system.justice[claim], rounds)
            }
            (Target::Liveness(claim), _) => {
                system.add_lasso_monitors(&problem.system.justice[claim..=claim])[0]
            }
        };
        let budget = LEAST_BUDGET.max(Duration::from_secs_f64(finding.outcome.seconds * PATIENCE));
        Weakening { problem, reads, search, budget, system, bad }
    }

    fn needs(mut self) -> Needs {
        let assumptions = self.needed_assumptions();
        let owners = self.needed_components().into_iter();
        let paths = owners.map(|owner| self.system.components[owner.0].path.clone());
        let mut actors: Vec<String> = paths.filter(|path| !path.is_empty()).collect();
        actors.sort();
        Needs { actors, assumptions }
    }

    /// Goes on with the weaker system if the proof still works there.
    fn adopt(&mut self, weaker: System, bad: Term) -> bool {
        let holds = matches!(self.search.ask(&weaker, bad, self.budget), Answer::Proved(_));
        if holds {
            (self.system, self.bad) = (weaker, bad);
        }
        holds
    }

    fn needed_assumptions(&mut self) -> Vec<String> {
        let mut position = self.system.constraints.len() - self.problem.assumptions().len();
        let mut needed = Vec::new();
        while position < self.system.constraints.len() {
            let mut weaker = self.system.clone();
            let assumption = weaker.constraints.remove(position);
            if !self.adopt(weaker, self.bad) {
                needed.push(assumption.name);
                position += 1;
            }
        }
        needed
    }

    /// Walks upstream from the property, and stops at each actor that can be freed.
    fn needed_components(&mut self) -> FxHashSet<ComponentId> {
        let model = &self.problem.system;
        let mut is_needed: FxHashMap<ComponentId, bool> = FxHashMap::default();
        let mut seen: FxHashSet<SignalId> = self.reads.iter().copied().collect();
        let mut pending: VecDeque<SignalId> = self.reads.iter().copied().collect();
        while let Some(id) = pending.pop_front() {
            let signal = &model.signals[id.0];
            let produces = matches!(signal.kind, SignalKind::Output | SignalKind::MachineState);
            if let Some(owner) = signal.owner.filter(|_| produces)
                && !*is_needed.entry(owner).or_insert_with(|| !self.try_to_free(owner))
            {
                continue;
            }
            let sources = model.links.iter().filter(|link| link.to == id).map(|link| link.from);
            pending.extend(sources.filter(|&source| seen.insert(source)));
        }
        let roots = self.system.restrictions().chain([self.bad]).collect();
        let mut needed = components_behind(&self.system, &[], roots);
        needed.extend(is_needed.into_iter().filter(|entry| entry.1).map(|entry| entry.0));
        needed
    }

    /// The terms of what `owner` sends, unless some are constant or merely passed on.
    fn outputs(&self, owner: ComponentId) -> Option<Vec<Term>> {
        let signals = &self.system.signals;
        let is_output = |id: SignalId| {
            signals[id.0].owner == Some(owner) && signals[id.0].kind != SignalKind::Input
        };
        let feeding =
            self.system.links.iter().filter(|link| is_output(link.to) && !is_output(link.from));
        let received: Vec<Term> = feeding.flat_map(|link| signals[link.from.0].terms()).collect();
        let is_own =
            |term: &Term| self.system.terms.value(*term).is_none() && !received.contains(term);
        let mut outputs = Vec::new();
        for signal in
            (0..signals.len()).map(SignalId).filter(|&id| is_output(id)).map(|id| &signals[id.0])
        {
            let terms = signal.terms();
            if signal.kind == SignalKind::Output && !terms[1..].iter().all(is_own) {
                return None;
            }
            outputs.extend(terms.into_iter().filter(is_own));
        }
        Some(outputs)
    }

    fn try_to_free(&mut self, owner: ComponentId) -> bool {
        let Some(outputs) = self.outputs(owner) else { return false };
        let mut weaker = self.system.clone();
        let free: FxHashMap<Term, Term> = (outputs.iter())
            .map(|&term| (term, weaker.add_input("@free", weaker.terms.sort(term))))
            .collect();
        weaker.properties.push(Property::new("", PropertyKind::Invariant, self.bad));
        weaker.substitute(free.clone());
        let bad = weaker.properties.pop().expect("it was just added").bad;
        // Simplification can fold an output into its readers, which then get round the cut.
        let cone = weaker.cone([bad]);
        let is_used = |var: &Term| cone.binary_search(var).is_ok();
        let is_cut = outputs.iter().any(|output| is_used(&free[output]));
        let is_unread = !weaker.terms.vars_of(outputs.iter().copied()).iter().any(is_used);
        (is_cut || is_unread && bad != Term::FALSE) && self.adopt(weaker, bad)
    }
}
