//! Decides whether a watched part always settles, as a series of safety questions.
//!
//! The deadline doubles until no run misses it, and is then narrowed by bisection. After each
//! miss, a short search looks for a reason why no deadline will ever do.

use std::sync::Arc;
use std::time::Duration;

use deferent_core::watch::{Watch, WatchOptions};
use deferent_core::{Justice, Signal, Simulator, System, Term, Trace};
use deferent_engines::Answer;

use super::conclusion::{Conclusion, Settling, Staying};
use super::single::{Fate, SingleRun};
use crate::check::liveness::lasso_of;
use crate::search::{ASIDE, Search, asking, without_claim};

const FIRST_DEADLINE: u64 = 16;
/// The time to look for an endless run after the first miss. It doubles with the deadline.
const FIRST_BUDGET: Duration = Duration::from_millis(500);
const LAST_DEADLINE: u64 = 1 << 20;
/// Following a single run is cheap, so it goes this many times as far as the deadline.
const LOOKAHEAD: u64 = 256;

pub(super) struct Analysis<'a> {
    pub system: &'a System,
    pub watch: &'a Watch,
    pub options: &'a WatchOptions,
    pub window: Option<u32>,
    pub search: &'a Search,
}

impl Analysis<'_> {
    pub fn conclude(&self) -> Conclusion {
        let single = SingleRun::of(self.system, self.watch, self.options, self.window);
        let mut deadline = FIRST_DEADLINE + u64::from(self.options.quiet);
        let (mut budget, mut missed) = (FIRST_BUDGET, None);
        let (mut may_loop, mut may_never) = (true, true);
        while deadline < LAST_DEADLINE {
            let follow = |run: &SingleRun| run.follow(deadline * LOOKAHEAD, budget, self.search);
            let answer = match single.as_ref().map(|run| (run, follow(run))) {
                Some((run, Fate::Settles { tick, moves_again })) => {
                    return self.single(run, tick, moves_again);
                }
                Some((run, Fate::Diverges { tick })) => {
                    return Conclusion::Diverges(run.up_to(tick));
                }
                Some((run, Fate::Open { ticks })) if ticks > deadline => {
                    Answer::Falsified(run.up_to(deadline))
                }
                _ => self.decide(|system| self.watch.overdue(system, deadline)),
            };
            let run = match answer {
                Answer::Proved(_) => return self.narrow(missed, deadline),
                Answer::Unknown(reason) => {
                    return Conclusion::Unknown { reason, unsettled_after: missed };
                }
                Answer::Falsified(run) => run,
            };
            let found = (self.divergence_in(&run))
                .or_else(|| self.divergence(Some(budget)).ok().flatten())
                .or_else(|| self.lasso(&mut may_loop, budget))
                .or_else(|| self.never(&mut may_never, &run, budget));
            if let Some(found) = found {
                return found;
            }
            (missed, deadline, budget) = (Some(deadline), deadline * 2, budget * 2);
        }
        Conclusion::Unknown { reason: "no deadline was found".to_owned(), unsettled_after: missed }
    }

    /// The conclusion when the only run settles in `tick`.
    fn single(&self, run: &SingleRun, tick: u64, moves_again: Option<u64>) -> Conclusion {
        let staying =
            moves_again.map_or_else(|| self.staying(), |late| Staying::MovesAgain(run.up_to(late)));
        let values = self.cells(&self.replay(&run.up_to(tick)));
        let (is_least, values_are_unique) = (true, Some(true));
        Conclusion::Settles(Settling {
            deadline: tick,
            is_least,
            values,
            values_are_unique,
            staying,
        })
    }

    /// Asks whether the condition that `build` adds can be true, for `budget` or all the time left.
    fn race(&self, budget: Option<Duration>, build: impl FnOnce(&mut System) -> Term) -> Answer {
        let mut system = self.system.clone();
        let condition = build(&mut system);
        let mut outcomes = self.search.race(&asking(&system, &[condition]), budget, &mut |_| {});
        without_claim(outcomes.swap_remove(0)).answer
    }

    fn decide(&self, build: impl FnOnce(&mut System) -> Term) -> Answer {
        self.race(None, build)
    }

    /// The start of `run`, if that already diverges.
    fn divergence_in(&self, run: &Trace) -> Option<Conclusion> {
        let mut system = self.system.clone();
        let diverges = self.watch.diverges(&mut system, self.window?);
        let mut simulator = Simulator::new(&system, [diverges]).rounding();
        let last = run.steps.iter().position(|given| {
            simulator.step(given);
            simulator.holds(diverges) && simulator.is_certain(diverges)
        })?;
        Some(Conclusion::Diverges(Arc::new(Trace::new(run.steps[..=last].to_vec()))))
    }

    /// A run that diverges, `None` if there is none, or why that is not known.
    fn divergence(&self, budget: Option<Duration>) -> Result<Option<Conclusion>, String> {
        let Some(window) = self.window else { return Ok(None) };
        match self.race(budget, |system| self.watch.diverges(system, window)) {
            Answer::Falsified(run) => Ok(Some(Conclusion::Diverges(run))),
            Answer::Proved(_) => Ok(None),
            Answer::Unknown(reason) => Err(reason),
        }
    }

    /// A loop in which the watch waits throughout, and is not armed anew.
    fn lasso(&self, is_open: &mut bool, budget: Duration) -> Option<Conclusion> {
        if !*is_open {
            return None;
        }
        let mut system = self.system.clone();
        let done = system.terms.not(self.watch.waiting);
        let undisturbed = system.terms.not(self.watch.arms);
        let started = system.previous(Term::TRUE);
        let rearmed = system.terms.and(self.watch.arms, started);
        let (waits, ends) =
            (system.terms.and(self.watch.waiting, undisturbed), system.terms.or(done, rearmed));
        let recurring = vec![system.unanswered(waits, ends)];
        let claim = Justice { name: "settles".to_owned(), recurring };
        let answer = self.race(Some(budget), |monitored| {
            monitored.clone_from(&system);
            monitored.add_lasso_monitors(std::slice::from_ref(&claim))[0]
        });
        *is_open = matches!(answer, Answer::Unknown(_));
        let Answer::Falsified(run) = answer else { return None };
        let Some((lasso, start)) = lasso_of(&system, &claim, &run) else {
            self.search.report_internal_error("the run that never settles does not replay".into());
            return None;
        };
        Some(Conclusion::Never { run: Arc::new(lasso), loop_start: Some(start) })
    }

    /// A proof that no run ever settles, which needs no loop.
    fn never(&self, is_open: &mut bool, run: &Arc<Trace>, budget: Duration) -> Option<Conclusion> {
        let answer = is_open.then(|| self.race(Some(budget), |_| self.watch.settled))?;
        *is_open = matches!(answer, Answer::Unknown(_));
        matches!(answer, Answer::Proved(_))
            .then(|| Conclusion::Never { run: run.clone(), loop_start: None })
    }

    /// Finds the least deadline that no run misses, between one that is `missed` and one that is `met`.
    fn narrow(&self, missed: Option<u64>, mut met: u64) -> Conclusion {
        // No run can settle before it has been quiet for long enough.
        let mut missed = missed.unwrap_or(u64::from(self.options.quiet) - 1);
        while met - missed > 1 {
            let middle = missed.midpoint(met);
            match self.decide(|system| self.watch.overdue(system, middle)) {
                Answer::Proved(_) => met = middle,
                Answer::Falsified(_) => missed = middle,
                Answer::Unknown(_) => break,
            }
        }
        let fits_two_windows = self.window.is_some_and(|window| 2 * u64::from(window) < met);
        match fits_two_windows.then(|| self.divergence(None)) {
            Some(Ok(Some(diverges))) => diverges,
            Some(Err(reason)) => Conclusion::Unknown { reason, unsettled_after: Some(missed) },
            _ => self.describe(missed, met),
        }
    }

    fn describe(&self, missed: u64, met: u64) -> Conclusion {
        let slowest = self.race(Some(self.search.as_long_again(ASIDE)), |system| {
            let overdue = self.watch.overdue(system, missed);
            let was_overdue = system.previous(overdue);
            system.terms.and(was_overdue, self.watch.settled)
        });
        let (values, values_are_unique) = match slowest {
            Answer::Falsified(run) => {
                let end = self.replay(&run);
                (self.cells(&end), holds(&self.other_values(&end, met)))
            }
            Answer::Proved(_) => {
                let reason = "the slowest runs end, or are reset, before they settle".to_owned();
                return Conclusion::Unknown { reason, unsettled_after: None };
            }
            Answer::Unknown(_) => (Vec::new(), None),
        };
        let staying = self.staying();
        let is_least = met - missed == 1;
        Conclusion::Settles(Settling {
            deadline: met,
            is_least,
            values,
            values_are_unique,
            staying,
        })
    }

    /// Looks for a run that moves again after it has settled.
    fn staying(&self) -> Staying {
        let answer = self.race(Some(self.search.as_long_again(ASIDE)), |system| {
            let is_quiet = system.terms.or(self.watch.waiting, self.watch.settled);
            system.terms.not(is_quiet)
        });
        match answer {
            Answer::Proved(_) => Staying::Proved,
            Answer::Falsified(run) => Staying::MovesAgain(run),
            Answer::Unknown(reason) => Staying::Unknown(reason),
        }
    }

    fn signals(&self) -> impl Iterator<Item = &Signal> {
        self.options.signals.iter().map(|id| &self.system.signals[id.0])
    }

    /// A simulator that stands in the last step of `run`.
    fn replay(&self, run: &Trace) -> Simulator<'_> {
        let mut simulator = Simulator::new(self.system, self.signals().flat_map(Signal::terms));
        run.steps.iter().for_each(|given| simulator.step(given));
        simulator
    }

    fn cells(&self, end: &Simulator<'_>) -> Vec<(String, String)> {
        self.signals().map(|signal| (signal.name.clone(), end.cell(signal))).collect()
    }

    /// Looks for a run that settles at other values than those in `end`.
    fn other_values(&self, end: &Simulator<'_>, deadline: u64) -> Answer {
        self.race(Some(ASIDE), |system| {
            let mut same = Term::TRUE;
            for signal in self.signals() {
                let is_present = end.holds(signal.present);
                for term in if is_present { signal.terms() } else { vec![signal.present] } {
                    let value = system.terms.constant(end.value(term).clone());
                    let equal = system.terms.eq(term, value);
                    same = system.terms.and(same, equal);
                }
            }
            // Nothing settles later, and saying so bounds the induction.
            let is_late = match self.options.reset {
                Some(_) => Term::FALSE,
                None => system.lasted("@age", Term::TRUE, deadline + 1),
            };
            let was_waiting = system.previous(self.watch.waiting);
            let [differs, is_early] = [same, is_late].map(|term| system.terms.not(term));
            system.terms.all([was_waiting, self.watch.settled, differs, is_early])
        })
    }
}

/// Whether the condition that was asked about is never true, if that is known.
fn holds(answer: &Answer) -> Option<bool> {
    match answer {
        Answer::Proved(_) => Some(true),
        Answer::Falsified(_) => Some(false),
        Answer::Unknown(_) => None,
    }
}
