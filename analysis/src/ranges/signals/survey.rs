//! Runs and proofs in turn: each run widens the guesses, and each proof narrows the bounds.

use std::ops::ControlFlow;
use std::time::Duration;

use deferent_core::{Simulator, System, Term, Trace};
use deferent_engines::{Answer, Outcome};

use super::record::{Guess, Record};
use crate::search::Search;
use crate::simulate::follow_random_run;

/// The lengths of the random runs. Whether the last gets much further tells what keeps growing.
const RUN_LENGTHS: [usize; 9] = [16, 16, 16, 16, 64, 64, 256, 1024, 4096];
/// How many terms those runs may evaluate.
const SIMULATION_BUDGET: usize = 1_500_000;
/// A run from an engine is followed for all quantities if that evaluates no more terms than this.
const OBSERVATION_BUDGET: usize = 100_000;
/// How often the likeliest guesses are tried together, as long as runs refute them.
const JOINT_ATTEMPTS: usize = 6;
/// This many questions share the budget of one. A race takes several such shares.
const QUESTIONS_PER_BUDGET: usize = 12;
const MAX_QUESTIONS: usize = 96;

/// Guesses that are proved or refuted together, each with the position of its record.
type Question = Vec<(usize, Guess)>;

pub(super) struct Survey<'a> {
    /// Its properties are the faults, which end a random run.
    pub system: System,
    pub records: Vec<Record>,
    /// The run-time faults that are not proved absent. A run counts only until one of them.
    pub possible_faults: Vec<Term>,
    pub search: &'a Search,
    /// Hears whenever more is known.
    pub on_news: &'a mut dyn FnMut(&System, &[Record]),
}

