//! What faults mean for ranges. A run-time fault ends a run, so later ticks do not count. Past a
//! bound of the encoding the model goes on and the system does not follow, so no proof may stand.

use std::time::Duration;

use deferent_core::{Property, System, Term};
use deferent_engines::Answer;

use super::survey::Survey;
use crate::problem::{Bounds, abstractions_in_cone, signals_of};

/// Nothing is proved until the bounds are, so they get this many times the budget of a guess.
const BUDGET_FACTOR: u32 = 4;
/// So many faults are named in the note.
const NAMED_FAULTS: usize = 3;

/// Whether a fault can be looked for: a bound always, and another if all behind it is modelled.
pub(super) fn is_modelled(system: &System, fault: &Property) -> bool {
    fault.raised_by.is_some()
        || abstractions_in_cone(system, [fault.bad]).iter().all(|found| found.permitted)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    Open,
    Never,
    InTick(usize),
}

/// What is known of each of the system's faults, by its position.
pub(super) struct Faults {
    occurrences: Vec<Occurrence>,
    /// The run-time faults that the ranges stop at, each with a tick in which it happens.
    ending: Vec<(usize, usize)>,
    was_searched: bool,
}

impl Faults {
    pub fn new(system: &System) -> Faults {
        let occurrences = vec![Occurrence::Open; system.properties.len()];
        Faults { occurrences, ending: Vec::new(), was_searched: false }
    }

    /// Searches for the faults that are open, and fits the survey to the result. Gives whether a
    /// bound is still open that holds back a proof.
    pub fn review(&mut self, survey: &mut Survey<'_>, patience: Duration) -> bool {
        self.search(survey, patience * BUDGET_FACTOR);
        let Survey { system, records, .. } = survey;
        let mut doubtful = Bounds::of(system);
        doubtful.list.retain(|bound| self.occurrences[bound.position] != Occurrence::Never);
        doubtful.list.sort_by_key(|bound| self.tick(bound.position).is_none());
        let mut is_waiting = false;
        for record in records.iter_mut() {
            let behind = doubtful.behind(&[record.quantity.signal], record.quantity.terms());
            let worst = behind.list.first().map(|bound| (bound, self.tick(bound.position)));
            is_waiting |= worst.is_some_and(|(_, tick)| tick.is_none());
            record.doubt = worst.map(|(bound, tick)| bound.reason(tick));
        }

        // A fault behind a doubtful bound may be none in the model, so it must not hide later ticks.
        let is_real = |fault: &Property| {
            let reads = signals_of(system, fault).unwrap_or_default();
            fault.raised_by.is_none() && doubtful.behind(&reads, vec![fault.bad]).list.is_empty()
        };
        let happening = (0..self.occurrences.len()).filter_map(|at| Some((at, self.tick(at)?)));
        let new: Vec<(usize, usize)> = happening
            .filter(|fault| !self.ending.contains(fault) && is_real(&system.properties[fault.0]))
            .collect();
        if !new.is_empty() {
            let fails = system.terms.any(new.iter().map(|fault| system.properties[fault.0].bad));
            let has_failed = system.once(fails);
            for (when, _) in records.iter_mut().flat_map(|record| &mut record.quantity.tokens) {
                *when = system.terms.ite(has_failed, Term::FALSE, *when);
            }
            self.ending.extend(new);
        }
        let possible = system.properties.iter().zip(&self.occurrences);
        let possible =
            possible.filter(|(f, found)| f.raised_by.is_none() && **found != Occurrence::Never);
        survey.possible_faults = possible.map(|(fault, _)| fault.bad).collect();
        is_waiting
    }

    /// After the first search, only bounds are worth more time: a proof holds with or without a fault.
    fn search(&mut self, survey: &Survey<'_>, budget: Duration) {
        let faults = &survey.system.properties;
        let is_first = !std::mem::replace(&mut self.was_searched, true);
        let is_asked = |&at: &usize| {
            self.occurrences[at] == Occurrence::Open && (is_first || faults[at].raised_by.is_some())
        };
        let asked: Vec<usize> = (0..faults.len()).filter(is_asked).collect();
        let conditions: Vec<Term> = asked.iter().map(|&at| faults[at].bad).collect();
        let has_bound = asked.iter().any(|&at| faults[at].raised_by.is_some());
        let budget = if has_bound { budget } else { budget / BUDGET_FACTOR };
        for (at, outcome) in
            asked.into_iter().zip(survey.search.probe(&survey.system, &conditions, budget))
        {
            self.occurrences[at] = match outcome.answer {
                Answer::Proved(_) => Occurrence::Never,
                Answer::Falsified(run) => Occurrence::InTick(run.steps.len() - 1),
                Answer::Unknown(_) => Occurrence::Open,
            };
        }
    }

    fn tick(&self, position: usize) -> Option<usize> {
        match self.occurrences[position] {
            Occurrence::InTick(tick) => Some(tick),
            _ => None,
        }
    }

    /// Names the faults that the ranges stop at.
    pub fn note(mut self, system: &System) -> Option<String> {
        self.ending.first()?;
        self.ending.sort_by_key(|&(_, tick)| tick);
        let in_words =
            |&(at, tick): &(usize, usize)| format!("{} (tick {tick})", system.properties[at].name);
        let mut named: Vec<String> = self.ending.iter().take(NAMED_FAULTS).map(in_words).collect();
        if self.ending.len() > NAMED_FAULTS {
            named.push(format!("and {} more", self.ending.len() - NAMED_FAULTS));
        }
        Some(format!("the ranges hold until a run-time fault ends the run: {}", named.join("; ")))
    }
}
