//! The older Clock and TriggeredClock, which skip the events that they have missed, and sleep until
//! they are triggered.

use deferent_core::Term;

use super::Library;
use super::clocks::{
    IS_SPENT, Position, clock, finish_at_stop_time, flag_since, offsets, period, start_clock,
    stop_clock, switched, take_switches, take_trigger,
};
use super::sources::counter;
use crate::moml::model::Domain;
use crate::moml::{Firing, Operator, Outcome, Refusal};

const HAS_SENT: &str = "@hasSent";

pub(super) fn register(library: &mut Library) {
    let old = |name| {
        let cycles = clock(name, ["2.0", "{0.0, 1.0}", "{1, 0}"]).parameter("UNBOUNDED", "-1");
        cycles.parameter("numberOfCycles:int", "UNBOUNDED")
    };
    library.define_with(old("Clock"), |f| start(f, false), fire);
    library.define_with(switched(old("TriggeredClock")), |f| start(f, true), fire);
}

/// The next event of a clock. A new period can give it a time other than that of its position.
struct Plan {
    position: Position,
    time: Term,
}

impl Plan {
    /// Ptolemy II plans anew whenever `period` is set, even to the value that it had. Between two
    /// cycles that moves the start of the next one, unless it would lie in the past.
    fn revise(
        self,
        f: &mut Firing,
        condition: Term,
        [old_period, period]: [Term; 2],
        is_between_cycles: Term,
    ) -> Outcome<Plan> {
        let (now, caught_up) = (f.now(true), self.position.caught_up(f, period)?);
        let (is_past, later) = (f.lt(self.time, now), caught_up.time(f)?);
        let mut position = caught_up.or_else(f, is_past, &self.position)?;
        let mut time = f.ite(is_past, later, self.time);
        // The clock hears of each change twice, and by then the new period is the old one.
        let mut shifts = vec![f.no_time()];
        if old_period != period {
            shifts.insert(0, f.sub(period, old_period));
        }
        for shift in shifts {
            let start = f.add(position.start, shift);
            let is_ahead = f.le(now, start);
            let moves = f.and(is_between_cycles, is_ahead);
            (position.start, time) =
                (f.ite(moves, start, position.start), f.ite(moves, start, time));
            f.offer_to_fire_at(condition, time);
        }
        Ok(Plan { position, time })
    }
}

/// Whether `period` can be set during a run. A restart sets it too.
fn can_replan(f: &Firing) -> bool {
    f.is_driven("start") || f.is_driven("period") || f.can_be_reset()
}

fn finite_period(f: &mut Firing) -> Outcome<Term> {
    period(f)?.ok_or_else(|| {
        Refusal::unsupported("an infinite `period` on a Clock that can be restarted or retimed")
    })
}

fn start(f: &mut Firing, is_stopped: bool) -> Outcome {
    if f.is_driven("period") && f.domain() != Domain::De {
        return Err(Refusal::unsupported("a connected `period` on this clock outside DE"));
    }
    start_clock(f, is_stopped)?;
    if can_replan(f) {
        let has_run = f.state_flag("@hasRun");
        repeat_old_request(f, has_run)?;
        let position = Position::at_start(f);
        let time = position.time(f)?;
        keep_old_plan(f, &Plan { position, time }, [Term::FALSE, Term::TRUE])?;
        f.keep("@hasRun", Term::TRUE.into());
    }
    Ok(())
}

/// What the clock remembers of its last firing, even through a reset.
fn keep_old_plan(f: &mut Firing, plan: &Plan, [has_sent, is_first_phase]: [Term; 2]) -> Outcome {
    f.keep_time("@oldStart", plan.position.start);
    f.keep("@oldPhase", plan.position.phase.clone());
    f.keep_time("@oldTime", plan.time);
    f.keep(HAS_SENT, has_sent.into());
    f.keep("@wasFirstPhase", is_first_phase.into());
    if f.is_driven("period") {
        finite_period(f).map(|period| f.keep_time("@oldPeriod", period))?;
    }
    Ok(())
}

fn was_between_cycles(f: &mut Firing) -> Term {
    let flags = [HAS_SENT, "@wasFirstPhase"].map(|name| f.state_flag(name));
    f.all(flags)
}

/// Where it `restarts`, the clock first asks once more for an event of its old timetable.
fn repeat_old_request(f: &mut Firing, restarts: Term) -> Outcome {
    let period = finite_period(f)?;
    let old_period = if f.is_driven("period") { f.state_time("@oldPeriod") } else { period };
    let position = Position { start: f.state_time("@oldStart"), phase: f.state("@oldPhase") };
    let (old, is_between_cycles) =
        (Plan { position, time: f.state_time("@oldTime") }, was_between_cycles(f));
    old.revise(f, restarts, [old_period, period], is_between_cycles).map(drop)
}

