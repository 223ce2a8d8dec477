//! Tells each verdict which choices of the frontend it rests on.

use std::cell::OnceCell;

use deferent_core::{Caveat, CaveatKind, Simulator, System, Term, Trace};
use deferent_engines::Answer;

use crate::findings::{Finding, Verdict};
use crate::problem::{Problem, discretisation};
use crate::search::{ASIDE, Search};

pub(super) struct Caveats<'a> {
    problem: &'a Problem,
    /// Finds out whether a choice ever makes a difference. Without it, each one may.
    search: Option<&'a Search>,
    /// The conditions of the choices behind any goal, each with whether a run meets it.
    occurrences: OnceCell<Vec<(Term, Option<bool>)>>,
}

impl<'a> Caveats<'a> {
    pub fn new(problem: &'a Problem, search: Option<&'a Search>) -> Caveats<'a> {
        Caveats { problem, search, occurrences: OnceCell::new() }
    }

    pub fn add_to(&self, finding: &mut Finding) {
        let system = &*self.problem.system;
        if finding.verdict() == Verdict::Unknown {
            return;
        }
        finding.discretised = discretisation(system);
        for caveat in system.caveats_behind(self.problem.roots(&finding.goal)) {
            let (subject, occurs) = match (caveat.kind, finding.trace()) {
                // A run with a frozen input is also one with a free input.
                (CaveatKind::Discretised, _) | (CaveatKind::FrozenInput, Some(_)) => continue,
                (_, Some(run)) => ("run", Some(is_met_on(system, run, caveat.when))),
                (_, None) => ("proof", self.occurs(caveat)),
            };
            finding.notes.extend(note(subject, caveat, occurs));
        }
    }

    /// Whether the choice makes a difference on some run, if that is known.
    fn occurs(&self, caveat: &Caveat) -> Option<bool> {
        if caveat.when == Term::TRUE {
            return Some(true);
        }
        let (problem, search) = (self.problem, self.search?);
        let occurrences = self.occurrences.get_or_init(|| {
            let roots = problem.goals.iter().flat_map(|goal| problem.roots(goal));
            occurrences(&problem.system, &problem.system.caveats_behind(roots), search)
        });
        occurrences.iter().find(|(when, _)| *when == caveat.when)?.1
    }
}

/// The notes for an answer about all runs, whose cone is that of `roots`.
pub(crate) fn notes_behind(system: &System, roots: Vec<Term>, search: &Search) -> Vec<String> {
    let mut caveats = system.caveats_behind(roots);
    caveats.retain(|caveat| caveat.kind != CaveatKind::Discretised);
    let found = occurrences(system, &caveats, search);
    let notes =
        caveats.iter().zip(found).map(|(caveat, (_, occurs))| note("answer", caveat, occurs));
    notes.flatten().collect()
}

fn occurrences(system: &System, caveats: &[&Caveat], search: &Search) -> Vec<(Term, Option<bool>)> {
    let conditions: Vec<Term> = caveats.iter().map(|caveat| caveat.when).collect();
    let answers = search.probe(system, &conditions, ASIDE).into_iter().map(|o| match o.answer {
        Answer::Falsified(_) => Some(true),
        Answer::Proved(_) => Some(false),
        _ => None,
    });
    conditions.iter().copied().zip(answers).collect()
}

fn note(subject: &str, caveat: &Caveat, occurs: Option<bool>) -> Option<String> {
    let verb = match occurs {
        Some(false) => return None,
        Some(true) => "rests",
        None => "may rest",
    };
    Some(format!("the {subject} {verb} on {}", caveat.text))
}

/// Whether `condition` holds in a step of `run`.
fn is_met_on(system: &System, run: &Trace, condition: Term) -> bool {
    let slice = system.slice_with(Vec::new(), &[condition]);
    let mut simulator = Simulator::new(&slice, [condition]).rounding();
    run.steps.iter().any(|given| {
        simulator.step(given);
        simulator.holds(condition) || !simulator.is_certain(condition)
    })
}
