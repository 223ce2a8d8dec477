//! How long a step may wait.

use deferent_core::{Draw, Sort, Term};

use crate::xlang::numbers::Builder;

pub(super) struct Clock {
    pub delay: Term,
    /// Whether the step does not wait at all.
    pub at_once: Term,
    /// Whether this is step 0.
    pub is_first: Term,
    /// The conditions on the delay.
    limits: Vec<Term>,
    /// Whether each deadline is set, and how far off it is. Only simulation reads the distances.
    deadlines: Vec<(Term, Term)>,
    /// Whether the step ends at an event.
    is_eventful: Term,
}

impl Clock {
    pub fn new(terms: &mut Builder) -> Clock {
        let (real, zero) = (terms.real_sort, terms.fraction(0));
        let (delay, is_first) =
            (terms.input("@delay", real, Draw::Zero), terms.var("@first", Sort::Bool));
        terms.system.add_state(is_first, Some(Term::TRUE), Term::FALSE);
        let mut limits = vec![terms.le(zero, delay)];
        if !terms.is_exact() {
            let largest = terms.float(f64::MAX);
            limits.push(terms.le(delay, largest));
        }
        Clock {
            delay,
            at_once: terms.le(delay, zero),
            is_first,
            limits,
            deadlines: Vec::new(),
            is_eventful: Term::FALSE,
        }
    }

    /// While `is_set`, no step may wait so long that it `overshoots`. One that `arrives` is an event.
    pub fn add_deadline(
        &mut self,
        is_set: Term,
        distance: Term,
        overshoots: Term,
        arrives: Term,
        terms: &mut Builder,
    ) -> Term {
        let (passed, is_due) = (terms.and(is_set, overshoots), terms.and(is_set, arrives));
        self.limits.push(terms.not(passed));
        self.deadlines.push((is_set, distance));
        self.is_eventful = terms.or(self.is_eventful, is_due);
        is_due
    }

    /// Gives whether the timer runs out in this step.
    pub fn add_timer(&mut self, is_set: Term, time_left: Term, terms: &mut Builder) -> Term {
        let order = terms.order(self.delay, time_left);
        let arrives = terms.not(order.below);
        self.add_deadline(is_set, time_left, order.above, arrives, terms)
    }

    /// No time may pass while `condition` holds.
    pub fn add_urgency(&mut self, condition: Term, terms: &mut Builder) {
        let (zero, waits) = (terms.fraction(0), terms.not(self.at_once));
        self.add_deadline(condition, zero, waits, Term::TRUE, terms);
    }

    /// `outside` says that an event comes from outside. A model that `can_end` stops being
    /// simulated once it has shown the state in which it rests.
    pub fn finish(self, outside: Term, can_end: bool, terms: &mut Builder) {
        let (zero, one) = (terms.fraction(0), terms.fraction(1));
        let (mut has_deadline, mut nearest) = (Term::FALSE, zero);
        for (is_set, distance) in self.deadlines {
            let is_farther = terms.lt(nearest, distance);
            let is_beaten = terms.and(has_deadline, is_farther);
            let is_nearest = terms.unless(is_set, is_beaten);
            nearest = terms.ite(is_nearest, distance, nearest);
            has_deadline = terms.or(has_deadline, is_set);
        }
        let is_eventful = terms.or(self.is_eventful, outside);
        let (is_busy, was_resting) =
            (terms.or(is_eventful, has_deadline), terms.var("@resting", Sort::Bool));
        let is_resting = terms.not(is_busy);
        terms.system.add_state(was_resting, Some(Term::FALSE), is_resting);
        // A run at rest goes on for ever, in strides that keep time from converging.
        let is_brief = terms.lt(self.delay, one);
        let dawdles = terms.and(was_resting, is_brief);
        let rests = terms.unless(is_resting, dawdles);
        let goes_on = terms.or(is_eventful, rests);
        terms.system.guards.push(goes_on);
        let limits = terms.all(self.limits);
        terms.system.add_constraint("@time", limits);
        terms.system.ended = can_end.then_some(was_resting);

        // Simulation jumps to the deadline, but lets an outside event come after one unit of time.
        let (is_far, is_past) = (terms.lt(one, nearest), terms.lt(nearest, zero));
        let (comes_first, strides) = (terms.and(outside, is_far), terms.or(outside, was_resting));
        let nearest = terms.ite(is_past, zero, nearest);
        let (bounded, unbounded) =
            (terms.ite(comes_first, one, nearest), terms.ite(strides, one, zero));
        let natural = terms.ite(has_deadline, bounded, unbounded);
        for input in terms.system.inputs.iter_mut().filter(|input| input.var == self.delay) {
            input.draw = Draw::Computed(natural);
        }
    }
}
