//! Dense time: systems in which a step first waits, and signals move during the wait.
//!
//! A signal's term gives its value at the end of the wait. With a shorter delay and no event, the
//! same term gives its value at an earlier instant. The monitors here use that to see every
//! instant, and they add no steps, so they change no run.

mod flow;
mod order;
mod wait;

use crate::{Counter, Sort, System, Term};
pub use flow::{Crossing, Flow, Moving};
pub use order::Order;
pub(crate) use wait::{Curved, Line, Wait};

/// How time passes in a [`System`] whose steps wait.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timeline {
    /// The input that says how long a step waits.
    pub delay: Term,
    /// Conditions that can hold at the end of a wait, but never during one.
    pub events: Vec<Term>,
    /// Where the model has a fixed step: whether the wait ends at a multiple of it.
    pub grid: Option<Term>,
    /// The differential equations of a wait, if the system does not solve them.
    pub flow: Option<Flow>,
}

impl Timeline {
    /// A timeline without events, a grid or a flow.
    pub fn new(delay: Term) -> Timeline {
        Timeline { delay, events: Vec::new(), grid: None, flow: None }
    }
}

/// Where steps do not wait, these are the plain monitors.
impl System {
    /// Whether `condition` holds at some instant of this step before its end.
    fn during_wait(&mut self, condition: Term) -> Result<Term, Curved> {
        let Some(mut wait) = Wait::of(self) else { return Ok(Term::FALSE) };
        let samples = wait.samples([condition])?;
        let terms = &mut self.terms;
        Ok(samples.iter().fold(Term::FALSE, |so_far, sample| {
            let holds = terms.or(sample.at[0], sample.after[0]);
            let counts = terms.and(sample.is_inside, holds);
            terms.or(so_far, counts)
        }))
    }

    /// Whether `condition` has one value from the start of a step to its end.
    fn is_steady(&mut self, condition: Term) -> bool {
        Wait::of(self).is_none_or(|mut wait| wait.is_steady(condition))
    }

    /// Whether `condition` holds at every instant of this step.
    pub(crate) fn throughout(&mut self, condition: Term) -> Result<Term, Curved> {
        if self.is_steady(condition) {
            return Ok(condition);
        }
        let fails = self.terms.not(condition);
        let failed = self.during_wait(fails)?;
        Ok(self.terms.ite(failed, Term::FALSE, condition))
    }

    /// Whether `start` held at some instant so far, and `condition` at every instant after it.
    pub(crate) fn since_any_instant(
        &mut self,
        condition: Term,
        start: Term,
    ) -> Result<Term, Curved> {
        let is_steady = self.is_steady(condition) && self.is_steady(start);
        let Some(mut wait) = Wait::of(self).filter(|_| !is_steady) else {
            return Ok(self.since(condition, start));
        };
        let samples = wait.samples([condition, start])?;
        let name = self.since_name(condition, start);
        let terms = &mut self.terms;
        let before = terms.var(&name, Sort::Bool);
        let (mut carried, mut renewed) = (before, Term::FALSE);
        for sample in &samples {
            let holds = terms.and(sample.at[0], sample.after[0]);
            let is_unbroken = terms.implies(sample.is_inside, holds);
            carried = terms.and(carried, is_unbroken);

            let starts = terms.or(sample.at[1], sample.after[1]);
            let mut lasts = terms.and(sample.is_inside, starts);
            for other in &samples {
                let is_later = terms.lt(sample.instant, other.instant);
                let is_not_earlier = terms.le(sample.instant, other.instant);
                let at = terms.implies(is_later, other.at[0]);
                let after = terms.implies(is_not_earlier, other.after[0]);
                let holds = terms.and(at, after);
                let is_unbroken = terms.implies(other.is_inside, holds);
                lasts = terms.and(lasts, is_unbroken);
            }
            renewed = terms.or(renewed, lasts);
        }
        let held = terms.or(carried, renewed);
        let continues = terms.and(held, condition);
        let now = terms.or(start, continues);
        self.add_state(before, Some(Term::FALSE), now);
        Ok(now)
    }

    /// Whether `condition` holds now or did at an earlier instant.
    pub(crate) fn once_any_instant(&mut self, condition: Term) -> Result<Term, Curved> {
        self.since_any_instant(Term::TRUE, condition)
    }

    /// Whether some instant had a `trigger`, and neither it nor a later one a `response`.
    fn pending(&mut self, trigger: Term, response: Term) -> Result<Term, Curved> {
        let silent = self.terms.not(response);
        let asked = self.terms.and(trigger, silent);
        self.since_any_instant(silent, asked)
    }

    /// False while a `trigger` that is `ticks` or more steps old has had no `response`, at its own
    /// instant or since.
    pub(crate) fn within(
        &mut self,
        ticks: u32,
        trigger: Term,
        response: Term,
    ) -> Result<Term, Curved> {
        let pending = self.pending(trigger, response)?;
        if ticks == 0 {
            return Ok(self.terms.not(pending));
        }
        // A response during the wait leaves only triggers of this step pending.
        let restarts =
            if self.is_steady(response) { Term::FALSE } else { self.during_wait(response)? };
        let counter = Counter::declare(self, "@waited", ticks.into());
        let (age, ends) = (counter.cleared_if(self, restarts), self.terms.not(pending));
        counter.drive_from(self, age, Term::TRUE, ends);
        let is_old = age.at_least(self, ticks.into());
        let overdue = self.terms.and(pending, is_old);
        Ok(self.terms.not(overdue))
    }

    /// A term that can recur for ever just on runs where a `trigger`, at some instant, never gets
    /// a `response`.
    pub(crate) fn unanswered_any_instant(
        &mut self,
        trigger: Term,
        response: Term,
    ) -> Result<Term, Curved> {
        let is_steady = self.is_steady(trigger) && self.is_steady(response);
        let shows_at_the_end = is_steady || self.during_wait(trigger)? == Term::FALSE;
        let trigger = if shows_at_the_end { trigger } else { self.pending(trigger, response)? };
        let pick = self.add_input("@follow", Sort::Bool);
        // The trigger is picked at the end of a step, so what came during its wait is no response.
        self.timeline.iter_mut().for_each(|timeline| timeline.events.push(pick));
        let picked = self.terms.and(pick, trigger);
        let following = self.once(picked);
        let answer = self.terms.and(following, response);
        let answered = self.once_any_instant(answer)?;
        let open = self.terms.not(answered);
        Ok(self.terms.and(following, open))
    }
}