/// The event that the clock waits for, once it has taken a token on `period` and has caught up.
fn present_plan(f: &mut Firing, restarts: Term, is_running: Term) -> Outcome<Plan> {
    let (kept, old_period) = (Position::load(f, restarts)?, period(f)?);
    let can_be_late = f.is_driven("trigger") || f.is_driven("period") || f.may_miss_requests();
    let position = match old_period {
        Some(period) if can_be_late => kept.caught_up(f, period)?.or_else(f, is_running, &kept)?,
        None if f.is_driven("trigger") => {
            return Err(Refusal::unsupported("a trigger with an infinite `period`"));
        }
        _ => kept.clone(),
    };
    let time = position.time(f)?;
    let Some(old_period) = old_period.filter(|_| f.is_driven("period")) else {
        return Ok(Plan { position, time });
    };
    f.update_parameters()?;
    let (is_set, period) = (f.input("period").present, finite_period(f)?);
    let is_between_cycles = was_between_cycles(f);
    let is_between_cycles = f.unless(is_between_cycles, restarts);
    let old = Plan { time: kept.time(f)?, position: kept };
    let revised = old.revise(f, is_set, [old_period, period], is_between_cycles)?;
    Ok(Plan {
        position: revised.position.or_else(f, is_set, &position)?,
        time: f.ite(is_set, revised.time, time),
    })
}

fn fire(f: &mut Firing) -> Outcome {
    let (now, stop_clock, zero) = (f.now(true), stop_clock(f)?, f.no_time());
    finish_at_stop_time(f, stop_clock)?;
    let (restarts, is_running) = take_switches(f)?;
    if f.is_driven("start") {
        f.restore_parameters(restarts)?;
        repeat_old_request(f, restarts)?;
    }
    let is_spent = flag_since(f, IS_SPENT, restarts);
    let is_running = f.unless(is_running, is_spent);
    let (plan, period) = (present_plan(f, restarts, is_running)?, period(f)?);
    let is_now = f.eq(plan.time, now);
    let is_due = f.and(is_running, is_now);
    let (is_triggered, value) = (take_trigger(f, restarts, is_due), plan.position.value(f)?);
    let sends = f.and(is_due, is_triggered);
    f.send_if("output", sends, value);
    let (following, wraps) = plan.position.following(f, period.unwrap_or(zero))?;
    let (position, ends_cycle) =
        (following.or_else(f, is_due, &plan.position)?, f.and(is_due, wraps));
    position.keep(f);
    if can_replan(f) {
        let (has_sent, first) = (flag_since(f, HAS_SENT, restarts), f.integer(0));
        let has_sent = f.or(has_sent, is_due);
        let is_first_phase = f.test(Operator::Equal, &position.phase, &first)?;
        let last = Position { start: position.start, ..plan.position };
        keep_old_plan(f, &Plan { position: last, time: plan.time }, [has_sent, is_first_phase])?;
    }
    let (next, is_armed) = (position.time(f)?, f.and(is_running, is_triggered));
    let mut asks = if f.is_driven("trigger") { f.unless(is_armed, is_due) } else { is_due };
    let mut ends = count_cycle(f, restarts, ends_cycle)?;
    match period {
        Some(period) => check_overlap(f, asks, next, period)?,
        None => (asks, ends) = (f.unless(asks, ends_cycle), ends_cycle),
    }
    if ends != Term::FALSE {
        let is_spent = f.or(is_spent, ends);
        f.keep(IS_SPENT, is_spent.into());
    }
    f.fire_at(asks, next);
    Ok(())
}

/// With an offset beyond the period, the next cycle may start in the past.
fn check_overlap(f: &mut Firing, asks: Term, next: Term, period: Term) -> Outcome {
    let (now, last_offset) = (f.now(true), offsets(f)?.last().copied().unwrap_or(period));
    let (is_beyond, is_past) = (f.lt(period, last_offset), f.lt(next, now));
    let throws = f.all([asks, is_beyond, is_past]);
    f.fault(throws, "an offset beyond the period");
    Ok(())
}

/// Whether the clock has now done one cycle more than `numberOfCycles`, which is when it stops.
fn count_cycle(f: &mut Firing, restarts: Term, ends_cycle: Term) -> Outcome<Term> {
    let (limit, zero, one) = (f.parameter("numberOfCycles")?, f.integer(0), f.integer(1));
    let is_bounded = f.test(Operator::Greater, &limit, &zero)?;
    if is_bounded == Term::FALSE {
        return Ok(Term::FALSE);
    }
    let (kept, _) = counter(f, "cycles")?;
    let count = f.choose(restarts, &zero, &kept)?;
    let more = f.binary(Operator::Add, &count, &one)?;
    let count = f.choose(ends_cycle, &more, &count)?;
    let is_over = f.test(Operator::Greater, &count, &limit)?;
    f.keep("cycles", count);
    Ok(f.and(is_bounded, is_over))
}