impl Survey<'_> {
    pub fn simulate(&mut self) {
        let Survey { system, records, search, .. } = self;
        let observed: Vec<Term> =
            records.iter().flat_map(|record| record.quantity.terms()).collect();
        let size = system.terms.subterms(system.roots().chain(observed.iter().copied())).len();
        let mut ticks_left = (SIMULATION_BUDGET / size.max(1)).max(RUN_LENGTHS[0]);
        // Exact reals can make a tick slow, and most of the time belongs to the proofs.
        let end = search.remaining().map(|left| search.elapsed() + left / 4);
        let is_over = || search.is_over() || end.is_some_and(|end| search.elapsed() > end);
        for (run, length) in RUN_LENGTHS.into_iter().enumerate() {
            if length > ticks_left || is_over() {
                break;
            }
            let earlier: Vec<_> = records.iter().map(Record::reach).collect();
            let seed = search.options.seed.wrapping_add(run as u64);
            let mut is_long = false;
            let work =
                follow_random_run(system, observed.clone(), seed, ticks_left, |tick, simulator| {
                    records.iter_mut().for_each(|record| record.observe(simulator, tick));
                    is_long = tick + 1 == length;
                    if is_long || is_over() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            ticks_left = ticks_left.saturating_sub(work);
            if is_long && run > 0 && length > RUN_LENGTHS[run - 1] {
                for (record, earlier) in records.iter_mut().zip(earlier) {
                    earlier.iter().for_each(|earlier| record.note_growth(earlier));
                }
            }
        }
        (self.on_news)(&self.system, &self.records);
    }

    /// Asks until nothing is left that `patience` decides. Gives whether there was anything to ask.
    pub fn pass(&mut self, patience: Duration) -> bool {
        self.records.iter_mut().for_each(Record::reopen);
        let has_work = !self.gather(Record::guesses).is_empty();
        // One proof often serves all, and some bounds are inductive only together.
        for _ in 0..JOINT_ATTEMPTS {
            let joint = self.gather(Record::likeliest);
            if joint.len() < 2 || !self.ask(&[joint], patience) {
                break;
            }
        }
        // Each round starts where the last one left off, so that all quantities get their turns.
        let mut next_record = 0;
        while !self.search.is_over() {
            let mut guesses = self.gather(Record::guesses);
            let start = guesses.partition_point(|(record, _)| *record < next_record);
            guesses.rotate_left(start);
            guesses.truncate(MAX_QUESTIONS);
            let Some((last, _)) = guesses.last() else { break };
            next_record = last + 1;
            let questions: Vec<Question> = guesses.into_iter().map(|guess| vec![guess]).collect();
            self.ask(&questions, patience * questions.len().div_ceil(QUESTIONS_PER_BUDGET) as u32);
        }
        has_work
    }

    fn gather(&self, guesses: impl Fn(&Record) -> Vec<Guess>) -> Vec<(usize, Guess)> {
        let of_record = |(at, record)| guesses(record).into_iter().map(move |guess| (at, guess));
        self.records.iter().enumerate().flat_map(of_record).collect()
    }

    /// Races on the questions, and gives whether a run has refuted any.
    fn ask(&mut self, questions: &[Question], budget: Duration) -> bool {
        let Survey { system, records, search, on_news, .. } = self;
        if search.is_over() {
            return false;
        }
        let mut refutation = |question: &Question| {
            let terms = &mut system.terms;
            let each: Vec<Term> =
                question.iter().map(|(at, guess)| records[*at].refutation(terms, guess)).collect();
            terms.any(each)
        };
        let asked: Vec<Term> = questions.iter().map(&mut refutation).collect();
        // A signal that is only passed on has the same question as its source.
        let mut conditions = asked.clone();
        conditions.sort_unstable();
        conditions.dedup();
        let about = |condition: Term| {
            let same = questions.iter().zip(&asked).filter(move |(_, own)| **own == condition);
            same.flat_map(|(question, _)| question)
        };
        system.terms.freeze();
        let outcomes =
            search.probe_observed(system, &conditions, budget, &mut |position, outcome| {
                if let Some(proof) = checked_proof(outcome) {
                    about(conditions[position])
                        .for_each(|(at, guess)| records[*at].accept(guess, proof));
                    on_news(system, records);
                }
            });
        let mut is_refuted = false;
        for (&condition, outcome) in conditions.iter().zip(&outcomes) {
            if let Answer::Falsified(run) = &outcome.answer {
                is_refuted = true;
                self.observe(run, about(condition).map(|(at, _)| *at).collect());
            }
        }
        for (question, condition) in questions.iter().zip(&asked) {
            let outcome = &outcomes[conditions.partition_point(|other| other < condition)];
            // Of guesses that fail together, any one may still hold.
            if let ([(at, guess)], None) = (&question[..], checked_proof(outcome)) {
                self.records[*at].reject(guess);
            }
        }
        (self.on_news)(&self.system, &self.records);
        is_refuted
    }

    /// Follows a run for the records that it was found for, and for all others if that is cheap.
    fn observe(&mut self, run: &Trace, mut watched: Vec<usize>) {
        if run.steps.len() * self.system.terms.len() <= OBSERVATION_BUDGET {
            watched =
                (0..self.records.len()).filter(|&at| self.records[at].doubt.is_none()).collect();
        }
        watched.dedup();
        let observed = watched.iter().flat_map(|&at| self.records[at].quantity.terms());
        let observed: Vec<Term> = observed.chain(self.possible_faults.iter().copied()).collect();
        let slice = self.system.slice_with(Vec::new(), &observed);
        let mut simulator = Simulator::new(&slice, observed).rounding();
        for (tick, given) in run.steps.iter().enumerate().take_while(|_| !self.search.is_over()) {
            simulator.step(given);
            if self.possible_faults.iter().any(|&fault| simulator.holds(fault)) {
                break;
            }
            watched.iter().for_each(|&at| self.records[at].observe(&simulator, tick));
        }
    }
}

fn checked_proof(outcome: &Outcome) -> Option<&deferent_core::Certificate> {
    match &outcome.answer {
        Answer::Proved(proof) if outcome.certified => Some(proof),
        _ => None,
    }
}
