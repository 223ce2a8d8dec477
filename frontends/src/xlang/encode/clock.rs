//! How long a step may wait.

use deferent_core::{Draw, Order, Sort, State, Term};
use rustc_hash::FxHashMap;

use crate::xlang::numbers::Builder;

/// Something that no wait may pass. No proof reads how far off it is.
struct Deadline {
    is_set: Term,
    distance: Term,
    /// The longest wait that still ends at it.
    latest: Term,
}

pub(super) struct Clock {
    pub delay: Term,
    /// Whether the step does not wait at all.
    pub at_once: Term,
    /// Whether this is step 0.
    pub is_first: Term,
    /// The conditions on the delay.
    limits: Vec<Term>,
    deadlines: Vec<Deadline>,
    /// On doubles: each timer, and the state that bounds its rounding error.
    slacks: Vec<(Term, Term)>,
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
            slacks: Vec::new(),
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
        self.deadlines.push(Deadline { is_set, distance, latest: distance });
        self.is_eventful = terms.or(self.is_eventful, is_due);
        is_due
    }

    /// Gives whether the timer runs out in this step.
    pub fn add_timer(&mut self, is_set: Term, time_left: Term, terms: &mut Builder) -> Term {
        let name = format!("{}.@rounding", terms.name(time_left));
        let slack = (!terms.is_exact()).then(|| terms.var(&name, Sort::Float64));
        let order = match slack {
            Some(slack) => Order::within(terms, self.delay, time_left, slack),
            None => terms.order(self.delay, time_left),
        };
        let arrives = terms.not(order.below);
        let is_due = self.add_deadline(is_set, time_left, order.above, arrives, terms);
        if let (Some(slack), Some(deadline)) = (slack, self.deadlines.last_mut()) {
            deadline.latest = terms.add(time_left, slack);
            self.slacks.push((time_left, slack));
        }
        is_due
    }

    /// A timer's error starts as the rounding of its hold, and grows each time it is counted down.
    /// So two deadlines are one only if doubles cannot tell them apart, whatever the unit of time.
    fn bound_rounding(&self, terms: &mut Builder) {
        let timers: FxHashMap<Term, State> =
            terms.system.states.iter().map(|state| (state.var, state.clone())).collect();
        for &(time_left, slack) in &self.slacks {
            let [fresh, added] = [Order::ROUNDING, f64::EPSILON / 2.0].map(|n| terms.float(n));
            let State { init, next, owner, .. } = timers[&time_left];
            let (counted_down, error) = (terms.sub(time_left, self.delay), terms.mul(next, added));
            let (grown, renewed) = (terms.add(slack, error), terms.mul(next, fresh));
            let runs_on = terms.equal_values(next, counted_down);
            let (first, next) =
                (init.map(|init| terms.mul(init, fresh)), terms.ite(runs_on, grown, renewed));
            terms.system.add_state(slack, first, next).owner = owner;
        }
    }

    /// A step in which `condition` holds ends at an event.
    pub fn add_event(&mut self, condition: Term, terms: &mut Builder) {
        self.is_eventful = terms.or(self.is_eventful, condition);
    }

    /// Whether each deadline is set, and how far off it is.
    pub fn deadlines(&self) -> Vec<(Term, Term)> {
        self.deadlines.iter().map(|deadline| (deadline.is_set, deadline.distance)).collect()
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
        self.bound_rounding(terms);
        let (mut has_deadline, mut nearest, mut limit) = (Term::FALSE, zero, zero);
        for Deadline { is_set, distance, latest } in self.deadlines {
            let is_farther = terms.lt(limit, latest);
            let is_beaten = terms.and(has_deadline, is_farther);
            let is_nearest = terms.unless(is_set, is_beaten);
            nearest = terms.ite(is_nearest, distance, nearest);
            limit = terms.ite(is_nearest, latest, limit);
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
